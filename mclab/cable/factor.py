"""What the two ways of drawing a seabed share: a factor R, and the normals Y (chapter 9).

A profile is m + RY. The vectors Y and RY have a column per profile. They are handed over a few
rows at a time, in arrays that are used again, so that a long route fits the processor's cache.
"""

from collections.abc import Iterable, Iterator
from typing import Any, Protocol

import numpy as np

from mclab.cable.single_precision import Rows
from mclab.engine.types import FloatArray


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

    def increments(self, normals: Iterable[Rows]) -> Iterator[tuple[tuple[slice, None], Rows]]:
        """Yield an index i that picks some nodes, as a column, and (RY)ᵢ − (RY)ᵢ₋₁ at these."""
        start = 0
        for _, changes in self.walk(normals):
            if start == 0:
                changes[0] = 0  # the first node ends no segment
            yield np.s_[start : start + len(changes), None], changes
            start += len(changes)
