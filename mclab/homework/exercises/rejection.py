"""Checks for homework 3, rejection."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from scipy import special, stats

from mclab.engine.types import FloatArray
from mclab.homework import expect
from mclab.homework.expect import U, density, either
from mclab.homework.registry import exercise
from mclab.homework.trial import Trial
from mclab.homework.values import numbers_in
from mclab.homework.verdict import Refusal

Curve = Callable[[Any], Any]

SIZE = 6000
REVERSED = "Your test is the wrong way round: you keep the points above the graph."
NO_REJECTION = "These are the proposals themselves: nothing is rejected."
NO_PROPOSAL = (
    "Your test leaves out the proposal's density: it treats the roof as flat, "
    "although the proposals are not uniform."
)
SAME_UNIFORM = "One uniform serves for both the proposal and its test. Each needs its own."
SELDOM_KEPT = "Print the share of your proposals that pass the test: it should not be tiny."
SEARCHES = (
    "minimize minimize_scalar fminbound brent golden fmin fmin_powell fmin_bfgs fmin_cg "
    "fmin_l_bfgs_b fmin_tnc fmin_slsqp brute direct shgo basinhopping dual_annealing "
    "differential_evolution least_squares root root_scalar fsolve newton bisect brentq brenth "
    "ridder toms748 elementwise.find_minimum elementwise.find_root"
)


@exercise(
    "beta_peak(a, b)",
    forbid={
        f"scipy.{name}": "The exercise is to find the peak on paper, by the derivative."
        for name in ["stats.make_distribution", *(f"optimize.{x}" for x in SEARCHES.split())]
    },
)
def beta_peak(trial: Trial) -> str:
    whole = float(trial.rng.integers(3, 9))  # so that a peak at the end is exactly there
    # The last of these peaks is too near 0 for any grid.
    inside = trial.vary([(3.0, 5.0), (2.5, 1.5), (30.0, 4.0), (1.0001, 40.0)])
    for a, b in [*inside, (1.0, whole), (whole, 1.0)]:
        mode, area, got = (a - 1) / (a + b - 2), special.beta(a, b), trial.number(a, b)
        peak, at_mean, mirrored, *beside = stats.beta.pdf(
            [mode, a / (a + b), 1 - mode, (a - 1) / (a + b - 1), (a - 1) / (a + b)], a, b
        )
        wrong = {
            "This is where the density peaks. The bound is its height there.": mode,
            "This is the height at the mean, which is not the peak.": at_mean,
            "You have `a` and `b` swapped in the place of the peak.": mirrored,
            "The denominator in the place of your peak is wrong.": either(*beside),
            "Your powers are `a` and `b`, where the density has one less.": (
                peak * mode * (1 - mode)
            ),
            "The constant of the density is missing.": peak * area,
            "You multiply by B(a, b), which should divide.": peak * area**2,
            "This is the acceptance rate, not the bound.": 1 / peak,
            "You fall just short, as a grid or a numerical search does, and a bound must not be "
            "too low. Use the derivative.": np.clip(got, 0.95 * peak if mode > 0.01 else 0, peak),
        }
        expect.close(got, peak, wrong, rtol=1e-11, atol=0, what="the bound")
    return "The bound is right, also when the peak is at an end of the interval."


@exercise("area_from_trials(trials, c)")
def area_from_trials(trial: Trial) -> str:
    for rate, c in trial.vary([(0.3, 5.0), (0.04, 0.7)]):
        trials = trial.rng.geometric(rate, 2000)
        mean = trials.mean()
        wrong = {
            "This is the acceptance rate: the bound is missing.": 1 / mean,
            "You average 1/T, but the mean of an inverse is not the inverse of the mean.": (
                c * np.mean(1 / trials)
            ),
            "More trials mean a smaller area, but you multiply by their mean.": c * mean,
            "You divide by the bound, which should multiply.": 1 / (c * mean),
            "You divide by the total number of trials, not by their mean.": c / trials.sum(),
            "The successful trial is already counted: neither add nor remove one.": either(
                c / (mean + 1), c / (mean - 1)
            ),
            "You use the median of the trials, not their mean.": c / np.median(trials),
        }
        # The tolerance lets in the unbiased rate, (n − 1)/(total − 1), as well as n/total.
        expect.close(trial.number(trials, c), c / mean, wrong, rtol=1e-3, what="the area")
    return "The area is right for a high and for a low acceptance rate."


@exercise("ring_points(inner, outer, size, rng)", slow=SELDOM_KEPT)
def ring_points(trial: Trial) -> str:
    _draws(trial, 0.2, 1.0, size=101, columns=(2,))
    for inner, outer in trial.vary([(0.4, 3.0), (0.35, 0.6)]):
        x, y = _draws(trial, inner, outer, columns=(2,)).T
        radius, angle = np.hypot(x, y), np.arctan2(y, x)
        expect.that(
            not any(
                trial.made_by(y, np.polynomial.Polynomial([a, 2 * np.pi])) for a in (0, -np.pi)
            ),
            "You return each point's radius and angle, not its coordinates x and y.",
        )
        expect.that(
            not trial.made_by(x / radius, lambda u: np.cos(360 * u)),
            "Your angle is in degrees, but `np.cos` and `np.sin` take radians.",
        )
        expect.that(
            max(x.min(), y.min()) < 0,
            "Your points cover only part of the ring: a coordinate is never negative.",
        )
        wrong = {
            "Your radius is uniform, which crowds the inner edge.": inner + (outer - inner) * U,
            "√U suits a disc. For a ring, it is the square of the radius that is uniform.": (
                inner + (outer - inner) * np.sqrt(U)
            ),
            "The square of the radius is uniform between the squares of the two radii.": (
                np.sqrt(inner + (outer - inner) * U)
            ),
            "The square root is missing from your radius.": inner**2 + (outer**2 - inner**2) * U,
            "The cosine and the sine get two different angles, but a point has only one.": (
                partial(_with_two_angles, inner, outer)
            ),
            "Your points fill the hole as well.": _radii(outer, 0, outer),
            "You keep the corners of the box, outside the ring.": _radii(outer, inner, np.inf),
            "You compare x² + y² with the radii, and not with their squares.": (
                _radii(outer, inner**0.5, outer**0.5)
            ),
            "You compare the distance with the squares of the radii.": (
                _radii(outer, inner**2, outer**2)
            ),
            "Your box is [−1, 1]², whatever the outer radius.": _radii(1, inner, outer),
            "Your box is half as wide as the ring.": _radii(outer / 2, inner, outer),
        }
        expect.law(radius, _radii(outer, inner, outer), wrong, what="the distances to the centre")
        outside = (radius < inner * (1 - 1e-6)) | (radius > outer * (1 + 1e-6))
        expect.that(not outside.any(), "Some of your points are outside the ring.")
        expect.law(angle, lambda t: t / (2 * np.pi) + 0.5, what="the angles")
        hint = "Does one uniform serve twice?"
        expect.independent(radius, angle, labels=("the radius", "the angle"), hint=hint)
    expect.independent_draws(x)
    expect.independent_draws(radius)
    return "Your points are uniform on a wide ring and on a thin one."


def _with_two_angles(inner: float, outer: float) -> FloatArray:
    u, v, w = np.random.default_rng(0).random((3, 100_000))
    radius = np.sqrt(inner**2 + (outer**2 - inner**2) * u)
    return np.asarray(radius * np.hypot(np.cos(2 * np.pi * v), np.sin(2 * np.pi * w)))


def _radii(half_side: float, inner: float, outer: float) -> Curve:
    """Return the law of the radius, for uniform points of a square that are kept in a ring."""
    r = np.linspace(inner, min(outer, half_side * 2**0.5), 1000)
    return density(r, r * (np.pi / 4 - np.arccos(half_side / np.maximum(r, half_side))))


@exercise("under_roof(f, low, high, top, size, rng)", slow=SELDOM_KEPT)
def under_roof(trial: Trial) -> str:
    _draws(trial, _bumps, 1.0, 4.0, 5.0, size=101)
    for f, low, width, top in trial.vary([(_bumps, 1.5, 3.0, 5.5), (_spike, -2.0, 0.7, 0.3)]):
        high = low + width
        draws, u = _draws(trial, f, low, high, top), np.linspace(0, 1, 2000)
        x = low + width * u
        slips = {
            "You return the height of each point that you keep, not its abscissa.": (0, top),
            "Your proposals lie in (0, 1), not between `low` and `high`.": (0, 1),
            "Your proposals are stretched, but not moved to start at `low`.": (0, width),
            "You stretch your proposals by `high`, not by the length of the interval.": (low, high),
        }
        for hint, (start, length) in slips.items():
            expect.that(not trial.made_by(draws, np.polynomial.Polynomial([start, length])), hint)
        wrong = {
            "Your heights stop at 1, not at `top`: the peaks are cut off.": (
                density(x, np.minimum(f(x), 1))
            ),
            "You multiply f by `top`, where it is the height that should be multiplied.": (
                density(x, np.minimum(f(x) * top, 1))
            ),
            "You use `top` twice: in the height, and again to divide f.": (
                density(x, np.minimum(f(x), top**2))
            ),
            "You return the values of f, not the points at which you took them.": (
                f(np.interp(U, density(x, f(x))(x), x))
            ),
            REVERSED: density(x, top - f(x)),
            NO_REJECTION: x,
            SAME_UNIFORM: density(x, top * u < f(x)),
            "You keep the height of a rejected point, and draw only its abscissa again. Each "
            "trial needs a new height too.": partial(_with_one_height, x, f(x), top),
        }
        expect.law(draws, density(x, f(x)), wrong)
        _expect_proposals(trial, draws, np.polynomial.Polynomial([low, width]), "uniform")
    expect.independent_draws(draws)
    expect.that(
        trial.refuses(_bumps, 1.0, 4.0, trial.vary(3.5), 1000, trial.uniforms),
        "The law is right, but a roof that is too low goes unnoticed. Here f rises above `top`, "
        "and your function should raise a ValueError.",
    )
    top = trial.vary(3.5)
    expect.that(
        not trial.refuses(lambda x: np.minimum(_bumps(x), top), 1.0, 4.0, top, 101, trial.uniforms),
        "You refuse a roof that f touches, but does not exceed. That is the best roof of all.",
    )
    # The ledge is a hundredth of the interval: 2500 proposals all miss it once in 10¹¹ runs.
    ledge = partial(_with_ledge, trial.vary(1.6), top)
    expect.that(
        trial.refuses(ledge, 1.0, 4.0, top, 2500, trial.uniforms),
        "Here f exceeds `top` only a little, on a short stretch, and this goes unnoticed. Do you "
        "compare f with `top` itself, at every proposal?",
    )
    return "The law is right on two shapes, and a roof that is too low is refused."


def _with_one_height(x: FloatArray, y: FloatArray, top: float) -> Curve:
    """Return the law of a uniform point among those where y exceeds a uniform height, if any."""
    levels, share_above = np.sort(y), np.arange(len(y), 0, -1) / len(y)
    weights = np.cumsum(np.diff(levels, prepend=0) / share_above)
    return density(x, np.interp(y, levels, weights) + top - levels[-1])


def _bumps(x: Any) -> Any:
    return 0.5 + 4 * np.sin(2 * np.asarray(x)) ** 2


def _with_ledge(start: float, top: float, x: Any) -> Any:
    return top * (0.9 + 0.1001 * (abs(np.asarray(x) - start) < 0.015))


def _spike(x: Any) -> Any:
    """Return a narrow peak on a wide floor, whose shares show a height that is not drawn anew."""
    return 0.05 + 0.2 * np.cos(2 * np.asarray(x)) ** 40


@exercise("gamma_by_rejection(k, size, rng)", slow=SELDOM_KEPT)
def gamma_by_rejection(trial: Trial) -> str:
    _draws(trial, 1.5, size=101)
    # A bound that is a little too low bends the law most near k = 1.5, and by a few per cent.
    # That takes many draws, which come in several calls so that a slow loop has time for each.
    for k, calls in trial.vary([(1.5, 7), (4.5, 1)]):
        draws = _draws(trial, k)
        for mean, words in [(1 / k, "rate k"), (1, "mean 1")]:
            hint = f"Your proposals have {words}, where they should have mean k."
            expect.that(not trial.made_by(draws, _exponential(0, mean)), hint)
        sample = np.concatenate([draws, *(_draws(trial, k) for _ in range(calls - 1))])
        x = k * np.linspace(0, 4, 1500) ** 2
        g, shape = np.exp(-x / k), x ** (k - 1) * np.exp(-x)
        ratio, peak, constant = shape / g, (k / np.e) ** (k - 1), special.gamma(k)

        def kept(chance: Any, x: FloatArray = x, g: FloatArray = g) -> Curve:
            return density(x, g * np.clip(chance, 0, 1))

        wrong = {
            "Your bound is too low: you take the ratio f/g at k − 1, where f peaks. The ratio "
            "peaks elsewhere.": kept(ratio / np.interp(k - 1, x, ratio)),
            "Your bound is too low, as if c were 1: the chance of keeping x is the ratio f/g "
            "divided by its peak.": either(kept(ratio * c) for c in (1, k, k / constant)),
            "Your bound is too low: a constant that is in your f/g, Γ(k) or k, is not in your "
            "bound.": either(kept(ratio / peak * c) for c in (constant, k)),
            "The sign of x/k is wrong in your ratio: dividing by g raises it.": either(
                kept(ratio * g**2 / peak), kept(ratio * g**2 * np.e**2 / peak)
            ),
            "Your power of x is k, not k − 1.": either(
                kept(ratio * x / k / peak), kept((ratio / peak) ** (k / (k - 1)))
            ),
            "Your chance of keeping x lacks its power k − 1.": kept(x / k * np.e * g),
            NO_PROPOSAL: either(kept(shape / shape.max()), kept(shape)),
            REVERSED: kept(1 - ratio / peak),
            NO_REJECTION: kept(1),
            SAME_UNIFORM: either(kept(g < ratio / peak), kept(1 - g < ratio / peak)),
        }
        hint = "Print the largest chance with which you keep a proposal: it must not exceed 1."
        expect.law(sample, stats.gamma(k), wrong, hint=hint)
        _expect_proposals(trial, sample[-SIZE:], _exponential(0, k), "exponential, of mean k")
    for k in (1.0, trial.vary(40.0)):
        hint = f"Does your bound hold for every k ≥ 1, and so for {k:.3g}?"
        what = "the draws for an extreme shape"
        expect.law(_draws(trial, k, size=1500), stats.gamma(k), what=what, hint=hint)
    expect.independent_draws(draws)
    return "Your draws follow the gamma law for two shapes, by rejection."


@exercise(
    "normal_tail(a, size, rng)",
    slow=f"Propose `a` plus an exponential, and scale the chance of keeping it so that it peaks "
    f"at 1. {SELDOM_KEPT}",
)
def normal_tail(trial: Trial) -> str:
    _draws(trial, 1.5, size=101)
    for a, size in trial.vary([(1.4, 2 * SIZE), (2.5, SIZE), (6.2, 1000)]):
        draws = _draws(trial, a, size=size)
        for start, mean, fault in [
            (0, 1 / a, "are not shifted to start at a"),
            (a, a, "have mean a above the threshold, where they should have rate a"),
            (a, 1, "have rate 1, where they should have rate a"),
        ]:
            expect.that(
                not trial.made_by(draws, _exponential(start, mean)), f"Your proposals {fault}."
            )
        t = np.linspace(0, 15 / a, 1500)
        x, g, chance = a + t, np.exp(-a * t), np.exp(-(t**2) / 2)
        wrong = {
            NO_REJECTION: density(x, g),
            NO_PROPOSAL: density(x, g * g * chance),
            REVERSED: density(x, g * (1 - chance)),
            SAME_UNIFORM: either(density(x, g * (g < chance)), density(x, g * (1 - g < chance))),
            "The factor ½ in the exponent of your test is missing.": density(x, g * chance**2),
            "The square in the exponent of your test is missing.": either(
                density(x, g * np.exp(-t / 2)), density(x, g * np.exp(-t))
            ),
        }
        expect.law(draws, lambda z, a=a: (1 - special.ndtr(-z) / special.ndtr(-a)).clip(0), wrong)
        expect.that(draws.min() >= a, f"Some of your draws are below a = {a:g}.")
        _expect_proposals(trial, draws, _exponential(a, 1 / a), "a + E, with E of rate a")
    expect.independent_draws(draws)
    return "Your draws follow the tail of the normal law, even far out, by rejection."


def _draws(
    trial: Trial, *parameters: Any, size: int = SIZE, columns: tuple[int, ...] = ()
) -> FloatArray:
    """Call a sampler, and name the two slips that give a rejection loop the wrong length."""
    result = trial.raw(*parameters, size, trial.uniforms)
    is_empty = isinstance(result, list | np.ndarray) and not numbers_in(result).size
    draws = np.empty(0) if is_empty else expect.array(result, (-1, *columns))
    count = f"You return {len(draws)} draws, where {size} are asked for."
    expect.that(
        len(draws) >= size, f"{count} Some proposals are rejected: go on until enough pass."
    )
    expect.that(len(draws) == size, f"{count} Drop the surplus.")
    expect.that(
        not 0 < np.count_nonzero(draws) < 0.99 * draws.size,
        "Many of your draws are exactly 0. Does a rejected proposal leave its place unfilled?",
    )
    return draws


def _exponential(start: float, mean: float) -> Curve:
    return lambda u: start - mean * np.log(u)


def _expect_proposals(trial: Trial, draws: FloatArray, proposal: Curve, law: str) -> None:
    is_resampled = len(np.unique(draws)) < len(draws) - 2
    if trial.witness is None and (is_resampled or not trial.made_by(draws, proposal)):
        raise Refusal(
            "The law is right, but these draws do not come from rejection with the proposals that "
            f"are asked for ({law}). The exercise is to propose, test, and keep once what passes."
        )
