"""The named choices of initial voltages: stored, flat, flat-zero and dc."""

from typing import Literal

import numpy as np

from pfbench.arrays import Phasors
from pfbench.equations.linear import dc_angles
from pfbench.errors import InputError
from pfbench.grid.case import SLACK
from pfbench.grid.held_terms import dispatched
from pfbench.grid.islands import first_of_type
from pfbench.grid.network import Network
from pfbench.grid.starts import with_slack_angles
from pfbench.linalg.matrix import SingularMatrixError

StartName = Literal["stored", "flat", "flat-zero", "dc"]


class NoStartError(InputError):
    """This network has no start of that name."""


def named_start(network: Network, name: StartName) -> Phasors:
    vm, va = np.abs(network.stored), np.angle(network.stored)
    if name == "flat":
        slack = first_of_type(network.types, network.island, SLACK)
        vm, va = np.ones_like(vm), va[slack[network.island]]
    elif name == "flat-zero":
        vm, va = np.ones_like(vm), np.zeros_like(va)
    elif name == "dc":
        try:
            vm, va = np.ones_like(vm), dc_angles(dispatched(network))
        except SingularMatrixError:
            cause = "its reactances cancel, so the DC model is singular and gives no start"
            raise NoStartError(f"{network.case.source}: {cause}") from None
    return with_slack_angles(network, vm, va)
