"""Cuts a sheet into its tables. Each is known by its header row, whatever title it has."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import islice

import numpy as np

from pfbench.arrays import Mask, Phasors, Vector
from pfbench.formats.csv_table import Row, Sheet, is_footnote, is_number, is_phasor, normalised
from pfbench.formats.tabular.headers import (
    Header,
    columns_of,
    find_header,
    is_units_row,
    missing_column,
)
from pfbench.formats.tabular.headings import MATPOWER, REQUIRED, Meaning
from pfbench.formats.tabular.unknown_columns import explain_unknown, why_harmless

_BLANKS = ("", "-", "–", "—")
# The columns in which a cell that is merged over several rows clearly holds for each of them.
_SHARED = ("from", "to", "type", "name", "area", "zone", "base_kv", "remark", "number")
_STATES = dict.fromkeys(("true", "yes", "on", "in", "closed", "inservice"), 1.0)
_STATES |= dict.fromkeys(("false", "no", "off", "out", "open", "outofservice"), 0.0)
_BOTH_ENDS = re.compile(r"\(?([0-9]+) *(?:[-–—]+|to) *([0-9]+)\)?")
_DATE = re.compile(
    r"(?i)[0-9]{4}-[0-9-]+( .*)?|[0-9]+/[0-9]+/[0-9]+|[0-9]+[- ][a-z]{3}|[a-z]{3}[- ][0-9]+"
)
_HEADERS = "; ".join(f"{table}: {', '.join(names)}" for table, names in REQUIRED.items())


@dataclass
class Section:
    """One table of a sheet, with its header and its rows of text."""

    sheet: Sheet
    table: str
    header: Row
    columns: dict[str, tuple[int, Meaning]]
    unknown: dict[int, str]
    """The other columns' positions and headings."""
    base_mva: float = 1.0
    lines: list[int] = field(default_factory=list)
    rows: list[list[str]] = field(default_factory=list)
    starts: list[int] = field(default_factory=list)
    """The first row under the header, and under each repetition of it."""

    def heading(self, column: str) -> str:
        return self.header[1][self.columns[column][0]]

    def is_matpowers(self) -> bool:
        """Return whether this is headed as MATPOWER's bus table, and so has its types and units."""
        is_whole = [*map(normalised, self.header[1][1:13])] == MATPOWER["bus"].lower().split()[1:]
        return is_whole or self.heading("bus").casefold() == "bus_i"

    def left_out(self) -> list[str]:
        """Return a note for each unknown column, or refuse those that may matter."""
        reasons = [
            (heading, why_harmless(self.table, heading, [row[position] for row in self.rows]))
            for position, heading in self.unknown.items()
        ]
        if needed := [heading for heading, reason in reasons if not reason]:
            raise self.sheet.error(self.header[0], explain_unknown(self.table, needed))
        return [
            f"the {self.table} table's column {h!r} is left out, as {why}" for h, why in reasons
        ]

    def add(self, header: Row, row: Row) -> None:
        """Add a row that stands under `header`, which is this table's or a repetition of it."""
        line, fields = row[0], self.sheet.fields(header, row)
        if not self.rows and len(fields) > 3 and fields == [str(k + 1) for k in range(len(fields))]:
            raise self.sheet.error(line, "this row seems to number the columns; remove it")
        merged = self.sheet.merged.get(line, {})
        for column, (position, _) in self.columns.items():
            if (text := merged.get(position, "")) not in _BLANKS and not fields[position]:
                if column not in _SHARED and text != "0":
                    cause = f"{self.heading(column)}: {text!r} is in a merged cell"
                    raise self.sheet.error(line, f"{cause}; give each cell its own value")
                fields[position] = text
        self.lines.append(line)
        self.rows.append(fields)

    def texts(self, column: str) -> list[str]:
        position = self.columns[column][0]
        return [row[position] for row in self.rows]

    def numbers(self, column: str, default: float | None = None) -> Vector:
        """Read a column in MATPOWER's units.

        `default` replaces an absent column, a blank or a dash.
        """
        if column not in self.columns:
            return np.full(len(self.rows), default, float)
        position, meaning = self.columns[column]
        heading, factor = self.header[1][position], meaning.factor or self.base_mva
        return np.array(
            [
                default
                if default is not None and text in _BLANKS
                else factor * self._number(column, line, heading, text)
                for line, text in zip(self.lines, self.texts(column), strict=True)
            ],
            float,
        )

    def buses(self) -> list[Vector]:
        """Read a generator's bus, or a branch's two, which may stand in one column as 2-4."""
        if names := [name for name in ("bus", "from", "to") if name in self.columns]:
            return list(map(self.numbers, names))
        pairs = list(map(_BOTH_ENDS.fullmatch, self.texts("number")))
        for line, text, pair in zip(self.lines, self.texts("number"), pairs, strict=True):
            if not pair:
                cause = (
                    f"with no columns from and to, {self.heading('number')} must give both buses, "
                    f"like 2-4, but it has {text!r}"
                )
                if _DATE.fullmatch(text):
                    cause += "; a spreadsheet turns 2-4 into a date, so type it as `2 to 4`"
                raise self.sheet.error(line, cause)
        return [np.array([pair[end] for pair in pairs if pair], float) for end in (1, 2)]

    def impedances(self) -> Phasors:
        """Read the series impedances from the columns r and x, or from z."""
        if "z" not in self.columns:
            return self.numbers("r") + 1j * self.numbers("x")
        (position, meaning), texts = (
            self.columns["z"],
            zip(self.lines, self.texts("z"), strict=True),
        )
        values = [self.sheet.phasor(line, self.header[1][position], text) for line, text in texts]
        return (meaning.factor or 1) * np.array(values, complex)

    def _number(self, column: str, line: int, heading: str, text: str) -> float:
        """Read one number. It may repeat its heading's %, and a reactance may have its j."""
        if self.columns[column][1].unit == "percent":
            text = text.removesuffix("%").rstrip()
        if column == "status" and normalised(text) in _STATES:
            return _STATES[normalised(text)]
        if column in ("x", "b", "b/2") and "j" in text.lower():
            if (value := self.sheet.phasor(line, heading, text)).real:
                raise self.sheet.error(line, f"{heading}: {text!r} has a real part")
            return value.imag
        return self.sheet.number(line, heading, text)

    def refuse(self, bad: Mask, cause: str) -> None:
        if bad.any():
            raise self.sheet.error(self.lines[int(np.argmax(bad))], cause)

    def refuse_both(self, first: str, second: str) -> None:
        if first in self.columns and second in self.columns:
            raise self.sheet.error(self.header[0], f"give either {first} or {second}, not both")


