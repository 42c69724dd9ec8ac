import dataclasses
import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from scipy import stats

from mclab.cable import Seabed, course_seabed, covariance, length
from tests.cable import reference
from tests.cable.reference import DEPTHS, POSITIONS, SMOOTHNESS


def irregular(**changes):
    model = {"mean": -5, "variance": 7, "scale": 20, "segments": 12} | changes
    return Seabed(POSITIONS, DEPTHS, **model)


def covariance_of_paths(seabed, size):
    """A path is linear in its normals, so unit vectors in their place reveal R exactly."""
    heights = [len(rows) for rows in seabed._law.normals(size, np.random.default_rng(0))]
    factor = seabed._law @ np.split(np.eye(sum(heights), size), np.cumsum(heights)[:-1])
    return factor @ factor.T


def assert_has_law(seabed, mean, cov, tolerance):
    close = {"abs": tolerance * cov.max(), "rel": 0}
    assert seabed.conditional_mean == pytest.approx(mean, abs=10 * tolerance)
    assert seabed.conditional_variance == pytest.approx(cov.diagonal(), **close)
    assert seabed.increment_mean == pytest.approx(np.diff(mean), abs=10 * tolerance)
    increments = np.diff(np.diff(cov, axis=0), axis=1).diagonal()
    assert seabed.increment_variance == pytest.approx(increments, **close)
    for size in (50, 5000):
        assert covariance_of_paths(seabed, size) == pytest.approx(cov, **close)


@pytest.mark.parametrize("noise", [0, 0.75])
@pytest.mark.parametrize("scale", [1e-3, 1, 20, 1e3, 1e6, 1e9])
def test_bridge_agrees_with_dense_conditioning_at_any_scale(scale, noise):
    seabed = irregular(scale=scale, noise=noise)
    assert_has_law(seabed, *reference.conditioned_to_fifty_digits(seabed), 1e-12)


@pytest.mark.parametrize("noise", [0, 0.75])
@pytest.mark.parametrize("kernel", ["matern32", "matern52"])
def test_matern_seabed_agrees_with_the_bessel_form(kernel, noise):
    seabed = irregular(kernel=kernel, noise=noise)
    assert_has_law(seabed, *reference.conditioned(seabed), 1e-9)


def test_few_paths_on_a_long_grid_carry_over_from_one_tile_to_the_next():
    seabed = irregular(segments=300, noise=0.5)
    assert covariance_of_paths(seabed, 1000) == pytest.approx(
        reference.conditioned(seabed)[1], abs=1e-10
    )


@pytest.mark.parametrize("kernel", SMOOTHNESS)
def test_noisy_soundings_may_disagree_at_one_position(kernel):
    model = {"mean": -5, "variance": 7, "scale": 20, "noise": 0.5, "segments": 6, "kernel": kernel}
    seabed = Seabed([0, 0, 10, 10, 10, 30, 30], [-1, -2, -6, -7, -5, -3, -4], **model)
    tolerance = 1e-10 if kernel == "exponential" else 2.0**-28  # a dense factor keeps 30 bits
    assert_has_law(seabed, *reference.conditioned(seabed), tolerance)


@pytest.mark.parametrize("kernel", SMOOTHNESS)
def test_profiles_pass_exactly_through_exact_soundings(kernel):
    seabed = irregular(kernel=kernel)
    sounded = np.isin(seabed.grid, POSITIONS)
    for size in (3, 3000):
        assert (seabed.sample(size, rng=0)[:, sounded] == DEPTHS).all()
    assert (seabed.conditional_variance[sounded] == 0).all()


@pytest.mark.parametrize("kernel", SMOOTHNESS)
@pytest.mark.parametrize("noise", [0, 0.75])
def test_simulated_lengths_average_to_the_expected_length(kernel, noise):
    seabed = irregular(kernel=kernel, noise=noise, segments=40)
    lengths = seabed.lengths(40_000, rng=2)
    assert lengths.mean() == pytest.approx(seabed.expected_length(), abs=4.5 * lengths.std() / 200)


