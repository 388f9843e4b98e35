"""Cases typed from a paper: bus and branch tables, or entries of the admittance matrix."""

import re

import numpy as np
import pytest
from conftest import ROOT
from format_helpers import FIVE, FIVE_CSV, assert_refused, assert_same_network, edited

import pfbench
from pfbench.grid.network import build_network
from pfbench.spec.load import load_experiment

BUSES, LINES = FIVE_CSV.split("Line data\n")
NUMBERED = edited(FIVE_CSV, "PQ", "1", "PV", "2", "slack", "3")
GERMAN = edited(FIVE_CSV, ",", ";", ".", ",")
TWINS = {
    "clean": FIVE_CSV,
    "unicode text": edited(FIVE_CSV, ",", "\t", "\n", "\r\n").encode("utf-16"),
    "utf-8 mark": edited(FIVE_CSV, "The five-bus textbook system\n", "").encode("utf-8-sig"),
    "cp1252": ('# Véliz, "tables\n' + FIVE_CSV).encode("cp1252"),
    "decimal commas": GERMAN,
    "declared separator": "sep=;\n" + GERMAN,
    "quoted decimal commas": re.sub(r"(\d)\.(\d+)", r'"\1,\2"', FIVE_CSV),
    "padded by a spreadsheet": edited(FIVE_CSV, "\n", ",,,\n"),
    "blanks": edited(FIVE_CSV, ",", " , ", "\n", "\n\n"),
    "upper case": FIVE_CSV.upper(),
    "titles": edited(FIVE_CSV, "Line data", "Table 2, line data", "The five-bus", "5-bus"),
    "lines first": LINES + BUSES,
    "repeated header": edited(
        FIVE_CSV, "2,4,0", LINES.split()[0] + " (pu),X (pu),B/2 (pu),tap\n2,4,0"
    ),
    "commented row": edited(FIVE_CSV, "2,4,0", "#1,5,0,0.1,0,\n2,4,0"),
    "dashes": edited(FIVE_CSV, ",\n", ",–\n"),
    "MATPOWER's numbers": edited(NUMBERED, "bus,type", "bus_i,type", "Pd (MW)", "Pd MW"),
    "other marks in titles": f"Saadat; 1999 | p. 4\n{FIVE_CSV}Source:\tTable 2; 3\n",
    "commas in titles": f"Load data, winter, 2024\n{GERMAN}Smith, 1999, p. 4\n",
    "prose": f"Per-unit on a fifty MVA system, with a 600 MVA generator\n{FIVE_CSV}# R in ohms\n",
    "code fence": f"```csv\n{FIVE_CSV}```\n",
    "base in one field": edited(FIVE_CSV, "baseMVA,100", "Base MVA = 100"),
    "whole charging": edited(FIVE_CSV, "B/2", "Total B", ",0.25,\n", ",0.5,\n"),
    "per cent": edited(FIVE_CSV, "R (pu)", "R (%)", "0.04", "4", "0.1,", "10,", "0.08", "8"),
    "per unit": edited(FIVE_CSV, "Pd (MW)", "Pd [p.u.]", "160", "1.6", "200", "2", "370", "3.7"),
    "injections": "baseMVA,100\nbus,type,V,Pinj (pu),Qinj (pu)\n1,PQ,,−1.6,-0.8\n2,load,,-2,-1\n"
    "3,PQ,,-3.7,-1.3\n4,PV,1.05,5,\n5,swing,1.05,,\n" + LINES,
    "generator table": edited(FIVE_CSV, "Pg (MW)", "remark")
    + "bus,Pg (MW),Vg\n4,300,1.05\n4,200,1.05\n5,,1.05\n",
}


@pytest.mark.parametrize("form", TWINS)
def test_tables_equal_their_clean_twin(write, form):
    case = pfbench.load_case(write("twin.csv", TWINS[form]))
    assert_same_network(case)
    assert case.notes == ()


