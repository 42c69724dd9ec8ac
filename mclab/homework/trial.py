"""How a check calls the student's answer.

Each call gets copies of its inputs and a freshly seeded source. The first call is repeated, to see
whether the function keeps something between calls or draws from another generator than its own.
"""

import copy
import inspect
import re
import warnings
from collections.abc import Callable, Mapping
from contextlib import redirect_stderr, redirect_stdout
from contextvars import ContextVar
from dataclasses import dataclass, field
from enum import Enum
from typing import Any, TypeVar

import numpy as np

from mclab.engine.types import FloatArray
from mclab.homework import guards
from mclab.homework.diagnosis import Comparison
from mclab.homework.values import array, describe, numbers_in, varied
from mclab.homework.verdict import Mistake, Refusal

T = TypeVar("T")

_WATCHED_CALLS = 6  # how many calls are searched for a use of mclab

running: ContextVar["Trial | None"] = ContextVar("running", default=None)
"""The trial whose check is under way."""


@dataclass(frozen=True)
class Exercise:
    """A check, with the signature that the student is asked to follow. See `exercise`."""

    signature: str
    judge: Callable[["Trial"], str]
    allow_mclab: bool = False
    forbid: Mapping[str, str] = field(default_factory=dict, hash=False)
    seconds: float | None = None
    slow: str = ""
    spare: str = ""

    @property
    def name(self) -> str:
        return self.signature.partition("(")[0]

    @property
    def parameters(self) -> list[str]:
        return re.findall(r"\w+", self.signature)[1:]


class Source(Enum):
    """Stands for the argument `rng` in a call."""

    UNIFORMS = "an object with only the methods `random` and `uniform`"
    GENERATOR = "a NumPy Generator"


class Spy:
    """A function to hand to the answer. It records what it is given during the latest call."""

    def __init__(self, function: Callable[[Any], Any]) -> None:
        self.function = function
        self.inputs: list[Any] = []

    def __call__(self, *given: Any, **named: Any) -> Any:
        (x,) = *given, *named.values()
        self.inputs.append(np.array(x))
        return self.function(x)

    @property
    def points(self) -> FloatArray:
        """Everything that it was given, end to end."""
        return np.concatenate([np.atleast_1d(x) for x in self.inputs] or [np.empty(0)])


