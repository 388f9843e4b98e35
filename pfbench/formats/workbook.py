"""An `.xlsx` workbook as one sheet of text: its worksheets, one under the other."""

import io
import re
import warnings
import zipfile
from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

from openpyxl import load_workbook
from openpyxl.utils import range_boundaries

from pfbench.errors import InputError
from pfbench.files.text import read_bytes
from pfbench.formats.csv_table import (
    GROUPED_DIGITS,
    Sheet,
    is_comment,
    is_number,
    shows_decimal_comma,
    trimmed,
)

MAX_UNPACKED = 100_000_000
_MOST_CELLS = 20_000_000
_MOST_MERGED_COLUMNS = 100
_MERGED_RANGE = re.compile(rb"""mergeCell\s+ref=["']([A-Z]+[0-9]+:[A-Z]+[0-9]+)""")
_LITERAL_TEXT = re.compile(r'"[^"]*"|[\\_*].|\[[^\]]*\]')  # in a number format


def read_workbook(path: Path) -> Sheet:
    data = read_bytes(path)
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive, warnings.catch_warnings(action="ignore"):
            if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED:
                raise InputError(f"{path}: it unpacks to over {MAX_UNPACKED / 1e6:g} MB, the limit")
            return _Reader(path, archive).read(data)
    except InputError:
        raise
    except Exception as error:  # a damaged workbook shows as errors of a dozen kinds
        raise InputError(f"{path}: cannot be read as a workbook: {error}") from None


class _Reader:
    def __init__(self, path: Path, archive: zipfile.ZipFile) -> None:
        self._sheet, self._archive = Sheet(path, [], {}, ",", decimal_comma=False), archive
        self._cells = 0
        self._stored_as_numbers: set[str] = set()

    def read(self, data: bytes) -> Sheet:
        """Read every worksheet.

        Formulas are not computed. The file holds their results, if a spreadsheet saved it.
        """
        sheet = self._sheet
        books = [load_workbook(io.BytesIO(data), True, data_only=only) for only in (True, False)]
        if {"bus", "ext_grid"} <= set(books[0].sheetnames):
            raise InputError(
                f"{sheet.path}: this is a pandapower network; load it with pandapower's "
                "from_excel, and save it with to_json"
            )
        for values, formulas in zip(*(book.worksheets for book in books), strict=True):
            rows = {}
            for number, place, fields in self._rows(values, formulas):
                line = len(sheet.places) + 1
                rows[number] = line, fields
                sheet.places[line], sheet.worksheets[line] = place, values.title
                (sheet.comments if is_comment(fields[0]) else sheet.rows).append(rows[number])
            self._note_merged_cells(self._archive.read(values._worksheet_path), rows)
        widest = max((len(fields) for _, fields in sheet.rows), default=0)
        sheet.widths.update(dict.fromkeys(sheet.places, widest))  # a cell has no separator to miss
        return self._with_one_decimal_mark()

    def _rows(self, values: Any, formulas: Any) -> Iterator[tuple[int, str, list[str]]]:
        """Yield the number, the place and the fields of each row that holds something."""
        for page in values, formulas:
            page.reset_dimensions()
        for number, (row, written) in enumerate(zip(values.rows, formulas.values, strict=True), 1):
            place = f"sheet {values.title!r}, row {number}"
            self._count(len(row) + 1)
            for cell, formula in zip(row, written, strict=True):
                if cell.value is None and formula is not None and cell.data_type == "n":
                    raise InputError(
                        f"{self._sheet.path}, {place}: a formula has no stored result; "
                        "open the file in a spreadsheet, and save it"
                    )
                if isinstance(cell.value, float):
                    self._stored_as_numbers.add(str(cell.value))
            if fields := trimmed(map(_text, row)):
                yield number, place, fields

    def _note_merged_cells(self, markup: bytes, rows: dict[int, tuple[int, list[str]]]) -> None:
        """Find the merged cells in a worksheet's XML, since openpyxl's fast reader skips them."""
        numbers = list(rows)
        for cells in _MERGED_RANGE.findall(markup):
            left, top, right, bottom = range_boundaries(cells.decode())
            text = "".join(rows[top][1][left - 1 : left]) if top in rows else ""
            positions = range(left - 1, min(right, left + _MOST_MERGED_COLUMNS))
            for number in numbers[bisect_left(numbers, top) : bisect_right(numbers, bottom)]:
                self._count(len(positions))
                merged = self._sheet.merged.setdefault(rows[number][0], {})
                merged.update(dict.fromkeys(positions, text))

    def _with_one_decimal_mark(self) -> Sheet:
        """If text cells have decimal commas, give them to the other numbers too.

        Text such as 1.600 keeps its point, which may group digits, and so is refused if it is used.
        """
        rows = self._sheet.rows
        if not shows_decimal_comma(field for _, fields in rows for field in fields):
            return self._sheet
        for _, fields in rows:
            for position, field in enumerate(fields):
                unclear = GROUPED_DIGITS.fullmatch(with_comma := field.replace(".", ","))
                if field in self._stored_as_numbers or (is_number(field) and not unclear):
                    fields[position] = with_comma
        return replace(self._sheet, decimal_comma=True)

    def _count(self, cells: int) -> None:
        self._cells += cells
        if self._cells > _MOST_CELLS:
            raise InputError(f"{self._sheet.path}: it has over {_MOST_CELLS:,} cells, the limit")


def _text(cell: Any) -> str:
    """Return a cell as text. A percentage keeps its %, so that it is never read as 1/100."""
    if isinstance(cell.value, int | float) and "%" in cell.number_format:
        is_scaled = "%" in _LITERAL_TEXT.sub("", cell.number_format)
        return f"{cell.value * (100 if is_scaled else 1):.15g}%"
    return "" if cell.value is None else str(cell.value)
