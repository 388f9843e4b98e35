"""One run's result for a cell, and whether another run's contradicts it."""

from dataclasses import dataclass

from pfbench.driver.outcome import Status
from pfbench.equations.counts import METHODS_COUNTS
from pfbench.runs.align import RunMethod
from pfbench.runs.manifest import Machine
from pfbench.runs.merge.sources import Source
from pfbench.runs.record import Record

# Rounding decides how a solve that does not converge ends, and when a factorisation falls back.
_FAILURES = {Status.DIVERGED, Status.MAX_ITERATIONS, Status.SINGULAR}
_COUNTS = [*METHODS_COUNTS, "iterations", "rounds"]


@dataclass(frozen=True, eq=False)
class Result:
    source: Source
    method: RunMethod
    record: Record
    """As it was measured, but under the merged run's labels."""

    @property
    def machine(self) -> Machine:
        return self.source.machine_of(self.record)


def disagreement(one: Record, other: Record) -> tuple[str, str] | None:
    """The words for what each of two records says, where they contradict each other."""
    if one.status is not other.status and not {one.status, other.status} <= _FAILURES:
        return str(one.status), str(other.status)
    pairs = {"scenarios_solved": (one.verdict.scenarios_solved, other.verdict.scenarios_solved)}
    if one.met_tolerance:
        pairs |= {name: (getattr(one.work, name), getattr(other.work, name)) for name in _COUNTS}
    apart = {name: pair for name, pair in pairs.items() if None not in pair and pair[0] != pair[1]}
    if not apart:
        return None
    names = sorted(apart, key=lambda name: name != "iterations")[:2]
    first, second = (", ".join(f"{name} {apart[name][side]}" for name in names) for side in (0, 1))
    return first, second
