"""The sentences that say what a merge did. They stand under every table of the merged run."""

from collections.abc import Iterator, Mapping
from typing import Any

from pfbench.runs.merge.index import MergeIndex
from pfbench.runs.merge.joining import Conflict, Joined, home_run
from pfbench.runs.merge.sources import Source
from pfbench.runs.store import CONFLICTS, MERGED_RUNS
from pfbench.wording import counted, for_count, listed

_MOST_CONFLICTS = 3
_MOST_RELABELLED = 8


def machine_in_words(machine: Mapping[str, Any]) -> str:
    cores = counted(machine["cores"], "core") if isinstance(machine.get("cores"), int) else None
    facts = machine.get("processor") or machine.get("architecture"), cores, machine.get("system")
    return ", ".join(str(fact) for fact in facts if fact) or "an unknown machine"


def conflict_cell(conflict: Conflict) -> str:
    record = conflict.kept.record
    draw = f", draw {record.problem.draw}" if record.problem.sampled else ""
    return record.description.heading(", ") + draw


def conflict_in_words(conflict: Conflict) -> str:
    return (
        f"{conflict_cell(conflict)}: {conflict.kept.source} has {conflict.kept_says}, which is "
        f"kept, but {conflict.other.source} has {conflict.other_says}."
    )


def notes_on_conflicts(joined: Joined, first_ones: list[str]) -> Iterator[str]:
    if joined.conflicting_cells:
        yield (
            f"The runs conflict in {counted(joined.conflicting_cells, 'cell')}, where the result "
            f"of the run that was given first is kept. {MERGED_RUNS}/{CONFLICTS} lists them all."
        )
        yield from (f"Conflict: {words}" for words in first_ones[:_MOST_CONFLICTS])


def notes_on_times(sources: list[Source], index: MergeIndex, joined: Joined) -> Iterator[str]:
    """What a reader of any time must know. Figures and the summary carry these too."""
    home = home_run(sources, index)
    if away := [source for source in sources if source.number in joined.runs_away]:
        words = (
            f"Times are on the scale of the machine of {home}: "
            f"{machine_in_words(home.machine_of())}. Cells of {listed(map(str, away), most=5)} "
            "were timed on another machine."
        )
        if joined.yardsticks:
            through = " or ".join(label for label, _ in joined.yardsticks.most_common(3))
            through += " or another method" if len(joined.yardsticks) > 3 else ""
            words += (
                f" Such a time is an estimate: its ratio to the time of {through} on its own "
                "machine and problem, times that method's time on this scale."
            )
        if count := joined.withheld_times:
            words += (
                f" {counted(count, 'cell')} {for_count(count, 'has', 'have')} no time, because no "
                "method was timed on the same problem, with the same counts, on both machines."
            )
        yield words
    releases = dict.fromkeys(str(s.store.manifest.versions.get("pfbench")) for s in sources)
    if len(releases) > 1:
        yield (
            f"The runs were made by pfbench {listed(releases)}, and the speed of a built-in "
            "method may differ between releases."
        )


def notes_on_runs(sources: list[Source], index: MergeIndex) -> Iterator[str]:
    yield f"Merged from {listed(map(str, sources))}."
    relabelled = [*index.methods.notes, *index.cases.notes]
    yield from relabelled[:_MOST_RELABELLED]
    if (more := len(relabelled) - _MOST_RELABELLED) > 0:
        yield f"The list of changed labels has {more:,} more, under `merged` in run.json."
    for source, stored in zip(sources, index.stored, strict=True):
        manifest, name = source.store.manifest, f"Run {source.number} ({source.name})"
        if stored < manifest.cells:
            state = "cut short" if source.store.finished else "unfinished"
            yield f"{name} is {state}: it holds {stored:,} of its {manifest.cells:,} cells."
        yield from (f"{name}: {warning}" for warning in manifest.warnings)
