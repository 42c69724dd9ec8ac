"""A Gaussian seabed given its soundings, and the length of a cable laid on it (chapter 9).

The depth along the route is Gaussian, with mean μ and a covariance that decays with distance.
Given the soundings it is Gaussian still. Each draw of it is a profile that the seabed might have,
and each profile has a length.

>>> seabed = course_seabed()
>>> print(f"{length(seabed.conditional_mean, seabed.steps):.2f}")
501.65
>>> print(f"{seabed.lengths(100_000, rng=0).mean():.1f}, exactly {seabed.expected_length():.4f}")
522.4, exactly 522.4394
"""

import math
from collections.abc import Iterable
from concurrent.futures import Executor
from dataclasses import KW_ONLY, dataclass, field
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, DTypeLike

from mclab.cable import limits
from mclab.cable.bridge import Bridge
from mclab.cable.dense import Dense
from mclab.cable.factor import Factor
from mclab.cable.kernels import KERNELS, covariance
from mclab.cable.likelihood import DenseSoundings, MarkovSoundings, factorise, log_density
from mclab.cable.profiles import length, mean_segment_lengths
from mclab.engine.arguments import choice, count, shape
from mclab.engine.blocks import run_blocks
from mclab.engine.types import FloatArray, Seed, Size

__all__ = ["LeaveOneOut", "Seabed", "course_seabed"]


@dataclass(frozen=True, eq=False)
class LeaveOneOut:
    """Each sounding as the others predict it, that prediction's standard deviation, and the
    residual (sounding − predicted)/std, which is N(0, 1) under the model."""

    predicted: FloatArray
    std: FloatArray
    residuals: FloatArray


