"""Sets a spec, as its file is now, beside a run that was made from it. No plug-in is loaded."""

from collections.abc import Hashable
from dataclasses import dataclass, field, replace
from itertools import product
from pathlib import Path, PurePath
from typing import Any

from pydantic import ValidationError

from pfbench.errors import InputError
from pfbench.files.yaml_file import YamlFile, read_yaml
from pfbench.runs.pairing import Listed, StoredMethods, as_list, paired_cases
from pfbench.runs.record import Record
from pfbench.runs.store import Store
from pfbench.spec.base import explained
from pfbench.spec.description import DIMENSIONS, Dimension
from pfbench.spec.load import located
from pfbench.spec.schema import LIST_KEYS, Part, Spec
from pfbench.spec.starts import Start

_MOST_NAMED = 4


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
                listed = StoredMethods(ran[name], store).both_ways(methods[name], path.parent)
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
        cases = paired_cases(then, now)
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
    """Whether a spec describes exactly the cells of a run, under the same labels."""
    try:
        edited = EditedSpec.read(spec, store)
    except InputError:
        return False
    return not (edited.differences or edited.relabels)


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


def _without_methods(written: Any) -> tuple[Spec, dict[str, list[Any]]]:
    """A spec with a built-in method in place of its own, and each part's methods as written."""

    def split(lists: Any, inherited: Any) -> tuple[Any, Any]:
        keys = [k for k in lists if str(k).lower() == "methods"] if isinstance(lists, dict) else []
        return (lists | {keys[0]: "nr"}, lists[keys[0]]) if keys else (lists, inherited)

    top, methods = split(written, [])
    each = [methods]
    for key in [k for k in top if str(k).lower() == "parts"] if isinstance(top, dict) else ():
        if parts := [split(part, methods) for part in as_list(top[key])]:
            top, each = top | {key: [part for part, _ in parts]}, [own for _, own in parts]
    spec = Spec.model_validate(top)
    return spec, {p.name: as_list(own) for p, own in zip(spec.resolved_parts(), each, strict=True)}
