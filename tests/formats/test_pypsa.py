"""PyPSA folders. The voltages are from PyPSA 1.4.0's pf on the same files."""

import csv
import sys
from importlib.util import find_spec

import pytest
from format_helpers import edited

import pfbench

PLAIN = {
    "buses": "name,v_nom\n1,110\n2,110\n3,20\n",
    "generators": "name,bus,control\ng,1,Slack\n",
    "lines": "name,bus0,bus1,r,x\nl,1,2,2.5,8\n",
    "transformers": "name,bus0,bus1,r,x,s_nom\nt,2,3,0.004,0.12,40\n",
    "loads": "name,bus,p_set,q_set\nd,3,12,4\n",
}
TYPED = {
    "lines": "name,bus0,bus1,type,x,length,num_parallel\nl,1,2,243-AL1/39-ST1A 110.0,0,42,2\n",
    "transformers": "name,bus0,bus1,type,tap_position,num_parallel\nt,2,3,40 MVA 110/20 kV,-3,2\n",
}
OWN_TYPES = {
    "lines": edited(TYPED["lines"], "243-AL1/39-ST1A 110.0,0", "wire,99"),
    "transformers": edited(TYPED["transformers"], "40 MVA 110/20 kV", "unit"),
    "line_types": "name,f_nom,r_per_length,x_per_length,c_per_length\nwire,60,0.1,0.3,11\n",
    "transformer_types": "name,s_nom,vsc,vscr,pfe,i0,phase_shift,tap_side,tap_neutral,tap_step\n"
    "unit,30,11,0.4,20,0.2,5,1,1,1.5\n",
}
CONVERTERS = {
    "snapshots": ",snapshot\n0,0\n1,1\n",
    "links": "name,bus0,bus1,bus2,efficiency,p_set\nk,1,2,3,0.5,5\n",
    "links-efficiency2": ",k\n0,0.3\n1,0.2\n",
    "processes": "name,bus0,bus1,bus2,rate1,rate2,p_set\np,2,3,1,0.9,0.1,3\nq,3,1,2,1,0.4,0\n",
    "processes-p_set": ",q\n0,2\n1,7\n",
    "processes-rate0": ",q\n0,-1.5\n1,-1\n",
}
EXPECTED = {
    "plain": (0.98035961, -2.49676805),
    "converters": (0.98099673, -2.22678459),
    "own types": (0.92881307, -6.60317038),
    "standard types": (1.03650211, -151.32202871),
}
"""The magnitude and the angle at bus 3."""


@pytest.fixture
def folder(write):
    def folder(**tables):
        for name, text in (PLAIN | tables).items():
            path = write(f"grid/{name}.csv", text)
        return path.parent

    return folder


def assert_solves_as(path, name):
    solution = pfbench.solve(path)
    assert (solution.vm[2], solution.va_deg[2]) == pytest.approx(EXPECTED[name], abs=1e-7)


def test_links_and_processes_act_at_every_port(folder):
    assert_solves_as(folder(**CONVERTERS), "converters")


def test_a_folders_own_types_need_no_pypsa(folder, monkeypatch):
    monkeypatch.setitem(sys.modules, "pypsa", None)
    assert_solves_as(folder(**OWN_TYPES), "own types")


@pytest.mark.skipif(not find_spec("pypsa"), reason="needs `pip install --no-deps pypsa`")
def test_standard_types_come_from_the_real_pypsa(folder):
    assert_solves_as(folder(**TYPED), "standard types")


def test_an_installed_pypsa_is_read_but_not_imported(folder, write, monkeypatch):
    monkeypatch.delitem(sys.modules, "pypsa", raising=False)
    monkeypatch.syspath_prepend(write("site/pypsa/__init__.py", "raise SystemExit").parents[1])
    for table in "line_types", "transformer_types":
        write(f"site/pypsa/data/standard_types/{table}.csv", OWN_TYPES[table])
    assert_solves_as(folder(**{table: OWN_TYPES[table] for table in TYPED}), "own types")
    with pytest.raises(pfbench.InputError, match="nor among the installed PyPSA's"):
        pfbench.load_case(folder(**TYPED))


def test_without_pypsa_a_type_needs_its_values_in_the_file(folder, monkeypatch):
    monkeypatch.setitem(sys.modules, "pypsa", None)
    with pytest.raises(pfbench.InputError, match=r"lines.csv, line 2: .* install --no-deps pypsa"):
        pfbench.load_case(folder(**TYPED))
    path = folder(lines="name,bus0,bus1,type,r,x\nl,1,2,wire,2.5,8\n")
    assert_solves_as(path, "plain")
    assert "keep the file's values (1 in" in pfbench.load_case(path).notes[0]


