from types import SimpleNamespace

import mpmath
import numpy as np
import pytest

from mclab.cable import Seabed, length


def mean_segment_length(step, mean, variance):
    """The expected length of a route of one segment, whose increment has this law."""
    steps, means, variances = np.array([[step], [mean], [variance]], dtype=float)
    segment = SimpleNamespace(steps=steps, increment_mean=means, increment_variance=variances)
    return Seabed.expected_length(segment)


def test_length_works_along_the_last_axis_with_one_step_or_many():
    assert length([0, 3, 0], 4) == 10
    assert length([0, 3, -9], [4, 5]) == 18
    assert np.array_equal(length(np.zeros((2, 3, 5)), 1.5), np.full((2, 3), 6.0))


@pytest.mark.parametrize(
    ("depths", "step", "words"),
    [
        ([1.0], 5, "two nodes"),
        ([0, np.nan], 5, "depths must be finite"),
        ([0, 1], 0, "step must be positive"),
        ([0, 1, 2], [0, 5, 10], r"np\.diff"),
    ],
)
def test_length_refuses_bad_input(depths, step, words):
    with pytest.raises(ValueError, match=words):
        length(depths, step)


@pytest.mark.parametrize("std", [1e-6, 0.3, 1, 30, 1e3, 1e8])
@pytest.mark.parametrize("mean_in_stds", [0, 1.5, -6])
def test_mean_segment_length_matches_adaptive_quadrature(std, mean_in_stds):
    mean = mean_in_stds * std
    with mpmath.workdps(20):
        exact = mpmath.quad(
            lambda z: mpmath.hypot(1, mean + std * z) * mpmath.npdf(z),
            sorted({-12, -3, 0, 3, 12, -mean_in_stds}),
        )
    assert mean_segment_length(1, mean, std**2) == pytest.approx(float(exact), rel=1e-11)


def test_a_known_segment_has_its_plain_length():
    assert mean_segment_length(4, 3, 0) == pytest.approx(5)
