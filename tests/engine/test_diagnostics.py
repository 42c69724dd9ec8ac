import math

import numpy as np
import pytest
from scipy import stats

import mclab as mc


@pytest.fixture
def rng():
    return np.random.default_rng(0)


@pytest.mark.parametrize("index", [-0.3, 0, 0.25, 0.75, 1.5])
@pytest.mark.parametrize("sign", [1, -1])
def test_tail_index_recovers_the_shape_of_a_pareto_tail_on_either_side(index, sign, rng):
    x = 100 + sign * stats.genpareto(index).rvs(100_000, random_state=rng)
    assert mc.tail_index(x) == pytest.approx(index, abs=4.5 * (1 + abs(index)) / math.sqrt(999))


def test_tail_index_sees_a_heavy_tail_of_whole_numbers(rng):
    assert mc.tail_index(rng.zipf(2.5, 200_000)) == pytest.approx(1 / 1.5, abs=0.22)


def test_tail_index_is_nan_for_a_few_distinct_values(rng):
    assert math.isnan(mc.tail_index(rng.integers(1, 7, 1000)))
    assert mc.Estimate.from_samples(rng.integers(1, 7, 1000)).tail_index is None


@pytest.mark.parametrize(
    ("h", "law"),
    [
        (lambda x: x, stats.cauchy()),
        (lambda u: u**-0.75, stats.uniform()),
        (lambda u: -(u**-0.75), stats.uniform()),
        (lambda z: np.exp(3 * z), stats.norm()),
    ],
)
def test_heavy_tails_are_reported(h, law):
    with pytest.warns(mc.ReliabilityWarning, match="cannot be trusted.*heavy tail") as issued:
        estimate = mc.expectation(h, law, 100_000, rng=0)
    assert estimate.warnings == (str(issued[0].message),)
    assert issued[0].filename == __file__
    assert estimate.tail_index > 0.5
    assert "doubtful" in repr(estimate)


def test_equal_values_give_a_warning_and_no_claim_of_zero_error():
    with pytest.warns(mc.ReliabilityWarning, match="error is unknown, not zero"):
        estimate = mc.expectation(lambda z: z > 8, stats.norm(), 1000, rng=0)
    assert repr(estimate).startswith("0 ± ? (error unknown)")


@pytest.mark.parametrize("n", [100, 50_000])
@pytest.mark.parametrize("rare", [[3.0] * 9, [-5, 5, -6, 6], [-1.0]])
def test_a_few_hits_among_equal_values_are_reported(rare, n):
    with pytest.warns(mc.ReliabilityWarning, match=f"too few hits. Only {len(rare)} of"):
        mc.Estimate.from_samples(np.r_[rare, np.full(n, 0.5)])


def test_a_few_outliers_among_bounded_values_are_reported(rng):
    with pytest.warns(mc.ReliabilityWarning, match="cannot be trusted"):
        mc.Estimate.from_samples(np.r_[rng.integers(0, 3, 1000), 500, 500, 500])


def test_a_small_sample_is_reported(rng):
    with pytest.warns(mc.ReliabilityWarning, match="12 values are too few"):
        mc.Estimate.from_samples(rng.random(12))


def test_a_well_sampled_distant_cluster_is_not_taken_for_a_heavy_tail(rng):
    x = rng.normal(size=30_000) + 50 * (rng.random(30_000) < 0.01)
    assert mc.Estimate.from_samples(x).warnings == ()


def test_a_pile_of_bounded_values_is_not_taken_for_a_heavy_tail(rng):
    x = np.polynomial.legendre.legval(rng.uniform(-1, 1, 250), [0, 0, 0, 0, 1])
    assert mc.Estimate.from_samples(x).warnings == ()


def test_a_bounded_peak_far_from_the_draws_gets_advice_that_works():
    def h(x):
        return stats.norm.pdf(9 - x)

    with pytest.warns(mc.ReliabilityWarning, match="as far as the draws reach.*move the proposal"):
        assert "infinite" not in mc.expectation(h, stats.norm(), 1000, rng=0).warnings[0]
    moved = mc.importance_sampling(h, stats.norm(), stats.norm(4.5), 1000, rng=0)
    assert abs(moved.value - stats.norm.pdf(9, scale=2**0.5)) < 4.5 * moved.std_error


def test_upper_tail_index_ignores_the_lower_tail():
    x = -(np.random.default_rng(0).random(100_000) ** -0.75)
    assert mc.tail_index(x, upper=True) < 0
    assert mc.tail_index(-x, upper=True) == mc.tail_index(x) > 0.6
