"""The headings and captions for the ways in which cells differ."""

from collections.abc import Mapping

from pfbench.spec.description import Dimension

HEADINGS: dict[Dimension, str] = {
    "case": "System",
    "method": "Method",
    "rx": "R/X",
    "loading": "Loading",
    "scenarios": "Scenarios",
    "start": "Start",
    "q_limits": "Q limits",
    "tolerance": "Tolerance",
}

_UNREMARKABLE = {
    "rx": "1R, 1X",
    "loading": "100 % load",
    "q_limits": "no Q limits",
    "scenarios": "one scenario",
}


def remarkable(labels: Mapping[Dimension, str]) -> list[str]:
    """Each dimension's label, less those that go without saying in a caption."""
    return [label for name, label in labels.items() if label != _UNREMARKABLE.get(name)]


def base_label(names: Mapping[str, str], wanted: str | None) -> str | None:
    """Given each label's method. A label goes before a name, which several may share."""
    if wanted in names:
        return wanted
    return next((label for label, name in names.items() if wanted in (None, name)), None)
