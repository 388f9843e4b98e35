"""A line on each method for the page's key. Viewing a run must never load a user's plug-in."""

from collections.abc import Mapping
from typing import Any

from pfbench.catalogue.names import built_in_methods, reconstructions
from pfbench.catalogue.python_function import IN_MEMORY
from pfbench.driver.method import as_written
from pfbench.spec.method_entry import MethodEntry

# What the other tools' settings mean. They share these names; see docs/peers.md.
_PEER_SETTINGS: dict[tuple[str, object], str] = {
    ("initializer", "given"): "It runs from the given start.",
    ("initializer", "dc"): "It makes its own start, with the angles of a DC power flow.",
    ("initializer", "auto"): (
        "It makes its own start, with the angles of a DC power flow and PQ buses at the mean "
        "set-point."
    ),
    ("initializer", "uniform"): "It makes its own start, with 1 p.u. at every bus.",
    ("initializer", "default"): "It makes its own start, by a linear guess.",
    ("initializer", "average_source"): "It makes its own start, at the source's voltage.",
    ("scaling", "line_search"): "A line search shortens its steps.",
    ("scaling", "max_voltage_change"): "The change of voltage in a step is capped.",
    ("scaling", "iwamoto"): "Iwamoto's multiplier scales its steps.",
    ("fallback", True): "If that fails, it tries a flat start.",
    ("algorithm", "current_cartesian"): "It solves the current mismatch, in Cartesian coordinates.",
}


def method_in_words(entry: Mapping[str, Any]) -> str:
    """`entry` has the method's `name`, any `file`, and the options that are not its defaults."""
    name, file = entry["name"], entry.get("file")
    options = {key: value for key, value in entry.items() if key not in ("name", "file")}
    if file == IN_MEMORY:
        sentences = [f"The Python function {name}."]
    elif file:
        sentences = [f"The plug-in {name}, from {file}."]
    elif method := built_in_methods().get(name):
        sentences = [method.summary]
        # These options say what the method is, so they are given even at their defaults.
        defining = (*method.links, "tableau", "initializer")
        options = {k: as_written(v) for k, v in method.defaults.items() if k in defining} | options
        if method.kind == "peer":
            known = [pair for pair in _PEER_SETTINGS if pair in options.items()]
            sentences += [_PEER_SETTINGS[pair] for pair in known]
            options = {k: v for k, v in options.items() if k not in dict(known) or k in entry}
    elif name in reconstructions():
        sentences = [reconstructions()[name][1].summary]
        defaults = MethodEntry.model_validate(name).description().options
        options = {key: value for key, value in options.items() if value != defaults.get(key, ...)}
    else:
        sentences = [f"The method {name}, from another package."]
    if options:
        sentences.append(f"Options: {', '.join(f'{k}={v}' for k, v in options.items())}.")
    return " ".join(sentences)
