"""The turns of lesson 12, Markov chains."""

from typing import Any

import numpy as np
from numpy.linalg import matrix_power

from mclab.homework import expect
from mclab.homework.registry import exercise
from mclab.homework.trial import Trial


@exercise("forecast(today, P, days)")
def forecast(trial: Trial) -> str:
    for states, days in [(3, 2), (4, 3), (3, 0)]:
        today = trial.rng.dirichlet(np.ones(states))
        moves = 0.6 * np.eye(states) + 0.4 * trial.rng.dirichlet(np.ones(states), states)
        power = matrix_power(moves, days)
        wrong = {
            "`P**days` raises each entry to a power. You need a product of matrices.": (
                today @ moves**days
            ),
            "A law is a row vector, so it goes on the left of P.": power @ today,
            "You take one step too many.": today @ power @ moves,
            "You take one step, whatever `days` is.": today @ moves,
        }
        got = trial.call(today, moves, days, shape=(states,))
        expect.close(got, today @ power, wrong, what="the probability")
    return "The law is right after several days, and after none."


@exercise("move_probability(f, g, x, y)")
def move_probability(trial: Trial) -> str:
    def f(x: Any) -> Any:
        return x**2 * np.exp(-x)

    def g(y: Any, x: Any) -> Any:
        return np.exp(-y / x) / x

    for x, y in trial.vary([(2.0, 7.0), (1.8, 0.2), (0.3, 0.6), (6.0, 2.0)]):
        target, way_back = f(y) / f(x), g(x, y) / g(y, x)
        wrong = {
            "You leave out g, which cancels only if the proposal is symmetric.": min(1, target),
            "Your ratio of g is upside down: the way back goes on top.": min(1, target / way_back),
            "Your ratio of f is upside down: the new point goes on top.": min(1, way_back / target),
            "Your whole ratio is upside down.": min(1, 1 / (target * way_back)),
            "This is the ratio. A probability cannot exceed 1.": target * way_back,
            "You take the larger of 1 and the ratio.": max(1, target * way_back),
        }
        got = trial.number(f, g, x, y)
        expect.close(got, min(1, target * way_back), wrong, what="the probability")
    return "The probability is right for a proposal that is not symmetric."


@exercise("autocorrelation_time(rho)")
def autocorrelation_time(trial: Trial) -> str:
    for decay, cut in trial.vary([(0.7, 6), (0.9, 15)]):
        noise = trial.rng.uniform(0.01, 0.05, 10)
        rho = np.concatenate([decay ** np.arange(cut), -noise[:1], noise[1:]])
        kept = rho[1:cut].sum()
        wrong = {
            "Your sum includes lag 0, which the first term already counts.": 3 + 2 * kept,
            "Each lag counts twice, once in each direction.": 1 + kept,
            "You add all the lags, noise included.": 1 + 2 * rho[1:].sum(),
            "You skip the negative lags, but go on beyond them.": 1 + 2 * rho[1:].clip(0).sum(),
            "The first lag that is not positive is in your sum.": 1 + 2 * (kept + rho[cut]),
            "The leading 1 is missing.": 2 * kept,
        }
        expect.close(trial.number(rho), 1 + 2 * kept, wrong, what="τ")
    return "Your sum stops where the noise begins."


@exercise("disc_sweep(x, y, rng)")
def disc_sweep(trial: Trial) -> str:
    size, between = 4000, 2 * expect.U - 1
    for x, y in trial.vary([(0.2, 0.7), (-0.6, 0.4)]):
        got = trial.raw(np.full(size, x), np.full(size, y), trial.uniforms)
        new_x, new_y = expect.arrays(got, "x", "y", shape=(size,))
        chord = np.sqrt(1 - y**2)
        wrong = {
            "Your new x covers only the right half of its chord.": chord * expect.U,
            "The half-length of the chord lacks its square root.": chord**2 * between,
            "Your new x is drawn given the old x, and not given y.": np.sqrt(1 - x**2) * between,
            "Your new x is uniform on (−1, 1), whatever y is.": between,
        }
        expect.law(new_x, _uniform(chord), wrong, what="the new x")
        expect.that(
            np.all(new_x**2 + new_y**2 <= 1 + 1e-9),
            "Some of your points leave the disc. Is y drawn given the new x?",
        )
        place = new_y / np.sqrt(1 - new_x**2)
        hint = "Given the new x, y should be uniform on the whole chord."
        expect.law(place, _uniform(1.0), what="the places of y on its chord", hint=hint)
        expect.independent(new_x, place, labels=("x", "the place of y on its chord"))
    return "Each coordinate is drawn given the newest value of the other."


def _uniform(half: float) -> Any:
    return lambda t: np.clip((t + half) / (2 * half), 0, 1)
