"""Remote voltage control, which the model lacks: each generator holds its own bus instead."""

import numpy as np

from pfbench.arrays import Phasors
from pfbench.errors import InputError
from pfbench.grid.case import SLACK, Case
from pfbench.grid.flows import bus_injections
from pfbench.grid.network import Network, build_network

FIELD = "remote_setpoints"
"""The field of a case that lists each remote control: generator's bus, remote bus, set-point."""
_NEGLIGIBLE = 1e-3


def holds_a_solution(case: Case) -> bool:
    """Return whether the stored voltages, though rounded, give most of the active injections."""
    try:
        network = build_network(case)
    except InputError:
        return False
    wanted = network.injection.real
    stiff = np.abs(network.ybus.diagonal()) > 1e4  # there, rounding hides the flow
    given = (network.types != SLACK) & (wanted != 0) & ~stiff
    with np.errstate(all="ignore"):
        errors = bus_injections(network, network.stored).real[given] / wanted[given] - 1
    return bool(not given.any() or np.median(np.abs(errors)) < 0.1)


def remote_set_points(case: Case) -> list[list[float]]:
    table = case.other_fields.get(FIELD)
    usable = isinstance(table, np.ndarray) and table.ndim == 2 and table.shape[1] == 3
    return np.asarray(table).tolist() if usable else []


def missed_set_points(network: Network, v: Phasors) -> list[str]:
    """Return a warning if these voltages leave a remotely regulated bus off its set-point."""
    if not (table := remote_set_points(network.case)):
        return []
    vm = dict(zip(network.ids.tolist(), np.abs(v).tolist(), strict=True))
    errors = {bus: vm[bus] - wanted for _, bus, wanted in table if bus in vm}
    if not (missed := [bus for bus, error in errors.items() if abs(error) > _NEGLIGIBLE]):
        return []
    bus = max(missed, key=lambda bus: abs(errors[bus]))
    others = f", and {len(missed) - 1} more such buses miss theirs" if len(missed) > 1 else ""
    return [
        f"warning: remote voltage control is not modelled; bus {bus:.0f} is at {vm[bus]:.4f} p.u., "
        f"{errors[bus]:+.4f} from its set-point{others}"
    ]
