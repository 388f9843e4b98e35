"""Describes the methods of a spec from their entries and a run's manifest, loading no plug-in."""

import os
from collections.abc import Iterator
from itertools import product
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from pfbench.runs.align import RunMethod
from pfbench.runs.manifest import Entry, Manifest
from pfbench.spec.description import SolverDescription
from pfbench.spec.method_entry import EntryAsWritten, MethodEntry, json_values, swept_label

_NOT_OPTIONS = ("name", "file", "label", "depends", "sweep")


def as_list(value: Any) -> list[Any]:
    return value if isinstance(value, list) else [value]


def described(entry: Entry) -> RunMethod:
    """Describe an entry that has its label and every option. A file's path stands for its code."""
    file = entry.get("file") and os.path.normpath(str(entry["file"]))
    solver = SolverDescription(
        method=str(entry.get("name")),
        method_label=entry["label"],
        method_settings="",
        options={key: value for key, value in entry.items() if key not in _NOT_OPTIONS},
        file=file,
        code_digest=file or "",
    )
    return RunMethod(solver)


def completed(written: Any, folder: Path, manifest: Manifest) -> Iterator[tuple[str, Entry]]:
    """Yield the words for each method that an entry stands for, and its label and every option."""
    entry: Entry = MethodEntry.expand(MethodEntry.in_usual_case(written))
    if "file" in entry:
        yield from ((_words(one), _with_defaults(one, manifest)) for one in _unswept(entry))
        return
    try:
        variants = EntryAsWritten.model_validate(written, context=folder).variants()
    except ValidationError:
        yield _words(entry), {"label": _words(entry)}
    else:
        whole = (json_values(variant.model_dump(mode="json")) for variant in variants)
        yield from ((_words(one), one) for one in whole)


def _unswept(entry: Entry) -> Iterator[Entry]:
    sweep = entry["sweep"] if isinstance(entry.get("sweep"), dict) else {}
    for values in product(*map(as_list, sweep.values())):
        chosen = dict(zip(sweep, values, strict=True))
        one = {key: value for key, value in entry.items() if key != "sweep"} | chosen
        if "name" in one:
            one["name"] = str(one["name"]).lower()
        if "label" in one:
            one["label"] = swept_label(one["label"], chosen) if chosen else str(one["label"])
        yield json_values(one)


def _with_defaults(entry: Entry, manifest: Manifest) -> Entry:
    """Complete a plug-in's entry by the defaults of the run's method that it is, if it is one."""
    for ran in (m for part in manifest.parts for m in part["methods"] if m.get("file")):
        defaults = {"name": ran["name"], "label": ran["label"]}
        whole = defaults | manifest.plugin_defaults.get(ran["label"], {}) | entry
        if not described(whole).difference_in_solver(described(ran)):
            return whole
    return {"label": _words(entry)}


def _words(entry: Entry) -> str:
    """Return enough of an entry to tell it from a namesake."""
    return ", ".join(f"{key}: {value}" for key, value in entry.items() if value is not None)
