"""Tables of one solve, with a row per iteration."""

from typing import Any

from pfbench.driver.outcome import Status
from pfbench.report.details import STATUS_WORDS
from pfbench.report.legend import own_note
from pfbench.report.quantities import in_two_digits
from pfbench.report.table import Table
from pfbench.report.unsolvable import Unsolvable
from pfbench.runs.record import Record
from pfbench.spec.description import remarkable


def _shown(value: float) -> str:
    """Five decimals, unless the run is diverging."""
    return f"{round(value, 5) + 0:.5f}" if abs(value) < 1e6 else in_two_digits(value)


def trace_table(
    name: str, title: str, layout: dict[str, Any], record: Record, unsolvable: Unsolvable
) -> Table:
    shown = [series for series in layout["series"] if series in record.curves.trace]
    columns = [record.curves.trace[series] for series in shown]
    rows = [
        [str(step), *("" if value is None else _shown(value) for value in values)]
        for step, values in enumerate(zip(*columns, strict=True))
    ]
    notes = ["; ".join(remarkable(record.description.labels)) + "."]
    notes += unsolvable.notes([record.description.labels])
    if record.status is not Status.CONVERGED:
        notes.append(f"This run {STATUS_WORDS[record.status]}.")
    if absent := [series for series in layout["series"] if series not in shown]:
        notes.append(f"Not recorded for this cell: {', '.join(absent)}.")
    return Table(name, title, ["Iteration", *shown], rows, [*notes, *own_note(layout)])
