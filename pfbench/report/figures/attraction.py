"""Where each start of a plane leads."""

import numpy as np
from matplotlib.colors import ListedColormap
from matplotlib.patches import Patch

from pfbench.bench.record import Record
from pfbench.driver.outcome import Status
from pfbench.report.figures.sheet import NothingToDrawError, Sheet, grouped

# They differ in lightness, so they can be told apart in grey.
_ENDS = {
    "Right solution": "#9CCBE8",
    "Wrong solution": "#B23F00",
    "Undecided": "#8A8A8A",
    "No solution": "#FFFFFF",
}
_PLACES = {Status.CONVERGED: 0, Status.WRONG_SOLUTION: 1, Status.UNDECIDED: 2}


def attraction(sheet: Sheet, records: list[Record]) -> None:
    records = [r for r in records if r.problem.start.plane and r.attempted]
    if not records:
        raise NothingToDrawError("it needs `starts: [plane]`")
    labels = "Starting angle (°)", "Starting |V| (p.u.)"
    for axes, group in sheet.panels(grouped(records), *labels, narrowest=1.7):
        points = [record.description.columns for record in group]
        angles, across = np.unique([p["start_va_deg"] for p in points], return_inverse=True)
        magnitudes, up = np.unique([p["start_vm"] for p in points], return_inverse=True)
        ends = np.full((len(magnitudes), len(angles)), np.nan)
        ends[up, across] = [_PLACES.get(record.status, 3) for record in group]
        colours = ListedColormap(list(_ENDS.values()))
        axes.pcolormesh(
            angles, magnitudes, ends, cmap=colours, vmin=-0.5, vmax=3.5, rasterized=True
        )
        axes.grid(False)
        axes.spines[:].set_visible(True)
        sheet.shown.update(record.solver.method_label for record in group)
    for label, colour in _ENDS.items():
        if label != "Undecided" or any(record.status is Status.UNDECIDED for record in records):
            sheet.keys[label] = Patch(facecolor=colour, edgecolor="black", linewidth=0.5)
