"""What reviewers ask for: fair summaries, more quantities, figures and citations."""

import csv
import re
from pathlib import Path

import numpy as np
import pytest
from conftest import ROOT, cli, plain_ppc, voltages
from matplotlib.image import imread
from pypower.api import bustypes, dSbus_dV, ext2int, makeYbus

import pfbench
from pfbench.catalogue.names import built_in_methods, reconstructions
from pfbench.files.yaml_file import read_yaml
from pfbench.report.citations import keys_for, references

UNEVEN = """
parts:
  - {name: all, cases: [case9, case14, case30, case57], methods: [nr, heun]}
  - {name: one, cases: [case9], methods: [fdxb]}
"""


def grid(results, name=None):
    return list(csv.reader(results.tables("csv", name=name).splitlines()))


def test_every_method_has_the_same_denominator(run_spec):
    results = run_spec(UNEVEN + "tables: [{summary: true}]\nfigures: [profile]")
    assert [row[:2] for row in grid(results)[1:4]] == [["NR", "1"], ["Heun", "1"], ["FDXB", "1"]]
    assert "FDXB did not run on them: 3" in results.tables()
    plot = cli("plot")
    points = Path(plot.stdout.split()[-1]).read_text(encoding="utf-8").splitlines()
    assert {row[0] for row in csv.reader(points[1:])} == {"NR", "Heun"}
    assert {float(row[2]) for row in csv.reader(points[1:])} <= {0, 0.25, 0.5, 0.75, 1}
    assert 'The figure "profile" is not drawn for the part “one”' in plot.stderr


def test_a_method_that_shares_no_problem_is_named_and_spoils_nothing(run_spec):
    results = run_spec(UNEVEN.replace("[case9],", "[case5],") + "tables: [{summary: true}]")
    assert [row[:2] for row in grid(results)[1:3]] == [["NR", "4"], ["Heun", "4"]]
    assert "on these problems: FDXB" in results.tables()


def test_speed_ups_have_intervals_and_the_best_is_bold(run_spec):
    results = run_spec(
        "cases: [case30]\nmethods: [nr, gs]\nrepeats: 5\nmax_iterations: 2000\ntables:\n"
        "  - {name: a, show: speedup, base: gs}\n  - {name: b, show: iterations, bold: true}"
    )
    times = results.to_frame().time_s
    value, low, high = map(float, re.findall(r"[\d.]+", grid(results, "a")[1][1]))
    assert value == pytest.approx(times[1] / times[0], rel=0.01)
    assert low <= value <= high
    assert re.findall(r"\*\*(.*)\*\*", results.tables(name="b")) == ["3"]
    assert r"\textbf{3}" in results.tables("latex", name="b")


def test_the_measured_order_is_the_theorys(run_spec):
    results = run_spec(
        "cases: [case118]\nmethods: [nr, gs]\nmax_iterations: 5000\ntables: {show: order}"
    )
    newton, gauss = (float(row[1]) for row in grid(results)[1:3])
    assert (round(newton), round(gauss)) == (2, 1)


@pytest.mark.parametrize("case", ["case14", "case300"])
def test_the_condition_number_is_that_of_pypowers_jacobian(run_spec, case):
    ppc = ext2int(plain_ppc(case))
    _, pv, pq = bustypes(ppc["bus"], ppc["gen"])
    ybus, free = makeYbus(ppc["baseMVA"], ppc["bus"], ppc["branch"])[0], np.r_[pv, pq]
    by_vm, by_va = (m.toarray() for m in dSbus_dV(ybus, voltages(pfbench.solve(case))))
    both = np.hstack([by_va[:, free], by_vm[:, pq]])
    (row,) = run_spec(f"cases: [{case}]\nmethods: [nr]").to_frame().itertuples()
    expected = np.linalg.cond(np.vstack([both[free].real, both[pq].imag]))
    assert row.condition == pytest.approx(expected, rel=1e-3)
    assert row.condition_start != pytest.approx(expected, rel=1e-3)


def test_the_new_figures_come_at_their_widths(run_spec):
    results = run_spec("""
cases: [case14]
parts:
  - {name: t, methods: [nr, fdxb], tolerances: [1e-3, 1e-6, 1e-9], rx_scalings: [{r: 1}, {r: 2}]}
  - {name: o, methods: [{name: nr, sweep: {reuse: [2, 3]}}]}
  - {name: p, methods: [nr], starts: [{plane: {bus: 14, points: 7}}]}
figures:
  - {kind: precision, where: {part: t}}
  - {kind: sweep, name: rx, against: rx, where: {part: t}}
  - {kind: sweep, name: reuse, show: factorizations, width: column, where: {part: o}}
  - {kind: profile, show: factorizations, width: column, where: {part: t}}
  - {kind: attraction, width: column}
""")
    paths = [Path(line) for line in cli("plot").stdout.splitlines() if line.endswith(".png")]
    widths = [imread(path).shape[1] for path in paths]
    assert [round(7 * width / widths[0], 1) for width in widths] == [7, 7, 3.3, 3.3, 3.3]
    plane = results.to_frame().query("part == 'p'")
    assert {"converged", "wrong_solution"} <= set(plane.status)
    assert len(set(zip(plane.start_vm, plane.start_va_deg, strict=True))) == 49


def test_every_method_has_a_source():
    for name in (*built_in_methods(), *reconstructions()):
        assert set() < set(keys_for("methods", name)) <= references().keys(), name


def test_cite_covers_the_methods_cases_and_tools_of_a_run(run_spec):
    run_spec("cases: [case89pegase]\nmethods: [chain, pypower]")
    keys = re.findall(r"^@\w+\{(\w+),", cli("cite").stdout, re.MULTILINE)
    assert sorted(keys) == [
        "fliscounakis2013",
        "josz2016",
        "pfbench",
        "pypower",
        "stott1974",
        "tinney1967",
        "zimmerman2011",
    ]
    assert str(read_yaml(ROOT / "CITATION.cff").data["version"]) == pfbench.__version__
