"""Checks for homework 5, Gaussian vectors."""

from typing import Any

import numpy as np
from scipy import linalg, special, stats

from mclab.engine.types import FloatArray
from mclab.homework import expect
from mclab.homework.expect import either
from mclab.homework.registry import exercise
from mclab.homework.trial import Trial
from mclab.homework.values import numbers_in
from mclab.homework.verdict import Mistake

SIZE = 6000
MEAN = np.array([1.5, -2.0, 5.0])
COV = np.array([[4.0, 3.0, -1.0], [3.0, 9.0, 1.5], [-1.0, 1.5, 2.0]])
PAIR = np.array([10.0, 0.4]), np.array([[0.25, 0.36], [0.36, 0.64]])
RANK_TWO = np.array([[2.0, 1.0, 3.0], [1.0, 4.0, -2.0], [3.0, -2.0, 8.0]])
LAWS = (
    "rng.multivariate_normal scipy.stats.multivariate_normal scipy.stats.Covariance "
    "scipy.stats.qmc.MultivariateNormalQMC scipy.stats.wishart scipy.stats.invwishart"
)
READY_MADE = {LAWS: "The exercise is to build it from a factor of `cov`."}
NO_TOLERANCE = (
    "You refuse a singular covariance because rounding moved an eigenvalue just below 0. "
    "Leave a small tolerance."
)


def _rescaled(trial: Trial, matrix: Any) -> FloatArray:
    """Change the unit of each component at random, which keeps a matrix's rank and signs."""
    scales = trial.rng.integers(17, 24, len(matrix)) / 20
    return np.asarray(matrix * np.outer(scales, scales))


def _singular_matrices(trial: Trial) -> list[FloatArray]:
    """Return covariances with many null directions, so that rounding makes one negative."""
    roots = (trial.rng.uniform(-1, 1, (d, 2)) for d in (5, 8, 12))
    return [root @ root.T for root in roots]


@exercise(
    "is_covariance(matrix)", forbid={LAWS: "The exercise is to test the two conditions yourself."}
)
def is_covariance(trial: Trial) -> str:
    plain: list[Any] = [
        [[2, 1], [1, 3]],
        COV,
        [[2, 1], [0, 2]],
        [[2, 0], [1, 2]],
        [[1, 2], [2, 1]],
        [[1, 0.9, -0.9], [0.9, 1, 0.9], [-0.9, 0.9, 1]],
        [[1, 2, 2], [2, 1, 2], [2, 2, 1]],
        [[1, 0], [0, 0]],
        [[0, 0], [0, -1]],
        [[0, 0], [0, 0]],
        [[1, 1.0000015], [1.0000015, 1]],
        [[2, 1, 0], [1, 2, 1], [0, 0.5, 2]],
        [[1, 0.5], [0.5001, 1]],
    ]
    cases = [_rescaled(trial, matrix) for matrix in plain] + _singular_matrices(trial)
    for number, k in enumerate(cases):
        symmetric, least, variances = np.allclose(k, k.T), linalg.eigvalsh(k)[0], k.diagonal()
        positive = least > -1e-9
        truth, bound = symmetric and positive, np.sqrt(np.outer(variances, variances))
        wrong = {
            "You accept a matrix that is not symmetric. `eigvalsh` and `cholesky` read only one "
            "half.": either(positive, linalg.eigvals(k).real.min() > -1e-9),
            "Your test of symmetry is too lax: a gap of 0.0001 is not rounding.": (
                positive and np.allclose(k, k.T, atol=1e-3)
            ),
            "You test only the symmetry, or ask for only one eigenvalue that is not negative. A "
            "variance cannot be negative, in any direction.": symmetric,
            "You test only the diagonal, or the signs of the entries. Every combination of the "
            "components has a variance too, and a negative entry is allowed.": either(
                symmetric and variances.min() >= 0,
                symmetric and variances.min() > 0,
                symmetric and k.min() >= 0,
            ),
            "You test each pair of components, but they must also be possible all together.": (
                symmetric and np.all(abs(k) <= bound + 1e-9)
            ),
            "Your tolerance is too wide: an eigenvalue of about −0.0000015 is not rounding.": (
                symmetric and least > -1e-5
            ),
        }
        said = trial.number(k)
        expect.that(said in (0, 1), f"Return True or False, not {said:g}.")
        if number < len(plain):  # for the others, rounding decides what these mistakes give
            minors = [linalg.det(k[:j, :j]) for j in range(1, len(k) + 1)]
            wrong |= {
                "You refuse a singular matrix, but a covariance need only be semi-definite.": (
                    symmetric and least > 1e-9
                ),
                "A determinant that is not negative is not enough: two negative eigenvalues, or a "
                "zero one, give that too.": either(
                    symmetric and minors[-1] >= 0,
                    symmetric and minors[-1] >= 0 and variances.min() >= 0,
                    symmetric and min(minors) >= 0,
                ),
                NO_TOLERANCE: truth,
            }
        elif not said:
            wrong[NO_TOLERANCE] = False
        expect.equal(bool(said), bool(truth), wrong, what="your answer")
    for matrix, flaw in [
        ([[1, 0.5], [0.5 + 3e-11, 1]], "two entries that should be equal differ"),
        ([[1, 1 + 3e-11], [1 + 3e-11, 1]], "an eigenvalue is below 0"),
    ]:
        expect.that(
            trial.number(_rescaled(trial, matrix)),
            f"You refuse a matrix in which {flaw} by less than 10⁻⁹. Treat that as rounding.",
        )
    return "You accept covariances, singular ones too, and refuse the other matrices."


