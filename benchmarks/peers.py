"""Newton against lightsim2grid's and the tools' best modes, and a whole `pfbench solve`."""

import statistics
import tempfile
from functools import partial
from typing import Any

import numpy as np
from common import PFBENCH, Targets, process
from threadpoolctl import threadpool_limits

from pfbench import load_case
from pfbench.bench.measure import time_solves
from pfbench.catalogue.names import find_method
from pfbench.driver.settings import Limits, Solver
from pfbench.driver.solve import solve_network
from pfbench.equations.starts import named_start
from pfbench.equations.workspace import Workspace
from pfbench.grid.network import build_network

# A method and a case, with the speed-ups asked of them, cold and warm, and a number of rounds.
RACES = [
    ("nr_compiled", "case14", 1.0, 1.0, 300),
    ("nr_compiled", "case118", 1.0, 1.0, 300),
    ("nr", "case14", None, None, 300),
    ("nr", "case118", 1.0, None, 300),
    ("nr", "case1354pegase", 2.5, 2.0, 100),
    ("nr", "case9241pegase", 2.5, 2.0, 30),
    ("nr", "case13659pegase", 2.5, 2.0, 30),
    ("nr", "case_ACTIVSg70k", 2.5, 2.0, 9),
]


# The other tools' faster settings. One is in the race on a case if it converges there.
FASTER: dict[str, tuple[str, dict[str, Any]]] = {
    "lightsim2grid": ("lightsim2grid", {}),
    "static pivots": ("lightsim2grid", {"algorithm": "static_pivots"}),
    "every third step": ("lightsim2grid", {"algorithm": "static_pivots", "refactor": 3}),
    "chord": ("lightsim2grid", {"algorithm": "static_pivots", "refactor": "chord"}),
    "FDXB": ("lightsim2grid", {"algorithm": "fdxb"}),
    "FDBX": ("lightsim2grid", {"algorithm": "fdbx"}),
    "p3s": ("p3s", {}),
    "rustpower": ("rustpower", {}),
    "power-grid-model": ("power_grid_model", {"initializer": "average_source"}),
}


def against_the_best(own_method: str, name: str, rounds: int, targets: Targets) -> None:
    network = build_network(load_case(name))
    solve = partial(solve_network, network, named_start(network, "stored"))
    for kind in "cold", "warm":
        calls = {}
        for mode, (tool, options) in ({"ours": (own_method, {})} | FASTER).items():
            solver = Solver(find_method(tool), "polar", options=options)
            workspace = Workspace(network) if kind == "warm" else None
            call = partial(solve, solver, Limits(1e-8, 50), None, workspace)
            if call().status == call().status == "converged":
                calls[mode] = call
        samples = [{m: time_solves(call, 2)[1] for m, call in calls.items()} for _ in range(rounds)]
        ratio, best = min(
            (statistics.median(times[mode] / times["ours"] for times in samples), mode)
            for mode in calls.keys() - {"ours"}
        )
        targets.add(f"{own_method} on {name}, {kind}, against the best", f"{ratio:.1f}x ({best})")


def side_by_side(
    own_method: str, name: str, wanted: list[float | None], rounds: int, targets: Targets
) -> None:
    """From the stored voltages, since Newton fails from flat on the two largest."""
    network = build_network(load_case(name))
    solve = partial(solve_network, network, named_start(network, "stored"))
    solvers = [Solver(find_method(method), "polar") for method in (own_method, "lightsim2grid")]
    cold = [partial(solve, solver, Limits(1e-8, 20), None) for solver in solvers]
    warm = [partial(call, Workspace(network)) for call in cold]
    for kind, calls, least in zip(("cold", "warm"), (cold, warm), wanted, strict=True):
        *_, ours, theirs = (call() for call in calls * 2)
        apart = np.abs(ours.voltages - theirs.voltages).max()
        agree = ours.iterations == theirs.iterations and apart < 1e-8
        samples = [[time_solves(call, 2)[1] for call in calls] for _ in range(rounds)]
        ratio = statistics.median(other / own for own, other in samples)
        own, other = (1000 * statistics.median(side) for side in zip(*samples, strict=True))
        targets.add(
            f"{own_method} on {name}, {kind}",
            f"{ratio:.1f}x ({own:.3g} against {other:.3g} ms; "
            f"{ours.iterations} and {theirs.iterations} iterations, {apart:.0e} p.u. apart)",
            f"{least:g}x" if least else "",
            bool(agree and ratio >= (least or 0)),
        )


if __name__ == "__main__":
    results = Targets()
    with threadpool_limits(1):
        for method, case, cold, warm, rounds in RACES:
            side_by_side(method, case, [cold, warm], rounds, results)
            against_the_best(method, case, max(5, rounds // 4), results)
    with tempfile.TemporaryDirectory() as scratch:
        runs = [process([*PFBENCH, "solve", "case118"], scratch)[0] for _ in range(6)]
    seconds = statistics.median(runs[1:])
    results.add("pfbench solve case118, whole process", f"{seconds:.2f} s", "1.5 s", seconds < 1.5)
    results.report()
