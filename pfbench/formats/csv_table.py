"""Tables of numbers in CSV, as people type them and spreadsheets save them."""

import csv
import io
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from pfbench.arrays import Vector
from pfbench.errors import InputError, unknown
from pfbench.formats.text import read_text

Row = tuple[int, list[str]]
"""A line number and its fields."""

_NUMBER = re.compile(r"[-+]?(?:(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[ed][-+]?[0-9]+)?|inf)")
_GROUPED = re.compile(r"[-+]?[1-9][0-9]{0,2}([.,])[0-9]{3}")


def normalised(heading: str) -> str:
    """`Pd (MW)` and `pd_mw` both become `pdmw`."""
    return re.sub(r"[\W_]+", "", heading.casefold())


@dataclass(frozen=True)
class Sheet:
    path: Path
    rows: list[Row]
    """All but the blank ones, with fields trimmed and empty ones dropped from the end."""
    delimiter: str
    decimal_comma: bool

    def number(self, line: int, column: str, field: str) -> float:
        text = field.lower().replace("\u2212", "-")
        grouped = _GROUPED.fullmatch(text)
        if self.decimal_comma and "." not in text:
            text = text.replace(",", ".")
        elif self.decimal_comma or (grouped and grouped[1] == ","):
            raise self.error(
                line,
                f"{column}: {field!r} is ambiguous here; use one decimal mark throughout the file, "
                "and no thousands separator",
            )
        if not _NUMBER.fullmatch(text):
            raise self.error(
                line, f"{column}: {f'{field!r} is not a number' if field else 'empty'}"
            )
        return float(text.replace("d", "e"))

    def error(self, line: int, cause: str) -> InputError:
        return InputError(f"{self.path}, line {line}: {cause}")

    def columns_of(self, header: Row, names: Mapping[str, Sequence[str]]) -> dict[str, int]:
        """Where each column is. `names` gives the normalised headings that stand for each."""
        meaning = {heading: name for name, headings in names.items() for heading in headings}
        found: dict[str, int] = {}
        for position, heading in enumerate(header[1]):
            if not heading:
                continue
            if (name := meaning.get(normalised(heading))) is None:
                raise self.error(header[0], unknown("column", heading, names))
            if found.setdefault(name, position) != position:
                raise self.error(header[0], f"two columns both give {name}")
        return found

    def fields(self, header: Row, row: Row) -> list[str]:
        """The row's fields, one for each heading."""
        (line, fields), headings = row, header[1]
        if any(field and not heading for field, heading in zip(fields, headings, strict=False)) or (
            len(fields) > len(headings)
        ):
            hint = "; a decimal comma needs quotes, or ';' between fields" * (self.delimiter == ",")
            raise self.error(line, f"this row has a value under no heading{hint}")
        return fields + [""] * (len(headings) - len(fields))


def read_sheet(path: Path) -> Sheet:
    text = read_text(path)
    if declared := re.match(r"sep=(.)\n", text):
        delimiter, text = declared[1], text[declared.end() - 1 :]
    else:
        delimiter = _delimiter(text)
    rows = list(_rows(path, text, delimiter))
    # A comma is a decimal mark if some number shows it: 0,05 or 12,5, but not 1,234.
    commas = (f for _, fields in rows for f in fields if "," in f and not _GROUPED.fullmatch(f))
    decimal_comma = any(_NUMBER.fullmatch(field.lower().replace(",", ".")) for field in commas)
    return Sheet(path, rows, delimiter, decimal_comma)


def read_columns(path: Path, names: Mapping[str, Sequence[str]]) -> dict[str, Vector]:
    """A file of one table, with all of these columns. Rows above its header are titles."""
    sheet = read_sheet(path)
    key = next(iter(names.values()))
    for index, header in enumerate(sheet.rows):
        if len(header[1]) > 1 and any(normalised(field) in key for field in header[1]):
            body = sheet.rows[index + 1 :]
            break
    else:
        raise InputError(f"{path}: no header row with the columns {', '.join(names)}")
    places = sheet.columns_of(header, names)
    if missing := [name for name in names if name not in places]:
        raise sheet.error(header[0], f"the column {missing[0]!r} is missing")
    rows = [(row[0], sheet.fields(header, row)) for row in body]
    return {
        name: np.array([sheet.number(line, name, fields[place]) for line, fields in rows])
        for name, place in places.items()
    }


def _delimiter(text: str) -> str:
    """Tabs or semicolons where most lines have them, since commas may then be decimal marks."""
    lines = [line for line in text[:100_000].splitlines() if line.strip()]
    share = {mark: sum(mark in line.strip() for line in lines) for mark in "\t;|,"}
    return next((mark for mark in "\t;|" if 2 * share[mark] > share[","]), ",")


def _rows(path: Path, text: str, delimiter: str) -> Iterator[Row]:
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    try:
        for raw in reader:
            fields = [field.strip() for field in raw]
            while fields and not fields[-1]:
                fields.pop()
            if fields and not fields[0].startswith(("#", "%")):
                yield reader.line_num, fields
    except csv.Error as error:
        raise InputError(f"{path}, line {reader.line_num}: not valid CSV: {error}") from None
