"""The arguments of Markov chains: lengths, starts, proposals, conditionals, and draws."""

import reprlib
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from mclab.engine import doubts
from mclab.engine.arguments import count, finite_array
from mclab.engine.functions import accepts, called, checked, returned
from mclab.engine.laws import as_law, is_law
from mclab.engine.reliability import warn
from mclab.engine.types import FloatArray, Function

Move: TypeAlias = Callable[[FloatArray, np.random.Generator], ArrayLike]
"""A user's function `(x, rng)` that draws something for each chain, given its present point."""

FEWEST_DRAWS = 4
"""Each half of a chain needs two draws to have a variance."""


def lengths(n: int, burn_in: int | None) -> tuple[int, int]:
    n = count("n", n)
    return n, n // 10 if burn_in is None else count("burn_in", burn_in, minimum=0)


def starts(
    start: ArrayLike, chains: int, log_density: Function | None = None, *, whole: bool = False
) -> NDArray[Any]:
    """Return a new array with one start per chain, of shape `(chains,)` or `(chains, d)`.

    With `whole`, integers and booleans keep their kind.
    """
    x, chains = (
        as_points("start", start) if whole else finite_array("start", start),
        count("chains", chains),
    )
    if x.ndim == 0:
        return np.full(chains, x)
    if x.ndim == 1:
        if log_density is not None and len(x) == chains and _takes_numbers(log_density, x):
            return x.copy()
        return np.tile(x, (chains, 1))
    if x.ndim > 2 or len(x) != chains:
        raise ValueError(
            f"start must be a number, a point, or one row for each of chains={chains}, as in "
            f"start=np.zeros(({chains}, 2)), got shape {x.shape}"
        )
    return x.copy()


def as_points(name: str, values: ArrayLike) -> NDArray[Any]:
    """Return finite numbers as floats, unless they are integers or booleans."""
    floats, kind = finite_array(name, values), np.asarray(values).dtype.kind
    return np.asarray(values, bool if kind == "b" else np.int64) if kind in "iub" else floats


def _takes_numbers(log_density: Function, x: FloatArray) -> bool:
    try:
        return np.shape(log_density(x.copy())) == x.shape
    except (IndexError, TypeError, ValueError):
        return False  # it asked for a second axis; any other fault comes back at the first step


class Walk:
    """The checked arguments of `metropolis`, with the points and levels at which chains start."""

    def __init__(
        self,
        log_density: Function,
        start: ArrayLike,
        chains: int,
        step: ArrayLike | None,
        propose: Move | None,
        log_proposal: Callable[[Any, Any], ArrayLike] | None,
    ) -> None:
        if (step is None) == (propose is None) or (log_proposal and not propose):
            raise TypeError(
                "give either step, for a normal random walk, as in step=1.0, or propose, as in "
                "propose=lambda x, rng: x + rng.choice([-1, 1], x.shape). log_proposal goes with "
                "propose, if that is not symmetric."
            )
        for name, f, arguments in (
            ("propose", propose, "x, rng"),
            ("log_proposal", log_proposal, "y, x"),
        ):
            if f is not None and not (callable(f) and accepts(f, 0, 0)):
                raise TypeError(
                    f"{name} must be a function of two arguments: lambda {arguments}: …"
                )
        if is_law(log_density) and not np.isscalar(log_density):
            log_density = as_law(log_density, "log_density").log_density
        self._log_f = checked(log_density, "log_density", returns="log")
        self._propose: Any = propose
        self._log_g: Any = log_proposal
        self.start = x = starts(start, chains, log_density, whole=step is None)
        if step is not None:
            self._scale = _scale(step, x)
        elif x.dtype.kind != "f" and self._proposes_fractions():
            self.start = x.astype(np.float64)  # start=0 does not ask for integers
        self.level = self._starting_level()

    def _proposes_fractions(self) -> bool:
        x, rng = self.start.astype(np.float64), np.random.default_rng(0)
        with suppress(Exception):  # it may well need integers, to index a table
            return any((self.propose(x, rng) % 1).any() for _ in range(20))
        return False

    def _starting_level(self) -> FloatArray:
        x = self.start
        try:
            level = self.log_f(x)
        except ValueError as error:
            if x.ndim == 2 and "one value per point" in str(error):
                raise ValueError(
                    f"{error} Here start was read as points of dimension {x.shape[1]}. For a "
                    f"target on the line, give one number, or one for each of chains={len(x)}."
                ) from None
            raise
        if level.min() == -np.inf:
            outside = x[level.argmin()]
            raise ValueError(f"start must lie in the support, but log_density is -inf at {outside}")
        return level

    def log_f(self, x: FloatArray) -> FloatArray:
        level = self._log_f(x)
        if level.max() == np.inf:
            raise ValueError(
                f"log_density returned +inf at x = {x[level.argmax()]}: a chain would stay there"
            )
        return level

    def step_times(self, z: FloatArray) -> FloatArray:
        return z @ self._scale.T if self._scale.ndim == 2 else self._scale * z

    def propose(self, x: NDArray[Any], rng: np.random.Generator) -> NDArray[Any]:
        y = finite_array("what propose returns", called(self._propose, "propose", x.copy(), rng))
        if y.shape != x.shape and not (len(x) == 1 and y.size == x.size):
            raise ValueError(
                f"propose must return one candidate per chain, shape {x.shape}, got shape "
                f"{y.shape}. Give each draw a size, as in x + rng.normal(size=x.shape)."
            )
        if (y != y.astype(x.dtype)).any():
            raise TypeError(
                f"start is of type {x.dtype}, but propose returned {y.tolist()}. Give start as "
                "floats, as in start=0.0."
            )
        return y.astype(x.dtype).reshape(x.shape)

    def log_g(self, y: Any, x: Any, needed: Any, *, made: bool = False) -> FloatArray:
        """Return ln g(y given x) where it is `needed`: outside the support it may not exist.

        A move that was `made` cannot be impossible.
        """
        with np.errstate(all="ignore"):
            result = called(self._log_g, "log_proposal", y.copy(), x.copy())
        logs = returned("log_proposal", result)
        if logs.size != len(x):
            raise ValueError(
                f"log_proposal must return one value per chain, shape ({len(x)},), got shape "
                f"{logs.shape}. Points are rows: add up the coordinates with np.sum(…, axis=1)."
            )
        logs = np.where(needed, logs.ravel(), 0.0)
        good = np.isfinite(logs) if made else logs < np.inf
        if not good[i := good.argmin()]:
            raise ValueError(
                f"log_proposal returned {logs[i]} for a move from x = {x[i]} to y = {y[i]}. It "
                "must describe propose, and take the candidate first: lambda y, x: …"
            )
        return logs

    def doubt(self, draws: FloatArray) -> str:
        """Look for chains that stand still, and for a density given in place of its logarithm."""
        if self.start.dtype.kind == "f" and self.level.min() > 0:
            with suppress(Exception), np.errstate(all="ignore"):
                far = self._log_f(1e6 * (1 + abs(self.start)))
                if far.min() >= 0 and far.max() < 1e-9 * self.level.max():
                    return doubts.not_a_logarithm("log_density")
        return doubts.of_stillness(draws)


