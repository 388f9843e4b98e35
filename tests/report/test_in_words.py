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
        "On a1, a2, a3 and a4, B solved the most: 3 of 4. There is 1 problem that no method "
        "solved. On the 2 problems solved by A and B, A was the fastest, and B took 3.0 times as "
        "long. C ended at a wrong solution on 2 problems. A ended at a wrong solution on 1 problem."
    )


def test_parts_with_other_methods_are_never_mixed():
    first, second = summary(a={"A": [1], "B": [2]}, b={"A": ["diverged"], "C": [3]})
    assert "A and B solved the problem. A was the fastest" in first
    assert second.startswith("On b1, only C solved the problem.")


@pytest.mark.parametrize(
    ("repeats", "words"),
    [(9, "A and B were the fastest, within noise"), (1, "but each was timed only once")],
)
def test_a_lead_within_the_noise_is_not_called_a_win(repeats, words):
    assert words in summary(repeats, a={"A": [1], "B": [1.04], "C": [2]})[0]


def test_a_method_that_did_not_apply_everywhere_is_not_said_to_have_failed():
    (text,) = summary(a={"A": [1, 1], "B": [2, "not_applicable"], "DC": ["approximate"] * 2})
    assert "B did not apply to 1 problem" in text
    assert text.endswith("DC gives only an approximation, and is left out.")


def test_a_far_slower_method_is_not_called_the_fastest_for_being_noisy():
    (text,) = summary(a={"A": [1], "B": [[4, 6, 60]]})
    assert "B took 6.0 times as long, but the times are too noisy to be sure" in text


def test_parts_on_one_case_are_named_and_a_batch_is_explained(write):
    spec = "cases: case9\nrepeats: 1\nparts: [{name: one, methods: nr}, {name: many, methods: gs, "
    spec += "max_iterations: 2, scenarios: {sigma: 0.1, count: 2}}]"
    text = cli("run", write("spec.yaml", spec)).stderr
    assert "In the part “one”, on case9, NR solved the problem." in text
    assert "“many”, on case9, no method solved the problem. A batch counts as solved only" in text


def test_a_run_of_a_published_table_says_how_many_values_it_matched(write):
    result = cli("run", "textbook", "--repeats", 1)
    assert "by Wang, Song and Irving, are mostly" in result.stderr
    assert re.search(
        r"Of their 373 values, \d+ match exactly, \d+ are close and 17 differ", result.stderr
    )
    assert result.stdout == cli("table").stdout
    own = cli("run", write("textbook.yaml", "{cases: case9, methods: nr, repeats: 1}"))
    assert ("NR solved the problem" in own.stderr, "match" in own.stderr) == (True, False)
