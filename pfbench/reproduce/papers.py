"""Reads a paper file, and lists the values that it holds."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from pfbench.errors import InputError, unknown
from pfbench.files.locate import bundled, find_experiment, named_experiments
from pfbench.files.yaml_file import Location, YamlFile, read_yaml
from pfbench.reproduce.paper_format import (
    ClaimTest,
    Conditions,
    PaperFile,
    PublishedMeans,
    PublishedTable,
    SomeCells,
    TableHeading,
    conditions_of,
)
from pfbench.reproduce.printed import FAILURE_WORDS, Rounded, number_in, tidied
from pfbench.spec.base import explained
from pfbench.spec.load import located

# YAML would read 0.010 as 0.01, and the last digit says how a value was rounded.
_KEPT_AS_WRITTEN = ("number", "values", "printed", "section", "tables", "rows", "columns", "base")


@dataclass(frozen=True, kw_only=True, eq=False)
class Cell:
    """A place in a published table, with the value that stands there."""

    table: TableHeading
    row: str
    column: str
    quantity: str
    printed: str
    method: str
    """The method, as the paper calls it."""

    @property
    def place(self) -> str:
        return f"{self.table.called}, {self.row}, {self.column}"


@dataclass(frozen=True, kw_only=True, eq=False)
class PublishedCell(Cell):
    """A value that the paper prints, and how ours is found."""

    table: PublishedTable
    selector: Conditions
    series: str | None
    bus: int | None
    step: int | None
    counted_as: str | None
    """For iterations that the paper counts in a way of its own, the formula in our counts."""

    def number(self, most_digits: int | None = None) -> Rounded | None:
        """The printed number, of which at most so many digits are used."""
        digits = min(filter(None, (self.table.digits, most_digits)), default=None)
        return number_in(self.printed, digits, truncated=self.table.truncated)

    @property
    def sums_up_runs(self) -> bool:
        """Whether it stands for any number of runs, and not for one."""
        return self.quantity == "success" or bool(self.table.symbols)

    def is_among(self, cells: SomeCells) -> bool:
        tests = (
            (cells.tables, [self.table.number]),
            (cells.rows, [self.row]),
            (cells.columns, [self.column]),
            (cells.methods and list(map(plain_name, cells.methods)), [plain_name(self.method)]),
            (cells.cases, self.selector.get("case", [])),
            (cells.printed, [self.printed]),
        )
        return all(wanted is None or set(own) & set(wanted) for wanted, own in tests)


@dataclass(frozen=True)
class Paper:
    key: str
    written: PaperFile
    file: YamlFile

    @property
    def title(self) -> str:
        return f"{self.key}: {self.written.name}" if self.written.name else self.key

    @property
    def tests(self) -> list[ClaimTest]:
        return [test for conclusion in self.written.conclusions for test in conclusion.tests]

    @property
    def experiments(self) -> dict[str, Location]:
        """The name of each experiment, with the first place in the file that gives it."""
        places: dict[str, Location] = {}
        for k, table in enumerate(self.written.tables):
            places.setdefault(table.experiment, ("tables", k, "experiment"))
        for k, conclusion in enumerate(self.written.conclusions):
            for n, test in enumerate(conclusion.tests):
                for name in test.experiments:
                    places.setdefault(name, ("conclusions", k, "tests", n, "experiments"))
        return places

    def spec_of(self, experiment: str) -> Path:
        """The file of an experiment. A bare word is a bundled one's name."""
        return find_experiment(experiment, self.file.path.parent)

    @cached_property
    def cells(self) -> list[PublishedCell]:
        return [
            cell
            for table in self.written.tables
            for row, texts in table.values.items()
            for column, text in zip(table.columns, texts, strict=False)
            for cell in self._cells_at(table, row, column, tidied(text))
        ]

    @cached_property
    def _spellings(self) -> dict[str, str]:
        """One spelling for each method, such as "NR" for `nr`. The tables add theirs."""
        headings = (name for t in self.written.tables for name in (*t.values, *t.columns))
        written = self.written
        names = [*written.stand_ins, *written.counts_more, *written.counted_as, *headings]
        return {plain_name(name): name for name in reversed(names) if plain_name(name)}

    def _cells_at(
        self, table: PublishedTable, row: str, column: str, text: str
    ) -> Iterator[PublishedCell]:
        own = table.rows.get(row), table.columns[column], table.overrides.get(f"{row}, {column}")
        selectors = [each for each in (table.where, *own) if each is not None]

        def given(key: str) -> Any:
            values = (getattr(each, key) for each in reversed(selectors))
            return next((value for value in values if value is not None), None)

        selector = conditions_of(*selectors)
        if row not in table.rows:
            selector.setdefault("case" if "method" in selector else "method", [row])
        called = ", ".join(selector.get("method", []))
        called = self._spellings.setdefault(plain_name(called), called)
        if run_as := given("run_as") or self.written.stand_ins.get(called):
            selector["method"] = [run_as]
        series, bus, step = given("series"), given("bus"), given("step")
        counted_as = given("counted_as") or self.written.counted_as.get(called)
        for quantity, printed in _figures(given("quantity") or table.quantity or "", text):
            yield PublishedCell(
                table=table,
                row=row,
                column=column,
                quantity=quantity,
                printed=printed,
                method=table.totalled_as or called,
                selector=selector,
                series=f"{series}_{bus}" if series and bus is not None else series,
                bus=bus,
                step=None if step is None else step + (given("offset") or 0),
                counted_as=counted_as if quantity == "iterations" else None,
            )

    def base_of(self, table: TableHeading) -> str:
        """The row or column whose times the others are divided by. By default it is the first."""
        if isinstance(table, PublishedMeans):
            return table.base or table.methods[0]
        assert isinstance(table, PublishedTable)
        methods_across = all(selector.method for selector in table.columns.values())
        first = next(iter(table.columns if methods_across else table.values))
        return table.base or self.written.base or first

    def base_cell(self, cell: PublishedCell) -> PublishedCell | None:
        """The time that this one is divided by, or None if the paper prints none."""
        base = self.base_of(cell.table)
        place = (base, cell.column) if base in cell.table.values else (cell.row, base)
        times = (c for c in self.cells if c.table is cell.table and c.quantity == "time")
        return next((c for c in times if (c.row, c.column) == place), None)


