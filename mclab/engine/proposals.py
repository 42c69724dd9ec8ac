"""The proposals of importance sampling: the search for a good one, and whether it did its job.

The draws say nothing of where they did not go. But we hold h and both densities as functions, so
we can go and look.
"""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import optimize

from mclab.engine import doubts
from mclab.engine.arguments import finite_array
from mclab.engine.diagnostics import DISTRUST, MAX_TAIL_INDEX, diagnose
from mclab.engine.estimate import Estimate
from mclab.engine.laws import Distribution, as_law
from mclab.engine.summary import Summary
from mclab.engine.types import FloatArray, Function, Law
from mclab.engine.weights import Target, WeightedSums

MIN_EFFECTIVE_SIZE = 50
# Distances from an edge, in units of the draws' range: close together near it, then sparser.
_STEPS = np.geomspace(1e-6, 1e4, 400)


class Family:
    """A user's function from a parameter to a law. A parameter has the shape of `start`."""

    def __init__(self, family: Callable[[Any], Law], start: ArrayLike) -> None:
        if not callable(family):
            raise TypeError(
                "family must be a function from a parameter to a law, such as "
                f"lambda theta: stats.norm(theta), got {family!r}"
            )
        self._family, self._first = family, finite_array("start", start)
        self.start = self._shaped(self._first)

    def __call__(self, theta: Any) -> Distribution:
        theta = theta.copy() if isinstance(theta, np.ndarray) else theta
        return as_law(self._family(theta), "what family returns")

    def minimise(self, cost: Callable[[Any], float]) -> Any:
        first = self._first.ravel()
        # Steps of a useful size even from 0, where SciPy's default ones are tiny.
        simplex = [first, *(first + np.diag(np.where(first == 0, 0.5, first / 4)))]
        best = optimize.minimize(
            lambda flat: or_infinite(cost, self._shaped(flat)),
            first,
            method="Nelder-Mead",
            options={"initial_simplex": simplex},
        )
        return self._shaped(best.x)

    def _shaped(self, flat: FloatArray) -> Any:
        return flat.reshape(self._first.shape).copy() if self._first.ndim else flat.item()


def or_infinite(cost: Callable[[Any], float], theta: Any) -> float:
    """Return the cost of a parameter: infinite if it gives no law, as a negative scale does."""
    try:
        with np.errstate(all="ignore"):
            return math.inf if math.isnan(found := cost(theta)) else found
    except ValueError:
        return math.inf


