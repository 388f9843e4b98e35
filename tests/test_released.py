"""What was written against a released main still works, and gives what that release gave."""

import json
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest
from conftest import DATA, cli

import pfbench

RELEASE = DATA / "release1"
FIRST_NAMES = "Case Equations InputError PowerFlow Results Solution __version__ black_box"
FIRST_NAMES += " load_case load_results method run solve"
SECOND_RELEASE = DATA / "release2"
SECOND_NAMES = f"{FIRST_NAMES} Answer Grid NotApplicableError Solutions prepare"


def unpadded(row):
    return re.sub("[ -]+", " ", row)


def assert_holds(expected, found, place="output"):
    """A later release may add keys, and nothing else."""
    if isinstance(expected, dict):
        for key, value in expected.items():
            assert_holds(value, found[key], f"{place}.{key}")
    elif isinstance(expected, list):
        for k, pair in enumerate(zip(expected, found, strict=True)):
            assert_holds(*pair, f"{place}[{k}]")
    elif isinstance(expected, str) and expected.startswith("|"):
        if "unknown" not in expected:  # a mark that the first releases lacked
            found = found.replace("unknown", "–")
        assert unpadded(found) == unpadded(expected), place
    else:
        assert found == pytest.approx(expected, abs=1e-6), place


def with_todays_counts_of_robust(expected, found, columns):
    """The changelog has this: `robust` reaches the same answers by other iterations."""
    for old, new in zip(expected["cells"], found["cells"], strict=True):
        if "robust" in old:
            old[columns] = new[columns]
    return expected


def test_a_program_of_the_first_release_gives_the_same_results():
    done = subprocess.run([sys.executable, RELEASE / "program.py"], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    expected = (RELEASE / "expected.json").read_text(encoding="utf-8")
    # The changelog has this: a label names every option that is not today's default.
    expected = expected.replace("(model=dc, batch", "(model=dc, update=compensation, batch")
    found = json.loads(done.stdout)
    expected = with_todays_counts_of_robust(json.loads(expected), found, slice(9, 14))
    expected["solutions"][4] |= {"counts": [1, 3, 2], "findings": {"restarts": 1}}
    stressed = expected["tables"]["stressed"]
    stressed[:] = [re.sub(r"4 (\| +1≈)", r"1↺ \1", row) for row in stressed]
    assert_holds(expected, found)


def test_that_program_uses_every_name_of_the_first_release():
    source = "".join(file.read_text(encoding="utf-8") for file in RELEASE.glob("*.py"))
    assert set(re.findall(r"pfbench\.(\w+)", source)) == set(FIRST_NAMES.split())


def lines_of(path):
    return path.read_text(encoding="utf-8").splitlines()


@pytest.fixture(scope="module")
def second_program(tmp_path_factory):
    """What the second release's program prints now, and the folder of the run that it makes."""
    folder = tmp_path_factory.mktemp("second_program")
    command = [sys.executable, SECOND_RELEASE / "program.py"]
    done = subprocess.run(command, capture_output=True, text=True, cwd=folder)
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout), folder / "out"


@pytest.fixture
def second_copy():
    """A copy of the second release's files, because some commands write into a run's folder."""
    return Path(shutil.copytree(SECOND_RELEASE, "copy"))


def test_a_program_of_the_second_release_gives_the_same_results(second_program):
    expected = json.loads((SECOND_RELEASE / "expected.json").read_text(encoding="utf-8"))
    expected = with_todays_counts_of_robust(expected, second_program[0], slice(18, 23))
    # The changelog has this: that release lost a label's LaTeX where it broke a heading into lines.
    assert_holds(expected | {"latex": True}, second_program[0])


def test_that_program_uses_every_name_of_the_second_release():
    source = "".join(file.read_text(encoding="utf-8") for file in SECOND_RELEASE.glob("*.py"))
    assert set(re.findall(r"pfbench\.(\w+)", source)) == set(SECOND_NAMES.split())


def test_a_new_run_has_the_columns_of_the_second_release(second_program):
    stored, new = (
        lines_of(run / "runs.csv") for run in (SECOND_RELEASE / "run", second_program[1])
    )
    assert new[0].startswith(f"{stored[0]},")


def test_every_value_that_the_second_release_stored_comes_back(second_copy):
    stored = [json.loads(line) for line in lines_of(second_copy / "run" / "cells.jsonl")]
    frame = pfbench.load_results(second_copy / "run").to_frame()
    rows = {row["cell"]: row for row in frame.to_dict("records")}
    assert len(frame) == len(stored)
    for line in stored:
        for name, value in line.items():
            found = rows[line["cell"]][name]
            assert pd.isna(found) if value is None else found == value, (line["cell"], name)


@pytest.mark.parametrize("style", ["markdown", "csv", "latex"])
def test_the_tables_of_the_second_releases_run_can_be_made(second_copy, style):
    result = cli("table", second_copy / "run", "--format", style)
    assert result.exit_code == 0, result.output
    assert all(label in result.stdout for label in ("Boxed Newton", "Chord", "shaken", "case300"))


def test_the_figures_of_the_second_releases_run_can_be_made(second_copy):
    result = cli("plot", second_copy / "run", "--format", "svg", "--out", "figures")
    assert result.exit_code == 0, result.output
    manifest = json.loads((SECOND_RELEASE / "run" / "run.json").read_text(encoding="utf-8"))
    names = {figure.get("name") or figure["kind"] for figure in manifest["spec"]["figures"]}
    assert {file.stem for file in Path("figures").glob("*.svg")} == names


def test_the_second_releases_run_compares_equal_to_itself(second_copy):
    run = second_copy / "run"
    result = cli("compare", run, run, "--counts-only", "--format", "json")
    assert result.exit_code == 0, result.output
    assert json.loads(result.stdout)["findings"] == []


def test_the_second_releases_baseline_still_holds(second_copy):
    baseline = second_copy / "baseline.json"
    result = cli("check", second_copy / "spec.yaml", "--baseline", baseline)
    assert result.exit_code == 0, result.output
    assert re.findall("### .*", result.stdout) == ["### Less work: 2"]
    assert result.stdout.count("| Robust ") == 2
