"""Any quantity against something that was varied, and work against precision."""

import math
import statistics

from matplotlib.axes import Axes
from matplotlib.ticker import LogLocator, MaxNLocator

from pfbench.driver.outcome import Status
from pfbench.errors import unknown
from pfbench.report.figures.canvas import Canvas, NothingToDrawError
from pfbench.report.figures.grouping import by_key, by_method, grouped
from pfbench.report.figures.intervals import estimate_of, explain_times, interval_of
from pfbench.report.figures.lines import Line, Panel, Point, draw_panels, use_log_scale
from pfbench.report.figures.style import fitted
from pfbench.report.figures.varied import CONDITIONS, Varied, option
from pfbench.report.quantities import OF_THE_PROBLEM, quantity_of
from pfbench.report.variants import family_labels, solvers_of, varied_options
from pfbench.runs.record import SOLVED, Record


class _Measure:
    """The quantity on the vertical axis: the entry's `show`, or else the kind's usual one."""

    def __init__(self, canvas: Canvas, usual: str) -> None:
        self._name = canvas.entry.get("show") or usual
        if self._name == "speedup":
            raise NothingToDrawError("a speed-up is for tables; show the time")
        self._averaging = canvas.averaging
        self._quantity = quantity_of(self._name, self._averaging)
        self.label = self._quantity.caption.partition(" (")[0]
        if self._name == "success":
            self.label = "Success (%)"

    def point(self, x: float | str | None, runs: list[Record]) -> Point:
        """One point from a cell, or from the draws of one start."""
        if self._name == "success":
            return Point(
                x, 100 * statistics.fmean(r.status is Status.CONVERGED for r in runs), runs
            )
        read = self._quantity.figures[0].read
        scale = self._averaging.per_second if self._name.startswith("time") else 1
        counted = [r for r in runs if self._name in OF_THE_PROBLEM or r.status in SOLVED]
        values = [value for record in counted if (value := read(record)) is not None]
        if not values:
            return Point(x, math.nan)
        interval = interval_of(estimate_of(self._quantity, counted, self._averaging), scale)
        return Point(x, scale * self._averaging.over(values), runs, interval)

    def explain(self, canvas: Canvas, panels: list[Panel]) -> None:
        points = [point for panel in panels for line in panel.lines for point in line.visible]
        average = self._averaging.average
        has_draws = any(len(point.records) > 1 for point in points)
        if self._name != "success" and self._name not in OF_THE_PROBLEM:
            if any(r.attempted and r.status not in SOLVED for r in canvas.covered):
                canvas.note("A run that failed or ended at a wrong solution has no point.")
            if has_draws:
                canvas.note(f"For a series of starts, a point is the {average} over those solved.")
        if self._quantity.samples:
            over = "repeats, or over the starts of a series" if has_draws else "repeats"
            explain_times(
                canvas,
                [point.interval is not None for point in points],
                f"Error bars are 95 % intervals of the {average} over the {over}.",
            )


def sweep(canvas: Canvas, records: list[Record]) -> None:
    measure, varied = _Measure(canvas, "iterations"), _varied(records)
    if (against := canvas.entry.get("against") or next(iter(varied), None)) not in varied:
        raise NothingToDrawError(
            unknown("varied setting", against, varied) if varied else "nothing is varied"
        )
    along = varied[against]
    if along.dimension in ("loading", "start") and not canvas.asked_for:
        raise NothingToDrawError("another kind of figure shows that")
    varied_words = _in_a_sentence(along.label.partition(" (")[0])
    canvas.title = f"{measure.label} against the {varied_words}"
    canvas.description = (
        f"Each line shows a method's {_in_a_sentence(measure.label)} as the {varied_words} changes."
    )
    solvers = solvers_of(records)
    names = {solver.method_label: solver.method_label for solver in solvers}
    if along.dimension == "method":
        names = family_labels(solvers, [against])
    panels = {}
    for title, group in along.panels(records).items():
        families = by_key(group, lambda record: names[record.solver.method_label])
        lines = [_swept_line(canvas, *family, along, measure) for family in families.items()]
        panels[title] = Panel(group, lines)
    drawn = draw_panels(canvas, panels, along.label, measure.label)
    for axes, panel in drawn:
        _choose_scale(axes, panel, "x")
        _choose_scale(axes, panel, "y")
    measure.explain(canvas, [panel for _, panel in drawn])


def _in_a_sentence(label: str) -> str:
    return label[0].lower() + label[1:]


def _swept_line(
    canvas: Canvas, label: str, records: list[Record], along: Varied, measure: _Measure
) -> Line:
    cells = by_key(records, lambda record: record.description.labels_apart_from()).values()
    points = [measure.point(along.value(draws[0]), draws) for draws in cells]
    if any(isinstance(point.x, str) for point in points):
        points = [point._replace(x=fitted(str(point.x), 1)) for point in points]
    else:
        points.sort(key=lambda point: point.x)
    style = canvas.styles.get(label) or canvas.styles[records[0].solver.method_label]
    if any(record.status is Status.APPROXIMATE for record in records):
        label += " (approximation)"
    return Line(label, style, points)


def precision(canvas: Canvas, records: list[Record]) -> None:
    measure = _Measure(canvas, "time")
    canvas.description = (
        f"Each line shows a method's {_in_a_sentence(measure.label)} against the error left in its "
        "voltages, with a point for each tolerance. The answer is more precise towards the right."
    )
    records = [record for record in records if record.attempted]
    if len({r.problem.tolerance for r in records if r.status is Status.CONVERGED}) < 2:
        raise NothingToDrawError("it needs two tolerances or more")
    panels = {}
    for title, group in grouped(records, "method", "tolerance").items():
        solved = by_method(record for record in group if record.status is Status.CONVERGED)
        lines = [
            Line(label, canvas.styles[label], _points_by_tolerance(own, measure))
            for label, own in solved.items()
        ]
        panels[title] = Panel(group, lines)
    drawn = draw_panels(canvas, panels, "Error in the voltages (p.u.)", measure.label)
    for axes, panel in drawn:
        _choose_scale(axes, panel, "y")
        axes.set_xscale("log")
        axes.xaxis.set_major_locator(LogLocator(numticks=5))
        axes.invert_xaxis()
    measure.explain(canvas, [panel for _, panel in drawn])


def _points_by_tolerance(records: list[Record], measure: _Measure) -> list[Point]:
    return [
        measure.point(max(1e-16, statistics.median(r.verdict.distance or 0 for r in runs)), runs)
        for _, runs in sorted(by_key(records, lambda record: record.problem.tolerance).items())
    ]


def _varied(records: list[Record]) -> dict[str, Varied]:
    """Whatever has several values: first any option of a method, and then the conditions."""
    found = {key: option(key) for key in varied_options(solvers_of(records))}
    for name, condition in CONDITIONS.items():
        if len({*map(condition.value, records)} - {None}) > 1:
            found.setdefault(name, condition)
    return found


def _choose_scale(axes: Axes, panel: Panel, name: str) -> None:
    """Make the axis "x" or "y" logarithmic if its values span over a factor of 30."""
    points = [point for line in panel.lines for point in line.visible]
    values = [point.x if name == "x" else point.y for point in points]
    if any(isinstance(value, str) for value in values):
        return
    if name == "y":
        values += [end for point in points for end in point.interval or ()]
    if min(values) > 0 and max(values) > 30 * min(values):
        use_log_scale(axes, name)
    else:
        whole = all(value == int(value) for value in values)
        axis = axes.xaxis if name == "x" else axes.yaxis
        axis.set_major_locator(MaxNLocator(5, integer=whole, min_n_ticks=1 if whole else 2))
