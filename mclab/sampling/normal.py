"""Standard normals from uniforms, two at a time (chapter 4).

A pair of independent standard normals looks the same from every direction. Its angle is uniform,
and half its squared radius is exponential with mean 1, independently. Both are easy to draw.

Box–Muller draws them by inversion. The polar method reads them off a uniform point in the unit
disc, and so needs no sine or cosine. Each uses *consecutive* uniforms as a pair, which is what
makes a poor generator visible in the result.
"""

from __future__ import annotations

import math

import numpy as np

from mclab.engine.arguments import shape
from mclab.engine.sources import UniformSource, open_uniforms, uniform_source, uniforms
from mclab.engine.trials import Trials, accept
from mclab.engine.types import FloatArray, Size


def box_muller(size: Size, *, rng: UniformSource = None) -> FloatArray:
    """Draw independent standard normals by the Box–Muller transform.

    With `size=(n, 2)`, each row is the image of one pair of uniforms.

    >>> heights = 170 + 8 * box_muller(100_000, rng=0)
    >>> print(f"{heights.mean():.0f} ± {heights.std():.0f}")
    170 ± 8
    """
    u, v = open_uniforms((_pairs(size), 2), rng).T
    radius, angle = np.sqrt(-2 * np.log(u)), 2 * np.pi * v
    return _arrange(np.column_stack([radius * np.cos(angle), radius * np.sin(angle)]), size)


def polar_method(size: Size, *, rng: UniformSource = None) -> FloatArray:
    """Draw independent standard normals by Marsaglia's polar method.

    A generator whose pairs hardly ever fall in the disc raises a ValueError.

    >>> print(f"{polar_method(100_000, rng=0).var():.1f}")
    1.0
    """
    source, pairs = uniform_source(rng), _pairs(size)

    def trials(n: int) -> Trials:
        w = 2 * uniforms((n, 2), source) - 1
        s = w[:, 0] ** 2 + w[:, 1] ** 2
        return w, (s > 0) & (s < 1)

    advice = f"A sound generator puts π/4 of its pairs in the disc: rng = {rng!r} is not one."
    w = accept(trials, pairs, 50_000 + 10 * pairs, advice).samples
    s = w[:, 0] ** 2 + w[:, 1] ** 2
    return _arrange(w * np.sqrt(-2 * np.log(s) / s)[:, None], size)


def _pairs(size: Size) -> int:
    return (math.prod(shape(size)) + 1) // 2


def _arrange(pairs: FloatArray, size: Size) -> FloatArray:
    """Lay the pairs end to end in the shape `size`. An odd size drops the last value."""
    sides = shape(size)
    return pairs.ravel()[: math.prod(sides)].reshape(sides)
