"""Units, signs, tracks, repeats and gaps: what is done to the numbers, and what is reported."""

import numpy as np
import pytest
from geographiclib.geodesic import Geodesic

from mclab import ReliabilityWarning

EQUATOR_DEGREE = 6_378_137 * np.pi / 180
MERIDIAN_QUADRANT = 10_001_965.729


def test_named_units_are_converted_and_reported(read):
    soundings = read("Distance (km),Depth (feet)\n0,-10\n1.1,-100\n")
    assert soundings.positions.tolist() == [0, 1100]
    assert soundings.depths.tolist() == [-3.048, -30.48]
    assert (soundings.distance_unit, soundings.depth_unit) == ("km", "ft")
    assert "'Distance (km)' in km; depth from 'Depth (feet)' in ft" in repr(soundings)


def test_metres_are_reported_as_assumed_when_no_unit_is_named(read):
    assert read("0,-1\n100,-2\n").notes == (
        "Read distance from column 1 in m (assumed); depth from column 2 in m (assumed).",
    )


def test_an_option_overrules_the_header(read):
    soundings = read("x (m),z (m)\n0,-1\n2,-2\n", distance_unit="nmi", depth_unit="fathoms")
    assert (soundings.positions[1], soundings.depths[1]) == (3704, -3.6576)


def test_slopes_that_only_kilometres_explain_bring_a_warning_until_the_unit_is_given(read):
    text = "distance,depth\n0,0\n0.1,-4\n0.2,-12.8\n0.3,-1\n"
    with pytest.warns(ReliabilityWarning, match="distances in km and the depths in m") as caught:
        soundings = read(text)
    assert soundings.warnings == (str(caught[0].message),)
    assert read(text, distance_unit="km").positions[-1] == 300
    assert read(text, distance_unit="m").positions[-1] == 0.3


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("0,-0.1\n1e6,-4.2\n2e6,-5.1\n", "depths in km"),
        ("0,-100\n1e6,-16000\n", "deeper than any sea"),
        ("# depths in feet\n0,-10\n100,-20\n", "mentions ft"),
        ("Weg,Tiefe\n0,-10\n100,-20\n", "column 1 as the distance"),
        ("Leg distance,Depth\n0,10\n50,11\n30,12\n", "column 1 as the distance"),
        ("d,z\n0,-10\n100,-20\n", "column 1 as the distance"),
        ("water depth route distance\n10 0\n500 30\n", "header is unclear"),
        ("Depth (ft) vs distance (km)\n0,1\n100,2\n", "mentions ft and km|header is unclear"),
        ("x,y,z\n-4.4,47.8,-30\n-5.4,47.7,-110\n", "in degrees"),
        ("x,y,z\n0,0,-1\n300,0,-2\n100,0,-3\n400,0,-4\n200,0,-5\n", "turning back"),
        ("distance,depth\n0,-10\n100,12\n200,-9\n", "above the surface"),
        ("distance,elevation\n0,10\n100,12\n", "above the surface"),
    ],
)
def test_a_doubtful_reading_brings_a_warning(read, text, words):
    with pytest.warns(ReliabilityWarning, match=words):
        read(text)


def test_positive_depths_are_turned_and_reported(read):
    soundings = read("distance,depth\n0,0\n100,40\n200,-0.5\n")
    assert soundings.depths.tolist() == [0, -40, 0.5]
    assert not np.signbit(soundings.depths[0])
    assert "turned negative" in repr(soundings)


def test_the_option_positive_settles_the_sign(read):
    assert read("0,10\n100,12\n", positive="up").depths.tolist() == [10, 12]
    assert read("0,-10\n100,2\n", positive="down").depths.tolist() == [10, -2]


@pytest.mark.parametrize("lons", [(179, -179, -178), (179, 181, 182), (359, 1, 2), (2, 0, -1)])
def test_a_track_is_measured_in_the_order_of_the_file_across_any_meridian(read, lons):
    text = "Latitude,Longitude,Depth\n" + "".join(f"0,{x},{i}\n" for i, x in enumerate(lons, 20))
    soundings = read(text)
    np.testing.assert_allclose(soundings.positions / EQUATOR_DEGREE, [0, 2, 3])
    assert soundings.depths.tolist() == [-20, -21, -22]


def test_the_equator_is_a_meridian_quadrant_from_the_pole(read):
    soundings = read("lon,lat,depth\n5,0,-100\n5,90,-4000\n")
    assert soundings.positions[1] == pytest.approx(MERIDIAN_QUADRANT, abs=1e-3)


