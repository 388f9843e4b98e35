"""What a table claims of noisy figures: bold, shares and their intervals."""

import pytest
from conftest import DATA, altered

from pfbench.report.entries import best_entries, entry_for
from pfbench.runs.store import Store

RECORD = next(Store.open(DATA / "format1").records())
DRAWS = {"perturbed": {"sigma": 0.1}}


def entry(quantity, records):
    gathered = entry_for(quantity)
    for record in records:
        gathered.add(record)
    return gathered


def success(solved, total):
    ends = [altered(RECORD, start=DRAWS, draw=0, status=s) for s in ("converged", "diverged")]
    return entry("success", [ends[0]] * solved + [ends[1]] * (total - solved))


@pytest.mark.parametrize(
    ("solved", "total", "text"),
    [
        (9996, 10000, "99.96 % (99.9–99.98)"),
        (10000, 10000, "100 % (99.96–100)"),
        (4, 10000, "0.04 % (0.02–0.1)"),
        (0, 20, "0 % (0–16)"),
        (99, 100, "99 % (94.6–99.8)"),
        (2, 3, "66.7 % (21–94)"),
    ],
)
def test_only_all_draws_read_as_100_per_cent_and_only_none_as_0(solved, total, text):
    assert str(success(solved, total)) == text


@pytest.mark.parametrize("quantity", ["time", "time_iterations", "throughput"])
@pytest.mark.parametrize(
    ("times", "repeats", "bold"),
    [
        ([1, 1.03], 9, []),
        ([1, 1.5], 9, [0]),
        ([1.03, 1, 2], 9, [0, 1]),
        ([1, 9], 3, [0]),
        ([1, 9], 1, []),
    ],
)
def test_a_time_is_bold_only_if_it_beats_another_by_more_than_noise(quantity, times, repeats, bold):
    spread = [1 + 0.01 * (k - repeats // 2) for k in range(repeats)]
    records = (altered(RECORD, time_s=t, samples=[t * s for s in spread]) for t in times)
    group = [entry(quantity, [record]) for record in records]
    assert [group.index(best) for best in best_entries(group)] == bold


@pytest.mark.parametrize(("solved", "bold"), [([54, 53, 55], []), ([90, 53, 88], [0, 2])])
def test_a_share_of_draws_is_bold_only_beyond_chance(solved, bold):
    group = [success(count, 100) for count in solved]
    assert [group.index(best) for best in best_entries(group)] == bold
