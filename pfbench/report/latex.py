"""A table as LaTeX floats that fit a two-column page. They need no package.

Widths are estimated here, so that the choice of `table` or `table*` can be read in the file. Where
graphicx is loaded, a table that is still too wide is scaled down.
"""

import re
import textwrap

from pfbench.report.latex_text import latex
from pfbench.report.table import Table

# In points, of a two-column article in 10 pt type; journals' pages are as wide or wider.
_COLUMN, _PAGE, _PADDING = 229.0, 469.0, 8.0
_MOST_LINES = 45
_WIDTHS = (
    dict.fromkeys(" .,:;'!|iljI", 2.7)
    | dict.fromkeys("()[]-ftr", 3.5)
    | dict.fromkeys("mw%MW", 8.0)
)
_FIT = (
    r"\ifdim\wd0>\linewidth\ifdefined\resizebox\sbox0{\resizebox{\linewidth}{!}{\usebox0}}\fi\fi"
    r"\usebox0\par\smallskip"
)


def latex_table(table: Table) -> str:
    headings = _wrapped_headings(table)
    widths = [
        max(
            *map(_width, lines),
            *(_width(row[k], (r, k) in table.bold) for r, row in enumerate(table.rows)),
            0,
        )
        + _PADDING
        for k, lines in enumerate(headings)
    ]
    environment = "table" if sum(widths) <= _COLUMN else "table*"
    floats: list[list[str]] = [[]]
    used = 0
    for columns in _column_blocks(widths, table.labels) if widths else ():
        for first in range(0, max(1, len(table.rows)), _MOST_LINES):
            rows = range(first, min(first + _MOST_LINES, len(table.rows)))
            if floats[-1] and used + len(rows) > _MOST_LINES:
                floats, used = [*floats, []], 0
            floats[-1] += _tabular(table, headings, columns, rows)
            used += len(rows) + 3
    lines = []
    for number, body in enumerate(floats):
        name = re.sub(r"[^\w.-]", "-", table.name, flags=re.ASCII)
        title = _text(table, table.title)
        lines += [
            rf"\begin{{{environment}}}[{'htbp' if environment == 'table' else 'tp'}]",
            r"\centering\footnotesize\setlength{\tabcolsep}{4pt}",
            rf"\addtocounter{{table}}{{-1}}\caption{{{title} (continued)}}"
            if number
            else rf"\caption{{{title}}}\label{{tab:{name}}}",
            r"\smallskip",
            *body,
        ]
        if body is floats[-1]:
            lines.append(r"\raggedright " + "\\par\n".join(map(latex, table.notes)))
        lines.append(rf"\end{{{environment}}}")
    return "\n".join(lines) + "\n"


def _width(text: str, bold: bool = False) -> float:
    usual = (4.4 if c.isascii() and not c.isupper() else 6.4 for c in text)
    return (1.15 if bold else 1) * sum(map(_WIDTHS.get, text, usual))


def _wrapped_headings(table: Table) -> list[list[str]]:
    """The lines of each heading, which is broken where it would otherwise widen its column."""
    wrapped = []
    for k, heading in enumerate(table.header):
        longest = max(12, *(len(row[k]) for row in table.rows), 0)
        whole = heading in table.latex or len(heading) <= longest
        wrapped.append(
            [heading] if whole else textwrap.wrap(heading, longest, break_long_words=False) or [""]
        )
    return wrapped


def _column_blocks(widths: list[float], labels: int) -> list[list[int]]:
    """Split the columns into blocks that fit a page. Each block repeats the label columns."""
    blocks = [list(range(labels))]
    for k in range(labels, len(widths)):
        if len(blocks[-1]) > labels and sum(widths[c] for c in blocks[-1]) + widths[k] > _PAGE:
            blocks.append(list(range(labels)))
        blocks[-1].append(k)
    return blocks


def _tabular(table: Table, headings: list[list[str]], columns: list[int], rows: range) -> list[str]:
    sides = ["l" if k < table.labels else "r" for k in columns]
    head = [
        _stacked([_text(table, line) for line in headings[k]], side)
        for k, side in zip(columns, sides, strict=True)
    ]
    body = [[_entry(table, row, k) for k in columns] for row in rows]
    first, *others = (" & ".join(cells) + r" \\" for cells in (head, *body))
    opening = rf"\sbox0{{\begin{{tabular}}{{{''.join(sides)}}}"
    return [opening, r"\hline", first, r"\hline", *others, r"\hline", r"\end{tabular}}%", _FIT]


def _stacked(lines: list[str], side: str) -> str:
    if len(lines) == 1:
        return lines[0]
    return rf"\begin{{tabular}}[b]{{@{{}}{side}@{{}}}}" + r"\\".join(lines) + r"\end{tabular}"


def _entry(table: Table, row: int, column: int) -> str:
    text = table.rows[row][column]
    written = _text(table, text) if column < table.labels else latex(text)
    return rf"\textbf{{{written}}}" if (row, column) in table.bold else written


def _text(table: Table, text: str) -> str:
    """The LaTeX for a label, or for a heading that joins several labels with commas."""
    if text in table.latex:
        return table.latex[text]
    return ", ".join(table.latex.get(label) or latex(label) for label in text.split(", "))
