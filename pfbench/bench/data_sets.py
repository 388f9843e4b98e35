"""Saves the scenarios of a batch with their operating solutions, as a file that NumPy opens.

The file also holds the network that was solved, after any changes and R/X scaling.

An `.npz` file is a zip archive with one `.npy` file for each array. Each array is written a chunk
at a time, so memory does not grow with the number of scenarios. docs/learned-models.md lists them.
"""

import re
import tempfile
import zipfile
from collections.abc import Hashable, Iterable, Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

from pfbench.bench.cells import Cell, Plan
from pfbench.bench.preparer import Preparer
from pfbench.bench.progress import Progress
from pfbench.driver.outcome import CannotRunError
from pfbench.errors import note_about
from pfbench.files.atomic import replacing_bytes
from pfbench.formats.npz_file import case_arrays
from pfbench.grid.case import SLACK, Case
from pfbench.grid.outages import branch_numbers
from pfbench.grid.scenarios import ScenarioDraws
from pfbench.judge.problem import Problem
from pfbench.judge.scenarios import ScenarioJudge
from pfbench.wording import unused

FOLDER = "datasets"
_STATUSES = np.array(["no_solution_found", "solved"])
_NOT_OF_THE_DATA = "method", "start", "q_limits", "tolerance"
_CHUNK_VALUES = 2**17  # scenarios times buses


def write_data_sets(plan: Plan, run: Path, progress: Progress) -> None:
    """Write a file for each batch that `measure: voltages` asks for, unless the run has it."""
    preparer = Preparer(plan.experiment)
    for name, cell in _named_batches(plan):
        if (path := run / FOLDER / f"{name}.npz").exists():
            continue
        try:
            problem, draws = preparer.scenarios(cell)
        except CannotRunError:
            continue  # the cell's record has the reason
        path.parent.mkdir(exist_ok=True)
        words = ", ".join(cell.description.labels_apart_from(*_NOT_OF_THE_DATA))
        solved = _write(path, problem, draws, words)
        progress.note(f"wrote {path}: {len(draws):,} scenarios, of which {solved:,} are solved")
        for note in problem.network.notes:
            progress.note(note_about(path.name, note))


def _named_batches(plan: Plan) -> Iterator[tuple[str, Cell]]:
    """Yield a cell of each such batch, with a name made of its part's, its case's and a number."""
    parts = plan.experiment.parts
    wanted = {part.name for part in parts if part.scenarios and "voltages" in part.measure}
    seen: set[Hashable] = set()
    taken: set[str] = set()
    for cell in plan if wanted else ():
        key = cell.part, cell.description.labels_apart_from(*_NOT_OF_THE_DATA)
        if cell.part not in wanted or key in seen:
            continue
        seen.add(key)
        stem = f"{cell.part}-" * (len(parts) > 1) + cell.problem.case_label
        taken.add(name := unused(re.sub(r"[^\w-]+", "_", stem)[:100], taken))
        yield name, cell


def _write(path: Path, problem: Problem, draws: ScenarioDraws, description: str) -> int:
    """Write the file, which appears only once it is whole, and count the scenarios solved."""
    network, judge, count = problem.network, ScenarioJudge(problem), len(draws)
    size = max(1, _CHUNK_VALUES // len(network))
    chunks, solved = partial(draws.chunks, size), 0
    with (
        replacing_bytes(path) as file,
        zipfile.ZipFile(file, "w") as archive,
        tempfile.TemporaryFile() as flags,
    ):

        def solutions() -> Iterator[NDArray[Any]]:
            nonlocal solved
            for chunk in chunks():
                found = ~np.isnan((voltages := judge.references(chunk))[:, 0])
                flags.write(found.tobytes())
                solved += int(found.sum())
                yield voltages

        def statuses() -> Iterator[NDArray[Any]]:
            flags.seek(0)
            while piece := flags.read(size):
                yield _STATUSES[np.frombuffer(piece, np.uint8)]

        add, rows = partial(_add, archive), (count, len(network))
        add("injections", rows, complex, (chunk.injections for chunk in chunks()))
        if network.terms is not None and network.terms.has_varying_loads:
            add("generation", rows, complex, (np.asarray(c.generation) for c in chunks()))
        numbers = (branch_numbers(network, chunk.outages, len(chunk)) for chunk in chunks())
        add("outages", (count,), np.int64, numbers)
        add("voltages", rows, complex, solutions())
        add("status", (count,), _STATUSES.dtype, statuses())
        for name, value in {
            "bus_ids": network.ids,
            "bus_types": network.types,
            **case_arrays(_solved_case(problem)),
            "notes": np.array(network.notes, str),
            "description": description,
        }.items():
            array = np.asarray(value)
            add(name, array.shape, array.dtype, [array])
    return solved


def _solved_case(problem: Problem) -> Case:
    """Return the case with its operating solution as stored voltages, where a replay starts."""
    network, buses = problem.network, problem.network.case.buses
    if (v := problem.reference()) is None:
        return network.case
    vm, va, free = buses.vm.copy(), buses.va.copy(), network.types != SLACK
    vm[network.rows[free]], va[network.rows[free]] = np.abs(v[free]), np.angle(v[free], deg=True)
    return replace(network.case, buses=replace(buses, vm=vm, va=va))


def _add(
    archive: zipfile.ZipFile,
    name: str,
    shape: tuple[int, ...],
    dtype: DTypeLike,
    pieces: Iterable[NDArray[Any]],
) -> None:
    """Add one array, given as its consecutive rows in pieces."""
    header = {"descr": np.dtype(dtype).str, "fortran_order": False, "shape": shape}
    with archive.open(f"{name}.npy", "w", force_zip64=True) as entry:
        np.lib.format.write_array_header_1_0(entry, header)
        for piece in pieces:
            entry.write(np.asarray(piece, dtype).tobytes())
