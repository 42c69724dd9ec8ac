"""Chapter 11: the kind of points, the dimension and the integrand against the error."""

from functools import cache, lru_cache

import numpy as np
from matplotlib.figure import Figure
from scipy import stats
from scipy.stats import qmc

from mclab.engine.types import FloatArray
from mclab.explorers.controls import menu, steps
from mclab.explorers.panel import Explorer
from mclab.plots.quasi_monte_carlo import COLOURS, square
from mclab.plots.style import BLACK, legend_above

SIZES = (16, 32, 64, 128, 256, 512, 1024, 2048)
RUNS = 10
INTEGRANDS = (
    "smooth: exponential of the sum",
    "additive: sum of exponentials",
    "jump: is the sum above a level?",
)


@cache
def _halton(d: int) -> FloatArray:
    return np.asarray(qmc.Halton(d, scramble=False).random(SIZES[-1]), order="C")


def _point_sets(kind: str, d: int, rng: np.random.Generator) -> list[FloatArray]:
    """Return one randomised set of each size. Except for Latin hypercubes, they are nested."""
    if kind == "Latin hypercube":
        slices = (rng.permuted(np.tile(np.arange(n), (d, 1)), axis=1).T for n in SIZES)
        return [(k + rng.random(k.shape)) / len(k) for k in slices]
    if kind == "Halton":
        points = _halton(d) + rng.random(d)  # a random shift, round the cube
        points -= points >= 1
    elif kind == "Sobol'":
        points = qmc.Sobol(d, rng=rng).random(SIZES[-1])
    else:
        points = rng.random((SIZES[-1], d))
    return [points[:n] for n in SIZES]


def _level(d: int) -> float:
    return float(d / 2 + 0.15 * d**0.5)


def _values(integrand: str, u: FloatArray) -> FloatArray:
    if integrand.startswith("additive"):
        return np.asarray(np.exp(u).sum(axis=1))
    total = u.sum(axis=1)
    return np.asarray(
        np.exp(total) if integrand.startswith("smooth") else total > _level(u.shape[1])
    )


@cache
def _moments(integrand: str, d: int) -> tuple[float, float]:
    """Return the exact mean and variance of the integrand at a uniform point."""
    first, second = np.e - 1, (np.e**2 - 1) / 2
    if integrand.startswith("additive"):
        return d * first, d * (second - first**2)
    if integrand.startswith("smooth"):
        return first**d, second**d - first ** (2 * d)
    p = float(stats.irwinhall(d).sf(_level(d)))
    return p, p * (1 - p)


@lru_cache(maxsize=8)  # so that moving the slider for n only draws
def _runs(seed: int, d: int, kind: str, integrand: str) -> tuple[FloatArray, list[FloatArray]]:
    """Return the estimates, a row per run and a column per size, and the sets of the last run."""
    rng = np.random.default_rng(seed)
    means = np.empty((RUNS, len(SIZES)))
    for row in means:
        sets = _point_sets(kind, d, rng)
        row[:] = [_values(integrand, u).mean() for u in sets]
    return means, sets


def draw_points(
    figure: Figure, rng: np.random.Generator, n: int, d: int, kind: str, integrand: str
) -> str:
    """Draw the last two coordinates of n points, and the relative error of several such sets."""
    means, sets = _runs(int(rng.integers(2**63)), d, kind, integrand)
    truth, variance = _moments(integrand, d)
    errors = np.sqrt(np.mean((means / truth - 1) ** 2, axis=0))
    plain = np.sqrt(variance / np.array(SIZES)) / truth
    here = SIZES.index(n)

    left, right = figure.subplots(1, 2, width_ratios=(2, 3))
    square(left, sets[here][:, -2:], (d - 1, d), COLOURS[kind])
    # Logarithms on plain axes draw faster than logarithmic axes.
    logs = np.log10(errors)
    right.plot(np.log10(plain), "--", color=BLACK, lw=1, label="random points, in theory")
    right.plot(logs, "o-", markevery=[here], ms=8, color=COLOURS[kind], label=kind)
    right.set_xticks(range(len(SIZES)), [str(size) for size in SIZES])
    right.set_yticks([-8, -6, -4, -2, 0], ["10⁻⁸", "10⁻⁶", "10⁻⁴", "10⁻²", "1"])
    right.set(xlabel="number of points n", ylabel="relative error")
    right.set_ylim(min(-6, logs.min() - 0.3), max(0.5, logs.max() + 0.3))
    legend_above(right)
    ratio = float(f"{plain[here] / errors[here]:.2g}")
    return (
        f"With {n} points in dimension {d}, the relative error is {errors[here]:.1e} (root mean "
        f"square of {RUNS} runs). Random points give {plain[here]:.1e}, or {ratio:g} times that."
    )


def even_points_explorer() -> Explorer:
    """The kind of points, their number, the dimension and the integrand against the error."""
    return Explorer(
        draw_points,
        {
            "n": steps("points n", SIZES, 256),
            "d": steps("dimension d", (2, 3, 4, 8, 16, 30), 2),
            "kind": menu("kind of points", list(COLOURS), "Sobol'"),
            "integrand": menu("integrand", INTEGRANDS, INTEGRANDS[0]),
        },
        alt="A set of points in a square, and its error against n beside that of random points.",
    )
