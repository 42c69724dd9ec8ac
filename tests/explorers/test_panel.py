from mclab.explorers.controls import slider
from mclab.explorers.darts import darts_explorer
from mclab.explorers.panel import Explorer


def test_draws_stay_fixed_while_a_slider_moves_and_change_with_the_button():
    panel = darts_explorer()
    panel._repr_mimebundle_()
    first = panel.picture.value
    panel.controls["n"].value = 100
    assert panel.picture.value != first
    panel.controls["n"].value = 500
    assert panel.picture.value == first
    panel.button.click()
    assert panel.picture.value != first


def test_failure_to_draw_is_shown_and_not_swallowed():
    panel = Explorer(
        lambda figure, rng, x: f"{1 / x}", {"x": slider("x", 0, 2, 1, 1)}, alt="Nothing."
    )
    panel.controls["x"].value = 0
    assert "division by zero" in panel.caption.value


def test_output_holds_a_still_picture_beside_the_widget(monkeypatch):
    monkeypatch.delattr("ipywidgets.Widget._repr_mimebundle_", raising=False)  # as in version 7.7
    bundle, metadata = darts_explorer()._repr_mimebundle_()
    assert "application/vnd.jupyter.widget-view+json" in bundle
    assert bundle["image/png"].startswith(b"\x89PNG")
    assert "Darts" in metadata["image/png"]["alt"]
