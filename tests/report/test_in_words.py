"""The sentences that end a run follow from its records."""

import re

import pytest
from conftest import DATA, altered, cli

from pfbench.report.in_words import run_in_words
from pfbench.runs.store import Store

RECORD = next(Store.open(DATA / "format1").records())


def summary(repeats=9, **parts):
    """Each part maps a method to its seconds or its status on each of the part's cases."""
    records = []
    for part, methods in parts.items():
        for k, attempts in enumerate(zip(*methods.values(), strict=True), 1):
            for method, attempt in zip(methods, attempts, strict=True):
                end = {"status": attempt}
                if not isinstance(attempt, str):
                    samples = attempt if isinstance(attempt, list) else [attempt] * repeats
                    end = {"time_s": samples[len(samples) // 2], "samples": samples}
                place = {"part": part, "case_label": f"{part}{k}", "method_label": method}
                records.append(altered(RECORD, **place, **end))
    return run_in_words(records)


def test_who_solved_most_who_was_fastest_and_who_was_wrong():
    (text,) = summary(
        a={
            "A": [1, 4, "wrong_solution", "diverged"],
            "B": [4, 9, 5, "singular"],
            "C": ["wrong_solution", "wrong_solution", "timeout", "diverged"],
        }
    )
    assert text == (
        "B solved the most: 3 of 4 problems. On the 2 that A and B solved, A was fastest: 3.0 "
        "times as fast as B. A and C ended at a wrong solution."
    )


def test_many_methods_are_counted_and_a_label_keeps_its_case():
    others = dict.fromkeys("BCDE", ("wrong_solution", 3))
    assert summary(a={"mine": [1, 1], **others}) == [
        "Only mine solved both problems. On the 1 that all solved, mine was fastest: 3.0 times as "
        "fast as B. 4 methods ended at a wrong solution."
    ]
    assert summary(a={"mine": [1, "diverged"]}) == ["mine solved 1 of 2 problems."]


def test_parts_with_other_methods_are_never_mixed():
    first, second = summary(a={"A": [1], "B": [2]}, b={"A": ["diverged"], "C": [3]})
    assert "A and B solved the problem. A was fastest" in first
    assert second.startswith("In “b”, only C solved the problem.")


@pytest.mark.parametrize(
    ("repeats", "words"),
    [(9, "A and B were fastest, within noise"), (1, "as fast as B, in one repeat")],
)
def test_a_lead_within_the_noise_is_not_called_a_win(repeats, words):
    assert words in summary(repeats, a={"A": [1], "B": [1.04], "C": [2]})[0]


def test_a_method_that_did_not_apply_everywhere_is_not_said_to_have_failed():
    (text,) = summary(a={"A": [1, 1], "B": [2, "not_applicable"], "DC": ["approximate"] * 2})
    assert ("B did not apply to some" in text, "DC" in text) == (True, False)


@pytest.mark.parametrize(
    ("averages", "fastest"),
    [
        ([("a", "mean")], "B"),
        ([("other", "mean"), ("a", None)], "A"),
        ([("other", "median"), ("a", "mean")], "B"),
        ([("a", "mean"), ("a", None)], "A"),
    ],
)
def test_the_fastest_is_by_the_average_of_that_parts_own_tables(averages, fastest):
    records = [
        altered(RECORD, part="a", method_label=label, time_s=median, time_mean_s=mean, samples=[1])
        for label, median, mean in (("A", 1, 4), ("B", 2, 2))
    ]
    tables = [{"where": {"part": [part]}, "average": average} for part, average in averages]
    assert f"{fastest} was fastest: 2.0 times" in run_in_words(records, tables)[0]


def test_a_far_slower_method_is_not_called_the_fastest_for_being_noisy():
    (text,) = summary(a={"A": [1], "B": [[4, 6, 60]]})
    assert "6.0 times as fast as B, though noisy" in text


def test_parts_on_one_case_are_named_and_a_batch_is_explained(write):
    spec = "cases: case9\nrepeats: 1\nparts: [{name: one, methods: nr}, {name: many, methods: gs, "
    spec += "max_iterations: 2, scenarios: {sigma: 0.1, count: 2}}]"
    text = cli("run", write("spec.yaml", spec)).stderr
    assert "In “one”, NR solved the problem." in text
    assert "In “many”, no method solved the whole batch." in text


def test_a_run_of_a_published_table_says_how_many_values_it_matched(write):
    result = cli("run", "textbook", "--repeats", 1)
    assert re.search(r"reproduced \(\d+ of 373 values agree\); see `pfbench rep", result.stderr)
    assert result.stdout == cli("table").stdout
    own = cli("run", write("textbook.yaml", "{cases: case9, methods: nr, repeats: 1}"))
    assert ("NR solved the problem" in own.stderr, "reproduced" in own.stderr) == (True, False)
