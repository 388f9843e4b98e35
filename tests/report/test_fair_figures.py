"""Figures compare like with like, show only what they draw, and explain themselves."""

from pathlib import Path
from types import SimpleNamespace

import pytest
from conftest import DATA, altered, cli

from pfbench.bench.spread import Estimate
from pfbench.report.figures.canvas import Canvas, NothingToDrawError
from pfbench.report.figures.draw import KINDS, pictures
from pfbench.report.figures.grouping import comparable_sets
from pfbench.report.figures.style import COLOURS, method_styles
from pfbench.runs.store import Store

RECORD = next(Store.open(DATA / "format1").records())
SAMPLES = [0.001, 0.0011, 0.0012, 0.0013, 0.002, 0.004, 0.0012]


def cell(method, buses=10, part="p", samples=SAMPLES, **columns):
    made_up = {"time_s": 0.0012, "samples": samples, "buses": buses, "history": [1, 1e-3, 1e-9]}
    labels = {"method_label": method, "case_label": f"grid{buses}", "part": part}
    return altered(RECORD, **made_up | labels | columns)


def grid(methods, sizes=(10, 100, 1000), **columns):
    return [cell(method, buses, **columns) for buses in sizes for method in methods]


def drawn(records, kind, asked_for=True, **entry):
    styles = method_styles(record.solver.method_label for record in records)
    KINDS[kind].draw(canvas := Canvas(entry, styles, asked_for=asked_for), records)
    return canvas


def figures(records, *kinds, **spec):
    manifest = SimpleNamespace(caveats=[], spec={"tables": spec.get("tables", [])})
    store = SimpleNamespace(manifest=manifest, shown_records=lambda: records)
    told, asked = [], [{"kind": kind} for kind in kinds] or spec.get("figures")
    return {picture.name: picture for picture in pictures(store, "svg", told.append, asked)}, told


@pytest.mark.parametrize("kind", ["profile", "means", "scaling"])
def test_parts_with_other_methods_get_a_figure_of_their_own(kind):
    records = grid("AB", part="small") + grid("AC", (20, 200, 2000), part="../large")
    found, told = figures(records, kind)
    assert (list(found), told) == ([kind, f"{kind}-_large"], [])
    first, second = (picture.caption_text for picture in found.values())
    assert "grid10, grid100 and grid1000" in first
    assert "C ran only in other parts" in first
    assert "grid20, grid200 and grid2000" in second
    assert "grid10" not in second


def test_a_further_figure_never_takes_the_name_of_another():
    records = grid("AB", [10], part="a") + grid("AC", [20], part="b")
    entries = [{"kind": "means"}, {"kind": "convergence", "name": "Means-b"}]
    assert list(figures(records, figures=entries)[0]) == ["means", "means-b-2", "Means-b"]


def test_parts_with_the_same_problems_are_compared():
    assert len(comparable_sets(grid("A", part="a") + grid("B", part="b"))) == 1


def test_a_figure_that_is_asked_for_falls_back_on_the_common_problems():
    found, told = figures(grid("A", part="a") + grid("B", [10], part="b"), "profile")
    assert told == []
    assert (
        "It covers 1 problem of the parts “a” and “b”, on grid10." in found["profile"].caption_text
    )


def test_single_points_are_drawn_only_when_asked_for():
    records = grid("AB", history=[1e-9])
    assert len(drawn(records, "convergence").figure.axes) == 3
    with pytest.raises(NothingToDrawError):
        drawn(records, "convergence", asked_for=False)


@pytest.mark.parametrize("kind", ["convergence", "scaling", "profile"])
def test_every_axis_is_labelled(kind):
    canvas = drawn(grid("AB", (10, 20, 50, 100, 1000)), kind)
    assert all(axes.get_xlabel() and axes.get_ylabel() for axes in canvas.figure.axes)


def test_a_method_without_a_line_is_in_the_caption_and_not_in_the_legend():
    records = grid("A") + grid(["andm"], history=[]) + grid("F", status="diverged")
    assert list(drawn(records, "scaling").legend) == ["A", "andm"]
    found, told = figures(records, figures=[{"kind": "convergence", "name": "conv"}])
    assert told == ['The figure "conv" omits andm, which reports no mismatch history.']
    assert "omits andm, which reports no mismatch history." in found["conv"].caption_text


def test_a_method_that_was_not_given_the_problems_is_not_said_to_fail_them():
    records = [cell("A", vm=[1, 0.9]), cell("B", 20, part="other", status="diverged", vm=[])]
    assert figures(records, "voltages")[1] == [
        'The figure "voltages" omits B, which runs on none of these problems.'
    ]


