"""Checks for homework 10, a real seabed."""

import tracemalloc
from functools import partial
from typing import Any

import numpy as np
from numpy.linalg import inv
from scipy import special
from scipy.spatial.distance import pdist

from mclab.engine.types import FloatArray
from mclab.homework import expect
from mclab.homework.exercises._seabed import (
    BY_ENTRY,
    EVEN,
    IN_INDICES,
    NO_INVERSE,
    ROOT_OF_VARIANCE,
    VARIANCE_SQUARED,
    covariance,
    even_steps,
)
from mclab.homework.expect import either
from mclab.homework.registry import exercise
from mclab.homework.trial import Spy, Trial
from mclab.homework.values import numbers_in
from mclab.homework.verdict import Mistake, Refusal

EARTH_RADIUS = 6_371_000.0
NO_MU = "The mean μ is missing: the formulas hold for the depths less μ."
NOT_CENTRED = "You add μ at the end, but do not take it off the soundings first."
NOT_PUT_BACK = "You take μ off the soundings, and do not put it back."
REPLACE = "You never pick a segment twice. Independent picks may repeat: draw with replacement."
WHOLE_GAP = "Your correlations span the whole gap, but a midpoint is half as far."
NO_MATRIX = "The exercise is to do without the n × n matrix, by the Markov property."


def _survey(trial: Trial) -> tuple[FloatArray, FloatArray]:
    """Return uneven soundings, with a mean far from 0, so that no two mistakes agree."""
    gaps, depths = trial.vary(np.array([[3.0, 17, 6, 45, 29, 63], [-14, -17, -16, -27, -23, -31]]))
    return gaps.cumsum(), depths


def _chords(lon: FloatArray, lat: FloatArray, *, from_start: bool = False) -> FloatArray:
    """Return half the chords of the unit sphere between successive points, or from the first."""
    points = np.column_stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])
    chords = points[1:] - (points[0] if from_start else points[:-1])
    return np.asarray(np.linalg.norm(chords, axis=1) / 2)


@exercise("track_distances(lon, lat)")
def track_distances(trial: Trial) -> str:
    def sailed(sines: Any, arc: Any = np.arcsin) -> FloatArray:
        return np.append(0, 2 * EARTH_RADIUS * arc(sines).cumsum())

    atlantic = [-4.4, -21.0, -33.5, -54.7], [47.8, 52.0, 38.5, 32.4]
    pacific = [170.5, 179.4, -179.3, -158.3], [33.0, 12.1, -9.0, -21.6]
    # This one goes far north, and its first leg is longer than a quarter of the globe.
    northern = [-20.5, 25.0, 60.5, 75.0], [-35.0, 64.5, 62.0, 50.0]
    for track in (atlantic, pacific, northern):
        degrees = np.round(track + trial.rng.uniform(-0.5, 0.5, (2, 4)), 2)
        lon, lat = np.radians(degrees)
        sines, cos, raw = _chords(lon, lat), np.cos(lat), np.cos(degrees[1])
        truth, rises, runs = sailed(sines), np.diff(lat), np.diff(lon)
        north, east, both = np.sin(rises / 2) ** 2, np.sin(runs / 2) ** 2, cos[1:] * cos[:-1]
        squares = {
            "The latitudes in your cosines are still in degrees.": [
                north + raw[1:] * raw[:-1] * east
            ],
            "The cosines of the latitudes are missing.": [north + east],
            "You take one latitude twice: each end of a leg has its own cosine.": [
                north + c**2 * east for c in (cos[1:], cos[:-1])
            ],
            "You do not halve the differences of angle inside the sines.": [
                np.sin(rises) ** 2 + both * np.sin(runs) ** 2
            ],
            "The square root is missing: the formula gives the square of a sine.": [sines**4],
        }
        wrong: dict[str, Any] = {
            **{hint: either(*map(sailed, np.sqrt(forms))) for hint, forms in squares.items()},
            "Your angles are still in degrees: sines and cosines expect radians.": either(
                sailed(_chords(*p)) for p in (degrees, (degrees[0], lat), (lon, degrees[1]))
            ),
            "These are the separate legs: the distance along the track adds them up.": (
                np.diff(truth, prepend=0)
            ),
            "You measure straight from the first point, not along the track.": (
                np.diff(sailed(_chords(lon, lat, from_start=True)), prepend=0)
            ),
            "Longitude and latitude are swapped.": sailed(_chords(lat, lon)),
            "Your distances are in kilometres, not in metres.": truth / 1000,
            "The factor 2 is missing: the arcsine gives d/(2R).": truth / 2,
            "The arcsine is missing: you have the sine of d/(2R), and need the angle.": either(
                sailed(sines, np.asarray), sailed(sines, np.sin)
            ),
            "You treat the Earth as flat. Each leg is an arc of a great circle.": either(
                sailed(np.hypot(rises, shrink * runs) / 2, np.asarray)
                for shrink in (1, cos[:-1], np.cos(lat[:-1] + rises / 2))
            ),
        }
        result = trial.raw(*degrees)
        expect.that(
            numbers_in(result).size != len(sines),
            "You return one number per leg, not per point: the 0 of the first point is missing.",
        )
        expect.that(
            numbers_in(result).size != 1,
            "You return one distance. Return the distance so far at each point: see `np.cumsum`.",
        )
        got = expect.array(result, truth.shape)
        expect.close(got, truth, wrong, rtol=0, atol=1.0, what="the distance")
    return "The distances are right, also across the date line."


