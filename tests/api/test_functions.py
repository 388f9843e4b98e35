"""A decorated function stands wherever a method's name does, also in a notebook."""

import importlib
import json
import pickle
import threading

import nbformat
import numpy as np
import pytest
from conftest import cli
from nbclient import NotebookClient

import pfbench
from pfbench.spec.load import experiment_of


def damped_by(factor):
    @pfbench.method("damped")
    def damped(eq, x, *, more=1.0):
        while True:
            yield (x := x + more * factor * eq.newton_step(x))

    return damped


def methods_of(*entries):
    return experiment_of({"cases": "case9", "methods": list(entries)}, "spec").parts[0].methods


def test_a_function_runs_with_options_on_a_grid_and_in_a_chain():
    half, grid = damped_by(0.5), pfbench.prepare("case9")
    newton = grid.solve().iterations
    assert pfbench.solve("case9", half).iterations == grid.solve(half).iterations > 3 * newton
    assert grid.solve(half, more=2).iterations == newton
    assert grid.solve({"name": half, "more": 2}).iterations == newton
    inner = {"name": "chain", "first": {"name": half, "more": 2}, "iterations": 1}
    assert grid.solve("chain", first=inner, then=half, iterations=9).iterations == newton


def test_labels_name_a_function_and_show_every_swept_value():
    half = damped_by(0.5)
    entries = methods_of(
        {"name": half, "sweep": {"more": [1.0, 2.0]}},
        {"name": "chain", "sweep": {"first": [half, "fdxb"]}},
        {"name": "chain", "label": "C", "sweep": {"then": [{"name": half, "more": 2}]}},
        {"name": "nr", "sweep": {"reuse": [1], "Coordinates": ["polar"]}},
    )
    assert [entry.shown_as for entry in entries] == [
        "damped (more=1.0)",
        "damped (more=2.0)",
        "Chain (first=damped)",
        "Chain (first=fdxb)",
        "C (then=damped (more=2))",
        "NR (coordinates=polar, reuse=1)",
    ]
    assert "0x" not in json.dumps([entry.model_dump(mode="json") for entry in entries])


def test_two_functions_are_the_same_method_only_if_all_that_they_use_is_the_same():
    first, again, other = map(damped_by, (0.5, 0.5, 0.6))
    pfbench.solve("case9", again)
    digests = [methods_of(f)[0].description().code_digest for f in (first, again, other)]
    assert digests[0] == digests[1] != digests[2]
    with pytest.raises(pfbench.InputError, match="shown as 'damped'"):
        methods_of(first, other)


def test_a_function_that_cannot_be_pickled_still_solves_and_a_run_says_why_not():
    lock = threading.Lock()

    @pfbench.method("locked")
    def locked(eq, x):
        while lock:
            yield (x := x + eq.newton_step(x))

    assert pfbench.solve("case9", locked).converged
    with pytest.raises(pfbench.InputError, match=r"locked cannot be sent to a worker.*lock"):
        pfbench.run({"cases": "case9", "methods": locked})


@pytest.mark.parametrize(
    ("spec", "words"),
    [
        ({"methods": [lambda eq, x: x]}, "methods: <lambda> is not declared as a method"),
        ({"methods": "nr", "cases": [object()]}, "cases: .* give a name, a path or plain data"),
        ({"methods": ("nr", "newt")}, "methods: unknown method 'newt'"),
        ({"methods": "nr", "loading_levels": np.array([1, -1])}, "loading_levels"),
    ],
)
def test_a_mistake_in_a_dict_is_named(spec, words):
    with pytest.raises(pfbench.InputError, match=words):
        pfbench.run({"cases": "case9"} | spec)


def test_the_method_option_takes_a_mapping_and_run_points_to_solve_and_rank(write):
    assert "factorisations  1" in cli("solve", "case9", "--method", "{name: nr, reuse: 99}").stdout
    assert "not a YAML mapping" in cli("solve", "case9", "--method", "{name: nr").stderr
    for name in "mine.py", "mine.m", "mine.py:one":
        write(name.partition(":")[0], "")
        refusal = cli("run", name)
        assert refusal.exit_code == 2
        assert f"--method {name}\n" in refusal.stderr
        assert f"pfbench rank {name}" in refusal.stderr


