"""Settles the counts of one round, so that no partial count looks complete.

They come from what went through `eq`, what the method declares, the solves that it nests, and what
it is seen to do. docs/counting.md gives the rules for users.
"""

import re
import sys
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, replace
from functools import lru_cache, reduce
from itertools import repeat
from operator import add
from types import CodeType, FrameType
from typing import Any, TypeVar

from pfbench.arrays import Vector
from pfbench.driver.watcher import Seen, Watcher
from pfbench.equations.counts import METHODS_COUNTS, NESTED, Counts, Tally, weighed
from pfbench.equations.weights import WEIGHTS
from pfbench.equations.workspace import Workspace
from pfbench.grid.network import Network
from pfbench.linalg.foreign import Placer
from pfbench.linalg.matrix import BlockMatrix

_Result = TypeVar("_Result")

_OF_A_STEP = ("factorizations", "solves", "mismatch_evaluations", "jacobian_evaluations")
_LAST_TEST = WEIGHTS["mismatch_evaluations"]
"""The mismatch at which a round ends is its test of convergence, and no method pays for that."""


@dataclass(slots=True)
class Effort:
    """What the plug-ins of a solve were observed to do on its network, whatever they declare."""

    factorizations: int = 0
    solves: int = 0
    sweeps: float = 0.0


WATCHING = ContextVar[Effort | None]("watching_outside_work", default=None)


@contextmanager
def watching_outside_work() -> Iterator[Effort]:
    """Within this block, a count that a plug-in is seen to leave incomplete is reported as None.

    Use it for a solve whose counts are kept, and never for one that is timed. It has no effect on
    pfbench's own methods, on other processes or on other threads.
    """
    token = WATCHING.set(effort := Effort())
    try:
        yield effort
    finally:
        WATCHING.reset(token)


class Account:
    """The counts of one round of one method. Its code must run within a `with` block of this."""

    __slots__ = ("_nested", "_network", "_token", "_watcher", "_workspace")

    def __init__(self, network: Network, workspace: Workspace, from_outside: bool) -> None:
        self._network, self._workspace = network, workspace
        self._nested: list[tuple[Counts, int]] | None = [] if from_outside else None
        is_watched = from_outside and WATCHING.get() is not None
        self._watcher = Watcher(network, workspace.tally) if is_watched else None

    @property
    def is_watched(self) -> bool:
        return self._watcher is not None

    def __enter__(self) -> None:
        self._token = NESTED.set(self._nested)

    def __exit__(self, *fault: object) -> None:
        NESTED.reset(self._token)

    def call(self, solve: Callable[[], _Result]) -> _Result:
        """Return the result of a solver that runs its own loop."""
        return solve() if self._watcher is None else self._watcher.watched(solve)

    def iterates(self, begin: Callable[[], Iterator[Vector]]) -> Iterator[Vector]:
        """Return the iterates of the method that `begin` starts."""
        if self._watcher is None:
            return begin()
        return map(self._watcher.watched, repeat(self._watcher.watched(begin).__next__))

    def of_iterates(self, iterations: int, used_last_mismatch: bool) -> Counts:
        """Return the counts of a generator, given whether it asked for g at its last iterate."""
        counts, tally = self._workspace.counts(), self._workspace.tally
        if used_last_mismatch and counts.work:
            counts.work -= _LAST_TEST
        if self._nested is None:
            return counts
        declared, seen, nested = tally.declared, self._seen(), self._nested_counts()
        tests = tally.mismatch_evaluations - tally.mismatches_used
        if nested:
            counts += nested
        idle = _operations(counts, seen) - tests < iterations
        _add_what_was_seen(counts, declared, seen)
        _doubt_solvers(counts, declared, seen, "outside eq, and does not declare")
        _doubt_jacobians(counts, declared, seen, tally)
        if idle:
            counts.doubt("some of its iterations show no work, and it declares none", "work")
        for name in METHODS_COUNTS if iterations else ():
            if getattr(counts, name) == 0 and name not in declared:
                counts.doubt("none went through eq, and it does not declare that it did none", name)
        return counts

    def of_answer(self, reported: Counts, iterations: int) -> Counts:
        """Return the counts of a solver that runs its own loop, from those that it `reported`.

        Those include its nested solves, unless they are too few for that.
        """
        seen, nested = self._seen(), self._nested_counts()
        counts = replace(nested or Counts(work=0.0), fallbacks=None)
        own = {}
        for name in METHODS_COUNTS:
            if (number := getattr(reported, name)) is not None:
                inner = getattr(counts, name) or 0
                own[name] = number - inner if number >= inner else number
                setattr(counts, name, inner + own[name])
                counts.why_unknown.pop(name, None)
        if counts.work is not None:
            tested = own.get("mismatch_evaluations") and not nested
            counts.work += weighed(own) - (_LAST_TEST if tested else 0)
        idle = _operations(counts, seen) < iterations
        _add_what_was_seen(counts, own, seen)
        said = {name: number for name, number in own.items() if number or not nested}
        _doubt_solvers(counts, said, seen, "itself, and does not report")
        if not nested and (missing := [name for name in _OF_A_STEP if name not in own]):
            what = "its counts" if len(missing) == len(_OF_A_STEP) else ", ".join(missing)
            counts.doubt(f"the solver does not report {what}", "work")
        if idle:
            counts.doubt("the solver reports less work than its answer must have taken", "work")
        return counts

    def _seen(self) -> Seen:
        """Return what the method was seen to do, and add that to the effort of the solve."""
        if self._watcher is None or (effort := WATCHING.get()) is None:
            return Seen()
        seen = self._watcher.seen
        alike = [counts for counts, buses in self._nested or () if buses == len(self._network)]
        for part in seen, self._workspace.tally, *alike:
            effort.factorizations += part.factorizations or 0
            effort.solves += part.solves or 0
            effort.sweeps += part.sweeps or 0
        return seen

    def _nested_counts(self) -> Counts | None:
        """Return the sum over the nested solves. Work on another network counts by its buses."""
        size = len(self._network)
        parts = [
            replace(c, work=c.work and c.work * buses / size, why_unknown=dict(c.why_unknown))
            for c, buses in self._nested or ()
        ]
        return reduce(add, parts) if parts else None