@pytest.mark.parametrize(
    ("size", "changes"),
    [(1, {}), (40_000, {}), (30, {"segments": 20_000}), (50, {"kernel": "matern32", "noise": 1})],
)
def test_lengths_are_those_of_the_sampled_profiles(size, changes):
    seabed = irregular(**changes)
    expected = length(seabed.sample(size, rng=3), seabed.steps)
    np.testing.assert_allclose(seabed.lengths(size, rng=3), expected, rtol=1e-12)


class PicklingExecutor(ThreadPoolExecutor):
    """Sends each job through pickle, as a cluster does."""

    def submit(self, job):
        return super().submit(pickle.loads(pickle.dumps(job)))


@pytest.mark.parametrize("dtype", [np.float64, np.float32])
@pytest.mark.parametrize("kernel", ["exponential", "matern52"])
def test_one_seed_gives_the_same_bits_whoever_computes(kernel, dtype):
    seabed = irregular(kernel=kernel)
    alone = seabed.lengths(150_000, rng=4, dtype=dtype)
    assert len(np.unique(alone)) > (149_990 if dtype is np.float64 else 100_000)
    assert np.array_equal(seabed.lengths(150_000, rng=4, workers=2, dtype=dtype), alone)
    with PicklingExecutor(3) as pool:
        copy = pickle.loads(pickle.dumps(seabed))
        assert np.array_equal(copy.lengths(150_000, rng=4, executor=pool, dtype=dtype), alone)


@pytest.mark.parametrize("kernel", ["matern32", "matern52"])
@pytest.mark.parametrize("segments", [100, 1000])
def test_one_seed_gives_the_same_profiles_when_rounding_differs(kernel, segments):
    """Another processor rounds otherwise, as if the scale had moved in its last digits."""
    first, *others = (
        course_seabed(kernel=kernel, segments=segments, scale=50 + k * 1e-13).sample(5, rng=0)
        for k in range(4)
    )
    assert np.abs(others - first).max() < 1e-3


def test_a_matern_profile_does_not_depend_on_the_order_of_its_sums():
    law = course_seabed(kernel="matern32", segments=600)._law
    x = law @ law.normals(20, np.random.default_rng(0))
    y = (
        np.round(np.random.default_rng(0).standard_normal((law.factor.shape[1], 20)) * 2**16)
        / 2**16
    )
    backwards = sum(np.outer(law.factor[:, j], y[j]) for j in reversed(range(len(y))))
    assert np.array_equal(x, backwards)


def test_smooth_seabed_has_a_length_that_settles_as_the_step_shrinks():
    coarse, fine = (course_seabed(kernel="matern52", segments=n) for n in (500, 1000))
    assert 0 < fine.expected_length() - coarse.expected_length() < 0.002


def test_grid_is_regular_plus_the_soundings_between_nodes():
    seabed = Seabed([10, 0, 3.5], [-1, -2, -3], mean=0, variance=1, scale=1, segments=5)
    assert seabed.grid.tolist() == [0, 2, 3.5, 4, 6, 8, 10]
    assert seabed.depths.tolist() == [-2, -3, -1]
    assert seabed.step == 2


@pytest.mark.parametrize("origin", [0, 5e6])
def test_a_sounding_within_rounding_of_a_node_takes_its_place(origin):
    x = origin + np.cumsum([0] + [0.1] * 30)
    seabed = Seabed(x, np.sin(x), mean=0, variance=1, scale=1, segments=90)
    assert len(seabed.grid) == 91
    assert np.isin(x, seabed.grid).all()


def test_one_segment_between_two_soundings_has_a_certain_length():
    for kernel in SMOOTHNESS:
        seabed = Seabed([0, 4], [0, -3], mean=0, variance=1, scale=1, segments=1, kernel=kernel)
        assert seabed.lengths(3).tolist() == [5, 5, 5]
        assert seabed.expected_length() == pytest.approx(5, rel=1e-13)


def test_sample_takes_any_shape():
    assert irregular().sample((2, 3)).shape == (2, 3, 17)
    assert irregular().sample(0).shape == (0, 17)
    assert irregular().lengths(0).shape == (0,)


