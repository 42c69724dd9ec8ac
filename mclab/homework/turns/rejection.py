"""Turns of lesson 3: keep points in a set, keep throws of a die, find a bound."""

import numpy as np
from scipy import stats

from mclab.homework import expect
from mclab.homework.registry import exercise
from mclab.homework.trial import Trial


@exercise("ellipse_points(a, b, n, rng)")
def ellipse_points(trial: Trial) -> str:
    n = 20_000
    for a, b in trial.rng.uniform([[2, 0.4], [0.4, 2]], [[4, 0.7], [0.7, 4]]).round(1).tolist():
        points = trial.call(a, b, n, trial.generator, shape=(-1, 2)) / [a, b]
        expect.that(len(points) > 100, "You keep almost no point. Look at your test.")
        level = (points**2).sum(axis=1)
        expect.that(level.min() < 1, "You keep the points outside the ellipse.")
        expect.that(level.max() < 1 + 1e-9, "Some of your points lie outside the ellipse.")
        expect.that(
            (points.min(axis=0) < 0).all() and (points.max(axis=0) > 0).all(),
            "Your points lie on one side of an axis. The box runs from −a to a, and from −b to b.",
        )
        hint = "Your points do not fill the ellipse evenly. Does your box hold all of it?"
        expect.law(level, stats.uniform(), what="the values of (x/a)² + (y/b)²", hint=hint)
        for column, name in zip(points.T, ("x/a", "y/b"), strict=True):
            expect.law(column, stats.semicircular(), what=f"the values of {name}", hint=hint)
        expect.that(len(points) < n, "Here `n` counts the points drawn, so fewer come back.")
        hint = "Do you draw `n` points, in the smallest box that holds the ellipse?"
        expect.proportion(np.arange(n) < len(points), np.pi / 4, what="the share kept", hint=hint)
    return "Your points fill the ellipse evenly, and you keep a share π/4."


@exercise("loaded_throws(faces, u, weights)")
def loaded_throws(trial: Trial) -> str:
    for sides in (6, 4):
        weights = trial.rng.permutation(sides) + 2.0
        faces, u = trial.rng.integers(sides, size=300), trial.rng.random(300)
        height = weights[faces]
        keep = u * weights.max() < height
        wrong = {
            "You keep every throw. Multiply the uniform by the height of the roof.": faces,
            "Your law is right, but the sum of the weights is a wasteful roof.": (
                faces[u * weights.sum() < height]
            ),
            "The faces start at 0: face k has the weight `weights[k]`.": (
                faces[u * weights.max() < weights[faces - 1]]
            ),
            "You keep the throws that should be rejected.": faces[~keep],
            "Return the faces that are kept, and not the result of the test.": keep * 1,
        }
        got = trial.call(faces, u, weights, shape=(-1,))
        expect.equal(got, faces[keep], wrong, what="your result")
    return "You keep the right throws, under the lowest roof."


@exercise("half_normal_bound(rate)")
def half_normal_bound(trial: Trial) -> str:
    for rate in trial.rng.uniform([1.5, 0.3], [2.5, 0.7]).round(2).tolist():
        peak = np.exp(rate**2 / 2)
        wrong = {
            "That is where the ratio peaks. The bound is its value there.": rate,
            "You forget the factor λ in front of the proposal's density.": peak,
            "You use the rate as a mean.": rate * np.exp(0.5 / rate**2),
            "The target has no constant in front.": np.sqrt(2 / np.pi) * peak / rate,
            "That is the ratio at x = 0, but it rises from there.": 1 / rate,
        }
        expect.close(trial.number(rate), peak / rate, wrong, what="the bound")
    return "Your bound is the peak of f/g, at both rates."
