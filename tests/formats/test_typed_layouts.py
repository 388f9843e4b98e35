"""What headings say about types, units and spare columns, and what they leave open."""

import pytest
from conftest import cli
from format_helpers import assert_refused, assert_same_network, edited

import pfbench
from pfbench.cli.progress import progress_bar
from pfbench.spec.load import experiment_of

BUSES = """baseMVA,100
bus,type,V,Pd (MW),Qd (MVAr),Pg (MW)
1,slack,1.04,0,0,
2,PV,1.02,0,0,60
3,PQ,,85,30,
4,PQ,,40,22,
5,PV,1.01,0,0,15
"""
LINES = """from,to,R pu,X pu,Total B
1,2,0.018,0.07,0.04
1,3,0.03,0.11,0.05
2,4,0.022,0.09,0.03
4,5,0.01,0.16,0
"""
CASE = BUSES + LINES


def numbered(slack, pv, pq, text=CASE):
    return edited(text, ",slack,", f",{slack},", ",PV,", f",{pv},", ",PQ,", f",{pq},")


def with_columns(headings, values):
    header, *rows = LINES.splitlines()
    return BUSES + "\n".join([f"{header},{headings}", *(f"{row},{values}" for row in rows)])


NO_TYPES = edited(CASE, "type,", "", "slack,", "", "PV,", "", "PQ,", "")
ENDS = edited(CASE, "from,to", "Line", "1,2,0", "1-2,0", "1,3,0", "1 – 3,0", "2,4,0", "2 to 4,0")
ENDS = edited(ENDS, "4,5,0", "(4-5),0")
SWAPPED, KEY = numbered(3, 1, 2), "1 = PV; 2 = PQ; 3 = slack"
UNITS = "-,-,pu,MW,MVAr,MW\n1,3"
PHASORS = f"""{BUSES}Bus code p-q,Impedance Zpq (pu),Line charging Ypq/2
1-2,0.018+j0.07,j0.02
1 to 3,0.03 + 0.11i,0.025
2-4,0.022+j0.09,0+j0.015
4-5,0.01+j0.16,
"""
TWINS = {
    "key above units": (
        edited(SWAPPED, "type", f"type ({KEY})", "1,3,1.04", f"{UNITS},1.04"),
        None,
    ),
    "key below name": (edited(SWAPPED, "1,3,1.04", f",({KEY}),,,,\n1,3,1.04"), None),
    "MATPOWER's heading": (edited(numbered(3, 2, 1), "bus,type", "BUS_I,BUS_TYPE"), None),
    "a title against the key": (f"1 = slack\n{edited(SWAPPED, 'type', f'type ({KEY})')}", None),
    "harmless text": (f"A 3-machine,5-bus grid\n%% bus data\n{CASE}2019-2020,winter peak\n", None),
    "no plain numbers": (PHASORS, None),
    "letters": (numbered("S", "G", "D"), None),
    "key": (edited(numbered(2, 0, 1), "type", "Bus code (PV=0; PQ=1; slack=2)"), None),
    "key, numbers first": (edited(numbered(3, 1, 2), "type", "type [1 PV 2 PQ 3 swing]"), None),
    "the advised key": (edited(numbered(3, 2, 1), "type", "type (1=PQ 2=PV 3=slack)"), None),
    "key in words": (
        edited(numbered(0, 1, 2), "type", "type (0 swing; 1 voltage-controlled; 2 P-Q bus)"),
        None,
    ),
    "no units": (edited(CASE, "R pu,X pu", "R,X"), "no unit is given for R, X: read as p.u."),
    "one word": (with_columns("Checked", "yes"), "is left out, as it has the same word in every"),
    "both ends in a column": (ENDS, None),
    "zeros": (with_columns("G", "0.0"), "column 'G' is left out, as it has only zeros"),
    "limits": (with_columns("I_max", "1.2"), "column 'I_max' is left out, as a power flow"),
    "charging": (edited(CASE, "Total B", "Line charging"), "is read as a line's total charging"),
}


@pytest.mark.parametrize("form", TWINS)
def test_a_layout_equals_its_plain_twin_and_notes_what_was_inferred(write, form):
    text, note = TWINS[form]
    assert_same_network(case := pfbench.load_case(write("a.csv", text)), write("b.csv", CASE))
    assert [note in written for written in case.notes] == ([True] if note else [])


