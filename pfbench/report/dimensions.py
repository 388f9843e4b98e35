"""The headings and captions for the ways in which cells differ."""

from collections.abc import Mapping

HEADINGS = {
    "case": "System",
    "method": "Method",
    "change": "Change",
    "rx": "R/X",
    "loading": "Loading",
    "scenarios": "Scenarios",
    "start": "Start",
    "q_limits": "Q limits",
    "tolerance": "Tolerance",
}


def base_label(names: Mapping[str, str], wanted: str | None) -> str | None:
    """The label of the method `wanted`, or else of the first. `names` maps each label to a name."""
    if wanted in names:
        return wanted
    return next((label for label, name in names.items() if wanted in (None, name)), None)
