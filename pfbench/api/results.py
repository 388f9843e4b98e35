"""A stored run."""

import os
from dataclasses import fields
from pathlib import Path
from typing import TYPE_CHECKING

from pfbench.bench.record import Record
from pfbench.bench.store import MANIFEST, Store
from pfbench.errors import InputError, unknown
from pfbench.report.render import render
from pfbench.report.tables import build_tables

if TYPE_CHECKING:
    import pandas as pd

RUNS = Path("results", "runs")
LATEST = RUNS / ".latest"


class Results:
    """What `pfbench.run` and `pfbench.load_results` return."""

    def __init__(self, store: Store) -> None:
        self._store = store

    def __repr__(self) -> str:
        return f"<Results in {self.path}>"

    @property
    def path(self) -> Path:
        return self._store.path

    def to_frame(self) -> "pd.DataFrame":
        """A row per cell: the columns of `runs.csv`, then the lists such as `samples`."""
        import pandas as pd

        return pd.DataFrame(
            map(vars, self._store.records()), columns=[f.name for f in fields(Record)]
        )

    def tables(self, format: str = "markdown", *, name: str | None = None) -> str:
        """The run's tables, or the one called `name`, as `markdown`, `csv` or `latex`."""
        tables = build_tables(self._store)
        if not tables:
            raise InputError(f"{self.path}: the run has no finished cells")
        chosen = [t for t in tables if name in (None, t.name, t.family)]
        if not chosen:
            raise InputError(f"{self.path}: {unknown('table', name, [t.name for t in tables])}")
        return render(chosen, format)


def load_results(run: str | os.PathLike[str] | None = None) -> Results:
    """Open a run by its folder or its experiment's name; by default, the latest one."""
    return Results(open_run(run))


def open_run(run: str | os.PathLike[str] | None) -> Store:
    stored = {file.parent.name: file for file in RUNS.glob(f"*/{MANIFEST}")}
    if run is None:
        manifests = list(stored.values())
        if LATEST.is_file():
            elsewhere = Path(LATEST.read_text(encoding="utf-8", errors="replace").strip(), MANIFEST)
            manifests += [elsewhere] if elsewhere.is_file() else []
        if not manifests:
            raise InputError(f"no run found in {RUNS}; start one with `pfbench run`")
        return Store.open(max(manifests, key=lambda file: file.stat().st_mtime_ns).parent)
    path = Path(run)
    if not (path / MANIFEST).is_file():
        name = path.stem if path.suffix in (".yaml", ".yml") else str(path)
        if name in stored:
            return Store.open(stored[name].parent)
        if not path.exists():
            raise InputError(f"{unknown('run', str(path), stored)} (no such folder, nor in {RUNS})")
    return Store.open(path)