class Trial:
    """One run of one check. `rng` is the check's own generator, for making up inputs."""

    uniforms = Source.UNIFORMS
    generator = Source.GENERATOR

    def __init__(
        self,
        exercise: Exercise,
        answer: Any,
        rng: np.random.Generator,
        watchdog: guards.Watchdog | None = None,
    ) -> None:
        self.exercise, self.answer, self.rng = exercise, answer, rng
        self.arguments: dict[str, Any] = {}
        """Those of the latest call, by name."""
        self.calls = 0
        self.uniforms_used = 0
        """How many uniforms the latest call took from `trial.uniforms`."""
        self.uniforms_in_all = 0
        self.in_answer = False
        """Whether the latest call has failed to return."""
        self.longest = 0.0
        """The seconds of computing of the slowest call that returned."""
        self.agreed: dict[str, int] = {}
        """For each quantity, the first call in which it agreed with its truth."""
        self.witness: Callable[[Comparison], None] | None = None
        self.watchdog = watchdog or guards.Watchdog(exercise.seconds)
        self.output = guards.FirstLines()
        self._start = copy.deepcopy(rng.bit_generator)
        self._audited: set[bool] = set()
        self._drew, self._seed = False, 0
        self._stayed_finite, self._must_stay_finite = True, False
        self._unmoved: list[tuple[Any, ...]] = []  # the random calls, if the first ignored its seed

    def run(self, witness: Callable[[Comparison], None] | None = None) -> str:
        """Run the check. With a `witness`, show it each comparison, and let none of them fail."""
        self.witness, token = witness, running.set(self)
        try:
            with (
                warnings.catch_warnings(action="ignore"),
                np.errstate(all="ignore"),
                redirect_stdout(self.output),
                redirect_stderr(self.output),
            ):
                return self.watchdog.watch(self._judge)
        finally:
            running.reset(token)

    def again(self, answer: Any, seed: int | None = None, patience: float = 0.3) -> "Trial":
        """Return a trial with no audit and less time, on the same cases or on those of a seed."""
        rng = np.random.default_rng(copy.deepcopy(self._start) if seed is None else seed)
        other = Trial(self.exercise, answer, rng, guards.Watchdog(patience + 4 * self.longest))
        other._audited, other.longest = {False, True}, self.longest
        # A repair is dropped where it leaves a domain: LAPACK, given NaN, prints past `sys.stdout`.
        other._must_stay_finite = answer is not self.answer and self._stayed_finite
        return other

    def vary(self, cases: T) -> T:
        """Move each float in `cases` by up to 15 %, keeping it on its side of 0 and of ±1."""
        return varied(cases, self.rng)  # type: ignore[no-any-return]

    def call(self, *arguments: Any, shape: tuple[int, ...], infinite: bool = False) -> FloatArray:
        """Call the answer, and return its result as finite floats of that shape (-1: any size)."""
        result = self.raw(*arguments)
        if self.uniforms_used == 1 and np.isscalar(result) and max(shape, default=0) > 1:
            raise Mistake(
                f"The result should be an array of shape {shape}, but it is a single number: you "
                "draw one uniform. For many, write `rng.random(size)` or `rng.uniform(size=size)`."
            )
        return array(result, shape, infinite=infinite)

    def number(self, *arguments: Any) -> float:
        """Call the answer, which must return one number."""
        return float(self.call(*arguments, shape=()))

    def repeat(self, times: int, *arguments: Any, shape: tuple[int, ...] = ()) -> FloatArray:
        """Call the answer with independent sources, and return one row per call."""
        return np.array([self.call(*arguments, shape=shape) for _ in range(times)])

    def raw(self, *arguments: Any) -> Any:
        """Call the answer, and return whatever it returns, unless that is None."""
        seed = int(self.rng.integers(2**63))
        is_random = any(isinstance(argument, Source) for argument in arguments)
        if is_random and self._unmoved:
            self._unmoved.append(arguments)
        if is_random in self._audited:
            return self._run(arguments, seed)
        self._audited.add(is_random)
        self._require_signature(arguments)
        return self._audit(arguments, seed, is_random)

    def refuses(self, *arguments: Any) -> bool:
        """Tell whether the answer raises `ValueError` on these arguments."""
        try:
            self._run(arguments, int(self.rng.integers(2**63)))
        except ValueError:
            return True
        return False

    def latest_uniforms(self) -> FloatArray:
        """Return what the latest call took from `trial.uniforms`, up to a million of them."""
        return np.asarray(guards.Uniforms(self._seed).random(min(self.uniforms_used, 10**6)))

    def made_by(self, values: FloatArray, formula: Callable[[FloatArray], Any]) -> bool:
        """Tell whether `values` are `formula` of u, or of 1 − u, for uniforms u of the latest call.

        This sees a method: which proposals a sampler kept, or which angles it took.
        """
        u = self.latest_uniforms()
        made, some = np.sort(np.append(formula(u), formula(1 - u))), values[:50]
        slack = 1e-10 * np.abs(some) + 1e-14
        found = made.searchsorted(some + slack) > made.searchsorted(some - slack)
        # Only the first million uniforms are searched, so a few values may be missed.
        return bool(found.sum() > 10 * min(1, 10**6 / max(self.uniforms_used, 1)))

    def latest_call(self) -> str | None:
        """Write the latest call as the student could type it, long arrays apart."""
        if not self.calls:
            return None
        shown = (
            name if isinstance(value, Source) or callable(value) else f"{name}={describe(value)}"
            for name, value in self.arguments.items()
        )
        return f"{self.exercise.name}({', '.join(shown)})"

    def _judge(self) -> str:
        verified = self.exercise.judge(self)
        self._require_use_of_draws()
        return verified

    def _run(self, arguments: tuple[Any, ...], seed: int) -> Any:
        self.arguments = dict(zip(self.exercise.parameters, arguments, strict=False))
        self.calls, self._seed = self.calls + 1, seed
        source: Any = None
        given = []
        for argument in arguments:
            if argument is Source.UNIFORMS:
                argument = source = guards.Uniforms(seed)
            elif argument is Source.GENERATOR:
                argument = source = guards.Generator(np.random.PCG64(seed))
            elif isinstance(argument, Spy):
                argument.inputs.clear()
            elif isinstance(argument, np.ndarray | list | tuple | dict | set):
                argument = copy.deepcopy(argument)
            given.append(argument)

        before = _position(source)
        result = self._guarded(given)
        self._drew = _position(source) != before
        self.uniforms_used = source._count if isinstance(source, guards.Uniforms) else 0
        self.uniforms_in_all += self.uniforms_used
        if result is ... or result is NotImplemented:
            raise NotImplementedError
        if result is None:
            raise Mistake(
                "Your function returns None. Every way through it must end with `return` and a "
                "value: printing a result does not hand it back."
            )
        return result

    def _guarded(self, given: list[Any]) -> Any:
        watched = not self.exercise.allow_mclab and self.calls <= _WATCHED_CALLS
        notebook = getattr(self.answer, "__globals__", {})
        handed = {Spy.__call__.__code__, *(getattr(item, "__code__", None) for item in given)}
        self.output.clear()
        self.watchdog.restart()
        self.in_answer = True
        with (
            guards.forbidding(self.exercise.forbid, notebook, handed) as ready_made,
            guards.calls_to_mclab(2000 if watched else 0) as called,
            np.errstate(call=self._left_domain, invalid="call", divide="call", over="call"),
        ):
            try:
                result = self.answer(*given)
            except Exception:
                if not called:
                    raise
        if called:
            raise Refusal(
                f"Your function hands the work to mclab's own `{called[0]}`. "
                "The exercise is to build it yourself."
            )
        for value, refusal in ready_made:
            if np.array_equal(numbers_in(value), numbers_in(result)):
                raise refusal
        self.in_answer = False
        self.longest = max(self.longest, self.watchdog.spent())
        return result

    def _left_domain(self, fault: str, flag: int) -> None:
        """Hear from NumPy that a step of the answer gave NaN or infinity."""
        self._stayed_finite = False
        if self._must_stay_finite:
            raise FloatingPointError(fault)

    def _require_use_of_draws(self) -> None:
        """Refuse an answer whose results stay the same, to the last bit, whatever it draws."""
        calls = self._unmoved[:1] + self._unmoved[1:][-1:]
        results = []
        for arguments in calls:
            results.append(first := numbers_in(self._run(arguments, 0)))
            others = (numbers_in(self._run(arguments, seed)) for seed in range(1, 30))
            if not all(np.array_equal(first, other) for other in others):
                return
        # A count, or a number that was given, may well come back every time.
        given = numbers_in([item for call in calls for item in call])
        if any(np.any((found % 1 != 0) & ~np.isin(found, given)) for found in results):
            raise Refusal(
                "Your function draws from `rng`, but its result does not depend on what it draws. "
                "The exercise is to get the result from the draws."
            )

    def _audit(self, arguments: tuple[Any, ...], seed: int, is_random: bool) -> Any:
        """Run with one seed, with another, and with the first again."""
        new_ones = any(argument is Source.UNIFORMS for argument in arguments)
        notebook = getattr(self.answer, "__globals__", {})
        with guards.other_generators(notebook, new_ones=new_ones) as elsewhere:
            first = numbers_in(self._run(arguments, seed))
        if is_random and elsewhere:
            raise Mistake(f"Your function draws from {elsewhere[0]}. {_USE_RNG}")
        if is_random and not self._drew:
            raise Mistake(
                "Your function never draws from the `rng` that it is given. Does it make a "
                f"generator of its own, or use the notebook's? {_USE_RNG}"
            )
        other = numbers_in(self._run(arguments, seed + 1)) if is_random else None
        result = self._run(arguments, seed)
        again = numbers_in(result)

        if len(again) > len(first):
            raise Mistake(
                f"The same call gave {len(first)} numbers, then {len(again)}: your function keeps "
                "results from one call to the next. A list made outside the function, or as a "
                "default argument, is not emptied between runs."
            )
        if not _same(first, again):
            raise Mistake(
                "The same call, with `rng` in the same state, gave two different results. Either "
                "some draws come from another generator than `rng`, or your function keeps "
                "something between calls, such as a list that is not emptied."
                if is_random
                else "The same call gave two different results. Your function keeps something "
                "between calls, such as a list that is not emptied, or it draws at random."
            )
        if other is not None and _same(first, other) and _is_varied(first):
            raise Mistake(
                "Your function gives the same result whatever the state of `rng`: it does not use "
                f"what it draws, or it seeds a generator of its own. {_USE_RNG}"
            )
        if other is not None and np.array_equal(first, other):
            self._unmoved.append(arguments)
        return result

    def _require_signature(self, arguments: tuple[Any, ...]) -> None:
        try:
            signature = inspect.signature(self.answer)
        except (TypeError, ValueError):  # some compiled functions do not tell
            return
        try:
            signature.bind(*arguments)
        except TypeError:
            raise Mistake(
                f"The check calls `{self.exercise.signature}`, but your function takes "
                f"`({', '.join(signature.parameters)})`. Keep the `def` line as it was given."
            ) from None


_USE_RNG = "Every draw must come from the argument `rng`, so that the caller controls the seed."


def _position(source: Any) -> object:
    """Return something that changes when a source is drawn from, or spawned from."""
    if isinstance(source, np.random.Generator):
        seeds: Any = source.bit_generator.seed_seq
        return source.bit_generator.state, seeds.n_children_spawned
    return None if source is None else source._count


def _same(first: FloatArray, second: FloatArray) -> bool:
    return len(first) == len(second) and np.allclose(first, second, 1e-9, 0, equal_nan=True)


def _is_varied(values: FloatArray) -> bool:
    """Tell whether two independent samples like this one could never be equal by chance."""
    counts = np.unique(values, return_counts=True)[1]
    return bool(len(values) - counts.max(initial=0) >= 50)