@pytest.mark.parametrize("codes", [(3, 2, 1), (1, 2, 3), (1, 2, 0), (0, 1, 2)])
@pytest.mark.parametrize("heading", ["type", "Bus code"])
def test_numbered_types_need_a_key_in_their_heading(write, codes, heading):
    title = "Types: {} = slack; {} = PV; {} = PQ\n".format(*codes)
    path = write("a.csv", title + edited(numbered(*codes), "type", heading))
    assert_refused(path, "line 3: the bus types are numbered")
    assert_refused(path, f"`{heading} (1=PQ 2=PV 3=slack)`")


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (edited(numbered(0, 1, 2), "type", "type (0=slack; 1=PV)"), "line 5: this type is not in"),
        (edited(numbered(0, 1, 2), "type", "type (0/1=slack; 2=PQ)"), "is not clear"),
        (NO_TYPES, "line 2: a bus table needs the column 'type'"),
        (edited(CASE, "Pd", "P", "Qd", "Q"), "write Qd for load, Qg for generation or Qinj"),
        (edited(CASE, "Pd (MW)", "Pd (pu)", "Qd (MVAr)", "Qd"), "line 2: Qd may not be in MW"),
        (edited(CASE, "(MW)", "(kW)", "X pu", "X"), "line 8: X may not be in p.u."),
        (edited(CASE, "from,to,R pu,X pu", ",,ohms,ohms,\nfrom,to,R,X"), "column 'ohms R'"),
        (with_columns("State", "open"), "unknown column 'State'"),
        (with_columns("Unit", "ohm"), "unknown column 'Unit'"),
        (edited(ENDS, "1-2,0", "1,0"), "line 9: with no columns from and to, Line must give both"),
        (with_columns("G", "0.01"), "put a line's shunt conductance into its buses' Gs"),
        (
            with_columns("Tapp,Length,G", "1,2,0"),
            "'tap'?\n  It also has an unknown column 'Length'",
        ),
        (edited(CASE, "Qd (MVAr)", "P load (pu)"), "'Pd (MW)' and 'P load (pu)'; keep one"),
        (edited(numbered(3, 2, 1), "3,1,,85", "3,,,85"), "line 5: this row has no bus type"),
        (edited(PHASORS, "4-5", "05-Apr"), "a spreadsheet turns 2-4 into a date"),
        (edited(PHASORS, "4-5", "Transformers\n4-5"), "line 13: numbers under no header"),
        (edited(ENDS, "Line", "To-From"), "numbers under no header"),
        (edited(numbered(1, 2, 3), "type", "type (1=slack 2=gen 3=non-gen)"), "is not clear"),
        (
            edited(PHASORS, "4-5,0.01+j0.16", "4-5*,0.01+j0.16 pu"),
            "line 12: with no columns from and to",
        ),
        (edited(ENDS, "1-2,0", '"1,2",0'), "is ambiguous here, since line 9 has '1,2'"),
    ],
    ids=range(20),
)
def test_a_layout_with_two_readings_is_refused(write, text, words):
    assert_refused(write("a.csv", text), words)


@pytest.mark.parametrize(
    ("text", "doubt"),
    [
        (edited(CASE, "4,5,0", "5,5,0"), "line 12: this branch has the same bus at both ends"),
        (edited(CASE, "0.16,0", "0.16,-6.2"), "line 12: this charging is over half of 1/|Z|"),
    ],
    ids=range(2),
)
def test_values_that_speak_against_the_reading_are_named(write, text, doubt):
    assert [doubt in note for note in pfbench.load_case(write("a.csv", text)).notes] == [True]


def test_an_island_is_refused_with_the_warning_that_may_explain_it(write):
    path = write("a.csv", edited(CASE, "4,5,0.01,0.16,0", "Bus 4,Bus 5", "5,PV,1.01", "5,PQ,"))
    with pytest.raises(
        pfbench.InputError, match=r"(?s)island of bus 5.*line 12: this row is taken"
    ):
        pfbench.solve(path)


@pytest.mark.parametrize(
    ("edits", "command", "cause"),
    [
        (("1,2,0.018", "1,9,0.018"), "convert a.csv a.m", "bus 9 is not in the bus table"),
        (("5,PV,1.01", "5,PQ,"), "run plain.yaml", "the island of bus 5"),
        ((), "solve a.csv --start start.csv", "bus 2 of a is missing"),
        ((), "contingency a.csv --outage 4", "has branches 1 to 3"),
        ((), "run changed.yaml", "has no branch 4"),
        (("3,PQ,,85", "3,PQ,,8500"), "contingency a.csv", "no solution of the base case"),
    ],
)
def test_any_error_about_a_case_repeats_its_warning_once(write, edits, command, cause):
    write("a.csv", edited(CASE, "4,5,0.01,0.16,0", "Bus 4,Bus 5", *edits))
    write("start.csv", "bus,vm,va\n1,1,0\n")
    write("plain.yaml", "{cases: a.csv, methods: nr}")
    write("changed.yaml", "{cases: a.csv, methods: nr, changes: {open: 4}}")
    error, warning = cli(*command.split()).stderr.splitlines()
    assert cause in error
    assert warning.startswith("warning: a.csv, line 12: this row is taken")