def _bin_means(
    lags: FloatArray, values: FloatArray, edges: FloatArray, closed: str = "(]"
) -> FloatArray:
    """Return the mean of the values in each bin, whose ends are as the brackets show."""
    above = lags >= edges[:-1, None] if closed[0] == "[" else lags > edges[:-1, None]
    below = lags <= edges[1:, None] if closed[1] == "]" else lags < edges[1:, None]
    return np.asarray((above & below) @ values / (above & below).sum(axis=1))


@exercise("binned_variogram(x, z, edges)")
def binned_variogram(trial: Trial) -> str:
    gaps = trial.rng.permutation(np.geomspace(1, 40, 24)) + trial.rng.random(24)
    uneven = gaps.cumsum(), trial.vary(np.array([0, 7.3, 21.9, 50.1]))
    even = trial.rng.integers(5, 15) * np.arange(15.0)
    grids = [(even, even[1] * np.array(steps)) for steps in ([0, 2, 4, 6.5], [1.5, 3, 12.5])]
    for x, edges in (uneven, *grids):
        z = -20 - 0.1 * x + trial.rng.normal(0, 3, len(x))
        z[2] = z[0]  # equal depths make a pair too
        lags, (i, j) = pdist(x[:, None]), np.triu_indices(len(x), 1)
        rises, zeros = z[j] - z[i], 0 * x
        halves, means = rises**2 / 2, partial(_bin_means, edges=edges)
        truth, pairs = means(lags, halves), np.diff((lags <= edges[:, None]).sum(axis=1))
        spread = truth - means(lags, rises) ** 2 / 2
        wrong = {
            "The factor ½ is missing.": 2 * truth,
            "You halve twice: a mean over the pairs is the same if each counts twice.": truth / 2,
            "Your bins include their lower edge, so you pair each sounding with itself. A "
            "distance of 0 is in no bin.": either(
                means(np.r_[np.tile(lags, k), zeros], np.r_[np.tile(halves, k), zeros], closed=c)
                for k in (1, 2)
                for c in ("[)", "[]")
            ),
            "A pair on an edge belongs to the bin below that edge, and to no other.": either(
                means(lags, halves, closed=closed) for closed in ("[)", "[]", "()")
            ),
            "You add up the pairs of a bin, and do not average them.": either(
                truth * pairs, 2 * truth * pairs
            ),
            "You do not divide by the number of pairs in the bin, but by a count of the whole "
            "survey.": either(
                k * truth * pairs / n for k in (1, 2) for n in (len(x), len(lags), len(x) ** 2)
            ),
            "The differences of depth are not squared.": either(
                0, *(means(lags, change / 2) for change in (abs(rises), rises, -rises))
            ),
            "You square the mean difference. Square each difference, then average.": either(
                means(lags, change) ** 2 / 2 for change in (abs(rises), rises)
            ),
            "You take the variance of the differences, which removes their mean. Average their "
            "squares as they are.": either(spread, spread * pairs / (pairs - 1)),
            "You pair each sounding with its neighbour only. Every pair counts.": (
                means(np.diff(x), np.diff(z) ** 2 / 2)
            ),
            "Your bins have no lower edge: each holds the pairs of the earlier ones too.": (
                [halves[lags <= edge].mean() for edge in edges[1:]]
            ),
        }
        expect.close(trial.call(x, z, edges, shape=truth.shape), truth, wrong, what="the variogram")
    return "The variogram is right, on even and uneven soundings."


