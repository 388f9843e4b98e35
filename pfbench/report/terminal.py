"""Tables and paragraphs as lines of text that fit a terminal of a given width."""

import math
import re
from collections.abc import Iterable, Iterator
from itertools import groupby

import click
from rich.cells import cell_len
from rich.console import Console
from rich.text import Text

from pfbench.files.escape import one_line
from pfbench.report.marks import LOW, OTHER, UNDECIDED
from pfbench.report.table import Table

UNSOLVED = "✗"
_UNSOLVED_NOTE = f"{UNSOLVED} Not solved."
_FAILURE_WORDS = {"diverge": "the mismatch blew up", "fail": "it stopped short"}
_WRONG_MARKS = LOW, OTHER, UNDECIDED
_COLOURS = {"failed": "red", "wrong": "magenta", "partly": "yellow"}
_GAP = 2
_WIDEST_PROSE = 100
_NARROWEST_LABEL = 16  # a column of words is wrapped down to this before the table is split
_GLUE = "\ue000"  # stands in for a blank, since rich breaks lines even at a no-break space
_CONSOLE = Console()


def _wrapped(text: str, width: int) -> list[str]:
    """Lines of at most `width` cells. A number stays with its per cent sign."""
    if len(text) <= width and text.isascii():  # as most of a large table's entries are
        return [text.rstrip()]
    lines = Text(text.replace(" %", f"{_GLUE}%")).wrap(_CONSOLE, max(2, width))
    return [line.plain.replace(_GLUE, " ").rstrip() for line in lines]


def paragraph(text: str, width: int, lead: str = "") -> str:
    """Wrapped prose. `lead` begins its first line, and the other lines are indented to match."""
    first, *rest = _wrapped(one_line(text), min(width, _WIDEST_PROSE) - len(lead))
    return "\n".join([lead + first, *(" " * len(lead) + line for line in rest)])


def terminal_table(table: Table, width: int) -> str:
    """The title, the grid and the notes, with ANSI styles. A grid that is too wide is split."""
    given, table = table, table.without_empty_columns()
    grid = _Grid(table)
    lines = [click.style(paragraph(table.title, width), bold=True)] if table.title else []
    for number, widths in enumerate(grid.blocks(width) if table.header else ()):
        lines += [*[""] * bool(number), *grid.lines(widths)]
    notes = table.notes
    if table is not given:  # the note on those columns goes on from the legend, to save a line
        notes = [" ".join(notes[:2]), *notes[2:]]
    if grid.crossed:
        words = {word for entry in grid.crossed for word in re.findall(r"\w+", entry)}
        meanings = [f'"{word}" if {why}' for word, why in _FAILURE_WORDS.items() if word in words]
        note = f"{_UNSOLVED_NOTE[:-1]}: {', '.join(meanings)}." if meanings else _UNSOLVED_NOTE
        notes = [*notes[:1], note, *notes[1:]]
    return "\n".join([*lines, *(_note(note, width) for note in notes)]) + "\n"


def _note(note: str, width: int) -> str:
    """A footnote hangs from its mark."""
    mark, _, text = note.partition(" ")
    if len(mark) == 1 and not mark.isalnum():
        return paragraph(text, width, f"{mark} ")
    return paragraph(note, width)


def _lowered(headings: dict[int, list[str]]) -> dict[int, list[str]]:
    height = max(map(len, headings.values()))
    return {k: [""] * (height - len(lines)) + lines for k, lines in headings.items()}


