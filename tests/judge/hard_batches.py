"""Batches with collapsed and other wrong answers, for the judge's short way to be tried on."""

from collections import Counter
from copy import deepcopy

import numpy as np

import pfbench
from pfbench.grid.scenarios import ScenarioRows, openable_branches
from pfbench.judge.problem import Problem
from pfbench.judge.scenarios import ScenarioJudge


def with_capacitors(ppc, rng):
    """Compensate a tenth of the lines by 30 to 130 %, so that some reactances are negative."""
    ppc = deepcopy(ppc)
    some = rng.choice(len(ppc["branch"]), 1 + len(ppc["branch"]) // 10, replace=False)
    ppc["branch"][some, 3] *= 1 - rng.uniform(0.3, 1.3, len(some))
    return ppc


def loaded(ppc, share):
    """Return the case at this share of its loadability limit, or None if it has none."""
    if not (limit := Problem.of(pfbench.load_case(ppc)).loadability("loads_and_generation")):
        return None
    ppc = deepcopy(ppc)
    ppc["bus"][:, 2:4] *= share * limit
    ppc["gen"][:, 1] *= share * limit
    return ppc


def with_a_spur(ppc, rng, share, count=1):
    """Hang small loads on weak lines from the slack, each at this share of its own limit.

    Their two solutions are close together, and the rest of the grid hardly tells them apart.
    """
    ppc, slack = deepcopy(ppc), ppc["bus"][ppc["bus"][:, 1] == 3][0]
    v = ppc["gen"][ppc["gen"][:, 0] == slack[0], 5][-1]
    for _ in range(count):
        bus, branch, x = slack.copy(), 0 * ppc["branch"][0], rng.uniform(1, 30)
        bus[:6] = ppc["bus"][:, 0].max() + 1, 1, share * ppc["baseMVA"] * v**2 / (2 * x), 0, 0, 0
        branch[[0, 1, 3, 10]] = slack[0], bus[0], x, 1
        ppc["bus"], ppc["branch"] = np.vstack([ppc["bus"], bus]), np.vstack([ppc["branch"], branch])
    return ppc


def trial(ppc, rng, count, tol, *, outages=False, still=0):
    """Count the answers by (passed the short way, right by their references).

    The last `still` buses keep their loads, and begin on the lower branch in half of the rows.
    """
    problem, grid = Problem.of(pfbench.load_case(ppc)), pfbench.prepare(ppc)
    if (v := problem.reference()) is None:
        return Counter()
    network, shape = problem.network, (count, len(v))
    spread = 10 ** rng.uniform(-4, -0.5, (count, 1))
    rows = network.injection * (
        1 - spread * (rng.normal(size=shape) + rng.uniform(0, 1, (count, 1)))
    )
    lighter = problem.with_injections(0.9 * network.injection).reference()
    starts = v * (v / (v if lighter is None else lighter)) ** rng.uniform(-1, 2, (count, 1))
    starts[::3] *= rng.uniform(0.2, 1, shape)[::3] ** (rng.random(shape)[::3] < 2 / len(v))
    if still:
        rows[:, -still:], starts = network.injection[-still:], np.tile(v, (count, 1))
        starts[::2, -still:] *= 0.8 * np.exp(-0.2j)
    opened = numbers = None
    if outages and len(openable := openable_branches(network)):
        opened = rng.choice(openable, count)
        numbers = network.branches.rows[opened] + 1
    settings = {"start": starts, "tol": tol, "max_iterations": 25, "q_limits": False}
    many = grid.solve_many(rows, outages=numbers, judge=False, **settings)
    if not len(claimed := np.flatnonzero(many.converged)):
        return Counter()
    judge, scenarios = ScenarioJudge(problem), ScenarioRows(rows, opened)[claimed]
    answers = many.voltages[claimed]
    wrong = judge.verdicts(scenarios, answers, judge.references(scenarios), tol).others
    short = judge.plainly_right(scenarios, answers, tol).tolist()
    return Counter((passed, row not in wrong) for row, passed in enumerate(short))
