"""What a check may expect of a result. Each function returns quietly or raises `Mistake`.

Most take `wrong`, a dict from a hint to what a known mistake would give in place of the truth. The
student reads a hint if that mistake, and no other, fits the quantity `what` in every case of the
check. Otherwise they read `hint`, and what was seen. A value of `wrong` may also be a function
without arguments, which runs only if the answer fails.
"""

from collections.abc import Callable, Generator, Mapping
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from mclab.engine.types import FloatArray
from mclab.homework import pictures, significance
from mclab.homework.diagnosis import Comparison, Either, Mismatch
from mclab.homework.significance import ALPHA, FIT
from mclab.homework.trial import running
from mclab.homework.values import array, capital, describe, parts, reshaped
from mclab.homework.verdict import Mistake, Refusal

__all__ = [
    "U",
    "array",
    "arrays",
    "close",
    "covariance",
    "density",
    "either",
    "equal",
    "free_mean",
    "independent",
    "independent_draws",
    "law",
    "mean",
    "near",
    "parts",
    "proportion",
    "std_error",
    "that",
    "variance",
]

Wrong: TypeAlias = Mapping[str, Any] | None


U = (np.arange(8000) + 0.5) / 8000
"""Evenly spread heights. A mistaken formula of U gives an array that `law` takes as a law."""

# The share of a statistical margin within which a result looks like a mistake: 4 errors, not 6.
_NEARLY = 0.7


def either(*forms: Any) -> Either:
    """Stand in `wrong` for a mistake that has several forms. One of them must fit every case.

    The forms are given one by one, or as one generator expression.
    """
    is_generator = len(forms) == 1 and isinstance(forms[0], Generator)
    return Either(tuple(forms[0]) if is_generator else forms)


def density(x: FloatArray, heights: Any) -> Callable[[Any], Any]:
    """Return the distribution function of a density known, up to a constant, on a fine grid."""

    def cdf(t: Any) -> Any:
        f = np.broadcast_to(heights, x.shape).astype(float)
        area = np.append(0, np.cumsum((f[1:] + f[:-1]) * np.diff(x)))
        return np.interp(t, x, area / area[-1])

    return cdf


def std_error(values: ArrayLike, ddof: int = 1) -> float:
    """Return the standard error of a mean of independent values, far faster than `stats.sem`."""
    return float(np.std(np.asarray(values), ddof=ddof) / np.sqrt(np.size(values)))


def arrays(result: Any, *names: str, shape: tuple[int, ...] = ()) -> list[FloatArray]:
    """Return the parts of a result, one per name, as floats of that shape."""
    named = zip(names, parts(result, *names), strict=True)
    return [array(part, shape, what=f"`{name}`") for name, part in named]


def that(condition: object, message: str) -> None:
    """Fail with `message` unless the condition holds."""
    if not condition and not _only_looking():
        raise Mistake(message)


def equal(
    got: Any, truth: Any, wrong: Wrong = None, *, what: str = "the result", hint: str = ""
) -> None:
    """Expect exactly these integers, truth values or strings, however large."""

    if hasattr(got, "__array__"):
        got = reshaped(np.asarray(got), np.asarray(truth, object).shape)

    def fits(value: Any) -> bool:
        return bool(np.asarray(got, object).tolist() == np.asarray(value, object).tolist())

    try:  # relations to the truth are sought only among numbers that floats hold exactly
        numbers: Any = np.array([got, truth], dtype=float)
        numbers = numbers if np.abs(numbers).max() < 2**53 else None
    except (OverflowError, TypeError, ValueError):
        numbers = None
    mine, right = (got, None) if numbers is None else map(np.asarray, numbers)
    comparison = _compared(what, mine, right, wrong, fits, agrees=fits(truth))
    if comparison is None:
        return
    evidence = f"{capital(what)} is {describe(got)}, where {describe(truth)} is expected."
    if isinstance(got, list | tuple | np.ndarray) and np.ndim(truth) == 1 and len(truth) > 9:
        mine = np.atleast_1d(np.asarray(got, object))
        if len(mine) != len(truth):
            evidence = f"{capital(what)} has {len(mine)} items, where {len(truth)} are expected."
        for k, (item, right) in enumerate(zip(mine, truth, strict=False)):
            if not np.array_equal(item, right):
                evidence = (
                    f"At index {k}, {what} is {describe(item)}, "
                    f"where {describe(right)} is expected."
                )
                break
    raise Mismatch(comparison, evidence, hint)


