"""The tables of a pandapower JSON file, as plain data. No module that it names is imported."""

import json
from pathlib import Path
from typing import Any

import pandas as pd

from pfbench.errors import InputError
from pfbench.formats.text import read_text

_PLAIN = (str, int, float, bool, type(None))


def read_tables(path: Path) -> dict[str, Any]:
    """Return the file's data frames and single values, by name."""
    try:
        top = json.loads(read_text(path))
        if isinstance(top, dict) and top.get("_class") == "pandapowerNet":
            top = json.loads(inner) if isinstance(inner := top.get("_object"), str) else inner
    except json.JSONDecodeError as error:
        raise InputError(f"{path}, line {error.lineno}: not valid JSON: {error.msg}") from None
    except (RecursionError, ValueError) as error:
        cause = "it is nested too deeply" if isinstance(error, RecursionError) else error
        raise InputError(f"{path}: {cause}") from None
    if not (isinstance(top, dict) and _is_table(top.get("bus"))):
        raise InputError(
            f"{path}: pfbench reads only pandapower's JSON. For PowerModels', convert it there "
            "with export_matpower"
        )
    found = {name: value for name, value in top.items() if isinstance(value, _PLAIN)}
    for name, value in top.items():
        if isinstance(value, dict) and isinstance(value.get("_object"), int | float):
            found[name] = value["_object"]  # a NumPy number
        elif _is_table(value) and not name.startswith("res_"):
            try:
                found[name] = _frame(value)
            except (ValueError, TypeError, KeyError, RecursionError, OverflowError) as error:
                raise InputError(f"{path}: the table {name!r} is damaged: {error}") from None
    return found


def _is_table(value: Any) -> bool:
    return isinstance(value, dict) and value.get("_class") in ("DataFrame", "GeoDataFrame")


def _frame(stored: dict[str, Any]) -> Any:
    table = json.loads(stored["_object"])
    if "data" not in table:
        return pd.DataFrame()  # geographic features
    rows = [[cell if isinstance(cell, _PLAIN) else None for cell in row] for row in table["data"]]
    frame = pd.DataFrame(rows, table["index"], table["columns"])
    for column, kind in dict(stored.get("dtype") or {}).items():
        if column in frame and str(kind).lower().startswith(("float", "int", "uint")):
            whole = "int" in kind.lower() and frame[column].notna().all()
            frame[column] = frame[column].astype("int64" if whole else float)
        elif column in frame and kind == "bool":
            frame[column] = frame[column].astype(bool)
    return frame
