"""A RAW file's loads, voltage control and Q limits, and what it holds beyond the model."""

import numpy as np
import pytest
from format_helpers import SAMPLES, assert_refused, assert_same_network, edited

import pfbench

FIXED, SOLVED, LATEST, SHORT = (
    (SAMPLES / f"{name}.raw").read_text(encoding="utf-8")
    for name in ("no_q_range", "no_q_range_solved", "revision36", "short_title")
)
PLAIN = edited(SHORT, "A made-up grid\n", "A made-up grid\n\n")
AT_2, AT_3 = "60.0,-60.0,1.02,0,100,0,1,0,0,1,1,100,", "50.0,-50.0,1.04,0,100,0,1,0,0,1,1,100,"


def before(text, section, records):
    return edited(text, f"0 / END OF {section}", f"{records}\n0 / END OF {section}")


def unit(limit, set_point, regulated, share=100):
    return f"{limit},{-limit},{set_point},{regulated},100,0,1,0,0,1,1,{share},"


def assert_agrees_with_open_load_flow(path, shares=None):
    pypowsybl = pytest.importorskip("pypowsybl")
    network = pypowsybl.network.load(path)
    for bus, share in (shares or {}).items():
        network.create_extensions("coordinatedReactiveControl", generator_id=bus, q_percent=share)
    options = {"useLoadModel": "true", "newtonRaphsonConvEpsPerEq": "1e-10"}
    parameters = pypowsybl.loadflow.Parameters(distributed_slack=False, provider_parameters=options)
    assert pypowsybl.loadflow.run_ac(network, parameters)[0].status.name == "CONVERGED"
    buses, solution = network.get_buses().sort_index(), pfbench.solve(path)
    assert solution.converged
    np.testing.assert_allclose(solution.vm, buses["v_mag"] / 138, atol=1e-7)
    np.testing.assert_allclose(solution.va_deg, buses["v_angle"], atol=1e-5)
    return solution


@pytest.mark.parametrize(
    ("name", "vm"),
    [
        ("no_q_range", 0.9476915),  # pypowsybl 1.17.1 without Q limits
        ("no_q_range_solved", 0.9476915),
        ("revision36", 1.0084392),  # PYPOWER 5.1.21 on the same tables
        ("short_title", 1.0084392),
    ],
)
def test_a_file_gives_its_tools_answer_with_no_flags(name, vm):
    assert pfbench.solve(SAMPLES / f"{name}.raw").vm[4] == pytest.approx(vm, abs=1e-7)


@pytest.mark.parametrize(
    ("at_2", "at_3", "held"),
    [
        (unit(60, 1.02, 0), unit(50, 1.0, 5), True),
        (unit(60, 1.02, 0), unit(10, 1.0, 5), False),
        (unit(60, 1.0, 4, 30), unit(50, 1.0, 4, 70), True),
        (unit(60, 1.0, 4, 30), unit(15, 1.0, 4, 70), True),
        (unit(60, 1.02, 0, 30), unit(50, 1.02, 2, 70), False),
    ],
    ids=["one", "one at its limit", "two", "one of two at its limit", "one is at the bus"],
)
def test_remote_control_agrees_with_open_load_flow(write, at_2, at_3, held):
    shares = {f"B{n}-G1 ": float(text.split(",")[-2]) for n, text in ((2, at_2), (3, at_3))}
    path = write("a.raw", edited(PLAIN, AT_2, at_2, AT_3, at_3))
    assert np.isclose(assert_agrees_with_open_load_flow(path, shares).vm, 1).any() == held


def test_the_machines_of_a_plant_regulate_together_but_for_one_with_no_range(write):
    text = edited(PLAIN, AT_3, unit(5, 1.0, 5))
    text = before(text, "GENERATOR", f"3,'2',10,0,{unit(45, 1.0, 5)}60,0")
    assert assert_agrees_with_open_load_flow(write("a.raw", text)).vm[4] == pytest.approx(1)
    fixed = pfbench.solve(write("b.raw", before(text, "GENERATOR", "3,'3',0,0,4,4,1.1")))
    assert (fixed.vm[4], fixed.generators[-1]["q_mvar"]) == pytest.approx((1, 4))


@pytest.mark.parametrize("regulated", [1, 99])
def test_a_plant_that_names_the_swing_bus_or_none_holds_its_own(write, regulated):
    path = write("a.raw", edited(PLAIN, AT_3, unit(50, 1.04, regulated)))
    assert pfbench.solve(path).vm[2] == pytest.approx(1.04)


def test_a_statcom_regulates_a_remote_bus(write):
    text = before(FIXED, "FACTS", "'S',4,0,1,0,0,0.98,90,0,0.9,1.1,1,0,0.05,100,1,0,0,0,5")
    assert pfbench.solve(write("a.raw", text)).vm[4] == pytest.approx(0.98)


def test_voltage_dependent_loads_agree_with_open_load_flow(write):
    text = edited(FIXED, "70.0,28.0,0,0,0,0", "20,8,30,12,20,0", "55.0,21.0,0,0,0,", "0,9,0,12,55,")
    assert_agrees_with_open_load_flow(write("a.raw", text))


