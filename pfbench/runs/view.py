"""A stored run with the tables and figures that its spec has now. The store is never changed."""

import os
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

from pfbench.bench.files_read import file_digest
from pfbench.errors import InputError
from pfbench.report.files import have_another_layout, write_tables
from pfbench.runs.edited_spec import EditedSpec
from pfbench.runs.finding import names_a_spec, open_run, source_of
from pfbench.runs.store import Store
from pfbench.runs.store_writer import refresh
from pfbench.spec.consistency import column_values, layout_mistakes
from pfbench.spec.load import located
from pfbench.spec.outputs import Layout

_CURE = "`pfbench run --extend` measures the cells that the run lacks."


def laid_out_anew(
    run: str | os.PathLike[str] | None, note: Callable[[str], None], keep: bool
) -> Store:
    """The run as its spec now lays it out, as far as the spec still describes its cells.

    A spec that is named gets those cells alone. A run that is named, or is the latest, is shown
    whole, and so keeps its stored layout if the spec has moved on. With `keep`, the table files in
    the run's folder are brought up to date.
    """
    store, named = open_run(run), names_a_spec(run)
    spec = Path(run or "") if named else source_of(store)
    view, whole = store, True
    try:
        if spec and spec.is_file():
            view, differences = _edited(store, spec, named)
            whole = not differences
            if differences:
                note(f"{differences} {_CURE}")
    except InputError as error:
        if named:
            raise InputError(f"{error}\n{_CURE}") from None
        note(f"the tables and figures are as they were stored, because:\n{error}\n{_CURE}")
        whole = False
    if keep and whole and have_another_layout(view):
        refresh(view, write_tables)
    return view


def _edited(store: Store, path: Path, named: bool) -> tuple[Store, str]:
    """The run under the spec's layout, and the words for how the two differ, if they do."""
    edited, changed = EditedSpec.read(path, store), _changed_files(store, path.parent)
    found = [*edited.differences, *(f"{file} has changed" for file in changed)]
    differences = f"The spec has changed since this run: {'; '.join(found)}." if found else ""
    if not named and (edited.drops_cells or changed):
        raise InputError(f"{path}: {differences}")
    stored, layout = store.manifest["spec"], edited.spec.layout()
    if not (differences or edited.relabels) and layout == _layout_in(stored):
        return store, ""
    present = []
    for part in stored["parts"]:
        cells = (r for r in map(edited.present, store.records()) if r and r.part == part["name"])
        present.append(column_values(part["name"], (record.description for record in cells)))
    if edited.drops_cells and not any(part["method"] for part in present):
        raise InputError(f"{path}: it describes no cell of the run in {store.path}. {differences}")
    if mistakes := list(layout_mistakes(edited.spec, present)):
        raise InputError(f"{located(edited.file, mistakes)}\n{differences}".strip())
    warnings = [*store.manifest.get("warnings", []), *filter(None, [differences])]
    parts = [edited.with_present_labels(part) for part in stored["parts"]]
    manifest = store.manifest | {"spec": layout | {"parts": parts}, "warnings": warnings}
    return replace(store, manifest=manifest, present=edited.present), differences


def _layout_in(stored: dict[str, Any]) -> dict[str, Any]:
    return Layout.model_validate({key: stored[key] for key in stored.keys() - {"parts"}}).layout()


def _changed_files(store: Store, folder: Path) -> list[str]:
    """The spec's input files that have changed since the run. A deleted file is not listed."""
    inputs = store.manifest.get("inputs", {})
    return [
        f
        for f, then in inputs.items()
        if (folder / f).is_file() and file_digest(folder / f) != then
    ]