def close(
    got: ArrayLike,
    truth: ArrayLike,
    wrong: Wrong = None,
    *,
    rtol: float = 1e-6,
    atol: ArrayLike = 1e-9,
    what: str = "the result",
    hint: str = "",
) -> None:
    """Expect numbers within `atol + rtol * abs(truth)` of the truth."""
    _within(got, truth, wrong, what, hint, rtol=rtol, atol=atol)


def near(
    estimate: ArrayLike,
    truth: ArrayLike,
    std_error: ArrayLike,
    wrong: Wrong = None,
    *,
    what: str = "the estimate",
    hint: str = "",
) -> None:
    """Expect one nearly normal estimate within about seven times its true standard error."""
    # The factor is room for an estimate that is a little skewed.
    margin = 1.15 * significance.normal_margin(np.size(estimate)) * np.asarray(std_error)
    _within(estimate, truth, wrong, what, hint, margin=margin)


def mean(
    samples: FloatArray,
    truth: ArrayLike,
    wrong: Wrong = None,
    *,
    atol: ArrayLike = 0.0,
    what: str = "the mean of the draws",
    hint: str = "",
) -> None:
    """Expect independent rows with this mean. `atol` is the bias to allow, if any."""
    margin = significance.mean_margin(samples)
    _within(samples.mean(axis=0), truth, wrong, what, hint, atol=atol, margin=margin)


def free_mean(errors: FloatArray) -> None:
    """Expect draws, given as errors of a scale near 1, that were not moved onto their mean."""
    that(
        np.abs(errors.mean(axis=0)).max() > 1e-12,  # chance comes as near once in 10¹⁰ runs
        "The mean of your sample is exactly that of the law, which independent draws never give. "
        "Do you centre or rescale the sample after drawing it?",
    )


def variance(
    samples: FloatArray,
    truth: ArrayLike,
    wrong: Wrong = None,
    *,
    rtol: float = 0.0,
    at_most: bool = False,
    what: str = "the variance of the draws",
    hint: str = "",
) -> None:
    """Expect independent rows with this variance, known to within `rtol`, or `at_most` this."""
    mine = np.asarray(samples.var(axis=0, ddof=1))
    low, high = significance.variance_ratios(samples)
    rounding = (1e-9 * np.abs(samples).max(axis=0)) ** 2

    def misses(value: Any, share: float) -> Any:
        too_large = mine > high**share * (1 + rtol) * np.asarray(value) + rounding
        too_small = mine < low**share * (1 - rtol) * np.asarray(value) - rounding
        return too_large if at_most and share == 1 else too_large | too_small

    _compare(mine, truth, misses, wrong, what, hint)


def covariance(
    samples: FloatArray,
    truth: ArrayLike,
    wrong: Wrong = None,
    *,
    what: str = "the covariance matrix of the draws",
    hint: str = "",
) -> None:
    """Expect independent rows, of a few columns, with this covariance matrix."""
    centred = samples - samples.mean(axis=0)
    products = centred[:, :, None] * centred[:, None, :]
    mine = products.sum(axis=0) / (len(samples) - 1)
    # A component that should be constant may move by the square root of a rounding error.
    scale = np.sqrt(np.diag(mine)) + 1e-7 * np.abs(samples).max(axis=0)
    rounding = 1e-6 * np.outer(scale, scale) + 1e-14 * np.abs(mine).max()
    margin = significance.mean_margin(products)
    _within(mine, truth, wrong, what, hint, atol=rounding, margin=margin)


def proportion(
    events: ArrayLike,
    truth: float | tuple[float, float],
    wrong: Wrong = None,
    *,
    what: str = "the proportion",
    hint: str = "",
) -> None:
    """Expect independent events of this probability, or of one in the range `(low, high)`."""
    hits, n = int(np.count_nonzero(events)), int(np.size(events))

    def nearest(value: Any) -> float:
        return float(np.clip(hits / n, np.min(value), np.max(value)))

    def fits(value: Any, level: float = FIT) -> bool:
        return bool(significance.binomial_p_value(hits, n, nearest(value)) > level)

    got, right = np.asarray(hits / n), np.asarray(nearest(truth))
    if comparison := _compared(what, got, right, wrong, fits, agrees=fits(truth, ALPHA)):
        evidence = (
            f"{capital(what)} is {_percent(hits / n)} in {n} trials, "
            f"where about {_percent(nearest(truth))} is expected."
        )
        raise Mismatch(comparison, evidence, hint)


