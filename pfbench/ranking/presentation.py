"""The tables and figures of any stored run. One on the standard problems shows its ranking."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import TYPE_CHECKING

from pfbench.ranking.runs import ranking_of
from pfbench.ranking.standings import Ranking
from pfbench.ranking.tables import ranking_tables
from pfbench.report.files import write_derived_files
from pfbench.report.table import Table
from pfbench.report.tables import build_tables
from pfbench.runs.store import Store
from pfbench.spec.standard import TRACKS
from pfbench.wording import unused

if TYPE_CHECKING:
    from pfbench.report.figures.draw import Picture

DATA_PROFILE = "data_profile"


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


def pictures_of(
    store: Store,
    file_format: str,
    tell: Callable[[str], None],
    kinds: tuple[str, ...] = (),
    width: str | None = None,
    *,
    with_hotspots: bool = False,
) -> Iterator["Picture"]:
    """The figures of these `kinds`, or else any ranking's data profile and the spec's figures."""
    from pfbench.report.figures.draw import pictures  # matplotlib is slow to import

    asked = [{"kind": kind} for kind in dict.fromkeys(kinds)] or store.manifest.spec["figures"]
    if ranking := None if kinds else ranking_of(store):
        yield profile_of(ranking, file_format, width, with_hotspots=with_hotspots)
    if asked or not ranking:
        yield from pictures(store, file_format, tell, asked, width, with_hotspots=with_hotspots)


def profile_of(
    ranking: Ranking, file_format: str, width: str | None = None, *, with_hotspots: bool = False
) -> "Picture":
    from pfbench.ranking.profile import data_profile
    from pfbench.report.figures.draw import picture_by

    entry = {"name": DATA_PROFILE, "width": width}
    return picture_by(
        lambda canvas: data_profile(canvas, ranking), entry, file_format, with_hotspots
    )


def write_files(store: Store) -> None:
    write_derived_files(store, tables_of)
