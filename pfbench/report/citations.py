"""BibTeX for the methods, cases and tools of a run. The sources are data, in `papers/sources`."""

import re
from collections.abc import Iterator
from fnmatch import fnmatchcase
from functools import cache
from typing import Any

from pfbench.catalogue.names import built_in_methods
from pfbench.files.locate import bundled
from pfbench.files.text import read_text
from pfbench.files.yaml_file import read_yaml
from pfbench.runs.manifest import Manifest
from pfbench.spec.method_entry import MethodEntry
from pfbench.spec.suites import suites


@cache
def references() -> dict[str, str]:
    entries = read_text(bundled("papers") / "sources" / "references.bib").strip().split("\n\n")
    return {re.split("[{,]", entry)[1]: entry for entry in entries}


@cache
def _sources() -> dict[str, dict[str, list[str]]]:
    return read_yaml(bundled("papers") / "sources" / "sources.yaml").data


def keys_for(kind: str, name: str) -> list[str]:
    listed = _sources()[kind].items()
    return [key for pattern, keys in listed if fnmatchcase(name, pattern) for key in keys]


def bibliography(manifest: Manifest) -> str:
    """The BibTeX for a run. A comment before each entry says what it is cited for."""
    cited: dict[str, dict[str, None]] = {"pfbench": {"the measurements": None}}
    unsourced: dict[str, None] = {}
    for name, keys in _used(manifest.parts):
        for key in keys:
            cited.setdefault(key, {})[name] = None
        unsourced |= {} if keys else {name: None}
    blocks = [
        _comment(f"For {', '.join(names)}.")
        + references()[key].replace("VERSION", manifest.versions.get("pfbench", ""))
        for key, names in cited.items()
    ]
    if unsourced:
        blocks.append(
            _comment(f"See their own files for the sources of: {', '.join(unsourced)}.").strip()
        )
    return "\n\n".join(blocks) + "\n"


def _used(parts: list[dict[str, Any]]) -> Iterator[tuple[str, list[str]]]:
    for part in parts:
        for entry in part["methods"]:
            yield from _method_and_links(entry)
        for name in (case["name"] for case in part["cases"]):
            yield name, [] if "." in name else keys_for("cases", name)
            if name in suites()["matpower"]:
                yield "MATPOWER's cases", ["zimmerman2011"]


def _method_and_links(entry: dict[str, Any]) -> Iterator[tuple[str, list[str]]]:
    own = [] if "file" in entry else keys_for("methods", entry["name"].lower())
    yield str(entry.get("file", entry.get("name"))), own
    method = built_in_methods().get(entry["name"].lower()) if own else None
    for key in method.links if method else ():
        if key in entry:
            yield from _method_and_links(MethodEntry.expand(MethodEntry.in_usual_case(entry[key])))
    if keys := keys_for("linear_solvers", solver := entry.get("linear_solver", "")):
        yield solver, keys


def _comment(text: str) -> str:
    """A BibTeX comment. It must hold no @, at which BibTeX would begin an entry."""
    return f"% {' '.join(text.replace('@', ' at ').split())}\n"