@dataclass(frozen=True, eq=False, repr=False)
class Seabed:
    """The law of the depths along a route, given `depths` sounded at `positions`, in metres.

    `mean`, `variance`, `scale` and `kernel` describe the seabed before the survey (see
    `covariance`). `noise` is the standard deviation of a sounding's error. `grid` cuts the route
    into `segments` equal parts, and also holds any sounding that falls between their ends.
    A seabed never changes: `dataclasses.replace(seabed, segments=1000)` makes another.
    """

    positions: FloatArray
    depths: FloatArray
    _: KW_ONLY
    mean: float
    variance: float
    scale: float
    segments: int = 100
    kernel: str = "exponential"
    noise: float = 0.0
    grid: FloatArray = field(init=False)
    fitted: tuple[str, ...] = field(init=False, default=())
    """The parameters that `fit` chose."""
    warnings: tuple[str, ...] = field(init=False, default=())
    """The doubts that `fit` had."""
    _law: Factor = field(init=False)

    def __post_init__(self) -> None:
        keep = partial(object.__setattr__, self)
        for name in ("mean", "variance", "scale", "noise"):
            keep(name, limits.parameter(name, getattr(self, name)))
        keep("segments", count("segments", self.segments))
        x, z = limits.sorted_soundings(self.positions, self.depths, noisy=self.noise**2 > 0)
        grid = route_grid(x, self.segments, choice("kernel", self.kernel, KERNELS))
        kind: Any = Bridge if self.kernel == "exponential" else partial(Dense, kernel=self.kernel)
        law = kind(
            grid, x, z - self.mean, variance=self.variance, scale=self.scale, noise=self.noise
        )
        law.mean += self.mean
        if self.noise == 0:
            law.mean[np.searchsorted(grid, x)] = z  # to the last bit
        for array in (x, z, grid, law.mean, law.variance, law.increment_variance):
            array.flags.writeable = False
        for name, value in {"positions": x, "depths": z, "grid": grid, "_law": law}.items():
            keep(name, value)

    @property
    def step(self) -> float:
        """The regular distance Δ between nodes."""
        return float(self.grid[-1] - self.grid[0]) / self.segments

    @property
    def steps(self) -> FloatArray:
        """The distance from each node to the next: `step`, or less beside an added sounding."""
        return np.diff(self.grid)

    @property
    def conditional_mean(self) -> FloatArray:
        """E[Zᵢ | soundings] at each node."""
        return self._law.mean

    @property
    def conditional_variance(self) -> FloatArray:
        """Var(Zᵢ | soundings) at each node."""
        return self._law.variance

    @property
    def increment_mean(self) -> FloatArray:
        """E[Zᵢ − Zᵢ₋₁ | soundings] for each segment."""
        return np.diff(self._law.mean)

    @property
    def increment_variance(self) -> FloatArray:
        """Var(Zᵢ − Zᵢ₋₁ | soundings) for each segment."""
        return self._law.increment_variance

    def sample(self, size: Size, *, rng: Seed = None) -> FloatArray:
        """Draw profiles as m + RY: one row each, with a column per node of `grid`.

        m is the conditional mean, and RRᵀ = Σ_uu − Σ_uo Σ_oo⁻¹ Σ_ou the conditional covariance.
        Both were computed once. R has a row of zeros at each exact sounding.
        """
        sides, nodes = shape(size), len(self.grid)
        n = math.prod(sides)
        advice = "draw fewer profiles at a time, or call lengths(), which keeps none"
        limits.at_most("depths in a sample", n * nodes, limits.MAX_VALUES, advice)
        m, R = self.conditional_mean, self._law

        def profiles(size: int, rng: np.random.Generator) -> FloatArray:
            Y = R.normals(size, rng)  # independent N(0, 1), a column per profile
            return m + (R @ Y).T

        blocks = run_blocks(profiles, n, rng=rng, block_size=R.paths_per_block())
        return _gather(blocks, np.empty((n, nodes))).reshape(*sides, nodes)

    def lengths(
        self,
        size: int,
        *,
        rng: Seed = None,
        workers: int = 1,
        executor: Executor | None = None,
        dtype: DTypeLike = np.float64,
    ) -> FloatArray:
        """Draw the lengths of the profiles that `sample` would give, without keeping the profiles.

        One seed gives the same lengths for any `workers` (threads, −1 for all) or `executor`.
        `dtype=np.float32` is faster: it draws other profiles of the same law, in single precision.
        The result is float64 either way.
        """
        size = count("size", size, minimum=0)
        limits.at_most("lengths", size, limits.MAX_VALUES, "draw them in several calls")
        single = limits.is_single(dtype, max(self.step, np.ptp(self._law.mean), self.variance**0.5))
        measure = partial(self._lengths, single=single)
        block = self._law.paths_per_block(np.float32 if single else float)
        blocks = run_blocks(
            measure, size, rng=rng, workers=workers, executor=executor, block_size=block
        )
        return _gather(blocks, np.empty(size))

    def expected_length(self) -> float:
        """Return E[L | soundings] with no simulation, by quadrature on each Gaussian increment."""
        parts = mean_segment_lengths(self.steps, self.increment_mean, self.increment_variance)
        return float(parts.sum())

    def length_of_mean(self) -> float:
        """Return the length of the conditional mean, which is less than the mean length."""
        return float(length(self.conditional_mean, self.steps))

    def variogram(self, h: ArrayLike) -> FloatArray:
        """Return half the mean squared difference of two soundings `h` apart, under the model."""
        shared = covariance(h, variance=self.variance, scale=self.scale, kernel=self.kernel)
        return self.noise**2 + self.variance - shared

    def log_likelihood(self) -> float:
        """Return the logarithm of the model's density at the soundings."""
        factor = self._soundings()
        white = factor.whiten(self.depths - self.mean)
        return log_density(white, factor.log_determinant, self.variance)

    def leave_one_out(self) -> LeaveOneOut:
        """Predict each sounding from all the others, with the parameters held fixed."""
        factor = self._soundings()
        precision = factor.inverse_diagonal()
        errors = factor.solve(self.depths - self.mean) / precision
        std = np.sqrt(self.variance / precision)
        return LeaveOneOut(self.depths - errors, std, errors / std)

    def __repr__(self) -> str:
        return (
            f"Seabed({len(self.positions)} soundings over {self.grid[-1] - self.grid[0]:.7g} m, "
            f"mean={self.mean:z.4g}, variance={self.variance:.4g}, scale={self.scale:.4g}, "
            f"segments={self.segments}, kernel={self.kernel!r}, noise={self.noise:.3g})"
        )

    def _soundings(self) -> MarkovSoundings | DenseSoundings:
        return factorise(self.positions, self.scale, self.noise**2 / self.variance, self.kernel)

    def _lengths(self, size: int, rng: np.random.Generator, *, single: bool) -> FloatArray:
        """Add up √(Δ² + D²), with D = Zᵢ − Zᵢ₋₁, as the profiles are drawn, and in place."""
        dtype: Any = np.float32 if single else np.float64
        rises, steps = (np.append(0, x).astype(dtype) for x in (self.increment_mean, self.steps))
        # Seven digits would lose gentle slopes beside their step. We then add up the excess alone,
        # √(Δ² + D²) − Δ = D²/(√(Δ² + D²) + Δ), in which nothing cancels.
        gentle = single and self.increment_variance.sum() < 0.01 * (self.steps**2).sum()
        total, recent, start = np.full(size, gentle * np.ptp(self.grid)), np.zeros(size, dtype), 0
        for _, pieces in self._law.walk(self._law.normals(size, rng, dtype)):
            nodes = np.s_[start : start + len(pieces), None]
            if start == 0:
                pieces[0] = 0  # the first node ends no segment
            pieces += rises[nodes]
            pieces *= pieces
            roots = np.add(pieces, steps[nodes] ** 2, out=None if gentle else pieces)
            np.sqrt(roots, out=roots)
            if gentle:
                roots += np.maximum(steps[nodes], 1e-30)  # no 0/0 at the first node
                pieces /= roots
            start += len(pieces)
            if len(pieces) > 1:
                total += pieces.sum(axis=0, dtype=float)
            else:
                recent += pieces[0]
            if single and start % 64 == 0:  # before the sum is large enough to swallow its terms
                total += recent
                recent[:] = 0
        return np.asarray(total + recent)


