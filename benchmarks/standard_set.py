"""The standard problems against an oracle that shares no code with the judge.

Usage: standard_set.py [SEED]. Without a seed it checks the frozen set.

The oracle is given each planted case, and under Q limits the planted bus types.
"""

import sys
import tempfile
from collections import Counter
from importlib import import_module
from pathlib import Path

from common import Targets
from threadpoolctl import threadpool_limits

from pfbench.ranking.problem_digest import problems_digest
from pfbench.spec.standard import standard_spec, track_of

if __name__ == "__main__":
    sys.path.append(str(Path(__file__).parent.parent / "tests" / "judge"))
    trials = import_module("standard_trials")
    spec = standard_spec(["nr"], int(sys.argv[1]) if len(sys.argv) > 1 else None)
    found: Counter[tuple[str, str]] = Counter()
    with tempfile.TemporaryDirectory() as folder, threadpool_limits(1):
        experiment = trials.experiment_of(spec, Path(folder))
        for part, finding in trials.trials(experiment):
            found[track_of(part), finding] += 1
            if finding.startswith("WRONG"):
                print(f"{part}: {finding}", flush=True)
    targets = Targets()
    targets.add("digest of the problems", problems_digest(experiment))
    for (track, finding), count in found.items():
        targets.add(f"{track}: {finding}", str(count))
    faults = sum(count for (_, finding), count in found.items() if finding.startswith("WRONG"))
    targets.add("problems that the oracle does not confirm", str(faults), "0", faults == 0)
    targets.report()
