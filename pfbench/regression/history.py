"""`pfbench history`: the gate, run along a range of commits."""

import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from pfbench.bench.progress import Progress
from pfbench.errors import InputError
from pfbench.files.locate import find_experiment, named_experiments
from pfbench.files.yaml_file import read_yaml
from pfbench.regression.bisection import History, Search
from pfbench.regression.checks import baseline_path
from pfbench.regression.commit_range import revisions_of
from pfbench.regression.compare import TimingRule, has_an_answer
from pfbench.regression.past_runs import PastRuns, Setup
from pfbench.regression.revision import Repository
from pfbench.runs.store_writer import locked


@dataclass(frozen=True)
class Traced:
    history: History
    folder: Path
    measured: int
    """How many commits were run now, and not taken from the folder."""


def trace_history(
    spec: str,
    span: str,
    progress: Progress,
    *,
    rule: TimingRule | None,
    rounds: int,
    steps: int | None,
    build: str | None = None,
    keep: Sequence[Path] = (),
    out: Path | None = None,
    fresh: bool = False,
) -> Traced:
    """Find the commits of `span` at which the results of today's spec change."""
    path, bundled = find_experiment(spec), spec in named_experiments()
    read_yaml(path)  # a fault in it would otherwise be blamed on every commit
    repository = Repository.around(path, bundled)
    revisions, notes = revisions_of(repository, span)
    baseline = _from_root(repository, baseline_path(spec, None))
    kept = [_kept(repository, each) for each in keep]
    setup = Setup(repository, repository.working_tree(path, bundled), baseline, kept, build, rounds)
    folder = out or repository.git_folder / "pfbench-history" / path.stem
    with _resumable(folder), tempfile.TemporaryDirectory(prefix="pfbench-") as scratch:
        runs = PastRuns(
            setup, revisions, folder / "measured", Path(scratch).resolve(), progress, fresh
        )
        history = Search(revisions, runs, rule, steps, baseline).history()
    last = history.points[-1].run
    if all(point.run.failure for point in history.points):
        raise InputError(
            f"no commit of {span} could be run. At {revisions[-1].short}: {last.failure}\n"
            "A file that is not committed needs --keep, and compiled code needs --build."
        )
    if not any(has_an_answer(record) for point in history.points for record in point.run.records):
        causes = [record.verdict.detail for record in last.records if record.verdict.detail]
        raise InputError(": ".join([f"no cell has an answer at any commit of {span}", *causes[:1]]))
    history.notes[:0] = notes
    return Traced(history, folder, runs.measured)


def _from_root(repository: Repository, path: Path) -> Path | None:
    path = path.parent.resolve() / path.name
    return path.relative_to(repository.root) if path.is_relative_to(repository.root) else None


def _kept(repository: Repository, path: Path) -> Path:
    if not path.exists():
        raise InputError(f"--keep: {path}: no such file or folder")
    if not (inside := _from_root(repository, path)) or not inside.parts or ".." in inside.parts:
        raise InputError(f"--keep: {path} is not a part of the repository {repository.root}")
    return inside


@contextmanager
def _resumable(folder: Path) -> Iterator[None]:
    try:
        with locked(folder):
            yield
    except KeyboardInterrupt as error:
        error.add_note("What was measured is kept; the same command resumes.")
        raise
