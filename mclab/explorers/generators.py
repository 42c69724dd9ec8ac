"""Chapter 1: the lattice of a congruential generator, and RANDU's cube."""

import numpy as np
from matplotlib.figure import Figure

from mclab.explorers.controls import menu, slider, steps
from mclab.explorers.panel import Explorer
from mclab.plots.generators import cube, lattice_with_lines, verdicts, viewpoint
from mclab.sampling.generators import LCG, randomness_report, spectral_test

MODULI = (251, 256, 1019, 1024, 2039, 4096, 65_536, 2_001_179, 2**31 - 1)
DRAWS = 3000
GENERATORS = {"RANDU": "randu", "a = 1000": "thousand", "minimal standard": "minimal_standard"}


def draw_lattice(figure: Figure, rng: np.random.Generator, a: int, c: int, m: int) -> str:
    """Draw the successive pairs from seed 1, beside the p-values of the five tests."""
    period, planes = LCG(a, m, c).period(), spectral_test(LCG(a, m, c), 2)
    report = randomness_report(LCG(a, m, c), DRAWS)
    pairs, tests = figure.subplots(1, 2)
    # 64 steps take any of these generators on to its cycle.
    lattice_with_lines(pairs, LCG(a, m, c).advance(64), min(period, DRAWS))
    # Giving a title its height saves Matplotlib from measuring every label to place it.
    pairs.set_title(f"period {period}", y=1)
    pairs.set(xticks=[0, 0.5, 1], yticks=[0, 0.5, 1])
    verdicts(tests, report)
    tests.set_title(f"tests on {DRAWS} draws", y=1)
    if period == 1:
        picture = "One state repeats for ever."
    else:
        picture = f"The pairs lie on lines {planes.spacing:.3f} apart (ν² = {planes.nu_squared})."
    return (
        f"The period is {period}, out of a possible {m if c else m - 1}. {picture} "
        f"The generator {'passes' if report.passed else 'fails'} the report."
    )


def lattice_explorer() -> Explorer:
    """The parameters of a generator against its lattice of pairs, its period and the tests."""
    return Explorer(
        draw_lattice,
        {
            "a": slider("multiplier a", 2, 250, 1, 45),
            "c": slider("increment c", 0, 10, 1, 1),
            "m": steps("modulus m", MODULI, 1024),
        },
        alt="Successive pairs of a congruential generator, beside the p-values of five tests.",
        random=False,
    )


def draw_cube(figure: Figure, rng: np.random.Generator, angle: int, name: str) -> str:
    """Draw triples from a congruential generator and from PCG64, seen from the same side."""
    seed = 2 * int(rng.integers(10**6)) + 1  # RANDU needs an odd seed
    generator = LCG.preset(GENERATORS[name], seed=seed)
    figure.subplots_adjust(bottom=0.01, top=0.92, wspace=0)
    left, right = figure.subplots(1, 2)
    cube(left, generator.random((DRAWS, 3)), angle, name)
    cube(right, rng.random((DRAWS, 3)), angle, "PCG64")
    planes = spectral_test(generator, 3)
    tilt = np.degrees(np.arcsin(abs(viewpoint(angle)[2] @ planes.normal) * planes.spacing))
    return (
        f"On the left, the triples lie on planes {planes.spacing:.2g} apart. "
        f"Your line of sight makes an angle of {tilt:.0f}° with those planes."
    )


def cube_explorer() -> Explorer:
    """Turn a cube of successive triples until its planes show."""
    return Explorer(
        draw_cube,
        {
            "angle": slider("angle, in degrees", 0, 90, 1, 30),
            "name": menu("generator", tuple(GENERATORS), "RANDU"),
        },
        alt="Two cubes of successive triples, from a congruential generator and from PCG64.",
    )
