"""How an exercise is declared, and found by its name."""

import difflib
import pkgutil
import re
from collections.abc import Callable, Iterator, Mapping
from functools import cache
from importlib import import_module
from types import ModuleType

import mclab.homework.exercises as exercises
import mclab.homework.turns as turns
from mclab.homework import guards
from mclab.homework.trial import Exercise, Trial

_own: dict[str, Exercise] = {}  # declared in an instructor's notebook: they go before the course's

# Each line is one routine under several names. To forbid one is to forbid them all.
_GUISES = [
    "numpy.quantile numpy.percentile numpy.nanquantile numpy.nanpercentile",
    "scipy.stats.kstest scipy.stats.ks_1samp scipy.stats.ks_2samp scipy.stats.goodness_of_fit "
    "scipy.stats.mstats.kstest scipy.stats.mstats.ks_1samp scipy.stats.mstats.ks_2samp",
    "scipy.stats.chisquare scipy.stats.power_divergence scipy.stats.mstats.chisquare",
    "rng.multivariate_normal RandomState.multivariate_normal numpy.random.multivariate_normal",
    "scipy.stats.multivariate_normal scipy.stats.matrix_normal scipy.stats.multivariate_t",
    "scipy.special.gammainc scipy.special.gammaincc scipy.special.pdtr scipy.special.pdtrc "
    "scipy.special.chdtr scipy.special.chdtrc scipy.special.gdtr scipy.special.gdtrc",
]


def exercise(
    signature: str,
    *,
    allow_mclab: bool = False,
    forbid: Mapping[str, str] | None = None,
    seconds: float | None = None,
    slow: str = "",
    spare: str = "",
) -> Callable[[Callable[[Trial], str]], Exercise]:
    """Declare a check: a function of a `Trial` that raises `Mistake` or returns what it verified.

    `signature` reads like `"laplace(mu, s, size, rng)"`. The answer may call mclab's samplers,
    estimators and cable model only with `allow_mclab`. `forbid` maps library routines, such as
    `"scipy.stats.kstest scipy.stats.ks_1samp"`, to the reason for refusing them. `seconds` shortens
    the time allowed to a call, and `slow` tells how to speed up an answer that is right.
    `spare` names the arguments that a right answer need not read.
    """
    if not re.fullmatch(r"\w+\((\w+(, \w+)*)?\)", signature):
        raise ValueError(f"signature must look like 'name(a, b)', got {signature!r}")

    reasons = {path: why for paths, why in (forbid or {}).items() for path in paths.split()}
    for path in list(reasons):
        guards.home(path)
        for guises in map(str.split, _GUISES):
            if path in guises:
                reasons = dict.fromkeys(guises, reasons[path]) | reasons

    def declare(judge: Callable[[Trial], str]) -> Exercise:
        declared = Exercise(signature, judge, allow_mclab, reasons, seconds, slow, spare)
        if not judge.__module__.startswith((exercises.__name__, turns.__name__)):
            _own[declared.name] = declared
        return declared

    return declare


def topics(package: ModuleType = exercises) -> list[str]:
    """Return the names of the modules that hold exercises, one per chapter."""
    return [m.name for m in pkgutil.iter_modules(package.__path__) if not m.name.startswith("_")]


def exercises_of(topic: str, package: ModuleType = exercises) -> Iterator[Exercise]:
    """Yield a chapter's exercises, in the order of its module."""
    module = import_module(f"{package.__name__}.{topic}")
    return (item for item in vars(module).values() if isinstance(item, Exercise))


def find(name: str) -> Exercise:
    """Return the exercise of that name."""
    if not isinstance(name, str):
        raise TypeError(f"exercise must be a name in quotes, as in check('f', f), got {name!r}")
    return _own.get(name) or _of_the_course(name)


@cache
def _of_the_course(name: str) -> Exercise:
    known = list(_own)
    broken = None
    for package, topic in [(p, topic) for p in (turns, exercises) for topic in topics(p)]:
        try:
            chapter = {item.name: item for item in exercises_of(topic, package)}
        except Exception as error:  # a chapter that is being edited must not stop the others
            broken = error
            continue
        if name in chapter:
            return chapter[name]
        known += chapter
    close = difflib.get_close_matches(name, known, n=1)
    advice = f"Did you mean {close[0]!r}?" if close else f"The exercises are {', '.join(known)}."
    raise ValueError(f"there is no exercise named {name!r}. {advice}") from broken