@exercise("gaussian_vector(mean, cov, size, rng)", forbid=READY_MADE)
def gaussian_vector(trial: Trial) -> str:
    for size in (101, 1):
        trial.call(*PAIR, size, trial.generator, shape=(size, 2))
    for mean, cov in [PAIR, (MEAN, COV), (np.array([-5.0]), np.array([[1e-4]]))]:
        mean, cov = trial.vary(mean), _rescaled(trial, cov)
        draws = trial.call(mean, cov, SIZE, trial.generator, shape=(SIZE, len(mean)))
        _expect_gaussian(draws, mean, cov, np.linalg.cholesky(cov))
    return "Your draws are Gaussian, with the right mean and covariance, in dimensions 1 to 3."


@exercise("singular_vector(mean, cov, size, rng)", forbid=READY_MADE)
def singular_vector(trial: Trial) -> str:
    cases = [(RANK_TWO, 101), (RANK_TWO, SIZE), (np.diag([4.0, 0.0, 1e-4]), SIZE), (COV, SIZE)]
    for matrix, size in cases + [(cov, 20) for cov in _singular_matrices(trial)]:
        mean, cov = trial.vary(np.arange(2.0, len(matrix) + 2)), _rescaled(trial, matrix)
        try:
            result = trial.raw(mean, cov, size, trial.generator)
        except np.linalg.LinAlgError:
            raise Mistake(
                "Your factorisation fails on this matrix. Cholesky's method needs a definite "
                "covariance, and so does an inverse, but this one is singular."
            ) from None
        expect.that(
            not np.iscomplexobj(result) and not np.isnan(numbers_in(result)).any(),
            "Your draws hold NaN or complex numbers, as the square root of a negative number "
            "gives. Rounding can move an eigenvalue of 0 below 0, or make that of `eig` complex.",
        )
        draws = expect.array(result, (size, len(cov)))
        if size == SIZE:
            _expect_gaussian(draws, mean, cov)
        if size != 101:
            gap = abs((draws - mean) @ linalg.null_space(cov, rcond=1e-10)).max(initial=0)
            expect.that(
                gap < 1e-5,
                f"Your draws leave the plane on which this law lives, by up to {gap:.2g}. Do you "
                "add a small number to the diagonal, or raise eigenvalues above 0?",
            )
    return "The law is right for singular covariances too, and every draw stays in its plane."


