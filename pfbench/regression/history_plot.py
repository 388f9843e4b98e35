"""A history as a figure: the counts and times of some cells, along the commits."""

import io
import math
import warnings
from collections.abc import Callable

import matplotlib
from matplotlib import ticker
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from pfbench.regression.bisection import Cell, History, Point
from pfbench.regression.report import cell_labels
from pfbench.report.figures.style import SETTINGS, Style, fitted, method_styles, plain
from pfbench.runs.record import SOLVED, Record

_MOST_CELLS = 6
_MOST_LABELS = 45  # along the top; more would overlap
_SHADE = "#E8E8E8"
Value = Callable[[Point, Record], float | None]


def history_picture(history: History, span: str, style: str) -> bytes:
    content = io.BytesIO()
    with matplotlib.rc_context(SETTINGS), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph")
        history_figure(history, span).savefig(content, format=style)
    return content.getvalue()


def history_figure(history: History, span: str) -> Figure:
    records = [{cell_labels(r): r for r in point.run.records} for point in history.points]
    every = list(history.names)
    cells = _most_changed(history, every)
    styles = dict(zip(cells, method_styles(map(repr, cells)).values(), strict=True))
    quantities: dict[str, Value] = {
        "Iterations": lambda point, record: record.work.iterations,
        "Factorisations": lambda point, record: record.work.factorizations,
        "Work, in Newton steps": lambda point, record: record.work.work,
        "Relative time": lambda point, record: point.times.get(cell_labels(record)),
    }
    panels = {
        label: {cell: _values(history, records, cell, value) for cell in cells}
        for label, value in quantities.items()
    }
    panels = {
        label: lines
        for label, lines in panels.items()
        if not all(math.isnan(y) for line in lines.values() for y in line)
    } or {"Iterations": panels["Iterations"]}
    figure = Figure(figsize=(7, 1.5 + 1.35 * len(panels)), layout="constrained")
    column = figure.subplots(len(panels), sharex=True, squeeze=False)[:, 0]
    for axes, (label, lines) in zip(column, panels.items(), strict=True):
        for cell, values in lines.items():
            _draw_line(axes, history, values, styles[cell])
        _mark_commits(axes, history)
        _scale(axes, label, [y for line in lines.values() for y in line if not math.isnan(y)])
    _name_changes(column[0], history)
    ends = history.revisions[0], history.revisions[-1]
    column[-1].set_xlabel(plain(f"Commits of {span}, from {ends[0].date} to {ends[1].date}"))
    column[-1].xaxis.set_major_locator(ticker.MaxNLocator(integer=True))
    _add_legend(figure, history, styles, len(every))
    return figure


def _most_changed(history: History, cells: list[Cell]) -> list[Cell]:
    """The cells with the most regressions, and then those with the most other changes."""
    weights = dict.fromkeys(cells, 0)
    for change in history.changes:
        for finding in change.findings:
            weights[cell_labels(finding.record)] += 3 if finding.is_regression else 1
    chosen = set(sorted(cells, key=lambda cell: -weights[cell])[:_MOST_CELLS])
    return [cell for cell in cells if cell in chosen]


def _values(
    history: History, records: list[dict[Cell, Record]], cell: Cell, value: Value
) -> list[float]:
    found = (
        value(point, own[cell]) if cell in own and own[cell].status in SOLVED else None
        for point, own in zip(history.points, records, strict=True)
    )
    return [math.nan if each is None else each for each in found]


def _draw_line(axes: Axes, history: History, values: list[float], style: Style) -> None:
    """A value holds until the next commit that may change it. Only what was run has a marker."""
    points = history.points
    ends = [*(point.since for point in points[1:]), points[-1].at]
    x = [at for point, end in zip(points, ends, strict=True) for at in (point.since, end)]
    axes.plot(x, [value for value in values for _ in range(2)], **style)[0].set_marker("")
    axes.plot([point.at for point in points], values, **style)[0].set_linestyle("")


def _mark_commits(axes: Axes, history: History) -> None:
    points = history.points
    for point, end in zip(points, [*(p.since for p in points[1:]), points[-1].at], strict=True):
        if point.run.failure:
            axes.axvspan(point.since, end, color=_SHADE, linewidth=0, zorder=0)
    for change in history.changes:
        axes.axvline(change.at, color="#999999", linewidth=0.5, zorder=1)
    axes.grid(False, axis="x")


def _scale(axes: Axes, label: str, values: list[float]) -> None:
    """Counts start from zero, and noise in the times is not made to look large."""
    axes.set_ylabel(label)
    low, high = min(values, default=1), max(values, default=1)
    if label.endswith("time") or 0 < 12 * low < high:
        axes.set_yscale("log")
        axes.set_ylim(min(low, 1) / 1.2 if low < 2 else low / 1.2, 1.2 * high)
        near = high < 4 * low
        axes.yaxis.set_major_locator(
            ticker.MaxNLocator(5, steps=[1, 2, 5]) if near else ticker.LogLocator(subs=(1, 2, 5))
        )
        axes.yaxis.set_major_formatter("{x:g}")
        axes.yaxis.set_minor_locator(ticker.NullLocator())
    else:
        axes.set_ylim(0, 1.15 * high or 1)
        axes.yaxis.set_major_locator(ticker.MaxNLocator(5, integer=True))


def _name_changes(axes: Axes, history: History) -> None:
    nearest, places = len(history.revisions) / _MOST_LABELS, list[int]()
    for change in history.changes:
        if not places or change.at - places[-1] >= nearest:
            places.append(change.at)
    top = axes.secondary_xaxis("top")
    top.set_xticks(places, [history.revisions[at].short for at in places], rotation=90)
    top.tick_params(labelsize=7, labelfontfamily="monospace", color="#999999")
    top.spines["top"].set_visible(False)


def _add_legend(figure: Figure, history: History, styles: dict[Cell, Style], cells: int) -> None:
    handles: list[Line2D | Patch] = [Line2D([], [], **style) for style in styles.values()]
    labels = [fitted(history.names[cell], 2.2) for cell in styles]
    if any(point.run.failure for point in history.points):
        handles, labels = [*handles, Patch(color=_SHADE)], [*labels, "cannot be run"]
    title = "A marker is a commit that was run. A line stops where its cell is not solved."
    if cells > len(styles):
        title += f"\nThese are the {len(styles)} of {cells} cells that changed most."
    legend = figure.legend(
        handles,
        ["label"] * len(labels),  # matplotlib may drop a label that starts with "_"
        loc="outside lower center",
        ncols=math.ceil(len(labels) / math.ceil(len(labels) / 3)),
        handlelength=3,
        title=title,
    )
    for text, label in zip(legend.get_texts(), labels, strict=True):
        text.set_text(label)
