"""The checks of homework 11."""

from typing import Any

import numpy as np
from scipy import special

from mclab.engine.types import FloatArray
from mclab.homework import expect
from mclab.homework.expect import either
from mclab.homework.registry import exercise
from mclab.homework.trial import Trial
from mclab.homework.values import numbers_in


@exercise("points_needed(sizes, errors, target)")
def points_needed(trial: Trial) -> str:
    # These wobbles cancel in a least-squares line, and not in a line through the two ends.
    wobble = np.exp(0.15 * np.array([1, -3, 3, -1]))
    rates = trial.vary([1.3, 0.7, 0.9, 0.6, 1.4, 0.8, 1.2])
    powers = trial.rng.integers(15, 28, 5) + np.array([0.1, 0.45, 0.55, 0.1, 0.9])
    # The last two powers are within the pilot and below it. Sizes that only double let the wobbles
    # make an error rise.
    for rate, power, growth in zip(rates, [*powers, 9.3, 4.3], [4, 2, 4, 2, 4, 4, 4], strict=True):
        sizes, scale = 64 * growth ** np.arange(4), trial.vary(60.0)
        errors, target = scale * sizes**-rate * wobble, scale * 2 ** (-rate * power)
        got, needed = trial.number(sizes, errors, target), 2.0 ** np.ceil(power)
        ends = np.log(errors[0] / errors[-1]) / np.log(sizes[-1] / sizes[0])

        def rounded_up(constants: Any, rate: float, target: float = target) -> Any:
            return either(*2 ** np.ceil(np.log2(np.divide(constants, target)) / rate))

        wrong = {
            "This n is not a power of two, so the points would not form a net.": either(
                2**power, np.ceil(2**power), np.floor(2**power)
            ),
            "You round down, or to the nearest power: the target is then missed.": either(
                needed / 2, 2.0 ** round(power)
            ),
            "This is the exponent m. Return the number of points, 2ᵐ.": np.ceil(power),
            "Your logarithms and your power are not in the same base.": either(
                *2 ** np.ceil(power * np.array([np.log(2), np.log10(2)]))
            ),
            "You get C back from its logarithm in another base than the one you fitted in.": (
                rounded_up(scale ** np.array([1 / np.log(2), np.log(2), 1 / np.log(10)]), rate)
            ),
            "A sign is wrong in your exponent: the slope of the line is −r.": 2 ** np.ceil(-power),
            "You take the slope for the intercept. `np.polyfit` returns the slope first.": either(
                2 ** np.ceil((log(target) + rate) / log(scale) / log(2))
                for log in (np.log2, np.log, np.log10)
            ),
            "You assume the rate 1/√n of random points. Measure it on the errors.": rounded_up(
                [*errors * sizes**0.5, np.exp(np.log(errors * sizes**0.5).mean())], 0.5
            ),
            "Your line goes through the two ends only. Fit it to all the errors.": (
                rounded_up([errors[0] * sizes[0] ** ends], ends)
            ),
            "You have the rate, but not the fitted C: the line's intercept is its logarithm.": (
                rounded_up([1, np.log(scale), np.log2(scale), *errors * sizes**rate], rate)
            ),
        }
        expect.close(got, needed, wrong, rtol=1e-4, atol=0, what="the number of points")
    return "You measure the rate, follow it to the target, and round up to a power of two."


