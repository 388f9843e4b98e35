"""Load profiles from a CSV file: a row for each scenario, and a column of factors for each bus."""

import math
import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import islice
from pathlib import Path

import numpy as np

from pfbench.errors import InputError
from pfbench.files.text import read_text
from pfbench.formats.csv_table import (
    GROUPED_DIGITS,
    REMARKS,
    Row,
    Sheet,
    is_footnote,
    is_number,
    separator_of,
    shows_decimal_comma,
    split_rows,
)
from pfbench.grid.network import Network
from pfbench.grid.scaling import LoadProfiles

# Headings under which numbers only name the rows.
_LABELS = re.compile(
    r"|t|h|no\.?|(time|date|hour|minute|day|step|period|index|scenario|snapshot).*"
)
_TOTAL = re.compile(r"(?i)(grand )?(totals?|sum|summe|gesamt)\W*")
_STATISTIC = re.compile(r"(?i)(mean|average|avg|median|std|stdev|(max|min)(imum)?)\W*")
_FACTOR_UNIT = re.compile(r"(?i)[(\[]?(p\.? ?u\.?|per.?unit|factor|-)[)\]]?")
_PLAIN_DIGITS = re.compile(r"[-+.0-9eE]*")
_MOST_TITLES = 20
_MOST_WHOLE_FACTOR = 2  # a row of greater whole numbers is more likely one of buses
_OTHER_UNIT = re.compile(r"(?i)(?<![a-z0-9])([mkg](wh?|var?)|%)(?![a-z])")
_ONLY_FACTORS = "but a profile holds factors of the case's loads"
_EXPECTED = "expected a header of bus numbers, and a row for each scenario"


def read_profiles(path: Path, network: Network) -> LoadProfiles:
    """Read the load factors of each scenario and bus.

    A column headed `all` serves the buses that have none. Labels and remarks are ignored.

    A field takes ten times as much memory as a string as it does in the file. So the text is split
    a row at a time: once to learn its layout, and once more to read its numbers.
    """
    text = read_text(path)
    sheet = Sheet(path, [], {}, separator_of(text), decimal_comma=False)
    header, above = _header(sheet, list(islice(split_rows(sheet, text), _MOST_TITLES)), network)
    if sheet.delimiter == "," and sheet.widths[header[0]] == 1:  # any comma is a decimal one
        sheet = replace(sheet, delimiter=";")

    def rows() -> Iterator[Row]:
        return (row for row in split_rows(sheet, text) if row[0] > above)

    labels, after, decimal_comma = {}, list[Row](), False
    at = next((k for k, heading in enumerate(header[1]) if _is_label_heading(heading)), 0)
    for line, fields in rows():
        if after or is_footnote(fields, len(header[1])):  # the first footnote ends the table
            after.append((line, fields))
            continue
        if cause := _why_no_scenario(fields, header):
            raise sheet.error(line, cause)
        labels[line] = "".join(fields[at : at + 1])
        decimal_comma = decimal_comma or shows_decimal_comma(fields)
    if not labels:
        raise InputError(f"{path}: {_EXPECTED}")
    _refuse_summaries(sheet, labels)
    if not all(is_footnote(fields, len(header[1])) for _, fields in after):
        raise sheet.error(after[0][0], "this row is text, but more rows follow it; remove it")
    has_labels = at == 0 and not all(map(is_number, labels.values()))
    positions = _positions_of_buses(sheet, header, network, has_labels)
    if 0 not in positions.values():
        sheet.refuse_commented_names(above, math.inf, sheet.widths[header[0]])
    if not positions.keys() & {"all", *network.ids[network.load != 0].tolist()}:
        cause = (
            "none of these buses has a load; if this row holds factors, add a header, like `all`"
        )
        raise sheet.error(header[0], cause)
    # The last column stays at 1, for buses that have no column when none is headed `all`.
    table, wanted = np.ones((len(labels), len(positions) + 1)), list(positions.values())
    sheet = replace(sheet, decimal_comma=decimal_comma)
    for factors, row in zip(table, islice(rows(), len(table)), strict=True):
        factors[:-1] = _numbers(sheet, header, row, wanted)
        if not np.isfinite(factors).all():
            raise sheet.error(row[0], "a factor is infinite")
    columns = {bus: column for column, bus in enumerate(positions)}
    others = columns.get("all", len(columns))
    return LoadProfiles(table, np.array([columns.get(bus, others) for bus in network.ids.tolist()]))


def _refuse_summaries(sheet: Sheet, labels: dict[int, str]) -> None:
    """Refuse a total, and a row such as `Max` or `Suma` below rows whose labels have numbers."""
    named = {line: label for line, label in labels.items() if not re.search("[0-9]", label)}
    is_last, is_numbered = len(labels) > 2 and [*named] == [max(labels)], min(labels) not in named
    for line, label in named.items():
        if is_last or (is_numbered and _STATISTIC.fullmatch(label)) or _TOTAL.fullmatch(label):
            raise sheet.error(line, f"the row {label!r} may be a summary; remove it, or number it")


