"""The text of one table entry, from the record or the draws behind it."""

import math
from array import array
from collections import Counter

import numpy as np

from pfbench.bench.record import Record
from pfbench.report.statistics import wilson_interval

# What each quantity reads from a record, and what its caption calls it.
QUANTITIES = {
    "time_iterations": (("time_s", "iterations"), "Median time in ms (iterations)"),
    "time": (("time_s",), "Median time in ms"),
    "time_warm": (("time_warm_s",), "Median warm time in ms"),
    "memory": (("peak_mb",), "Peak memory in MB"),
    "distance": (("distance",), "Largest distance from the reference solution in p.u."),
    "iterations": (("iterations",), "Iterations"),
    "factorizations": (("factorizations",), "Factorisations"),
    "solves": (("solves",), "Linear solves"),
    "mismatch_evaluations": (("mismatch_evaluations",), "Mismatch evaluations"),
    "mismatch": (("mismatch",), "Final mismatch in p.u."),
    "angle_error_deg": (("angle_error_deg",), "Largest angle error in degrees"),
    "flow_error_mw": (("flow_error_mw",), "Largest flow error in MW"),
    "outages": (("outages",), "Outages solved"),
    "overloading": (("overloading",), "Outages with a new overload"),
    "missed": (("missed",), "Such outages missed"),
    "success": ((), "Share of draws that reach the right solution (95 % Wilson interval)"),
    "loading": (("loading",), "Loading level"),
    "buses": (("buses",), "Buses"),
    "branches": (("branches",), "Branches"),
    "generators": (("generators",), "Generators"),
    "load_mw": (("load_mw",), "Load in MW"),
    "load_mvar": (("load_mvar",), "Load in MVAr"),
    "unknowns": (("unknowns",), "Unknowns"),
}
# These describe the problem, so they are shown whether or not the method solved it.
OF_THE_CASE = {"buses", "branches", "generators", "load_mw", "load_mvar", "unknowns"}
_OF_THE_PROBLEM = OF_THE_CASE | {"loading"}

FAILURES = {
    "diverged": "diverge",
    "max_iterations": "fail",
    "singular": "fail",
    "timeout": "timeout",
    "error": "error",
    "no_data": "no data",
    "not_applicable": "n/a",
}

LOW, OTHER, UNCHECKED, LOOSE, APPROXIMATE, RESTARTED = "†", "‡", "§", "¶", "≈", "↺"
FOOTNOTES = {
    LOW: "Met the tolerance at a low-voltage solution, over 0.1 p.u. from the high-voltage one.",
    OTHER: "Met the tolerance over 0.1 p.u. from the high-voltage solution.",
    UNCHECKED: "Met the tolerance, but no exact solution was found to check it against.",
    LOOSE: "Stopped by its own test, with the mismatch still above the tolerance.",
    APPROXIMATE: "An approximation, not an AC solution.",
    RESTARTED: "Gave up the start that it was given for one of its own.",
}


class Entry:
    """Gathers the records of one place in a table: one, or all the draws of a perturbed start."""

    def __init__(self, quantity: str) -> None:
        self._quantity = quantity
        self._values = {column: array("d") for column in QUANTITIES[quantity][0]}
        self._statuses: Counter[str] = Counter()
        self._marks: set[str] = set()
        self.reasons: dict[str, str] = {}
        """For `error` and `n/a`, the first cause met."""
        self.repeats: set[int] = set()
        self.drawn = self.parallel = False
        self._restarted = 0
        self._served: float | None = None

    def add(self, record: Record) -> None:
        self._statuses[record.status] += 1
        self.parallel |= record.parallel
        self._restarted += record.status == "converged" and bool(record.restarts)
        self._served = record.served
        if record.served:
            self.reasons["limit"] = (
                "there is no solution, and this share of the cell's load can be served, with "
                "generation either held or scaled alike"
            )
        self.drawn = record.draw is not None
        if self._quantity in _OF_THE_PROBLEM:
            if (value := getattr(record, self._quantity)) is not None:
                self._values[self._quantity].append(value)
            return
        if record.status in ("error", "not_applicable"):
            self.reasons.setdefault(FAILURES[record.status], record.detail)
        # Among draws, only those that reach the right solution count as solved.
        if record.status in ("converged", "approximate") or (
            record.met_tolerance and not self.drawn
        ):
            self.repeats.add(record.repeats)
            self._marks.add(mark_of(record))
            self._marks.add(RESTARTED if record.restarts and not self.drawn else "")
            for column, values in self._values.items():
                if (value := getattr(record, column)) is not None:
                    values.append(value)

    @property
    def marks(self) -> list[str]:
        return [mark for mark in FOOTNOTES if mark in self._marks and self._values]

    def __str__(self) -> str:
        commonest = self._statuses.most_common(1)[0][0]
        if commonest in ("no_data", "not_applicable") and len(self._statuses) == 1:
            return FAILURES[commonest]
        if self._quantity in _OF_THE_PROBLEM:
            return _shown(self._quantity, self._values[self._quantity])
        if self._quantity == "success" and self._statuses["approximate"]:
            return "n/a"
        if self._quantity == "success":
            solved, total = self._statuses["converged"], self._statuses.total()
            low, high = wilson_interval(solved, total)
            unaided = f", {100 * (solved - self._restarted) / total:.3g} % without a restart"
            interval = f"({100 * low:.0f}–{100 * high:.0f})"
            return f"{100 * solved / total:.3g} % {interval}{unaided if self._restarted else ''}"
        share = ""
        if self.drawn and not self._statuses["approximate"]:
            restarted = f", {self._restarted} restarted" if self._restarted else ""
            share = f" [{self._statuses['converged']}/{self._statuses.total()}{restarted}]"
        if self._served and not self._marks:
            return f"limit {math.floor(1000 * self._served) / 10:.1f} %{share}"
        if not self._marks:
            return FAILURES.get(commonest, "fail") + share
        first, *rest = (_shown(column, values) for column, values in self._values.items())
        return (
            first
            + "".join(f" ({text})" for text in rest if text != "–")
            + "".join(self.marks)
            + share
        )


def mark_of(record: Record) -> str:
    if record.status == "approximate":
        return APPROXIMATE
    if record.vm_min is None or record.reference_vm_min is None:
        return UNCHECKED
    loose = (record.mismatch or 0) > record.tolerance
    if record.status == "converged":
        return LOOSE if loose else ""
    return LOW if not loose and record.vm_min < record.reference_vm_min - 0.01 else OTHER


def _shown(column: str, values: "array[float]") -> str:
    if not values:
        return "–"
    value = float(np.median(values))
    if column.startswith("time_"):
        return significant(1000 * value)
    if column == "peak_mb":
        return f"{value:.1f}"
    if "_error_" in column:
        return significant(value)
    return f"{value:.1e}" if column in ("mismatch", "distance") else f"{value:.8g}"


def significant(value: float, digits: int = 3) -> str:
    """Fixed notation with at least `digits` significant digits."""
    rounded = float(f"{value:.{digits}g}")
    decimals = digits - 1 - math.floor(math.log10(abs(rounded))) if rounded else 0
    return f"{value:.{max(0, decimals)}f}"