def read_sections(sheet: Sheet) -> tuple[list[Section], set[int]]:
    """Return the tables, and the lines that they take up. A table may repeat its header."""
    sections: list[Section] = []
    read: set[int] = set()

    def begin(header: Header) -> tuple[Section, Row]:
        columns = columns_of(sheet, header)
        layout = header.table, columns, header.unknown
        same = (s for s in sections if (s.table, s.columns, s.unknown) == layout)
        if not (section := next(same, None)):
            section = Section(sheet, header.table, header.row, columns, header.unknown)
            sections.append(section)
        section.starts.append(len(section.rows))
        lines = range(header.row[0], header.last_line + 1)
        read.update(lines)
        return section, (max(lines, key=lambda k: sheet.widths.get(k, 0)), header.row[1])

    def pass_over(rows: list[Row]) -> None:
        """Take rows of words as titles, or as the headers of tables that have no rows."""
        for row in rows:
            if row[1][1:] and (header := find_header(sheet, [row])) and not header.unknown:
                begin(header)

    words: list[Row] = []
    current: tuple[Section, Row] | None = None
    rows = [*sheet.rows, *_commented_units(sheet), *_commented_headers(sheet)]
    for row in sorted(rows, key=lambda row: row[0]):
        header = find_header(sheet, words) if words and _is_data(row[1], inside=True) else None
        inside = bool(header or (current and not words))
        if not _is_data(row[1], inside) or (row[1][0] and is_footnote(row[1], 3) and not header):
            words.append(row)
            continue
        if header:
            pass_over(words[: -header.height])
            current = begin(header)
        elif words or not current:
            if needs := missing_column(words):
                raise sheet.error(words[-1][0], needs)
            cause = f"numbers under no header that pfbench knows ({_HEADERS})"
            raise sheet.error(row[0], f"{cause}; give them such a header, or remove them")
        words = []
        current[0].add(current[1], row)
    pass_over(words)
    for section in sections:
        if any(section.columns.get(name, (1,))[0] == 0 for name in ("name", "number", "remark")):
            line, last = section.header[0], max(section.lines, default=0) + 1
            sheet.refuse_commented_names(line, last, sheet.widths.get(line, 0))
    return sections, read.union(*(section.lines for section in sections))


def _commented_units(sheet: Sheet) -> list[Row]:
    """Return the rows of units that passed for comments, because they begin with # or %."""
    rows = [(line, ["", *fields[1:]]) for line, fields in sheet.comments if len(fields[0]) < 5]
    return [row for row in rows if is_units_row(row[1])]


def _commented_headers(sheet: Sheet) -> Iterator[Row]:
    """Yield the headers that passed for comments, because their first column is headed #."""
    for line, (first, *others) in sheet.comments:
        rows = ((line, [name, *others]) for name in ("index", "bus") if first == "#")
        yield from islice((r for r in rows if (h := find_header(sheet, [r])) and not h.unknown), 1)


def count_values(fields: list[str]) -> int:
    """Count the fields that hold values.

    A complex number, with or without "pu" after it, counts unless it is the row's only field. A
    line's ends count only beside another value, since 2019-2020 in a footnote looks the same.
    """
    values = sum(map(is_number, fields))
    if sum(map(bool, fields)) > 1:
        values += sum(is_phasor(field.split(" p")[0]) for field in fields)
    if values:
        values += sum(bool(_BOTH_ENDS.fullmatch(field)) for field in fields)
    return values


def _is_data(fields: list[str], inside: bool) -> bool:
    """Return whether a row holds values. However badly typed, it must never pass for a title."""
    if not inside:
        first = next(field for field in fields if field)
        has_label = not (is_number(first) or _BOTH_ENDS.fullmatch(first))
        return count_values(fields) > 1 + has_label or _only_numbers(fields)
    return count_values(fields) > 0 or _only_numbers(fields)


def _only_numbers(fields: list[str]) -> bool:
    """Return whether the row is mostly numbers with another separator, and so was not split."""
    words = re.split(r"[\s,;|]+", " ".join(fields).strip())
    return len(words) > 1 and 2 * sum(map(is_number, words)) > len(words)
