"""Conclusions follow from the measurements by fixed rules. The records here are made up."""

import pytest
from conftest import DATA, altered

from pfbench.report.statistics import sign_test
from pfbench.reproduce import conclusions
from pfbench.reproduce.papers import read_paper
from pfbench.runs.store import Store

RECORD = next(Store.open(DATA / "format1").records())
PAPER = """
source: A draft
selected_problems: {{case: picked}}
tables:
  - {{number: 1, title: t, experiment: e, quantity: time, columns: {{a: {{}}}}, values: {{A: 1}}}}
conclusions:
  - {{claim: A wins., tests: {{experiments: e, of: {{method: A}}, {test}}}}}
"""


def records(first, second):
    """Each attempt is a status, or else both the seconds and the iterations of a solved problem."""
    return [
        altered(
            RECORD,
            method_label=method,
            case_label=f"grid{k}",
            case_digest=f"digest{k}",
            **(
                {"status": end}
                if isinstance(end, str)
                else {"time_s": end, "samples": [end] * 3, "iterations": round(end)}
            ),
        )
        for method, attempts in (("A", first), ("B", second))
        for k, end in enumerate(attempts)
    ]


@pytest.fixture
def put_to_test(write):
    def put_to_test(test, *on_each_solver, rival=True):
        test += ", to: {method: B}" if rival else ""
        paper = read_paper(write("paper.yaml", PAPER.format(test=test)))
        timings = {
            s: {"e": runs} for s, runs in zip(("block", "klu"), on_each_solver, strict=False)
        }
        return conclusions.tested(paper, paper.written.conclusions[0], timings["block"], timings)

    return put_to_test


@pytest.mark.parametrize(
    ("quantity", "first", "second", "ruling"),
    [
        ("time", [0.7, 0.8, 0.75], [1, 1, 1], "holds"),
        ("time", [0.96] * 15, [1] * 15, "not shown"),
        ("time", [0.5, 1.2, 0.6, 1.3], [1] * 4, "not shown"),
        ("time", [0.01, 0.5], [1, 1], "holds"),
        ("time", [1.5, 1.6], [1, 1], "does not hold"),
        ("time", [1.5, 1.6, "no_data"], [1, 1, "no_data"], "untested"),
        ("time", [0.5, 0.6, "no_data"], [1, 1, "no_data"], "holds"),
        ("time", [1, "diverged"], ["diverged", 1], "untested"),
        ("time", [1.5, "error"], [1, 1], "untested"),
        ("iterations", [24], [25], "holds"),
        ("iterations", [5, 4], [5, 4], "not shown"),
        ("iterations", [5, 4, "no_data"], [5, 4, "no_data"], "untested"),
        ("iterations", [6, 5], [5, 4], "does not hold"),
        ("wrong", [1] * 6, ["wrong_solution"] * 6, "holds"),
        ("wrong", [1] * 6, ["diverged"] * 6, "not shown"),
    ],
)
def test_a_claim_of_less(put_to_test, quantity, first, second, ruling):
    assert (
        put_to_test(f"quantity: {quantity}, relation: <", records(first, second)).ruling == ruling
    )


@pytest.mark.parametrize(
    ("test", "gained", "lost", "ruling"),
    [
        ("quantity: solved, relation: '>'", 9, 8, "not shown"),
        ("quantity: solved, relation: '>'", 8, 9, "not shown"),
        ("quantity: solved, relation: '>'", 9, 1, "holds"),
        ("quantity: solved, relation: '>'", 1, 9, "does not hold"),
        ("quantity: solved, relation: '>='", 1, 1, "holds"),
        ("quantity: solved, relation: '>='", 1, 2, "not shown"),
        ("quantity: solved_alone", 1, 0, "holds"),
        ("quantity: solved_alone", 1, 1, "not shown"),
        ("quantity: solved_alone", 0, 2, "not shown"),
    ],
)
def test_a_claim_of_robustness(put_to_test, test, gained, lost, ruling):
    first, second = [1] * gained + ["diverged"] * lost, ["diverged"] * gained + [1] * lost
    assert put_to_test(test, records([*first, 1], [*second, 1])).ruling == ruling


@pytest.mark.parametrize(
    ("iterations", "ruling", "words"),
    [
        ([5, 5, 5, 5], "holds", "multiplied by 1.00"),
        ([4, 8, 16, 32], "does not hold", "multiplied by 2.00"),
        ([4, 12, 4, 12], "not shown", "4 problems of 10 to 10,000 buses"),
        ([5, 5, "diverged", "diverged"], "untested", "2 sizes, too few"),
    ],
)
def test_a_claim_that_size_does_not_matter(put_to_test, iterations, ruling, words):
    runs = [altered(run, buses=10**k) for k, run in enumerate(records(iterations, []), 1)]
    found = put_to_test(
        "quantity: iterations, growth: true, relation: <, bound: 1.5", runs, rival=False
    )
    assert found.ruling == ruling
    assert words in found.trials[0].measured[0]


