"""An `.xlsx` workbook as one sheet of text: its worksheets, one under the other."""

import io
import warnings
import zipfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from openpyxl import load_workbook

from pfbench.errors import InputError
from pfbench.formats.csv_table import Sheet, is_comment
from pfbench.formats.text import read_bytes

MAX_UNPACKED = 100_000_000
_MOST_CELLS = 20_000_000


def read_workbook(path: Path) -> Sheet:
    data, sheet = read_bytes(path), Sheet(path, [], {}, ",", decimal_comma=False)
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED:
                raise InputError(f"{path}: it unpacks to over {MAX_UNPACKED / 1e6:g} MB, the limit")
        with warnings.catch_warnings(action="ignore"):
            for line, (place, fields) in enumerate(_rows(path, data), 1):
                sheet.rows.append((line, fields))
                sheet.places[line] = place
    except InputError:
        raise
    except Exception as error:  # a damaged workbook shows as errors of a dozen kinds
        raise InputError(f"{path}: cannot be read as a workbook: {error}") from None
    widest = max((len(fields) for _, fields in sheet.rows), default=0)
    sheet.widths.update(dict.fromkeys(sheet.places, widest))  # a cell has no separator to miss
    return sheet


def _rows(path: Path, data: bytes) -> Iterator[tuple[str, list[str]]]:
    """Yield the place and the fields of each row of every worksheet.

    Formulas are not computed. The file holds their results, if a spreadsheet saved it.
    """
    books = [load_workbook(io.BytesIO(data), True, data_only=only) for only in (True, False)]
    cells = 0
    for values, formulas in zip(*(book.worksheets for book in books), strict=True):
        for page in values, formulas:
            page.reset_dimensions()
        for number, (row, written) in enumerate(zip(values.rows, formulas.values, strict=True), 1):
            place = f"sheet {values.title!r}, row {number}"
            if (cells := cells + len(row) + 1) > _MOST_CELLS:
                raise InputError(f"{path}: it has over {_MOST_CELLS:,} cells, the limit")
            for cell, formula in zip(row, written, strict=True):
                if cell.value is None and formula is not None and cell.data_type == "n":
                    cure = "open the file in a spreadsheet, and save it"
                    raise InputError(f"{path}, {place}: a formula has no stored result; {cure}")
            fields = list(map(_text, row))
            while fields and not fields[-1]:
                fields.pop()
            if fields and not is_comment(fields[0]):
                yield place, fields


def _text(cell: Any) -> str:
    """Return a cell as text. A percentage keeps its %, so it is refused and not read as 1/100."""
    if isinstance(cell.value, int | float) and "%" in cell.number_format:
        return f"{100 * cell.value:g}%"
    return "" if cell.value is None else str(cell.value).strip()