@exercise(
    "square_discrepancy(points)",
    forbid={"scipy.stats.qmc.discrepancy": "It averages over the boxes, and we want the worst."},
)
def square_discrepancy(trial: Trial) -> str:
    shapes = [
        [[0.2, 0.7], [0.6, 0.6], [0.7, 0.8], [0.3, 0.9]],  # the worst box is empty, and 1 wide
        [[0.3, 0.3], [0.5, 0.7], [0.8, 0.6], [0.6, 0.2]],  # it is too full
        [[0.7, 0.2], [0.8, 0.55], [0.9, 0.4]],  # it is empty, and 1 high
        [[0.1, 0.4], [0.25, 0.3], [0.4, 0.1], [0.9, 0.8]],  # it is too full, between the points
        [[0.1, 0.85], [0.8, 0.15], [0.9, 0.95]],  # it is empty, between the points
        [[0.75, 0.9], [0.9, 0.75]],  # a box is too empty even with its edges
    ]
    cases = [shape + trial.rng.uniform(-0.02, 0.02, np.shape(shape)) for shape in shapes]
    # A point comes twice, and several lie on one edge of the worst box: a full one, an empty one.
    full = [[0.2, 0.3], [0.2, 0.3], [0.2, 0.1], [0.1, 0.3], [0.9, 0.8]]
    empty = [[0.8, 0.1], [0.8, 0.4], [0.8, 0.6], [0.8, 0.6], [0.9, 0.9]]
    cases += [shape * trial.rng.uniform(0.95, 1.05, 2) for shape in (full, empty)]
    ties = trial.rng.uniform(0.1, 0.9, 3)[[[0, 0], [0, 1], [1, 1], [2, 1], [2, 0]]]
    for points in [*cases, ties, trial.rng.random((12, 2))]:
        got = trial.number(points)
        x, y = (np.append(column, 1) for column in points.T)
        corners = np.stack(np.meshgrid(x, y), axis=-1)[:, :, None]
        area = corners.prod(axis=(2, 3))
        excess = (points <= corners).all(axis=3).mean(axis=2) - area
        lack = area - (points < corners).all(axis=3).mean(axis=2)
        gaps = np.maximum(excess, lack)
        wrong = {
            "You only try corners at the points themselves. A corner may take its x from one "
            "point and its y from another.": either(
                g.diagonal().max() for g in (gaps, abs(excess), abs(lack))
            ),
            "You always count the points on a box's edge. A box that stops just short of them has "
            "the same area and fewer points.": either(
                abs(excess).max(), abs(excess)[:-1, :-1].max()
            ),
            "You never count the points on a box's edge, so you miss the fullest boxes.": either(
                abs(lack).max(), abs(lack)[:-1, :-1].max()
            ),
            "Your `<` and `<=` are swapped. The fullest box holds the points on its edge, and the "
            "emptiest does not.": np.maximum(-excess, -lack).max(),
            "You look only for boxes that are too full. A box may also be too empty.": excess.max(),
            "You look only for boxes that are too empty. A box may also be too full.": lack.max(),
            "You compare the area with the number of points in the box, not with their share.": (
                len(points) - points.max(axis=0).prod()
            ),
            "You leave out the boxes that reach the top or the right side.": gaps[:-1, :-1].max(),
        }
        is_near = 0 < gaps.max() - got < 0.03
        hint = "Do you search a fixed grid? The worst corner lies exactly on the points' lines."
        expect.close(got, gaps.max(), wrong, what="the discrepancy", hint=hint if is_near else "")
    return "Your discrepancy finds the worst box, whether it is too full or too empty."


@exercise("shift_digits(points, shift)")
def shift_digits(trial: Trial) -> str:
    for n, d in ((8, 2), (50, 3)):
        digits, mask = trial.rng.integers(2**30, size=(n, d)), trial.rng.integers(2**30, size=d)
        points, shift = digits / 2**30, mask / 2**30
        got = trial.call(points, shift, shape=(n, d))
        wrong = {
            "You add modulo 1, which carries from one digit to the next.": (points + shift) % 1,
            "You combine the digits by `or`. Two ones must give a zero.": (digits | mask) / 2**30,
            "Your result is still in whole numbers. Bring it back to [0, 1).": digits ^ mask,
            "You divide by another number than the one that you multiplied by.": either(
                (digits ^ mask) / k for k in (2**30 - 1, 2**31, 2**32)
            ),
            "Each coordinate has its own shift, and you use the first for all.": (
                (digits ^ mask[0]) / 2**30
            ),
            "You combine the digits by `and`. A one and a zero must give a one.": (
                (digits & mask) / 2**30
            ),
            "You turn the points into integers before scaling them, so they all become 0.": 0,
            "Your points come back unmoved. Is the shift scaled before it becomes an integer?": (
                points
            ),
            "You keep fewer than 30 binary digits.": either(
                ((digits ^ mask) >> k) / 2 ** (30 - k) for k in range(1, 30)
            ),
            "Your scale is not a power of two. In Python a power is `**`, and `^` is exclusive "
            "or.": either(
                ((points * k).astype(int) ^ (shift * k).astype(int)) / k
                for k in (2 ^ 30, 10**9, 2**30 - 1)
            ),
        }
        truth = (digits ^ mask) / 2**30
        expect.close(got, truth, wrong, rtol=0, atol=1e-12, what="the shifted coordinate")
    return "Your shift combines the digits with no carry, so it keeps a net a net."


