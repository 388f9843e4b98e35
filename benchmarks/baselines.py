"""Whether any built-in method is slow because of how it is written, rather than what it does."""

import statistics
from collections.abc import Callable
from functools import partial
from itertools import product
from timeit import timeit
from typing import Any

import numpy as np
from common import Targets, interleaved
from threadpoolctl import threadpool_limits

from pfbench import load_case
from pfbench.catalogue.names import built_in_methods, find_method
from pfbench.driver.method import Coordinates
from pfbench.driver.outcome import Outcome
from pfbench.driver.settings import Limits, Solver
from pfbench.driver.solve import solve_network
from pfbench.equations.decoupled_matrices import decoupled_values
from pfbench.equations.profile import ProfilingWorkspace
from pfbench.equations.starts import named_start
from pfbench.equations.workspace import Workspace
from pfbench.grid.network import Network, build_network

LIMITS = Limits(1e-7, 50)
Variant = tuple[str, dict[str, Any]]
SWEEPS: list[Variant] = [
    *(("bfsw", {"summing": summing}) for summing in ("current", "power", "admittance")),
    ("zbus", {}),
]
VARIANTS: list[Variant] = [("helm", {"restart": True}), ("nr_rect", {"rescale": True})]


def solver_of(name: str, coordinates: Coordinates | None = None, **options: Any) -> Solver:
    method = find_method(name)
    return Solver(method, coordinates or method.coordinates[0], options=options)


def from_flat(network: Network, solver: Solver, limits: Limits = LIMITS) -> Callable[..., Outcome]:
    return partial(solve_network, network, named_start(network, "flat"), solver, limits)


def rounds_for(network: Network) -> int:
    return 101 if len(network) < 2000 else 15


def words(name: str, options: dict[str, Any]) -> str:
    return name + "".join(f" ({key}: {str(value).lower()})" for key, value in options.items())


def generated_feeder(size: int) -> Network:
    """A random tree in which each bus hangs on one of the 200 before it, with 5 MW in all."""
    random, buses = np.random.RandomState(0), np.arange(1, size + 1)
    bus = np.tile([0.0, 1, 5 / size, 2 / size, 0, 0, 1, 1, 0, 20, 1, 1.1, 0.9], (size, 1))
    bus[:, 0], bus[0, 1] = buses, 3
    branch = np.tile([0.0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 1, -360, 360], (size - 1, 1))
    branch[:, 0], branch[:, 1] = (
        random.randint(np.maximum(1, buses[1:] - 200), buses[1:]),
        buses[1:],
    )
    branch[:, 2:4] = random.uniform(0.0005, 0.002, (size - 1, 2))
    gen = np.array([[1.0, 0, 0, 10, -10, 1, 10, 1, 10, 0]])
    return build_network(load_case({"baseMVA": 10.0, "bus": bus, "gen": gen, "branch": branch}))


def current_iterations(targets: Targets) -> None:
    """Time warm solves of two lengths. Their difference is iterations and nothing else."""
    for case in "case9", "case118", "case1197", "case2869pegase", "case9241pegase":
        network = build_network(load_case(case))
        solvers = {c: solver_of("nr_current", c) for c in ("rectangular", "polar")}
        workspace, calls = Workspace(network), {}
        for name, solver in (solvers | {"nr": solver_of("nr")}).items():
            for most in 1, 9:
                solve = partial(from_flat(network, solver, Limits(0, most)), workspace=workspace)
                if solve().iterations != most:
                    raise SystemExit(f"{solver.method.name} ended early on {case}")
                calls[f"{name} {most}"] = solve
        times = interleaved(calls, rounds_for(network))
        for name in solvers:
            ratio = (times[f"{name} 9"] - times[f"{name} 1"]) / (times["nr 9"] - times["nr 1"])
            what = f"an iteration of nr_current ({name}) over NR's, {case}"
            targets.add(what, f"{ratio:.2f}x", "2x", ratio <= 2)


def feeders(targets: Targets) -> None:
    networks = {
        c: build_network(load_case(c)) for c in ("case533mt_hi", "case533mt_lo", "case1197")
    }
    for case, network in (networks | {"20,000 generated buses": generated_feeder(20_000)}).items():
        calls = {
            words(m, o): from_flat(network, solver_of(m, **o)) for m, o in [("nr", {}), *SWEEPS]
        }
        outcomes = {name: call() for name, call in calls.items()}
        times, newton = interleaved(calls, rounds_for(network)), outcomes.pop("nr")
        for name, outcome in outcomes.items():
            if np.abs(outcome.voltages - newton.voltages).max() > 1e-3:
                raise SystemExit(f"{name} and nr disagree on {case}")
            ratio = times[name] / times["nr"]
            measured = f"{ratio:.2f}x ({outcome.iterations} iterations, {newton.iterations} for NR)"
            targets.add(f"a cold solve by {name} over NR's, {case}", measured, "1.5x", ratio <= 1.5)


def decoupled_set_up(targets: Targets) -> None:
    """Time a cold solve, and the making of B′ and B″ that it includes."""
    for case, name in product(("case14", "case57", "case300"), ("fdxb", "fdbx")):
        network = build_network(load_case(case))
        set_up = partial(decoupled_values, network, name == "fdxb")
        times = interleaved({"whole": from_flat(network, solver_of(name)), "set-up": set_up}, 301)
        ratio = times["whole"] / (times["whole"] - times["set-up"])
        what = f"{name} on {case}, over the same without making its matrices"
        targets.add(what, f"{ratio:.2f}x", "1.15x", ratio <= 1.15)


def time_over_counted_work(network: Network, solve: Callable[..., Outcome]) -> float:
    """Return a cold solve's time over that of its analysis, evaluations, factors and solves."""
    ratios = []
    solve()  # untimed, since it may compile
    for _ in range(21 if len(network) < 2000 else 5):
        whole, workspace = timeit(solve, number=1), ProfilingWorkspace(network, "block")
        solve(workspace=workspace)
        ratios.append(whole / sum(workspace.seconds.values()))
    return statistics.median(ratios)


def every_method(targets: Targets) -> None:
    names = [name for name, method in built_in_methods().items() if method.kind == "iterates"]
    meshed, radial = (
        {case: build_network(load_case(case)) for case in cases}
        for cases in (("case118", "case2869pegase"), ("case141", "case1197"))
    )
    for name, options in sorted([(name, {}) for name in names] + VARIANTS, key=lambda m: m[0]):
        figures = []
        for case, network in (radial if name == "bfsw" else meshed).items():
            solve = from_flat(network, solver_of(name, **options))
            figures.append(f"{time_over_counted_work(network, solve):.2f}x on {case}")
        targets.add(f"{words(name, options)} over its counted work", ", ".join(figures))


if __name__ == "__main__":
    found = Targets()
    with threadpool_limits(1):
        current_iterations(found)
        feeders(found)
        decoupled_set_up(found)
        every_method(found)
    found.report()
