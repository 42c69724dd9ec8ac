"""Columns that could serve for one another, and advice that works when it is followed."""

import re

import numpy as np
import pytest

from mclab import ReliabilityWarning
from tests.cable.survey.test_forms import DEPTHS, POSITIONS, SHUFFLED, rows

LEGS = "0,0,10\n5,5,40\n3,8,60\n4,12,20\n"
BURIED = "0,-10,1.5\n5,-40,1.0\n8,-60,1.2\n"


def advice(read, text):
    """Return the refusal of a file, and the values of `columns` that it offers."""
    with pytest.raises(ValueError, match="columns=") as caught:
        read(text)
    return str(caught.value), re.findall(r'columns="([^"]*)"', str(caught.value))


@pytest.mark.parametrize(
    ("header", "body", "names", "lengths"),
    [
        ("Distance (km),Cumulative distance (km),Depth (m)", LEGS, (0, 1), [5000, 12_000]),
        ("Distance (km),Total (km),Depth (m)", LEGS, (0, 1), [5000, 12_000]),
        ("Distance (km),KP,Depth", "0,0,10\n3,3,40\n4,7,60\n", (0, 1), [4000, 7000]),
        ("Position,Route distance (km),Depth", "1,0,7\n2,3,7\n3,7,7\n", (0, 1), [2, 7000]),
        ("Distance,x,y,z", "0,0,0,-1\n50,30,40,-2\n900,60,80,-3\n", (0, 1, 2), [900, 100]),
        ("Distance,x,y,z", "0,0,0,-1\n70,70,0,-2\n50,120,0,-3\n", (0, 1, 2), [70, 120]),
        ("lon,lat,x,y,z", "0,0,0,0,-1\n0.01,0,300,400,-2\n", (0, 1, 2, 3), [1113.195, 500]),
    ],
)
def test_two_distances_that_differ_are_both_named_and_offered(read, header, body, names, lengths):
    message, options = advice(read, f"{header}\n{body}")
    assert all(repr(header.split(",")[index]) in message for index in names)
    found = [np.ptp(read(f"{header}\n{body}", columns=option).positions) for option in options]
    np.testing.assert_allclose(found, lengths, rtol=1e-6)


@pytest.mark.parametrize("names", ["Seabed (m),Max depth", "Z,Depth", "Tide-corrected depth,Depth"])
def test_two_depths_that_differ_are_both_named_and_offered(read, names):
    message, options = advice(read, f"KP,{names}\n{BURIED}")
    assert all(repr(name) in message for name in names.split(","))
    found = [read(f"KP,{names}\n{BURIED}", columns=option).depths.tolist() for option in options]
    assert found == [[-1.5, -1, -1.2], [-10, -40, -60]]


@pytest.mark.parametrize("names", ["Seabed (m),Burial depth (m)", "Bed level,Depth of cover"])
def test_a_burial_depth_gives_way_to_the_seabed(read, names):
    soundings = read(f"KP,{names}\n{BURIED}")
    assert soundings.depths.tolist() == [-10, -40, -60]
    assert f"Left out {names.split(',')[1]!r}" in repr(soundings)