@exercise("gaussian_log_density(x, mean, cov)", forbid=READY_MADE)
def gaussian_log_density(trial: Trial) -> str:
    index = np.arange(200)
    large = 1e-3 * 0.8 ** abs(index[:, None] - index)
    for mean, cov in [(MEAN, COV), PAIR, (np.full(200, 2.0), large)]:
        d, mean, cov = len(mean), mean * trial.vary(1.5), _rescaled(trial, cov)
        lower, y = np.linalg.cholesky(cov), trial.rng.standard_normal((5, d))
        y[-1] *= 4  # in high dimension, so far out that the exponential underflows
        centred = y @ lower.T
        result = trial.raw(mean + centred, mean, cov)
        expect.that(
            d < 200 or not np.isinf(numbers_in(result)).any(),
            "Your result is infinite. In high dimension the determinant underflows to 0, and the "
            "density is out of range: add logarithms, and never form the product.",
        )
        got, diagonal = expect.array(result, (5,)), lower.diagonal()
        truth = stats.norm.logpdf(y).sum(axis=1) - np.log(diagonal).sum()
        form, log_det, log_turn = (y * y).sum(axis=1), 2 * np.log(diagonal).sum(), np.log(2 * np.pi)
        forms = {
            "The ½ before the quadratic form is missing.": [2 * form],
            "The sign of the quadratic form is wrong.": [-form],
            "You take the length of y, not its square.": [np.sqrt(form)],
            "You multiply by K, or by its factor, where the inverse is needed.": [
                (centred @ cov * centred).sum(axis=1),
                _squares(centred @ lower),
                _squares(centred @ lower.T),
            ],
            "You invert K entry by entry, not as a matrix.": [
                (centred @ (1 / cov) * centred).sum(axis=1)
            ],
            "You solve with K and then square, which applies the inverse twice.": [
                _squares(np.linalg.solve(cov, centred.T).T)
            ],
            "You solve with the upper Cholesky factor, the transpose of the right one.": [
                _squares(np.linalg.solve(lower.T, centred.T).T)
            ],
            "You use only the diagonal of the factor: `solve_triangular` reads the upper half, "
            "unless it is told otherwise.": [_squares(centred / diagonal)],
            "The mean is not subtracted from x.": [
                _squares(np.linalg.solve(lower, (mean + centred).T).T)
            ],
            "You add up the quadratic forms of all the rows: look at `axis`.": [form.sum()],
        }
        wrong: dict[str, Any] = {
            hint: either(truth + (form - q) / 2 for q in qs) for hint, qs in forms.items()
        }
        wrong |= {
            "You return the density, not its logarithm.": np.exp(np.minimum(truth, 700)),
            "The term in ln det K is missing.": truth + log_det / 2,
            "The sign of the term in ln det K is wrong.": truth + log_det,
            "You take det L for det K, but det K is its square.": truth + log_det / 4,
            "The term in ln det K is twice too large.": truth - log_det / 2,
            "You take the diagonal of K for that of its factor.": either(
                truth + log_det / 2 - np.log(cov.diagonal()).sum() * c for c in (0.5, 1)
            ),
            "The term in ln 2π is missing.": truth + d / 2 * log_turn,
            "The term in ln 2π must grow with d.": truth + (d - 1) / 2 * log_turn,
            "The term in ln 2π lacks its ½.": truth - d / 2 * log_turn,
            "You take the number of rows of `x` for d.": truth + (d - 5) / 2 * log_turn,
        }
        expect.close(got, truth, wrong, what="the log-density")
    return "The log-density is right, even where the determinant underflows."


def _squares(rows: Any) -> Any:
    return (rows * rows).sum(axis=1)


