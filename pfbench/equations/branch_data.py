"""A network's branch data as a method sees them, and the admittance matrix for other values."""

import copy
import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse

from pfbench.arrays import Integers, Phasors, Vector
from pfbench.equations.variation import checked_numbers
from pfbench.errors import PluginMistakeError
from pfbench.grid.admittance import InService
from pfbench.grid.case import Branches
from pfbench.grid.network import Network
from pfbench.linalg.compiled import compiled
from pfbench.linalg.matrix import reciprocal


@dataclass(frozen=True, eq=False)
class BranchData:
    """The branches in service, in the order of the case file, as read-only arrays in p.u.

    Each is a pi section behind an ideal transformer at its from end, as in MATPOWER.

    Attributes:
        from_bus: The index of the bus at each branch's from end, counted from 0.
        to_bus: The index of the bus at its to end.
        r: The series resistance.
        x: The series reactance.
        charging: The total charging susceptance, half of which is at each end.
        tap: The tap ratio, which is 1 for a line.
        shift: The phase shift, in degrees.
        end_shunts: A row for each branch, with the complex admittances to ground at its from and
            to buses. They are 0 unless the file's format has them, as PSS/E's does.
        row: Each branch's row in the case file, counted from 1, by which an outage names it.
    """

    from_bus: Integers
    to_bus: Integers
    r: Vector
    x: Vector
    charging: Vector
    tap: Vector
    shift: Vector
    end_shunts: Phasors
    row: Integers

    def __post_init__(self) -> None:
        for column in vars(self).values():
            column.setflags(write=False)

    def __len__(self) -> int:
        return len(self.r)


def branch_data(table: Branches, own: InService) -> BranchData:
    rows, shunts = own.rows, table.end_shunts
    r, x, b, tap, shift = table.r, table.x, table.b, table.ratio, table.shift
    if len(rows) < len(r):
        r, x, b, tap, shift = r[rows], x[rows], b[rows], tap[rows], shift[rows]
    ends = np.zeros((len(rows), 2), complex) if shunts is None else shunts[rows]
    return BranchData(own.start.copy(), own.end.copy(), r, x, b, tap, shift, ends, rows + 1)


class Assembler:
    """Holds a network's branch data and shunts, and assembles Y with any of them replaced."""

    def __init__(self, network: Network) -> None:
        own = self.branches = branch_data(network.case.branches, network.branches)
        self.shunts = network.bus_shunts
        self.shunts.flags.writeable = False
        self._ybus, self._entries = network.ybus, network.branches.entries
        self._usual = own.r, own.x, own.charging, own.tap, own.shift, own.end_shunts, self.shunts

    def ybus(self, **changed: Any) -> sparse.csr_array:
        """Assemble a new Y. `changed` has every argument of `Equations.ybus_with`, in order."""
        r, x, charging, tap, shift, ends, shunts = (
            usual if given is None else _in_place_of(usual, given, name)
            for usual, (name, given) in zip(self._usual, changed.items(), strict=True)
        )
        ybus = copy.copy(self._ybus)  # this skips the checks of SciPy's constructor
        ybus.indptr, ybus.indices = ybus.indptr.copy(), ybus.indices.copy()
        ybus.data = np.zeros(len(ybus.indices), complex)
        branch = _assemble(r, x, charging, tap, shift, ends, shunts, self._entries, ybus.data)
        if branch >= 0:
            raise PluginMistakeError(
                f"eq.ybus_with was given a tap or an impedance of 0 for the branch at index "
                f"{branch}, whose admittance would be infinite"
            )
        return ybus


def _in_place_of(usual: Any, given: Any, name: str) -> Any:
    """Return what was given as a read-only array like `usual`. One number stands for them all."""
    values = checked_numbers(given, usual.dtype, f"eq.ybus_with's {name}")
    if values.ndim == 0:
        values = np.full(usual.shape, values)
    elif values.shape != usual.shape:
        raise PluginMistakeError(
            f"eq.ybus_with's {name} must be one number or have the shape {usual.shape}, "
            f"not {values.shape}"
        )
    values.flags.writeable = False  # otherwise each mixture of arguments would be compiled anew
    return values


@compiled
def _assemble(
    r: Vector,
    x: Vector,
    charging: Vector,
    tap: Vector,
    shift: Vector,
    end_shunts: Phasors,
    shunts: Phasors,
    entries: Integers,
    values: Phasors,
) -> int:
    """Add the branches of `grid/admittance.py` and the shunts to `values`.

    Return the index of a branch whose admittance is infinite, or −1 if there is none.
    """
    for k in range(len(r)):
        if tap[k] == 0 or (r[k] == 0 and x[k] == 0):
            return k
        series, inverse_tap = reciprocal(complex(r[k], x[k])), 1 / tap[k]
        turn = complex(inverse_tap, 0.0)
        if shift[k] != 0:
            angle = math.radians(shift[k])
            turn = complex(inverse_tap * math.cos(angle), inverse_tap * math.sin(angle))
        own = series + complex(0.0, 0.5 * charging[k])
        values[entries[4 * k]] += own * inverse_tap**2 + end_shunts[k, 0]
        values[entries[4 * k + 1]] -= series * turn
        values[entries[4 * k + 2]] -= series * turn.conjugate()
        values[entries[4 * k + 3]] += own + end_shunts[k, 1]
    for i in range(len(shunts)):
        values[entries[4 * len(r) + i]] += shunts[i]
    return -1
