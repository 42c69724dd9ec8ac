"""What the explorers of chapters 6 to 9 compute, and what the lessons say that they show."""

import re

import numpy as np
import pytest
from matplotlib.figure import Figure
from scipy import integrate, stats

from mclab.explorers.cable import draw_cable
from mclab.explorers.importance_sampling import draw_proposal, relative_variance
from mclab.explorers.monte_carlo import draw_intervals, intervals_explorer
from mclab.explorers.variance_reduction import draw_coefficient, gains


def misses(n, level, problem, panels=8):
    """Return the shares of intervals that are too low and too high, over 800 runs."""
    rng = np.random.default_rng(0)
    captions = [draw_intervals(Figure(), rng, n, level, problem) for _ in range(panels)]
    counts = [re.search(r"low: (\d+)\. Too high: (\d+)", text).groups() for text in captions]
    return np.array(counts, dtype=float).mean(axis=0) / 100


def test_smooth_intervals_miss_as_often_as_the_level_says():
    assert misses(200, 0.8, "smooth: exp(U)").sum() == pytest.approx(0.2, abs=0.06)


def test_rare_event_misses_whenever_no_draw_hits():
    assert misses(50, 0.95, "rare: U < 0.01")[0] == pytest.approx(0.99**50, abs=0.075)


def test_intervals_without_a_variance_stay_too_low():
    low, high = misses(5000, 0.95, "no variance: U^(−3/4)")
    assert 0.2 < low < 0.45
    assert high < 0.01


def test_intervals_explorer_starts_on_the_problem_that_it_is_given():
    assert intervals_explorer("rare: U < 0.01").controls["problem"].value == "rare: U < 0.01"
    with pytest.raises(ValueError, match="one of"):
        intervals_explorer("rare")


@pytest.mark.parametrize(("beta", "gain"), [(0, 1), (1.6903, 61.4), (3.3806, 1)])
def test_control_gains_between_zero_and_twice_the_best_coefficient(beta, gain):
    assert f"the gain is {gain}. " in draw_coefficient(Figure(), np.random.default_rng(0), beta)


def test_one_polynomial_control_gains_what_theory_says():
    variance, covariance = (np.e**2 - 1) / 2 - (np.e - 1) ** 2, (3 - np.e) / 2
    by_variance, at_equal_cost = gains("polynomial", "exponential", 10)
    assert by_variance[:2] == pytest.approx([1, 1 / (1 - 12 * covariance**2 / variance)], rel=1e-3)
    assert at_equal_cost[1] == pytest.approx(by_variance[1] * 10 / 11)


def test_best_number_of_controls_for_a_jump_grows_with_the_cost_of_h():
    assert 6 <= gains("polynomial", "with a jump", 100)[1].argmax() <= 12
    assert gains("polynomial", "with a jump", 10_000)[1].argmax() >= 23


@pytest.mark.parametrize(
    ("threshold", "shift", "scale"), [(3, 1.5, 1), (5, 5, 0.8), (3, 6, 2.5), (-np.inf, 1, 2)]
)
def test_exact_variance_agrees_with_quadrature(threshold, shift, scale):
    def integrand(x):
        return np.exp(2 * stats.norm.logpdf(x) - stats.norm.logpdf(x, shift, scale))

    moment = integrate.quad(integrand, max(threshold, -30), 30, epsabs=0)[0]
    expected = moment / stats.norm.sf(threshold) ** 2 - 1
    assert relative_variance(threshold, shift, scale) == pytest.approx(expected)


def test_narrow_proposal_has_infinite_variance_and_a_good_looking_estimate():
    caption = draw_proposal(Figure(), np.random.default_rng(0), 3.25, 0.5, "P(Z > 3)")
    assert caption.endswith("infinite.")
    assert float(re.search(r"give (\S+) times", caption)[1]) == pytest.approx(1, abs=0.2)


def test_roughness_decides_the_cable_where_depth_and_soundings_hardly_do():
    def change(**settings):
        settings = {"scale": 50, "variance": 12, "mean": -5} | settings
        caption = draw_cable(Figure(), np.random.default_rng(0), **settings)
        return float(re.match(r"Mean length (\S+) m", caption)[1]) - 522.44

    assert 17 < change(scale=25) < change(variance=24) < 20
    assert 0 < change(mean=-10) < 1
    assert abs(change(at_100=False, at_200=False, at_300=False, at_400=False)) < 1