@exercise("shifted_lattice(n, z, rng)")
def shifted_lattice(trial: Trial) -> str:
    for n, d in ((53, 2), (31, 12)):
        z = trial.rng.integers(2, n, d)
        got = trial.call(n, z, trial.uniforms, shape=(n, d))
        expect.that(
            np.all((got >= 0) & (got < 1)),
            "Some points leave the cube. Take the fractional part after adding the shift.",
        )
        expect.that(
            trial.uniforms_used < n,
            "You draw a shift for each point, where one shift must move the whole lattice.",
        )
        expect.that(
            trial.uniforms_used >= d,
            "You shift every coordinate by the same number, so a point is not uniform in the cube.",
        )
        expect.that(
            np.ptp(got, axis=0).max() > 1e-9,
            "All your points are the same: i·z is a whole number until you divide it by n, with "
            "`/` and not `//`.",
        )
        # Seen from any one of its points, a shifted lattice is the lattice itself.
        steps = (got - got[0]) * n
        found = {tuple(row) for row in np.rint(steps).astype(int) % n}
        expect.that(
            np.allclose(steps, np.rint(steps), atol=1e-6)
            and found == {tuple(i * z % n) for i in range(n)},
            "Apart from the shift, your points are not the fractional parts of i·z/n. Is your "
            "divisor n, and not n − 1 as in `np.linspace`? Does i take n values?",
        )
    expect.that(
        any(trial.made_by(np.unique(point), lambda u: u) for point in got),
        "Your lattice is right, but its point i = 0 is not the uniform point S that you drew. Is "
        "S divided by n, or scaled in some other way?",
    )
    return "Your points are one lattice, moved as a whole by a uniform shift."


@exercise("gaussian_interval(h, mean, cov, point_sets)")
def gaussian_interval(trial: Trial) -> str:
    for variances, replicates in trial.vary([([2.5, 0.4], 5), ([0.2, 0.8, 3.0], 12)]):
        _judge_interval(trial, 1.5 + np.diag(variances), replicates)
    # A negative covariance, a negative expectation, and more sets than a rule of thumb's 30.
    _judge_interval(trial, np.diag(trial.vary([3.0, 2.0])) - 0.6, 36, sign=-1)
    return "Your interval rests on the means of the replicates, with Student's quantile."


