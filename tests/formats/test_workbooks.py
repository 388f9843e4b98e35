"""Tables as students type them: tall headers, merged cells, Saadat's layout, and folders."""

import csv
import re
import shutil
from pathlib import Path

import numpy as np
import openpyxl
import pytest
from conftest import cli
from format_helpers import FIVE_CSV, SAMPLES, assert_refused, assert_same_network, edited

import pfbench
from pfbench.grid.network import build_network
from pfbench.spec.load import load_experiment

BUSES = """Bus,Bus,Voltage,Angle,---Load---,,Generator,,,,Injected
No,code,Mag.,Degree,MW,Mvar,MW,Mvar,Qmin,Qmax,Mvar
1,1,1.04,0,0,0,0,0,0,0,0
2,2,1.025,0,15,5,60,0,-10,40,0
3,0,0,0,85,30,0,0,0,0,0
4,0,1,0,40,22,0,0,0,0,12
"""
LINES = """Bus,Bus,R,X,1/2 B,Line code
nl,nr,p.u.,p.u.,p.u.,
1,2,0.018,0.07,0.02,1
1,3,0.03,0.11,0.025,1
2,3,0.022,0.09,0.015,1
3,4,0,0.16,0.01,0.97
"""
BUS_ROWS, LINE_ROWS = (text.split("\n", 2)[2] for text in (BUSES, LINES))
SCRIPT = f"busdata = [{BUS_ROWS}];\nlinedata = [{LINE_ROWS}];\n"
PLAIN_CSV = """baseMVA,100
bus,type,Vm (pu),Pd (MW),Pg (MW)
1,slack,1.05,0,
2,PV,1.05,0,500
3,PQ,,200,
4,PQ,,370,
from,to,R (pu),X (pu)
1,3,0.004,0.025
2,4,0.001,0.035
3,4,0.008,0.03
"""
NO_BASE = "no MVA base is given; add a "


def workbook(name, *texts, merged=(), typed=float):
    """Save each text as a worksheet. `merged` holds pairs of a worksheet's index and a range."""
    book = openpyxl.Workbook()
    pages = [book.create_sheet(f"Page {k}") for k in range(len(texts))]
    for page, text in zip(pages, texts, strict=True):
        for row in csv.reader(text.splitlines()):
            page.append([typed(f) if re.fullmatch(r"-?[\d.]+", f) else f or None for f in row])
    for index, cells in merged:
        pages[index].merge_cells(cells)
    book.save(name)
    return name


@pytest.fixture
def assert_as_script(write):
    script = pfbench.load_case(write("script.m", "basemva = 100;\n" + SCRIPT))

    def check(source):
        assert_same_network(case := pfbench.load_case(source, base_mva=100), script)
        assert case.generators.qmin.tolist() == [-np.inf, -10]
        assert case.generators.qmax.tolist() == [np.inf, 40]
        assert case.buses.qd.tolist() == [0, 5, 30, 10]

    return check


@pytest.mark.parametrize(
    "header",
    [
        "Bus,Bus,R,X,1/2 B,Line code\nnl,nr,p.u.,p.u.,p.u.,\n",
        "Line data\nFrom,To,R,X,B/2,Tap\n-,-,[pu],(per unit),pu,-\n",
        "Bus code,,Line impedance,,Half line charging,Tap setting\n,,R,X,,\nnl,nr,P.U,P.U,P.U,\n",
        ",,,,,Line code\nBus,bus,R,X,1/2 B,= 1 for lines\n"
        "nl,nr,p.u.,p.u.,p.u.,> 1 or < 1 tr. tap at bus nl\n",
        ",,,,Half,\nFrom,To,R,X,B,Tap\n",
    ],
    ids=range(5),
)
def test_saadats_tables_mean_what_his_scripts_do(write, assert_as_script, header):
    assert_as_script(write("a.csv", BUSES + header + LINE_ROWS))


def test_a_workbook_may_merge_cells_and_type_decimal_commas(assert_as_script):
    buses = edited(BUSES, "Bus,Bus,", "Bus,Bus code,", "No,code,", ",,")
    merged = [(0, cells) for cells in ("A1:A2", "B1:B2", "E1:F1", "G1:J1")] + [(1, "A3:A4")]
    assert_as_script(workbook("a.xlsx", buses, LINES, merged=merged))
    assert_as_script(workbook("b.xlsx", BUSES, LINES, typed=lambda text: text.replace(".", ",")))
    assert_as_script(workbook("c.xlsx", BUSES, edited(LINES, "0.07", '"0,07"')))
    grouped = edited(BUSES, "85", '"1,085"')
    assert_refused(workbook("d.xlsx", grouped, LINES), "row 5: ---Load--- MW: '1,085' is ambiguous")
    assert_refused(workbook("e.xlsx", BUSES, LINES, merged=[(0, "E5:E6")]), "is in a merged cell")


