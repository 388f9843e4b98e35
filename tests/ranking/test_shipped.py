"""The results that ship, whichever methods and figures they have."""

import pytest
from conftest import ROOT, cli

from pfbench.bench.progress import Progress
from pfbench.bench.runner import RunOptions, run_experiment
from pfbench.catalogue.names import built_in_methods
from pfbench.ranking.entrants import NEWTON
from pfbench.ranking.problem_digest import problems_digest
from pfbench.ranking.rank import Request, standard_experiment
from pfbench.ranking.runs import entrants_in
from pfbench.ranking.shipped import shipped
from pfbench.spec.load import experiment_of
from pfbench.spec.standard import standard_spec
from pfbench.spec.standard_grids import SMALL


def test_they_are_for_the_standard_problems_and_built_in_methods():
    assert problems_digest(standard_experiment([NEWTON], Request())) == shipped().digests["whole"]
    assert {entrant.entry["name"] for entrant in shipped().entrants} <= built_in_methods().keys()


def test_the_published_leaderboard_is_theirs():
    published = ROOT / "results" / "published" / "leaderboard" / "ranking.csv"
    assert published.read_text(encoding="utf-8") == cli("rank", "--format", "csv").stdout


def test_a_sample_of_them_is_true(tmp_path):
    """Each method on pfbench's loop is run again on the small problem that it solves soonest."""
    spec = standard_spec(["nr"])
    small = {part["name"]: part for part in spec["parts"][::5] if part["cases"] in SMALL[:10]}
    parts, expected = {}, {}
    for entrant in (each for each in shipped().entrants if not each.uncounted):
        if work := {p: r.work for p in small if (r := entrant.results[p]).ending == "solved"}:
            problem = min(work, key=lambda p: (p.startswith("warm"), work[p]))
            part = parts.setdefault(problem, small[problem] | {"methods": []})
            part["methods"].append(entrant.entry | {"label": entrant.label})
            expected[entrant.label] = work[problem]
    spec |= {"parts": list(parts.values()), "tables": [], "repeats": 1}
    store = run_experiment(experiment_of(spec, "sample"), tmp_path, RunOptions(), Progress(), id)
    found = {e.label: result.work for e in entrants_in(store) for result in e.results.values()}
    assert found == pytest.approx(expected, rel=0.1)
