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

from __future__ import annotations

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
from mclab.cable.likelihood import DenseSoundings, MarkovSoundings, factorise
from mclab.cable.profiles import length
from mclab.cable.single_precision import RunningSum, excess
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
        for name in limits.PARAMETERS:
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
        """Draw profiles by conditional simulation: one row each, a column per node of `grid`.

        The conditioning was done once, when the seabed was made. `mc.cable.dense.Dense??` shows
        it with the matrices of chapter 9. The exponential kernel takes the bridge of chapter 10,
        `mc.cable.bridge.Bridge??`, which multiplies by R without building it.
        """
        sides, nodes = shape(size), len(self.grid)
        K = math.prod(sides)
        advice = "draw fewer profiles at a time, or call lengths(), which keeps none"
        limits.at_most("depths in a sample", K * nodes, limits.MAX_VALUES, advice)

        m = self.conditional_mean  # μ + Σ_uo Σ_oo⁻¹ (z_o − μ)
        R = self._law  # RRᵀ = Σ_uu − Σ_uo Σ_oo⁻¹ Σ_ou

        def profiles(size: int, rng: np.random.Generator) -> FloatArray:
            Y = R.normals(size, rng)  # independent N(0, 1), a column per profile
            return m + (R @ Y).T  # at an exact sounding, m is its depth and R has a row of zeros

        blocks = run_blocks(profiles, K, rng=rng, block_size=R.paths_per_block())
        return _gather(blocks, np.empty((K, nodes))).reshape(*sides, nodes)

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
        K, dtype = self._checked_run(size, dtype)
        m, R = self.conditional_mean, self._law  # as in `sample`: RRᵀ is the covariance
        # Segment i ends at node i, so segment 0 is empty.
        delta = np.diff(self.grid, prepend=self.grid[0]).astype(dtype)
        increments_of_m = np.diff(m, prepend=m[0]).astype(dtype)
        # Seven digits would lose gentle slopes beside their step. We then start from the
        # horizontal length, and add only each segment's excess, √(Δ² + D²) − Δ.
        gentle = dtype == np.float32 and R.increment_variance.sum() < 0.01 * (self.steps**2).sum()
        start = np.ptp(self.grid) if gentle else 0

        def measure(size: int, rng: np.random.Generator) -> FloatArray:
            Y = R.normals(size, rng, dtype)  # independent N(0, 1), a column per profile
            L = RunningSum(size, dtype, start=start)
            for i, D in R.increments(Y):  # those of RY, a few segments at a time
                D += increments_of_m[i]  # now D = Zᵢ − Zᵢ₋₁, for the profiles Z = m + RY
                if gentle:
                    L += excess(delta[i], D)
                else:  # √(Δ² + D²), written over D for speed
                    D *= D
                    D += delta[i] ** 2
                    L += np.sqrt(D, out=D)
            return L.total()

        block = R.paths_per_block(dtype)
        runs = run_blocks(measure, K, rng=rng, workers=workers, executor=executor, block_size=block)
        return _gather(runs, np.empty(K))

    def expected_length(self) -> float:
        """Return E[L | soundings] = Σ E[ψ(Dᵢ)], where ψ(D) = √(Δ² + D²), with no simulation.

        Each increment Dᵢ is one normal variable, so each term is an integral in one dimension.
        But when D is much wider than Δ, ψ is almost `|D|`, whose corner defeats a Gauss–Hermite
        rule. We integrate another function, which is smooth whatever the ratio. For any y ≥ 0,
        √y = 1/(2√π) ∫₀^∞ (1 − exp(−ty)) t^(−3/2) dt. Take y = ψ², then y = 1, and subtract. In the
        unit of length that makes E[ψ²] = 1, this gives

            E[ψ] = 1 − 1/(2√π) ∫₀^∞ (E[exp(−tψ²)] − exp(−t)) t^(−3/2) dt,

        and E[exp(−tψ²)] has a closed form. With t = exp(4·sinh(u)) the integrand dies out very fast
        on both sides, and the trapezoidal rule gives eleven digits.
        """
        delta, mean, variance = self.steps, self.increment_mean, self.increment_variance
        mean_square = delta**2 + mean**2 + variance  # E[ψ(Dᵢ)²], for Dᵢ ~ N(meanᵢ, varianceᵢ)
        flat, slope, spread = delta**2 / mean_square, mean**2 / mean_square, variance / mean_square

        integral, du = np.zeros_like(delta), 1 / 16
        for u in np.arange(-2.2, 2.75, du):  # one grid, for all the segments at once
            t = np.exp(4 * np.sinh(u))
            widening = 1 + 2 * t * spread
            transform = np.exp(-t * (flat + slope / widening)) / np.sqrt(widening)  # E[exp(−tψ²)]
            integral += (transform - np.exp(-t)) * (4 * np.cosh(u) * du / np.sqrt(t))

        mean_psi = np.sqrt(mean_square) * (1 - integral / (2 * np.sqrt(np.pi)))  # E[ψ(Dᵢ)]
        return float(mean_psi.sum())

    def length_of_mean(self) -> float:
        """Return the length of the conditional mean, which is less than the mean length."""
        return float(length(self.conditional_mean, self.steps))

    def variogram(self, h: ArrayLike) -> FloatArray:
        """Return γ(h), half the mean squared difference of two soundings `h` apart."""
        C = covariance(h, variance=self.variance, scale=self.scale, kernel=self.kernel)
        return self.noise**2 + self.variance - C

    def log_likelihood(self) -> float:
        """Return ℓ, the logarithm of the density of N(μ, σ²P) at the soundings z (chapter 10)."""
        z, mu, sigma2, P = self.depths, self.mean, self.variance, self._soundings()
        white = P.whiten(z - mu)  # L⁻¹(z − μ), where P = LLᵀ
        S = white @ white  # (z − μ)ᵀP⁻¹(z − μ)
        return float(-(len(z) * np.log(2 * np.pi * sigma2) + P.log_determinant + S / sigma2) / 2)

    def leave_one_out(self) -> LeaveOneOut:
        """Predict each sounding from all the others, with the parameters held fixed (chapter 10).

        The soundings z have the covariance σ²P, so the chapter's matrix B is P⁻¹/σ².
        """
        z, mu, sigma2, P = self.depths, self.mean, self.variance, self._soundings()
        diagonal = P.inverse_diagonal()  # σ²·Bᵢᵢ
        errors = P.solve(z - mu) / diagonal  # zᵢ − mᵢ = [B(z − μ)]ᵢ / Bᵢᵢ
        s = np.sqrt(sigma2 / diagonal)  # sᵢ² = 1/Bᵢᵢ
        return LeaveOneOut(predicted=z - errors, std=s, residuals=errors / s)

    def __repr__(self) -> str:
        return (
            f"Seabed({len(self.positions)} soundings over {self.grid[-1] - self.grid[0]:.7g} m, "
            f"mean={self.mean:z.4g}, variance={self.variance:.4g}, scale={self.scale:.4g}, "
            f"segments={self.segments}, kernel={self.kernel!r}, noise={self.noise:.3g})"
        )

    def _soundings(self) -> MarkovSoundings | DenseSoundings:
        return factorise(self.positions, self.scale, self.noise**2 / self.variance, self.kernel)

    def _checked_run(self, size: int, dtype: DTypeLike) -> tuple[int, np.dtype[Any]]:
        size = count("size", size, minimum=0)
        limits.at_most("lengths", size, limits.MAX_VALUES, "draw them in several calls")
        largest = max(self.step, np.ptp(self.conditional_mean), self.variance**0.5)
        return size, limits.precision(dtype, largest)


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
