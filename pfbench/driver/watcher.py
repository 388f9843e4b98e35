"""Notices the linear algebra that a plug-in does outside `eq`.

Python's profiling hook shows every call that the plug-in makes, however it imported the function.
The hook slows Python code down, so it is set only while the plug-in's own code runs.
"""

import math
import re
import sys
import threading
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import lru_cache
from types import CodeType, FrameType
from typing import Any, TypeVar

import numpy as np
from numba.core import event as numba_event
from scipy import sparse

from pfbench.equations.counts import Tally
from pfbench.equations.jacobian import Jacobian
from pfbench.grid.case import PQ, SLACK
from pfbench.grid.network import Network
from pfbench.linalg.foreign import Placer
from pfbench.linalg.matrix import BlockMatrix

_Result = TypeVar("_Result")

_LIBRARIES = ("numpy.", "scipy.", Jacobian.__module__)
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
# The methods in which SciPy's sparse arrays multiply. Each has an argument `other`.
_PRODUCTS = frozenset(("_matmul_vector", "_matmul_multivector", "_matmul_sparse"))
# These solve linear systems in compiled code, so how many they solve cannot be seen.
_ROOT_FINDERS = ("root", "fsolve", "least_squares", "leastsq", "nonlin_solve")
_LAPACK_SOLVER = re.compile(r"get_lapack_funcs|[sdcz](ge|gb|gt|po|pb|pt|sy|he)(svx?|tr[fis]|ls\w?)")
_TAKING_OUT, _HANDING_BACK = BlockMatrix.to_scipy.__code__, Placer.blocks.__code__
# On a tiny network, a dense matrix up to this size may have the size of J or of B″ by chance.
_COINCIDENTAL_SIZE = 20


@dataclass(slots=True)
class Effort:
    """The operations that are observed on matrices of the problem's size, whatever is declared."""

    factorizations: int = 0
    solves: int = 0
    products: int = 0


@dataclass(slots=True)
class Seen:
    """What one run of a plug-in is seen to do outside `eq`."""

    factorizations: int = 0
    solves: int = 0
    """These two count work on the network's matrices."""
    solvers: list[str] = field(default_factory=list)
    """The names of the functions that did it, without repeats."""
    suspicion: str = ""
    """The first sign of such work that cannot be counted, or is not certain, in words."""
    sweeps: float = 0.0
    """Products with sparse matrices, as a number of products with Ybus."""
    vector_operations: float = 0.0
    """The arithmetic of small dense solvers, such as a least-squares fit to a few vectors."""
    cut_short: bool = False
    """Whether the watching stopped early, so that it missed whatever came later."""
    exported_jacobian: bool = False
    krylov: bool = False
    krylov_on_own_matrix: bool = False
    """Whether a Krylov solver has worked without any product with a Jacobian of `eq`."""

    def add(self, solver: str, factorizations: int, solves: int) -> None:
        self.factorizations += factorizations
        self.solves += solves
        if solver not in self.solvers:
            self.solvers.append(solver)

    def suspect(self, sign: str) -> None:
        self.suspicion = self.suspicion or sign


