"""Finds the results on the standard problems in stored runs."""

from collections.abc import Iterator
from typing import Any

from pfbench.errors import InputError
from pfbench.ranking.entrants import PROBE, Entrant, entrants_of, problem_key
from pfbench.ranking.shipped import shipped
from pfbench.ranking.standings import Ranking, among_shipped, among_themselves
from pfbench.runs.record import Record
from pfbench.runs.store import MERGED_RUNS, Store
from pfbench.spec.standard import NAME

STANDARD = "standard"
"""The key of the manifest of a run that `pfbench rank` made.

It has the `seed`, the `digest` of the problems, and the labels of any `rivals`.
"""


def ranking_of(store: Store) -> Ranking | None:
    """The ranking of a run on the standard problems, or of a merged run that includes one.

    Any other run has none, and nor has one with too few results so far.
    """
    if _seed_of(store.manifest) is not None:
        return _on_fresh_problems(store)
    if not any(STANDARD in each or each["name"] == NAME for each in _sources(store).values()):
        return None
    try:
        return among_shipped(entrants_in(store), shipped())
    except InputError:
        return None


def entrants_in(store: Store) -> list[Entrant]:
    """The methods of any run, with their results on the standard problems that it has."""
    if (seed := _seed_of(store.manifest)) is not None:
        raise InputError(
            f"{store.path}: its problems were redrawn with seed {seed}, so it cannot be set among "
            "the shipped results; `pfbench table` prints its own ranking"
        )
    if not (entrants := entrants_of(_named(store), store)):
        raise InputError(
            f"{store.path}: the run has none of the standard problems; make one with `pfbench rank`"
        )
    return entrants


def _on_fresh_problems(store: Store) -> Ranking | None:
    facts = store.manifest[STANDARD]
    if not (entrants := entrants_of(((each.part, each) for each in store.records()), store)):
        return None
    for entrant in entrants:
        entrant.is_rival = entrant.label in facts["rivals"]
    ranking = among_themselves(entrants, facts["digest"], facts["seed"])
    return ranking if ranking.problems else None


def _seed_of(manifest: dict[str, Any]) -> int | None:
    return manifest.get(STANDARD, {}).get("seed")


def _sources(store: Store) -> dict[int | None, dict[str, Any]]:
    """The manifest of each run that measured cells of this one, by the records' `source_run`."""
    if not store.merged:
        return {None: store.manifest}
    found: dict[int | None, dict[str, Any]] = {}
    for number, listed in enumerate(store.manifest["merged"]["runs"], 1):
        copy = store.path / MERGED_RUNS / str(number)
        found[number] = Store.open(copy).manifest if copy.is_dir() else listed
    return found


def _named(store: Store) -> Iterator[tuple[str, Record]]:
    """Yield the records of standard problems, which are known by their description, with names.

    Those of a run on redrawn problems are passed over, though some of them are the same.
    """
    results, sources = shipped(), _sources(store)
    names = {facts["key"]: name for name, facts in results.problems.items()}
    for record in store.records():
        source = sources.get(record.provenance.source_run, {})
        if _seed_of(source) is not None:
            continue
        # A whole set's digest allows for rounding in a case file, as one case's digest does not.
        vouched = source.get(STANDARD, {}).get("digest") in results.digests.values()
        if record.part == PROBE:
            yield PROBE, record
        elif (name := names.get(problem_key(record))) and (
            vouched or record.problem.case_digest == results.problems[name]["case_digest"]
        ):
            yield name, record
