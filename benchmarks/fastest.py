"""`solve_many(method="fastest")` against the other tools' best modes, and against `nr` on batches
of every kind. `--quick` takes fewer grids and rounds.
"""

import sys
from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
from batches import LIMITS, RULE
from best_modes import MODES, in_words, leads
from common import Targets, interleaved

import pfbench
from pfbench.arrays import Phasors
from pfbench.driver.batch_mode import BatchJob
from pfbench.grid.network import Network, build_network
from pfbench.grid.scaling import LoadNoise, scenario_injections
from pfbench.grid.scenarios import ScenarioRows, openable_branches

RACES = {"case1354pegase": 400, "case2869pegase": 200, "case9241pegase": 160}
KINDS = {"case9": 4000, "case300": 1000, "case1354pegase": 500, "case2869pegase": 240}


def noisy(network: Network, count: int, sigma: float = 0.02) -> Phasors:
    (factors,) = LoadNoise(network, sigma, 1, count).chunks(count)
    return scenario_injections(network, factors, RULE)


def race(name: str, rounds: int, targets: Targets) -> None:
    """Loads with 2 % of noise, from the base case's solution, unjudged as the others' are."""
    network, grid = build_network(pfbench.load_case(name)), pfbench.prepare(name)
    rows, start = noisy(network, RACES[name]), grid.solve().voltages
    ours = partial(grid.solve_many, rows, method="fastest", start=start, judge=False)
    solved = int(ours().converged.sum())
    ahead = leads(BatchJob(network, start, LIMITS, False), ScenarioRows(rows), ours, solved, rounds)
    met = ahead[0].ratio >= 18
    targets.add(f"{name}, against the best mode", in_words(ahead, solved), "18x (goal 25x)", met)


def kinds(network: Network, v: Phasors, count: int) -> Iterator[tuple[str, Phasors, Any]]:
    """Yield each kind of batch: its name, its rows, and how it differs from a warm, plain one."""
    random, easy = np.random.default_rng(1), noisy(network, count)
    yield "2 % noise", easy, {}
    yield "judged", easy, {"judge": True}
    yield "flat start", easy, {"start": "flat"}
    yield "levels 0.7 to 1", easy * random.uniform(0.7, 1, (count, 1)), {}
    yield "5 % unsolvable", easy * np.where(random.random((count, 1)) < 0.05, 8, 1), {}
    yield "10 % noise", noisy(network, count, 0.1), {}
    yield "40 % noise", noisy(network, count, 0.4), {}
    yield "one step away", noisy(network, count, 1e-6), {}
    yield "5 rows", easy[:5], {}
    yield "100 wild rows", noisy(network, 100, 0.2), {}
    yield "own starts", easy[:64], {"start": np.tile(v, (64, 1))}
    numbers = network.branches.rows[openable_branches(network)] + 1
    yield "outages", easy[:64], {"outages": random.choice(numbers, 64)}
    yield "Q limits", easy[:32], {"q_limits": True}
    yield "2 threads", easy, {"threads": 2}


def against_newton(name: str, rounds: int, targets: Targets) -> None:
    network, grid = build_network(pfbench.load_case(name)), pfbench.prepare(name)
    v, gains, same = grid.solve().voltages, {}, True
    for kind, rows, how in kinds(network, v, KINDS[name]):
        given = {"start": v, "judge": False, "max_iterations": LIMITS.max_iterations} | how
        calls = {m: partial(grid.solve_many, rows, method=m, **given) for m in ("nr", "fastest")}
        newton, found = (call() for call in calls.values())
        apart = np.abs(newton.voltages - found.voltages)[newton.converged].max(initial=0)
        same &= bool(found.converged[newton.converged].all() and apart < 1e-6)
        times = interleaved(calls, rounds)
        gains[kind] = times["nr"] / times["fastest"]
    worst = min(gains, key=gains.__getitem__)
    measured = f"{1 / gains[worst]:.2f}x ({worst})"
    targets.add(f"{name}, most time over nr's", measured, "1.1x", 1 / gains[worst] <= 1.1)
    better = ", ".join(f"{kind} {gain:.1f}x" for kind, gain in gains.items() if gain > 1.15)
    targets.add(f"{name}, gains over nr", better or "none")
    targets.add(f"{name}, answers as nr's", "all" if same else "not all", "all", same)


if __name__ == "__main__":
    results, quick = Targets(), "--quick" in sys.argv
    for case in list(RACES)[: 1 if quick else None]:
        if case == "case9241pegase":  # p3s, which is far from best on the others, takes too long
            del MODES["p3s"]
        race(case, 1 if quick else 3, results)
    for case in ["case1354pegase"] if quick else KINDS:
        against_newton(case, 5 if quick else 7, results)
    results.report()
