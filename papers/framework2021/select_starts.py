"""Selects starts that give framework2021's Table 3, and counts how rare they are.

The authors' own are lost. Noise is added to the solution's PQ magnitudes, and the first draw is
taken on which NR, BEM, NRJ and Heun all end as that table's column says. No other table is looked
at. Run it with no arguments; it takes a few minutes.
"""

from collections.abc import Iterator
from typing import NamedTuple

from pfbench.arrays import Phasors
from pfbench.catalogue.names import find_method
from pfbench.driver.outcome import Status
from pfbench.driver.settings import Limits, Solver
from pfbench.driver.solve import solve_network
from pfbench.formats.load import load_case
from pfbench.grid.starts import perturbed_start
from pfbench.judge.problem import Problem
from pfbench.judge.verify import verify
from pfbench.reproduce.papers import load_papers

SEED, LIMITS = 1, Limits(tolerance=1e-5, max_iterations=100)
# For each case: a sigma at which NR fails often and Heun sometimes solves, and the number of draws.
SEARCHES = {
    "case89pegase": (0.04, 8000),
    "case1354pegase": (0.02, 1000),
    "case2869pegase": (0.015, 1000),
    "case9241pegase": (0.006, 400),
    "case13659pegase": (0.0055, 1500),
}


class Draw(NamedTuple):
    """A random start on which NR fails."""

    number: int
    heun_solves: bool
    gives_table_3: bool


def hard_draws(case: str) -> Iterator[Draw]:
    (paper,), problem = load_papers("framework2021"), Problem.of(load_case(case))
    cells = (c for c in paper.cells if c.table.number == "3" and c.selector["case"] == [case])
    printed = {cell.row.lower(): cell.printed for cell in cells}
    (sigma, draws), solution = SEARCHES[case], problem.reference()
    assert solution is not None
    for number in range(draws):
        start = perturbed_start(problem.network, solution, sigma, SEED, number, "magnitudes")
        if _as_printed(problem, start, "nr") == "fail":
            heun = _as_printed(problem, start, "heun")
            others = (_as_printed(problem, start, name) == printed[name] for name in ("bem", "nrj"))
            yield Draw(number, heun.isdigit(), heun == printed["heun"] and all(others))


def _as_printed(problem: Problem, start: Phasors, method: str) -> str:
    outcome = solve_network(problem.network, start, Solver(find_method(method), "polar"), LIMITS)
    if outcome.status is not Status.CONVERGED:
        return "fail"
    right = verify(outcome, problem, LIMITS.tolerance, None).status is Status.CONVERGED
    return f"{outcome.iterations}{'' if right else '*'}"


if __name__ == "__main__":
    for name, (noise, total) in SEARCHES.items():
        hard = list(hard_draws(name))
        found = [draw.number for draw in hard if draw.gives_table_3]
        print(
            f"{name}, sigma {noise}: NR fails on {len(hard)} of {total} draws, Heun solves "
            f"{sum(draw.heun_solves for draw in hard)} of those, "
            f"and {len(found)} give Table 3: {found}"
        )