@pytest.mark.parametrize("command", ["solve a.csv", "convert a.csv a.m", "contingency a.csv"])
def test_a_warning_is_not_printed_as_a_note(write, command):
    write("a.csv", edited(CASE, "4,5,0.01,0.16,0", "Bus 4,Bus 5"))
    assert cli(*command.split()).stderr.startswith("warning: a.csv, line 12: this row is taken")


def test_a_run_names_the_case_that_a_warning_is_about(write, capsys):
    write("a.csv", edited(CASE, "4,5,0.01,0.16,0", "Bus 4,Bus 5"))
    with progress_bar() as progress:
        for note in experiment_of({"cases": "a.csv", "methods": "nr"}, "spec").notes:
            progress.note(note)
    warning, note = capsys.readouterr().err.splitlines()
    assert warning.startswith("warning: a: a.csv, line 12: this row is taken")
    assert note.startswith("note: a: bus 5 takes over as slack")


def test_a_column_of_zeros_does_not_hide_another_in_its_place(write):
    text = with_columns("G", "0") + "\nfrom,to,R,X,Total B,Length\n3,4,0,0.1,0,80\n"
    assert_refused(write("a.csv", text), "line 13: the branch table has an unknown column 'Length'")


def test_results_and_contingencies_are_left_out_unless_they_are_all_there_is(write):
    write("grid/buses.csv", BUSES)
    write("grid/results.csv", "bus,V,Pd (MW)\n1,1.04,0\n2,0.97,10\n")
    outage = with_columns("Fmax (MVA)", "50").removeprefix(BUSES)
    write("grid/contingency 1.csv", outage.replace("0.07", "0.14"))
    assert pfbench.load_case("grid").branches.x[0] == 0.14
    write("grid/lines.csv", LINES)
    assert_same_network(case := pfbench.load_case("grid"), write("b.csv", CASE))
    assert sum("csv is left out" in note for note in case.notes) == 2


@pytest.mark.parametrize(
    "text",
    [
        f"{BUSES}\nLine data, 2008\n{LINES}Source: Wang, 2008\n",
        edited(CASE, "baseMVA,100", "Base MVA = 100, Base kV = 230"),
        with_columns("ckt,kind,status", "1,line,closed"),
        with_columns("online", "TRUE") + "\n1,5,0,0.1,0,0\n",
    ],
    ids=range(4),
)
def test_everyday_additions_change_nothing(write, text):
    assert_same_network(write("a.csv", text), write("clean.csv", CASE))


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (f"{BUSES}name,from,to,R pu,X pu\nA,1,2,0,1\n#2,1,3,0,1\n", "line 10: '#2' may be a name"),
        (f"{BUSES},,Impedance on 200 MVA\n{LINES}", "unknown column 'Impedance on 200 MVA R pu'"),
        (with_columns("tap side", "to"), "unknown column 'tap side'"),
        ("bus;type;V;Pd (kW)\n1;slack;1;0\n2;PQ;;1.200\n", "'1.200' may have a thousands"),
    ],
    ids=range(4),
)
def test_what_may_mean_something_else_is_refused(write, text, words):
    assert_refused(write("a.csv", text), words)


def test_a_note_names_the_files_whose_tables_are_joined(write):
    write("case/main.csv", CASE)
    folder = write("case/old.csv", "from,to,R pu,X pu\n1,5,0,0.1\n").parent
    joined = "the branch tables of 'main.csv' and 'old.csv' are joined"
    assert joined in pfbench.load_case(folder).notes


def test_a_start_may_have_units_and_a_footnote(write):
    rows = "".join(f"{bus},1,0\n" for bus in range(1, 10))
    start = write("start.csv", f"id,vm,va_deg\n,pu,deg\n{rows}Angles in degrees\n")
    assert (
        pfbench.solve("case9", start=start).history == pfbench.solve("case9", start="flat").history
    )
