"""The methods that reviewers ask for, against MATPOWER's counts and Newton's voltages."""

import ast
import csv

import numpy as np
import pytest
from conftest import DATA, INPUTS, ROOT, scaled, voltages

import pfbench

AS_IN_MATPOWER = {
    "NR-IP": {"method": "nr_current", "coordinates": "polar"},
    "NR-IC": {"method": "nr_current", "coordinates": "rectangular"},
    "ZG": {"method": "zbus"},
    "PQSUM": {"method": "bfsw", "summing": "power"},
    "ISUM": {"method": "bfsw", "summing": "current"},
    "YSUM": {"method": "bfsw", "summing": "admittance"},
}
GENERAL = ["chain", "nr_line_search", "nr_capped", "dogleg", "lm_adaptive", "nr_current", "helm"]


def test_counts_are_within_one_of_matpowers():
    with (DATA / "matpower_methods.csv").open() as file:
        rows = list(csv.DictReader(file))
    for row in rows:
        ours = pfbench.solve(
            row["case"], start="flat", max_iterations=100, **AS_IN_MATPOWER[row["alg"]]
        )
        if row["iterations"].isdigit():
            assert ours.converged, row
            assert abs(ours.iterations - int(row["iterations"])) <= 1, row
        else:
            assert not ours.converged, row
            assert (ours.status == "not_applicable") == (row["iterations"] == "not_applicable")
    assert len(rows) == 66


def assert_agrees_with_newton(case, q_limits=False, **options):
    ours, newton = (
        pfbench.solve(case, start="flat", q_limits=q_limits, **given) for given in (options, {})
    )
    assert ours.converged, ours.detail
    np.testing.assert_allclose(voltages(ours), voltages(newton), atol=1e-6)
    return ours


@pytest.mark.parametrize("method", GENERAL)
@pytest.mark.parametrize("case", ["case14", "case118", "case300", "case89pegase", "case16ci"])
def test_newtons_voltages_on_grids_with_taps_shifts_and_several_slacks(method, case):
    assert_agrees_with_newton(case, method=method)


@pytest.mark.parametrize("method", [*GENERAL, "zbus"])
def test_each_method_agrees_with_newton_under_q_limits(method):
    assert_agrees_with_newton("case_ieee30", {"slack": "free"}, method=method)


@pytest.mark.parametrize("summing", ["current", "power", "admittance"])
@pytest.mark.parametrize("case", ["case4_dist", "case18", "case70da", "case533mt_hi"])
def test_sweeps_with_pv_buses_shunts_and_several_feeders(summing, case):
    assert_agrees_with_newton(case, method="bfsw", summing=summing)


def test_bfsw_says_why_it_declines_a_meshed_or_phase_shifted_network():
    assert "meshed" in pfbench.solve("case14", "bfsw").detail
    assert "phase-shifting" in pfbench.solve(INPUTS / "half_turn.m", "bfsw").detail


def test_helm_has_one_factorisation_and_ignores_its_start():
    flat, stored = (pfbench.solve("case1354pegase", "helm", start=s) for s in ("flat", "stored"))
    assert (flat.converged, flat.factorizations) == (True, 1)
    assert flat.history[1:] == pytest.approx(stored.history[1:], rel=1e-3, abs=1e-8)


def test_a_chain_counts_both_methods_and_solves_what_newton_cannot():
    chained, opening = (pfbench.solve("case1888rte", m, start="flat") for m in ("chain", "fdxb"))
    assert (chained.converged, chained.factorizations) == (True, chained.iterations)
    assert chained.history[:3] == opening.history[:3]
    with pytest.raises(pfbench.InputError, match="runs its own loop"):
        pfbench.solve("case9", "chain", then="pypower")


def test_capped_steps_stay_within_their_caps_and_trust_regions_minimise_the_mismatch():
    ppc = scaled("case14", 3.9)
    trace = pfbench.solve(ppc, "nr_capped", start="flat", trace=True).trace
    assert max(trace["max_dva"][1:]) == pytest.approx(np.deg2rad(10))
    assert max(trace["max_dvm"][1:]) <= 0.1 + 1e-12
    for method in "dogleg", "lm_adaptive":  # with no solution, they settle at a least mismatch
        assert pfbench.solve("case11_ill", method, start="flat").mismatch < 1e-3


@pytest.mark.parametrize(
    "module", ["safeguarded", "trust_region", "current_injection", "zbus", "sweep", "helm"]
)
def test_the_baseline_methods_use_only_the_public_members_of_eq(module):
    tree = ast.parse((ROOT / "pfbench" / "methods" / f"{module}.py").read_text(encoding="utf-8"))
    used = {
        node.attr
        for node in ast.walk(tree)
        if isinstance(node, ast.Attribute) and getattr(node.value, "id", "") == "eq"
    }
    documented = (ROOT / "docs" / "plugins.md").read_text(encoding="utf-8")
    assert used
    assert [name for name in used if f"`{name}" not in documented] == []
