"""The same mean with less variance: antithetic pairs and control variates (chapter 7).

>>> from scipy import stats
>>> pairs = antithetic(np.exp, stats.uniform(), 100_000, reflect=lambda u: 1 - u, rng=0)
>>> print(f"{pairs.value:.3f}, with {pairs.gain:.0f} times less variance")
1.718, with 31 times less variance
>>> fitted = control_variates(np.exp, lambda u: u, 0.5, stats.uniform(), 100_000, rng=0)
>>> print(f"β = {fitted.beta[0]:.2f}, with {fitted.gain:.0f} times less variance")
β = 1.69, with 62 times less variance

Each ready-made basis of controls is m functions of mean 0 under the uniform law on (0, 1). For
another continuous law, give `law`: the functions are then applied to F(x), which is uniform. For
points with `dim` such coordinates, each coordinate gets its m functions.

>>> controls, means = polynomial_basis(3)
>>> print(f"{control_variates(np.exp, controls, means, stats.uniform(), 1000, rng=0).value:.4f}")
1.7183
"""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from concurrent.futures import Executor
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from mclab.engine import doubts
from mclab.engine.arguments import count, finite_array, float_array
from mclab.engine.blocks import run_blocks
from mclab.engine.comparison import Comparison, Row, timed
from mclab.engine.estimate import Estimate, announce, judge
from mclab.engine.functions import checked
from mclab.engine.laws import Distribution, as_law
from mclab.engine.regression import Regression, as_controls
from mclab.engine.summary import Summary, summarise
from mclab.engine.types import FloatArray, Function, Law, Seed


@dataclass(frozen=True, kw_only=True)
class AntitheticEstimate(Estimate):
    """An estimate from pairs, with the correlation between the two values of a pair."""

    correlation: float

    @property
    def gain(self) -> float:
        """How many times less variance than plain draws, for as many evaluations of h."""
        return 1 / (1 + self.correlation) if self.correlation != -1 else math.inf


def antithetic(
    h: Function,
    law: Law,
    n: int,
    *,
    reflect: Function | None = None,
    rng: Seed = None,
    workers: int = 1,
    executor: Executor | None = None,
) -> AntitheticEstimate:
    """Estimate E[h(X)] from `n` evaluations of h, on n // 2 pairs X and `reflect(X)`.

    `reflect` must leave the law unchanged. By default it is F⁻(1 − F(x)) on each independent
    coordinate of a continuous law, which is a + b − x for a uniform one, and 2m − x for a Gaussian
    vector. A pair beats two independent draws exactly when its values are negatively correlated.
    """
    h, law, pairs = checked(h, "h"), as_law(law), count("n", n, minimum=4) // 2
    mirror = _mirror(law) if reflect is None else checked(reflect, "reflect", returns="point")

    def pair(size: int, rng: np.random.Generator) -> list[FloatArray]:
        x = law.draw(size, rng)
        a, b = h(x), h(mirror(x))
        return [(a + b) / 2, (a - b) / 2, np.append(a, b)]

    means, gaps, values = summarise(
        pair, pairs, width=law.width, rng=rng, workers=workers, executor=executor
    )
    # Var(a + b) − Var(a − b) = 4 Cov(a, b), and Var(a + b) + Var(a − b) = 4 Var(a).
    total = math.hypot(means.std, gaps.std)
    correlation = 2 * (means.std / total) ** 2 - 1 if total else math.nan
    # The pairs are independent and their members are not, so the error comes from their means.
    error = means.std / math.sqrt(pairs)
    estimate = AntitheticEstimate(means.mean, error, 2 * pairs, correlation=correlation)
    doubt = doubts.of_reflection(gaps, values)
    return announce(judge(estimate, means, "means of pairs", first=doubt, raw=values))


def _mirror(law: Distribution) -> Callable[[FloatArray], FloatArray]:
    if law.has_quantiles and not law.discrete:
        return lambda x: law.upper_quantile(law.cdf(x))
    if isinstance(mean := getattr(law.given, "mean", None), np.ndarray) and hasattr(
        law.given, "cov"
    ):
        return lambda x: 2 * mean - x
    raise TypeError("reflect must be given for this law: a function such as lambda u: 1 - u")


@dataclass(frozen=True, kw_only=True)
class ControlledEstimate(Estimate):
    """An estimate with control variates."""

    beta: FloatArray = field(compare=False)
    """The fitted coefficient of each control."""
    gain: float = math.inf
    """How many times less variance than the plain mean of the same values of h."""


