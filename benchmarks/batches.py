"""`solve_many` against other tools' batch modes, the cost of judging it, the memory of a long batch
in a spec, and a prepared solve against a benchmarked one.

No other tool checks which solution it has reached, so the races are run with `judge=False`.

The best mode is lightsim2grid's chord method on static pivots, except on four easy batches: p3s is
best on case9, and refactorising at every third step on case30, case118 and case1197.
"""

import tempfile
import tracemalloc
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any, Final

import numpy as np
from best_modes import in_words, leads
from common import PFBENCH, Targets, interleaved, process

import pfbench
from pfbench.arrays import Phasors
from pfbench.driver.batch_mode import BatchJob
from pfbench.driver.settings import Limits
from pfbench.driver.solve import solve_network
from pfbench.equations.starts import named_start
from pfbench.equations.workspace import Workspace
from pfbench.grid.network import Network, build_network
from pfbench.grid.scaling import LoadNoise, scale_loading, scenario_injections
from pfbench.grid.scenarios import ScenarioRows
from pfbench.judge.problem import Problem
from pfbench.methods.newton import NEWTON

SCENARIOS = {
    **{"case9": 10000, "case30": 4000, "case118": 2000, "case300": 1000, "case1197": 400},
    **{"case1354pegase": 400, "case2869pegase": 200, "case9241pegase": 160},
}
LIMITS = Limits(1e-8, 30)
RULE: Final = "loads_and_generation"


def noisy_loads(network: Network, count: int) -> Phasors:
    (factors,) = LoadNoise(network, 0.02, 1, count).chunks(count)
    return scenario_injections(network, factors, RULE)


def race(name: str, targets: Targets) -> None:
    """Loads with 2 % of noise, from the base case's solution, against the other tools' best modes.

    In the hard batch, one scenario in twenty is at 1.05 to 2 times the loadability limit.
    """
    problem, grid = Problem.of(pfbench.load_case(name)), pfbench.prepare(name)
    network, start, random = problem.network, grid.solve().voltages, np.random.default_rng(1)
    easy = noisy_loads(network, SCENARIOS[name])
    hard, limit = easy.copy(), problem.loadability(RULE) or np.nan
    for row in random.choice(len(hard), len(hard) // 20, replace=False):
        hard[row] = scale_loading(network, limit * random.uniform(1.05, 2), RULE).injection
    settings: dict[str, Any] = {"start": start, "judge": False}
    settings["max_iterations"] = LIMITS.max_iterations
    for kind, rows, least in ("all solvable", easy, 6), ("5 % unsolvable", hard, 4):
        found = (ours := partial(grid.solve_many, rows, **settings))()
        singles = [grid.solve(injections=row, **settings) for row in rows]
        expected = [single.iterations if single.converged else -1 for single in singles]
        same = int(np.sum(np.where(found.converged, found.iterations, -1) == expected))
        targets.add(f"{name}, {kind}, as nr", f"{same} of {len(rows)}", "all", same == len(rows))
        solved = int(found.converged.sum())
        ahead = leads(BatchJob(network, start, LIMITS, False), ScenarioRows(rows), ours, solved, 5)
        met = ahead[0].ratio >= least
        targets.add(f"{name}, {kind}", in_words(ahead, solved), f"{least}x (goal 10x)", met)


def growth(name: str, targets: Targets) -> None:
    """How the time and the memory grow with the number of scenarios."""
    network, grid = build_network(pfbench.load_case(name)), pfbench.prepare(name)
    tenfold, start = noisy_loads(network, 10 * SCENARIOS[name]), grid.solve().voltages
    rows = tenfold[: SCENARIOS[name]]
    ours = partial(grid.solve_many, rows, start=start, judge=False)
    more = partial(grid.solve_many, tenfold, start=start, judge=False)
    times = interleaved({"one": ours, "ten": more}, 9)
    ratio = times["ten"] / times["one"]
    targets.add(f"{name}, scenarios a second", f"{len(rows) / times['one']:,.0f}")
    targets.add(f"{name}, ten times the scenarios", f"{ratio:.1f}x", "11x", ratio <= 11)
    tracemalloc.start()
    result = more()
    spare = tracemalloc.get_traced_memory()[1] - result.voltages.nbytes - 16 * len(tenfold)
    tracemalloc.stop()
    targets.add(f"{name}, memory beyond that result", f"{spare / 1e6:.1f} MB")


def judged(name: str, targets: Targets) -> None:
    """The same batch with and without the judge, whose verdicts must be those of single solves."""
    network, grid = build_network(pfbench.load_case(name)), pfbench.prepare(name)
    rows, start = noisy_loads(network, SCENARIOS[name]), grid.solve().voltages
    for tol in 1e-8, 1e-3:
        solve = partial(grid.solve_many, rows, start=start, tol=tol)
        times = interleaved({"plain": partial(solve, judge=False), "judged": solve}, 9)
        ratio = times["judged"] / times["plain"]
        singles = [grid.solve(injections=s, start=start, tol=tol) for s in rows[:200]]
        same = solve().converged[:200] == [single.converged for single in singles]
        targets.add(
            f"{name}, judged over unjudged at a tolerance of {tol:g}",
            f"{ratio:.1f}x ({same.sum()} of {len(same)} verdicts as alone)",
            "10x",
            bool(ratio <= 10 and same.all()),
        )


def long_batch(targets: Targets) -> None:
    """The peak memory of `pfbench run` on hourly profiles: a year against a quarter of one."""
    peaks = []
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "spec.yaml").write_text(
            "cases: case1354pegase\nmethods: nr_compiled\nscenarios: hours.csv\n"
            "loading_rule: loads_and_generation\nrepeats: 1\n"
        )
        for hours in 8, 2190, 8760:  # the first run is only there to compile the kernels
            factors = 0.8 - 0.15 * np.cos(2 * np.pi * np.arange(hours) / 24)
            np.savetxt(Path(folder, "hours.csv"), factors, "%.5f", header="all", comments="")
            peaks.append(process([*PFBENCH, "run", "spec.yaml"], folder)[1])
    _, quarter, year = peaks
    targets.add(
        "case1354pegase, peak memory of a year of profiles over that of a quarter",
        f"{year / quarter:.2f}x ({year:.0f} MB over {quarter:.0f} MB)",
        "1.1x",
        year <= 1.1 * quarter,
    )