def _why_no_scenario(fields: list[str], header: Row) -> str | None:
    """Say why a row under the header is something else: a header, a bus or a row of powers."""
    label = fields[0].casefold()
    if re.fullmatch(r"(bus|node)[ _]*[0-9]+", label):
        return f"the row {fields[0]!r} is a bus; give each bus a column, and each scenario a row"
    if (unit := _OTHER_UNIT.search(fields[0])) and not re.search("[0-9]", label):
        return f"{fields[0]!r} is in {unit[0]}, {_ONLY_FACTORS}"
    heads_labels = _is_label_heading(label) and not _is_label_heading(header[1][0])
    if not (fields == header[1] or label == "bus" or heads_labels):
        return None
    values = fields[not is_number(label) :]
    if values and all(map(str.isdecimal, values)) and max(map(float, values)) > _MOST_WHOLE_FACTOR:
        return f"this row looks like a header, but line {header[0]} is one too; remove one"
    return None


def _header(sheet: Sheet, rows: list[Row], network: Network) -> tuple[Row, int]:
    """Return the header, and its last line, which may be that of a row of units such as `pu`.

    It is the first row that names a bus, if the rows above it are surely titles, and otherwise the
    first row. A misspelt header must not pass for a title, since the factors under it would then
    pass for bus numbers.
    """
    if not rows:
        raise InputError(f"{sheet.path}: {_EXPECTED}")
    known = {"all", *network.case.buses.id.tolist()}
    index = next((k for k, row in enumerate(rows) if _may_be_header(row[1], known)), 0)
    line, headings = rows[index]
    if unit := _OTHER_UNIT.search(headings[0]):
        raise sheet.error(line, f"{headings[0]!r} is in {unit[0]}, {_ONLY_FACTORS}")
    says_so = any(_bus(heading) is not None and not is_number(heading) for heading in headings)
    if not (says_so or any(map(_is_label_heading, headings))):
        numbers = [heading for heading in headings if is_number(heading)]
        if any(len(title) >= len(headings) for _, title in rows[:index]):
            index, (line, headings) = 0, rows[0]
        elif set(map(_bus, numbers)) <= {0, 1} and numbers:
            cause = f"{numbers[-1]!r} may be a factor or a bus; add a header, or write `bus 1`"
            raise sheet.error(line, cause)
    below, fields = [*rows, (line, [""])][index + 1]
    units = fields[1:] or fields
    is_units = not is_number(fields[0]) and all(map(_FACTOR_UNIT.fullmatch, units))
    header = line, [headings[0] or "index", *headings[1:]]  # pandas leaves that one empty
    return header, below if is_units and ("".join(units).strip("-") or not fields[0]) else line


def _may_be_header(fields: list[str], known: set[int | str]) -> bool:
    buses = [bus for bus in map(_bus, fields) if bus is not None]
    is_whole = len(buses) >= len(fields) - _is_label_heading(fields[0])
    return bool(known.intersection(buses) or (buses and is_whole))


def _is_label_heading(field: str) -> bool:
    """Return whether this heads a column of labels, as `hour` does. `hour 1` is itself a label."""
    return bool(field and _LABELS.fullmatch(field.casefold()) and not re.search("[0-9]", field))


def _bus(heading: str) -> int | str | None:
    """Return the bus that a heading such as `5`, `5.0` or `Bus 5` names, or `all`, or None."""
    name = heading.casefold().removeprefix("bus").strip(" _")
    if name == "all" or (name.isdecimal() and len(name) < 20):
        return name if name == "all" else int(name)
    if not is_number(name) or GROUPED_DIGITS.fullmatch(name.replace(".", ",")):
        return None
    with suppress(ValueError):
        return int(number) if (number := float(name.replace(",", "."))).is_integer() else None
    return None


def _positions_of_buses(
    sheet: Sheet, header: Row, network: Network, has_labels: bool
) -> dict[int | str, int]:
    """Return the position in the header of each bus that it names, and of `all`."""
    line, headings = header
    known, positions = set(network.case.buses.id.tolist()), dict[int | str, int]()
    for position, heading in enumerate(headings):
        if (bus := _bus(heading)) is None:
            is_label = position == 0 and (has_labels or _LABELS.fullmatch(heading.casefold()))
            is_text = _is_label_heading(heading) or heading.casefold() in REMARKS.split()
            if len(headings) > 1 and (is_label or is_text):
                continue
            raise sheet.error(line, f"the heading {heading!r} is neither a bus number nor 'all'")
        if bus != "all" and bus not in known:
            raise sheet.error(line, f"bus {bus} is not in {network.case.name}")
        if positions.setdefault(bus, position) != position:
            raise sheet.error(line, f"two columns are headed {heading!r}")
    if not positions:
        raise sheet.error(line, _EXPECTED)
    return positions


def _numbers(sheet: Sheet, header: Row, row: Row, positions: list[int]) -> list[float]:
    """Read the row's numbers at those positions. Plainly written ones take a quicker way."""
    fields = sheet.fields(header, row)
    chosen = [fields[k] for k in positions]
    if not sheet.decimal_comma and _PLAIN_DIGITS.fullmatch("".join(chosen)):
        with suppress(ValueError):  # the slower way names the field that is at fault
            return list(map(float, chosen))
    return [sheet.number(row[0], f"column {header[1][k]}", fields[k]) for k in positions]
