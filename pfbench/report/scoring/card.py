"""A whole scorecard: its summary for a terminal, and all of it as Markdown or CSV."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import click

from pfbench.report import escape
from pfbench.report.render import render
from pfbench.report.scoring import in_words as words
from pfbench.report.scoring.conclusions import Tested
from pfbench.report.scoring.papers import Paper
from pfbench.report.scoring.score import CLOSE, DIFFERS, EXACT, NO_DATA, Score
from pfbench.report.scoring.scorecard import LEGEND, scorecard_csv, scorecard_tables, totals
from pfbench.report.table import Table
from pfbench.report.terminal import paragraph, terminal_table

WIDTH = 80
_TESTS = (
    "Conclusions are tested on the standard methods, not on reconstructions. A ratio is a "
    "geometric mean, with its range. † counts runs that ended at another solution than the "
    "operating one."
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

    def text(self, width: int = WIDTH) -> str:
        """The answer for each paper in words, and then a table of them all."""
        blocks = [block for scored in self.papers for block in _in_words(scored, width)]
        overview = click.unstyle(terminal_table(self._overview(), width))
        return "\n\n".join([*blocks, overview])

    def _overview(self) -> Table:
        rows = []
        for paper, scores, conclusions in self.papers:
            count = Counter(score.verdict for score in words.without_times(scores))
            counts = (count[each] for each in (EXACT, CLOSE, DIFFERS, NO_DATA))
            rows.append([paper.key, words.answer(scores), *map(str, counts), _held(conclusions)])
        header = [
            "Paper",
            "Its tables are",
            "Exact",
            "Close",
            "Differ",
            "Not tested",
            "Conclusions that held",
        ]
        return Table("overview", "In all", header, rows, [words.ANSWER_RULE], labels=2)

    def markdown(self) -> str:
        blocks = ["# Scorecard\n", render([self._overview()], "markdown")]
        blocks += ["## Conclusions\n", f"{_TESTS}\n"]
        for paper, _, conclusions in self.papers:
            blocks.append(f"### Of {paper.key}\n")
            for conclusion in conclusions:
                head = f"- {escape.markdown(conclusion.claim)} **{_verdict(conclusion)}**"
                details = (f"\n  - {escape.markdown(text)}" for text in _measured(conclusion))
                blocks.append(head + "".join(details) + "\n")
        blocks += ["## Cells\n", render([totals(self.scores)], "markdown"), f"{LEGEND}\n"]
        for paper, scores, _ in self.papers:
            tables = render(scorecard_tables(paper, scores), "markdown")
            blocks += [f"## {paper.key}\n", f"{paper.source.strip()}\n", tables]
        return "\n".join([*blocks, render([totals(self.scores, by_method=True)], "markdown")])

    def csv(self) -> str:
        return scorecard_csv(self.scores)


def _in_words(scored: Scored, width: int) -> Iterator[str]:
    paper, scores, conclusions = scored
    heading = paragraph(f"{paper.key}: {paper.name}", width)
    rule = "=" * max(map(len, heading.splitlines()))
    yield f"{heading}\n{rule}\n{paragraph(paper.source, width)}"
    tally = words.tally(scores, "the paper's")
    held = f"Of its conclusions, {_held(conclusions)} held in all our tests."
    yield paragraph(
        f"Its tables are {words.answer(scores)}. {tally} {words.worth(scores)} {held}", width
    )
    yield paragraph(" ".join(words.matching_tables(scores)), width)
    lists = {
        "Why values differ:": words.differences(scores),
        "What could not be tested:": words.untested(scores),
        "The paper's conclusions, in our words:": (f"{c.claim} {_verdict(c)}" for c in conclusions),
    }
    for title, items in lists.items():
        if lines := [paragraph(item, width, "- ") for item in items]:
            yield "\n".join([title, *lines])
    if times := words.run_times(scores):
        yield paragraph(times, width)


def _held(conclusions: list[Tested]) -> str:
    return f"{sum(each.verdict == 'holds' for each in conclusions)} of {len(conclusions)}"


def _verdict(conclusion: Tested) -> str:
    return f"It {conclusion.verdict}."


def _measured(conclusion: Tested) -> list[str]:
    return [": ".join(filter(None, [t.when, t.measured])) for t in conclusion.trials]
