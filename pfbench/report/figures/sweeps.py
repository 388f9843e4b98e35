"""Any quantity against something that was varied, and work against precision."""

import math
import re
import statistics
from collections.abc import Callable
from typing import Any

from matplotlib.axes import Axes
from matplotlib.ticker import LogLocator, MaxNLocator, NullFormatter, StrMethodFormatter

from pfbench.bench.record import SOLVED, Record
from pfbench.driver.outcome import Status
from pfbench.errors import unknown
from pfbench.report.figures.sheet import NothingToDrawError, Sheet, grouped
from pfbench.report.figures.style import by_method, plain
from pfbench.report.figures.varied import CONDITIONS, Varied, option
from pfbench.report.quantities import OF_THE_PROBLEM, QUANTITIES


def sweep(sheet: Sheet, records: list[Record]) -> None:
    y_label, measure = _measure(sheet, "iterations")
    varied = _varied(records)
    if (against := sheet.entry.get("against") or next(iter(varied), None)) not in varied:
        raise NothingToDrawError(
            unknown("varied setting", against, varied) if varied else "nothing is varied"
        )
    along = varied[against]
    if along.dimension in ("loading", "start") and not sheet.entry.get("asked"):
        raise NothingToDrawError("another kind of figure shows that")
    for axes, group in sheet.panels(along.panels(records), along.label, y_label):
        lines = _families(group, against) if along.dimension == "method" else by_method(group)
        for key, line in lines.items():
            draws: dict[tuple[str, ...], list[Record]] = {}
            for record in line:
                draws.setdefault(record.description.labels_apart_from(), []).append(record)
                sheet.shown.add(record.solver.method_label)
            points = [(along.value(runs[0]), measure(runs)) for runs in draws.values()]
            if any(isinstance(x, str) for x, _ in points):
                points = [(plain(str(x)), y) for x, y in points]
            else:
                points.sort()
            style = sheet.style(line[0].solver.method_label, key)
            axes.plot(*zip(*points, strict=True), **style)
        _choose_scales(axes)
    sheet.notes += _missing([record for record in records if along.value(record) is not None])


def precision(sheet: Sheet, records: list[Record]) -> None:
    y_label, measure = _measure(sheet, "time")
    sheet.notes += ["Each point is one tolerance.", *_missing(records)]
    records = [record for record in records if record.status is Status.CONVERGED]
    if len({record.problem.tolerance for record in records}) < 2:
        raise NothingToDrawError("it needs two tolerances or more")
    groups = grouped(records, "method", "tolerance")
    for axes, group in sheet.panels(groups, "Error in the voltages (p.u.)", y_label):
        for label, line in by_method(group).items():
            each = [
                [r for r in line if r.problem.tolerance == t]
                for t in sorted({r.problem.tolerance for r in line})
            ]
            errors = [
                max(1e-16, statistics.median(r.verdict.distance or 0 for r in runs))
                for runs in each
            ]
            axes.plot(errors, list(map(measure, each)), **sheet.style(label))
        _choose_scales(axes)
        axes.set_xscale("log")
        axes.xaxis.set_major_locator(LogLocator(numticks=5))
        axes.invert_xaxis()


def _missing(records: list[Record]) -> list[str]:
    failed = any(record.status not in SOLVED for record in records)
    return ["A run that failed or found a wrong solution gives no point."] * failed


def _measure(sheet: Sheet, usual: str) -> tuple[str, Callable[[list[Record]], float]]:
    """An axis label, and what gives one point from a cell or from its draws."""
    quantity = QUANTITIES[name := sheet.entry.get("show") or usual]
    if name == "success":
        return (
            "Success (%)",
            lambda runs: 100 * statistics.fmean(r.status is Status.CONVERGED for r in runs),
        )
    if name == "speedup":
        raise NothingToDrawError("a speed-up is for tables; show the time")
    read, scale = quantity.figures[0].read, 1000 if name.startswith("time") else 1

    def median(runs: list[Record]) -> float:
        counted = [r for r in runs if name in OF_THE_PROBLEM or r.status in SOLVED]
        values = [value for record in counted if (value := read(record)) is not None]
        return scale * statistics.median(values) if values else math.nan

    return quantity.caption.partition(" (")[0], median


def _varied(records: list[Record]) -> dict[str, Varied]:
    """Whatever has several values: first any option of a method, and then the conditions."""
    values: dict[tuple[str, str], set[str]] = {}
    for record in records:
        for key, value in record.solver.options.items():
            values.setdefault((record.solver.method, key), set()).add(repr(value))
    found = {key: option(key) for (_, key), taken in values.items() if len(taken) > 1}
    for name, condition in CONDITIONS.items():
        if len({*map(condition.value, records)} - {None}) > 1:
            found.setdefault(name, condition)
    return found


def _families(records: list[Record], option: str) -> dict[str, list[Record]]:
    """The methods that differ in that option alone, under a label that leaves it out."""
    families: dict[str, list[Record]] = {}
    for record in records:
        solver = record.solver
        rest = solver.method, solver.file, {**solver.options, option: None}
        families.setdefault(repr(rest), []).append(record)
    labelled: dict[str, list[Record]] = {}
    for family in families.values():
        label = re.sub(rf"\b{re.escape(option)}=[^,)]*(, )?", "", family[0].solver.method_label)
        label = label.replace(", )", ")").removesuffix(" ()")
        labelled[family[0].solver.method_label if label in labelled else label] = family
    return labelled


def _choose_scales(axes: Axes) -> None:
    """Logarithmic where the values span over a factor of 30."""
    for axis, scale, side in (axes.xaxis, axes.set_xscale, 0), (axes.yaxis, axes.set_yscale, 1):
        series: list[Any] = [line.get_data()[side] for line in axes.lines]
        values = [v for data in series for v in data if v == v]
        if not values or any(isinstance(value, str) for value in values):
            continue
        if min(values) > 0 and max(values) > 30 * min(values):
            scale("log")
            axis.set_minor_formatter(NullFormatter())
            if 1e-3 < min(values) < max(values) < 1e5:
                axis.set_major_formatter(StrMethodFormatter("{x:g}"))
        else:
            axis.set_major_locator(MaxNLocator(5, integer=all(v == int(v) for v in values)))
