"""Scores laid out for reading, and as one CSV row per published cell."""

from collections import Counter
from itertools import groupby
from typing import get_args

from pfbench.report.marks import FOOTNOTES
from pfbench.report.render import csv_rows
from pfbench.report.scoring.conclusions import SOLVER_NAMES
from pfbench.report.scoring.papers import Evidence, Paper
from pfbench.report.scoring.score import BASE, CLOSE, DIFFERS, EXACT, NO_DATA, Score
from pfbench.report.table import Table

LEGEND = (
    "Each entry is ours, a sign, then the paper's: = exact, ≈ close, ≠ differs, with its cause by "
    "letter. An agreement is predicted unless it is tagged f (fitted), s (selected) or g (given). "
    "A count is close within 1 or 10 %, and a mantissa within 0.1 %. A ratio of times is shown on "
    "each linear solver, and is close if the paper's lies within their range."
)
_EVIDENCE = (
    "The table counts the published values that pfbench reproduces. Run times are not counted. "
    "Predicted: nothing was chosen by looking at "
    "the cell. Fitted: a parameter, rule or network was adjusted to give it. Selected: a start or "
    "convention was picked because it gives it. Given: a case's statistics, or a failure that the "
    "start was chosen to cause."
)
_SIGNS = {EXACT: "=", BASE: "=", CLOSE: "≈", DIFFERS: "≠"}
_UNRECORDED = "cause unknown, and not recorded"


def scorecard_tables(paper: Paper, scores: list[Score]) -> list[Table]:
    """Each published table, with its counts and its times apart."""
    tables = []
    for number, group in groupby(scores, lambda score: score.cell.table.number):
        whole = list(group)
        for times in (False, True):
            if part := [score for score in whole if (score.cell.quantity == "time") == times]:
                name = f"{paper.key}-{number}-times" if times else f"{paper.key}-{number}"
                tables.append(_table(paper, name, part))
    return tables


def _table(paper: Paper, name: str, scores: list[Score]) -> Table:
    published, quantity = scores[0].cell.table, scores[0].cell.quantity
    causes = dict.fromkeys(s.cause or _UNRECORDED for s in scores if s.verdict == DIFFERS)
    letters = {cause: chr(ord("a") + k) for k, cause in enumerate(causes)}

    def entry(score: Score) -> str:
        if score.verdict == NO_DATA:
            return f"{score.ours}{score.mark} (no data: {score.theirs})" if score.ours else NO_DATA
        ours = " / ".join(score.by_solver.values()) or score.ours
        tag = f" ({letters[score.cause or _UNRECORDED]})" if score.verdict == DIFFERS else ""
        tag += f" {score.evidence[0]}" if score.evidence and score.evidence != "predicted" else ""
        return f"{ours}{score.mark} {_SIGNS[score.verdict]} {score.theirs}{tag}"

    grid = {(score.cell.row, score.cell.column): entry(score) for score in scores}
    title = f"{paper.key} Table {published.number}: {published.title}"
    if quantity == "time":
        solvers = dict.fromkeys(SOLVER_NAMES[name] for score in scores for name in score.by_solver)
        title += f" (times as ratios to {published.base or paper.base}, on {' / '.join(solvers)})"
    elif published.quantity == "time_iterations" and "iterations" not in title:
        title += " (iterations)"
    notes = [published.note.strip()] if published.note else []
    methods = dict.fromkeys(score.cell.method for score in scores)
    if standing_in := [f"{paper.stand_ins[m]} for {m}" for m in methods if m in paper.stand_ins]:
        notes.append(f"Scored on reconstructions: {'; '.join(standing_in)}.")
    more = [f"{paper.counts_more[m]} for {m}" for m in methods if m in paper.counts_more]
    if more and quantity == "iterations":
        notes.append(f"Ours are counted as the paper counts, by adding {', '.join(more)}.")
    notes += [f"({letter}) {cause}" for cause, letter in letters.items()]
    notes += [f"{m} {text}" for m, text in FOOTNOTES.items() if any(m == s.mark for s in scores)]
    if any(score.theirs.endswith("*") for score in scores):
        notes.append("* The paper's mark for a low-voltage solution.")
    rows = [
        [row, *(grid.get((row, column), "") for column in published.columns)]
        for row in dict.fromkeys(score.cell.row for score in scores)
    ]
    return Table(name, title, ["", *published.columns], rows, notes)


def totals(scores: list[Score], *, by_method: bool = False) -> Table:
    """The count of each verdict, with the agreements split by their evidence."""
    groups: dict[str, list[Score]] = {}
    for score in scores:
        if score.cell.quantity != "time":
            name = f"{score.paper}, {score.cell.method}" if by_method else score.paper
            groups.setdefault(name, []).append(score)
    rows = []
    for name, group in groups.items():
        count = Counter((score.verdict, score.evidence) for score in group)
        agreeing = [
            f"{count[EXACT, kind]} exact, {count[CLOSE, kind]} close" for kind in get_args(Evidence)
        ]
        rows.append([name, *agreeing, str(count[DIFFERS, None]), str(count[NO_DATA, None])])
    notes = [_EVIDENCE]
    times = Counter(score.verdict for score in scores if score.cell.quantity == "time")
    if compared := times[CLOSE] + times[DIFFERS]:
        notes.append(f"Ratios of times within our solvers' range: {times[CLOSE]} of {compared}.")
    unexplained = sum(score.unexplained for score in scores)
    notes.append(f"Values that differ with no recorded cause: {unexplained}.")
    header = ["source", *get_args(Evidence), DIFFERS, NO_DATA]
    return Table("totals", "Totals by method" if by_method else "Totals", header, rows, notes)


def scorecard_csv(scores: list[Score]) -> str:
    header = "paper table row column quantity ours published verdict cause evidence mark method"
    others = [name for name in SOLVER_NAMES if name != "block"]
    rows = [[*header.split(), *(f"ours_{name}" for name in others)]]
    for score in scores:
        cell, cause = score.cell, _UNRECORDED if score.unexplained else score.cause or ""
        quantity = "time_ratio" if cell.quantity == "time" else cell.quantity
        place = [score.paper, cell.table.number, cell.row, cell.column, quantity]
        outcome = [score.ours, score.theirs, score.verdict, cause, score.evidence or "", score.mark]
        ratios = [score.by_solver.get(name, "") for name in others]
        rows.append([*place, *outcome, cell.selector["method"], *ratios])
    return csv_rows(rows)
