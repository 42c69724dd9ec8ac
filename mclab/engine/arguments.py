"""Checks on arguments. Each returns the clean value, or raises an error that names it."""

import math
import numbers
import reprlib
from collections.abc import Collection
from typing import TypeVar

import numpy as np
from numpy.typing import ArrayLike

from mclab.engine.types import FloatArray, Size

T = TypeVar("T")


def expected(name: str, wanted: str, value: object, example: object) -> str:
    """Return the words of an error: what was wanted, what came, and an argument that works."""
    got = value if isinstance(value, numbers.Real) else reprlib.repr(value)
    return f"{name} must {wanted}, got {got}. For example: {name}={example}"


def count(name: str, value: object, *, minimum: int = 1, maximum: float = math.inf) -> int:
    """Return a whole number from `minimum` to `maximum`. A float such as 1e6 counts as whole."""
    example = max(minimum, 1000 if name in ("n", "size") else 1)
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise TypeError(expected(name, "be a whole number", value, example))
    if not isinstance(value, numbers.Integral) and not float(value).is_integer():
        raise ValueError(expected(name, "be a whole number", value, example))
    whole = int(value) if isinstance(value, numbers.Integral) else int(float(value))
    if whole < minimum:
        raise ValueError(expected(name, f"be at least {minimum}", value, example))
    if whole > maximum:
        raise ValueError(expected(name, f"be at most {maximum}", value, maximum))
    return whole


def shape(size: Size) -> tuple[int, ...]:
    """Return `size` as the shape of an array."""
    sides = size if isinstance(size, tuple | list) else (size,)
    return tuple(count("size", side, minimum=0) for side in sides)


def finite(name: str, value: object) -> float:
    """Return a number that is neither NaN nor infinite."""
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = unmasked(name, value).item()
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise TypeError(expected(name, "be a number", value, 0.5))
    if not math.isfinite(value):
        raise ValueError(expected(name, "be a finite number", value, 0.5))
    return float(value)


def positive(name: str, value: object) -> float:
    """Return a finite number above 0."""
    number = finite(name, value)
    if number <= 0:
        raise ValueError(expected(name, "be positive", value, -number or 1))
    return number


def non_negative(name: str, value: object) -> float:
    """Return a finite number that is 0 or more."""
    number = finite(name, value)
    if number < 0:
        raise ValueError(expected(name, "be 0 or more", value, -number))
    return number


def fraction(name: str, value: object) -> float:
    """Return a number strictly between 0 and 1, such as a confidence level."""
    number, wanted = finite(name, value), "lie strictly between 0 and 1"
    if 1 < number < 100:
        hint = f"for {number:g} %, write {number / 100:g}"
        raise ValueError(f"{name} must {wanted}, got {value} ({hint})")
    if not 0 < number < 1:
        raise ValueError(expected(name, wanted, value, 0.95 if name == "level" else 0.01))
    return number


def tolerances(n: object, atol: float | None, rtol: float | None) -> tuple[float, float]:
    """Return the tolerances of a run, 0 where left out. A run has either these or a length."""
    if n is not None and (atol is not None or rtol is not None):
        raise ValueError(f"give n or a tolerance, not both; to cap the draws, write budget={n}")
    atol, rtol = non_negative("atol", atol or 0), non_negative("rtol", rtol or 0)
    if n is None and atol == rtol == 0:
        raise ValueError("give n, or a positive atol or rtol, as in expectation(h, law, 10_000)")
    return atol, rtol


def choice(name: str, value: object, options: Collection[str]) -> str:
    """Return one of `options`."""
    if not isinstance(value, str) or value not in options:
        raise ValueError(f"{name} must be one of {', '.join(map(repr, options))}, got {value!r}")
    return value


def unmasked(name: str, values: T) -> T:
    """Return `values` as they are, unless some are masked: `np.asarray` would use those too."""
    rows = values if isinstance(values, list | tuple) else [values]
    if any(map(np.ma.is_masked, rows)):
        raise ValueError(
            f"{name} must have no masked entries. Leave them out, with x.compressed() or "
            "np.ma.compress_rows(x), or give them a value, with x.filled(0)."
        )
    return values


def float_array(name: str, values: ArrayLike) -> FloatArray:
    """Return real numbers as an array of floats, without a copy where none is needed."""
    unmasked(name, values)
    try:
        if values is not None and not np.iscomplexobj(values):
            return np.asarray(values, dtype=np.float64)
    except (TypeError, ValueError):
        pass
    raise TypeError(
        f"{name} must be an array of real numbers, such as [0, 1], got {reprlib.repr(values)}"
    )


def finite_array(name: str, values: ArrayLike, *, ndim: int | None = None) -> FloatArray:
    """Return a non-empty array of finite floats, with `ndim` axes if that is given."""
    array = float_array(name, values)
    if ndim is not None and array.ndim != ndim:
        raise ValueError(
            f"{name} must be a {ndim}-dimensional array, such as "
            f"{np.full([2] * ndim, 0.5).tolist()}, got shape {array.shape}"
        )
    if array.size == 0:
        raise ValueError(f"{name} must not be empty")
    good = np.isfinite(array)
    if not good.all():
        first = int(good.argmin())
        raise ValueError(
            f"{name} must be finite, got {array.flat[first]} at index {first}. "
            "To leave out what is missing from a sample x, write x[np.isfinite(x)]."
        )
    return array


def observations(name: str, values: ArrayLike) -> FloatArray:
    """Return a sample of finite numbers, from a list or one column, without its masked entries."""
    if isinstance(values, np.ma.MaskedArray) and values.shape[1:] in ((), (1,)):
        values = values.compressed()
    array = float_array(name, values)
    return finite_array(name, array[:, 0] if array.shape[1:] == (1,) else array, ndim=1)


def box(low: ArrayLike, high: ArrayLike, *, unbounded: str) -> tuple[FloatArray, FloatArray]:
    """Return a box's lower corner and the lengths of its sides. `unbounded` is advice for ±inf."""
    a, b = float_array("low", low), float_array("high", high)
    got = f"got {a} and {b}. The unit square is low=[0, 0], high=[1, 1]."
    if max(a.ndim, b.ndim) > 1 or 0 in (a.size, b.size) or (a.ndim == b.ndim and a.size != b.size):
        raise ValueError(f"low and high must be numbers, or lists of one length, {got}")
    if not (np.isfinite(a).all() and np.isfinite(b).all()):
        raise ValueError(
            f"low and high must be finite, got {a} and {b}. Over an unbounded set, {unbounded}."
        )
    if (a >= b).any():
        raise ValueError(f"low must be below high on every axis, {got}")
    return a, np.asarray(b - a)
