"""The true law of a seabed, and the laws that known mistakes give in its place.

With the exponential covariance a node depends on the two soundings around it and on no other, so
everything has a closed form. The homework asks for the general way, by blocks of a matrix.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import linalg, special

from mclab.engine.types import FloatArray
from mclab.homework.expect import either
from mclab.homework.trial import Trial

NEVER_CONDITIONS = (
    "You never condition the mean on the soundings: between them it stays at μ, as if nobody had "
    "measured anything."
)
LEFT_OUT = (
    "You leave the sounded nodes out of the profile. The cable passes through them too, at the "
    "depths that were measured."
)
IN_INDICES = "Your distances are in indices, not in metres: use the positions `x`."
EVEN = (
    "You assume even spacing, with one step for the whole route. Take each distance from the "
    "positions `x`."
)
VARIANCE_SQUARED = "You have squared the variance: `sigma2` is σ² already."
ROOT_OF_VARIANCE = "You use σ where the covariance needs σ², which is `sigma2` itself."
NO_INVERSE = "You multiply by the covariance matrix of the soundings, where its inverse belongs."
BY_ENTRY = "You invert a matrix entry by entry: `1 / A` and `A ** -1` are not the inverse of A."


def covariance(x: Any, y: Any, sigma2: float, a: float) -> FloatArray:
    return np.asarray(sigma2 * np.exp(-np.abs(np.subtract.outer(x, y)) / a))


def even_steps(x: FloatArray) -> tuple[float, ...]:
    """Return the steps that someone may take who assumes even spacing."""
    return x[1] - x[0], np.diff(x).mean(), x[-1] / (len(x) - 1), STEP


@dataclass(frozen=True)
class Model:
    """A seabed whose first and last nodes are sounded."""

    x: FloatArray
    observed: NDArray[np.int_]
    depths: FloatArray
    mu: float
    a: float
    sigma2: float

    @property
    def arguments(self) -> tuple[Any, ...]:
        return self.x, self.observed, self.depths, self.mu, self.a, self.sigma2

    def varied(self, trial: Trial) -> "Model":
        """Return a seabed with the same nodes, and other depths and parameters."""
        return Model(self.x, self.observed, *trial.vary(self.arguments[2:]))

    @cached_property
    def free(self) -> NDArray[np.int_]:
        return np.setdiff1d(np.arange(len(self.x)), self.observed)

    @cached_property
    def _gaps(self) -> tuple[Any, Any, Any]:
        """For each node: the sounding on its left, and its scaled distances to both."""
        sounded = self.x[self.observed]
        left = np.searchsorted(sounded, self.x, side="right").clip(max=len(sounded) - 1) - 1
        return left, (self.x - sounded[left]) / self.a, (sounded[left + 1] - self.x) / self.a

    def spread(self, values: FloatArray) -> FloatArray:
        """Return what values at the soundings add to the mean at each node."""
        left, s, t = self._gaps
        return np.asarray(
            (values[left] * np.sinh(t) + values[left + 1] * np.sinh(s)) / np.sinh(s + t)
        )

    @cached_property
    def mean(self) -> FloatArray:
        return self.mu + self.spread(self.depths - self.mu)

    @cached_property
    def cov(self) -> FloatArray:
        left, s, t = self._gaps
        bridge = np.sinh(np.minimum.outer(s, s)) * np.sinh(np.minimum.outer(t, t)) / np.sinh(s + t)
        return np.asarray(2 * self.sigma2 * bridge * np.equal.outer(left, left))

    @cached_property
    def prior_cov(self) -> FloatArray:
        return covariance(self.x, self.x, self.sigma2, self.a)

    def misread(self, quantity: Callable[["Model"], Any]) -> dict[str, Any]:
        """Return, for each way of misreading the arguments, what the quantity becomes."""
        x, a, sigma2, k = self.x, self.a, self.sigma2, np.arange(len(self.x), dtype=float)
        changes: dict[str, list[dict[str, Any]]] = {
            IN_INDICES: [{"x": k}],
            EVEN: [{"x": step * k} for step in even_steps(x)],
            VARIANCE_SQUARED: [{"sigma2": sigma2**2}],
            ROOT_OF_VARIANCE: [{"sigma2": np.sqrt(sigma2)}],
            "You have swapped `a` and `sigma2`.": [{"a": sigma2, "sigma2": a}],
        }

        def results(forms: list[dict[str, Any]]) -> Any:
            return either(quantity(replace(self, **form)) for form in forms)

        return {hint: partial(results, forms) for hint, forms in changes.items()}

    def wrong_weights(self) -> dict[str, FloatArray]:
        """Return, with one row per node, the weights of the soundings under a wrong inverse."""
        links = self.prior_cov[:, self.observed]
        block, alone = links[self.observed], links / self.sigma2
        nearest = np.arange(len(block)) == links.argmax(axis=1, keepdims=True)
        return {
            NO_INVERSE: links @ block,
            BY_ENTRY: links @ (1 / block),
            "The inverse of the soundings' covariance matrix is missing from your product.": links,
            "You add up the effects of the soundings one by one, as if they were independent. They "
            "are correlated: condition on all of them together.": alone,
            "You condition each node on its nearest sounding only. The one on its other side "
            "counts too.": alone * nearest,
        }

    def wrong_means(self) -> dict[str, Any]:
        """Return means for the unsounded nodes alone."""
        mu, depths, own, spread = self.mu, self.depths, self.depths.mean(), self.spread
        own_mean = "You centre the soundings on their own mean, not on μ"
        means = {
            NEVER_CONDITIONS: np.full(len(self.x), mu),
            f"{own_mean}, which the model gives.": mu + spread(depths - own),
            f"{own_mean}, and you add that mean back.": own + spread(depths - own),
            "The sign is wrong in the conditional mean: a sounding above μ must pull its "
            "neighbours up, not down.": 2 * mu - self.mean,
            "The sign of μ is wrong where you centre the soundings.": mu + spread(depths + mu),
            "You do not centre the soundings: what informs us is their gap to μ.": (
                mu + spread(depths)
            ),
            "You centre the soundings, but never add μ back.": self.mean - mu,
            "You leave μ out, as if the seabed had mean 0.": spread(depths),
            "You add the conditional mean twice.": 2 * self.mean,
            "You add μ twice: the conditional mean holds it already.": self.mean + mu,
            "The conditional mean is missing: your depths are centred on 0.": 0 * self.x,
            "You join the soundings by straight lines. Far from them, the conditional mean "
            "returns towards μ.": np.interp(self.x, self.x[self.observed], depths),
            "You put the sounded nodes before the others. Each node keeps its place along the "
            "route.": np.append(depths, self.mean[self.free]),
            "You put the sounded nodes after the others. Each node keeps its place along the "
            "route.": np.append(self.mean[self.free], depths),
            **{hint: mu + w @ (depths - mu) for hint, w in self.wrong_weights().items()},
        }
        misread = self.misread(lambda model: model.mean[self.free])
        return {hint: mean[self.free] for hint, mean in means.items()} | misread

    def wrong_covariances(self, part: Callable[[FloatArray], Any] = np.asarray) -> dict[str, Any]:
        """Return a part of each wrongly conditioned matrix, for the unsounded nodes alone."""
        block, cov, prior = np.ix_(self.free, self.free), self.cov, self.prior_cov
        matrices = {
            "You do not condition the covariance: it is still that of a seabed with no sounding. "
            "Near a sounding the depth is almost known.": prior,
            "This is what the soundings remove from the variance, not what is left.": prior - cov,
            "The sign is wrong in the conditional covariance: soundings can only lower a "
            "variance.": 2 * prior - cov,
            **{hint: prior - w @ prior[self.observed] for hint, w in self.wrong_weights().items()},
        }
        misread = self.misread(lambda model: part(model.cov[block]))
        return {hint: part(matrix[block]) for hint, matrix in matrices.items()} | misread

    def wrong_factors(self) -> dict[str, Any]:
        """Return the covariances of the unsounded nodes, when the noise is wrongly shaped."""
        cov = self.cov[np.ix_(self.free, self.free)]
        upper, variances = linalg.cholesky(cov), np.diag(np.diag(cov))
        return {
            "You draw the nodes independently. Neighbours are strongly correlated: draw them "
            "together, through a factor of their covariance matrix.": either(
                variances, variances**2, self.sigma2 * np.eye(len(cov)), np.eye(len(cov))
            ),
            "You use the upper Cholesky factor, the transpose of the right one. SciPy returns it "
            "by default; and if each draw is a row, see which side the factor goes on.": (
                upper @ upper.T
            ),
            "One normal draw serves all the nodes of a profile. Y has one for each unsounded "
            "node.": np.outer(upper.sum(axis=0), upper.sum(axis=0)),
            "You use the covariance matrix as its own factor, like a variance used as a standard "
            "deviation. RY has covariance RRᵀ.": cov @ cov,
            "You take the square root of the matrix entry by entry, which is not a factor of it.": (
                np.sqrt(cov) @ np.sqrt(cov)
            ),
        }


def length_moments(mean: FloatArray, cov: FloatArray, step: float) -> tuple[float, float]:
    """Return the mean and the standard deviation of the length of a Gaussian profile.

    Each segment is expanded in Hermite polynomials of its rise, and Mehler's formula gives the
    covariance of two segments.
    """
    rises = np.diff(np.diff(cov, axis=0), axis=1)
    spread = np.sqrt(np.diag(rises))
    nodes, weights = special.roots_hermitenorm(40)
    segments = np.hypot(step, np.diff(mean)[:, None] + spread[:, None] * nodes)
    correlation = rises / np.outer(spread, spread)
    terms = [
        segments @ (weights * special.eval_hermitenorm(k, nodes)) / weights.sum() for k in range(9)
    ]
    variance = sum(terms[k] @ correlation**k @ terms[k] / special.factorial(k) for k in range(1, 9))
    return float(terms[0].sum()), float(np.sqrt(variance))


STEP = 5.0
COURSE = Model(
    np.linspace(0, 100 * STEP, 101),
    np.arange(0, 101, 20),
    np.array([0, -4, -12.8, -1, -6.5, 0]),
    -5.0,
    50.0,
    12.0,
)
# Few nodes, and soundings far from μ: on this seabed no two mistakes look alike.
SHORT = Model(
    np.linspace(0, 24, 9), np.array([0, 4, 8]), np.array([-3.0, -11, -8]), -20.0, 9.0, 4.0
)
# Positions that are not whole, and positions and depths of both signs.
UNEVEN = Model(
    np.array([-4.6, -2.3, 0.9, 9.1, 9.95, 25.2, 28.5]),
    np.array([0, 1, 6]),
    np.array([-3.0, -2, 4]),
    2.0,
    20.0,
    0.3,
)
