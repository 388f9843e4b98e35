"""Bar charts."""

import math
import statistics
from collections.abc import Iterable
from typing import NamedTuple

from matplotlib.axes import Axes
from matplotlib.colors import to_rgba
from matplotlib.markers import CARETRIGHT
from matplotlib.ticker import MaxNLocator

from pfbench.driver.outcome import Status
from pfbench.report.averaging import Averaging
from pfbench.report.figures.canvas import (
    TEXT_LINE_INCHES,
    Canvas,
    NothingToDrawError,
    Target,
    TooManyPanelsError,
)
from pfbench.report.figures.grouping import by_method, grouped
from pfbench.report.figures.intervals import (
    explain_times,
    fully_timed,
    interval_of,
)
from pfbench.report.figures.style import COLOURS, Style, fitted
from pfbench.report.quantities import significant
from pfbench.runs.record import SOLVED, Record
from pfbench.wording import counted

_PHASES = {
    "analysis": ("Ordering and analysis", ""),
    "mismatch": ("Mismatch", "////"),
    "jacobian": ("Jacobian", "...."),
    "factorization": ("Factorisation", "\\\\\\\\"),
    "solve": ("Substitution", "xxxx"),
    "other": ("Loop and set-up", ""),
}
_THICKNESS = 0.7
_MOST_AUTOMATIC_BARS = 60


class _Mean(NamedTuple):
    value: float | None
    interval: tuple[float, float] | None = None


def means(canvas: Canvas, records: list[Record]) -> None:
    canvas.description = (
        "The bars are each method's mean time and mean number of iterations. Only the problems "
        "that every method solved count, so that no mean is helped by a failure. "
        f"The time on one problem is the {canvas.averaging.average} of its repeats."
    )
    labels = list(by_method(record for record in records if record.attempted))
    records = fully_timed(canvas, [r for r in records if r.solver.method_label in labels])
    solutions = [
        [record for record in problem if record.status is Status.CONVERGED]
        for problem in grouped(records, "method").values()
        if any(record.attempted for record in problem)
    ]
    common = [problem for problem in solutions if len(problem) == len(labels)]
    if not common:
        raise NothingToDrawError("no problem was solved by every method")
    if not canvas.asked_for and (len(labels) < 2 or 2 * len(common) <= sum(map(bool, solutions))):
        raise NothingToDrawError("it needs two methods that both solve most of the problems")
    canvas.covered = [record for problem in common for record in problem]
    canvas.shown.update(labels)
    solved = by_method(canvas.covered)
    left, right = canvas.figure.subplots(1, 2, sharey=True)
    _label_rows(canvas, left, labels, "Method", 0.3 * canvas.width)
    times = {label: _mean_time(solved[label], canvas.averaging) for label in labels}
    iterations = {label: _mean_iterations(solved[label]) for label in labels}
    explain_times(
        canvas,
        [mean.interval is not None for mean in times.values() if mean.value],
        "Error bars are 95 % intervals of the mean, from the noise of the timings.",
    )
    _draw_means(canvas, left, f"Mean time ({canvas.averaging.unit})", times, len(common))
    _draw_means(canvas, right, "Mean iterations", iterations, len(common))
    if len(common) < len(solutions):
        canvas.note(
            f"Not every method solved the other {counted(len(solutions) - len(common), 'problem')}."
        )


def _mean_time(records: list[Record], averaging: Averaging) -> _Mean:
    """The noise of one problem's time is independent of another's."""
    times = [averaging.per_second * (averaging.time_s(record) or 0) for record in records]
    if not all(times):
        return _Mean(None)
    mean, below, above = statistics.fmean(times), [], []
    for time, record in zip(times, records, strict=True):
        if (ends := interval_of(averaging.time_of(record), averaging.per_second)) is None:
            return _Mean(mean)
        below.append(time - ends[0])
        above.append(ends[1] - time)
    count = len(records)
    return _Mean(mean, (mean - math.hypot(*below) / count, mean + math.hypot(*above) / count))


def _mean_iterations(records: list[Record]) -> _Mean:
    counts = [r.work.iterations for r in records if r.work.iterations is not None]
    return _Mean(statistics.fmean(counts) if len(counts) == len(records) else None)


