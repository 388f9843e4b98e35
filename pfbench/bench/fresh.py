"""Keeps a plug-in from looking fast by remembering an earlier solve.

Each timed repeat gets a problem that differs in its last bits, which defeats any cache that is
keyed on the problem. A memory that ignores such a change is defeated by loading the code again.
"""

import copy
import os
from collections.abc import Callable, Hashable
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import count

from pfbench.arrays import Phasors
from pfbench.bench.cells import Cell
from pfbench.bench.forgetting import Lifetime, Observed, Variant, lifetime_of, loaded_again
from pfbench.catalogue.matlab_file import MatlabFile
from pfbench.driver.import_scope import switch_to
from pfbench.driver.outcome import Outcome, Status
from pfbench.driver.outside_work import watching_outside_work
from pfbench.driver.settings import Solver
from pfbench.driver.solve import solve_network
from pfbench.equations.workspace import Workspace
from pfbench.errors import InputError
from pfbench.grid.case import bare_copy
from pfbench.grid.network import Network

_FACTORS = 4096  # each is within 1e-12 of 1
_DRAWS = count(os.getpid() * 101)  # another process begins elsewhere, in case the cache is a file
RELOADED = "its answers depend on earlier calls, so its code was loaded again for each solve"


@dataclass
class _Known:
    """What the trials in this process have shown of one method with its settings."""

    lifetime: Lifetime = Lifetime.RUN
    tried: set[Hashable] = field(default_factory=set)


_KNOWN: dict[Hashable, _Known] = {}


@dataclass(frozen=True)
class _CellWithOwnCode(Cell):
    own: Solver

    @property
    def solver(self) -> Solver:
        return self.own


def is_plugin(cell: Cell) -> bool:
    return cell.solver.from_outside or bool(cell.description.solver.file)


def next_factor() -> float:
    """Return a number that differs from 1, and from those before, only in its last bits."""
    return 1 + (1 + next(_DRAWS) % _FACTORS) * 2.0**-52


def observed(solve: Callable[[], Outcome]) -> Observed:
    with watching_outside_work() as effort:
        outcome = solve()
    amounts = outcome.iterations or 0, effort.factorizations, effort.solves, effort.products
    return Observed(outcome, amounts)


class FreshSolve:
    """The solve of one cell, on a problem that `renew` changes in its last bits."""

    def __init__(self, cell: Cell, network: Network, start: Phasors) -> None:
        self._cell, self._start = cell, start
        self._original = self._network = network
        self.renews = is_plugin(cell)
        """False for pfbench's own methods, and for one whose course depends on rounding."""
        self._solver, self._is_used = cell.solver, False
        key = (
            tuple(m.function for m in cell.solver.methods),
            cell.description.solver.method_settings,
        )
        self._known = _KNOWN.setdefault(key, _Known())
        self.lifetime = Lifetime.RUN
        self._adopt_lifetime()

    def __call__(self, workspace: Workspace | None = None) -> Outcome:
        self._forget()
        self._is_used = True
        return self._solve(self._solver, self._network, workspace)

    def renew(self) -> None:
        """Scale admittances and powers alike, which changes neither the solution nor a step."""
        self._network = self._original
        if self.renews:
            factor = next_factor()
            self._network = self._varied(Variant(factor, factor))
        self._forget()

    def stop_renewing(self) -> None:
        self.renews, self._network = False, self._original

    def cell_with_its_code(self) -> Cell:
        """Return the cell for a batch, with a new copy of the code unless all may share one."""
        if self.lifetime is Lifetime.RUN:
            return self._cell
        self._load()
        return _CellWithOwnCode(**vars(self._cell), own=self._solver)

    def try_for_memory(self, first: Outcome | None, starting: Callable[[], None]) -> bool:
        """Settle the code's lifetime, and return whether that took solves, which outdate `first`.

        A method is tried once for each case and each way in which its first solves end, since it
        may keep something only after a success, or only once it has iterated. `starting` is called
        before each solve.
        """
        cell, known = self._cell, self._known
        occasion = cell.problem.case_label, first and (first.status, first.iterations == 0)
        if (
            self.lifetime is not Lifetime.RUN
            or occasion in known.tried
            or (first and first.status in (Status.TIMEOUT, Status.NOT_APPLICABLE))
            or not any(not isinstance(p, MatlabFile) or p.has_state for p in cell.method.plugins)
        ):
            return False

        def trial(solver: Solver, variant: Variant) -> Observed:
            starting()
            return observed(lambda: self._solve(solver, self._varied(variant)))

        known.tried.add(occasion)
        if first is None:
            trial(self._solver, Variant())
        with suppress(InputError):  # some extension modules cannot be loaded twice
            known.lifetime = lifetime_of(cell.method, trial)
        self._adopt_lifetime()
        return True

    def check_renewing(self, first: Outcome, solve: Callable[[], Outcome]) -> None:
        """Keep to the original problem if `solve`, which calls this object, feels its last bits."""
        if self.renews:
            self.renew()
            outcome = solve()
            steps_differ = (
                self.lifetime is not Lifetime.CELL and outcome.iterations != first.iterations
            )
            if outcome.status is not first.status or steps_differ:
                self.stop_renewing()

    def _solve(
        self, solver: Solver, network: Network, workspace: Workspace | None = None
    ) -> Outcome:
        cell = self._cell
        given = self._start, solver, cell.limits, cell.problem.q_limits.rule, workspace
        return solve_network(network, *given)

    def _varied(self, variant: Variant) -> Network:
        network, ybus = self._original, copy.copy(self._original.ybus)
        ybus.data = variant.admittances * ybus.data
        load, generation = variant.powers * network.load, variant.powers * network.generation
        varied = bare_copy(network, ybus=ybus, load=load, generation=generation)
        _ = varied.without_answer  # made now, so that no timed solve pays for it
        return varied

    def _adopt_lifetime(self) -> None:
        self.lifetime = self._known.lifetime
        if self.lifetime is not Lifetime.RUN:
            self._load()

    def _forget(self) -> None:
        if self._is_used and self.lifetime is Lifetime.SOLVE:
            self._load()

    def _load(self) -> None:
        self._solver, self._is_used = loaded_again(self._cell.method), False
        if imports := self._solver.methods[0].imports:
            switch_to(imports)
