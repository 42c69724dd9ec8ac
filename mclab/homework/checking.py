"""Run a check, and turn whatever goes wrong in the student's code into a sentence."""

from __future__ import annotations

import dis
import inspect
import linecache
import re
import traceback
import warnings
from dataclasses import replace
from typing import Any

import numpy as np

from mclab.engine.arguments import choice
from mclab.engine.sources import generator
from mclab.engine.types import Seed
from mclab.homework import causes, guards, registry
from mclab.homework.diagnosis import Mismatch
from mclab.homework.trial import Exercise, Trial
from mclab.homework.verdict import Mistake, Refusal, Unusable, Verdict

_latest: dict[str, bool] = {}  # whether each exercise passed when it was last checked

# Copies of homework 10 from version 0.1.0 lack this exercise, so it counts only once it is checked.
_ADDED = {"calibrated_quantile"}


def check(exercise: str | Exercise, answer: Any, *, rng: Seed = None) -> Verdict:
    """Test `answer` to the named exercise, and return a verdict with `.passed` and `.message`.

    A fault in the answer never raises: it fails the check, and the message explains it. Each of
    the statistical tests rejects a right answer about once in 10⁹ runs. The cases change from run
    to run, unless `rng` is a seed.
    """
    found = exercise if isinstance(exercise, Exercise) else registry.find(exercise)
    verdict = _judge(found, answer, generator(rng))
    _latest[found.name] = verdict.passed
    return verdict


def passed(*exercises: str) -> bool:
    """Tell whether these exercises passed their latest check. If not, say which are awaited."""
    waiting = [name for name in exercises if not _latest.get(registry.find(name).name)]
    if waiting:
        print(f"Run this cell again when these checks pass: {', '.join(waiting)}.")
    return not waiting


def progress(topic: str | None = None, *, exercises: list[str] | None = None) -> None:
    """Print what remains to do in the homework that is running, such as `"cable_project"`.

    An instructor's own homework lists its `exercises` in place of a topic. With neither, print the
    points and the unanswered questions of every homework of the course folder, as last saved.
    """
    if topic is None and exercises is None:
        from mclab.homework.saved import overview  # nbformat is slow to load

        print(overview())
        return
    names = exercises or []
    if topic is not None:
        choice("topic", topic, registry.topics())
        declared = registry.exercises_of(topic)
        names = [item.name for item in declared if item.name in _latest or item.name not in _ADDED]
    waiting = [name for name in names if not _latest.get(name)]
    print(f"{len(names) - len(waiting)} of {len(names)} checks pass.")
    if waiting:
        print(f"Still to do: {', '.join(waiting)}.")
    print("Your instructor marks the written questions: leave no YOUR ANSWER HERE.")


def _judge(exercise: Exercise, answer: Any, rng: np.random.Generator) -> Verdict:
    name = exercise.name
    if answer is None or answer is ... or _is_empty(answer):
        message = (
            f"`{exercise.signature}` is not written yet. Put your code in its body, and run it."
        )
        return Verdict(name, False, message, attempted=False)
    if not callable(answer):
        message = (
            f"The check needs the function itself, but it got a value of type "
            f'`{type(answer).__name__}`. Write `check("{name}", {name})`, without calling it, '
            f"and see that no other variable is named `{name}`."
        )
        return Verdict(name, False, message)

    trial = Trial(exercise, answer, rng)
    try:
        verified = trial.run()
    except NotImplementedError as error:
        frame = _students_frame(error, answer)
        if frame and frame.line and "NotImplementedError" not in frame.line:  # a library raised it
            return _failed(error, trial)
        function = frame.name if frame and frame.name.isidentifier() else name
        stub = "`raise NotImplementedError`" if frame else "`...`"
        message = (
            f"`{function}` is not written yet. Put your code in place of its {stub}, run its "
            "cell, then run this one again."
        )
        return Verdict(name, False, message, attempted=False)
    except guards.FAILURES as error:
        earlier = None if isinstance(error, Refusal) else _faulty_function(trial)
        if earlier is None:
            return _failed(error, trial)
        opening = f"Your function calls `{earlier.exercise}`, which fails its own check."
        return replace(
            earlier, exercise=name, message=f"{opening} Mend it first. {earlier.message}"
        )
    if trial.longest > guards.TIME_LIMIT / 5:
        verified += f" It is right, but slow. {exercise.slow or _WHOLE_ARRAYS}"
    return Verdict(name, True, verified)


def _failed(error: BaseException, trial: Trial) -> Verdict:
    """Put into words the error that ended a trial."""
    if isinstance(error, Mismatch):
        with warnings.catch_warnings(action="ignore"), np.errstate(all="ignore"):
            message = causes.explain(error, trial)
    elif isinstance(error, Unusable):
        message = f"{error} {causes.faulty_line(trial)}".rstrip()
    elif isinstance(error, Mistake):
        message = str(error)
    elif isinstance(error, guards.OutOfTime):
        message = _too_slow(error, trial)
    else:
        message = _explain(error, trial.answer, trial.in_answer)
    if call := trial.latest_call():
        message += f"\nThe call was `{call}`."
    plot = error.plot if isinstance(error, Mistake) else None
    return Verdict(trial.exercise.name, False, message, printed=trial.output.excerpt(), plot=plot)


