import pickle

import numpy as np
import pytest
from scipy import stats

from mclab.cable import Seabed, course_seabed, study
from mclab.cable.single_precision import CELLS, QUANTILES, TAIL, fill_with_normals
from tests.release.test_release import PICKLES


def test_table_has_the_variance_and_kurtosis_of_the_normal_law_between_its_tails():
    edge = stats.norm.isf(TAIL / CELLS)
    inner = QUANTILES[2 * TAIL :].astype(float)
    for power in (2, 4):
        exact = stats.truncnorm(-edge, edge).moment(power)
        assert np.mean(inner**power) == pytest.approx(exact, rel=3e-6)


def test_single_normals_are_normal_far_into_both_tails():
    z = fill_with_normals(np.empty(4_000_001, np.float32), np.random.default_rng(0))
    edges = np.array([-np.inf, -4.4, -4, -3.6, -3.3, -3, -2, -1, 0])
    edges = np.append(edges, -edges[-2::-1])
    expected = len(z) * np.diff(stats.norm.cdf(edges))
    assert stats.chisquare(np.histogram(z, edges)[0], expected).pvalue > 1e-4
    assert len(np.unique(z[z > 3.4])) > 1000, "the tails are not read from the table"
    assert abs(np.corrcoef(z[1:] ** 2, z[:-1] ** 2)[0, 1]) < 4.5 / 2000


def ocean(**changes):
    """5000 km, with slopes so gentle that √(Δ² + D²) rounds to Δ in single precision."""
    model = {"mean": -4000, "variance": 4, "scale": 1e5, "segments": 200} | changes
    return Seabed([0, 2e6, 5e6], [-4000, -4003, -3999], **model)


@pytest.mark.parametrize(
    ("seabed", "size"),
    [
        (course_seabed(), 30_001),
        (course_seabed(noise=1, segments=33), 20_000),
        (course_seabed(kernel="matern32"), 10_000),
        (course_seabed(segments=3000), 700),
        (ocean(), 10_000),
        (ocean(kernel="matern52"), 5_000),
        (ocean(segments=3000), 700),
    ],
    ids=repr,
)
def test_single_precision_gives_the_law_of_double_precision(seabed, size):
    single, double = seabed.lengths(size, rng=1, dtype=np.float32), seabed.lengths(size, rng=2)
    assert (single.dtype, single.shape) == (np.float64, (size,))
    assert abs(single.mean() - seabed.expected_length()) < 4.5 * double.std() / size**0.5
    assert stats.ks_2samp(single, double).pvalue > 1e-5


def test_study_passes_the_precision_on():
    expected = course_seabed().lengths(2000, rng=0, dtype="float32")
    assert np.array_equal(study(course_seabed(), 2000, rng=0, dtype=np.float32).lengths, expected)


@pytest.mark.parametrize("name", ["Seabed", "Seabed, Matérn"])
def test_a_seabed_pickled_by_the_first_release_draws_in_single_precision(name):
    seabed = pickle.loads(PICKLES[name])
    lengths = seabed.lengths(2500, rng=0, dtype=np.float32)
    assert abs(lengths.mean() - seabed.expected_length()) < 4.5 * lengths.std() / 50


@pytest.mark.parametrize("dtype", [np.float16, int, "fast", 32])
def test_another_dtype_is_refused(dtype):
    with pytest.raises(ValueError, match=r"dtype must be one of.*float32"):
        course_seabed().lengths(10, dtype=dtype)


def test_distances_whose_squares_overflow_are_refused():
    with pytest.raises(ValueError, match="use float64"):
        Seabed([0, 1e25], [0, -1], mean=0, variance=1, scale=1).lengths(10, dtype=np.float32)
