"""Checks for homework 1: cycles, periods, tests of randomness, jumps and predictions."""

import itertools
import math
from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import special, stats

from mclab.engine.types import FloatArray
from mclab.homework import expect
from mclab.homework.expect import either
from mclab.homework.registry import exercise
from mclab.homework.trial import Trial
from mclab.homework.verdict import Mistake
from mclab.sampling import LCG

NOT_REDUCED = "Your result is not reduced modulo `m`."
DIGITS = "Does a float, or one of NumPy's integers, get in? Neither holds so many digits."


def _orbit(cut: Callable[[str], str], k: int, n: int) -> list[int]:
    """Return the states that follow k, where `cut` takes the next one from the square's digits."""
    return [k := int(cut(str(k * k)) or 0) for _ in range(n)]


@exercise("middle_square(seed, n)")
def middle_square(trial: Trial) -> str:
    for low, high, n in [(4000, 10_000, 4), (1001, 3100, 8), (4000, 10_000, 9), (11, 100, 30)]:
        seed = int(trial.rng.integers(low, high))

        def digits(first: int, last: int, seed: int = seed, n: int = n) -> list[int]:
            return _orbit(lambda square: square.zfill(8)[first:last], seed, n)

        truth = digits(2, 6)
        unpadded: list[Callable[[str], str]] = [
            lambda square: square[2:6],
            lambda square: square.ljust(8, "0")[2:6],
            lambda square: square[max(len(square) // 2 - 2, 0) :][:4],
            lambda square: square[len(square) // 2 - 2 : len(square) // 2 + 2],
        ]
        wrong = {
            "Your list begins with the seed. It should begin with the state after it.": either(
                [seed, *truth[:-1]], [seed, *truth]
            ),
            "Your list is one state short.": truth[:-1],
            "You square the seed every time: the state is never updated.": truth[:1] * n,
            "You keep the last four digits of the square, not the middle four.": digits(4, 8),
            "You keep the first four digits of the square, not the middle four.": digits(0, 4),
            "Your four digits are one place off the middle.": either(digits(1, 5), digits(3, 7)),
            "You do not keep four digits: look at where you cut.": either(
                digits(*ends) for ends in [(2, 5), (3, 6), (2, 7), (4, 6), (2, 4)]
            ),
            "A square with fewer than eight digits needs leading zeros before you cut it.": either(
                _orbit(cut, seed, n) for cut in unpadded
            ),
        }
        expect.equal(trial.call(seed, n, shape=(-1,)), truth, wrong, what="the list of states")
    return "Your states are right, also when a square has fewer than eight digits."


def _step_along(path: list[int], tail: int) -> Callable[[int], int]:
    """Return the step that follows `path`, whose last state leads back to `path[tail]`."""
    following = dict(zip(path, [*path[1:], path[tail]], strict=True))
    calls = itertools.count()

    def step(k: int) -> int:
        if next(calls) > 10**6 + 10 * len(path) ** 2:
            raise Mistake(
                f"This generator has {len(path)} states, and you take steps without end. "
                "Are you waiting for the seed to come back? With a tail, it never does."
            )
        return following[k]

    return step


@exercise("cycle_shape(step, seed)")
def cycle_shape(trial: Trial) -> str:
    few, some, many = trial.rng.integers([2, 5, 600], [5, 12, 800]).tolist()
    for tail, period in [(few, some), (some, few), (0, some), (some, 1), (0, 1), (many, 1500)]:
        states = 37 * trial.rng.permutation(5000)[: tail + period]
        path = (states if tail != few else (states - states[1]) % (37 * 5000)).tolist()  # 0 too
        result = trial.call(_step_along(path, tail), path[0], shape=(2,))
        meeting = period * max(math.ceil(tail / period), 1)
        wrong = {
            "The two numbers are swapped: return `(tail, period)`.": (period, tail),
            "Your period counts every state seen, those of the tail too.": (tail, tail + period),
            "Your tail is one too short: the seed is a state too.": either(
                (tail - 1, period), (max(tail - 1, 0), period)
            ),
            "Your tail is one too long: the first state of the cycle is not in it.": (
                (tail + 1, period)
            ),
            "Your period is one too long: the repeated state counts once.": (tail, period + 1),
            "Your period is one too short: count the step that closes the cycle.": (
                (tail, period - 1)
            ),
            "Your tail is the time of the first repeat, not of that state's first visit.": (
                (tail + period, period)
            ),
            "You return the first state of the cycle, not its place.": (path[tail], period),
            "Your tail is always 0, as if the seed were on the cycle.": either(
                (0, period), (0, tail + period)
            ),
            "The seed is not among the states that you record, so you miss its return.": (
                (max(tail, 1), period)
            ),
            "Your period is the time at which two walkers meet, a multiple of it.": (tail, meeting),
        }
        expect.equal(result, (tail, period), wrong, what="`(tail, period)`")
    return "Your tail and period are right, also with no tail and on a fixed point."


@exercise(
    "has_full_period(a, c, m)",
    seconds=3,
    slow="No loop may run up to `m`. Use the theorem, and divide `m` by each factor that you find.",
)
def has_full_period(trial: Trial) -> str:
    p, q, big = (int(trial.rng.choice(some)) for some in ([3, 5, 7], [11, 13, 17], [211, 223]))
    m = 16 * p
    cases = [(4 * p, c, m) for c in (q, 1, 2 * q, p)] + [(2 * p, q, m), (2 * p, q, 4 * p)]
    cases += [(p, 2, p**3), (p, 1, p * p), (2 * p, q, 2 * p * p), (4 * p, 2, p**3), (0, 2, q)]
    cases += [(4, 1, q), (4, 1, 4 * p * p), (4 * p, 1, m * q), (4 * q, 1, m * q), (8, 3, 16)]
    cases += [(4 * p, 1, 4 * p * big), (4 * p - 1, 1, m), (1_664_524, 1_013_904_223, 2**32)]
    cases += [(b, 2_718_281_829, 10**10) for b in (3_141_592_620, 3_141_592_652)]
    cases += [(2, 1, 4), (p * 9973, 1, p * 9973**2)]
    huge = int(trial.rng.choice([100_003, 100_019, 100_043, 100_049]))
    for b, c, m in cases + _too_long_to_walk(p, q, huge, trial.rng):  # b is a − 1
        primes = sorted(k for k in {2, 5, p, q, big, 9973, huge} if m % k == 0)
        divide = [b % k == 0 for k in primes]
        one, two, three = math.gcd(c, m) == 1, all(divide), m % 4 > 0 or b % 4 == 0
        two_for_a, three_for_a = all((b + 1) % k == 0 for k in primes), m % 4 > 0 or b % 4 == 3
        last = primes[-1]
        wrong = {
            "The first condition is missing: `c` and `m` share no prime factor.": two and three,
            "In the first condition, it is not enough that neither of `c` and `m` divides the "
            "other.": either(two and three and ok for ok in (m % c > 0, c == 1 or m % c > 0)),
            "In the first condition, an odd `c` suits only a power of 2.": (
                two and three and c % 2 == 1
            ),
            "The second condition is missing, on the prime factors of `m`.": one and three,
            "In the second condition, one prime factor of `m` is not enough.": either(
                one and three and any(divide), one and three and divide[0]
            ),
            "You miss the largest prime factor of `m`, which is left when your search stops.": (
                either(
                    one and three and (two if m % last**2 == 0 else all(divide[:-1])),
                    one and three and (two if last**2 <= m else all(divide[:-1])),
                )
            ),
            "Only the prime factors of `m` need divide `a - 1`, not all its divisors.": either(
                one and three and b % d == 0 for d in _divisors_tried(m, primes)
            ),
            "You take the square of a prime for a prime: your search stops one step early.": (
                one and two and three and (m % last**2 > 0 or m % last**3 == 0 or b % last**2 == 0)
            ),
            "The third condition is missing, for a modulus that 4 divides.": one and two,
            "The third condition applies only when 4 divides `m`.": either(
                one and two and ok for ok in (b % 4 == 0, b % 4 == m % 4 == 0)
            ),
            "The third condition needs 4 to divide `m`: it is not for every even `m`.": (
                one and two and (m % 2 > 0 or b % 4 == 0)
            ),
            "You read the third condition backwards, or in both directions.": either(
                one and two and ok and (b % 4 > 0 or m % 4 == 0) for ok in (True, three)
            ),
            "You test `a` where the theorem speaks of `a - 1`.": either(
                *(one and x and y for x, y in [(two_for_a, three), (two, three_for_a)]),
                one and two_for_a and three_for_a,
            ),
        }
        said = trial.number(b + 1, c, m)
        expect.that(said in (0, 1), f"Return True or False, not {said:g}.")
        expect.equal(bool(said), one and two and three, wrong, what="your answer")
    return "You apply all three conditions, each where it is due."


def _too_long_to_walk(p: int, q: int, r: int, rng: np.random.Generator) -> list[tuple[int, ...]]:
    """Return cases (a − 1, c, m), with m above 10⁹, in which each condition decides in turn."""
    s, c = rng.choice([19, 23, 29], 2, replace=False).tolist()  # primes that divide no modulus
    odd, even, m = (k * q * r * p ** int(math.log(10**10 / (k * q * r), p)) for k in (1, 2, 4))
    b = 4 * p * q * r * s
    full = [(b, c, m), (b, b + 1, m), (b // 2, c, even), (b // 4, 2 * c, odd)]
    first = [(b, k * c, m) for k in (2, q, r)]
    second = [(b // k, c, m) for k in (p, q, r)] + [(b // 4, c, even)]
    third = [(b // 2, c, m), (b // 2, c, 2**32)]
    return [*full, *first, *second, *third]


def _divisors_tried(m: int, primes: list[int]) -> list[int]:
    """Return what a number must be a multiple of, if the divisors of m divide it.

    The list is for all of them, for those below m, and for those up to √m.
    """
    small = [d for d in range(1, min(math.isqrt(m), 1000) + 1) if m % d == 0]
    return [m, m if len(primes) > 1 else m // primes[0], math.lcm(*small)]


@exercise(
    "ks_distance(u)",
    forbid={
        "scipy.stats.kstest": (
            "The exercise is to compute the distance yourself, from the sorted draws."
        )
    },
)
def ks_distance(trial: Trial) -> str:
    # Draws pushed to the left put the largest gap at the top of a step; to the right, at its foot.
    few = trial.vary(np.array([0.45, 0.1, 0.7, 0.15, 0.3])) + 1e-3 * trial.rng.random(5)
    late = 0.7 + few / 4  # the largest gap is at the very first step
    tied = np.append(few[1], np.repeat(late[:2], [3, 2]))
    for u in [few, 1 - few, trial.rng.random(500), few[2:3], late, 1 - late, tied, 1 - tied]:
        n, x, got = len(u), np.sort(u), trial.number(u)
        tops, feet = np.arange(1, n + 1) / n, np.arange(n) / n
        truth = stats.ks_1samp(u, lambda t: t, method="asymp").statistic

        def gap(*heights: Any, x: FloatArray = x) -> Any:
            return np.abs(np.array(heights) - x).max()

        wrong = {
            "You look only at the top of each step. The gap can be largest at its foot.": either(
                gap(tops), (tops - x).max()
            ),
            "You look only at the foot of each step. The gap can be largest at its top.": either(
                gap(feet), (x - feet).max()
            ),
            "You take one height for each step, but a step has a foot and a top.": either(
                gap(tops - 0.5 / n), gap(np.linspace(0, 1, n)), gap(tops * n / (n + 1))
            ),
            "Your staircase is one step off: it starts from 0, and ends at 1.": either(
                gap(feet, feet - 1 / n), gap(tops, tops + 1 / n)
            ),
            "You compare the draws in the order they came. The staircase needs them sorted.": (
                either(gap(tops, feet, x=u), gap(tops, x=u))
            ),
            "Return the gap itself, without the factor √n.": np.sqrt(n) * truth,
            "You fall just short, as a grid of values of x does. Look at the steps themselves.": (
                np.clip(got, truth - 0.011, truth)
            ),
        }
        hint = "Some of these draws are equal: how high is their step?" if len(set(u)) < n else ""
        expect.close(got, truth, wrong, rtol=1e-9, atol=1e-12, what="the distance", hint=hint)
    return "Your distance is right, whether the largest gap is above the diagonal or below it."


def _pair_counts(x: FloatArray, y: FloatArray, cells: int) -> FloatArray:
    return np.histogram2d(x, y, cells, [(0, 1), (0, 1)])[0].ravel()


def _pearson(counts: Any, expected: float) -> float:
    return float(((counts - expected) ** 2).sum() / expected)


@exercise(
    "pairs_chi_square(u, cells)",
    forbid={
        "scipy.stats.chisquare scipy.stats.chi2_contingency": (
            "The exercise is to compute D and its degrees of freedom yourself. `stats.chi2` then "
            "gives the p-value."
        )
    },
)
def pairs_chi_square(trial: Trial) -> str:
    # The second case leaves cells empty, and the third keeps away from the edges of the square.
    for n, cells, margin in [(300, 4, 0), (40, 7, 0), (200, 5, 0.06), (2000, 10, 0)]:
        u = trial.rng.uniform(margin, 1 - margin, 2 * n)
        statistic, p_value = trial.call(u, cells, shape=(2,))
        x, y, r = u[::2], u[1::2], cells**2
        counts, overlapping = _pair_counts(x, y, cells), _pair_counts(u[:-1], u[1:], cells)
        truth, each = _pearson(counts, n / r), n / r
        i, j = (cells * x).astype(int), (cells * y).astype(int)
        rounded = [(np.round(k * u).clip(0, cells - 1) + 0.5) / cells for k in (cells - 1, cells)]
        wrong = {
            "The two numbers are swapped: return `(D, p_value)`.": special.chdtrc(r - 1, truth),
            "Your pairs overlap. Each draw must belong to one pair only.": either(
                _pearson(overlapping, total / r) for total in (2 * n - 1, 2 * n, n)
            ),
            "Your expected count is that of the draws, but we count pairs.": (
                _pearson(counts, 2 * each)
            ),
            "Your expected count is for `cells` cells, but the square has more.": either(
                _pearson(counts, n / cells), _pearson(counts, 2 * n / cells)
            ),
            "Your expected count is rounded down. It need not be a whole number.": (
                _pearson(counts, n // r) if n >= r else statistic
            ),
            "You pair the first half with the second, not each draw with the next.": (
                _pearson(_pair_counts(u[:n], u[n:], cells), each)
            ),
            "Your grid spans the range of the draws, not the whole unit square.": (
                _pearson(np.histogram2d(x, y, cells)[0], each)
            ),
            "Several cells get the same number: `i + j` or `i * j` does not tell them apart.": (
                either(_pearson(np.bincount(k, minlength=r), each) for k in (i + j, i * j))
            ),
            "You round the coordinates, so that the cells at the edges have another size.": either(
                _pearson(_pair_counts(v[::2], v[1::2], cells), each) for v in rounded
            ),
            "`counts[i, j] += 1` with arrays of indices counts each cell once at most.": (
                _pearson(counts.clip(0, 1), each)
            ),
            "You leave out empty cells, which add to D too.": either(
                _pearson(c, each) for c in (counts[counts > 0], np.trim_zeros(counts, "b"))
            ),
            "You divide by the observed counts, not by the expected one.": (
                np.sum((counts - each)[counts > 0] ** 2 / counts[counts > 0])
            ),
            "You do not divide the squares by the expected count.": truth * each,
        }
        expect.close(statistic, truth, wrong, what="D")
        freedom = {
            "one is lost, as the counts have a fixed sum": [r],
            "count all the cells of the square": [cells - 1, cells, 2 * cells - 2],
            "no margin is estimated here, so only one is lost": [(cells - 1) ** 2],
            "they count cells, not draws": [n - 1, 2 * n - 1],
        }
        wrong = {
            f"Your degrees of freedom are wrong: {why}.": either(*special.chdtrc(some, truth))
            for why, some in freedom.items()
        }
        tail = "You give the probability of a smaller D. A p-value is the other tail."
        wrong[tail] = special.chdtr(r - 1, truth)
        expect.close(p_value, special.chdtrc(r - 1, truth), wrong, what="the p-value")
    return "Your statistic and p-value are right, also when some cells are empty."


class _Multiplier(int):
    """Refuses a huge power, which would fill the memory where no time limit can stop it."""

    def __pow__(self, exponent: Any, modulus: Any = None) -> Any:
        if modulus is None and exponent > 10**6:
            raise Mistake(
                "You compute the whole power of `a` before taking the remainder. It has too many "
                "digits for any computer: reduce modulo `m` along the way."
            )
        return pow(int(self), exponent, modulus)


def _whole(result: Any) -> int:
    """Read a state without passing through a float, which holds only 53 bits."""
    number, state = float(expect.array(result, ())), np.asarray(result, object).item()
    expect.that(
        number.is_integer() and (number <= 2**53 or not isinstance(state, float)),
        f"A state is an exact integer, but you return the float {number:g}. Look for a `/`: "
        "ordinary division has no place in arithmetic modulo `m`.",
    )
    return int(state)


def _doubled(a: int, c: int, m: int, k: int, n: int, increment: Callable[[int, int], int]) -> int:
    """Return where a jump lands, if a double step has the increment `increment(a, c)`."""
    for digit in f"{n:b}"[::-1]:
        k, a, c = (a * k + c) % m if digit == "1" else k, a * a % m, increment(a, c) % m
    return k


@exercise(
    "jump_ahead(a, c, m, seed, n)",
    seconds=3,
    slow="Double the step again and again, in place of taking `n` steps, and reduce every number "
    "modulo `m` as you go.",
)
def jump_ahead(trial: Trial) -> str:
    for a, m, n in [
        (17, 1009, 6),
        (17, 1009, 0),
        (16_807, 2**31 - 1, 10_000),
        (21, 100, 13),
        (1, 100, 13),
        (3, 1001, 100_000),  # the period divides neither m nor m − 1
        (6_364_136_223_846_793_005, 2**64, 10**18 + 1001),
    ]:
        c, seed, more = (2 * trial.rng.integers(1, 20, 3) + 1).tolist()
        n += more - 1 if n else 0
        try:
            state = _whole(trial.raw(_Multiplier(a), c, m, seed, n))
        except (ValueError, ZeroDivisionError) as error:
            if "not invertible" not in str(error) and a != 1:
                raise
            raise Mistake(
                "You divide by `a - 1`, which has no inverse modulo this `m`. Compose the steps "
                "instead of summing the geometric series."
            ) from None
        case, power = (a, c, m, seed, n), pow(a, n, m)
        truth, scaled = LCG(a, m, c, seed=seed).advance(n).state, power * seed
        wrong = {
            NOT_REDUCED: state if (state - truth) % m == 0 else None,
            "You leave out the increment `c`.": scaled % m,
            "You add `c` once, but each step adds it.": (scaled + c) % m if n else state,
            "You add `c` n times, but the later steps also multiply it.": (scaled + n * c) % m,
            "You divide by `a - 1` after reducing modulo `m`, where `//` is not division.": (
                (scaled + c * ((power - 1) // (a - 1) if a > 1 else n)) % m
            ),
            "You square `a` first, then use the new `a` for the increment of the double step.": (
                _doubled(*case, lambda a, c: a * a * c + c)
            ),
            "The increment of your double step is wrong. Expand a(ak + c) + c.": either(
                _doubled(*case, lambda a, c: c),
                _doubled(*case, lambda a, c: 2 * c),
                _doubled(*case, lambda a, c: a * c),
                _doubled(*case, lambda a, c: c * c),
            ),
            "You double the step before you use it, and so jump twice as far.": (
                LCG(a, m, c, seed=seed).advance(2 * n).state
            ),
            "You make one step too many.": (a * truth + c) % m,
            "You make one step too few.": LCG(a, m, c, seed=seed).advance(max(n - 1, 0)).state,
        }
        expect.equal(state, truth, wrong, what="the state", hint=DIGITS if m == 2**64 else "")
    return "Your jumps are exact, up to 10¹⁸ steps with a modulus of 2⁶⁴."


@exercise(
    "predict_next(states, m)",
    seconds=3,
    slow="Do not search for `a`, or for an inverse: `pow(x, -1, m)` divides modulo `m` at once.",
)
def predict_next(trial: Trial) -> str:
    for m in (10_007, 2**31 - 1, 2**61 - 1):
        a, k1, k2 = (2 + trial.rng.choice(m - 3, 3, replace=False)).tolist()
        c = (k2 - a * k1) % m
        k3 = (a * k2 + c) % m
        state, truth = _whole(trial.raw([k1, k2, k3], m)), (a * k3 + c) % m
        first, second = k2 - k1, k3 - k2

        def assuming(a: int, k: tuple[int, ...] = (k1, k2, k3), m: int = m) -> Any:
            """Return the predictions of this multiplier, with `c` from either equation."""
            return [(a * (k[2] - k[i]) + k[i + 1]) % m for i in (0, 1)]

        wrong = {
            NOT_REDUCED: state if (state - truth) % m == 0 else None,
            "You assume that c = 0, but this generator has an increment.": either(
                k2 * pow(k1, -1, m) * k3 % m, k3 * pow(k2, -1, m) * k3 % m
            ),
            "You divide as with ordinary numbers. Modulo `m`, to divide is to multiply by an "
            "inverse.": either(
                *assuming(second // first),
                *assuming(int(second / first)),
                *assuming(second % m // (first % m)),
            ),
            "Your ratio of differences is upside down.": either(
                *assuming(first * pow(second, -1, m))
            ),
            "Your two differences do not run in the same direction.": either(*assuming(-a)),
            "Your multiplier is right, but you leave out the increment.": a * k3 % m,
            "Your multiplier is right, but the sign of the increment is not.": (a * k3 - c) % m,
            "Your multiplier is right, but `c` comes from states that are not neighbours.": either(
                (a * k3 + k3 - a * k1) % m, (a * k3 + k1 - a * k2) % m
            ),
            "You return the multiplier, not the next state.": a,
            "You return the last state that you were given, not the one after it.": k3,
        }
        expect.equal(state, truth, wrong, what="the prediction", hint=DIGITS if m > 10_007 else "")
    return "Three states are enough for you to predict the fourth."
