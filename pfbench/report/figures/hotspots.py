"""Where a drawn figure's points and bars lie in its picture, and the details of each."""

from collections import Counter
from collections.abc import Sequence
from typing import Any, NamedTuple

from pfbench.report.averaging import Averaging
from pfbench.report.details import STATUS_WORDS, cell_details
from pfbench.report.figures.canvas import Canvas
from pfbench.runs.record import Record

MOST_HOTSPOTS = 6000  # in one figure; it bounds the size of the HTML report


class Hotspot(NamedTuple):
    box: tuple[float, float, float, float]
    """Left, top, right and bottom, as shares of the picture's width and height."""
    details: tuple[str, ...]


def hotspots_of(canvas: Canvas) -> list[Hotspot]:
    """Call this after the figure is saved, which settles its layout."""
    if len(canvas.targets) > MOST_HOTSPOTS:
        return []
    to_shares, hotspots = canvas.figure.transFigure.inverted(), []
    for axes, corners, words, records in canvas.targets:
        across: Any = axes.xaxis  # its method is untyped
        numbers = [(across.convert_units(x), y) for x, y in corners]  # x may be a word
        shares = to_shares.transform(axes.transData.transform(numbers))
        if not axes.get_position().padded(0.002).contains(*shares.mean(axis=0)):
            continue  # beyond the limits of the axes
        (left, bottom), (right, top) = shares.min(axis=0).tolist(), shares.max(axis=0).tolist()
        details = _details(words, records, canvas.averaging)
        hotspots.append(Hotspot((left, 1 - top, right, 1 - bottom), details))
    return hotspots


def _details(words: str, records: Sequence[Record], averaging: Averaging) -> tuple[str, ...]:
    if not records:
        return tuple(words.splitlines())
    if len(records) == 1:
        heading, *rest = cell_details(records[0], averaging)
        return heading, words, *rest
    ends = Counter(record.status for record in records).most_common()
    counts = (f"{count} of {len(records)} {STATUS_WORDS[end]}." for end, count in ends)
    return records[0].description.heading(), words, *counts
