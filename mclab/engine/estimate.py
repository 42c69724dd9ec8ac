"""An estimate and its error bar (chapter 6).

The mean of n independent values is close to normal, with standard error σ̂/√n. An `Estimate`
holds the two numbers, gives the interval at any level, and prints only the digits that its error
justifies. When the values suggest that the interval may not hold, it carries a warning.

>>> import numpy as np
>>> u = np.random.default_rng(0).random(10_000)
>>> estimate = Estimate.from_samples(np.exp(u))
>>> estimate
1.7174 ± 0.0049 (standard error), 95 % interval [1.7078, 1.7271], n = 10,000
>>> low, high = estimate.interval(0.99)
>>> low < np.e - 1 < high
True
"""

from __future__ import annotations

import math
from dataclasses import KW_ONLY, dataclass, replace
from typing import Protocol, Self, TypeVar

from numpy.typing import ArrayLike
from scipy import special

from mclab.engine.arguments import finite, fraction, observations
from mclab.engine.diagnostics import diagnose, no_variation, tail_index
from mclab.engine.reliability import warn
from mclab.engine.summary import Summary

__all__ = ["Estimate"]


@dataclass(frozen=True)
class Estimate:
    """A value, its standard error, the number of draws behind it, and any doubts about it.

    Adding, subtracting, multiplying or dividing by a number carries the error, the interval and
    the warnings along. `float(estimate)` is the value.

    >>> 1 - 2 * Estimate(0.25, 0.01, 100)
    0.500 ± 0.020 (standard error), 95 % interval [0.461, 0.539], n = 100
    """

    value: float
    std_error: float
    n: int
    warnings: tuple[str, ...] = ()
    _: KW_ONLY
    df: float = math.inf
    """The degrees of freedom of Student's quantile in the interval. Infinite: the normal's."""
    tail_index: float | None = None
    """The tail index of what was averaged, or None if it had too few distinct values to tell."""
    rounding: float = 0.0
    """A bound on the rounding error, which widens the interval of a method that is exact."""
    limits: tuple[float, float] = (-math.inf, math.inf)
    """What the interval is cut to: (0, 1) for a probability."""

    def __init_subclass__(cls) -> None:
        # Otherwise @dataclass would give each subclass a repr full of unjustified digits.
        if "__repr__" not in vars(cls):
            cls.__repr__ = cls.__repr__  # type: ignore[method-assign]

    @classmethod
    def from_samples(cls, values: ArrayLike) -> Self:
        """Estimate the mean of a law from independent draws of it."""
        y = Summary.of(observations("values", values))
        if y.n < 2:
            raise ValueError(f"values must hold at least 2 numbers for an error bar, got {y.mean}")
        return announce(judge(cls(y.mean, y.std / math.sqrt(y.n), y.n), y))

    @property
    def variance(self) -> float:
        """The variance per draw, n × std_error². It compares methods at equal n."""
        return self.n * self.std_error * self.std_error

    def half_width(self, level: float = 0.95) -> float:
        """Return the standard error times Student's quantile: 1.96 at 95 %, for a large n."""
        quantile = -special.stdtrit(self.df, (1 - fraction("level", level)) / 2)
        return float(quantile) * self.std_error + self.rounding

    def interval(self, level: float = 0.95) -> tuple[float, float]:
        """Return `(low, high)`, which holds the truth in about a share `level` of all runs."""
        half_width, (floor, ceiling) = self.half_width(level), self.limits
        low, high = self.value - half_width, self.value + half_width
        return min(max(low, floor), ceiling), max(min(high, ceiling), floor)

    def __float__(self) -> float:
        return float(self.value)

    __array_ufunc__ = None  # so that a NumPy number on the left leaves the arithmetic to us

    def __add__(self, number: float) -> Estimate:
        return self._mapped(1, _number(number))

    def __sub__(self, number: float) -> Estimate:
        return self._mapped(1, -_number(number))

    def __rsub__(self, number: float) -> Estimate:
        return self._mapped(-1, _number(number))

    def __mul__(self, number: float) -> Estimate:
        return self._mapped(_number(number), 0)

    def __truediv__(self, number: float) -> Estimate:
        return replace(self._mapped(1 / _number(number), 0), value=self.value / float(number))

    def __neg__(self) -> Estimate:
        return self._mapped(-1, 0)

    __radd__, __rmul__ = __add__, __mul__

    def _mapped(self, scale: float, shift: float) -> Estimate:
        value, error = scale * self.value + shift, abs(scale) * self.std_error
        low, high = sorted(scale * end + shift if scale else shift for end in self.limits)
        return Mapped(
            *(value, error, self.n, self.warnings),
            df=self.df,
            tail_index=self.tail_index,
            rounding=abs(scale) * self.rounding,
            limits=(low, high),
            source=self,
            scale=scale,
            shift=shift,
        )

    @property
    def _error_is_known(self) -> bool:
        return self.std_error > 0 or not self.warnings

    def __format__(self, spec: str) -> str:
        """`f"{estimate:.3f}"` gives the value and its standard error in that format."""
        error = self.std_error if self._error_is_known else None
        return formatted(self.value, error, spec) if spec else str(self)

    def __repr__(self) -> str:
        value, error, low, high = rounded(
            self.std_error, self.value, self.std_error, *self.interval()
        )
        if self.std_error > 0:
            parts = [f"{value} ± {error} (standard error)", f"95 % interval [{low}, {high}]"]
        else:
            parts = [f"{value} ± ? (error unknown)" if self.warnings else f"{value} ± 0"]
        line = ", ".join([*parts, f"n = {self.n:,}", *self._details()])
        # The words themselves were shown when the estimate was made.
        return f"{line} (doubtful: see .warnings)" if self.warnings else line

    def _details(self) -> list[str]:
        """Return what a subclass prints after n."""
        return []


