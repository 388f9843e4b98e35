"""The counts of work, and the other figures that a solve reports."""

from collections.abc import Mapping
from contextvars import ContextVar
from dataclasses import dataclass, field, replace
from typing import NoReturn, TypeVar

import numpy as np

from pfbench.arrays import Phasors, Vector
from pfbench.equations.weights import WEIGHTS, Shares
from pfbench.errors import PluginMistakeError
from pfbench.linalg.matrix import BlockMatrix
from pfbench.linalg.solvers import LinearSolver

_Number = TypeVar("_Number", int, float)

METHODS_COUNTS = tuple(WEIGHTS)
"""The counts that any method has. Fallbacks are those of pfbench's own linear solver."""
_FACTORIZATION, _SOLVE = WEIGHTS["factorizations"], WEIGHTS["solves"]
_MISMATCH, _JACOBIAN = WEIGHTS["mismatch_evaluations"], WEIGHTS["jacobian_evaluations"]
_PRODUCT, _SWEEP = WEIGHTS["jacobian_products"], WEIGHTS["sweeps"]
_VECTOR = WEIGHTS["vector_operations"]
_LATER_COUNTS = ("sweeps", "vector_operations", "work")  # the first stored runs lack these


@dataclass(slots=True)
class Counts:
    """The work of a solve. None is unknown, as when another tool does not expose it."""

    factorizations: int | None = None
    solves: int | None = None
    mismatch_evaluations: int | None = None
    jacobian_evaluations: int | None = None
    fallbacks: int | None = None
    jacobian_products: int | None = None
    inner_iterations: int | None = None
    sweeps: int | None = None
    vector_operations: int | None = None
    work: float | None = None
    """All the operations, as a number of Newton steps. docs/counting.md defines it."""
    why_unknown: dict[str, str] = field(default_factory=dict)
    """The cause for each count that is unknown, unless it is simply not reported."""

    @classmethod
    def unknown(cls, reason: str) -> "Counts":
        """Return counts that are all unknown, for one reason."""
        return cls(why_unknown=dict.fromkeys((*METHODS_COUNTS, "fallbacks", "work"), reason))

    @classmethod
    def of_newton(cls, steps: int, runs: int) -> "Counts":
        """Return the counts of several `runs` of Newton's method, which took `steps` in all."""
        return cls(steps, steps, steps + runs, steps, 0, 0, 0, 0, 0, float(steps))

    @property
    def rounded_work(self) -> float | None:
        """`work` without the noise of its sums, so that equal counts give equal numbers."""
        return None if self.work is None else round(self.work, 4) + 0.0

    def doubt(self, reason: str, *names: str) -> None:
        """Make these counts unknown. One that has a reason already keeps it."""
        for name in names:
            setattr(self, name, None)
            self.why_unknown.setdefault(name, reason)

    def reason_unknown(self, name: str) -> str:
        """Return why a count is unknown, as a clause that can follow "because", or else ""."""
        if getattr(self, name) is not None:
            return ""
        if name in self.why_unknown:
            return self.why_unknown[name]
        if name in _LATER_COUNTS and self.work is None and "work" not in self.why_unknown:
            return "the run that measured it did not count that"
        return "the solver does not report it"

    def __add__(self, other: "Counts") -> "Counts":
        return Counts(
            total(self.factorizations, other.factorizations),
            total(self.solves, other.solves),
            total(self.mismatch_evaluations, other.mismatch_evaluations),
            total(self.jacobian_evaluations, other.jacobian_evaluations),
            total(self.fallbacks, other.fallbacks),
            total(self.jacobian_products, other.jacobian_products),
            total(self.inner_iterations, other.inner_iterations),
            total(self.sweeps, other.sweeps),
            total(self.vector_operations, other.vector_operations),
            total(self.work, other.work),
            other.why_unknown | self.why_unknown,
        )


