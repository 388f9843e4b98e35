"""The CSV files of a PyPSA folder, as rows that hold the values of the first snapshot."""

import csv
import io
import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from itertools import islice
from pathlib import Path

from pfbench.errors import InputError
from pfbench.files.text import MAX_BYTES, read_text
from pfbench.formats.csv_table import GROUPED_DIGITS, Sheet, is_number, separator_of
from pfbench.formats.pypsa_attributes import is_harmless, is_read, is_read_in_time

_NAMES = re.compile(r"bus[0-9]*|type|carrier")


@dataclass(frozen=True)
class Cell:
    """A field's text, and where it stands."""

    sheet: Sheet
    line: int
    heading: str
    text: str


@dataclass
class Row:
    """One component. Calling it with an attribute's name gives that attribute as a number."""

    sheet: Sheet
    line: int
    name: str
    cells: dict[str, Cell]
    computed: dict[str, float] = field(default_factory=dict)
    """Values that take the place of the file's, such as those of a branch's type."""

    @property
    def place(self) -> str:
        return f"{self.sheet.path.name}, line {self.line}"

    def text(self, column: str) -> str:
        return self.cells[column].text if column in self.cells else ""

    def __call__(self, column: str, default: float = 0.0) -> float:
        if column in self.computed:
            return self.computed[column]
        if not self.text(column):
            return default
        cell = self.cells[column]
        return cell.sheet.number(cell.line, cell.heading, cell.text)

    def positive(self, column: str, default: float) -> float:
        if not 0 < (value := self(column, default)) < math.inf:
            raise self.error(f"{column} must be a positive number")
        return value

    def error(self, cause: str) -> InputError:
        return self.sheet.error(self.line, cause)


class Folder:
    """The tables of one folder. It records what has been read, so as to report the rest."""

    def __init__(self, path: Path) -> None:
        self._files = {file.stem: file for file in sorted(path.glob("*.csv")) if file.is_file()}
        self._unread = {name for name in self._files if not name.startswith(".")}
        self._unused_columns: dict[str, list[str]] = {}
        self._has_more_snapshots = False

    def __contains__(self, name: str) -> bool:
        return name in self._files

    def rows(self, table: str) -> list[Row]:
        """Return a table's rows, with the first snapshot's values in place of static ones."""
        if table not in self:
            return []
        self._unread.discard(table)
        rows = read_rows(self._files[table], table)
        self._unused_columns[table] = [
            column
            for column in (rows[0].cells if rows else ())
            if not (is_read(table, column) or is_harmless(table, column))
            and any(row.text(column) for row in rows)
        ]
        for name, file in self._files.items():
            owner, _, column = name.partition("-")
            if owner == table and is_read_in_time(table, column):
                self._unread.discard(name)
                snapshots = read_rows(file, limit=2)
                self._has_more_snapshots |= len(snapshots) > 1
                for row in rows:
                    if snapshots and row.name in snapshots[0].cells:
                        row.cells[column] = snapshots[0].cells[row.name]
        return rows

    def notes(self) -> list[str]:
        """Name whatever has not been used, unless it is known to have no bearing on the flow."""
        notes = ["only the first snapshot is read"] if self._has_more_snapshots else []
        files = [
            self._files[name].name
            for name in sorted(self._unread)
            if not is_harmless(*name.split("-")[:2]) and not _is_empty(self._files[name])
        ]
        columns = [
            f"{', '.join(names)} in {table}.csv"
            for table, names in self._unused_columns.items()
            if names
        ]
        for kind, listing in ("files", ", ".join(files)), ("columns", "; ".join(columns)):
            if listing:
                notes.append(f"these {kind} are not used, and may bear on the flow: {listing}")
        return notes


def read_rows(path: Path, table: str | None = None, limit: int | None = None) -> list[Row]:
    """Read the static `table`, or else a time series, up to `limit` rows."""
    text = read_text(path)
    # Only the first heading shows the separator: names, tags and geometries may hold any character.
    delimiter = separator_of(text, "".join(re.findall(r"\A[^,;\t|]*.", text)))
    text = re.sub(r"\Asep=.\n", "\n", text)
    widths: dict[int, int] = {}
    former = csv.field_size_limit(MAX_BYTES)  # a geometry can exceed the module's own limit
    try:
        records = list(islice(_records(path, text, delimiter, widths), limit and limit + 1))
    finally:
        csv.field_size_limit(former)
    if not records:
        raise InputError(f"{path}: the file is empty")
    (line, headings), *body = records
    header = line, [headings[0] or "name", *headings[1:]]
    sheet = Sheet(path, records, widths, delimiter, False)
    fields = [sheet.fields(header, record) for record in body]
    numeric = [
        k
        for k, column in enumerate(headings)
        if k and (table is None or (is_read(table, column) and not _NAMES.fullmatch(column)))
    ]
    if any(_shows_decimal_comma(row[k]) for row in fields for k in numeric):
        sheet = replace(sheet, decimal_comma=True)
    rows = []
    for (line, _), (name, *texts) in zip(body, fields, strict=True):
        pairs = zip(headings[1:], texts, strict=True)
        rows.append(Row(sheet, line, name, {key: Cell(sheet, line, key, t) for key, t in pairs}))
    return rows


def _shows_decimal_comma(text: str) -> bool:
    return "," in text and is_number(text) and not GROUPED_DIGITS.fullmatch(text)


def _records(
    path: Path, text: str, delimiter: str, widths: dict[int, int]
) -> Iterator[tuple[int, list[str]]]:
    """Yield the rows that are not blank, as a `Sheet` holds them. A quoted field may span lines."""
    lines, start = io.StringIO(text + "\n\n").readlines(), 0
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    try:
        for raw in reader:
            if reader.line_num > start + 1:  # a stray quote must not swallow the rows after it
                spanned = lines[start : reader.line_num]
                next(csv.reader(spanned, delimiter=delimiter, skipinitialspace=True, strict=True))
            fields = [text.strip() for text in raw]
            while fields and not fields[-1]:
                fields.pop()
            if fields:
                widths[start + 1] = len(raw)
                yield start + 1, fields
            start = reader.line_num
    except csv.Error:
        raise InputError(f"{path}, line {start + 1}: a quote is not closed") from None


def _is_empty(path: Path) -> bool:
    """Return whether a file is known to hold no more than a header."""
    try:
        return "\n" not in read_text(path, 100_000).strip()
    except InputError:
        return False
