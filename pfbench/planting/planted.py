"""What planting gives: a case that does not hold its answer, and beside it that answer."""

from typing import NamedTuple

from pfbench.arrays import Integers, Phasors
from pfbench.grid.case import Case


class Planted(NamedTuple):
    case: Case
    v: Phasors
    at_limit: Integers
    """For each bus, +1 or −1 if v has its generator at that Q limit, or else 0."""
