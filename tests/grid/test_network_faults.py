"""Networks with something wrong: each gives the right answer with a note, or a named cause."""

import numpy as np
import pytest

import pfbench

CASE9 = pfbench.load_case("case9")


def changed(*edits):
    """case9, with each `(table, row, column, value)` set. Rows and columns count from 0."""
    ppc = CASE9.to_ppc()
    del ppc["gencost"]
    for table, row, column, value in edits:
        ppc[table][row, column] = value
    return ppc


def assert_solves_like(ppc, twin, note=None, **options):
    ours, theirs = (pfbench.solve(case, tol=1e-11, **options) for case in (ppc, twin))
    assert ours.converged
    np.testing.assert_array_equal(ours.bus_ids, theirs.bus_ids)
    np.testing.assert_allclose([ours.vm, ours.va_deg], [theirs.vm, theirs.va_deg], atol=1e-8)
    assert [note in found for found in ours.notes] == ([True] if note else [])
    return ours


def test_without_a_slack_the_first_pv_bus_takes_over():
    assert_solves_like(changed(("bus", 0, 1, 2)), CASE9, "bus 1 takes over as slack")


def test_a_slack_with_no_generator_hands_over():
    twin = changed(("gen", 0, 7, 0), ("bus", 0, 1, 1), ("bus", 1, 1, 3))
    assert_solves_like(changed(("gen", 0, 7, 0)), twin, "bus 2 takes over as slack")


def test_an_island_with_a_generator_gets_its_own_slack():
    cut = ("branch", [2, 4], 10, 0)
    assert_solves_like(changed(cut), changed(cut, ("bus", 2, 1, 3)), "bus 3 takes over as slack")


def test_an_unconnected_bus_without_load_is_left_out():
    ppc = changed()
    ppc["bus"] = np.vstack([ppc["bus"], [77, *ppc["bus"][3, 1:]]])
    assert_solves_like(ppc, CASE9, "no path to a generator: bus 77")


@pytest.mark.parametrize("column", [7, 9], ids=["voltage", "baseKV"])
def test_zeros_that_stand_for_unknown_change_nothing(column):
    assert_solves_like(changed(("bus", slice(None), column, 0)), CASE9)


@pytest.mark.parametrize(
    ("edit", "words"),
    [
        (("branch", [1, 2], 10, 0), "the island of bus 5 has load or generation, but no slack"),
        (("gen", slice(None), 7, 0), "no slack or PV bus has a generator in service"),
        (("branch", 0, 3, 0), "branch row 1: the branch from bus 1 to bus 4 has zero impedance"),
        (("bus", 8, 0, 8), "bus row 9: bus number 8 is used twice"),
        (("branch", 2, 1, 99), "branch row 3: bus 99 is not in the bus table"),
        (("gen", 1, 0, 99), "gen row 2: bus 99 is not in the bus table"),
        (("branch", 2, 3, np.nan), "branch row 3: x is nan"),
        (("gen", 1, 5, 0), "must be positive at bus 2"),
    ],
)
def test_a_network_that_cannot_be_solved_is_refused(edit, words):
    with pytest.raises(pfbench.InputError, match=words):
        pfbench.solve(changed(edit))


@pytest.mark.parametrize("method", ["fdbx", "fdxb", "dc"])
def test_zero_reactance_is_named_by_methods_that_divide_by_it(method):
    ppc = changed(("branch", 1, 3, 0))
    solution = pfbench.solve(ppc, method)
    assert solution.status == "not_applicable"
    assert "branch 2 (bus 4 to 5) has zero reactance" in solution.detail
    assert pfbench.solve(ppc).converged


def with_bus_2_shared(column, values):
    ppc = changed(("gen", 1, 1, 163 / 2))
    ppc["gen"] = ppc["gen"][[0, 1, 2, 1]]
    ppc["gen"][[1, 3], column] = values
    return ppc


def test_the_last_set_point_on_a_bus_holds():
    ppc, twin = with_bus_2_shared(5, [1.0, 1.03]), changed(("gen", 1, 5, 1.03))
    assert assert_solves_like(ppc, twin, "set-points at bus 2").vm[1] == pytest.approx(1.03)


def test_q_limits_are_summed_at_a_shared_bus():
    """Unlimited, bus 2 gives 6.65 MVAr."""
    assert_solves_like(with_bus_2_shared(3, [2, 5]), CASE9, q_limits=True)
    held_at_the_sum = changed(("bus", 1, 1, 1), ("gen", 1, 2, 5))
    assert_solves_like(with_bus_2_shared(3, [2, 3]), held_at_the_sum, q_limits=True)


def test_matpowers_dc_lines_are_said_to_be_ignored():
    ppc = changed() | {"dcline": [4, 7, 1, 50, 49]}
    assert_solves_like(ppc, CASE9, "DC lines are ignored (1 in the file)")
