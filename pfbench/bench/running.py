"""Runs a spec into its folder, with the checks and the advice that every command wants."""

import os
import re
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from pfbench.bench.extension import extensible
from pfbench.bench.progress import Progress
from pfbench.bench.runner import RunOptions, run_experiment
from pfbench.errors import InputError
from pfbench.files.locate import find_experiment
from pfbench.runs.finding import RUNS
from pfbench.runs.store import Store
from pfbench.spec.load import Experiment, experiment_of, load_experiment, not_a_spec

_UNNAMED = "experiment"


def run_spec(
    spec: str | os.PathLike[str] | dict[str, Any],
    out: str | os.PathLike[str] | None,
    repeats: int | None,
    progress: Progress,
    write_files: Callable[[Store], None] = lambda store: None,
    options: RunOptions = RunOptions(),  # noqa: B008
) -> Store:
    """Run a spec, given as a dict, a path or a bundled name. `write_files` writes its tables."""
    if repeats is not None and repeats < 1:
        raise InputError(f"repeats must be at least 1, not {repeats}")
    load: Callable[[int | None], Experiment]
    if isinstance(spec, dict):
        name, load = _UNNAMED, partial(experiment_of, spec, _UNNAMED)
    elif re.search(r"\.(py|m):\w+$", os.fspath(spec)):
        raise not_a_spec(os.fspath(spec))
    else:
        path = find_experiment(os.fspath(spec))
        name, load = path.stem, partial(load_experiment, path)
    folder = Path(out or RUNS / name)
    if options.extend:
        earlier = extensible(folder)
        repeats = repeats or earlier.manifest.repeats
    return run_experiment(load(repeats), folder, options, progress, write_files)
