"""The usual mistakes in a plug-in, each with its cure."""

import inspect
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from pfbench.arrays import Vector
from pfbench.errors import PluginMistakeError


def as_iterates(result: Any) -> Iterator[Vector]:
    if result is None or isinstance(result, np.ndarray | tuple):
        raise PluginMistakeError("it returned, where it must `yield x` after each iteration")
    return iter(result)


def as_iterate(following: Any, before: Vector) -> Vector:
    if (
        type(following) is np.ndarray
        and following.shape == before.shape
        and following.dtype == before.dtype
    ):
        return following
    if following is None or isinstance(following, tuple):
        what = "nothing" if following is None else "a tuple"
        raise PluginMistakeError(
            f"it yielded {what}; write `yield x`, since pfbench counts and tests for it"
        )
    if np.iscomplexobj(following) or np.shape(following) != before.shape:
        what = "complex values" if np.iscomplexobj(following) else "values"
        raise PluginMistakeError(
            f"it yielded {what} of shape "
            f"{np.shape(following)}, where x has {len(before)} real ones; for voltages v, write "
            "`yield eq.unknowns(v)`"
        )
    return np.array(following, float)


def misplaced_options(function: Callable[..., Any], given: int) -> list[inspect.Parameter]:
    """The parameters that stand before any `*`, beyond those that pfbench fills."""
    parameters = inspect.signature(function).parameters.values()
    return [p for p in parameters if p.kind is p.POSITIONAL_OR_KEYWORD][given:]


def star_needed(method: str, option: str) -> str:
    return f"to make {option!r} an option of {method}, put a * before it: (..., *, {option}=1)"
