"""The running sums of importance sampling, safe from overflow and in memory that does not grow."""

import inspect
import math
from collections.abc import Callable

import numpy as np

from mclab.engine.functions import checked
from mclab.engine.laws import Distribution, as_law, is_law, same_kind
from mclab.engine.summary import Summary
from mclab.engine.types import FloatArray, Function, Law


class Target:
    """The argument `target`: a law, or a function that gives a log-density."""

    def __init__(self, given: Law, proposal: Distribution) -> None:
        if inspect.isfunction(given) and {"size", "rng"} <= {*inspect.signature(given).parameters}:
            raise TypeError(
                "target must have a density, which a sampler lacks: give a law such as "
                "stats.norm(), or a log-density such as lambda x: -x**2 / 2"
            )
        self.law = as_law(given, "target") if is_law(given) else None
        self._function = None if self.law else checked(given, "target", returns="log")
        if self.law and is_law(proposal.given):
            same_kind(self.law, proposal)
        self.given = given

    def log_density(self, x: FloatArray) -> FloatArray:
        with np.errstate(divide="ignore"):
            return self.law.log_density(x) if self.law else self._function(x)  # type: ignore[misc]


def log_ratio(log_f: FloatArray, log_g: FloatArray) -> FloatArray:
    """Return ln(f/g), which is −inf wherever f is 0."""
    with np.errstate(invalid="ignore"):
        logs = np.where(log_f == -np.inf, -np.inf, log_f - log_g)
    if not (good := logs < np.inf).all():
        i = int(good.argmin())
        raise ValueError(
            f"the weight is undefined at a draw: the log-density of target is {log_f[i]} there, "
            f"and that of proposal {log_g[i]}. Check their parameters."
        )
    return logs


def where_weighted(h: Function) -> Callable[[FloatArray, FloatArray], FloatArray]:
    """Return h as a function of points and log-weights. It need not exist where the weight is 0."""
    function = checked(h, "h", copy=False)

    def values(x: FloatArray, log_w: FloatArray) -> FloatArray:
        found, inside = np.zeros(len(x)), log_w > -np.inf
        if inside.any():
            found[inside] = function(x[inside])
        return found

    return values


class WeightedSums:
    """What is kept of blocks of points, values of h and log-weights.

    `w` summarises the weights over exp(log_scale), so that the largest is 1. `hw` summarises h·w
    for the plain method. For the self-normalised one it summarises (h − centre)·w on the scale of
    `w`, where `centre` is a first estimate, so that the variance is no difference of large numbers.
    """

    def __init__(self, self_normalized: bool) -> None:
        self.self_normalized = self_normalized
        self.w, self.hw = Summary(), Summary()
        self.log_scale, self.centre, self._cross = -math.inf, 0.0, 0.0
        self.span = (math.inf, -math.inf)
        """The smallest and the largest draw, for points on the line."""
        self.points = np.empty(0)
        """The first draws."""
        self._indicator, self._hit = True, False

    def scaled_weights(self, x: FloatArray, values: FloatArray, log_w: FloatArray) -> FloatArray:
        """Take note of a new block, and return its weights on the scale of `w`."""
        self.points = self.points if self.w.n else x[:1000].copy()
        self._indicator = self._indicator and bool(np.all((values == 0) | (values == 1)))
        self._hit = self._hit or bool(values.any())
        if x.size == len(x):
            self.span = min(self.span[0], float(x.min())), max(self.span[1], float(x.max()))
        first = self.log_scale == -math.inf
        if (log_scale := float(log_w.max())) > self.log_scale:
            factor, self.log_scale = math.exp(self.log_scale - log_scale), log_scale
            self.w = self.w.scaled(factor)
            if self.self_normalized:
                self.hw, self._cross = self.hw.scaled(factor), self._cross * factor**2
        if self.log_scale == -math.inf:
            return np.zeros(len(x))
        w: FloatArray = np.exp(log_w - self.log_scale)
        if first and self.self_normalized:
            seen = values[w > 0]
            self.centre = float(np.clip(np.average(values, weights=w), seen.min(), seen.max()))
        return w

    def add(self, w: FloatArray, terms: FloatArray) -> None:
        self.w += Summary.of(w, self.w)
        self.hw += Summary.of(terms, self.hw)
        if self.self_normalized:
            self._cross += float(np.sum(terms * w))

    def totals(self) -> tuple[Summary, Summary]:
        """Return `w` and `hw` at the end of a run."""
        if self.self_normalized and self.w.mean == 0:
            raise ValueError(
                f"target has density 0 at all {self.w.n:,} draws of proposal. "
                "Choose a proposal that covers the target."
            )
        return self.w, self.hw

    def norm_of_terms(self, shift: float) -> float:
        """Return √Σw²(h − centre − shift)²."""
        if (norm := self.hw.norm) == 0:
            return 0.0
        relative = shift / norm  # the squares themselves could overflow or vanish
        share = 1 - 2 * relative * self._cross / norm + (relative * self.w.norm) ** 2
        return norm * math.sqrt(max(share, 0.0))

    @property
    def limits(self) -> tuple[float, float]:
        return (0.0, 1.0) if self._indicator and self._hit else (-math.inf, math.inf)

    @property
    def rounding(self) -> float:
        """The best proposal makes every term equal, but for the digits that logarithms lose."""
        return 0.0 if self.self_normalized else 1e-12 * abs(self.hw.mean)

    @property
    def is_varied(self) -> bool:
        """With no term but 0, or no weight but 1, equal terms say only that h did not vary."""
        unweighted = abs(self.log_scale) < 1e-9 and self.w.extremes[0] > 1 - 1e-9
        return self.rounding > 0 and not unweighted


def times_exp(values: FloatArray, log_w: FloatArray) -> FloatArray:
    """Return h·w, which may be an ordinary number even when w is not."""
    with np.errstate(divide="ignore", over="ignore"):
        terms = np.sign(values) * np.exp(np.log(np.abs(values)) + log_w)
    if not np.isfinite(terms).all():
        raise ValueError(
            f"the weighted values overflow: a log-weight is {log_w.max():.4g}. If target is "
            "a log-density without its constant, pass self_normalized=True."
        )
    return np.asarray(terms)
