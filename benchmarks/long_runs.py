"""Runs that are killed and resumed, and the cost of a very long sweep."""

import csv
import json
import random
import signal
import subprocess
import tempfile
import time
from contextlib import suppress
from pathlib import Path

from common import PFBENCH, Targets, process

SWEEP = """
cases: {case}
methods: [nr, heun]
starts: {{perturbed: {{sigma: 0.01, draws: {draws}, seed: 1}}}}
max_iterations: 30
repeats: 1
"""


def sweep(folder: Path, case: str, cells: int, out: str) -> list[str]:
    (spec := folder / f"{out}.yaml").write_text(SWEEP.format(case=case, draws=cells // 2))
    return [*PFBENCH, "run", str(spec), "--out", str(folder / out)]


def columns(run: Path, *names: str) -> list[list[str]]:
    with (run / "runs.csv").open() as file:
        return [[row[name] for name in names] for row in csv.DictReader(file)]


def kills(folder: Path, targets: Targets) -> None:
    seconds, _ = process(sweep(folder, "case300", 10_000, "whole"), str(folder))
    rng, killed = random.Random(0), 0
    command = sweep(folder, "case300", 10_000, "broken")
    manifest = folder / "broken" / "run.json"
    while not (manifest.exists() and json.loads(manifest.read_text())["finished"]):
        run = subprocess.Popen(
            command, cwd=folder, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
        )
        with suppress(subprocess.TimeoutExpired):
            if run.wait(rng.uniform(0.3, 2 + seconds / 10) if killed < 12 else None):
                raise SystemExit("a resumed run failed")
            break
        run.send_signal(rng.choice([signal.SIGKILL, signal.SIGINT]))
        run.wait()
        killed += 1
    names = "cell", "draw", "method", "status", "iterations", "factorizations", "solves"
    same = columns(folder / "whole", *names) == columns(folder / "broken", *names)
    what = f"10,000 cells killed {killed} times at random, against an unbroken run"
    targets.add(what, "same counts" if same else "DIFFERENT", "same counts", same and killed > 0)


def length(folder: Path, targets: Targets) -> None:
    _, short_mb = process(sweep(folder, "case9", 10_000, "short"), str(folder))
    seconds, long_mb = process(sweep(folder, "case9", 100_000, "long"), str(folder))
    # Each cell is solved twice, to be checked and to be timed. Its lead-in counts as overhead.
    solving = 2 * sum(float(time_s or 0) for (time_s,) in columns(folder / "long", "time_s"))
    overhead = 1000 * (seconds - solving) / 100_000
    targets.add("overhead per cell, 100,000 cells", f"{overhead:.2f} ms", "1 ms", overhead < 1)
    growth = long_mb / short_mb
    measured = f"{growth:.2f}x ({long_mb:.0f} against {short_mb:.0f} MB)"
    targets.add("peak memory, 100,000 against 10,000 cells", measured, "1.05x", growth < 1.05)

    began = time.perf_counter()
    refusal = subprocess.run(sweep(folder, "case9", 10**12, "endless"), capture_output=True)
    measured = f"exit {refusal.returncode} in {time.perf_counter() - began:.1f} s"
    targets.add("a spec of 10^12 cells", measured, "refused", refusal.returncode == 2)


if __name__ == "__main__":
    results = Targets()
    with tempfile.TemporaryDirectory() as scratch:
        length(Path(scratch), results)
        kills(Path(scratch), results)
    results.report()
