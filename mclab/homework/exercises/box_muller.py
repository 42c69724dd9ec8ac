"""Checks for homework 4, Box–Muller."""

from functools import partial

import numpy as np
from scipy import special, stats

from mclab.engine.types import FloatArray
from mclab.homework import expect, significance
from mclab.homework.expect import U, either
from mclab.homework.registry import exercise
from mclab.homework.trial import Trial
from mclab.homework.verdict import Refusal

SIZE = 8000
Z = special.ndtri(U)  # the standard normal law
VARIANCE_AS_SD = "You use the variance as a standard deviation."
NO_QUANTILE = (
    "The exercise is to make normals from a radius and an angle, with no quantile function."
)
NORMAL_QUANTILES = {
    "scipy.stats.norm.ppf scipy.stats.norm.isf scipy.stats.norm.rvs scipy.special.ndtri "
    "scipy.special.ndtri_exp scipy.special.erfinv scipy.special.erfcinv "
    "statistics.NormalDist.inv_cdf": NO_QUANTILE
}


@exercise("normal_pairs(size, rng)", forbid=NORMAL_QUANTILES)
def normal_pairs(trial: Trial) -> str:
    for size in (101, 1):
        trial.call(size, trial.uniforms, shape=(size, 2))
    x, y = trial.call(2 * SIZE, trial.uniforms, shape=(2 * SIZE, 2)).T
    expect.that(
        not np.allclose(x, y),
        "Your two columns are equal. Do both use the cosine, or both the sine?",
    )
    expect.that(
        trial.uniforms_used <= 20 * SIZE,
        f"You use {trial.uniforms_used / len(x):.0f} uniforms for a pair, and two are enough. A "
        "sum of uniforms would be only nearly normal.",
    )
    _expect_no_inversion(trial, np.append(x, y))
    radius, angle = np.hypot(x, y), np.arctan2(y, x) % (2 * np.pi)
    turn = 2 * np.pi * np.exp(-(radius**2) / 2)
    expect.that(
        max(np.cos(angle - turn).mean(), np.cos(angle + turn).mean()) < 0.9,
        "Your pairs lie on a spiral: the same uniform gives both the radius and the angle.",
    )
    expect.that(
        not trial.made_by(x / radius, lambda u: np.cos(360 * u)),
        "Your angle is in degrees, but `np.cos` and `np.sin` take radians.",
    )
    # Margins that are right put the fault in the pair, whatever the radius then looks like.
    if all(significance.misfit(column, special.ndtr).p_value > 1e-9 for column in (x, y)):
        expect.independent(
            x,
            y,
            hint="Each column is normal, but the pair is wrong. The two values of a row must "
            "share both their radius and their angle, or no uniform at all. Do they share only "
            "one of the two? Or does one uniform give the radius of one, and the angle of the "
            "other?",
        )
    r = np.sqrt(-2 * np.log(U))
    wrong = {
        "The factor 2 under the square root is missing.": r / 2**0.5,
        "The square root is missing from your radius.": r**2,
        "The factor 2 belongs under the square root.": r * 2**0.5,
        "You divide by 2 under the square root, where you should multiply.": r / 2,
        "Your logarithm is not the natural one: base 10, or 2, will not do.": either(
            r / np.log(10) ** 0.5, r / np.log(2) ** 0.5
        ),
        "Your polar method does not divide by S under the root.": r * np.sqrt(U),
        "Your polar method divides by S, and also takes a cosine and a sine.": r / np.sqrt(U),
        "Your polar method takes the length of the point for S, which is its square.": (
            r * np.sqrt(np.sqrt(U) / 2)
        ),
        "Your radius is uniform: these are not normal pairs.": either(U, np.sqrt(U)),
    }
    expect.law(radius, stats.rayleigh(), wrong, what="the radii √(X² + Y²)")
    wrong = {
        "Your angle does not go all the way round: it covers half a turn.": either(
            np.pi * U, np.pi * (U - 0.5) % (2 * np.pi)
        ),
        "Your angle is the uniform itself, or twice it. A whole turn is 2π.": either(U, 2 * U),
        "Your points lie in one quadrant. Do they come from [0, 1]², not from [−1, 1]²?": (
            np.pi / 2 * U
        ),
    }
    expect.law(angle, lambda t: t / (2 * np.pi), wrong, what="the angles")
    expect.independent(radius, angle, labels=("the radius", "the angle"))
    expect.independent_draws(x)
    expect.independent_draws(radius)
    return "Both columns are standard normal, and they are independent."


