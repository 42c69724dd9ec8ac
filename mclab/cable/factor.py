"""What the two ways of drawing a seabed share: a factor R, and the normals Y (chapter 9).

A profile is m + RY. The vectors Y and RY have a column per profile. They are handed over a few
rows at a time, in arrays that are used again, so that a long route fits the processor's cache.
"""

from collections.abc import Iterable, Iterator
from typing import Any, Protocol, TypeAlias

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtri

from mclab.engine.types import FloatArray

Rows: TypeAlias = NDArray[np.floating[Any]]

CELLS, TAIL = 2**16, 32
# Cell k holds the u of [k − TAIL, k − TAIL + 1[ / CELLS, modulo 1: both tails come first.
QUANTILES = ndtri((np.arange(CELLS) - TAIL + 0.5) / CELLS % 1).astype(np.float32)


class Factor(Protocol):
    """A matrix R whose RRᵀ is the covariance of the depths at the nodes, given the soundings."""

    mean: FloatArray
    variance: FloatArray
    increment_variance: FloatArray

    def paths_per_block(self, dtype: Any = float) -> int:
        """More in float32: threads overlap only if each call to NumPy lasts long enough."""

    def normals(self, size: int, rng: np.random.Generator, dtype: Any = float) -> Iterator[Rows]:
        """Draw the independent standard normals Y of `size` profiles."""

    def walk(self, normals: Iterable[Rows]) -> Iterator[tuple[Rows, Rows]]:
        """Yield X = RY, and Xᵢ − Xᵢ₋₁ with X₋₁ = 0, which the caller may overwrite."""

    def __matmul__(self, normals: Iterable[Rows]) -> FloatArray:
        return np.concatenate([x.copy() for x, _ in self.walk(normals)])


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
