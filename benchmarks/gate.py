"""How often the timing gate is wrong, on a clone of the last commit. It takes over an hour.

The slowed method waits for a tenth of its time, which the gate measures as a ratio of about 1.12.
"""

import json
import subprocess
import sys
import tempfile
from itertools import cycle, islice
from pathlib import Path
from statistics import fmean, median
from typing import Any

from common import PFBENCH, Targets

from pfbench.bench.execution.child import environment

ROOT = Path(__file__).parent.parent
UNCHANGED, SLOWED_TRIALS = 40, 20
GATE = ("--against", "HEAD", "--ratio", "1.05")
SLOWED = ("nr", "fdxb", "rk4b", "heun", "scheme1")

# Appended to the clone's driver/solve.py. It spins for a tenth of the time taken.
SLOWDOWN = """
import time
_unchanged = solve_network
def solve_network(network, start, solver, *rest):
    began = time.perf_counter()
    outcome = _unchanged(network, start, solver, *rest)
    end = began + 1.1 * (time.perf_counter() - began)
    while solver.method.name == {name!r} and time.perf_counter() < end:
        pass
    return outcome
"""
# Appended to the clone's driver/loop.py.
EXTRA_FACTORISATION = """
_unchanged = iterate
def iterate(network, start, solver, limits, workspace, *rest, **options):
    if solver.method.name == {name!r} and not network.at_limit.any():
        eq = PolarEquations(network, start, workspace)
        eq.factorize(eq.start)
    return _unchanged(network, start, solver, limits, workspace, *rest, **options)
"""


def check(clone: Path, *arguments: str, edit: tuple[str, str] = ("solve.py", "")) -> Any:
    """What `pfbench check` reports, with some text added to a file of the driver."""
    file = clone / "pfbench" / "driver" / edit[0]
    original = file.read_text()
    file.write_text(original + edit[1])
    command = [*PFBENCH, "check", *arguments, "--format", "json"]
    done = subprocess.run(
        command, cwd=clone, env=environment() | {"PYTHONPATH": str(clone)}, capture_output=True
    )
    file.write_text(original)
    if done.returncode > 1:
        raise SystemExit(done.stderr.decode())
    report = json.loads(done.stdout)
    print([(f["cell"]["method"], f["detail"]) for f in report["findings"]], file=sys.stderr)
    return report


def flagged(report: Any, kind: str) -> set[str]:
    return {finding["cell"]["method"] for finding in report["findings"] if finding["kind"] == kind}


def unchanged(clone: Path, targets: Targets) -> None:
    """The whole bundled suite, in which every cell is a chance of a false alarm."""
    alarms, covered = 0, []
    for trial in range(1, UNCHANGED + 1):
        alarms += bool(flagged(report := check(clone, *GATE), "slower"))
        covered += [cell["interval"][0] <= 1 <= cell["interval"][1] for cell in report["ratios"]]
        print(f"{trial}: {alarms=}, {sum(covered)} of {len(covered)} covered", file=sys.stderr)
    targets.add("false alarms, unchanged code", f"{alarms} of {UNCHANGED}", "1", alarms <= 1)
    share = f"{100 * fmean(covered):.1f} % of {len(covered)}"
    targets.add("their intervals that cover a ratio of 1", share, "93 %", fmean(covered) >= 0.93)


def slowed(clone: Path, targets: Targets) -> None:
    """A small suite, in which each method has only two cells that could give it away."""
    caught, blamed, ratios = 0, 0, []
    with tempfile.TemporaryDirectory() as scratch:
        suite = {"cases": ["case118", "case1354pegase"], "methods": SLOWED, "tolerances": 1e-7}
        (spec := Path(scratch, "suite.yaml")).write_text(json.dumps(suite))
        for name in islice(cycle(SLOWED), SLOWED_TRIALS):
            report = check(clone, str(spec), *GATE, edit=("solve.py", SLOWDOWN.format(name=name)))
            slower = flagged(report, "slower")
            caught, blamed = caught + (name in slower), blamed + bool(slower - {name})
            ratios += [r["ratio"] for r in report["ratios"] if r["cell"]["method"] == name]
    targets.add("10 % slowdown caught", f"{caught} of {SLOWED_TRIALS}", "18", caught >= 18)
    targets.add("the median ratio measured for it", f"{median(ratios):.3f}")
    targets.add("those runs that also blamed another method", f"{blamed} of {SLOWED_TRIALS}")


def counts(clone: Path, targets: Targets) -> None:
    baseline = json.loads((clone / "experiments" / "regression.baseline.json").read_text())
    cells = [c for c in baseline["cells"] if c["status"] == "converged" and "factorizations" in c]
    # A compiled loop and a batch do not pass through the loop that is edited.
    names = sorted({cell["method"] for cell in cells} - {"nr_compiled"})
    found = sum(
        flagged(check(clone, edit=("loop.py", EXTRA_FACTORISATION.format(name=name))), "more_work")
        == {name}
        for name in names
    )
    what = "one extra factorisation caught, each method in turn"
    targets.add(what, f"{found} of {len(names)}", "all", found == len(names))


if __name__ == "__main__":
    results = Targets()
    with tempfile.TemporaryDirectory() as scratch:
        subprocess.run(["git", "clone", "--quiet", ROOT, scratch], check=True)
        for measure in unchanged, slowed, counts:
            measure(Path(scratch), results)
    results.report()
