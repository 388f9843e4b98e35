"""Reads a table's header, which may run over several rows: groups, names and units."""

import re
from dataclasses import dataclass

from pfbench.files.text import UNDECODED
from pfbench.formats.csv_table import Row, Sheet
from pfbench.formats.tabular.headings import (
    COLUMNS,
    REQUIRED,
    Meaning,
    identifies,
    is_unit,
    meaning_of,
    words_of,
)
from pfbench.formats.tabular.unknown_columns import explain_unknown

MOST_HEADER_ROWS = 4
_OTHER_UNITS = {"ohm", "ohms", "ω", "percent", "kw", "kvar", "rad", "radians", "siemens", "half"}
_OTHER_BASE = re.compile(r"(?i)(impedance|resistance|reactance)s?\b.*(mva|(per |/)(km|mi))")


@dataclass(frozen=True)
class Header:
    table: str
    row: Row
    """The header's first line, and the whole heading of each column."""
    meanings: list[Meaning | None]
    height: int
    last_line: int

    @property
    def unknown(self) -> dict[int, str]:
        pairs = enumerate(zip(self.row[1], self.meanings, strict=True))
        return {k: heading for k, (heading, meaning) in pairs if heading and not meaning}


def is_units_row(fields: list[str]) -> bool:
    written = [field for field in fields if words_of(field)]
    return any(map(is_unit, fields[1:])) and all(map(is_unit, written))


def find_header(sheet: Sheet, rows: list[Row]) -> Header | None:
    """Return the header with which these rows of words end. The rows above it are titles.

    Of the ways to read them, take that with the fewest unknown headings, and then the most rows.
    """
    heights = range(1, min(len(rows), MOST_HEADER_ROWS) + 1)
    readings = (
        _stacked(sheet, rows[-height:], table)
        for height in heights
        if height == len(rows) or not is_units_row(rows[-height - 1][1])
        for table in REQUIRED
    )
    headers = list(filter(None, readings))
    whole = (h for h in headers if not any(_changes(other, h) for other in headers))
    return min(whole, key=lambda h: (len(h.unknown), -h.height * (not h.unknown)), default=None)


def _changes(taller: Header, header: Header) -> bool:
    """Return whether the rows above a header change a column's meaning, and so are no titles."""
    if taller.table != header.table or taller.height <= header.height:
        return False
    for heading, tall, short in zip(taller.row[1], taller.meanings, header.meanings, strict=False):
        if tall and short and (tall.column, tall.factor) != (short.column, short.factor):
            return True
        takes_unit = short and not short.unit and len(COLUMNS[header.table][short.column][1]) > 1
        if takes_unit and not tall and _OTHER_UNITS.intersection(words_of(heading)):
            return True
        if short and not tall and short.column in ("r", "x", "z") and _OTHER_BASE.match(heading):
            return True
    return False


def missing_column(rows: list[Row]) -> str | None:
    """Say what the last of these rows lacks, if it looks like the header of some table."""
    for table, required in REQUIRED.items():
        found = (meaning_of(table, (field,)) for _, fields in rows[-1:] for field in fields)
        known = {meaning.column for meaning in found if meaning}
        if len(known) > 3 and (missing := [name for name in required[:2] if name not in known]):
            return _needs(table, missing[0])
    return None


def _needs(table: str, column: str) -> str:
    values = ", which says slack, PV or PQ" if column == "type" else ""
    return f"a {table} table needs the column {column!r}{values}"


def _stacked(sheet: Sheet, rows: list[Row], table: str) -> Header | None:
    """Read the rows as one header, if they name the columns that identify the table.

    A merged cell stands above all its columns. Where nothing is merged, as in CSV, a group's name
    runs on over the empty fields to its right for as long as that makes sense.
    """
    headings, found = [], []
    groups = [""] * len(rows)
    for position in range(max(len(fields) for _, fields in rows)):
        own = [_shown(sheet, row, position) for row in rows]
        spread = [
            part or (group if any(own[k + 1 :]) and rows[k][0] not in sheet.merged else "")
            for k, (part, group) in enumerate(zip(own, groups, strict=True))
        ]
        parts = spread if meaning_of(table, _distinct(spread)) else own
        groups = ["" if is_unit(part) else part for part in parts]
        headings.append(" ".join(_distinct(parts)))
        found.append(meaning_of(table, _distinct(parts)))
    if identifies(table, {meaning.column for meaning in found if meaning}):
        return Header(table, (rows[0][0], headings), found, len(rows), rows[-1][0])
    return None


def _shown(sheet: Sheet, row: Row, position: int) -> str:
    line, fields = row
    return "".join(fields[position : position + 1]) or sheet.merged.get(line, {}).get(position, "")


def _distinct(parts: list[str]) -> tuple[str, ...]:
    return tuple(dict.fromkeys(filter(None, parts)))


def columns_of(sheet: Sheet, header: Header) -> dict[str, tuple[int, Meaning]]:
    """Return the position and meaning of each known column, or refuse a header that is unclear."""
    table, (line, headings) = header.table, header.row
    if garbled := [heading for heading in headings if UNDECODED in heading]:  # ½ B is not B
        raise sheet.error(line, f"the heading {garbled[0]!r} is not UTF-8; save the file as UTF-8")
    columns: dict[str, tuple[int, Meaning]] = {}
    for position, meaning in enumerate(header.meanings):
        if meaning and columns.setdefault(meaning.column, (position, meaning))[0] != position:
            both = f"{headings[columns[meaning.column][0]]!r} and {headings[position]!r}"
            raise sheet.error(line, f"two columns both give {meaning.column}: {both}; keep one")
    given = set(columns)
    if "z" in columns:
        given |= {"r", "x"}
    if "number" in columns and not given & {"from", "to"}:  # it then holds both ends, as in 2-4
        given |= {"from", "to"}
    if missing := [column for column in REQUIRED[table] if column not in given]:
        if header.unknown:
            raise sheet.error(line, explain_unknown(table, list(header.unknown.values())))
        raise sheet.error(line, _needs(table, missing[0]))
    return columns
