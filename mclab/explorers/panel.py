"""An explorer: a drawing function, its controls, and the panel that joins them.

The drawing function is `draw(figure, rng, **settings)`. It fills an empty Matplotlib figure and
returns a sentence that reads the picture back in numbers. It gets a generator with the same seed
at every call, so that the draws stay fixed while a slider moves; a button changes the seed.

A redraw should feel immediate. The figure therefore has fixed margins (automatic layout draws
everything twice), and labels are best written in Unicode (`$…$` is slow to typeset).
"""

import html
from collections.abc import Callable, Mapping
from io import BytesIO
from typing import Any

import ipywidgets as widgets
import matplotlib as mpl
import numpy as np
from matplotlib.figure import Figure
from matplotlib.font_manager import findfont
from PIL import Image, ImageDraw, ImageFont, ImageOps

from mclab.plots.style import STYLE, png

WIDGET = "application/vnd.jupyter.widget-view+json"
STILL = "This is a still picture. Run this cell in JupyterLab (Shift + Enter) to get the sliders."


class Explorer:
    """A panel that shows itself as the last line of a cell.

    `controls` maps the drawing function's keywords to controls, a slider first. `alt` describes
    the picture. With `random=False` there is no button to draw afresh.
    """

    def __init__(
        self,
        draw: Callable[..., str],
        controls: Mapping[str, widgets.Widget],
        alt: str,
        random: bool = True,
    ) -> None:
        self.draw, self.controls, self.alt = draw, controls, alt
        self.seed = 0
        for control in controls.values():
            control.observe(self._redraw, names="value")
        self.button = widgets.Button(description="Draw afresh", icon="refresh")
        self.button.on_click(self._draw_afresh)
        inputs = [*controls.values(), *([self.button] if random else [])]
        row = widgets.Box(inputs, layout=widgets.Layout(flex_flow="row wrap"))
        self.picture, self.caption = widgets.Image(format="png"), widgets.HTML()
        self.box = widgets.VBox(
            [row, self.picture, self.caption], layout=widgets.Layout(max_width="900px")
        )
        self.box.add_class("mclab-explorer")

    def render(self, seed: int = 0, **settings: Any) -> tuple[bytes, str]:
        """Return the picture, as a PNG, and its caption. Settings left out are the controls'."""
        current = {name: control.value for name, control in self.controls.items()}
        with mpl.rc_context(STYLE | {"figure.constrained_layout.use": False}):
            figure = Figure(figsize=(9.0, 3.8))
            figure.subplots_adjust(left=0.08, right=0.97, bottom=0.14, top=0.86, wspace=0.27)
            caption = self.draw(figure, np.random.default_rng(seed), **(current | settings))
            return png(figure, compression=2), caption

    def _repr_mimebundle_(self, **_: Any) -> tuple[dict[str, Any], dict[str, Any]]:
        # One output holds the live panel, and a still picture for wherever no kernel runs.
        picture, caption = self.render(self.seed)
        self.picture.value, self.caption.value = picture, html.escape(caption)
        bundle = {
            # Written out, since ipywidgets 7, which Colab has, offers no method that returns it.
            WIDGET: {"model_id": self.box.model_id, "version_major": 2, "version_minor": 0},
            "image/png": _as_still(picture),
            "text/plain": f"{self.alt}\n{caption}",
        }
        return bundle, {"image/png": {"alt": self.alt}}

    def _redraw(self, _: object) -> None:
        try:
            self.picture.value, caption = self.render(self.seed)
        except Exception as error:  # JupyterLab would hide it in its log, under a stale picture
            caption = f"These settings cannot be drawn: {error}"
        self.caption.value = html.escape(caption)

    def _draw_afresh(self, button: object) -> None:
        self.seed += 1
        self._redraw(button)


def _as_still(picture: bytes) -> bytes:
    """Put a banner where the sliders would be, so that nobody takes the picture for the panel."""
    image = ImageOps.expand(Image.open(BytesIO(picture)).convert("RGB"), (0, 36, 0, 0), "#FFF3CD")
    font = ImageFont.truetype(findfont("DejaVu Sans"), 15)
    ImageDraw.Draw(image).text((image.width / 2, 18), STILL, "black", font, anchor="mm")
    buffer = BytesIO()
    image.save(buffer, "png")
    return buffer.getvalue()
