"""The elements of a case while it is being read."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

Place = int | str
"""A line of the file, or words for a place in it."""


@dataclass(kw_only=True)
class Bus:
    """A bus as a reader found it. Powers are in MW and MVAr."""

    type: float
    place: Place
    name: str = ""
    load: complex = 0
    """The whole load at 1 p.u. Of that, the next two are proportional to V and to its square."""
    current_load: complex = 0
    impedance_load: complex = 0
    shunt: complex = 0
    vm: float = 1
    va: float = 0
    base_kv: float = 0
    area: float = 1
    zone: float = 1
    vmax: float = math.inf
    vmin: float = 0


@dataclass(kw_only=True)
class Generator:
    bus: float
    place: Place
    power: complex
    vg: float
    qmax: float = math.inf
    qmin: float = -math.inf
    pmax: float = math.inf
    pmin: float = -math.inf
    mbase: float = 0
    status: float = 1
    regulates: float = 0
    """The number of another bus, if `vg` is the set-point of that bus."""
    share: float = 100
    """The part that its bus gives of the Q that holds the regulated bus, if several do."""


class Branch(NamedTuple):
    from_bus: float
    to_bus: float
    place: Place
    z: complex
    charging: float = 0
    tap: float = 0
    shift: float = 0
    ratings: Sequence[float] = (0, 0, 0)
    status: float = 1
    end_shunts: tuple[complex, complex] = (0, 0)
