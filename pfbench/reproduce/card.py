"""A whole scorecard: its summary for a terminal, and all of it as Markdown or CSV."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import click

from pfbench.files import escape
from pfbench.report.render import render
from pfbench.report.table import Table
from pfbench.report.terminal import paragraph, terminal_table
from pfbench.reproduce import in_words as words
from pfbench.reproduce.conclusions import Tested
from pfbench.reproduce.papers import Paper
from pfbench.reproduce.scorecard import LEGEND, scorecard_csv, scorecard_tables, totals
from pfbench.reproduce.trials import Ruling
from pfbench.reproduce.verdicts import CLOSE, DIFFERS, EXACT, NO_DATA, REPEAT, Doubt, Score

WIDTH = 80
_COLUMNS: dict[str, tuple[str, ...]] = {
    "Exact": (EXACT,),
    "Close": (CLOSE,),
    "Wrong": (Doubt.WRONG,),
    "Doubtful": (Doubt.UNDECIDED, Doubt.STOPPED_EARLY),
    "Differ": (DIFFERS,),
    "Untested": (NO_DATA,),
    "Repeats": (REPEAT,),
}
_DOUBTS = (
    "Wrong values agree, but our run ends at a wrong solution. Doubtful ones agree, but our run is "
    "undecided or stops early."
)
_RULINGS = (
    '"Not shown" means that the difference we measure is within the noise. "Untested" means that '
    "the conclusion rests on data that we lack, or on runs that give nothing to compare. Neither "
    "says that the paper is wrong."
)
_TESTS = (
    "A ratio is a geometric mean over the problems that both methods solve, with its range. A "
    "difference in problems solved is put to a sign test, whose p must be under 0.05."
)


class Scored(NamedTuple):
    paper: Paper
    scores: list[Score]
    conclusions: list[Tested]


@dataclass(frozen=True)
class Scorecard:
    papers: list[Scored]

    @property
    def scores(self) -> list[Score]:
        return [score for scored in self.papers for score in scored.scores]

    @property
    def _by_paper(self) -> dict[str, list[Score]]:
        return {paper.key: scores for paper, scores, _ in self.papers}

    @property
    def is_negative(self) -> bool:
        """Whether a difference is unexplained, or an agreement rests on a wrong solution."""
        unexplained = any(score.unexplained for score in self.scores)
        return unexplained or words.headings(self.scores)[Doubt.WRONG] > 0

    def text(self, width: int = WIDTH) -> str:
        """Each paper in words. The totals and the verdict come last, so that they stay in view."""
        blocks = [block for scored in self.papers for block in _in_words(scored, width)]
        rulings = _RULINGS if any(scored.conclusions for scored in self.papers) else ""
        blocks.append(paragraph(words.sentences(words.ANSWER_RULE, rulings), width))
        notes = [_DOUBTS] if words.headings(self.scores).keys() & {*Doubt} else []
        tables = [*self._conclusions_in_all([]), self._values_in_all(notes, answers=False)]
        blocks += (click.unstyle(terminal_table(table, width)).rstrip() for table in tables)
        return "\n\n".join([*blocks, paragraph(words.closing_words(self._by_paper), width)]) + "\n"

    def _values_in_all(self, notes: list[str], *, answers: bool) -> Table:
        rows = []
        for paper, scores, _ in self.papers:
            count = words.headings(scores)
            totals = (sum(count[heading] for heading in own) for own in _COLUMNS.values())
            rows.append([paper.key, *[words.answer(scores)] * answers, *map(str, totals)])
        header = ["Paper", *["Its tables are"] * answers, *_COLUMNS]
        return Table("overview", "The values in all", header, rows, notes, labels=1 + answers)

    def _conclusions_in_all(self, notes: list[str]) -> Iterator[Table]:
        rows = [
            [paper.key, *(str(rulings[ruling]) for ruling in Ruling)]
            for paper, _, conclusions in self.papers
            if (rulings := Counter(conclusion.ruling for conclusion in conclusions))
        ]
        if rows:
            header = ["Paper", *(ruling.capitalize() for ruling in Ruling)]
            yield Table("rulings", "The conclusions in all", header, rows, notes)

    def markdown(self) -> str:
        values = self._values_in_all([_DOUBTS, words.ANSWER_RULE], answers=True)
        overviews = [values, *self._conclusions_in_all([_RULINGS])]
        blocks = ["# Scorecard\n", render(overviews, "markdown")]
        if any(scored.conclusions for scored in self.papers):
            blocks += ["## Conclusions\n", f"{_TESTS}\n"]
        for paper, _, conclusions in self.papers:
            if conclusions:
                blocks.append(f"### Of {escape.markdown(paper.key)}\n")
            blocks += map(_as_list_item, conclusions)
        blocks += ["## Values\n", render([totals(self._by_paper)], "markdown"), f"{LEGEND}\n"]
        for paper, scores, _ in self.papers:
            key, source = map(escape.markdown, (paper.key, paper.written.source))
            blocks += [
                f"## {key}\n",
                f"{source}\n",
                render(scorecard_tables(paper, scores), "markdown"),
            ]
        return "\n".join([*blocks, render([totals(self._by_paper, by_method=True)], "markdown")])

    def csv(self) -> str:
        return scorecard_csv(self._by_paper)


def _in_words(scored: Scored, width: int) -> Iterator[str]:
    paper, scores, conclusions = scored
    heading = paragraph(paper.title, width)
    rule = "=" * max(map(len, heading.splitlines()))
    yield f"{heading}\n{rule}\n{paragraph(paper.written.source, width)}"
    if words.without_times(scores):
        answer = f"Its tables are {words.answer(scores)}."
        tally = words.tally(scores)
        yield paragraph(words.sentences(answer, tally, words.worth(scores)), width)
    if tables := words.sentences(*words.matching_tables(scores)):
        yield paragraph(tables, width)
    lists = {
        "Agreements that are in doubt:": words.doubts(scores),
        "Why values differ:": words.differences(scores),
        "What could not be tested:": words.untested(scores),
        "The paper's conclusions:": (
            words.sentences(c.claim, c.verdict, *c.gaps, c.conclusion.note) for c in conclusions
        ),
    }
    for title, items in lists.items():
        if lines := [paragraph(item, width, "- ") for item in items]:
            yield "\n".join([title, *lines])
    if times := words.run_times(scores):
        yield paragraph(times, width)


def _as_list_item(tested: Tested) -> str:
    claim, verdict, note = map(
        escape.markdown, (tested.claim, tested.verdict, tested.conclusion.note)
    )
    lines = [words.sentences(f"- {claim}", f"**{verdict}**", note)]
    for trial in tested.trials:
        lead = words.sentences(trial.ruling.capitalize(), trial.conditions)
        lines.append(f"  - {escape.markdown(words.sentences(f'{lead}:', *trial.measured))}")
    return "\n".join(lines) + "\n"
