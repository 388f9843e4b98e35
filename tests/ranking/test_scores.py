"""Scores, ranks and their intervals, against values that are worked out by hand."""

import math
from dataclasses import replace

import numpy as np
import pytest

from pfbench.driver.outcome import Status
from pfbench.ranking import in_words
from pfbench.ranking.entrants import Entrant, Result
from pfbench.ranking.presentation import profile_of
from pfbench.ranking.score import chance_of_equals, earned, places, weights
from pfbench.ranking.standings import Ranking
from pfbench.ranking.tables import CSV_COLUMNS, csv_lines, excerpt, ranking_tables

PROBLEMS = ["rx_01", "rx_02", "rx_03", "qlimits_01", "none_01"]
FAILED = Result(Status.DIVERGED, 7, 9)


def solved(work, time=None):
    return Result(Status.CONVERGED, work, work if time is None else time)


def entrant(name, *results, problems=PROBLEMS, **more):
    """One result stands for all the problems."""
    every = results * len(problems) if len(results) == 1 else results
    results = dict(zip(problems, every, strict=True))
    return Entrant(name, name, {"file": "a.py", "name": name}, results, **more)


def rows_of(*entrants):
    lines = csv_lines(Ranking(list(entrants), PROBLEMS))[1:]
    return {tuple(line[:2]): dict(zip(CSV_COLUMNS, line, strict=True)) for line in lines}


def test_a_problem_earns_by_the_logarithm_of_its_cost():
    costs = np.array([0, 0.5, 1, math.sqrt(10), 10, 100, 400, np.inf])
    assert earned(costs) == pytest.approx([1, 1, 1, 0.75, 0.5, 0, 0, 0])


def test_tracks_weigh_the_same_and_a_step_counts_a_quarter_under_q_limits():
    """By work, rx has (1 + 1/2 + 0) / 3 and qlimits 1/2. By time, they have 1/6 and 1."""
    rows = rows_of(entrant("a", solved(1, 10), solved(10, 1000), FAILED, solved(40, 4), FAILED))
    found = {t: (rows["a", t]["score"], rows["a", t]["time_score"]) for _, t in rows}
    assert found == {
        "overall": ("0.500000", "0.583333"),
        "rx": ("0.500000", "0.166667"),
        "qlimits": ("0.500000", "1.000000"),
        "none": ("", ""),
    }
    assert [rows["a", "overall"][c] for c in ("problems", "solved", "work")] == ["5", "3", "10"]


def test_wrong_solutions_and_problems_without_one_earn_nothing():
    rows = rows_of(
        entrant("quits", Result(Status.MAX_ITERATIONS, 0, 0.1)),
        entrant("wrong", Result(Status.WRONG_SOLUTION, 1, 1)),
        entrant("crashes", Result(Status.ERROR)),
        entrant("claims", FAILED, FAILED, FAILED, FAILED, solved(1)),
    )
    overall = [row for (_, track), row in rows.items() if track == "overall"]
    assert {(r["score"], r["time_score"], r["rank"]) for r in overall} == {
        ("0.000000",) * 2 + ("1",)
    }
    assert [row["wrong"] for row in overall] == ["0", "5", "0", "1"]
    columns = "rank", "stopped", "wrong", "time_steps"
    assert {
        m: [row[c] for c in columns] for (m, track), row in rows.items() if track == "none"
    } == {
        "quits": ["", "1", "0", "0.1"],
        "wrong": ["", "0", "1", ""],
        "crashes": ["", "0", "0", ""],
        "claims": ["", "0", "1", ""],
    }


def test_a_method_without_complete_counts_is_ranked_by_time_alone():
    box = entrant("box", solved(1, 5), uncounted="it is a black box")
    rows = rows_of(
        box, entrant("a", solved(10)), entrant("b", solved(10)), entrant("c", solved(20))
    )
    found = [(m, r["rank"], r["time_rank"]) for (m, t), r in rows.items() if t == "overall"]
    assert found == [("a", "1", "2"), ("b", "1", "2"), ("c", "3", "4"), ("box", "", "1")]
    assert (rows["box", "overall"]["score"], rows["box", "overall"]["work"]) == ("", "")
    assert in_words.troubles_in_words(Ranking([box], PROBLEMS)) == [
        "box has no score by work, because it is a black box."
    ]


