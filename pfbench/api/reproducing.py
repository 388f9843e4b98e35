"""Runs a paper's experiments and scores its cells."""

from dataclasses import dataclass
from pathlib import Path

from pfbench.api.running import run_with
from pfbench.bench.progress import Progress
from pfbench.bench.store import Store
from pfbench.report.render import render
from pfbench.report.scoring.papers import Paper, load_papers
from pfbench.report.scoring.score import Score, score_paper
from pfbench.report.scoring.scorecard import LEGEND, scorecard_csv, scorecard_tables, totals


@dataclass(frozen=True)
class Scorecard:
    papers: list[tuple[Paper, list[Score]]]

    @property
    def scores(self) -> list[Score]:
        return [score for _, scores in self.papers for score in scores]

    def markdown(self) -> str:
        blocks = ["# Scorecard\n", f"{LEGEND}\n"]
        for paper, scores in self.papers:
            tables = render(scorecard_tables(paper, scores), "markdown")
            blocks += [f"## {paper.key}\n", f"{paper.source.strip()}\n", tables]
        return "\n".join([*blocks, render([totals(self.scores)], "markdown")])

    def csv(self) -> str:
        return scorecard_csv(self.scores)


def reproduce(key: str | None, out: Path, repeats: int | None, progress: Progress) -> Scorecard:
    """With `repeats` of None, each paper's own number. It applies where a paper prints times."""
    scored = []
    for paper in load_papers(key):
        runs = {}
        timed = {cell.table.experiment for cell in paper.cells() if cell.quantity == "time"}
        for name in paper.experiments:
            progress.note(f"running {name} for {paper.key}")
            count = (repeats or paper.repeats) if name in timed else None
            results = run_with(progress, name, out / name, count)
            runs[name] = list(Store.open(results.path).records())
        scored.append((paper, score_paper(paper, runs)))
    scorecard = Scorecard(scored)
    stem = f"scorecard-{key}" if key else "scorecard"
    (out / f"{stem}.md").write_text(scorecard.markdown(), encoding="utf-8")
    (out / f"{stem}.csv").write_text(scorecard.csv(), encoding="utf-8")
    return scorecard
