"""The index's options against brute force, and series-only outages against PYPOWER."""

import numpy as np
import pytest
from conftest import cli, plain_ppc
from pypower_outages import numbers, resolved, with_ratings, without

import pfbench
from pfbench.contingency.check import check_contingencies
from pfbench.spec.method_entry import MethodEntry

OUTAGES = [1, 11, 36, "G2", (10, 28), (7, "G4"), ("G3", "G5")]
WEIGHTS = {1: 0, 10: 3.5, 29: 2}


def shifted_case():
    ppc = plain_ppc("case30")
    ppc["branch"][10, 8:10] = 0.95, 4  # a tap and a phase shift
    ppc["branch"][4, 5] = 0  # no rating
    ppc["branch"][19, 10] = 0  # out of service, so that rows and positions differ
    return ppc


def index_of(ppc, exponent, weights):
    ratings = ppc["branch"][:, 5]
    if weights == "rating":
        factors = ratings / ratings[(ratings > 0) & (ppc["branch"][:, 10] > 0)].mean()
    else:
        factors = np.array([(weights or {}).get(k + 1, 1) for k in range(len(ratings))])
    return lambda changed: factors @ resolved(changed, "dc").loading ** exponent


@pytest.mark.parametrize(("exponent", "weights"), [(2, WEIGHTS), (3, None), (8, "rating")])
def test_the_exact_change_of_the_index_equals_brute_force(exponent, weights):
    index = index_of(ppc := shifted_case(), exponent, weights)
    report = check_contingencies(ppc, "dc", outages=OUTAGES, exponent=exponent, weights=weights)
    base = index(ppc)
    for row in report.contingencies:
        assert row["delta_pi"] == pytest.approx(index(without(ppc, row)) - base, abs=1e-10), row


@pytest.mark.parametrize(("exponent", "weights"), [(2, None), (5, WEIGHTS)])
def test_the_first_order_change_equals_finite_differences(exponent, weights):
    index, step = index_of(ppc := shifted_case(), exponent, weights), 1e-5

    def partly_without(row, share):
        changed = without(ppc, {"branch": None})
        changed["branch"][numbers(row["branch"]), 3] /= 1 - share
        changed["gen"][numbers(row["generator"]), 1] *= 1 - share
        return index(changed)

    report = check_contingencies(
        ppc, outages=OUTAGES, ranking="first-order", exponent=exponent, weights=weights
    )
    for row in report.contingencies:
        slope = (partly_without(row, step) - partly_without(row, -step)) / (2 * step)
        assert row["delta_pi"] == pytest.approx(slope, rel=1e-5, abs=1e-8), row


def with_charging_left(ppc, row):
    """The case without the row's branches, but with their charging as bus shunts."""
    changed = without(ppc, row)
    for start, end, charging, tap in ppc["branch"][numbers(row["branch"])][:, [0, 1, 4, 8]]:
        for bus, ratio in (start, tap or 1), (end, 1):
            changed["bus"][ppc["bus"][:, 0] == bus, 5] += ppc["baseMVA"] * charging / 2 / ratio**2
    return changed


def test_series_only_outages_leave_the_charging_in_place():
    ppc = with_ratings("case57")
    ppc["branch"][65, 4] = 0.3  # a transformer with charging
    outages = [15, 66, (3, 18), (8, "G5")]
    exact, series = (
        sorted(
            check_contingencies(ppc, outages=outages, series_only=choice).contingencies,
            key=lambda row: row["contingency"],
        )
        for choice in (False, True)
    )
    for whole, row in zip(exact, series, strict=True):
        expected = resolved(with_charging_left(ppc, row), "ac")
        assert row["vm_min"] == pytest.approx(expected.vm.min(), abs=1e-7)
        assert row["max_loading_pct"] == pytest.approx(100 * expected.loading.max(), abs=1e-4)
        assert row["vm_min"] != pytest.approx(whole["vm_min"], abs=1e-6)
        assert row["solved_by"] == "compensation"


def overloading(**options):
    rows = check_contingencies("case39", **options).contingencies
    return {(row["branch"], row.get("generator")) for row in rows if row["new_overloads"]}


def test_the_study_takes_the_options_and_counts_what_they_miss(run_spec):
    pairs = {"model": "dc", "generators": True, "depth": 2}
    screened = {"screen": 2, "ranking": "first-order", "exponent": 4, "weights": {3: 0, 27: 9}}
    methods = [{"name": "n1", **options} for options in (pairs, screened, {"series_only": True})]
    table = "{show: [overloading, missed, false_alarms, voltage_error], columns: [tolerance]}"
    run = run_spec(f"{{cases: case39, methods: {methods}, tables: [{table}]}}")
    lines = pfbench.load_results(run.path).tables("csv").splitlines()[1:4]
    of_pairs, of_screen, of_series = (line.split(",")[-4:] for line in lines)
    exact, found, series = overloading(), overloading(**screened), overloading(series_only=True)
    assert of_pairs[:2] == [str(len(overloading(**pairs))), "0"]
    assert of_screen[:2] == [str(len(found)), str(len(exact - found))]
    assert of_series[:3] == [str(len(s)) for s in (series, exact - series, series - exact)]
    assert found < exact

    ppc, row = plain_ppc("case39"), {"branch": 17}  # of all its outages, this errs most
    error = resolved(with_charging_left(ppc, row), "ac").vm - resolved(without(ppc, row), "ac").vm
    assert float(of_series[3]) == pytest.approx(abs(error).max(), rel=0.005)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("case9 --exponent 1", "a whole number from 2 to 64"),
        ("case9 --weights 10=2", "the last branch is 9"),
        ("case9 --weights 1=-2", "0 or more"),
        ("case9 --weights 1=1e308", "the weight of branch 1"),
        ("case9 --weights 1=2 --weights 1=3", "more than one weight"),
        ("case9 --weights 1", "neither 'rating' nor branches with weights"),
        ("case9 --series-only --model dc", "for the AC model"),
        ("case57 --ranking first-order", "no ratings"),
    ],
)
def test_an_option_that_cannot_be_used_is_refused_with_its_cause(arguments, cause):
    result = cli("contingency", *arguments.split())
    assert (result.exit_code, cause in result.stderr) == (2, True), result.stderr


def test_repeated_weights_add_up_and_the_text_shows_the_index():
    def printed(*arguments):
        return cli("contingency", "case9", "--model", "dc", *arguments).stdout

    together = printed("--weights", "3=2,2=3")
    assert together == printed("--weights", "3=2", "--weights", "2=3")
    assert together != printed("--weights", "2=3")
    assert ("index change" in together, "index change" in printed()) == (True, False)
    assert printed("--outage", "3 & G2") == printed("--outage", "+3,G2") != ""


def test_a_sweep_tells_compensation_from_the_default():
    entry = MethodEntry.model_validate(
        {"name": "n1", "sweep": {"update": ["fastest", "compensation"]}}
    )
    assert [each.shown_as for each in entry.variants()] == [
        "N-1 (update=fastest)",
        "N-1 (update=compensation)",
    ]
