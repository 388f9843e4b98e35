"""The short cuts for large lists of outages, against the plain ways that they replace."""

from dataclasses import replace

import numpy as np
import pytest
from conftest import network_of

import pfbench
from pfbench.batch.side_by_side import SideBySide
from pfbench.contingency import ac, check
from pfbench.contingency.check import check_contingencies
from pfbench.contingency.resonance import Unloaded, parities
from pfbench.contingency.topology import splits
from pfbench.equations.linear import unloaded_voltages
from pfbench.equations.operating import negative_pivots
from pfbench.equations.workspace import Workspace
from pfbench.grid.network import build_network
from pfbench.grid.outages import with_outages
from pfbench.methods.newton import NEWTON


def by_name(report, *left_out):
    return {
        row["branch"]: {key: row[key] for key in row if key not in ("worst", *left_out)}
        for row in report.contingencies
    }


@pytest.mark.parametrize("case", ["case89pegase", "case300"])
def test_the_chord_the_lanes_and_single_solves_find_the_same(case, monkeypatch):
    outages = range(1, 200, 2)
    singly = check_contingencies(case, outages=outages)
    monkeypatch.setattr(check, "_SMALL_STUDY", 0)
    lanes = check_contingencies(case, outages=outages)
    monkeypatch.setattr(ac, "FEWEST_BUSES_FOR_CHORD", 0)
    chord = check_contingencies(case, outages=outages)
    assert chord.factorizations < lanes.factorizations < singly.factorizations
    for report, left_out in (lanes, ()), (chord, ("iterations",)):
        expected = by_name(singly, *left_out)
        for name, row in by_name(report, *left_out).items():
            for key, value in expected[name].items():
                assert row[key] == (pytest.approx(value) if isinstance(value, float) else value)


@pytest.mark.parametrize(
    "options", [{}, {"model": "dc"}, {"q_limits": True}, {"screen": 40}], ids=str
)
def test_threads_change_nothing(options, monkeypatch):
    monkeypatch.setattr(check, "_SMALL_STUDY", 0)
    monkeypatch.setattr(ac, "FEWEST_BUSES_FOR_CHORD", 0)
    told = []
    one, three = (
        check_contingencies(
            "case_ACTIVSg200",
            generators=True,
            threads=threads,
            progress=lambda *stage: told.append(stage),
            **options,
        )
        for threads in (1, 3)
    )
    assert list(three.contingencies) == list(one.contingencies)
    assert (three.factorizations, three.notes) == (one.factorizations, one.notes)
    assert told[: len(told) // 2] == told[len(told) // 2 :]


@pytest.mark.parametrize("at_once", [1, 2])
def test_the_unloaded_state_and_its_sign_are_those_of_the_changed_network(at_once):
    case, random = network_of("case89pegase").case, np.random.default_rng(0)
    x = np.where(random.random(len(case.branches)) < 0.1, -1, 1) * case.branches.x
    network = build_network(replace(case, branches=replace(case.branches, x=x)))
    held, workspace = np.angle(pfbench.solve(case).voltages), Workspace(network)
    opened = np.sort(random.permutation(len(network.branches.rows)).reshape(-1, at_once))
    opened = opened[~splits(network, opened)]
    unloaded = Unloaded(network, held, workspace)
    found, signs = np.array([unloaded.after(branches) for branches in opened]), []
    for branches, v in zip(opened, found, strict=True):
        changed = with_outages(network, branches)
        np.testing.assert_allclose(v, unloaded_voltages(changed, held, workspace), atol=1e-8)
        signs.append(negative_pivots(changed, v, workspace) % 2)
    assert set(signs) == {0, 1}
    assert parities(SideBySide(network, workspace, NEWTON), found, opened).tolist() == signs
