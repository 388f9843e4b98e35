"""One look for all figures: sized for a journal page, and readable without colour."""

from collections.abc import Iterable
from itertools import cycle
from typing import Any

from pfbench.bench.record import Record

# Okabe and Ito's palette for colour-blind readers, without its yellow, which is faint on white.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
_MARKERS = "os^Dv<>Ph*Xpd"
_DASHES = ("-", "--", "-.", ":")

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
    "lines.markersize": 4,
    "hatch.linewidth": 0.5,
    "savefig.dpi": 200,
    "pdf.fonttype": 42,
    "svg.hashsalt": "pfbench",
}


def plain(text: str) -> str:
    """Keeps matplotlib from reading a user's label as mathematics."""
    return text.replace("$", r"\$")


def line_styles(labels: Iterable[str]) -> dict[str, dict[str, Any]]:
    """For each method's label: a colour, a marker and a dash pattern of its own."""
    looks = zip(
        dict.fromkeys(labels), cycle(COLOURS), cycle(_MARKERS), cycle(_DASHES), strict=False
    )
    return {
        label: {"color": colour, "marker": marker, "linestyle": dash, "markerfacecolor": "none"}
        for label, colour, marker, dash in looks
    }


def by_method(records: list[Record]) -> dict[str, list[Record]]:
    groups: dict[str, list[Record]] = {}
    for record in records:
        groups.setdefault(record.solver.method_label, []).append(record)
    return groups
