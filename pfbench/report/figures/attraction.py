"""Where each start of a plane leads."""

import numpy as np
from matplotlib.colors import ListedColormap
from matplotlib.patches import Patch

from pfbench.driver.outcome import Status
from pfbench.report.figures.canvas import Canvas, NothingToDrawError, Target
from pfbench.report.figures.grouping import by_method, grouped
from pfbench.runs.record import Record

# They differ in lightness, so they can be told apart in grey.
_COLOURS = {
    "Operating solution": "#9CCBE8",
    "Wrong solution": "#8F3200",
    "Unidentified solution": "#8F8F8F",
    "Did not converge": "#FFFFFF",
}
_PLACES = {Status.CONVERGED: 0, Status.WRONG_SOLUTION: 1, Status.UNDECIDED: 2}


def attraction(canvas: Canvas, records: list[Record]) -> None:
    canvas.description = (
        "Each tile is a start, placed by the voltage angle and magnitude that it was given. Its "
        "colour shows where the method ended from there."
    )
    canvas.covered = records = [r for r in records if r.problem.start.plane and r.attempted]
    if not records:
        raise NothingToDrawError("it needs `starts: [plane]`")
    groups = grouped(records)
    panels = canvas.panels(groups, "Starting angle (°)", "Starting |V| (p.u.)", narrowest=1.7)
    for axes, group in zip(panels, groups.values(), strict=True):
        starts = [record.description.columns for record in group]
        angles, across = np.unique([s["start_va_deg"] for s in starts], return_inverse=True)
        magnitudes, up = np.unique([s["start_vm"] for s in starts], return_inverse=True)
        ends = np.full((len(magnitudes), len(angles)), np.nan)
        ends[up, across] = [_place(record) for record in group]
        colours = ListedColormap(list(_COLOURS.values()))
        mesh = axes.pcolormesh(
            angles, magnitudes, ends, cmap=colours, vmin=-0.5, vmax=3.5, rasterized=True
        )
        axes.grid(False)
        axes.spines[:].set_visible(True)
        corners = np.asarray(mesh.get_coordinates())
        for record, row, column in zip(group, up, across, strict=True):
            words = f"Started at {magnitudes[row]:.4g} p.u. and {angles[column]:.4g}°"
            tile = tuple(corners[row, column]), tuple(corners[row + 1, column + 1])
            canvas.targets.append(Target(axes, tile, words, [record]))
    canvas.shown.update(by_method(records))
    if len(canvas.shown) == 1:
        canvas.note(f"The method is {records[0].solver.method_label}.")
    present = set(map(_place, records))
    for place, (label, colour) in enumerate(_COLOURS.items()):
        if place in present:
            canvas.legend[label] = Patch(facecolor=colour, edgecolor="black", linewidth=0.5)


def _place(record: Record) -> int:
    """The position of its ending in `_COLOURS`."""
    return _PLACES.get(record.status, 3)
