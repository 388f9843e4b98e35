"""Dolan and Moré's performance profiles."""

import math
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import to_rgba
from matplotlib.typing import ColorType

from pfbench.driver.outcome import Status
from pfbench.report.averaging import Averaging
from pfbench.report.figures.canvas import Canvas, NothingToDrawError
from pfbench.report.figures.grouping import by_key
from pfbench.report.figures.intervals import estimate_of, explain_times, fully_timed
from pfbench.report.figures.lines import Line, Panel, Point, draw_panels, staggered, use_log_scale
from pfbench.report.quantities import Quantity, quantity_of, significant
from pfbench.report.render import csv_rows
from pfbench.report.tally import Tally
from pfbench.runs.record import Record
from pfbench.wording import counted

_BAND_POINTS = 300


class _Step(NamedTuple):
    """A problem that a method solved, at `ratio` times the least cost of any method."""

    ratio: float
    interval: tuple[float, float] | None
    record: Record


def profile(canvas: Canvas, records: list[Record]) -> None:
    quantity = quantity_of(name := canvas.entry.get("show") or "time", canvas.averaging)
    if quantity.best != -1:
        raise NothingToDrawError(f"{name} is not a cost")
    if quantity.samples:
        records = fully_timed(canvas, records)
    read = quantity.figures[0].read
    tally = Tally(records)
    uncounted = {
        r.solver.method_label for r in records if r.status is Status.CONVERGED and read(r) is None
    }
    candidates = [method for method in tally.methods if method not in uncounted]
    methods, common = tally.comparable(candidates)
    shown = tally.counted(methods, common)
    count = int(shown.sum())
    if len(methods) < 2 or count < 1:
        raise NothingToDrawError("it needs two methods, and a solved problem that all of them ran")
    if count < 3 and not canvas.asked_for:
        raise NothingToDrawError("it needs three solved problems")
    cost = "Time" if quantity.samples else quantity.caption
    canvas.description = (
        "Each line is the share of the problems that a method solved within a given multiple of "
        f"the least cost of any method on the same problem. The cost is “{quantity.caption}”. "
        "Higher is better: the left edge shows how often a method was the best, and the right "
        "edge how often it succeeded. A wrong solution counts as a failure."
    )
    if not quantity.samples:
        canvas.description += " A least count of 0 is taken as 1."
    drawn = (r for r in records if r.attempted and r.solver.method_label in methods)
    problems = [rivals for k, rivals in by_key(drawn, tally.position_of).items() if shown[k]]
    steps = _steps(problems, methods, quantity, canvas.averaging)
    profiles = {
        method: list(
            ({1.0: 0.0} | {step.ratio: k / count for k, step in enumerate(own, 1)}).items()
        )
        for method, own in steps.items()
    }
    largest = max(ratio for points in profiles.values() for ratio, _ in points)
    widest = max(1.5 * largest, largest**1.3)
    # Lines often end at the same height, so each has a marker at its own place on the right.
    tails = np.geomspace(largest, widest, len(profiles) + 2)[1:-1]
    lines = [
        _line(canvas, label, steps[label], count, tail, widest)
        for label, tail in zip(profiles, tails, strict=True)
    ]
    panel = Panel([record for problem in problems for record in problem], lines)
    x_label = f"{cost}, as a multiple of the best method's"
    ((axes, _),) = draw_panels(canvas, {"": panel}, x_label, "Problems solved (%)")
    canvas.shown.update(profiles)
    axes.set(xlim=(widest**-0.015, widest), ylim=(-3, 103))
    use_log_scale(axes, "x")
    if quantity.samples:
        opacity = min(0.12, 0.55 / len(steps))  # so that many bands do not bury the lines
        for label, own in steps.items():
            colour = to_rgba(canvas.styles[label]["color"], opacity)
            _shade_intervals(axes, own, count, widest, colour)
        explain_times(
            canvas,
            [step.interval is not None for own in steps.values() for step in own],
            "A shaded band shows how far a line moves within the 95 % intervals of the ratios.",
        )
    canvas.note("The marker near the right end of each line only shows whose line it is.")
    for note in tally.omissions(methods, common):
        canvas.note(note)
    rows = [[label, str(r), str(s)] for label, points in profiles.items() for r, s in points]
    canvas.points_csv = csv_rows([["method", f"{name}_ratio", "share_solved"], *rows])


def _steps(
    problems: list[list[Record]], methods: list[str], quantity: Quantity, averaging: Averaging
) -> dict[str, list[_Step]]:
    def cost(record: Record) -> float:
        return quantity.figures[0].read(record) or 0

    steps: dict[str, list[_Step]] = {method: [] for method in methods}
    for problem in problems:
        solved = sorted((r for r in problem if r.status is Status.CONVERGED), key=cost)
        for record in solved:
            least = cost(solved[0])
            ratio = cost(record) / least if least else max(1, cost(record))
            rival = next((other for other in solved if other is not record), None)
            interval = _interval_of_ratio(quantity, record, rival, averaging)
            steps[record.solver.method_label].append(_Step(ratio, interval, record))
    return {method: sorted(own, key=lambda step: step.ratio) for method, own in steps.items()}


def _interval_of_ratio(
    quantity: Quantity, record: Record, rival: Record | None, averaging: Averaging
) -> tuple[float, float] | None:
    """`rival` is the fastest of the other methods. A ratio to the best is never under 1."""
    if (own := estimate_of(quantity, [record], averaging)) is None or own.interval is None:
        return None
    if rival is None:
        return 1, 1
    theirs = estimate_of(quantity, [rival], averaging)
    ends = own.over(theirs).with_process_effect().interval if theirs else None
    return (max(1, ends[0]), max(1, ends[1])) if ends else None


def _line(
    canvas: Canvas, label: str, steps: list[_Step], problems: int, tail: float, widest: float
) -> Line:
    points = []
    if not steps or steps[0].ratio > 1:
        points.append(Point(1.0, 0.0))
    first = len(points)
    for solved, (ratio, interval, record) in enumerate(steps, 1):
        words = f"{significant(ratio)} times the best on this problem"
        if interval:
            words += f" (95 % interval {'–'.join(map(significant, interval))})"
        points.append(Point(ratio, 100 * solved / problems, [record], words=words))
    marked = [first + k for k in staggered(len(steps), 0, 1)]
    points += [Point(tail, points[-1].y), Point(widest, points[-1].y)]
    style = canvas.styles[label] | {"drawstyle": "steps-post"}
    summary = f"{label}\nIt solved {len(steps):,} of {counted(problems, 'problem')}."
    points[-2] = points[-2]._replace(words=summary)
    return Line(label, style, points, [*marked, len(points) - 2])


def _shade_intervals(
    axes: Axes, steps: list[_Step], problems: int, widest: float, colour: ColorType
) -> None:
    if not any(step.interval for step in steps):
        return
    ends = np.sort([step.interval or (step.ratio, step.ratio) for step in steps], axis=0)
    ratios = np.unique(ends)
    ratios = np.append(ratios[:: math.ceil(len(ratios) / _BAND_POINTS)], max(widest, ends.max()))
    upper, lower = (100 * np.searchsorted(side, ratios, "right") / problems for side in ends.T)
    axes.fill_between(ratios, lower, upper, step="post", color=colour, linewidth=0)
