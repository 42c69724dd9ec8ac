"""What a length needs to stay right with seven digits, and its fast normals (chapter 10)."""

from typing import Any, Self, TypeAlias

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtri

from mclab.engine.types import FloatArray

Rows: TypeAlias = NDArray[np.floating[Any]]
"""Numbers in either precision, with a column per profile."""

CELLS, TAIL = 2**16, 32
# Cell k holds the u of [k − TAIL, k − TAIL + 1[ / CELLS, modulo 1: both tails come first.
QUANTILES = ndtri((np.arange(CELLS) - TAIL + 0.5) / CELLS % 1).astype(np.float32)


def fill_with_normals(out: Rows, rng: np.random.Generator) -> Rows:
    """Fill `out` with standard normals: NumPy's in double precision, and ours in single.

    Ours invert the distribution function (chapter 2) by a table, so that 64 random bits give four
    draws. That function is then right to 8e-6. Beyond ±3.3, where the table's cells grow wide, 32
    more bits place the draw inside its cell, which carries the tails out to ±7.8.
    """
    if out.dtype == np.float64:
        rng.standard_normal(out=out)
        return out
    flat, bits = out.reshape(-1), rng.bit_generator.random_raw
    cells = bits(out.size // 4 + 1).view(np.uint16)[: out.size]
    QUANTILES.take(cells, out=flat, mode="wrap")  # the default mode works on a copy
    (far,) = (cells < 2 * TAIL).nonzero()
    inside = (bits(len(far)).view(np.uint32)[::2] + 0.5) / 2**32
    flat[far] = ndtri((cells[far] + inside - TAIL) / CELLS % 1)
    return out


def excess(delta: Rows, D: Rows) -> Rows:
    """Return √(Δ² + D²) − Δ as D²/(√(Δ² + D²) + Δ), in which nothing cancels. It overwrites D."""
    squares = np.square(D, out=D)
    divisor = np.sqrt(delta**2 + squares)
    divisor += np.maximum(delta, 1e-30)  # no 0/0 where Δ = 0
    return np.divide(squares, divisor, out=D)


class RunningSum:
    """A sum for each profile, in double precision. `+=` adds one row of terms, or several."""

    def __init__(self, size: int, dtype: Any, *, start: float) -> None:
        self.settled = np.full(size, start, float)
        # Converting every row would be slow, so lone rows are first added in their own precision.
        self.recent, self.rows = np.zeros(size, dtype), 0

    def __iadd__(self, terms: Rows) -> Self:
        if len(terms) > 1:
            self.settled += terms.sum(axis=0, dtype=float)
            return self
        self.recent += terms[0]
        self.rows += 1
        if terms.dtype == np.float32 and self.rows % 64 == 0:  # before the sum swallows its terms
            self.settled += self.recent
            self.recent[:] = 0
        return self

    def total(self) -> FloatArray:
        """Return the sums so far."""
        return np.asarray(self.settled + self.recent)