def _operations(counts: Counts, seen: Seen) -> float:
    """Return how many operations of any kind are known."""
    known = sum(getattr(counts, name) or 0 for name in METHODS_COUNTS)
    return known + seen.sweeps + seen.vector_operations


def _add_what_was_seen(counts: Counts, declared: Mapping[str, int], seen: Seen) -> None:
    """Add sparse products and small dense algebra to `work`, as far as they were not declared."""
    if counts.work is None or not (seen.sweeps or seen.vector_operations):
        return
    solvers = weighed({"factorizations": seen.factorizations, "solves": seen.solves})
    spare = max(0.0, weighed(declared) - solvers)
    rest = weighed({"sweeps": seen.sweeps, "vector_operations": seen.vector_operations})
    counts.work += max(0.0, rest - spare)


def _doubt_solvers(counts: Counts, declared: Mapping[str, int], seen: Seen, silent: str) -> None:
    """Make unknown what the declared factorisations and solves are known to leave out."""
    calls = f"it calls {', '.join(seen.solvers[:2])}"
    if "factorizations" not in declared and "solves" not in declared:
        if seen.solvers:
            counts.doubt(f"{calls} {silent} that work", "factorizations", "solves", "work")
        elif seen.suspicion:
            reason = f"{seen.suspicion}, and does not say how many systems it solves"
            counts.doubt(reason, "factorizations", "solves", "work")
    for name in "factorizations", "solves":
        if (said := declared.get(name, 0)) < (done := getattr(seen, name)):
            counts.doubt(f"{calls}, for {done} {name} or more, and declares {said}", name, "work")
    if declared.get("factorizations") and "solves" not in declared:
        counts.doubt("it declares factorisations, but not the solves with them", "solves", "work")
    if seen.krylov and "inner_iterations" not in declared:
        reason = "it calls a Krylov solver, and does not declare the iterations of that"
        counts.doubt(reason, "inner_iterations", "work")


