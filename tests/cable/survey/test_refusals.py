"""A file that cannot be read for sure gets one line with the cause, and an option settles it."""

import gzip
import re

import pytest

from mclab import ReliabilityWarning
from mclab.cable import read_soundings
from mclab.cable.survey import decoding
from tests.cable.survey.test_forms import PAIRS, PLAIN, workbook

TRACK = "-4.4,47.8,-30\n-5.4,47.7,-110\n"
TWO_SHEETS = workbook(March=PAIRS, April=[(0, -1), (70, -2)])


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "the file is empty"),
        ("\ufeff \r\n", "the file is empty"),
        ("# nothing yet\n", "no row holds two numbers"),
        ("distance,depth\n", "no row holds two numbers"),
        ("-4\n-5\n-6\n", "no row holds two numbers"),
        ("distance,depth\n0,-4\n", "only one position"),
        ("0,-4\n", "only one position"),
        ("distance,depth\n0,-4\n0,-4\n", "only one position"),
        ("distance,depth\n0,-9999\n5,-9999\n", "no row has both"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "a picture"),
        (b"\xff\xd8\xff\xe0\0\x10JFIF", "a picture"),
        (gzip.compress(PLAIN.encode(), mtime=0), "a compressed file"),
        (bytes(range(256)), "binary data"),
        ('{"depths": [1, 2]}', "markup"),
        (TWO_SHEETS[:900], "damaged workbook"),
        (workbook(Blank=[]), "'Blank' is empty"),
        (PLAIN.replace("-12.8", "-12.B"), "line 4: '-12.B' is not a number"),
        (PLAIN.replace("\n0,0", "\nstart,0"), "line 2: 'start' is not a number"),
        (PLAIN.replace("500,0", "end,0"), "line 7: 'end' is not a number"),
        ("about 0,-3\n100,-4\n200,-5\n", "line 1: 'about 0' is not a number"),
        (PLAIN.replace("-12.8", "-12,8"), "line 4 has 3 cells where 2"),
        ("distance,depth\n0,-1,5\n100,-2,5\n", "line 2 has 3 cells where 2"),
        (PLAIN.replace("-4", '"-4'), "line 3: a quotation mark"),
        ("0;-1,5\n100;-2.5\n", "line 2: -2.5 .* one decimal mark"),
        ("0 m,-1\n500 m,-1\n1 km,-2\n", "m on line 1 and km on line 3"),
        ("lon,lat\n1,2\n3,4\n", "do not name both"),
        ("easting,northing\n1,2\n3,4\n", "do not name both"),
        ("time,depth\n0,-1\n60,-2\n", "do not name both"),
        ("lon,lat,depth\n1,120,-5\n2,121,-6\n", "line 2: 120 is not a latitude"),
    ],
    ids=lambda value: value if isinstance(value, str) else "bytes",
)
def test_the_cause_is_named_in_one_line(read, content, cause):
    with pytest.raises(ValueError, match=rf"^survey\.csv: .*{cause}") as caught:
        read(content)
    assert "\n" not in str(caught.value)


