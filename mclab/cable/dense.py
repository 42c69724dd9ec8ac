"""Any Gaussian seabed given its soundings, by the matrices of chapter 5, in O(N³).

With o the soundings and u the nodes, the mean is m = μ + Σ_uo Σ_oo⁻¹ (z_o − μ) and the covariance
is Σ_uu − Σ_uo Σ_oo⁻¹ Σ_ou = RRᵀ. A profile is m + RY, with Y standard normal.

The linear algebra library adds up a product in an order that depends on its number of threads,
and a Dask worker has fewer than a notebook. So R is rounded to 30 bits and Y to 16 after the point.
Every partial sum then fits a float exactly, and the order cannot matter. Covariances move by about
1e-9 of the variances.
"""

from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
from scipy.linalg import solve_triangular
from scipy.linalg.lapack import dpotrf, dpstrf

from mclab.cable.factor import Factor
from mclab.cable.kernels import covariance
from mclab.cable.single_precision import Rows, fill_with_normals
from mclab.engine.types import FloatArray


class RedundantSoundingsError(ValueError):
    """Under the model, some soundings fix another one to within rounding."""


class Dense(Factor):
    """The law of the depths at `grid`, less their prior mean, given `values` at `positions`."""

    def __init__(
        self,
        grid: FloatArray,
        positions: FloatArray,
        values: FloatArray,
        *,
        variance: float,
        scale: float,
        noise: float,
        kernel: str,
    ) -> None:
        # In units of σ², with Σ_oo = LLᵀ and W = L⁻¹Σ_ou, we have Σ_uo Σ_oo⁻¹ = WᵀL⁻¹.
        L = sounding_factor(positions, scale, noise**2 / variance, kernel)
        W = solve_triangular(L, _matrix(positions, grid, scale, kernel), lower=True)
        self.mean: FloatArray = W.T @ solve_triangular(L, values, lower=True)
        Sigma = _matrix(grid, grid, scale, kernel)
        Sigma -= W.T @ W
        self.factor = variance**0.5 * _semidefinite_factor(Sigma)
        if noise == 0:
            self.factor[np.searchsorted(grid, positions)] = 0
        self.variance: FloatArray = (self.factor**2).sum(axis=1)
        self.increment_variance: FloatArray = (np.diff(self.factor, axis=0) ** 2).sum(axis=1)
        _, exponents = np.frexp(np.sqrt(self.variance))
        _round(self.factor, 2.0 ** (exponents[:, None] - 30))

    def paths_per_block(self, dtype: Any = float) -> int:
        return 2**20 // len(self.mean) * (2 if dtype == np.float32 else 1)

    def normals(self, size: int, rng: np.random.Generator, dtype: Any = float) -> Iterator[Rows]:
        yield fill_with_normals(np.empty((self.factor.shape[1], size), dtype), rng)

    def walk(self, normals: Iterable[Rows]) -> Iterator[tuple[Rows, Rows]]:
        for y in normals:
            _round(y, 2.0**-16)
            x = self.factor @ y  # in double precision, where the sums are exact
            yield x, np.diff(x, axis=0, prepend=0).astype(y.dtype, copy=False)


def sounding_factor(positions: FloatArray, scale: float, error: float, kernel: str) -> FloatArray:
    """Return the lower Cholesky factor of the soundings' covariance, in units of σ²."""
    matrix = _matrix(positions, positions, scale, kernel)
    matrix[np.diag_indices_from(matrix)] += error
    lower, failed = dpotrf(matrix.T, lower=True, overwrite_a=True)
    # A squared pivot is a sounding's variance given the earlier ones. Below 1e-12, rounding has
    # taken all but a few of its digits.
    if failed or lower.diagonal().min() < 1e-6:
        where = positions[failed - 1 if failed else lower.diagonal().argmin()]
        raise RedundantSoundingsError(
            f"the soundings near position {where:g} are too close together for kernel {kernel!r} "
            f"with scale {scale:g}: set or raise noise, shorten scale, or use kernel 'exponential'"
        )
    return np.asarray(lower)


def _round(values: Rows, unit: FloatArray | float) -> None:
    """Round in place to multiples of a power of two."""
    values /= unit
    np.rint(values, out=values)
    values *= unit


def _matrix(rows: FloatArray, columns: FloatArray, scale: float, kernel: str) -> FloatArray:
    """Return a matrix of correlations, filled in strips to keep the temporary arrays small."""
    matrix = np.empty((len(rows), len(columns)))
    for i in range(0, len(rows), 64):
        h = rows[i : i + 64, None] - columns
        matrix[i : i + 64] = covariance(h, variance=1, scale=scale, kernel=kernel)
    return matrix


def _semidefinite_factor(matrix: FloatArray) -> FloatArray:
    """Return R with RRᵀ = matrix. On a fine grid a smooth seabed's matrix is singular to rounding.

    Cholesky's method with pivoting stops when only rounding is left, and adds no false roughness.
    """
    # On a regular grid many pivots tie, and rounding would pick among them. Unequal weights settle
    # the ties, so that one seed gives the same profiles on every processor.
    weights = 1 - np.arange(len(matrix)) * 2**0.5 % 1 / 4
    matrix *= weights
    matrix *= weights[:, None]
    lower, pivots, rank, _ = dpstrf(matrix.T, lower=True, tol=1e-14, overwrite_a=True)
    return np.asarray(np.tril(lower[:, :rank])[np.argsort(pivots)] / weights[:, None])