def test_a_burial_depth_beside_an_unknown_column_brings_a_warning(read):
    with pytest.warns(ReliabilityWarning, match="column 3 as the depth"):
        read(f"KP,WD,Burial depth\n{BURIED}")


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ("Distance,Depth,Z (ft)\n" + rows("{x},{down},{ft:.1f}"), "agrees with 'Depth'"),
        ("Distance,Route KP,Depth\n" + rows("{x},7{km},{z}"), "agrees with 'Distance'"),
        ("Distance,x,y,z\n" + rows("{x},-5,{lat:.5f},{z}"), "agrees"),
        ("Distance,lon,lat,z\n" + rows("{x},-5,{lat:.4f},{z}", SHUFFLED), "agrees"),
        ("KP,lon,lat,z\n" + rows("{km},-5,{lat:.4f},{z}").replace("-5,48.0000", "0,0"), "agrees"),
        ("KP,lon,lat,z\n" + rows("{km},-5,48,{z}"), "agrees"),
        ("KP,lon,lat,z\n" + rows("{km},00500.0,4800.{i},{z}"), "not coordinates"),
        ("Sounding,Distance,Depth\n" + rows("{i},{x},{z}"), "counts the rows"),
        ("Distance,Depth,Z\n" + rows("{x},{z},0"), "no values"),
        ("Distance,Offset,Depth\n" + rows("{x},{i},{z}"), "something else"),
        ("Distance,Distance to shore,Depth\n" + rows("{x},{down},{z}"), "does not advance"),
    ],
    ids=lambda value: value.split("\n")[0],
)
def test_a_column_that_agrees_or_cannot_serve_is_left_out_with_a_note(read, text, reason):
    soundings = read(text)
    assert (soundings.positions.tolist(), soundings.depths.tolist()) == (POSITIONS, DEPTHS)
    assert any(note.startswith("Left out") and reason in note for note in soundings.notes)


def test_noisy_coordinates_do_not_contradict_a_distance(read):
    east, north = np.random.default_rng(0).normal(0, 3, (2, 500))
    body = "".join(f"{i},{i + east[i]:.1f},{north[i]:.1f},-5\n" for i in range(500))
    assert read("distance,x,y,depth\n" + body).positions[-1] == 499


@pytest.mark.parametrize(
    "text",
    [
        "-5,48.000,0,-10\n-5,48.001,111.19,-14\n-5,48.002,222.38,-12\n",
        "1,-5,48.000,10\n2,-5,48.001,14\n3,-5,48.002,12\n",
        "1,500000,5300000,10\n2,500000,5300111.19,14\n3,500000,5300222.38,12\n",
        "No,Weg,Tiefe,Temp,pH\n7,0,-10,8,8\n8,111.19,-14,9,7.5\n9,222.38,-12,8,7.9\n",
        "id,lon,lat,depth\n1,500000,0,10\n2,500000,111.19,14\n3,500000,222.38,12\n",
        "depth,x (deg),y (deg)\n10,-5,48.000\n14,-5,48.001\n12,-5,48.002\n",
        "lon,lat,depth\n48.000N,5.0W,10\n48.001N,5.0W,14\n48.002N,5.0W,12\n",
    ],
)
def test_the_first_option_that_a_refusal_offers_fits_the_file(read, text):
    soundings = read(text, columns=advice(read, text)[1][0])
    np.testing.assert_allclose(soundings.positions, [0, 111.19, 222.38], atol=0.01)
    assert soundings.depths.tolist() == [-10, -14, -12]


def test_columns_that_stop_short_bring_a_warning_unless_the_header_bears_them_out(read):
    text = "-5,48.000,0,-10\n-5,48.001,111.19,-14\n-5,48.002,222.38,-12\n"
    with pytest.warns(ReliabilityWarning, match="3 of the 4 columns, and leaves out column 4"):
        read(text, columns="lon,lat,depth")
    assert not read(text, columns="lon,lat,depth,skip").warnings
    assert not read("lon,lat,depth,temp\n" + text, columns="lon,lat,depth").warnings


@pytest.mark.parametrize(
    "text", ["Y;H\n0;-3\n10;-1\n20;-2\n", "Y;Z\n0;3\n10;1\n20;2\n", "Depth;Y\n3;0\n1;10\n2;20\n"]
)
def test_y_is_the_distance_of_a_cross_section(read, text):
    soundings = read(text)
    assert (soundings.positions.tolist(), soundings.depths.tolist()) == ([0, 10, 20], [-3, -1, -2])


def test_the_numbers_of_the_soundings_do_not_displace_another_depth(read):
    text = "KP,Sounding,Cable depth\n0,1,10\n5,2,40\n8,3,60\n"
    with pytest.warns(ReliabilityWarning, match="column 3 as the depth"):
        soundings = read(text)
    assert soundings.depths.tolist() == [-10, -40, -60]
    assert "Left out 'Sounding': it counts the rows." in soundings.notes
