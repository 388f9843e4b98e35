"""Benchmark AC power-flow solvers and reproduce published comparison tables.

The names in `__all__` are public and keep working in later releases. All submodules are internal.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from pfbench.errors import InputError, NotApplicableError

if TYPE_CHECKING:
    from pfbench.api.results import Results, load_results
    from pfbench.api.running import run
    from pfbench.api.solution import Solution
    from pfbench.api.solving import Grid, prepare, solve
    from pfbench.batch.side_by_side import Solutions
    from pfbench.driver.ended_rounds import EndedRounds
    from pfbench.driver.external import Answer, PowerFlow
    from pfbench.driver.method import black_box, method
    from pfbench.equations.base import Equations
    from pfbench.formats.load import load_case
    from pfbench.grid.case import Case
    from pfbench.searches.loading import raise_the_load
    from pfbench.searches.operating_check import looks_operating
    from pfbench.searches.q_limits import search_q_limits

__version__ = "0.2.0"

__all__ = [
    "Answer",
    "Case",
    "EndedRounds",
    "Equations",
    "Grid",
    "InputError",
    "NotApplicableError",
    "PowerFlow",
    "Results",
    "Solution",
    "Solutions",
    "__version__",
    "black_box",
    "load_case",
    "load_results",
    "looks_operating",
    "method",
    "prepare",
    "raise_the_load",
    "run",
    "search_q_limits",
    "solve",
]

# Imported on first use, so that `pfbench --help` loads no numerical library.
_HOMES = {
    "Answer": "driver.external",
    "Case": "grid.case",
    "EndedRounds": "driver.ended_rounds",
    "search_q_limits": "searches.q_limits",
    "looks_operating": "searches.operating_check",
    "raise_the_load": "searches.loading",
    "Equations": "equations.base",
    "PowerFlow": "driver.external",
    "black_box": "driver.method",
    "method": "driver.method",
    "Results": "api.results",
    "Grid": "api.solving",
    "Solution": "api.solution",
    "Solutions": "batch.side_by_side",
    "prepare": "api.solving",
    "load_case": "formats.load",
    "load_results": "api.results",
    "run": "api.running",
    "solve": "api.solving",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'pfbench' has no attribute {name!r}")
    return getattr(import_module(f"pfbench.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