@exercise("normal_draws(m, variance, size, rng)", forbid=NORMAL_QUANTILES)
def normal_draws(trial: Trial) -> str:
    for size in (100, 7, 1):
        got = len(trial.call(0.0, 1.0, size, trial.uniforms, shape=(-1,)))
        advice = {
            2 * size: "Each pair gives two draws.",
            size - 1: "An odd size needs one more pair, and half of it is dropped.",
            size + 1: "With an odd size, half of the last pair is dropped.",
        }.get(got, "")
        expect.that(got == size, f"You return {got} draws, where {size} are asked for. {advice}")
    for m, variance in trial.vary([(-5.0, 12.0), (3.0, 0.25)]):
        draws, sd = trial.call(m, variance, SIZE, trial.uniforms, shape=(SIZE,)), variance**0.5
        wrong = {
            VARIANCE_AS_SD: m + variance * Z,
            "You square the variance, where its root is needed.": m + variance**2 * Z,
            "You add the mean before scaling, so it is scaled too.": sd * (m + Z),
            "You standardise the draws, which is the way back.": (Z - m) / sd,
        }
        expect.law(draws, stats.norm(m, sd), wrong)
        expect.free_mean((draws - m) / sd)
    _expect_no_inversion(trial, (draws - m) / sd)
    expect.independent_draws(draws, hint="Does one normal serve twice?")
    expect.that(
        trial.uniforms_used <= 1.5 * SIZE,
        f"The law is right, but you use {trial.uniforms_used} uniforms for {SIZE} draws, and 1.5 "
        "a draw are allowed. Each pair gives two normals: throw neither away.",
    )
    odd = trial.call(100.0, 4.0, 7, trial.uniforms, shape=(7,))
    expect.that(
        abs(odd - 100).max() < 14 and len({100.0, *odd}) == 8,  # within 7 standard deviations
        "With an odd size, a draw is a copy, a constant or far from the mean. Is the last one a "
        "new normal, scaled and shifted like the others?",
    )
    return "The law is right, for even and odd sizes, and no normal is wasted."


def _expect_no_inversion(trial: Trial, normals: FloatArray) -> None:
    """Refuse normals that are the quantiles of the uniforms, however these were computed."""
    heights, u = np.sort(special.ndtr(normals)), np.sort(trial.latest_uniforms())
    # Two samples that only share their law are about 0.01 apart, and never as near as this.
    if len(u) == len(heights) and min(abs(heights - v).max() for v in (u, 1 - u[::-1])) < 1e-3:
        raise Refusal(f"Each of your normals is the quantile of one uniform. {NO_QUANTILE}")


@exercise("back_to_uniforms(x, y)")
def back_to_uniforms(trial: Trial) -> str:
    u1, u2 = trial.rng.uniform(0.01, 0.99, (2, 200))
    point = np.sqrt(-2 * np.log(u1)) * np.exp(2j * np.pi * u2)
    first, second = expect.parts(trial.raw(point.real, point.imag), "u1", "u2")
    wrong = {
        "`u1` and `u2` are swapped.": u2,
        "The factor ½ in the exponential is missing.": u1**2,
        "You multiply by 2 in the exponential, where you should divide.": u1**4,
        "The minus sign in the exponential is missing.": 1 / u1,
        "The minus sign, or the ½, reaches only one of x² and y²: brackets are missing.": either(
            u1 * np.exp(point.imag**2), u1 * np.exp(-(point.real**2) / 2)
        ),
        "You use the radius where its square is needed.": np.exp(-abs(point) / 2),
        "This is 1 − U₁: it is uniform too, but not the number that was used.": 1 - u1,
    }
    expect.close(expect.array(first, (200,), what="`u1`"), u1, wrong, what="`u1`")
    signed, half = u2 - (u2 > 0.5), np.arctan(point.imag / point.real) / (2 * np.pi)
    wrong = {
        "Your angle can be negative: bring it back into one turn from 0.": signed,
        "This is the angle in radians, not its share of a turn.": either(
            2 * np.pi * u2, 2 * np.pi * signed
        ),
        "You divide the angle by π, but a turn is 2π.": either(2 * u2, 2 * signed, 2 * u2 % 1),
        "`/ 2 * np.pi` multiplies by π: brackets are missing.": either(
            np.pi**2 * u2, np.pi**2 * signed, np.pi**2 * signed % 1
        ),
        "arctan(y / x) cannot tell a point from its opposite.": either(
            half, half % 1, half % 0.5, half + 0.5
        ),
        "Your angle cannot tell y from −y, as with arccos or an absolute value.": abs(signed),
        "The two arguments of arctan2 are swapped.": either((0.25 - u2) % 1, (0.75 - u2) % 1 - 0.5),
        "Your angle is off by half a turn: only the negative ones must move.": signed + 0.5,
    }
    expect.close(expect.array(second, (200,), what="`u2`"), u2, wrong, what="`u2`")
    radius = trial.vary(np.array([0.7, 1.5, 4.6]))
    result = trial.raw(radius * [0, -1, 0], radius * [1, 0, -1])
    first, second = expect.arrays(result, "u1", "u2", shape=(3,))
    hint = "These points lie on the axes, and one is far out."
    expect.close(first, np.exp(-(radius**2) / 2), what="`u1` on the axes", hint=hint)
    expect.close(second, [0.25, 0.5, 0.75], what="`u2` on the axes", hint=hint)
    return "You recover both uniforms, in all four quadrants."