@dataclass
class Inspection:
    """A finished run and its functions. Each check returns the words of a warning, or ""."""

    h: Function
    target: Target
    proposal: Distribution
    sums: WeightedSums
    estimate: Estimate

    def doubt(self, ess: float, weights_index: float) -> str:
        with np.errstate(all="ignore"):
            return (
                self._density_for_logarithm()
                or self._beyond_support()
                or self._beyond_draws()
                or self._weights(ess, weights_index)
                or self._elsewhere()
            )

    def _density_for_logarithm(self) -> str:
        """A density is never negative; and it falls to 0 far out, or else it integrates to 1."""
        x, ends = self.sums.points, self.proposal.support
        if self.target.law or (f := self._log_f(x)).min() < 0 or np.ptp(f) == 0:
            return ""
        if ends is None:
            far = x.mean(axis=0) + 100 * (x - x.mean(axis=0))
        else:
            outer = [end for end in ends if math.isinf(end)] or ends
            far = np.array([self._between(x.mean(), end)[-1] for end in outer])
        vanishes = np.median(abs(self._log_f(far))) < 1e-2 * f.max()
        mass = Summary.of(np.nan_to_num(f * np.exp(-self.proposal.log_density(x))))
        named = getattr(self.target.given, "__name__", "") in ("pdf", "pmf")
        if named or vanishes or abs(mass.mean - 1) < min(4 * mass.std_error, 0.1):
            return doubts.not_a_logarithm("target")
        return ""

    def _beyond_support(self) -> str:
        covered, law = self.proposal.support, self.target.law
        if covered is None or law is None or (needed := law.support) is None:
            return ""
        for side, sign in enumerate((-1, 1)):
            if sign * needed[side] > sign * covered[side]:
                start = sign * max(sign * covered[side], sign * needed[1 - side])
                x = self._between(start, needed[side])
                x = sign * np.ceil(sign * x) if self.proposal.discrete else x
                values, log_f = self._probe(x)
                # The self-normalised method integrates f itself, too.
                missed = (log_f > -np.inf) & ((values != 0) | self.sums.self_normalized)
                if missed.any():
                    return (
                        f"The estimate is biased: the proposal's support, from {covered[0]:g} to "
                        f"{covered[1]:g}, misses a part of the integral, near x = "
                        f"{x[missed.argmax()]:.3g} for one. Try a proposal whose support covers "
                        "the target's."
                    )
        return ""

    def _beyond_draws(self) -> str:
        """On the line, integrate from the last draw on each side to the end of the support."""
        if self.proposal.support is None or self.proposal.discrete:
            return ""
        sums, value = self.sums, self.estimate.value
        for side, last, end in zip(
            ("below", "above"), sums.span, self.proposal.support, strict=True
        ):
            x = self._between(last, end)
            values, log_f = self._probe(x)
            if sums.self_normalized:
                # On this scale, the region that the draws did visit has mass 1.
                f = np.exp(np.minimum(log_f - sums.log_scale - math.log(sums.w.mean), 500))
                bias = _area((values - value) * f, x) / (1 + _area(f, x))
            else:
                g = np.exp(self.proposal.log_density(x))
                bias = _area(values * np.exp(log_f) - value * g, x)
            if abs(bias) > self.estimate.std_error + 1e-9 * abs(value):
                return (
                    f"{DISTRUST}no draw fell {side} {last:.3g}, yet what lies there would move the "
                    f"estimate by about {float(f'{bias:.1g}'):g}, more than its standard error. "
                    "Try a proposal with heavier tails, or nearer to there."
                )
        return ""

    def _elsewhere(self) -> str:
        """In several dimensions, look on the other side of the target, and far around it.

        No draw fell where a term would be larger than all those seen. Points from two other laws
        estimate what that region holds.
        """
        x, law, rng = self.sums.points, self.target.law, np.random.default_rng(0)
        if x.ndim != 2 or x.size == len(x) or self.proposal.discrete:
            return ""
        with suppress(Exception):  # the functions need not be defined there
            cloud = law.draw(1000, rng) if law else x
            centre = np.median(cloud, axis=0)
            scale, z = (3 if law else 6) * cloud.std(axis=0), rng.standard_normal(x.shape)
            for y, log_q in (
                (2 * centre - x, self.proposal.log_density(x)),
                (
                    centre + scale * z,
                    np.sum(-z * z / 2 - np.log(scale * math.sqrt(2 * math.pi)), 1),
                ),
            ):
                parts = self._unseen(y, log_q)
                # One point alone may be a stroke of luck.
                bias = parts.sum() - parts[largest := abs(parts).argmax()]
                if abs(bias) > 3 * self.estimate.std_error + 1e-9 * abs(self.estimate.value):
                    where = ", ".join(f"{number:.2g}" for number in y[largest][:10])
                    return (
                        f"{DISTRUST}no draw fell near x = ({where}), yet what lies there would "
                        "move the estimate by more than its standard error. Try a proposal that "
                        "covers every region that matters, such as a mixture."
                    )
        return ""

    def _unseen(self, y: FloatArray, log_q: FloatArray) -> FloatArray:
        """Return what each point of a law q adds to the integral over the unvisited region."""
        (values, log_f), sums = self._probe(y), self.sums
        log_w = log_f - self.proposal.log_density(y)
        if not sums.self_normalized:
            unseen = np.log(abs(values)) + log_w > np.log(sums.hw.largest)
            return np.where(unseen, values * np.exp(log_f - log_q), 0) / len(y)
        # On this scale, the region that the draws did visit has mass 1.
        log_mass = np.minimum(log_f - log_q - sums.log_scale - math.log(sums.w.mean), 500)
        mass = np.where(log_w > sums.log_scale, np.exp(log_mass), 0) / len(y)
        return np.asarray((values - self.estimate.value) * mass / (1 + mass.sum()))

    def _weights(self, ess: float, index: float) -> str:
        w = self.sums.w
        if self.sums.self_normalized:
            if ess < MIN_EFFECTIVE_SIZE:
                return (
                    f"{DISTRUST}the weights' effective size is {ess:.1f}, out of {w.n:,} draws. "
                    "Try a proposal closer to the target and with heavier tails, or more draws."
                )
            return diagnose(w, "weights", index) if index > MAX_TAIL_INDEX else ""
        if self.target.law or ess < MIN_EFFECTIVE_SIZE:
            return ""
        # The mean weight estimates the mass of the target where the proposal goes.
        log_mass, margin = self.sums.log_scale + math.log(w.mean), 6 * w.std_error / w.mean + 1e-9
        everywhere = self.proposal.bounds is None or np.isinf(self.proposal.bounds).all()
        if log_mass > margin or (everywhere and log_mass < -margin):
            return (
                f"The estimate may be off by a factor: the mean weight is exp({log_mass:.3g}), not "
                "1. If target is a log-density without its constant, pass self_normalized=True."
            )
        return ""

    def _between(self, start: float, end: float) -> FloatArray:
        """Return points between `start` and `end`, which may be infinite, leaving out both."""
        if math.isinf(end):
            return start + math.copysign(np.ptp(self.sums.span) or 1.0, end) * _STEPS
        return start + (end - start) * (_STEPS / (1 + _STEPS))

    def _log_f(self, x: FloatArray) -> FloatArray:
        """Return ln f at points that the user did not ask for: trouble there is no error."""
        law = self.target.law
        with suppress(Exception):
            log_f = law.log_density(x) if law else np.asarray(self.target.given(x.copy()), float)
            return np.where(log_f < np.inf, log_f, -np.inf).reshape(len(x))
        return np.full(len(x), -np.inf)

    def _probe(self, x: FloatArray) -> tuple[FloatArray, FloatArray]:
        """Return h and ln f at such points."""
        values, log_f = np.zeros(len(x)), self._log_f(x)
        try:
            if (inside := log_f > -np.inf).any():
                values[inside] = np.ravel(self.h(x[inside]))
        except Exception:
            log_f[:] = -np.inf
        return np.nan_to_num(values, posinf=0, neginf=0), log_f


def _area(y: FloatArray, x: FloatArray) -> float:
    y = np.nan_to_num(y, posinf=0, neginf=0)
    return float(np.sum((y[1:] + y[:-1]) / 2 * np.abs(np.diff(x))))