def data_set(targets: Targets) -> None:
    """The peak memory of a run that saves 100,000 scenarios, against one that saves fewer."""
    peaks = {}
    with tempfile.TemporaryDirectory() as folder:
        for count in 8, 25_000, 100_000:  # the first run is only there to compile the kernels
            Path(folder, "spec.yaml").write_text(
                "cases: case118\nmethods: nr_compiled\nmeasure: voltages\nrepeats: 1\n"
                f"scenarios: {{sigma: 0.1, dispatch: 0.1, outages: 0.5, count: {count}}}\n"
            )
            seconds, peaks[count] = process([*PFBENCH, "run", "spec.yaml"], folder)
    more, fewer = peaks[100_000], peaks[25_000]
    targets.add(
        "case118, peak memory in saving 100,000 scenarios over 25,000",
        f"{more / fewer:.2f}x ({more:.0f} MB over {fewer:.0f} MB; {seconds:.0f} s)",
        "1.1x",
        more <= 1.1 * fewer,
    )


def prepared(name: str, targets: Targets) -> None:
    network, grid = build_network(pfbench.load_case(name)), pfbench.prepare(name)
    start, s = named_start(network, "stored"), grid.injections
    calls: dict[str, Callable[[], object]] = {
        "warm": partial(solve_network, network, start, NEWTON, Limits(), None, Workspace(network)),
        "prepared": partial(grid.solve, "nr", injections=s, start=start, judge=False),
    }
    times = interleaved(calls, 100)
    ratio = times["prepared"] / times["warm"]
    targets.add(f"{name}, an unjudged solve over a warm one", f"{ratio:.2f}x", "1.3x", ratio <= 1.3)


if __name__ == "__main__":
    results = Targets()
    long_batch(results)
    data_set(results)
    for case in SCENARIOS:
        race(case, results)
        growth(case, results)
    for case in "case118", "case1354pegase", "case9241pegase":
        judged(case, results)
    for case in "case1354pegase", "case2869pegase", "case9241pegase":
        prepared(case, results)
    results.report()
