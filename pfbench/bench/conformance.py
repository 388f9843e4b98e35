"""Whether a plug-in behaves as the runner expects. It runs in workers, so it may hang or crash."""

import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

from pfbench.bench.progress import Progress
from pfbench.bench.running import run_spec
from pfbench.driver.outcome import Status
from pfbench.runs.record import SOLVED, Record
from pfbench.spec.base import validated
from pfbench.spec.method_entry import MethodEntry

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


def conformance(entries: list[dict[str, Any]], progress: Progress) -> list[Check]:
    """Try the methods that these entries of a spec give. One with no label goes by its name."""
    spec = {
        "methods": [{"label": validated(MethodEntry, each).name} | each for each in entries],
        "tolerances": 1e-7,
        "max_iterations": 20_000,
        "timeout": 10,
        "parts": [{"name": name, **lists} for name, lists in _TRIALS.items()],
    }
    with tempfile.TemporaryDirectory() as scratch:
        records = run_spec(spec, Path(scratch, "run"), 2, progress).records()
        by_method: dict[str, list[Record]] = {}
        for record in sorted(records, key=lambda record: record.cell):
            by_method.setdefault(record.solver.method_label, []).append(record)
    return [check for own in by_method.values() for check in _checks(own)]


def _checks(records: list[Record]) -> Iterator[Check]:
    """An approximation passes wherever it gives an answer, even to a problem that has none."""
    for record in records:
        if record.status is Status.NOT_APPLICABLE and any(r.status in SOLVED for r in records):
            yield Check(
                record.solver.method_label,
                f"{record.part} (not applicable: {record.verdict.detail})",
                "",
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
        yield Check(record.solver.method_label, what, fault)
