"""Opening a stored run, and reading its cells and tables."""

import html
import os
import warnings
from dataclasses import replace
from itertools import chain
from pathlib import Path
from typing import TYPE_CHECKING

from pfbench.errors import InputError
from pfbench.ranking.presentation import tables_of
from pfbench.report.render import render
from pfbench.report.tables import chosen_tables
from pfbench.runs.finding import names_a_spec, open_run
from pfbench.runs.store import CELLS, Store
from pfbench.runs.store_writer import PREVIOUS
from pfbench.runs.stored_form import FRAME_COLUMNS, as_row
from pfbench.runs.view import laid_out_anew
from pfbench.wording import counted

if TYPE_CHECKING:
    import pandas as pd

_MOST_TABLES_SHOWN = 6


def _identity_of_cells(folder: Path) -> tuple[int, int] | None:
    """Identify a run's file of cells, in a way that moving it does not change."""
    try:
        facts = (folder / CELLS).stat()
    except OSError:
        return None
    return facts.st_dev, facts.st_ino


class Results:
    """A stored run of an experiment. Get one from `pfbench.run` or `pfbench.load_results`.

    The examples of its methods use the run that the example of `pfbench.run` makes.

    Attributes:
        path: The folder that holds the run. It is under `previous/` once a later run has its place.
    """

    def __init__(self, store: Store) -> None:
        self._opened, self._folder = store, store.path.absolute()
        self._cells = _identity_of_cells(store.path)

    @property
    def _store(self) -> Store:
        """The run, also once the working folder has changed or a later run has moved it aside."""
        aside = (self._folder / PREVIOUS).glob("*")
        for folder in chain([self._opened.path, self._folder], aside):
            if _identity_of_cells(folder) == self._cells:
                return replace(self._opened, path=folder)
        return self._opened

    def __repr__(self) -> str:
        return f"<Results in {self.path}>"

    def _repr_html_(self) -> str:
        """The run's tables, as a notebook shows them."""
        try:
            tables = chosen_tables(self._store, tables_of(self._store), None)
        except InputError:  # no cell has finished
            tables = []
        shown = [table._repr_html_() for table in tables[:_MOST_TABLES_SHOWN]]
        more = len(tables) - len(shown)
        words = f"Results are in {self.path}" + f", with {counted(more, 'more table')}" * (more > 0)
        return "\n".join([*shown, f"<p>{html.escape(words)}</p>"])

    @property
    def path(self) -> Path:
        """The folder that holds the run."""
        return self._store.path

    def to_frame(self) -> "pd.DataFrame":
        """Return the run as a pandas data frame.

        Returns:
            A row for each cell, that is, for each method on each problem. It has every column of
            `runs.csv`, and also lists such as `samples`, which holds the raw timings.

        Example:
            >>> frame = pfbench.load_results("study").to_frame()
            >>> frame.method.tolist()
            ['nr', 'fdxb']
        """
        import pandas as pd

        return pd.DataFrame(map(as_row, self._store.records()), columns=FRAME_COLUMNS)

    def tables(self, format: str = "markdown", *, name: str | None = None) -> str:
        """Return the run's tables as text.

        Args:
            format: `markdown`, `latex`, `csv` (the data alone, with the leading columns Table and
                Title if there are several) or `notes` (the titles and notes that go with the CSV).
            name: The name of the table to return. The default is all of them.

        Returns:
            The tables in that format.

        Raises:
            InputError: The run has no finished cells, or no table of that name.

        Example:
            >>> print(pfbench.load_results("study").tables("csv"))
            Method,...
        """
        return render(chosen_tables(self._store, tables_of(self._store), name), format)


def load_results(run: str | os.PathLike[str] | None = None) -> Results:
    """Open a stored run.

    Args:
        run: The run's folder, the path of its spec, or its experiment's name. The default is the
            latest run. Given a spec's path, the tables are laid out as that file now has them.

    Returns:
        The `Results` of that run.

    Raises:
        InputError: There is no such run, or it cannot be read.

    Example:
        After the example of `pfbench.run`:

        >>> pfbench.load_results("study").path.name
        'study'
    """
    return Results(laid_out_anew(run, warnings.warn)[0] if names_a_spec(run) else open_run(run))