def _draw_means(
    canvas: Canvas, axes: Axes, label: str, means: dict[str, _Mean], problems: int
) -> None:
    longest, limit = 0.0, 2 * max(mean.value or 0 for mean in means.values())
    for row, (method, (value, interval)) in enumerate(means.items()):
        colour, end = canvas.styles[method]["color"], value or 0
        axes.barh(row, end, _THICKNESS, color=to_rgba(colour, 0.4), edgecolor=colour)
        text = "unknown" if value is None else significant(value)
        words = f"{method}\n{label}: {text}, over {counted(problems, 'problem')}"
        if interval:
            end = min(interval[1], limit)
            axes.plot([interval[0], end], [row, row], "k|-", linewidth=0.8, markersize=4)
            if end < interval[1]:
                axes.plot(end, row, "k", marker=CARETRIGHT, markersize=5)
                canvas.note("An error bar that ends in an arrow reaches further than is drawn.")
            words += f"\n95 % interval {'–'.join(map(significant, interval))}"
        axes.annotate(text, (end, row), (3, 0), textcoords="offset points", va="center")
        canvas.targets.append(_bar_target(axes, row, 0, end, words, []))
        longest = max(longest, end)
    axes.set_xlabel(fitted(label, 0.3 * canvas.width))
    axes.set_xlim(0, (1 + 1.6 / canvas.width) * (longest or 1))
    axes.xaxis.set_major_locator(MaxNLocator(int(canvas.width) - 1))
    axes.grid(False, axis="y")


def _label_rows(
    canvas: Canvas, axes: Axes, labels: Iterable[str], heading: str, inches: float
) -> None:
    """Give each bar a row, from the top down, and the figure the height for them."""
    texts = [fitted(label, inches) for label in labels]
    lines = max(len(text.splitlines()) for text in texts)
    canvas.figure.set_figheight(0.7 + len(texts) * (0.11 + TEXT_LINE_INCHES * lines))
    axes.set_yticks(range(len(texts)), texts)
    axes.set(ylabel=heading, ylim=(len(texts) - 0.4, -0.6))


def _bar_target(
    axes: Axes, row: int, start: float, end: float, words: str, records: list[Record]
) -> Target:
    return Target(
        axes, ((start, row - _THICKNESS / 2), (end, row + _THICKNESS / 2)), words, records
    )


def phases(canvas: Canvas, records: list[Record]) -> None:
    canvas.description = (
        "Each bar divides the time of one solve among its phases, in per cent. The shares have no "
        "error bars, because a run stores only one time for each phase."
    )
    groups = grouped([record for record in records if record.cost.phases])
    if not groups:
        raise NothingToDrawError("no cell was run with `measure: [phases]`")
    if len(groups) > _MOST_AUTOMATIC_BARS and not canvas.asked_for:
        raise TooManyPanelsError(
            f"it would need {len(groups)} bars; ask for it under the spec's `figures`"
        )
    canvas.covered = runs = [record for record, *_ in groups.values()]
    canvas.shown.update(by_method(runs))
    if len(groups) > 1 and len(canvas.shown) == 1:
        canvas.note(f"The method is {runs[0].solver.method_label}.")
    axes = canvas.figure.subplots()
    _label_rows(canvas, axes, map(_run_label, groups, runs), "Run", 0.4 * canvas.width)
    starts = [0.0] * len(runs)
    colours = *COLOURS[:5], "#CCCCCC"
    for (phase, (label, hatch)), colour in zip(_PHASES.items(), colours, strict=True):
        shares = [100 * r.cost.phases[phase] / sum(r.cost.phases.values()) for r in runs]
        if not any(shares):
            continue
        look: Style = {"color": colour, "hatch": hatch, "edgecolor": "white"}
        bars = axes.barh(range(len(runs)), shares, _THICKNESS, starts, **look)
        canvas.legend[label] = bars[0]
        texts = [f"{share:.0f}" if share * canvas.width >= 36 else "" for share in shares]
        box = {"facecolor": "white", "edgecolor": "none", "pad": 1}
        axes.bar_label(bars, texts, label_type="center", bbox=box)
        for row, (record, share) in enumerate(zip(runs, shares, strict=True)):
            words, end = f"{label}: {share:.1f} % of the time", starts[row] + share
            canvas.targets.append(_bar_target(axes, row, starts[row], end, words, [record]))
            starts[row] = end
    axes.set(xlabel="Share of the time (%)", xlim=(0, 100))
    axes.grid(False)


def _run_label(title: str, record: Record) -> str:
    label = title or record.solver.method_label
    if record.status in SOLVED:
        return label
    endings = {Status.WRONG_SOLUTION: "wrong solution", Status.UNDECIDED: "unidentified solution"}
    return f"{label} ({endings.get(record.status, 'failed')})"