@exercise("lognormal_draws(mean, sd, size, rng)")
def lognormal_draws(trial: Trial) -> str:
    trial.call(1.0, 1.0, 101, trial.uniforms, shape=(101,))
    for mean, sd in trial.vary([(3.0, 2.0), (0.4, 1.5)]):
        draws = trial.call(mean, sd, SIZE, trial.uniforms, shape=(SIZE,))
        expect.that(draws.min() > 0, "Some of your draws are not positive, as an exponential is.")
        ratio, median = sd / mean, np.log(mean)
        s2 = np.log1p(ratio**2)
        m, s = median - s2 / 2, np.sqrt(s2)

        def having(s2: float, median: float = median) -> FloatArray:
            return np.asarray(median - s2 / 2 + np.sqrt(s2) * Z)

        wrong = {
            "You give `mean` and `sd` to the logarithm, but they describe the draws.": either(
                mean + sd * Z, mean + np.sqrt(sd) * Z
            ),
            "The logarithms of `mean` and `sd` are not the m and s of the formula.": either(
                median + np.log(sd) * Z, median + sd * Z
            ),
            "Your draws have median `mean`, so their mean is larger: m lacks a term in s².": (
                median + s * Z
            ),
            "The sign of the term s²/2 is wrong.": m + s2 + s * Z,
            "The term that m loses is not s²/2: look at its square and at its ½.": either(
                median - s2 + s * Z, median - s / 2 + s * Z
            ),
            "The logarithm of `mean` is missing from m.": mean - s2 / 2 + s * Z,
            f"{VARIANCE_AS_SD} Take the root of s².": either(m + s2 * Z, having(s2**2)),
            "You take the root of s² twice: `normal_draws` wants a variance.": m + s**0.5 * Z,
            "In s², `sd` and `mean` must both be squared.": either(
                having(np.log1p(x)) for x in (ratio, sd * ratio, ratio / mean)
            ),
            "In s², the ratio of `sd` to `mean` is upside down.": having(np.log1p(ratio**-2)),
            "The logarithm is missing from s².": either(having(ratio**2), having(1 + ratio**2)),
        }
        stretched = mean + sd * (np.exp(Z - 0.5) - 1) / np.sqrt(np.e - 1)
        if stretched.min() > 0:
            hint = "You shift and stretch exp(Z), which is then not lognormal. Shift and stretch Z."
            wrong[hint] = np.log(stretched)
        expect.law(np.log(draws), stats.norm(m, s), wrong, what="the logarithms of the draws")
        expect.free_mean(draws / mean - 1)
        expect.free_mean(np.log(draws) - m)
    expect.independent_draws(draws)
    return "Your draws are lognormal, with the mean and the standard deviation asked for."


DIRECTIONS = {
    "scipy.stats.uniform_direction scipy.stats.vonmises_fisher scipy.stats.ortho_group "
    "scipy.stats.special_ortho_group scipy.stats.unitary_group": (
        "The exercise is to draw the direction yourself."
    )
}
NO_CUBE = "In dimension 20, rejection from a cube keeps one point in 40 million: do without it."


