"""Describes the cells of stores and baselines that were written before release 0.2.

Their lines have only the columns of `runs.csv`, and those of the first release have fewer. The
columns do not give a `plane`'s ranges, a `hard` start's growth, or options as values. Those come
from the spec, which a store has in its manifest.
"""

import re
from collections.abc import Mapping
from typing import Any, get_args

from pfbench.equations.starts import StartName
from pfbench.runs.stored_form import Line

# What the first release did in place of the columns that it lacked.
_FIRST_RELEASE = {"scenarios": "", "noise": "", "judged_by": "distance"}


def described_line(line: Line, parts: Mapping[str, Mapping[str, Any]]) -> Line:
    """A line of an earlier store as it would be written now. `parts` are the manifest's."""
    line, part = _FIRST_RELEASE | line, parts[line["part"]]
    conditions = conditions_in_columns(line)
    if conditions["start"] is None:
        conditions["start"] = next(s for s in part["starts"] if _has_columns(s, line))
    entry: Line = next((m for m in part["methods"] if m["label"] == line["method_label"]), {})
    named = re.findall(r"(?:^|; )(\w+)=(-?inf(?=;|$))?", line["method_settings"])
    options = {  # a manifest had null for an infinite number
        key: infinite.replace("inf", "Infinity") or entry[key]
        for key, infinite in named
        if key in entry
    }
    solver = {"options": options, "file": entry.get("file")}
    procedure = {key: part[key] for key in ("timeout", "repeats", "measure")}
    return line | {"description": conditions | solver | procedure}


def conditions_in_columns(line: Mapping[str, Any]) -> Line:
    """The spec's entries that a line's columns stand for. The start is None if they cannot tell."""
    shares = {key: line[key] for key in ("of_max", "to_max") if line[key] is not None}
    return {
        "change": None,
        "rx": {"r": line["r_scale"], "x": line["x_scale"]},
        "loading": shares or {"level": line["loading"]},
        "scenarios": _scenarios(line["scenarios"]),
        "q_limits": _q_limits(line["q_rule"]),
        "start": _start(line),
    }


def _scenarios(words: str) -> Line | None:
    if noise := re.fullmatch(r"(\d+) scenarios \(σ = (\S+), seed (\d+)\)", words):
        return {"count": int(noise[1]), "sigma": float(noise[2]), "seed": int(noise[3])}
    return {"file": words.removeprefix("scenarios of ")} if words else None


def _q_limits(rule: str) -> Line:
    return {
        "enforce": bool(rule),
        "rounds": "restart" if "restart" in rule else "continue",
        "slack": "free" if "slack free" in rule else "limited",
        "check": "iteration" if "every iteration" in rule else "solution",
        "release": "released" in rule,
    }


def _start(line: Mapping[str, Any]) -> Line | None:
    name, draw = line["start"], line["draw"]
    if line["sigma"] is None and draw is None:
        return {"name": name} if name in get_args(StartName) else {"file": name}
    if line["sigma"] is None or draw is None:
        return None  # a plane, or a hard start
    unusual = line["noise"].split(", ")
    noise = {
        "sigma": line["sigma"],
        "seed": line["seed"],
        "noise": next((kind for kind in ("magnitudes", "angles") if kind in unusual), "both"),
        "around": "unscaled" if "unscaled" in unusual else "problem",
    }
    if name != "perturbed":
        noise |= {"draw": draw, "label": None if name == "draw" else name}
    return {"perturbed": noise}


def _has_columns(start: Mapping[str, Any], line: Line) -> bool:
    """Those releases let no two starts of one part have the same columns."""
    if "hard" in start:
        return (start["hard"]["sigma"], start["hard"]["seed"]) == (line["sigma"], line["seed"])
    if "plane" in start:
        bus = start["plane"].get("bus")
        return line["start"] == ("plane" if bus is None else f"bus {bus} plane")
    return False
