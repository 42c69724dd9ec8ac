"""Linear congruential generators, and tests that tell a good generator from a bad one (chapter 1).

An `LCG` is here to be studied: for real work, use `np.random.default_rng()`.

>>> LCG(5, 16, c=1).states(6).tolist()
[6, 15, 12, 13, 2, 11]
>>> LCG.preset("minimal_standard").advance(10_000).state
1043618065

Each test returns a statistic and its p-value. For a good generator the p-value is itself uniform,
so a value very near 1 (too regular) is as suspect as one very near 0.

>>> u = LCG.preset("randu").random(300_000)
>>> 0.01 < chi_square_test(u).p_value < 0.99, chi_square_test(u, dimension=3).p_value < 1e-100
(True, True)
>>> print(spectral_test(LCG.preset("randu"), 3))
dimension 3: ν² = 118, planes 0.092 apart, normal (9, -6, 1)
"""

from __future__ import annotations

import math
from typing import Any, Self, overload

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import stats

from mclab.engine.arguments import choice, count, expected, fraction, shape
from mclab.engine.lattices import shortest_vector
from mclab.engine.outcomes import Outcome, Planes, Report
from mclab.engine.reliability import warn
from mclab.engine.sources import HasUniforms, uniforms, unit_draws
from mclab.engine.types import FloatArray, Size
from mclab.engine.words import affine, exact, residue

PRESETS = {
    "thousand": (1000, 2_001_179),
    "minimal_standard": (7**5, 2**31 - 1),
    "minimal_standard_48271": (48_271, 2**31 - 1),
    "randu": (65_539, 2**31),
}
# By dimension: what the χ² test counts, and the most cells per axis that its default takes.
_GRIDS = {1: ("values", 100), 2: ("pairs", 50), 3: ("triples", 20)}


