"""N-1 against the other tools' best modes and an earlier release, and the memory of large analyses.

Run it in a clone. `--quick` makes only the race on case1354pegase.
"""

import sys
import tempfile
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from against_release import calls
from best_modes import in_words, leads
from common import PFBENCH, ROOT, Targets, check_out, interleaved, process
from lightsim2grid.algorithm import AlgorithmType
from lightsim2grid.contingencyAnalysis import ContingencyAnalysisCPP

from pfbench import load_case
from pfbench.arrays import Integers
from pfbench.contingency.analysis import Analysis
from pfbench.contingency.changes import Elements
from pfbench.contingency.check import check_contingencies
from pfbench.contingency.lists import all_outages
from pfbench.contingency.study import ModelName, build_model
from pfbench.driver.batch_mode import BatchJob
from pfbench.driver.external import timed
from pfbench.driver.settings import Limits
from pfbench.grid.scenarios import ScenarioRows, openable_branches
from pfbench.judge.problem import Problem
from pfbench.peers.lightsim import grid_model

TOLERANCE, RELEASE, SAMPLE = 1e-8, "38af3a8", 200
EVERY_NTH = """
import pfbench
try:
    from pfbench.contingency.check import check_contingencies
except ImportError:  # where the release has it
    from pfbench.api.contingency import check_contingencies
case = pfbench.load_case("{case}")
outages = [k + 1 for k in range(0, len(case.branches), {step}) if case.branches.status[k]]
call = lambda: check_contingencies(case, outages=outages)
check_contingencies(case, outages=outages[::8])
"""


def ours(problem: Problem, model: ModelName, rows: Integers | slice = slice(None)) -> int:
    """From the solved base case to every outage's flows and violations."""
    network, v = problem.network, np.asarray(problem.reference())
    analysis = Analysis(build_model(model, network, Elements.of(network), v, TOLERANCE))
    return int(analysis.check(all_outages(analysis.model.elements)[rows]).solved.sum())


def ac_race(name: str, targets: Targets) -> None:
    """Our time includes the analysis of the matrices, the flows and the violations.

    We solve the whole list, with the search on outages that have no solution. The other tools get
    an even sample of those that split nothing, and their analysis is not timed. lightsim2grid's
    time includes its flows, and p3s has no routine for them.
    """
    problem = Problem.of(load_case(name))
    network, outages = problem.network, openable_branches(problem.network)
    sample = outages[:: len(outages) // SAMPLE]
    rows = ScenarioRows(np.tile(network.injection, (len(sample), 1)), sample)
    job = BatchJob(network, np.asarray(problem.reference()), Limits(TOLERANCE, 30), False)
    whole, part = partial(ours, problem, "ac"), partial(ours, problem, "ac", sample)
    times, solved = interleaved({"whole": whole, "part": part}, rounds=1), part()
    scale = times["part"] / len(sample) / (times["whole"] / len(outages))
    flows = {"lightsim2grid": lightsim_flow_seconds(problem) * len(sample)}
    ahead = [x._replace(ratio=x.ratio * scale) for x in leads(job, rows, part, solved, 1, flows)]
    measured = f"{in_words(ahead, solved)}; {times['whole']:.2f} s"
    targets.add(f"AC N-1 on {name}", measured, "10x", ahead[0].ratio >= 10)


def against_the_release(targets: Targets) -> None:
    """Each tree solves every nth outage in a process of its own, with the base case and set-up."""
    with tempfile.TemporaryDirectory() as scratch:
        release = Path(scratch, "release")
        check_out(RELEASE, release)
        trees = [{"PYTHONPATH": str(t), "OPENBLAS_NUM_THREADS": "1"} for t in (ROOT, release)]
        for case, step in ("case_ACTIVSg10k", 3), ("case_ACTIVSg25k", 11):
            setup = EVERY_NTH.format(case=case, step=step)
            now, before = (calls(setup, 1, Path(scratch), tree) for tree in trees)
            measured = f"{before / now:.1f}x ({now:.1f} against {before:.1f} s)"
            what = f"AC N-1 on {case}, 1 outage in {step}, against {RELEASE}"
            targets.add(what, measured, "2x", before >= 2 * now)


def threads_and_q_limits(name: str, targets: Targets) -> None:
    check = partial(check_contingencies, load_case(name))
    ways = {"one": check, "two": partial(check, threads=2), "Q": partial(check, q_limits=True)}
    times = interleaved(ways, rounds=1)
    same = list(ways["two"]().contingencies) == list(check().contingencies)
    measured = f"{times['one'] / times['two']:.1f}x, {'the same' if same else 'other'} rows"
    targets.add(f"AC N-1 on {name}, two threads over one", measured, "the same rows", same)
    targets.add(f"AC N-1 on {name}, under Q limits", f"{times['Q']:.1f} s")


def lightsim_analysis(problem: Problem, grid: Any, algorithm: Any, count: int = 0) -> Any:
    """Solve the first `count` outages, or else all."""
    analysis = ContingencyAnalysisCPP(grid)
    analysis.change_algorithm(algorithm)
    analysis.nb_thread = 1
    if count:
        analysis.add_multiple_n1(list(range(count)))
    else:
        analysis.add_all_n1()
    analysis.compute(np.array(problem.reference()), 10, TOLERANCE * problem.network.case.base_mva)
    return analysis


def lightsim_flow_seconds(problem: Problem) -> float:
    """Return the time that the flows take for each outage."""
    grid = grid_model(problem.network)
    analysis = lightsim_analysis(problem, grid, AlgorithmType.NRSing_KLU, SAMPLE)
    return min(timed(analysis.compute_power_flows)[1] for _ in range(3)) / SAMPLE


def lightsim_dc(problem: Problem, grid: Any) -> int:
    analysis = lightsim_analysis(problem, grid, AlgorithmType.DC_KLU)
    analysis.compute_power_flows()
    return analysis.nb_converged()


def dc_race(name: str, targets: Targets) -> None:
    problem = Problem.of(load_case(name))
    both = {
        "ours": partial(ours, problem, "dc"),
        "theirs": partial(lightsim_dc, problem, grid_model(problem.network)),
    }
    own, other = interleaved(both, rounds=2).values()
    solved = " and ".join(str(call()) for call in both.values())
    measured = f"{other / own:.1f}x ({own:.2f} against {other:.2f} s; {solved} outages solved)"
    targets.add(f"DC N-1 on {name}, against lightsim2grid", measured, "2x", other / own >= 2)


if __name__ == "__main__":
    results = Targets()
    ac_race("case1354pegase", results)
    if "--quick" in sys.argv:
        results.report()
    for case in "case_ACTIVSg2000", "case2869pegase":
        ac_race(case, results)
    against_the_release(results)
    threads_and_q_limits("case2869pegase", results)
    dc_race("case2869pegase", results)
    for what, arguments, most in (
        ("DC N-1 on case_ACTIVSg25k", ["case_ACTIVSg25k"], 2000),
        ("DC, 2 million pairs on case1354pegase", ["case1354pegase", "--depth", "2"], 1000),
    ):
        with tempfile.TemporaryDirectory() as scratch:
            command = [*PFBENCH, "contingency", *arguments, "--model", "dc", "--format", "csv"]
            seconds, megabytes = process(command, scratch)
        measured = f"{megabytes:.0f} MB ({seconds:.0f} s in all)"
        results.add(what, measured, f"{most} MB", megabytes < most)
    results.report()