def _gather(blocks: Iterable[FloatArray], out: FloatArray) -> FloatArray:
    start = 0
    for block in blocks:
        out[start : start + len(block)] = block
        start += len(block)
    return out


def route_grid(positions: FloatArray, segments: int, kernel: str) -> FloatArray:
    """Return the regular nodes from the first of the sorted `positions` to the last, and those."""
    segments = count("segments", segments)
    limits.at_most("segments", segments, limits.MAX_SEGMENTS, "take a longer step")
    regular, step = np.linspace(positions[0], positions[-1], segments + 1, retstep=True)
    # A sounding within rounding of a node takes its place, and leaves no sliver of a segment.
    nearest = np.rint((positions - positions[0]) / step).astype(int)
    rounding = 1e-6 * step + 4 * np.spacing(np.abs(positions).max())
    taken = nearest[np.abs(regular[nearest] - positions) <= rounding]
    grid = np.union1d(np.delete(regular, taken), positions)
    if kernel != "exponential":
        advice = "take fewer segments or soundings, or use kernel 'exponential'"
        nodes = max(len(grid), len(positions))
        limits.at_most(f"nodes for kernel {kernel!r}", nodes, limits.MAX_DENSE_NODES, advice)
    return grid


def course_seabed(**changes: Any) -> Seabed:
    """Return the seabed of the cable project: six soundings over 500 m, μ = −5, σ² = 12, a = 50.

    The problem and its data come from the probability course of Mines Paris. Any keyword of
    `Seabed` changes the model, as in `course_seabed(segments=1000)`.
    """
    model: dict[str, Any] = {"mean": -5.0, "variance": 12.0, "scale": 50.0} | changes
    return Seabed(np.linspace(0, 500, 6), np.array([0, -4, -12.8, -1, -6.5, 0]), **model)