def _scale(step: ArrayLike, x: FloatArray) -> FloatArray:
    """Return the standard deviations of a step, or a factor L of its covariance LLᵀ."""
    scale = finite_array("step", step)
    if scale.shape == 2 * x.shape[1:] != ():
        sizes = np.sqrt(abs(np.outer(scale.diagonal(), scale.diagonal())))
        with suppress(np.linalg.LinAlgError):
            if (abs(scale - scale.T) <= 1e-8 * sizes).all():
                return np.asarray(np.linalg.cholesky(scale), dtype=np.float64)
    elif scale.min() > 0 and scale.shape in {(), x.shape[1:]}:
        return scale
    raise ValueError(
        "step must be a positive number, or one per coordinate, or a covariance matrix that is "
        f"symmetric and positive definite, such as step=1.0, got {reprlib.repr(step)} for points "
        f"of shape {x.shape[1:]}"
    )


class Conditional:
    """One of Gibbs's conditionals. Its draws have shape `(chains, k)`."""

    def __init__(self, function: Move, index: int, *, last: bool) -> None:
        self._function, self._name, self._last = function, f"conditionals[{index}]", last

    def draw(self, x: FloatArray, done: int, rng: np.random.Generator) -> FloatArray:
        """Draw the coordinates that follow the first `done`."""
        drawn = called(self._function, self._name, x.copy(), rng)
        block = finite_array(f"what {self._name} returns", drawn)
        if block.ndim not in {1, 2} or len(block) != len(x):
            raise ValueError(
                f"{self._name} must return one draw per chain, shape ({len(x)},) or "
                f"({len(x)}, k), got shape {block.shape}. Points are rows: write x[:, 0] for a "
                "coordinate, and size=len(x) for a draw that does not depend on x."
            )
        block, d = block.reshape(len(x), -1), x.shape[1]
        if (done := done + block.shape[1]) > d or (self._last and done < d):
            share = "more than" if done > d else f"{done} of"
            raise ValueError(f"conditionals draw {share} the {d} coordinates of start")
        return block


def as_conditionals(functions: Sequence[Move]) -> list[Conditional]:
    if not isinstance(functions, Sequence) or not functions or not all(map(callable, functions)):
        raise TypeError(
            "conditionals must be a list of functions (x, rng), such as "
            f"[lambda x, rng: rng.normal(x[:, 1] / 2), …], got {reprlib.repr(functions)}"
        )
    return [Conditional(f, i, last=i == len(functions) - 1) for i, f in enumerate(functions)]


def as_chains(draws: ArrayLike, fewest: int = FEWEST_DRAWS) -> FloatArray:
    """Return numbers of shape `(chains, n)`, with enough of them in each chain for an error bar."""
    chains = np.atleast_2d(finite_array("draws", draws))
    if chains.ndim != 2:
        raise ValueError(
            f"draws must have shape (chains, n), got {chains.shape}: "
            "take one coordinate at a time, as in draws[:, :, 0]"
        )
    if chains.shape[1] < fewest:
        raise ValueError(
            f"draws must have one row per chain, of at least {fewest} draws, "
            f"got shape {chains.shape}. If each row is a step, transpose them: draws.T"
        )
    return chains


def is_stuck(chains: FloatArray) -> bool:
    """Tell whether some chain never moves. Warn of that, or of rows that are no chains."""
    layout, still = doubts.of_layout(chains), doubts.of_stillness(chains)
    warn(*filter(None, [layout or still]))
    return bool(still)


def values_of(h: Function | None, draws: FloatArray) -> FloatArray:
    """Return h at every draw, or the draws themselves, with shape `(chains, n)`."""
    chains, n, *point = draws.shape
    if h is None and point not in ([], [1]):
        raise TypeError(f"h is needed for points of dimension {point[0]}, as in lambda x: x[:, 0]")
    values = points = draws.reshape(chains * n, *point)
    if h is not None:
        try:
            values = checked(h, "h")(points.astype(np.float64, copy=False))
        except (IndexError, TypeError, ValueError):
            if points.dtype.kind == "f":
                raise
            values = checked(h, "h")(points)  # it may need integers, to index a table
    return as_chains(values.reshape(chains, n))
