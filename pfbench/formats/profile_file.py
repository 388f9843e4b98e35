"""Load profiles from a CSV file: a row for each scenario, and a column of factors for each bus."""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import islice
from pathlib import Path

import numpy as np

from pfbench.arrays import Vector
from pfbench.errors import InputError
from pfbench.files.text import read_text
from pfbench.formats.csv_table import (
    GROUPED_DIGITS,
    Row,
    Sheet,
    find_delimiter,
    is_number,
    shows_decimal_comma,
    split_rows,
)
from pfbench.grid.network import Network
from pfbench.grid.scaling import LoadProfiles

# Headings under which numbers only name the rows.
_LABELS = re.compile(
    r"|t|h|no\.?|(time|date|hour|minute|day|step|period|index|scenario|snapshot).*"
)
_SUMMARIES = re.compile(
    r"(grand )?(totals?|sum|summe|gesamt|mean|average|avg|median|std|stdev|(max|min)(imum)?)\W*"
)
_FACTOR_UNIT = re.compile(r"(?i)[(\[]?(p\.? ?u\.?|per.?unit|factor|-)[)\]]?")
_PER_CENT = re.compile(r"(?i)\bin (%|per ?cent)|[(\[](%|per ?cent)|(%|per ?cent) of")
_PLAIN_DIGITS = re.compile(r"[-+.0-9eE]*")
_BLOCK_CHARACTERS = 2**18
_MOST_TITLES = 20
_MOST_WHOLE_FACTOR = 2  # a row of greater whole numbers is more likely one of buses
_POWER_UNIT = re.compile(
    r"(?i)(?!.*(factor|per.?unit|\bp\.?u\b)).*(?<![0-9] )(?<![a-z0-9])"
    r"([mkg](wh?|var?)|(kilo|mega|giga)watts?)(?![a-z])"
)
_EXPECTED = "expected a header of bus numbers, and a row for each scenario"


def read_profiles(path: Path, network: Network) -> LoadProfiles:
    """Read the load factors of each scenario and bus.

    A column headed `all` serves the buses that have none. A first column of labels is ignored.

    A field takes ten times as much memory as a string as it does in the file. So the text is split
    into fields a block at a time: once to learn its layout, and once more to read its numbers.
    """
    text = read_text(path)
    header = _header(path, text, network)
    header = header[0], [header[1][0] or "index", *header[1][1:]]  # pandas leaves that one empty
    above = _last_line_of_header(path, text, header[0])
    count, header_width, has_labels, decimal_comma = 0, 0, False, False
    last, unnumbered, first_label = header, 0, ""
    for sheet in _blocks(path, text):
        header_width = sheet.widths.get(header[0], header_width)
        for line, fields in sheet.rows:
            if line > above:
                first_label = first_label if count else fields[0]
                if cause := _why_no_scenario(fields, header, first_label):
                    raise sheet.error(line, cause)
                count, last = count + 1, (line, fields)
                unnumbered += not re.search("[0-9]", fields[0])
                decimal_comma = decimal_comma or shows_decimal_comma(fields)
                has_labels = has_labels or not is_number(fields[0])
    if not count:
        raise InputError(f"{path}: {_EXPECTED}")
    positions = _positions_of_buses(sheet, header, network, has_labels)
    # The last column stays at 1, for buses that have no column when none is headed `all`.
    table = np.ones((count, len(positions) + 1))
    unfilled, wanted = iter(table), list(positions.values())
    for block in _blocks(path, text):
        widths = block.widths | {header[0]: header_width}
        sheet = replace(block, widths=widths, decimal_comma=decimal_comma)
        for row in sheet.rows:
            if row[0] > above:
                factors = next(unfilled)
                factors[:-1] = _numbers(sheet, header, row, wanted)
                if not np.isfinite(factors).all():
                    raise sheet.error(row[0], "a factor is infinite")
    label = last[1][0]
    stands_out = unnumbered == 1 and not re.search("[0-9]", label)
    if (stands_out or _SUMMARIES.fullmatch(label.casefold())) and _ends_in_a_summary(table[:, :-1]):
        cause = (
            f"the row {label!r} is the sum, the mean or an extreme of those above, not a scenario"
        )
        raise sheet.error(last[0], f"{cause}; remove it, or give it a number as its label")
    columns = {bus: column for column, bus in enumerate(positions)}
    others = columns.get("all", len(columns))
    return LoadProfiles(table, np.array([columns.get(bus, others) for bus in network.ids.tolist()]))


def _why_no_scenario(fields: list[str], header: Row, first_label: str) -> str | None:
    """Say why a row under the header is something else: a header, a bus or a summary."""
    label = fields[0].casefold()
    if re.fullmatch(r"(bus|node)[ _]*[0-9]+", label):
        return f"the row {fields[0]!r} is a bus; give each bus a column, and each scenario a row"
    if _SUMMARIES.fullmatch(label) and re.search("[0-9]", first_label):
        return f"the row {fields[0]!r} is a summary, not a scenario; remove it, or number it"
    if (unit := _POWER_UNIT.match(label)) and not re.search("[0-9]", label):
        return f"the row {fields[0]!r} speaks of {unit[2].upper()}, but a profile holds factors"
    heads_labels = _is_label_heading(label) and not _is_label_heading(header[1][0])
    if not (fields == header[1] or label == "bus" or heads_labels):
        return None
    values = fields[not is_number(label) :]
    if values and all(map(str.isdecimal, values)) and max(map(float, values)) > _MOST_WHOLE_FACTOR:
        return (
            f"this row looks like a header, but line {header[0]} is one too; remove one, or put "
            "`# ` before it"
        )
    return None


