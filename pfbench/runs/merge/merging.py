"""Joining stored runs, also from other machines and releases, into one run."""

import csv
import os
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

from pfbench.errors import InputError
from pfbench.files.escape import spreadsheet
from pfbench.runs.finding import open_run
from pfbench.runs.manifest import Manifest, MergedRuns
from pfbench.runs.merge import notes
from pfbench.runs.merge.index import MergeIndex
from pfbench.runs.merge.joining import Conflict, Joined, Joiner, home_run
from pfbench.runs.merge.sources import Source, copy_into, sources_of
from pfbench.runs.merge.spec import merged_spec, with_table_across
from pfbench.runs.store import CONFLICTS, MERGED_RUNS, Store
from pfbench.runs.store_writer import StoreWriter, drafting, settle, writing
from pfbench.spec.description import digest

_MOST_CONFLICTS_TOLD = 20


@dataclass(frozen=True)
class Merged:
    cells: int
    joined: Joined
    conflicts: list[str]
    """A sentence on each of the first few conflicts."""
    notes: list[str]
    """The other sentences that stand under its tables."""


def merge_runs(
    runs: Sequence[str | os.PathLike[str]],
    out: Path,
    note: Callable[[str], None],
    write_files: Callable[[Store], None],
) -> Merged:
    """Join the runs into the folder `out`. Any run that it holds is moved to `previous/`.

    That happens only once the merged run is whole, so bad input or a full disk leaves it as it was.
    """
    settle(out)
    sources, repeated = sources_of(map(open_run, runs))
    for name in dict.fromkeys(repeated):
        note(f"the run “{name}” was given more than once, and is used once")
    if out.resolve().parent.name == MERGED_RUNS:
        raise InputError(f"{out}: this folder belongs to a merged run; choose another")
    index = MergeIndex(sources)
    if not index.cells:
        raise InputError(f"{', '.join(map(str, runs))}: none of these runs has a finished cell")
    with drafting(out, note) as draft, writing(draft, _manifest(sources, index)) as writer:
        copy_into(draft, sources)
        joined, conflicts = _write_records(writer, sources, index)
        on_runs = list(notes.notes_on_runs(sources, index))
        on_times = list(notes.notes_on_times(sources, index, joined))
        on_conflicts = list(notes.notes_on_conflicts(joined, conflicts))
        spec = writer.store.manifest.spec
        if joined.scattered_parts:
            spec = with_table_across(spec, index.cells, joined.scattered_parts)
        writer.describe(
            spec=spec,
            warnings=[*on_runs, *on_times, *on_conflicts],
            caveats=[*on_times, *on_conflicts[:1]],
        )
        write_files(writer.store)
        writer.finish()
    return Merged(index.cells, joined, conflicts, [*on_runs, *on_times])


def _manifest(sources: list[Source], index: MergeIndex) -> Manifest:
    manifests = [source.store.manifest for source in sources]
    home = home_run(sources, index).store.manifest
    defaults = {
        new: source.store.manifest.plugin_defaults[old]
        for source in sources
        for old, (new,) in index.methods.in_run(source).items()
        if old in source.store.manifest.plugin_defaults
    }
    return Manifest(
        name="merged",
        cells=index.cells,
        key=digest("merged", [manifest.key for manifest in manifests]),
        machine=home.machine,
        versions=home.versions,
        notes=list(dict.fromkeys(note for manifest in manifests for note in manifest.notes)),
        spec=merged_spec(sources, index),
        plugin_defaults=defaults,
        merged=MergedRuns(
            runs=[source.facts() for source in sources],
            labels=[*index.methods.notes, *index.cases.notes],
        ),
    )


def _write_records(
    writer: StoreWriter, sources: list[Source], index: MergeIndex
) -> tuple[Joined, list[str]]:
    """Write the records and the list of conflicts. Return the words for the first of those too."""
    first_ones: list[str] = []
    path = writer.store.path / MERGED_RUNS / CONFLICTS
    with path.open("w", encoding="utf-8-sig", newline="") as file:
        rows = csv.writer(file, lineterminator="\n")
        rows.writerow(["cell", "kept_run", "kept_result", "other_run", "other_result"])

        def report(conflict: Conflict) -> None:
            kept, kept_says, other, other_says = conflict
            cell = spreadsheet(notes.conflict_cell(conflict))
            rows.writerow([cell, kept.source, kept_says, other.source, other_says])
            if len(first_ones) < _MOST_CONFLICTS_TOLD:
                first_ones.append(notes.conflict_in_words(conflict))

        joiner = Joiner(sources, index, report)
        for record in joiner.records():
            writer.add(record)
    return joiner.joined, first_ones
