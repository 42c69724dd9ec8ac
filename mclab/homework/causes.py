"""Look for the cause of a failure in the answer itself, by running its check again.

These runs only choose the words of the hint. The mark was settled by the first.
"""

import dis
import inspect
import itertools
import linecache
import math
import time
import warnings
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from types import CodeType
from typing import Any

import numpy as np

from mclab.homework import diagnosis, edits, guards
from mclab.homework.diagnosis import Comparison, Mismatch, Suspects
from mclab.homework.trial import Source, Trial

_SEARCH_SECONDS = 1.5

_WHAT_TO_PRINT = (
    "To find the cause, print each intermediate value inside your function, and run this check "
    "again: it shows what the call below printed."
)


def explain(mismatch: Mismatch, trial: Trial) -> str:
    """Return the hint for a failed comparison: its cause if one is sure, then the evidence."""
    failed = mismatch.comparison
    suspects = diagnosis.known_mistakes(failed)
    named = _on_every_case(suspects, failed, trial)[0]
    for seed in range(3):  # two mistakes may agree on these cases by chance
        if len(named) > 1:
            named = _on_every_case(suspects, failed, trial, seed)[0]
    if len(named) == 1:
        return f"{named[0]} {mismatch.evidence}"
    found = _ignored_argument(trial) or _pattern(failed, trial) or _misread_argument(trial)
    if not found:
        width = _on_every_case(diagnosis.misplaced(failed), failed, trial)[0]
        found = " ".join([*width, faulty_line(trial)]).strip()
    if found:
        return " ".join(filter(None, [found, mismatch.hint, mismatch.evidence]))
    words = [mismatch.hint, mismatch.evidence]
    if not mismatch.hint and trial.agreed.get(failed.what, trial.calls) < trial.calls:
        words.append("This test passed on an earlier call: see what is different in this one.")
    return " ".join(filter(None, [*words, _WHAT_TO_PRINT]))


def _on_every_case(
    suspects: Suspects, failed: Comparison, trial: Trial, seed: int | None = None
) -> tuple[list[str], int]:
    """Return the suspects that fit every case, and how many different truths they were tried on."""
    truths: set[float] = set()

    def witness(case: Comparison) -> None:
        if case.what != failed.what:
            return
        for words in [words for words, fits in suspects.items() if not fits(case)]:
            del suspects[words]
        if not suspects:
            raise guards.OutOfTime  # nothing is left to learn
        if isinstance(case.truth, np.ndarray):
            truths.update(case.truth.flat[:50])

    if suspects:
        # If the answer or the check breaks down on a later case, the earlier ones decide.
        with suppress(*guards.FAILURES):
            trial.again(trial.answer, seed).run(witness)
    return list(suspects), len(truths)


def _pattern(failed: Comparison, trial: Trial) -> str:
    suspects = diagnosis.patterns(failed)
    truths = _on_every_case(suspects, failed, trial)[1]
    # A noisy result may fit a relation by chance, so fresh cases must confirm it.
    found = _on_every_case(suspects, failed, trial, seed=0)[0]
    # Any one number is some multiple of any other.
    return found[0] if found and (truths > 1 or failed.follows) else ""


def _ignored_argument(trial: Trial) -> str:
    """Name the arguments that the answer never reads."""
    if not inspect.isfunction(trial.answer):
        return ""
    code = trial.answer.__code__
    read = {*code.co_cellvars, *_loaded(code, "LOAD_FAST")}
    names = zip(code.co_varnames[: code.co_argcount], trial.arguments, strict=False)
    spare = trial.exercise.spare.split()
    unread = [f"`{own}`" for own, name in names if own not in read and name not in spare]
    if not unread:
        return ""
    return (
        f"Your function never uses its argument {' or '.join(unread)}. Is a fixed number, or a "
        "variable of the notebook, in its place?"
    )


_ROOT_OR_SQUARE = "A square or a square root is missing or too many where you use `{0}`."
_FACTOR = "A factor 2 is missing or too many where you use `{0}`."
_OFF_BY_ONE = "You are off by one where you use `{0}`."
_REPAIRS: list[tuple[str, Callable[[Any], Any], str]] = [
    ("1 / {0}", lambda p: 1 / p, "You multiply by `{0}` where you should divide, or the reverse."),
    ("{0} ** 0.5", lambda p: p**0.5, _ROOT_OR_SQUARE),
    ("{0} ** 2", lambda p: p**2, _ROOT_OR_SQUARE),
    ("-{0}", lambda p: -p, "A sign is wrong where you use `{0}`."),
    ("1 - {0}", lambda p: 1 - p, "You take `{0}` for its complement."),
    ("2 * {0}", lambda p: 2 * p, _FACTOR),
    ("{0} / 2", lambda p: p / 2, _FACTOR),
]
_BY_ONE: list[tuple[str, Callable[[Any], Any], str]] = [
    ("{0} + 1", lambda p: p + 1, _OFF_BY_ONE),
    ("{0} - 1", lambda p: p - 1, _OFF_BY_ONE),
]


