"""A batch that is too long to hold in memory is made, solved and judged a chunk at a time."""

import pickle
import tracemalloc

import numpy as np
import pytest
from conftest import needs_tool, network_of

from pfbench.bench import batch_scenarios, batches
from pfbench.bench.cells import Plan
from pfbench.bench.measure import Watch, measure
from pfbench.bench.preparer import Preparer
from pfbench.driver.batch_mode import BatchAnswer
from pfbench.errors import InputError
from pfbench.formats.profile_file import read_profiles
from pfbench.grid.scaling import LoadNoise, LoadProfiles
from pfbench.judge.scenarios import ScenarioJudge
from pfbench.linalg.compiled import CLOCK
from pfbench.spec import load
from pfbench.spec.description import digest


@pytest.fixture
def records_of(write):
    """Run a spec in this process, where a test can change the size of a chunk."""

    def records_of(text, watch=None, tell=lambda done, total: None):
        experiment = load.load_experiment(write("spec.yaml", text), repeats=1)
        records = measure(Plan(experiment), Preparer(experiment, tell), watch or Watch())
        return sorted(records, key=lambda record: record.cell)

    return records_of


@pytest.fixture
def short_chunks(monkeypatch):
    monkeypatch.setattr(batch_scenarios, "_CHUNK_VALUES", 1)
    monkeypatch.setattr(load, "_VALUES_HASHED_AT_ONCE", 1)
    return batch_scenarios.WIDTH


def figures(record):
    return vars(record.verdict) | record.verdict.statistics | {"statistics": None}


def profile(factors):
    return "\n".join(map(str, ["all", *factors]))


def peak_bytes(call):
    tracemalloc.start()
    try:
        call()
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize("start", ["flat", "dc"])
@pytest.mark.parametrize("scenarios", ["day.csv", "{sigma: 0.2, count: 37, seed: 5}"])
@needs_tool("lightsim2grid")
def test_chunks_change_no_result(write, records_of, monkeypatch, scenarios, start):
    """The profile has a whole chunk with no solution, and lightsim2grid takes it as a series."""
    write("day.csv", profile([*np.linspace(2, 2.1, 15), *[90] * 18, *np.linspace(2.1, 2.2, 20)]))
    spec = f"cases: case33bw\nscenarios: {scenarios}\nstarts: {start}\n"
    spec += "methods: [nr, nr_compiled, lightsim2grid, p3s, power_grid_model]"
    whole = records_of(spec)
    monkeypatch.setattr(batch_scenarios, "_CHUNK_VALUES", 1)
    assert {record.status for record in whole[:3]} == {"converged"}
    for one, other in zip(whole, records_of(spec), strict=True):
        assert one.work == other.work
        assert figures(one) == pytest.approx(figures(other), abs=1e-10)


@pytest.mark.parametrize("scenarios", ["day.csv", "{{sigma: 0.01, count: {}}}"])
def test_memory_does_not_grow_with_the_batch(write, records_of, short_chunks, scenarios):
    def peak(count):
        write("day.csv", profile(np.linspace(0.9, 1, count)))
        spec = f"cases: case118\nmethods: nr_compiled\nscenarios: {scenarios.format(count)}"
        return peak_bytes(lambda: records_of(spec))

    peak(2)  # loads the kernels
    one_array_of_the_extra_voltages = 400 * 118 * 16
    assert peak(450) - peak(50) < one_array_of_the_extra_voltages / 3


def test_references_are_found_once_for_all_methods(records_of, short_chunks, monkeypatch):
    counts, find = [], ScenarioJudge.many_references
    monkeypatch.setattr(
        ScenarioJudge, "many_references", lambda *a: counts.append(len(a[1])) or find(*a)
    )
    records = records_of("cases: case9\nmethods: [nr, fdxb]\nscenarios: {sigma: 0.1, count: 40}")
    assert [record.verdict.scenarios_solved for record in records] == [40, 40]
    assert sum(counts) == 40


