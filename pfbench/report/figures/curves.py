"""Figures with a line for each method: convergence, loading, success and scaling."""

import math
from collections.abc import Callable

from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator, NullLocator, StrMethodFormatter

from pfbench.driver.outcome import Status
from pfbench.report.averaging import Averaging
from pfbench.report.figures.canvas import Canvas, NothingToDrawError
from pfbench.report.figures.grouping import by_key, by_method, grouped
from pfbench.report.figures.intervals import explain_times, interval_of
from pfbench.report.figures.lines import (
    WARNING_MARKS,
    Line,
    Panel,
    Point,
    draw_panels,
    explain_warning_marks,
    legend_label,
    staggered,
    use_log_scale,
)
from pfbench.report.figures.style import Style
from pfbench.report.figures.varied import CONDITIONS
from pfbench.report.statistics import wilson_interval
from pfbench.runs.record import Record

_TOLERANCE_LINE: Style = {"color": "#777777", "linewidth": 0.7}
_HIGHEST_MISMATCH = 1e4  # times that of the start; a diverging run would flatten all the others
_NO_POINT = "A run that failed or ended at a wrong solution has no point."


def convergence(canvas: Canvas, records: list[Record]) -> None:
    canvas.description = (
        "Each line is a method's largest power mismatch after each iteration. A run has converged "
        "once its line falls below the tolerance."
    )
    if any(record.problem.q_limits.enforce for record in records):
        canvas.description += (
            " Under Q limits that ends only a round, and the start of the next has a point too."
        )
    ran = [record for record in records if record.status is not Status.NOT_APPLICABLE]
    groups = grouped([record for record in ran if record.curves.history], "method")
    panels = {title: Panel(g, _mismatch_lines(canvas, g)) for title, g in groups.items()}
    for axes, panel in draw_panels(canvas, panels, "Iteration", "Largest mismatch (p.u.)"):
        axes.axhline(panel.records[0].problem.tolerance, **_TOLERANCE_LINE)
        axes.set_yscale("log")
        _limit_mismatch_axis(canvas, axes, panel)
        solved = [len(record.curves.history) for record in panel.records if record.met_tolerance]
        if solved and max(solved) > max(60, 15 * min(solved)):
            axes.set_xscale("symlog", linthresh=1, linscale=0.3)
            axes.xaxis.set_major_formatter(StrMethodFormatter("{x:g}"))
            axes.set_xlim(0, 1.8 * max(solved))
            canvas.note("Where the counts differ widely, the axis of iterations is logarithmic.")
        else:
            axes.xaxis.set_major_locator(MaxNLocator(5, integer=True, min_n_ticks=1))
        for line in panel.lines:
            if line.visible and len(line.points) < len(line.points[0].records[0].curves.history):
                canvas.note("A long run that fails is cut short on the right.")
    canvas.legend["Tolerance"] = Line2D([], [], **_TOLERANCE_LINE)
    explain_warning_marks(canvas)


def _mismatch_lines(canvas: Canvas, records: list[Record]) -> list[Line]:
    # A run that wanders on would squeeze the others into a corner.
    solved = [len(record.curves.history) for record in records if record.met_tolerance]
    longest = max(30, round(1.2 * max(solved, default=0)))
    lines = []
    for turn, record in enumerate(records):
        points = [
            Point(k, math.nan if mismatch is None else max(mismatch, 1e-16), [record])
            for k, mismatch in enumerate(record.curves.history[:longest])
        ]
        last = len(points) - 1
        marked = sorted({*staggered(len(points), turn, len(records), markers=4), last})
        line = Line(legend_label(record), canvas.styles[record.solver.method_label], points, marked)
        if record.status in WARNING_MARKS:
            line.warned = {last: record.status}
        lines.append(line)
    return lines


def _limit_mismatch_axis(canvas: Canvas, axes: Axes, panel: Panel) -> None:
    """Cut off diverging runs, but none that comes back to meet the tolerance."""
    lines = [line.visible for line in panel.lines if line.visible]
    values = [point.y for points in lines for point in points]
    recovered = [p.y for points in lines for p in points if p.records[0].met_tolerance]
    top = max([_HIGHEST_MISMATCH * max(points[0].y for points in lines), *recovered])
    if max(values) > top:
        axes.set_ylim(min(*values, panel.records[0].problem.tolerance) / 5, 2 * top)
        canvas.note("A line that leaves the top of a panel is diverging.")


def loading(canvas: Canvas, records: list[Record]) -> None:
    canvas.description = (
        "Each line is the number of iterations that a method needs to reach the operating "
        "solution, as the load changes."
    )
    along = CONDITIONS["loading"]
    panels = {}
    for title, group in along.panels(records).items():
        levels = sorted({record.facts.loading or 0 for record in group})
        if len(levels) > 1:
            lines = [
                Line(label, canvas.styles[label], _iterations_at(levels, own))
                for label, own in by_method(group).items()
            ]
            panels[title] = Panel(group, lines)
    if not panels:
        raise NothingToDrawError("it needs two loading levels or more")
    for axes, panel in draw_panels(canvas, panels, along.label, "Iterations"):
        first, *_, last = (point.x for point in panel.lines[0].points)
        margin = 0.05 * (last - first)
        axes.set_xlim(first - margin, last + margin)
        axes.xaxis.set_major_locator(MaxNLocator(4))
        axes.ticklabel_format(useOffset=False)
        counts = [point.y for line in panel.lines for point in line.visible]
        if max(counts) > 30 * min(counts) > 0:
            use_log_scale(axes, "y")
        else:
            axes.set_ylim(0, 1.1 * max(*counts, 1))
            axes.yaxis.set_major_locator(MaxNLocator(6, integer=True))
    _explain_missing_points(canvas)