def test_short_steps_agree_with_the_geodesic_to_a_millimetre(read):
    line = Geodesic.WGS84.Line(47.8, -4.4, 250)
    points = [line.Position(s) for s in (0, 1, 100, 5000)]
    text = "lon,lat,depth\n" + "".join(f"{p['lon2']},{p['lat2']},-5\n" for p in points)
    np.testing.assert_allclose(read(text).positions, [0, 1, 100, 5000], atol=1e-3)


def test_degrees_and_minutes_equal_decimal_degrees(read):
    written = read("lat;lon;depth\n47°48'N;4°22,5'W;30\n47°45'36\"N;0,5E;90\n")
    decimal = read("lat,lon,depth\n47.8,-4.375,30\n47.76,0.5,90\n")
    np.testing.assert_allclose(written.positions, decimal.positions)


@pytest.mark.parametrize("header", ["x,y,z\n", "Easting (m),Northing (m),Depth (m)\n", ""])
def test_projected_coordinates_give_straight_legs(read, header):
    text = "500300,5300000,-5\n500000,5300400,-7\n500000,5300500,-6\n"
    assert read(header + text).positions.tolist() == [0, 500, 600]


def test_three_unnamed_columns_are_read_when_one_meaning_fits(read):
    for text in "179,0,-4000\n-179,0,-4500\n", "0.5,179,-4000\n0.5,181,-4500\n":
        assert read(text).positions[1] == pytest.approx(2 * EQUATOR_DEGREE, rel=1e-4)


@pytest.mark.parametrize(
    "text",
    [
        "distance,depth\n0,-1\n100,-2\n200,-3\n100.0,-2\n",
        "lon,lat,depth\n-2,0,-1\n-1,0,-2\n0,0,-3\n360,0,-3\n",
    ],
)
def test_the_same_sounding_twice_is_merged(read, text):
    soundings = read(text)
    assert soundings.depths.tolist() == [-1, -2, -3]
    assert "Merged 1 repeated sounding(s), on line 5." in soundings.notes


@pytest.mark.parametrize("gap", ["", "NaN", "-9999", "−9999.0", "9999", "n/a", "#DIV/0!", "1e38"])
def test_a_row_with_a_gap_is_skipped_and_counted(read, gap):
    with pytest.warns(ReliabilityWarning, match=r"Skipped 2 of 4 rows .*lines 2, 4"):
        soundings = read(f"distance,depth\n0,{gap}\n100,-2\n200,{gap}\n9999,-3\n")
    assert soundings.positions.tolist() == [100, 9999]


@pytest.mark.parametrize(
    "text",
    [
        ",-1\n100,-2\n200,-3\n",
        "#N/A,-1\n100,-2\n200,-3\n",
        "distance depth\n0\n100 -2\n200 -3\n",
        "distance\tdepth\tquality\n0\t\t7\n100\t-2\t7\n200\t-3\t7\n",
        "distance depth quality\n100 -2 7\n150 7\n200 -3 7\n",
    ],
)
def test_an_empty_cell_does_not_shift_its_neighbours(read, text):
    with pytest.warns(ReliabilityWarning, match="Skipped 1 of 3"):
        assert read(text).depths.tolist() == [-2, -3]


def test_a_gap_in_an_unused_column_costs_no_row(read):
    assert len(read("distance,depth,temp\n0,-1,\n100,-2,NaN\n200,-3,-9999\n").depths) == 3


@pytest.mark.parametrize(
    "text",
    [
        "0;-1,5\n1.250;-2\n",
        "0;-1,5\n1 250;-2\n",
        "0;-1,5\n1\u202f250,0;-2\n",
        '0,-1.5\n"1,250",-2\n',
        "0\t-1.5\n1'250\t-2\n",
    ],
)
def test_thousands_are_read_when_another_cell_shows_the_decimal_mark(read, text):
    assert read(text).positions.tolist() == [0, 1250]


def test_three_decimals_are_not_taken_for_thousands(read):
    assert read("0,-1.125\n100,-4.375\n").depths.tolist() == [-1.125, -4.375]
    assert read("0;-1,125\n100;-4,375\n").depths.tolist() == [-1.125, -4.375]


def test_numbers_in_wide_titles_make_no_column(read):
    soundings = read("Line,12,2024\nDay,3,2024\ndistance,depth\n0,-1\n100,-2\n")
    assert (soundings.positions.tolist(), soundings.depths.tolist()) == ([0, 100], [-1, -2])
