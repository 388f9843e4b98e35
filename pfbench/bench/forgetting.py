"""Finds out how long a plug-in's loaded code may live, if no solve is to profit from another.

The evidence is whether a used copy of the code gives the very bits that a new copy gives. What a
plug-in compiles, loads or chooses once leaves those alone, and a start or factors that it keeps do
not. No outcome of the trial is a fault: it decides only when the code is loaded again.
"""

from collections.abc import Callable
from dataclasses import replace
from enum import Enum, auto
from typing import NamedTuple

import numpy as np

from pfbench.driver.outcome import Outcome
from pfbench.driver.settings import Solver
from pfbench.spec.method_entry import MethodEntry


class Lifetime(Enum):
    """What one loaded copy of a plug-in's code serves."""

    RUN = auto()
    CELL = auto()
    """It has a random stream, or a cache that is keyed on the problem."""
    SOLVE = auto()
    """Its answer depends on the problems that it has solved before."""


class Observed(NamedTuple):
    """A solve, with its operations on matrices of the network's size, if it was watched."""

    outcome: Outcome
    effort: tuple[float, ...]
    """Its iterations, and then the number of each kind of operation."""

    def is_under(self, share: float, other: "Observed") -> bool:
        """Whether its iterations or its operations are at most this share of another's, or 1."""
        pairs = [(self.effort[part], other.effort[part]) for part in (slice(1), slice(1, None))]
        return any(own and sum(own) <= max(1, share * sum(of)) and sum(of) > 2 for own, of in pairs)


class Variant(NamedTuple):
    """The factors by which a problem's admittances and powers are scaled."""

    admittances: float = 1.0
    powers: float = 1.0


Trial = Callable[[Solver, Variant], Observed]
_ORIGINAL, _TWIN, _NEIGHBOUR = Variant(), Variant(1 - 1e-12, 1 - 1e-12), Variant(1.0, 1 - 1e-4)


def loaded_again(entry: MethodEntry) -> Solver:
    """Return the entry's solver with a new copy of each plug-in's code, and so of its state."""
    solver = replace(entry.solver, links=tuple(map(loaded_again, entry.links)))
    if not entry.plugin:
        return solver
    old, new = solver.method, entry.plugin.loaded_again()[entry.name]
    defaults = old.defaults
    own = {k: v for k, v in new.defaults.items() if solver.options[k] is defaults.get(k, ...)}
    method = replace(new, enforces_q_limits=old.enforces_q_limits)
    return replace(solver, method=method, options={**solver.options, **own})


def lifetime_of(entry: MethodEntry, solve: Trial) -> tuple[Lifetime, Observed, Observed]:
    """Try the entry's code, which has just solved the original problem, against new copies.

    Also return a solve by that code, and one by a new copy, which shows a memory outside the code.
    """
    used, again = solve(entry.solver, _TWIN), solve(entry.solver, _TWIN)
    copy = loaded_again(entry)
    if [m.function for m in copy.methods] == [m.function for m in entry.solver.methods]:
        return Lifetime.RUN, used, again  # it is imported by name, so there is only one copy
    new = solve(copy, _TWIN)
    if _alike(used, new) and _alike(used, again):
        return (Lifetime.RUN if used.effort == again.effort else Lifetime.CELL), used, new
    after_twin = solve(copy, _ORIGINAL)

    def is_the_same_after(earlier: Variant) -> bool:
        solve(other := loaded_again(entry), earlier)
        return _alike(after_twin, solve(other, _ORIGINAL))

    # A seeded random stream is not moved by which problem came before, and another never repeats.
    if is_the_same_after(_NEIGHBOUR) or not all(map(is_the_same_after, [_TWIN] * 2)):
        return Lifetime.CELL, used, new
    return Lifetime.SOLVE, used, new


def _alike(one: Observed, other: Observed) -> bool:
    a, b = one.outcome, other.outcome
    return (
        (a.status, a.iterations) == (b.status, b.iterations)
        and np.array_equal(a.voltages, b.voltages, equal_nan=True)
        and np.array_equal(a.history, b.history, equal_nan=True)
    )
