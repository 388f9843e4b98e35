"""Sets pfbench's verdicts beside the oracle's. `benchmarks/judge.py` runs these at length."""

from collections import Counter

import numpy as np
import oracle

import pfbench

METHODS = ("nr", "iwamoto", "fdxb", "rk4", "lm", "scheme2", "heun", "nr_rect", "robust")
SHARES = (0.99, 0.999, 0.9999)


def stressed(rng, name):
    """Return problems from a standard case close to its limit, under seeded scalings."""
    r, x = rng.choice([(1, 1), (1, 0.5), (2, 1), (3, 1), (0.5, 1), rng.uniform(0.5, 1.5, 2)])
    known = oracle.stored(pfbench.load_case(name).to_ppc())
    return oracle.near_the_limit(known, r, x, rng.random() < 0.5, SHARES)


def made_up(rng):
    """Return a random network built from its solution, and the same close to its limit."""
    known = oracle.built(rng, rng.integers(3, 40))
    return [known, *oracle.near_the_limit(known, 1, 1, True, SHARES[::2])]


def trial(rng, known, sigmas=(0.02, 0.1, 0.4)):
    """Count each kind of verdict. Those that begin with WRONG should never be seen."""
    if rng.random() < 0.35:
        known = oracle.rotated(rng, known)
    ppc, found = known.ppc | {"bus": known.ppc["bus"].copy()}, Counter()
    free = ppc["bus"][:, 1] != 3
    ppc["bus"][free, 7:9] = rng.uniform([0.1, -90], [1.1, 90], (free.sum(), 2))  # no help to anyone
    case = pfbench.load_case(ppc)
    noises = (rng.normal(0, sigma, (2, len(free))) for sigma in sigmas)
    for start in ["flat", "dc", *(known.v * np.exp(a + 1j * b) for a, b in noises)]:
        tol = rng.choice([1e-8, 1e-8, 1e-5, 1e-3])
        for method in METHODS:
            most = 500 if method == "robust" else 60
            answer = pfbench.solve(case, method, start=start, tol=tol, max_iterations=most)
            if answer.loss_mw is None:
                found["WRONG: robust failed" if method == "robust" else "no answer"] += 1
                continue
            right = oracle.is_operating(known, answer.vm * np.exp(1j * np.deg2rad(answer.va_deg)))
            if method == "robust" and not (right and answer.converged):
                found["WRONG: robust missed"] += 1
            if answer.status == "undecided":
                found["undecided"] += 1
            elif answer.converged != bool(right):
                found[f"WRONG: {answer.status}"] += 1
            else:
                found[answer.status] += 1
    return found
