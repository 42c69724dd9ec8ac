"""Coordinates as receivers and maps write them, and tracks that come back on themselves."""

import numpy as np
import pytest

from mclab import ReliabilityWarning

NORTHWARD = [0, 111.19, 222.38]  # steps of 0.001° at 48° N


@pytest.mark.parametrize("last", [10, 10.5])
def test_a_closed_loop_keeps_its_return(read, last):
    soundings = read(f"x,y,depth\n0,0,10\n100,0,14\n100,100,12\n0,100,13\n0,0,{last}\n")
    assert soundings.positions.tolist() == [0, 100, 200, 300, 400]


def test_a_way_out_and_back_is_counted_both_ways(read):
    with pytest.warns(ReliabilityWarning, match="turning back"):
        assert read("x,y,z\n0,0,1\n100,0,2\n200,0,3\n100,0,2\n0,0,1\n").positions[-1] == 400


def test_a_stretch_pasted_twice_is_counted_once(read):
    with pytest.warns(ReliabilityWarning, match=r"repeats an earlier one \(lines 5, 6, 7\)"):
        assert read("x,y,z\n" + "0,0,1\n100,0,2\n200,0,3\n" * 2).positions[-1] == 200


def test_a_second_lap_is_counted(read):
    with pytest.warns(ReliabilityWarning, match="counted as a second lap"):
        soundings = read("x,y,z\n" + "0,0,1\n100,0,2\n100,100,3\n0,100,4\n" * 2 + "0,0,1\n")
    assert soundings.positions[-1] == 800


def test_a_ship_at_rest_is_no_repeated_stretch(read):
    assert read("x,y,z\n" + "0,0,1\n" * 3 + "100,0,2\n" * 4).positions.tolist() == [0, 100]


@pytest.mark.parametrize("at", [0, 1, 3])
@pytest.mark.parametrize(
    ("header", "rows"),
    [
        ("lat,lon,depth", ["48.0000,-5,10", "48.0010,-5,14", "48.0020,-5,12"]),
        ("lat,lon,depth", ["48.000,-5,10", "48.001,-5,14", "48.002,-5,12"]),
        ("x,y,z", ["5e5,5300000,10", "5e5,5300111.19,14", "5e5,5300222.38,12"]),
    ],
)
def test_a_row_with_no_fix_is_skipped(read, header, rows, at):
    with pytest.warns(ReliabilityWarning, match=rf"no fix \(line {at + 2}\)"):
        soundings = read("\n".join([header, *rows[:at], "0,0,10", *rows[at:]]))
    np.testing.assert_allclose(soundings.positions, NORTHWARD, atol=0.01)


def test_a_wild_position_brings_a_warning(read):
    with pytest.warns(ReliabilityWarning, match=r"jumps by \d+ km on line 3"):
        read("lat,lon,depth\n0,-5,10\n48.000,-5,10\n48.001,-5,14\n48.002,-5,12\n")


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("", "5°0'0\"W 48°0'{}\"N\t-{}"),
        ("", "48°0'{}\"N,5°0'0\"W,{}"),
        ("", "48° 0' {}\" N, 5° 0' 0\" W;-{}"),
        ("", "N48°0'{}\" W5°0'0\",{}"),
        ("Lon Lat;Depth", "5°0'0\"W 48°0'{}\"N;{}"),
        ("x;y;z", "48°0'{}\"N;5°0'0\"O;{}"),
    ],
)
def test_letters_tell_the_latitude_from_the_longitude(read, header, row):
    soundings = read("\n".join([header, *map(row.format, (0, 3.6, 7.2), (10, 14, 12))]))
    np.testing.assert_allclose(soundings.positions, NORTHWARD, atol=0.01)
    assert soundings.depths.tolist() == [-10, -14, -12]


@pytest.mark.parametrize("decimal", [None, ".", ","])
def test_each_column_may_have_its_own_decimal_mark(read, decimal):
    soundings = read("lon;lat;depth\n-5.0000;48.0000;2,5\n-5.0000;48.0010;2,8\n", decimal=decimal)
    np.testing.assert_allclose(soundings.positions, NORTHWARD[:2], atol=0.01)
    assert soundings.depths.tolist() == [-2.5, -2.8]


def test_points_in_the_coordinates_do_not_make_thousands_of_a_depth(read):
    text = "lon;lat;depth\n-5.0000;48.0000;2,500\n-5.0000;48.0010;2,750\n"
    with pytest.raises(ValueError, match="2,500 may be a decimal or"):
        read(text)
    assert read(text, decimal=",").depths.tolist() == [-2.5, -2.75]


def test_a_file_with_points_and_no_comma_has_decimal_points(read):
    text = "lon;lat;depth\n-5.0000;48.0000;25.088\n-5.0000;48.0010;8.405\n"
    assert read(text).depths.tolist() == [-25.088, -8.405]
