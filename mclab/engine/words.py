"""Exact arithmetic modulo m on 64-bit words, for `LCG`."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from mclab.engine.arguments import count, expected


def affine(a: int, c: int, k: NDArray[np.uint64], m: int) -> Any:
    """Return (a·k + c) mod m. Words wrap modulo 2⁶⁴, which is harmless only if m divides 2⁶⁴."""
    if 2**64 % m == 0:
        return (a * k + c) & (m - 1)
    if m > 2**32:
        return (a * k.astype(object) + c) % m
    k = a * k + c
    return k - k // m * m  # several times faster than NumPy's %


def exact(name: str, value: object, *, minimum: int = 0) -> int:
    """Return a Python integer, which cannot overflow as NumPy's do."""
    whole = count(name, value, minimum=minimum)
    if isinstance(value, float) and whole > 2**53:
        raise TypeError(f"{name} must be an int, got {value}: so large a float has lost digits")
    return whole


def residue(name: str, value: object, m: int, *, minimum: int = 0) -> int:
    """Return a Python integer below the modulus."""
    whole = exact(name, value, minimum=minimum)
    if whole >= m:
        raise ValueError(expected(name, f"be below the modulus m = {m}", value, whole % m or 1))
    return whole
