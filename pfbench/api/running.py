"""Running a whole experiment."""

import os
from collections.abc import Mapping
from typing import Any

from pfbench.api.arguments import as_in_a_file
from pfbench.api.results import Results
from pfbench.bench.progress import Progress
from pfbench.bench.runner import RunOptions
from pfbench.bench.running import run_spec
from pfbench.ranking.presentation import write_files


def run(
    spec: str | os.PathLike[str] | Mapping[str, Any],
    *,
    out: str | os.PathLike[str] | None = None,
    repeats: int | None = None,
    jobs: int = 1,
    scheduler: str | None = None,
    fresh: bool = False,
    extend: bool = False,
) -> Results:
    """Run an experiment and store its results, as `pfbench run` does.

    An interrupted run in the same folder is resumed. A spec that names a plug-in runs its code.

    Args:
        spec: The path of a YAML spec, the name of a bundled experiment, or a spec as a dict. In a
            dict, a decorated function may stand for a method's name, and paths are from the
            working folder.
        out: The folder for the results. The default is `results/runs/<experiment>`. A dict's
            experiment is called `experiment`.
        repeats: How often each cell is timed, in place of the number in the spec.
        jobs: How many worker processes measure cells at the same time.
        scheduler: The address of a Dask scheduler whose workers are to measure the cells.
        fresh: Whether to start again, rather than resume an interrupted run.
        extend: Whether to keep the cells of the run in that folder, and measure only those that
            it lacks.

    Returns:
        The `Results` of the run. A method that fails gives a cell with that status.

    Raises:
        InputError: The spec, a file that it names or an argument cannot be used.

    Example:
        >>> from pathlib import Path
        >>> _ = Path("study.yaml").write_text("{cases: case9, methods: [nr, fdxb]}")
        >>> results = pfbench.run("study.yaml", repeats=1)
        >>> results.to_frame().status.tolist()
        ['converged', 'converged']
    """
    options = RunOptions(jobs, scheduler, not fresh, extend)
    given = as_in_a_file(spec) if isinstance(spec, Mapping) else spec
    return Results(run_spec(given, out, repeats, Progress(), write_files, options))
