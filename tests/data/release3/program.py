"""A user's program that uses what the third release added.

It prints JSON, and writes its other files into the working folder.
"""

import json
from pathlib import Path

import numpy as np

import pfbench

HERE = Path(__file__).parent
PLUGINS = HERE / "plugins.py"
COLUMNS = (
    "part case change scenarios method method_label status iterations factorizations "
    "scenarios_solved outages overloading missed loss_mw angle_error_deg flow_error_mw"
)
TABLES = "changed", "opened", "learned", "each_outage", "single", "security"


def described(solution):
    return {
        "words": [solution.method, solution.status, solution.converged],
        "iterations": solution.iterations,
        "last_bus": [solution.vm[-1], solution.va_deg[-1]],
        "findings": solution.findings,
    }


fitted = {"file": str(PLUGINS), "name": "fitted", "gain": 0.99}
solutions = [
    pfbench.solve("case14", f"{PLUGINS}:fitted"),
    pfbench.solve("case14", f"{PLUGINS}:one_step", start="flat"),
    pfbench.solve("case14", "chain", first=fitted, then={"name": "nr", "reuse": 2}),
]
grid = pfbench.prepare("case14")
after = grid.solve_many(grid.injections, outages=[7, 0, 14])

results = pfbench.run(HERE / "spec.yaml", out="out", repeats=1)
frame = results.to_frame()
data = np.load(results.path / "datasets" / "learned-case14.npz")
replayed = grid.solve_many(data["injections"], outages=data["outages"])

findings = {
    "solutions": [described(solution) for solution in solutions],
    "grid": [grid.bus_types.tolist(), list(grid.notes), abs(grid.ybus).sum()],
    "outages": {
        "converged": after.converged.tolist(),
        "lowest": np.abs(after.voltages[:2]).min(axis=1).tolist(),
        "failures": [[row, status] for row, (status, _) in after.failures.items()],
    },
    "cells": json.loads(frame[COLUMNS.split()].to_json(orient="values")),
    "mean_iterations": [row.get("iterations_mean") for row in frame.statistics],
    "tables": {
        name: [line for line in results.tables(name=name).splitlines() if line.startswith("|")]
        for name in TABLES
    },
    "data_set": {
        **{name: data[name].tolist() for name in ("outages", "status", "bus_ids", "bus_types")},
        "base_mva": float(data["base_mva"]),
        "net_injections": data["injections"].real.sum(axis=1).tolist(),
        "lowest": np.abs(data["voltages"]).min(axis=1).tolist(),
        "replayed": bool(np.abs(replayed.voltages - data["voltages"]).max() < 1e-6),
    },
}
print(json.dumps(findings, ensure_ascii=True))
