"""Finds which cases and methods of an edited spec are those of a stored run, labels aside."""

import os
from collections.abc import Callable, Hashable, Iterator, Mapping
from itertools import product
from pathlib import Path
from typing import Any, TypeVar

from pydantic import ValidationError

from pfbench.catalogue.names import built_in_methods
from pfbench.runs.store import Store
from pfbench.spec.conditions import CaseEntry
from pfbench.spec.method_entry import EntryAsWritten, MethodEntry, json_values, swept_label
from pfbench.spec.schema import Part

_Entry = TypeVar("_Entry")
_NOT_OPTIONS = ("name", "file", "label", "depends", "sweep")

Listed = dict[Hashable, str]
"""The entries of one list of a part, each with its label. A key says what the entry is."""


def _paired(
    ran: list[_Entry],
    asked: list[_Entry],
    same: Callable[[_Entry, _Entry], bool],
    same_label: Callable[[_Entry, _Entry], bool],
) -> dict[int, int]:
    """For each position in the spec's list, that of its twin in the run's, if it has one.

    An entry may be listed twice under two labels, so twins with equal labels are paired first.
    """
    twins, free = dict[int, int](), dict(enumerate(ran))
    for must_agree in True, False:
        for k, entry in [(k, entry) for k, entry in enumerate(asked) if k not in twins]:
            for j, stored in free.items():
                if (not must_agree or same_label(stored, entry)) and same(stored, entry):
                    twins[k] = j
                    del free[j]
                    break
    return twins


def paired_cases(then: Part, now: Part) -> tuple[Listed, Listed]:
    """The run's cases and the spec's. One that is in both has the same key in both."""

    def words(case: CaseEntry) -> str:
        return f"{case.name} as {case.label}" if case.label else case.name

    twins = _paired(
        then.cases,
        now.cases,
        lambda a, b: _same_path(a.name, b.name),
        lambda a, b: a.label == b.label,
    )
    return {words(case): case.label or case.stem for case in then.cases}, {
        words(then.cases[twins[k]] if k in twins else case): case.label or case.stem
        for k, case in enumerate(now.cases)
    }


def _same_path(first: Any, second: Any) -> bool:
    return os.path.normpath(str(first)) == os.path.normpath(str(second))


def as_list(value: Any) -> list[Any]:
    return value if isinstance(value, list) else [value]


class StoredMethods:
    """The methods of a stored part, as its manifest has them: flat, with every option."""

    def __init__(self, ran: list[dict[str, Any]], store: Store) -> None:
        self._ran, self._defaults = ran, store.manifest.get("plugin_defaults", {})

    def both_ways(self, written: list[Any], folder: Path) -> tuple[Listed, Listed]:
        """The run's methods and the spec's. One that is in both has the same key in both."""
        entries = [one for each in written for one in _resolved(each, folder)]
        entries = list({_words(entry): entry for entry in entries}.values())  # sweeps may overlap
        twins = _paired(
            self._ran,
            entries,
            self._same,
            lambda ran, entry: self._label(ran, entry) == ran["label"],
        )
        asked: Listed = {}
        for k, entry in enumerate(entries):
            if k in twins:
                asked[self._ran[twins[k]]["label"]] = self._label(self._ran[twins[k]], entry)
            elif not any(
                self._same(r, entry) and self._label(r, entry) in asked.values() for r in self._ran
            ):
                asked[_words(entry)] = ""
        return {ran["label"]: ran["label"] for ran in self._ran}, asked

    def _label(self, ran: dict[str, Any], entry: dict[str, Any]) -> str:
        return entry["label"] if "label" in entry else self._with_defaults(entry, ran)["label"]

    def _same(self, ran: dict[str, Any], entry: dict[str, Any]) -> bool:
        """A release may add options, so only those that the run knew are compared."""
        if "file" in entry:
            if entry.keys() - ran.keys() - {*_NOT_OPTIONS}:
                return False
            entry = self._with_defaults(entry, ran)
        named = _same_path(entry.get("file"), ran.get("file")) and entry.get("name") == ran["name"]
        options = json_values({k: v for k, v in ran.items() if k not in _NOT_OPTIONS})
        known = named and entry["label"] is not None
        built_in = None if "file" in entry else built_in_methods().get(ran["name"])
        for key, former in built_in.former_defaults if built_in else ():
            if built_in and options.get(key) == former and entry.get(key) == built_in.defaults[key]:
                del options[key]  # the spec leaves it out, and the run had the default of its time
        return known and all(entry.get(key, ...) == value for key, value in options.items())

    def _with_defaults(self, entry: dict[str, Any], ran: dict[str, Any]) -> dict[str, Any]:
        """A plug-in's entry, completed by what the run knows of the plug-in's defaults.

        Before release 0.2 a run did not record them, and only a label tells of a changed option.
        """
        unchanged = {key: value for key, value in ran.items() if f"{key}=" not in ran["label"]}
        return {"name": ran["name"]} | self._defaults.get(ran["label"], unchanged) | entry


def _resolved(written: Any, folder: Path) -> Iterator[dict[str, Any]]:
    """A built-in method with every option. A plug-in as it is written, its sweep apart."""
    entry: Mapping[str, Any] = MethodEntry.expand(MethodEntry.in_usual_case(written))
    if "file" not in entry:
        try:
            variants = EntryAsWritten.model_validate(written, context=folder).variants()
        except ValidationError:
            yield dict(entry) | {"label": None}
        else:
            yield from (json_values(variant.model_dump(mode="json")) for variant in variants)
        return
    sweep = entry["sweep"] if isinstance(entry.get("sweep"), dict) else {}
    for values in product(*map(as_list, sweep.values())):
        chosen = dict(zip(sweep, values, strict=True))
        one = {key: value for key, value in entry.items() if key != "sweep"} | chosen
        if "name" in one:
            one["name"] = str(one["name"]).lower()
        if "label" in one:
            one["label"] = swept_label(one["label"], chosen) if chosen else str(one["label"])
        yield json_values(one)


def _words(entry: Mapping[str, Any]) -> str:
    """A method that the run lacks, with enough of its entry to tell it from a namesake."""
    return ", ".join(f"{key}: {value}" for key, value in entry.items() if value is not None)
