"""A solve iteration by iteration, as named series of numbers."""

from collections import defaultdict

import numpy as np

from pfbench.equations.rectangular import RectangularEquations
from pfbench.equations.workspace import Trace, Workspace
from pfbench.grid.case import PQ, SLACK
from pfbench.grid.flows import bus_injections

TRACED_BUSES = 30  # larger cases keep only the maxima

Series = dict[str, list[float | None]]
"""Each has an entry for the start and for every iteration. docs/spec.md lists the names."""


def trace_series(trace: Trace) -> Series:
    """Mismatches are prescribed less computed, the sign that textbooks use."""
    series: Series = defaultdict(list)
    before = None
    for kind, network, v in trace:
        error = network.injection - bus_injections(network, v)
        dp = np.where(network.types == SLACK, 0, error.real)
        dq = np.where(network.types == PQ, error.imag, 0)
        if kind == "half":
            series["max_dq_half"][-1] = _plain(np.abs(dq).max())
            continue
        if kind == "start" and before is not None:  # a later Q-limit round
            continue
        values = {
            "max_dp": np.abs(dp).max(),
            "max_dq": np.abs(dq).max(),
            "max_dq_half": np.nan,
            "max_dva": np.nan if before is None else np.abs(np.angle(v / before)).max(),
            "max_dvm": np.nan if before is None else np.abs(np.abs(v) - np.abs(before)).max(),
        }
        if len(network) <= TRACED_BUSES:
            eq = RectangularEquations(network, v, Workspace(network))
            diagonal = eq.pattern.indices == np.repeat(range(len(v)), np.diff(eq.pattern.indptr))
            blocks = eq.jacobian(v.view(float)[eq.slots]).values[diagonal]
            columns = {"e": v.real, "f": v.imag, "vm": np.abs(v), "va": np.angle(v), "dp": dp}
            columns |= {"va_deg": np.angle(v, deg=True), "dq": dq}
            columns |= {"dp_df": blocks[:, 1], "dq_de": blocks[:, 2]}
            for name, column in columns.items():
                values |= {f"{name}_{bus}": x for bus, x in zip(network.ids, column, strict=True)}
        for name, value in values.items():
            series[name].append(_plain(value))
        before = v
    return dict(series)


def _plain(value: float) -> float | None:
    return float(value) if np.isfinite(value) else None
