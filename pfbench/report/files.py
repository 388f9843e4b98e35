"""The files derived from a store, which lie beside it for people and other programs."""

import csv
from typing import Any

from ruamel.yaml import YAML

from pfbench.bench.record import COLUMNS
from pfbench.bench.store import Store
from pfbench.report import escape
from pfbench.report.render import render
from pfbench.report.tables import build_tables


def write_derived_files(store: Store) -> None:
    with (store.path / "runs.csv").open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(COLUMNS)
        for record in store.records():
            writer.writerow([_field(getattr(record, column)) for column in COLUMNS])

    yaml = YAML(typ="safe", pure=True)
    yaml.representer.sort_base_mapping_type_on_output = False
    yaml.dump(store.manifest["spec"], store.path / "resolved_spec.yaml")

    tables = build_tables(store)
    (store.path / "tables.md").write_text(render(tables, "markdown"), encoding="utf-8")
    (folder := store.path / "tables").mkdir(exist_ok=True)
    for table in tables:
        for style, suffix in ("csv", "csv"), ("latex", "tex"):
            (folder / f"{table.name}.{suffix}").write_text(render([table], style), encoding="utf-8")


def _field(value: Any) -> Any:
    if isinstance(value, bool):
        return str(value).lower()
    return escape.spreadsheet(value) if isinstance(value, str) else value