@dataclass(slots=True)
class Tally:
    """The running counts of the work done through pfbench's own equations and linear solvers."""

    factorizations: int = 0
    solves: int = 0
    mismatch_evaluations: int = 0
    jacobian_evaluations: int = 0
    jacobian_products: int = 0
    sweeps: int = 0
    vector_operations: int = 0
    mismatches_used: int = 0
    """The evaluations that the method asked for. The rest served only the loop's test."""
    excess: float = 0.0
    """The work by which operations on other matrices exceed the same on J. It may be negative."""
    declared: dict[str, int] = field(default_factory=dict)
    """The sums of what the method has passed to `eq.count`, by the names of its arguments."""

    def __deepcopy__(self, memo: object) -> "Tally":
        """A copy of `eq`, of a Jacobian or of factors must go on adding to the same counts."""
        return self

    def __reduce__(self) -> NoReturn:
        raise PluginMistakeError("it pickled a part of eq, whose work could then not be counted")

    def declare(self, *numbers: int | None) -> None:
        """Check and add the arguments of `eq.count`, which are in the order of `METHODS_COUNTS`."""
        declared, said_nothing = self.declared, True
        for name, number in zip(METHODS_COUNTS, numbers, strict=True):
            if number is not None:
                if type(number) is not int or number < 0:
                    number = _whole(name, number)
                declared[name], said_nothing = declared.get(name, 0) + number, False
        if said_nothing:
            raise PluginMistakeError(
                "it called eq.count without saying what it did; write, for example, "
                "eq.count(factorizations=1, solves=1)"
            )

    def work(self) -> float:
        """Return the work so far, with that which was declared. A budget asks at every iterate."""
        work = (
            _FACTORIZATION * self.factorizations
            + _SOLVE * self.solves
            + _MISMATCH * self.mismatches_used
            + _JACOBIAN * self.jacobian_evaluations
            + _PRODUCT * self.jacobian_products
            + _SWEEP * self.sweeps
            + _VECTOR * self.vector_operations
            + self.excess
        )
        for name, number in self.declared.items():
            work += WEIGHTS[name] * number
        return work

    def counts(self, fallbacks: int) -> Counts:
        """Return the counts so far, with those that were declared."""
        counts = Counts(
            self.factorizations,
            self.solves,
            self.mismatch_evaluations,
            self.jacobian_evaluations,
            fallbacks,
            self.jacobian_products,
            0,
            self.sweeps,
            self.vector_operations,
            self.work(),
        )
        for name, number in self.declared.items():
            setattr(counts, name, getattr(counts, name) + number)
        return counts


def _whole(name: str, number: object) -> int:
    if isinstance(number, bool) or not isinstance(number, int | np.integer) or number < 0:
        raise PluginMistakeError(f"eq.count takes a whole number from 0 for {name}, not {number!r}")
    return int(number)


def weighed(numbers: Mapping[str, float]) -> float:
    """Return the work of these numbers of operations, given by the names of their counts."""
    return sum(WEIGHTS[name] * number for name, number in numbers.items())


class CountedFactors:
    """Factors whose making and solves are added to a tally, by the size of their matrix."""

    __slots__ = ("_factors", "_share", "_tally")

    def __init__(
        self, solver: LinearSolver, matrix: BlockMatrix, shares: Shares, tally: Tally
    ) -> None:
        tally.factorizations += 1  # also if it fails
        tally.excess += _FACTORIZATION * (shares.factorization - 1)
        self._factors, self._share, self._tally = solver.factorize(matrix), shares.solve, tally

    def solve(self, b: Vector) -> Vector:
        """Solve for a right-hand side, or for several as the columns of b."""
        x, tally = self._factors.solve(b), self._tally
        columns = 1 if x.ndim == 1 else x.shape[1]
        tally.solves += columns
        if self._share != 1:
            tally.excess += _SOLVE * (self._share - 1) * columns
        return x

    def negative_pivots(self) -> int:
        return self._factors.negative_pivots()


@dataclass(slots=True)
class NestedSolve:
    """A solve that a plug-in has asked for."""

    counts: Counts
    buses: int
    voltages: Phasors | None = None


NESTED = ContextVar[list[NestedSolve] | None]("nested_solves", default=None)
"""While a plug-in runs, the solves that it has asked for."""


def count_if_nested(counts: Counts, buses: int) -> None:
    """Charge a solve of a network of this size to the plug-in that called for it, if one did."""
    if (nested := NESTED.get()) is not None:
        nested.append(NestedSolve(counts, buses))


def is_nested() -> bool:
    """Return whether a plug-in that is being measured has called for this solve."""
    return NESTED.get() is not None


def note_nested_answer(voltages: Phasors) -> None:
    """Keep the answer of the solve that was last charged, which the plug-in may go on to change."""
    if nested := NESTED.get():
        nested[-1].voltages = voltages.copy()


@dataclass(slots=True)
class Findings:
    """Figures that only some methods and studies report. docs/results.md explains each."""

    own_test: float | None = None
    restarts: int | None = None
    served: float | None = None
    served_is_limit: bool | None = None
    outages: int | None = None
    overloading: int | None = None
    missed: int | None = None
    false_alarms: int | None = None
    voltage_error: float | None = None
    first_link_iterations: int | None = None

    def after(self, earlier: "Findings") -> "Findings":
        """Add up what is counted over the rounds. The other findings are those of this round."""
        sums = {
            name: before + (getattr(self, name) or 0)
            for name in ("restarts", "first_link_iterations")
            if (before := getattr(earlier, name)) is not None
        }
        return replace(self, **sums) if sums else self


def total(first: _Number | None, second: _Number | None) -> _Number | None:
    """Add two counts. The sum is unknown (None) if either of them is."""
    return None if first is None or second is None else first + second
