import warnings

import numpy as np
import pytest

from mclab import ReliabilityWarning
from mclab.cable import calibrated_length, charted_routes, length
from mclab.cable.calibration import describe, table
from tools import calibration as tool

X, ROUTES = charted_routes()
STEP, Z = X[1], ROUTES[0]


@pytest.mark.parametrize(("ratio", "even"), [(2, True), (5, True), (10, True), (4, False)])
def test_interval_and_order_hold_on_routes_that_the_table_has_not_seen(ratio, even):
    rng, held, short = np.random.default_rng(0), [], []
    for z in ROUTES:
        nodes = tool.sounded_nodes(200, ratio, rng, even=even)
        with warnings.catch_warnings(action="ignore", category=ReliabilityWarning):
            found = calibrated_length(X[nodes], z[nodes], STEP)
        (low, high), truth = found.interval(), length(z, STEP)
        assert length(z[nodes], np.diff(X[nodes])) < low < high < found.order()
        held.append(low <= truth <= high)
        short.append(found.order() < truth)
    assert 0.905 < np.mean(held) < 0.99
    assert np.mean(short) < 0.035


def test_ends_are_the_order_statistics_that_the_proof_asks_for():
    found, scores = calibrated_length(X[::5], Z[::5], STEP), table().scores
    low, high = found.guesses
    ends = np.array([*found.interval(0.9), found.order(0.02)])
    assert len(scores) == 9999
    expected = np.sort(scores)[[500 - 1, 9500 - 1, 9800 - 1]]
    assert np.log((ends - found.least) / low) / np.log(high / low) == pytest.approx(expected)


@pytest.mark.parametrize("unit", [1e-6, 0.3048, 1000])
def test_any_unit_origin_datum_and_direction_give_the_same_excess(unit):
    nodes = tool.sounded_nodes(200, 4, np.random.default_rng(0), even=False)
    x, z = X[nodes], Z[nodes]
    first = np.array(calibrated_length(x, z, STEP).interval())
    other = np.array(calibrated_length(unit * (5e6 - x), unit * (70 + z), unit * STEP).interval())
    assert other / unit - X[-1] == pytest.approx(first - X[-1], rel=1e-6)


def test_rough_guess_is_the_loss_of_a_sounding_for_each_hidden_node():
    zigzag = 3.0 * (np.arange(11) % 2)  # a sounding saves 5 + 5 − 8 when it is dropped
    least, rough, _ = describe(4.0 * np.arange(11), zigzag, step=1)
    assert (least, rough) == pytest.approx((10, 2 * 30))


def test_a_new_survey_is_measured_as_those_of_the_table_were():
    nodes = tool.sounded_nodes(200, 4, np.random.default_rng(0), even=False)
    least, rough, traits = describe(X[nodes], Z[nodes], STEP)
    found = calibrated_length(X[nodes], Z[nodes], STEP)
    assert (found.least, found.guesses) == (X[-1] + least, table().guesses(rough, traits))


@pytest.mark.parametrize(
    ("x", "z", "step", "words"),
    [
        (X[:9], Z[:9], STEP / 4, "9 soundings are too few"),
        (X, Z, STEP, "1 steps apart.*from 463 to 6173 m"),
        (X, Z, STEP / 21, "21 steps apart"),
        (X, 0 * X - 30, STEP / 4, "flat bed"),
        (X, -0.0137 * X - 30.1, STEP / 4, "flat bed"),
        (np.append(X[:-1], 4 * X[-1]), Z, STEP / 2, "too uneven"),
        (X, Z, 0, "step must be positive"),
        (X, Z[1:], STEP / 4, "one length"),
    ],
)
def test_survey_that_the_table_cannot_judge_is_refused(x, z, step, words):
    with pytest.raises(ValueError, match=words):
        calibrated_length(x, z, step)


def test_risk_finer_than_the_table_is_refused():
    found = calibrated_length(X[::5], Z[::5], STEP)
    assert found.interval(0.998)[1] == found.order(0.001)
    with pytest.raises(ValueError, match=r"risk of 0.0009: take 0.001 or more"):
        found.order(0.0009)
    with pytest.raises(ValueError, match=r"level of 0.999: take 0.998 or less"):
        found.interval(0.999)
    with pytest.raises(ValueError, match="level"):
        found.interval(95)


@pytest.mark.parametrize(
    ("z", "words"), [(Z * 1000, "steeper"), (-4000.0 + (X > 1e6), "fewer bends")]
)
def test_seabed_unlike_the_charted_ones_brings_a_warning(z, words):
    with pytest.warns(ReliabilityWarning, match=words):
        found = calibrated_length(X, z, STEP / 4)
    assert words in found.warnings[0]
    assert "doubtful" in repr(found)


@pytest.fixture(scope="module")
def relief():
    """A rough sea floor, 1000 m deeper in the table's half, whose own points tell them apart."""
    lat, lon = np.linspace(-90, 90, 2161)[:, None], np.arange(4320) / 12
    noise = np.random.default_rng(0).integers(-90, 90, (2161, 4320), dtype=np.int16)
    return (noise - 1000.0 * tool.in_table_half(lon, lat) - 1000).astype(np.float32)


def test_a_route_stays_in_its_own_half_of_the_globe(relief):
    rng = np.random.default_rng(0)
    for held_out, depth in [(True, -1000), (False, -2000)] * 20:
        _, z = tool.random_route(relief, 300, rng, held_out=held_out)
        assert abs(z[3:-3] - depth).max() < 600


def test_the_tool_builds_guesses_that_bracket_most_scores(relief):
    built = tool.build(relief, np.random.default_rng(0), fitting=300, scoring=100)
    assert np.all(np.diff(built.scores) >= 0)
    assert np.mean((built.scores > 0) & (built.scores < 1)) > 0.7
    assert np.ptp(built.scores) > 0.2
