"""Integrals over a box: by random points, by evenly spread ones, by a grid (chapters 6, 7 and 11).

The integral of f over a box is its volume times the mean of f at a uniform point.

>>> for method in "plain", "antithetic", "stratified", "sobol":
...     estimate = integrate(np.exp, 0, 1, 4096, method=method, rng=0)
...     print(f"{method:10} {estimate.value:.1f} ± {estimate.std_error:.0e}")
plain      1.7 ± 8e-03
antithetic 1.7 ± 1e-03
stratified 1.7 ± 4e-06
sobol      1.7 ± 1e-05

Strata and Sobol' points avoid each other, so σ̂/√n says nothing about their error. Strata leave
only the variance within cells. Scrambling makes the mean over a Sobol' set unbiased, and
independent scramblings give independent means: few, so the interval takes Student's quantile.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from mclab.engine.arguments import choice, count
from mclab.engine.blocks import block_size_for
from mclab.engine.estimate import Estimate, announce, judge
from mclab.engine.functions import checked
from mclab.engine.grids import Cube, Grid, Scramblings, Watched, freedom, grid_of_pairs, measured
from mclab.engine.moments import RunningMoments
from mclab.engine.summary import summarise
from mclab.engine.types import FloatArray, Function, Seed
from mclab.estimation.monte_carlo import expectation
from mclab.estimation.variance_reduction import antithetic

MAX_GRID = 10**9


@dataclass(frozen=True, kw_only=True)
class SobolEstimate(Estimate):
    """An estimate from independent scramblings of n / `replicates` points each."""

    means: FloatArray = field(compare=False)
    """The estimate from each scrambling."""

    @property
    def replicates(self) -> int:
        return len(self.means)

    def _details(self) -> list[str]:
        return [f"in {self.replicates} scramblings"]


def integrate(
    f: Function,
    low: ArrayLike,
    high: ArrayLike,
    n: int,
    *,
    method: str = "plain",
    strata: int | None = None,
    replicates: int | None = None,
    rng: Seed = None,
) -> Estimate:
    """Estimate the integral of f from `low` to `high`, from at most `n` points.

    Numbers as bounds give f points of shape `(n,)`, and lists of d numbers `(n, d)`. The result's
    `n` is the number of points used. `method` is one of:

    - "plain": independent uniform points.
    - "antithetic": pairs of points, opposite about the centre of the box.
    - "stratified": as many points in each cell of a grid, with `strata` cells along each axis.
      By default the grid is as fine as two points a cell allow.
    - "sobol": `replicates` scramblings of a power of two of Sobol' points. By default there are
      16, or up to 31 to use more of an n that is not a power of two.
    """
    f, n = checked(f, "f", copy=False), count("n", n, minimum=2)
    _check_method(method, strata, replicates)
    corner, sides, volume = measured(low, high)
    d = sides.size

    def g(u: FloatArray) -> Any:  # its mean on the unit cube is the integral
        return volume * f(corner + u.reshape(len(u), *sides.shape) * sides)

    if method == "plain":
        return expectation(g, Cube(d), n, rng=rng)
    if method == "antithetic":
        return antithetic(g, Cube(d), n, reflect=lambda u: 1 - u, rng=rng)
    watched = Watched(g, corner, sides)  # g, with an eye on its jumps
    if method == "stratified":
        grid = grid_of_pairs(n, strata, d)

        def pair_in_each_cell(size: int, rng: np.random.Generator) -> list[FloatArray]:
            j, r = grid.next_corners(size), grid.cells
            y = watched(((j + rng.random((2, size, d))) / r).reshape(-1, d))  # at (j + U)/r
            return [y, (y[:size] - y[size:]) / 2]

        # For a pair (a, b), the gap (a − b)/2 has mean 0 and the variance of the pair's mean,
        # σⱼ²/2. So only the variance within cells enters the error, √Σgap² / pairs.
        y, gaps = summarise(pair_in_each_cell, grid.size, width=2 * d, rng=rng)
        estimate = Estimate(y.mean, gaps.norm / gaps.n, y.n, df=freedom(gaps))
        return announce(judge(estimate, y, last=watched.doubt_of_strata(estimate, y, gaps)))

    sobol, parts = Scramblings(n, replicates, d), []

    def scrambled(size: int, rng: np.random.Generator) -> list[FloatArray]:
        values = watched(sobol.next_points(size, rng))  # from qmc.Sobol(d), scrambled afresh
        parts.append(values.mean())
        return [values]

    (y,) = summarise(scrambled, sobol.size, block_size=sobol.block_size, rng=rng)
    # The R means are independent: their spread gives the error, with R − 1 degrees of freedom.
    means = np.reshape(parts, (R := sobol.count, -1)).mean(axis=1)
    error = RunningMoments.of(means).std / math.sqrt(R)
    estimate = SobolEstimate(y.mean, error, y.n, means=means, df=R - 1, rounding=y.rounding / 4)
    return announce(judge(estimate, y, last=watched.doubt_of_sobol(estimate, y, means)))


def _check_method(method: str, strata: int | None, replicates: int | None) -> None:
    choice("method", method, ("plain", "antithetic", "stratified", "sobol"))
    for name, value, owner in ("strata", strata, "stratified"), ("replicates", replicates, "sobol"):
        if value is not None and method != owner:
            raise ValueError(f"{name}={value} needs method={owner!r}, got {method!r}")


def riemann_sum(
    f: Function, low: ArrayLike, high: ArrayLike, per_axis: int, *, rule: str = "midpoint"
) -> float:
    """Return the Riemann sum of f on a grid with `per_axis` cells along each axis.

    `rule` says where f is evaluated in each cell: "left", "midpoint" or "right".

    >>> riemann_sum(lambda x: x, 0, 1, 4, rule="left")
    0.375
    """
    f, k = checked(f, "f", copy=False), count("per_axis", per_axis)
    corner, sides, volume = measured(low, high)
    offsets = {"left": 0.0, "midpoint": 0.5, "right": 1.0}
    offset, grid = offsets[choice("rule", rule, offsets)], Grid([k] * sides.size)
    if grid.size > MAX_GRID:
        raise ValueError(
            f"per_axis={k} makes {k}^{sides.size} points, over the limit of {MAX_GRID:.0e}. "
            "Use fewer, or integrate, whose cost does not grow so."
        )
    block, sums = block_size_for(sides.size), []
    for done in range(0, grid.size, block):
        u = (grid.next_corners(min(block, grid.size - done)) + offset) / k
        sums.append(f(corner + u.reshape(len(u), *sides.shape) * sides).sum())
    return volume * math.fsum(sums) / grid.size
