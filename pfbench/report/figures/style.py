"""One look for all figures: sized for a journal page, and readable without colour."""

import textwrap
from collections.abc import Iterable
from typing import Any

from pfbench.files.escape import one_line

Style = dict[str, Any]
"""The keyword arguments of a matplotlib line."""

# Okabe and Ito's palette for colour-blind readers, without its yellow, which is faint on white.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
# Shapes that differ at a small size. Crosses are kept for wrong solutions.
_SHAPES = "os^Dv*>"
_FILLS = ("none", "full", "left", "bottom", "right", "top")
_DASHES = ("-", (0, (4, 1.5)), (0, (5, 1.2, 1, 1.2)), (0, (1, 1.2)), (0, (8, 2)))
_CHARACTERS_AN_INCH = 15
_LONGEST_LABEL = 120

SETTINGS: dict[Any, Any] = {
    "font.size": 8,
    "axes.titlesize": 8.5,
    "figure.labelsize": 8.5,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "grid.color": "#E4E4E4",
    "grid.linewidth": 0.5,
    "legend.frameon": False,
    "lines.linewidth": 1.1,
    "lines.markeredgewidth": 0.8,
    "hatch.linewidth": 0.5,
    "savefig.dpi": 200,
    "pdf.fonttype": 42,
    "svg.hashsalt": "pfbench",
}


def plain(text: str) -> str:
    """Keep matplotlib from reading a user's label as mathematics."""
    return text.replace("$", r"\$")


def fitted(label: str, inches: float) -> str:
    """A label broken into lines of that width. A very long one loses its middle."""
    label, half = one_line(label), _LONGEST_LABEL // 2
    if len(label) > _LONGEST_LABEL:
        label = f"{label[:half]}…{label[-half:]}"
    return plain(textwrap.fill(label, max(8, int(inches * _CHARACTERS_AN_INCH))))


def method_styles(labels: Iterable[str]) -> dict[str, Style]:
    """A look for each method. The first 42 differ by their markers alone, so also in grey."""
    styles = {}
    for number, label in enumerate(dict.fromkeys(labels)):
        lap, place = divmod(number, len(_SHAPES))
        shape, fill = _SHAPES[place], _FILLS[lap % len(_FILLS)]
        # Where points coincide, a small filled marker shows inside a large open one.
        size = 3.8 if fill == "full" else 5.2
        styles[label] = {
            "color": COLOURS[(place + 3 * lap) % len(COLOURS)],
            "marker": shape,
            "markersize": 1.5 * size if shape == "*" else size,
            "fillstyle": fill,
            "linestyle": _DASHES[number % len(_DASHES)],
        }
    return styles
