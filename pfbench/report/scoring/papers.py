"""The published tables, as the files in `papers/` transcribe them."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from pydantic import BaseModel, ConfigDict

from pfbench.errors import InputError, unknown
from pfbench.formats.locate import bundled
from pfbench.formats.yaml_file import read_yaml

Selector = dict[str, Any]
"""Record columns and the values they must hold. `quantity` says what is read from the record."""


class _Data(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True)


class PublishedTable(_Data):
    number: str
    title: str
    experiment: str
    quantity: str | None = None
    where: Selector = {}
    columns: dict[str, Selector]
    rows: dict[str, Selector] = {}
    """A row that is not listed selects the method that has its name for a label."""
    values: dict[str, str]
    """Each row as printed, split by `|`. `-` is an empty cell, and `?` is illegible."""
    base: str | None = None
    close: float | None = None
    """How far a decimal may be off and still be close."""
    totalled_as: str | None = None
    note: str = ""


class Difference(_Data):
    """A recorded cause, for the cells that match every list given."""

    cause: str
    tables: list[str] | None = None
    rows: list[str] | None = None
    methods: list[str] | None = None
    columns: list[str] | None = None
    times: bool = False
    """Whether it is about times or about everything else."""

    def covers(self, cell: "PublishedCell") -> bool:
        tests = (
            (self.tables, cell.table.number),
            (self.rows, cell.row),
            (self.methods, cell.method),
            (self.columns, cell.column),
        )
        listed = all(wanted is None or value in wanted for wanted, value in tests)
        return listed and self.times == (cell.quantity == "time")


@dataclass(frozen=True)
class PublishedCell:
    table: PublishedTable
    row: str
    column: str
    quantity: str
    printed: str
    selector: Selector
    series: str | None = None
    step: int = 0
    """For a cell of a trace: its selector's `series` (and `bus`), and its `step` plus `offset`."""

    @property
    def method(self) -> str:
        return self.table.totalled_as or self.selector["method"]


class Paper(_Data):
    key: str
    source: str
    repeats: int
    """How many runs its times average over."""
    base: str
    """Times are compared as ratios to this method's."""
    checks_solutions: bool = False
    """Whether it marks the runs that reach a wrong solution, so that the others claim not to."""
    tables: list[PublishedTable]
    differences: list[Difference] = []

    @property
    def experiments(self) -> list[str]:
        return list(dict.fromkeys(table.experiment for table in self.tables))

    def cells(self) -> Iterator[PublishedCell]:
        for table in self.tables:
            for row, line in table.values.items():
                for column, text in zip(table.columns, line.split("|"), strict=True):
                    selector = table.where | table.rows.get(row, {"method": row})
                    selector |= table.columns[column]
                    quantity = selector.pop("quantity", table.quantity)
                    series = selector.pop("series", None)
                    if series and "bus" in selector:
                        series = f"{series}_{selector.pop('bus')}"
                    step = selector.pop("step", 0) + selector.pop("offset", 0)
                    for what, printed in _figures(quantity, text.strip()):
                        yield PublishedCell(
                            table, row, column, what, printed, selector, series, step
                        )


def _figures(quantity: str, text: str) -> list[tuple[str, str]]:
    if quantity != "time_iterations":
        return [] if text == "-" else [(quantity, text)]
    both = re.fullmatch(r"(\S+) \((\S+)\)", text)
    return [("iterations", both[2]), ("time", both[1])] if both else [("iterations", text)]


def load_papers(key: str | None = None) -> list[Paper]:
    files = {path.stem: path for path in sorted(bundled("papers").glob("*.yaml"))}
    if key is not None and key not in files:
        raise InputError(unknown("paper", key, files))
    chosen = files if key is None else [key]
    return [Paper(key=name, **read_yaml(files[name]).data) for name in chosen]
