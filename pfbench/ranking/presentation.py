"""The tables and figures of any stored run. One on the standard problems shows its ranking."""

from dataclasses import replace

from pfbench.ranking.runs import ranking_of
from pfbench.ranking.standings import is_solvable
from pfbench.ranking.tables import ranking_tables
from pfbench.report.files import write_derived_files
from pfbench.report.table import Table
from pfbench.report.tables import build_tables
from pfbench.runs.manifest import Entry
from pfbench.runs.store import Store
from pfbench.spec.standard import TRACKS
from pfbench.wording import unused


def tables_of(store: Store, *, detailed: bool = False) -> list[Table]:
    """A ranking's tables replace the summaries that the standard spec lists.

    Their entries have details only if they are `detailed`.
    """
    if not (ranking := ranking_of(store)):
        return build_tables(store)
    own = ranking_tables(ranking, detailed=detailed)
    tables = [table for table in build_tables(store, own) if table.family not in TRACKS]
    taken = [table.name for table in own]
    return [*own, *(replace(table, name=unused(table.name, taken, "{}_{}")) for table in tables)]


def figures_of(store: Store, kinds: tuple[str, ...] = ()) -> list[Entry]:
    """Return the figures of these `kinds`, or else the spec's.

    A ranking's profile is made to count the problems that its table counts.
    """
    figures = [{"kind": kind} for kind in dict.fromkeys(kinds)] or store.manifest.spec["figures"]
    if not (any(f["kind"] == "profile" for f in figures) and (ranking := ranking_of(store))):
        return figures
    scored = {"where": {"part": list(filter(is_solvable, ranking.problems))}, "all_solvable": True}
    return [figure | scored if figure["kind"] == "profile" else figure for figure in figures]


def write_files(store: Store) -> None:
    write_derived_files(store, tables_of)
