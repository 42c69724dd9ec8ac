"""Choose the model's parameters from the soundings, by maximum likelihood (chapter 10).

Write the soundings' covariance as σ²·P, where P depends on the scale a and on the ratio
noise²/σ². Given P, the best mean is a weighted average and the best σ² a mean of squares. That
leaves one number to search for, or two with noise: first on a coarse grid, then by Nelder–Mead.
"""

from __future__ import annotations

import itertools
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import minimize

from mclab.cable.dense import RedundantSoundingsError
from mclab.cable.diagnostics import objections
from mclab.cable.kernels import KERNELS
from mclab.cable.likelihood import factorise
from mclab.cable.limits import MAX_DENSE_FIT, PARAMETERS, at_most, parameter, sorted_soundings
from mclab.cable.seabed import Seabed, route_grid
from mclab.engine.arguments import choice
from mclab.engine.reliability import warn
from mclab.engine.types import FloatArray

__all__ = ["fit"]

ENOUGH_SOUNDINGS = 20


def fit(
    positions: ArrayLike,
    depths: ArrayLike,
    *,
    kernel: str = "exponential",
    segments: int = 100,
    mean: float | None = None,
    variance: float | None = None,
    scale: float | None = None,
    noise: float | None = 0.0,
) -> Seabed:
    """Return the seabed whose parameters make the soundings most likely.

    A parameter that is None is fitted, and one that is given stays fixed. Soundings are taken as
    exact unless `noise` is None or positive. The result's `fitted` names what was fitted, and its
    `warnings` say when the soundings are too few or their residuals reject the model. Its own draws
    take the fitted values as exact; `study` allows for their error.

    Examples
    --------
    >>> truth = Seabed([0, 20_000], [-5, -5], mean=-5, variance=12, scale=50, segments=4000)
    >>> seabed = fit(truth.grid, truth.sample(1, rng=0)[0], mean=-5)
    >>> print(seabed.fitted, f"σ²/a = {seabed.variance / seabed.scale:.1f}")
    ('variance', 'scale') σ²/a = 0.2
    """
    x, z, given = _checked(
        positions, depths, kernel, segments, mean=mean, variance=variance, scale=scale, noise=noise
    )
    n = len(z)

    def best_for(a: float, ratio: float) -> _Trial:
        """Return ℓ at the best μ and σ², for the scale a and a noise of variance τ² = ratio·σ²."""
        P = factorise(x, a, ratio, kernel)  # uᵀP⁻¹v is P.whiten(u) @ P.whiten(v)
        mu = given.get("mean", float(z.mean()))
        white = P.whiten(z - mu)
        if "mean" not in given:  # μ̂ = 1ᵀP⁻¹z / 1ᵀP⁻¹1, as a shift from the plain average
            ones = P.whiten(np.ones(n))
            shift = float(ones @ white / (ones @ ones))
            mu, white = mu + shift, white - shift * ones
        S = float(white @ white)  # (z − μ)ᵀP⁻¹(z − μ)
        if "variance" in given:
            sigma2 = given["variance"]
        elif given.get("noise"):
            sigma2 = given["noise"] ** 2 / ratio
        else:
            sigma2 = S / n
        ell = -(n * np.log(2 * np.pi * sigma2) + P.log_determinant + S / sigma2) / 2
        return _Trial(ell, mean=mu, variance=sigma2, scale=a, noise=(ratio * sigma2) ** 0.5)

    search = _Search(best_for, x, z, given)
    best = search.maximum()  # of ℓ, over a and the ratio: on a coarse grid, then finely
    found = {name: getattr(best, name) for name in PARAMETERS if name not in given}
    seabed = Seabed(x, z, segments=segments, kernel=kernel, **given, **found)
    object.__setattr__(seabed, "fitted", tuple(found))
    object.__setattr__(seabed, "warnings", warn(*search.doubts(best), *_rejection(seabed)))
    return seabed


def _checked(
    positions: ArrayLike, depths: ArrayLike, kernel: str, segments: int, **asked: float | None
) -> tuple[FloatArray, FloatArray, dict[str, float]]:
    """Return the soundings and the parameters that were given, or refuse before a long search."""
    given = {name: parameter(name, value) for name, value in asked.items() if value is not None}
    x, z = sorted_soundings(positions, depths, noisy=given.get("noise") != 0)
    route_grid(x, segments, choice("kernel", kernel, KERNELS))
    if kernel != "exponential" and {"variance", "scale", "noise"} - set(given):
        advice = "thin the survey, give the parameters, or use kernel 'exponential'"
        at_most(f"soundings to fit kernel {kernel!r}", len(x), MAX_DENSE_FIT, advice)
    flat = (z == given.get("mean", z[0])).all()
    if flat and "variance" not in given and not given.get("noise"):
        raise ValueError(
            f"every sounding has depth {z[0]:g}, so the variance cannot be fitted: give it"
        )
    return x, z, given


