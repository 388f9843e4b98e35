"""How a batch's time and memory grow with its length, and what a prepared solve costs."""

import sys
import tempfile
import tracemalloc
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
from batches import SCENARIOS, noisy_loads
from common import PFBENCH, Targets, interleaved, process

import pfbench
from pfbench.driver.settings import Limits
from pfbench.driver.solve import solve_network
from pfbench.equations.starts import named_start
from pfbench.equations.workspace import Workspace
from pfbench.grid.network import build_network
from pfbench.methods.newton import NEWTON


def growth(name: str, targets: Targets) -> None:
    """How the time and the memory grow with the number of scenarios."""
    network, grid = build_network(pfbench.load_case(name)), pfbench.prepare(name)
    tenfold, start = noisy_loads(network, 10 * SCENARIOS[name]), grid.solve().voltages
    rows = tenfold[: SCENARIOS[name]]
    ours = partial(grid.solve_many, rows, start=start)
    more = partial(grid.solve_many, tenfold, start=start)
    times = interleaved({"one": ours, "ten": more}, 3)
    ratio = times["ten"] / times["one"]
    targets.add(f"{name}, scenarios a second", f"{len(rows) / times['one']:,.0f}")
    targets.add(f"{name}, ten times the scenarios", f"{ratio:.1f}x", "11x", ratio <= 11)
    tracemalloc.start()
    result = more()
    spare = tracemalloc.get_traced_memory()[1] - result.voltages.nbytes - 16 * len(tenfold)
    tracemalloc.stop()
    targets.add(f"{name}, memory beyond that result", f"{spare / 1e6:.1f} MB")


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
    results, quick = Targets(), "--quick" in sys.argv
    for case in ["case118"] if quick else SCENARIOS:
        growth(case, results)
    if not quick:
        long_batch(results)
        data_set(results)
        for case in "case1354pegase", "case2869pegase", "case9241pegase":
            prepared(case, results)
    results.report()
