import pytest
from ipywidgets import Checkbox, Dropdown, FloatSlider, IntSlider, SelectionSlider

from tests.explorers.course import EXPLORERS


def extremes(control):
    match control:
        case Checkbox():
            return False, True
        case Dropdown():
            return control.options
        case SelectionSlider():
            return control.options[0], control.options[-1]
    return control.min, control.max


def extreme_settings(controls):
    """Each control at its extremes with the others at rest, then all low and all high."""
    for name, control in controls.items():
        yield from ({name: value} for value in extremes(control) if value != control.value)
    if len(controls) > 1:
        for end in (0, -1):
            yield {name: extremes(control)[end] for name, control in controls.items()}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", EXPLORERS)
def test_explorer_draws_at_the_extremes_of_its_controls(name):
    explorer = EXPLORERS[name]()
    for settings in extreme_settings(explorer.controls):
        picture, caption = explorer.render(**settings)
        assert picture.startswith(b"\x89PNG"), settings
        assert caption, settings
        assert "nan" not in caption.replace(",", " ").replace(".", " ").split(), settings


@pytest.mark.parametrize("name", EXPLORERS)
def test_first_control_is_a_slider_that_can_move_right(name):
    first = next(iter(EXPLORERS[name]().controls.values()))
    assert isinstance(first, IntSlider | FloatSlider | SelectionSlider)
    assert first.value != extremes(first)[-1]