def _iterations_at(levels: list[float], records: list[Record]) -> list[Point]:
    solved = {
        record.facts.loading: Point(record.facts.loading, record.work.iterations, [record])
        for record in records
        if record.status is Status.CONVERGED and record.work.iterations is not None
    }
    return [solved.get(level, Point(level, math.nan)) for level in levels]


def _explain_missing_points(canvas: Canvas) -> None:
    if any(r.attempted and r.status is not Status.CONVERGED for r in canvas.covered):
        canvas.note(_NO_POINT)


def success(canvas: Canvas, records: list[Record]) -> None:
    canvas.description = (
        "Each line is the share of randomly perturbed starts from which a method reaches the "
        "operating solution, as the noise σ grows. A wrong solution counts as a failure."
    )
    records = [r for r in records if r.problem.sampled and r.problem.start.perturbed]
    records = [record for record in records if record.attempted]
    if len(set(map(_sigma, records))) < 2:
        raise NothingToDrawError("it needs perturbed starts at two sigmas or more")
    along = CONDITIONS["sigma"]
    panels = {t: Panel(g, _success_lines(canvas, g)) for t, g in along.panels(records).items()}
    canvas.note("Error bars are 95 % Wilson intervals.")
    for axes, panel in draw_panels(canvas, panels, along.label, "Starts solved (%)"):
        axes.set(xscale="log", ylim=(-4, 104))
        sigmas = sorted(set(map(_sigma, panel.records)))
        ticks = [
            sigma
            for sigma, following in zip(sigmas, [*sigmas[1:], math.inf], strict=True)
            if following > 1.45 * sigma
        ]
        axes.set_xticks(ticks, [f"{tick:g}" for tick in ticks])
        axes.xaxis.set_minor_locator(NullLocator())


def _success_lines(canvas: Canvas, records: list[Record]) -> list[Line]:
    def solved(record: Record) -> bool:
        return record.status is Status.CONVERGED

    lines = []
    for label, own in by_method(records).items():
        style = canvas.styles[label]
        lines.append(Line(label, style, _shares(own, solved)))
        if any(record.findings.restarts for record in own):
            unaided = _shares(own, lambda record: solved(record) and not record.findings.restarts)
            faint = style | {"alpha": 0.45, "linewidth": 0.7, "markersize": 3}
            lines.append(Line(f"{label}, without a restart", faint, unaided))
            canvas.note("A restart means that a method gave up its start for one of its own.")
    return lines


def _shares(records: list[Record], counts: Callable[[Record], bool]) -> list[Point]:
    """For each sigma, the percentage of its draws that count."""
    points = []
    for sigma, draws in sorted(by_key(records, _sigma).items()):
        count = sum(map(counts, draws))
        low, high = wilson_interval(count, len(draws))
        points.append(Point(sigma, 100 * count / len(draws), draws, (100 * low, 100 * high)))
    return points


def _sigma(record: Record) -> float:
    return record.description.columns["sigma"]


def scaling(canvas: Canvas, records: list[Record]) -> None:
    average, unit = canvas.averaging
    canvas.description = (
        f"Each line is a method's {average} time for a solve, against the size of the case. Both "
        "axes are logarithmic."
    )
    records = [record for record in records if record.attempted]
    if len({record.facts.buses for record in records if _is_timed(record)}) < 3:
        raise NothingToDrawError("it needs solved cases of three sizes or more")
    panels = {}
    for title, group in grouped(records, "method", "case").items():
        sizes = {record.facts.buses or 0 for record in group if _is_timed(record)}
        if canvas.asked_for or (len(sizes) >= 3 and max(sizes) >= 3 * min(sizes)):
            lines = [
                Line(label, canvas.styles[label], _times_by_size(own, canvas.averaging))
                for label, own in by_method(group).items()
            ]
            panels[title] = Panel(group, lines)
    drawn = draw_panels(canvas, panels, "Buses", f"Time ({unit})")
    for axes, _ in drawn:
        use_log_scale(axes, "x")
        use_log_scale(axes, "y")
    points = [point for _, panel in drawn for line in panel.lines for point in line.points]
    explain_times(
        canvas,
        [point.interval is not None for point in points],
        f"Error bars are 95 % intervals of the {average} time.",
    )
    _explain_missing_points(canvas)


def _is_timed(record: Record) -> bool:
    return record.status is Status.CONVERGED and bool(record.cost.time_s)


def _times_by_size(records: list[Record], averaging: Averaging) -> list[Point]:
    points = [
        Point(
            record.facts.buses or 0,
            averaging.per_second * (averaging.time_s(record) or 0),
            [record],
            interval_of(averaging.time_of(record), averaging.per_second),
        )
        for record in filter(_is_timed, records)
    ]
    return sorted(points, key=lambda point: (point.x, point.y))
