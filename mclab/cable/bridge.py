"""The exponential seabed given its soundings, in O(N) (chapter 10).

With the covariance σ²·exp(−|h|/a) the seabed is Markov: given the depth at one node, the next
node depends on nothing behind it, and ahead only on the next sounding. So the distance Xᵢ of a
profile from the conditional mean follows the recurrence

    Xᵢ = gainᵢ · Xᵢ₋₁ + spreadᵢ · εᵢ,    with independent standard normals εᵢ,

an Ornstein–Uhlenbeck bridge from each sounding to the next. This is X = Rε for the Cholesky factor
R of chapter 9, but no N × N matrix is ever built.
"""

from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
from scipy.linalg.lapack import dtbtrs

from mclab.cable.factor import Factor
from mclab.cable.single_precision import Rows, fill_with_normals
from mclab.engine.types import FloatArray

MANY = 1024
"""With fewer paths, a Python loop on the nodes would take the time: LAPACK runs the recurrence."""


class Bridge(Factor):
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
    ) -> None:
        target, blur = _look_ahead(positions, values, scale, noise**2 / variance)
        ahead = np.searchsorted(positions, grid)
        # In units of σ², a node is N(ρ·previous node, fresh), and the target N(g·node, doubt).
        # The first node has no previous one, as if that lay infinitely far behind.
        rho, fresh = decay(np.diff(grid, prepend=-np.inf), scale)
        g, doubt = decay(positions[ahead] - grid, scale)
        doubt += blur[ahead]
        total = g**2 * fresh + doubt
        self.gain = rho * doubt / total
        self.spread = np.sqrt(variance * fresh * doubt / total)

        self.mean = recur(self.gain, g * fresh / total * target[ahead])
        self.variance = recur(self.gain**2, self.spread**2)
        carried = (1 - self.gain[1:]) ** 2 * self.variance[:-1]
        self.increment_variance = carried + self.spread[1:] ** 2

    def paths_per_block(self, dtype: Any = float) -> int:
        # A block of paths takes a fraction of a second, so that a run can be interrupted.
        if dtype == np.float32:
            return int(np.clip(2**25 // len(self.mean), 2, 2**17))
        return int(np.clip(2**24 // len(self.mean), 1, 2**15))

    def normals(self, size: int, rng: np.random.Generator, dtype: Any = float) -> Iterator[Rows]:
        if size >= MANY:
            row = np.zeros((1, size), dtype)
            for spread in self.spread.tolist():  # an exact sounding needs no draw
                yield fill_with_normals(row, rng) if spread else row
        else:
            nodes, rows = len(self.spread), 2**18 // size
            for start in range(0, nodes, rows):
                yield fill_with_normals(np.empty((size, min(rows, nodes - start)), dtype), rng).T

    def walk(self, normals: Iterable[Rows]) -> Iterator[tuple[Rows, Rows]]:
        i = 0
        for change in normals:
            if i == 0:
                x, pull = np.zeros_like(change[:1]), np.empty_like(change[:1])
            if change.shape[1] >= MANY:
                change *= self.spread.item(i)
                change += np.multiply(x, self.gain.item(i) - 1, out=pull)
                x += change
                yield x, change
            else:
                nodes, previous = slice(i, i + len(change)), x[-1:]
                terms = change * self.spread[nodes, None]
                terms[:1] += self.gain[i] * previous
                x = recur(self.gain[nodes], terms)
                yield x, np.diff(x, axis=0, prepend=previous)
            i += len(change)


def decay(h: FloatArray, scale: float) -> tuple[FloatArray, FloatArray]:
    """Return the correlation ρ at distance `h`, and 1 − ρ² with all its digits when ρ is near 1."""
    return np.exp(-h / scale), -np.expm1(-2 * h / scale)


def recur(gain: FloatArray, terms: Rows) -> FloatArray:
    """Return x with x₀ = terms₀ and xᵢ = gainᵢ·xᵢ₋₁ + termsᵢ, by solving a bidiagonal system."""
    band = np.zeros((2, len(gain)), order="F")
    band[1, :-1] = -gain[1:]
    solution, _ = dtbtrs(band, terms, uplo="L", diag="U")
    return np.asarray(solution)


def _look_ahead(
    positions: FloatArray, values: FloatArray, scale: float, error: float
) -> tuple[FloatArray, FloatArray]:
    """Sum up each sounding and all later ones as one sounding: its value and its error's variance.

    An exact sounding hides those beyond it. A noisy one is averaged with what they say, from the
    end of the route backwards. Variances are in units of σ².
    """
    if error == 0:
        return values, np.zeros_like(values)
    target, blur = values.tolist(), [error] * len(values)
    rhos, freshes = (array.tolist() for array in decay(np.diff(positions), scale))
    for j in reversed(range(len(rhos))):
        rho, doubt = rhos[j], freshes[j] + blur[j + 1]
        total = doubt + rho**2 * error
        target[j] = (doubt * target[j] + rho * error * target[j + 1]) / total
        blur[j] = error * doubt / total
    return np.array(target), np.array(blur)
