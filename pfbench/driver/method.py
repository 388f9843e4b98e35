"""What a method is, and the decorators that declare one."""

import inspect
import os
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any, Literal, TypeVar

from pfbench.arrays import Vector
from pfbench.driver.import_scope import ImportScope
from pfbench.driver.plugin_mistakes import misplaced_options, star_needed
from pfbench.equations.goal import GOALS, StopRule

Coordinates = Literal["polar", "rectangular"]
Kind = Literal["iterates", "black_box", "peer", "study", "chain"]
"""The kinds of method.

They are a generator of iterates, a function from a problem to voltages, another tool's adapter, an
analysis that is timed and counted as a solver is, and a method that runs others in turn.
"""
_Iterates = TypeVar("_Iterates", bound=Callable[..., Iterator[Vector]])
_Function = TypeVar("_Function", bound=Callable[..., Any])

_PACKAGE = f"{Path(__file__).parent.parent}{os.sep}"
_SETTINGS = ("name", "file", "label", "coordinates", "linear_solver", "stop", "options")


@dataclass(frozen=True)
class Method:
    """A method's function, with everything that its decorator declares about it."""

    name: str
    label: str
    function: Callable[..., Any]
    kind: Kind = "iterates"
    coordinates: tuple[Coordinates, ...] = ("polar",)
    """The forms of the equations that the method can run on, its default first."""
    order: float | None = None
    stop: StopRule | None = None
    """Its own convergence test, which replaces that of the spec."""
    checks_answer: bool = False
    """True if no iterate may end its run until it has set `eq.accepted`."""
    angles_only: bool = False
    """True for an approximation that, like the DC model, takes every magnitude as 1."""
    takes_q_limits: bool = True
    enforces_q_limits: bool = False
    """True for a solver with its own loop that keeps to Q limits itself, in one call."""
    reconstruction: bool = False
    """True if the method is a guess at what a paper ran. Every label of it then says so."""
    elsewhere: bool = False
    """True if the method runs in another process, where its memory cannot be measured."""
    batch: Callable[..., Any] | None = None
    """The method's own batch mode: a function from a `BatchJob` and options to a `BatchRun`.

    That of a chain is given its `Solver` in place of the options.
    """
    batch_takes_q_limits: bool = False
    """True if that mode follows `BatchJob.q_rule`. Otherwise such a batch is solved one by one."""
    takes_rows: bool = False
    """True for a black box that takes many scenarios in one call."""
    approximate: bool = False
    """True if its answer is scored by its errors, and is not held to the tolerance."""
    after_rounds: Callable[..., Any] | None = None
    """How it goes on once the rounds of Q limits have ended: a function of `EndedRounds`."""
    links: tuple[str, ...] = ()
    """For a chain, the options that name the methods which it runs, in order."""
    imports: ImportScope | None = field(default=None, compare=False)
    """For a plug-in, its own modules."""

    @property
    def takes_kernel_settings(self) -> bool:
        """False for a solver that brings its own equations and linear algebra."""
        return self.kind in ("iterates", "chain")

    @property
    def summary(self) -> str:
        """The first line of the function's docstring, which `pfbench methods` prints."""
        return (inspect.getdoc(self.function) or "").partition("\n")[0]

    @cached_property
    def from_outside(self) -> bool:
        """True if the method is not pfbench's own, and so may do work that pfbench cannot count."""
        return not (self.reconstruction or is_pfbenchs_own(self.function))

    @property
    def misplaced(self) -> list[inspect.Parameter]:
        """The parameters that look like options, but do not follow a `*`."""
        return misplaced_options(self.function, {"iterates": 2, "study": 3}.get(self.kind, 1))

    @property
    def defaults(self) -> dict[str, Any]:
        """The default of each option. The options are the function's keyword-only parameters."""
        parameters = inspect.signature(self.function).parameters.values()
        return {p.name: p.default for p in parameters if p.kind is p.KEYWORD_ONLY}


def is_pfbenchs_own(function: Callable[..., Any]) -> bool:
    """Tell by where its code is, since a wrapper takes on the `__module__` of what it wraps."""
    code = getattr(function, "__code__", None)
    return code is not None and code.co_filename.startswith(_PACKAGE)


def declare(name: str, label: str | None, **traits: Any) -> Callable[[_Function], _Function]:
    """Return a decorator that marks a function as a method. `traits` are fields of `Method`."""
    if not isinstance(name, str) or not name.isidentifier():
        raise TypeError('a method needs a name of letters, digits and _, as in @method("mine")')

    def mark(function: _Function) -> _Function:
        declaration = Method(name.lower(), label or name, function, **traits)
        for parameter in declaration.misplaced:
            if parameter.default is parameter.empty:
                raise TypeError(star_needed(name, parameter.name))
        for option, default in declaration.defaults.items():
            if default is inspect.Parameter.empty:
                raise TypeError(f"the option {option!r} of {name} needs a default")
            if option in _SETTINGS:
                raise TypeError(
                    f"{option!r} is a setting of every method, so it cannot be an option"
                )
        vars(function)["pfbench_method"] = declaration
        return function

    return mark


