"""Copies the readable part of some runs into a folder, and draws their figures there.

Usage: publish.py RUNS TARGET. Raw samples stay behind, as does the runs.csv of a long sweep.
"""

import csv
import shutil
import subprocess
import sys
from pathlib import Path

from common import PFBENCH

from pfbench.reproduce.in_words import UNKNOWN_CAUSE
from pfbench.reproduce.verdicts import CRASHED
from pfbench.runs.store import MANIFEST, Store

MOST_CELLS = 3000


def refuse_unexplained(scorecard: Path) -> None:
    """`pfbench reproduce` also exits 1 for wrong solutions, which are to be published."""
    with scorecard.open(encoding="utf-8", newline="") as file:
        for row in csv.DictReader(file):
            unexplained = row["cause"] == UNKNOWN_CAUSE and row["quantity"] != "time_ratio"
            if unexplained or row["ours"] == CRASHED:
                place = ", ".join(row[key] for key in ("paper", "table", "row", "column"))
                raise SystemExit(f"{scorecard}: {place} differs. {row['cause']}")


def publish(run: Path, target: Path) -> None:
    store = Store.open(run)
    if not store.finished:
        raise SystemExit(f"{run} is unfinished")
    shutil.rmtree(target, ignore_errors=True)
    target.mkdir(parents=True)
    shutil.copy(run / "tables.md", target)
    if store.manifest.cells <= MOST_CELLS:
        shutil.copy(run / "runs.csv", target)
    facts = store.manifest.machine | store.manifest.versions
    with (target / "tables.md").open("a", encoding="utf-8") as tables:
        listed = ", ".join(f"{name} {value}" for name, value in facts.items())
        tables.write(f"\n### Machine\n\nMeasured on {store.manifest.started[:10]}: {listed}.\n")
    if store.manifest.spec["figures"]:
        subprocess.run([*PFBENCH, "plot", run, "--out", target], check=True)


if __name__ == "__main__":
    runs, published = map(Path, sys.argv[1:])
    for card in runs.glob("scorecard*.csv"):
        refuse_unexplained(card)
    for manifest in sorted(runs.glob(f"*/{MANIFEST}")):
        publish(manifest.parent, published / manifest.parent.name)
    for scorecard in runs.glob("scorecard.*"):
        shutil.copy(scorecard, published)
