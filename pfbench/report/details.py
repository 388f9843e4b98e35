"""One cell in a few lines of plain words, for a reader who points at it on the page."""

import re

from pfbench.driver.outcome import Status
from pfbench.report.averaging import USUAL, Averaging
from pfbench.report.quantities import in_two_digits, interval_of, significant
from pfbench.runs.record import SOLVED, Record
from pfbench.wording import counted

STATUS_WORDS = {
    Status.CONVERGED: "reached the operating solution",
    Status.WRONG_SOLUTION: "ended at a wrong solution",
    Status.UNDECIDED: "met the tolerance at a solution that could not be identified",
    Status.APPROXIMATE: "gave an approximation",
    Status.DIVERGED: "diverged",
    Status.MAX_ITERATIONS: "stopped without meeting the tolerance",
    Status.SINGULAR: "met a singular matrix or the loadability limit",
    Status.TIMEOUT: "ran out of time",
    Status.ERROR: "ended in an error",
    Status.NO_DATA: "had no data to run on",
    Status.NOT_APPLICABLE: "did not apply",
}


def batch_heading(record: Record) -> str:
    """What a batch's `detail` is about. A count of unsolvable scenarios concerns no method."""
    heading = record.description.heading(", ")
    if record.status in SOLVED and re.fullmatch(r"of \d+ scenarios, [^;]*", record.verdict.detail):
        return heading.removeprefix(f"{record.solver.method_label} on ")
    return heading


def cell_details(record: Record, averaging: Averaging = USUAL) -> tuple[str, ...]:
    verdict, work, cost = record.verdict, record.work, record.cost
    cause = f": {verdict.detail}" if verdict.detail else ""
    lines = [record.description.heading(), f"It {STATUS_WORDS[record.status]}{cause}."]
    counts = (work.iterations, "iteration"), (work.factorizations, "factorisation")
    if known := [counted(count, noun) for count, noun in counts if count is not None]:
        lines.append(", ".join(known))
    if estimate := averaging.time_of(record):
        scale, unit = averaging.per_second, averaging.unit
        time = f"{averaging.average.title()} time {significant(scale * estimate.value)} {unit}"
        time += f" of {counted(cost.repeats, 'repeat')}"
        if estimate.interval:
            time += f" (95 % interval {interval_of(estimate, scale)} {unit})"
        lines.append(time)
    if record.provenance.scaled_by:
        lines.append(f"Timed on another machine, and scaled through {record.provenance.scaled_by}.")
    if record.provenance.conflict:
        lines.append(f"Conflict: {record.provenance.conflict}.")
    if verdict.mismatch is not None:
        lines.append(f"Largest mismatch {in_two_digits(verdict.mismatch)} p.u.")
    if verdict.vm_min is not None:
        lines.append(f"Lowest voltage {verdict.vm_min:.4f} p.u.")
    return tuple(lines)
