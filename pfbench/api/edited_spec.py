"""Sets a spec, as its file is now, beside a run that was made from it. No plug-in is loaded."""

import os
from collections.abc import Callable, Hashable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from itertools import product
from pathlib import Path, PurePath
from typing import Any, TypeVar

from pydantic import ValidationError

from pfbench.bench.record import Record
from pfbench.bench.store import Store
from pfbench.errors import InputError
from pfbench.formats.yaml_file import YamlFile, read_yaml
from pfbench.spec.base import explained
from pfbench.spec.conditions import CaseEntry
from pfbench.spec.description import DIMENSIONS, Dimension
from pfbench.spec.load import located
from pfbench.spec.method_entry import MethodEntry, json_values, swept_label
from pfbench.spec.schema import LIST_KEYS, Part, Spec
from pfbench.spec.starts import Start

_Entry = TypeVar("_Entry")
_MOST_NAMED = 4
_NOT_OPTIONS = ("name", "file", "label", "depends", "sweep")

Listed = dict[Hashable, str]
"""The entries of one list of a part, each with its label. A key says what the entry is."""


@dataclass
class EditedSpec:
    file: YamlFile
    spec: Spec
    """The spec as it is now, but with stand-ins for its methods."""
    differences: list[str] = field(default_factory=list)
    """How its cells differ from the run's, in words."""
    drops_cells: bool = False
    _labels: dict[str, dict[Dimension, dict[str, str]]] = field(default_factory=dict)
    """For each part and dimension, the present label of each stored one that the spec still has."""
    _draws: dict[tuple[str, Start], int] = field(default_factory=dict)
    """How many draws the spec has of each start, in each part."""

    @classmethod
    def read(cls, path: Path, store: Store) -> "EditedSpec":
        file = read_yaml(path)
        try:
            spec, methods = _without_methods(file.data)
        except ValidationError as error:
            raise located(file, explained(error)) from None
        edited = cls(file, spec)
        stored, ran = _without_methods(store.manifest["spec"] | {"tables": [], "figures": []})
        then = {part.name: part for part in stored.resolved_parts()}
        now = {part.name: part for part in spec.resolved_parts()}
        for name in now | then:
            if name in now and name in then:
                listed = _Methods(ran[name], store).both_ways(methods[name], path.parent)
                place = f" in part {name!r}" if len(now | then) > 1 else ""
                edited._compare(then[name], now[name], listed, place, _fixed_keys(store))
            else:
                edited.drops_cells |= name in then
                side = "run" if name in then else "spec"
                edited.differences.append(f"only the {side} has the part {name!r}")
        edited._check_labels()
        return edited

    @property
    def relabels(self) -> bool:
        lists = (labels for part in self._labels.values() for labels in part.values())
        return any(old != new for labels in lists for old, new in labels.items())

    def present(self, record: Record) -> Record | None:
        """The record under the spec's labels, or None if the spec no longer describes its cell."""
        kept, problem = self._labels.get(record.part, {}), record.problem
        now = {d: kept.get(d, {}).get(label) for d, label in record.description.labels.items()}
        draws = self._draws.get((record.part, problem.start), 0)
        if None in now.values() or (problem.sampled and (problem.draw or 0) >= draws):
            return None
        if now == record.description.labels:
            return record
        description = replace(
            record.description,
            problem=replace(problem, case_label=str(now["case"])),
            solver=replace(record.solver, method_label=str(now["method"])),
        )
        return replace(record, description=description)

    def with_present_labels(self, part: dict[str, Any]) -> dict[str, Any]:
        """A part of the stored spec, with the labels that its cases and methods have now."""
        labels = self._labels.get(part["name"], {})

        def renamed(entry: dict[str, Any], dimension: Dimension) -> dict[str, Any]:
            old = entry.get("label") or PurePath(entry["name"]).stem
            new = labels.get(dimension, {}).get(old, old)
            return entry if new == old else entry | {"label": new}

        cases = [renamed(entry, "case") for entry in part["cases"]]
        return part | {"cases": cases, "methods": [renamed(m, "method") for m in part["methods"]]}

    def _compare(
        self, then: Part, now: Part, methods: tuple[Listed, Listed], place: str, keys: list[str]
    ) -> None:
        labels, lists = {}, (_lists(then), _lists(now))
        cases = _paired_cases(then, now)
        for dimension, key in LIST_KEYS.items():
            usual = lists[0][dimension], lists[1][dimension]
            ran, asked = {"method": methods, "case": cases}.get(dimension, usual)
            labels[dimension] = {ran[value]: asked[value] for value in ran if value in asked}
            self.drops_cells |= not ran.keys() <= asked.keys()
            only = [_only(ran, asked, "run"), _only(asked, ran, "spec")]
            if any(only):
                self.differences.append(f"{key}{place}: {' and '.join(filter(None, only))}")
        self._draws |= {(now.name, start.canonical()): start.draws for start in now.starts}
        for start in then.starts:
            if (
                draws := self._draws.get((now.name, start.canonical()), start.draws)
            ) != start.draws:
                self.drops_cells |= draws < start.draws
                self.differences.append(
                    f"draws of “{start}”{place}: the run has {start.draws}, and the spec {draws}"
                )
        changed = [key for key in keys if getattr(then, key) != getattr(now, key)]
        for key in changed:
            was, has = getattr(then, key), getattr(now, key)
            self.differences.append(f"{key}{place}: the run has {was}, and the spec {has}")
        self.drops_cells |= bool(changed)
        if not changed:
            self._labels[then.name] = labels

    def _check_labels(self) -> None:
        """Two stored cases or methods under one new label would share an entry of a table."""
        meanings: dict[tuple[str, str], str] = {}
        for part, dimension in product(self._labels.values(), DIMENSIONS):
            for old, new in part[dimension].items():
                if meanings.setdefault((dimension, new), old) != old:
                    raise InputError(
                        f"{self.file.path}: two different {dimension}s are shown as {new!r}; give "
                        "one its own label"
                    )