@pytest.mark.parametrize(
    "header",
    [
        "from,to,R,X,B/2,tap\n,,%,%,pu,",
        "from,to,R,X,B/2,tap\n#,,%,%,pu,",
        ",,%,%,pu,\nfrom,to,R,X,B/2,tap",
        ",,Impedance (%),,,\nfrom,to,R,X,B/2,tap",
    ],
)
def test_a_unit_counts_in_whichever_row_it_stands(write, header):
    case = pfbench.load_case(write("a.csv", f"{BUSES}{header}\n{LINE_ROWS}"), base_mva=100)
    assert case.branches.x.tolist() == pytest.approx([0.0007, 0.0011, 0.0009, 0.0016])


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        (
            ("nl,nr,p.u.,p.u.", "nl,nr,ohm,ohm"),
            "line 7: the branch table has an unknown column 'R ohm'",
        ),
        (("nl,nr,p.u.,p.u.", "nl,nr,%,"), "line 7: X may not be in p.u."),
        (("1/2 B", "B"), "head it `Total B` or `1/2 B`"),
        (("0.97", "2"), "line 12: a line code must be 1 for a line"),
        (("3,0,0,0,85", "3,3,0,0,85"), "line 5: under Saadat's headings, the code is"),
        (("3,0,0,0,85", "3,1,0,0,85"), "with one slack"),
        (("Injected", "Shunt"), "write Bs for a shunt's MVAr"),
        (("Bus,Bus,Voltage", "Bus,Bus,Volume"), "has an unknown column 'Volume Mag.'"),
        (("p.u.,\n", "p.u.,\n1,2,3,4,5,6\n"), "line 9: this row seems to number the columns"),
    ],
    ids=range(9),
)
def test_what_is_unclear_is_refused(write, changes, words):
    assert_refused(write("a.csv", edited(BUSES + LINES, *changes) + "baseMVA,100"), words)


def test_a_group_name_at_the_right_of_its_columns_is_refused():
    mirrored = "\n".join(",".join(row.split(",")[::-1]) for row in BUSES.splitlines())
    assert_refused(workbook("a.xlsx", mirrored, LINES), "column 'Mvar'; this is only a unit")


@pytest.mark.parametrize(
    "row",
    ["Sbase (MVA),50", "S_base = 50 MVA", ",Base power,50000,kVA", "Base MVA\n50", "50 MVA base"],
)
def test_a_base_is_read_in_other_words(write, row):
    assert pfbench.load_case(write("a.csv", edited(FIVE_CSV, "baseMVA,100", row))).base_mva == 50


@pytest.mark.parametrize(
    "row", ["", "Per-unit on a fifty MVA system", "On a 100 MVA base and 230 kV", "# baseMVA,100"]
)
def test_a_base_is_never_assumed_or_taken_from_prose(write, row):
    path = write("a.csv", edited(FIVE_CSV, "baseMVA,100", row))
    assert_refused(path, NO_BASE + "row like `baseMVA,100`, or give --base-mva")
    case = pfbench.load_case(path, base_mva=50)
    assert build_network(case).injection[0] == pytest.approx(-3.2 - 1.6j)


@pytest.mark.parametrize(
    ("row", "words"),
    [
        ("baseMVA,100,5", "line 2: numbers under no header"),
        ("baseMVA,0", "line 2: baseMVA must be a positive number"),
        ("baseMVA,100\nBase kVA,100", "line 3: baseMVA is given twice, as 100 and 0.1"),
    ],
)
def test_an_unclear_base_is_refused(write, row, words):
    assert_refused(write("a.csv", edited(FIVE_CSV, "baseMVA,100", row)), words)


@pytest.mark.parametrize("source", ["case5_textbook", SAMPLES / "five.csv", SAMPLES / "five.cdf"])
def test_a_given_base_must_agree_with_the_files_own(source):
    assert pfbench.load_case(source, base_mva=100).base_mva == 100
    with pytest.raises(pfbench.InputError, match="its base is 100 MVA, not 50"):
        pfbench.load_case(source, base_mva=50)


@pytest.mark.parametrize("base", [0, -100, np.nan, np.inf, "100", True])
def test_a_given_base_must_be_a_positive_number(base):
    with pytest.raises(pfbench.InputError, match="the MVA base must be a positive number"):
        pfbench.load_case(SAMPLES / "five.csv", base_mva=base)


