"""A solution as text, JSON or CSV."""

import csv
import io
import json
from collections.abc import Iterator
from itertools import chain
from typing import Any

import numpy as np

from pfbench.api.solution import Solution
from pfbench.driver.outcome import Status
from pfbench.grid.operating_point import Columns, Rows, as_rows
from pfbench.report.table import Table

# For each table of the text: its columns' keys, headings and formats.
_TABLES = {
    "buses": "id:bus:d vm:|V|_p.u.:.5f va_deg:angle_deg:.4f",
    "generators": "generator:generator:d bus:bus:d p_mw:P_MW:.3f q_mvar:Q_MVAr:.3f",
    "branches": "branch:branch:d from_bus:from:d to_bus:to:d p_from_mw:P_from_MW:.3f "
    "q_from_mvar:Q_from_MVAr:.3f p_to_mw:P_to_MW:.3f q_to_mvar:Q_to_MVAr:.3f "
    "i_from_ka:I_from_kA:.4f loss_mw:loss_MW:.4f loading_pct:loading_%:.1f",
    "violations": "element:element:s id:number:d quantity:quantity:s "
    "value:value:.4f limit:limit:.4f",
}
_TRACE = (
    "iteration:iteration:d max_dp:max_ΔP:.3e max_dq:max_ΔQ:.3e max_dva:max_Δθ_rad:.3e "
    "max_dvm:max_Δ|V|:.3e"
)
_FEW_BUSES = 6  # a trace of no more than these shows every voltage


def _columns(solution: Solution, table: str) -> Columns:
    if table != "buses":
        return solution._columns.get(table, {})
    is_finite = np.isfinite(solution.vm + solution.va_deg)
    vm, va = (np.where(is_finite, part, np.nan) for part in (solution.vm, solution.va_deg))
    return {"id": solution.bus_ids, "vm": vm, "va_deg": va}


def _rows(solution: Solution, table: str) -> Rows:
    return as_rows(_columns(solution, table))


def _trace_rows(solution: Solution) -> list[dict[str, Any]]:
    steps = enumerate(zip(*solution.trace.values(), strict=True))
    return [{"iteration": k, **dict(zip(solution.trace, row, strict=True))} for k, row in steps]


def _texts(given: Columns, layout: str) -> dict[str, list[str]]:
    """The texts of each column by its heading, without the columns that are empty throughout."""
    columns = {}
    for key, heading, form in (column.split(":") for column in layout.split()):
        values = given[key]
        if form[-1] == "f":  # no minus sign on a zero
            values = np.where(np.abs(values) < 0.5 * 10.0 ** -int(form[1:-1]), 0.0, values)
        joined = f"%{form}\n" * len(values) % tuple(values.tolist())
        if any(texts := joined.replace("nan\n", "\n").split("\n")[:-1]):
            columns[heading.replace("_", " ")] = texts
    return columns


def _headline(solution: Solution) -> list[str]:
    lines = [f"{solution.case}, {solution.method}: {solution.status}"]
    return [*lines, solution.detail] if solution.detail else lines


def _facts(solution: Solution) -> dict[str, Any]:
    mismatch = "not finite" if solution.mismatch is None else f"{solution.mismatch:.2e} p.u."
    facts = {
        "iterations": solution.iterations,
        "factorisations": solution.factorizations,
        "work": None if solution.work is None else f"{solution.work:.3g} Newton steps",
        "AC mismatch" if solution.status == Status.APPROXIMATE else "mismatch": mismatch,
        "losses": None if solution.loss_mw is None else f"{solution.loss_mw:.4f} MW",
    }
    return {name: value for name, value in facts.items() if value is not None}


def _tables(solution: Solution, table: str | None) -> Iterator[tuple[str, dict[str, list[str]]]]:
    """The title and the columns of each table."""
    if solution.trace:
        few = solution.bus_ids if len(solution.bus_ids) <= _FEW_BUSES else ()
        voltages = "".join(f" vm_{bus}:|V{bus}|:.5f va_{bus}:θ{bus}:.5f" for bus in few)
        series = {name: np.array(values, float) for name, values in solution.trace.items()}
        series["iteration"] = np.arange(len(series["max_dp"]))
        yield "Trace", _texts(series, _TRACE + voltages)
    for name in ([table] if table else _TABLES) if solution._columns else ():
        yield name.capitalize(), _texts(_columns(solution, name), _TABLES[name])


def for_terminal(solution: Solution, table: str | None) -> list[Table | str]:
    facts = [f"{name}: {value}" for name, value in _facts(solution).items()]
    blocks: list[Table | str] = ["\n".join([*_headline(solution), *facts])]
    for title, columns in _tables(solution, table):
        rows = [list(row) for row in zip(*columns.values(), strict=True)]
        blocks.append(Table(title, title, list(columns), rows, [] if rows else ["none"]))
    return blocks


def text(solution: Solution, table: str | None) -> str:
    lines = _headline(solution) + [f"{name:<16}{value}" for name, value in _facts(solution).items()]
    for title, columns in _tables(solution, table):
        form = "  ".join(f"%{max(len(h), *map(len, texts))}s" for h, texts in columns.items())
        rows = chain([tuple(columns)], zip(*columns.values(), strict=True))
        lines += ["", title, *([(form % row).rstrip() for row in rows] if columns else ["none"])]
    return "\n".join(lines)


def as_json(solution: Solution, table: str | None) -> str:
    keys = "case method status detail iterations factorizations work mismatch loss_mw notes"
    document = {key: getattr(solution, key) for key in keys.split()} | solution.findings
    document |= {name: _rows(solution, name) for name in ([table] if table else _TABLES)}
    return json.dumps(document | ({"trace": _trace_rows(solution)} if solution.trace else {}))


def as_csv(solution: Solution, table: str | None) -> str:
    table = table or ("trace" if solution.trace else "buses")
    rows = _trace_rows(solution) if table == "trace" else _rows(solution, table)
    keys = list(rows[0]) if rows else [column.split(":")[0] for column in _TABLES[table].split()]
    output = io.StringIO()
    writer = csv.DictWriter(output, keys, lineterminator="\n")
    writer.writeheader()
    writer.writerows(rows)
    return output.getvalue().rstrip("\n")


STYLES = {"text": text, "json": as_json, "csv": as_csv}
