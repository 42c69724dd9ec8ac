"""Checks for homework 12: transition matrices, moves that keep a target, and errors of chains."""

from functools import partial
from typing import Any

import numpy as np
from scipy import signal, special, stats

from mclab.engine.types import FloatArray
from mclab.homework import expect
from mclab.homework.expect import U, either, std_error
from mclab.homework.registry import exercise
from mclab.homework.trial import Trial

BARKER = "You accept with probability r/(1 + r), which is Barker's rule. Use min(1, r)."
ONE_FEWER = "The precision of μ counts all n measurements, and not n − 1."


def _by_rows(table: Any) -> FloatArray:
    return np.asarray(table / table.sum(axis=1, keepdims=True))


@exercise("fit_transitions(path, k)", spare="k")
def fit_transitions(trial: Trial) -> str:
    for k, n in [(3, 200), (5, 400)]:
        # Mostly round a circle, so that the path read backwards has another matrix.
        path = np.minimum(trial.rng.choice([0, 1, 1, 1, 2], n).cumsum() % (k + 1), k - 1)
        path[[0, -1]] = 0, 1  # with equal ends, each state is entered as often as it is left
        moves = np.eye(k * k)[k * path[:-1] + path[1:]].reshape(-1, k, k)
        counts, back = moves.sum(axis=0), np.outer(np.eye(k)[path[-1]], np.eye(k)[path[0]])
        out, into = counts.sum(axis=1), counts.sum(axis=0)
        wrong = {
            "These are counts: turn them into probabilities.": counts,
            "You divide by the number of all the moves. Each row must be a law of its own.": (
                either(counts / (n - 1), counts / n)
            ),
            "Your columns sum to 1, where the rows should.": counts / into,
            "Each column is divided by a row's total: NumPy lines a vector up with the columns.": (
                counts / out
            ),
            "You count the moves backwards: the row is the state that is left.": (counts / into).T,
            "Your matrix is transposed: the row is the state that is left.": counts.T / out,
            "You count the last state as a departure, but no move follows it.": (
                counts / np.bincount(path)[:, None]
            ),
            "Each kind of move counts once only: `+=` with arrays of indices ignores repeats.": (
                _by_rows(counts > 0)
            ),
            "You skip the days when the sea stays as it is, which count as moves.": (
                _by_rows(counts * (1 - np.eye(k)))
            ),
            "You count a move from the last day back to the first: index -1 is the end.": (
                _by_rows(counts + back)
            ),
            "You count every other move only. Each day ends one move and begins the next.": (
                _by_rows(moves[::2].sum(axis=0))
            ),
            "You miss the first move or the last. Look at your range.": either(
                _by_rows(counts - moves[0]), _by_rows(counts - moves[-1])
            ),
        }
        got = trial.call(path, k, shape=(k, k))
        expect.close(got, _by_rows(counts), wrong, what="the probability of the move")
    return "Each row holds the shares of the moves out of its state."


@exercise("metropolis_matrix(weights, proposal)")
def metropolis_matrix(trial: Trial) -> str:
    for k, reach in [(4, 4), (6, 1)]:
        weights = trial.rng.permutation(np.arange(1, k + 1) ** trial.vary(1.5))
        near = abs(np.subtract.outer(np.arange(k), np.arange(k))) <= reach
        odds = near * trial.rng.uniform(0.2, 1, (k, k))
        if reach == 1:
            # Two states weigh the same, and one move uphill is often refused.
            weights[[1, 3]] = weights[0], 1.1 * weights[2]
            odds[2, 3], odds[3, 2] = 3, 0.1
        proposal = _by_rows(odds)
        got = trial.call(weights, proposal, shape=(k, k))

        uphill = weights / weights[:, None]
        back = np.divide(proposal.T, proposal, out=np.ones((k, k)), where=near)
        ratios = {
            "You leave the proposal out of the ratio, but it is not symmetric.": uphill,
            "The proposal's part of your ratio is upside down.": uphill / back,
            "The target's part of your ratio is upside down.": back / uphill,
            "Your ratio is upside down.": 1 / (uphill * back),
        }
        accepted, moves = proposal * np.minimum(1, uphill * back), 1 - np.eye(k)
        wrong = {hint: proposal * np.minimum(1, ratio) for hint, ratio in ratios.items()} | {
            BARKER: proposal / (1 + 1 / (uphill * back)),
            "A probability of acceptance cannot exceed 1.": proposal * uphill * back,
            "A move must be proposed before it can be accepted.": (
                np.where(near, accepted / proposal, 0)
            ),
            "You rescale each row to sum to 1, which breaks the balance. A refused chain stays "
            "where it is.": _by_rows(accepted),
        }
        wrong = {hint: matrix * moves for hint, matrix in wrong.items()}
        expect.close(got * moves, accepted * moves, wrong, what="the probability of the move")
        own, refused = np.diag(proposal), 1 - accepted.sum(axis=1)
        stays = {
            "Your diagonal leaves out the refused moves. A refused chain stays where it is.": (
                either(own, 0)
            ),
            "Your diagonal holds the refused moves, but loses the proposal to stay in place.": (
                refused
            ),
        }
        hint = "Your moves are right, but not the diagonal: each row must sum to 1."
        what = "the probability of staying"
        expect.close(np.diag(got), own + refused, stays, what=what, hint=hint)
    return "Your matrix satisfies detailed balance, also where some moves are never proposed."