HELPERS = """
import dataclasses, functools, pfbench
@dataclasses.dataclass
class Setting:
    length: float
SETTING = Setting(0.5)
@functools.cache
def length(depth):
    return length(depth - 1) if depth else SETTING.length
def step(eq, x):
    return length(2) * eq.newton_step(x) if "a" in {"a", "b", "c"} else step(eq, x)
"""
METHOD = """
@pfbench.method("mine", label="<Mine>")
def mine(eq, x, *, scale=1.0):
    while True:
        yield (x := x + scale * step(eq, x))
SPEC = {"cases": ["case9", "case14"], "repeats": 1,
        "methods": ["nr", mine, {"name": "chain", "first": {"name": mine, "scale": 2}}]}
"""
INTERRUPTED = """
from pfbench.bench.progress import Progress
def stop_at_case14(self, case):
    if case == "case14":
        raise KeyboardInterrupt
usual, Progress.advance = Progress.advance, stop_at_case14
try:
    pfbench.run(SPEC, out="here")
except KeyboardInterrupt:
    Progress.advance = usual
"""


def outputs_of(*cells):
    """Run cells in a new kernel, and return what each has shown."""
    notebook = nbformat.v4.new_notebook(cells=list(map(nbformat.v4.new_code_cell, cells)))
    NotebookClient(
        notebook, timeout=300, extra_arguments=["--HistoryManager.enabled=False"]
    ).execute()
    return [
        "".join(out.get("text") or out["data"].get("text/html", "") for out in cell.outputs)
        for cell in notebook.cells
    ]


def test_a_notebook_solves_runs_resumes_and_redefines(monkeypatch, tmp_path):
    monkeypatch.setenv("IPYTHONDIR", str(tmp_path / "ipython"))
    monkeypatch.setenv("PYTHONHASHSEED", "random")
    *_, solved, failed, _ = outputs_of(
        HELPERS,
        METHOD,
        "pfbench.solve('case14', mine, scale=2, start='flat')",
        "kept, step = step, None; print(pfbench.solve('case9', mine).detail); step = kept",
        INTERRUPTED,
    )
    assert "<b>case14, mine: converged</b><br>4 iterations" in solved
    assert "<td>1.0355</td>" in solved
    assert "is not callable (mine, line 4)" in failed
    before = pfbench.load_results("here").to_frame()
    assert len(before) == 4

    *_, shown, first, _, second = outputs_of(
        "# A new kernel, and cells that have moved.\n" + HELPERS,
        METHOD,
        "results = pfbench.run(SPEC, out='here'); results",
        "print(results.to_frame().to_json())",
        "SETTING.length = 1; results = pfbench.run(SPEC, out='here', extend=True)",
        "print(results.to_frame().to_json())",
    )
    assert "<table" in shown
    assert "&lt;Mine&gt;" in shown
    first, second = (
        {key: list(column.values()) for key, column in json.loads(text).items()}
        for text in (first, second)
    )
    assert first["time_s"][:4] == pytest.approx(before.time_s.tolist(), abs=1e-9)  # not run again
    assert first["iterations"][1] > 20
    assert first["iterations"][2::3] == first["iterations"][::3]
    assert second["iterations"][1::3] == second["iterations"][::3] == first["iterations"][::3]

    monkeypatch.setattr(pickle, "loads", None)
    assert "Mine" in pfbench.load_results("here").tables()
    assert cli("table", "here").exit_code == 0


def test_results_keep_their_own_run_when_another_takes_its_folder(tmp_path, monkeypatch):
    first, second = (
        pfbench.run({"cases": c, "methods": "nr"}, repeats=1) for c in ("case9", "case14")
    )
    monkeypatch.chdir(tmp_path / "results")
    assert [list(each.to_frame().case) for each in (first, second)] == [["case9"], ["case14"]]
    assert (first.path.parent.name, "case9" in first.tables()) == ("previous", True)


def test_a_function_runs_with_its_modules_settings_as_they_are_now(write, monkeypatch):
    with monkeypatch.context() as patch:
        patch.syspath_prepend(write("library/tuning.py", "DAMPING = 1.0").parent)
        tuning = importlib.import_module("tuning")

    @pfbench.method("tuned")
    def tuned(eq, x):
        while True:
            yield (x := x + tuning.DAMPING * eq.newton_step(x))

    before = methods_of(tuned)[0].plugins[0].text
    tuning.DAMPING = 0.5
    frame = pfbench.run({"cases": "case9", "methods": tuned}, repeats=1).to_frame()
    assert frame.iterations[0] == pfbench.solve("case9", tuned, start="flat").iterations > 20
    assert methods_of(tuned)[0].plugins[0].text != before
