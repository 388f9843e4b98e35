"""A budget bounds the work of a whole solve, and `time_steps` is its time in Newton steps."""

import json
import time

import numpy as np
import pytest

import pfbench
from pfbench.api.arguments import solver_for
from pfbench.bench.cells import Plan
from pfbench.bench.first_solve import FIRST_LIMIT
from pfbench.bench.measure import Watch, measure
from pfbench.bench.newton_step import NewtonStep
from pfbench.bench.preparer import Preparer
from pfbench.bench.timing import Sample, Usage
from pfbench.driver.outside_work import watching_outside_work
from pfbench.driver.q_limits import QRule
from pfbench.driver.settings import UNCAPPED, Limits
from pfbench.driver.solve import solve_network
from pfbench.equations.starts import named_start
from pfbench.errors import InputError
from pfbench.grid.network import build_network
from pfbench.grid.scaling import scale_loading
from pfbench.runs.align import Survey, content_key, paired_cells
from pfbench.spec.load import experiment_of, load_experiment

RELEASE = QRule(slack=False, release=True)


def solved(case, method, budget, rule=None, level=1):
    network = scale_loading(build_network(pfbench.load_case(case)), level, "loads")
    limits = Limits(1e-8, UNCAPPED if budget else 500, budget=budget)
    given = network, named_start(network, "flat"), solver_for(method, {}), limits, rule
    with watching_outside_work():
        return solve_network(*given)


def newton(eq, x):
    while True:
        yield (x := x + eq.newton_step(x))


@pytest.mark.parametrize("rule", [None, QRule(), RELEASE], ids=str)
@pytest.mark.parametrize("method", ["nr", "fdbx", "gs", "chain", "robust", "nr_compiled"])
def test_a_solve_succeeds_within_exactly_its_work_and_not_within_less(method, rule):
    free = solved("case39" if method != "gs" else "case14", method, None, rule)
    case, work = free.network.case.name, free.counts.rounded_work
    enough, short = (solved(case, method, budget, rule) for budget in (work, work - 0.01))
    assert (enough.status, enough.iterations) == ("converged", free.iterations)
    assert short.status == "max_iterations"
    assert short.detail.startswith("it used up its budget of")


@pytest.mark.parametrize("method", ["nr", "chain", "robust"])
@pytest.mark.parametrize("budget", [2, 7.5, 30])
def test_no_round_or_search_follows_the_end_of_the_budget(method, budget):
    outcome = solved("case118", method, budget, RELEASE, level=1.7)
    assert outcome.status == "max_iterations"
    assert budget <= outcome.counts.rounded_work < budget + 10  # no iteration costs more


def test_the_rounds_for_terms_share_the_budget():
    network = build_network(pfbench.load_case("case14", shared_slack=True))
    given = network, named_start(network, "flat"), solver_for("nr", {})
    free = solve_network(*given, Limits())
    short = solve_network(*given, Limits(budget=free.iterations - 1))
    assert free.rounds > 1
    assert (short.status, short.iterations) == ("max_iterations", free.iterations - 1)


def test_an_answer_from_a_loop_within_one_iteration_is_held_to_the_budget():
    @pfbench.method("loops")
    def loops(eq, x):
        yield next(x for step, x in enumerate(newton(eq, x), 1) if step == 6)

    assert [solved("case14", loops, b).status for b in (6, 5)] == ["converged", "max_iterations"]


def test_nested_solves_use_up_the_budget():
    @pfbench.method("nests")
    def nests(eq, x):
        while pfbench.solve("case14", start="flat").work == 4:
            yield x

    outcome = solved("case14", nests, 10)
    assert (outcome.status, outcome.iterations, outcome.counts.work) == ("max_iterations", 3, 12)