@exercise("given_total(mean, cov, total)")
def given_total(trial: Trial) -> str:
    # The last covariance is singular, and its second component falls as the total rises.
    factor = np.array([[1.0, 0.0], [-2.0, 0.5], [3.0, 1.0]])
    for mean, cov, total in [(MEAN, COV, 10.0), (*PAIR, 5.0), (MEAN, factor @ factor.T, -3.0)]:
        (mean, total), cov = trial.vary((mean, total)), _rescaled(trial, cov)
        first, second = expect.parts(trial.raw(mean, cov, total), "new_mean", "new_cov")
        d, surprise, variances = len(mean), total - mean.sum(), cov.diagonal()
        # Of the independent normals behind X, the total fixes one direction and leaves the others.
        values, vectors = np.linalg.eigh(cov)
        root = vectors * np.sqrt(values.clip(0))
        free = root @ linalg.null_space(root.sum(axis=0, keepdims=True))
        truth = free @ free.T
        removed, spread = cov - truth, cov.sum()
        link = removed.sum(axis=1)
        shift = link * surprise / spread
        trace = "The variance of the total leaves out the covariances."
        wrong = {
            "You share the surprise equally, whatever the covariance.": mean + surprise / d,
            "You rescale the mean, whatever the covariance.": mean * total / mean.sum(),
            "The sign of the correction is wrong.": mean - shift,
            "The surprise is the total minus its mean, not the total.": (
                mean + link * total / spread
            ),
            "The mean of the total is the sum of the means: you subtract something else.": either(
                mean + link * (total - m) / spread for m in (mean, mean.mean())
            ),
            "You do not divide by the variance of the total, or only by its root.": either(
                mean + shift * spread, mean + shift * spread**0.5
            ),
            "This is the correction alone: the mean is missing.": shift,
            trace: mean + shift * spread / variances.sum(),
            "You take Var(Xᵢ) for Cov(Xᵢ, S), as if the components were independent.": either(
                mean + variances * surprise / variances.sum(), mean + variances * surprise / spread
            ),
        }
        what = "the conditional mean"
        expect.close(expect.array(first, (d,), what=what), mean + shift, wrong, what=what)
        wrong = {
            "The covariance is unchanged, but knowing the total removes some doubt.": cov,
            "You add the correction to the covariance.": cov + removed,
            "This is what the total removes from the covariance, not what is left.": removed,
            "For two vectors `@` gives one number: you need their outer product.": (
                cov - link @ link / spread
            ),
            "For two vectors `*` gives a vector: you need their outer product.": (
                cov - link * link / spread
            ),
            "The correction must be divided by the variance of the total, exactly once.": either(
                cov - removed * spread, cov - removed / spread
            ),
            trace: cov - removed * spread / variances.sum(),
        }
        what = "the conditional covariance"
        expect.close(expect.array(second, (d, d), what=what), truth, wrong, what=what)
    return "The conditional mean and covariance are right."


@exercise("pin_draws(draws, cov, observed, values)")
def pin_draws(trial: Trial) -> str:
    times = np.array([0.0, 1.0, 1.5, 3.0, 4.0, 6.0, 6.5])
    lags = abs(times[:, None] - times)
    fading = 3 * np.exp(-lags / 2)
    waves = 2 * np.cos(0.6 * lags) + np.cos(1.7 * lags)  # singular, and with entries of both signs
    for matrix, indices in [(fading, [1, 4]), (fading, [6, 0, 2]), (fading, [3]), (waves, [5, 1])]:
        cov, observed = _rescaled(trial, matrix), np.array(indices)
        draws, values = trial.rng.normal(2, 2, (9, 7)), trial.rng.normal(2, 2, len(observed))
        rows, gap, ordered = cov[observed], values - draws[:, observed], np.sort(observed)
        block = rows[:, observed]
        weights = linalg.solve(block, rows)
        overwritten, in_turn = draws.copy(), draws.copy()
        overwritten[:, observed] = values
        for k, value in zip(observed, values, strict=True):
            in_turn += np.outer(value - in_turn[:, k], cov[k] / cov[k, k])
        wrong = {
            "You only overwrite the observed columns: their neighbours must move too.": overwritten,
            "The sign of the correction is wrong.": draws - gap @ weights,
            "This is the correction alone: the draw is missing.": gap @ weights,
            "The inverse of the observed block is missing.": either(
                draws + gap @ rows, draws + gap @ block @ rows
            ),
            "You divide by the variances only, as if the observations were independent.": either(
                draws + gap / block.diagonal() @ rows, in_turn
            ),
            "You invert the observed block entry by entry, not as a matrix.": (
                draws + gap @ (1 / block) @ rows
            ),
            "You take a block of the inverse of `cov`, not the inverse of its block.": (
                draws + gap @ linalg.pinv(cov)[np.ix_(observed, observed)] @ rows
            ),
            "All the rows get the same correction, but each has its own gap.": either(
                draws + gap.mean(axis=0) @ weights, draws + gap[0] @ weights
            ),
            "The gap is between the values and the draw's own observed components.": (
                draws + values @ weights
            ),
            "You take the observed indices in increasing order, as a mask or a sort does, but "
            "`values` follows the order of `observed`.": (
                draws + (values - draws[:, ordered]) @ weights[observed.argsort()]
            ),
        }
        got = trial.call(draws, cov, observed, values, shape=draws.shape)
        expect.close(got, draws + gap @ weights, wrong, what="the corrected draw")
    return "Every draw is moved onto the observations, as the conditional law requires."