def _faulty_function(trial: Trial) -> Verdict | None:
    """Return the verdict on an earlier answer that this one calls, if its results are wrong."""
    for name, function in causes.functions_called(trial.answer):
        try:
            earlier = registry.find(name)
            inspect.signature(function).bind(*earlier.parameters)
        except (TypeError, ValueError):
            continue
        # A helper of the student's may bear the name of an exercise of another chapter.
        is_near = name in _latest or earlier.judge.__module__ == trial.exercise.judge.__module__
        if is_near and name != trial.exercise.name and function is not trial.answer:
            if _is_empty(function):
                return _judge(earlier, function, trial.rng)
            other = Trial(earlier, function, trial.rng)
            try:
                other.run()
            except (NotImplementedError, Refusal):
                continue
            except guards.FAILURES as error:
                is_only_slow = isinstance(error, guards.OutOfTime) and other.agreed
                if not is_only_slow:
                    return _failed(error, other)
    return None


_WHOLE_ARRAYS = "Work on whole arrays, and do before a loop what does not change inside it."


def _too_slow(error: BaseException, trial: Trial) -> str:
    late = f"still running after {trial.watchdog.limit:g} seconds{_place(error, trial.answer)}"
    if not trial.agreed:
        return (
            f"Your function was {late}. Does a loop go on for ever, because its condition can "
            f"never change? Or it may only be slow. {trial.exercise.slow or _WHOLE_ARRAYS}"
        )
    advice = trial.exercise.slow or f"{_WHOLE_ARRAYS} Or can a loop go on for ever here?"
    return f"Your function is right so far, but too slow: it was {late}. {advice}"


def _is_empty(function: Any) -> bool:
    """Tell whether a function's body is only `pass` or `...`, with or without a docstring."""
    idle = {"NOP", "LOAD_CONST", "RETURN_VALUE", "RETURN_CONST"}
    return inspect.isfunction(function) and all(
        step.opname == "RESUME" or (step.opname in idle and step.argval in (None, ...))
        for step in dis.get_instructions(function)
    )


_ADVICE = {
    "is not defined": "Check the spelling, and run the cell that defines or imports that name.",
    "'NoneType'": (
        "Something there is None. `x.sort()` and `x.append(…)` change `x` and give None, and so "
        "does a function without `return`."
    ),
    "'ellipsis'": "A `...` still stands where your code should be.",
    "converted to Python scalars|converted to a scalar|truth value of": (
        "It was given a whole array: use NumPy's functions and `np.where` in place of `math` "
        "and `if`, and `np.minimum` and `np.maximum` in place of `min` and `max`."
    ),
    r"together with shapes (\((\d+),\d+\) \(\2,\)|\((\d+),\) \(\3,\d+\))": (
        "To give each row of a table its own number, make a column of them, with `[:, None]`."
    ),
    "broadcast|matmul|not aligned": "Print the `.shape` of each array in that line.",
    r"bitwise_xor|for \^": "In Python a power is written `**`, not `^`.",
    "only integers|indices must be|interpreted as an integer|sequence of integers": (
        "An index or a size must be an integer: use `//`, `int(...)` or `.astype(int)`."
    ),
    "out of bounds|out of range": "Print the index, and the length: the last index is length − 1.",
}


def _explain(error: BaseException, answer: Any, in_answer: bool) -> str:
    place = _place(error, answer)
    only_uniforms = (
        "Here `rng` offers only `rng.random` and `rng.uniform`: build your draws from uniforms."
    )
    if isinstance(error, guards.NotOffered):
        return f"Your function asks for `rng.{error}`{place}. {only_uniforms}"
    if "<source of uniforms>" in str(error):
        return f"Your function passes `rng` to NumPy's or SciPy's samplers{place}. {only_uniforms}"

    text = re.sub(r" \([^()]*[/\\][^()]*\.py\)", "", str(error))  # an ImportError names a file
    text = " ".join(text.split())[:300].rstrip(".")
    summary = type(error).__name__ + (f": {text}" if text else "")
    if not in_answer and not place:
        return (
            f"The check could not use your result ({summary}). "
            "Compare what you return with what the question asks for."
        )
    advice = [words for signs, words in _ADVICE.items() if re.search(signs, text)]
    return " ".join([f"Your function stopped{place} with {summary}.", *advice[:1]])


def _place(error: BaseException, answer: Any) -> str:
    frame = _students_frame(error, answer)
    if frame is None:
        return ""
    return f" at line {frame.lineno}" + (f" (`{frame.line}`)" if frame.line else "")


def _students_frame(error: BaseException, answer: Any) -> traceback.FrameSummary | None:
    """Return the innermost line that the student wrote, and not a library."""
    found = None
    for frame, number in traceback.walk_tb(error.__traceback__):
        names, code = frame.f_globals, frame.f_code
        if names is getattr(answer, "__globals__", None) or names.get("__name__") == "__main__":
            line = linecache.getline(code.co_filename, number or 0)
            found = traceback.FrameSummary(code.co_filename, number, code.co_name, line=line)
    return found
