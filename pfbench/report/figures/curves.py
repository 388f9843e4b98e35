"""Figures with a panel per problem and a line per method."""

import math
from collections import Counter

import numpy as np
from matplotlib.ticker import MaxNLocator, NullFormatter, NullLocator, StrMethodFormatter

from pfbench.bench.record import Record
from pfbench.driver.outcome import Status
from pfbench.report.figures.sheet import NothingToDrawError, Sheet, grouped
from pfbench.report.figures.style import by_method
from pfbench.report.figures.varied import CONDITIONS
from pfbench.report.statistics import wilson_interval


def convergence(sheet: Sheet, records: list[Record]) -> None:
    records = [
        record for record in records if record.curves.history and not record.problem.further_draw
    ]
    groups = grouped(records, "method")
    for axes, group in sheet.panels(groups, "Iteration", "Largest mismatch (p.u.)"):
        # A run that wanders on would squeeze the others into a corner.
        solved = [len(record.curves.history) for record in group if record.met_tolerance]
        shown = max(30, round(1.2 * max(solved, default=0)))
        stretched = bool(solved) and max(solved) > max(100, 20 * min(solved))
        for record in group:
            values = [
                math.nan if g is None else max(g, 1e-16) for g in record.curves.history[:shown]
            ]
            marks = None if len(values) <= 30 else 0.12
            axes.plot(values, markevery=marks, **sheet.style(record.solver.method_label))
            if record.status is Status.WRONG_SOLUTION:
                axes.plot(len(values) - 1, values[-1], "kx", markersize=8)
        axes.axhline(group[0].problem.tolerance, color="#777777", linewidth=0.6)
        axes.set_yscale("log")
        if stretched:
            axes.set_xscale("symlog", linthresh=1, linscale=0.3)
            axes.xaxis.set_major_formatter(StrMethodFormatter("{x:g}"))
            axes.set_xlim(0, 1.5 * shown)
        else:
            axes.xaxis.set_major_locator(MaxNLocator(6, integer=True))
    sheet.notes.append("The grey line is the tolerance.")
    sheet.notes += ["× is a wrong solution."] * any(
        r.status is Status.WRONG_SOLUTION for r in records
    )


def voltages(sheet: Sheet, records: list[Record]) -> None:
    records = [record for record in records if record.curves.vm]
    groups = grouped(records, "method")
    for axes, group in sheet.panels(groups, "Bus, in file order", "Voltage magnitude (p.u.)"):
        for k, record in enumerate(group):
            # Where methods agree their lines coincide, so their markers take turns.
            every = max(1, len(record.curves.vm) // (8 * len(group)))
            marks = (k * every % len(record.curves.vm), every * len(group))
            buses = range(1, len(record.curves.vm) + 1)
            axes.plot(
                buses, record.curves.vm, markevery=marks, **sheet.style(record.solver.method_label)
            )
        axes.xaxis.set_major_locator(MaxNLocator(6, integer=True))
    sheet.notes.append("Only runs that met the tolerance are drawn.")


def loading(sheet: Sheet, records: list[Record]) -> None:
    records = [
        record
        for record in records
        if record.facts.loading is not None and not record.problem.further_draw
    ]
    counted = {
        r.solver.method_label
        for r in records
        if r.work.iterations and r.status is not Status.APPROXIMATE
    }
    records = [record for record in records if record.solver.method_label in counted]
    groups = CONDITIONS["loading"].panels(records)
    groups = {title: g for title, g in groups.items() if len({r.facts.loading for r in g}) > 1}
    empty = [
        title for title, g in groups.items() if all(r.status is not Status.CONVERGED for r in g)
    ]
    groups = {title: group for title, group in groups.items() if title not in empty}
    for axes, group in sheet.panels(groups, "Loading level", "Iterations"):
        levels = sorted({record.facts.loading or 0 for record in group})
        for label, line in by_method(group).items():
            counts = {
                r.facts.loading: r.work.iterations for r in line if r.status is Status.CONVERGED
            }
            axes.plot(
                levels,
                np.array([counts.get(level) for level in levels], float),
                **sheet.style(label),
            )
        margin = 0.05 * (levels[-1] - levels[0])
        axes.set_xlim(levels[0] - margin, levels[-1] + margin)
        axes.set_ylim(0, 1.1 * max(axes.get_ylim()[1], 1))
        axes.xaxis.set_major_locator(MaxNLocator(4))
        axes.yaxis.set_major_locator(MaxNLocator(6, integer=True))
        axes.ticklabel_format(useOffset=False)
    sheet.notes.append("A point is missing where a run failed or found a wrong solution.")
    sheet.notes += [f"No method succeeds on: {'; '.join(empty)}."] * bool(empty)


def success(sheet: Sheet, records: list[Record]) -> None:
    records = [r for r in records if r.problem.sampled and r.problem.start.perturbed]
    records = [record for record in records if record.attempted]
    if len(set(map(_sigma, records))) < 2:
        raise NothingToDrawError("it needs perturbed starts at two sigmas or more")
    groups = CONDITIONS["sigma"].panels(records)
    for axes, group in sheet.panels(groups, "σ of the start (rad, p.u.)", "Success (%)"):
        for label, line in by_method(group).items():
            trials = Counter(_sigma(record) for record in line)
            solved = Counter(_sigma(record) for record in line if record.status is Status.CONVERGED)
            sigmas = sorted(trials)
            bounds = [wilson_interval(solved[sigma], trials[sigma]) for sigma in sigmas]
            low, high = ([100 * bound[side] for bound in bounds] for side in (0, 1))
            axes.vlines(sigmas, low, high, sheet.style(label)["color"], alpha=0.45, linewidth=0.8)
            axes.plot(sigmas, [100 * solved[s] / trials[s] for s in sigmas], **sheet.style(label))
            if any(record.findings.restarts for record in line):
                own = Counter(
                    _sigma(r)
                    for r in line
                    if r.status is Status.CONVERGED and not r.findings.restarts
                )
                unaided = sheet.style(label, f"{label}, without a restart", alpha=0.5, marker="+")
                axes.plot(sigmas, [100 * own[s] / trials[s] for s in sigmas], **unaided)
        axes.set(xscale="log", ylim=(-4, 104))
        ticks = sorted({_sigma(record) for record in group})
        kept = [
            t
            for t, following in zip(ticks, [*ticks[1:], math.inf], strict=True)
            if following > 1.45 * t
        ]
        axes.set_xticks(kept, [f"{tick:g}" for tick in kept])
        axes.xaxis.set_minor_locator(NullLocator())
    sheet.notes.append("Bars are 95 % Wilson intervals.")


def _sigma(record: Record) -> float:
    return record.description.columns["sigma"]


def scaling(sheet: Sheet, records: list[Record]) -> None:
    records = [
        r
        for r in records
        if r.status is Status.CONVERGED and r.cost.time_s and not r.problem.further_draw
    ]
    if len({record.facts.buses for record in records}) < 3:
        raise NothingToDrawError("it needs solved cases of three sizes or more")
    for axes, group in sheet.panels(grouped(records, "method", "case"), "Buses", "Time (ms)"):
        for label, line in by_method(group).items():
            points = sorted(
                (record.facts.buses or 0, 1000 * (record.cost.time_s or 0)) for record in line
            )
            axes.loglog(*zip(*points, strict=True), **sheet.style(label))
        for axis in axes.xaxis, axes.yaxis:
            axis.set_major_formatter(StrMethodFormatter("{x:,g}"))
            axis.set_minor_formatter(NullFormatter())