def test_what_a_plugin_does_after_its_rounds_is_counted():
    def ask_another(ended):
        found = pfbench.solve("case14", start="flat", q_limits={"slack": "free"})
        assert ended.again(ended.at_limit, found.voltages)

    @pfbench.method("late", after_rounds=ask_another)
    def late(eq, x):
        yield from ()

    outcome = solved("case14", late, 100, RELEASE)
    assert (outcome.status, outcome.iterations, outcome.counts.work) == ("converged", 0, 4)
    assert solved("case14", late, 3, RELEASE).status == "max_iterations"


def test_a_nested_solve_gets_no_verdict_or_error_from_the_judge():
    low, seen = np.array([1, *[0.05] * 9], complex), []

    def fish():
        wrong = pfbench.solve("case10ba", start=np.where(np.arange(10) < 9, 1, low))
        return wrong.status, "voltage_error" in pfbench.solve("case14", "dc").findings

    @pfbench.black_box("fishes")
    def fishes(problem):
        seen.append(fish())
        return problem.v0

    solved("case14", fishes, None)
    assert (fish(), seen) == (("wrong_solution", True), [("converged", False)])


PLUGINS = """
import time
import pfbench

def after(count, problem, **counts):
    done = min(count, problem.max_iterations)
    v = pfbench.solve(problem.to_ppc()).voltages if done == count else problem.v0
    return pfbench.Answer(v, done, **{name: each * done for name, each in counts.items()})

@pfbench.black_box("cheap")
def cheap(problem):
    return after(700, problem)

@pfbench.black_box("slow")
def slow(problem, *, needs=10**9):
    time.sleep(0.11)
    return after(needs, problem)

@pfbench.black_box("declares")
def declares(problem, *, needs=1):
    zero = dict.fromkeys(["factorizations", "solves", "jacobian_evaluations"], 0)
    return after(needs, problem, sweeps=1, mismatch_evaluations=0, **zero)

@pfbench.black_box("deaf")
def deaf(problem):
    return problem.v0

@pfbench.method("idle")
def idle(eq, x):
    while True:
        time.sleep(0.002)
        yield x

@pfbench.method("damped")
def damped(eq, x):
    while True:
        yield (x := x + 0.25 * eq.newton_step(x))
"""


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    folder = tmp_path_factory.mktemp("budget")
    (folder / "mine.py").write_text(PLUGINS, encoding="utf-8")

    def mine(name, **options):
        label = "-".join([name, *map(str, options.values())])
        return {"file": "mine.py", "name": name, "label": label, **options}

    usual = ["nr", "gs", *map(mine, ["slow", "idle", "damped", "deaf"]), mine("slow", needs=20)]
    usual += [mine("declares", needs=needs) for needs in (1000, 2000)]
    spec = {
        "cases": "case30",
        "budget": 100,
        "repeats": 3,
        "measure": ["steps", "failures"],
        "parts": [
            {"name": "usual", "methods": usual},
            {"name": "ample", "methods": [mine("cheap")], "budget": 1e6},
            {
                "name": "limits",
                "cases": "case39",
                "methods": [mine("damped")],
                "q_limits": {"release": True, "slack": "free"},
                "budget": 150,
            },
            {"name": "capped", "methods": "gs", "max_iterations": 50, "tolerances": 1e-9},
        ],
    }
    (folder / "spec.yaml").write_text(json.dumps(spec), encoding="utf-8")
    experiment = load_experiment(folder / "spec.yaml")
    records = measure(Plan(experiment), Preparer(experiment), Watch())
    return {(r.part, r.solver.method_label): r for r in records}


def ended(run, method, part="usual"):
    record = run[part, method]
    return record.status, record.work.iterations


def test_cheap_iterations_take_as_many_as_the_budget_pays_for(run):
    assert ended(run, "GS") == ("converged", solved("case30", "gs", 1e6).iterations)
    assert ended(run, "GS")[1] > 500
    assert ended(run, "GS", "capped") == ("max_iterations", 50)
    assert ended(run, "damped")[0] == "converged"
    assert ended(run, "damped")[1] > 30
    assert ended(run, "cheap", "ample") == ("converged", 700)