@pytest.mark.parametrize(
    ("content", "cause", "last_position"),
    [
        (TRACK, 'columns="lon,lat,depth" or columns="lat,lon,depth"', 75_780),
        ("0,-1,7,7\n70,-2,7,7\n", "4 columns", None),
        ("0,0,-5\n60,80,-6\n120,160,-7\n", 'columns="x,y,depth"', None),
        (
            "0,0,1\n100,-4,2\n200,-9,1\n",
            'columns="x,y,depth" or columns="distance,depth,skip"',
            None,
        ),
        ("300,1\n0,2\n100,3\n", 'columns="distance,depth" or columns="depth,distance"', 300),
        ("distance,depth_m,depth_ft\n0,1,3\n70,2,7\n", "'depth_m' and 'depth_ft'", 70),
        ("0\t-1\n1,250\t-2\n", "line 2: 1,250 may be a decimal or", 1.25),
        ("0;-1\n125.250;-2\n", "line 2: 125.250 may be a decimal or", 125.25),
        ("0 -1\n500 -2\n1.000 -3\n", "line 3: 1.000 may be a decimal or", 500),
        ("0:-1\n70:-2\n", "delimiter=", None),
        ("distance (miles),depth\n0,-1\n2,-2\n", "'miles' .* distance_unit", None),
        ("distance,depth (cubits)\n0,-1\n20,-2\n", "'cubits' .* depth_unit", None),
        ("distance (1000 m),depth\n0,-1\n20,-2\n", "'1000 m' .* distance_unit", None),
        (TWO_SHEETS, r"\['March', 'April'\]", 500),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_an_ambiguous_file_is_refused_and_the_option_in_the_message_reads_it(
    read, content, cause, last_position
):
    with pytest.raises(ValueError, match=cause) as caught:
        read(content)
    if last_position is not None:
        name, value = re.search(r'(\w+)="([^"]*)"', str(caught.value)).groups()
        soundings = read(content, **{name: value})
        assert soundings.positions[-1] == pytest.approx(last_position, rel=1e-3)


@pytest.mark.parametrize(
    ("content", "options"),
    [
        ("9,0,-1,7\n9,1250,-2,7\n", {"columns": "skip,distance,depth"}),
        ("a,b,Z1\n7,0,-1\n7,1250,-2\n", {"columns": "depth=z1, distance=2"}),
        ("0\t-1\n1,250\t-2\n", {"decimal": "."}),
        ("0;-1\n1.250;-2\n", {"decimal": ","}),
        ("0:-1\n1250:-2\n", {"delimiter": ":"}),
        ("0 -1\n1250 -2\n", {"delimiter": "space"}),
        ("0,–1\n1250,–2\n".encode("mac-roman"), {"encoding": "mac-roman"}),
        (workbook(March=PAIRS, April=[(0, -1), (1250, -2)]), {"sheet": "april"}),
        (workbook(March=PAIRS, April=[(0, -1), (1250, -2)]), {"sheet": 2}),
    ],
    ids=lambda value: str(value) if isinstance(value, dict) else "",
)
def test_an_option_settles_the_reading(read, content, options):
    soundings = read(content, **options)
    assert (soundings.positions.tolist(), soundings.depths.tolist()) == ([0, 1250], [-1, -2])


def test_two_depths_at_one_position_name_both_lines_unless_there_is_noise(read):
    text = "distance,depth\n0,-1\n\n100,-2\n200,-3\n100,-2.5\n"
    with pytest.raises(ValueError, match=r"lines 4 and 6 .* -2 and -2\.5 m.* noise="):
        read(text)
    assert read(text, noise=0.5).depths.tolist() == [-1, -2, -2.5, -3]


def test_a_depth_of_999_is_questioned_in_shallow_water_only(read):
    shallow = "distance,depth\n0,-10\n5000,-999\n9000,-12\n"
    with pytest.raises(ValueError, match=r"line 3: -999 .* missing=-999 "):
        read(shallow)
    with pytest.warns(ReliabilityWarning, match="Skipped 1 of 3"):
        assert read(shallow, missing=-999).depths.tolist() == [-10, -12]
    assert -999 in read(shallow, missing=-9999).depths
    assert -999 in read(shallow.replace("-12", "-1200")).depths


@pytest.mark.parametrize(
    "option",
    [
        {"columns": "distance"},
        {"columns": "depth,depth"},
        {"columns": "lon,lat,depth"},
        {"columns": "distance=1,depth=1"},
        {"columns": "distance=KP,depth=2"},
        {"columns": 2},
        {"distance_unit": "league"},
        {"depth_unit": 3},
        {"positive": "yes"},
        {"missing": "none"},
        {"delimiter": "ab"},
        {"decimal": ";"},
        {"encoding": "klingon"},
        {"noise": -1},
    ],
    ids=str,
)
def test_a_bad_option_is_named(read, option):
    with pytest.raises((ValueError, TypeError), match=next(iter(option))):
        read(PLAIN, **option)


def test_a_missing_file_and_a_folder_are_told_apart(tmp_path):
    with pytest.raises(FileNotFoundError):
        read_soundings(tmp_path / "absent.csv")
    with pytest.raises(ValueError, match="is a folder"):
        read_soundings(tmp_path)


def test_a_file_over_the_size_limit_is_refused_unread(tmp_path):
    path = tmp_path / "huge.csv"
    with path.open("wb") as file:
        file.truncate(decoding.MAX_BYTES + 1)
    with pytest.raises(ValueError, match="limit of 100 MB; keep only"):
        read_soundings(path)


def test_the_limit_on_soundings_is_exact(read, monkeypatch):
    monkeypatch.setattr(decoding, "MAX_ROWS", 6)
    assert len(read(PLAIN).depths) == 6
    with pytest.raises(ValueError, match="limit of 6 soundings; keep only"):
        read(PLAIN + "600,-1\n")


def test_a_long_workbook_is_refused_before_its_cells_are_read(read, monkeypatch):
    monkeypatch.setattr(decoding, "MAX_ROWS", 6)
    full = [("Line", 12, 2024), ("distance", "depth"), *PAIRS, ("Total", 500, 3)]
    assert len(read(workbook(Survey=full)).depths) == 6
    long = workbook(Thinned=PAIRS, Raw=[*PAIRS, (600, -1)])
    assert len(read(long, sheet="Thinned").depths) == 6
    with pytest.raises(ValueError, match="limit of 6 soundings"):
        read(long, sheet="Raw")
    monkeypatch.delattr("openpyxl.load_workbook")
    with pytest.raises(ValueError, match=r"limit of 6 soundings; keep only .* sheet=2"):
        read(long)
