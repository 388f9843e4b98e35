"""Tables of one solve, with a row per iteration."""

from typing import Any

from pfbench.report.table import Table
from pfbench.runs.record import Record
from pfbench.spec.description import remarkable


def trace_table(name: str, title: str, layout: dict[str, Any], record: Record) -> Table:
    shown = [series for series in layout["series"] if series in record.curves.trace]
    columns = [record.curves.trace[series] for series in shown]
    rows = [
        [str(step), *("" if value is None else f"{round(value, 5) + 0:.5f}" for value in values)]
        for step, values in enumerate(zip(*columns, strict=True))
    ]
    notes = ["; ".join(remarkable(record.description.labels)) + "."]
    if absent := [series for series in layout["series"] if series not in shown]:
        notes.append(f"Not recorded for this cell: {', '.join(absent)}.")
    notes += [layout["note"].strip()] if layout.get("note") else []
    return Table(name, title, ["Iteration", *shown], rows, notes)
