"""Chapter 4: a patch of the unit square, and where Box–Muller sends it."""

import numpy as np
from matplotlib.figure import Figure

from mclab.explorers.controls import menu, slider
from mclab.explorers.panel import Explorer
from mclab.plots.box_muller import cloud, image, patch
from mclab.plots.style import BLUE, GREY, ORANGE
from mclab.sampling.generators import LCG

MODULUS = 2**31 - 1
MULTIPLIERS = {f"Lehmer, a = {a}": a for a in (7, 31, 1000, 16807)}
PAIRS = 3000


def draw_box_muller(
    figure: Figure, rng: np.random.Generator, u1: float, u2: float, side: float, source: str
) -> str:
    """Draw pairs of uniforms and their images, with those of one patch in colour."""
    if source in MULTIPLIERS:
        u = LCG(MULTIPLIERS[source], MODULUS, seed=int(rng.integers(1, MODULUS))).random((PAIRS, 2))
    else:
        u = rng.random((PAIRS, 2))
    z = np.column_stack(image(*u.T))
    inside = ((u >= (u1, u2)) & (u < (u1 + side, u2 + side))).all(axis=1)
    outline = patch(u1, u2, side)

    figure.subplots_adjust(top=0.96)
    square, plane = figure.subplots(1, 2)
    square.plot(*u.T, ".", color=GREY, ms=2.5, mew=0)
    square.set(xlim=(0, 1), ylim=(0, 1), xticks=[0, 0.5, 1], yticks=[0, 0.5, 1], aspect="equal")
    square.set(xlabel="U₁ (sets the radius)", ylabel="U₂ (sets the angle)")
    cloud(z, ax=plane, color=GREY)
    for ax, points, edge in ((square, u, outline), (plane, z, image(*outline))):
        ax.fill(*edge, facecolor=(ORANGE, 0.3), edgecolor=ORANGE)
        ax.plot(*points[inside].T, ".", color=BLUE, ms=4, mew=0)

    near, far = image([min(u1 + side, 1), u1], 0)[0] + 0.0
    outer = f"{far:.2f}" if u1 > 0 else "infinity"
    return (
        f"The patch has probability {side**2:.2%} and holds {inside.mean():.2%} of the pairs. "
        f"Its image has radii from {near:.2f} to {outer}, "
        f"and angles from {360 * u2:.0f}° to {360 * (u2 + side):.0f}°."
    )


def box_muller_explorer() -> Explorer:
    """A patch of the unit square against its image in the plane."""
    return Explorer(
        draw_box_muller,
        {
            "u1": slider("left edge, U₁", 0.0, 0.8, 0.02, 0.1),
            "u2": slider("lower edge, U₂", 0.0, 0.8, 0.02, 0.1),
            "side": slider("side of the patch", 0.04, 0.2, 0.02, 0.2),
            "source": menu("generator", ["PCG64", *MULTIPLIERS], "PCG64"),
        },
        alt="A square patch among uniform pairs, and its image, part of a ring, among normal ones.",
    )
