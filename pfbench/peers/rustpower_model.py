"""A network as rustpower's `PowerGrid`, which has its DC start and Iwamoto's multiplier.

That class takes pandapower's elements. The model is the least that states the problem: branches
with only their series impedance and ratio, and one shunt, load and generator at a bus.
"""

from typing import Any

import numpy as np

from pfbench.arrays import Phasors
from pfbench.grid.case import PV, SLACK
from pfbench.grid.network import Network
from pfbench.grid.shifts import branch_shifts
from pfbench.peers.optional import require

_BASE_MVA, _BASE_KV = 1.0, 1.0  # so that MW and ohms are p.u.


def power_grid(network: Network, start: Phasors) -> Any:
    """Build the model, with its matrices. Of `start`, it holds only the slacks' angles."""
    tool, power, shunts = require("rustpower"), network.injection, _shunts(network)
    parts = tool.Network(sn_mva=_BASE_MVA)
    parts.bus = [tool.Bus(bus, vn_kv=_BASE_KV) for bus in range(len(network))]
    parts.line, parts.trafo = _branches(tool, network)
    parts.shunt = [
        tool.Shunt(bus, shunts[bus].real, -shunts[bus].imag, _BASE_KV)
        for bus in np.flatnonzero(shunts)
    ]
    parts.load = [
        tool.Load(bus, p_mw=-power[bus].real, q_mvar=-power[bus].imag)
        for bus in np.flatnonzero(power)
    ]
    parts.gen = [
        tool.Gen(bus, vm_pu=network.v_set[bus]) for bus in np.flatnonzero(network.types == PV)
    ]
    parts.ext_grid = [
        tool.ExtGrid(bus, network.v_set[bus], np.angle(start[bus], deg=True))
        for bus in np.flatnonzero(network.types == SLACK)
    ]
    grid = tool.PowerGrid()
    grid.load_network(parts)
    return grid


def _branches(tool: Any, network: Network) -> tuple[list[Any], list[Any]]:
    """Return the lines and the transformers."""
    own, table = network.branches, network.case.branches
    columns = table.r[own.rows], table.x[own.rows], np.abs(table.ratio[own.rows])
    rows = np.column_stack([*columns, np.rad2deg(branch_shifts(network))]).tolist()
    lines, transformers = [], []
    for start, end, (r, x, ratio, shift) in zip(own.start, own.end, rows, strict=True):
        if ratio == 1 and shift == 0:
            lines.append(tool.Line(start, end, r_ohm_per_km=r, x_ohm_per_km=x))
            continue
        sign = -1 if x < 0 else 1  # its X is a square root, but it multiplies Y by `parallel`
        transformers.append(
            tool.Transformer(
                *(start, end, _BASE_MVA, _BASE_KV, _BASE_KV),
                vk_percent=100 * abs(complex(r, x)),
                vkr_percent=100 * sign * r,
                parallel=sign,
                shift_degree=shift,
                **{"tap_side": "hv", "tap_neutral": 0, "tap_pos": 1},
                tap_step_percent=100 * (ratio - 1),
            )
        )
    return lines, transformers


def _shunts(network: Network) -> Phasors:
    """Return each bus's admittance to ground, with its branches' charging and end shunts."""
    own, table, shunts = network.branches, network.case.branches, network.bus_shunts.copy()
    half, ratio = 0.5j * table.b[own.rows], np.abs(table.ratio[own.rows])
    at_ends = np.column_stack([half / ratio**2, half])
    if table.end_shunts is not None:
        at_ends += table.end_shunts[own.rows]
    np.add.at(shunts, np.column_stack([own.start, own.end]), at_ends)
    return shunts