def _doubt_jacobians(counts: Counts, declared: Mapping[str, int], seen: Seen, tally: Tally) -> None:
    """Make unknown the Jacobians, and the products with them, that a generator may have made."""
    if "jacobian_products" not in declared and (
        seen.exported_jacobian or seen.krylov_on_own_matrix or declared.get("jacobian_evaluations")
    ):
        reason = "it has a Jacobian outside eq, and does not declare its products"
        counts.doubt(reason, "jacobian_products")
    if "jacobian_evaluations" in declared:
        return
    reason = "it builds matrices of its own, and does not declare its Jacobian evaluations"
    if declared.get("factorizations") and not counts.jacobian_evaluations:
        counts.doubt(reason, "jacobian_evaluations", "work")
    elif (seen.solvers or seen.suspicion) and not {"factorizations", "solves"} & declared.keys():
        only_krylov = not (seen.factorizations or seen.suspicion or seen.krylov_on_own_matrix)
        if not (seen.exported_jacobian or (only_krylov and tally.jacobian_products)):
            counts.doubt(reason, "jacobian_evaluations")


# OLD
_LIBRARIES = ("numpy.", "scipy.")
_LINEAR_ALGEBRA = ("numpy.linalg.", "scipy.linalg.", "scipy.sparse.linalg.")
_FACTORIZING = (
    "splu spilu factorized lu lu_factor cholesky cho_factor cholesky_banded ldl qr svd "
    "inv pinv pinvh tensorinv"
)
_KRYLOV = "bicg bicgstab cg cgs gcrotmk gmres lgmres lsmr lsqr minres qmr tfqmr"
_SOLVING = f"lu_solve cho_solve cho_solve_banded solve_triangular spsolve_triangular {_KRYLOV}"
_DOING_BOTH = "solve spsolve lstsq solve_banded solveh_banded tensorsolve qr_multiply"
# The fewest factorisations and solves that one call of each function stands for.
_WORK = (
    dict.fromkeys(_FACTORIZING.split(), (1, 0))
    | dict.fromkeys(_SOLVING.split(), (0, 1))
    | dict.fromkeys(_DOING_BOTH.split(), (1, 1))
)
_KRYLOV_SOLVERS = frozenset(_KRYLOV.split())
# These solve linear systems in compiled code, so how many they solve cannot be seen.
_ROOT_FINDERS = ("root", "fsolve", "least_squares", "leastsq", "nonlin_solve")
_LAPACK_SOLVER = re.compile(r"get_lapack_funcs|[sdcz](ge|gb|gt|po|pb|pt|sy|he)(svx?|tr[fis]|ls\w?)")
_TAKING_OUT, _HANDING_BACK = BlockMatrix.to_scipy.__code__, Placer.blocks.__code__


