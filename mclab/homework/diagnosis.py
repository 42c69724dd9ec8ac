"""Find what explains a result that differs from the truth.

A false hint is worse than none. So an explanation is given only if it holds for the result that
failed, and for the same quantity in every other case of the check, those that passed included.
"""

import inspect
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import partial
from types import FunctionType
from typing import Any, NamedTuple

import numpy as np

from mclab.homework.verdict import Mistake, Plot


class Either(NamedTuple):
    """The results of several forms of one mistake."""

    forms: tuple[Any, ...]


@dataclass(frozen=True)
class Comparison:
    """One result of the answer, set beside its truth."""

    what: str
    got: Any
    truth: Any
    wrong: Mapping[str, Any]
    fits: Callable[[Any], bool]
    """Tells whether the result agrees with a value that stands in place of the truth."""
    follows: Callable[[Any], bool] | None = None
    """For draws: tells whether other draws follow the true law."""
    arguments: Mapping[str, Any] = field(default_factory=dict)

    def forms_shown(self, hint: str) -> set[int]:
        """Return the numbers of the forms of a known mistake that give this result."""
        value = self.wrong[hint]
        if isinstance(value, FunctionType | partial) and not inspect.signature(value).parameters:
            value = value()
        forms = value.forms if isinstance(value, Either) else [value]
        return {number for number, form in enumerate(forms) if self.fits(form)}


Suspects = dict[str, Callable[[Comparison], bool]]
"""Explanations, each with the test that it must pass on every case."""


class Mismatch(Mistake):
    """A comparison that failed. `check` looks for its cause on the other cases."""

    def __init__(
        self, comparison: Comparison, evidence: str, hint: str, plot: Plot | None = None
    ) -> None:
        super().__init__(evidence, plot)
        self.comparison, self.evidence, self.hint = comparison, evidence, hint

    def __str__(self) -> str:
        """Say what this case shows by itself."""
        named = list(known_mistakes(self.comparison))
        return f"{named[0] if len(named) == 1 else self.hint} {self.evidence}".lstrip()


def known_mistakes(failed: Comparison) -> Suspects:
    """Return the mistakes, among those that the check lists, that give this result."""

    def still_fits(hint: str, forms: set[int], case: Comparison) -> bool:
        if hint in case.wrong:
            forms.intersection_update(case.forms_shown(hint))
        return bool(forms)

    shown = {hint: failed.forms_shown(hint) for hint in failed.wrong}
    return {hint: partial(still_fits, hint, forms) for hint, forms in shown.items() if forms}


def patterns(failed: Comparison) -> Suspects:
    """Return the simple relations that hold between this result and the truth, simplest first."""
    if failed.follows is not None:
        claim, right, constant = "behave like", "the right ones", {}
    elif np.asarray(failed.got).dtype.kind == np.asarray(failed.truth).dtype.kind == "f":
        claim, right, constant = "is", "the right value", _by_a_constant(failed)
    else:
        return {}

    def still_holds(words: str, case: Comparison) -> bool:
        relations = _relations(case) | constant
        return words in relations and _holds(relations[words], case)

    return {
        f"On every call, {failed.what} {claim} {words.format(right)}": partial(still_holds, words)
        for words, relation in (_relations(failed) | constant).items()
        if _holds(relation, failed) and _is_telling(relation, failed)
    }


class _Relation(NamedTuple):
    """A map from the truth to the result. Draws are tested through its inverse, if it has one."""

    apply: Callable[[Any], Any]
    undo: Callable[[Any], Any] | None = None


def _holds(relation: _Relation, case: Comparison) -> bool:
    try:
        if case.follows is not None:
            return relation.undo is not None and case.follows(relation.undo(case.got))
        return case.fits(relation.apply(case.truth))
    except (ArithmeticError, LookupError, TypeError, ValueError):  # it has no sense in this case
        return False


def _is_telling(relation: _Relation, failed: Comparison) -> bool:
    """Tell whether the relation accounts for the gap, and does not just fit a wide tolerance."""
    if failed.follows is not None:
        return True
    value = relation.apply(failed.truth)
    left, gap = (np.abs(failed.got - other).max() for other in (value, failed.truth))
    return bool(left <= 0.05 * min(gap, np.abs(value).max()))


def _times(factor: Any, power: float = 1) -> _Relation:
    return _Relation(
        lambda t: t * np.float64(factor) ** power, lambda x: x / np.float64(factor) ** power
    )


def _plus(term: Any) -> _Relation:
    return _Relation(lambda t: t + term, lambda x: x - term)


