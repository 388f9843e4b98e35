"""The sentences that go with a figure: what it covers, and which methods it omits."""

from typing import NamedTuple

from pfbench.driver.outcome import Status
from pfbench.report.figures.canvas import Canvas
from pfbench.report.figures.grouping import by_method, grouped
from pfbench.runs.record import Record
from pfbench.spec.description import DIMENSIONS, Dimension, remarkable
from pfbench.wording import counted, for_count, listed

_MOST_NAMED = 8
_NOUNS: dict[Dimension, str] = {
    "change": "network change",
    "rx": "R/X scaling",
    "loading": "loading level",
    "scenarios": "scenario set",
    "start": "start",
    "q_limits": "Q-limit rule",
    "tolerance": "tolerance",
}


class Reason(NamedTuple):
    """Why a method is not in a figure, as a clause such as "report", "no mismatch history"."""

    verb: str
    rest: str


def parts_of(records: list[Record]) -> str:
    parts = dict.fromkeys(f"“{record.part}”" for record in records)
    return f"the {for_count(len(parts), 'part', 'parts')} {listed(parts, most=5)}"


def subject_of(records: list[Record], others: list[Record]) -> str:
    """What tells a figure from those of the other parts: its cases if possible, or its parts."""
    cases = dict.fromkeys(record.problem.case_label for record in records)
    if len(cases) <= 4 and not any(record.problem.case_label in cases for record in others):
        return listed(cases)
    return parts_of(records)


def coverage(records: list[Record], *, name_parts: bool) -> str:
    """Which problems these are, and which conditions all of them share."""
    labels = {d: list(dict.fromkeys(r.description.labels[d] for r in records)) for d in DIMENSIONS}
    count = len({record.problem.identity for record in records})
    problems = list(grouped(records, "method"))
    text = f"It covers {counted(count, 'problem')}"
    if name_parts:
        text += f" of {parts_of(records)}"
    varying = [dimension for dimension in _NOUNS if len(labels[dimension]) > 1]
    if varying and len(problems) <= _MOST_NAMED:
        if len(labels["case"]) == 1:
            text += f", on {labels['case'][0]}"
        text += f": {'; '.join(problems)}."
    else:
        text += f", on {listed(labels['case'])}"
        if varying:
            text += f", with {listed(counted(len(labels[d]), _NOUNS[d]) for d in varying)}"
        text += "."
    if count > len(problems):
        text += " Each start in a series counts as a problem."
    if fixed := remarkable({d: labels[d][0] for d in _NOUNS if d not in varying}):
        subject = for_count(len(fixed), "The fixed condition is", "The fixed conditions are")
        text += f" {subject}: {'; '.join(fixed)}."
    return text


def omissions(records: list[Record], canvas: Canvas, usual: Reason, solved_only: bool) -> list[str]:
    """Clauses such as "andm, which reports no mismatch history", one for each reason."""
    covered = {record.problem.identity for record in canvas.covered}
    methods: dict[Reason, list[str]] = {}
    for label, own in by_method(records).items():
        if label in canvas.shown or all(record.status is Status.NO_DATA for record in own):
            continue
        ends = {record.status for record in own if record.problem.identity in covered}
        if ends <= {Status.NOT_APPLICABLE, Status.NO_DATA}:
            reason = Reason("run", "on none of these problems")
        elif ends <= {Status.APPROXIMATE, Status.NOT_APPLICABLE}:
            reason = Reason("give", "only an approximation")
        elif solved_only and Status.CONVERGED not in ends:
            reason = Reason("solve", "none of these problems")
        else:
            reason = usual
        methods.setdefault(reason, []).append(label)
    return [
        f"{listed(labels)}, which {for_count(len(labels), f'{verb}s', verb)} {rest}"
        for (verb, rest), labels in methods.items()
    ]
