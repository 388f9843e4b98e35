"""A whole experiment."""

import os
from pathlib import Path

from pfbench.api.results import RUNS, Results
from pfbench.bench.progress import Progress
from pfbench.bench.runner import run_experiment
from pfbench.bench.spec.load import load_experiment
from pfbench.errors import InputError
from pfbench.formats.locate import find_experiment
from pfbench.report.files import write_derived_files


def run(
    spec: str | os.PathLike[str],
    *,
    out: str | os.PathLike[str] | None = None,
    repeats: int | None = None,
) -> Results:
    """Run a spec, given by path or by a bundled experiment's name, as `pfbench run` does.

    Results go to `out`, by default `results/runs/<experiment>`. `repeats` overrides the spec's.
    """
    return run_with(Progress(), spec, out, repeats)


def run_with(
    progress: Progress,
    spec: str | os.PathLike[str],
    out: str | os.PathLike[str] | None,
    repeats: int | None,
) -> Results:
    if repeats is not None and repeats < 1:
        raise InputError(f"repeats must be at least 1, not {repeats}")
    experiment = load_experiment(find_experiment(os.fspath(spec)), repeats)
    store = run_experiment(experiment, Path(out or RUNS / experiment.name), progress)
    write_derived_files(store)
    return Results(store)
