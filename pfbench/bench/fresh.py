"""Keeps a plug-in from looking fast by remembering an earlier solve.

Each timed repeat gets a problem that differs in its last bits, which defeats any cache that is
keyed on the problem. A memory that ignores such a change is defeated by loading the code again.
One that outlives even that, as in a file, shows when a later solve does far less than the first.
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
RECALLED = "it did far less when it was solved again, so its time is that of its first solve"


@dataclass
class _Known:
    """What the trials in this process have shown of one method with its settings."""

    lifetime: Lifetime = Lifetime.RUN
    tried: set[Hashable] = field(default_factory=set)
    has_run: bool = False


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


def _did_the_same(one: Observed, other: Observed) -> bool:
    """Return whether neither solve has any work that the other lacks, such as a one-off set-up."""
    return (one.effort, one.outcome.counts) == (other.effort, other.outcome.counts)


class FreshSolve:
    """The solve of one cell, on a problem that `renew` changes in its last bits."""

    def __init__(self, cell: Cell, network: Network, start: Phasors) -> None:
        self._cell, self._start = cell, start
        self._original = self._network = network
        self.limits = cell.limits
        self.recalls = False
        """True once a solve has been seen to profit from an earlier one, whatever was done."""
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
        self._is_used = self._known.has_run = True
        return self._solve(self._solver, self._network, workspace)

    @property
    def has_run(self) -> bool:
        """Whether the method has solved anything in this process."""
        return self._known.has_run

    def renew(self) -> None:
        """Scale admittances and powers alike, which changes neither the solution nor a step."""
        self._network = self._original
        if self.renews:
            factor = next_factor()
            self._network = self._varied(Variant(factor, factor))
        self._forget()

    def restore(self) -> None:
        self._network = self._original

    def stop_renewing(self) -> None:
        self.renews, self._network = False, self._original

    def has_recalled(self, first: Observed, later: Observed, share: float | None = None) -> bool:
        """Note whether a plug-in's later solve did so much less that it must have had a memory."""
        found = is_plugin(self._cell) and later.is_under(
            self._share if share is None else share, first
        )
        self.recalls |= found
        return found

    def note_iterations(self, first: Observed, timed: list[int | None]) -> None:
        """Do the same for timed solves, of which only the iterations are seen."""
        self.has_recalled(first, Observed(first.outcome, (min(n or 0 for n in timed),)))

    @property
    def _share(self) -> float:
        """What a repeat may save before it is suspect. A random method's may save nearly all."""
        return 0.0 if self.lifetime is Lifetime.CELL else 0.5

    def cell_with_its_code(self) -> Cell:
        """Return the cell for a batch, with a new copy of the code unless all may share one."""
        if self.lifetime is Lifetime.RUN:
            return self._cell
        self._load()
        return _CellWithOwnCode(**vars(self._cell), own=self._solver)

    def try_for_memory(self, seen: Observed | None, starting: Callable[[], None]) -> bool:
        """Settle the code's lifetime, and return whether the first solve, `seen`, is outdated.

        A method is tried once for each case and each way in which its first solves end, since it
        may keep something only after a success, or only once it has iterated. `starting` is called
        before each solve.
        """
        cell, known, first = self._cell, self._known, seen and seen.outcome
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
        used = new = None
        with suppress(InputError):  # some extension modules cannot be loaded twice
            known.lifetime, used, new = lifetime_of(cell.method, trial)
        self._adopt_lifetime()
        if not (seen and used and new):
            return True
        # If even new code does less, a second solve would only show a memory outside the code.
        if self.lifetime is not Lifetime.RUN:
            return not new.is_under(0, seen)
        return not (new.is_under(1 - 1e-9, seen) or _did_the_same(used, seen))

    def check_repeats(self, first: Observed, solve: Callable[[], Outcome]) -> None:
        """Try a repeat by `solve`, which calls this object, and note whether it recalls the first.

        If it feels the problem's last bits, keep to the original problem.
        """

        def repeat() -> Observed:
            self.renew()
            return observed(solve) if first.effort else Observed(solve(), ())

        if not is_plugin(self._cell):
            return
        later = repeat()
        steps_differ = later.outcome.iterations != first.outcome.iterations
        if self.renews and (
            later.outcome.status is not first.outcome.status
            or (steps_differ and self.lifetime is not Lifetime.CELL)
        ):
            self.stop_renewing()
            later = repeat()
        self.has_recalled(first, later)

    def _solve(
        self, solver: Solver, network: Network, workspace: Workspace | None = None
    ) -> Outcome:
        cell = self._cell
        given = self._start, solver, self.limits, cell.problem.q_limits.rule, workspace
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