def _log_density(x: FloatArray, y: FloatArray, sigma2: float, a: float) -> float:
    cov = covariance(x, x, sigma2, a)
    return float(-(np.linalg.slogdet(2 * np.pi * cov)[1] + y @ np.linalg.solve(cov, y)) / 2)


@exercise(
    "markov_log_likelihood(x, z, mu, sigma2, a)",
    forbid={"scipy.stats.multivariate_normal": NO_MATRIX},
)
def markov_log_likelihood(trial: Trial) -> str:
    def total(errors: Any, variances: Any) -> float:
        return float(-np.sum(np.log(2 * np.pi * variances) + errors**2 / variances) / 2)

    # The last survey is shrunk, so that ρ is nearly 1 and the density is above 1.
    cases = [(6, -20.0, 30.0, 45.0, 1), (2, -12.0, 7.0, 9.0, 1), (4, -0.03, 0.04, 45.0, 1000)]
    for n, mu, sigma2, a, shrink in trial.vary(cases):
        x, z = (values[:n] / shrink for values in _survey(trial))
        y, k, later = z - mu, np.arange(n, dtype=np.float64), np.arange(n) > 0
        truth, rho = _log_density(x, y, sigma2, a), np.append(0, np.exp(-np.diff(x) / a))
        fresh, surprise = sigma2 * (1 - rho**2), y - rho * np.roll(y, 1)
        logs, squares = np.log(2 * np.pi * fresh).sum() / 2, np.sum(surprise**2 / fresh) / 2
        wrong = {
            "The first sounding is missing: it has a density too.": truth - total(y[0], sigma2),
            "You add the first sounding's term to every step: it belongs outside the sum.": (
                truth + (n - 2) * total(y[0], sigma2)
            ),
            "You add the densities themselves, not their logarithms.": (
                np.exp(list(map(total, surprise, fresh))).sum()
            ),
            "The last sounding is missing: see where your range ends.": (
                total(surprise[:-1], fresh[:-1])
            ),
            "The sign is wrong: this is minus the log-likelihood.": -truth,
            "This is the likelihood itself, not its logarithm.": np.exp(truth),
            "The constant 2π is missing, from one density or more.": either(
                truth + m * np.log(2 * np.pi) / 2 for m in (n, n - 1, 1)
            ),
            "The logarithm of the variance is missing from each density.": either(
                -squares, -squares - n * np.log(2 * np.pi) / 2
            ),
            "A factor ½ is missing: both terms of a normal log-density have one.": either(
                truth - logs, truth - squares, 2 * truth, truth - np.log(fresh).sum() / 2
            ),
            NO_MU: either(
                _log_density(x, z, sigma2, a), total(surprise + later * mu * (1 - rho), fresh)
            ),
            "The previous depth is not centred on μ.": total(surprise - rho * mu, fresh),
            "You centre the previous depth on μ, but not the new one.": (
                total(surprise + later * mu, fresh)
            ),
            "The factor ρ is missing from the mean of a step.": (
                total(np.diff(y, prepend=0), fresh)
            ),
            EVEN: either(_log_density(h * k, y, sigma2, a) for h in even_steps(x)),
            IN_INDICES: _log_density(k, y, sigma2, a),
            "Your ρ comes from the position, not from the gap to the previous sounding.": either(
                _log_density(np.cumsum(h), y, sigma2, a) for h in (x, x - x[0])
            ),
            "You take the soundings as independent.": total(y, sigma2),
            "In the variance of a step, ρ is not squared.": total(surprise, sigma2 * (1 - rho)),
            "Each step keeps the variance σ², but the previous depth reduces it.": (
                total(surprise, sigma2)
            ),
            "The factor σ² is missing from the variance of a step.": (
                total(surprise, fresh / sigma2**later)
            ),
            "You use variances as standard deviations.": either(
                total(surprise, fresh * fresh**where) for where in (1, later, ~later)
            ),
            "You use standard deviations as variances.": either(
                total(surprise, fresh**0.5), total(surprise, fresh / (1 - rho**2) ** 0.5)
            ),
            VARIANCE_SQUARED: total(surprise, fresh * sigma2),
            ROOT_OF_VARIANCE: total(surprise, fresh / sigma2**0.5),
        }
        got = trial.number(x, z, mu, sigma2, a)
        expect.close(got, truth, wrong, atol=0, what="the log-likelihood")
    x = np.arange(600.0)
    y, rho = 9 * np.sin(x), np.exp(-1 / 3)
    result, peak = _with_peak_bytes(trial, x, y + 0.5, 0.5, 40.0, 3.0)
    if peak > 4 * len(x) ** 2:
        raise Refusal(f"The value is right, but you build an n × n matrix. {NO_MATRIX}")
    truth = total(y[0], 40) + total(y[1:] - rho * y[:-1], 40 * (1 - rho**2))
    expect.that(
        np.allclose(numbers_in(result), truth, rtol=1e-6),
        f"Your result is right on a few soundings, but not on {len(x)}. A product of so many "
        "densities rounds to 0: do you add their logarithms?",
    )
    return "The log-likelihood is right, and uses no n × n matrix."


