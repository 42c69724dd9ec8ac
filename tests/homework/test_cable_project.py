"""The truths behind the checks of homework 9, and the mistakes that its tests try."""

import numpy as np
import pytest

from mclab.homework import check
from mclab.homework.exercises import _seabed
from tests.homework.answers import cable_project as answers


def test_the_closed_forms_give_the_reference_values():
    model = _seabed.COURSE
    assert model.mean[[10, 50]] == pytest.approx([-3.0558372, -6.2313031], abs=1e-7)
    assert model.cov[10, 10] == pytest.approx(12 * np.tanh(1))
    mean, sd = _seabed.length_moments(model.mean, model.cov, 5)
    assert (mean, sd) == pytest.approx((522.4394462, 2.89359), abs=1e-5)


def test_the_nearest_sounding_is_named_though_a_midpoint_has_two():
    def answer(x, observed, depths, mu, a, sigma2):
        gaps = abs(x[:, None] - x[observed])
        return mu + np.exp(-gaps.min(axis=1) / a) * (depths[gaps.argmin(axis=1)] - mu)

    for seed in range(5):
        assert "nearest sounding only" in check("mean_profile", answer, rng=seed).message


@pytest.mark.parametrize(
    ("slip", "published"),
    [
        ("own mean", 523.15),
        ("left out", 491.73),
        ("sign", 563.62),
        ("variance squared", 687.32),
        ("independent", 601.80),
        ("upper", 524.85),
        ("own factor", 601.39),
        ("indices", 505.98),
    ],
)
def test_the_wrong_answers_are_the_mistakes_seen_in_practice(slip, published):
    lengths = answers.lengths(4000, np.random.default_rng(0), slip)
    assert lengths.mean() == pytest.approx(published, abs=4.5 * lengths.std() / np.sqrt(4000))
