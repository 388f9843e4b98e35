"""Finds the results on the standard problems in stored runs."""

from collections.abc import Iterator

from pfbench.errors import InputError
from pfbench.ranking.entrants import PROBE, Entrant, entrants_of, problem_key
from pfbench.ranking.shipped import shipped
from pfbench.ranking.standings import Ranking, among_shipped, among_themselves
from pfbench.runs.manifest import Origin, Standard
from pfbench.runs.record import Record
from pfbench.runs.store import Store
from pfbench.spec.standard import NAME


def ranking_of(store: Store) -> Ranking | None:
    """The ranking of a run on the standard problems, or of a merged run that includes one.

    Any other run has none, and nor has one with too few results so far.
    """
    if (facts := store.manifest.standard) and facts.seed is not None:
        return _on_fresh_problems(store, facts.seed, facts)
    if not any(run.standard or run.name == NAME for run in store.manifest.origins):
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


def _on_fresh_problems(store: Store, seed: int, facts: Standard) -> Ranking | None:
    if not (entrants := entrants_of(((each.part, each) for each in store.records()), store)):
        return None
    for entrant in entrants:
        entrant.is_rival = entrant.label in facts.rivals
    ranking = among_themselves(entrants, facts.digest, seed)
    return ranking if ranking.problems else None


def _seed_of(run: Origin) -> int | None:
    return run.standard.seed if run.standard else None


def _named(store: Store) -> Iterator[tuple[str, Record]]:
    """Yield the records of standard problems, which are known by their description, with names.

    Those that only runs on redrawn problems have are passed over, though some are the same.
    """
    results, origins = shipped(), store.manifest.origins
    names = {facts["key"]: name for name, facts in results.problems.items()}
    for record in store.records():
        runs = [origins[number - 1] for number in record.provenance.source_runs or [1]]
        if all(_seed_of(run) is not None for run in runs):
            continue
        # A whole set's digest allows for rounding in a case file, as one case's digest does not.
        vouched = any(r.standard and r.standard.digest in results.digests.values() for r in runs)
        if record.part == PROBE:
            yield PROBE, record
        elif (name := names.get(problem_key(record))) and (
            vouched or record.problem.case_digest == results.problems[name]["case_digest"]
        ):
            yield name, record
