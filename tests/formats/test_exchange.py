"""PSS/E RAW and IEEE CDF, against MATPOWER's own converters."""

import csv
import re

import numpy as np
import pytest
from conftest import INPUTS, cli
from format_helpers import SAMPLES, assert_refused, assert_same_network, edited, folder_of

import pfbench

MATPOWER_TESTS = folder_of("matpower") / "lib" / "t"
RAW, CDF = ((SAMPLES / name).read_text(encoding="utf-8") for name in ("equipment.raw", "five.cdf"))


TIES = (INPUTS / "bus_tie.raw").read_text(encoding="utf-8")
OLD = (INPUTS / "old_revision.raw").read_text(encoding="utf-8")
REVISION_23 = """0 100.0


1, 3, 0, 0, 0, 0, 1, 1.03, 0, 'NORTH', 132, 1
2, 2, 0, 0, 0, 0, 1, 1.01, 0, 'EAST / A, B', 132, 1
3, 1, 95, 40, 0, 5, 1, 1.0, 0, 'SOUTH', 132, 1
0
1,'1',0,0,200,-200,1.03
2,'1',40,,,,1.01
0
1,-2,'1',0.02,0.08,0.03
1,3,'1',0.03,0.12,0.04,0,0,0,0,0,0,0,0,0.04,1
2,3,'1',0.025,0.1,0.03,0,0,0,1.0,0,0,0,0,0,1
2,77,'1',0.025,0.1,0.03,0,0,0,0,0,0,0,0,0,0
0
0
0
0
3,0,1.1,0.9,0,6.0,1,6.0
0
"""


@pytest.mark.parametrize(
    "path",
    [SAMPLES / "equipment.raw", SAMPLES / "five.cdf", MATPOWER_TESTS / "t_psse_case2.raw"],
    ids=lambda path: path.name,
)
def test_voltages_agree_with_matpowers_converter(path):
    with (SAMPLES / "matpower_converters.csv").open() as file:
        expected = np.array([row[1:] for row in csv.reader(file) if row[0] == path.name], float)
    ppc = pfbench.load_case(path).to_ppc()
    for number, *shares in ppc.pop("voltage_dependent_loads", ()):  # as MATPOWER fixes them
        bus = ppc["bus"][ppc["bus"][:, 0].tolist().index(number)]
        bus[2:4] *= 1 + (bus[7] ** np.array([1, 2]) - 1) @ np.reshape(shares, (2, 2))
    solution = pfbench.solve(ppc, tol=1e-11, q_limits=False)
    found = np.column_stack([solution.bus_ids, solution.vm, solution.va_deg])
    np.testing.assert_allclose(found, expected, rtol=0, atol=1e-9)


@pytest.mark.parametrize(
    "text",
    [
        REVISION_23,
        edited(OLD, ", 30 /", " /"),
        edited(OLD, ", 30 /", " / PSS/E-29.0"),
        edited(OLD, ",", " "),
        edited(OLD, "1,3,'1',0.03", "1,-3,'1',0.03"),
    ],
    ids=range(5),
)
def test_older_layouts_give_the_same_network(write, text):
    assert_same_network(write("old.raw", text), INPUTS / "old_revision.raw")


@pytest.mark.parametrize("stated", [", 35,", ",,"])
def test_revision_35_has_more_fields(write, stated):
    later = edited(TIES, ", 34,", stated, ",0,100.0,0.0,0.25", ",0,0,100.0,0.0,0.25")
    assert_same_network(write("new.raw", "@!IC\n" + later), INPUTS / "bus_tie.raw")


@pytest.mark.parametrize("start", ["stored", "flat"])
def test_buses_with_no_impedance_between_them_are_one(write, start):
    text = edited(
        TIES, "3,5,'1 ',0.0001", "2,5,'1 ',0.0", "5',220,1,1,1,1,1.0,0.0", "5',220,1,1,1,1,0.9,20"
    )
    merged = edited(TIES, "3,5,'1 ',0.0001", "2,5,'1 ',0.1", "5,'1 ',1,1,1,12", "2,'1 ',1,1,1,12")
    found, expected = (pfbench.solve(write("a.raw", t), start=start) for t in (text, merged))
    assert (found.converged, list(found.bus_ids)) == (True, [1, 2, 3, 4, 5])
    np.testing.assert_allclose(found.voltages, expected.voltages, atol=3e-7)


def test_a_cdf_generator_regulates_a_remote_bus_and_has_no_q_limits(write):
    card = next(card for card in CDF.split("\n") if card[24:26] == " 2")
    remote = f"{card[:84]}1.0100{1:8}{-1:8}{card[106:122]}{2:5}"
    assert pfbench.solve(write("a.cdf", edited(CDF, card, remote))).vm[1] == pytest.approx(1.01)


