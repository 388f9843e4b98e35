"""Tables as Markdown, CSV or LaTeX, and the notes that go beside a CSV."""

import csv
import io
from collections import Counter
from collections.abc import Callable

from tabulate import tabulate

from pfbench.errors import InputError, unknown
from pfbench.files import escape
from pfbench.report.latex import latex_tables
from pfbench.report.table import Table


def render(tables: list[Table], style: str) -> str:
    if style not in STYLES:
        raise InputError(unknown("format", style, STYLES))
    return STYLES[style](tables)


def _markdown(table: Table) -> str:
    rows = [list(map(escape.markdown, row)) for row in table.rows]
    for row, column in table.bold:
        rows[row][column] = f"**{rows[row][column]}**"
    grid = tabulate(
        rows,
        headers=list(map(escape.markdown, table.header)),
        tablefmt="pipe",
        disable_numparse=True,
        colalign=["left" if k < table.labels else "right" for k in range(len(table.header))],
    )
    blocks = [f"### {escape.markdown(table.title)}", grid, *map(escape.markdown, table.notes)]
    return "\n\n".join(blocks) + "\n"


def _csv(tables: list[Table]) -> str:
    """Only the data. Several tables share one header, and each row says which it belongs to."""
    if len(tables) == 1:
        return csv_rows([tables[0].header, *tables[0].rows]) if tables[0].header else ""
    keys = [_numbered(["Table", "Title", *table.header]) for table in tables]
    labels = (key for t, own in zip(tables, keys, strict=True) for key in own[: 2 + t.labels])
    columns = dict.fromkeys([*labels, *(key for own in keys for key in own)])
    rows = (
        dict(zip(own, [table.name, table.title, *row], strict=True))
        for table, own in zip(tables, keys, strict=True)
        for row in table.rows
    )
    header = [heading for heading, _ in columns]
    return csv_rows([header, *([row.get(key, "") for key in columns] for row in rows)])


def _numbered(header: list[str]) -> list[tuple[str, int]]:
    """Tell apart any headings that are alike."""
    seen: Counter[str] = Counter()
    keys = []
    for heading in header:
        keys.append((heading, seen[heading]))
        seen[heading] += 1
    return keys


def _notes(table: Table) -> str:
    return "".join(f"{escape.one_line(line)}\n" for line in (table.title, *table.notes))


def csv_rows(rows: list[list[str]]) -> str:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(map(escape.spreadsheet, row) for row in rows)
    return text.getvalue()


STYLES: dict[str, Callable[[list[Table]], str]] = {
    "markdown": lambda tables: "\n".join(map(_markdown, tables)),
    "csv": _csv,
    "latex": latex_tables,
    "notes": lambda tables: "\n".join(map(_notes, tables)),
}
