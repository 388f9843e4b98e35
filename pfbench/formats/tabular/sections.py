"""Cuts a sheet into its tables. Each is known by its header row, whatever title it has."""

import re
from dataclasses import dataclass, field

import numpy as np

from pfbench.arrays import Mask, Phasors, Vector
from pfbench.errors import InputError, nearest
from pfbench.formats.csv_table import Row, Sheet, is_number, normalised
from pfbench.formats.tabular.headings import COLUMNS, REQUIRED, Meaning, meanings

_BLANKS = ("", "-", "–", "—")
_HEADERS = "; ".join(f"{table}: {', '.join(names)}" for table, names in REQUIRED.items())


@dataclass
class Section:
    """One table of a sheet, with its header and its rows of text."""

    sheet: Sheet
    header: Row
    columns: dict[str, tuple[int, Meaning]]
    base_mva: float
    lines: list[int] = field(default_factory=list)
    rows: list[list[str]] = field(default_factory=list)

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
        """Read one number. A reactance or a susceptance may be typed with its j."""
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


def read_sections(sheet: Sheet) -> dict[str, Section]:
    base_mva, rows = _base(sheet)
    sections: dict[str, Section] = {}
    section: Section | None = None
    for row in rows:
        line, fields = row
        if _is_data(fields, inside=section is not None):
            if section is None:
                raise sheet.error(line, f"numbers under no header that pfbench knows ({_HEADERS})")
            section.lines.append(line)
            section.rows.append(sheet.fields(section.header, row))
        elif table := _table_of(fields):
            columns = _columns(sheet, table, row)
            section = sections.setdefault(table, Section(sheet, row, columns, base_mva))
            if section.columns != columns:
                raise sheet.error(line, f"a second {table} table must have the first's columns")
        else:
            section = None  # a title, or a header that is misspelt
    return sections


def _is_data(fields: list[str], inside: bool) -> bool:
    """Return whether a row holds values. However badly typed, it must never pass for a title."""
    if not inside:
        first = next(field for field in fields if field)
        return sum(map(is_number, fields)) > 1 + (not is_number(first)) or _only_numbers(fields)
    return any(map(is_number, fields)) or _only_numbers(fields)


def _only_numbers(fields: list[str]) -> bool:
    """Return whether the row is mostly numbers with another separator, and so was not split."""
    words = re.split(r"[\s,;|]+", " ".join(fields).strip())
    return len(words) > 1 and 2 * sum(map(is_number, words)) > len(words)


def _base(sheet: Sheet) -> tuple[float, list[Row]]:
    """Return the system's MVA base, and all the rows but the one that gives it."""
    found: float | None = None
    others = []
    for line, fields in sheet.rows:
        words = [word for word in fields if word] if len(fields) < 4 else []
        if len(words) == 1:
            words = [word.strip() for word in re.split("[=:]", words[0])]
        words = words[:2] if words[2:] == ["MVA"] else words
        if len(words) != 2 or normalised(words[0]) not in ("basemva", "mvabase"):
            others.append((line, fields))
        elif found is not None:
            raise sheet.error(line, "baseMVA is given twice")
        elif not 0 < (found := sheet.number(line, "baseMVA", words[1])) < np.inf:
            raise sheet.error(line, "baseMVA must be a positive number")
    if found is None:
        example = f"baseMVA{sheet.delimiter}100"
        raise InputError(f"{sheet.path}: a case needs a row with its MVA base, like `{example}`")
    return found, others


def _table_of(fields: list[str]) -> str | None:
    headings = [normalised(field) for field in fields]
    for table, required in REQUIRED.items():
        known = meanings(table)
        if {known[h].column for h in headings if h in known}.issuperset(required[:2]):
            return table
    return None


def _columns(sheet: Sheet, table: str, header: Row) -> dict[str, tuple[int, Meaning]]:
    columns: dict[str, tuple[int, Meaning]] = {}
    line, headings = header
    for position, heading in enumerate(headings):
        if not heading:
            continue
        if not (meaning := meanings(table).get(normalised(heading))):
            raise sheet.error(
                line, f"the {table} table has no column {heading!r}; {_help(table, heading)}"
            )
        if columns.setdefault(meaning.column, (position, meaning))[0] != position:
            raise sheet.error(line, f"two columns both give {meaning.column}")
    given = [*columns, "r", "x"] if "z" in columns else list(columns)
    if missing := [column for column in REQUIRED[table] if column not in given]:
        raise sheet.error(line, f"the {table} table needs the column {missing[0]!r}")
    return columns


def _help(table: str, heading: str) -> str:
    name, *unit = re.split(r"[\s(\[_]+", heading, maxsplit=1)
    if normalised(name) in ("p", "q"):
        letter = name[0].upper()
        return (
            f"write {letter}d for load, {letter}g for generation or {letter}inj for net injection"
        )
    if table == "branch" and normalised(name) == "g":
        return "entries of the admittance matrix go under the header row, column, G, B"
    if unit and (meaning := meanings(table).get(normalised(name))):
        if units := ", ".join(unit for unit in COLUMNS[table][meaning.column][1] if unit):
            return f"{name} can be given in {units}"
        return f"did you mean {name!r}?"
    close = nearest(heading, COLUMNS[table])
    return f"did you mean {close!r}?" if close else f"choose from {', '.join(COLUMNS[table])}"
