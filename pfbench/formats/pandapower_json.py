"""The tables of a pandapower JSON file, as plain data. No module that it names is imported."""

import json
from contextlib import suppress
from pathlib import Path
from typing import Any

import pandas as pd

from pfbench.errors import InputError
from pfbench.files.text import read_text
from pfbench.formats.pandapower_curves import CURVE_CLASSES, StoredCurve

_PLAIN = (str, int, float, bool, type(None))


def read_tables(path: Path) -> dict[str, Any]:
    """Return the file's data frames, single values and saved options, by name."""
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
        if isinstance(top, dict) and {"bus", "ext_grid"} <= top.keys():
            raise InputError(
                f"{path}: its tables are not in the layout of pandapower 1.6 and later; if you "
                "trust the file, load it with pandapower's from_json and save it again with to_json"
            )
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
    try:
        found["user_pf_options"] = _unwrapped(top.get("user_pf_options"))
    except RecursionError:
        raise InputError(f"{path}: user_pf_options is nested too deeply") from None
    return found


def _is_table(value: Any) -> bool:
    return isinstance(value, dict) and value.get("_class") in ("DataFrame", "GeoDataFrame")


def _unwrapped(value: Any) -> Any:
    """Replace each stored object, such as a NumPy array or a tuple, by the data that it holds."""
    if isinstance(value, list):
        return [_unwrapped(item) for item in value]
    if not isinstance(value, dict):
        return value
    if "_object" not in value:
        return {key: _unwrapped(item) for key, item in value.items()}
    inner = value["_object"]
    if isinstance(inner, str):
        with suppress(ValueError):  # pandapower writes NumPy's booleans as "true" and "false"
            inner = json.loads(inner)
    if value.get("_class") == "Series" and isinstance(inner, dict):
        inner = inner.get("data")
    return _unwrapped(inner)


def _curve(cell: Any) -> StoredCurve | None:
    """Return the curve that a cell describes. Any other object has no bearing on the network."""
    if isinstance(cell, dict) and cell.get("_class") in CURVE_CLASSES:
        fields = _unwrapped(cell)
        return StoredCurve(cell["_class"], fields) if isinstance(fields, dict) else None
    return None


def _frame(stored: dict[str, Any]) -> Any:
    table = json.loads(stored["_object"])
    if "data" not in table:
        return pd.DataFrame()  # geographic features
    rows = [
        [cell if isinstance(cell, _PLAIN) else _curve(cell) for cell in row]
        for row in table["data"]
    ]
    frame = pd.DataFrame(rows, table["index"], table["columns"])
    for column, kind in dict(stored.get("dtype") or {}).items():
        if column in frame and str(kind).lower().startswith(("float", "int", "uint")):
            whole = "int" in kind.lower() and frame[column].notna().all()
            frame[column] = frame[column].astype("int64" if whole else float)
        elif column in frame and kind == "bool":
            frame[column] = frame[column].astype(bool)
    return frame