def test_the_first_limit_on_a_plugins_iterations_leaves_no_trace(run):
    @pfbench.method("damped")
    def damped(eq, x):
        while True:
            yield (x := x + 0.25 * eq.newton_step(x))

    record, unlimited = run["limits", "damped"], solved("case39", damped, 150, RELEASE)
    assert record.status == unlimited.status == "converged"
    assert record.work.work == unlimited.counts.rounded_work
    assert record.work.iterations > FIRST_LIMIT * record.work.rounds > FIRST_LIMIT


def test_a_black_box_is_held_to_the_work_that_it_declares(run):
    assert ended(run, "declares-1000") == ("converged", 1000)
    assert ended(run, "declares-2000")[0] == "max_iterations"


def test_a_solver_of_unknown_work_is_held_to_its_time(run):
    for method in "slow", "idle":
        assert ended(run, method) == ("max_iterations", 20)
        assert "going by its time" in run["usual", method].verdict.detail
    assert ended(run, "deaf") == ("max_iterations", None)


def test_a_slow_solver_keeps_its_solution_and_is_timed_once(run):
    record = run["usual", "slow-20"]
    assert (record.status, record.cost.repeats) == ("converged", 1)
    assert record.cost.time_steps > 100


def test_solved_and_stopped_cells_have_a_time_in_steps(run):
    assert all(record.cost.time_steps > 0 for record in run.values())
    assert run["usual", "NR"].cost.repeats == 3


def test_a_step_is_timed_at_the_first_point_where_one_can_be_taken():
    network = build_network(pfbench.load_case("case14"))
    broken, flat = np.full(14, np.nan, complex), np.ones(14, complex)
    with np.errstate(all="ignore"):
        assert NewtonStep(network, [broken], None).seconds() is None
        assert NewtonStep(network, [broken, flat], 1).seconds() > 0


@pytest.mark.parametrize(("waits", "interruptions", "share"), [(0, 3, 0.25), (1, 3, 1), (0, 0, 1)])
def test_only_the_time_that_other_programs_took_is_left_out(
    monkeypatch, waits, interruptions, share
):
    monkeypatch.setattr(Usage, "now", staticmethod(lambda: Usage(1.0, waits, interruptions)))
    sample = Sample.of(solved("case9", "nr", None), 4.0, Usage(0.0))
    assert (sample.seconds, sample.clocked) == (4, 4 * share)


def test_a_chain_keeps_the_time_that_its_first_link_did_not_report():
    @pfbench.black_box("guess", approximate=True)
    def guess(problem):
        time.sleep(0.01)
        return pfbench.Answer(problem.v0, seconds=1e-9)

    assert solved("case9", {"name": "chain", "first": guess}, None).hidden_seconds > 0.009


def records_of(**keys):
    experiment = experiment_of({"cases": "case9", "methods": "nr", "repeats": 1, **keys}, "a")
    return list(measure(Plan(experiment), Preparer(experiment), Watch()))


def test_runs_differ_by_a_budget_that_stopped_a_solve():
    low, high, higher, none = (records_of(budget=b) for b in (2, 50, 60, None))

    def difference(one, other):
        found = Survey(one).methods["NR"].difference_from(Survey(other).methods["NR"])
        return found and found.words.partition(",")[0]

    assert difference(low, high) == difference(none, low) == "its budget differs"
    assert difference(high, higher) is difference(high, none) is None
    assert [d.words for d in next(paired_cells(low, high)).differences] == ["its budget differs"]
    assert len({content_key(run[0].description, "") for run in (low, high, higher, none)}) == 4


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"budget": 0}, "budget"),
        ({"budget": 9, "scenarios": {"sigma": 0.1, "count": 2}}, "takes no `budget`"),
        ({"parts": [{"name": "a", "budget": 9}, {"name": "b"}]}, "but not its budget"),
    ],
)
def test_mistakes(keys, words):
    with pytest.raises(InputError, match=words):
        records_of(**keys)