@pytest.mark.parametrize(
    ("test", "ends", "ruling"),
    [
        ("quantity: wrong, relation: '>', bound: 0", [1, "wrong_solution"], "holds"),
        ("quantity: wrong, relation: '>', bound: 0", [1, "diverged"], "not shown"),
        ("quantity: wrong, relation: '=', bound: 0", [1, "wrong_solution"], "does not hold"),
        ("quantity: solved, relation: '>=', bound: 2", [1, "wrong_solution"], "does not hold"),
        ("quantity: iterations, relation: '=', bound: 5", [5], "holds"),
        ("quantity: iterations, relation: '=', bound: 5", [4], "does not hold"),
    ],
)
def test_a_claim_about_one_method(put_to_test, test, ends, ruling):
    assert put_to_test(test, records(ends, []), rival=False).ruling == ruling


@pytest.mark.parametrize(
    ("others", "ruling"), [(1, "holds"), (2.9, "not shown"), (9, "does not hold")]
)
def test_a_share_of_the_time_must_stand_out_from_the_noise(put_to_test, others, ruling):
    phases = {"analysis": 1, "factorization": 1, "solve": 1, "jacobian": others}
    runs = [altered(run, phases=phases) for run in records([1], [])]
    test = "quantity: inversion_share, relation: '>', bound: 0.5"
    assert put_to_test(test, runs, rival=False).ruling == ruling


def test_no_linear_solver_is_left_out_of_a_verdict(put_to_test):
    def runs(seconds):
        first, second = records([0.5], [1])
        return [
            first,
            altered(records([seconds], [])[0], method="A", method_label="Lazy A"),
            second,
        ]

    found = put_to_test("quantity: time, relation: <", runs(2), runs(0.5))
    assert found.verdict.startswith("It holds for A against B on our kernel and on KLU.")


def test_the_sign_test_is_two_sided():
    found = [sign_test(*result) for result in ((0, 6), (6, 0), (3, 3), (0, 0))]
    assert found == pytest.approx([2 / 2**6, 2 / 2**6, 1, 1])


def test_a_test_on_selected_problems_is_circular(put_to_test):
    picked = [altered(record, case="picked") for record in records([1] * 9, ["diverged"] * 9)]
    found = put_to_test("quantity: solved, relation: '>'", picked)
    assert found.verdict == "It is untested."
    assert "circular" in found.trials[0].measured[0]


def test_a_verdict_names_the_linear_solvers_on_which_it_differs(put_to_test):
    found = put_to_test("quantity: time, relation: <", records([0.5], [1]), records([0.97], [1]))
    assert found.ruling == "holds in part"
    assert found.verdict == "It holds on our kernel. It is not shown on KLU."


def test_one_problem_that_was_timed_once_decides_nothing(put_to_test):
    once = [altered(record, samples=[record.cost.time_s]) for record in records([3], [1])]
    assert put_to_test("quantity: time, relation: <", once).ruling == "not shown"


def test_a_verdict_names_the_variants_for_which_it_differs(put_to_test):
    first, second = records([3], [4])
    variant = altered(first, method="A", method_label="Lazy A", iterations=5)
    found = put_to_test("quantity: iterations, relation: <", [first, variant, second])
    assert found.verdict == "It holds for A against B. It does not hold for Lazy A against B."


def test_scattered_timings_decide_nothing_and_the_verdict_says_so(put_to_test):
    runs = records([1.3, 1.6], [1, 1])
    runs[0] = altered(runs[0], samples=[0.7, 1.3, 2.5])
    (trial,) = put_to_test("quantity: time, relation: <", runs).trials
    assert trial.ruling == "not shown"
    assert "too scattered" in trial.measured[0]


@pytest.mark.parametrize(
    "variants",
    [
        "starts: [flat, flat-zero, stored], q_limits: [false, true]",
        "tolerances: [1e-4, 1e-5, 1e-6, 1e-7, 1e-8, 1e-9]",
    ],
)
def test_six_variants_of_one_problem_are_not_six_problems(put_to_test, run_spec, variants):
    methods = "[{name: nr, label: A}, {name: gs, label: B}]"
    run = run_spec(f"{{cases: case30, methods: {methods}, max_iterations: 30, {variants}}}")
    found = put_to_test("quantity: solved, relation: '>'", list(Store.open(run.path).records()))
    assert found.ruling == "not shown"
    assert all(words.startswith("Of 1 problem, A solves 1") for words in found.trials[0].measured)


def test_draws_under_limits_that_never_bind_are_counted_once(put_to_test, run_spec):
    run = run_spec(
        "{cases: case30, methods: [{name: nr, label: A}, {name: gs, label: B}], max_iterations: 30,"
        " starts: {perturbed: {sigma: 0.01, draws: 4}}, q_limits: [false, true]}"
    )
    found = put_to_test("quantity: solved, relation: '>'", list(Store.open(run.path).records()))
    assert found.trials[0].measured == ["Of 4 problems, A solves 4 and B 0 (p = 0.12)."]