def control_variates(
    h: Function, controls: Function, means: ArrayLike, law: Law, n: int, *, rng: Seed = None
) -> ControlledEstimate:
    """Estimate E[h(X)] with the help of controls C whose expectations `means` are known.

    h − βᵀ(C − E[C]) has the mean of h for every β, and least squares find the β that leaves the
    least variance. `controls(x)` has shape `(n,)` or `(n, m)`. A constant or repeated control
    changes nothing.
    """
    h, law, known = checked(h, "h"), as_law(law), np.ravel(finite_array("means", means))
    table, n = as_controls(controls, len(known)), count("n", n, minimum=len(known) + 2)

    def rows(size: int, rng: np.random.Generator) -> tuple[FloatArray, FloatArray]:
        x = law.draw(size, rng)
        return table(x) - known, h(x)  # the centred controls C, and Y

    fit, values, residuals = Regression(known), Summary(), Summary()
    for c, y in run_blocks(rows, n, width=max(law.width, len(known)), rng=rng):
        # The β that minimises Σ(Y − Ȳ − βᵀ(C − C̄))², over all the rows so far.
        beta = fit.least_squares(c, y)
        value = fit.y_mean - float(beta @ fit.c_mean)  # Î = Ȳ − βᵀC̄
        # The fit bends towards each draw. Dividing by 1 − leverage undoes that: it gives the
        # draw's residual under a fit to the other draws.
        residuals += Summary.of((y - value - c @ beta) / (1 - fit.leverage(c)))
        values += Summary.of(y)

    error, df = residuals.std / math.sqrt(n), n - fit.rank - 1
    estimate = ControlledEstimate(value, error, n, beta=beta, df=df, rounding=fit.rounding)
    doubt = doubts.of_controls(fit, known)
    estimate = announce(judge(estimate, residuals, "residuals", first=doubt, raw=values))
    if estimate.std_error == 0:
        return estimate
    return replace(estimate, gain=(values.std / residuals.std) ** 2)


class Basis(NamedTuple):
    """The two arguments of `control_variates` that follow h."""

    controls: Callable[[ArrayLike], FloatArray]
    means: FloatArray


def polynomial_basis(m: int, *, law: Law = None, dim: int = 1) -> Basis:
    """Return Legendre's polynomials of degrees 1 to m.

    With a constant they span the same functions as u, u², …, which are almost collinear.
    """
    m = count("m", m)
    return _basis(lambda u: np.polynomial.legendre.legvander(2 * u - 1, m)[..., 1:], m, law, dim)


def fourier_basis(m: int, *, law: Law = None, dim: int = 1) -> Basis:
    """Return the first m of cos 2πu, sin 2πu, cos 4πu, sin 4πu, …"""
    k = np.arange(count("m", m))
    frequency, phase = 2 * np.pi * (k // 2 + 1), np.pi / 2 * (k % 2)
    return _basis(lambda u: np.cos(frequency * u[..., None] - phase), len(k), law, dim)


def indicator_basis(m: int, *, law: Law = None, dim: int = 1) -> Basis:
    """Return the centred indicators of the first m of m + 1 equal cells.

    The last cell's indicator would add nothing: it is 1 minus the others.
    """
    m = count("m", m)
    cells = np.arange(m)
    return _basis(lambda u: (np.floor((m + 1) * u)[..., None] == cells) - 1 / (m + 1), m, law, dim)


def _basis(functions: Callable[[FloatArray], ArrayLike], m: int, law: Law, dim: int) -> Basis:
    dim, law = count("dim", dim), None if law is None else as_law(law)
    if law is not None:
        if law.discrete or not (
            law.has_quantiles or (law.width == 1 and hasattr(law.given, "cdf"))
        ):
            raise TypeError(
                "law must be continuous and on the line, such as stats.norm(), or a list of such "
                f"laws, got {law.given!r}"
            )
        dim = max(dim, math.prod(law.shape))

    def controls(x: ArrayLike) -> FloatArray:
        u = float_array("x", x) if law is None else law.cdf(float_array("x", x))
        if u.ndim == 0 or u.size != len(u) * dim:
            raise ValueError(f"this basis has dim={dim}, but the points have shape {np.shape(x)}")
        if (outside := u[(u < 0) | (u > 1)]).size:
            raise ValueError(
                f"this basis is for the uniform law on (0, 1), but a point is {outside[0]:.3g}. "
                "Build it with law=… for another law."
            )
        return np.asarray(functions(u), dtype=np.float64).reshape(len(u), m * dim)

    return Basis(controls, np.zeros(m * dim))


def compare(methods: Mapping[str, Estimate | Callable[[], Estimate]]) -> Comparison:
    """Tabulate estimators of one quantity, each against the first, at equal n and at equal time.

    Give each method as an `Estimate`, or as a function of no argument that returns one. A
    function is run once and timed. A method that halves the variance but takes three times as
    long is a loss: the fair measure is the squared error times the time, which is free of n.

    >>> slow, fast = Estimate(1.0, 0.4, 100), Estimate(1.0, 0.1, 200)
    >>> print(f"{compare({'slow': slow, 'fast': fast})['fast'].gain:.0f}")
    8
    """
    runs = timed(methods)
    first, first_seconds = next(iter(runs.values()))
    rows = {}
    for name, (estimate, seconds) in runs.items():
        if estimate.std_error > 0:
            ratio = (first.std_error / estimate.std_error) ** 2
        else:
            ratio = math.inf if first.std_error > 0 and not estimate.warnings else math.nan
        efficiency = ratio * first_seconds / seconds if seconds and first_seconds else None
        rows[name] = Row(estimate, ratio * first.n / estimate.n, seconds, efficiency)
    return Comparison(rows)
