"""A history as a table with a row for each commit at which something changed."""

import json
import re

from pfbench.files.escape import one_line
from pfbench.regression.bisection import Change, History
from pfbench.regression.compare import Finding, Kind
from pfbench.regression.report import cell_labels, finding_json, kinds_in_words
from pfbench.report.render import csv_rows
from pfbench.report.table import Table
from pfbench.wording import counted, for_count

_MOST_DETAILS = 2
_LONGEST_CAUSE = 160


def history_blocks(history: History, span: str, measured: int) -> list[Table | str]:
    """The result, the table, and what was run to find it."""
    revisions, changes = history.revisions, history.changes
    commits = f"{counted(len(revisions) - 1, 'commit')} of {span}"
    if not changes:
        return [f"No change in the {commits}", *_closing_words(history, measured)]
    headline = f"Results change at {len(changes)} of the {commits}"
    if worse := sum(map(_is_regression, changes)):
        headline += f", {worse} for the worse"
    rows = [
        [revision.short, revision.date, revision.subject, _in_words(history, change, _MOST_DETAILS)]
        for change in changes
        for revision in [revisions[change.at]]
    ]
    table = Table("history", "Changes", ["Commit", "Date", "Subject", "Change"], rows, [], labels=4)
    return [headline, table, *_closing_words(history, measured)]


def _is_regression(change: Change) -> bool:
    return bool(change.failure) or any(finding.is_regression for finding in change.findings)


def _in_words(history: History, change: Change, most: int | None = None) -> str:
    if change.failure:
        return f"Cannot be run: {_cause(change.failure) if most else one_line(change.failure)}"
    sentences = []
    if change.runs_again:
        earlier = [point for point in history.points if point.at < change.at]
        if all(point.run.failure for point in earlier):
            sentences.append("The first that can be run")
        else:
            since = history.revisions[max(c.at for c in history.changes if c.at < change.at)]
            doubt = f"; any commit from {since.short} on may have caused this"
            sentences.append("Runs again" + doubt * bool(change.findings))
    for accepted in False, True:
        if findings := [each for each in change.findings if each.accepted is accepted]:
            kinds = kinds_in_words(findings)
            lead = f"Accepted: {kinds}" if accepted else kinds[0].upper() + kinds[1:]
            sentences += [lead, _details(history, findings, most)]
    return ". ".join(sentences)


def _cause(failure: str) -> str:
    """The first fault, or the end of a traceback."""
    lines = failure.splitlines()
    line = lines[-1] if "Traceback" in failure else lines[0]
    return line if len(line) <= _LONGEST_CAUSE else f"{line[:_LONGEST_CAUSE]}…"


def _details(history: History, findings: list[Finding], most: int | None) -> str:
    """The findings of the gravest cells, each cell on its own."""
    by_cell: dict[tuple[str, str, str], list[str]] = {}
    for finding in sorted(findings, key=lambda each: list(Kind).index(each.kind)):
        detail = finding.detail
        if finding.ratio:  # a short row leaves out the times and the test, which are in brackets
            detail = "time " + (re.sub(r" \(.*\)", "", detail) if most else detail)
        by_cell.setdefault(cell_labels(finding.record), []).append(detail)
    words = [f"{history.names[cell]}: {', '.join(details)}" for cell, details in by_cell.items()]
    rest = len(words[most:]) if most else 0
    return "; ".join([*words[:most], *[f"{rest} more"] * bool(rest)])


def _closing_words(history: History, measured: int) -> list[str]:
    points = history.points
    ran = f"Ran {counted(measured, 'commit')}"
    if reused := len({history.revisions[point.at].tree for point in points}) - measured:
        ran += f", and reused {reused}"
    ran += "."
    if history.passed_over:
        ran += (
            f" A change that was soon undone could hide in {history.passed_over} more; "
            "--all leaves none out."
        )
    notes = list(history.notes)
    if points[0].run.failure:
        notes.append(
            f"The first commit cannot be run ({_cause(points[0].run.failure)}); see --keep."
        )
    if own := sum(point.run.own_spec for point in points):
        whose = for_count(own, "its", "their")
        notes.append(f"{counted(own, 'commit')} could run only {whose} own spec, not today's.")
    changed = [history.revisions[change.at] for change in history.changes]
    if merges := [revision.short for revision in changed if len(revision.parents) > 1]:
        notes.append(f"To look inside a merge, use the range {merges[0]}^1..{merges[0]}^2.")
    return [ran, *([" ".join(notes)] if notes else [])]


def history_csv(history: History) -> str:
    rows = [["commit", "date", "author", "subject", "regression", "kinds", "change"]]
    for change in history.changes:
        revision = history.revisions[change.at]
        rows.append(
            [
                *(revision.hash, revision.date, revision.author, revision.subject),
                *(str(_is_regression(change)).lower(), " ".join(_kinds(change))),
                _in_words(history, change),
            ]
        )
    return csv_rows(rows)


def _kinds(change: Change) -> list[str]:
    kinds = [kind for kind in Kind if any(each.kind is kind for each in change.findings)]
    states = ["cannot_run"] * bool(change.failure) + ["runs"] * change.runs_again
    return [*states, *(kind.replace(" ", "_") for kind in kinds)]


def history_json(history: History, measured: int) -> str:
    revisions = history.revisions
    document = {
        "first": revisions[0].hash,
        "last": revisions[-1].hash,
        "commits": len(revisions) - 1,
        "measured_now": measured,
        "passed_over": history.passed_over,
        "notes": history.notes,
        "changes": [
            {
                "commit": revision.hash,
                "date": revision.date,
                "author": revision.author,
                "subject": revision.subject,
                "regression": _is_regression(change),
                "kinds": _kinds(change),
                "failure": change.failure or None,
                "findings": list(map(finding_json, change.findings)),
            }
            for change in history.changes
            for revision in [revisions[change.at]]
        ],
    }
    return json.dumps(document, indent=1) + "\n"


def points_csv(history: History) -> str:
    """Every cell at every commit that was run, which is what the plot draws from."""
    header = "commit", "date", "method", "case", "conditions", "status", "iterations"
    rows = [[*header, "factorizations", "work", "relative_time"]]
    for point in history.points:
        revision = history.revisions[point.at]
        for record in point.run.records:
            time = point.times.get(cell := cell_labels(record))
            done = record.work
            figures = done.iterations, done.factorizations, done.work, time and round(time, 4)
            texts = ["" if figure is None else str(figure) for figure in figures]
            rows.append([revision.hash, revision.date, *cell, record.status, *texts])
    return csv_rows(rows)