def _log_gamma(x: Any, shape: float) -> FloatArray:
    # The constant is far too large for exp, as it is in a real posterior.
    return np.asarray((shape - 1) * np.log(x) - x - 2000)


@exercise("scaling_move(log_density, x, step, rng)")
def scaling_move(trial: Trial) -> str:
    size, (start, step, shape) = 10_000, trial.vary((4.0, 0.45, 3.0))
    target = partial(_log_gamma, shape=shape)
    state = trial.rng.bit_generator.state
    new = trial.call(target, np.full(size, start), step, trial.generator, shape=(-1,))
    expect.that(
        len(new) == size,
        f"{size} chains went in and {len(new)} came out. A chain that refuses its move stays.",
    )
    trial.rng.bit_generator.state = state  # the same draws again
    same = trial.call(
        lambda x: target(x) + 2010, np.full(size, start), step, trial.generator, shape=(size,)
    )
    expect.that(
        np.isclose(new, same).mean() > 0.999,
        "Your move changes when a constant is added to the log-density, but it must cancel, "
        "however huge it is. Stay with logarithms: that of a ratio is a difference.",
    )
    expect.that(new.min() > 0, "Some values are not positive: the move multiplies, it never adds.")
    moved = ~np.isclose(new, start, rtol=1e-12)
    expect.that(moved.any(), "No chain moves. Has each chain its own draws?")
    expect.that(
        np.ptp(new[moved]) > 0,
        "All the chains that move go to the same value. Each needs its own normal draw.",
    )
    expect.that(
        not moved.all(),
        "Every proposal is accepted, and some must be refused. Does each chain compare the "
        "logarithm of its own uniform with a difference of log-densities?",
    )

    seen, jumps = np.log(new[moved] / start), np.linspace(-6, 6, 4001)
    gain = target(start * np.exp(jumps)) - target(start)
    lowest = np.interp(seen, jumps, gain + jumps).min()

    def accepted(chance: Any, scale: float = step, noise: Any = jumps) -> Any:
        """Return the density of the jumps ln(y / x) that are proposed and then accepted."""
        return np.exp(-((noise / scale) ** 2) / 2) / scale * np.clip(chance, 0, 1)

    ratio, added = np.exp(gain + jumps), start * np.expm1(jumps)
    slips = {
        "You treat the proposal as symmetric, but doubling and halving cover unequal lengths.": (
            [accepted(np.exp(gain))]
        ),
        "The proposal's part of your ratio is upside down.": [accepted(np.exp(gain - jumps))],
        "The target's part of your ratio is upside down.": (
            [accepted(np.exp(k * jumps - gain)) for k in (1, 0, -1)]
        ),
        "You add the factor y/x to a logarithm. It needs its logarithm too.": (
            [accepted(np.exp(gain + np.exp(jumps)))]
        ),
        "You compare a uniform with the logarithm of the ratio.": (
            [accepted(gain + jumps), accepted(gain)]
        ),
        "You use `step` as a variance, or square it.": (
            [accepted(ratio, np.sqrt(step)), accepted(ratio, step**2)]
        ),
        BARKER: [accepted(ratio / (1 + ratio))],
        "You multiply a difference of logarithms by y/x. A factor becomes a term, ln(y/x).": (
            [accepted(np.exp(gain * np.exp(jumps)))]
        ),
        "You move when you should stay, and stay when you should move.": [accepted(1 - ratio)],
        "Your move adds to x. It must multiply x.": (
            [accepted(chance, noise=added) * (start + added) for chance in (np.exp(gain), ratio)]
        ),
        "All your chains accept above one threshold. Each needs its own uniform.": (
            [accepted(gain + jumps >= lowest)]
        ),
    }
    # Two mistakes may give much the same jumps. The share of chains that move tells them apart.
    total = accepted(1).sum()
    wrong = {
        hint: either(
            expect.density(jumps, f) for f in forms if abs(f.sum() / total - moved.mean()) < 0.02
        )
        for hint, forms in slips.items()
    }
    expect.law(seen, expect.density(jumps, accepted(ratio)), wrong, what="the accepted ln(y / x)")
    shares = {hint: either(f.sum() / total for f in forms) for hint, forms in slips.items()}
    expect.proportion(
        moved, accepted(ratio).sum() / total, shares, what="the share of chains that move"
    )
    labels, hint = ("a chain", "the one half the array later"), "Each chain needs its own draws."
    expect.independent(new[: size // 2], new[size // 2 :], labels=labels, hint=hint)

    shape, step = trial.vary((0.7, 2.5))
    x = trial.rng.gamma(shape, size=size)
    new = trial.call(partial(_log_gamma, shape=shape), x, step, trial.generator, shape=(size,))
    hint = "Chains that began with the law of the target, each at its own value, have lost it."
    expect.law(new, partial(special.gammainc, shape), hint=hint)
    # Any step keeps the target, so the share that moves is set beside a simulation of our own.
    jumps = step * trial.rng.standard_normal(size)
    share = np.exp(np.minimum(shape * jumps - x * np.expm1(jumps), 0)).mean()
    moved = ~np.isclose(new, x, rtol=1e-12, atol=0)
    expect.near(moved.mean(), share, np.sqrt(0.5 / size), what="the share that moves at this step")
    return "Your move accepts as often as it should, and keeps its target."


@exercise("gibbs_normal(data, mu, tau, rng)", spare="mu")
def gibbs_normal(trial: Trial) -> str:
    size = 3000
    for n, centre, old_mu, old_tau in trial.vary([(6, 10.0, 25.0, 0.02), (3, -4.0, 2.5, 0.04)]):
        noise = trial.rng.normal(size=n)
        data = centre + trial.vary(3.0) * (noise - noise.mean()) / noise.std()
        z, scaled, rate = _sweep(trial, data, np.full(size, old_mu), np.full(size, old_tau))

        sd, normal = 1 / np.sqrt(n * old_tau), special.ndtri(U)
        old_rate = np.sum((data - old_mu) ** 2) / 2
        wrong: dict[str, Any] = {
            "You give NumPy the variance of μ, where it wants a standard deviation.": sd * normal,
            "Your μ is as spread out as one observation, but there are n of them.": n**0.5 * normal,
            "You use τ as a variance, or as a standard deviation. It is one over the variance.": (
                either(k * normal for k in (old_tau, old_tau**1.5, n * old_tau, sd**-3))
            ),
            "You take n to be the number of chains. It is the number of measurements.": (
                np.sqrt(n / size) * normal
            ),
            ONE_FEWER: np.sqrt(n / (n - 1)) * normal,
            "You centre μ on its old value. Given τ, it is centred on the mean of the data.": (
                normal + (old_mu - centre) / sd
            ),
            "You update τ first, and μ from the new τ. Draw μ first.": (
                partial(stats.t.cdf, df=n, scale=np.sqrt(2 * old_rate) / n / sd)
            ),
        }
        expect.law(z, special.ndtr, wrong, what="the standardised draws of μ")
        wrong = {ONE_FEWER: n / (n - 1)}
        expect.variance(z, 1, wrong, what="the variance of the standardised μ")

        def law(shape: float, used: Any, rate: FloatArray = rate) -> Any:
            """Return the law of τ times its right rate, when τ has this shape and rate."""
            return lambda t: special.gammainc(shape, np.outer(t, used / rate)).mean(axis=1)

        wrong = {
            "You draw τ from the old μ. Each update must use the newest values.": (
                law(n / 2, old_rate)
            ),
            "You measure the squares from the mean of the data, and not from μ.": either(
                law(shape, n * data.var() / 2) for shape in (n / 2, (n - 1) / 2)
            ),
            "You give NumPy the rate of the gamma law, where it wants the scale.": either(
                law(n / 2, 1 / rate), law(n / 2, 0.5 / rate)
            ),
            "Your rate is twice the sum of squares, and not half: look at your brackets.": (
                law(n / 2, 4 * rate)
            ),
            "A factor 1/2 is missing from the rate of the gamma law.": law(n / 2, 2 * rate),
            "You average the squares over the data, where they must be summed.": (
                law(n / 2, rate / n)
            ),
            "You sum the squares over all the chains. Each has its own sum.": (
                law(n / 2, rate.sum())
            ),
            "The shape of your gamma law is wrong. In a gamma density the power of τ is the shape "
            "minus 1.": either(law(n / 2 + k, rate) for k in (-1, -0.5, 0.5, 1, n / 2)),
        }
        expect.law(scaled, partial(special.gammainc, n / 2), wrong, what="the rescaled draws of τ")

    z, scaled, _ = _sweep(trial, data, trial.rng.normal(size=size), trial.rng.gamma(1, 0.1, size))
    hint = "Here the chains start from different values, and each must use its own."
    expect.law(z, special.ndtr, what="these standardised draws of μ", hint=hint)
    expect.law(scaled, partial(special.gammainc, n / 2), what="these rescaled τ", hint=hint)
    hint = "Each of the two updates needs random numbers of its own."
    expect.independent(z, scaled, labels=("the noise of μ", "that of τ"), hint=hint)
    return "Your sweep draws μ given τ, then τ given the new μ."


def _sweep(trial: Trial, data: FloatArray, mu: FloatArray, tau: FloatArray) -> list[FloatArray]:
    """Call the answer. Return its μ standardised, its τ times the right rate, and that rate."""
    parts = expect.parts(trial.raw(data, mu, tau, trial.generator), "mu", "tau")
    expect.that(
        np.size(parts[1]) > 1,
        "You return one τ for all the chains. Each has its own sum of squares, and its own draw.",
    )
    new_mu, new_tau = (
        expect.array(part, mu.shape, what=f"the new `{name}`")
        for part, name in zip(parts, ("mu", "tau"), strict=True)
    )
    expect.that(np.any(new_mu != mu), "You return the old μ, and not a new draw.")
    expect.that(np.ptp(new_mu) > 0, "Every chain gets the same μ. Each needs its own draw.")
    rate = np.sum((data - new_mu[:, None]) ** 2, axis=1) / 2
    expect.that(
        np.ptp(new_tau * rate) > 1e-9 * np.abs(new_tau * rate).max(),
        "Given μ, your τ is the same in every chain. Each needs its own draw from the gamma law.",
    )
    return [(new_mu - data.mean()) * np.sqrt(len(data) * tau), new_tau * rate, rate]


def _correlated(trial: Trial, shape: tuple[int, ...]) -> FloatArray:
    return np.asarray(signal.lfilter([1], [1, -0.8], trial.rng.normal(size=shape)) + 5)


@exercise("batch_error(chain, batches)")
def batch_error(trial: Trial) -> str:
    for length, batches, left_over in [(50, 12, 0), (31, 8, 5), (4, 11, 9)]:
        n = length * batches
        chain = _correlated(trial, (n + left_over,))
        means = np.diff(np.r_[0, chain.cumsum()][: n + 1 : length]) / length
        truth, spreads = std_error(means), np.array([means.std(ddof=1), means.std()])
        wrong = {
            "This is the error for independent draws.": either(
                std_error(chain), std_error(chain, 0)
            ),
            "This is the spread of one batch's mean, not of the mean of them all.": either(
                *spreads
            ),
            "You divide by the root of the number of draws, but you average batches.": (
                either(*spreads / np.sqrt(n), *spreads / np.sqrt(len(chain)))
            ),
            "You divide by the root of a batch's length, not of the number of batches.": (
                either(*spreads / np.sqrt(length))
            ),
            "You divide by the number of batches, not by its square root.": either(
                *spreads / batches
            ),
            "Use the unbiased variance of the batches' means.": std_error(means, 0),
            "This is a variance: a square root is missing.": truth**2,
            "Your batches are interleaved. Each must hold consecutive draws.": (
                std_error(chain[:n].reshape(length, batches).mean(axis=0))
            ),
            "You average across the batches, along the wrong axis.": either(
                *chain[:n].reshape(batches, length).mean(axis=0).std(ddof=1)
                / np.sqrt([batches, length])
            ),
            "You take `batches` for the length of a batch. It is their number.": (
                std_error(chain[:n].reshape(length, batches).mean(axis=1))
            ),
            "Your batches have unequal lengths. Drop the draws left over at the end.": either(
                std_error([part.mean() for part in np.array_split(chain, cuts)])
                for cuts in (
                    batches,
                    range(length, n, length),
                    range(length, len(chain), length),
                )
            ),
            "You drop the draws left over at the start, not at the end.": (
                std_error(chain[left_over:].reshape(batches, length).mean(axis=1))
            ),
        }
        expect.that(
            not (left_over and trial.refuses(chain, batches)),
            "Your function stops with a ValueError when the batches do not fill the chain. Drop "
            "the draws left over at the end.",
        )
        expect.close(trial.number(chain, batches), truth, wrong, what="the standard error")
    return "Your error comes from the means of consecutive batches."


def _ratio(rows: FloatArray, *, between: float = 1, ddof: int = 1, n: float | None = None) -> float:
    """Return R-hat by way of the analysis of variance: the squares are within rows, or between."""
    m, length = rows.shape
    within = rows.var(axis=1).sum() * length
    b_over_w = (rows.var() * rows.size / within - 1) * m / (m - 1) * (length - ddof) / length
    return float(np.sqrt(1 - 1 / (n or length) + between * b_over_w))


@exercise("split_rhat(draws)")
def split_rhat(trial: Trial) -> str:
    for chains, n, agree in [(3, 20, False), (1, 200, False), (2, 8, True)]:
        draws = _correlated(trial, (chains, 2 * n)) + np.linspace(0, 4, 2 * n)
        if agree:  # every half has a mean near 0, which puts R-hat below 1
            draws -= 0.98 * draws.reshape(chains, 2, n).mean(axis=2).repeat(n, axis=1)
        halves = np.vstack(np.hsplit(draws, 2))
        truth, fewer = _ratio(halves), 1 - 1 / len(halves)
        unbiased = "Use unbiased variances, inside the halves and between."
        wrong = {
            "B is the variance of the means, with no factor n.": _ratio(halves, between=n),
            "B is the variance of the means: do not divide it by n.": _ratio(halves, between=1 / n),
            "Your means and variances run along the wrong axis.": either(
                _ratio(halves.T), _ratio(halves.T, n=n)
            ),
            "You never divide by W.": truth * np.sqrt(halves.var(axis=1, ddof=1).mean()),
            "W and B are variances, and you use standard deviations.": np.sqrt(
                1 - 1 / n + halves.mean(axis=1).std(ddof=1) / halves.std(axis=1, ddof=1).mean()
            ),
            "In the formula, n is the length of a half.": _ratio(halves, n=2 * n),
            "The factor in front of W is missing.": _ratio(halves, n=np.inf),
            "You take every other draw. Cut into a first half and a second.": (
                _ratio(np.vstack([draws[:, ::2], draws[:, 1::2]]))
            ),
            unbiased: _ratio(halves, between=fewer, ddof=0),
            "Use the unbiased variance for B.": _ratio(halves, between=fewer),
            "Use unbiased variances for W.": _ratio(halves, ddof=0),
        }
        if chains > 1:
            wrong["You do not cut the chains in two, so a drift goes unseen."] = _ratio(draws)
        expect.close(trial.number(draws), truth, wrong, what="R-hat")
    return "Your R-hat sees chains that disagree, and a single chain that drifts."