def test_a_wrong_voltage_profile_is_marked_and_named():
    records = [cell(method, vm=[1, 0.98, 0.97]) for method in "AB"]
    records += [cell(method, vm=[1, 0.5, 0.4], status="wrong_solution") for method in "CD"]
    canvas = drawn(records, "voltages", asked_for=False)
    assert list(canvas.legend) == ["Operating solution", "Wrong solution"]
    assert [line.get_marker() for line in canvas.data_lines] == ["None", "x"]
    assert "A and B reached the operating solution; C and D reached a wrong" in canvas.notes[-1]
    with pytest.raises(NothingToDrawError):
        drawn(records[:2], "voltages", asked_for=False)


def test_error_bars_are_the_intervals_of_the_medians():
    expected = [1000 * end for end in Estimate.median_of(SAMPLES).interval]
    (bars,) = drawn(grid("A"), "scaling").figure.axes[0].collections
    assert [list(bar[:, 1]) for bar in bars.get_segments()] == [pytest.approx(expected)] * 3
    once = drawn(grid("A", samples=[0.0012]), "scaling")
    assert not once.figure.axes[0].collections
    assert "no error bars" in once.notes[0]


@pytest.mark.parametrize("kind", ["means", "profile", "scaling", "sweep", "precision"])
def test_every_figure_of_times_has_intervals_and_explains_them(kind):
    records = grid("AB")
    if kind in ("sweep", "precision"):
        records = [cell("A", tolerance=t, distance=t) for t in (1e-3, 1e-6)]
    canvas = drawn(records, kind, show="time")
    assert any("95 % interval" in note for note in canvas.notes)
    assert any("95 % interval" in target.words for target in canvas.targets)


def test_methods_differ_without_colour():
    styles = method_styles(map(str, range(42))).values()
    assert len({(style["marker"], style["fillstyle"]) for style in styles}) == 42


def test_a_method_looks_the_same_in_a_figure_that_selects_it_alone():
    entry = {"kind": "convergence", "where": {"method": ["B"]}}
    svg = figures(grid("AB", [10]), figures=[entry])[0]["convergence"].content.decode()
    first, second = (style["color"].lower() for style in method_styles("AB").values())
    assert (first in svg, second in svg) == (False, True)


def test_the_caption_is_written_beside_the_picture(run_spec):
    run_spec("{cases: case9, methods: nr, figures: {kind: convergence, title: Mine}}")
    (path,) = cli("plot").stdout.splitlines()
    title, _, conditions = Path(path).with_suffix(".txt").read_text(encoding="utf-8").split("\n\n")
    assert title == "Mine"
    assert conditions == (
        "It covers 1 problem, on case9. The fixed conditions are: flat start; tolerance 1e-8.\n"
    )


def test_a_swept_method_has_one_look_whatever_a_figure_selects():
    records = [cell(f"A (n={n})", options={"n": n}) for n in (1, 2, 3)]
    entries = [
        {"kind": "sweep", "name": name, "against": "n", "where": {"option.n": values}}
        for name, values in (("low", ["1", "2"]), ("high", ["2", "3"]))
    ]
    found = figures(records, figures=entries)[0]
    colours = [{c for c in COLOURS[:5] if c.lower() in p.content.decode()} for p in found.values()]
    assert colours == [{COLOURS[3]}] * 2  # The first three are those of the three variants.


@pytest.mark.parametrize("kind", ["scaling", "means", "sweep", "profile"])
def test_a_figure_of_times_follows_its_average_and_unit(kind):
    records = [
        cell(method, buses, time_mean_s=seconds, tolerance=tolerance)
        for buses in (10, 100, 1000)
        for tolerance in (1e-3, 1e-6)
        for method, seconds in (("A", 0.002), ("B", 0.006))
    ]
    canvas = drawn(records, kind, show="time", average="mean", unit="s")
    values = [bar.get_width() for bar in canvas.figure.axes[0].patches]
    values += [
        line.get_xydata()[-3][0] if kind == "profile" else line.get_ydata()[0]
        for line in canvas.data_lines
    ]
    assert values[:2] == pytest.approx([1, 3] if kind == "profile" else [0.002, 0.006])
    assert "edian" not in " ".join([canvas.description, *canvas.notes])


def test_a_figure_takes_the_average_of_the_tables_unless_it_has_its_own():
    entries = [{"kind": "means"}, {"kind": "means", "name": "own", "average": "median"}]
    tables = [{}, {"average": "mean"}]
    found = figures(grid("AB", [10], time_mean_s=0.002), figures=entries, tables=tables)[0]
    assert "the mean of its repeats" in found["means"].caption_text
    assert "the median of its repeats" in found["own"].caption_text
