"""Sets the planted solutions, and the judge's limits, beside the oracle on the standard problems.

`benchmarks/standard_set.py` does so for all of them.
"""

import json

import numpy as np
import oracle
import standard_oracle

from pfbench.bench.cells import Plan
from pfbench.bench.preparer import Preparer
from pfbench.spec.load import load_experiment
from pfbench.spec.standard import TRACKS, track_of

SAME_PU = 1e-6


def experiment_of(spec, folder):
    (path := folder / "standard.yaml").write_text(json.dumps(spec), encoding="utf-8")
    return load_experiment(path)


def trials(experiment):
    """Yield each problem's name and what was found. A finding that begins with WRONG is a fault."""
    preparer = Preparer(experiment)
    for cell in Plan(experiment):
        prepared, asked = preparer.prepare(cell), cell.problem
        level, ppc = prepared.facts.loading, prepared.problem.network.case.to_ppc()
        ppc = oracle.scaled(oracle.in_service(ppc), load=level, generation=level)
        reference = prepared.problem.reference(asked.q_limits.rule)
        with np.errstate(all="ignore"):
            if not TRACKS[track_of(cell.part)].solvable:
                yield cell.part, _without_a_solution(ppc, reference, asked)
            elif asked.q_limits.enforce:
                yield cell.part, _within_limits(ppc, reference)
            else:
                yield cell.part, _solved(ppc, reference)


def _is_a_solution(ppc, planted):
    equations, at = oracle.Equations(ppc), ppc["gen"][:, 0].astype(int)
    error = planted * np.conj(equations.ybus @ planted) - equations.sbus
    held = (abs(planted) - standard_oracle.set_points(ppc))[at[ppc["bus"][at, 1] != 1]]
    return abs(np.r_[error.real[equations.free], error.imag[equations.pq], held]).max() < 1e-8


def _solved(ppc, planted):
    """A weak slack can put a fold on the straight way, which is the only one the oracle knows."""
    if not _is_a_solution(ppc, planted):
        return "WRONG: it is no solution"
    if (v := standard_oracle.operating(ppc)) is None:
        return "a solution, but the straight way from no load ends at a fold"
    same = abs(v - planted).max() < SAME_PU
    return "the same solution, from no load" if same else "WRONG: no load leads to another"


def _within_limits(ppc, reference):
    """Take only the bus types from the judge: a bus below its set-point is at its upper limit."""
    sag = standard_oracle.set_points(ppc) - abs(reference)
    sides = np.sign(sag) * (abs(sag) > 1e-9) * (ppc["bus"][:, 1] == 2)
    if standard_oracle.beyond_limits(ppc, reference) > SAME_PU:
        return "WRONG: a generator is beyond its limit"
    if not _is_a_solution(standard_oracle.at_limits(ppc, sides), reference):
        return "WRONG: it is no solution"
    return "a solution within the Q limits"


def _without_a_solution(ppc, reference, asked):
    if reference is not None:
        return "WRONG: the judge finds a solution"
    equations = oracle.Equations(ppc)
    for lighter in 0.4, 0.99 / asked.loading.of_max:  # shunt loads need their generation
        if (v := standard_oracle.operating(oracle.scaled(ppc, 1, 1, lighter, lighter))) is not None:
            break
    else:
        return "WRONG: the oracle solves no lighter load"
    t, fold = standard_oracle.walk(equations, v, equations.sbus)
    if abs((lighter + t * (1 - lighter)) * asked.loading.of_max - 1) > 2e-5:
        return "WRONG: the limits differ"
    mismatch, proved = standard_oracle.least_mismatch(equations, fold)
    if mismatch < 2 * asked.tolerance:
        return "WRONG: the tolerance can be met"
    return "the same limit, and a proof of no solution" if proved else "the same limit"