class LCG:
    """The generator k ← (a·k + c) mod m, started at k = `seed`. Exact for any m up to 2⁶⁴.

    `state` is the current k. An `LCG` can be the `rng` of every sampler of chapters 2 to 5.
    """

    def __init__(self, a: int, m: int, c: int = 0, *, seed: int = 1) -> None:
        self.m = exact("m", m, minimum=2)
        if self.m > 2**64:
            raise ValueError(expected("m", "be at most 2**64", m, "2**31 - 1"))
        self.a = residue("a", a, self.m, minimum=1)
        self.c = residue("c", c, self.m)
        self.state = residue("seed", seed, self.m)
        if self.state == 0 and self.c == 0:
            raise ValueError(
                "seed must not be 0 when c is 0: the generator would stay at 0. Try 1."
            )

    def states(self, size: Size) -> NDArray[np.integer[Any]]:
        """Return the next states, as int64 (uint64 if m > 2⁶³). The seed is not among them."""
        a, c, m, k = self.a, self.c, self.m, self.state
        states = np.empty(math.prod(shape(size)), dtype=np.uint64)
        for i in range(done := min(len(states), 32)):
            states[i] = k = (a * k + c) % m
        # That loop is slow. But j steps are one step of the same form, k ← (A·k + C) mod m, which
        # NumPy can apply to the last j states at once.
        while done < len(states):
            j = min(done, len(states) - done, 2**13)  # few enough for the processor's cache
            A, C = self._leap(j)
            states[done : done + j] = affine(A, C, states[done - j : done], m)
            done += j
        self.advance(len(states))
        return states.view(np.int64 if m <= 2**63 else np.uint64).reshape(shape(size))

    @overload
    def random(self, size: None = None) -> float: ...
    @overload
    def random(self, size: Size) -> FloatArray: ...
    def random(self, size: Size | None = None) -> FloatArray | float:
        """Return the next states divided by m: numbers in [0, 1). With no `size`, one number."""
        sides, m = shape(1 if size is None else size), self.m
        states = self.states(sides).ravel()
        u = states.view(np.float64)  # the uniforms overwrite the states, to spare fresh memory
        for start in range(0, len(u), 2**13):
            k = states[start : start + 2**13]
            if m > 2**53 and 2**64 % m:  # a float would round k, and then k/m again
                k = k.astype(object)
            u[start : start + 2**13] = k / m
        if m > 2**53:  # (m − 1)/m can round up to 1
            np.minimum(u, 1 - 2.0**-53, out=u)
        return float(u[0]) if size is None else u.reshape(sides)

    def advance(self, k: int) -> Self:
        """Skip `k` states, at a cost that grows like log k, and return the generator."""
        self.state = self._after(exact("k", k), self.state)
        return self

    def period(self) -> int:
        """Return the length of the cycle that the generator is on, or will fall into.

        Modulo a prime power pᵉ of m, either p divides a and the state freezes within e ≤ 64
        steps, or the step lies in the group of invertible affine maps, which has pᵉ·φ(pᵉ)
        elements. So the period divides m·φ(m), and we cast out every prime that it can spare.
        """
        from sympy import primefactors, totient

        on_cycle = self._after(64, self.state)
        phi = int(totient(self.m))
        period = self.m * phi
        for prime in map(int, primefactors(self.m) + primefactors(phi)):
            while period % prime == 0 and self._after(period // prime, on_cycle) == on_cycle:
                period //= prime
        return period

    def _leap(self, steps: int) -> tuple[int, int]:
        """Return A and C such that `steps` steps take any k to (A·k + C) mod m, by squaring."""
        a, c, m = self.a, self.c, self.m
        if a == 1:
            return 1, c * steps % m
        # C = c·(aⁿ − 1)/(a − 1). Working modulo m·(a − 1) keeps that division exact.
        power = pow(a, steps, m * (a - 1))
        return power % m, c * ((power - 1) // (a - 1)) % m

    def _after(self, steps: int, state: int) -> int:
        a, c = self._leap(steps)
        return (a * state + c) % self.m

    @classmethod
    def preset(cls, name: str, *, seed: int = 1) -> Self:
        """Return one of the generators of chapter 1, all with c = 0.

        - "thousand": a = 1000, m = 2 001 179
        - "minimal_standard": a = 7⁵, m = 2³¹ − 1
        - "minimal_standard_48271": a = 48 271, m = 2³¹ − 1
        - "randu": a = 65 539, m = 2³¹
        """
        a, m = PRESETS[choice("name", name, PRESETS)]
        return cls(a, m, seed=seed)

    def __repr__(self) -> str:
        return f"LCG(a={self.a}, m={self.m}, c={self.c}, seed={self.state})"


def spectral_test(generator: LCG, dimension: int) -> Planes:
    """Find the widest gap between the planes that hold `dimension` (2 to 8) successive draws.

    If the integers h₁, …, h_d satisfy h₁ + h₂·a + … + h_d·a^(d−1) ≡ 0 (mod m), the draws lie on
    parallel planes with normal h, which are 1/‖h‖ apart. The test finds the shortest such h.

    The result has `.nu_squared`, `.spacing` and `.normal`. It depends on a and m alone, and covers
    every seed at once: the cycle of one seed may fill only a part of these planes.
    """
    if not isinstance(generator, LCG):
        raise TypeError(expected("generator", "be an LCG", generator, "LCG.preset('randu')"))
    a, m, d = generator.a, generator.m, count("dimension", dimension, minimum=2, maximum=8)
    # Every h is a combination, with whole coefficients, of (m, 0, …, 0) and the (−aⁱ, …, 1, …).
    basis = [[m] + [0] * (d - 1)]
    basis += [[-pow(a, i, m)] + [int(j == i) for j in range(1, d)] for i in range(1, d)]
    # The lesson tries every short h. That takes too long for a large m: see `engine/lattices.py`.
    h = shortest_vector(basis)
    return Planes(max(tuple(h), tuple(-x for x in h)))


def chi_square_test(u: ArrayLike, cells: int | None = None, *, dimension: int = 1) -> Outcome:
    """Compare the counts in equal cells of the segment, square or cube with what is expected.

    `cells` is the number of cells along each axis; by default each cell expects 10 points or more.
    Pairs and triples do not overlap, so that they are independent: draws left over are not used.
    """
    d = count("dimension", dimension)
    if d not in _GRIDS:
        raise ValueError(f"dimension must be 1, 2 or 3, got {dimension}")
    counted, finest = _GRIDS[d]
    draws = unit_draws("u", u, minimum=d)
    n = len(draws) // d
    if cells is None:
        cells = max((k for k in range(2, finest + 1) if 10 * k**d <= n), default=2)
    cells = count("cells", cells, minimum=2)
    r = cells**d
    if r > n:
        raise ValueError(f"cells={cells} makes {r} cells for only {n} {counted}: draw more")

    digits = np.minimum((draws[: n * d] * cells).astype(int), cells - 1).reshape(n, d)
    counts = np.bincount(digits @ cells ** np.arange(d), minlength=r)
    expected = n / r
    statistic = float(((counts - expected) ** 2).sum() / expected)

    doubts: tuple[str, ...] = ()
    if expected < 5:
        doubts = warn(
            f"Each cell expects only {expected:.1f} {counted}, and the χ² law needs about 5. "
            "Take fewer cells or more draws."
        )
    p_value = float(stats.chi2.sf(statistic, r - 1))
    return Outcome(f"χ² on {counted}, {r} cells", statistic, p_value, doubts)


def ks_test(u: ArrayLike) -> Outcome:
    """Kolmogorov–Smirnov: the largest gap between x and the share of the draws at or below x."""
    ordered = np.sort(unit_draws("u", u, minimum=1))
    n = len(ordered)
    # The gap peaks at a draw: at the top of its step, or at the foot.
    above = np.arange(1, n + 1) / n - ordered
    gap = float(max(above.max(), 1 / n - above.min()))
    # SciPy's exact law takes seconds far in the tail of a large sample. There, Kolmogorov's
    # limit with its first correction is as good.
    if n > 10_000:
        p_value = stats.kstwobign.sf(math.sqrt(n) * gap + 1 / (6 * math.sqrt(n)))
    else:
        p_value = stats.kstwo.sf(gap, n)
    return Outcome("Kolmogorov–Smirnov", gap, float(p_value))


def serial_test(u: ArrayLike, lag: int = 1) -> Outcome:
    """Test the correlation between each draw and the one `lag` places later.

    Over n pairs of independent draws it is nearly normal, with variance 1/n. Its mean is −1/n and
    not quite 0, because the draws are centred on their own mean. A sequence that is stuck on one
    value counts as perfectly correlated.
    """
    lag = count("lag", lag)
    draws = unit_draws("u", u, minimum=lag + 30)
    now, later = draws[:-lag], draws[lag:]
    stuck = np.ptp(now) == 0 or np.ptp(later) == 0
    correlation = 1.0 if stuck else float(np.corrcoef(now, later)[0, 1])
    z = math.sqrt(len(now)) * (correlation + 1 / len(now))
    return Outcome(f"serial correlation, lag {lag}", correlation, float(2 * stats.norm.sf(abs(z))))


def randomness_report(
    source: HasUniforms | np.random.BitGenerator | ArrayLike,
    n: int = 300_000,
    *,
    alpha: float = 0.01,
) -> Report:
    """Run every test on `n` draws of a generator, or on the whole of an array of uniforms.

    The result prints as a table, and has `.passed` and `.outcomes`. A good generator fails with
    probability `alpha`, or a little less.
    """
    alpha = fraction("alpha", alpha)
    if isinstance(source, HasUniforms | np.random.BitGenerator):
        source = uniforms(count("n", n, minimum=1000), source, name="source")
    u = unit_draws("source", source, minimum=1000)
    counts = [chi_square_test(u, dimension=d) for d in _GRIDS]
    # Five tests with two ends each share the risk: a p-value within alpha/10 of 0 or 1 fails.
    return Report((*counts, ks_test(u), serial_test(u)), alpha)