@pytest.mark.parametrize(
    "tables",
    [
        {"buses": 'name,v_nom,tags\n1,110.0,a;b\n2,110.0,"1,5"\n3,20.0,c;d|e\n'},
        {"buses": 'name,v_nom,tags\n1,110,"two,\n""lines"""\n2,110,\n3,20,\n'},
        {"lines": f'name,bus0,bus1,r,x,geometry\nl,1,2,2.5,8,"({"9.1 48.2, " * 20_000})"\n'},
        {"loads": "name,bus,q_set\na;b,3,4\n", "loads-p_set": ",a;b\n0,12\n"},
        {"lines": "name;bus0;bus1;r;x\nl;1;2;2,5;8\n"},
        {"lines": "sep=;\nname;bus0;bus1;r;x\nl;1;2;2.5;8\n"},
    ],
    ids=["separators", "two lines", "long", "in a heading", "from a spreadsheet", "declared"],
)
def test_only_the_header_shows_the_separator(folder, tables):
    limit = csv.field_size_limit()
    assert_solves_as(folder(**tables), "plain")
    assert csv.field_size_limit() == limit


def test_what_is_not_known_to_be_harmless_is_noted(folder):
    path = folder(
        generators="name,bus,control,p_nom_opt,marginal_cost,droop,blank\ng,1,Slack,9,3,0.05,\n",
        shunt_impedances="name,bus,b,active\ns,2,0,False\n",
        converters="name,bus\nc,2\n",
        investment_periods="period,objective,years\n",
        carriers="name,anything\nAC,1\n",
        **dict.fromkeys(["lines-p0", "lines-x", "lines-mu_upper", "buses-v_ang"], ",l\n0,1\n"),
    )
    assert_solves_as(path, "plain")
    assert [note.partition(": ")[2] or note[:25] for note in pfbench.load_case(path).notes] == [
        "converters.csv, lines-x.csv",
        "droop in generators.csv",
    ]


GENERATORS = "name,bus,control,active\n"


@pytest.mark.parametrize(
    ("table", "text"),
    [
        ("shunt_impedances", "name,bus,b,active\ns,2,0.001,False\n"),
        ("links", "name,bus0,bus1,p_set,active\nk,1,3,3,False\n"),
        ("generators", GENERATORS + "h,3,PV,False\ng,1,Slack,True\n"),
        ("generators", GENERATORS + "h,3,PQ,False\ng,1,PQ,True\n"),  # the first is the slack
    ],
    ids=range(4),
)
def test_an_inactive_component_that_acts_in_pf_is_refused(folder, table, text):
    with pytest.raises(pfbench.InputError, match=f"{table}.csv, line 2: an inactive component"):
        pfbench.load_case(path := folder(**{table: text}))
    assert_solves_as(pfbench.load_case(path, simplify=True), "plain")


def test_an_inactive_generator_that_changes_no_bus_type_is_left_out(folder):
    text = GENERATORS + "g,1,Slack,True\nh,3,PQ,False\ni,1,PV,False\n"
    assert_solves_as(folder(generators=text), "plain")


def test_an_optimised_dispatch_that_is_no_set_point_is_noted(folder):
    tables = {"generators": "name,bus\ng,1\nh,2\n", "generators-p": ",g,h\n0,2,10\n"}
    assert "fix_optimal_dispatch" in pfbench.load_case(folder(**tables)).notes[0]


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        ({"loads": 'name,bus,tags\nd,3,"open\ne,2,x\n'}, "loads.csv, line 2: a quote is not"),
        ({"loads": 'name,bus,tags\nd,3,"open\ne,2,"x"\n'}, "loads.csv, line 2: a quote is not"),
        ({"loads": 'name,bus,tags\nd,3,"a\nb"\ne,9,x\n'}, "loads.csv, line 4: bus: '9' is not"),
        ({"loads-p_set": ",d\n0,much\n"}, "loads-p_set.csv, line 2: d: 'much' is not a number"),
        (
            OWN_TYPES | {"transformer_types": "name,s_nom,vsc,vscr\nunit,30,1,2\n"},
            "transformer_types.csv, line 2: vscr must not exceed vsc",
        ),
    ],
    ids=range(5),
)
def test_a_damaged_folder_is_refused(folder, tables, words):
    with pytest.raises(pfbench.InputError, match=words):
        pfbench.load_case(folder(**tables))