def _expect_gaussian(
    draws: FloatArray, mean: FloatArray, cov: FloatArray, lower: Any = None
) -> None:
    expect.that(
        np.ptp(draws, axis=0).max() > 0, "All your rows are equal: each needs its own normals."
    )
    variances = cov.diagonal()
    draws = np.where((variances == 0) & (abs(draws - mean) < 1e-5), mean, draws)  # as allowed
    values, vectors = np.linalg.eigh(cov)
    scale, entrywise = np.sqrt(np.outer(variances, variances)), np.sqrt(abs(cov))
    wrong_cov = {
        "You use the covariance as its own factor, or its eigenvalues without their square roots: "
        "this gives K², like a variance used as a standard deviation.": cov @ cov,
        "You use each variance as a standard deviation.": cov * scale,
        "You use each variance as a standard deviation, and draw the components independently.": (
            np.diag(variances**2)
        ),
        "You draw the components independently: the covariances are lost.": np.diag(variances),
        "The root of each entry is not a square root of the matrix.": entrywise @ entrywise,
        "Your cloud is never turned: V is missing, or on the wrong side of D^½.": either(
            np.diag(values), np.diag(values[::-1])
        ),
        "Your eigenvectors are transposed: they are the columns of V.": either(
            (v.T * w) @ v for w, v in [(values, vectors), linalg.eigh(cov)]
        ),
        "You apply the inverse of the factor, which is the way back to independent normals.": (
            lambda: np.linalg.inv(lower.T @ lower) if lower is not None else np.nan
        ),
        "You start from uniforms, not from standard normals.": cov / 12,
    }
    wrong_mean = {"The mean is missing.": 0 * mean}
    if lower is not None:
        upper = (
            "You use the upper Cholesky factor, which gives LᵀL in place of LLᵀ. SciPy returns it "
            "by default, and draws stored as rows need a transpose."
        )
        wrong_cov[upper] = lower.T @ lower
        wrong_cov["One normal serves for all the components of a draw."] = np.outer(
            lower.sum(axis=1), lower.sum(axis=1)
        )
        wrong_mean["You add the mean before applying the factor."] = lower @ mean
    expect.covariance(draws, cov, wrong_cov)
    expect.mean(draws, mean, wrong_mean, atol=1e-5)
    expect.free_mean((draws - mean) / np.sqrt(variances.max()))
    hint = "The mean and the covariance are right, but the law is not Gaussian."
    for k in np.flatnonzero(variances):
        scores = (draws[:, k] - mean[k]) / np.sqrt(variances[k])
        expect.law(scores, special.ndtr, what=f"the standardised values of column {k}", hint=hint)
    scores = (draws - mean).sum(axis=1) / np.sqrt(cov.sum())
    expect.law(scores, special.ndtr, what="the standardised sums of the rows", hint=hint)
    expect.independent_draws(draws[:, 0])
