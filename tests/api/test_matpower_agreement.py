"""All 78 cases against MATPOWER 8.1's own results."""

import csv
import math

import numpy as np
import pytest
from conftest import DATA, ROOT, generator_faults

import pfbench
from pfbench.formats.locate import named_cases
from pfbench.spec.suites import suites

with (DATA / "matpower_reference.csv").open() as file:
    REFERENCE = {row["case"]: row for row in csv.DictReader(file)}

# MATPOWER's two cores disagree on these under Q limits; see docs/cases.md.
CORES_DISAGREE = {"case6470rte", "case_ACTIVSg10k", "case_SyntheticUSA"}
# From MATPOWER 8.1 with exp.use_legacy_core = 1.
LEGACY_CORE_LOSS_MW = {"case_SyntheticUSA": 22736.608233}


def test_every_case_has_a_name_and_a_reference():
    own = {path.stem for pattern in ("cases/*.m", "papers/*/*.m") for path in ROOT.glob(pattern)}
    assert len(REFERENCE) == 78
    assert set(suites()["matpower"]) == set(REFERENCE)
    assert set(named_cases()) == set(REFERENCE) | own


@pytest.mark.parametrize("name", REFERENCE)
def test_case_agrees_with_matpower(name):
    expected = REFERENCE[name]
    case = pfbench.load_case(name)
    sizes = [len(case.buses), len(case.branches), len(case.generators)]
    assert sizes == [int(expected[key]) for key in ("buses", "branches", "gens")]
    assert case.buses.pd.sum() == pytest.approx(float(expected["load_mw"]), rel=1e-12)
    assert case.buses.qd.sum() == pytest.approx(float(expected["load_mvar"]), rel=1e-12)

    for start in ("flat", "stored"):
        solution = pfbench.solve(case, start=start, max_iterations=12)
        iterations = "fail" if solution.loss_mw is None else str(solution.iterations)
        assert iterations == expected[f"nr_iterations_{start}_1e-8"]

    tol = 1e-8
    if iterations == "fail":  # case16am, where rounding keeps the mismatch above 1e-8
        solution = pfbench.solve(case, tol=(tol := 1e-7))
    assert solution.converged
    assert solution.loss_mw == pytest.approx(float(expected["loss_mw"]), abs=1e-5)
    assert solution.vm.min() == pytest.approx(float(expected["vm_min"]), abs=1e-7)
    assert solution.vm.max() == pytest.approx(float(expected["vm_max"]), abs=1e-7)

    if name != "case_ACTIVSg70k":  # it is slow, and is an island of case_SyntheticUSA too
        robust = pfbench.solve(case, "robust", start="flat", tol=tol)
        assert (robust.status, robust.work < 20) == ("converged", True)
        assert robust.loss_mw == pytest.approx(float(expected["loss_mw"]), abs=1e-3)
        released = pfbench.solve(case, tol=tol, q_limits={"release": True, "slack": "free"})
        assert released.converged
        assert [len(faults) for faults in generator_faults(case, released)] == [0, 0]

    limited = pfbench.solve(case, tol=tol, q_limits=True, max_iterations=12)
    if name in LEGACY_CORE_LOSS_MW:
        assert limited.loss_mw == pytest.approx(LEGACY_CORE_LOSS_MW[name], abs=1e-5)
    if name in CORES_DISAGREE:
        return
    assert limited.converged != math.isnan(float(expected["loss_mw_qlim"]))
    if limited.converged:
        assert limited.loss_mw == pytest.approx(float(expected["loss_mw_qlim"]), abs=1e-5)
        assert np.min(limited.vm) == pytest.approx(float(expected["vm_min_qlim"]), abs=1e-7)