def law(
    draws: FloatArray, truth: Any, wrong: Wrong = None, *, what: str = "the draws", hint: str = ""
) -> None:
    """Expect independent draws from a law: a SciPy distribution, or a distribution function.

    A law in `wrong` may also be an array of equally likely values, such as a formula of `U`.
    """
    if draws.ndim != 1:
        raise ValueError(f"draws must be one-dimensional, got shape {draws.shape}")
    cdf = _cdf(truth)
    worst, stray = significance.misfit(draws, cdf), _impossible(draws, truth)

    def fits(other: Any, sample: FloatArray = draws) -> bool:
        if not np.isfinite(sample).all() or _impossible(sample, other).size:
            return False
        if isinstance(other, np.ndarray):
            values = np.sort(other, axis=None)
            found = significance.misfit(
                sample, lambda x: values.searchsorted(x, "right") / len(values), 2 / len(values)
            )
        else:
            found = significance.misfit(sample, _cdf(other), 1e-4)
        # A few impossible draws are explained only by a law that is known to allow them.
        is_blind = stray.size and worst.p_value > ALPHA and not hasattr(other, "support")
        return found.p_value > FIT and not is_blind

    agrees = worst.p_value > ALPHA and not stray.size
    comparison = _compared(what, draws, truth, wrong, fits, agrees, lambda x: fits(truth, x))
    if comparison is None:
        return
    evidence = (
        f"{_percent(worst.share)} of {what} are {worst.interval}, "
        f"where the right law puts {_percent(worst.probability)}."
        if worst.p_value <= ALPHA
        else f"One of {what} is {describe(stray[0])}, a value that the law never takes."
    )
    if np.ptp(draws) == 0:
        evidence = f"All {what} are equal, to {describe(draws[0])}."
    elif np.all(np.diff(draws) >= 0):
        evidence += (
            " They never decrease. Are they sorted, or does a variable keep its value from draw to "
            "draw?"
        )
    elif np.all(draws % 1 == 0) and np.ptp(cdf(np.median(draws) // 1 + np.array([0.25, 0.75]))) > 0:
        evidence += " They are all whole numbers. Does an array of integers drop their decimals?"
    raise Mismatch(comparison, evidence, hint, pictures.histogram(draws, cdf, what))


def independent(
    x: FloatArray,
    y: FloatArray,
    *,
    labels: tuple[str, str] = ("the first column", "the second column"),
    hint: str = "",
) -> None:
    """Expect two independent samples, such as two columns."""
    if not _only_looking() and significance.dependence_p_value(x, y) <= ALPHA:
        correlation = round(float(np.corrcoef(x, y)[0, 1]), 2) + 0.0
        remark = ", but that alone proves nothing" if abs(correlation) < 0.03 else ""
        raise Mistake(
            f"{hint} {capital(labels[0])} and {labels[1]} are not independent. "
            f"Their correlation is {correlation:.2f}{remark}.".lstrip(),
            pictures.scatter(x, y, labels),
        )


def independent_draws(draws: FloatArray, *, hint: str = "") -> None:
    """Expect each draw to be independent of the next ones, and no draw to serve again later."""
    trial = running.get()
    if trial is not None and 0 < 100 * trial.uniforms_in_all < len(draws) and not _only_looking():
        raise Refusal(
            f"You make {len(draws)} draws from only {trial.uniforms_used} of the uniforms of "
            "`rng`. Each draw must come from uniforms of its own."
        )
    is_sorted = np.all(np.diff(draws) >= 0) or np.all(np.diff(draws) <= 0)
    that(
        np.ptp(draws) == 0 or not is_sorted,
        "Your draws come out sorted, so they are not independent of each other.",
    )
    if not _only_looking() and significance.evenness_p_value(draws) <= ALPHA:
        raise Refusal(
            "Your draws are spread too evenly to be independent, as on a grid or in strata."
        )
    half = len(draws) // 2
    for lag in (1, 2, half, *significance.echoes(draws)):
        labels = ("a draw", "the next draw" if lag == 1 else f"the draw {lag} places later")
        independent(draws[:-lag], draws[lag:], labels=labels, hint=hint)
    labels = ("a draw", "the draw as far from the end")
    independent(draws[:half], draws[::-1][:half], labels=labels, hint=hint)


def _only_looking() -> bool:
    """Tell whether the check is being run again, through all its cases, to explain a failure."""
    trial = running.get()
    return trial is not None and trial.witness is not None and not trial.in_answer


def _compared(
    what: str,
    got: Any,
    truth: Any,
    wrong: Wrong,
    fits: Callable[[Any], bool],
    agrees: bool,
    follows: Callable[[Any], bool] | None = None,
) -> Comparison | None:
    """Let the running trial know of a comparison. Return it if the check must fail on it."""
    trial = running.get()
    arguments = {} if trial is None else trial.arguments
    comparison = Comparison(what, got, truth, wrong or {}, fits, follows, arguments)
    if trial is not None and trial.witness is not None and not trial.in_answer:
        trial.witness(comparison)
        return None
    if trial is not None and agrees:
        trial.agreed.setdefault(what, trial.calls)
    return None if agrees else comparison


def _within(
    got: ArrayLike,
    truth: ArrayLike,
    wrong: Wrong,
    what: str,
    hint: str,
    *,
    rtol: float = 1e-9,
    atol: ArrayLike = 0.0,
    margin: ArrayLike = 0.0,
) -> None:
    """Expect numbers within a tolerance, to which a statistical `margin` is added."""
    mine = np.asarray(got, dtype=float)
    if np.ndim(truth):
        mine = reshaped(mine, np.shape(truth))

    def misses(value: Any, share: float) -> Any:
        return ~np.isclose(mine, value, rtol=rtol, atol=np.add(atol, share * np.asarray(margin)))

    _compare(mine, truth, misses, wrong, what, hint)


def _compare(
    mine: FloatArray,
    truth: Any,
    misses: Callable[[Any, float], Any],
    wrong: Wrong,
    what: str,
    hint: str,
) -> None:
    def fits(value: Any) -> bool:
        return np.shape(value) in (mine.shape, ()) and not misses(value, _NEARLY).any()

    bad = misses(truth, 1)
    mine = np.broadcast_to(mine, bad.shape)
    right = np.broadcast_to(np.asarray(truth, dtype=float), bad.shape)
    comparison = _compared(what, mine, right, wrong, fits, agrees=not bad.any())
    if comparison is None:
        return
    index = np.unravel_index(np.where(bad, np.abs(mine - right), -1).argmax(), mine.shape)
    digits = next(
        (d for d in range(4, 17) if len({f"{v[index]:.{d - 1}g}" for v in (mine, right)}) > 1), 17
    )
    place = f"at index {', '.join(map(str, index))}, " if index else ""
    if mine.shape == (2,) and what.endswith("interval"):
        end = ("lower", "upper")[index[0]]
        place, what = "", f"the {end} end of {what}"
    evidence = capital(
        f"{place}{what} is {describe(mine[index], digits)}, "
        f"where {describe(right[index], digits)} is expected."
    )
    plot = pictures.curves(mine, right, what) if mine.ndim == 1 and len(mine) > 9 else None
    raise Mismatch(comparison, evidence, hint, plot)


def _cdf(law: Any) -> Any:
    # SciPy's newer discrete laws, such as `Binomial`, join the steps of F with a curve.
    if hasattr(law, "icdf") and law.pmf(law.median()) > 0:
        return lambda x: law.cdf(np.floor(x))
    return getattr(law, "cdf", law)


def _impossible(draws: FloatArray, truth: Any) -> FloatArray:
    """Return the draws outside the support, however few, if the law tells its support."""
    if not hasattr(truth, "support"):
        return draws[:0]
    low, high = truth.support()
    bad = (draws < low - 1e-12 * abs(low)) | (draws > high + 1e-12 * abs(high))
    if hasattr(truth, "logpmf") and not hasattr(truth, "logpdf"):
        values = np.unique(draws)
        bad |= np.isin(draws, values[np.isneginf(truth.logpmf(values))])
    return np.asarray(draws[bad])


def _percent(share: float) -> str:
    return f"{max(100 * share, 0):.3g} %" if share > 1e-6 else "0 %"