def _relations(case: Comparison) -> dict[str, _Relation]:
    """Return the relations to try on a case. In their words, `{}` stands for the truth."""

    def joined(first: Any, rest: Any) -> Any:
        return np.concatenate([first, rest]) if len(case.truth) > 2 else case.truth

    return {
        "{} with the sign changed: look for a minus, or a difference taken the wrong way round.": (
            _times(-1)
        ),
        "{} plus 1: you are off by one. Look at where a count or a range starts.": _plus(1),
        "{} minus 1: you are off by one. Look at where a count or a range ends.": _plus(-1),
        "1 minus {}: you take the complement.": _Relation(lambda t: 1 - t, lambda x: 1 - x),
        "1 divided by {}: a ratio is upside down.": _Relation(lambda t: 1 / t, lambda x: 1 / x),
        "the square of {}: a square root is missing.": _Relation(np.square, np.sqrt),
        "the square root of {}: a root is too many, or a square is missing.": (
            _Relation(np.sqrt, np.square)
        ),
        "the logarithm of {}.": _Relation(np.log, np.exp),
        "the exponential of {}.": _Relation(np.exp, np.log),
        "twice {}: look for a factor 2.": _times(2),
        "half {}: look for a factor 2.": _times(0.5),
        "{} without its sign: an absolute value is too many.": _Relation(np.abs),
        "{} transposed: rows and columns are swapped.": _Relation(np.transpose),
        "{} in reverse order.": _Relation(lambda t: t[::-1]),
        "{} sorted: keep the order that you were given.": _Relation(np.sort),
        "right but for its first entry: look at how you start.": (
            _Relation(lambda t: joined(case.got[:1], t[1:]))
        ),
        "right but for its last entry: look at where your range ends.": (
            _Relation(lambda t: joined(t[:-1], case.got[-1:]))
        ),
        "{} moved one place to the right: an index is off by one.": (
            _Relation(lambda t: joined(case.got[:1], t[:-1]))
        ),
        "{} moved one place to the left: an index is off by one.": (
            _Relation(lambda t: joined(t[1:], case.got[-1:]))
        ),
        **_by_arguments(case),
    }


def _by_arguments(case: Comparison) -> dict[str, _Relation]:
    """Return the relations in which a number of the call, or a length, is missing or too many."""
    numbers, relations = {}, {}
    for name, value in case.arguments.items():
        if isinstance(value, int | float | np.number):
            numbers[name] = value
            relations[f"{{}} plus `{name}`."] = _plus(value)
            relations[f"{{}} minus `{name}`."] = _plus(-value)
        elif isinstance(value, np.ndarray | list) and np.iterable(value) and case.follows is None:
            numbers[f"len({name})"] = len(value)
    for name, number in numbers.items():
        for power, words in [(1, ""), (0.5, "the square root of "), (2, "the square of ")]:
            relations[f"{{}} multiplied by {words}`{name}`."] = _times(number, power)
            relations[f"{{}} divided by {words}`{name}`."] = _times(number, -power)
    return relations


def _by_a_constant(failed: Comparison) -> dict[str, _Relation]:
    """Return the factor and the term that account for this result, where it is furthest off."""
    k = np.abs(failed.got - failed.truth).argmax()
    got, truth = failed.got.flat[k], failed.truth.flat[k]
    factor, term = got / truth, got - truth
    relations = {}
    if f"{factor:.4g}" not in ("0", "-0", "1"):
        relations[f"{factor:.4g} times {{}}: look for a constant factor."] = _times(factor)
    relations[f"off by {term:+.4g}: look for a constant term."] = _plus(term)
    return relations


def misplaced(failed: Comparison) -> Suspects:
    """Suspect draws of having the right shape, and only a wrong width or place."""
    if failed.follows is None or not (
        hasattr(failed.truth, "ppf") and hasattr(failed.truth, "pdf")
    ):
        return {}

    def fit(case: Comparison) -> tuple[float, float, bool]:
        low, middle, high = np.quantile(case.got, [0.1, 0.5, 0.9])
        true_low, true_middle, true_high = case.truth.ppf([0.1, 0.5, 0.9])
        factor = (high - low) / (true_high - true_low)
        mended = true_middle + (case.got - middle) / factor
        # The fitted line is not exact, so it may carry a few draws over the edge of the support.
        mended = mended[(case.truth.cdf(mended) % 1) > 0]
        fits = len(mended) > 0.97 * len(case.got) and case.follows and case.follows(mended)
        return factor, middle - true_middle, bool(fits)

    factor, shift, fits = fit(failed)
    fault = (
        f"it is shifted by about {shift:.2g}: look at what sets its place."
        if abs(np.log(factor)) < 0.05
        else f"about {factor:.2g} times the right width: look at what sets its scale."
    )
    words = f"The law of {failed.what} has the right shape, but here {fault}"
    return {words: lambda case: fit(case)[2]} if fits else {}