@exercise("sphere_points(d, size, rng)", forbid=DIRECTIONS, slow=NO_CUBE)
def sphere_points(trial: Trial) -> str:
    for d, size in [(4, 101), (3, SIZE), (2, SIZE), (int(trial.rng.integers(19, 23)), 2000)]:
        points = trial.call(d, size, trial.generator, shape=(size, d))
        squares = (points**2).sum(axis=1)
        for total, fault in [
            (squares.sum(), "You divide by the length of the whole array"),
            ((points**2).sum(axis=0), "You normalise the columns: look at `axis`"),
            (abs(points).sum(axis=1), "You divide by the sum of the absolute values"),
            (points.sum(axis=1), "You divide by the sum of the coordinates"),
        ]:
            expect.that(not np.allclose(total, 1), f"{fault}. Each row needs its own length.")
        if not np.allclose(squares, 1) and size > 101:
            chi = special.chdtri(d, U)
            wrong = {
                "You divide each point by the square of its length.": 1 / chi,
                "You never divide the points by their lengths.": chi,
                "You divide by √d, which is only the typical length.": chi / d,
            }
            hint = "Your points are not on the sphere."
            expect.law(squares, lambda x: x >= 1, wrong, what="the squared lengths", hint=hint)
            expect.close(squares, 1, what="the squared length of a point", hint=hint)
        _expect_uniform_directions(points)
    return "Your points are uniform on the sphere, in low and high dimensions."


@exercise("ball_points(d, size, rng)", forbid=DIRECTIONS, slow=NO_CUBE)
def ball_points(trial: Trial) -> str:
    trial.call(4, 101, trial.generator, shape=(101, 4))
    for d, size in [(3, SIZE), (int(trial.rng.integers(19, 23)), 2000)]:
        points = trial.call(d, size, trial.generator, shape=(size, d))
        radius = np.linalg.norm(points, axis=1)
        expect.that(
            np.ptp(radius) > 1e-6,
            "All your points are at the same distance from the centre. Each needs its own radius.",
        )
        wrong = {
            "Your radius is uniform, which crowds the centre.": U,
            "Your root suits a disc, or a ball in space: the power depends on d.": either(
                U ** (1 / 2), U ** (1 / 3)
            ),
            "You raise U to the power d, where the inverse is needed.": U**d,
            "`u ** 1 / d` divides last: brackets are missing.": U / d,
            "Your root is off by one. How does a volume grow with the radius?": either(
                U ** (1 / (d - 1)), U ** (1 / (d + 1))
            ),
            "Your directions are not divided by their lengths.": partial(_simulated, "long", d),
            "Each coordinate gets a radius of its own, but a point has only one.": (
                partial(_simulated, "radii", d)
            ),
        }
        expect.law(radius, stats.beta(d, 1), wrong, what="the distances to the centre")
        _expect_uniform_directions(points / radius[:, None])
        expect.independent(radius, points[:, 0] / radius, labels=("the radius", "the direction"))
    expect.independent_draws(radius)
    return "Your points are uniform in the ball, in low and high dimensions."


def _expect_uniform_directions(points: FloatArray) -> None:
    size, d = points.shape
    expect.that(points.min() < 0, "No coordinate is ever negative: most directions are missing.")
    if size < 1000:
        return
    hint = (
        "Some directions are favoured, as uniform angles would favour the poles. Start from a law "
        "that rotations leave unchanged."
    )
    # A single coordinate hardly shows the corners of a cube. The fourth powers do.
    wrong = {"You start from a cube, which favours its corners.": partial(_simulated, "cube", d)}
    what = "the mean sum of the coordinates' fourth powers"
    squares = points * points
    expect.mean((squares * squares).sum(axis=1), 3 / (d + 2), wrong, what=what, hint=hint)
    margin = partial(stats.rdist.cdf, c=d - 1)  # the law of one coordinate
    for k in (0, d - 1):
        expect.law(points[:, k], margin, what=f"the values in column {k}", hint=hint)
    expect.law(points.sum(axis=1) / np.sqrt(d), margin, what="the projections on a diagonal")
    expect.independent_draws(points[:, 0])


def _simulated(mistake: str, d: int) -> FloatArray:
    """Return what a mistake with no closed form gives."""
    rng = np.random.default_rng(0)
    u, z = rng.random((50_000, d)), rng.standard_normal((50_000, d))
    if mistake == "cube":
        return np.asarray(np.mean(((u - 0.5) ** 4).sum(axis=1) / ((u - 0.5) ** 2).sum(axis=1) ** 2))
    if mistake == "long":
        return np.asarray(np.linalg.norm(z, axis=1) * u[:, 0] ** (1 / d))
    return np.asarray(np.linalg.norm(z * u ** (1 / d), axis=1) / np.linalg.norm(z, axis=1))
