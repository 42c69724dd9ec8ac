"""What watches over a student's function while it runs.

These guards catch honest slips. They are not a sandbox: the function runs in this process.
"""

import ctypes
import inspect
import io
import pkgutil
import random
import re
import sys
import threading
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from functools import cache, partial
from types import FrameType, MethodType
from typing import Any

import numpy as np

from mclab.homework.verdict import Refusal

TIME_LIMIT = 10.0
"""Seconds of computing allowed to one call."""

_TOOLBOX = ("mclab.sampling", "mclab.estimation", "mclab.cable", "mclab.engine")
_NO_TOOLS = ("mclab.engine.moved", "mclab.engine.claims")  # any `import` may run the first


class OutOfTime(BaseException):
    """Stops a call. It is no `Exception`, so that the student's `except Exception` lets it by."""


FAILURES = (Exception, SystemExit, OutOfTime)
"""All that may end a trial, but for the student's own interrupt."""


class Watchdog:
    """Raise `OutOfTime` in the thread that runs a check, when one call has lasted too long.

    A signal would work neither on Windows nor outside the main thread, and a trace function would
    slow every loop down, so a second thread asks the interpreter to raise the exception.
    """

    def __init__(self, seconds: float | None = None) -> None:
        self.limit = min(TIME_LIMIT, seconds or TIME_LIMIT)
        self.restart()

    def restart(self) -> None:
        self._start = time.monotonic(), time.process_time()

    def spent(self) -> float:
        """Return the seconds of computing since the restart.

        Waiting on a busy machine is not the student's fault; nor is counting on many cores.
        """
        return min(time.monotonic() - self._start[0], time.process_time() - self._start[1])

    def watch(self, check: Callable[[], str]) -> str:
        """Run a check under the limit, and return what it returns."""
        # `OutOfTime` may strike at any line of Python, but not inside the release of a lock. So
        # the watcher always learns that the check is over.
        busy, report = threading.Lock(), sys.unraisablehook
        watcher = threading.Thread(
            target=self._interrupt, args=(threading.get_ident(), busy), daemon=True
        )
        # In a destructor or a weakref callback it is lost, and would be printed. Another follows.
        sys.unraisablehook = lambda lost: None if lost.exc_type is OutOfTime else report(lost)
        try:
            with busy:
                watcher.start()
                return check()
        finally:
            sys.unraisablehook = report
            watcher.join()

    def _interrupt(self, thread: int, busy: threading.Lock) -> None:
        while not busy.acquire(timeout=self.limit / 20):
            spent, wall = self.spent(), time.monotonic() - self._start[0]
            is_asleep = wall > 30 * self.limit and spent < wall / 1000
            if spent > self.limit or is_asleep:
                ctypes.pythonapi.PyThreadState_SetAsyncExc(
                    ctypes.c_ulong(thread), ctypes.py_object(OutOfTime)
                )


class NotOffered(AttributeError):
    """The student asked a `Uniforms` for something else than uniforms."""


class Uniforms:
    """A source that offers `random` and `uniform` alone, and counts what it hands out."""

    def __init__(self, seed: int) -> None:
        self._random = np.random.Generator(np.random.PCG64(seed)).random
        self._count = 0

    def random(self, size: Any = None, dtype: Any = np.float64) -> Any:
        """Return a uniform on [0, 1), or an array of them."""
        if size is None and dtype is np.float64:  # a student's loop spends its time here
            self._count += 1
            return self._random()
        draws: Any = self._random(size, dtype)
        self._count += 1 if size is None else draws.size
        return draws

    def uniform(self, low: Any = 0.0, high: Any = 1.0, size: Any = None) -> Any:
        """Return a uniform on [low, high), or an array of them."""
        if isinstance(low, float | int) and isinstance(high, float | int):
            return low + (high - low) * self.random(size)
        if size is None and not (np.isscalar(low) and np.isscalar(high)):
            size = np.broadcast(low, high).shape
        return low + np.subtract(high, low) * self.random(size)

    def __getattr__(self, name: str) -> Any:
        raise NotOffered(name)

    def __repr__(self) -> str:
        return "<source of uniforms>"


