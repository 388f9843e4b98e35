"""Tables as HTML, with what the script needs to sort them and to show their details."""

import math
from collections.abc import Mapping
from html import escape

from pfbench.report.page.details import Details
from pfbench.report.table import Table
from pfbench.report.table_html import entry_html, notes_html

COMMAND_HEADING = "Command that repeats it"
"""The entries under this heading are set as code, to be copied."""
_MANY_COLUMNS, _MANY_ROWS = 10, 40


def table_html(table: Table, details: Details) -> str:
    table = table.without_empty_columns()
    title = escape(table.title)
    # A table of measured cells has its units in its first note, which is needed before the figures.
    above = 1 if table.info else 0
    units = "".join(f'<p class="units">{escape(note)}</p>\n' for note in table.notes[:above])
    grid = _grid(table, details) if table.rows else ""
    notes = notes_html(table.notes[above:])
    return f'<section class="table">\n<h3>{title}</h3>\n{units}{grid}{notes}</section>\n'


def _grid(table: Table, details: Details) -> str:
    marks = "".join(marks_of(table))
    body = "".join(_row(table, row, marks, details) for row in range(len(table.rows)))
    classes = ["scroll"]
    if len(table.header) > _MANY_COLUMNS:
        classes.append("many-columns")
    if len(table.rows) > _MANY_ROWS:
        classes.append("many-rows")
    if _is_of_words(table):
        classes.append("of-words")
    return (
        f'<div class="{" ".join(classes)}"><table aria-label="{escape(table.title)}">'
        f"{_head(table)}\n<tbody>{body}</tbody></table></div>\n"
    )


def _head(table: Table) -> str:
    """The last row has a heading for every column. Any groups stand in a row above it."""
    groups = "".join(
        f'<th scope="colgroup" colspan="{len(columns)}">{escape(group)}</th>'
        for group, columns in table.spans
    )
    headings = "".join(
        f'<th scope="col" class="{"words" if k < table.labels else "figures"}">{escape(text)}</th>'
        for k, text in enumerate(table.subheadings)
    )
    above = f"<tr>{groups}</tr>" if any(table.groups) else ""
    return f"<thead>{above}<tr>{headings}</tr></thead>"


def _is_of_words(table: Table) -> bool:
    """Whether it is a list, such as that of the failures, and no grid of figures."""
    return table.labels > 2 and len(table.header) <= table.labels + 1


def marks_of(table: Table) -> dict[str, str]:
    """The signs that a table's footnotes explain, each with its meaning."""
    notes = (note.partition(" ") for note in table.notes)
    return {mark: text for mark, _, text in notes if len(mark) == 1 and not mark.isalnum()}


def _row(table: Table, row: int, marks: str, details: Details) -> str:
    """A row is chosen by its name without marks. One whose name is bold is the reader's own."""
    heading = table.rows[row][0]
    name, _, last = heading.rpartition(" ")
    name = name if name and not last.strip(marks) else heading
    own = ' class="own"' if (row, 0) in table.bold else ""
    cells = "".join(_cell(table, row, k, details) for k in range(1, len(table.rows[row])))
    return (
        f'<tr data-name="{escape(name)}"{own}>'
        f'<th scope="row">{entry_html(table, row, 0)}</th>{cells}</tr>\n'
    )


def _cell(table: Table, row: int, column: int, details: Details) -> str:
    text = entry_html(table, row, column)
    if (info := table.info.get((row, column))) is None:
        if text and table.header[column] == COMMAND_HEADING:
            return f'<td class="words command"><code>{text}</code></td>'
        if column < table.labels:
            return f'<td class="words">{text}</td>'
        if _is_of_words(table):  # a narrow screen shows these rows without their headings
            return f'<td data-heading="{escape(table.header[column])}">{text}</td>'
        return f"<td>{text}</td>"
    attributes = f'class="{info.ending}"'
    if info.details:
        attributes += f' data-details="{details.number_of(info.details)}"'
    if info.value is not None and math.isfinite(info.value):
        attributes += f' data-value="{info.value:.9g}"'
    return f"<td {attributes}>{text}</td>"


def definitions_html(meanings: Mapping[str, object]) -> str:
    items = (f"<dt>{escape(k)}</dt><dd>{escape(str(v))}</dd>\n" for k, v in meanings.items())
    return f"<dl>\n{''.join(items)}</dl>\n"
