"""Adding cells to a finished run, whose own figures stay as they are."""

from collections.abc import Iterable, Sequence
from pathlib import Path

from pfbench.bench.cells import Plan
from pfbench.bench.keys import code_digest
from pfbench.bench.machine import describe_machine
from pfbench.bench.spread import Estimate
from pfbench.errors import InputError
from pfbench.runs.record import Record
from pfbench.runs.store import MANIFEST, Store

_MOST_CONTROLS = 8
_DRIFT = 1.1


def extensible(folder: Path) -> Store:
    if not (folder / MANIFEST).is_file():
        raise InputError(f"{folder}: there is no run to extend; leave out --extend, or give --out")
    store = Store.open(folder)
    if store.manifest.merged:
        raise InputError(
            f"{folder}: a merged run cannot be extended; run into another folder, and merge that"
        )
    if store.manifest.machine != describe_machine():
        raise InputError(
            f"{folder}: it was timed on another machine, so it cannot be extended here"
        )
    if store.manifest.code != code_digest():
        raise InputError(f"{folder}: it was made by another version of pfbench; run it afresh")
    return store


def controls(kept: Iterable[Record], plan: Plan, done: Sequence[int]) -> dict[int, Record]:
    """Choose cells of one earlier method to time again, if possible on the new cells' problems."""
    groups = {plan.cell(number).group for number in range(len(plan)) if not done[number]}
    beside: list[Record] = []
    elsewhere: list[Record] = []
    for record in kept if groups else ():
        found = beside if plan.cell(record.cell).group in groups else elsewhere
        same_method = not found or found[0].solver.method_label == record.solver.method_label
        if record.cost.samples and same_method and len(found) < _MOST_CONTROLS:
            found.append(record)
    return {record.cell: record for record in beside or elsewhere}


def drift_note(pairs: list[tuple[Record, Record]]) -> tuple[str, bool]:
    """Say how the cells that were timed again have changed, and whether the machine has drifted."""
    ratios = [
        Estimate.median_of(new.cost.samples).over(Estimate.median_of(old.cost.samples))
        for old, new in pairs
        if new.cost.samples
    ]
    if not ratios:
        return "No earlier cell could be timed again, so drift is not ruled out.", True
    ratio = Estimate.geometric_mean(ratios).with_process_effect()
    low, high = ratio.interval or (ratio.value, ratio.value)
    drifted = not (1 / _DRIFT <= ratio.value <= _DRIFT or low <= 1 <= high)
    interval = f" ({low:.2f}–{high:.2f})" if ratio.interval else ""
    method = pairs[0][0].solver.method_label
    words = f"Timed again beside the added cells, {method} took {ratio.value:.2f}"
    verdict = (
        "the machine had drifted, so their times compare poorly" if drifted else "no drift is seen"
    )
    return f"{words}{interval} times as long as before: {verdict}.", drifted