class _Grid:
    def __init__(self, table: Table) -> None:
        self._table, self._header = table, list(map(one_line, table.subheadings))
        self._groups = list(map(one_line, table.groups or [""] * len(table.header)))
        self._rows = [list(map(one_line, row)) for row in table.rows]
        self.crossed: list[str] = []
        """The entries that are not solved, and have no mark of their own to say so."""
        for (row, column), info in table.info.items():
            entry = self._rows[row][column]
            is_marked = info.ending == "wrong" and any(mark in entry for mark in _WRONG_MARKS)
            if info.ending in ("failed", "wrong") and not is_marked:
                self._rows[row][column] = f"{UNSOLVED} {entry}"
                self.crossed.append(entry)
        self._needed = [
            max(1, *map(cell_len, [*re.split(" (?!%)", heading), *(row[k] for row in self._rows)]))
            for k, heading in enumerate(self._header)
        ]
        """The width of each column if its heading is wrapped, and its entries are not."""
        self._longest_word = [
            max(map(cell_len, re.split(" (?!%)", " ".join(column))))
            for column in zip(self._header, *self._rows, strict=True)
        ]

    def blocks(self, width: int) -> list[dict[int, int]]:
        """For each block of columns that is printed, the width of each of them."""
        labels, figures = range(self._table.labels), range(self._table.labels, len(self._needed))
        room = width - sum(min(self._needed[k], _NARROWEST_LABEL) + _GAP for k in labels) + _GAP
        blocks = self._packed(figures, room)
        even = math.ceil(len(figures) / len(blocks))
        if len(balanced := self._packed(figures, room, even)) == len(blocks):
            blocks = balanced
        return [self._fitted([*labels, *block], width) for block in blocks]

    def _packed(self, columns: range, room: int, most: float = math.inf) -> list[list[int]]:
        """Share the columns among blocks. A group is split only if it is too wide by itself."""

        def fits(some: list[int]) -> bool:
            return sum(self._needed[k] + _GAP for k in some) <= room

        blocks: list[list[int]] = [[]]
        for group in self._grouped(columns):
            for unit in [group] if fits(group) else ([k] for k in group):
                if blocks[-1] and (not fits(blocks[-1] + unit) or len(blocks[-1]) >= most):
                    blocks.append([])
                blocks[-1] += unit
        return blocks

    def _grouped(self, columns: Iterable[int]) -> list[list[int]]:
        return [list(run) for _, run in groupby(columns, lambda k: self._groups[k] or k)]

    def _fitted(self, columns: list[int], width: int) -> dict[int, int]:
        widths = {k: min(self._needed[k], width) for k in columns}
        spare = width - sum(widths.values()) - _GAP * (len(columns) - 1)
        for _ in range(-spare):
            roomy = [k for k in columns if k < self._table.labels and widths[k] > _NARROWEST_LABEL]
            between_words = [k for k in columns if widths[k] > self._longest_word[k]]
            widths[max(roomy or between_words or columns, key=widths.__getitem__)] -= 1
        # Spare room goes to the headings: first to keep each of their labels whole, then all.
        for separator in (", ", "\0"):
            wanted = {
                k: max(widths[k], *map(cell_len, self._heading_parts(k, separator)))
                for k in columns
            }
            if 0 < (more := sum(wanted.values()) - sum(widths.values())) <= spare:
                widths, spare = wanted, spare - more
        return widths

    def _heading_parts(self, column: int, separator: str = ", ") -> list[str]:
        *first, last = self._header[column].split(separator)
        return [*(f"{part}," for part in first), last]

    def lines(self, widths: dict[int, int]) -> Iterator[str]:
        yield from self._group_headings(widths)
        headings = {
            k: [self._header[k]]
            if cell_len(self._header[k]) <= width
            else [line for part in self._heading_parts(k) for line in _wrapped(part, width)]
            for k, width in widths.items()
        }
        yield from self._side_by_side(_lowered(headings), widths, None)
        yield (" " * _GAP).join("─" * width for width in widths.values())
        for number, row in enumerate(self._rows):
            entries = {k: _wrapped(row[k], width) for k, width in widths.items()}
            yield from self._side_by_side(entries, widths, number)

    def _group_headings(self, widths: dict[int, int]) -> Iterator[str]:
        """The name of each group, in a rule across its columns."""
        texts: dict[int, list[str]] = {}
        spans = {}
        for group in self._grouped(widths):
            first, span = group[0], sum(widths[k] + _GAP for k in group) - _GAP
            spans[first], texts[first] = span, []
            if name := self._groups[first]:
                *above, last = _wrapped(name, span)
                rule = "─" * ((span - cell_len(last)) // 2 - 1)
                more = "─" * ((span - cell_len(last)) % 2)
                texts[first] = [*above, f"{rule} {last} {rule}{more}" if rule else last]
        yield from self._side_by_side(_lowered(texts), spans, None)

    def _side_by_side(
        self, texts: dict[int, list[str]], widths: dict[int, int], row: int | None
    ) -> Iterator[str]:
        for line in range(max(map(len, texts.values()))):
            pieces = []
            for k, lines in texts.items():
                text = lines[line] if line < len(lines) else ""
                padding, text = " " * (widths[k] - cell_len(text)), self._styled(text, row, k)
                pieces.append(text + padding if k < self._table.labels else padding + text)
            yield (" " * _GAP).join(pieces).rstrip()

    def _styled(self, text: str, row: int | None, column: int) -> str:
        info, bold = None, row is None
        if row is not None:
            info, bold = self._table.info.get((row, column)), (row, column) in self._table.bold
        colour = _COLOURS.get(info.ending) if info else None
        return click.style(text, colour, bold=bold or None) if text and (colour or bold) else text
