"""Merging runs. Those of other machines are edited copies of one real run."""

import errno
import json
import shutil
from itertools import count
from pathlib import Path

import pytest
from conftest import ROOT, cli, rows_of

import pfbench
from pfbench.report.tables import build_tables
from pfbench.runs.align import RunMethod
from pfbench.runs.store import Store
from pfbench.runs.stored_form import COLUMNS

DATA = ROOT / "tests" / "data"
SPEC = """
cases: [case9, case14]
methods: [nr, fdxb, iwamoto]
starts: [flat, {perturbed: {sigma: 0.001, draws: 2}}]
repeats: 3
"""
SECONDS = {"nr": 0.002, "fdxb": 0.001, "iwamoto": 0.003}


@pytest.fixture(scope="module")
def measured(tmp_path_factory):
    folder = tmp_path_factory.mktemp("measured")
    (folder / "spec.yaml").write_text(SPEC)
    return pfbench.run(folder / "spec.yaml", out=folder / "run").path


@pytest.fixture
def copy(measured):
    """Copy some of the run's cells. `slower` makes them another machine's, and `edit` others."""

    def copy(name, methods, cases=("case9", "case14"), slower=1, edit=lambda line: {}, part="main"):
        manifest = json.loads((measured / "run.json").read_text())
        lines = []
        for line in map(json.loads, (measured / "cells.jsonl").read_text().splitlines()):
            if line["method"] in methods and line["case"] in cases:
                time = slower * SECONDS[line["method"]]
                line |= dict.fromkeys(("time_s", "time_mean_s", "time_min_s"), time)
                line |= {"samples": [time] * 3, "cell": len(lines), "part": part}
                lines.append(line | edit(line))
        labels = {line["method"]: line["method_label"] for line in lines}
        (listed,) = manifest["spec"]["parts"]
        listed["name"] = part
        listed["methods"] = [
            m | {"label": labels[m["name"]]} for m in listed["methods"] if m["name"] in labels
        ]
        manifest |= {"cells": len(lines), "source": None}
        manifest["machine"]["processor"] = f"Processor {slower}"
        Path(name).mkdir()
        Path(name, "run.json").write_text(json.dumps(manifest))
        Path(name, "cells.jsonl").write_text("".join(json.dumps(line) + "\n" for line in lines))
        return name

    return copy


def merge(*runs, out="out", status=0):
    result = cli("merge", *runs, "--out", out)
    assert result.exit_code == status, result.output
    return result.output


def records(run="out"):
    return list(Store.open(Path(run)).records())


def labels(run="out"):
    return list(dict.fromkeys(record.solver.method_label for record in records(run)))


def times(method, run="out"):
    found = (r.cost.time_s for r in records(run) if r.solver.method == method)
    return {time and round(time, 9) for time in found}


def described(**changes):
    return lambda line: {"description": line["description"] | changes}


def test_another_machines_times_are_scaled_through_newton(copy):
    merge(copy("a", ["nr", "fdxb"]), copy("b", ["nr", "iwamoto"], slower=7))
    assert len(records()) == 18
    assert [times(method) for method in SECONDS] == [{time} for time in SECONDS.values()]
    theirs = next(r for r in records() if r.solver.method == "iwamoto")
    assert theirs.cost.samples == pytest.approx([0.003] * 3)
    assert theirs.provenance.measured_time_s == pytest.approx(0.021)
    assert (theirs.provenance.processor, theirs.provenance.scaled_by) == ("Processor 7", "NR")
    assert list(rows_of("out")[0]) == COLUMNS
    assert "timed on another machine" in pfbench.load_results("out").tables()
    assert "timed on another machine" in cli("compare", "out", "out").output
    assert over_newton(theirs) == pytest.approx(1.5)


def over_newton(record):
    measured = record.provenance
    return measured.newton_time_s and measured.measured_time_s / measured.newton_time_s


def test_without_a_common_method_there_is_no_time_anywhere(copy):
    merge(copy("a", ["fdxb"]), copy("b", ["nr", "iwamoto"], slower=7))
    assert times("nr") == times("iwamoto") == {None}
    assert "12 cells have no time" in cli("table").output
    assert cli("report", "out").exit_code == 0
    page = Path("out/report.html").read_text(encoding="utf-8")
    assert "no method is named as the fastest" in page
    assert "Processor 7" in page
    ratios = {r.solver.method: over_newton(r) for r in Store.open(Path("out")).records()}
    assert ratios == {"fdxb": None, "nr": 1, "iwamoto": pytest.approx(1.5)}


def test_a_yardstick_serves_only_on_its_own_problem(copy):
    merge(copy("a", ["nr"], ["case9"]), copy("b", ["nr", "fdxb"], slower=7))
    assert {(r.problem.case, bool(r.cost.time_s)) for r in records()} == {
        ("case9", True),
        ("case14", False),
    }


