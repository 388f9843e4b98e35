"""The files derived from a store, which lie beside it for people and other programs."""

import csv
import io
import json
from collections.abc import Callable
from functools import lru_cache
from operator import itemgetter
from pathlib import Path

from ruamel.yaml import YAML

from pfbench.files import escape
from pfbench.files.atomic import for_spreadsheets, replace_text, replacing
from pfbench.report.render import render
from pfbench.report.table import Table
from pfbench.report.tables import build_tables
from pfbench.runs.store import Store
from pfbench.runs.stored_form import COLUMNS, as_row

TablesOf = Callable[[Store], list[Table]]


def write_derived_files(store: Store, tables_of: TablesOf = build_tables) -> None:
    with replacing(store.path / "runs.csv") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(COLUMNS)
        values = itemgetter(*COLUMNS)
        for record in store.records():
            writer.writerow(map(_field, values(as_row(record))))
    write_tables(store, tables_of)


def write_tables(store: Store, tables_of: TablesOf) -> None:
    """Write a run's table files. `resolved_spec.yaml` comes last, since it says what they show."""
    tables = tables_of(store)
    (store.path / "tables.md").write_text(render(tables, "markdown"), encoding="utf-8")
    (folder := store.path / "tables").mkdir(exist_ok=True)
    _remove_tables(folder, but={table.name for table in tables})
    for table in tables:
        replace_text(folder / f"{table.name}.csv", for_spreadsheets(render([table], "csv")))
        (folder / f"{table.name}.txt").write_text(render([table], "notes"), encoding="utf-8")
        (folder / f"{table.name}.tex").write_text(render([table], "latex"), encoding="utf-8")
    (store.path / "resolved_spec.yaml").write_text(spec_text(store), encoding="utf-8")


def have_another_layout(store: Store) -> bool:
    """Whether the run has table files, and they were made for other tables than it now shows."""
    file = store.path / "resolved_spec.yaml"
    return file.is_file() and file.read_text("utf-8", errors="replace") != spec_text(store)


def _remove_tables(folder: Path, but: set[str]) -> None:
    """Remove the CSV, notes and LaTeX of each earlier table. Any other file is the user's own."""
    for latex in folder.glob("*.tex"):
        rows = latex.with_suffix(".csv")
        if latex.stem not in but and rows.is_file() and b"\\begin{tab" in latex.read_bytes():
            rows.unlink()
            latex.with_suffix(".txt").unlink(missing_ok=True)
            latex.unlink()


def spec_text(store: Store) -> str:
    yaml, text = YAML(typ="safe", pure=True), io.StringIO()
    yaml.representer.sort_base_mapping_type_on_output = False
    yaml.dump(store.manifest.spec, text)
    return text.getvalue()


def _field(value: object) -> object:
    if value is None or type(value) in (int, float):
        return value
    if isinstance(value, str):
        return _as_text(value)
    return json.dumps(value) if value or value is False else ""


_as_text = lru_cache(maxsize=1000)(escape.spreadsheet)
