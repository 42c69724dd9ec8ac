"""Right and wrong answers to homework 9."""

from functools import partial

import numpy as np
from scipy import linalg, spatial, stats

import mclab as mc

X = 5.0 * np.arange(101)
OBSERVED = np.arange(0, 101, 20)
COURSE = (X, OBSERVED, np.array([0, -4, -12.8, -1, -6.5, 0]), -5.0, 50.0, 12.0)


def distances(x):
    return np.abs(np.subtract.outer(x, x))


def covariance(x, a, sigma2):
    return sigma2 * np.exp(-distances(x) / a)


def unknown(x, observed):
    return np.setdiff1d(np.arange(len(x)), observed)


def blocks(cov, observed):
    o, u = observed, unknown(cov, observed)
    return cov[np.ix_(o, o)], cov[np.ix_(u, o)], cov[np.ix_(u, u)]


def blocks_by_mask(cov, observed):
    o = np.isin(range(len(cov)), observed)
    return [cov[o][:, o], cov[~o][:, o], cov[~o][:, ~o]]


def conditional(x, observed, depths, mu, a, sigma2, slip=None):
    """The law of the unsounded nodes, with one of the usual slips if one is named."""
    steps = {"indices": 1, "even": (x[-1] - x[0]) / (len(x) - 1), "global step": 5}
    positions = steps[slip] * np.arange(len(x)) if slip in steps else x
    sigma2 = sigma2**2 if slip == "variance squared" else sigma2
    oo, uo, uu = blocks(covariance(positions, a, sigma2), observed)
    inverses = {"never conditions": 0 * oo, "no inverse": oo, "by entry": 1 / oo}
    weights = uo @ inverses.get(slip, np.linalg.inv(oo))
    centre = depths.mean() if slip in ("own mean", "own mean twice") else mu
    shift = weights @ (depths - centre)
    mean = {"sign": mu - shift, "own mean twice": centre + shift}.get(slip, mu + shift)
    return mean, uu if slip == "prior covariance" else uu - weights @ uo.T


def with_soundings(values, x, observed, depths):
    profiles = np.empty((*values.shape[:-1], len(x)))
    profiles[..., observed] = depths
    profiles[..., unknown(x, observed)] = values
    return profiles


def mean_profile(x, observed, depths, mu, a, sigma2, slip=None):
    mean, _ = conditional(x, observed, depths, mu, a, sigma2, slip)
    return mean if slip == "left out" else with_soundings(mean, x, observed, depths)


def mean_by_precision(x, observed, depths, mu, a, sigma2):
    _, uo, uu = blocks(np.linalg.inv(covariance(x, a, sigma2)), observed)
    return list(with_soundings(mu - linalg.solve(uu, uo @ (depths - mu)), x, observed, depths))


def variance_profile(x, observed, a, sigma2, slip=None, at_soundings=0):
    _, cov = conditional(x, observed, np.zeros(len(observed)), 0, a, sigma2, slip)
    return with_soundings(np.diag(cov), x, observed, at_soundings)


def variance_by_updates(x, observed, a, sigma2):
    cov = covariance(x, a, sigma2)
    for i in observed:
        cov = cov - np.outer(cov[i], cov[i]) / cov[i, i]
    return cov.diagonal()


def simulate(x, observed, depths, mu, a, sigma2, size, rng, slip=None):
    mean, cov = conditional(x, observed, depths, mu, a, sigma2, slip)
    lower = np.linalg.cholesky(cov)
    factors = {"upper": lower.T, "own factor": cov, "independent": np.diag(np.sqrt(np.diag(cov)))}
    noise = rng.standard_normal((1 if slip == "one noise" else size, len(mean)))
    if slip == "uniform":
        noise = np.sqrt(12) * (rng.random(noise.shape) - 0.5)
    values = np.broadcast_to(mean + noise @ factors.get(slip, lower).T, (size, len(mean)))
    if slip == "left out":
        return values
    return with_soundings(values, x, observed, {"zeros": 0, "nan": np.nan}.get(slip, depths))


def simulate_from_the_prior(x, observed, depths, mu, a, sigma2, size, rng):
    return mu + rng.normal(size=(size, len(x))) @ linalg.cholesky(covariance(x, a, sigma2))


