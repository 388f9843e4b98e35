"""`compare` and `check`. Times here are written into stores, never measured."""

import json
import shutil
from pathlib import Path

import numpy as np
import pytest
from conftest import DATA, altered, cli

from pfbench.regression import checks
from pfbench.regression.acceptance import Acceptance
from pfbench.regression.baseline import read_baseline, write_baseline
from pfbench.regression.compare import TimingRule, compare
from pfbench.runs.store import Store

RECORDS = list(Store.open(DATA / "format1").records())
NOISE = np.random.default_rng(0).lognormal(0, 0.02, (2, 20))
SOLVED = altered(next(r for r in RECORDS if r.status == "converged"), samples=list(NOISE[0]))


def kinds(new, old=SOLVED, rule=TimingRule()):  # noqa: B008
    comparison = compare([old], [altered(old, **new)], rule)
    return [str(finding.kind) for finding in comparison.findings], comparison.verdict


@pytest.mark.parametrize(
    ("new", "found", "verdict"),
    [
        ({"samples": list(NOISE[1])}, [], "pass"),
        ({"samples": list(1.07 * NOISE[1])}, [], "pass"),  # significant, but under the ratio
        ({"samples": [0.5, 1.3, 1.4]}, [], "pass"),  # over the ratio, but not significant
        ({"samples": list(1.25 * NOISE[1])}, ["slower"], "regression"),
        ({"samples": list(0.8 * NOISE[1])}, ["faster"], "pass"),
        ({"factorizations": SOLVED.work.factorizations + 1}, ["more work"], "regression"),
        ({"iterations": SOLVED.work.iterations - 1}, ["less work"], "pass"),
        ({"factorizations": None}, ["missing"], "regression"),
        ({"status": "diverged"}, ["newly failing"], "regression"),
        ({"status": "wrong_solution"}, ["newly failing"], "regression"),
        ({"status": "no_data"}, ["missing"], "regression"),
        ({"tolerance": 0.1}, ["added", "missing"], "regression"),
        ({"case_digest": "other"}, ["not comparable"], "inconclusive"),
        ({"options": {"linear_solver": "superlu"}}, ["not comparable"], "inconclusive"),
        ({"status": "max_iterations", "max_iterations": 1}, ["not comparable"], "inconclusive"),
        ({"parallel": True}, ["not comparable"], "inconclusive"),
    ],
)
def test_each_kind_of_change(new, found, verdict):
    assert kinds(new) == (found, verdict)


@pytest.mark.parametrize(
    ("before", "after", "found"),
    [
        (4.0, 21.9, ["more work"]),
        (4.0, 3.8, ["less work"]),
        (400.0, 401.0, []),
        (None, 21.9, []),
        (4.0, None, []),
    ],
)
def test_work_is_compared_where_both_sides_have_it(before, after, found):
    assert kinds({"work": after}, altered(SOLVED, work=before), None)[0] == found


@pytest.mark.parametrize("in_base", [4.0, None])
@pytest.mark.parametrize(
    ("in_own", "verdict"), [(21.9, "pass"), (9.0, "regression"), (None, "regression")]
)
def test_more_work_passes_only_if_the_baseline_records_it(tmp_path, in_base, in_own, verdict):
    old, new = [altered(SOLVED, work=4.0)], [altered(SOLVED, work=21.9)]
    write_baseline(base := tmp_path / "base.json", [altered(SOLVED, work=in_base)])
    write_baseline(own := tmp_path / "own.json", [altered(SOLVED, work=in_own or in_base)])
    Acceptance(old, new, base, own).apply(comparison := compare(old, new, None))
    assert (comparison.verdict, comparison.findings[0].detail) == (verdict, "work 4 → 21.9")


BATCH = altered(SOLVED, status="max_iterations", scenarios_solved=193, scenarios_wrong=0)
FAILED = altered(SOLVED, status="diverged")
SLOWLY_WRONG = {"status": "wrong_solution", "iterations": 80}
ROUGH = altered(SOLVED, status="approximate", distance=0.01, flow_error_mw=2.0, iterations=1)


