"""The timing gate: whose code each side runs, and how often its statistics are right."""

import ctypes
import math
import shutil
from pathlib import Path

import numpy as np
import pytest
from conftest import DATA, cli, posix_only
from made_up_library import SUITE, commit

import pfbench
from pfbench.bench.progress import Progress
from pfbench.regression import origins
from pfbench.regression.compare import Comparison, TimingRule, add_change
from pfbench.regression.counting import count
from pfbench.regression.gate import TURNS_PER_ROUND, take_rounds
from pfbench.regression.revision import Tree, Trees, base_and_working_tree
from pfbench.regression.times import between_runs, one_of_many, over_rounds, round_of
from pfbench.runs.store import Store


def test_a_base_that_reaches_into_the_working_tree_is_refused(write):
    """What it loads is seen even though its run fails, here since it declares no method."""
    reaching = f"import sys; sys.path.insert(0, {str(Path('lib').absolute())!r}); import engine"
    commit("Add the suite", {"lib/engine.py": "", "suite.yaml": SUITE, "mine.py": reaching})
    write("lib/engine.py", "# changed")
    both = base_and_working_tree("HEAD", Path("suite.yaml"), False, None, Progress())
    base = count(both.base, Progress())
    with pytest.raises(pfbench.InputError, match=r"engine.py from the working tree"):
        origins.check(both, base.loaded, set())
    with pytest.raises(pfbench.InputError, match=r"(?s)declares no method.*--build"):
        base.checked()


COMPILED = """
import ctypes, pfbench
library = ctypes.CDLL("./libwork.so")

@pfbench.method("mine")
def mine(eq, x):
    for _ in range(library.spare()):
        eq.factorize(x)
    while True:
        yield (x := x + eq.newton_step(x))
"""


@posix_only
@pytest.mark.skipif(not shutil.which("cc"), reason="no C compiler here")
def test_each_side_is_built_in_its_own_tree(write):
    write("work.c", "int spare(void) { return 0; }"), write(".gitignore", "*.so")
    write("mine.py", COMPILED), write("suite.yaml", "{cases: case9, methods: mine.py}")
    commit("Add the suite")
    write("work.c", "int spare(void) { return 2; }")
    build = "cc -shared -fPIC work.c -o libwork.so"
    both = base_and_working_tree("HEAD", Path("suite.yaml"), False, build, Progress())
    base = count(both.base, Progress()).checked()
    assert (base.records[0].work.factorizations, ctypes.CDLL("./libwork.so").spare()) == (4, 2)
    assert both.base.root / "libwork.so" in base.loaded
    broken = cli("check", "suite.yaml", "--against", "HEAD", "--build", "echo no rule; exit 4")
    assert (broken.exit_code, "status 4:\nno rule" in broken.stderr) == (2, True)


def trees(write, changed):
    sides = (
        Tree(name, Path(name).absolute(), "", Path("work").absolute()) for name in ("base", "work")
    )
    write(f"base/{changed}", "old"), write(f"work/{changed}", "new")
    return Trees(*sides, frozenset([Path(changed)]), built=True)


def test_an_installed_copy_of_a_built_library_is_refused(write):
    both, installed = trees(write, "work.c"), {write("usr/libwork.so.1", "")}
    own = [{write(f"{side}/lib/libwork.so", side)} for side in ("base", "work")]
    assert origins.check(both, *own) == []
    with pytest.raises(pfbench.InputError, match=r"and not its own lib.libwork"):
        origins.check(both, installed, installed)


def test_an_installed_copy_of_a_changed_package_is_refused(write):
    both = trees(write, "python/engine/__init__.py")
    installed = {write("site/engine/__init__.py", "")}
    with pytest.raises(pfbench.InputError, match="in its place"):
        origins.check(both, installed, installed)
    unrelated = {write("site/other/__init__.py", ""), write("site/other/engine/__init__.py", "")}
    assert origins.check(both, unrelated, unrelated) == [origins.NOTHING_LOADED]


def test_a_matlab_solver_that_names_the_working_tree_is_refused(write):
    both, text = trees(write, "lib/step.m"), f"addpath('{Path('work/lib').absolute().as_posix()}');"
    with pytest.raises(pfbench.InputError, match="by its absolute path"):
        origins.check(both, *({write(f"{side}/mine.m", text)} for side in ("base", "work")))


def simulated(rng, ratio, effect):
    """Rounds in which each process has a speed of its own, and a turn is sometimes disturbed."""

    def time(positions):
        shape = len(positions), TURNS_PER_ROUND, 2
        logs = rng.normal(0, effect, (shape[0], 1, 2)) + rng.normal(0, 0.02, shape)
        logs += rng.normal(0, 0.3, (*shape[:2], 1)) + (rng.random(shape) < 0.05)
        return [round_of(turns) for turns in (np.exp(logs) * [1, ratio]).tolist()]

    return time


@pytest.mark.parametrize(("rounds", "ratio"), [(2, 1.0), (3, 1.03), (8, 1.0), (8, 1.03), (8, 1.1)])
def test_the_gates_interval_covers_the_true_ratio(rounds, ratio):
    taken = take_rounds(simulated(np.random.default_rng(0), ratio, 0.03), 800, rounds, 1.05)
    intervals = [over_rounds(own).ratio.interval for own in taken]
    assert np.mean([low <= ratio <= high for low, high in intervals]) >= 0.93
    assert rounds < 8 or np.median([high / low for low, high in intervals]) < 1.1


@pytest.mark.parametrize(("ratio", "least", "most"), [(1.0, 0, 0), (1.1, 0.98, 1)])
def test_the_gate_catches_a_tenth_and_raises_no_false_alarm(ratio, least, most):
    record, found = next(Store.open(DATA / "format1").records()), Comparison(None)
    for own in take_rounds(simulated(np.random.default_rng(1), ratio, 0.03), 1000, 8, 1.05):
        add_change(found, record, one_of_many(over_rounds(own), 10), TimingRule(1.05))
    assert least <= len(found.findings) / 1000 <= most


def test_a_large_suite_on_a_very_noisy_machine_seldom_raises_a_false_alarm():
    record, rng, alarms = next(Store.open(DATA / "format1").records()), np.random.default_rng(3), 0
    for _ in range(20):
        found = Comparison(None)
        for own in take_rounds(simulated(rng, 1.0, 0.15), 50, 8, 1.05):
            add_change(found, record, one_of_many(over_rounds(own), 50), TimingRule(1.05))
        alarms += found.verdict == "regression"
    assert alarms <= 2


def test_a_ratio_is_that_of_the_two_times_beside_it():
    rng = np.random.default_rng(2)
    (rounds,) = take_rounds(simulated(rng, 1.4, 0.03), 1, 8, 1.1)
    for change in over_rounds(rounds), between_runs(*rng.lognormal(0, 1, (2, 9)).tolist()):
        assert math.isclose(change.ratio.value, change.after / change.before)


STAND_IN = f"""
import shutil
def run(spec, out, repeats):
    shutil.copytree({str(DATA / "format1")!r}, out)
"""


def test_pfbench_can_be_its_own_base_after_the_gates_files_have_moved(write):
    """The base is a stand-in, whose probe is in another folder. It must load no file of ours."""
    ours = Path(pfbench.__file__).parent
    write("pfbench/__init__.py", STAND_IN), write("pfbench/old/probe.py", "")
    tree = Tree("the base", Path.cwd(), "suite.yaml", Path.cwd())
    loaded = count(tree, Progress()).checked().loaded
    assert Path("pfbench/old/probe.py").resolve() in loaded
    assert not [file for file in loaded if file.is_relative_to(ours)]