def simulate_by_numpy(x, observed, depths, mu, a, sigma2, size, rng):
    values = rng.multivariate_normal(*conditional(x, observed, depths, mu, a, sigma2), size)
    return with_soundings(values, x, observed, depths)


def simulate_by_correcting(x, observed, depths, mu, a, sigma2, size, rng):
    """Draw without the soundings, then move each profile onto them."""
    cov = covariance(x, a, sigma2)
    free = simulate_from_the_prior(x, observed, depths, mu, a, sigma2, size, rng)
    return free + (depths - free[:, observed]) @ linalg.solve(
        cov[observed][:, observed], cov[observed]
    )


def simulate_with_jitter(x, observed, depths, mu, a, sigma2, size, rng):
    cov = covariance(x, a, sigma2)
    gain = linalg.solve(cov[observed][:, observed], cov[observed]).T
    factor = np.linalg.cholesky(cov - gain @ cov[observed] + 1e-8 * np.eye(len(x)))
    mean = mu + gain @ (depths - mu)
    return [mean + factor @ rng.normal(size=len(x)) for _ in range(size)]


def length(depths, step):
    return np.hypot(step, np.diff(depths)).sum(axis=-1)


def length_by_loop(depths, step, segments=None):
    total = 0
    for i in range(1, (segments or len(depths) - 1) + 1):
        total += (step**2 + (depths[i] - depths[i - 1]) ** 2) ** 0.5
    return total


def lengths(size, rng, slip=None):
    return length(simulate(*COURSE, size, rng, slip), 5)


KEPT = []


def lengths_in_a_kept_list(size, rng):
    KEPT.extend(lengths(size, rng))
    return KEPT


def normal_interval(values, level, spread=np.std):
    half = stats.norm.ppf((1 + level) / 2) * spread(values)
    return values.mean() - half, values.mean() + half


def interval_by_ranks(values, level, arrange=sorted):
    cut = int(len(values) * (1 - level) / 2)
    values = arrange(values)
    return values[cut], values[-1 - cut]


def centred_on_the_mean(values, level):
    half = np.quantile(abs(values - values.mean()), level)
    return values.mean() - half, values.mean() + half


def two_sigmas(values, level):
    return values.mean() + np.array([-2, 2]) * values.std()


def covariance_by_entries(h, a, sigma2):
    if np.ndim(h) == 0:
        return sigma2 * np.exp(-abs(h) / a)
    return [[covariance_by_entries(entry, a, sigma2) for entry in row] for row in h]


def looked_up_study(size, rng):
    return rng.normal(522.44, 2.89 / size**0.5), 2.89 / size**0.5, 517.1, 528.5


def risk(values, cable):
    p = np.mean(values > cable)
    return p, np.sqrt(p * (1 - p) / len(values))


def study(size, rng, centre=np.mean, error=stats.sem, interval=interval_by_ranks, draw=lengths):
    values = np.array(draw(size, rng))
    return centre(values), error(values), *interval(values, 0.95)


def of_the_mean(values, level):
    return normal_interval(values, level, stats.sem)


def ranks_for_100(values, level):
    return np.sort(values)[[2, 97]]


def lengths_from_a_fit(size, rng):
    return rng.normal(*stats.norm.fit(lengths(size, rng)), size)


def lengths_after_idle_draws(size, rng):
    rng.random((size, 95))
    return rng.normal(522.44, 2.894, size)


def mean_one_by_one(x, observed, depths, mu, a, sigma2):
    return mu + covariance(x, a, 1)[:, observed] @ (depths - mu)


def variance_from_the_nearest(x, observed, a, sigma2):
    return sigma2 * (1 - covariance(x, a, 1)[observed].max(axis=0) ** 2)


def blocks_by_a_set(cov, observed):
    o, u = observed, list(set(range(len(cov))) - set(observed))
    return cov[np.ix_(o, o)], cov[np.ix_(u, o)], cov[np.ix_(u, u)]


