"""The third release's program still works, and each kind of run that it stored opens whole.

Only commands and public names are used here, so that these tests hold for any format of the store.
"""

import json
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest
from conftest import DATA, cli
from test_released import assert_holds

import pfbench

RELEASE = DATA / "release3"
STORES = ["plain", "merged", "ranked"]


@pytest.fixture(autouse=True)
def _in_a_copy(_in_an_empty_folder):
    """Some commands write into a run's folder, so each test has the release's files to itself."""
    shutil.copytree(RELEASE, ".", dirs_exist_ok=True)
    shutil.unpack_archive("stores.tar.xz", filter="data")


@pytest.fixture(scope="module")
def program(tmp_path_factory):
    """What the program prints now, and the folder of the run that it makes."""
    folder = tmp_path_factory.mktemp("third_program")
    command = [sys.executable, RELEASE / "program.py"]
    done = subprocess.run(command, capture_output=True, text=True, cwd=folder)
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout), folder / "out"


def output(*arguments):
    result = cli(*arguments)
    assert result.exit_code == 0, result.output
    return result.stdout


def printed(name):
    """What the release itself gave."""
    return Path("printed", name).read_text(encoding="utf-8")


def table_rows(markdown):
    """The entries of each row of each table, headings included."""
    lines = (line for line in markdown.splitlines() if re.match(r"\|(?![-:|]+$)", line))
    return [[entry.strip() for entry in line.split("|")[1:-1]] for line in lines]


def assert_same_columns(stored, run, names):
    frame = pfbench.load_results(run).to_frame()
    for name in names:
        for row, (old, new) in enumerate(zip(stored[name], frame[name], strict=True)):
            is_empty = old is None or old != old
            assert pd.isna(new) if is_empty else new == old, (name, row)


def test_the_program_gives_the_same_results(program):
    assert_holds(json.loads(Path("expected.json").read_text(encoding="utf-8")), program[0])


def test_the_baseline_still_holds():
    text = output("check", "spec.yaml", "--baseline", "baseline.json", "--strict")
    assert "No regression" in text


@pytest.mark.parametrize("store", ["plain", "merged"])
def test_the_tables_are_those_that_the_release_printed(store):
    expected = table_rows(printed(f"{store}.md"))
    assert len(expected) > 30
    assert table_rows(output("table", store)) == expected


@pytest.mark.parametrize("store", STORES)
def test_every_column_keeps_its_position_and_its_values(store):
    stored = json.loads(printed(f"{store}.json"))
    assert list(pfbench.load_results(store).to_frame())[: len(stored)] == list(stored)
    assert_same_columns(stored, store, stored)


@pytest.mark.parametrize("store", STORES)
def test_the_report_has_every_method_and_a_figure(store):
    output("report", store)
    page = Path(store, "report.html").read_text(encoding="utf-8")
    assert all(label in page for label in json.loads(printed(f"{store}.json"))["method_label"])
    assert "image/svg+xml" in page


@pytest.mark.parametrize("store", STORES)
def test_the_same_sources_are_cited(store):
    old, new = (
        set(re.findall(r"^@\w+\{(\w+),", text, re.MULTILINE))
        for text in (printed(f"{store}.bib"), output("cite", store))
    )
    assert {"pfbench", "tinney1967"} <= old <= new


@pytest.mark.parametrize("runs", ["plain elsewhere", "merged elsewhere", "merged plain"])
def test_merging_again_gives_the_releases_merged_run(runs):
    output("merge", *runs.split(), "--out", "again")
    assert table_rows(output("table", "again")) == table_rows(printed("merged.md"))
    names = "part", "case", "change", "method_label", "status", "iterations", "time_s"
    assert_same_columns(json.loads(printed("merged.json")), "again", names)


def compared(before, after):
    return json.loads(output("compare", before, after, "--counts-only", "--format", "json"))


@pytest.mark.parametrize("store", STORES)
def test_a_store_has_the_same_counts_as_its_copy(store):
    assert compared(store, shutil.copytree(store, "copy"))["findings"] == []


def test_a_new_run_has_the_counts_of_the_stored_one(program):
    comparison = compared("plain", program[1])
    assert (comparison["findings"], comparison["outcomes_compared"]) == ([], 26)


@pytest.mark.parametrize("run", ["ranked", "all"])
def test_a_run_on_version_1_is_an_ordinary_run_that_cannot_be_ranked(run):
    output("merge", "ranked", "merged", "--out", "all")
    refusal = cli("rank", run)
    assert (refusal.exit_code, "version 1 of the standard" in refusal.stderr) == (2, True)
    cells = pd.DataFrame(json.loads(printed("ranked.json"))).query("method == 'clipped'")
    solved = cells.part[cells.status == "converged"].str.startswith("noisy_").sum()
    rows = table_rows(output("table", run, "--table", "noisy"))
    assert next(row for row in rows if row[0] == "Clipped Newton")[2].split()[0] == str(solved)
