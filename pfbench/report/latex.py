"""Tables as LaTeX floats that fit any page. They need no package.

TeX itself chooses one column or the whole page, and where to split, with the macros of
`latex_floats.tex`. Widths are estimated here only to break long texts into lines.
"""

import math
import re
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from importlib.resources import files
from itertools import chain, groupby, product
from typing import TypeVar

from pfbench.report.latex_text import (
    breakable,
    figure_in_latex,
    in_words,
    is_spelled_out,
    with_powers,
)
from pfbench.report.table import Table

Span = tuple[str, range]
_Item = TypeVar("_Item")

# In points, for type of 8 pt. The narrow page is that of `article` in one column.
_NARROW_PAGE, _PADDING, _LONGEST_LABEL, _NARROWEST_HEADING = 345.0, 8.0, 150.0, 52.0
_FITS_ANY_PAGE, _WIDEST_GROUP = 270.0, 420.0
# Lines that fit any page, lines between two places to split, and the most of one tabular, whose
# size TeX must be able to measure.
_FEW_LINES, _BAND, _MOST_LINES, _MOST_GROUPS = 30, 6, 240, 24
_WIDTHS = (
    dict.fromkeys(" .,:;'!|iljI", 2.7)
    | dict.fromkeys("()[]-ftr", 3.5)
    | dict.fromkeys("mw%MW", 8.0)
)
_CODE_POINT = 32.0  # how much wider than a letter [U+540D] is
_WORD = r"\([^()]{1,10}\)\S*|\S+(?: %\S*)?"  # A short remark in brackets is not broken.
_SPACE = r"\noalign{\smallskip}"


def latex_tables(tables: list[Table]) -> str:
    macros = files(__package__).joinpath("latex_floats.tex").read_text(encoding="utf-8")
    return "%\n".join([macros, *(_Typeset(t.without_empty_columns()).text() for t in tables)])


