"""Panels of lines, with their markers, error bars and legend entries."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.ticker import LogLocator, NullFormatter, StrMethodFormatter

from pfbench.driver.outcome import Status
from pfbench.report.details import STATUS_WORDS
from pfbench.report.figures.canvas import Canvas, NothingToDrawError, Target
from pfbench.report.figures.grouping import by_method
from pfbench.report.figures.style import Style
from pfbench.runs.record import Record
from pfbench.wording import for_count, listed

_MOST_TARGETS_A_LINE = 40
_MARK: Style = {"color": "black", "linestyle": "", "markeredgewidth": 1.1, "zorder": 3}
WARNING_MARKS: dict[Status, tuple[str, Style]] = {
    Status.WRONG_SOLUTION: ("Wrong solution", _MARK | {"marker": "x", "markersize": 8}),
    Status.UNDECIDED: ("Unidentified solution", _MARK | {"marker": "+", "markersize": 10}),
}
"""For the runs that meet the tolerance and are no success: a legend entry and a marker."""


class Point(NamedTuple):
    x: Any
    y: float
    """NaN leaves a gap in the line."""
    records: Sequence[Record] = ()
    """The cell or the draws behind it."""
    interval: tuple[float, float] | None = None
    """The ends of its error bar."""
    words: str = ""
    """What to say of it on hovering, if not its two coordinates."""


@dataclass
class Line:
    label: str
    style: Style
    points: list[Point]
    marked: Sequence[int] | None = None
    """The positions of the points that have a marker, if not all do."""
    warned: dict[int, Status] = field(default_factory=dict)
    """The positions of the points that have one of the `WARNING_MARKS`."""

    @property
    def visible(self) -> list[Point]:
        return [point for point in self.points if math.isfinite(point.y)]


class Panel(NamedTuple):
    records: list[Record]
    lines: list[Line]


def draw_panels(
    canvas: Canvas, panels: Mapping[str, Panel], x_label: str, y_label: str
) -> list[tuple[Axes, Panel]]:
    """Draw the panels that have something to show, under their titles, and return them."""
    filled = {title: p for title, p in panels.items() if any(line.visible for line in p.lines)}
    kept = {title: p for title, p in filled.items() if canvas.asked_for or _shows_a_trend(p)}
    if panels and not kept:
        raise NothingToDrawError("no run gives a point for it")
    all_axes = canvas.panels(kept, x_label, y_label)
    for why, titles in (
        ("no run gives a point", [title for title in panels if title not in filled]),
        ("there are too few points", [title for title in filled if title not in kept]),
    ):
        if titles:
            subject = for_count(len(titles), "The panel", "The panels")
            names = listed((f"“{title}”" for title in titles), most=6)
            verb = for_count(len(titles), "is", "are")
            canvas.note(f"{subject} {names} {verb} left out, because {why}.")
    drawn = list(zip(all_axes, kept.values(), strict=True))
    for axes, panel in drawn:
        canvas.covered += panel.records
        for line in panel.lines:
            if line.visible:
                _draw_line(canvas, axes, line)
                _add_targets(canvas, axes, line, x_label, y_label)
    return drawn


def _shows_a_trend(panel: Panel) -> bool:
    """Single points show none, and nor does one lone segment where several methods were run."""
    segments = sum(max(0, len(line.visible) - 1) for line in panel.lines)
    return segments >= min(2, len(by_method(panel.records)))


def _draw_line(canvas: Canvas, axes: Axes, line: Line) -> None:
    xs, ys = [point.x for point in line.points], [point.y for point in line.points]
    marked = None if line.marked is None else list(line.marked)
    canvas.data_lines += axes.plot(xs, ys, markevery=marked, **line.style)
    canvas.legend.setdefault(line.label, Line2D([], [], **line.style))
    canvas.shown.update(r.solver.method_label for point in line.visible for r in point.records)
    if bars := [(point.x, *point.interval) for point in line.visible if point.interval]:
        places, lows, highs = zip(*bars, strict=True)
        colour = line.style["color"]
        axes.vlines(places, lows, highs, colour, linewidth=0.7, alpha=0.7)
        axes.plot(places * 2, lows + highs, "_", color=colour, markersize=4, alpha=0.7)
    for status, (label, mark) in WARNING_MARKS.items():
        if at := [k for k, own in line.warned.items() if own is status]:
            axes.plot([xs[k] for k in at], [ys[k] for k in at], **mark)
            canvas.legend.setdefault(label, Line2D([], [], **mark))


def _add_targets(canvas: Canvas, axes: Axes, line: Line, x_label: str, y_label: str) -> None:
    """A long line has targets only at its markers and at evenly spaced points."""
    count = len(line.points)
    spaced = range(count)
    if line.marked is not None:
        spaced = spaced[:: math.ceil(count / _MOST_TARGETS_A_LINE)]
    for position in sorted({*spaced, *(line.marked or ()), count - 1}):
        point = line.points[position]
        if not ((point.records or point.words) and math.isfinite(point.y)):
            continue
        coordinates = f"{x_label} = {_number(point.x)}; {y_label} = {_number(point.y)}"
        words = point.words or f"This point: {coordinates}"
        if point.interval:
            words += f" (95 % interval {'–'.join(map(_number, point.interval))})"
        place = point.x, point.y
        canvas.targets.append(Target(axes, (place, place), words, point.records))


def _number(value: float | str) -> str:
    if not isinstance(value, float):
        return str(value)
    return f"{value:,.0f}" if 1e3 <= value < 1e7 else f"{value:.4g}"


def legend_label(record: Record) -> str:
    if record.status is Status.APPROXIMATE:
        return f"{record.solver.method_label} (approximation)"
    return record.solver.method_label


def explain_warning_marks(canvas: Canvas) -> None:
    ends = {record.status for record in canvas.covered}
    if Status.WRONG_SOLUTION in ends:
        canvas.note(
            "A cross (×) marks a run that met the tolerance at a wrong solution, and so failed."
        )
    if Status.UNDECIDED in ends:
        canvas.note(f"A plus (+) marks a run that {STATUS_WORDS[Status.UNDECIDED]}.")


def staggered(count: int, turn: int, lines: int, markers: int = 6) -> range:
    """Positions for a few markers among `count` points. Lines that coincide take turns."""
    step = max(1, count // markers)
    return range(turn * step // lines, count, step)


def use_log_scale(axes: Axes, name: str) -> None:
    """Make the axis "x" or "y" logarithmic, with enough plain numbers on it to read it by."""
    axes.set(**{f"{name}scale": "log"})
    axis = axes.xaxis if name == "x" else axes.yaxis
    low, high = sorted(axis.get_view_interval())
    if high < 4 * low:
        axis.set_major_locator(LogLocator(subs=(1, 1.2, 1.5, 2, 3, 4, 5, 6, 8)))
    elif high < 10 * low:
        axis.set_major_locator(LogLocator(subs=(1, 2, 3, 5)))
    elif high < 100 * low:
        axis.set_major_locator(LogLocator(subs=(1, 2, 5) if high < 30 * low else (1, 3)))
    if low > 1e-4 and high < 1e6:
        axis.set_major_formatter(StrMethodFormatter("{x:,g}"))
    axis.set_minor_formatter(NullFormatter())
