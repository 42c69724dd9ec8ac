"""The covariance P of the soundings, in units of σ², in the form that the likelihood needs.

With P = LLᵀ, the *whitened* soundings L⁻¹(z − μ)/σ are independent standard normals, which gives
their density. The *pivots* Lᵢᵢ² are the variances of each sounding given those before it. The
diagonal of P⁻¹ gives every leave-one-out prediction without refitting.

For the exponential kernel all this costs O(n). The differences zᵢ − ρᵢ·zᵢ₋₁ are independent when
the soundings are exact, and with noise each is correlated with its two neighbours only.
"""

import numpy as np
from scipy.linalg import solve_triangular
from scipy.linalg.lapack import dpttrf, dtrtri

from mclab.cable.bridge import decay, recur
from mclab.cable.dense import sounding_factor
from mclab.engine.types import FloatArray


class MarkovSoundings:
    """Soundings of an exponential seabed. `error` is the variance of their noise, over σ²."""

    def __init__(self, positions: FloatArray, scale: float, error: float) -> None:
        self.rho, fresh = decay(np.diff(positions, prepend=-np.inf), scale)
        # The differences have a tridiagonal covariance; factor it as M·diag(pivots)·Mᵀ.
        self.pivots, below, _ = dpttrf(fresh + error * (1 + self.rho**2), -error * self.rho[1:])
        self.gain = np.append(0.0, -below)
        self.log_determinant = float(np.log(self.pivots).sum())

    def whiten(self, values: FloatArray) -> FloatArray:
        """Return L⁻¹·values."""
        differences = values - self.rho * np.roll(values, 1)
        return np.asarray(recur(self.gain, differences) / np.sqrt(self.pivots))

    def solve(self, values: FloatArray) -> FloatArray:
        """Return P⁻¹·values."""
        back = _recur_backwards(self.gain, self.whiten(values) / np.sqrt(self.pivots))
        return np.asarray(back - np.roll(self.rho * back, -1))

    def inverse_diagonal(self) -> FloatArray:
        """Return the diagonal of P⁻¹."""
        back = _recur_backwards(self.gain**2, 1 / self.pivots)
        return np.asarray(1 / self.pivots + np.roll((self.rho - self.gain) ** 2 * back, -1))


class DenseSoundings:
    """Soundings of any seabed, by a Cholesky factor in O(n³)."""

    def __init__(self, positions: FloatArray, scale: float, error: float, kernel: str) -> None:
        self.lower = sounding_factor(positions, scale, error, kernel)
        self.pivots = self.lower.diagonal() ** 2
        self.log_determinant = float(2 * np.log(self.lower.diagonal()).sum())

    def whiten(self, values: FloatArray) -> FloatArray:
        """Return L⁻¹·values."""
        return np.asarray(solve_triangular(self.lower, values, lower=True, check_finite=False))

    def solve(self, values: FloatArray) -> FloatArray:
        """Return P⁻¹·values."""
        return np.asarray(solve_triangular(self.lower, self.whiten(values), lower=True, trans="T"))

    def inverse_diagonal(self) -> FloatArray:
        """Return the diagonal of P⁻¹."""
        inverse, _ = dtrtri(self.lower, lower=True)
        return np.asarray((inverse**2).sum(axis=0))


def factorise(
    positions: FloatArray, scale: float, error: float, kernel: str
) -> MarkovSoundings | DenseSoundings:
    """Factor the soundings' covariance, in the fastest way that the kernel allows."""
    if kernel == "exponential":
        return MarkovSoundings(positions, scale, error)
    return DenseSoundings(positions, scale, error, kernel)


def _recur_backwards(gain: FloatArray, terms: FloatArray) -> FloatArray:
    """Return x with xᵢ = gainᵢ₊₁·xᵢ₊₁ + termsᵢ."""
    return recur(np.roll(gain, -1)[::-1], terms[::-1])[::-1]