def test_tables_in_per_unit_need_no_base(write):
    text = "bus,type,V,Pd (pu)\n1,slack,1,\n2,PQ,,0.8\nfrom,to,R pu,X pu\n1,2,0.1,0.2\n"
    case = pfbench.load_case(path := write("a.csv", text))
    assert (case.base_mva, case.buses.pd[1]) == (1, 0.8)
    assert case.notes == ("no MVA base is given, so powers shown as MW and MVAr are in p.u.",)
    assert_same_network(scaled := pfbench.load_case(path, base_mva=50), case)
    assert scaled.buses.pd[1] == 40
    assert_refused(write("b.csv", edited(text, "X pu", "X pu,MVA limit", "0.2", "0.2,9")), NO_BASE)
    unclear = "baseMVA,100\n" + edited(text, " (pu)", "")
    assert_refused(write("c.csv", unclear), "line 2: Pd may not be in MW")


def test_a_script_may_lack_its_base_or_name_it_otherwise(write, assert_as_script):
    assert_as_script(write("a.m", f"% The caller sets basemva = 50.\n{SCRIPT}lfybus\nlfnewton"))
    assert_as_script(write("derived.m", "mpc = loadcase('a');"))
    for line, base in ("base_MVA = 50;", 50), ("Sbase_kVA = 500;", 0.5):
        assert pfbench.load_case(write("b.m", line + SCRIPT)).base_mva == base


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("Sbase = 50;" + SCRIPT, NO_BASE + "line like `basemva = 100;`"),
        ("% basemva = 100\n" + SCRIPT, NO_BASE),
        (SCRIPT + "lfybus\nbasemva = 50;", NO_BASE),
        ("basemva = -1;" + SCRIPT, "basemva must be one positive number"),
        ("basemva = 1; base_kVA = 1;" + SCRIPT, "basemva and base_kVA give different bases"),
    ],
    ids=range(5),
)
def test_a_script_with_an_unclear_base_is_refused(write, text, words):
    assert_refused(write("a.m", text), words)


def test_matpowers_matrices_need_no_headings():
    """The voltage is PYPOWER's. A machine's mBase is often not the system's base."""
    assert_refused(SAMPLES / "bare_matpower.xlsx", NO_BASE)
    solution = pfbench.solve(pfbench.load_case(SAMPLES / "bare_matpower.xlsx", base_mva=100))
    assert solution.vm[4] == pytest.approx(1.0084392, abs=1e-7)
    book = openpyxl.load_workbook(SAMPLES / "bare_matpower.xlsx")
    book["Buses"].insert_cols(1)
    book.create_sheet("Base").append(["Base MVA", 100])
    book.save("a.xlsx")
    assert pfbench.solve("a.xlsx").vm[4] == solution.vm[4]
    book["Branches"].delete_cols(5)
    book.save("b.xlsx")
    assert_refused("b.xlsx", "sheet 'Buses', row 1: numbers under no header")


def test_a_folder_holds_a_table_in_each_file(write, assert_as_script):
    write("grid/buses.csv", edited(BUSES, ",", ";", "1.", "1,"))
    workbook("grid/lines.xlsx", LINES.removesuffix("3,4,0,0.16,0.01,0.97\n"))
    write("grid/transformers.csv", "from,to,X,R,B/2,tap\n3,4,0.16,0,0.01,0.97\n")
    write("grid/~$lines.xlsx", "Excel's lock file")
    write("grid/base.csv", "Base MVA\n100")
    assert_as_script("grid")
    cli("convert", "grid", "copy.m")
    assert_same_network("copy.m", "grid")
    experiment = load_experiment(write("spec.yaml", "{cases: grid, methods: nr}"))
    assert experiment.cases["grid"].name == "grid"
    assert "lines.xlsx" in [file.name for file in experiment.files]
    assert_refused("grid/buses.csv", "give their folder")


@pytest.mark.parametrize(
    ("name", "text", "words"),
    [
        ("old_lines.csv", LINES, "old_lines.csv, line 3: another branch table has the same"),
        ("old_buses.csv", BUSES, "old_buses.csv, line 1: a second bus table"),
        ("loads.csv", "at,MW\n3,20\n", "loads.csv, line 2: numbers under no header"),
        ("more.csv", "from,to,R,X\n1,9,0,1\n", "more.csv, line 2: branch row 5: bus 9 is not"),
    ],
    ids=range(4),
)
def test_no_file_of_a_folder_is_passed_over(write, name, text, words):
    for file, content in ("buses.csv", BUSES + "baseMVA,100"), ("lines.csv", LINES), (name, text):
        write(f"grid/{file}", content)
    assert_refused("grid", words)


def test_a_pypsa_folder_is_known_by_its_content():
    shutil.copytree(SAMPLES / "pypsa", "copy")
    Path("copy/network.csv").unlink(missing_ok=True)
    assert_same_network("copy", SAMPLES / "pypsa")


def test_a_copy_of_a_sheet_is_not_added_to_the_network():
    outage = LINES.replace("1,3,0.03,0.11,0.025,1\n", "")
    assert_refused(
        workbook("a.xlsx", BUSES, LINES, outage, "baseMVA,100"), "'Page 2', row 3: another branch"
    )


