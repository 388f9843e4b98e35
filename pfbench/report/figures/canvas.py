"""What a figure is drawn on: its panels and legend, and the facts that its caption will give."""

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.legend import Legend
from matplotlib.lines import Line2D

from pfbench.report.averaging import Averaging
from pfbench.report.figures.style import Style, fitted
from pfbench.runs.record import Record

WIDTHS_INCHES = {"column": 3.3, "page": 7.0}
MOST_PANELS = 12
TEXT_LINE_INCHES = 0.14


class NothingToDrawError(Exception):
    """The records do not hold what this kind of figure shows."""


class TooManyPanelsError(NothingToDrawError):
    """The data are there, so the user is told even if the figure was chosen automatically."""


class Target(NamedTuple):
    """A point or a rectangle of a figure, whose details the HTML report shows on hovering."""

    axes: Axes
    corners: tuple[tuple[Any, Any], tuple[Any, Any]]
    """Two opposite corners, in the units of the data. For a point they are the same."""
    words: str
    """What is plotted there."""
    records: Sequence[Record]
    """The cell or the draws behind it, if `words` do not say all."""


class Canvas:
    """A kind of figure draws on this, and tells it what the caption must say."""

    def __init__(
        self, entry: Mapping[str, Any], styles: Mapping[str, Style], *, asked_for: bool
    ) -> None:
        """`entry` is one of the spec's `figures`, and `styles` has the look of each method."""
        self.entry, self.styles = entry, styles
        self.averaging = Averaging.of(entry)
        self.asked_for = asked_for
        """A figure that was not asked for is drawn only if it says something."""
        self.width = WIDTHS_INCHES[entry.get("width") or "page"]
        self.figure = Figure(figsize=(self.width, 1), layout="constrained")
        self.legend: dict[str, Artist] = {}
        self.data_lines: list[Line2D] = []
        self.targets: list[Target] = []
        self.title = ""
        """A more exact title than the kind's own."""
        self.description = ""
        self.notes: list[str] = []
        self.covered: list[Record] = []
        """The records of the problems that the figure is about, whether solved or not."""
        self.shown: set[str] = set()
        """The labels of the methods that are drawn."""
        self.points_csv: str | None = None

    def note(self, sentence: str) -> None:
        if sentence not in self.notes:
            self.notes.append(sentence)

    def panels(
        self, titles: Iterable[str], x_label: str, y_label: str, narrowest: float = 2.2
    ) -> list[Axes]:
        """Add a panel for each title, with both its axes labelled."""
        titles = list(titles)
        if not titles:
            raise NothingToDrawError("no cell has the data for it")
        if len(titles) > MOST_PANELS:
            raise TooManyPanelsError(
                f"it would need {len(titles)} panels; choose up to {MOST_PANELS} with `where` "
                "under the spec's `figures`"
            )
        most = 2 if self.width < 4 and len(titles) > 3 else max(1, int(self.width / narrowest))
        rows = math.ceil(len(titles) / most)
        columns = math.ceil(len(titles) / rows)
        width = self.width / columns
        height = min(2.8, 0.5 * width + 0.55)
        if rows == 1:
            height = max(height, 2.1)
        titles = [fitted(title, 0.95 * width - 0.55) for title in titles]
        x_label, y_label = fitted(x_label, width - 0.3), fitted(y_label, height + 0.1)
        lines = max(len(title.splitlines()) for title in titles) + len(x_label.splitlines())
        self.figure.set_figheight(0.1 + rows * (height + TEXT_LINE_INCHES * lines))
        return [
            self.figure.add_subplot(rows, columns, k, title=title, xlabel=x_label, ylabel=y_label)
            for k, title in enumerate(titles, 1)
        ]

    def finish(self) -> None:
        """Add the legend below the panels, in as many columns as fit, and make room for it."""
        if not self.legend:
            return
        methods = [label for label in self.styles if label in self.legend]
        labels = list(dict.fromkeys([*methods, *self.legend]))
        for most in range(min(len(labels), int(self.width)), 0, -1):
            rows = math.ceil(len(labels) / most)
            legend = self._add_legend(labels, math.ceil(len(labels) / rows))
            box = legend.get_window_extent()
            width, height = box.width / self.figure.dpi, box.height / self.figure.dpi
            if width <= self.width or most == 1:
                self.figure.set_figheight(self.figure.get_figheight() + height)
                return
            legend.remove()

    def _add_legend(self, labels: list[str], columns: int) -> Legend:
        legend = self.figure.legend(
            [self.legend[label] for label in labels],
            ["label"] * len(labels),  # matplotlib may drop a label that starts with "_"
            loc="outside lower center",
            ncols=columns,
            handlelength=3,
            columnspacing=1.2,
        )
        for text, label in zip(legend.get_texts(), labels, strict=True):
            text.set_text(fitted(label, 2.5))
        return legend
