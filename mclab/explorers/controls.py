"""The controls of an explorer: widgets with a common look."""

from collections.abc import Sequence
from typing import Any

import ipywidgets as widgets


def slider(label: str, low: float, high: float, step: float, default: float) -> widgets.Widget:
    """A number from `low` to `high`; a whole number if `step` is an int."""
    if isinstance(step, int):
        return widgets.IntSlider(default, low, high, step, **_look(label))
    decimals = len(f"{step:f}".rstrip("0").partition(".")[2])
    return widgets.FloatSlider(
        default, min=low, max=high, step=step, readout_format=f".{decimals}f", **_look(label)
    )


def steps(label: str, values: Sequence[float], default: float) -> widgets.Widget:
    """A slider over a list of values, such as sample sizes that grow tenfold."""
    return widgets.SelectionSlider(options=values, value=default, **_look(label))


def menu(label: str, options: Sequence[str], default: str) -> widgets.Widget:
    """One of several named cases."""
    return widgets.Dropdown(options=options, value=default, **_look(label))


def switch(label: str, default: bool) -> widgets.Widget:
    """On or off."""
    layout = widgets.Layout(width="auto", margin="2px 16px")
    return widgets.Checkbox(default, description=label, indent=False, layout=layout)


def _look(label: str) -> dict[str, Any]:
    return {
        "description": label,
        "style": {"description_width": "150px"},
        "layout": widgets.Layout(width="430px"),
    }
