"""`solve_many` against other tools' batch modes.

No other tool checks which solution it has reached, so the races are run with `judge=False`.
batches.py gives what judging adds.

The best mode is lightsim2grid's chord method on static pivots, except on four easy batches: p3s is
best on case9, and refactorising at every third step on case30, case118 and case1197.
"""

import sys
from functools import partial
from typing import Any

import numpy as np
from batches import LIMITS, RULE, SCENARIOS, noisy_loads
from best_modes import in_words, leads
from common import Targets

import pfbench
from pfbench.driver.batch_mode import BatchJob
from pfbench.grid.scaling import scale_loading
from pfbench.grid.scenarios import ScenarioRows
from pfbench.judge.problem import Problem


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


if __name__ == "__main__":
    results = Targets()
    for case in ["case118"] if "--quick" in sys.argv else SCENARIOS:
        race(case, results)
    results.report()