@pytest.mark.parametrize(
    ("old", "new", "found"),
    [
        (BATCH, {}, []),
        (BATCH, {"scenarios_solved": 0}, ["worse answers"]),
        (BATCH, {"scenarios_solved": None, "status": "timeout"}, ["worse answers"]),
        (BATCH, {"scenarios_solved": 199, "status": "wrong_solution"}, ["better answers"]),
        (BATCH, {"scenarios_wrong": 7}, ["worse answers"]),
        (
            altered(BATCH, statistics={"iterations_mean": 4.0}),
            {"statistics": {"iterations_mean": 28.0}},
            ["worse answers"],
        ),
        (altered(SOLVED, status="diverged"), {"status": "wrong_solution"}, ["worse answers"]),
        (FAILED, SLOWLY_WRONG | {"history": [1.0, 9.0] * 40}, []),
        (FAILED, SLOWLY_WRONG | {"history": [0.8**k for k in range(80)]}, ["worse answers"]),
        (ROUGH, {"distance": 0.0101}, []),
        (ROUGH, {"distance": 0.5}, ["worse answers"]),
        (ROUGH, {"distance": 0.001, "flow_error_mw": 3.0}, ["worse answers"]),
        (ROUGH, {"flow_error_mw": 1.0}, ["better answers"]),
        (ROUGH, {"status": "converged", "iterations": 4}, ["newly solved"]),
        (SOLVED, {"status": "approximate", "iterations": 1}, ["newly failing"]),
        (SOLVED, {"distance": 1e-4, "mismatch": 1e-8}, []),
        (altered(SOLVED, own_test=0.0, mismatch=1e-6), {"mismatch": 1e-3}, ["worse answers"]),
        (altered(SOLVED, wrong_side=0), {"wrong_side": 2}, ["worse answers"]),
        (altered(SOLVED, missed=2), {"missed": 27}, ["worse answers"]),
        (altered(SOLVED, overloading=27), {"overloading": 2}, ["worse answers"]),
        (altered(SOLVED, status="singular", served=0.99), {"served": 0.5}, ["worse answers"]),
        (
            altered(ROUGH, statistics={"distance_mean": 0.001}),
            {"statistics": {"distance_mean": 0.009}},
            ["worse answers"],
        ),
    ],
)
def test_the_quality_of_an_answer_is_compared_with_a_run_and_with_a_baseline(old, new, found):
    write_baseline(file := Path("baseline.json"), [old])
    verdict = "regression" if {*found} & {"worse answers", "newly failing"} else "pass"
    for before in [old], read_baseline(file):
        comparison = compare(before, [altered(old, **new)], None, same_spec=True)
        assert ([f.kind for f in comparison.findings], comparison.verdict) == (found, verdict)


def test_a_changed_default_is_under_test_when_the_spec_is_the_same():
    old = altered(SOLVED, options={"damping": 1})
    new = altered(SOLVED, options={"damping": 3}, status="diverged")
    assert compare([old], [new], None, same_spec=True).verdict == "regression"


def test_only_the_outcome_of_a_failing_run_is_compared():
    failing = altered(SOLVED, status="diverged", samples=[])
    assert kinds({"status": "max_iterations", "iterations": 99}, failing) == ([], "inconclusive")
    assert kinds({"status": "converged"}, failing, None) == (["newly solved"], "pass")
    assert kinds({"status": "error"}, failing)[0] == ["newly failing"]


def test_zero_measurements_never_pass():
    assert compare([], [], None).verdict == compare([], [SOLVED], None).verdict == "inconclusive"
    assert kinds({}, altered(SOLVED, samples=[1.0, 1.1])) == (["not comparable"], "inconclusive")


def test_compare_writes_its_reports_even_when_red():
    cells = Path(shutil.copytree(DATA / "format1", "new"), "cells.jsonl")
    records = [json.loads(line) for line in cells.read_text(encoding="utf-8").splitlines()]
    slow = [
        r | {"samples": [100 * s for s in r["samples"]]} if r["method"] == "nr" else r
        for r in records
    ]
    cells.write_text("".join(json.dumps(record) + "\n" for record in slow))
    result = cli("compare", DATA / "format1", "new", "--markdown", "pr.md", "--json", "out/pr.json")
    report = json.loads(Path("out/pr.json").read_text(encoding="utf-8"))
    assert (result.exit_code, report["verdict"]) == (1, "regression")
    assert {finding["cell"]["method"] for finding in report["findings"]} == {"nr"}
    assert Path("pr.md").read_text(encoding="utf-8") == result.stdout
    assert "### Slower" in result.stdout


def test_times_from_another_machine_are_not_compared():
    manifest = Path(shutil.copytree(DATA / "format1", "new"), "run.json")
    manifest.write_text(manifest.read_text(encoding="utf-8").replace('"cores": ', '"cores": 9'))
    result = cli("compare", DATA / "format1", "new")
    assert (result.exit_code, "another machine" in result.stdout) == (2, True)
    assert cli("compare", DATA / "format1", "new", "--counts-only").exit_code == 0


def test_a_baseline_of_format_1_opens_whole():
    comparison = compare(
        read_baseline(DATA / "format1.baseline.json"), RECORDS, None, same_spec=True
    )
    assert (comparison.verdict, comparison.findings) == ("pass", [])
    # Six approximations, and five wrong solutions, of which it knows only that they failed.
    assert "The quality of 11 of the answers was not compared" in comparison.notes[0]


def test_check_catches_one_extra_factorisation_until_the_baseline_is_updated(write, monkeypatch):
    def check(record, *options):
        monkeypatch.setattr(checks, "_run_once", lambda *_: [record])
        return cli("check", write("suite.yaml", ""), *options)

    lean, wasteful = (altered(SOLVED, factorizations=count) for count in (4, 5))
    assert "--update" in check(lean).stderr
    assert check(lean, "--update").exit_code == 0
    result = check(wasteful)
    assert (result.exit_code, "factorizations 4 → 5" in result.stdout) == (1, True)
    words = result.stdout.partition("###")[0].split("\n\n")
    assert (words[0], len(list(filter(None, words)))) == ("## Regression: more work in 1 cell", 3)
    check(wasteful, "--update")
    assert [check(lean, *flag).exit_code for flag in ([], ["--strict"])] == [0, 1]
    assert "could never fail" in check(FAILED, "--update").stderr
