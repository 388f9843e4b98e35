"""Measures what is claimed for the standard benchmark. Without PART, it measures all.

shipped  The best score leaves room, and the tracks separate the methods. Nothing is run.
trick    A method that discards its start does not fill the set.
seeds    The top ten by work keep within their intervals on three fresh sets.
generic  So they do when compiled for a generic processor, which rounds otherwise.
time     How long `pfbench rank` takes for a method that costs as much as Newton's.
"""

import argparse
import os
import tempfile
from pathlib import Path
from typing import Any
from unittest import mock

from common import PFBENCH, Targets, process

from pfbench.bench.runner import RunOptions, run_experiment
from pfbench.cli.progress import progress_bar
from pfbench.ranking.entrants import entrants_of, right_ending
from pfbench.ranking.shipped import shipped
from pfbench.ranking.standings import MEASURES, Ranking, among_shipped
from pfbench.spec.load import experiment_of
from pfbench.spec.standard import TRACKS, standard_spec

NEWTON = """
import pfbench

@pfbench.method("mine")
def mine(eq, x):
    while True:
        x = x + eq.newton_step(x)
        yield x
"""
PARTS = "shipped", "trick", "seeds", "generic", "time"


def by_work(methods: list[dict[str, Any]], seed: int | None, jobs: int) -> Ranking:
    """Rank these methods among themselves. What does not enter a score by work is left out."""
    spec = standard_spec(methods, seed)
    spec |= {"repeats": 1, "measure": [], "tables": []}
    spec["parts"] = [part for part in spec["parts"] if right_ending(part["name"]) == "solved"]
    with tempfile.TemporaryDirectory() as folder, progress_bar() as progress:
        experiment = experiment_of(spec, "claims")
        store = run_experiment(experiment, Path(folder), RunOptions(jobs), progress, lambda _: None)
        entrants = entrants_of(((record.part, record) for record in store.records()), store)
    return Ranking(entrants, [part["name"] for part in spec["parts"]])


def leaves_room(results: Targets, board: Ranking) -> None:
    for measure in MEASURES:
        best = board.by(measure)[0].places[measure].score
        results.add(f"best score by {measure}", f"{best:.3f}", "under 0.9", best < 0.9)
    for track in (track for track in board.tracks if TRACKS[track].solvable):
        whole, methods = (
            sum(s.solved == s.problems for s in board.standings[track]),
            len(board.entrants),
        )
        target = () if track == "warm" else ("at most half", 2 * whole <= methods)
        results.add(f"methods that solve all of {track}", f"{whole} of {methods}", *target)


def trick(results: Targets, jobs: int) -> None:
    file = str(Path(__file__).with_name("discards_the_start.py").resolve())
    (own,) = by_work([{"file": file}], None, jobs).by("time")
    share = len(own.solved) / len(own.problems)
    measured = f"{100 * share:.1f} % ({len(own.solved)} of {len(own.problems)})"
    results.add("solved by discarding the start", measured, "under 90 %", share < 0.9)


def order_holds(results: Targets, board: Ranking, what: str, seed: int | None, jobs: int) -> None:
    ten = {own.entrant.label: own for own in board.by("work")[:10]}
    again = by_work(
        [own.entrant.entry | {"label": label} for label, own in ten.items()], seed, jobs
    )
    ranks = {own.entrant.label: own.places["work"].rank for own in again.by("work")}
    moved = []
    for label, own in ten.items():
        best, worst = own.places["work"].interval
        if not best <= ranks.get(label, 0) <= worst:
            moved.append(f"{label}: {ranks.get(label)}, not {best}–{worst}")
    measured = "; ".join(moved) or " ".join(str(ranks[label]) for label in ten)
    results.add(f"ranks of the top ten, {what}", measured, "within their intervals", not moved)


def time_to_rank(results: Targets) -> None:
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "mine.py").write_text(NEWTON)
        fresh_kernels = {"NUMBA_CACHE_DIR": f"{folder}/kernels"}
        for what, flags, most in (
            ("--quick, with compilation", ["--quick"], None),
            ("--quick", ["--quick"], 60),
            ("the whole set", [], 900),
        ):
            seconds, _ = process([*PFBENCH, "rank", "mine.py", *flags], folder, **fresh_kernels)
            target = (f"{most} s", seconds < most) if most else ()
            results.add(f"pfbench rank: {what}", f"{seconds:.0f} s", *target)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("parts", metavar="PART", nargs="*")
    parser.add_argument("--jobs", type=int, default=1, help="for all but `time`")
    asked = parser.parse_args()
    if unknown := set(parts := asked.parts or PARTS) - set(PARTS):
        parser.error(f"there is no part {', '.join(unknown)}")
    results, board = Targets(), among_shipped([], shipped())
    if "shipped" in parts:
        leaves_room(results, board)
    if "trick" in parts:
        trick(results, asked.jobs)
    for seed in (1, 2, 3) if "seeds" in parts else ():
        order_holds(results, board, f"with seed {seed}", seed, asked.jobs)
    if "generic" in parts:
        with mock.patch.dict(os.environ, NUMBA_CPU_NAME="generic"):  # the workers inherit it
            order_holds(results, board, "on a generic processor", None, asked.jobs)
    if "time" in parts:
        time_to_rank(results)
    results.report()