def _judge_interval(trial: Trial, cov: FloatArray, r: int, sign: int = 1) -> None:
    def h(x: Any) -> FloatArray:
        first, second, last = (np.take(x, k, axis=-1) for k in (0, 1, -1))
        return np.asarray(sign * (np.hypot(first, 2 * last - 1) + second / 2))

    mean, lower = trial.vary(np.linspace(1.5, -2, len(cov))), np.linalg.cholesky(cov)
    slices = trial.rng.random((r, 32, len(cov))).argsort(axis=1)
    sets = (slices + trial.rng.random(slices.shape)) / 32  # Latin hypercubes
    low, high = trial.call(h, mean, cov, sets, shape=(2,))

    z = special.ndtri(sets)
    values = h(mean + z @ lower.T)
    eigenvalues, axes = np.linalg.eigh(cov)
    root = axes * np.sqrt(eigenvalues)
    points = {
        "You use the transpose of the Cholesky factor. Points are rows, and SciPy's factor is the "
        "upper one unless you ask for `lower=True`.": [mean + z @ lower],
        "You multiply by `cov` itself, or by the roots of its entries, not by its factor.": (
            [mean + z @ cov, mean + z @ np.sqrt(abs(cov))]
        ),
        "You use only the diagonal of `cov`, so your coordinates are independent.": (
            [mean + z * np.sqrt(np.diag(cov))]
        ),
        "Your factor gives the right law, but the lower Cholesky factor is asked for.": (
            [mean + z @ root.T, mean + z @ axes @ root.T]
        ),
        "You never turn the uniforms into normals.": [mean + sets @ lower.T],
        "You use the normal distribution function, where inversion needs its inverse.": (
            [mean + special.ndtr(sets) @ lower.T]
        ),
        "You give `h` one point per column. It takes one per row.": (
            [(mean + z @ lower.T).swapaxes(1, 2)]
        ),
        "You average the points before you apply `h`. The mean of h(X) is not h of the mean.": (
            [mean + z.mean(axis=1) @ lower.T]
        ),
        "You never add `mean`, or add it before the factor.": [z @ lower.T, (mean + z) @ lower.T],
    }
    centres = {hint: either(h(x).mean() for x in forms) for hint, forms in points.items()}
    centres[
        "You take quantiles of the R means. They show the spread of one, not of their mean."
    ] = np.quantile(values.mean(axis=1), [0.025, 0.975]).mean()
    expect.close((low + high) / 2, values.mean(), centres, what="the centre of your interval")

    spread, t = values.mean(axis=1).std(ddof=1), special.stdtrit(r - 1, 0.975)
    error, biased = spread / np.sqrt(r), np.sqrt(1 - 1 / r)
    pooled = values.std(ddof=1) / np.sqrt(values.size)
    widths = {
        "You treat all the values as independent. Only the means of the sets are.": either(
            q * pooled for q in (t, 1.96, special.stdtrit(values.size - 1, 0.975))
        ),
        "You use the normal quantile, which is too small for so few replicates.": either(
            1.96 * error, 1.96 * error * biased, 2 * error
        ),
        "Your standard deviation divides by R. With few replicates, R − 1 matters.": (
            t * error * biased
        ),
        "Student's law has R − 1 degrees of freedom here.": either(
            *special.stdtrit([r, r - 2, 31], 0.975) * error
        ),
        "Your quantile leaves 5 % in each tail, not 2.5 %.": special.stdtrit(r - 1, 0.95) * error,
        "Your half-width is one standard error, with no quantile.": either(error, error * biased),
        "You average across the sets, along the wrong axis. Each set gives one mean.": either(
            special.stdtrit(k - 1, 0.975) * values.mean(axis=0).std(ddof=1) / np.sqrt(k)
            for k in (r, 32)
        ),
        "You take the spread of all the values, where that of the R means belongs.": (
            t * pooled * np.sqrt(32)
        ),
        "You take R to be the number of points in a set. It is the number of sets.": (
            special.stdtrit(31, 0.975) * spread / np.sqrt(32)
        ),
        "This is the spread of one replicate, not of their mean.": t * spread,
        "You divide by R, not by its square root.": t * spread / r,
        "You divide by the root of a number of points, but you average R means.": either(
            *t * spread / np.sqrt([32, 32 * r])
        ),
    }
    expect.close((high - low) / 2, t * error, widths, rtol=5e-3, what="the half-width")


def _exceeds(room: FloatArray) -> FloatArray:
    return np.asarray(special.erfc(np.log(room.clip(1e-300)) / np.sqrt(2)) / 2)


@exercise("smoothed_tail(u, t)")
def smoothed_tail(trial: Trial) -> str:
    for d, t in trial.vary([(3, 5.0), (5, 7.5)]):
        u = trial.rng.uniform(0.01, 0.99, (40, d - 1))
        u[:2] = [[0.99], [0.2]]  # one sum is already over t, and one is well short of it
        u[2] = 1e-5  # far in the tail, where clipping would show
        z, result = special.ndtri(u), trial.raw(u, t)
        room = t - np.exp(z).sum(axis=1)
        certain = "Where the first claims already exceed t, the event is certain."
        expect.that(
            not np.array_equal(np.isnan(numbers_in(result)), room < 0),
            f"{certain} You take the logarithm of a negative number there, which gives NaN.",
        )
        truth = _exceeds(room)
        ratios = _exceeds(t / np.array([t - room, np.exp(t - room), np.exp(z.sum(axis=1))]))
        wrong = {
            "This is the probability of staying below t.": either(
                1 - truth, np.where(room > 0, 1 - truth, 1)
            ),
            certain: either(truth * (room > 0), _exceeds(abs(room))),
            "You compare Z with the room that is left, but the last claim is exp(Z).": either(
                special.ndtr(-room), np.where(room > 0, special.ndtr(-room), 1)
            ),
            "`u` holds uniforms: turn them into normals first.": (
                _exceeds(t - np.exp(u).sum(axis=1))
            ),
            "You add up the normals, but the claims are their exponentials.": either(
                _exceeds(t - z.sum(axis=1)), _exceeds(t - np.exp(z.sum(axis=1)))
            ),
            "You leave out a column of `u`. It holds only the first d − 1 claims: use them all.": (
                _exceeds(t - np.exp(z[:, :-1]).sum(axis=1))
            ),
            "You take the logarithm of a sum, or of a difference, term by term: it does not "
            "split.": either(*ratios, *np.where(room > 0, ratios, 1)),
            "This is still an indicator, and it ignores the last claim.": room < 0,
        }
        expect.close(expect.array(result, (40,)), truth, wrong, what="the conditional probability")
    return "Your function integrates the last term out, and has no jump left."