class Generator(np.random.Generator):
    """NumPy's generator, in a class whose methods `forbidding` can replace."""


class RandomState(np.random.RandomState):
    """The same for NumPy's older generator."""


class FirstLines(io.StringIO):
    """Stands for `sys.stdout`, so that a `print` in a loop does not flood the notebook."""

    def write(self, text: str) -> int:
        if self.tell() < 400:
            super().write(text[:400])
        return len(text)

    def clear(self) -> None:
        self.seek(0)
        self.truncate()

    def excerpt(self) -> str:
        return "\n".join(self.getvalue().splitlines()[:6])


@contextmanager
def calls_to_mclab(events: int) -> Iterator[list[str]]:
    """List the functions of mclab's toolbox that the block calls.

    Profiling is slow, so it stops after `events` calls and returns. A function that hands its
    work over to mclab does so long before.
    """
    called: list[str] = []
    block = sys._getframe(2)  # the frame of the `with` statement, above contextlib's

    def profile(frame: FrameType, event: str, argument: object) -> None:
        nonlocal events
        events -= 1
        module = _module(frame) if event == "call" else ""
        if module.startswith(_TOOLBOX) and module not in _NO_TOOLS:
            # A function that the check itself handed to the answer may use the toolbox.
            caller = frame.f_back
            if caller is block or not _module(caller).startswith("mclab."):
                owner = frame.f_locals.get("self")
                called.append(frame.f_code.co_qualname if owner is None else type(owner).__name__)
        if called or events <= 0:
            sys.setprofile(None)

    if events == 0 or sys.getprofile() is not None:  # leave another profiler undisturbed
        yield called
        return
    sys.setprofile(profile)
    try:
        yield called
    finally:
        sys.setprofile(None)


def _module(frame: FrameType | None) -> str:
    return "" if frame is None else str(frame.f_globals.get("__name__"))


class _Tripwire:
    """Stands for a routine, a law or a method, and tells `trip` of each use."""

    def __init__(self, original: Any, trip: Callable[[Any], None], at_once: bool) -> None:
        self._original, self._trip, self._at_once = original, trip, at_once

    def __call__(self, *arguments: Any, **options: Any) -> Any:
        if self._at_once:
            self._trip(None)
        result = self._original(*arguments, **options)
        if not self._at_once:
            self._trip(result)
        return result

    def __getattr__(self, name: str) -> Any:
        if self._at_once and not name.startswith("__"):
            self._trip(None)
        return getattr(self._original, name)

    def __get__(self, instance: object, owner: object = None) -> Any:
        return self if instance is None else MethodType(self, instance)


@cache
def home(path: str) -> tuple[Any, str]:
    """Return the module or the class in which a routine is looked up, and its name there."""
    place, _, name = path.removeprefix("=").rpartition(".")
    try:
        generators = {"rng": Generator, "RandomState": RandomState}
        owner = generators.get(place) or pkgutil.resolve_name(place)
        getattr(owner, name)
    except (AttributeError, ImportError, ValueError):
        raise ValueError(
            f"forbid must name routines like 'scipy.stats.kstest', got {path!r}"
        ) from None
    # A frozen law is a new instance, so the method of a law is replaced in its class.
    return owner if inspect.ismodule(owner) or inspect.isclass(owner) else type(owner), name


def _replace(undo: ExitStack, owner: Any, name: str, new: Any, notebook: dict[str, Any]) -> None:
    """Replace an attribute until `undo` closes, under the names that it has in `notebook` too."""
    _rebind(undo, notebook, getattr(owner, name), new)
    if name in vars(owner):
        undo.callback(setattr, owner, name, vars(owner)[name])
    else:
        undo.callback(delattr, owner, name)
    setattr(owner, name, new)


def _rebind(undo: ExitStack, notebook: dict[str, Any], old: Any, new: Any) -> None:
    for name in [name for name, value in notebook.items() if value is old]:
        undo.callback(notebook.__setitem__, name, old)
        notebook[name] = new