def test_times_of_one_machine_stay_as_they_are(copy):
    merge(copy("a", ["nr"]), copy("b", ["fdxb"]))
    assert times("fdxb") == {0.001}
    assert "machine" not in cli("table", "out").output


@pytest.mark.parametrize("change", [{"status": "diverged"}, {"iterations": 99}])
def test_a_conflict_is_reported_and_the_first_result_kept(copy, change):
    other = copy("b", ["nr", "fdxb"], edit=lambda line: change if line["cell"] == 0 else {})
    assert "Conflict: NR on case9" in merge(copy("a", ["nr"]), other, status=1)
    first = records()[0]
    assert (first.status, first.work.iterations) == ("converged", 4)
    assert "run 2 (b)" in first.provenance.conflict
    assert "conflict in 1 cell" in cli("table", "out").output
    assert Path("out/merged_runs/conflicts.csv").read_text(encoding="utf-8").count("\n") == 2
    merge("out", copy("c", ["iwamoto"]), out="again", status=1)


def test_a_result_replaces_a_cell_that_was_not_run(copy):
    absent = copy("a", ["nr"], edit=lambda line: {"status": "no_data", "case_digest": ""})
    merge(absent, copy("b", ["nr"]))
    assert [record.status for record in records()] == ["converged"] * 6


def test_other_labels_for_the_same_are_joined(copy):
    renamed = {"method_label": "Newton", "case_label": "Nine"}
    merge(copy("a", ["nr"]), copy("b", ["nr"], ["case9"], edit=lambda line: renamed))
    assert (labels(), len(records())) == (["NR"], 6)


@pytest.mark.parametrize(
    ("edit", "label"),
    [
        (described(code_digest="other"), "NR (run 2)"),
        (described(options={"reuse": 2}), "NR (run 2)"),
        (lambda line: {"max_iterations": 2, "status": "max_iterations"}, "NR (max_iterations=2)"),
        (lambda line: {"max_iterations": 77}, None),
        (described(options={}), None),
    ],
)
def test_one_label_for_two_methods_is_split(copy, edit, label):
    merge(copy("a", ["nr"]), copy("b", ["nr"], edit=edit))
    assert labels() == ["NR", *filter(None, [label])]


def test_one_name_for_two_cases_is_split(copy):
    other = copy("b", ["nr"], ["case9"], edit=lambda line: {"case_digest": "other"})
    assert "its data differ" in merge(copy("a", ["nr"], ["case9"]), other)
    assert {record.problem.case_label for record in records()} == {"case9", "case9 (run 2)"}


def test_parts_of_other_names_share_their_cells(copy):
    merge(copy("a", ["nr", "fdxb"]), copy("b", ["nr", "iwamoto"], part="theirs"))
    shared = [r.provenance.shared_as for r in records() if r.solver.method == "nr"]
    assert (len(shared), len(set(shared))) == (12, 6)
    together = pfbench.load_results("out").tables(name="together")
    assert all(label in together for label in labels())


def test_merging_in_steps_into_an_input_equals_merging_at_once(copy):
    runs = copy("a", ["nr"]), copy("b", ["nr", "fdxb"], slower=3), copy("c", SECONDS, slower=7)
    merge(*runs, out="at_once")
    merge("a", "b", out="a")
    assert "more than once" in merge("a", "b", "c", out="a")
    assert records("a") == records("at_once")
    assert len(records("a/previous/1")) == 6


def test_an_unfinished_run_gives_what_it_has(copy):
    manifest = Path(copy("b", ["fdxb"]), "run.json")
    manifest.write_text(json.dumps(json.loads(manifest.read_text()) | {"finished": None}))
    Path("b/cells.jsonl").write_bytes(Path("b/cells.jsonl").read_bytes()[:-30])
    assert "holds 5 of its 6 cells" in merge(copy("a", ["nr"]), "b")


def test_bad_input_leaves_the_folder_as_it_was(copy, write):
    merge(copy("a", ["nr"]), status=2)
    merge("a", "absent", status=2)
    Path(copy("b", ["fdxb"]), "cells.jsonl").write_text('{"cell": 0}\n')
    assert "cells.jsonl, line 1" in merge("a", "b", status=2)
    assert not Path("out").exists()
    write("mine/runs.csv", "my own")
    merge("a", "a", out="mine", status=2)
    merge("a", "a")
    shutil.rmtree("out/merged_runs")
    assert "merged_runs" in merge("out", "a", out="again", status=2)


def test_runs_of_earlier_releases_merge(measured):
    runs = DATA / "format1", DATA / "release1" / "run", DATA / "release2" / "run"
    merge(*runs)
    assert len(records()) == sum(len(records(run)) for run in runs)
    merge("out", measured, out="again")
    for command in "table", "cite":
        assert cli(command, "again").exit_code == 0


