"""The files derived from a store, which lie beside it for people and other programs."""

import csv
import io
from functools import lru_cache
from operator import itemgetter
from pathlib import Path

from ruamel.yaml import YAML

from pfbench.files import escape
from pfbench.files.atomic import for_spreadsheets, replace_text, replacing
from pfbench.report.render import render
from pfbench.report.tables import build_tables
from pfbench.runs.store import Store
from pfbench.runs.stored_form import COLUMNS, flat


def write_derived_files(store: Store) -> None:
    with replacing(store.path / "runs.csv") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(COLUMNS)
        values = itemgetter(*COLUMNS)
        for record in store.records():
            row = values(flat(record))
            writer.writerow([_field(v) if type(v) in (str, bool) else v for v in row])

    write_tables(store)


def write_tables(store: Store) -> None:
    """Write a run's table files. `resolved_spec.yaml` comes last, since it says what they show."""
    tables = build_tables(store)
    (store.path / "tables.md").write_text(render(tables, "markdown"), encoding="utf-8")
    (folder := store.path / "tables").mkdir(exist_ok=True)
    _remove_tables(folder, but={table.name for table in tables})
    for table in tables:
        replace_text(folder / f"{table.name}.csv", for_spreadsheets(render([table], "csv")))
        (folder / f"{table.name}.tex").write_text(render([table], "latex"), encoding="utf-8")
    (store.path / "resolved_spec.yaml").write_text(spec_text(store), encoding="utf-8")


def have_another_layout(store: Store) -> bool:
    """Whether the run has table files, and they were made for other tables than it now shows."""
    file = store.path / "resolved_spec.yaml"
    return file.is_file() and file.read_text("utf-8", errors="replace") != spec_text(store)


def _remove_tables(folder: Path, but: set[str]) -> None:
    """Remove the CSV and LaTeX pair of each earlier table. Any other file is the user's own."""
    for latex in folder.glob("*.tex"):
        rows = latex.with_suffix(".csv")
        if latex.stem not in but and rows.is_file() and b"\\begin{tab" in latex.read_bytes():
            rows.unlink()
            latex.unlink()


def spec_text(store: Store) -> str:
    yaml, text = YAML(typ="safe", pure=True), io.StringIO()
    yaml.representer.sort_base_mapping_type_on_output = False
    yaml.dump(store.manifest["spec"], text)
    return text.getvalue()


@lru_cache(maxsize=1000)
def _field(value: str | bool) -> str:
    return str(value).lower() if isinstance(value, bool) else escape.spreadsheet(value)