def _with_peak_bytes(trial: Trial, *arguments: Any) -> tuple[Any, int]:
    """Return the result of one call, and the most memory that the answer holds at a time."""
    was_tracing = tracemalloc.is_tracing()
    tracemalloc.start()
    tracemalloc.reset_peak()
    try:
        before = tracemalloc.get_traced_memory()[0]
        return trial.raw(*arguments), tracemalloc.get_traced_memory()[1] - before
    finally:
        if not was_tracing:
            tracemalloc.stop()


def _conditioned(mu: float, sigma2: float, inverse: Any, cross: Any, y: Any) -> FloatArray:
    return np.array([mu + cross @ inverse @ y, sigma2 - cross @ inverse @ cross])


@exercise("noisy_depth(x, z, target, mu, sigma2, a, tau)")
def noisy_depth(trial: Trial) -> str:
    x, z = _survey(trial)
    between = round(x[2] + trial.rng.uniform(5, 12), 1)
    models = trial.vary([(-20.0, 30.0, 45.0, 2.5), (-9.0, 12.0, 80.0, 0.6)] * 2)
    targets = between, float(x[3]), round(x[-1] + 20, 1), round(x[0] - 15, 1)
    for target, (mu, sigma2, a, tau) in zip(targets, models, strict=True):
        cov, cross = covariance(x, x, sigma2, a), covariance(x, target, sigma2, a)
        y, noise, here = z - mu, tau**2 * np.eye(len(x)), x == target
        pair = partial(_conditioned, mu, sigma2, cross=cross, y=y)
        inverse, error = inv(cov + noise), np.array([0, tau**2])
        mean, variance = truth = pair(inverse)
        exact, shared = pair(inv(cov)), pair(inverse, cross=cross + tau**2 * here)
        wrong = {
            "You ignore the noise.": exact,
            "You allow for the noise in only one of the mean and the variance.": either(
                [mean, exact[1]], [exact[0], variance], exact + error
            ),
            "`tau` is a standard deviation, and you use it as a variance.": (
                pair(inv(cov + noise / tau))
            ),
            "You add the noise to every entry, but the errors are independent.": (
                pair(inv(cov + tau**2))
            ),
            "You add the noise to the covariances with the target, but no error is part of the "
            "true depth.": pair(inverse, cross=cross + tau**2),
            "You add the noise to the correlations, not to the covariances.": either(
                pair(inv(cov + sigma2 * noise)) / [1, scale] for scale in (1, sigma2)
            ),
            "This is the variance of a new sounding. The seabed itself has no error.": either(
                truth + error, shared + error
            ),
            "At a sounded position you take the sounding for the true depth. Its error is no "
            "part of the seabed, nor of their covariance.": either(
                shared, *([z[3], v] if here.any() else truth for v in (0, tau**2))
            ),
            "The absolute value is missing from the distances to the target.": either(
                pair(inverse, cross=sigma2 * np.exp(s * (x - target) / a)) for s in (1, -1)
            ),
            "You return the standard deviation, not the variance.": [mean, variance**0.5],
            "The mean and the variance are swapped.": [variance, mean],
            "The sign is wrong in the variance: soundings can only lower it.": (
                [mean, 2 * sigma2 - variance]
            ),
            "This is what the soundings remove from the variance, not what is left.": (
                [mean, sigma2 - variance]
            ),
            "You do not condition the variance: it is still σ².": [mean, sigma2],
            NO_MU: pair(inverse, y=z) - [mu, 0],
            NOT_CENTRED: pair(inverse, y=z),
            NOT_PUT_BACK: truth - [mu, 0],
            NO_INVERSE: pair(cov + noise),
            BY_ENTRY: pair(1 / (cov + noise)),
        }
        if target == between:
            wrong["You use only the two soundings around the target. With noise, all count."] = (
                pair(inv((cov + noise)[2:4, 2:4]), cross=cross[2:4], y=y[2:4])
            )
        got = trial.call(x, z, target, mu, sigma2, a, tau, shape=(2,))
        expect.close(got, truth, wrong, what="the pair (mean, variance)")
    return "The mean and the variance are right, between soundings and at one."


