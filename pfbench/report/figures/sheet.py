"""The sheet that a figure is drawn on: its width, panels, legend and notes. It has no title."""

import math
import textwrap
from collections.abc import Callable, Iterable, Mapping
from itertools import compress
from typing import Any

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from pfbench.bench.record import Record
from pfbench.driver.outcome import Status
from pfbench.report.figures.style import line_styles, plain

WIDTHS_INCHES = {"column": 3.3, "page": 7.0}
MOST_PANELS = 12
_CHARACTERS_AN_INCH = 16.5
_LINE_INCHES = 0.15


class NothingToDrawError(Exception):
    """The records do not hold what this kind of figure shows."""


class TooManyPanelsError(NothingToDrawError):
    """The data are there, so this is worth saying even of a figure that nobody asked for."""


def grouped(
    records: list[Record], *within: str, also: Callable[[Record], str] = lambda record: ""
) -> dict[str, list[Record]]:
    """The records by whatever varies among them, apart from the dimensions `within`.

    Where only one quantity of a dimension runs along an axis, `also` gives the words for the rest.
    """
    labels = [(*r.description.labels_apart_from(*within), also(r)) for r in records]
    varies = [len(set(column)) > 1 for column in zip(*labels, strict=True)]
    groups: dict[str, list[Record]] = {}
    for record, own in zip(records, labels, strict=True):
        groups.setdefault(", ".join(filter(None, compress(own, varies))), []).append(record)
    return groups


class Sheet:
    def __init__(self, entry: Mapping[str, Any], records: list[Record]) -> None:
        """`entry` is the spec's. A method has the same look in every figure of these records."""
        self.entry, self.width = entry, WIDTHS_INCHES[entry.get("width") or "page"]
        self.figure = Figure(figsize=(self.width, 1), layout="constrained")
        self._methods = [r.solver.method_label for r in records if r.status is not Status.NO_DATA]
        self._styles = line_styles(self._methods)
        self.keys: dict[str, Artist] = {}
        self.shown: set[str] = set()
        self.notes: list[str] = []
        self.points: str | None = None
        """As CSV, for the kinds that offer them."""

    def style(self, method: str, key: str | None = None, **changes: Any) -> dict[str, Any]:
        """For a line of this method, which the legend then lists under `key` or its own label."""
        self.shown.add(method)
        style = self._styles[method] | changes
        self.keys.setdefault(key or method, Line2D([], [], **style))
        return style

    def panels(
        self, groups: dict[str, list[Record]], x_label: str, y_label: str, narrowest: float = 2.2
    ) -> list[tuple[Axes, list[Record]]]:
        """A panel for each group, titled by what tells it from the others."""
        if not groups:
            raise NothingToDrawError("no cell has the data for it")
        if len(groups) > MOST_PANELS:
            raise TooManyPanelsError(
                f"it would need {len(groups)} panels; choose up to {MOST_PANELS} with `where` "
                "under the spec's `figures`"
            )
        most = 2 if self.width < 4 and len(groups) > 2 else max(1, int(self.width / narrowest))
        rows = math.ceil(len(groups) / most)
        columns = math.ceil(len(groups) / rows)
        each = self.width / columns
        self.figure.set_figheight(0.3 + rows * min(2.9, 0.55 * each + 0.45))
        drawn = []
        for k, (title, records) in enumerate(groups.items()):
            axes = self.figure.add_subplot(rows, columns, k + 1)
            axes.set_title(plain(_wrapped(title, each - 0.3)))
            axes.set_xlabel(
                plain(_wrapped(x_label, each - 0.3)) if k + columns >= len(groups) else ""
            )
            axes.set_ylabel(_wrapped(y_label, 0.55 * each + 0.45) if k % columns == 0 else "")
            drawn.append((axes, records))
        return drawn

    def left_out(self) -> list[str]:
        return [method for method in dict.fromkeys(self._methods) if method not in self.shown]

    def finish(self) -> None:
        """Add the legend and the notes below, and make room for them."""
        if absent := self.left_out():
            self.notes.append(f"Left out, for lack of what it shows: {', '.join(absent)}.")
        keys = _in_order(self.keys, self._styles)
        note = _wrapped(" ".join(self.notes), self.width)
        longest = max(map(len, keys), default=0)
        rows = math.ceil(len(keys) / max(1, int(self.width * _CHARACTERS_AN_INCH / (8 + longest))))
        if keys or note:
            self.figure.legend(
                keys.values() or [Line2D([], [], linestyle="")],
                [plain(_wrapped(label, self.width - 0.5)) for label in keys] or [""],
                loc="outside lower center",
                ncols=math.ceil(len(keys) / rows) if keys else 1,
                title=plain(note),
                title_fontsize=7,
                handlelength=2.6,
                columnspacing=1.2,
            )
        lines = rows + len(note.splitlines())
        self.figure.set_figheight(self.figure.get_figheight() + _LINE_INCHES * lines)


def _in_order(keys: dict[str, Artist], methods: Iterable[str]) -> dict[str, Artist]:
    return {label: keys[label] for label in (*methods, *keys) if label in keys}


def _wrapped(text: str, inches: float) -> str:
    return textwrap.fill(text, int(inches * _CHARACTERS_AN_INCH), break_long_words=False)
