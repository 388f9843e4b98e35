"""Tables as Markdown, CSV or LaTeX."""

import csv
import io

from tabulate import tabulate

from pfbench.errors import InputError, unknown
from pfbench.files import escape
from pfbench.report.latex import latex_table
from pfbench.report.table import Table


def render(tables: list[Table], style: str) -> str:
    if style not in STYLES:
        raise InputError(unknown("format", style, STYLES))
    if style == "csv" and len(tables) > 1:
        return "\n".join(csv_rows([[table.title]]) + _csv(table) for table in tables)
    return "\n".join(map(STYLES[style], tables))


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


def _csv(table: Table) -> str:
    """The grid, then each note as a row of one field."""
    return csv_rows([table.header, *table.rows, *([note] for note in table.notes)])


def csv_rows(rows: list[list[str]]) -> str:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(map(escape.spreadsheet, row) for row in rows)
    return text.getvalue()


STYLES = {"markdown": _markdown, "csv": _csv, "latex": latex_table}
