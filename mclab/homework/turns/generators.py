"""Turns of lesson 1: run a generator, find its period, test counts, measure its lines."""

import numpy as np
from scipy import stats

from mclab.homework import expect
from mclab.homework.registry import exercise
from mclab.homework.trial import Trial
from mclab.sampling import LCG, spectral_test


@exercise("lcg_uniforms(a, c, m, seed, n)")
def lcg_uniforms(trial: Trial) -> str:
    for m, n in [(64, 5), (1024, 40)]:
        # The period is full, so that no mistake can hide in a short cycle.
        a, c, seed = (trial.rng.integers(1, 8, 3) * [4, 2, 1] + 1).tolist()
        got = trial.call(a, c, m, seed, n, shape=(-1,))
        expect.that(len(got) == n, f"Return {n} uniforms, without the seed: you return {len(got)}.")
        k = LCG(a, m, c, seed=seed).states(n)
        wrong = {
            "You return the states. Each must be divided by the modulus.": k,
            "Your list starts at the seed. Take a step first.": np.append(seed, k[:-1]) / m,
            "You leave out the increment `c`.": LCG(a, m, seed=seed).random(n),
            "The state never moves on: each step starts from the seed.": k[0] / m,
        }
        hint = "Does the state stay a whole number? Is the remainder taken after adding `c`?"
        expect.close(got, k / m, wrong, what="the uniform", hint=hint)
    return "Your generator gives the right uniforms."


@exercise("lehmer_period(a, m)")
def lehmer_period(trial: Trial) -> str:
    m = int(trial.rng.choice([107, 167, 179, 227]))
    root = int(trial.rng.integers(2, 11))
    # For these moduli, a square has half the full period, and its opposite has all of it.
    for a in (root**2, m - root**2, m - 1, 1):
        period = LCG(a, m).period()
        wrong = {
            "You count one step too few: the step back to 1 counts too.": period - 1,
            "You count one step too many: count the steps, and not the seed as well.": period + 1,
            "Your loop stops before its first step, because the state starts at 1.": 0,
            "That is the longest possible period, but this multiplier misses states.": m - 1,
        }
        expect.close(trial.number(a, m), period, wrong, what="the period")
    return "Your periods are right, full or not."


@exercise("equal_cells_test(counts)")
def equal_cells_test(trial: Trial) -> str:
    for r in (6, 11):
        # Uneven enough that the p-value is far from ½, where the two tails would agree.
        counts = 80 + trial.rng.permutation(np.arange(r) ** 2 * 40 // (r - 1) ** 2)
        counts += trial.rng.integers(20)
        got_d, got_p = expect.arrays(trial.raw(counts), "D", "p_value")
        d, p = stats.chisquare(counts)
        squares = (counts - counts.mean()) ** 2
        wrong = {
            "Divide each squared gap by the expected count.": squares.sum(),
            "You divide by the observed count, not the expected one.": (squares / counts).sum(),
            "You expect 100 in each cell. Work it out from the counts.": (
                ((counts - 100) ** 2).sum() / 100
            ),
            "Return D first, then the p-value.": p,
        }
        expect.close(got_d, d, wrong, what="D")
        wrong = {
            "There is one degree of freedom fewer than there are cells.": stats.chi2.sf(d, r),
            "That is the probability of a smaller D: take the other tail.": 1 - p,
            "You always take 5 degrees of freedom. Count the cells.": stats.chi2.sf(d, 5),
            "The degrees of freedom come from the number of cells, not of draws.": (
                stats.chi2.sf(d, counts.sum() - 1)
            ),
        }
        expect.close(got_p, p, wrong, atol=1e-12, what="the p-value")
    return "Your statistic and your p-value are right. Now try them on the two students' counts."


@exercise("nu_squared_of_pairs(a, m)")
def nu_squared_of_pairs(trial: Trial) -> str:
    m = int(trial.rng.choice([101, 127, 149]))
    drawn = int(trial.rng.integers(m // 3, m // 2))
    # If (h₁, h₂) serves for a, then (h₁, −h₂) serves for m − a: one of them has mixed signs.
    for a in (drawn, m - drawn, 7):
        truth = spectral_test(LCG(a, m), 2).nu_squared
        wrong = {
            "The vector (0, 0) does not count.": 0,
            "Return the squared length, with no square root.": np.sqrt(truth),
            "The vector (a, −1) qualifies, but a shorter one exists.": a**2 + 1,
            "You try only one sign. The shortest vector may have a negative coordinate.": (
                min((-h2 * a % m) ** 2 + h2**2 for h2 in range(1, m))
            ),
        }
        expect.close(trial.number(a, m), truth, wrong, what="the squared length")
    return "You find the shortest vector, and so the widest strips."
