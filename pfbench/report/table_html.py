"""The HTML of a table, as far as a notebook and the report's page have it in common."""

import re
from collections.abc import Iterable, Mapping, Sequence, Set
from html import escape
from typing import Any, Protocol

from pfbench.report.marks import FOOTNOTES

WRONG_SIGN = "✗"
# A struck-out † would look like ‡, and what a scorecard sets beside our figure is the paper's.
_AFTER_THE_FIGURES = re.compile(rf"\s*[{re.escape(''.join(FOOTNOTES))}=≠]")


class _Table(Protocol):
    """What is read here of a `Table`, whose module imports this one."""

    title: str
    rows: list[list[str]]
    notes: list[str]
    labels: int

    @property
    def bold(self) -> Set[tuple[int, int]]: ...
    @property
    def info(self) -> Mapping[tuple[int, int], Any]: ...
    @property
    def subheadings(self) -> Sequence[str]: ...
    @property
    def spans(self) -> Sequence[tuple[str, range]]: ...


def _head_html(table: _Table) -> str:
    """The last row has a heading for every column. Any groups stand in a row above it."""
    rows = ["".join(f'<th scope="col">{escape(text)}</th>' for text in table.subheadings)]
    if any(group for group, _ in table.spans):
        opening = '<th scope="colgroup" colspan="{}" style="text-align: center">'
        cells = (
            f"{opening.format(len(columns))}{escape(group)}</th>" if group else "<td></td>"
            for group, columns in table.spans
        )
        rows.insert(0, "".join(cells))
    return f"<thead>{''.join(f'<tr>{row}</tr>' for row in rows)}</thead>"


def entry_html(table: _Table, row: int, column: int) -> str:
    text, info = escape(table.rows[row][column]), table.info.get((row, column))
    if info and info.ending == "wrong":
        figures = _AFTER_THE_FIGURES.split(text, maxsplit=1)[0]
        text = f"{WRONG_SIGN} <s>{figures}</s>{text.removeprefix(figures)}"
    return f"<strong>{text}</strong>" if (row, column) in table.bold else text


def notes_html(notes: Iterable[str]) -> str:
    return "".join(f'<p class="note">{escape(note)}</p>\n' for note in notes)


def notebook_html(table: _Table) -> str:
    """A whole table that needs no style sheet. Its classes keep MathJax off any `$` in a label."""

    def cell(row: int, column: int) -> str:
        side = "left" if column < table.labels else "right"
        return f'<td style="text-align: {side}">{entry_html(table, row, column)}</td>'

    body = "".join(
        f"<tr>{''.join(cell(r, k) for k in range(len(row)))}</tr>\n"
        for r, row in enumerate(table.rows)
    )
    title = f"<p><strong>{escape(table.title)}</strong></p>\n" if table.title else ""
    grid = f"<table>{_head_html(table)}\n<tbody>{body}</tbody></table>\n" if body else ""
    notes = notes_html(table.notes)
    return f'<div class="tex2jax_ignore mathjax_ignore">\n{title}{grid}{notes}</div>\n'
