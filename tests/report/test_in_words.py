"""The sentences that end a run follow from its records."""

from types import SimpleNamespace

import pytest
from conftest import DATA, altered, cli

from pfbench.bench.store import Store
from pfbench.report.in_words import run_in_words

RECORD = next(Store.open(DATA / "format1").records())


def summary(repeats=9, **parts):
    """Each part maps a method to its seconds or its status on each of the part's cases."""
    records = []
    for part, methods in parts.items():
        for k, attempts in enumerate(zip(*methods.values(), strict=True), 1):
            for method, attempt in zip(methods, attempts, strict=True):
                end = {"status": attempt}
                if not isinstance(attempt, str):
                    end = {"time_s": attempt, "samples": [attempt] * repeats}
                place = {"part": part, "case_label": f"{part}{k}", "method_label": method}
                records.append(altered(RECORD, **place, **end))
    listed = [{"name": name, "methods": [{"label": m} for m in ms]} for name, ms in parts.items()]
    store = SimpleNamespace(manifest={"spec": {"parts": listed}})
    store.shown_records = lambda: records
    return run_in_words(store)


def test_who_solved_most_who_was_fastest_and_who_was_wrong():
    (text,) = summary(
        a={
            "A": [1, 4, "wrong_solution", "diverged"],
            "B": [4, 9, 5, "singular"],
            "C": ["wrong_solution", "wrong_solution", "timeout", "diverged"],
        }
    )
    assert text == (
        "On a1, a2, a3 and a4, B solved the most: 3 of 4. No method solved 1 of them. "
        "On the 2 problems that A and B both solved, A was the fastest, and B took 3.0 times as "
        "long. A wrong solution was reached on 2 problems by C; on 1 problem by A."
    )


def test_parts_with_other_methods_are_never_mixed():
    first, second = summary(a={"A": [1], "B": [2]}, b={"A": ["diverged"], "C": [3]})
    assert "every method solved the problem. A was the fastest" in first
    assert second.startswith("On b1, only C solved the problem.")


@pytest.mark.parametrize(
    ("repeats", "words"),
    [(9, "A and B were the fastest, within noise"), (1, "(each was timed only once)")],
)
def test_a_lead_within_the_noise_is_not_called_a_win(repeats, words):
    assert words in summary(repeats, a={"A": [1], "B": [1.04], "C": [2]})[0]


def test_a_method_that_did_not_apply_everywhere_is_not_said_to_have_failed():
    (text,) = summary(a={"A": [1, 1], "B": [2, "not_applicable"], "DC": ["approximate"] * 2})
    assert "B did not apply to 1 problem" in text
    assert "DC" not in text


def test_a_run_of_a_published_table_says_how_many_values_it_matched(write):
    result = cli("run", "textbook", "--repeats", 1)
    assert "of textbook, a textbook chapter on load flow analysis, are mostly" in result.stderr
    assert "Of their 247 values, 130 match exactly, 107 are close and 10 differ." in result.stderr
    assert result.stdout == cli("table").stdout
    own = cli("run", write("textbook.yaml", "{cases: case9, methods: nr, repeats: 1}"))
    assert ("NR solved the problem" in own.stderr, "match" in own.stderr) == (True, False)
