"""The course's one style, and how a lesson shows a figure.

The colours are Okabe and Ito's, which colour-blind readers can tell apart. Each keeps its role
from one chapter to the next: what was drawn or estimated is BLUE, the truth is BLACK, what is
wrong is RED, and a second method is ORANGE.
"""

import textwrap
import warnings
from io import BytesIO
from typing import Any

import matplotlib as mpl
import matplotlib.pyplot as plt
import numpy as np
from cycler import cycler
from IPython.display import publish_display_data
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from numpy.typing import ArrayLike

from mclab.engine.reliability import ReliabilityWarning

BLUE, ORANGE, GREEN, RED = "#0072B2", "#E69F00", "#009E73", "#D55E00"
PURPLE, SKY, BLACK, GREY = "#CC79A7", "#56B4E9", "#000000", "#8C8C8C"

STYLE: dict[Any, Any] = {
    "axes.prop_cycle": cycler(color=[BLUE, ORANGE, GREEN, RED, PURPLE, SKY]),
    "axes.spines.right": False,
    "axes.spines.top": False,
    "axes.titlesize": 11,
    "figure.constrained_layout.use": True,
    "figure.dpi": 100,
    "figure.facecolor": "white",
    "figure.figsize": (7.0, 3.6),
    "font.size": 10,
    "legend.frameon": False,
    "lines.linewidth": 1.6,
}

_python_format = warnings.formatwarning


def setup() -> None:
    """Prepare a notebook: apply the style, and print each `ReliabilityWarning` as words alone."""
    plt.switch_backend(plt.get_backend())  # loading the inline backend later would reset the style
    mpl.rcParams.update(STYLE)
    warnings.formatwarning = _format_warning
    warnings.simplefilter("always", ReliabilityWarning)


def _format_warning(
    message: Warning | str,
    category: type[Warning],
    filename: str,
    lineno: int,
    line: str | None = None,
) -> str:
    if issubclass(category, ReliabilityWarning):
        # JupyterLab would break a long line in the middle of a word.
        return textwrap.fill(f"ReliabilityWarning: {message}", 88, break_on_hyphens=False) + "\n"
    return _python_format(message, category, filename, lineno, line)


def axes(ax: Axes | None) -> Axes:
    """Return `ax`, or the axes of a new figure."""
    return plt.subplots()[1] if ax is None else ax


def panels(columns: int = 2, *, height: float = 3.6, **options: Any) -> list[Axes]:
    """Open a figure as wide as the page, and return its axes from left to right."""
    figure, _ = plt.subplots(1, columns, figsize=(9.0, height), **options)
    return list(figure.axes)


def legend_above(ax: Axes, columns: int = 3, **options: Any) -> None:
    """Put the legend above the axes, where it hides no data. `options` go to `ax.legend`."""
    spacing = {"borderaxespad": 0.2, "columnspacing": 1.2}
    ax.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=columns, **(spacing | options))


def plain_ticks(axis: Axis, values: ArrayLike) -> None:
    """Mark these values alone on a logarithmic axis, as plain numbers and not as powers of ten."""
    axis.set_ticks(values, [f"{value:g}" for value in np.ravel(values)])
    axis.minorticks_off()


def png(figure: Figure, *, compression: int = 9) -> bytes:
    """Render a figure."""
    buffer = BytesIO()
    figure.savefig(
        buffer,
        format="png",
        metadata={"Software": None},
        pil_kwargs={"compress_level": compression},
    )
    return buffer.getvalue()


def show(alt: str) -> None:
    """Display the current figure in a notebook, with `alt` for those who cannot see it."""
    figure = plt.gcf()
    publish_display_data(  # type: ignore[no-untyped-call]
        {"image/png": png(figure), "text/plain": alt}, {"image/png": {"alt": alt}}
    )
    plt.close(figure)