def test_figures_of_times_omit_the_problems_that_lack_some(copy):
    merge(copy("a", ["nr"], ["case9"]), copy("b", ["nr", "fdxb"], slower=7))
    assert cli("plot", "out", "--kind", "profile").exit_code == 0
    caption = Path("out/figures/profile.txt").read_text(encoding="utf-8")
    assert "omits 3 problems with missing times" in caption
    assert "timed on another machine" in caption


def test_a_method_that_did_other_work_is_no_yardstick(copy):
    def more_work(line):
        return {"iterations": 99} if line["method"] == "nr" else {}

    merge(copy("a", ["nr"]), copy("b", ["nr", "fdxb"], slower=7, edit=more_work), status=1)
    assert times("fdxb") == {None}


def test_the_comparisons_grow_only_as_fast_as_the_methods(measured, monkeypatch):
    """Sixty methods on one problem, from two machines, where `nr` is the last of them."""
    line = json.loads((measured / "cells.jsonl").read_text().splitlines()[0])
    manifest = json.loads((measured / "run.json").read_text()) | {"cells": 60}
    for run in "ab":
        manifest["machine"]["processor"], lines = run, []
        for k in range(60):
            options = line["description"]["options"] | {
                "reuse": 60 - k + 100 * (run == "b" and k < 59)
            }
            own = {"cell": k, "method_label": f"{run}{k}"}
            lines.append(line | own | {"description": line["description"] | {"options": options}})
        Path(run).mkdir()
        Path(run, "run.json").write_text(json.dumps(manifest))
        Path(run, "cells.jsonl").write_text("".join(json.dumps(each) + "\n" for each in lines))
    calls, real = [], RunMethod.difference_in_solver
    monkeypatch.setattr(
        RunMethod, "difference_in_solver", lambda *two: calls.append(1) or real(*two)
    )
    merge("a", "b")
    assert [r.provenance.scaled_by for r in records()] == [""] * 60 + ["a59"] * 59
    assert len(calls) < 60


@pytest.mark.parametrize("failing", ["shutil.copyfile", "os.fsync", *range(1, 12)])
def test_a_merge_into_its_own_input_can_be_finished_after_a_full_disk(copy, monkeypatch, failing):
    """A number is that of the renaming that fails."""
    merge(copy("a", ["nr"]), copy("b", ["fdxb"]), out="all")
    new, rename, renames = copy("c", ["iwamoto"]), Path.rename, count(1)

    def full(*arguments):
        if isinstance(failing, int) and next(renames) != failing:
            return rename(*arguments)
        raise OSError(errno.ENOSPC, "No space left on device")

    with monkeypatch.context() as patch:
        patch.setattr("pathlib.Path.rename" if isinstance(failing, int) else failing, full)
        merge("all", new, out="all", status=3)
    merge("all", new, out="all")
    assert (labels("all"), len(records("all"))) == (["NR", "FDXB", "Iwamoto"], 18)
    assert len(records("all/previous/1")) == 12


def test_another_start_of_the_same_name_sets_apart_only_its_own_problems(copy):
    def start(digest):
        def edit(line):
            if line["start"] == "flat":
                return {"description": line["description"] | {"start_digest": digest}}
            return {"iterations": len(digest)}

        return edit

    runs = [copy(name, ["nr"], ["case9"], edit=start(name)) for name in ("a", "bb", "cc")]
    result = cli("merge", *runs, "--out", "all")
    assert (result.exit_code, "they conflict in 2." in result.stdout) == (1, True)
    found = sorted((row["case_label"], row["start"]) for row in rows_of("all"))
    assert found == [
        *(("case9", start) for start in ("flat", "perturbed", "perturbed")),
        *((f"case9 (run {k})", "flat") for k in (2, 3)),
    ]


def test_a_serial_time_is_kept_before_a_parallel_one(copy):
    parallel = copy("parallel", ["nr"], edit=lambda line: {"parallel": True})
    assert cli("merge", parallel, copy("serial", ["nr"]), "--out", "both").exit_code == 0
    assert {row["source_run"] for row in rows_of("both")} == {"2"}


def test_tables_without_titles_are_told_apart_by_their_names(copy):
    for name, method in ("a", "nr"), ("b", "fdxb"):
        path = Path(copy(name, [method]), "run.json")
        manifest = json.loads(path.read_text())
        manifest["spec"]["tables"] = [{"name": f"t{name}", "where": {"start": ["flat"]}}]
        path.write_text(json.dumps(manifest))
    merge("a", "b")
    titles = [table.title for table in build_tables(Store.open(Path("out")))]
    assert [title.partition(": ")[2] for title in titles] == ["ta", "tb"]
