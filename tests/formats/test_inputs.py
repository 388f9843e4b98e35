"""Small files of each kind that users have, against other tools' answers."""

import csv
import json
import re
import shutil
import sys
import zipfile
from importlib.util import find_spec
from pathlib import Path

import numpy as np
import openpyxl
import pytest
from conftest import INPUTS, cli
from format_helpers import FIVE, FIVE_M, SAMPLES, assert_refused, assert_same_network, edited

import pfbench
from pfbench.contingency.changes import Elements
from pfbench.formats.start_file import read_start
from pfbench.grid.network import build_network

with (INPUTS / "expected.csv").open(encoding="utf-8") as file:
    EXPECTED = [row[:3] for row in csv.reader(file)][1:]
SCRIPT = (INPUTS / "textbook_script.m").read_text(encoding="utf-8")


@pytest.mark.parametrize(("name", "what", "value"), EXPECTED)
def test_each_sample_file_gives_the_value_that_another_tool_computed(name, what, value):
    if what.startswith("status"):
        assert pfbench.solve(INPUTS / "vector_group.m", start=INPUTS / name).status == value
        return
    if name.endswith(".json"):
        pytest.importorskip("pandapower")
    if name == "pypsa_standard_type" and not find_spec("pypsa"):
        pytest.skip("needs PyPSA")
    case = pfbench.load_case(INPUTS / name, base_mva=100 if "no_base" in name else None)
    if outage := re.match(r"after the outage of branch (\d)", what):
        network = build_network(case)
        case = Elements.of(network).applied(network, np.array([int(outage[1]) - 1])).case
    method = "robust" if name.startswith(("vector", "half", "stored")) else "nr"
    rule = {"release": "--release" in what, "slack": "free" if "--free" in what else "limited"}
    solution = pfbench.solve(case, method, q_limits=rule if "--q-limits" in what else False)
    if at := re.search(r"(vm|va) bus (\d)", what):
        found = (solution.vm if at[1] == "vm" else solution.va_deg)[solution.bus_ids == int(at[2])][
            0
        ]
    else:
        found = solution.generators[0]["p_mw"] if "slack" in what else solution.loss_mw
    assert found == pytest.approx(float(value), abs=max(3e-7, 10.0 ** -len(value.split(".")[1])))


def test_the_contingency_command_opens_a_lines_reactors_with_it():
    printed = cli("contingency", INPUTS / "line_reactor.raw", "--model", "ac").stdout
    assert re.search(r"(?m)^4 +1 +3 .* 0\.966-1\.020", printed)


def test_converting_keeps_the_voltages_and_says_what_moved():
    result = cli("convert", INPUTS / "line_reactor.raw", "copy.m")
    assert "became bus shunts" in result.stderr
    assert_same_network("copy.m", INPUTS / "line_reactor.raw")


@pytest.mark.parametrize(
    "statements",
    [
        "mpc.gencost = costs_of(mpc, 'quadratic');",
        "names = cellstr(num2str(mpc.bus(:, 1))); mpc.bus_name = names;",
        "for k = 1:2\n mpc.gencost(k, :) = [2 0 0 2 k 0];\nend",
        "mpc.bus_name{1} = 'a';",
        "[n, ~] = size(mpc.gen); while n > 0, mpc.gencost(n, 1) = 2; n = n - 1; end",
        "mpc.userfcn.f = @(x) x + 1;",
        "mpc.gencost = [2 0 0 3 1 1 1; 2 0 0 2 1 1];",
    ],
)
def test_what_no_power_flow_reads_is_left_out_with_a_note(write, statements):
    assert_same_network(path := write("a.m", f"{FIVE_M}\n{statements}\nfprintf('done\\n');"))
    assert "is left out (line" in pfbench.load_case(path).notes[0]


def test_a_textbook_script_says_how_it_was_read(write):
    case = pfbench.load_case(write("a.m", SCRIPT + "while busdata(1), plot(@x); end"))
    assert "Saadat" in case.notes[0]
    assert case.notes[-1] == "nothing is read from line 18 on"
    assert_refused(
        write("b.m", edited(SCRIPT, "3 0 1 0 85", "3 3 1 0 85")), "line 8: this type is not"
    )
    assert_refused(write("c.m", re.sub(r"(?m)^(  \d \d 1.*) \d+$", r"\1", SCRIPT)), "must hold")


TYPED = """baseMVA,100
Bus No.,Bus code,Voltage Mag.,Load MW,Load Mvar,Gen MW
1,PQ,,160,80,
2,PQ,,200,100,
3,PQ,,370,130,
4,PV,1.05,0,0,500
5,slack,1.05,0,0,

From bus,To bus,Impedance (pu),1/2 B,Tap setting
1,2,0.04+j0.25,j0.25,
1,3,0.1 + 0.35j,0,
2,3,8e-2+i0.30,0.25,
2,4,j0.015,0,1.05
3,5,0+j0.03,0,1.05
"""


@pytest.mark.parametrize("text", [TYPED, re.sub(r"(\d)\.", r"\1,", TYPED.replace(",", ";"))])
def test_tables_are_read_as_a_textbook_prints_them(write, text):
    assert_same_network(write("a.csv", text))
    assert_refused(write("b.csv", edited(text, "+j0", "j0")), "line 10: Impedance (pu): ")