@pytest.mark.parametrize(
    "content",
    [
        re.sub(r"(?m)^0 /.*", "0", RAW),
        re.sub(r", BEGIN .*", "", RAW),
        edited(RAW, "\n", "\r\n").encode("utf-16"),
        edited(RAW, "'ONE'", "'ÖNE'").encode("cp1252"),
        edited(RAW, ", 33,", ", 32,", "\nQ", ""),
        edited(RAW, ", 33,", ",,"),
        edited(RAW, "\n0 / END OF BRANCH", "\n3,99,'1',0,0.1,0,0,0,0,0,0,0,0,0\n0 /"),
    ],
    ids=range(7),
)
def test_raw_equals_its_clean_twin(write, content):
    assert_same_network(write("twin.RAW", content), SAMPLES / "equipment.raw")


def test_magnetising_admittance_second_ratio_and_open_winding_are_read(write):
    """MATPOWER's converter drops the first two, so these values are from the transformer model."""
    text = edited(RAW, "2,2,1,0.0,0.0", "2,2,1,0.001,-0.02", "115.0,115.0", "112.0,115.0")
    case = pfbench.load_case(write("a.raw", edited(text, "'T2',1", "'T2',2")))
    assert case.to_ppc()["bus"][1, 4:6] == pytest.approx((0.2 + 0.1, 3 - 2))
    assert case.branches.x[3] == pytest.approx(0.1 * 100 / 50 * (112 / 115) ** 2)
    assert case.branches.status[4:].tolist() == [1, 0, 1]


def test_what_is_ignored_is_noted(write):
    text = edited(
        RAW,
        *("1.02,0,100.0", "1.02,3,100.0", "0.9,33,0,", "0.9,33,1,"),
        *("0 / END OF ZONE", "1,'Z'\n0 / END OF ZONE"),
    )
    printed = cli("solve", write("a.raw", text)).stderr
    assert "table that is missing" in printed
    assert "ZONE" not in printed.upper()


@pytest.mark.parametrize(
    ("name", "text", "words"),
    [
        ("a.raw", RAW[: RAW.index("3,5,'1'")], "cut short"),
        ("a.raw", RAW[: RAW.index("115.0,115.0")], "cut short"),
        ("a.raw", "Hello", "line 1: not a PSS/E RAW file"),
        (
            "a.raw",
            edited(RAW, "0, 100.00", "1, 100.00", "3,5,'1'", "3,55,'1'"),
            "changes to another",
        ),
        ("a.raw", edited(RAW, ", 33,", ", 37,"), "revision 37"),
        ("a.raw", edited(RAW, "0.01,0.08", "0.0x1,0.08"), 'line 22: field 4 "0.0x1" is not'),
        ("a.raw", edited(RAW, "3,5,'1'", "3,55,'1'"), "line 24: branch row 3: bus 55"),
        ("a.cdf", CDF[: CDF.index("   2    4")], "branch data section is not closed"),
    ],
    ids=range(8),
)
def test_a_damaged_file_is_refused(write, name, text, words):
    assert_refused(write(name, text), words)


@pytest.mark.parametrize(
    "text",
    [
        CDF,
        "TAPE\n" + re.sub(r"(?m)^(   \d .*)", r"\1    7", CDF),
        re.sub(r"(?m)^(   \d .{14})", r"\1  ", CDF),
    ],
    ids=["plain", "a tape card and one more column", "slipped"],
)
def test_cdf_is_known_by_its_content(write, text):
    assert_same_network(write("fivecdf.txt", text))


def test_a_title_that_has_slipped_still_gives_the_base_and_not_the_year(write):
    title = " 01/01/00 UW ARCHIVE    100.0  1962 W 5 Bus\n"
    assert pfbench.load_case(write("a.cdf", title + CDF.partition("\n")[2])).base_mva == 100
    assert_refused(write("b.cdf", "no title\n" + CDF.partition("\n")[2]), "no MVA base")


def test_generators_across_a_breaker_hold_one_voltage(write):
    solution = pfbench.solve(
        write("a.raw", edited(TIES, "3,5,'1 ',0.0001", "1,2,'1 ',0.0001", "5,'1 ',1,", "5,'1 ',0,"))
    )
    assert solution.vm[:2] == pytest.approx(1.02)
    assert max(abs(row["q_mvar"]) for row in solution.generators) < 100


def test_a_flat_file_starts_behind_its_phase_shifts(write):
    turned = edited(TIES, "\n1.0,0.0,0.0,", "\n1.0,0.0,150.0,")
    plain, solution = (pfbench.solve(write("a.raw", text)) for text in (TIES, turned))
    assert solution.converged
    assert solution.va_deg[3] == pytest.approx(plain.va_deg[3] - 150)


def test_an_edited_remote_set_point_is_seen_by_the_next_solve(write):
    text = (INPUTS / "remote_control.raw").read_text(encoding="utf-8")
    raised = write("a.raw", edited(text, "1.02,3,100.0", "1.04,3,100.0"))
    assert pfbench.solve(raised).vm[2] == pytest.approx(1.04)