def _ends_in_a_summary(factors: Vector) -> bool:
    """Return whether the last row sums up the others, to two decimals, or has their extremes."""
    others, last = factors[:-1], factors[-1]
    if len(others) < 2:
        return False
    rounded = others.sum(axis=0), others.mean(axis=0)
    return any(np.allclose(last, row, rtol=1e-3, atol=0.006) for row in rounded) or any(
        np.array_equal(last, row) for row in (others.max(axis=0), others.min(axis=0))
    )


def _last_line_of_header(path: Path, text: str, first: int) -> int:
    """Return the header's own line, or that of a row of units such as `pu` under it."""
    rows = (row for sheet in _blocks(path, text) for row in sheet.rows if row[0] > first)
    line, fields = next(rows, (first, [""]))
    is_units = not is_number(fields[0]) and all(map(_FACTOR_UNIT.fullmatch, fields[1:] or fields))
    return line if is_units and "".join(fields[1:] or fields).strip("-") else first


def _header(path: Path, text: str, network: Network) -> Row:
    """Return the first row that names a bus, if the rows above it are surely titles.

    Otherwise return the first row. A misspelt header must not pass for a title, since the factors
    under it would then pass for bus numbers.
    """
    rows = list(islice((row for sheet in _blocks(path, text) for row in sheet.rows), _MOST_TITLES))
    if not rows:
        raise InputError(f"{path}: {_EXPECTED}")
    known = {"all", *network.case.buses.id.tolist()}
    index = next((k for k, row in enumerate(rows) if _may_be_header(row[1], known)), 0)
    line, headings = rows[index]
    for number, title in [*rows[:index], (line, headings[:1])]:
        words = " ".join(title)[:200]
        in_per_cent = _PER_CENT.search(words) and "factor" not in words.casefold()
        if (power := _POWER_UNIT.match(words)) or in_per_cent:
            unit = power[2] if power else "per cent"
            cause = f"this line speaks of {unit}, but a profile holds factors of the case's loads"
            raise InputError(f"{path}, line {number}: {cause}; if these are factors, say so")
    says_so = any(_bus(heading) is not None and not is_number(heading) for heading in headings)
    if says_so or _is_label_heading(headings[0]):
        return rows[index]
    if any(len(title) >= len(headings) for _, title in rows[:index]):
        return rows[0]
    numbers = [heading for heading in headings if is_number(heading)]
    if set(map(_bus, numbers)) <= {0, 1} and not all(map(str.isdecimal, numbers)):
        cause = f"{numbers[-1]!r} may be a factor or a bus; add a header, or write `bus 1`"
        raise InputError(f"{path}, line {line}: {cause}")
    return rows[index]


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
            is_label = has_labels or _LABELS.fullmatch(heading.casefold())
            if position == 0 and len(headings) > 1 and is_label:
                continue
            raise sheet.error(line, f"the heading {heading!r} is neither a bus number nor 'all'")
        if bus != "all" and bus not in known:
            raise sheet.error(line, f"bus {bus} is not in {network.case.name}")
        if positions.setdefault(bus, position) != position:
            raise sheet.error(line, f"two columns are headed {heading!r}")
    return positions


def _numbers(sheet: Sheet, header: Row, row: Row, positions: list[int]) -> list[float]:
    """Read the row's numbers at those positions. Plainly written ones take a quicker way."""
    fields = sheet.fields(header, row)
    chosen = [fields[k] for k in positions]
    if not sheet.decimal_comma and _PLAIN_DIGITS.fullmatch("".join(chosen)):
        with suppress(ValueError):  # the slower way names the field that is at fault
            return list(map(float, chosen))
    return [sheet.number(row[0], f"column {header[1][k]}", fields[k]) for k in positions]


def _blocks(path: Path, text: str) -> Iterator[Sheet]:
    """Yield the text as one sheet for each block of lines, with the line numbers of the file."""
    declared = re.match(r"sep=(.)\n", text)
    delimiter, begin = (declared[1], declared.end() - 1) if declared else (find_delimiter(text), 0)
    lines_before = 0
    while begin < len(text):
        end = _end_of_block(text, begin)
        block, widths = text[begin:end], dict[int, int]()
        try:
            rows = list(split_rows(path, block, delimiter, widths, comments=True))
        except InputError:  # raise it again, with lines counted from the top of the file
            list(split_rows(path, "\n" * lines_before + block, delimiter, {}, comments=True))
            raise
        yield Sheet(
            path,
            [(lines_before + line, fields) for line, fields in rows],
            {lines_before + line: width for line, width in widths.items()},
            delimiter,
            decimal_comma=False,
        )
        begin, lines_before = end, lines_before + block.count("\n")


def _end_of_block(text: str, begin: int) -> int:
    """Return where a block ends: at a line's end, and if possible not inside a quoted field."""
    end = text.find("\n", begin + _BLOCK_CHARACTERS) + 1 or len(text)
    quotes, furthest = text.count('"', begin, end), min(len(text), end + _BLOCK_CHARACTERS)
    while quotes % 2 and end < furthest:
        begin, end = end, text.find("\n", end) + 1 or len(text)
        quotes += text.count('"', begin, end)
    return end
