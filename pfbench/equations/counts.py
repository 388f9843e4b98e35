"""The counts of work, and the other figures that a solve reports."""

from collections.abc import Mapping
from dataclasses import dataclass, fields, replace
from typing import TypeVar

import numpy as np

from pfbench.errors import PluginMistakeError

_Number = TypeVar("_Number", int, float)


@dataclass(slots=True)
class Tally:
    """The running counts of the work done through pfbench's own equations and linear solvers."""

    factorizations: int = 0
    solves: int = 0
    mismatch_evaluations: int = 0
    jacobian_evaluations: int = 0
    jacobian_products: int = 0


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

    def with_zeros_unknown(self) -> "Counts":
        """Return the counts with 0 as unknown, for a method that may have worked outside `eq`."""
        return replace(
            self,
            factorizations=self.factorizations or None,
            solves=self.solves or None,
            jacobian_evaluations=self.jacobian_evaluations or None,
            jacobian_products=self.jacobian_products or None,
            inner_iterations=self.inner_iterations or None,
        )

    def with_declared(self, declared: Mapping[str, int]) -> "Counts":
        """Return these counts plus the work that a method says it did outside `eq`.

        Factors are made in order to solve with them, so a method that declares factorisations but
        says nothing of solves leaves the number of its solves unknown. In the same way, a
        method that declares Jacobians of its own may have multiplied by them.
        """
        sums = {kind: (getattr(self, kind) or 0) + number for kind, number in declared.items()}
        counts = replace(self, **sums)
        if declared.get("factorizations") and "solves" not in declared:
            counts.solves = None
        if declared.get("jacobian_evaluations") and "jacobian_products" not in declared:
            counts.jacobian_products = None
        return counts

    def __add__(self, other: "Counts") -> "Counts":
        return Counts(
            total(self.factorizations, other.factorizations),
            total(self.solves, other.solves),
            total(self.mismatch_evaluations, other.mismatch_evaluations),
            total(self.jacobian_evaluations, other.jacobian_evaluations),
            total(self.fallbacks, other.fallbacks),
            total(self.jacobian_products, other.jacobian_products),
            total(self.inner_iterations, other.inner_iterations),
        )


METHODS_COUNTS = tuple(field.name for field in fields(Counts) if field.name != "fallbacks")
"""The counts that any method has. Fallbacks are those of pfbench's own linear solver."""


def declare_work(declared: dict[str, int], **given: int | None) -> None:
    """Check the arguments of `eq.count`, and add those that are not None to `declared`."""
    numbers = {kind: number for kind, number in given.items() if number is not None}
    if not numbers:
        raise PluginMistakeError(
            "it called eq.count without saying what it did; write, for example, "
            "eq.count(factorizations=1, solves=1)"
        )
    for kind, number in numbers.items():
        if isinstance(number, bool) or not isinstance(number, int | np.integer) or number < 0:
            raise PluginMistakeError(
                f"eq.count takes a whole number from 0 for {kind}, not {number!r}"
            )
    for kind, number in numbers.items():
        declared[kind] = declared.get(kind, 0) + int(number)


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

    def after(self, earlier: "Findings") -> "Findings":
        """Add the restarts of an earlier round. The other findings are those of this round."""
        if earlier.restarts is None:
            return self
        return replace(self, restarts=earlier.restarts + (self.restarts or 0))


def total(first: _Number | None, second: _Number | None) -> _Number | None:
    """Add two counts. The sum is unknown (None) if either of them is."""
    return None if first is None or second is None else first + second