@pytest.mark.parametrize(("timeout", "status"), [(350, "converged"), (250, "timeout")])
def test_the_timeout_counts_all_solving_and_nothing_else(
    records_of, short_chunks, monkeypatch, timeout, status
):
    """On a pretended clock, each of three chunks takes 100 s to solve and far longer to judge."""
    now, solving, told = [0.0], [], []
    set_up, verdicts = batches.set_up, ScenarioJudge.verdicts

    class Recorder(Watch):
        def at(self, cell, **state):
            solving.append(state["solving"])

    def slow_set_up(job, solver):
        run = set_up(job, solver)

        def slow_run(chunk):
            assert solving[-1]
            now[0] += 100
            return BatchAnswer(*run(chunk)[:2], seconds=100)

        return slow_run

    def slow_verdicts(*arguments):
        assert not solving[-1]
        now[0] += 1000
        return verdicts(*arguments)

    monkeypatch.setattr(CLOCK, "now", lambda: now[0])
    monkeypatch.setattr(batches, "set_up", slow_set_up)
    monkeypatch.setattr(ScenarioJudge, "verdicts", slow_verdicts)
    count = 3 * short_chunks
    spec = (
        f"cases: case9\nmethods: nr\ntimeout: {timeout}\nscenarios: {{sigma: 0.1, count: {count}}}"
    )
    (record,) = records_of(spec, Recorder(), lambda *progress: told.append(progress))
    assert record.status == status
    assert record.cost.time_s == (300 if status == "converged" else None)
    assert (2 * short_chunks, count) in told
    assert told[-1] == (0, 0)


def test_noise_is_the_same_in_chunks_of_any_size():
    network = network_of("case9")
    expected = np.random.RandomState(4).normal(1, 0.1, (11, 9))
    for size in 1, 3, 11:
        assert np.array_equal(np.vstack([*LoadNoise(network, 0.1, 4, 11).chunks(size)]), expected)


@pytest.mark.parametrize("first", [b"abcdefgh", b"it's \\\n.", b'say "no"'])
@pytest.mark.parametrize("last", [b"abcdefgh", b"it's \\\n.", b'say "no"'])
def test_the_digest_of_profiles_is_the_one_in_released_baselines(monkeypatch, first, last):
    """Which quotes the bytes hold decides how `repr` writes them."""
    monkeypatch.setattr(load, "_VALUES_HASHED_AT_ONCE", 1)
    table, columns = np.frombuffer(first + bytes(16) + last, "<f8").reshape(2, 2), [1, 0, 1]
    found = load._digest_with_profiles("case", LoadProfiles(table, np.array(columns)))
    assert found == digest("case", table[:, columns].tobytes())


def test_a_year_of_profiles_stays_small_until_it_is_solved(write):
    write("year.csv", profile(np.linspace(0.5, 1, 8760)))
    spec = write("spec.yaml", "cases: case2869pegase\nmethods: nr\nscenarios: year.csv")
    experiment = load.load_experiment(spec)
    assert len(pickle.dumps(experiment)) < 5e6
    assert peak_bytes(lambda: Plan(experiment).cell(0)) < 20e6


@pytest.mark.parametrize("scenarios", ["day.csv", "{sigma: 0.1, count: 4}"])
def test_files_and_noise_have_the_same_limit(write, monkeypatch, scenarios):
    monkeypatch.setattr(load, "_MOST_VALUES", 27)
    write("day.csv", profile([1] * 4))
    with pytest.raises(InputError, match="may have 3 scenarios, and this one has 4"):
        load.load_experiment(write("a.yaml", f"cases: case9\nmethods: nr\nscenarios: {scenarios}"))


def test_a_wide_file_takes_little_more_memory_than_its_text_and_numbers(write):
    network = network_of("case300")
    lines = [network.ids, *np.random.default_rng(0).uniform(0.5, 1, (1000, 300)).round(4)]
    path = write("wide.csv", "\n".join(",".join(map(str, line)) for line in lines))
    assert peak_bytes(lambda: read_profiles(path, network)) < 2 * (
        path.stat().st_size + 8 * 300_000
    )
    assert np.array_equal(*read_profiles(path, network).chunks(1000), lines[1:])


def test_a_file_with_quotes_and_decimal_commas(write):
    network = network_of("case9")
    text = 'sep=;\n# by hand\n\nname;5\n1;2\n"on a long\nday";1,250\n3;0,5\n'
    (factors,) = read_profiles(write("a.csv", text), network).chunks(3)
    assert factors[:, 3:5].tolist() == [[1, 2], [1, 1.25], [1, 0.5]]
    for line, words in ("4;1.5", "ambiguous"), ("4;1;1", "3 fields"), ('"4;1\n', "not closed"):
        with pytest.raises(InputError, match=f"line 9: .*{words}"):
            read_profiles(write("a.csv", text + line), network)
