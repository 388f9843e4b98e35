"""One look for all figures: sized for a journal page, and readable without colour."""

import math
from collections.abc import Iterable
from itertools import cycle
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from pfbench.bench.record import Record
from pfbench.report.dimensions import DIMENSIONS

WIDTH_INCHES = 7.0
MOST_PANELS = 12
# Okabe and Ito's palette for colour-blind readers, without its yellow, which is faint on white.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
_MARKERS = "os^Dv<>Ph*Xpd"
_DASHES = ("-", "--", "-.", ":")

SETTINGS: dict[Any, Any] = {
    "font.size": 8,
    "axes.titlesize": 8.5,
    "figure.titlesize": 10,
    "figure.labelsize": 8.5,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "grid.color": "#E4E4E4",
    "grid.linewidth": 0.5,
    "legend.frameon": False,
    "lines.linewidth": 1.1,
    "lines.markersize": 4,
    "hatch.linewidth": 0.5,
    "savefig.dpi": 200,
    "pdf.fonttype": 42,
    "svg.hashsalt": "pfbench",
}


class NothingToDrawError(Exception):
    """The records do not hold what this kind of figure shows."""


class TooManyPanelsError(NothingToDrawError):
    """The data are there, so this is worth saying even of a figure that nobody asked for."""


def plain(text: str) -> str:
    """Keeps matplotlib from reading a user's label as mathematics."""
    return text.replace("$", r"\$")


def line_styles(records: Iterable[Record]) -> dict[str, dict[str, Any]]:
    """For each method's label: a colour, a marker and a dash pattern of its own."""
    labels = dict.fromkeys(record.method_label for record in records)
    looks = zip(labels, cycle(COLOURS), cycle(_MARKERS), cycle(_DASHES), strict=False)
    return {
        label: {"color": colour, "marker": marker, "linestyle": dash, "markerfacecolor": "none"}
        for label, colour, marker, dash in looks
    }


def grouped(records: list[Record], *within: str) -> dict[str, list[Record]]:
    """The records by case and by whatever else varies, apart from the dimensions `within`."""
    varying = [
        label
        for name, label in DIMENSIONS.items()
        if name not in within and (name == "case" or len({label(r) for r in records}) > 1)
    ]
    groups: dict[str, list[Record]] = {}
    for record in records:
        groups.setdefault(", ".join(label(record) for label in varying), []).append(record)
    return groups


def by_method(records: list[Record]) -> dict[str, list[Record]]:
    groups: dict[str, list[Record]] = {}
    for record in records:
        groups.setdefault(record.method_label, []).append(record)
    return groups


def panels(
    figure: Figure, groups: dict[str, list[Record]], x_label: str, y_label: str
) -> list[tuple[Axes, list[Record]]]:
    """A titled panel for each group."""
    if not groups:
        raise NothingToDrawError("no cell has the data for it")
    if len(groups) > MOST_PANELS:
        raise TooManyPanelsError(
            f"it would need {len(groups)} panels; choose up to {MOST_PANELS} with `where` under "
            "the spec's `figures`"
        )
    columns = 2 if len(groups) == 4 else min(3, len(groups))
    rows = math.ceil(len(groups) / columns)
    figure.set_size_inches(WIDTH_INCHES, 0.9 + (2.0 if columns > 1 else 2.8) * rows)
    drawn = []
    for k, (title, records) in enumerate(groups.items()):
        axes = figure.add_subplot(rows, columns, k + 1)
        axes.set_title(plain(title if len(title) < 36 else title.replace(", ", "\n")))
        axes.set(xlabel=x_label, ylabel=y_label if k % columns == 0 else "")
        drawn.append((axes, records))
    return drawn


def add_legend(figure: Figure, styles: dict[str, dict[str, Any]], note: str = "") -> None:
    handles = [Line2D([], [], **style) for style in styles.values()]
    rows = math.ceil(len(styles) / max(1, 112 // (8 + max(map(len, styles)))))
    columns = math.ceil(len(styles) / rows)
    labels = [plain(label) for label in styles]
    figure.legend(
        handles, labels, loc="outside lower center", ncols=columns, title=note, handlelength=3
    )
