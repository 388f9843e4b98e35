"""Sets a spec, as its file is now, beside a run that was made from it. No plug-in is loaded."""

from collections.abc import Hashable, Iterator, Mapping
from dataclasses import dataclass, field
from itertools import product
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from pfbench.bench.record import Record
from pfbench.bench.store import Store
from pfbench.errors import InputError
from pfbench.formats.yaml_file import YamlFile, read_yaml
from pfbench.spec.base import explained
from pfbench.spec.description import DIMENSIONS, Dimension
from pfbench.spec.load import located
from pfbench.spec.method_entry import MethodEntry, json_values, swept_label
from pfbench.spec.schema import LIST_KEYS, Part, Spec

_MOST_NAMED = 4
_NOT_OPTIONS = ("name", "file", "label", "depends", "sweep")

Listed = dict[Hashable, str]
"""The entries of one list of a part, each with its label."""


@dataclass
class EditedSpec:
    file: YamlFile
    spec: Spec
    """Its methods are stand-ins."""
    differences: list[str] = field(default_factory=list)
    """How its cells differ from the run's, in words."""
    drops_cells: bool = False
    _kept: dict[str, dict[Dimension, set[str]]] = field(default_factory=dict)
    """For each part of the run, the labels that the spec still has in each dimension."""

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
        return edited

    def describes(self, record: Record) -> bool:
        kept, labels = self._kept.get(record.part), record.description.labels
        return kept is not None and all(labels[name] in kept[name] for name in DIMENSIONS)

    def _compare(
        self, then: Part, now: Part, methods: tuple[Listed, Listed], place: str, keys: list[str]
    ) -> None:
        kept, lists = {}, (_lists(then), _lists(now))
        for dimension, key in LIST_KEYS.items():
            ran, asked = methods if dimension == "method" else (side[dimension] for side in lists)
            kept[dimension] = {label for value, label in ran.items() if value in asked}
            self.drops_cells |= not ran.keys() <= asked.keys()
            only = [_only(ran, asked, "run"), _only(asked, ran, "spec")]
            if any(only):
                self.differences.append(f"{key}{place}: {' and '.join(filter(None, only))}")
        changed = [key for key in keys if getattr(then, key) != getattr(now, key)]
        for key in changed:
            was, has = getattr(then, key), getattr(now, key)
            self.differences.append(f"{key}{place}: the run has {was}, and the spec {has}")
        self.drops_cells |= bool(changed)
        if not changed:
            self._kept[then.name] = kept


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
    lists = {name: {entry.value: entry.label for entry in entries[name]} for name in DIMENSIONS}
    lists["case"] = {
        f"{case.name} as {case.label}" if case.label else case.name: entry.label
        for case, entry in zip(part.cases, entries["case"], strict=True)
    }
    lists["start"] = {
        f"{entry.label}, {start.draws} draws" if start.is_series else entry.value: entry.label
        for start, entry in zip(part.starts, entries["start"], strict=True)
    }
    return lists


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
        asked: Listed = {}
        for entry in (one for each in written for one in _resolved(each, folder)):
            twins = [ran["label"] for ran in self._ran if self._same(entry, ran)]
            asked |= {label: label for label in twins} or {_words(entry): ""}
        return {ran["label"]: ran["label"] for ran in self._ran}, asked

    def _same(self, entry: dict[str, Any], ran: dict[str, Any]) -> bool:
        """A release may add options, so only those that the run knew are compared."""
        if "file" in entry:
            if entry.keys() - ran.keys() - {*_NOT_OPTIONS}:
                return False
            entry = self._with_defaults(entry, ran)
        named = all(entry.get(key) == ran.get(key) for key in ("file", "name", "label"))
        options = json_values({k: v for k, v in ran.items() if k not in _NOT_OPTIONS})
        return named and all(entry.get(key, ...) == value for key, value in options.items())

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
