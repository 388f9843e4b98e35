"""Runs a spec into its folder, with the checks and the advice that every command wants."""

import os
from collections.abc import Callable
from pathlib import Path

from pfbench.bench.extension import extensible
from pfbench.bench.progress import Progress
from pfbench.bench.runner import RunOptions, run_experiment
from pfbench.errors import InputError
from pfbench.files.locate import find_experiment
from pfbench.runs.finding import RUNS
from pfbench.runs.store import Store
from pfbench.spec.load import load_experiment


def run_spec(
    spec: str | os.PathLike[str],
    out: str | os.PathLike[str] | None,
    repeats: int | None,
    progress: Progress,
    write_files: Callable[[Store], None] = lambda store: None,
    options: RunOptions = RunOptions(),  # noqa: B008
) -> Store:
    """Run a spec, given by its path or its bundled name. `write_files` writes its tables."""
    if repeats is not None and repeats < 1:
        raise InputError(f"repeats must be at least 1, not {repeats}")
    path = find_experiment(os.fspath(spec))
    folder = Path(out or RUNS / path.stem)
    if options.extend:
        earlier = extensible(folder)
        repeats = repeats or earlier.manifest.repeats
    return run_experiment(load_experiment(path, repeats), folder, options, progress, write_files)
