"""Evenly spread points in the unit cube: how to lay them out, and what they can overlook."""

import itertools
import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.stats import qmc

from mclab.engine.arguments import box, count
from mclab.engine.blocks import BLOCK_SIZE, block_size_for
from mclab.engine.diagnostics import DISTRUST, MANY_CARRIERS, tail_index
from mclab.engine.estimate import Estimate
from mclab.engine.summary import Summary
from mclab.engine.types import FloatArray

REPLICATES = 16
MIN_GAPS = 5


def measured(low: ArrayLike, high: ArrayLike) -> tuple[FloatArray, FloatArray, float]:
    """Return the lower corner, the sides and the volume of a box."""
    advice = "write the integral as an expectation, or change the variable"
    corner, sides = box(low, high, unbounded=advice)
    volume = math.prod(sides.reshape(-1).tolist())
    if not 0 < volume < math.inf:
        raise ValueError(f"the volume between low and high is {volume} as a float: change units")
    return corner, sides, volume


@dataclass
class Cube:
    """The uniform law on the unit cube."""

    dim: int

    def __call__(self, size: int, rng: np.random.Generator) -> FloatArray:
        return rng.random((size, self.dim))


class Grid:
    """Equal cells, so many along each axis, that are each to be visited `visits` times."""

    def __init__(self, cells: list[int], visits: int = 1) -> None:
        self.cells, self._visits, self._done = cells, visits, 0
        self.size = math.prod(cells) * visits

    def next_corners(self, size: int) -> FloatArray:
        """Return the whole-number coordinates of the cells of the next `size` visits."""
        numbers = (self._done + np.arange(size)) // self._visits
        self._done += size
        corners = np.empty((size, len(self.cells)))
        for axis, side in enumerate(self.cells):
            numbers, corners[:, axis] = np.divmod(numbers, side)
        return corners


def grid_of_pairs(n: int, strata: int | None, dim: int) -> Grid:
    """Return a grid that shares out at most n points, two at each visit."""
    cells = _finest(n // 2, dim) if strata is None else [count("strata", strata)] * dim
    if n < (least := 2 * math.prod(cells)):
        raise ValueError(f"n must be at least {least}, two for each stratum, got {n}")
    return Grid(cells, n // least)


def _finest(cells: int, dim: int) -> list[int]:
    """Cut the axes as evenly as can be into at most `cells`, leaving under a tenth unused."""
    grid = [max(1, int(cells ** (1 / dim)) - 1)] * dim
    best = list(grid)
    for axis in itertools.cycle(range(dim)):
        grid[axis] += 1
        if (total := math.prod(grid)) > cells:
            break
        if cells % total < cells / 10:
            best = list(grid)
    return best


def freedom(gaps: Summary) -> float:
    """Return Satterthwaite's degrees of freedom: few when a few cells hold most of the variance."""
    if gaps.norm == 0:
        return gaps.n
    return min(gaps.n, 1 / float(np.sum((gaps.extremes / gaps.norm) ** 4)))


class Scramblings:
    """`count` independent scramblings of a power of two of Sobol' points: `size` in all."""

    def __init__(self, n: int, replicates: int | None, dim: int) -> None:
        least = REPLICATES if replicates is None else count("replicates", replicates, minimum=2)
        if n < least:
            raise ValueError(f"n must be at least {least}, a point for each scrambling, got {n}")
        self._points, self._dim = _power_of_two(n // least), dim
        self.count = n // self._points if replicates is None else least
        self.size = self.count * self._points
        self.block_size = min(self._points, _power_of_two(block_size_for(dim)))
        self._engine: Any = None

    def next_points(self, size: int, rng: np.random.Generator) -> FloatArray:
        """Go on with the present scrambling, or begin another if it is complete."""
        if self._engine is None or self._engine.num_generated == self._points:
            # With the default 30 bits, every coordinate would be too small by 2⁻³¹ on average.
            self._engine = qmc.Sobol(self._dim, bits=52, rng=rng)
        return np.asarray(self._engine.random(size))


def _power_of_two(limit: int) -> int:
    return 1 << (limit.bit_length() - 1)


class Watched:
    """A function g on the cube, with a record of its largest step between neighbours on a line."""

    def __init__(self, g: Callable[[FloatArray], FloatArray], low: FloatArray, sides: FloatArray):
        self._g, self._low, self._sides = g, low, sides
        self._seen: list[FloatArray] = []
        self._step = 0.0, 0.0

    def __call__(self, u: FloatArray) -> FloatArray:
        values = self._g(u)
        if u.shape[1] == 1:
            self._seen.append(np.array([u[:, 0], values]))
            if len(self._seen) * len(u) > BLOCK_SIZE:
                self._look()
        return values

    def _look(self) -> None:
        if not self._seen:
            return
        u, values = np.hstack(self._seen)
        self._seen, order = [], np.argsort(u)
        u, steps = u[order], np.abs(np.diff(values[order]))
        i = steps.argmax()
        # A step counts only if g is much steeper there than elsewhere.
        if steps[i] * (u[-1] - u[0]) > 8 * steps.sum() * (u[i + 1] - u[i]):
            self._step = max(self._step, (steps[i], u[i]))

    def doubt_of_strata(self, estimate: Estimate, values: Summary, gaps: Summary) -> str:
        found = np.count_nonzero(gaps.extremes)
        few = (
            f"{DISTRUST}f differed within only {found} of the {gaps.n:,} pairs of draws that "
            'share a stratum. Try more draws, fewer strata, or method="plain".'
        )
        return self._jump(estimate) or (few if found < MIN_GAPS else _spike(estimate, values, 0.2))

    def doubt_of_sobol(self, estimate: Estimate, values: Summary, means: FloatArray) -> str:
        most = np.unique(means, return_counts=True)[1].max()
        ties = (
            f"{DISTRUST}{most} of the {len(means)} scramblings gave the very same value, so their "
            'spread says little of the error. Try more replicates, or method="plain".'
        )
        # Ties are no accident when f takes many values: a linear f is often integrated exactly.
        tied = 2 * most > len(means) and not values.is_varied
        return self._jump(estimate) or (ties if tied else _spike(estimate, values, 0.3))

    def _jump(self, estimate: Estimate) -> str:
        """Look for a jump or a spike so narrow that evenly spread points all saw it alike.

        n points place a jump to within about 1/n. So it adds its height over n to the error,
        whether or not it showed in the variance.
        """
        self._look()
        height, u = self._step
        if height / estimate.n <= 1.4 * estimate.std_error:
            return ""
        side = self._sides.item()
        x = round(self._low.item() + float(u) * side, 3 - math.floor(math.log10(side))) + 0.0
        return (
            f"{DISTRUST}f jumps or climbs steeply near x = {x:.12g}, where too few points fall. "
            'Split the interval there, change the variable, or try method="plain".'
        )


def _spike(estimate: Estimate, values: Summary, max_index: float) -> str:
    """Evenly spread points tame all of f but its spikes, so a lighter tail matters than usual."""
    if estimate.df < MANY_CARRIERS and tail_index(values) > max_index:
        return (
            f"{DISTRUST}f has a spike, and the few points near it hold most of the variance. "
            "Try a change of variable that flattens it, or importance sampling."
        )
    return ""