@exercise("midpoint_depths(x, z, mu, sigma2, a, size, rng)")
def midpoint_depths(trial: Trial) -> str:
    size = 3000
    for mu, sigma2, a in trial.vary([(-4.0, 9.0, 25.0), (-45.0, 0.3, 60.0)]):
        x, z = _survey(trial)
        cross = covariance(x, (x[1:] + x[:-1]) / 2, sigma2, a)
        weights = np.linalg.solve(covariance(x, x, sigma2, a), cross)
        mean, variance = mu + (z - mu) @ weights, sigma2 - (weights * cross).sum(axis=0)
        half, ends = np.diff(x) / (2 * a), z[:-1] + z[1:] - 2 * mu
        rho = np.exp(-half)
        draws = trial.call(x, z, mu, sigma2, a, size, trial.generator, shape=(size, len(half)))
        expect.that(
            np.ptp(draws, axis=0).max() > 1e-9,
            "All your rows are the same. Each one needs its own random draws.",
        )
        wrong = {
            "Your mean is the straight line: the seabed is also pulled towards μ.": mu + ends / 2,
            "You never condition on the soundings: your mean is μ.": mu,
            NO_MU: z @ weights,
            NOT_CENTRED: mu + z @ weights,
            NOT_PUT_BACK: mean - mu,
            "Only the previous sounding guides your draw: the next one counts as much.": (
                mu + rho * (z[:-1] - mu)
            ),
            "The denominator of the mean is wrong or missing: see the bridge theorem.": either(
                mu + c * rho * ends for c in (1, 1 - rho**2, 1 / 2, 1 / (1 + rho))
            ),
            WHOLE_GAP: mu + ends / (2 * np.cosh(2 * half)),
            EVEN: either(mu + ends / (2 * np.cosh(h / (2 * a))) for h in even_steps(x)),
            "Your noise is uniform on (0, 1), where it must be standard normal.": (
                mean + np.sqrt(variance) / 2
            ),
        }
        expect.mean(draws, mean, wrong, what="the mean of the midpoints")
        wrong = {
            "You use the variance as a standard deviation.": variance**2,
            "The factor σ² is missing from the variance.": variance / sigma2,
            "You use σ² as a standard deviation.": variance * sigma2,
            ROOT_OF_VARIANCE: variance / sigma2**0.5,
            "This is the variance before the survey: the soundings reduce it.": sigma2,
            "Your variance takes only one of the two soundings into account.": (
                sigma2 * (1 - rho**2)
            ),
            "The denominator of the variance is missing.": sigma2 * (1 - rho**2) ** 2,
            "In the variance, the correlations are not squared.": sigma2 * np.tanh(half / 2),
            WHOLE_GAP: sigma2 * np.tanh(2 * half),
        }
        expect.variance(draws, variance, wrong, what="the variance of the midpoints")
        scores = (draws - mean) / np.sqrt(variance)
        hint = "Exact soundings cut the route into independent pieces: each needs its own draw."
        expect.independent(*scores.T[1:3], labels=("one midpoint", "the next"), hint=hint)
        what = "the covariance of the standardised midpoints"
        expect.covariance(scores, np.eye(len(half)), what=what, hint=hint)
        expect.law(scores[:, 3], special.ndtr, what="the standardised midpoints")
    expect.independent_draws(scores[:, 0], hint="Each row needs its own random draws.")
    return "The midpoints have the right law, and are independent given the soundings."


def _sound(depths: FloatArray, nodes: Any) -> Any:
    nodes = np.asarray(nodes)
    if nodes.dtype.kind not in "iu":
        raise Mistake("You sound positions that are not integers: `sound` takes numbers of nodes.")
    if nodes.min() < 0 or nodes.max() >= len(depths):
        raise Mistake(
            f"You sound beyond the route, whose nodes run from 0 to {len(depths) - 1}. Segment i "
            "joins the nodes i and i + 1, and the last segment is `segments - 1`."
        )
    return depths[nodes]


