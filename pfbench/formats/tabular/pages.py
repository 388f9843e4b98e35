"""What the names of worksheets and files say: that one holds costs, say, or MATPOWER's buses."""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import dropwhile, groupby, takewhile
from operator import not_
from typing import NamedTuple

from pfbench.formats.csv_table import Row, Sheet
from pfbench.formats.tabular.headers import MOST_HEADER_ROWS, find_header
from pfbench.formats.tabular.headings import MATPOWER
from pfbench.formats.tabular.sections import count_values

_NOT_A_NETWORK = re.compile(
    r".*(cost|emission|price|result).*|outputs?(data)?|contingenc.*|outages?|solutions?"
    r"|(solver|general|(load|power)flow)?(settings?|options|config)"
    r"|overview|summary|info|notes|readme|sources|references|(field)?guide"
)
_MATRIX = re.compile(r"(?:mpc)?(bus|gen|branch)(?:e?s|erators?)?(?:data)?")
_WIDTHS = {"bus": {13, 17}, "gen": {10, 21, 25}, "branch": {11, 13, 17, 21}}


class Page(NamedTuple):
    """A worksheet, or a whole CSV file."""

    sheet: Sheet
    name: str
    rows: list[Row]

    @property
    def letters(self) -> str:
        return re.sub(r"[\W\d_]+", "", self.name.casefold())

    def tables(self) -> set[str]:
        runs = groupby(self.rows, lambda row: count_values(row[1]) > 0)
        words = (list(rows)[-MOST_HEADER_ROWS:] for has_numbers, rows in runs if not has_numbers)
        return {header.table for rows in words if (header := find_header(self.sheet, rows))}


def pages_of(*sheets: Sheet) -> Iterator[Page]:
    for sheet in sheets:
        named = [(sheet.worksheets.get(row[0], sheet.path.stem), row) for row in sheet.rows]
        for name, pairs in groupby(named, lambda pair: pair[0]):
            yield Page(sheet, name, [row for _, row in pairs])


def extra_pages(sheets: list[Sheet]) -> list[Page]:
    """Return the pages that are named for something else than the network.

    Such a page stays if it has a kind of table that the network's own pages lack. A page of any
    other name may hold equipment, so it is refused if it cannot be read.
    """
    pages = list(pages_of(*sheets))
    own = [page for page in pages if not _NOT_A_NETWORK.fullmatch(page.letters)]
    if len(own) in (0, len(pages)):
        return []
    tables = set().union(*map(Page.tables, own))
    return [page for page in pages if page not in own and page.tables() <= tables]


def with_matpowers_headers(sheets: list[Sheet], notes: list[str]) -> list[Sheet]:
    """Head three pages that have the names and widths of MATPOWER's matrices, and no headers."""
    bare = {}
    for page in pages_of(*sheets):
        if (named := _MATRIX.fullmatch(page.letters)) and not page.tables():
            rows = list(dropwhile(lambda row: len(row[1]) < 10, page.rows))
            indent = min((len(list(takewhile(not_, fields))) for _, fields in rows), default=0)
            widths = {len(fields) - indent for _, fields in rows}
            if len(widths) == 1 and widths <= _WIDTHS[named[1]] and count_values(rows[0][1]) > 5:
                headings = [""] * indent + MATPOWER[named[1]].split()[: widths.pop()]
                bare[named[1]] = page.sheet.path, rows, headings
    if len(bare) < len(MATPOWER):
        return sheets
    notes.append("the tables have no headings, and are read in the order of MATPOWER's columns")
    rows_of = {sheet.path: {row[0]: [row] for row in sheet.rows} for sheet in sheets}
    for path, rows, headings in bare.values():
        rows_of[path] |= {line: [(line, fields[: len(headings)])] for line, fields in rows}
        rows_of[path][rows[0][0]].insert(0, (rows[0][0], headings))
    return [replace(s, rows=[r for own in rows_of[s.path].values() for r in own]) for s in sheets]


def unread_values(sheet: Sheet, read: set[int]) -> Iterator[str]:
    """Warn of each page's first skipped row that may hold values, as `Bus 1,Bus 4,0.05 pu` does.

    `read` are the lines of the tables. Text above a page's first table is passed over, and on a
    page with no table, one field with digits is enough.
    """
    for page in pages_of(sheet):
        from_first_table = list(dropwhile(lambda row: row[0] not in read, page.rows))
        for line, fields in from_first_table or page.rows:
            digits = 0 if line in read else sum(bool(re.search("[0-9]", f)) for f in fields)
            if digits > bool(from_first_table) and sum(map(bool, fields)) > 1:
                cause = "this row is taken for text, so no value is read from it or any like it"
                yield f"warning: {sheet.error(line, cause)}"
                break
