"""LaTeX tables, as TeX itself sets them."""

import re
import shutil
import subprocess
from collections import Counter
from pathlib import Path

import pytest

from pfbench.report.latex_text import figure_in_latex, latex, with_powers
from pfbench.report.render import render
from pfbench.report.table import Table

HOSTILE = [
    "10⁻³",
    "λ ≤ ½ × σ²",
    "名前名前名前 😀 Новый Їж",
    r"\input{x} $_^#%&~",
    "[a] <b> |c|",
    "Ąžé “q” – ‖g‖∞",
]
NOTE = "A note of many words, which is far wider than a narrow table. " * 3 + "/a/long_path" * 9
# This logs the kind of each float, and each `\spy` that reaches a page.
SPY = r"""
\makeatletter
\let\oldfloat\@float \def\@float{\typeout{SPY column}\oldfloat}
\let\olddbl\@dblfloat \def\@dblfloat{\typeout{SPY page}\let\@float\oldfloat\olddbl}
\makeatother
\def\spy#1{\write-1{CELL #1}}
"""


def made_up(name, rows, groups, each=1, entry="0.000123 (45)†"):
    """Each label and heading logs itself when its page is shipped out."""
    names = [f"case{g}" for g in range(groups) for _ in range(each)]
    header = ["Method", *(f"{g}, q{k}" for k, g in enumerate(names))]
    body = [[f"{name}{r}", *[entry] * len(names)] for r in range(rows)]
    spies = {text: rf"\spy{{{text}}}{text}" for text in (*(row[0] for row in body), *names)}
    spies |= {f"q{k}": rf"\spy{{{name}:q{k}}}q" for k in range(len(names))}
    return Table(name, name, header, body, [NOTE], groups=["", *names], latex=spies)


def typeset(document_class, *tables):
    """For each table, its float's kind; and the cells that are on the pages, in their order."""
    body = "".join(
        rf"\typeout{{SPY {t.name}}}{render([t], 'latex')}Text.\clearpage" for t in tables
    )
    page = rf"\documentclass{document_class}{SPY}\begin{{document}}{body}\end{{document}}"
    Path("page.tex").write_text(page, encoding="utf-8")
    command = ["latex", "-halt-on-error", "page"]
    done = subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True)
    log = Path("page.log").read_text(errors="replace")
    assert (done.returncode, re.findall("Overfull.*|.*too large.*|^!.*", log, re.MULTILINE)) == (
        0,
        [],
    )
    kinds = dict(re.findall(r"SPY (\w+)\n(?:.*\n)*?SPY (column|page)", log))
    return kinds, re.findall(r"^CELL (\S+)", log, re.MULTILINE)


@pytest.mark.skipif(not shutil.which("latex"), reason="needs LaTeX")
@pytest.mark.parametrize(
    ("document_class", "medium", "blocks"),
    [("{IEEEtran}", "column", 2), ("[twocolumn]{article}", "page", 2), ("{article}", "column", 3)],
)
def test_every_table_fits_and_keeps_each_cell_and_each_group(document_class, medium, blocks):
    file = f"{document_class.partition('{')[2][:-1]}.cls"
    if subprocess.run(["kpsewhich", file], capture_output=True).returncode:
        pytest.skip(f"needs {file}")
    labels = [[text, "1.2e-08", "-3"] for text in (*HOSTILE, "long label " * 12, "x" * 90)]
    commands = [["a method", "word " * 20, "pfbench rank " + "folder/" * 12, "3"]]
    kinds, cells = typeset(
        document_class,
        made_up("narrow", 3, 2),
        made_up("medium", 3, 2, 2, "0.000123 (45)"),
        made_up("wide", 2, 5, 3, "0.0123 (45)"),
        made_up("tall", 130, 1),
        made_up("onegroup", 1, 1, 30),
        Table("odd", " ".join(HOSTILE), HOSTILE[3:], labels, HOSTILE, bold={(0, 1), (1, 0)}),
        Table("words", "Words", ["A", "B", "C", "D"], commands, [], labels=3),
        Table("empty", "Too many", [], [], ["Only a note."]),
    )
    assert [kinds[name] for name in ("narrow", "medium", "wide")] == ["column", medium, "page"]
    assert [c for c in cells if re.fullmatch(r"tall\d+", c)] == [f"tall{r}" for r in range(130)]
    assert [c for c in cells if c.startswith("onegroup:")] == [f"onegroup:q{k}" for k in range(30)]
    wide = "".join(c[4] for c in cells if c.startswith(("wide:", "wide0")))
    in_blocks = [len(columns) for columns in wide.split("0")[:-1]]
    assert (sum(in_blocks), len(in_blocks)) == (15, blocks)
    assert all(count % 3 == 0 for count in in_blocks)


@pytest.mark.parametrize(
    ("text", "written"),
    [
        ("1.2e-08", r"$1.2{\times}10^{-8}$"),
        ("tolerance 1e-7; 3.0e12.", r"tolerance $10^{-7}$; $3.0{\times}10^{12}$."),
        ("LM (scale=1e-05)", r"LM (scale=$10^{-5}$)"),
        ("-0.5 at 99 %", r"$-$0.5 at 99\,\%"),
        ("case1e3 11-bus 2e5x a/1e3", "case1e3 11-bus 2e5x a/1e3"),
    ],
)
def test_numbers_are_set_as_in_a_journal(text, written):
    assert with_powers(text) == written


def test_a_users_text_is_not_taken_for_a_number():
    header, rows = ["Method", "tolerance 1e-8"], [["1e5", "1e5"], ["LM (scale=1e-05)", "2"]]
    text = render([Table("t", "2e3", header, rows, ["see 1e-3; tolerance 1e-7."])], "latex")
    for piece in (
        "{2e3}",
        "1e5 & $10^{5}$",
        "=$10^{-5}$",
        "$10^{-8}$",
        "1e-3; tolerance $10^{-7}$",
    ):
        assert piece in text


def test_cyrillic_is_set_in_its_own_letters():
    """The places are those of the glyphs N, y and ishort in wncyr10.afm."""
    assert re.findall(r"char(\d+)", latex("Ный")) == ["78", "121", "26"]


@pytest.mark.skipif(not shutil.which("latex"), reason="needs LaTeX")
def test_a_long_table_is_split_only_between_cases_and_if_it_must_be():
    def long(name, cases):
        rows = [[f"{name}{case}, m{k}", "1"] for case in range(cases) for k in range(7)]
        spies = {row[0]: rf"\spy{{{row[0].partition(',')[0]}}}x" for row in rows}
        return Table(name, name, ["head", "b"], rows, [], latex=spies | {"head": r"\spy{/}x"})

    _, cells = typeset("{article}", long("fits", 7), long("tall", 15))
    blocks = [Counter(block.split()) for block in " ".join(cells).split("/")[1:]]
    assert (len(blocks[0]), sum(map(len, blocks))) == (7, 22)
    assert {count for block in blocks for count in block.values()} == {7}


def test_a_mark_is_raised_and_takes_no_width():
    assert figure_in_latex("3.38 (5)?") == r"3.38 (5)\rlap{\textsuperscript{?}}"


def test_a_label_is_latex_only_where_the_spec_says_so():
    header, rows = ["Method", "b, Iterations", "b c"], [["$a$", "1", "2"], ["b", "3", "4"]]
    text = render([Table("t", "T", header, rows, [], latex={"b": "$b^2$"})], "latex")
    assert r"\$a\$ & 1" in text
    assert (text.count("$b^2$"), text.count("b c")) == (2, 1)
