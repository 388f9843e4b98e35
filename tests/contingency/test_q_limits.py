"""Contingencies under Q limits, against `solve` of each changed case."""

import csv
import io
from dataclasses import replace

import numpy as np
import pytest
from conftest import cli

import pfbench
from pfbench.contingency import check
from pfbench.contingency.check import check_contingencies
from pfbench.driver.q_limits import QRule, own_q_rule
from pfbench.grid import model_fields

RELEASE = QRule(slack=False, release=True)


def assert_as_solve(case, row, rule):
    branches, units = case.branches.status.copy(), case.generators.status.copy()
    for status, numbers in (branches, row["branch"]), (units, row.get("generator")):
        status[[int(k) - 1 for k in str(numbers or "").split(" & ") if k]] = 0
    changed = replace(
        case,
        branches=replace(case.branches, status=branches),
        generators=replace(case.generators, status=units),
    )
    slack = "limited" if rule.slack else "free"
    solved = pfbench.solve(changed, q_limits={"slack": slack, "release": rule.release})
    assert solved.converged == (row["status"] != "diverged")
    if not solved.converged:
        return
    loading = max(branch["loading_pct"] or 0 for branch in solved.branches)
    assert (row["vm_min"], row["vm_max"], row["max_loading_pct"]) == pytest.approx(
        (solved.vm.min(), solved.vm.max(), loading), rel=1e-6
    )


def tight(name, **reading):
    """Narrow the ranges of Q, so that most outages take some generators to a limit."""
    units = (case := pfbench.load_case(name, **reading)).generators
    return replace(case, generators=replace(units, qmax=0.6 * units.qmax, qmin=0.6 * units.qmin))


@pytest.mark.parametrize(
    ("rule", "way"),
    [(QRule(), "lanes"), (RELEASE, "lanes"), (RELEASE, "singly"), (RELEASE, "terms")],
    ids=str,
)
def test_branches_generators_and_pairs_end_as_solve_does(rule, way, monkeypatch):
    monkeypatch.setattr(check, "_SMALL_STUDY", 0 if way == "lanes" else np.inf)
    case = tight("case24_ieee_rts", shared_slack=way == "terms")  # several units share each bus
    outages = [3, 7, 23, "G3", "G9", "G15", "G23", "G24", (4, 28), (7, "G16"), ("G9", "G10")]
    limited, free = (check_contingencies(case, outages=outages, q_limits=q) for q in (rule, False))
    for row in limited.base, *limited.contingencies:
        assert_as_solve(case, row, rule)
    solved = [row for row in limited.contingencies if row["status"] != "diverged"]
    assert {row["solved_by"] for row in solved} == {"newton"}
    without = {row["contingency"]: row["vm_min"] for row in free.contingencies}
    assert sum(abs(r["vm_min"] - without[r["contingency"]]) > 1e-4 for r in solved) > 3


def test_an_outage_that_only_the_limits_make_unsolvable_diverges():
    found = (check_contingencies("case14", outages=[1], q_limits=q).totals for q in (False, True))
    assert list(found) == [{"violation": 1}, {"diverged": 1}]


def test_new_lines_and_series_only_agree_with_no_limits_where_none_binds():
    units = (case := pfbench.load_case("case9")).generators
    wide = replace(case, generators=replace(units, qmax=9 * units.qmax, qmin=9 * units.qmin))
    for how in {"additions": [(5, 9, 0.01, 0.1, 0.1, 50)]}, {"outages": [3], "series_only": True}:
        limited, free = (check_contingencies(wide, q_limits=q, **how) for q in (True, False))
        for key in "vm_min", "vm_max", "max_loading_pct":
            assert limited.contingencies[0][key] == pytest.approx(free.contingencies[0][key])


def test_the_command_follows_the_files_rule_unless_told_otherwise(monkeypatch):
    case = tight("case24_ieee_rts")
    ruled = replace(case, other_fields={**case.other_fields, model_fields.ENFORCE: np.ones((1, 1))})
    monkeypatch.setattr("pfbench.formats.load.load_case", lambda *_, **__: ruled)

    def row(*flags):
        done = cli("contingency", "case", "--outage", "7", "--format", "csv", *flags)
        assert "Q limits" not in done.stderr
        (found,) = csv.DictReader(io.StringIO(done.stdout))
        return found | {key: float(found[key]) for key in ("vm_min", "vm_max", "max_loading_pct")}

    assert_as_solve(case, row(), own_q_rule(ruled))
    assert_as_solve(case, row("--q-limits"), QRule())
    assert_as_solve(case, row("--release", "--free-slack"), RELEASE)
    free = check_contingencies(case, outages=[7]).contingencies[0]
    assert row("--no-q-limits")["vm_min"] == free["vm_min"] != row()["vm_min"]


@pytest.mark.parametrize(
    ("flags", "message"),
    [(["--model", "dc", "--q-limits"], "AC model"), (["--no-q-limits", "--release"], "do not go")],
)
def test_flags_that_contradict_are_refused(flags, message):
    done = cli("contingency", "case9", *flags)
    assert done.exit_code == 2
    assert message in done.stderr
