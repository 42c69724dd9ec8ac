"""Chapter 9: the model and the survey against the seabed and the length of the cable."""

from dataclasses import replace

import numpy as np
from matplotlib.figure import Figure

from mclab.cable.seabed import course_seabed
from mclab.explorers.controls import slider, steps, switch
from mclab.explorers.panel import Explorer
from mclab.plots.cable import length_law, seabed_profiles

SIMULATIONS = 4000
THRESHOLD = 525
INNER_SOUNDINGS = (100, 200, 300, 400)


def draw_cable(
    figure: Figure,
    rng: np.random.Generator,
    scale: float,
    variance: float,
    mean: float,
    **kept: bool,
) -> str:
    """Draw profiles and the law of the length. `at_100=False` drops the sounding at 100 m."""
    full = course_seabed(mean=mean, variance=variance, scale=scale)
    keep = [kept.get(f"at_{position:.0f}", True) for position in full.positions]
    seabed = replace(full, positions=full.positions[keep], depths=full.depths[keep])

    left, right = figure.subplots(1, 2, gridspec_kw={"wspace": 0.1})
    seabed_profiles(seabed, seabed.sample(3, rng=rng), ax=left)
    left.set(ylim=(-30, 14), yticks=(-20, -10, 0, 10), xticks=(0, 250, 500))
    lengths = seabed.lengths(SIMULATIONS, rng=rng)
    length_law(lengths, THRESHOLD, bins=40, ax=right)
    # The axis stays still for ordinary settings, so that the eye sees the histogram move.
    right.set(xlim=(500, max(570, lengths.max())), yticks=[], ylabel="")
    low, high = np.quantile(lengths, [0.025, 0.975])
    return (
        f"Mean length {seabed.expected_length():.1f} m; length of the mean "
        f"{seabed.length_of_mean():.1f} m. Of {SIMULATIONS} seabeds, 95 % need between "
        f"{low:.1f} and {high:.1f} m of cable."
    )


def cable_explorer() -> Explorer:
    """a, σ², μ and the soundings kept, against the profiles and the law of the length."""
    return Explorer(
        draw_cable,
        {
            "scale": steps("scale a (m)", (5, 10, 15, 25, 35, 50, 70, 100, 200, 500), 50),
            "variance": slider("variance σ² (m²)", 1, 30, 1, 12),
            "mean": slider("mean μ (m)", -15, 0, 1, -5),
            **{f"at_{x}": switch(f"sounding at {x} m", True) for x in INNER_SOUNDINGS},
        },
        alt="Three simulated seabeds through the soundings, and the histogram of cable lengths.",
    )
