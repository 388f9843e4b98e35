"""The table of methods, filled by the `@method` decorator."""

import importlib
import inspect
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any, Literal, TypeVar

from pfbench.arrays import Vector
from pfbench.errors import InputError, unknown

Coordinates = Literal["polar", "rectangular"]
Iterates = Callable[..., Iterator[Vector]]
_Function = TypeVar("_Function", bound=Iterates)

# The modules that define the built-in methods, in the order of listings.
_FAMILIES = (
    "newton",
    "gauss_seidel",
    "iwamoto",
    "levenberg",
    "continuous",
    "framework",
    "integrators",
)


@dataclass(frozen=True)
class Method:
    name: str
    label: str
    iterates: Iterates
    """Called with the equations, the start and the options. Yields one x per iteration."""
    coordinates: tuple[Coordinates, ...]
    """The forms of the equations that it can run on, its default first."""

    @property
    def summary(self) -> str:
        return (inspect.getdoc(self.iterates) or "").partition("\n")[0]

    @property
    def defaults(self) -> dict[str, Any]:
        """Its options, which are the function's keyword-only parameters."""
        parameters = inspect.signature(self.iterates).parameters.values()
        return {p.name: p.default for p in parameters if p.kind is p.KEYWORD_ONLY}


_METHODS: dict[str, Method] = {}


def method(
    name: str, *, label: str, coordinates: tuple[Coordinates, ...] = ("polar", "rectangular")
) -> Callable[[_Function], _Function]:
    """Register a generator of iterates. It never counts, prints, times or judges itself."""

    def register(function: _Function) -> _Function:
        _METHODS[name] = Method(name, label, function, coordinates)
        return function

    return register


def all_methods() -> dict[str, Method]:
    modules = [importlib.import_module(f"pfbench.methods.{name}").__name__ for name in _FAMILIES]
    ordered = sorted(_METHODS.values(), key=lambda m: modules.index(m.iterates.__module__))
    return {m.name: m for m in ordered}


def find_method(name: str) -> Method:
    methods = all_methods()
    if name.lower() not in methods:
        raise InputError(unknown("method", name, methods))
    return methods[name.lower()]


def as_written(option: Any) -> Any:
    """An option's value in the form that a spec gives it."""
    return option.as_written() if hasattr(option, "as_written") else option
