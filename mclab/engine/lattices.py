"""The shortest vector of a lattice, which the spectral test asks for.

We shorten the basis (Lenstra, Lenstra and Lovász), then try every combination that could still be
shorter. All of it is done in exact fractions, since a modulus may have 64 bits: SymPy's `lll`
fails on some bases of that size.
"""

import math
from collections.abc import Sequence
from fractions import Fraction
from itertools import product

_Vector = list[int]


def shortest_vector(basis: list[_Vector]) -> _Vector:
    """Return a shortest non-zero vector of the lattice that `basis` spans."""
    basis = _reduced(basis)
    mu, squares = _gram_schmidt(basis)
    bound = min(_dot(vector, vector) for vector in basis)
    # Choose the coefficients from the last to the first. Each adds a square to the squared
    # length, so a choice that is already over the bound can be dropped.
    choices: list[tuple[_Vector, Fraction]] = [([], Fraction(0))]
    for j in reversed(range(len(basis))):
        reach = math.isqrt(bound // squares[j]) + 1
        longer = []
        for (later, length), step in product(choices, range(-reach, reach + 1)):
            centre = -sum(x * mu[i][j] for i, x in enumerate(later, j + 1))
            x = round(centre) + step
            if (total := length + (x - centre) ** 2 * squares[j]) <= bound:
                longer.append(([x, *later], total))
        choices = longer
    best, _ = min((choice for choice in choices if choice[1] > 0), key=lambda choice: choice[1])
    return [_dot(best, column) for column in zip(*basis, strict=True)]


def _dot(u: Sequence[int], v: Sequence[int]) -> int:
    return sum(x * y for x, y in zip(u, v, strict=True))


def _gram_schmidt(basis: list[_Vector]) -> tuple[list[list[Fraction]], list[Fraction]]:
    """Return the coefficients μ[i][j], j < i, and the squared lengths of the orthogonal basis."""
    mu: list[list[Fraction]] = []
    squares: list[Fraction] = []
    for i, vector in enumerate(basis):
        mu.append([])
        for j in range(i + 1):
            rest = Fraction(_dot(vector, basis[j]))
            rest -= sum(mu[i][k] * mu[j][k] * squares[k] for k in range(j))
            if j < i:
                mu[i].append(rest / squares[j])
            else:
                squares.append(rest)
    return mu, squares


def _reduced(basis: list[_Vector]) -> list[_Vector]:
    """Return a basis of the same lattice whose vectors are short and nearly orthogonal."""
    basis, i = list(basis), 1
    while i < len(basis):
        mu, squares = _gram_schmidt(basis[: i + 1])
        for j in reversed(range(i)):
            q = round(mu[i][j])
            basis[i] = [x - q * y for x, y in zip(basis[i], basis[j], strict=True)]
            mu[i][: j + 1] = [x - q * y for x, y in zip(mu[i], [*mu[j], Fraction(1)], strict=False)]
        if squares[i] >= (Fraction(3, 4) - mu[i][i - 1] ** 2) * squares[i - 1]:
            i += 1
        else:
            basis[i - 1], basis[i] = basis[i], basis[i - 1]
            i = max(i - 1, 1)
    return basis
