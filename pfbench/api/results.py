"""A stored run."""

import os
import warnings
from pathlib import Path
from typing import TYPE_CHECKING

from pfbench.api.finding import names_a_spec, open_run
from pfbench.api.layout import laid_out_anew
from pfbench.bench.store import Store
from pfbench.bench.stored_form import COLUMNS, LISTS, flat
from pfbench.errors import InputError, unknown
from pfbench.report.render import render
from pfbench.report.tables import build_tables

if TYPE_CHECKING:
    import pandas as pd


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

        return pd.DataFrame(map(flat, self._store.records()), columns=[*COLUMNS, *LISTS])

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
    """Open a run by its folder, spec or experiment's name; by default, the latest one.

    Given a spec's path, the tables are laid out as that file now has them.
    """
    return Results(
        laid_out_anew(run, warnings.warn, keep=False) if names_a_spec(run) else open_run(run)
    )