RIGHT = {
    "depth_covariance": [
        lambda h, a, sigma2: sigma2 * np.exp(-abs(h) / a),
        lambda h, a, sigma2: sigma2 / np.e ** (np.sqrt(h * h) / a),
    ],
    "node_distances": [
        distances,
        lambda x: [[abs(p - q) for p in x] for q in x],
        lambda x: spatial.distance.cdist(x[:, None], x[:, None]),
    ],
    "node_covariance": [covariance, lambda x, a, s2: s2 * np.exp(-1 / a) ** abs(x - x[:, None])],
    "covariance_blocks": [blocks, blocks_by_mask],
    "mean_profile": [mean_profile, mean_by_precision],
    "variance_profile": [variance_profile, variance_by_updates],
    "simulate_seabed": [simulate, simulate_by_correcting, simulate_with_jitter],
    "cable_length": [length, length_by_loop],
    "simulate_lengths": [
        lambda size, rng: length(simulate_by_numpy(*COURSE, size, rng), 5),
        lengths,
        lambda size, rng: list(length(simulate_by_correcting(*COURSE, size, rng), 5)),
    ],
    "mean_so_far": [
        lambda values: values.cumsum() / np.arange(1, len(values) + 1),
        lambda values: (values.cumsum() / np.arange(1, len(values) + 1))[:, None],
        lambda values: [sum(values[: k + 1]) / (k + 1) for k in range(len(values))],
    ],
    "length_interval_normal": [
        normal_interval,
        lambda v, level: stats.t.interval(level, len(v) - 1, v.mean(), v.std(ddof=1)),
    ],
    "length_interval_quantiles": [
        interval_by_ranks,
        lambda values, level: np.percentile(values, [50 - 50 * level, 50 + 50 * level]),
        lambda v, level: np.quantile(v, [(1 - level) / 2, (1 + level) / 2], method="weibull"),
    ],
    "risk_of_shortage": [risk, lambda v, cable: [sum(v > cable) / len(v), stats.sem(v > cable)]],
    "cable_study": [
        partial(study, draw=lambda size, rng: length(simulate_by_numpy(*COURSE, size, rng), 5)),
        study,
        partial(study, interval=normal_interval),
    ],
}

