"""Do the soundings look like the model's seabed? (chapter 10)

Predict each sounding from those before it, and divide the error by its standard deviation. Under
the model these residuals are independent standard normals, so the usual tests apply to them.
Leave-one-out residuals, which are correlated, serve to find a single sounding that stands out.
"""

from collections.abc import Iterator

import numpy as np

from mclab.cable.kernels import KERNELS
from mclab.cable.seabed import Seabed
from mclab.engine.types import FloatArray

LEVEL = 0.001
"""The chance that one of the five tests below objects to a true model."""


def objections(seabed: Seabed) -> Iterator[str]:
    """Yield a phrase for each way in which the residuals reject the model."""
    from scipy import stats  # slow to load, so not with the package

    residuals = seabed._soundings().whiten(seabed.depths - seabed.mean) / seabed.variance**0.5
    n, squares = len(residuals), float(residuals @ residuals)

    if not stats.chi2.ppf(LEVEL / 2, n) < squares < stats.chi2.isf(LEVEL / 2, n):
        yield f"their size is {(squares / n) ** 0.5:.3g} times what it expects"
    left_out = np.abs(seabed.leave_one_out().residuals)
    if left_out.max() > stats.norm.isf(LEVEL / (2 * n)):
        yield (
            f"the sounding at {seabed.positions[left_out.argmax()]:.7g} m lies "
            f"{left_out.max():.3g} standard deviations from what the others predict"
        )
    if n < 20 or residuals.std() < 1e-9 * np.abs(residuals).max() or squares == 0:
        return  # the tests below rest on large-sample laws
    link = _neighbour_score(residuals)
    if abs(link) > stats.norm.isf(LEVEL / 2):
        yield _wrong_roughness(seabed, smoother=link > 0)
    if _neighbour_score(np.abs(residuals)) > stats.norm.isf(LEVEL):
        yield "the route has rough and calm stretches (study them apart)"
    if stats.kurtosistest(residuals, alternative="greater").pvalue < LEVEL:
        yield "large jumps are too frequent for a Gaussian seabed"


def _wrong_roughness(seabed: Seabed, *, smoother: bool) -> str:
    """Say which way the model errs, and name the options that are left to try."""
    rank = KERNELS.index(seabed.kernel)
    others = KERNELS[rank + 1 :] if smoother else KERNELS[:rank][::-1]
    cures = [f'kernel="{name}"' for name in others[:1]]
    if not smoother and "noise" not in seabed.fitted:
        cures.append("noise=None")
    advice = f" (try {' or '.join(cures)})" if cures else ""
    return f"the seabed is {'smoother' if smoother else 'rougher'} than the model{advice}"


def _neighbour_score(values: FloatArray) -> float:
    """Return √n × the rank correlation of neighbours: about N(0, 1) for independent values."""
    from scipy.stats import rankdata

    n = len(values)
    ranks = rankdata(values) - (n + 1) / 2
    return float(n**0.5 * (ranks[1:] @ ranks[:-1] / (n * (n**2 - 1) / 12) + 1 / n))
