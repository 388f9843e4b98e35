"""The messages of the errors that a run's methods raised, which its tables may not show."""

from collections import Counter
from collections.abc import Iterable

from pfbench.driver.outcome import Status
from pfbench.report.table import Table
from pfbench.runs.record import Record

_MOST_MESSAGES = 5  # for one method; a message that quotes a figure may differ in every cell
_OTHERS = "Other messages, which are under detail in runs.csv."


def message_of(record: Record) -> str:
    """A cell's error without the method's name, for a place that gives that already."""
    return record.verdict.detail.removeprefix(f"{record.solver.method}: ")


def errors_table(records: Iterable[Record]) -> Table | None:
    """A row for each message of each method, with the first cell that gave it."""
    counts: dict[str, Counter[str]] = {}
    first: dict[tuple[str, str], str] = {}
    for record in (record for record in records if record.status is Status.ERROR):
        label, message = record.solver.method_label, message_of(record)
        own = counts.setdefault(label, Counter())
        if message not in own and len(own) >= _MOST_MESSAGES:
            message = _OTHERS
        own[message] += 1
        if (label, message) not in first:
            first[label, message] = record.description.heading(", ").removeprefix(f"{label} on ")
    rows = [
        [label, message, first[label, message], str(count)]
        for label, own in counts.items()
        for message, count in own.items()
    ]
    header = ["Method", "Message", "First on", "Cells"]
    return Table("errors", "Errors", header, rows, [], labels=3) if rows else None
