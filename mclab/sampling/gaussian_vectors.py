"""Gaussian vectors (chapter 5).

A Gaussian vector is X = m + R Y, where Y has independent standard normal components and
R Rᵀ is the covariance. Everything follows from this form:

- to sample, draw Y;
- B X + b is (B m + b) + (B R) Y;
- observing some components fixes Y along some directions, and leaves it free along the others.

`Gaussian` carries the factor R from one law to the next. A covariance computed as R Rᵀ is always
semi-definite, which one computed by subtraction may not be after rounding.

>>> x = Gaussian([1, 2, 3], [[2, 1, 3], [1, 4, -2], [3, -2, 8]])
>>> print(x.transform([[1, 1, 1], [0, 2, 1]]).cov.round(6))
[[18. 15.]
 [15. 16.]]
>>> print(x.condition([0], [3.0]).mean.round(6))
[3. 6.]
"""

from __future__ import annotations

from contextlib import suppress
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from mclab.engine.arguments import finite_array, float_array, shape
from mclab.engine.covariances import Span, entries, frozen, row_norms, scaled_root, split, variances
from mclab.engine.sources import UniformSource, uniform_source
from mclab.engine.types import FloatArray, Size
from mclab.sampling.normal import box_muller


def covariance_factor(cov: ArrayLike) -> FloatArray:
    """Return a square matrix R with R Rᵀ = cov, or say why `cov` is no covariance.

    R is the lower Cholesky factor if `cov` is safely definite. Otherwise K = V D Vᵀ gives V D^½.

    >>> covariance_factor([[4, 2], [2, 10]]).round(6).tolist()
    [[2.0, 0.0], [1.0, 3.0]]
    """

    def root(k: FloatArray) -> FloatArray:
        with suppress(np.linalg.LinAlgError):
            lower = np.asarray(np.linalg.cholesky(k), dtype=np.float64)
            # Rounding can let a singular matrix through, with a pivot near 1e-8 in place of 0.
            if lower.diagonal().min() > 1e-5:
                return lower
        d, v = np.linalg.eigh(k)
        # The last product keeps the law, and cancels the eigenvectors' arbitrary signs: one seed
        # then gives the same draws on every machine.
        return np.asarray((v * np.sqrt(variances(d))) @ v.T, dtype=np.float64)

    return scaled_root(root, cov)


class Gaussian:
    """The law N(mean, cov) of a vector with d components, for any semi-definite `cov`.

    `mean` is a vector, or one number for every component. The attributes `mean`, `cov` and
    `factor` (a matrix R with R Rᵀ = cov) are read-only arrays.
    """

    def __init__(self, mean: ArrayLike, cov: ArrayLike) -> None:
        matrix = np.atleast_2d(finite_array("cov", cov))
        self.factor = frozen(covariance_factor(matrix))  # Cholesky's L, or from the eigenvectors
        self.mean = frozen(entries("mean", mean, len(matrix), "row of cov"))
        self.cov = frozen((matrix + matrix.T) / 2)

    def sample(self, size: Size, *, rng: UniformSource = None) -> FloatArray:
        """Draw `size` vectors, one per row. From an `LCG`, the normals come by Box–Muller."""
        source, sides = uniform_source(rng), (*shape(size), self.factor.shape[1])
        if isinstance(source, np.random.Generator):
            y = source.standard_normal(sides)
        else:
            y = box_muller(sides, rng=source)
        return self.mean + y @ self.factor.T

    def transform(self, matrix: ArrayLike, shift: ArrayLike = 0) -> Gaussian:
        """Return the law of B X + b, which is N(B m + b, B K Bᵀ). A vector B counts as one row."""
        B = np.atleast_2d(finite_array("matrix", matrix))
        if B.ndim != 2 or B.shape[1] != len(self.mean):
            raise ValueError(
                f"matrix must have one column per component, {len(self.mean)}, got shape {B.shape}"
            )
        b = entries("shift", shift, len(B), "row of matrix")
        return _from_factor(B @ self.mean + b, B @ self.factor, abs(B) @ row_norms(self.factor))

    def condition(self, indices: ArrayLike, values: ArrayLike) -> Gaussian:
        """Return the law of the other components, in their order, given X[indices] = values.

        With o for observed and u for the others, its mean is m_u + K_uo K_oo⁻¹ (values − m_o) and
        its covariance is K_uu − K_uo K_oo⁻¹ K_ou. If K_oo is singular, the observed components
        obey a linear relation, and values that break it are refused.
        """
        o, u = split(indices, len(self.mean))
        x_o = entries("values", values, len(o), "index")
        if not len(o):
            return self
        # To invert K_oo would lose digits. So we observe, in place of X_o, combinations of it that
        # say as much, but have the mean 0 and the identity for K_oo. Their factor is R_o.
        observed = Span(self.mean[o], self.factor[o])
        surprise, possible = observed.solve(x_o)  # x_o − m_o, for these combinations
        if not possible:
            raise ValueError(
                f"values {x_o} are impossible for the components {o}: their covariance "
                "is singular, and these values break a linear relation that every draw obeys"
            )
        m_u, R_u, R_o = self.mean[u], self.factor[u], observed.directions
        A = R_u @ R_o.T  # K_uo K_oo⁻¹ for the combinations: K_uo = R_u R_oᵀ, and K_oo = I
        mean = m_u + A @ surprise
        factor = R_u - A @ R_o  # of the remainder X_u − A X_o, whose covariance is K_uu − A K_ou
        return _from_factor(mean, factor, row_norms(R_u))

    def logpdf(self, x: ArrayLike) -> FloatArray:
        """Return the logarithm of the density at each row of `x`.

        A singular law lives on a line, a plane, or the like. As in SciPy, its density is then
        taken along that set, and is 0 away from it.
        """
        points, d = float_array("x", x), len(self.mean)
        if d == 1 and points.ndim < 2:
            points = points[..., None]
        if points.shape[-1:] != (d,):
            raise ValueError(f"x must have one column per component, {d}, got shape {points.shape}")
        far = np.isinf(points)
        y, possible = self._span.solve(np.where(far, self.mean, points))
        value = -0.5 * (y**2 + np.log(2 * np.pi)).sum(axis=-1) - self._span.log_volume
        return np.where(possible & ~far.any(axis=-1), value, -np.inf)

    def __repr__(self) -> str:
        mean, cov = (np.array2string(a, separator=", ") for a in (self.mean, self.cov))
        return f"Gaussian(mean={mean}, cov={' '.join(cov.split())})"

    @cached_property
    def _span(self) -> Span:
        return Span(self.mean, self.factor)


def _from_factor(mean: FloatArray, factor: FloatArray, before: FloatArray) -> Gaussian:
    """Build the law of mean + factor Y. A row that cancelled from the size `before` becomes 0."""
    factor = factor * (row_norms(factor) > 1e-13 * before)[:, None]
    law = Gaussian.__new__(Gaussian)
    law.mean, law.factor, law.cov = frozen(mean), frozen(factor), frozen(factor @ factor.T)
    return law
