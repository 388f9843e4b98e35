"""A user's program that uses every public name and the main commands of the second release.

It prints JSON, and writes its other files into the working folder.
"""

import json
import subprocess
import sys
from pathlib import Path

import numpy as np

import pfbench

HERE = Path(__file__).parent
PLUGINS = HERE / "plugins.py"
COLUMNS = (
    "part case case_label method tolerance r_scale start sigma seed draw noise start_vm "
    "start_va_deg hard_sigma scenarios scenarios_solved q_limits status iterations factorizations "
    "solves mismatch_evaluations jacobian_evaluations rounds wrong_side self_timed"
)
TABLES = "plugins", "suite", "swept", "batches", "starts", "limits", "near_limit"


def described(solution):
    assert isinstance(solution, pfbench.Solution)
    last = solution.voltages[-1]
    return {
        "words": [solution.case, solution.method, solution.status, solution.converged],
        "counts": [solution.iterations, solution.factorizations, len(solution.history)],
        "texts": [type(solution.detail).__name__, list(solution.notes)],
        "small": solution.mismatch < 1e-6,
        "loss_mw": solution.loss_mw,
        "last_bus": [int(solution.bus_ids[-1]), solution.vm[-1], solution.va_deg[-1]],
        "last_voltage": [last.real, last.imag],
        "rows": [solution.generators[:1], solution.branches[:1], solution.violations[:1]],
        "findings": solution.findings,
        "trace": solution.trace.get("vm_5"),
    }


def described_many(solutions):
    assert isinstance(solutions, pfbench.Solutions)
    solved = solutions.converged
    return {
        "converged": solved.tolist(),
        "iterations": solutions.iterations[solved].tolist(),
        "small": bool((solutions.mismatch[solved] < 1e-6).all()),
        "lowest": np.abs(solutions.voltages[solved]).min(axis=1).tolist(),
        "failures": [[row, status] for row, (status, _) in solutions.failures.items()],
        "buses": solutions.bus_ids.tolist(),
    }


def command(words, *paths):
    """The exit status and the output of one command. The paths follow its words."""
    line = [sys.executable, "-m", "pfbench", *words.split(), *paths]
    done = subprocess.run(line, capture_output=True, encoding="utf-8")
    assert done.returncode in (0, 1), done.stderr
    return done.returncode, done.stdout


case = pfbench.load_case("case9")
grid = pfbench.prepare(case)
base = grid.solve()
solutions = [
    base,
    pfbench.solve(case.to_ppc(), method="heun", start="dc", tol=1e-7, max_iterations=40),
    pfbench.solve(case, start=HERE / "starts" / "case9.csv", trace=True),
    pfbench.solve(case, f"{PLUGINS}:shifted", start=0.95 * base.voltages, mu=1e-6),
    pfbench.solve(case, f"{PLUGINS}:mixed", linear_solver="superlu"),
    pfbench.solve(case, f"{PLUGINS}:currents"),
    pfbench.solve(case, f"{PLUGINS}:boxed", says="iterations"),
    pfbench.solve(case, f"{PLUGINS}:boxed", says="voltages"),
    pfbench.solve("case118", q_limits={"release": True, "slack": "free"}),
    grid.solve(
        "nr",
        injections=1.1 * grid.injections,
        start="flat",
        tol=1e-7,
        max_iterations=20,
        q_limits=True,
        trace=True,
        judge=True,
        reuse=2,
    ),
]
rows = grid.injections * np.array([[0.8], [1.0], [np.nan], [1.2]])
starts = np.tile(base.voltages, (4, 1))
batches = [
    grid.solve_many(rows),
    grid.solve_many(rows, start=starts, tol=1e-7, max_iterations=9, threads=2, judge=True),
]
try:
    grid.solve_many(rows[:, 1:])
except pfbench.InputError as error:
    refusal = isinstance(error, ValueError)

spec = HERE / "spec.yaml"
results = pfbench.run(spec, out="out", repeats=1, jobs=1, scheduler=None, fresh=True, extend=False)
stored = pfbench.load_results(run=results.path)
frame = stored.to_frame()

Path("small.yaml").write_text("{cases: case9, methods: [nr, fdxb], tables: {show: iterations}}")
solve_status, solved = command(
    "solve case30 --method fdxb --start flat --tol 1e-9 --max-iterations 50 --q-limits --release "
    "--free-slack --linear-solver superlu --trace --table generators --format json"
)
solved = json.loads(solved)
run_status, _ = command("run small.yaml --out small --repeats 2 --jobs 1 --fresh")
extended = pfbench.run("small.yaml", out="small", extend=True)
table_status, table = command("table out --table suite --format csv")
compare_status, compared = command(
    "compare small small --counts-only --ratio 1.2 --alpha 0.01 --format json --markdown same.md"
)
outage_status, outages = command("contingency case9 --model dc --outage 2 --format json")
convert_status, _ = command("convert case9 copy.m")

findings = {
    "types": [
        isinstance(case, pfbench.Case),
        isinstance(grid, pfbench.Grid),
        isinstance(stored, pfbench.Results),
        isinstance(pfbench.__version__, str),
        refusal,
    ],
    "case": [case.name, case.base_mva, grid.bus_ids.tolist()],
    "solutions": [described(solution) for solution in solutions],
    "batches": [described_many(batch) for batch in batches],
    "columns": dict.fromkeys(frame.columns, True),
    "cells": json.loads(frame[COLUMNS.split()].to_json(orient="values")),
    "shared": frame.part[frame.shared_as.notna()].tolist(),
    "extended": extended.to_frame().iterations.tolist(),
    "tables": {
        name: [line for line in stored.tables(name=name).splitlines() if line.startswith("|")]
        for name in TABLES
    },
    "latex": "Feeder, $n = 33$" in stored.tables(format="latex", name="plugins"),
    "commands": {
        "solve": [solve_status, solved["status"], solved["iterations"], solved["generators"][:1]],
        "run": run_status,
        "table": [table_status, table.splitlines()[:6]],
        "compare": [compare_status, json.loads(compared)["verdict"], Path("same.md").is_file()],
        "contingency": [outage_status, json.loads(outages)],
        "convert": [convert_status, pfbench.solve("copy.m").iterations],
    },
}
print(json.dumps(findings, ensure_ascii=True))
