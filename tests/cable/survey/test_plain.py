"""A long file, most of which NumPy parses, reads as it does when each cell is read in Python."""

import warnings

import numpy as np
import pytest

from mclab.cable.survey import decoding
from mclab.cable.survey.plain import PlainRows

N = 1000
FORMS = {
    "commas": ("distance,depth", "{x},{z}"),
    "decimal commas": ("distance;depth", "{x};{comma}"),
    "spaces": ("", "  {x}   {z}"),
    "text and empty columns": ("name,distance,depth,", '"S, {x}",{x},{z},'),
    "a label like an angle": ("line,distance,depth", "S1,{x},{z}"),
    "double spacing": ("distance\tdepth", "{x}\t{z}\r\n\r"),
}


@pytest.fixture(autouse=True)
def small_blocks(monkeypatch):
    monkeypatch.setattr(decoding, "_BLOCK", 200)


def survey(form, odd=None):
    header, row = FORMS[form]
    lines = [row.format(x=10 * i, z=-1.5 - i % 7, comma=f"-{1 + i % 7},5") for i in range(N)]
    return "\n".join([header, *lines[:500], *[odd] * bool(odd), *lines[500:]])


@pytest.mark.parametrize("form", FORMS)
def test_the_middle_of_a_plain_file_goes_to_numpy(read, form, monkeypatch):
    sizes, loadtxt = [], np.loadtxt

    def counted(*arguments, **options):
        sizes.append(len(cells := loadtxt(*arguments, **options)))
        return cells

    monkeypatch.setattr(np, "loadtxt", counted)
    soundings = read(survey(form))
    np.testing.assert_array_equal(soundings.positions, 10 * np.arange(N))
    np.testing.assert_array_equal(soundings.depths, -1.5 - np.arange(N) % 7)
    assert sum(sizes) > 200


@pytest.mark.parametrize(
    ("form", "odd"),
    [
        ("commas", "4995,"),
        ("commas", ","),
        ("commas", "4995,n/a"),
        ("commas", "4995,-9999"),
        ("commas", "4995,-1,5"),
        ("commas", "4995,deep"),
        ("commas", "4990,-77"),
        ("commas", '"4,995",-2'),
        ("decimal commas", "4.995;-2"),
        ("spaces", "4995"),
        ("spaces", "4\xa0995"),
        ("text and empty columns", "Total,4995,-2,"),
        ("text and empty columns", "# S,4995,-2,"),
        ("text and empty columns", "S,4995,-2,5"),
        ("text and empty columns", '"see' + "\nthe log of the day" * 15 + '",4995,-2,'),
        ("double spacing", "4995\t"),
    ],
    ids=lambda value: value[:22],
)
def test_an_odd_row_in_the_middle_has_its_usual_meaning(read, form, odd, monkeypatch):
    def outcome():
        try:
            with warnings.catch_warnings(action="ignore"):
                soundings = read(survey(form, odd))
        except ValueError as error:
            return str(error)
        return [*soundings.positions, *soundings.depths, *soundings.notes, *soundings.warnings]

    quick = outcome()
    monkeypatch.setattr(PlainRows, "parse", lambda *_: None)
    assert quick == outcome()


def test_the_limit_counts_soundings_and_is_met_before_they_are_parsed(read, monkeypatch):
    monkeypatch.setattr(decoding, "MAX_ROWS", N)
    assert len(read(survey("double spacing", "# line 2")).depths) == N
    monkeypatch.delattr(PlainRows, "parse")
    with pytest.raises(ValueError, match=f"limit of {N} soundings"):
        read(survey("double spacing", "4995\t-2"))


@pytest.mark.parametrize("lon", ["5W", "W5"])
@pytest.mark.parametrize(
    ("header", "columns"), [("lon,lat,depth", None), ("a,b,c", "lon,lat,depth")]
)
def test_whole_degrees_with_a_letter_are_not_passed_over_as_text(read, lon, header, columns):
    body = "".join(f"{lon},{48 + i / 1000:.4f},-10\n" for i in range(N))
    positions = read(f"{header}\n{body}", columns=columns).positions
    np.testing.assert_allclose(np.diff(positions), np.full(N - 1, 111.2), atol=0.02)