@dataclass(frozen=True, kw_only=True)
class Mapped(Estimate):
    """`scale × source + shift`. Its interval is the image of the source's, of whatever kind."""

    source: Estimate
    scale: float
    shift: float

    def interval(self, level: float = 0.95) -> tuple[float, float]:
        low, high = sorted(self.scale * end + self.shift for end in self.source.interval(level))
        return low, high

    def half_width(self, level: float = 0.95) -> float:
        return abs(self.scale) * self.source.half_width(level)

    @property
    def _error_is_known(self) -> bool:
        return self.source._error_is_known


def _number(operand: object) -> float:
    if isinstance(operand, Estimate):
        raise TypeError(
            "two estimates cannot be combined: the error depends on whether they share draws. If "
            "they do not, that of a ± b is math.hypot(a.std_error, b.std_error). If they do, "
            "estimate the combination itself, as in expectation(lambda x: f(x) - g(x), law, n)."
        )
    return finite("what an estimate is combined with", operand)


E = TypeVar("E", bound=Estimate)


class Raw(Protocol):
    """What is known of the values of h, before a method acted on them: see `Summary`."""

    @property
    def limits(self) -> tuple[float, float]: ...
    @property
    def rounding(self) -> float: ...
    @property
    def is_varied(self) -> bool: ...


def judge(
    estimate: E,
    terms: Summary,
    unit: str = "values",
    *,
    first: str = "",
    last: str = "",
    raw: Raw | None = None,
    independent: bool = True,
) -> E:
    """Complete an estimate from the `terms` that it averages, and give it one doubt at most.

    A method's own doubts come `first` or `last`, around those on any mean of `independent` terms,
    whose words call them `unit`. Unless the estimate has its own, Student's law gets n − 1 degrees.
    """
    index = tail_index(terms)
    doubt = diagnose(terms, unit, index) if independent else ""
    if raw and terms.std <= (rounding := max(raw.rounding, estimate.rounding)):
        # The method left only rounding errors. If many distinct values cancel, it is no accident.
        # If a few do, as for an indicator, a rare exception may not have been drawn.
        estimate, index = replace(estimate, std_error=0.0, rounding=rounding), math.nan
        doubt = "" if raw.is_varied else no_variation(terms.n, unit)
    doubt = first or doubt or last
    return replace(
        estimate,
        warnings=(doubt,) if doubt else (),
        df=terms.n - 1 if estimate.df == math.inf else estimate.df,
        tail_index=None if math.isnan(index) else index,
        limits=(raw or terms).limits,
    )


def announce(estimate: E) -> E:
    """Issue the warnings of an estimate, and return it."""
    warn(*estimate.warnings)
    return estimate


def formatted(value: float, error: float | None, spec: str) -> str:
    """Write value ± error in a format such as ".3f". An error of None is unknown."""
    return f"{value:{spec}} ± {'?' if error is None else format(error, spec)}"


def rounded(error: float, *numbers: float) -> list[str]:
    """Write numbers down to the second significant digit of `error`, with one power of ten.

    >>> rounded(0.0234, 3.14159, 0.0234), rounded(2.1e-9, 2.8668e-7, 2.1e-9)
    (['3.142', '0.023'], ['2.867e-07', '0.021e-07'])
    """
    if not 0 < error < math.inf or not all(map(math.isfinite, numbers)):
        return [f"{number + 0.0:.12g}" for number in numbers]
    power = _exponent(max(error, abs(numbers[0])))
    last = max(_exponent(error) - 1, power - 15)
    if -4 <= power <= 8 and last <= 2:
        return [
            f"{number if last <= 0 else round(number, -last):z.{max(-last, 0)}f}"
            for number in numbers
        ]
    unit = 10.0 ** max(power, -307)
    return [f"{number / unit:z.{power - last}f}e{max(power, -307):+03d}" for number in numbers]


def _exponent(number: float) -> int:
    """Return the power of ten of a number, once it is rounded to two digits."""
    return int(f"{number:.1e}".partition("e")[2])
