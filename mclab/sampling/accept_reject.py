"""Rejection: propose, test, and keep what passes (chapter 3).

Let f be a density, known up to a constant, and g a density that we can draw from, with f ≤ c·g.
Draw X from g and a uniform U, and keep X if U·c·g(X) < f(X). What is kept follows f exactly.
"""

from __future__ import annotations

from numpy.typing import ArrayLike

from mclab.engine.arguments import box, positive
from mclab.engine.functions import checked
from mclab.engine.laws import as_law
from mclab.engine.sources import UniformSource, uniform_source, uniforms
from mclab.engine.trials import Accepted, Trials, accept, check_bound, density_ratio
from mclab.engine.types import Function, Law, Size

__all__ = ["Accepted", "rejection", "uniform_on"]


def rejection(
    density: Function | Law,
    proposal: Law,
    bound: float,
    size: Size,
    *,
    rng: UniformSource = None,
    max_trials: int = 10**9,
) -> Accepted:
    """Draw from `density`, given a `proposal` law g such that density ≤ bound · g everywhere.

    `density` is a law, or a function that need not integrate to 1: the acceptance rate is its
    integral divided by `bound`. Points may be vectors, and with a discrete proposal it gives
    masses. What is drawn is `density` restricted to the support of g. From an `LCG`, proposals
    come by inversion, each followed by its U.

    A proposal that breaks the bound raises a ValueError. So does a run that, after
    `max_trials / 50` proposals (divided by the dimension), has kept nothing, or too little to
    finish within `max_trials`.

    >>> from scipy import stats
    >>> beta = rejection(lambda x: x * (1 - x) ** 5, stats.uniform(), 0.067, 100_000, rng=0)
    >>> print(f"mean {beta.samples.mean():.2f}, {beta.acceptance_rate:.1f} accepted")
    mean 0.25, 0.4 accepted
    """
    g, c, source = as_law(proposal, "proposal"), positive("bound", bound), uniform_source(rng)
    f_over_g = density_ratio(density, g)

    def trials(n: int) -> Trials:
        x, u = g.draw_with_uniforms(n, source)
        ratio = f_over_g(x)
        check_bound(x, ratio, c)
        return x, u * c < ratio  # the proposals, and which of them to keep

    advice = "Check that density is positive where the proposal falls, and that bound is tight"
    return accept(trials, size, max_trials, f"{advice}, or raise max_trials.")


def uniform_on(
    inside: Function,
    low: ArrayLike,
    high: ArrayLike,
    size: Size,
    *,
    rng: UniformSource = None,
    max_trials: int = 10**9,
) -> Accepted:
    """Draw uniformly from the part of the box [low, high] where `inside(x)` is true.

    The acceptance rate estimates the share of the box that the set fills. `max_trials` is as in
    `rejection`. If `low` and `high` are both numbers, so are the points.

    >>> disc = uniform_on(lambda x: (x**2).sum(axis=1) < 1, [-1, -1], [1, 1], 100_000, rng=0)
    >>> print(disc.samples.shape, f"area {4 * disc.acceptance_rate:.1f}")
    (100000, 2) area 3.1
    """
    corner, sides = box(low, high, unbounded="change the variable, or use rejection")
    is_inside, source = checked(inside, "inside", returns="truth"), uniform_source(rng)

    def trials(n: int) -> Trials:
        x = corner + sides * uniforms((n, *sides.shape), source)
        return x, is_inside(x)  # the proposals, and which of them to keep

    advice = "Fit the box more closely to the set, or raise max_trials."
    return accept(trials, size, max_trials, advice)
