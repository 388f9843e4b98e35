"""The note on an answer that is far from the solved state in its file."""

import numpy as np
import pytest
from conftest import INPUTS, cli, plain_ppc, small_case

import pfbench

RELEASE = {"release": True, "slack": "free"}


def saved(name, **options):
    """A case with its solution stored to the digits that PSS/E writes."""
    ppc, solution = plain_ppc(name), pfbench.solve(name, **options)
    ppc["bus"][:, 7], ppc["bus"][:, 8] = solution.vm.round(5), solution.va_deg.round(4)
    return ppc


def note(*arguments, **options):
    return "".join(
        n for n in pfbench.solve(*arguments, **options).notes if "solved state, but" in n
    )


def test_the_note_names_the_flags_that_reproduce_the_file():
    printed = cli("solve", INPUTS / "solved_at_q_limit.raw", "--no-q-limits").stderr
    assert "up to 0.0508 p.u. (at bus 2)" in printed
    assert "at a Q limit, at bus 2; leave out the flags for Q limits to" in printed
    assert cli("solve", INPUTS / "solved_at_q_limit.raw").stderr == ""


def test_a_file_solved_without_limits_or_without_release_is_told_apart():
    assert note(saved("case118"), q_limits=RELEASE).endswith("for Q limits to reproduce it")
    one_way = saved("case2383wp", q_limits={"slack": "free"})
    assert note(one_way).endswith("solve with --q-limits --free-slack to reproduce it")


def test_an_edit_after_the_solve_is_located():
    (ppc := saved("case30"))["bus"][6, 2:4] += 20, 5
    assert "does not balance at bus 7 (by 20.0 MW and 5.0 MVAr at bus 7)" in note(ppc)
    ppc["bus"][6, 2] += 2000
    assert "but no operating solution was found: the stored state does not balance" in note(ppc)
    (ppc := saved("case30"))["gen"][1, 5] += 0.01
    assert "not the generator's set-point at bus 2, and no Q limit explains that" in note(ppc)


@pytest.mark.parametrize(
    "options",
    [{"tol": 0.5, "start": "flat"}, {"max_iterations": 1, "start": "flat"}, {"method": "dc"}],
)
def test_a_rough_answer_is_not_blamed_on_the_file(options):
    assert not note(saved("case30"), **options)


def test_voltages_that_are_only_a_start_get_no_note():
    ppc = saved("case30")
    ppc["bus"][:, 7] += np.random.default_rng(0).normal(0, 0.02, 30)
    assert not any(note(case) for case in (ppc, "case9", "case14", "case118"))


def test_a_jumper_that_the_files_tool_merged_is_named():
    ppc = plain_ppc("case9")
    ppc["branch"][3, 3], ppc["baseMVA"] = 1e-9, 2
    ppc["branch"][:, 2:4] /= 50
    ppc["branch"][:, 4] *= 50
    solution = pfbench.solve(ppc, tol=1e-3)
    ppc["bus"][:, 7], ppc["bus"][:, 8] = solution.vm.round(5), solution.va_deg.round(4)
    ppc["branch"][3, 3] = 1e-4
    assert note(ppc).endswith("the small impedance of the jumpers at buses 3, 6 as zero")


def test_a_free_slack_is_not_said_to_be_beyond_its_limits():
    assert "Q limits" not in note("case300", q_limits=RELEASE)


def test_a_state_stored_on_the_lower_branch_is_not_blamed_on_the_rule():
    ppc = small_case([(3, 0, 0), (2, 300, 100)], [(1, 2, 0, 0.1)])
    ppc["gen"][1][3:5] = 0, 0
    # V⁴ − 0.8·V² + 0.1 = 0, and V·sin δ = 0.3
    low = np.sqrt(0.4 - np.sqrt(0.06))
    ppc["bus"][1][7:9] = round(low, 5), round(-np.degrees(np.arcsin(0.3 / low)), 4)
    ppc["gen"][1][5] = ppc["bus"][1][7] + 0.001
    found = note(ppc, q_limits=RELEASE)
    assert found.endswith("but not the operating one")
    assert "another rule" not in found
