"""Suggests a method for an unknown name, which may be a typo, a label or a textbook's name.

These names are only suggested, and never accepted, so that a spec has one spelling of each method.
"""

import re
from collections.abc import Iterable
from difflib import SequenceMatcher

from pfbench.driver.method import Method
from pfbench.errors import unknown

USUAL_NAMES = {
    "nr": ("Newton", "Newton-Raphson", "Newton's", "Raphson", "polar Newton", "newtonpf"),
    "nr_rect": ("rectangular Newton", "Newton rectangular", "Cartesian Newton"),
    "nr_current": ("current injection", "current mismatch"),
    "nr_line_search": ("line search", "Newton line search", "damped Newton", "backtracking"),
    "anderson": ("Newton-Anderson", "Anderson acceleration", "Anderson mixing"),
    "fdxb": ("fast decoupled", "decoupled", "fast decoupled XB", "FD", "FDLF", "FDPF", "XB"),
    "fdbx": ("fast decoupled BX", "BX"),
    "dc": ("DCPF", "DCLF", "DC approximation"),
    "gs": ("Gauss-Seidel", "Gauss", "Seidel"),
    "zbus": ("implicit Z-bus", "Z-bus Gauss"),
    "bfsw": (
        *("backward/forward sweep", "forward/backward sweep", "backward/forward"),
        *("forward/backward", "sweep", "ladder", "BFS", "FBS"),
    ),
    "helm": ("holomorphic", "holomorphic embedding"),
    "iwamoto": ("optimal multiplier", "Iwamoto-Tamura"),
    "lm": ("Levenberg-Marquardt", "Levenberg", "Marquardt", "damped least squares"),
    "lm_adaptive": ("adaptive Levenberg-Marquardt",),
    "holm": ("high-order Levenberg-Marquardt",),
    "dogleg": ("trust region", "Powell's dogleg"),
    "rk4": ("Runge-Kutta", "Runge-Kutta 4", "fourth-order Runge-Kutta", "RK"),
    "rk4b": ("Broyden", "Runge-Kutta Broyden"),
    "bem": ("backward Euler",),
    "rbs": ("Bulirsch-Stoer", "reverse Bulirsch-Stoer"),
    "sicnm": ("semi-implicit continuous Newton", "Rosenbrock"),
    "dynamic_homotopy": ("homotopy", "dynamical homotopy"),
    "open_load_flow": ("OLF", "PowSyBl", "pypowsybl", "PowSyBl Open Load Flow"),
    "n1": ("contingency", "contingency analysis"),
}
"""What the literature calls each built-in method, besides its name and its label."""

# How alike (from 0 to 1) a word must be to a label or a usual name to count as a typo of it.
_LEAST_SIMILARITY = 0.7
_FILLER = re.compile(r"(?<=.)(method|algorithm|solver|powerflow|loadflow)+$")


def unknown_method(word: str, names: list[str], methods: Iterable[Method]) -> str:
    """Return the message for a `word` that is none of the `names`, with the likeliest of them.

    The labels and the usual names of `methods` are compared with the word too.
    """
    spellings = [(name, name) for name in names]
    for method in methods:
        others = method.label, *USUAL_NAMES.get(method.name, ())
        spellings += [(other, method.name) for other in others]
    spelling, name = max(spellings, key=lambda pair: _similarity(word, pair[0]))
    if _similarity(word, spelling) < _LEAST_SIMILARITY:
        return unknown("method", word, names)
    return f"unknown method {word!r}; did you mean {name!r}?"


def _similarity(word: str, spelling: str) -> float:
    return SequenceMatcher(None, _simplified(word), _simplified(spelling)).ratio()


def _simplified(name: str) -> str:
    """Drop letter case, punctuation, and an ending such as "method" or "power flow"."""
    return _FILLER.sub("", re.sub(r"[\W_]+", "", name.casefold()))