class Watcher:
    """Runs the steps of a plug-in under the hook, and gathers what they are `seen` to do."""

    def __init__(self, network: Network, tally: Tally, effort: Effort) -> None:
        """`effort` is that of the whole solve, and is added to."""
        self.seen, self.effort, self._tally = Seen(), effort, tally
        loads, free = (int(np.sum(kind)) for kind in (network.types == PQ, network.types != SLACK))
        self._unknowns, self._sides = max(1, loads + free), {loads, free, len(network)}
        self._own_sizes = {self._unknowns, *self._sides, *(2 * side for side in self._sides)}
        self._numbers_in_ybus = 2 * network.ybus.nnz
        self._calls_left = math.inf
        self._krylov_calls: dict[FrameType, int] = {}
        """The Krylov solvers that are running, with the count of products when each began."""
        self._took_out = self._handed_back = self._left_scipy = False
        """These flags record what has happened in the current step."""

    def watched(self, step: Callable[[], _Result], most_calls: float = math.inf) -> _Result:
        """Return the result of one step: an iteration, or the whole call of a black box.

        The rest of the step goes unwatched once it has called `most_calls` Python functions.
        """
        self._calls_left = most_calls
        self._took_out = self._handed_back = self._left_scipy = False
        before, profiler = self._tally.factorizations, sys.getprofile()
        sys.setprofile(self._notice)
        try:
            return step()
        finally:
            _restore(profiler)
            factorized_by_eq = self._tally.factorizations > before
            kept_out = self._took_out and not self._handed_back
            if kept_out and (self._left_scipy or not factorized_by_eq):
                self.seen.suspect("it takes a Jacobian out of eq, perhaps to a solver")

    def _notice(self, frame: FrameType, event: str, called: Any) -> None:
        if event == "call":
            # The frame that numba makes up for a compiled function does not name its caller.
            self._notice_python_call(frame, frame.f_back or sys._getframe(1))
            self._calls_left -= 1
            if self._calls_left < 0:
                self.seen.cut_short = True
                sys.setprofile(None)
        elif event == "return" and frame in self._krylov_calls:
            self.seen.krylov_on_own_matrix |= (
                self._krylov_calls.pop(frame) == self._tally.jacobian_products
            )
        elif event == "c_call" and called.__name__ == "solve":
            is_superlu = type(called.__self__).__name__ == "SuperLU"
            if is_superlu and _is_the_plugins_own(frame):
                self.seen.add("SuperLU.solve", 0, 1)
                self.effort.solves += called.__self__.shape[0] in self._own_sizes

    def _notice_python_call(self, frame: FrameType, caller: FrameType) -> None:
        code, module = frame.f_code, _module_of(frame)
        if code.co_name in _WORK and module.startswith(_LINEAR_ALGEBRA):
            if _is_the_plugins_own(caller):
                self._notice_solver(frame)
        elif code.co_name in _PRODUCTS and module.startswith("scipy.sparse."):
            if _is_the_plugins_own(caller, within_solvers=True):
                self.seen.sweeps += _multiplications(frame) / self._numbers_in_ybus
                self.effort.products += frame.f_locals["self"].shape[0] in self._own_sizes
        elif code.co_name in _ROOT_FINDERS and module.startswith("scipy.optimize."):
            if _is_the_plugins_own(caller):
                self.seen.suspect(f"it calls scipy.optimize's {code.co_name}")
        elif not module.startswith((*_LIBRARIES, "pfbench.")) and _names_a_lapack_solver(code):
            self.seen.suspect("it calls a solver of LAPACK")
        elif code is _TAKING_OUT:
            if _is_the_plugins_own(caller):
                self._took_out = self.seen.exported_jacobian = True
        elif code is _HANDING_BACK:
            self._handed_back = True
        elif self._took_out and _leaves_scipy(frame, module):
            self._left_scipy |= _is_the_plugins_own(caller)

    def _notice_solver(self, frame: FrameType) -> None:
        name, seen = frame.f_code.co_name, self.seen
        factorizations, solves = _WORK[name]
        shape = _shape_of_matrix(frame)
        if shape and min(shape[-2:]) in self._own_sizes:
            self.effort.factorizations += factorizations
            self.effort.solves += solves
        if name in _KRYLOV_SOLVERS:
            seen.krylov, self._krylov_calls[frame] = True, self._tally.jacobian_products
        elif shape and not ("band" in name or _module_of(frame).startswith("scipy.sparse.")):
            short, long = sorted(shape[-2:])
            fits = short >= self._unknowns or (short == long and short in self._sides)
            if not fits or short <= _COINCIDENTAL_SIZE:
                passes = factorizations * short / 2 + solves
                seen.vector_operations += passes * math.prod(shape) / self._unknowns
                if fits:
                    seen.suspect(f"it calls {name} on a dense matrix of the network's size")
                return
        seen.add(name, factorizations, solves)


class _PauseForCompiler(numba_event.Listener):  # type: ignore[misc]
    """Takes a watcher's hook off while numba compiles, which it would slow several times over."""

    def __init__(self) -> None:
        self._thread = threading.local()

    def on_start(self, _: object) -> None:
        hook = sys.getprofile()
        is_ours = isinstance(getattr(hook, "__self__", None), Watcher)
        vars(self._thread).setdefault("hooks", []).append(hook if is_ours else None)
        if is_ours:
            sys.setprofile(None)

    def on_end(self, _: object) -> None:
        if (hooks := getattr(self._thread, "hooks", None)) and (hook := hooks.pop()):
            sys.setprofile(hook)


numba_event.register("numba:compiler_lock", _PauseForCompiler())


def _shape_of_matrix(frame: FrameType) -> tuple[int, ...]:
    """Return the shape of the matrix that a solver is called on, or () if that cannot be told."""
    code = frame.f_code
    matrix: Any = frame.f_locals.get(code.co_varnames[0])
    if code.co_name in ("lu_solve", "cho_solve") and isinstance(matrix, tuple) and matrix:
        matrix = matrix[0]
    try:
        shape = np.shape(matrix)
    except ValueError:  # the solver will refuse it in its own words
        return ()
    return shape if len(shape) >= 2 else ()


def _multiplications(frame: FrameType) -> float:
    """Return how often a sparse product reads a real number of its matrix."""
    matrix, other = frame.f_locals["self"], frame.f_locals["other"]
    stored = other.nnz if sparse.issparse(other) else other.size
    numbers = matrix.nnz * (2 if matrix.dtype.kind == "c" else 1)
    return float(numbers * stored / max(1, other.shape[0]))


@lru_cache(maxsize=1000)
def _names_a_lapack_solver(code: CodeType) -> bool:
    """Return whether a function uses one of LAPACK's solvers, whose calls the hook is not shown."""
    return any(map(_LAPACK_SOLVER.fullmatch, code.co_names))


def _module_of(frame: FrameType) -> str:
    return str(frame.f_globals.get("__name__", ""))


def _is_the_plugins_own(caller: FrameType | None, *, within_solvers: bool = False) -> bool:
    """Return whether the plug-in made a call itself, rather than pfbench or a counted function.

    For example, `factorized` calls `splu`, and the 2-norm of a matrix calls `svd`.
    """
    while caller is not None and (module := _module_of(caller)).startswith(_LIBRARIES):
        name = caller.f_code.co_name
        is_counted = (name in _WORK or name == "norm") and module.startswith(_LINEAR_ALGEBRA)
        if name in _PRODUCTS or (is_counted and not within_solvers):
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
