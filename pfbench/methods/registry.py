"""What a method is, the decorators that declare one, and the table of those that have a name."""

import importlib
import inspect
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache
from importlib import metadata
from types import ModuleType
from typing import Any, Literal, NamedTuple, TypeVar

from pfbench.arrays import Vector
from pfbench.errors import InputError, unknown

Coordinates = Literal["polar", "rectangular"]
_Iterates = TypeVar("_Iterates", bound=Callable[..., Iterator["Vector | HalfStep"]])
_Function = TypeVar("_Function", bound=Callable[..., Any])

ENTRY_POINT_GROUP = "pfbench.methods"
# The modules that define the built-in methods, in the order of listings.
_MODULES = (
    "methods.newton",
    "methods.decoupled",
    "methods.gauss_seidel",
    "methods.iwamoto",
    "methods.levenberg",
    "methods.continuous",
    "methods.framework",
    "methods.integrators",
    "methods.robust.strategy",
    "security.study",
    "peers.lightsim",
    "peers.python_tools",
    "peers.octave",
)


class HalfStep(NamedTuple):
    """A point on the way to the next iterate. It ends that iteration if it meets the tolerance."""

    x: Vector


@dataclass(frozen=True)
class Method:
    name: str
    label: str
    function: Callable[..., Any]
    kind: Literal["iterates", "black_box", "peer"] = "iterates"
    """A generator of iterates, a function from a problem to voltages, or another tool's adapter."""
    coordinates: tuple[Coordinates, ...] = ("polar",)
    """The forms of the equations that it can run on, its default first."""
    order: float | None = None
    approximate: bool = False
    """Whether it solves a simpler model, so that its result is never an AC solution."""
    checks_branch: bool = False
    """Whether it vets a solution before yielding it. Then even a solved start is handed to it."""
    takes_q_limits: bool = True
    elsewhere: bool = False
    """Whether it runs in another process, where its memory cannot be measured."""

    @property
    def summary(self) -> str:
        return (inspect.getdoc(self.function) or "").partition("\n")[0]

    @property
    def defaults(self) -> dict[str, Any]:
        """Its options, which are the function's keyword-only parameters."""
        parameters = inspect.signature(self.function).parameters.values()
        return {p.name: p.default for p in parameters if p.kind is p.KEYWORD_ONLY}


def declare(name: str, label: str | None, **traits: Any) -> Callable[[_Function], _Function]:
    if not isinstance(name, str) or not name.isidentifier():
        raise TypeError('a method needs a name of letters, digits and _, as in @method("mine")')

    def mark(function: _Function) -> _Function:
        declared = Method(name.lower(), label or name, function, **traits)
        for option, default in declared.defaults.items():
            if default is inspect.Parameter.empty:
                raise TypeError(f"the option {option!r} of {name} needs a default")
            if option in (
                "name",
                "file",
                "label",
                "coordinates",
                "linear_solver",
                "stop",
                "options",
            ):
                raise TypeError(
                    f"{option!r} is a setting of every method, so it cannot be an option"
                )
        vars(function)["pfbench_method"] = declared
        return function

    return mark


def method(
    name: str,
    *,
    label: str | None = None,
    order: float | None = None,
    coordinates: tuple[Coordinates, ...] = ("polar", "rectangular"),
) -> Callable[[_Iterates], _Iterates]:
    """Declare a method: a generator `f(eq, x, *, option=default)` that yields each new x.

    It never counts, prints, times or judges itself. `order` is its order of convergence, for
    listings. `coordinates` are the forms of the equations that it can run on, its default first.
    """
    return declare(name, label, order=order, coordinates=tuple(coordinates))


def black_box(name: str, *, label: str | None = None) -> Callable[[_Function], _Function]:
    """Declare a solver `f(problem, *, option=default)`, where `problem` is a `PowerFlow`.

    It returns the complex voltages, or the pair (voltages, iterations).
    """
    return declare(name, label, kind="black_box")


def methods_in(module: ModuleType) -> dict[str, Method]:
    """Those that it defines, not those that it imports."""
    found = (getattr(value, "pfbench_method", None) for value in vars(module).values())
    own = (m for m in found if isinstance(m, Method) and m.function.__module__ == module.__name__)
    return {m.name: m for m in own}


@cache
def built_in_methods() -> dict[str, Method]:
    modules = (importlib.import_module(f"pfbench.{name}") for name in _MODULES)
    return {name: m for module in modules for name, m in methods_in(module).items()}


def installed_names() -> list[str]:
    return sorted(metadata.entry_points(group=ENTRY_POINT_GROUP).names - built_in_methods().keys())


@cache
def find_method(name: str) -> Method:
    """A built-in method, or one that another package offers through an entry point."""
    if found := built_in_methods().get(name.lower()):
        return found
    for point in metadata.entry_points(group=ENTRY_POINT_GROUP):
        if point.name.lower() == name.lower():
            try:
                found = point.load().pfbench_method
            except Exception as error:
                raise InputError(f"{point.value} gives no method {name!r}: {error!r}") from None
            if found.name != name.lower():
                raise InputError(f"the entry point {name!r} gives a method named {found.name!r}")
            return found
    raise InputError(unknown("method", name, [*built_in_methods(), *installed_names()]))


def as_written(option: Any) -> Any:
    """An option's value in the form that a spec gives it."""
    if isinstance(option, tuple):
        return list(option)
    return option.as_written() if hasattr(option, "as_written") else option
