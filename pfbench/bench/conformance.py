"""Whether a plug-in behaves as the runner expects. It runs in workers, so it may hang or crash."""

import json
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from pfbench.bench.progress import Progress
from pfbench.bench.running import run_spec
from pfbench.catalogue.names import read_plugin
from pfbench.driver.outcome import Status
from pfbench.runs.record import SOLVED, Record

_UNSOLVABLE = "fails cleanly where there is no solution"
_REPEATED = "gives the same result again"
_TRIALS: dict[str, dict[str, object]] = {
    "solves a 9-bus case": {"cases": "case9"},
    "solves a case with taps and shunts": {"cases": "case14"},
    "keeps a slack angle of 30°": {"cases": "case118", "tolerances": 1e-5},
    "solves a feeder with no PV bus": {"cases": "case33bw", "tolerances": 1e-5},
    "works under Q limits": {"cases": "case_ieee30", "q_limits": True},
    _UNSOLVABLE: {"cases": "case11_ill", "max_iterations": 100},
    _REPEATED: {"cases": {"name": "case9", "label": "again"}},
}


class Check(NamedTuple):
    method: str
    what: str
    fault: str
    """What went wrong. It is empty if the check passed."""


def conformance(path: Path, progress: Progress) -> list[Check]:
    plugin = read_plugin(path)
    spec = {
        "methods": [
            {"file": str(plugin.path), "name": name, "label": name} for name in plugin.methods
        ],
        "tolerances": 1e-7,
        "max_iterations": 20_000,
        "timeout": 10,
        "parts": [{"name": name, **lists} for name, lists in _TRIALS.items()],
    }
    with tempfile.TemporaryDirectory() as scratch:
        (file := Path(scratch, "conformance.yaml")).write_text(json.dumps(spec))
        records = list(run_spec(file, Path(scratch, "run"), 2, progress).records())
    return [
        c
        for name in plugin.methods
        for c in _checks([r for r in records if r.solver.method == name])
    ]


def _checks(records: list[Record]) -> Iterator[Check]:
    """An approximation passes wherever it gives an answer, even to a problem that has none."""
    for record in records:
        if record.status is Status.NOT_APPLICABLE and any(r.status in SOLVED for r in records):
            yield Check(
                record.solver.method, f"{record.part} (not applicable: {record.verdict.detail})", ""
            )
            continue
        if record.part == _UNSOLVABLE:
            good = record.status in (Status.DIVERGED, Status.MAX_ITERATIONS, Status.SINGULAR)
        else:
            good = record.status is Status.CONVERGED
        good |= record.status is Status.APPROXIMATE
        fault = "" if good else f"{record.status} {record.verdict.detail}".strip()
        first = records[0]
        if record.part == _REPEATED and (record.work.iterations, record.verdict.mismatch) != (
            first.work.iterations,
            first.verdict.mismatch,
        ):
            fault = fault or "the iterations or the final mismatch changed"
        what = record.part
        if record.status is Status.APPROXIMATE and what != _REPEATED:
            what = f"gives a finite answer on {record.problem.case}, whatever its error"
        yield Check(record.solver.method, what, fault)