@exercise("bridge_walk(z)")
def bridge_walk(trial: Trial) -> str:
    for d in (8, 2, 32):
        # The walk is linear in z: row k is what the k-th normal adds to it.
        result, time, first = trial.raw(np.eye(d)), np.arange(1, d + 1), np.eye(d)[0]
        expect.that(
            numbers_in(result).size != d * (d + 1), "Your walks have d + 1 values: leave W₀ out."
        )
        rows = expect.array(result, (d, d))
        expect.that(
            rows[:, ::2].any(),
            "Every other value of your walks stays 0: one more halving is needed.",
        )
        expect.that(
            rows[:, 0].any(), "Your walks all begin with 0. Do you return W₀ in place of W₁?"
        )
        ends = {
            "You build the walk from left to right. The first normal alone must set its end.": 1,
            "The end has variance d: you use that as its standard deviation.": d * first,
            "The end of the walk has variance d, not 1.": first,
            "The last normal sets the end of your walk, where the first must.": (
                d**0.5 * first[::-1]
            ),
        }
        what = "what each normal adds to the end of the walk"
        expect.close(rows[:, -1], d**0.5 * first, ends, what=what)
        expect.close(
            rows[0],
            time / d**0.5,
            hint="With no noise, each midpoint must be the mean of its two ends, and W₀ is 0.",
            what="the walk when z = (1, 0, …, 0)",
        )
        expect.that(
            rows.any(axis=1).all(),
            "Some normals are never used, or are multiplied by 0. Has each midpoint its own "
            "normal, and a standard deviation above 0?",
        )
        # Each normal peaks at its own midpoint, with the conditional standard deviation.
        peaks, gaps = rows[1:].max(axis=1), d / 2 ** np.floor(np.log2(time[:-1]))
        expect.that(
            not np.allclose(np.sort(peaks), np.sqrt(gaps[::-1]) / 2)
            or np.diff(peaks).max(initial=0) < 1e-9,
            "Your walk has the right steps, but the wide gaps must get the first normals.",
        )
        spreads = {
            "You use the variance of a midpoint as its standard deviation.": gaps / 4,
            "Your midpoint has the variance of a free walk. Knowing both ends lowers it.": either(
                np.sqrt(gaps / 2), np.sqrt(gaps)
            ),
            "You take the half of a gap for the whole, so the midpoint's variance is halved.": (
                np.sqrt(gaps / 8)
            ),
            "Your noise does not follow the width of the gap.": either(
                1, 0.5, 0.5**0.5, d**0.5 / 2
            ),
        }
        what = "the standard deviation of each midpoint, given its two ends,"
        expect.close(peaks, np.sqrt(gaps) / 2, spreads, what=what)
        expect.close(
            rows.T @ rows,
            np.minimum.outer(time, time),
            hint="Is each midpoint set from the two known points that are nearest to it?",
            what="the covariance of your walk",
        )
        z = trial.rng.standard_normal((5, d))
        hint = "Each row of `z` must give its own walk, as a linear function of that row."
        expect.close(trial.call(z, shape=(5, d)), z @ rows, hint=hint, what="the walks")
    return "Your walks have the right law, and the first normals set their broad shape."
