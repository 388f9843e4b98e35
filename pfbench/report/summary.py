"""A table with one row for each method, over the problems that all of them attempted."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from pfbench.bench.spread import Estimate
from pfbench.driver.outcome import Status
from pfbench.report.dimensions import base_label
from pfbench.report.legend import own_note
from pfbench.report.quantities import interval_of
from pfbench.report.statistics import percentages
from pfbench.report.table import Table
from pfbench.report.tally import Tally


def summary_table(
    tally: Tally, names: Mapping[str, str], name: str, title: str, layout: Mapping[str, Any]
) -> Table:
    """`names` gives each method's name by its label, since the table's `base` may be either."""
    methods, common = tally.comparable(tally.methods)
    counted = tally.counted(methods, common)
    problems = int(counted.sum())
    base = base_label({m: names[m] for m in methods}, layout.get("base")) or next(iter(methods), "")
    undecided = any((tally.having(m, Status.UNDECIDED) & counted).any() for m in methods)
    header = ["Method", "Problems", "Solved", "Without a restart", "Wrong"]
    header += [*["Undecided"] * undecided, f"Time over {base}'s"]
    rows, intervals = [], []
    for method in methods:
        masks = [tally.ended(method, "solved"), tally.unaided(method)]
        masks += [tally.having(method, Status.WRONG_SOLUTION)]
        masks += [tally.having(method, Status.UNDECIDED)] * undecided
        counts = (int((mask & counted).sum()) for mask in masks)
        shares = [f"{k} ({percentages(k / max(1, problems))[0]} %)" for k in counts]
        own, theirs = tally.times(method), tally.times(base)
        timed = np.flatnonzero(counted & ~np.isnan(own[:, 0] + theirs[:, 0]))
        ratios = [Estimate(*own[k]).over(Estimate(*theirs[k])) for k in timed]
        mean = Estimate.geometric_mean(ratios).with_process_effect() if ratios else None
        ratio = f"{mean.value:.2f} (of {len(ratios)})" if mean else "–"
        rows.append([method, str(problems), *shares, ratio])
        intervals.append(interval_of(mean) if mean and method != base else "")
    if any(intervals):
        header.append("95 % interval")
        rows = [[*row, interval or "–"] for row, interval in zip(rows, intervals, strict=True)]
    ratio = "ratio of mean times" if layout.get("average") == "mean" else "time ratio"
    notes = [f"The {ratio} is a geometric mean over the problems that both methods solved."]
    notes += tally.omissions(methods, common)
    if absent := [method for method in tally.methods if method not in methods]:
        notes.append(f"Left out, as having no AC result on these problems: {', '.join(absent)}.")
    return Table(name, title, header, rows, [*notes, *own_note(layout)])
