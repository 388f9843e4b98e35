"""The three ways of looking for a regression."""

import tempfile
from dataclasses import dataclass, replace
from itertools import product
from pathlib import Path

from pfbench.bench.progress import Progress
from pfbench.errors import InputError
from pfbench.files.locate import find_experiment, named_experiments
from pfbench.regression.baseline import read_baseline, write_baseline
from pfbench.regression.compare import Comparison, TimingRule, compare, has_an_answer
from pfbench.runs.finding import open_run
from pfbench.runs.record import Record


@dataclass(frozen=True)
class Compared:
    comparison: Comparison
    old: str
    new: str


def compare_runs(old: str, new: str, rule: TimingRule | None) -> Compared:
    before, after = open_run(old), open_run(new)
    if rule and before.manifest.machine != after.manifest.machine:
        rule = replace(rule, obstacle="timed on another machine")
    records = list(before.records()), list(after.records())
    comparison = compare(*records, rule)
    if rule and comparison.outcomes and not comparison.timings:
        comparison.notes.append(
            "No times could be compared. Use --counts-only to compare only outcomes and counts."
        )
    for store, stored in zip((before, after), records, strict=True):
        if not store.finished or len(stored) < store.manifest.cells:
            state = "cut short" if store.finished else "unfinished"
            comparison.notes.append(f"{store.path} is {state}.")
    for name, version in after.manifest.versions.items():
        if version != (was := before.manifest.versions.get(name, version)):
            comparison.notes.append(f"{name} changed from {was} to {version}.")
    earlier = {part["name"]: part for part in before.manifest.parts}
    for part, limit in product(after.manifest.parts, ("max_iterations", "timeout")):
        if part[limit] != (was := earlier.get(part["name"], part)[limit]):
            note = f"{limit} changed from {was:g} to {part[limit]:g}."
            if note not in comparison.notes:
                comparison.notes.append(note)
    return Compared(comparison, str(before.path), str(after.path))


def baseline_path(spec: str, given: Path | None) -> Path:
    return given or find_experiment(spec).with_suffix(".baseline.json")


def check_baseline(spec: str, baseline: Path, progress: Progress) -> Compared:
    read_baseline(baseline)  # so that a fault in it is reported before the run
    records = _run_once(spec, progress)
    comparison = compare(read_baseline(baseline, records), records, None, same_spec=True)
    return Compared(comparison, baseline.name, "This run")


def update_baseline(spec: str, baseline: Path, progress: Progress) -> None:
    records = _run_once(spec, progress)
    if not any(map(has_an_answer, records)):
        raise InputError(f"{spec}: no cell has an answer, so a baseline of it could never fail")
    write_baseline(baseline, records)


def check_against(
    spec: str, ref: str, build: str | None, rounds: int, rule: TimingRule, progress: Progress
) -> Compared:
    from pfbench.regression.gate import gate
    from pfbench.regression.revision import base_and_working_tree

    bundled = spec in named_experiments()
    trees = base_and_working_tree(ref, find_experiment(spec), bundled, build, progress)
    comparison = gate(trees, rounds, rule, progress)
    return Compared(comparison, trees.base.name, trees.working.name.capitalize())


def _run_once(spec: str, progress: Progress) -> list[Record]:
    from pfbench.bench.running import run_spec  # loads the solvers, which `compare` does not need

    with tempfile.TemporaryDirectory() as scratch:
        return list(run_spec(spec, scratch, 1, progress).records())