def plain_name(method: str) -> str:
    """What a method's name and label have in common, such as `scheme1` and "Scheme 1"."""
    return re.sub(r"[ _-]", "", method.lower())


def _figures(quantity: str, text: str) -> list[tuple[str, str]]:
    """The values in one entry of a table. An entry such as "0.012 (4)" holds two."""
    if not text:
        return []
    if quantity == "time" and text in FAILURE_WORDS:
        return [("iterations", text)]
    if quantity != "time_iterations":
        return [(quantity, text)]
    both = re.fullmatch(r"(\S+?) *\((\S+)\)", text)
    return [("iterations", both[2]), ("time", both[1])] if both else [("iterations", text)]


def bundled_papers() -> dict[str, Path]:
    return {path.stem: path for path in sorted(bundled("papers").glob("*.yaml"))}


def load_papers(name: str | None = None) -> list[Paper]:
    """The bundled paper of that name, or the paper file at that path, or else every bundled one."""
    named = bundled_papers()
    if name is None:
        return [read_paper(path) for path in named.values()]
    path = named.get(name, Path(name))
    if not path.suffix and len(path.parts) <= 1 and name not in (".", ".."):
        if name in named_experiments():
            raise InputError(f"{name} is an experiment, not a paper; run it with `pfbench run`")
        raise InputError(f"{unknown('paper', name, named)} (or give the path of a paper file)")
    return [read_paper(path)]


def read_paper(path: Path) -> Paper:
    file = read_yaml(path, _KEPT_AS_WRITTEN)
    try:
        return Paper(path.stem, PaperFile.model_validate(file.data), file)
    except ValidationError as error:
        raise located(file, explained(error)) from None
