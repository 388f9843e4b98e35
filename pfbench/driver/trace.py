"""A solve iteration by iteration, as named series of numbers."""

import numpy as np

from pfbench.arrays import Phasors
from pfbench.equations.rectangular import RectangularEquations
from pfbench.equations.workspace import Trace, Workspace
from pfbench.grid.case import PQ, SLACK
from pfbench.grid.flows import bus_injections
from pfbench.grid.network import Network

TRACED_BUSES = 30  # larger cases keep only the maxima

Series = dict[str, list[float | None]]
"""Named series with an entry for the start and each iteration. docs/spec.md lists the names."""


def trace_series(trace: Trace) -> Series:
    """Turn the recorded voltages into series of mismatches, steps and bus values.

    A half step's values get the suffix `_half`, in the row of its iteration. The method's own
    figures get the prefix `own_`.
    """
    rows: list[dict[str, float]] = []
    half: dict[str, float] = {}
    own: dict[str, float] = {}
    before = None
    for kind, network, v in trace:
        if kind == "own":
            own |= {f"own_{name}": float(value) for name, value in v.items()}
            continue
        if kind == "half":
            half = {f"{name}_half": value for name, value in _values(network, v).items()}
        elif before is None:
            rows.append(_values(network, v) | {"max_dva": np.nan, "max_dvm": np.nan})
        elif kind == "iterate":
            turn, rise = np.angle(v / before), np.abs(v) - np.abs(before)
            moves = {"max_dva": np.abs(turn).max(), "max_dvm": np.abs(rise).max()}
            rows.append(_values(network, v) | moves | half | own)
            own = {}
        before = before if kind == "half" else v
    names = dict.fromkeys(name for row in rows for name in row)
    return {name: [_plain(row.get(name, np.nan)) for row in rows] for name in names}


def _values(network: Network, v: Phasors) -> dict[str, float]:
    """Return one row of the trace. Its mismatches are prescribed less computed, as in textbooks."""
    error = network.injection - bus_injections(network, v)
    dp = np.where(network.types == SLACK, 0, error.real)
    dq = np.where(network.types == PQ, error.imag, 0)
    values = {"max_dp": np.abs(dp).max(), "max_dq": np.abs(dq).max()}
    if len(network) <= TRACED_BUSES:
        eq = RectangularEquations(network, v, Workspace(network))
        blocks = eq.jacobian(v.view(float)[eq.slots]).values[eq.pattern.diagonal]
        columns = {"e": v.real, "f": v.imag, "vm": np.abs(v), "va": np.angle(v), "dp": dp, "dq": dq}
        columns |= {"va_deg": np.angle(v, deg=True), "dp_df": blocks[:, 1], "dq_de": blocks[:, 2]}
        for name, column in columns.items():
            values |= {f"{name}_{bus}": x for bus, x in zip(network.ids, column, strict=True)}
    return values


def _plain(value: float) -> float | None:
    return float(value) if np.isfinite(value) else None
