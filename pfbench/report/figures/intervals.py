"""The 95 % intervals of plotted times, and the caption's sentences about them."""

from collections.abc import Sequence

from pfbench.bench.spread import Estimate
from pfbench.driver.outcome import Status
from pfbench.report.averaging import Averaging
from pfbench.report.figures.canvas import Canvas
from pfbench.report.quantities import Quantity
from pfbench.runs.record import Record
from pfbench.wording import counted, listed


def estimate_of(
    quantity: Quantity, records: Sequence[Record], averaging: Averaging
) -> Estimate | None:
    """A timed quantity with its noise: over several draws, or else over one cell's repeats."""
    read = quantity.figures[0].read
    timed = [(record, value) for record in records if (value := read(record))]
    if not (timed and quantity.samples):
        return None
    if len(timed) > 1:
        return averaging.estimate([value for _, value in timed])
    ((record, value),) = timed
    if not (samples := quantity.samples(record)):
        return averaging.estimate(samples, value)
    time = averaging.estimate(samples)
    if quantity.best == 1:  # a rate, which is high where the time is low
        return Estimate(value, time.above, time.below)
    return Estimate(value, time.below, time.above)


def interval_of(estimate: Estimate | None, scale: float) -> tuple[float, float] | None:
    if estimate is None or (ends := estimate.interval) is None:
        return None
    return scale * ends[0], scale * ends[1]


def fully_timed(canvas: Canvas, records: list[Record]) -> list[Record]:
    """The records, without the problems on which a merged run has no time for some solution.

    If that would leave none, all are returned, and the methods that lack times go without.
    """
    solved = (record for record in records if record.status is Status.CONVERGED)
    untimed = {record.problem.identity for record in solved if not record.cost.time_s}
    kept = [record for record in records if record.problem.identity not in untimed]
    if not (untimed and kept):
        return records
    canvas.note(f"The figure omits {counted(len(untimed), 'problem')} with missing times.")
    return kept


def explain_times(canvas: Canvas, has_interval: Sequence[bool], explanation: str) -> None:
    """Say what the intervals are and why any are missing. `has_interval` is for each time."""
    if not any(has_interval):
        canvas.note("There are no error bars, because one timing says nothing of its spread.")
    else:
        canvas.note(explanation)
        if not all(has_interval):
            canvas.note("A time that was measured only once has no interval.")
    if any(record.provenance.parallel for record in canvas.covered):
        canvas.note("The runs were timed in parallel, so they may have slowed each other.")
    if own := dict.fromkeys(r.solver.method_label for r in canvas.covered if r.cost.self_timed):
        canvas.note(f"The times of {listed(own)} are self-reported.")
