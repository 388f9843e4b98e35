"""Noise: its intervals, the extra samples that it earns, and its mark."""

import numpy as np
import pytest
from conftest import cli
from scipy import stats

from pfbench.bench import measure
from pfbench.bench.spread import Estimate, is_noisy, median_interval

ERRATIC = """
import itertools, time, pfbench
from pfbench.methods.newton import nr
calls = itertools.count()

@pfbench.method("erratic")
def erratic(eq, x):
    time.sleep(0.002 * (next(calls) % 7) ** 2 / 6)
    yield from nr(eq, x)
"""


@pytest.mark.parametrize("count", [6, 9, 10, 25, 100])
def test_the_interval_is_the_narrowest_that_covers_the_median(count):
    low, high = median_interval(range(count))
    assert high == count - 1 - low
    assert 2 * stats.binom.cdf(low, count, 0.5) <= 0.05 < 2 * stats.binom.cdf(low + 1, count, 0.5)


NOISES = {
    "lognormal": lambda rng, count: rng.lognormal(0, 0.3, count),
    "one-sided": lambda rng, count: (1 + rng.exponential(0.2, count)) / (1 + 0.2 * np.log(2)),
    "slight": lambda rng, count: rng.lognormal(0, 0.002, count),
}


def ratio_of(rng, noise, count, speeds=(1, 1)):
    a, b = (Estimate.median_of(list(speed * NOISES[noise](rng, count))) for speed in speeds)
    return a.over(b)


def coverage(estimates):
    return np.mean([low <= 1 <= high for low, high in (e.interval for e in estimates)])


@pytest.mark.parametrize("noise", NOISES)
@pytest.mark.parametrize("count", [2, 3, 5, 6, 10, 100])
def test_a_ratios_interval_covers_the_true_ratio_with_an_effect_per_process(noise, count):
    rng = np.random.default_rng(0)
    ratios = (ratio_of(rng, noise, count, rng.lognormal(0, 0.03, 2)) for _ in range(1000))
    assert coverage(ratio.with_process_effect() for ratio in ratios) >= 0.93


@pytest.mark.parametrize("problems", [2, 20])
def test_a_geometric_means_interval_covers_it_and_is_not_much_wider(problems):
    rng = np.random.default_rng(1)
    means = [
        Estimate.geometric_mean([ratio_of(rng, "lognormal", 25) for _ in range(problems)])
        for _ in range(300)
    ]
    assert coverage(means) >= 0.93
    reach = np.median([mean.above for mean in means]) / np.std([np.log(m.value) for m in means])
    assert 1.9 < reach < 3


def test_one_sample_has_no_interval():
    assert Estimate.median_of([1.0]).over(Estimate.median_of([1, 2])).interval is None


def test_two_slow_samples_of_three_are_noise():
    assert is_noisy([12.9, 0.45, 12.8])
    assert not is_noisy([12.9, 12.7, 12.8])
    assert not is_noisy([1.0] * 19 + [50.0])


@pytest.mark.parametrize(("repeats", "more"), [("auto", True), ("10", False)])
def test_noise_earns_samples_unless_the_repeats_are_given(write, run_spec, repeats, more):
    write("erratic.py", ERRATIC)
    results = run_spec(f"cases: [case9]\nmethods: [erratic.py]\nrepeats: {repeats}")
    (count,) = results.to_frame().repeats
    assert 10 < count <= measure.MOST_SAMPLES if more else count == 10
    assert "?" in results.tables().splitlines()[4]


def test_a_passing_comparison_shows_its_ratios(run_spec):
    results = run_spec("cases: [case9]\nmethods: [nr]\nrepeats: 9")
    result = cli("compare", results.path, results.path)
    assert result.exit_code == 0
    assert "1.00 (" in result.stdout
