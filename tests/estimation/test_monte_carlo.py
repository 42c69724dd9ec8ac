import math
import re

import numpy as np
import pytest
from scipy import integrate, stats

import mclab as mc

U, Z = stats.uniform(), stats.norm()


@pytest.mark.parametrize(
    ("h", "law", "mean", "variance"),
    [
        (np.exp, U, math.e - 1, (math.e**2 - 1) / 2 - (math.e - 1) ** 2),
        (np.square, stats.Normal(), 1, 2),
        (lambda k: k, stats.poisson(3), 3, 3),
        (lambda x: x.prod(axis=1), mc.Gaussian([0, 0], [[1, 0.5], [0.5, 1]]), 0.5, 1.25),
        (lambda x: x.sum(axis=1), lambda size, rng: rng.random((size, 3)), 1.5, 0.25),
    ],
)
def test_expectation_finds_the_mean_and_variance_under_each_kind_of_law(h, law, mean, variance):
    estimate = mc.expectation(h, law, 200_001, rng=0)
    assert estimate.n == 200_001
    assert abs(estimate.value - mean) < 4.5 * estimate.std_error
    assert estimate.variance == pytest.approx(variance, rel=0.05)


def test_blocks_add_up_to_the_mean_of_all_the_values():
    seen = []
    estimate = mc.expectation(lambda z: seen.append(z) or z, Z, 150_000, rng=0)
    values = np.concatenate(seen)
    assert estimate.value == pytest.approx(values.mean(), abs=1e-15)
    assert estimate.std_error == pytest.approx(stats.sem(values), rel=1e-12, abs=0)
    assert estimate.tail_index == mc.tail_index(values)


@pytest.mark.parametrize("law", [Z, stats.norm(2.5), stats.norm(1, 0.3), stats.norm(-1, scale=7)])
def test_a_normal_law_gives_the_draws_of_its_own_rvs(law):
    def scipys(size, rng):
        return law.rvs(size, random_state=rng)

    assert mc.expectation(np.cos, law, 1000, rng=0) == mc.expectation(np.cos, scipys, 1000, rng=0)


def test_darts_find_pi_at_the_rate_of_one_over_root_n():
    def throw(n):
        square = lambda size, rng: rng.random((size, 2))  # noqa: E731
        return mc.probability(lambda x: (x**2).sum(axis=1) <= 1, square, n, rng=0)

    few, many = throw(4000), throw(400_000)
    assert abs(4 * many.value - math.pi) < 4.5 * 4 * many.std_error
    assert few.std_error / many.std_error == pytest.approx(10, rel=0.05)


@pytest.mark.parametrize("options", [{"atol": 0.002}, {"rtol": 0.002, "level": 0.999}])
def test_tolerance_is_met_without_much_waste(options):
    estimate, level = mc.expectation(np.exp, U, **options, rng=0), options.get("level", 0.95)
    tolerance = options.get("atol") or options["rtol"] * estimate.value
    assert 0.9 * tolerance < estimate.half_width(level) <= tolerance
    assert abs(estimate.value - (math.e - 1)) < 4.5 * estimate.std_error


def test_tolerance_does_not_stop_before_a_rare_event_is_seen():
    estimate = mc.expectation(lambda u: u < 1e-4, U, atol=0.1, rng=0)
    assert estimate.hits >= 10


def test_tolerance_on_an_event_never_seen_spends_the_budget_and_warns():
    with pytest.warns(mc.ReliabilityWarning, match="unknown, not zero"):
        estimate = mc.expectation(lambda z: z > 8, Z, atol=0.1, budget=100_000, rng=0)
    assert estimate.n == 100_000


def test_tolerance_out_of_reach_says_what_it_would_take():
    with pytest.warns(mc.ReliabilityWarning, match="budget of 50,000 draws"):
        estimate = mc.expectation(lambda z: z, Z, atol=1e-6, budget=50_000, rng=0)
    forecast = float(re.search(r"about (\S+) draws", estimate.warnings[0])[1])
    assert estimate.n == 50_000
    assert forecast == pytest.approx((1.96 / 1e-6) ** 2, rel=0.05)


def test_relative_tolerance_on_a_mean_of_zero_suggests_an_absolute_one():
    def signs(size, rng):
        return np.resize([-1.0, 1.0], size)

    with pytest.warns(mc.ReliabilityWarning, match="mean may be 0.*atol"):
        mc.expectation(lambda x: x, signs, rtol=0.01, budget=10_000)


@pytest.mark.parametrize(
    ("arguments", "options", "error", "words"),
    [
        ((np.exp, U), {}, ValueError, "give n, or a positive atol or rtol"),
        ((np.exp, U, 100), {"atol": 0.1}, ValueError, "budget=100"),
        ((np.exp, U, 1), {}, ValueError, "n must be at least 2"),
        ((np.exp, U), {"rtol": -1}, ValueError, "rtol must be 0 or more"),
        ((np.exp, U, 100), {"workers": 0}, ValueError, "workers"),
        ((np.exp, U, 100), {"executor": 4}, TypeError, "executor"),
        ((math.exp, U, 100), {}, TypeError, "h must be vectorised"),
        ((np.sum, U, 100), {}, ValueError, "h must be vectorised"),
        ((lambda u: u * np.nan, U, 100), {}, ValueError, "h returned NaN"),
    ],
)
def test_bad_arguments_are_named(arguments, options, error, words):
    with pytest.raises(error, match=words):
        mc.expectation(*arguments, **options)


def test_an_event_must_be_true_or_false():
    with pytest.raises(ValueError, match="event must return True or False"):
        mc.probability(np.exp, U, 100)


@pytest.mark.parametrize(
    ("method", "n"), [("chebyshev", 250_000), ("hoeffding", 26_492), ("normal", 16_588)]
)
def test_draws_needed_for_a_probability_to_one_per_cent(method, n):
    assert mc.sample_size(0.01, level=0.99, bounds=(0, 1), method=method) == n


def test_chebyshev_is_not_one_too_many_after_rounding():
    assert mc.sample_size(0.1, level=0.9, variance=1, method="chebyshev") == 1000


def test_integral_of_exp_x_squared_is_within_reach_only_relatively():
    second = 5 * integrate.quad(lambda x: math.exp(2 * x * x), 5, 10)[0]
    variance = second - 1.350882e42**2

    def needed(variance, method):
        return f"{mc.sample_size(0.01, level=0.99, variance=variance, method=method):.1e}"

    assert needed(variance, "chebyshev") == "8.9e+91"
    assert needed(variance / 1.350882e42**2, "chebyshev") == "4.9e+07"
    assert needed(variance / 1.350882e42**2, "normal") == "3.2e+06"
    law = stats.uniform(5, 5)
    estimate = mc.expectation(lambda x: 5 * np.exp(x * x), law, rtol=0.01, level=0.99, rng=0)
    assert abs(estimate.value - 1.350882e42) < 4.5 * estimate.std_error
    assert 3.1e6 < estimate.n < 3.6e6


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({}, "variance of one draw, or the bounds"),
        ({"variance": 1, "method": "hoeffding"}, "bounds must be given"),
        ({"bounds": (1, 0)}, "low < high"),
        ({"variance": 1, "method": "markov"}, "method must be one of"),
    ],
)
def test_sample_size_says_what_it_lacks(options, words):
    with pytest.raises(ValueError, match=words):
        mc.sample_size(0.01, **options)


def test_a_count_of_hits_that_no_float_can_hold_is_kept_exactly():
    assert mc.Proportion.from_hits(10**17 + 1, 10**18).hits == 10**17 + 1
