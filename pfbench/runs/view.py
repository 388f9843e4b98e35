"""A stored run with the tables and figures that its spec has now. The store is never changed."""

import os
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from pfbench.errors import InputError
from pfbench.files.digest import file_digest
from pfbench.runs.edited_spec import EditedSpec
from pfbench.runs.finding import names_a_spec, open_run, source_of
from pfbench.runs.manifest import Entry
from pfbench.runs.store import Store
from pfbench.spec.consistency import column_values, layout_mistakes
from pfbench.spec.load import located
from pfbench.spec.outputs import Layout

_CURE = "`pfbench run --extend` measures the cells that the run lacks."


def laid_out_anew(
    run: str | os.PathLike[str] | None, note: Callable[[str], None]
) -> tuple[Store, bool]:
    """Return the run as its spec now lays it out, and whether the spec has just the run's cells.

    A spec that is named gets the cells that it still describes. A run that is named, or is the
    latest, is shown whole, and so keeps its stored layout if the spec has moved on.
    """
    store, named = open_run(run), names_a_spec(run)
    spec = Path(run or "") if named else source_of(store)
    if not (spec and spec.is_file()):
        return store, True
    try:
        view, differences = _edited(store, spec, named)
    except InputError as error:
        if named:
            raise InputError(f"{error}\n{_CURE}") from None
        note(f"the tables and figures are as they were stored, because:\n{error}\n{_CURE}")
        return store, False
    if differences:
        note(f"{differences} {_CURE}")
    return view, not differences


def _edited(store: Store, path: Path, named: bool) -> tuple[Store, str]:
    """The run under the spec's layout, and the words for how the two differ, if they do."""
    edited, changed = EditedSpec(path, store), _changed_files(store, path.parent)
    found = [*edited.differences, *(f"{file} has changed" for file in changed)]
    differences = f"The spec has changed since this run: {'; '.join(found)}." if found else ""
    if not named and (edited.drops_cells or changed):
        raise InputError(f"{path}: {differences}")
    manifest, layout = store.manifest, edited.spec.layout()
    if edited.is_as_stored and not changed and layout == _layout_in(manifest.spec):
        return store, ""
    present = column_values((r.part, r.description) for r in edited.present(store.records()))
    if edited.drops_cells and not present:
        raise InputError(f"{path}: it describes no cell of the run in {store.path}. {differences}")
    if mistakes := list(layout_mistakes(edited.spec, present)):
        raise InputError(f"{located(edited.file, mistakes)}\n{differences}".strip())
    shown = {
        "spec": layout | {"parts": edited.present_parts()},
        "warnings": [*manifest.warnings, *filter(None, [differences])],
    }
    view = replace(store, manifest=manifest.model_copy(update=shown), present=edited.present)
    return view, differences


def _layout_in(stored: Entry) -> Entry:
    return Layout.model_validate({key: stored[key] for key in stored.keys() - {"parts"}}).layout()


def _changed_files(store: Store, folder: Path) -> list[str]:
    """The spec's input files that have changed since the run. A deleted file is not listed."""
    inputs = store.manifest.inputs.items()
    return [f for f, then in inputs if (folder / f).is_file() and file_digest(folder / f) != then]
