"""What other tools add to MATPOWER's format. The voltages are from pandapower 3.5.6's runpp."""

import numpy as np
import pytest
from conftest import cli
from format_helpers import FIVE, SAMPLES, assert_refused, edited

import pfbench

SWITCH = (SAMPLES / "extra_switch.m").read_text(encoding="utf-8")


def left_out(ppc):
    """Return what is left out of a case, and check that the rest reads back as it is."""
    case = pfbench.load_case(ppc, simplify=True)
    assert pfbench.load_case(case.to_ppc()).digest() == case.digest() == FIVE.digest()
    return [note.removeprefix("left out: ") for note in case.notes]


@pytest.mark.parametrize(
    ("name", "bus", "vm"), [("extra_switch.m", 4, 1.010402), ("extra_storage.m", 5, 0.9992177)]
)
def test_powermodels_tables_count_once(name, bus, vm):
    case = pfbench.load_case(SAMPLES / name)
    assert cli("convert", SAMPLES / name, "a.m").exit_code == 0
    assert pfbench.solve(case).vm[bus - 1] == pytest.approx(vm, abs=1e-6)
    for source in case.to_ppc(), "a.m":
        assert pfbench.load_case(source).digest() == case.digest()


def test_open_switches_and_storage_out_of_service_do_nothing():
    switches = [[1, 5, 0, 0, 0, 0, 1], [2, 5, 0, 0, 1, 0, 0]]
    ppc = FIVE.to_ppc() | {"switch": switches, "storage": [[2, 50, 9, *[0] * 14]]}
    np.testing.assert_allclose(pfbench.solve(ppc).voltages, pfbench.solve(FIVE).voltages)


def test_generators_that_a_switch_ties_hold_the_slacks_set_point(write):
    solution = pfbench.solve(write("a.m", edited(SWITCH, "1\t5\t0\t0\t1", "3\t1\t0\t0\t1")))
    assert solution.status == "converged"
    assert solution.vm[:3] == pytest.approx([1.03, 1.02, 1.03])


def test_a_faulty_switch_is_named(write):
    text = edited(SWITCH, "1\t5\t0\t0\t1", "1\t9\t0\t0\t1")
    assert_refused(write("a.m", text), "line 26: switch row 1: bus 9 is not in the bus table")
    assert_refused(write("a.m", SWITCH + "mpc.switch = mine(2);"), "line 28")


def test_a_fubm_control_is_refused_by_its_column():
    assert_refused(SAMPLES / "fubm_columns.m", "branch row 2: FUBM's column VT_SET")
    assert cli("convert", SAMPLES / "fubm_columns.m", "a.m", "--simplify").exit_code == 0
    assert pfbench.solve("a.m").status == "converged"


@pytest.mark.parametrize(
    ("columns", "names"),
    [({}, []), ({32: 50}, ["PF", "PT"]), ({24: 1.1}, ["QF", "QT"]), ({28: 0.9}, ["K2"])],
)
def test_flows_are_fubms_set_points_only_where_a_control_can_move(columns, names):
    ppc = FIVE.to_ppc()
    idle = [9, 3, -8, -2, 1, 1, 1, 1, 0, 0, 1, 1, 0, 0, 1, 0, 0, -360, 360, 0, 0, 0, 0, 0]
    ppc["branch"] = np.column_stack([ppc["branch"], np.tile(idle, (5, 1))])
    for column, value in columns.items():
        ppc["branch"][3:, column - 1] = value
    assert left_out(ppc) == [f"branch row 4: FUBM's column {name} (and 1 more)" for name in names]


def test_the_results_of_an_opf_are_no_extension():
    ppc = FIVE.to_ppc() | {"internal": {}, "f": 1.0}
    for table, more in ("bus", 5), ("branch", 8):
        ppc[table] = np.pad(ppc[table], ((0, 0), (0, more)), constant_values=0.5)
    assert left_out(ppc) == []


@pytest.mark.parametrize(
    ("fields", "expected"),
    [
        ({"convdc": np.eye(3, 34, 20)}, ["convdc row 2: a converter"]),
        ({"convdc": 1 - np.eye(1, 34, 21), "svc": [], "storage": np.ones((1, 14))}, []),
        ({"bus3p": np.ones((4, 9))}, ["bus3p row 1: a three-phase bus (and 3 more)"]),
        ({"switch": [[1, 2, 1]]}, ["switch: a table of 3 columns, where PowerModels' has 7"]),
    ],
    ids=range(4),
)
def test_other_equipment_is_left_out_if_it_is_in_service(fields, expected):
    assert left_out(FIVE.to_ppc() | fields) == expected