def test_a_load_of_constant_admittance_is_a_shunt_even_if_its_parts_cancel(write):
    load = before(PLAIN, "LOAD", "3,'1',1,1,1,-20,-15,0,0,20,-15")
    shunt = before(before(PLAIN, "LOAD", "3,'1',1,1,1,-20,-15"), "FIXED SHUNT", "3,'1',1,20,-15")
    found, expected = (pfbench.solve(write("a.raw", text)).voltages for text in (load, shunt))
    np.testing.assert_allclose(found, expected, atol=1e-8)


def test_q_limits_bind_unless_the_file_shows_that_its_tool_ignored_them(write):
    limited = assert_agrees_with_open_load_flow(write("a.raw", edited(FIXED, "60.0,-60.0", "6,-6")))
    assert limited.generators[1]["q_mvar"] == pytest.approx(6)
    assert "exceeds them at bus 2" in pfbench.load_case(write("b.raw", SOLVED)).notes[-1]
    changed = pfbench.solve(write("c.raw", edited(SOLVED, "70.0,28.0", "75.0,28.0")))
    assert changed.generators[1]["q_mvar"] == pytest.approx(6)
    told = before(edited(LATEST, "50.0,-50.0", "5,-5"), "SYSTEM-WIDE", "SOLVER, FNSL, VARLIM=-1")
    assert pfbench.solve(write("d.raw", told)).vm[2] == pytest.approx(1.04)


@pytest.mark.parametrize(
    ("threshold", "angle", "x"), [("0.0001", 0, 1e-6), ("0.0", 0, 1e-4), ("0.0001", -1, 1e-4)]
)
def test_a_jumper_that_the_stored_state_merges_has_no_impedance(write, threshold, angle, x):
    text = edited(LATEST, "THRSHZ=0.0001", f"THRSHZ={threshold}", "0.02,0.11", "0,0.0001")
    for bus, stored in (4, -3), (5, -3 + angle):
        head = f"'N{bus}',138.0,1,1,1,1,1.00000,"
        text = edited(text, f"{head}0.0000", f"{head}{stored}")
    assert pfbench.load_case(write("a.raw", text)).branches.x[-1] == x


def test_a_missing_title_line_is_named():
    notes = pfbench.load_case(SAMPLES / "short_title.raw").notes
    assert notes == ("a title line is missing, so line 3 is read as a bus",)


def test_revision_36_names_a_set_of_ratings_for_a_switch(write):
    text = before(LATEST, "SWITCHING DEVICE RATING", "'SET','A breaker',70,80,90")
    text = before(text, "SYSTEM SWITCHING", "3,4,'1',1e-4,'SET',0,1,1,2\n2,5,'1',1e-4,' ',1,1,1,2")
    branches = pfbench.load_case(write("a.raw", text)).branches
    assert (branches.status[5:].tolist(), branches.rate_b[5:].tolist()) == ([0, 1], [80, 0])


def substation(status):
    nodes = "1,'BAR',5,1\n2,'BAY',5,1"
    terminals = "5,1,'B',3,'1 '\n5,1,'B',4,'1 '\n5,2,'L','1 '"
    records = f"1,'S',0,0,0.1\n{nodes}\n0\n1,2,'1','CB',2,{status},1,1e-4\n0\n{terminals}\n0"
    return before(LATEST, "SUBSTATION", records)


def with_droop(status):
    text = before(LATEST, "VOLTAGE DROOP", f"'D',{status},0,0,-50,50,0.99,1.01,0.95,1.05")
    return edited(text, "60.0,0,0,1,1.0", "60.0,0,0,1,1.0,0,1,0,1,0,1,0,1,'D'")


def with_gne(status):
    return before(PLAIN, "GNE", 2 * f"'G','MODEL',1,2,1,0,0\n{status},1,2\n0.5\n")


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (substation(0), "line 56: switches in a substation that split a bus"),
        (with_droop(1), "line 22: a machine's voltage droop control"),
        (with_gne(1), "line 37: a GNE device (and 1 more)"),
        (edited(LATEST, "1,0,1,0,1,1.0\n0 /", "1,1,1,0,1,1.0\n0 /"), "line 28: the bypass"),
        (before(PLAIN, "INDUCTION", "4,'1',1,1,2,1,1,1,1,1,9,138,1,5"), "line 38: the Q of an"),
        (before(PLAIN, "FACTS", "'F',2,5,4"), "line 35: the flow of a FACTS device"),
        (edited(PLAIN, "\nQ", "\n4,'1',1,30\nQ"), "line 39: records after the last section"),
    ],
    ids=range(7),
)
def test_what_would_change_the_flow_is_refused_unless_it_may_be_left_out(write, text, words):
    assert_refused(path := write("a.raw", text), words)
    assert f"left out: {words}" in "\n".join(pfbench.load_case(path, simplify=True).notes)


@pytest.mark.parametrize(
    "text",
    [substation(1), with_droop(0), with_gne(0), edited(PLAIN, "\nQ", "\nProgram ended.")],
    ids=range(4),
)
def test_what_changes_nothing_is_read(write, text):
    assert_same_network(write("a.raw", text), SAMPLES / "revision36.raw")


def test_a_switch_may_be_open_at_equipment_that_is_out_of_service(write):
    text = edited(substation(0), "5,'1 ',1,", "5,'1 ',0,")
    assert pfbench.load_case(write("a.raw", text)).buses.pd[4] == 0