class _Typeset:
    def __init__(self, table: Table) -> None:
        self._table, self._subheadings = table, table.subheadings
        # Labels that are wider than `_longest` become paragraphs of the width `_paragraph`.
        self._longest, self._paragraph = _LONGEST_LABEL, "15em"
        if table.labels > 1:
            share = 0.75 / table.labels
            self._longest, self._paragraph = share * _NARROW_PAGE, rf"{share:.2f}\textwidth"
        self._widths = list(map(self._column_width, range(len(table.header))))
        self._may_split = sum(self._widths) > _FITS_ANY_PAGE

    def text(self) -> str:
        table = self._table
        name = re.sub(r"[^\w.-]", "-", table.name, flags=re.ASCII)
        across = _divided(list(self._groups()), lambda _: 1, _MOST_GROUPS)
        down = self._in_runs(range(len(table.rows)), _MOST_LINES)
        lines = [rf"\pfbenchtable{{{self._label(table.title)}}}{{\label{{tab:{name}}}}}{{%"]
        for spans, rows in product(across, down) if table.header else ():
            lines += self._tabular(spans, rows)
        notes = "\\par\n".join(map(breakable, table.notes))
        return "\n".join([*lines, f"}}{{{notes}}}%\n"])

    def _groups(self) -> Iterator[Span]:
        """The columns that stay together. Only a group that no page could hold is divided."""
        for heading, columns in self._table.spans:
            if columns.start >= self._table.labels:
                for part in _divided(columns, self._widths.__getitem__, _WIDEST_GROUP):
                    yield heading, range(part[0], part[-1] + 1)

    def _column_width(self, column: int) -> float:
        entries = max((_width(row[column]) for row in self._table.rows), default=0)
        if column < self._table.labels:
            entries = min(entries, self._longest)
        heading = self._subheadings[column]
        words = (_width(word) for word, _ in self._words(heading))
        return max(entries, min(_width(heading), _NARROWEST_HEADING), *words) + _PADDING

    def _lines_of_row(self, row: int) -> int:
        widest = max(map(_width, self._table.rows[row][: self._table.labels]), default=0)
        return 1 if widest <= self._longest else math.ceil(1.5 * widest / self._longest)

    def _in_runs(self, rows: Sequence[int], most: int) -> list[list[int]]:
        """Divide the rows into runs of about `most` lines.

        Those whose labels start alike, as a case's do, stay together if any page can hold them.
        """

        def lines(some: Sequence[int]) -> int:
            return sum(map(self._lines_of_row, some))

        together: list[list[int]] = []
        for _, alike in groupby(rows, lambda row: self._table.rows[row][0].partition(", ")[0]):
            own = list(alike)
            together += [own] if lines(own) <= _FEW_LINES else [[row] for row in own]
        return [list(chain(*run)) for run in _divided(together, lines, most)]

    def _tabular(self, spans: Sequence[Span], rows: Sequence[int]) -> list[str]:
        labels = range(self._table.labels)

        def line(first: list[str], cells_of: Callable[[Span], list[str]]) -> str:
            groups = [" & " + " & ".join(cells_of(span)) for span in spans]
            if self._may_split:
                groups = [rf"\pfbenchgroup{{{n}}}{{{g.lstrip()}}}" for n, g in enumerate(groups, 1)]
            return (" & ".join(first) or "{}") + "".join(groups) + r" \\"

        def cells(text_of: Callable[[int], str]) -> str:
            return line(list(map(text_of, labels)), lambda span: list(map(text_of, span[1])))

        head = [cells(self._heading)]
        if any(heading for heading, _ in spans):
            blank = [""] * len(labels)
            above = line(blank, lambda span: [_spanning(span, self._group_heading(span))])
            rules = line(blank, lambda span: [_spanning(span, r"\hrulefill")])
            head = [above + "[-1.7ex]", rules, *head]
        is_long = sum(map(self._lines_of_row, rows)) > _FEW_LINES
        bands, body = self._in_runs(rows, _BAND) if is_long else [rows], []
        for number, band in enumerate(bands, 1):
            own = [cells(partial(self._entry, row)) for row in band]
            body += [rf"\pfbenchband{{{number}}}{{%", *own, "}%"] if is_long else own
        sides = "l" * len(labels) + "r" * sum(len(columns) for _, columns in spans)
        return [
            rf"\pfbenchtabular{{{max(1, len(spans) * self._may_split)}}}{{{len(bands)}}}{{%",
            rf"\begin{{tabular}}{{{sides}}}",
            rf"\hline{_SPACE}",
            *head,
            rf"{_SPACE}\hline{_SPACE}",
            *body,
            rf"{_SPACE}\hline",
            r"\end{tabular}}%",
        ]

    def _heading(self, column: int) -> str:
        side = "l" if column < self._table.labels else "r"
        return self._stacked(self._subheadings[column], self._widths[column], side)

    def _group_heading(self, span: Span) -> str:
        return self._stacked(span[0], sum(self._widths[k] for k in span[1]), "c")

    def _stacked(self, heading: str, width: float, side: str) -> str:
        """A heading, broken into lines where it would otherwise widen its columns."""
        lines: list[list[tuple[str, str]]] = [[]]
        for word in self._words(heading):
            longer = " ".join(plain for plain, _ in (*lines[-1], word))
            if lines[-1] and _width(longer) > width - _PADDING + 1:
                lines.append([])
            lines[-1].append(word)
        text = r"\\".join(" ".join(written for _, written in line) for line in lines)
        opening = rf"\begin{{tabular}}[b]{{@{{}}{side}@{{}}}}"
        return text if len(lines) == 1 else rf"{opening}{text}\end{{tabular}}"

    def _entry(self, row: int, column: int) -> str:
        text = self._table.rows[row][column]
        is_label = column < self._table.labels
        is_long = is_label and _width(text) > self._longest
        written = figure_in_latex(text)
        if is_label:
            written = self._label(text, breakable if is_long else in_words)
        if (row, column) in self._table.bold:
            written = (
                rf"\textbf{{\boldmath{{}}{written}}}"
                if "$" in written
                else rf"\textbf{{{written}}}"
            )
        if is_long:
            written = written.replace(r" \textsuperscript", r"~\textsuperscript")
            return rf"\parbox[t]{{{self._paragraph}}}{{\raggedright\hangindent1em {written}\strut}}"
        return written

    def _label(self, text: str, write: Callable[[str], str] = in_words) -> str:
        return " ".join(written for _, written in self._words(text, write))

    def _words(
        self, text: str, write: Callable[[str], str] = in_words
    ) -> Iterator[tuple[str, str]]:
        """Each word with its LaTeX. A label that the spec maps to LaTeX counts as one word."""
        mapped = self._table.latex
        labels = "|".join(map(re.escape, sorted(mapped, key=len, reverse=True))) or "(?!)"
        pattern = rf"(?:^|(?<=, ))({labels})(,(?= )|$)|{_WORD}"
        for word in re.finditer(pattern, text):
            if word[1]:
                yield word[0], mapped[word[1]] + word[2]
            elif text.endswith(("tolerance ", "= "), 0, word.start()):
                yield word[0], with_powers(word[0])
            else:
                yield word[0], write(word[0])


def _spanning(span: Span, text: str) -> str:
    heading, columns = span
    return rf"\multicolumn{{{len(columns)}}}{{c}}{{{text}}}" if heading else ""


def _width(text: str) -> float:
    usual = (4.4 if c.isascii() and not c.isupper() else 6.4 for c in text)
    return sum(map(_WIDTHS.get, text, usual)) + _CODE_POINT * sum(map(is_spelled_out, text))


def _divided(
    items: Sequence[_Item], size_of: Callable[[_Item], float], most: float
) -> list[list[_Item]]:
    """Divide the items into runs of about equal size, none over `most` unless it is one item."""
    total = sum(map(size_of, items))
    even, used = total / max(1, math.ceil(total / most)), 0.0
    runs: list[list[_Item]] = [[]]
    for item in items:
        if runs[-1] and (used >= even or used + size_of(item) > most):
            runs, used = [*runs, []], 0
        runs[-1].append(item)
        used += size_of(item)
    return runs