def _voyage(trial: Trial, depths: FloatArray, step: float, pairs: int) -> tuple[Any, FloatArray]:
    """Return the answer's result, and the rises of the segments that it picked."""
    sound = Spy(partial(_sound, depths))
    # An answer may spare a node that two picks share, so we wait for a voyage that spares none.
    for _ in range(20):
        result = trial.call(sound, len(depths) - 1, step, pairs, trial.generator, shape=(2,))
        nodes = np.concatenate([[], *map(np.ravel, sound.inputs)]).astype(int)
        count = f"You sound {nodes.size} nodes"
        expect.that(nodes.size <= 2 * pairs, f"{count}, and the ship has time for {2 * pairs}.")
        expect.that(
            nodes.size <= 2 or np.ptp(nodes) > 2 * pairs,
            "Your segments all lie in one stretch. Pick each one anew, along the whole route.",
        )
        if nodes.size == 2 * pairs:
            break
    expect.that(nodes.size == 2 * pairs, f"{count}, but {pairs} segments have {2 * pairs} ends.")
    left, picks = sorted(nodes), []
    while left:
        picks.append(left.pop(0))
        expect.that(
            picks[-1] + 1 in left,
            "Your soundings do not come in neighbouring pairs: segment i joins nodes i and i + 1.",
        )
        left.remove(picks[-1] + 1)
    return result, np.diff(depths)[picks]


@exercise("spot_check(sound, segments, step, pairs, rng)")
def spot_check(trial: Trial) -> str:
    for step, pairs in trial.vary([(5.0, 20), (12.0, 30)]):
        n = int(trial.rng.integers(9000, 10_000))
        ramp = -40 - np.cumsum(np.linspace(0, 6, n + 1))  # it grows ever steeper
        (estimate, error), rises = _voyage(trial, ramp, step, pairs)
        extra = np.hypot(step, rises) - step
        mean = extra.mean()
        wrong = {
            "This is the mean excess of one segment, not that of the route.": mean,
            "This is the whole length, not the excess.": n * (mean + step),
            "You take off one `step` in all. Each segment has its own.": n * (mean + step) - step,
            "You add up the sampled segments, which are not the whole route.": pairs * mean,
            "You scale up the sum of the sampled segments, not their mean.": n * pairs * mean,
            "You divide by the number of soundings, not of segments picked.": n * mean / 2,
            "The route has `segments` segments, and your factor is off by one.": either(
                (n + 1) * mean, (n - 1) * mean
            ),
            "A change of depth is not the excess: the cable follows the hypotenuse.": either(
                n * rises.mean(), -n * rises.mean()
            ),
            "This is the approximation for gentle slopes. Use the exact length of a segment.": (
                n * np.mean(rises**2) / (2 * step)
            ),
            "You average the changes of depth first. Average the excesses.": (
                n * (np.hypot(step, rises.mean()) - step)
            ),
        }
        expect.close(estimate, n * mean, wrong, what="the estimate from your soundings")
        right = n * extra.std() / np.sqrt(pairs - 0.5)  # between the two usual divisors
        wrong = {
            "Your standard error is not divided by the root of `pairs`.": right * pairs**0.5,
            "Your standard error is divided by `pairs`, not by its root.": right / pairs**0.5,
            "Your standard error is not scaled up to the whole route, as the estimate is.": either(
                right / n, right / n**0.5
            ),
            "Under the root belongs the number of values that you average, `pairs`.": either(
                right / 2**0.5, right * (pairs / n) ** 0.5
            ),
            "You return the variance of the estimate, not its standard error.": either(
                n**2 * extra.var(ddof=ddof) / pairs for ddof in (0, 1)
            ),
            "You use the variance of the values as their standard deviation.": either(
                c * extra.var(ddof=d) / pairs**0.5 for c in (n, n**2) for d in (0, 1)
            ),
            "This is the half-width of a 95 % interval, not the standard error.": 1.96 * right,
        }
        expect.close(error, right, wrong, rtol=0.02, what="the standard error")

    # On the second seabed, the two end segments hold all the excess.
    for depths, pairs in [(ramp, 30), (np.array([-9.0, -5, -5, -5, -10]), 400)]:
        n, extra = len(depths) - 1, np.hypot(step, np.diff(depths)) - step
        arguments = partial(_sound, depths), n, step, pairs, trial.generator
        try:
            estimates = trial.repeat(30, *arguments, shape=(2,))[:, 0]
        except ValueError as fault:
            expect.that("larger sample" not in str(fault), REPLACE)
            raise
        expect.that(not np.allclose(estimates, extra.sum()), REPLACE)
        wrong = {
            "You never pick the last segment.": n * extra[:-1].mean(),
            "You never pick the first segment.": n * extra[1:].mean(),
            "You pick the two end segments half as often as the others, as rounding would.": (
                n * (extra[1:] + extra[:-1]).mean() / 2
            ),
        }
        hint = "Each segment of the route must have the same chance."
        expect.mean(estimates, extra.sum(), wrong, what="the mean of your estimates", hint=hint)
        hint = "Your standard error holds only for segments picked independently of each other."
        truth = n**2 * extra.var() / pairs
        expect.variance(estimates, truth, what="the variance of your estimates", hint=hint)
    return "Your estimate is unbiased, keeps to its budget, and has the right standard error."