def _rejection(seabed: Seabed) -> Iterator[str]:
    if faults := list(objections(seabed)):
        yield (
            f"The residuals reject the model: {'; '.join(faults)}. "
            "The interval for the length may miss the true one."
        )


class _Trial(NamedTuple):
    log_likelihood: float
    mean: float
    variance: float
    scale: float
    noise: float


@dataclass(frozen=True, eq=False)
class _Search:
    """A search for the scale, and the ratio noise²/σ², whose `trial` is the most likely."""

    trial: Callable[[float, float], _Trial]
    x: FloatArray
    z: FloatArray
    given: dict[str, float]

    def score(self, scale: float, ratio: float) -> float:
        """Return the log-likelihood there, or −∞ where rounding prevents computing it."""
        try:
            return self.trial(scale, ratio).log_likelihood
        except RedundantSoundingsError:
            return -np.inf

    def scales(self) -> FloatArray:
        """Return a coarse grid, from soundings that are independent to ones almost equal."""
        if "scale" in self.given:
            return np.array([self.given["scale"]])
        gap, span = float(np.diff(np.unique(self.x)).min()), float(np.ptp(self.x))
        return np.geomspace(gap / 20, 1000 * span, 16)

    def ratios(self) -> FloatArray:
        """Return a coarse grid for noise²/σ²."""
        noise = self.given.get("noise")
        if noise is None:
            return np.geomspace(1e-10, 1e2, 7)
        if noise == 0 or "variance" in self.given:
            return np.array([noise**2 / self.given.get("variance", 1.0)])
        guess = noise**2 / (float(self.z.var()) + noise**2)
        return np.geomspace(1e-8 * guess, 1e8 * guess, 9)

    def maximum(self) -> _Trial:
        """Return the most likely parameters."""
        axes = self.scales(), self.ratios()
        start = np.array(max(itertools.product(*axes), key=lambda point: self.score(*point)))
        self.trial(*start)  # if no point of the grid can be computed, this says why
        free = [i for i, axis in enumerate(axes) if len(axis) > 1]

        def moved(logs: FloatArray) -> FloatArray:
            point = start.copy()
            point[free] = np.exp(logs)
            return point

        if free:
            logs, bounds = np.log(start[free]), np.log([axes[i][[0, -1]] for i in free])
            inwards = np.diag(np.where(logs < bounds.mean(axis=1), 1.0, -1.0))
            result = minimize(
                lambda logs: -self.score(*moved(logs)),
                logs,
                method="Nelder-Mead",
                bounds=bounds,
                options={"initial_simplex": [logs, *(logs + inwards)], "xatol": 1e-5},
            )
            start = moved(result.x)
        scale, ratio = map(float, start)
        # A search among logarithms never reaches "no noise", which is often the best.
        may_be_exact = "noise" not in self.given and np.diff(self.x).all()
        if may_be_exact and self.score(scale, 0.0) > self.score(scale, ratio) - 1e-6:
            ratio = 0.0
        return self.trial(scale, ratio)

    def doubts(self, best: _Trial) -> Iterator[str]:
        """Yield the reasons not to trust the fitted values."""
        n, ratio = len(self.x), best.noise**2 / best.variance
        if n < ENOUGH_SOUNDINGS and len(self.given) < 4:
            yield (
                f"{n} soundings are too few to fit the model ({ENOUGH_SOUNDINGS} are a minimum). "
                "The error of the fit is large, and so few cannot measure it well. "
                "Give mean, variance and scale if you know them."
            )
        if "scale" in self.given:
            return
        # 1.92 is half the 95 % point of χ²(1): the likelihood-ratio test keeps such a scale.
        if self.score(self.scales()[0], ratio) > best.log_likelihood - 1.92:
            yield (
                "The soundings do not determine the scale: they could be independent. The length "
                "between them rests on a guess. Sound more densely, or give the scale."
            )
        elif best.scale > 10 * np.ptp(self.x) or self.score(1.1 * best.scale, ratio) == -np.inf:
            yield (
                "The soundings do not determine the scale: they are so smooth that it grew as far "
                "as it could. Check for interpolated depths or a steady slope, or give the scale."
            )