def test_seabed_neither_changes_nor_shares_its_arrays():
    depths = DEPTHS.copy()
    seabed = Seabed(POSITIONS, depths, mean=-5, variance=7, scale=20)
    depths[0] = 99
    assert seabed.depths[0] == DEPTHS[0]
    with pytest.raises(ValueError, match="read-only"):
        seabed.conditional_mean[0] = 1
    assert len(dataclasses.replace(course_seabed(), segments=10).grid) == 11


def test_the_same_sounding_twice_is_merged():
    assert len(Seabed([0, 5, 5], [-1, -2, -2], mean=0, variance=1, scale=1).depths) == 2


@pytest.mark.parametrize("kernel", SMOOTHNESS)
def test_covariance_is_the_matern_family(kernel):
    h = np.array([-30, 0, 0.5, 200])
    found = covariance(h, variance=3, scale=20, kernel=kernel)
    assert found == pytest.approx(reference.matern(h, 0, 3, 20, kernel), rel=1e-12)


@pytest.mark.parametrize("noise", [0, 0.75])
@pytest.mark.parametrize("kernel", SMOOTHNESS)
def test_log_likelihood_is_the_multivariate_normal_density(kernel, noise):
    seabed = irregular(kernel=kernel, noise=noise)
    law = stats.multivariate_normal(np.full(6, -5), reference.sounding_covariance(seabed))
    assert seabed.log_likelihood() == pytest.approx(law.logpdf(DEPTHS), rel=1e-10)


@pytest.mark.parametrize("noise", [0, 0.75])
@pytest.mark.parametrize("kernel", SMOOTHNESS)
def test_leave_one_out_equals_conditioning_on_the_others(kernel, noise):
    seabed = irregular(kernel=kernel, noise=noise)
    found, cov = seabed.leave_one_out(), reference.sounding_covariance(seabed)
    for i in range(6):
        others = np.arange(6) != i
        weights = np.linalg.solve(cov[others][:, others], cov[others, i])
        predicted = -5 + weights @ (DEPTHS[others] + 5)
        std = np.sqrt(cov[i, i] - weights @ cov[others, i])
        expected = predicted, std, (DEPTHS[i] - predicted) / std
        assert (found.predicted[i], found.std[i], found.residuals[i]) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"variance": -1}, "variance must be positive, got -1"),
        ({"variance": 1e300}, "variance must have a size between"),
        ({"mean": np.nan}, "mean must be a finite number"),
        ({"scale": 0}, "scale must be positive"),
        ({"noise": -0.1}, "noise must be 0 or more"),
        ({"segments": 0}, "segments must be at least 1"),
        ({"segments": 2.5}, "segments must be a whole number"),
        ({"segments": 10**12}, "too many segments.*longer step"),
        ({"kernel": "gauss"}, "kernel must be one of"),
        ({"kernel": "matern32", "segments": 10**5}, "too many nodes.*'exponential'"),
        ({"kernel": "matern52", "scale": 1e9}, "too close together.*noise"),
    ],
)
def test_bad_parameter_is_refused_by_name(changes, words):
    with pytest.raises(ValueError, match=words):
        irregular(**changes)


@pytest.mark.parametrize(
    ("positions", "depths", "words"),
    [
        ([0], [-1], "two positions"),
        ([], [], "must not be empty"),
        ([0, 1], [-1], "one length"),
        ([0, 1], [-1, np.nan], "depths must be finite"),
        ([0, 1, 1], [-1, -2, -3], "two depths, -2 and -3, at position 1.*noise"),
        (np.zeros(2_000_001), np.zeros(2_000_001), "too many soundings.*thin"),
    ],
)
def test_bad_survey_is_refused(positions, depths, words):
    with pytest.raises(ValueError, match=words):
        Seabed(positions, depths, mean=0, variance=1, scale=1)


def test_a_sample_too_large_for_memory_points_to_lengths():
    with pytest.raises(ValueError, match=r"call lengths\(\)"):
        course_seabed().sample(10**8)
