"""A few of the standard problems in place of the set, with shipped results that a test makes."""

from contextlib import contextmanager
from pathlib import Path
from unittest import mock

from pfbench.bench.cells import Plan
from pfbench.driver.outcome import Status
from pfbench.ranking import shipped
from pfbench.ranking.entrants import NEWTON, Entrant, Result
from pfbench.ranking.problem_digest import problem_key, problems_digest
from pfbench.ranking.rank import Request, standard_experiment
from pfbench.spec import standard
from pfbench.spec.standard_grids import SMALL


@contextmanager
def few_problems(folder):
    """Keep two problems on small grids from each track that has any. The first is `quick`.

    The shipped file is in `folder`, and does not exist yet.
    """
    every = standard._parts

    def parts(seed):
        small = [part for part, _ in every(seed) if part["cases"] in SMALL[:10]]
        for track in standard.TRACKS:
            own = (part for part in small if standard.track_of(part["name"]) == track)
            yield from zip(own, (True, False), strict=False)

    with (
        mock.patch.object(standard, "_parts", parts),
        mock.patch.object(standard, "_tables", return_value=[]),  # some tracks are empty
        mock.patch.object(shipped, "file", return_value=Path(folder, "shipped.json").resolve()),
    ):
        shipped.shipped.cache_clear()
        try:
            yield
        finally:
            shipped.shipped.cache_clear()


def ship_made_up_results(entries):
    """Ship results for these entries, by label. The k-th takes k + 2 steps; NR is once wrong."""
    whole, quick = (standard_experiment([NEWTON], Request(quick=q)) for q in (False, True))
    problems = {
        cell.part: {
            "key": problem_key(cell.description),
            "case_digest": cell.problem.case_digest,
            "quick": cell.part in [part.name for part in quick.parts],
        }
        for cell in Plan(whole)
    }
    entrants = []
    for steps, (label, entry) in enumerate(entries.items(), 3):
        results = {
            p: Result(Status.DIVERGED if "none" in p else Status.CONVERGED, steps, steps, steps)
            for p in problems
        }
        if entry == NEWTON:
            results[next(iter(problems))] = Result(Status.WRONG_SOLUTION)
        entrants.append(Entrant(label.lower(), label, entry, results))
    digests = {"whole": problems_digest(whole), "quick": problems_digest(quick)}
    run = {"started": "2000-01-01", "machine": {"processor": "made up"}, "methods": [*entries]}
    shipped.write(shipped.Shipped(entrants, problems, digests, [run]))
