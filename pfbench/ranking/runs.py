"""Finds the results on the standard problems in stored runs."""

from collections.abc import Iterator

from pfbench.errors import InputError
from pfbench.ranking.entrants import Entrant, entrants_of
from pfbench.ranking.problem_digest import problem_key
from pfbench.ranking.shipped import shipped
from pfbench.ranking.standings import Ranking, among_shipped, among_themselves
from pfbench.runs.manifest import Origin
from pfbench.runs.record import Record
from pfbench.runs.store import Store
from pfbench.spec.standard import NAME


def ranking_of(store: Store) -> Ranking | None:
    """The ranking of a run on the standard problems, or of a merged run that includes one.

    Any other run has none, and nor has one with too few results so far.
    """
    if not any(run.standard or run.name == NAME for run in store.manifest.origins):
        return None
    try:
        if not (facts := store.manifest.standard) or facts.seed is None:
            return among_shipped(entrants_in(store), shipped())
        budgeted = ((each.part, each) for each in store.records() if _has_a_budget(each))
        entrants = entrants_of(budgeted, store)
        for entrant in entrants:
            entrant.is_rival = entrant.label in facts.rivals
        return among_themselves(entrants, facts.digest, facts.seed) if entrants else None
    except InputError:
        return None


def entrants_in(store: Store) -> list[Entrant]:
    """The methods of any run, with their results on the standard problems that it has."""
    if entrants := entrants_of(_named(store), store):
        return entrants
    is_standard = any(run.standard or run.name == "standard_v1" for run in store.manifest.origins)
    if is_standard and {_has_a_budget(record) for record in store.records()} == {False}:
        why = (
            "it was run on version 1 of the standard problems, and only version 2 is ranked; "
            "`pfbench table` still prints it, and `pfbench rank FILE` runs a method on version 2"
        )
    elif (seed := _seed_of(store.manifest)) is not None:
        why = (
            f"its problems were redrawn with seed {seed}, so it cannot be set among the shipped "
            "results; `pfbench table` prints its own ranking"
        )
    else:
        why = "the run has none of the standard problems; make one with `pfbench rank`"
    raise InputError(f"{store.path}: {why}")


def _has_a_budget(record: Record) -> bool:
    """The problems of version 1 have none, though their names are like those of version 2."""
    return record.description.procedure.budget is not None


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
        if (name := names.get(problem_key(record.description))) and (
            vouched or record.problem.case_digest == results.problems[name]["case_digest"]
        ):
            yield name, record
