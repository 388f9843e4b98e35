"""Tables as Markdown, CSV or LaTeX."""

import csv
import io
from collections.abc import Callable

from tabulate import tabulate

from pfbench.errors import InputError, unknown
from pfbench.report import escape
from pfbench.report.table import Table


def render(tables: list[Table], style: str) -> str:
    if style not in STYLES:
        raise InputError(unknown("format", style, STYLES))
    if style == "csv" and len(tables) > 1:
        return "\n".join(csv_rows([[table.title]]) + _csv(table) for table in tables)
    return "\n".join(map(STYLES[style], tables))


def _grid(table: Table, protect: Callable[[str], str], style: str) -> str:
    return tabulate(
        [[protect(text) for text in row] for row in table.rows],
        headers=[protect(text) for text in table.header],
        tablefmt=style,
        disable_numparse=True,
        colalign=["left" if k < table.labels else "right" for k in range(len(table.header))],
    )


def _markdown(table: Table) -> str:
    grid = _grid(table, escape.markdown, "pipe")
    blocks = [f"### {escape.markdown(table.title)}", grid, *map(escape.markdown, table.notes)]
    return "\n\n".join(blocks) + "\n"


def _csv(table: Table) -> str:
    """The grid, then each note as a row of one field."""
    return csv_rows([table.header, *table.rows, *([note] for note in table.notes)])


def csv_rows(rows: list[list[str]]) -> str:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(map(escape.spreadsheet, row) for row in rows)
    return text.getvalue()


def _latex(table: Table) -> str:
    """Needs no package, so that it drops into any journal's template."""
    notes = "\\par\n".join(map(escape.latex, table.notes))
    lines = [
        r"\begin{table}[htbp]",
        r"\centering\footnotesize",
        rf"\caption{{{escape.latex(table.title)}}}",
        _grid(table, escape.latex, "latex_raw"),
        rf"\par\smallskip\raggedright {notes}",
        r"\end{table}",
    ]
    return "\n".join(lines) + "\n"


STYLES = {"markdown": _markdown, "csv": _csv, "latex": _latex}
