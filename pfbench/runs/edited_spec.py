"""Sets a spec, as its file is now, beside a run that was made from it. No plug-in is loaded."""

import os
from collections.abc import Hashable, Iterable, Iterator
from dataclasses import replace
from itertools import starmap
from pathlib import Path, PurePath
from typing import Any

from pydantic import ValidationError

from pfbench.errors import InputError
from pfbench.files.digest import file_digest
from pfbench.files.yaml_file import read_yaml
from pfbench.runs.align import Labelled, RunCase, paired
from pfbench.runs.manifest import Entry
from pfbench.runs.part_cells import Axis, PartCells, differences
from pfbench.runs.record import Record, distinct
from pfbench.runs.store import MANIFEST, Store, damaged
from pfbench.runs.written_methods import as_list, completed, described
from pfbench.spec.base import explained
from pfbench.spec.load import located
from pfbench.spec.schema import Part, Spec
from pfbench.wording import listed


class EditedSpec:
    """A cell of the run is one of the spec's if any part describes it, under whatever labels."""

    def __init__(self, path: Path, store: Store) -> None:
        self.file, self._manifest = read_yaml(path), store.manifest
        try:
            self.spec, written = _without_methods(self.file.data)
        except ValidationError as error:
            raise located(self.file, explained(error)) from None
        try:
            stored = _without_methods({"parts": store.manifest.parts})[0].resolved_parts()
        except ValidationError as error:
            raise damaged(store.path / MANIFEST, error, "spec") from None
        self._parts = self.spec.resolved_parts()
        cases_then, cases_now, self._case_labels = self._matched(
            "case", list(map(self._cases_of, stored)), list(map(self._cases_of, self._parts))
        )
        methods_then, methods_now, self._method_labels = self._matched(
            "method",
            [{m["label"]: described(m) for m in part["methods"]} for part in store.manifest.parts],
            [
                {w: described(m) for e in own for w, m in completed(e, path.parent, store.manifest)}
                for own in written
            ],
        )
        # `--repeats` overrides the spec's key without an edit.
        limits = [
            "budget",
            "max_iterations",
            "timeout",
            *["repeats"] * (not store.manifest.repeats),
        ]
        then = [
            PartCells.of(*p, limits) for p in zip(stored, cases_then, methods_then, strict=True)
        ]
        now = [
            PartCells.of(*p, limits) for p in zip(self._parts, cases_now, methods_now, strict=True)
        ]
        self._cells = now
        self.drops_cells = not all(part.is_within(now) for part in then)
        self.differences = list(differences(then, now))
        """How its cells differ from the run's, in words."""
        if not self.differences and (self.drops_cells or not all(p.is_within(then) for p in now)):
            self.differences.append("its parts combine the same entries in other ways")
        measured = {extra for part in stored for extra in part.measure}
        if more := sorted({extra for part in self._parts for extra in part.measure} - measured):
            self.differences.append(f"measure: only the spec has {listed(more)}")
        relabels = any(
            k != v for k, v in (*self._case_labels.items(), *self._method_labels.items())
        )
        names_then, names_now = ([part.name for part in parts] for parts in (stored, self._parts))
        self.is_as_stored = then == now and names_then == names_now and not (relabels or more)
        """Whether it has the run's cells, in the same parts and under the same labels."""

    def present(self, records: Iterable[Record]) -> Iterator[Record]:
        """Yield each record under the spec's labels, once for each part that describes its cell."""
        of_case: dict[object, list[tuple[Part, PartCells]]] = {}
        for part, cells in zip(self._parts, self._cells, strict=True):
            for case in cells.axes["cases"]:
                of_case.setdefault(case, []).append((part, cells))
        for record in distinct(records):
            near = of_case.get(record.problem.case_label, ())
            parts = [part for part, cells in near if cells.has(record)]
            shared = replace(record.provenance, shared_as=record.cell if len(parts) > 1 else None)
            yield from (replace(self._in(part, record), provenance=shared) for part in parts)

    def _in(self, part: Part, record: Record) -> Record:
        problem, solver = record.problem, record.solver
        starts = (start.canonical() for start in part.starts)
        start = next(start for start in starts if start.content == problem.start.content)
        description = replace(
            record.description,
            problem=replace(problem, case_label=self._case_labels[problem.case_label], start=start),
            solver=replace(solver, method_label=self._method_labels[solver.method_label]),
        )
        return replace(record, part=part.name, description=description)

    def present_parts(self) -> list[Entry]:
        """Return the spec's parts as a manifest has them, with only the methods that were run."""
        stored, labels = self._manifest.parts, self._method_labels
        ran = {method["label"]: method for part in stored for method in part["methods"]}
        given = {"repeats": self._manifest.repeats} if self._manifest.repeats else {}
        return [
            part.model_dump(mode="json", exclude_none=True)
            | {
                "methods": [
                    ran[m] | {"label": labels[m]} for m in cells.axes["methods"] if m in ran
                ]
            }
            | given
            for part, cells in zip(self._parts, self._cells, strict=True)
        ]

    def _cases_of(self, part: Part) -> dict[str, RunCase]:
        return {
            f"{case.name} as {case.label}" if case.label else case.name: RunCase(
                case.label or case.stem, self._name_in_the_run(case.name)
            )
            for case in part.cases
        }

    def _name_in_the_run(self, case: str) -> str:
        """A case's file that has been renamed is known by its content."""
        name, inputs = PurePath(os.path.normpath(case)).as_posix(), self._manifest.inputs
        if name in inputs or not (file := self.file.path.parent / name).is_file():
            return name
        content = file_digest(file)
        return next((old for old, then in inputs.items() if then == content), name)

    def _matched(
        self, what: str, then: list[dict[str, Labelled]], now: list[dict[str, Labelled]]
    ) -> tuple[list[Axis], list[Axis], dict[Any, str]]:
        """Pair the entries that each part lists, by their words, before and after the edit.

        Return the axes of both sides, and the present label of each stored one that is still there.
        """
        ran, asked = ({_key(e): e for part in side for e in part.values()} for side in (then, now))
        twins = {_key(new): old for new, old in paired(ran.values(), asked.values()).items()}
        labels = {old.label: asked[key].label for key, old in twins.items()}
        for label in labels.values():
            if list(labels.values()).count(label) > 1:
                raise InputError(
                    f"{self.file.path}: two different {what}s are shown as {label!r}; give one its "
                    "own label"
                )
        axes: list[Axis] = [{e.label: words for words, e in part.items()} for part in then]
        stored_words = {label: words for axis in axes for label, words in axis.items()}

        def as_stored(words: str, entry: Labelled) -> tuple[Hashable, str]:
            twin = twins.get(_key(entry))
            return (twin.label, stored_words[twin.label]) if twin else (_key(entry), words)

        return axes, [dict(starmap(as_stored, part.items())) for part in now], labels


def has_the_cells_of(store: Store, spec: Path) -> bool:
    """Return whether a spec describes exactly the cells of a run, under the same labels."""
    try:
        return EditedSpec(spec, store).is_as_stored
    except InputError:
        return False


def _key(entry: Labelled) -> tuple[str, str]:
    """Equal for the entries of a spec's parts that are one case, or one method."""
    return entry.label, entry.name if isinstance(entry, RunCase) else entry.family


def _without_methods(written: Any) -> tuple[Spec, list[list[Any]]]:
    """Return a spec with a built-in method in place of its own, and each part's as written."""

    def split(lists: Any, inherited: Any) -> tuple[Any, Any]:
        keys = [k for k in lists if str(k).lower() == "methods"] if isinstance(lists, dict) else []
        return (lists | {keys[0]: "nr"}, lists[keys[0]]) if keys else (lists, inherited)

    top, methods = split(written, [])
    each = [methods]
    for key in [k for k in top if str(k).lower() == "parts"] if isinstance(top, dict) else ():
        if parts := [split(part, methods) for part in as_list(top[key])]:
            top, each = top | {key: [part for part, _ in parts]}, [own for _, own in parts]
    return Spec.model_validate(top), list(map(as_list, each))