WRONG = {
    "depth_covariance": [
        (lambda h, a, sigma2: sigma2**2 * np.exp(-abs(h) / a), "squared the variance"),
        (lambda h, a, sigma2: sigma2 * np.exp(-h / a), "absolute value"),
        (lambda h, a, sigma2: sigma2 * np.exp(abs(h) / a), "sign in the exponential"),
        (lambda h, a, sigma2: sigma2 * np.exp(-h / a if h > 0 else h / a), "whole array"),
        (covariance_by_entries, "not iterable", "h=[", "0, -"),
        (lambda h, a, sigma2: sigma2 * np.exp(-(h**2) / a), "square the distance"),
        (lambda h, a, sigma2: (abs(h) < 5 * a) * sigma2 * np.exp(-abs(h) / a), "covariance"),
    ],
    "node_distances": [
        (lambda x: distances(np.arange(len(x))), "in indices"),
        (lambda x: x[:, None] - x, "absolute value"),
        (lambda x: (x[1] - x[0]) * distances(np.arange(len(x))), "even spacing"),
        (lambda x: (x[-1] - x[0]) / (len(x) - 1) * distances(range(len(x))), "even spacing"),
        (lambda x: 5 * distances(range(len(x))), "even spacing"),
        (lambda x: distances(abs(x)), "distance"),
    ],
    "node_covariance": [
        (lambda x, a, sigma2: covariance(np.arange(len(x)), a, sigma2), "in indices"),
        (lambda x, a, sigma2: covariance(x, sigma2, a), "swapped"),
        (lambda x, a, sigma2: covariance(x, a, sigma2**0.5), "use σ where"),
        (lambda x, a, sigma2: covariance(x, 50, 12), "never uses", "`a` or `sigma2`"),
        (lambda x, a, sigma2: sigma2 * np.exp(-abs(x) / a), "one number per node"),
        (lambda x, a, sigma2: covariance(x.astype(int), a, sigma2), "covariance"),
    ],
    "covariance_blocks": [
        (lambda cov, o: (cov[o, o], *blocks(cov, o)[1:]), "only a diagonal"),
        (lambda cov, o: blocks(cov, o)[::-1], "wrong order"),
        (lambda cov, o: [block.T for block in blocks(cov, o)], "cov_uo", "swapped"),
        (lambda cov, o: blocks(cov, np.arange(len(o))), "corner"),
        (lambda cov, o: (cov[o], *blocks(cov, o)[1:]), "not its columns"),
        (blocks_by_a_set, "increasing order"),
    ],
    "mean_profile": [
        (partial(mean_profile, slip="never conditions"), "never condition"),
        (partial(mean_profile, slip="own mean"), "their own mean"),
        (partial(mean_profile, slip="sign"), "sign is wrong"),
        (partial(mean_profile, slip="indices"), "in indices"),
        (partial(mean_profile, slip="even"), "even spacing"),
        (partial(mean_profile, slip="no inverse"), "where its inverse belongs"),
        (partial(mean_profile, slip="by entry"), "entry by entry"),
        (lambda *model: np.append(model[2], conditional(*model)[0]), "before the others"),
        (partial(mean_profile, slip="left out"), "sounded nodes out"),
        (mean_one_by_one, "one by one"),
        (lambda x, *rest: mean_profile(x.astype(int), *rest), "conditional mean"),
        (lambda *model: np.minimum(mean_profile(*model), 0), "conditional mean"),
    ],
    "variance_profile": [
        (partial(variance_profile, slip="never conditions"), "do not condition"),
        (partial(variance_profile, slip="variance squared"), "squared the variance"),
        (lambda x, o, a, sigma2: conditional(x, o, 0.0 * o, 0, a, sigma2)[1], "its diagonal"),
        (partial(variance_profile, at_soundings=12), "known exactly"),
        (lambda *model: np.sqrt(variance_profile(*model)), "standard deviations"),
        (variance_from_the_nearest, "nearest sounding only"),
        (lambda x, *rest: variance_profile(x.astype(int), *rest), "conditional variance"),
    ],
    "simulate_seabed": [
        (simulate_from_the_prior, "never condition"),
        (partial(simulate, slip="never conditions"), "never condition"),
        (partial(simulate, slip="own mean"), "their own mean"),
        (partial(simulate, slip="own mean twice"), "their own mean"),
        (partial(simulate, slip="left out"), "sounded nodes out"),
        (partial(simulate, slip="zeros"), "sounded nodes out"),
        (partial(simulate, slip="nan"), "sounded nodes out"),
        (partial(simulate, slip="sign"), "sign is wrong in the conditional mean"),
        (partial(simulate, slip="variance squared"), "squared the variance"),
        (partial(simulate, slip="independent"), "nodes independently"),
        (partial(simulate, slip="upper"), "upper Cholesky factor"),
        (partial(simulate, slip="own factor"), "its own factor"),
        (partial(simulate, slip="indices"), "in indices"),
        (partial(simulate, slip="prior covariance"), "do not condition the covariance"),
        (partial(simulate, slip="even"), "even spacing"),
        (partial(simulate, slip="global step"), "even spacing"),
        (simulate_by_numpy, "from independent normals"),
        (partial(simulate, slip="one noise"), "profiles are the same"),
        (partial(simulate, slip="uniform"), "not Gaussian"),
        (lambda *given: simulate(*COURSE, *given[-2:]), "set-up cell"),
        (lambda *given: mc.cable.course_seabed().sample(given[-2], rng=given[-1]), "mclab's own"),
        (lambda x, *rest: simulate(x.astype(int), *rest), "LinAlgError"),
    ],
    "cable_length": [
        (partial(length_by_loop, segments=94), "too few segments"),
        (lambda depths, step: length(depths[1:], step), "too few segments"),
        (lambda depths, step: length(np.delete(depths, OBSERVED), step), "sounded nodes out"),
        (lambda depths, step: np.hypot(step, np.diff(depths)), "one number per segment"),
        (lambda depths, step: length(depths, 1), "in indices"),
        (lambda depths, step: length(depths, 5), "not the argument"),
        (lambda depths, step: np.hypot(step, depths - np.roll(depths, 1)).sum(), "too many"),
        (lambda depths, step: mc.cable.length(depths, step), "mclab's own"),
        (mc.cable.length, "mclab's own"),
    ],
    "simulate_lengths": [
        (lengths_in_a_kept_list, "not emptied"),
        (partial(lengths, slip="left out"), "sounded nodes out"),
        (partial(lengths, slip="one noise"), "lengths are the same"),
        (lambda size, rng: length(simulate(*COURSE, size, rng), 1), "in indices"),
        (lambda size, rng: lengths(size, np.random.default_rng(1)), "never draws from"),
        (lambda size, rng: lengths(100, rng), "one length for each"),
        (lambda size, rng: lengths(size, rng).sum(), "all the profiles at once"),
        (lambda size, rng: simulate(*COURSE, size, rng), "These are the profiles"),
        (lambda size, rng: rng.normal(522.44, 2.894, size), "simulated seabeds"),
        (lengths_from_a_fit, "fitted to the lengths"),
        (lengths_after_idle_draws, "simulated seabeds"),
        (lambda size, rng: rng.choice(lengths(size, rng), size), "twice or more"),
        (lambda size, rng: lengths(size, rng) - 500, "the excess"),
    ],
    "mean_so_far": [
        (lambda values: values.cumsum(), "sums", "divided by k"),
        (lambda values: values.cumsum() / len(values), "final K"),
        (lambda values: values.cumsum() / np.arange(len(values)), "divides by 0"),
        (lambda values: values.cumsum() / 101, "number of nodes"),
    ],
    "length_interval_normal": [
        (of_the_mean, "interval of the mean"),
        (partial(normal_interval, spread=np.var), "variance as a standard deviation"),
        (lambda values, level: normal_interval(values, 0.95), "whatever the level"),
        (two_sigmas, "1.96, or 2"),
        (lambda values, level: normal_interval(values, 2 * level - 1), "on one side"),
    ],
    "length_interval_quantiles": [
        (ranks_for_100, "fixed for K = 100"),
        (centred_on_the_mean, "centred on the mean"),
        (two_sigmas, "normal interval again"),
        (lambda v, level: np.quantile(v, [1 - level, level]), "on each side"),
        (of_the_mean, "interval of the mean"),
        (partial(interval_by_ranks, arrange=list), "not sorted"),
        (lambda v, level: np.percentile(v, [(1 - level) / 2, (1 + level) / 2]), "per cent"),
    ],
    "risk_of_shortage": [
        (lambda values, cable: risk(-values, -cable), "long enough"),
        (lambda values, cable: risk(values, 525), "not the argument"),
        (lambda v, cable: (np.mean(v > cable), np.std(v > cable)), "√K is missing"),
        (lambda v, cable: (np.sum(v > cable) / 100, risk(v, cable)[1]), "number of nodes"),
        (lambda values, cable: risk(values, cable)[::-1], "swapped"),
        (
            lambda values, cable: (np.mean(values >= cable), stats.sem(values >= cable)),
            "equals `cable`",
        ),
    ],
    "cable_study": [
        (partial(study, centre=np.sum), "divide it by K"),
        (partial(study, centre=lambda values: values.sum() / 101), "number of nodes"),
        (partial(study, interval=lambda v, _: np.percentile(v, [5, 95])), "5 % on each side"),
        (lambda size, rng: study(1000, rng), "fixed number of lengths"),
        (lambda size, rng: np.array(study(size, rng))[[0, 2, 3, 1]], "in this order"),
        (looked_up_study, "pasted"),
        (partial(study, error=lambda v: 2.894 / len(v) ** 0.5), "pasted"),
        (partial(study, interval=lambda v, _: (517.1, 528.4)), "same in two calls"),
        (partial(study, interval=lambda v, _: (min(v), max(v))), "shortest and the longest"),
        (partial(study, centre=np.median), "median"),
        (lambda size, rng: (*study(size, rng)[:2], *study(size, rng)[2:]), "one sample"),
        (partial(study, error=np.std), "√K is missing"),
        (partial(study, interval=of_the_mean), "interval of the mean"),
        (partial(study, interval=ranks_for_100), "fixed for K = 100"),
        (partial(study, draw=lengths_in_a_kept_list), "not emptied"),
    ],
}
