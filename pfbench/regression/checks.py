"""The three ways of looking for a regression."""

import re
import tempfile
from dataclasses import dataclass, replace
from functools import partial
from itertools import product
from pathlib import Path
from typing import TYPE_CHECKING

from pfbench.bench.progress import Progress
from pfbench.errors import InputError
from pfbench.files.locate import find_experiment, named_experiments
from pfbench.regression.acceptance import Acceptance
from pfbench.regression.baseline import read_baseline, write_baseline
from pfbench.regression.compare import Comparison, TimingRule, compare, has_an_answer
from pfbench.runs.finding import open_run
from pfbench.runs.manifest import Manifest
from pfbench.runs.record import Record
from pfbench.runs.store import Store
from pfbench.wording import listed

if TYPE_CHECKING:
    from pfbench.regression.counting import Counted
    from pfbench.regression.revision import Trees

_SUFFIX = ".baseline.json"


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
        comparison.notes.append("No times could be compared. Use --counts-only to leave them out.")
    for store, stored in zip((before, after), records, strict=True):
        if not store.finished or len(stored) < store.manifest.cells:
            state = "cut short" if store.finished else "unfinished"
            comparison.notes.append(f"{store.path} is {state}.")
    if changes := _changed_settings(before.manifest, after.manifest):
        comparison.notes.append(f"Changed: {listed(changes)}.")
    return Compared(comparison, _name_of(before), _name_of(after))


def _changed_settings(before: Manifest, after: Manifest) -> list[str]:
    changes = [
        f"{name} {was} → {version}"
        for name, version in after.versions.items()
        if version != (was := before.versions.get(name, version))
    ]
    earlier = {part["name"]: part for part in before.parts}
    for part, limit in product(after.parts, ("budget", "max_iterations", "timeout")):
        sides = earlier.get(part["name"], part), part
        was, now = (f"{side[limit]:.12g}" if side.get(limit) else "none" for side in sides)
        if was != now:
            changes.append(f"{limit} {was} → {now}")
    return list(dict.fromkeys(changes))


def _name_of(run: Store) -> str:
    commits = ", ".join(map(str, run.manifest.commits))
    return f"{run.path} ({commits})" if commits else str(run.path)


def baseline_path(spec: str, given: Path | None) -> Path:
    return given or find_experiment(spec).with_suffix(_SUFFIX)


def check_baseline(spec: str, baseline: Path, progress: Progress) -> Compared:
    read_baseline(baseline)  # so that a fault in it is reported before the run
    records = _run_once(spec, progress)
    comparison = compare(read_baseline(baseline, records), records, None, same_spec=True)
    return Compared(comparison, baseline.name, "This run")


def update_baseline(spec: str, baseline: Path, progress: Progress) -> None:
    records = _run_once(spec, progress)
    _require_an_answer(spec, records)
    write_baseline(baseline, records, Acceptance.time_factors_in(baseline, records))


def _require_an_answer(spec: str, records: list[Record]) -> None:
    if not any(map(has_an_answer, records)):
        raise InputError(f"{spec}: no cell has an answer, so a check of it could never fail")


def check_against(
    spec: str,
    ref: str,
    baseline: Path,
    progress: Progress,
    *,
    rule: TimingRule | None,
    rounds: int,
    build: str | None = None,
    update: bool = False,
) -> Compared:
    """Run the gate. With `update`, first make the baseline accept whatever the gate finds."""
    from pfbench.regression import origins
    from pfbench.regression.counting import count
    from pfbench.regression.gate import gate, time_in_turns
    from pfbench.regression.revision import base_and_working_tree

    if baseline.exists() and not update:
        read_baseline(baseline)  # so that a fault in it is reported before the runs
    bundled = spec in named_experiments()
    trees = base_and_working_tree(ref, find_experiment(spec), bundled, build, progress)
    progress.stage(f"running {trees.working.name}")
    new, old = count(trees.working, progress).checked(), None
    if trees.base.has_spec:
        progress.stage(f"running {trees.base.name}")
        old = count(trees.base, progress)
    if update:
        _require_an_answer(spec, new.records)
    if lacked := _lacked_by_base(trees, old, new):
        _require_an_answer(spec, new.records)
        why = f"{lacked} is not in {trees.base.name}, so there is nothing to compare with yet."
        comparison = Comparison(None, outcomes=sum(map(has_an_answer, new.records)), is_first=True)
        comparison.notes.append(why)
        if update:
            write_baseline(baseline, new.records)
        return Compared(comparison, trees.base.name, trees.working.name.capitalize())
    assert old
    notes = origins.check(trees, old.checked().loaded, new.loaded)
    time = partial(time_in_turns, trees.sides, rounds, rule.ratio if rule else 1, progress)
    comparison = gate(old.records, new.records, rule, time)
    with_baselines = partial(Acceptance, old.records, new.records, _in_base(trees, baseline))
    if update:
        factors = with_baselines(baseline if not rule else None).time_factors_for(comparison)
        write_baseline(baseline, new.records, factors)
    with_baselines(baseline).apply(comparison)
    comparison.notes += notes
    return Compared(comparison, trees.base.name, trees.working.name.capitalize())


def _lacked_by_base(trees: "Trees", old: "Counted | None", new: "Counted") -> str | None:
    """Return the spec or the solver's file that this change adds, if the base cannot do without.

    The base's error must name the file. A base that is broken in another way is not excused.
    """
    from pfbench.regression import origins

    if old is None:
        return trees.working.spec
    base = trees.base.root
    try:
        origins.check_base(trees, old.checked().loaded, trees.changed)
    except InputError as error:
        for file in sorted(filter(trees.in_working_tree, new.loaded)):
            path = file.relative_to(trees.working.root)
            absent = [part for part in (path, *path.parents) if not (base / part).exists()]
            is_named = any(_names(str(error), part) for part in absent)
            if path.suffix in (".py", ".m") and is_named and not trees.is_ignored(path):
                return path.as_posix()
    return None


def _names(message: str, path: Path) -> bool:
    """Whether an error names this file, or this module or package."""
    as_module = rf"(module named|import name) '([\w.]+\.)?{re.escape(path.stem)}'"
    as_file = rf"|(?<![\w.-]){re.escape(path.name)}\b" if path.suffix else ""
    return bool(re.search(as_module + as_file, message))


def _in_base(trees: "Trees", baseline: Path) -> Path:
    """The base's own baseline. One outside the repository is the same for both sides."""
    working, base = trees.working, trees.base
    if (baseline := baseline.resolve()) == (working.root / working.spec).with_suffix(_SUFFIX):
        return (base.root / base.spec).with_suffix(_SUFFIX)  # the spec may have moved
    if trees.in_working_tree(baseline):
        return base.root / baseline.relative_to(working.root)
    return baseline


def _run_once(spec: str, progress: Progress) -> list[Record]:
    from pfbench.bench.running import run_spec  # loads the solvers, which `compare` does not need

    with tempfile.TemporaryDirectory() as scratch:
        return list(run_spec(spec, scratch, 1, progress).records())
