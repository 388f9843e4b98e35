"""Runs a paper's experiments, scores its cells and tests its conclusions."""

from collections import defaultdict
from dataclasses import replace
from importlib.util import find_spec
from pathlib import Path

from pfbench.api.running import run_with
from pfbench.bench.cells import Plan
from pfbench.bench.execution.local import run_locally
from pfbench.bench.progress import Progress
from pfbench.bench.record import Record
from pfbench.bench.store import Store
from pfbench.formats.atomic import replace_text
from pfbench.formats.locate import find_experiment
from pfbench.linalg.solvers import LinearSolverName
from pfbench.report.scoring.card import Scorecard, Scored
from pfbench.report.scoring.conclusions import SOLVER_NAMES, tested
from pfbench.report.scoring.papers import Paper, Selector, load_papers
from pfbench.report.scoring.score import Runs, score_paper
from pfbench.spec.load import load_experiment

_MOST_REPEATS_ELSEWHERE = 3  # the other linear solvers are many times slower


def reproduce(key: str | None, out: Path, repeats: int | None, progress: Progress) -> Scorecard:
    """`repeats` is for the tables that print times. None stands for each paper's own number."""
    scored, done = [], dict[str, list[Record]]()
    papers = load_papers(key)
    steps = len({name for paper in papers for name in paper.experiments})
    steps += len(_other_solvers()) * sum(len(_timed_cells(paper)) for paper in papers)
    numbers = iter(range(1, steps + 1))
    for paper in papers:
        timed, count = _timed_cells(paper), repeats or paper.repeats
        for name in paper.experiments:
            if name not in done:
                progress.step(next(numbers), steps, f"{paper.key}: running {name}")
                results = run_with(progress, name, out / name, count if name in timed else None)
                done[name] = list(Store.open(results.path).records())
        runs = {name: done[name] for name in paper.experiments}
        timings: dict[str, Runs] = {"block": runs}
        for solver in _other_solvers() if timed else ():
            timings[solver] = again = dict[str, list[Record]]()
            for name, wanted in timed.items():
                what = f"{paper.key}: timing {name} on {SOLVER_NAMES[solver]}"
                progress.step(next(numbers), steps, what)
                again[name] = _timed_on(solver, name, runs[name], wanted, count, progress)
        conclusions = [tested(conclusion, runs, timings) for conclusion in paper.conclusions]
        scored.append(Scored(paper, score_paper(paper, runs, timings), conclusions))
    scorecard = Scorecard(scored)
    replace_text(card_path(out, key), scorecard.markdown())
    replace_text(card_path(out, key).with_suffix(".csv"), scorecard.csv())
    return scorecard


def card_path(out: Path, key: str | None) -> Path:
    return out / (f"scorecard-{key}.md" if key else "scorecard.md")


def _other_solvers() -> list[LinearSolverName]:
    return ["klu", "superlu"] if find_spec("nbklu") else ["superlu"]


def _timed_cells(paper: Paper) -> dict[str, list[Selector]]:
    wanted = defaultdict(list)
    for cell in paper.cells():
        if cell.quantity == "time":
            wanted[cell.table.experiment].append(cell.selector)
    for test in paper.tests:
        for name in test.experiments if test.quantity == "time" else ():
            wanted[name] += [test.where | test.of, test.where | test.to]
    return wanted


def _timed_on(
    solver: LinearSolverName,
    name: str,
    records: list[Record],
    wanted: list[Selector],
    repeats: int,
    progress: Progress,
) -> list[Record]:
    """Time the wanted cells again, on another linear solver, if they were solved."""
    experiment = load_experiment(find_experiment(name), min(repeats, _MOST_REPEATS_ELSEWHERE))
    parts = []
    for part in experiment.parts:
        methods = [
            entry.model_copy(update={"linear_solver": solver, "label": entry.shown_as})
            for entry in part.methods
        ]
        parts.append(part.model_copy(update={"methods": methods, "measure": []}))
    skipped = [not (r.met_tolerance and any(r.matches(s) for s in wanted)) for r in records]
    progress.begin(skipped.count(False))
    found = []
    plan = Plan(replace(experiment, parts=parts))
    for record in run_locally(1, progress)(plan, plan.bundles(skipped)):
        found.append(record)
        progress.advance(record.problem.case)
    return found