@exercise("calibrated_quantile(scores, risk)")
def calibrated_quantile(trial: Trial) -> str:
    # A case is n, the right rank j, and how far (n + 1)(1 − risk) lies below j. These gaps tell the
    # ways of rounding apart. The gap of 0 comes with a risk that floats hold exactly.
    more, fewer = trial.rng.integers(6, size=2).tolist()
    cases = [
        (60 + more, 55 + more, 0.7),
        (40, 30 - fewer, 0.1),
        (31, 24 + more, 0.0),
        (20, 4, 0.4),
        (15, 15, 0.0),
        (12, 12, 0.3),
    ]
    for n, j, gap in trial.vary(cases):
        risk = round(1 - (j - gap) / (n + 1), 5)
        ordered = np.cumsum(trial.rng.uniform(0.1, 0.9, n)) - n / 3
        scores, place, level = trial.rng.permutation(ordered), j - gap, 1 - risk
        ranks = {
            "This is an ordinary quantile of the n scores. The new score makes n + 1 in all.": [
                np.ceil(n * level),
                np.floor(n * level),
                1 + (n - 1) * level,
                1 + np.floor((n - 1) * level),
                1 + np.ceil((n - 1) * level),
            ],
            "You go one rank too high: the j-th smallest score has the index j − 1.": [j + 1],
            "You round the rank down, or to the nearest: the risk is then too large.": [
                np.floor(place),
                np.rint(place),
            ],
            "Your score is one rank too low, whatever the rounding.": [j - 1],
            "A probability equal to `risk` is allowed: a whole rank needs no rounding up.": [
                np.floor(place) + 1
            ],
            "You interpolate between two scores. The theorem speaks of the scores themselves.": [
                1 + (n - 1) * j / n,
                1 + (n - 1) * (n + 1) * level / n,
                (n + 1) * level,
            ],
            "You take the wrong end of the table: `risk` is the chance of a larger score.": [
                n + 1 - j,
                np.ceil(n + 1 - place),
            ],
            "You halve the risk, as for an interval. An order has only one end.": [
                np.ceil((n + 1) * (1 - risk / 2))
            ],
        }
        wrong = {
            hint: either(*np.interp(forms, np.arange(1, n + 1), ordered))
            for hint, forms in ranks.items()
            if max(forms) <= n
        } | {
            "You pick a score by its place in the table, but you have not sorted it.": either(
                scores[j - 1], scores[j % n]
            ),
            "This is the rank. Return the score that has it.": either(j, j - 1),
            "You give up too soon: the largest score is exceeded with probability 1/(n + 1).": (
                np.inf if j == n else ordered[j - 1]
            ),
        }
        got = trial.call(scores, risk, shape=(), infinite=True)
        expect.close(got, ordered[j - 1], wrong, what="the score")
    too_small = (
        f"With {n} scores, even the largest is exceeded with probability 1/{n + 1}. No score "
        "guarantees a smaller risk: this table is too small, and the answer is `np.inf`."
    )
    for share in trial.vary([0.3, 0.9]):
        try:
            got = trial.call(scores, round(share / (n + 1), 4), shape=(), infinite=True)
        except (IndexError, ValueError) as fault:
            raise Mistake(f"Your function stops with {type(fault).__name__}. {too_small}") from None
        expect.that(got == np.inf, too_small)
    return "The score is right, also for a table that is only just large enough, or too small."
