"""The checks of the turns in lesson 14."""

import numpy as np

from mclab.homework import expect
from mclab.homework.expect import either
from mclab.homework.registry import exercise
from mclab.homework.trial import Trial


@exercise("motion_on(times, z)")
def motion_on(trial: Trial) -> str:
    for size in (4, 7):
        steps, z = trial.rng.uniform(0.1, 0.8, size), trial.rng.standard_normal(size)
        times, moves = np.cumsum(steps), np.sqrt(steps) * z
        wrong = {
            "A step's length is the variance of its increment: take its root.": (
                np.cumsum(steps * z)
            ),
            "These are the increments. The path is their running sum.": moves,
            "Each value has the right law, but does not build on the one before.": times**0.5 * z,
            "You use the dates, where the lengths of the steps are needed.": (
                np.cumsum(times**0.5 * z)
            ),
            "You give all the steps the same length.": either(
                np.cumsum(z) * step**0.5 for step in (steps.mean(), steps[0], steps[1])
            ),
            "Your first step has length 0. It runs from time 0 to the first date.": (
                np.cumsum(moves) - moves[0]
            ),
        }
        got = trial.call(times, z, shape=(-1,))
        expect.that(
            len(got) == size,
            f"You return {len(got)} values for {size} dates. Leave out W₀, but not the first step, "
            "which runs from time 0 to the first date.",
        )
        expect.close(got, np.cumsum(moves), wrong, what="the path")
    return "Your path is right, on dates that are not evenly spaced."


@exercise("highest_point(x, y, step, u)")
def highest_point(trial: Trial) -> str:
    for x, y, step, u in trial.vary([(0.4, 1.3, 0.5, 0.3), (2.0, -0.6, 3.0, 0.8)]):
        middle, half, excess = (x + y) / 2, (y - x) / 2, -step * np.log([u, 1 - u]) / 2
        top, mirrored = middle + np.sqrt(half**2 + excess)
        wrong = {
            "This is the smaller root, which lies below both ends.": 2 * middle - top,
            "This is the height above `x`, not the level reached.": top - x,
            "The quadratic formula divides by 2.": 2 * top,
            "The factor of ln u under your root is wrong.": either(
                middle + np.sqrt(half**2 + factor * excess[0]) for factor in (0.25, 0.5, 2, 4)
            ),
            "Your root holds (x + y)², without the −4xy that turns it into (y − x)².": (
                middle + np.sqrt(middle**2 + excess[0])
            ),
        }
        got = trial.number(x, y, step, u)
        # 1 − u is as good a uniform as u.
        expect.close(got, mirrored if np.isclose(got, mirrored) else top, wrong, what="the maximum")
    return "Your maximum is right, for a step that rises and for one that falls."


@exercise("asian_delta_terms(averages, s0, strike, discount)")
def asian_delta_terms(trial: Trial) -> str:
    for s0, strike, discount in trial.vary([(90.0, 130.0, 0.9), (50.0, 30.0, 0.7)]):
        averages = strike * trial.rng.permutation(trial.vary(np.array([0.6, 0.8, 1.1, 1.2, 1.5])))
        pays, slope = averages > strike, discount * averages / s0
        wrong = {
            "This is the derivative with respect to A. How does A move with S₀?": discount * pays,
            "An average below the strike pays 0, and its derivative is 0.": slope,
            "The discount is missing.": pays * slope / discount,
            "You divide the payoff by S₀, but the strike does not move with S₀.": (
                pays * discount * (averages - strike) / s0
            ),
        }
        got = trial.call(averages, s0, strike, discount, shape=averages.shape)
        expect.close(got, pays * slope, wrong, what="the derivative")
    return "Your derivatives are right, on both sides of the strike."
