"""A table of text, ready for any output format."""

from dataclasses import dataclass, field, replace
from itertools import groupby
from typing import Literal, NamedTuple

from pfbench.report.table_html import notebook_html

Ending = Literal["solved", "partly", "wrong", "failed", "absent", "neutral"]
"""How the runs behind an entry ended. `partly` is some of its draws, `wrong` a solution that is not
known to be the operating one, `absent` no attempt, and `neutral` a figure of the problem itself."""


class EntryInfo(NamedTuple):
    """What a terminal or a page can show of an entry beyond its text."""

    ending: Ending
    value: float | None
    """The entry's first figure, to sort by."""
    details: tuple[str, ...]
    """A few lines on the cell or the draws behind it."""


@dataclass
class Table:
    name: str
    title: str
    header: list[str]
    rows: list[list[str]]
    notes: list[str]
    """The legend, then footnotes and the spec's own note."""
    labels: int = 1
    """How many columns hold words, not figures."""
    family: str = ""
    """The name of the spec's entry, which may have been split into several tables."""
    bold: set[tuple[int, int]] = field(default_factory=set)
    """The row and column of each bold entry."""
    latex: dict[str, str] = field(default_factory=dict)
    """What stands for a label or title in LaTeX."""
    info: dict[tuple[int, int], EntryInfo] = field(default_factory=dict)
    """By row and column, for the entries that stand for measured cells."""
    groups: list[str] = field(default_factory=list)
    """For each column, the start of its heading that it shares with its neighbours, or ""."""

    @property
    def subheadings(self) -> list[str]:
        """What is left of each heading when its group stands above it."""
        return [
            heading.removeprefix(group)[1:].lstrip() if group else heading
            for group, columns in self.spans
            for heading in self.header[columns.start : columns.stop]
        ]

    @property
    def spans(self) -> list[tuple[str, range]]:
        """Each group with its columns. A column of no group is by itself, under ""."""
        groups = self.groups or [""] * len(self.header)
        runs = (list(run) for _, run in groupby(range(len(groups)), lambda k: groups[k] or k))
        return [(groups[run[0]], range(run[0], run[-1] + 1)) for run in runs]

    def _repr_html_(self) -> str:
        return notebook_html(self.without_empty_columns())

    def without_empty_columns(self) -> "Table":
        """The same table, with a note in place of the columns that have no data."""
        columns = range(len(self.header))
        empty = [k for k in columns[self.labels :] if self._has_no_data(k)]
        if not empty:
            return self
        place = {k: new for new, k in enumerate(k for k in columns if k not in empty)}
        note = f"There are no data for {'; '.join(self.header[k] for k in empty)}."
        return replace(
            self,
            header=[self.header[k] for k in place],
            groups=[self.groups[k] for k in place if self.groups],
            rows=[[row[k] for k in place] for row in self.rows],
            notes=[*self.notes[:1], note, *self.notes[1:]],
            bold={(row, place[k]) for row, k in self.bold if k in place},
            info={(row, place[k]): info for (row, k), info in self.info.items() if k in place},
        )

    def _has_no_data(self, column: int) -> bool:
        texts = {row[column] for row in self.rows}
        return "no data" in texts and texts <= {"no data", ""}
