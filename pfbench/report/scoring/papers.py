"""The published tables, as the files in `papers/` transcribe them."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, Literal

from pydantic import BaseModel, ConfigDict

from pfbench.errors import InputError, unknown
from pfbench.formats.locate import bundled
from pfbench.formats.yaml_file import read_yaml

Selector = dict[str, Any]
"""Record columns and the values they must hold. `quantity` says what is read from the record,
and `run_as` names a reconstruction that stands in for `method`."""
Evidence = Literal["predicted", "fitted", "selected", "given"]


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
    overrides: dict[str, Selector] = {}
    """Further selectors for single cells, each of which is named as `row, column`."""
    totalled_as: str | None = None
    note: str = ""


class _Cells(_Data):
    """Some published cells: those that match every list that is given."""

    tables: list[str] | None = None
    rows: list[str] | None = None
    methods: list[str] | None = None
    columns: list[str] | None = None
    printed: list[str] | None = None

    def covers(self, cell: "PublishedCell") -> bool:
        tests = (
            (self.tables, cell.table.number),
            (self.rows, cell.row),
            (self.methods, cell.method),
            (self.columns, cell.column),
            (self.printed, cell.printed),
        )
        return all(wanted is None or value in wanted for wanted, value in tests)


class Difference(_Cells):
    cause: str
    times: bool = False
    """Whether the cause is of the run times, or else of all the other values."""

    def covers(self, cell: "PublishedCell") -> bool:
        return super().covers(cell) and self.times == (cell.quantity == "time")


class EvidenceRule(_Cells):
    """What an agreement in these cells is worth. The first entry that covers a cell holds."""

    kind: Evidence


class ClaimTest(_Data):
    """Sets a quantity in the records `of` over the same in the records `to`, problem by problem."""

    when: str = ""
    experiments: list[str]
    quantity: Literal["time", "iterations", "factorizations", "solved"]
    where: Selector = {}
    of: Selector
    to: Selector
    relation: Literal["<", "<=", ">=", ">"]
    bound: float = 1.0


class Conclusion(_Data):
    claim: str
    """The paper's conclusion, in our own words."""
    tests: list[ClaimTest]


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
    method: str = ""
    """The method, as the paper calls it."""


class Paper(_Data):
    key: str
    name: str
    """What to call the paper in a sentence."""
    source: str
    """The full citation, or what is known of the paper."""
    repeats: int
    """How many runs the paper's times average over."""
    base: str
    """Times are compared as ratios to this method's."""
    checks_solutions: bool = False
    """Whether the paper marks wrong solutions, so that an unmarked run claims a right one."""
    tables: list[PublishedTable]
    stand_ins: dict[str, str] = {}
    """For a method of the paper, the reconstruction that is scored in its place."""
    counts_more: dict[str, int] = {}
    """For a method, how many more iterations the paper counts than were made."""
    evidence: list[EvidenceRule]
    differences: list[Difference] = []
    conclusions: list[Conclusion]

    @property
    def experiments(self) -> list[str]:
        tested = (name for test in self.tests for name in test.experiments)
        return list(dict.fromkeys([*(table.experiment for table in self.tables), *tested]))

    @property
    def tests(self) -> list[ClaimTest]:
        return [test for conclusion in self.conclusions for test in conclusion.tests]

    def cells(self) -> Iterator[PublishedCell]:
        for table in self.tables:
            for row, line in table.values.items():
                for column, text in zip(table.columns, line.split("|"), strict=True):
                    selector = table.where | table.rows.get(row, {"method": row})
                    selector |= table.columns[column]
                    selector |= table.overrides.get(f"{row}, {column}", {})
                    called = selector["method"]
                    selector["method"] = selector.pop("run_as", self.stand_ins.get(called, called))
                    method = table.totalled_as or called
                    quantity = selector.pop("quantity", table.quantity)
                    series = selector.pop("series", None)
                    if series and "bus" in selector:
                        series = f"{series}_{selector.pop('bus')}"
                    step = selector.pop("step", 0) + selector.pop("offset", 0)
                    for what, printed in _figures(quantity, text.strip()):
                        yield PublishedCell(
                            table, row, column, what, printed, selector, series, step, method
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
