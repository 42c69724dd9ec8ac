"""The checks of the turns in lesson 15."""

import numpy as np

from mclab.homework import expect
from mclab.homework.registry import exercise
from mclab.homework.trial import Trial


@exercise("rising_times(unit_times, a)")
def rising_times(trial: Trial) -> str:
    for a in trial.vary([0.3, 5.0]):
        s = np.cumsum(trial.rng.exponential(size=6))
        wrong = {
            "You apply Λ, where its inverse is needed.": a * s**2 / 2,
            "You invert the rate. It is the rate's integral, Λ, that must be inverted.": s / a,
            "You apply the rate. Find its integral Λ, and apply the inverse of Λ.": a * s,
            "The factor ½ of the integral of at is missing.": np.sqrt(s / a),
        }
        expect.close(trial.call(s, a, shape=s.shape), np.sqrt(2 * s / a), wrong, what="the time")
    return "Your times are right, for a slow rise and for a fast one."


@exercise("lowest_reserve(capital, premium, times, sizes)")
def lowest_reserve(trial: Trial) -> str:
    # The first two firms touch bottom at their second claim. The third stays above its capital.
    for capital, premium, sizes in trial.vary(
        [(9.0, 1.5, [4.0, 6.0, 0.3]), (2.0, 0.6, [3.0, 5.0, 0.2]), (5.0, 3.0, [0.4, 0.8, 0.5])]
    ):
        gaps = trial.rng.uniform(1, 2, 3)
        times, paid = np.cumsum(gaps), np.cumsum(sizes)
        after = capital + premium * times - paid
        lowest = min(capital, after.min())
        paths = {
            "You subtract only the latest claim, not all those paid so far.": after + paid - sizes,
            "You look just before each claim is paid, not just after.": after + sizes,
            "You add up the times, which are dates and not gaps.": (
                capital + premium * np.cumsum(times) - paid
            ),
            "This is the reserve after the last claim, which need not be the lowest.": after[-1:],
        }
        wrong = {
            hint: expect.either(path.min(), min(capital, path.min()))
            for hint, path in paths.items()
        } | {"You leave out the start, where the reserve is the capital.": after.min()}
        got = trial.number(capital, premium, times, np.array(sizes))
        expect.close(got, lowest, wrong, what="the lowest reserve")
    return "Your lowest reserve is right, whether or not the firm is ruined."


@exercise("normal_adjustment(mean, std)")
def normal_adjustment(trial: Trial) -> str:
    for mean, std in trial.vary([(-3.0, 5.0), (-0.2, 0.4)]):
        wrong = {
            "0 solves the equation, but tilts nothing. Find the other root.": 0,
            "The mean is negative, and R must be positive: look at your sign.": 2 * mean / std**2,
            "You use the standard deviation as the variance.": -2 * mean / std,
            "This is half of R: the exponent is lowest there, and not 0.": -mean / std**2,
        }
        expect.close(trial.number(mean, std), -2 * mean / std**2, wrong, what="R")
    return "Your adjustment coefficient is right."


@exercise("lindley_waits(services, gaps)")
def lindley_waits(trial: Trial) -> str:
    for scale in (1.0, 0.3):
        services = scale * trial.vary(np.array([3.0, 2.0, 0.5, 4.0, 0.6, 1.5]))
        gaps = scale * trial.vary(np.array([1.2, 1.5, 6.0, 1.3, 2.0, 0.7]))
        walk = np.append(0, np.cumsum(services - gaps))
        wrong = {
            "Your waits go below 0: the maximum with 0 is missing.": walk,
            "You take the maximum with 0 once, at the end. It is needed at each step.": (
                walk.clip(0)
            ),
            "Your waits never fall: the wait before belongs inside the maximum.": (
                np.cumsum(np.diff(walk, prepend=0).clip(0))
            ),
            "You leave out the wait of the customer before.": np.diff(walk, prepend=0).clip(0),
            "You add the gap and subtract the service.": np.maximum.accumulate(walk) - walk,
        }
        got = trial.call(services, gaps, shape=(-1,))
        expect.that(
            len(got) == len(walk),
            f"You return {len(got)} waits, where {len(walk)} are needed: customer 0, who waits 0, "
            "and one more for each gap.",
        )
        expect.close(got, walk - np.minimum.accumulate(walk), wrong, what="the wait")
    return "Your waits are right, also after the office has been empty."