@contextmanager
def forbidding(
    reasons: Mapping[str, str], notebook: dict[str, Any], handed: set[Any]
) -> Iterator[list[tuple[Any, Refusal]]]:
    """Refuse the block if it uses one of these routines, whether by itself or through another.

    They are replaced while it runs, in `notebook` too, where it may have imported them under any
    name. The functions that the check `handed` to it, given by their code, may use them. A path
    that starts with "=" may be used too: its results are listed, each with the refusal that is
    due if it turns out to be the whole answer.
    """
    refusals: list[Refusal] = []
    results: list[tuple[Any, Refusal]] = []
    block: FrameType | None = sys._getframe(2)

    def trip(path: str, result: Any) -> None:
        frame: FrameType | None = sys._getframe(2)
        while frame is not None and frame is not block and frame.f_code not in handed:
            frame = frame.f_back
        if block is not None and frame is block:
            name = path.lstrip("=").removeprefix("scipy.").replace("numpy.", "np.")
            law = re.fullmatch(r"stats\.rv_\w+\.(\w+)", name)
            routine = f"the method `{law[1]}` of a SciPy law" if law else f"`{name}`"
            refusal = Refusal(f"Your function relies on {routine}. {reasons[path]}")
            if result is None:
                refusals.append(refusal)
                raise refusal
            results.append((result, refusal))

    with ExitStack() as undo:
        for path in reasons:
            owner, name = home(path)
            wire = _Tripwire(getattr(owner, name), partial(trip, path), not path.startswith("="))
            _replace(undo, owner, name, wire, notebook)
        try:
            yield results
        finally:
            block = None  # a library that was imported meanwhile may keep a tripwire
            if refusals:  # even if the answer caught it
                raise refusals[0]


@contextmanager
def other_generators(notebook: dict[str, Any], *, new_ones: bool) -> Iterator[list[str]]:
    """List the global generators that the block uses and, with `new_ones`, those that it makes.

    Those that it makes, or finds in `notebook`, are of the classes whose methods can be forbidden.
    """
    used: list[str] = []
    legacy: Any = np.random
    saved = legacy.get_state(), random.getstate()
    # Moving both on first shows up a block that reseeds them and ends where it ended last time.
    legacy.random(), random.random()
    before = legacy.get_state(), random.getstate()
    default_rng = np.random.default_rng

    def make(seed: Any = None) -> np.random.Generator:
        if new_ones:
            used[:] = ["a new generator, made by `default_rng`"]
        return Generator(default_rng(seed).bit_generator)

    def stand_in(kind: type, base: Any) -> type:
        class Alike(type):
            def __instancecheck__(cls, item: object) -> bool:
                return isinstance(item, kind)

        class Watched(base, metaclass=Alike):  # type: ignore[misc]
            def __init__(self, *arguments: Any, **options: Any) -> None:
                if new_ones and sys._getframe(1).f_globals is notebook:
                    used[:] = [f"a new generator, made by `{kind.__name__}`"]
                super().__init__(*arguments, **options)

        return Watched

    with ExitStack() as undo:
        undo.callback(legacy.set_state, saved[0])
        undo.callback(random.setstate, saved[1])
        for own in [value for value in notebook.values() if type(value) is legacy.Generator]:
            _rebind(undo, notebook, own, Generator(own.bit_generator))
        _replace(undo, legacy, "default_rng", make, notebook)
        _replace(undo, legacy, "Generator", stand_in(legacy.Generator, Generator), notebook)
        _replace(undo, legacy, "RandomState", stand_in(legacy.RandomState, RandomState), notebook)
        _replace(undo, random, "Random", stand_in(random.Random, random.Random), notebook)
        yield used
        if not all(map(np.array_equal, legacy.get_state(), before[0])):
            used.append(
                "NumPy's global generator (through a function of `np.random`, or SciPy's `rvs`)"
            )
        if random.getstate() != before[1]:
            used.append("Python's `random` module")
