"""A user's statistic and data, for computing the one on many choices of the other.

The statistic gets data of the type that was given. The choices come in batches of a fixed number
of values, so memory does not grow with the number of resamples. A statistic with an `axis`
argument takes a whole batch at once.
"""

import inspect
import math
import re
import reprlib
from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mclab.engine.arguments import finite_array, unmasked
from mclab.engine.functions import accepts, returned
from mclab.engine.types import FloatArray

BATCH = 2**18
"""Observations in one batch: small enough to stay in the processor's cache."""
JACKKNIFE = 1000
"""The jackknife leaves out single observations up to this many, and sets of them beyond."""


class Resampler:
    """A statistic, its `value` on the data, and the `sizes` of their independent groups."""

    def __init__(self, data: Any, statistic: Callable[..., Any], paired: bool) -> None:
        parts = _parts(data, paired)
        self._statistic, self._axis = statistic, _takes_axis(statistic, len(parts))
        self.sizes = [len(part) for part in (parts[:1] if paired else parts)]
        self._floats = _floats(parts)
        # By group: what the jackknife left out, a set a row.
        self._sets: list[NDArray[np.int_]] = []
        # Lists have no arithmetic, and NumPy's and SciPy's own functions are best off with floats.
        library = (getattr(statistic, "__module__", "") or "").startswith(("numpy", "scipy"))
        forms = [parts]
        if lists := any(isinstance(part, list) for part in parts):
            forms.insert(0, [np.array(part) if isinstance(part, list) else part for part in parts])
        if self._floats:
            forms.insert(0 if lists or library else 1, self._floats)
        self._parts, self.value = self._first_that_works(forms)
        if self._floats and any(map(_may_wrap_round, self._parts)):
            with suppress(Exception):
                if not math.isclose(safe := self._value(self._floats), self.value, rel_tol=1e-3):
                    self._parts, self.value = self._floats, safe

    def _first_that_works(self, forms: list[list[Any]]) -> tuple[list[Any], float]:
        errors = []
        for parts in forms:
            try:
                return parts, self._value(parts)
            except Exception as error:
                errors.append(error)
        first, got = errors[0], forms[0][0]
        if type(first) not in (TypeError, ValueError, IndexError) or "statistic " in str(first):
            raise first
        raise type(first)(
            f"statistic fails on data of type {type(got).__name__} and shape {np.shape(got)} "
            f"({first}). It gets a whole sample, one observation a row, and returns one number, "
            "as np.median does, or lambda frame: frame['x'].mean()."
        ) from first

    def _value(self, parts: list[Any]) -> float:
        value = self._at(parts, [np.arange(size)[None] for size in self.sizes]).item()
        if not math.isfinite(value):
            raise ValueError(f"statistic must be finite on the data, got {value}")
        return value

    def statistic_on(self, choices: list[NDArray[np.int_]]) -> FloatArray:
        """Return the statistic of the observations that each row lists, in each group's array."""
        return self._at(self._parts, choices)

    def _at(self, parts: list[Any], choices: list[NDArray[np.int_]]) -> FloatArray:
        choices = choices * (len(parts) // len(choices))  # paired parts share one choice
        if self._axis and all(type(part) is np.ndarray and part.ndim == 1 for part in parts):
            found = [self._statistic(*map(_take, parts, choices), axis=-1)]
        else:
            needs_axis = self._axis and not accepts(self._statistic, *parts)
            axis = {"axis": 0} if needs_axis else {}
            rows = zip(*choices, strict=True)
            found = [self._statistic(*map(_take, parts, row), **axis) for row in rows]
        if not isinstance(found[0], float):
            found = [returned("statistic", result) for result in found]
        if np.size(found) != len(choices[0]):
            raise ValueError(
                f"statistic must return one number for a sample, got {reprlib.repr(found[0])}. "
                "Bootstrap one quantity at a time, as in lambda x, y: np.corrcoef(x, y)[0, 1]."
            )
        return np.array(found, dtype=np.float64).ravel()

    def batches(self, n: int) -> Iterator[range]:
        rows = max(1, BATCH // sum(self.sizes))
        return (range(first, min(first + rows, n)) for first in range(0, n, rows))

    def jackknife(self, rng: np.random.Generator) -> Iterator[FloatArray]:
        """Yield, group by group, the statistic with each observation left out in turn.

        That costs size² operations, so a large group is dealt at random into equal sets, which
        are left out in turn. A set's influence is the sum of its members'.
        """
        for group, size in enumerate(self.sizes):
            m, found = -(-size // JACKKNIFE), []
            order = np.arange(size) if m == 1 else rng.permutation(size)
            self._sets.append(order[: size - size % m].reshape(-1, m))
            for batch in self.batches(size // m):
                choices = [np.tile(np.arange(other), (len(batch), 1)) for other in self.sizes]
                choices[group] = np.array(
                    [np.delete(order, np.s_[k * m : k * m + m]) for k in batch]
                )
                found.append(self.statistic_on(choices))
            without = np.concatenate(found)
            yield without[np.isfinite(without)] if np.isfinite(without).any() else np.zeros(1)

    def follows_one_variable(self, influences: list[FloatArray]) -> bool:
        """Tell whether the influences are nearly those of the mean of one column of the data."""
        groups = [*zip(influences, self._sets, strict=True)] * (len(self._parts) // len(influences))
        for part, (d, sets) in zip(self._parts, groups, strict=True):
            if len(d) != len(sets):  # the statistic was undefined without some of them
                return True
            for column in _columns(part):
                x = column[sets].mean(axis=1)
                x = (x - x.mean()) / (np.ptp(x) or 1)
                if abs(d @ x) > 0.9 * math.sqrt(x @ x):
                    return True
        return False


def defined(replicates: FloatArray) -> tuple[FloatArray, str]:
    """Leave out resamples that have no statistic, such as the correlation of one repeated pair."""
    kept, n = replicates[np.isfinite(replicates)], len(replicates)
    problem = f"statistic is NaN or infinite on {n - len(kept):,} of the {n:,} resamples"
    if len(kept) < max(2, n / 2):
        raise ValueError(f"{problem}: it must accept repeated observations")
    return kept, f"The {problem}, which are left out. Try more data." if len(kept) < n else ""


def _parts(data: Any, paired: bool) -> list[Any]:
    """Return the arguments of the statistic."""
    sequence = isinstance(data, tuple | list) and any(np.ndim(part) for part in data)
    ragged = sequence and len({np.shape(part)[:1] for part in data}) > 1
    several = sequence and (isinstance(data, tuple) or ragged or not paired)
    parts = [_part(part, alone=not (several and paired)) for part in (data if several else [data])]
    if paired and len({len(part) for part in parts}) > 1:
        raise ValueError(
            f"paired data must have one length, got {[len(part) for part in parts]}. For "
            "independent groups, write bootstrap((a, b), statistic, paired=False)."
        )
    if not several and len(shape := np.shape(parts[0])) == 2 and shape[0] == 2 < shape[1]:
        raise ValueError(
            f"data has shape {shape}, which is only 2 observations, one per row. "
            "Give paired samples as a tuple (x, y), or as columns."
        )
    indexes = [part.index for part in parts if hasattr(part, "iloc")]
    if paired and not all(index.equals(indexes[0]) for index in indexes):
        # Pairs go by position, whereas pandas would match labels.
        return [part.reset_index(drop=True) if hasattr(part, "iloc") else part for part in parts]
    return parts


def _part(part: Any, *, alone: bool) -> Any:
    if isinstance(part, np.ma.MaskedArray) and part.ndim == 1 and alone:
        part = part[~np.ma.getmaskarray(part)]
    given = part = unmasked("data", part)
    if isinstance(part, tuple | range):
        part = list(part)
    elif isinstance(part, np.matrix) or not (isinstance(part, list) or hasattr(part, "shape")):
        part = np.asarray(part)
    if np.ndim(part) == 0 or len(part) < 2:
        raise ValueError(
            "data must hold at least 2 observations, in an array, a list or a DataFrame, as in "
            f"bootstrap([4.9, 5.1, 5.3], np.mean), got {reprlib.repr(given)}"
        )
    # A table may well have gaps in columns that the statistic does not read.
    if not hasattr(part, "columns") and np.asarray(part).dtype.kind == "f":
        finite_array("data", part)
    return part


def _floats(parts: list[Any]) -> list[FloatArray]:
    """Return the data as arrays of floats, or nothing if they are not all numbers."""
    try:
        return [finite_array("data", part) for part in parts]
    except (TypeError, ValueError):
        return []


def _columns(part: Any) -> Iterator[FloatArray]:
    table = part.select_dtypes(["number", "bool"]) if hasattr(part, "select_dtypes") else part
    with suppress(TypeError, ValueError):
        yield from np.asarray(table, dtype=np.float64).reshape(len(part), -1).T


def _may_wrap_round(part: Any) -> bool:
    """Tell whether some numbers are short or unsigned integers, among which 3 − 5 can be 254."""
    types = part.dtypes if hasattr(part, "columns") else [getattr(part, "dtype", "")]
    return any(re.fullmatch(r"uint\d+|int(8|16|32)", str(each).lower()) for each in types)


def _take(part: Any, rows: NDArray[np.int_]) -> Any:
    """Return a copy of some observations, of the same type."""
    if hasattr(part, "iloc"):
        taken = part.take(rows)
        if part.index.dtype.kind == "i" and part.index.name is None:  # mere row numbers
            taken.index = range(len(rows))
        return taken
    return [part[i] for i in rows] if isinstance(part, list) else part[rows]


def _takes_axis(statistic: Callable[..., Any], samples: int) -> bool:
    """Tell whether the statistic has an `axis`, once sure that it takes so many samples."""
    if not callable(statistic):
        raise TypeError(
            f"statistic must be a function, such as np.median, got {reprlib.repr(statistic)}"
        )
    try:
        axis = {"axis": -1} if "axis" in inspect.signature(statistic).parameters else {}
    except ValueError:  # some built-in functions, such as max, have no signature
        return False
    if not accepts(statistic, *range(samples), **axis):
        raise TypeError(
            f"statistic must take {samples} sample(s), as data holds. Give several samples as a "
            "tuple, as in bootstrap((x, y), lambda x, y: x.mean() / y.mean())."
        )
    return bool(axis)
