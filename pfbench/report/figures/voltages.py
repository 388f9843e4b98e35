"""Voltage profiles: the solutions at which the methods ended."""

import numpy as np
from matplotlib.ticker import MaxNLocator

from pfbench.driver.outcome import Status
from pfbench.report.figures.canvas import Canvas, NothingToDrawError
from pfbench.report.figures.grouping import by_key, by_method, grouped
from pfbench.report.figures.lines import (
    WARNING_MARKS,
    Line,
    Panel,
    Point,
    draw_panels,
    explain_warning_marks,
    legend_label,
    staggered,
)
from pfbench.report.figures.style import Style
from pfbench.runs.record import Record
from pfbench.wording import listed

_SAME_VOLTAGE_PU = 1e-3
_OPERATING: Style = {"color": "#909090", "linewidth": 2.2, "zorder": 1.8}
_NOT_OPERATING: Style = {"linestyle": "--", "linewidth": 0.9, "markersize": 6}
_SOLUTION_WORDS = {
    Status.CONVERGED: "the operating solution",
    Status.WRONG_SOLUTION: "a wrong solution",
    Status.UNDECIDED: "an unidentified solution",
}


def voltages(canvas: Canvas, records: list[Record]) -> None:
    canvas.description = (
        "Each line is the voltage magnitude at every bus, in a solution where a run ended. Runs "
        "that ended at the same solution share a line, and runs that did not converge have none."
    )
    several_methods = len(by_method(records)) > 1
    groups = grouped([record for record in records if record.curves.vm], "method")
    if several_methods and not canvas.asked_for:
        every_problem = len(groups)
        groups = {t: g for t, g in groups.items() if any(r.status in WARNING_MARKS for r in g)}
        if not groups:
            raise NothingToDrawError("no method ended at another solution than the operating one")
        if len(groups) < every_problem:
            canvas.note("Only the problems on which a run ended at another solution are drawn.")
    panels = {t: Panel(g, _lines(canvas, g, several_methods)) for t, g in groups.items()}
    for axes, _ in draw_panels(canvas, panels, "Bus, in file order", "Voltage (p.u.)"):
        axes.xaxis.set_major_locator(MaxNLocator(5, integer=True))
        axes.ticklabel_format(axis="y", useOffset=False)
    canvas.shown.update(by_method(canvas.covered))
    explain_warning_marks(canvas)
    endings = {title: _who_reached_what(group) for title, group in groups.items()}
    for ending in dict.fromkeys(filter(None, endings.values())):
        titles = [f"“{title}”" for title in endings if endings[title] == ending]
        where = f"In {listed(titles)}" if len(titles) < len(endings) else "Here"
        canvas.note(f"{where}, {ending}.")


def _who_reached_what(records: list[Record]) -> str:
    ends = by_key(records, lambda record: record.status)
    return "; ".join(
        f"{listed(by_method(ends[status]), most=20)} reached {words}"
        for status, words in _SOLUTION_WORDS.items()
        if status in ends
    )


def _lines(canvas: Canvas, records: list[Record], several_methods: bool) -> list[Line]:
    solutions, lines = _same_solutions(records), []
    for turn, runs in enumerate(solutions):
        record = runs[0]
        label, style = legend_label(record), canvas.styles[record.solver.method_label]
        marked = staggered(len(record.curves.vm), turn, len(solutions), markers=8)
        if record.status in WARNING_MARKS:
            label, mark = WARNING_MARKS[record.status]
            style = mark | _NOT_OPERATING
        elif record.status is Status.CONVERGED and several_methods:
            label, style, marked = "Operating solution", _OPERATING, range(0)
        shared = f", as for {listed(by_method(runs[1:]))}" if len(runs) > 1 else ""
        points = [
            Point(bus, vm, [record], words=f"Bus {bus} in file order: {vm:.4f} p.u.{shared}")
            for bus, vm in enumerate(record.curves.vm, 1)
        ]
        lines.append(Line(label, style, points, marked))
    return lines


def _same_solutions(records: list[Record]) -> list[list[Record]]:
    """Group the runs whose lines would coincide. Each approximation keeps its own line."""
    solutions: list[list[Record]] = []
    for record in sorted(records, key=lambda record: record.status is not Status.CONVERGED):
        for runs in solutions:
            gap = np.abs(np.subtract(record.curves.vm, runs[0].curves.vm)).max()
            if record.attempted and record.status is runs[0].status and gap <= _SAME_VOLTAGE_PU:
                runs.append(record)
                break
        else:
            solutions.append([record])
    return solutions