def _misread_argument(trial: Trial) -> str:
    """Name the one change to its arguments, if there is just one, that makes the answer pass."""
    deadline, found = time.process_time() + _SEARCH_SECONDS, []
    for words, answer in _with_other_arguments(trial):
        if time.process_time() > deadline:
            break
        if _passes(trial.again(answer)):
            found.append(words)
    return found[0] if len(found) == 1 else ""


def _with_other_arguments(trial: Trial) -> Iterator[tuple[str, Callable[..., Any]]]:
    """Yield the answer behind each change to its arguments, after the hint if it then passes."""

    def repaired(k: int, repair: Callable[[Any], Any], *given: Any) -> Any:
        old, new = given[k], repair(given[k])
        if isinstance(new, complex) or not math.isfinite(new):
            raise ValueError
        # A number may set the size of an array, and no time limit stops one from being filled.
        if old and new and not 1e-3 < abs(new / old) < 1e3:
            raise ValueError
        return trial.answer(*given[:k], new, *given[k + 1 :])

    def swapped(i: int, j: int, *given: Any) -> Any:
        return trial.answer(*(given[{i: j, j: i}.get(k, k)] for k in range(len(given))))

    items = list(enumerate(trial.arguments.items()))
    is_random = any(isinstance(value, Source) for value in trial.arguments.values())
    for k, (name, value) in items:
        repairs = _REPAIRS if isinstance(value, float) else []
        # One more in a large count only redraws a sample, which may then pass by chance.
        if isinstance(value, int | float) and (abs(value) < 30 or not is_random):
            repairs = repairs + _BY_ONE
        for formula, repair, fault in repairs:
            proof = f" With `{formula}` in its place, your function passes every test."
            yield (fault + proof).format(name), partial(repaired, k, repair)
    for (i, (first, x)), (j, (second, y)) in itertools.combinations(items, 2):
        if type(x) is type(y) and isinstance(x, float | np.ndarray) and np.shape(x) == np.shape(y):
            words = f"You have `{first}` and `{second}` the wrong way round: once they are swapped"
            yield f"{words}, your function passes every test.", partial(swapped, i, j)


def faulty_line(trial: Trial) -> str:
    """Name the line in which one small change makes the answer pass, and the kind of change."""
    if not inspect.isfunction(trial.answer) or trial.longest > _SEARCH_SECONDS / 5:
        return ""
    faults, lines = {}, {}
    # Code that cannot be compiled again, as when its file has changed, costs only the hint.
    with suppress(Exception), warnings.catch_warnings(action="ignore"):
        for variant in _mending_variants(trial):
            text = linecache.getline(variant.code.co_filename, variant.line).strip()
            faults[variant.fault] = lines[f"line {variant.line} (`{text}`)"] = True
    if not faults or min(len(faults), len(lines)) > 2:
        return ""
    place = f" in {' or in '.join(lines)}" if len(lines) < 3 else ""
    fault = f": see whether {', or '.join(faults)}" if len(faults) < 3 else ""
    return (
        f"One small change{place} makes your function pass every test{fault}. The change may "
        "only make up for another slip, so compare each step with the question too."
    )


def _mending_variants(trial: Trial) -> Iterator[edits.Variant]:
    """Yield those of the likelier kind if there are any, as far as the time allows."""
    functions = [*(function for _, function in functions_called(trial.answer)), trial.answer]
    deadline, found = time.process_time() + _SEARCH_SECONDS, False
    for variants in (edits.miswritten, edits.left_out):
        for function in reversed(functions):
            for variant in variants(function):
                if time.process_time() > deadline:
                    return
                if _mends(edits.rebuilt(functions, function, variant), trial):
                    found = True
                    yield variant
        if found:
            return


def _mends(variant: Any, trial: Trial) -> bool:
    """Tell whether a variant passes where the answer fails, and not by the luck of one sample."""
    again = partial(trial.again, patience=0.08)
    always = all(_passes(again(variant, seed)) for seed in (None, 0, 1))
    return always and not _passes(again(trial.answer, 0))


def _passes(trial: Trial) -> bool:
    with suppress(*guards.FAILURES):
        trial.run()
        return True
    return False


def functions_called(answer: Any, seen: set[str] | None = None) -> Iterator[tuple[str, Any]]:
    """Yield the functions of its own notebook that an answer names, the deepest first."""
    seen = set() if seen is None else seen
    if not inspect.isfunction(answer):
        return
    for name in _loaded(answer.__code__, "LOAD_GLOBAL"):
        function = answer.__globals__.get(name)
        if name not in seen and getattr(function, "__globals__", None) is answer.__globals__:
            seen.add(name)
            yield from functions_called(function, seen)
            yield name, function


def _loaded(code: CodeType, operation: str) -> Iterator[str]:
    """Yield the names that a function, or one inside it, loads with this kind of instruction."""
    for instruction in dis.get_instructions(code):
        if operation in instruction.opname:
            names = instruction.argval
            yield from names if isinstance(names, tuple) else [names]
        elif isinstance(instruction.argval, CodeType):
            yield from _loaded(instruction.argval, operation)
