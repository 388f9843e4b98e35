"""The default call of `solve_many`, what its judge and Q limits cost, and a batch in `pfbench run`.

`--quick` takes two cases. batch_peers.py races other tools, and batch_memory.py measures memory.
"""

import sys
import tempfile
import time
from functools import partial
from pathlib import Path
from typing import Any, Final

import numpy as np
from common import Targets, interleaved
from threadpoolctl import threadpool_limits

import pfbench
from pfbench.arrays import Phasors
from pfbench.bench.cells import Plan
from pfbench.bench.measure import Watch, measure
from pfbench.bench.preparer import Preparer
from pfbench.driver.settings import Limits
from pfbench.grid.network import Network, build_network
from pfbench.grid.scaling import LoadNoise, scenario_injections
from pfbench.grid.scenarios import openable_branches
from pfbench.spec.load import load_experiment

SCENARIOS = {
    **{"case9": 10000, "case30": 4000, "case118": 2000, "case300": 1000, "case1197": 400},
    **{"case1354pegase": 400, "case2869pegase": 200, "case9241pegase": 160},
}
LIMITS = Limits(1e-8, 30)
CASES = "case9", "case118", "case300", "case1354pegase", "case_ACTIVSg2000", "case9241pegase"
RULE: Final = "loads_and_generation"


def noisy_loads(network: Network, count: int) -> Phasors:
    (factors,) = LoadNoise(network, 0.02, 1, count).chunks(count)
    return scenario_injections(network, factors, RULE)


def _count(network: Network, values: int) -> int:
    return max(64, values // len(network) // 8 * 8)


def judged(name: str, targets: Targets) -> None:
    """Batches with and without the judge, whose verdicts must be those of single solves."""
    network, grid = build_network(pfbench.load_case(name)), pfbench.prepare(name)
    noise, random = (
        noisy_loads(network, count := _count(network, 500_000)),
        np.random.default_rng(1),
    )
    levels = random.uniform(0.7, 1, (count, 1)) * network.injection
    outages = network.branches.rows[random.choice(openable_branches(network), count)] + 1
    warm = {"start": grid.solve().voltages}
    batches: dict[str, tuple[Phasors, dict[str, Any]]] = {
        "the default call": (noise, {}),
        "from the solution": (noise, warm),
        "load levels": (levels, warm),
        "outages": (noise, warm | {"outages": outages, "max_iterations": LIMITS.max_iterations}),
        "a tolerance of 1e-3": (noise, warm | {"tol": 1e-3}),
    }
    for kind, (rows, settings) in batches.items():
        solve = partial(grid.solve_many, rows, **settings)
        times = interleaved({"plain": partial(solve, judge=False), "judged": solve}, 5)
        ratio, same = times["judged"] / times["plain"], True
        if "outages" not in settings:
            singles = [grid.solve(injections=row, **settings).converged for row in rows[:4]]
            same = solve().converged[:4].tolist() == singles
        targets.add(
            f"{name}, {kind}: judged over unjudged",
            f"{ratio:.2f}x ({count / times['judged']:,.0f} judged rows a second)",
            "1.5x (goal 1.2x)",
            ratio <= 1.5 and same,
        )


def within_limits(name: str, targets: Targets) -> None:
    """Rows under MATPOWER's rule for Q limits, against `grid.solve` on each."""
    network, grid = build_network(pfbench.load_case(name)), pfbench.prepare(name)
    rows, some = noisy_loads(network, _count(network, 250_000)), 4
    for judge in True, False:
        settings: dict[str, Any] = {"q_limits": True, "judge": judge}

        def singly(settings: dict[str, Any] = settings) -> list[pfbench.Solution]:
            return [grid.solve(injections=row, **settings) for row in rows[:some]]

        found = (together := partial(grid.solve_many, rows, **settings))()
        same = all(
            (alone.converged, alone.iterations) == (found.converged[row], found.iterations[row])
            and np.abs(alone.voltages - found.voltages[row]).max() < 1e-8
            for row, alone in enumerate(singly())
        )
        times = interleaved({"singly": singly, "together": together}, 3)
        each = times["together"] / len(rows)
        ratio = times["singly"] / some / each
        targets.add(
            f"{name}, Q limits, {'judged' if judge else 'unjudged'}: lead over row by row",
            f"{ratio:.1f}x ({1e3 * each:.3g} ms a row)",
            "5x",
            ratio >= 5 and same,
        )


def in_a_run(name: str, targets: Targets) -> None:
    """The share of a cell's time that is not in the solver, with the usual ten repeats.

    The cell is measured in this process, so starting a worker and loading kernels are left out.
    """
    with tempfile.TemporaryDirectory() as folder, threadpool_limits(1):
        network = build_network(pfbench.load_case(name))
        for values, repeats in (2**17, 1), (2_500_000, 10):  # the first loads the kernels
            count = _count(network, values)
            (spec := Path(folder, "spec.yaml")).write_text(
                f"cases: {name}\nmethods: nr_compiled\nloading_rule: {RULE}\n"
                f"scenarios: {{sigma: 0.02, count: {count}}}\n"
            )
            experiment = load_experiment(spec, repeats=repeats)
            began = time.perf_counter()
            (record,) = measure(Plan(experiment), Preparer(experiment), Watch())
            seconds = time.perf_counter() - began
    samples = record.cost.samples
    outside = 1 - (len(samples) + 1) * np.mean(samples) / seconds  # one more solve is judged
    what = f"{name}, {count:,} scenarios in a run: outside the solver"
    targets.add(what, f"{outside:.0%}", "15%", bool(outside <= 0.15))


if __name__ == "__main__":
    results = Targets()
    for row_of_targets in judged, within_limits, in_a_run:
        for case in ("case118", "case1354pegase") if "--quick" in sys.argv else CASES:
            row_of_targets(case, results)
    results.report()
