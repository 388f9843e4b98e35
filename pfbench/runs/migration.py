"""Brings stores and baselines of earlier formats up to date. No other module knows of those.

Format 1 grew over three releases. The first two have only the columns of `runs.csv` for a cell, and
those do not give a `plane`'s ranges, a `hard` start's growth, or options as values. These come from
the spec, which a store has in its manifest.
"""

import ast
import json
import re
from collections import defaultdict, deque
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any, get_args

from pfbench.equations.starts import StartName
from pfbench.runs.manifest import Entry
from pfbench.runs.stored_form import NAMING_COLUMNS, Line
from pfbench.spec.description import CellDescription
from pfbench.spec.method_entry import json_values

# What the first release did in place of the columns that it lacked.
_FIRST_RELEASE = {"scenarios": "", "noise": "", "judged_by": "distance"}
# A line of a baseline left these values out.
_USUAL_COLUMNS: Line = {
    **dict.fromkeys(("of_max", "to_max", "sigma", "seed", "draw", "loading")),
    **{"r_scale": 1.0, "x_scale": 1.0, "loading_rule": "loads", "q_rule": "", "noise": ""},
    **{"scenarios": "", "description": {}},
}


def migrated_store(manifest: Entry, copies: Path) -> tuple[Entry, Callable[[Line], Line]]:
    """Return the manifest in the present format, and the function that does the same for a line.

    `copies` is the folder in which a merged run keeps the runs that it was made from.
    """
    if manifest["format"] != 1:
        return manifest, lambda line: line
    parts = {part["name"]: part for part in manifest["spec"]["parts"]}
    plugins = (m for part in parts.values() for m in part["methods"] if m.get("file"))
    now = {
        "format": 2,
        "spec": {"tables": [], "figures": []} | manifest["spec"],
        "repeats": manifest.get("repeats", manifest["spec"]["parts"][0]["repeats"]),
        "plugin_defaults": {method["label"]: _not_in_its_label(method) for method in plugins}
        | manifest.get("plugin_defaults", {}),
    }
    if merged := manifest.get("merged"):
        runs = [_merged_run(run, copies / str(k)) for k, run in enumerate(merged["runs"], 1)]
        now["merged"] = merged | {"runs": runs}

    def line_now(line: Line) -> Line:
        line = line if "description" in line else _described(line, parts[line["part"]])
        if line["description"].get("file") and not line["description"].get("code_digest"):
            # Such a plug-in is the same as no other run's.
            line["description"]["code_digest"] = f"unrecorded in {manifest['key']}"
        return line | {"source_runs": [line["source_run"]] if line.get("source_run") else []}

    return manifest | now, line_now


def _not_in_its_label(method: Entry) -> Entry:
    """Return a plug-in's options that must be its defaults, since a label names any others."""
    return {key: value for key, value in method.items() if f"{key}=" not in method["label"]}


def _merged_run(listed: Entry, copy: Path) -> Entry:
    facts = {"folder": listed["name"], "started": listed.get("started") or ""}
    with suppress(OSError):
        own = json.loads((copy / "run.json").read_text(encoding="utf-8"))
        facts |= {"name": own["name"], "standard": own.get("standard")}
    return listed | facts


def _described(line: Line, part: Entry) -> Line:
    line = _FIRST_RELEASE | line
    conditions = _conditions_in_columns(line)
    if conditions["start"] is None:
        conditions["start"] = next(s for s in part["starts"] if _has_columns(s, line))
    entry: Line = next((m for m in part["methods"] if m["label"] == line["method_label"]), {})
    options = {  # a manifest had null for an infinite number
        key: text.replace("inf", "Infinity") if text.lstrip("-") == "inf" else entry[key]
        for key, text in _settings_in(line).items()
        if key in entry
    }
    solver = {"options": options, "file": entry.get("file")}
    procedure = {key: part[key] for key in ("timeout", "repeats", "measure")}
    return line | {"description": conditions | solver | procedure}


def migrated_baseline(baseline: Entry, current: Iterable[CellDescription]) -> Iterator[Line]:
    """Yield a baseline's lines in the present format. `current` are the cells of its spec.

    A line that lacks a plane's ranges or a hard start's growth takes them from the next of those
    that has the same columns.
    """
    if baseline["format"] != 1:
        yield from baseline["cells"]
        return
    starts = defaultdict[str, deque[Line]](deque)
    for cell in current:
        starts[_name(cell.columns)].append(cell.problem.start.as_json)
    for written in baseline["cells"]:
        line = _USUAL_COLUMNS | written
        conditions = _conditions_in_columns(line) | line.pop("description")
        if conditions["start"] is None:
            known = starts[_name(line)]
            conditions["start"] = known.popleft() if known else _usual_start(line)
        options = {key: _value_of(text) for key, text in _settings_in(line).items()}
        yield line | conditions | {"options": options}


def _name(columns: Line) -> str:
    return repr([columns[name] for name in NAMING_COLUMNS])


def _settings_in(line: Line) -> dict[str, str]:
    return dict(re.findall(r"(?:^|; )(\w+)=(.*?)(?=; \w+=|$)", line["method_settings"]))


def _value_of(text: str) -> Any:
    with suppress(ValueError, SyntaxError):
        return json_values({"": ast.literal_eval(text)})[""]
    return text


def _conditions_in_columns(line: Mapping[str, Any]) -> Line:
    """The spec's entries that the columns stand for. The start is None if they cannot tell."""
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


def _usual_start(line: Line) -> Line:
    """The plane or hard start that has this line's columns, and the defaults for the rest."""
    if line["start"] == "hard":
        return {"hard": {"sigma": line["sigma"], "seed": line["seed"]}}
    return {"plane": {} if line["start"] == "plane" else {"bus": int(line["start"].split()[1])}}