def test_a_solve_that_was_not_timed_earns_nothing_by_time():
    untimed = entrant("a", *[Result(Status.CONVERGED, 1)] * 3, solved(4), FAILED)
    assert rows_of(untimed)["a", "overall"]["time_score"] == "0.500000"
    notes = ranking_tables(Ranking([untimed], PROBLEMS))[0].notes
    assert "a earns nothing by time for 3 solves not timed." in notes


def test_a_resample_takes_whole_grids():
    """Two draws from grids g and h give gg, gh or hh, with chances of 1/4, 1/2 and 1/4."""
    found = weights(["s", "s", "s", "t"], ["g", "g", "h", "h"])
    assert found[0] == pytest.approx([1 / 6, 1 / 6, 1 / 6, 1 / 2])
    kinds, counts = np.unique(found[1:].round(9), axis=0, return_counts=True)
    assert kinds == pytest.approx(np.array([[0, 0, 0.5, 0.5], found[0], [0.5, 0.5, 0, 0]]))
    assert counts / counts.sum() == pytest.approx([1 / 4, 1 / 2, 1 / 4], abs=0.04)


@pytest.mark.parametrize(("grids", "interval", "chance"), [(3, (1, 2), 2 / 27), (4, (1, 1), 0.008)])
def test_an_interval_leaves_out_what_is_rarer_than_one_in_forty(grids, interval, chance):
    """The second wins only if all n draws are its one grid: 1 in 27 for 3, and 1 in 256 for 4."""
    each = np.array([[0.5] * grids, [0.51, *[0] * (grids - 1)]]).repeat(5, axis=1)
    first, second = places(each @ weights(["t"] * 5 * grids, np.repeat(range(grids), 5)).T)
    assert (first.rank, first.interval, second.rank) == (1, interval, 2)
    assert chance_of_equals(first, second) == pytest.approx(chance, abs=0.02)
    assert chance_of_equals(first, first) == 1


MANY = [f"{track}_{number:02}" for track in ("compound", "rx") for number in range(1, 13)]


def field_of(*own):
    """Forty shipped methods that take 3 to 42 steps, of which the last but one is NR."""
    others = [entrant(f"m{k}", solved(k), problems=MANY, shipped=True) for k in range(3, 43)]
    others[-2] = replace(others[-2], label="NR", entry={"name": "nr"})
    others[0] = replace(others[0], entry={"name": "robust"})
    return Ranking([*others, *own], MANY)


def test_the_excerpt_and_the_verdict():
    ranking = field_of(entrant("mine", *[solved(10)] * 18, *[FAILED] * 6, problems=MANY))
    brief = excerpt(ranking)
    # It scores (1/2 + 1/4) / 2, as a method would that always took 17.8 steps.
    assert [row[0] for row in brief.rows] == ["m3 °", "m4", "m5", "m17", "mine", "m18", "NR"]
    assert "developed on these grids" in brief.notes[-1]
    assert in_words.ranking_in_words(ranking) == [
        "mine has place 16 of 41 by work and 16 of 41 by time. By work it is 0.181 ahead of NR. "
        "Its weakest track is “rx”, where it solves 6 of 12 and scores 0.250 (the best is 0.761)."
    ]
    assert "0.010 behind m17, which could be chance" in in_words.findings_in_words(ranking)[0]


def test_the_figure_is_the_profile_whose_area_is_the_score():
    own = entrant("a", solved(1), solved(10), FAILED, solved(40), FAILED)
    box = entrant("box", solved(1), uncounted="it is a black box", shipped=True)
    lines = profile_of(Ranking([own, box], PROBLEMS), "svg").points_csv.splitlines()
    shares = {tuple(line.split(",")[:3]): float(line.split(",")[3]) for line in lines[1:]}
    found = [shares["a", "work", cost] for cost in ("1", "8.913", "10", "100")]
    assert found == pytest.approx([1 / 6, 1 / 6, 5 / 6, 5 / 6], abs=1e-6)
    assert {key[1] for key in shares if key[0] == "box"} == {"time"}


def test_a_method_that_knows_the_frozen_set_is_exposed_by_fresh_problems():
    frozen, fresh = (Ranking([entrant("a", solved(k), problems=MANY)], MANY) for k in (1, 10))
    (fallen,) = in_words.tuning_in_words(frozen, fresh)
    assert "from 1.000 to 0.500: it fell, so it may be tuned" in fallen
    for before, after in (frozen, frozen), (fresh, frozen):
        assert "no sign of tuning" in next(in_words.tuning_in_words(before, after))