@pytest.mark.parametrize(
    ("name", "text", "words"),
    [
        ("a.m", (SAMPLES / "psat_case.m").read_text(encoding="utf-8"), "a PSAT case.*psat2ieee"),
        ("a.rawx", "", "RAWX.*pypowsybl"),
        ("a.json", '{"network": {\n"caseid": {\n"fields": ["ic"]}}}', "RAWX"),
        ("a.txt", "title\n!\nsolution parameters\nsbase 100.0\n!\n", "EPC.*PowerWorld"),
        ("a.PWF", "", "PWF.*PWF.jl"),
        ("a.dat", "TITU\r\nCaso\r\nDBAR\r\n", "ANAREDE's PWF"),
    ],
    ids=range(6),
)
def test_another_tools_file_is_named_with_a_way_to_convert_it(write, name, text, words):
    with pytest.raises(pfbench.InputError, match=f"{name}: this is .*{words}"):
        pfbench.load_case(write(name, text))


def test_a_start_file_may_have_remarks(write):
    rows = "".join(f"{bus},0.9{bus},-{bus},from run 2; 2019\n" for bus in range(1, 6))
    start = read_start(write("a.csv", "bus,Vm,Va,Remarks\n" + rows), network := build_network(FIVE))
    assert start[2] == pytest.approx(0.93 * np.exp(1j * np.deg2rad(-3)))
    with pytest.raises(pfbench.InputError, match="line 1: unknown column 'Vn'"):
        read_start(write("b.csv", "bus,Vm,Va,Vn\n" + rows), network)


def workbook(change=None):
    book = openpyxl.Workbook()
    for title, text in zip(("Buses", "Lines"), TYPED.split("\n\n"), strict=True):
        page = book.create_sheet(title)
        for row in csv.reader(text.splitlines()):
            page.append([float(f) if re.fullmatch(r"[\d.]+", f) else f or None for f in row])
    if change:
        book["Buses"]["D4"] = change
    book.save("a.xlsx")
    return "a.xlsx"


def test_a_workbook_holds_the_same_tables():
    assert_same_network(workbook())
    assert_refused(workbook("much"), "sheet 'Buses', row 4: Load MW: 'much' is not a number")
    assert_refused(workbook("=100+100"), "row 4: a formula has no stored result")
    with zipfile.ZipFile(workbook(), "a", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("padding", bytes(100_000_001))
    assert_refused("a.xlsx", "unpacks to over 100 MB")


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("name", ["example_multivoltage", "create_cigre_network_lv"])
def test_a_pandapower_network_has_its_own_voltages_and_losses(name):
    pandapower = pytest.importorskip("pandapower")
    from pandapower import networks
    from pandapower.converter.matpower import to_mpc

    net = getattr(networks, name)()
    pandapower.create_sgen(net, 5, 0.01, 0.02, min_q_mvar=0, max_q_mvar=0.001)
    pandapower.to_json(net, "net.json")
    pandapower.runpp(net, numba=False)
    loss = sum(net[f"res_{k}"].pl_mw.sum() for k in ("line", "trafo", "trafo3w", "impedance"))
    for source in net, "net.json":
        solution = pfbench.solve(source)
        assert list(solution.bus_ids[: len(net.bus)]) == list(net.bus.index)
        np.testing.assert_allclose(solution.vm[: len(net.bus)], net.res_bus.vm_pu, atol=1e-7)
        assert solution.loss_mw == pytest.approx(loss, abs=1e-6)
    net.line.loc[net.line.index[-1], "in_service"] = False
    net.sgen = net.sgen.drop(columns=["min_q_mvar", "max_q_mvar"])  # its export clips to them
    to_mpc(net, "net.mat", init="flat")
    assert pfbench.solve("net.mat", "robust").loss_mw == pytest.approx(pfbench.solve(net).loss_mw)


def test_nothing_that_a_json_file_names_is_imported(write, monkeypatch):
    pytest.importorskip("pandapower")
    monkeypatch.syspath_prepend(write("canary.py", "class Bird: pass").parent)
    net = json.loads((INPUTS / "pandapower_net.json").read_text(encoding="utf-8"))
    bird = {"_module": "canary", "_class": "Bird", "_object": "{}"}
    table = {"columns": ["object", "in_service"], "index": [0], "data": [[bird, True]]}
    net["_object"]["extra"] = bird
    net["_object"]["controller"] |= {"_module": "canary", "_object": json.dumps(table)}
    case = pfbench.load_case(write("a.json", json.dumps(net)))
    assert "canary" not in sys.modules
    assert case.notes == ("controllers are left out (1 in the file)",)
    assert_refused(write("deep.json", "[" * 100_000), "nested too deeply")
    del net["_object"]["ext_grid"]
    assert_refused(write("b.json", json.dumps(net)), "pandapower cannot make a network of it")


def test_a_pypsa_folder_has_pypsas_voltages_and_losses():
    """The figures are from PyPSA 1.4.0's pf."""
    solution = pfbench.solve(SAMPLES / "pypsa")
    vm = [1.03, 1.007165423, 1.01, 0.959407551, 0.982526499, 0.991617219]
    np.testing.assert_allclose(solution.vm, vm, atol=1e-8)
    assert (solution.loss_mw, solution.va_deg[3]) == pytest.approx((1.5217092, -155.727351))
    assert "only the first snapshot is read" in solution.notes
    shutil.copytree(SAMPLES / "pypsa", "copy")
    loads = Path("copy/loads.csv")
    loads.write_bytes(loads.read_bytes().replace(b"\nm,", b"\n#1 feeder,"))  # no comment
    assert pfbench.solve("copy").loss_mw == solution.loss_mw
    with Path("copy/lines.csv").open("a", encoding="utf-8") as file:
        file.write("e,north,west,,1,1" + "," * 12)
    assert_refused("copy", "line 7: bus1: 'west' is not in buses.csv")
