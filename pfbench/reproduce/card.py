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
from pfbench.reproduce.verdicts import CLOSE, DIFFERS, EXACT, NO_DATA, Score

WIDTH = 80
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

    def text(self, width: int = WIDTH) -> str:
        """The answer for each paper in words, and then the tables of them all."""
        blocks = [block for scored in self.papers for block in _in_words(scored, width)]
        overviews = (click.unstyle(terminal_table(t, width)).rstrip() for t in self._overviews())
        return "\n\n".join([*blocks, *overviews]) + "\n"

    def _overviews(self) -> Iterator[Table]:
        values, claims = [], []
        for paper, scores, conclusions in self.papers:
            count = Counter(score.verdict for score in words.counted_once(scores))
            counts = [count[each] for each in (EXACT, CLOSE, DIFFERS, NO_DATA)]
            counts.append(len(words.without_times(scores)) - count.total())
            values.append([paper.key, words.answer(scores), *map(str, counts)])
            if rulings := Counter(conclusion.ruling for conclusion in conclusions):
                claims.append([paper.key, *(str(rulings[ruling]) for ruling in Ruling)])
        header = ["Paper", "Its tables are", "Exact", "Close", "Differ", "Untested", "Repeats"]
        yield Table("overview", "The values in all", header, values, [words.ANSWER_RULE], labels=2)
        if claims:
            header = ["Paper", *(ruling.capitalize() for ruling in Ruling)]
            yield Table("rulings", "The conclusions in all", header, claims, [_RULINGS])

    def markdown(self) -> str:
        blocks = ["# Scorecard\n", render(list(self._overviews()), "markdown")]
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
        tally = words.tally(scores, "the paper's")
        yield paragraph(words.sentences(answer, tally, words.worth(scores)), width)
    if tables := words.sentences(*words.matching_tables(scores)):
        yield paragraph(tables, width)
    lists = {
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