def test_crossed_limits_get_a_warning(write):
    changes = "Pg (MW)", "Qmin (MVAr),Qmax (MVAr)", ",\n", ",,\n", ",500", ",50,-40"
    (note,) = pfbench.load_case(write("a.csv", edited(PLAIN_CSV, *changes))).notes
    assert note == "warning: Qmax is below Qmin at bus 2, so the two columns may be swapped"


@pytest.mark.parametrize(
    "changes",
    [
        ("baseMVA,100", "Base kV,Base MVA\n230,100"),
        ("bus,type", "#,type"),
        ("baseMVA,100", "mpc.baseMVA = 100;"),
    ],
    ids=range(3),
)
def test_other_usual_layouts_are_read(write, changes):
    assert_same_network(write("a.csv", edited(PLAIN_CSV, *changes)), write("b.csv", PLAIN_CSV))


@pytest.mark.parametrize(
    ("statement", "words"),
    [
        ("busdata(:, 5:8) = busdata(:, [7 8 5 6]);", "in another order than Saadat's"),
        ("busdata(:, 5:8) = busdata(:, 5:8) / basemva;", "divides busdata by the base"),
    ],
)
def test_a_script_that_may_follow_another_book_gets_a_warning(write, statement, words):
    assert words in pfbench.load_case(write("a.m", f"basemva = 100;{SCRIPT}{statement}")).notes[-1]


COSTS = "Generator,a,b\n1,0.004,2\n2,0.017,1.75\n"
SETTINGS = "Load flow settings\nBaseMVA,Tolerance,Iterations\n50,0.0001,30\n"


def test_costs_and_settings_are_left_out_but_for_the_base(write):
    write("case/buses.csv", BUSES)
    write("case/lines.csv", LINES)
    write("case/generator costs.csv", COSTS)
    write("case/transformers.txt", LINES)
    book = openpyxl.load_workbook(workbook("case/other.xlsx", SETTINGS, "Mill,Bus 4,20 MW"))
    book["Page 0"].title = "Solver settings"
    book.save("case/other.xlsx")
    case = pfbench.load_case("case")
    notes = "\n".join(case.notes)
    assert (case.base_mva, len(case.branches.x)) == (50, 4)
    assert "generator costs.csv is left out" in notes
    assert "the sheet 'Solver settings' is left out" in notes
    assert "sheet 'Page 1', row 1: this row is taken for text" in notes
    assert "warning: transformers.txt is not read" in notes


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("SVC settings", "Location,kvar\n3,20\n"),
        ("Sheet3", "HV,LV,uk\n1,4,0.1\n"),
        ("costs", "bus,Vg,a,b\n1,1.04,0.004,2\n"),
    ],
)
def test_a_file_that_may_hold_equipment_is_never_left_out(write, name, text):
    for stem, table in ("buses", BUSES), ("lines", LINES), (name, text):
        write(f"case/{stem}.csv", table + "baseMVA,100")
    with pytest.raises(pfbench.InputError, match=f"{name}.csv"):
        pfbench.load_case("case")


@pytest.mark.parametrize(("value", "form"), [(0.07, "0.0%"), (7, '0.0"%"'), (7, r"0.0\%")])
def test_a_cell_in_per_cent_is_read_as_it_is_shown(value, form):
    book = openpyxl.load_workbook(workbook("a.xlsx", BUSES, LINES.replace("p.u.", "%")))
    cell = book["Page 1"]["D3"]
    cell.value, cell.number_format = value, form
    book.save("a.xlsx")
    assert pfbench.load_case("a.xlsx", base_mva=100).branches.x[0] == pytest.approx(0.07)


def test_a_last_row_without_plain_numbers_is_not_dropped_in_silence(write):
    notes = pfbench.load_case(write("a.csv", PLAIN_CSV + "Bus 1,Bus 4,,0.05 pu\n")).notes
    assert "a.csv, line 11: this row is taken for text" in notes[0]
    assert_refused(write("b.csv", PLAIN_CSV + "Bus 1,Bus 4,,j0.05\n"), "line 11: from: 'Bus 1'")


def test_headings_in_full_words_and_cells_in_per_cent(write):
    wordy = PLAIN_CSV.replace("Pd (MW)", "Real Power Demand (MW)").replace("Vm (", "Vm initial (")
    wordy = wordy.replace("Pg (MW)", "Active generation (MW)").replace("R (pu)", "R (%)")
    wordy = wordy.replace("0.004,", "0.4%,").replace("0.001,", "0.1 %,").replace("0.008,", "0.8,")
    cases = (pfbench.load_case(write(f"{k}.csv", t)) for k, t in enumerate((wordy, PLAIN_CSV)))
    assert_same_network(*cases)
