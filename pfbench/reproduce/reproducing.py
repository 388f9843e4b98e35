"""Runs a paper's experiments, scores its values and tests its conclusions."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace
from functools import cache
from importlib.util import find_spec
from itertools import count
from pathlib import Path

from pfbench.bench.cells import Plan
from pfbench.bench.execution.local import run_locally
from pfbench.bench.progress import Progress
from pfbench.bench.running import run_spec
from pfbench.files.atomic import replace_text
from pfbench.linalg.solvers import LinearSolverName
from pfbench.report.files import write_derived_files
from pfbench.reproduce.card import Scorecard, Scored
from pfbench.reproduce.conclusions import tested
from pfbench.reproduce.pairs import SOLVER_NAMES, Runs
from pfbench.reproduce.paper_checks import checked_experiments
from pfbench.reproduce.paper_format import TIMED, Conditions
from pfbench.reproduce.papers import Paper, load_papers
from pfbench.reproduce.score import score_paper
from pfbench.runs.record import Record
from pfbench.spec.load import Experiment, load_experiment
from pfbench.spec.method_entry import MethodEntry
from pfbench.wording import listed, unused

_MOST_REPEATS_ELSEWHERE = 3  # the other linear solvers are many times slower


def reproduce(name: str | None, out: Path, repeats: int | None, progress: Progress) -> Scorecard:
    """Score a bundled paper, a paper file, or by default every bundled paper.

    `repeats` is for the experiments whose times are scored. None stands for the paper's own.
    """
    load = cache(load_experiment)  # several papers share an experiment
    papers = [(paper, checked_experiments(paper, load)) for paper in load_papers(name)]
    experiments = [experiment for _, own in papers for experiment in own.values()]
    _say_whose_code_runs(experiments, progress)
    folders = _folders(experiments, out)
    steps = len(folders) + len(_other_solvers()) * sum(len(_timed_cells(p)) for p, _ in papers)
    scored, done, numbers = [], dict[Path, list[Record]](), count(1)
    for paper, own in papers:
        timed, repeats_of_paper = _timed_cells(paper), repeats or paper.written.repeats
        runs = {}
        for called, experiment in own.items():
            if (folder := folders[experiment.path.resolve()]) not in done:
                progress.step(next(numbers), steps, f"{paper.key}: running {called}")
                how_often = repeats_of_paper if called in timed else None
                store = run_spec(experiment.path, folder, how_often, progress, write_derived_files)
                done[folder] = list(store.records())
            runs[called] = done[folder]
        timings: dict[str, Runs] = {"block": runs}
        for solver in _other_solvers() if timed else ():
            timings[solver] = again = dict[str, list[Record]]()
            for called, wanted in timed.items():
                what = f"{paper.key}: timing {called} on {SOLVER_NAMES[solver]}"
                progress.step(next(numbers), steps, what)
                elsewhere = _on_solver(own[called], solver, repeats_of_paper)
                again[called] = _timed_again(elsewhere, runs[called], wanted, progress)
        conclusions = [tested(paper, each, runs, timings) for each in paper.written.conclusions]
        scored.append(Scored(paper, score_paper(paper, runs, timings), conclusions))
    scorecard = Scorecard(scored)
    replace_text(card_path(out, name, ".md"), scorecard.markdown())
    replace_text(card_path(out, name, ".csv"), scorecard.csv())
    return scorecard


def card_path(out: Path, name: str | None, suffix: str = ".md") -> Path:
    return out / (f"scorecard-{Path(name).stem}{suffix}" if name else f"scorecard{suffix}")


def _say_whose_code_runs(experiments: list[Experiment], progress: Progress) -> None:
    entries = (entry for each in experiments for part in each.parts for entry in part.methods)
    if files := dict.fromkeys(str(plugin.path) for entry in entries for plugin in entry.plugins):
        progress.note(f"this paper's specs name plug-ins, so it runs the code in {listed(files)}")


def _folders(experiments: Iterable[Experiment], out: Path) -> dict[Path, Path]:
    """A folder for the run of each spec. Two specs of the same name get a number."""
    folders: dict[Path, Path] = {}
    for experiment in experiments:
        free = unused(experiment.name, (folder.name for folder in folders.values()))
        folders.setdefault(experiment.path.resolve(), out / free)
    return folders


def _other_solvers() -> list[LinearSolverName]:
    return ["klu", "superlu"] if find_spec("nbklu") else ["superlu"]


def _timed_cells(paper: Paper) -> dict[str, list[Conditions]]:
    wanted = defaultdict(list)
    for cell in paper.cells:
        if cell.quantity == "time":
            wanted[cell.table.experiment].append(cell.selector)
    for test in paper.tests:
        for name in test.experiments if test.quantity in TIMED else ():
            wanted[name] += test.sides
    return wanted


def _on_solver(experiment: Experiment, solver: LinearSolverName, repeats: int | None) -> Experiment:
    """The experiment on another linear solver. A method for which the spec names one keeps it."""

    def moved(entry: MethodEntry) -> MethodEntry:
        if "linear_solver" in entry.model_fields_set:
            return entry
        return entry.model_copy(update={"linear_solver": solver, "label": entry.shown_as})

    repeats = min(repeats or _MOST_REPEATS_ELSEWHERE, _MOST_REPEATS_ELSEWHERE)
    parts = []
    for part in experiment.parts:
        measure = [extra for extra in part.measure if extra == "phases"]
        changes = {
            "measure": measure,
            "repeats": repeats,
            "methods": list(map(moved, part.methods)),
        }
        parts.append(part.model_copy(update=changes))
    return replace(experiment, parts=parts)


def _timed_again(
    experiment: Experiment, records: list[Record], wanted: list[Conditions], progress: Progress
) -> list[Record]:
    """Time the wanted cells again, if they were solved."""
    skipped = [not (r.met_tolerance and any(r.matches(s) for s in wanted)) for r in records]
    progress.begin(skipped.count(False))
    found = []
    plan = Plan(experiment)
    for record in run_locally(1, progress)(plan, plan.bundles(skipped)):
        found.append(record)
        progress.advance(record.problem.case)
    return found