class OutsideWork:
    """What one run of a plug-in is seen to do outside `eq`."""

    def __init__(self, workspace: Workspace) -> None:
        self._tally, self._seen = workspace.tally, Tally()
        self._took_any_jacobian = False
        self._solved_unseen = False
        """Whether the method may have used a linear solver whose calls cannot be counted."""
        self._multiplied_unseen = False
        """Whether a Krylov solver has worked without any product with a Jacobian of `eq`."""
        self._krylov_calls: dict[FrameType, int] = {}
        """The Krylov solvers that are running, with the count of products when each began."""
        self._took_out = self._handed_back = self._left_scipy = False
        """These flags record what has happened in the current iteration."""

    def iterates(self, begin: Callable[[], Iterator[Vector]]) -> Iterator[Vector]:
        """Return the iterates of the method that `begin` starts, each computed under the hook."""
        iterates = self._watched(begin)
        return map(self._watched, repeat(iterates.__next__))

    def without_incomplete(self, counts: Counts, declared: dict[str, int]) -> Counts:
        """Return the counts, with None for each that is known to leave work out."""
        seen = self._seen
        if "jacobian_products" not in declared and (
            self._took_any_jacobian or self._multiplied_unseen
        ):
            counts = replace(counts, jacobian_products=None)
        if not (seen.factorizations or seen.solves or self._solved_unseen):
            return counts
        if "factorizations" not in declared and "solves" not in declared:
            counts = replace(counts, factorizations=None, solves=None)
            if not self._used_jacobians_of_eq() and "jacobian_evaluations" not in declared:
                counts.jacobian_evaluations = None  # it must have built its matrices itself
            return counts
        if declared.get("factorizations", 0) < seen.factorizations:
            counts = replace(counts, factorizations=None)
        if declared.get("solves", 0) < seen.solves:
            counts = replace(counts, solves=None)
        return counts

    def _used_jacobians_of_eq(self) -> bool:
        """Return whether the solvers that were seen could have had their matrices from `eq`."""
        only_krylov = not (self._seen.factorizations or self._solved_unseen)
        on_its_products = self._tally.jacobian_products > 0 and not self._multiplied_unseen
        return self._took_any_jacobian or (only_krylov and on_its_products)

    def _watched(self, step: Callable[[], _Result]) -> _Result:
        self._took_out = self._handed_back = self._left_scipy = False
        before, profiler = self._tally.factorizations, sys.getprofile()
        sys.setprofile(self._notice)
        try:
            return step()
        finally:
            _restore(profiler)
            if self._took_out and not self._handed_back:
                factorized_by_eq = self._tally.factorizations > before
                self._solved_unseen |= self._left_scipy or not factorized_by_eq

    def _notice(self, frame: FrameType, event: str, called: Any) -> None:
        if event == "call":
            # The frame that numba makes up for a compiled function does not name its caller.
            self._notice_python_call(frame, frame.f_back or sys._getframe(1))
        elif event == "return" and frame in self._krylov_calls:
            self._multiplied_unseen |= (
                self._krylov_calls.pop(frame) == self._tally.jacobian_products
            )
        elif event == "c_call" and called.__name__ == "solve":
            is_superlu = type(called.__self__).__name__ == "SuperLU"
            if is_superlu and _is_the_plugins_own(frame):
                self._seen.solves += 1

    def _notice_python_call(self, frame: FrameType, caller: FrameType) -> None:
        code, module = frame.f_code, _module_of(frame)
        if code.co_name in _WORK and module.startswith(_LINEAR_ALGEBRA):
            if _is_the_plugins_own(caller):
                factorizations, solves = _WORK[code.co_name]
                self._seen.factorizations += factorizations
                self._seen.solves += solves
                if code.co_name in _KRYLOV_SOLVERS:
                    self._krylov_calls[frame] = self._tally.jacobian_products
        elif code.co_name in _ROOT_FINDERS and module.startswith("scipy.optimize."):
            self._solved_unseen |= _is_the_plugins_own(caller)
        elif not module.startswith((*_LIBRARIES, "pfbench.")) and _names_a_lapack_solver(code):
            self._solved_unseen = True
        elif code is _TAKING_OUT:
            if _is_the_plugins_own(caller):
                self._took_out = self._took_any_jacobian = True
        elif code is _HANDING_BACK:
            self._handed_back = True
        elif self._took_out and _leaves_scipy(frame, module):
            self._left_scipy |= _is_the_plugins_own(caller)


@lru_cache(maxsize=1000)
def _names_a_lapack_solver(code: CodeType) -> bool:
    """Return whether a function uses one of LAPACK's solvers, whose calls the hook is not shown."""
    return any(map(_LAPACK_SOLVER.fullmatch, code.co_names))


def _module_of(frame: FrameType) -> str:
    return str(frame.f_globals.get("__name__", ""))


def _is_the_plugins_own(caller: FrameType | None) -> bool:
    """Return whether the plug-in made a call itself, rather than pfbench or a counted function.

    For example, `factorized` calls `splu`, and the 2-norm of a matrix calls `svd`.
    """
    while caller is not None and (module := _module_of(caller)).startswith(_LIBRARIES):
        name = caller.f_code.co_name
        if (name in _WORK or name == "norm") and module.startswith(_LINEAR_ALGEBRA):
            return False
        caller = caller.f_back
    return caller is not None and not _module_of(caller).startswith("pfbench.")


def _leaves_scipy(frame: FrameType, module: str) -> bool:
    """Return whether this call makes a matrix dense, or passes arrays to compiled code.

    numba shows a compiled function to the hook as a frame that belongs to no module.
    """
    return (
        not module
        or (frame.f_code.co_name == "toarray" and module.startswith("scipy.sparse."))
        or frame.f_code.co_qualname == "_ctypes.__init__"
    )


def _restore(profiler: Any) -> None:
    """Give the hook back to whatever had it. cProfile's is an object that must set it itself."""
    if profiler is None or callable(profiler):
        sys.setprofile(profiler)
    else:
        sys.setprofile(None)
        profiler.enable()