def test_a_power_without_a_unit_is_noted(write):
    case = pfbench.load_case(write("a.csv", edited(FIVE_CSV, "Pd (MW)", "Pd")))
    assert_same_network(case)
    assert "no unit is given for Pd: read as MW" in build_network(case).notes[0]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (edited(FIVE_CSV, "baseMVA,100", "Sbase,50"), "line 2: Sbase has no unit; write baseMVA"),
        (edited(FIVE_CSV, "0.04", "0,04"), "line 14: this row has 7 fields and its header has 6"),
        (edited(FIVE_CSV, "1,PQ,,", "1,PQ,"), "line 6: this row has 5 fields and its header has 6"),
        (edited(FIVE_CSV, "160", '"1,600"'), "line 6: Pd (MW): '1,600' is ambiguous"),
        (edited(GERMAN, "160", "1.600"), "line 6: Pd (MW): '1.600' is ambiguous"),
        (edited(FIVE_CSV, "0.35", "O.35"), "line 15: X (pu): 'O.35' is not a number"),
        (edited(FIVE_CSV, "0.35", ""), "line 15: X (pu): empty"),
        (edited(FIVE_CSV, "3,5,0,0.03,0,1.05", "3 5 0 0.03 0 1.05"), "line 18: this row has 1"),
        (edited(FIVE_CSV, "3,5,0,0.03", "#REF!,5,0,0.03"), "line 18: from: '#REF!' is not"),
        (edited(FIVE_CSV, "Line data", '"Line data'), "line 12: a quote is not closed"),
        (edited(FIVE_CSV, "from,", "form,"), "line 13: a branch table needs the column 'from'"),
        (edited(FIVE_CSV, "X (pu)", "X (ohm)"), "X can be given in pu, percent"),
        (edited(FIVE_CSV, "Pd (MW)", "P"), "unknown column 'P'; write Pd for load, Pg for"),
        (
            edited(FIVE_CSV, "B/2", "½ B").encode("cp1252"),
            "line 13: the heading '\ufffd B (pu)' is",
        ),
        (FIVE_CSV.encode("utf-16-le"), "line 1: a zero byte, so this is not a text file in UTF-8"),
        (edited(FIVE_CSV, "tap", "B"), "line 13: give either b or b/2"),
        (edited(FIVE_CSV, "PV,1.05", "PV,"), "line 9: a slack or PV bus needs its voltage"),
        (NUMBERED, "line 5: the bus types are numbered"),
        (edited(FIVE_CSV, "3,5,0", "3,6,0"), "line 18: branch row 5: bus 6 is not in the bus"),
        (FIVE_CSV + "bus,Vg\n5,1\n", "pg cannot be in the bus table"),
        (BUSES, "needs either a branch table"),
    ],
    ids=range(21),
)
def test_tables_are_refused_with_line_and_cause(write, text, words):
    assert_refused(write("bad.csv", text), words)


def as_entries(keep=lambda i, j: i <= j):
    y = build_network(FIVE).ybus.toarray()
    rows = [
        f"{i + 1},{j + 1},{y[i, j].real:.17g},{y[i, j].imag:.17g}\n"
        for i, j in zip(*y.nonzero(), strict=True)
        if keep(i, j)
    ]
    return BUSES + "row,column,G,B\n" + "".join(rows)


@pytest.mark.parametrize("keep", [np.less_equal, np.greater_equal, lambda i, j: True])
def test_admittance_entries_give_the_same_network(write, keep):
    assert_same_network(write("y.csv", as_entries(keep)))


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (as_entries() + "1,2,0,1\n", "line 23: the entry (1, 2) is also on line 14"),
        (as_entries() + "2,1,0,1\n", "line 14: (1, 2) differs from (2, 1) on line 23"),
        (as_entries(lambda i, j: i <= j or i == 1), "line 15: (1, 3) has no (3, 1)"),
        (as_entries(lambda i, j: i <= j and i != 4), "the entry (5, 5) is missing"),
        (as_entries() + "1,9,0,1\n", "line 23: this column's bus is not in the bus table"),
        (edited(as_entries(), "Qd", "Bs"), "line 6: the admittance matrix already holds"),
        (edited(as_entries(), "row,column", "from,to"), "go under the header row, column, G, B"),
        (as_entries() + LINES, "and not both"),
    ],
    ids=range(8),
)
def test_admittance_entries_are_never_approximated(write, text, words):
    assert_refused(write("bad.csv", text), words)


def test_the_other_sign_convention_is_noted(write):
    text = re.sub(r"(?m)^(\d,\d,[^,]+,)(-?)", lambda m: m[1] if m[2] else f"{m[1]}-", as_entries())
    assert "Y = G - jB" in pfbench.load_case(write("y.csv", text)).notes[0]


def test_an_optional_case_is_found_as_admittance_entries(write):
    spec = write("spec.yaml", "{cases: {name: case43_ill, optional: true}, methods: nr}")
    assert load_experiment(spec).cases == {}
    write("cases/case43_ill.csv", as_entries())
    assert_same_network(load_experiment(spec).cases["case43_ill"])


def test_the_examples_in_the_manual_are_the_five_bus_system(write):
    manual = (ROOT / "docs" / "typed-cases.md").read_text(encoding="utf-8")
    tables, entries = re.findall(r"```csv\n(.*?)```", manual, re.DOTALL)
    assert_same_network(write("a.csv", tables))
    ours, theirs = (build_network(pfbench.load_case(c)) for c in (write("y.csv", entries), FIVE))
    np.testing.assert_allclose(ours.ybus.toarray(), theirs.ybus.toarray(), atol=1e-5)
    np.testing.assert_allclose(ours.injection, theirs.injection)