def method(
    name: str,
    *,
    label: str | None = None,
    order: float | None = None,
    coordinates: tuple[Coordinates, ...] = ("polar", "rectangular"),
    approximate: bool | Literal["angles"] = False,
    stop: StopRule | None = None,
    checks_answer: bool = False,
    takes_q_limits: bool = True,
    after_rounds: Callable[..., Any] | None = None,
) -> Callable[[_Iterates], _Iterates]:
    """Declare a solution method, written as a generator that yields each new iterate.

    The generator is `f(eq, x, *, option=default)`, where `eq` is an `Equations` and x holds the
    unknowns at the start. Its keyword-only parameters are the method's options. It never counts,
    prints, times or judges itself: pfbench does that, and decides when to stop.

    Args:
        name: The name used in specs, made of letters, digits and underscores.
        label: The name shown in tables. The default is `name`.
        order: The order of convergence, which listings show.
        coordinates: The forms of the equations that the method can run on, its default first.
        approximate: True if the method gives only an approximation, as `dc` does. Its last iterate
            is then its answer, which is scored by its errors and is not held to the tolerance.
            With `angles`, every magnitude of that answer is 1, as in the DC model.
        stop: The method's own convergence test, if it has one: a value of a spec's `stop`.
        checks_answer: True if the method tests its own answers. No iterate then ends the run until
            the method has set `eq.accepted`, and no mismatch is too large to go on from.
        takes_q_limits: False if the method cannot run in the rounds that enforce Q limits.
        after_rounds: A function that may go on once those rounds have ended, such as
            `pfbench.search_q_limits`. It is given an `EndedRounds`.

    Returns:
        A decorator that marks the generator as a method. To run the method, give the generator or
        the path of its file to `pfbench.solve`, or in a spec.

    Raises:
        TypeError: An argument is not valid, or an option lacks a default, does not follow a `*`, or
            has the name of a setting that every method has.

    Example:
        >>> @pfbench.method("damped", label="Damped Newton")
        ... def damped(eq, x, *, factor=0.9):
        ...     while True:
        ...         x = x + factor * eq.newton_step(x)
        ...         yield x
        >>> pfbench.solve("case9", damped, factor=0.8).status
        'converged'
    """
    if stop is not None and stop not in GOALS:
        raise TypeError(f"the `stop` of {name} must be one of {', '.join(GOALS)}, not {stop!r}")
    if after_rounds is not None and not callable(after_rounds):
        raise TypeError(f"the `after_rounds` of {name} must be a function")
    traits: dict[str, Any] = {
        "stop": stop,
        "checks_answer": bool(checks_answer),
        "angles_only": approximate == "angles",
        "takes_q_limits": bool(takes_q_limits),
        "after_rounds": after_rounds,
    }
    traits |= _approximate(bool(approximate))
    return declare(name, label, order=order, coordinates=tuple(coordinates), **traits)


def black_box(
    name: str,
    *,
    label: str | None = None,
    approximate: bool = False,
    batch: bool = False,
    enforces_q_limits: bool = False,
) -> Callable[[_Function], _Function]:
    """Declare a solver that runs its own loop.

    The solver is `f(problem, *, option=default)`, where `problem` is a `PowerFlow`. It returns the
    complex voltages, the pair (voltages, iterations), an `Answer`, or the solved case as PYPOWER's
    `runpf` does. pfbench decides from the voltages whether it converged. Under Q limits, it is
    called once for each round.

    Args:
        name: The name used in specs, made of letters, digits and underscores.
        label: The name shown in tables. The default is `name`.
        approximate: True if the solver gives only an approximation, as a learned model does. Its
            answer is then scored by its errors, as that of `dc` is, and not by the tolerance.
        batch: True if the solver takes many scenarios in one call. `problem.sbus` and `problem.v0`
            then have a row for each, even if there is only one, and so must the voltages.
        enforces_q_limits: True if the solver keeps to the generators' Q limits itself, whenever
            `problem.q_limits` is true. It is then called once, and its voltages are checked.

    Returns:
        A decorator that marks the function as a method. To run the method, give the function or
        the path of its file to `pfbench.solve`, or in a spec.

    Raises:
        TypeError: The name is not valid, or an option lacks a default, does not follow a `*`, or
            has the name of a setting that every method has.

    Example:
        >>> import numpy as np
        >>> @pfbench.black_box("jacobi")
        ... def jacobi(problem):  # for networks without PV buses
        ...     y, v, pq = problem.ybus, problem.v0, problem.pq
        ...     for _ in range(2000):
        ...         v[pq] += ((np.conj(problem.sbus / v) - y @ v) / y.diagonal())[pq]
        ...     return v, 2000
        >>> pfbench.solve("case10ba", jacobi, tol=1e-5).status
        'converged'
    """
    traits = {"takes_rows": bool(batch), "enforces_q_limits": bool(enforces_q_limits)}
    return declare(name, label, kind="black_box", **traits, **_approximate(approximate))


def _approximate(is_so: bool) -> dict[str, Any]:
    """Return the traits of an approximation. Q limits are enforced only at exact solutions."""
    return {"approximate": True, "takes_q_limits": False} if is_so else {}


def reconstruction(name: str, label: str, **traits: Any) -> Callable[[_Iterates], _Iterates]:
    """Declare a generator that is inferred from a paper's figures, in that paper's folder."""
    return declare(name, f"{label} (reconstruction)", reconstruction=True, **traits)


def declared(function: Callable[..., Any]) -> Method:
    """Return the `Method` that one of the decorators above has attached to this function."""
    return vars(function)["pfbench_method"]


def as_written(option: Any) -> Any:
    """Return an option's value in the form in which a spec would give it."""
    if isinstance(option, tuple):
        return list(option)
    return option.as_written() if hasattr(option, "as_written") else option
