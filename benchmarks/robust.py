"""`robust` on fresh standard problems, beside Newton's method and an earlier release's `robust`.

Usage: robust.py [SEED ...]. Run it in a clone. The figures against other tools are shipped ones.
The release has no `work`, so its four counts are weighed. That leaves out its sweeps.
"""

import os
import pickle
import subprocess
import sys
import tempfile
from collections import Counter
from functools import partial
from pathlib import Path
from statistics import geometric_mean
from typing import Any

from common import Targets, check_out, interleaved
from entrants import TOOLS

from pfbench import load_case, solve
from pfbench.bench.cells import Plan
from pfbench.bench.preparer import Preparer
from pfbench.driver.solve import solve_network
from pfbench.equations.counts import weighed
from pfbench.judge.verify import verify
from pfbench.methods.newton import NEWTON
from pfbench.ranking.shipped import shipped
from pfbench.ranking.standings import MEASURES, among_shipped
from pfbench.spec.load import experiment_of
from pfbench.spec.standard import case_of, is_redrawn, standard_spec, track_of
from pfbench.spec.suites import suites

RELEASE, LARGE = "38af3a8", 1000
RELEASES_COUNTS = """
import pickle, sys, pfbench
from pfbench.catalogue.names import find_method
from pfbench.driver.q_limits import QRule
from pfbench.driver.settings import Limits, Solver
from pfbench.driver.solve import solve_network
from pfbench.grid.network import build_network
found, solver = [], Solver(find_method("robust"), "polar")
for ppc, start, limited in pickle.load(sys.stdin.buffer):
    rule = QRule(slack=False, release=True) if limited else None
    end = solve_network(build_network(pfbench.load_case(ppc)), start, solver, Limits(), rule)
    names = "factorizations", "solves", "mismatch_evaluations", "jacobian_evaluations"
    counts = {name: getattr(end.counts, name) for name in names}
    counts["mismatch_evaluations"] -= end.rounds  # the last test of each is free
    found.append(counts if end.status == "converged" else None)
pickle.dump(found, sys.stdout.buffer)
"""


def on_fresh_problems(results: Targets, seeds: list[int], release: Path) -> None:
    endings, ratios, warm_work, warm_time = Counter[str](), [], [], []
    for seed in seeds:
        spec = standard_spec(["robust"], seed)
        del spec["tables"]
        spec["parts"] = [p for p in spec["parts"] if "changes" in p and is_redrawn(p["name"])]
        experiment = experiment_of(spec, "fresh")
        preparer, solved, works = Preparer(experiment), list[Any](), []
        for cell in Plan(experiment):
            (problem, start, *_), rule = preparer.prepare(cell), cell.problem.q_limits.rule
            run = partial(solve_network, problem.network, start, limits=cell.limits, q_rule=rule)
            outcome = run(cell.solver)
            endings[status := verify(outcome, problem, cell.problem.tolerance, rule).status] += 1
            if status != "converged":
                print(f"seed {seed}, {cell.part}: {status}", file=sys.stderr)
                continue
            solved.append((problem.network.case.to_ppc(), start, rule is not None))
            works.append(work := outcome.counts.work or 0)
            if track_of(cell.part) == "warm":
                warm_work.append(work / (run(NEWTON).counts.work or 0))
                if len(problem.network) >= LARGE:
                    calls = {"own": partial(run, cell.solver), "nr": partial(run, NEWTON)}
                    times = interleaved(calls, rounds=7)
                    warm_time.append(times["own"] / times["nr"])
        before = zip(works, releases_counts(solved, release), strict=True)
        ratios += [work / weighed(counts) for work, counts in before if counts]
    share = endings["converged"] / endings.total()
    measured = f"{100 * share:.2f} % ({endings['converged']} of {endings.total()})"
    results.add("redrawn problems solved within the budget", measured, "99.5 %", share >= 0.995)
    wrong = endings["wrong_solution"] + endings["undecided"]
    results.add("wrong solutions", str(wrong), "0", not wrong)
    add_ratio(results, f"work over that at {RELEASE}", ratios, 2 / 3)
    add_ratio(results, "work over NR's, from warm starts", warm_work, 1)
    add_ratio(results, f"time over NR's, from warm starts and {LARGE} buses", warm_time, 1)


def releases_counts(problems: list[Any], release: Path) -> list[dict[str, float] | None]:
    answer = subprocess.check_output(
        [sys.executable, "-c", RELEASES_COUNTS],
        input=pickle.dumps(problems),
        cwd=release,
        env=os.environ | {"PYTHONPATH": str(release)},
    )
    return pickle.loads(answer)


def on_the_leaderboard(results: Targets) -> None:
    board = among_shipped([], shipped())
    for measure in MEASURES:
        first, second = board.by(measure)[:2]
        own, other = first.places[measure], second.places[measure]
        measured = (
            f"{first.entrant.label} {own.score:.3f}, {second.entrant.label} {other.score:.3f}"
        )
        leads = first.entrant.name == "robust" and own.interval[1] < other.interval[0]
        results.add(f"first by {measure}", measured, "beyond the intervals", leads)
    sizes = {name: len(load_case(name).buses) for name in set(map(case_of, board.problems))}
    entrants = {entrant.label: entrant.results for entrant in board.entrants}
    for tool in TOOLS:
        ratios = [
            own.time / theirs.time
            for problem, own in entrants["Robust"].items()
            if sizes[case_of(problem)] >= LARGE
            and own.ending == (theirs := entrants[tool["label"]][problem]).ending == "solved"
            and own.time
            and theirs.time
        ]
        add_ratio(results, f"time over that of {tool['label']}, from {LARGE} buses", ratios, 0.5)


def on_matpowers_cases(results: Targets) -> None:
    names, ratios, solved = suites()["matpower"], [], 0
    for case in map(load_case, names):
        solved += solve(case, "robust", start="flat", tol=1e-7).converged
        own, newton = (solve(case, name, start="stored", tol=1e-7) for name in ("robust", "nr"))
        if own.work and newton.work and newton.converged:
            ratios.append(own.work / newton.work)
    measured = f"{solved} of {len(names)}"
    results.add("MATPOWER's cases solved from a flat start", measured, "all", solved == len(names))
    add_ratio(results, "work over NR's, from their stored starts", ratios, 1)


def add_ratio(results: Targets, what: str, ratios: list[float], most: float) -> None:
    mean = geometric_mean(ratios)
    measured = f"{mean:.3f} over {len(ratios)} (at most {max(ratios):.2f})"
    results.add(what, measured, f"{most:.2g}", mean <= most)


if __name__ == "__main__":
    targets = Targets()
    with tempfile.TemporaryDirectory() as folder:
        seeds = [int(word) for word in sys.argv[1:]] or [1, 2, 3]
        on_fresh_problems(targets, seeds, check_out(RELEASE, Path(folder, "release")))
    on_matpowers_cases(targets)
    on_the_leaderboard(targets)
    targets.report()
