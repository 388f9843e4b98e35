"""`robust` and the judge on meshed grids with a planted state within their Q limits.

Usage: q_limits.py [SEED [PROBLEMS]]
"""

import sys
from collections import Counter
from importlib import import_module
from pathlib import Path

import numpy as np
from common import Targets
from threadpoolctl import threadpool_limits

import pfbench

sys.path.append(str(Path(__file__).parent.parent / "tests" / "judge"))
PLANTING = import_module("planted_limits")
KINDS = ("Q ranges that include zero", False, 0.99), ("narrow Q ranges", True, 0.95)


def findings(seed: int, number: int, narrow: bool) -> list[str]:
    """Return how `robust` and `nr` end on one problem. One problem in ten is on a large grid."""
    rng = np.random.default_rng([seed, number, narrow])
    name = rng.choice(PLANTING.LARGE_GRIDS if number % 10 == 0 else PLANTING.SMALL_GRIDS)
    known = PLANTING.planted(rng, str(name), narrow)
    settings = {"start": "flat", "q_limits": PLANTING.RELEASE, "max_iterations": 100}
    return [
        PLANTING.finding(known, pfbench.solve(known.ppc, m, **settings)) for m in ("robust", "nr")
    ]


if __name__ == "__main__":
    given = [int(word) for word in sys.argv[1:]]
    seed, count = given + [0, 500][len(given) :]
    results = Targets()
    for kind, narrow, least in KINDS:
        with threadpool_limits(1):
            rows = [findings(seed, number, narrow) for number in range(count // 2)]
        robust, newton = (Counter(column) for column in zip(*rows, strict=True))
        reached = robust["planted"] + robust["nearer"]
        results.add(
            f"{kind}: robust reaches the planted state or a nearer one",
            f"{reached} of {len(rows)}",
            f"{least:.0%}",
            reached >= least * len(rows),
        )
        results.add(f"{kind}: robust reaches another normal state", str(robust["further"]))
        results.add(f"{kind}: nr reaches a normal state", str(len(rows) - newton["not solved"]))
        wrong = sum(n for name, n in (robust + newton).items() if name.startswith("WRONG"))
        results.add(f"{kind}: absurd or invalid states passed", str(wrong), "0", not wrong)
    results.report()
