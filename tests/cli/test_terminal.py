"""What a person sees at a terminal: tables that fit, and a summary in words."""

import os
import re
import subprocess
import sys

import click
import pytest
from conftest import cli, posix_only
from hypothesis import given
from hypothesis import strategies as st
from rich.cells import cell_len

from pfbench.report.table import Table
from pfbench.report.terminal import paragraph, terminal_table

SPEC = """
cases: [case9, case11_ill, case14, case30, case57, case118, {name: nowhere, optional: true}]
methods: [nr, {name: lm, label: A label that goes on for far longer than any should}, gs]
loading_levels: 0.9
max_iterations: 60
repeats: 3
"""


def at_terminal(arguments, columns=80, **variables):
    """What a command shows on a real pseudo-terminal, with its colours."""
    import pty
    import termios

    ours, theirs = pty.openpty()
    termios.tcsetwinsize(theirs, (24, columns))
    env = {name: value for name, value in os.environ.items() if name not in ("COLUMNS", "NO_COLOR")}
    command = [sys.executable, "-m", "pfbench", *arguments.split()]
    env |= {"TERM": "xterm", **variables}
    with subprocess.Popen(command, stdout=theirs, stderr=subprocess.DEVNULL, env=env):
        os.close(theirs)
        shown = b""
        with open(ours, "rb", buffering=0) as screen:  # noqa: PTH123
            try:
                while chunk := screen.read(65536):
                    shown += chunk
            except OSError:  # Linux reports the end of the output as an error
                pass
    return shown.decode().replace("\r\n", "\n")


def widest(shown):
    return max(map(cell_len, click.unstyle(shown).splitlines()))


@posix_only
def test_a_runs_table_fits_and_its_failures_stand_out_without_colour(run_spec):
    results = run_spec(SPEC)
    coloured, plain = at_terminal("table"), at_terminal("table", NO_COLOR="1")
    assert widest(plain) <= 80 < widest(results.tables())
    assert ("\x1b[31m" in coloured, "\x1b[31m" in plain) == (True, False)
    assert re.search(r"  [\d.]+ \(\d+\)†", plain)
    assert not re.search(r"✗ [\d.]+ \(\d+\)†", plain)
    assert "✗ fail" in plain
    assert " ".join(plain.split()).count("no data") == 1
    assert "There are no data for nowhere." in " ".join(plain.split())
    assert at_terminal("table --format markdown") == results.tables() == cli("table").stdout
    assert widest(at_terminal(f"compare {results.path} {results.path}")) <= 80


@posix_only
@pytest.mark.parametrize(
    ("command", "word"),
    [
        ("methods", "scheme2"),
        ("cases", "case9241pegase"),
        ("solve case5_textbook --trace", "θ5"),
        ("contingency case30", "worst violations"),
    ],
)
def test_other_commands_fit_too(command, word):
    shown = at_terminal(command)
    assert (widest(shown) <= 80, word in shown) == (True, True)


WORDS = st.lists(st.text("ab名-†", min_size=1, max_size=30), min_size=1, max_size=6).map(" ".join)


@given(
    st.lists(WORDS, min_size=2, max_size=14),
    st.lists(WORDS, min_size=1, max_size=3),
    st.integers(40, 140),
)
def test_any_table_fits_any_width_and_loses_no_figure(header, labels, width):
    figures = [
        [f"{1000 + 20 * r + k}.5" for k in range(len(header) - 1)] for r in range(len(labels))
    ]
    rows = [[label, *row] for label, row in zip(labels, figures, strict=True)]
    shown = click.unstyle(terminal_table(Table("", header[0], header, rows, labels), width))
    assert widest(shown) <= width
    assert sorted(re.findall(r"\d+\.5", shown)) == [figure for row in figures for figure in row]


def test_a_cases_columns_stay_together_under_its_name():
    groups = ["", *(f"case{k}" for k in (1, 1, 2, 2, 3, 3))]
    header = ["Method", *(f"case{k}, {what}" for k in (1, 2, 3) for what in ("Iterations", "Time"))]
    table = Table("", "", header, [["NR", *"123456"]], [], groups=groups)
    lines = click.unstyle(terminal_table(table, 56)).splitlines()
    assert [re.findall(r"case\d", line) for line in lines if "case" in line] == [
        ["case1", "case2"],
        ["case3"],
    ]
    assert lines[1].split() == ["Method", "Iterations", "Time", "Iterations", "Time"]


def test_a_narrow_table_breaks_between_words_while_it_can():
    header = ["outage", "buses", "status", "loading %", "|V| p.u.", "worst violations"]
    row = ["10", "6-8", "violation", "169.7", "0.838-1.000", "branch 41 at 170 %, bus 8 at 0.838"]
    shown = click.unstyle(terminal_table(Table("", "", header, [row], [], 6), 60))
    assert widest(shown) <= 60
    assert {"violation", "violations", "0.838-1.000"} <= set(shown.split())


def test_prose_hangs_from_its_lead_and_keeps_a_number_with_its_per_cent_sign():
    assert paragraph("[b]solved[/b] in 95 % of runs", 22, "- ") == (
        "- [b]solved[/b] in\n  95 % of runs"
    )


def test_a_label_cannot_send_commands_to_the_terminal():
    table = Table("", "\x1b[2J", ["\x1b]0;a\x07", "b"], [["\x1b[2J", "1"]], ["\x1b[2J"])
    assert "\x1b" not in re.sub(r"\x1b\[[01]m", "", terminal_table(table, 80))


def test_compare_suggests_counts_only_when_it_cannot_compare_times(run_spec):
    path = run_spec("{cases: case9, methods: nr}").path
    result = cli("compare", path, path)
    assert (result.exit_code, "Use --counts-only" in result.stdout) == (2, True)