def has_the_cells_of(store: Store, spec: Path) -> bool:
    try:
        return not EditedSpec.read(spec, store).differences
    except InputError:
        return False


def _fixed_keys(store: Store) -> list[str]:
    """The keys that hold for a whole part. `--repeats` overrides the spec's without an edit."""
    overridden = store.manifest.get("repeats", True)
    return ["max_iterations", "timeout", *([] if overridden else ["repeats"])]


def _only(own: Listed, other: Listed, side: str) -> str:
    labels = [_in_full(value, label) for value, label in own.items() if value not in other]
    named = ", ".join(f"“{label}”" for label in labels[:_MOST_NAMED])
    more = f" and {len(labels) - _MOST_NAMED} more" if len(labels) > _MOST_NAMED else ""
    return f"only the {side} has {named}{more}" if labels else ""


def _in_full(value: Hashable, label: str) -> str:
    """An entry may have changed in something that its label leaves out."""
    return value if isinstance(value, str) else label


def _lists(part: Part) -> dict[Dimension, Listed]:
    entries = part.entries()
    return {name: {entry.value: entry.label for entry in entries[name]} for name in DIMENSIONS}


def _paired(
    ran: list[_Entry],
    asked: list[_Entry],
    same: Callable[[_Entry, _Entry], bool],
    exact: Callable[[_Entry, _Entry], bool],
) -> dict[int, int]:
    """For each position in the spec's list, that of its twin in the run's, if it has one.

    An entry may be listed twice under two labels, so twins with equal labels are paired first.
    """
    twins: dict[int, int] = {}
    for labels_must_agree in True, False:
        for (k, entry), (j, stored) in product(enumerate(asked), enumerate(ran)):
            free = k not in twins and j not in twins.values()
            if free and same(stored, entry) and (exact(stored, entry) or not labels_must_agree):
                twins[k] = j
    return twins


def _paired_cases(then: Part, now: Part) -> tuple[Listed, Listed]:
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


def _without_methods(written: Any) -> tuple[Spec, dict[str, list[Any]]]:
    """A spec with a built-in method in place of its own, and each part's methods as written."""

    def split(lists: Any, inherited: Any) -> tuple[Any, Any]:
        keys = [k for k in lists if str(k).lower() == "methods"] if isinstance(lists, dict) else []
        return (lists | {keys[0]: "nr"}, lists[keys[0]]) if keys else (lists, inherited)

    top, methods = split(written, [])
    each = [methods]
    for key in [k for k in top if str(k).lower() == "parts"] if isinstance(top, dict) else ():
        if parts := [split(part, methods) for part in _as_list(top[key])]:
            top, each = top | {key: [part for part, _ in parts]}, [own for _, own in parts]
    spec = Spec.model_validate(top)
    return spec, {p.name: _as_list(own) for p, own in zip(spec.resolved_parts(), each, strict=True)}


def _as_list(value: Any) -> list[Any]:
    return value if isinstance(value, list) else [value]


class _Methods:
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
        return self._with_defaults(entry, ran)["label"]

    def _same(self, ran: dict[str, Any], entry: dict[str, Any]) -> bool:
        """A release may add options, so only those that the run knew are compared."""
        if "file" in entry:
            if entry.keys() - ran.keys() - {*_NOT_OPTIONS}:
                return False
            entry = self._with_defaults(entry, ran)
        named = _same_path(entry.get("file"), ran.get("file")) and entry.get("name") == ran["name"]
        options = json_values({k: v for k, v in ran.items() if k not in _NOT_OPTIONS})
        known = named and entry["label"] is not None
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
            variants = MethodEntry.model_validate(written, context=folder).variants()
        except ValidationError:
            yield dict(entry) | {"label": None}
        else:
            yield from (json_values(variant.model_dump(mode="json")) for variant in variants)
        return
    sweep = entry["sweep"] if isinstance(entry.get("sweep"), dict) else {}
    for values in product(*map(_as_list, sweep.values())):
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
