"""From the download of Moodle or Canvas to their upload."""

import re
import zipfile

import nbformat
import pytest

from mclab.cli import main
from mclab.teaching.roster import Roster
from tests.teaching.classes import (
    DOUBLE,
    HALVE,
    answered,
    column,
    gradebook,
    hand_in,
    retype,
    rows,
    save,
    source,
    table,
    worksheet,
    zipped,
)

NAMES = {100 + k: f"Student {k}" for k in range(60)} | {
    100: "Zoé Lefèvre",
    101: "Łukasz Żak",
    102: "Ana Silva",
    103: "Ana Silva",
}
AGAIN, LATE, UNMARKED, ABSENT = 104, 105, 106, 159


def notebook(id, *, right=False):
    """Even ids have 3 points from the checks, and odd ones have 2."""
    return answered(
        double=DOUBLE, why=f"Answer {id}.", **({} if id % 2 and not right else {"halve": HALVE})
    )


def from_moodle():
    def folder(id, kind="file"):
        return f"{NAMES.get(id, 'Gone')}_{id}_assignsubmission_{kind}{'_' * (id % 2)}"

    files = {
        f"{folder(id)}/hw.ipynb": notebook(id) for id in [*NAMES, 999] if id not in (LATE, ABSENT)
    }
    files[f"{folder(100, 'onlinetext')}/onlinetext.html"] = b"<p>Sorry</p>"
    files[f"{folder(101)}/hw.zip"] = zipped({"hw/hw.ipynb": files.pop(f"{folder(101)}/hw.ipynb")})
    second = files | {f"{folder(LATE)}/hw.ipynb": notebook(LATE)}
    return files | {f"{folder(AGAIN)}/hw.ipynb": notebook(1)}, second


def from_canvas():
    def name(id, file, own="hw.ipynb", late=""):
        return f"{re.sub('[ 0-9]', '', NAMES.get(id, 'gone').lower())}{late}_{id}_{file}_{own}"

    files = {name(id, 50 * id): notebook(id) for id in [*NAMES, 999] if id not in (LATE, ABSENT)}
    files[name(100, 5001, "hw.pdf")] = b"%PDF-1.7"
    files[name(101, 4000, "draft.ipynb")] = notebook(101, right=True)
    second = {name(LATE, 90_001, late="_LATE"): notebook(LATE)}
    second[name(AGAIN, 90_002, "hw-1.ipynb", "_LATE")] = notebook(AGAIN)
    return files | {name(AGAIN, 50 * AGAIN): notebook(1)}, second


@pytest.mark.parametrize(
    ("deliver", "listing", "place", "maximum"),
    [(from_moodle, worksheet, 4, 100), (from_canvas, gradebook, 6, 12)],
)
@pytest.mark.usefixtures("forks")
def test_a_class_of_sixty_goes_there_and_back(
    deliver, listing, place, maximum, tmp_path, out, capsys
):
    """With real kernels, of which it takes two: the class has two ways to write its code."""
    first, second = (hand_in(zipped(f), tmp_path / f"{k}.zip") for k, f in enumerate(deliver()))
    roster, tiny = save(tmp_path / "roster.csv", listing(NAMES)), tmp_path / "doubling.ipynb"
    options = ["--homework", hand_in(source(), tiny), "--out", out, "--roster", roster]

    def mark(row):
        return (
            {"mark": "1.5"}
            if row["question"] == "why" and str(UNMARKED) not in row["student"]
            else {}
        )

    assert main(list(map(str, ["grade", first, *options]))) == 0
    assert column(out / "grades.csv", "score")[f"Student 4 ({AGAIN})"] == "2"
    assert main(list(map(str, ["grade", second, *options]))) == 0
    retype(out / "written.csv", mark)
    capsys.readouterr()
    assert main(list(map(str, ["grade", first, *options]))) == 0  # which undoes no resubmission

    expected = listing(NAMES)
    for id, row in zip(NAMES, expected[-60:], strict=True):
        if id not in (UNMARKED, ABSENT):
            row[place] = f"{(4.5 - id % 2) / 6 * maximum:.2f}"
    assert rows(out / "upload.csv") == expected
    assert len(table(out / "grades.csv")) == 60  # less the absentee, plus the stranger

    said = capsys.readouterr().out
    assert "0 notebooks to run" in said
    assert "holds 58 marks" in said
    assert "1 incomplete" in said
    assert f"scaled from 6 to {'Moodle' if maximum == 100 else 'Canvas'}'s {maximum}" in said
    assert f"Handed in nothing (1): Student 59 ({ABSENT})" in said
    assert re.search(r"Match no id in the roster \(1\): [Gg]one \(999\)", said)

    with zipfile.ZipFile(out / "feedback.zip") as archive:
        pages = {name: archive.read(name).decode() for name in archive.namelist()}
    handed_in = {name for files in deliver() for name in files}
    assert len(pages) == 59
    for name, page in pages.items():
        if deliver is from_moodle:  # as each platform's importer reads a name
            _, id, *plugin, rest = name.partition("/")[0].split("_", 4)
            assert (plugin, rest) == (["assignsubmission", "file"], "")
        else:
            id, file = [part for part in name.split("_") if part.isdigit()][:2]
            # Canvas gives it the name of that file, so it must open as what that name says.
            (answered_file,) = (other for other in handed_in if f"_{id}_{file}_" in other)
            assert answered_file.endswith(".ipynb")
            nbformat.validate(nbformat.reads(page, 4))
        assert f"Answer {id}." in page


def test_the_choice_among_a_students_notebooks_is_stated(grade, tmp_path, out):
    files = {
        "ana_7_100_hw.ipynb": answered(double=DOUBLE, halve=HALVE),
        "ana_LATE_7_200_hw-1.ipynb": answered(double=DOUBLE),
        "ana_LATE_7_300_template.ipynb": answered(),
        "bo_8_text.html": b"<p>I was ill.</p>",
    }
    grade(path=hand_in(zipped(files), tmp_path / "submissions.zip"))
    ana, bo = table(out / "grades.csv")
    assert (ana["student"], ana["score"]) == ("ana (7)", "2")
    assert "hw-1.ipynb was chosen, as the latest, over template.ipynb, hw.ipynb" in ana["status"]
    assert bo["status"].startswith("not graded")


@pytest.mark.parametrize(
    ("files", "students"),
    [
        (["ana_2024_1_hw.ipynb", "bob_2024_1_hw.ipynb"], ["ana_2024_1_hw", "bob_2024_1_hw"]),
        (["hw_2_1_ana.ipynb", "hw_2_1_bob.ipynb"], ["hw_2_1_ana", "hw_2_1_bob"]),
        (["ana_2026_10_real_seabed.ipynb"], ["ana_2026_10_real_seabed"]),
        (["week 2/ana.ipynb", "week 2/bob.ipynb", "__MACOSX/._a"], ["ana", "bob"]),
        (["week 2/A B_5_assignsubmission_file/a.ipynb"], ["A B (5)"]),
        (["A B_5_assignsubmission_file_a.ipynb", "A B_5_assignsubmission_file_b.txt"], ["A B (5)"]),
        (["ana\\hw.ipynb", "bob\\hw.ipynb", "../../eve.ipynb"], ["ana", "bob"]),
    ],
)
def test_a_zip_gives_one_row_a_student(grade, tmp_path, out, files, students):
    grade(path=hand_in(zipped(dict.fromkeys(files, answered())), tmp_path / "all.zip"))
    assert column(out / "grades.csv", "status") == dict.fromkeys(students, "graded")


def test_a_download_may_lie_zipped_beside_a_students_own_zip(grade, tmp_path, out):
    hand_in(zipped({"ana_7_100_hw.ipynb": answered()}), tmp_path / "class" / "submissions.zip")
    hand_in(zipped({"work/hw.ipynb": answered()}), tmp_path / "class" / "bo.zip")
    grade()
    assert column(out / "grades.csv", "status") == {"ana (7)": "graded", "bo": "graded"}


def test_files_go_along_under_the_names_that_the_code_uses(grade, tmp_path, runs):
    files = {"ana_7_100_hw.ipynb": answered(), "ana_7_101_helper-1.py": b"TWO = 2"}
    grade(path=hand_in(zipped(files), tmp_path / "submissions.zip"))
    assert runs[0]["helper.py"] == b"TWO = 2"


def test_a_file_named_after_an_id_joins_the_platforms_class(grade, tmp_path, out):
    roster = save(tmp_path / "roster.csv", worksheet({7: "Ana", 8: "Bo"}))
    hand_in(answered(), tmp_path / "class" / "Ana_7_assignsubmission_file" / "hw.ipynb")
    grade("--roster", roster)
    grade(path=hand_in(answered(double=DOUBLE, halve=HALVE), tmp_path / "8.ipynb"))
    assert [row["Grade"] for row in table(out / "upload.csv")] == ["0.00", "50.00"]
    assert len(zipfile.ZipFile(out / "feedback.zip").namelist()) == 2


def test_a_mended_file_stands_until_the_student_hands_in_another(grade, tmp_path, out):
    def download(name, file):
        grade(path=hand_in(zipped({"A_7_assignsubmission_file/hw.ipynb": file}), tmp_path / name))
        return column(out / "grades.csv", "score")["A (7)"]

    assert download("monday.zip", b"{") == ""
    grade(path=hand_in(answered(double=DOUBLE), tmp_path / "7.ipynb"))
    assert download("tuesday.zip", b"{") == "2"
    assert download("friday.zip", answered(halve=HALVE)) == "1"


def test_students_are_never_matched_by_name(grade, tmp_path, capsys, runs):
    hand_in(answered(), tmp_path / "class" / "Ana.ipynb")
    assert grade("--roster", save(tmp_path / "roster.csv", worksheet({7: "Ana"}))) == 2
    assert "has the id of a student" in capsys.readouterr().err
    assert runs == []


def test_a_mark_given_to_an_earlier_answer_is_not_sent_until_confirmed(grade, tmp_path, out):
    path = tmp_path / "class" / "Ana_7_assignsubmission_file" / "hw.ipynb"
    hand_in(answered(why="Magic."), path)
    grade("--roster", save(tmp_path / "roster.csv", worksheet({7: "Ana"}, "6.00")))
    retype(out / "written.csv", lambda row: {"mark": "0.5"})
    hand_in(answered(why="Linearity."), path)
    grade()
    assert table(out / "upload.csv")[0]["Grade"] == ""
    retype(out / "written.csv", lambda row: {"note": ""})
    grade()
    assert table(out / "upload.csv")[0]["Grade"] == "1.00"


def test_an_excused_student_stays_excused(grade, tmp_path, out):
    listing = gradebook({7: "Ana"})
    listing[-1][6] = "EX"
    hand_in(answered(), tmp_path / "class" / "ana_7_100_hw.ipynb")
    grade("--roster", save(tmp_path / "roster.csv", listing))
    assert rows(out / "upload.csv") == listing


def read(tmp_path, lines, name="doubling", column="", **dialect):
    return Roster(save(tmp_path / "roster.csv", lines, **dialect), name, column)


@pytest.mark.parametrize("dialect", [{}, {"delimiter": ";", "encoding": "cp1252"}])
def test_a_worksheet_in_another_language_is_read(tmp_path, dialect):
    header = "Identifiant,Nom complet,Promotion,Statut,Note,Note maximale,Modifiable,Remis,Noté"
    lines = [
        [f"Participant{id}", "Zoé", "2026", "Remis", "", "20,00", "Oui", "-", "-"] for id in (7, 8)
    ]
    roster = read(tmp_path, [header.split(","), *lines], **dialect)
    assert (roster.column, roster.maximum, roster.names) == ("Note", 20, {"7": "Zoé", "8": "Zoé"})
    assert "12,50" in roster.filled({"8": 12.5}).decode().splitlines()[2]


def test_an_anonymous_worksheet_gives_no_names(tmp_path):
    lines = [[row[0], *row[3:]] for row in worksheet({7: "Ana", 8: "Bo"})]
    lines[1][1] = "Submitted for grading - 2 hours late"
    assert read(tmp_path, lines).names == {"7": "", "8": ""}


def test_canvas_gets_no_feedback_for_a_file_that_is_no_notebook(grade, tmp_path, out, capsys):
    hand_in(zipped({"hw.ipynb": answered()}), tmp_path / "class" / "ana_7_100_hw.zip")
    grade("--roster", save(tmp_path / "roster.csv", gradebook({7: "Ana"})))
    assert "send their pages by hand (1): Ana (7)" in capsys.readouterr().out
    assert zipfile.ZipFile(out / "feedback.zip").namelist() == []


def test_canvass_column_is_found_by_its_title_or_asked_for(tmp_path):
    listing = gradebook({7: "Ana"})
    assert read(tmp_path, listing, "02_doubling").column == "Doubling (72)"
    assert read(tmp_path, listing, column="quiz").maximum == 5
    with pytest.raises(ValueError, match=r"--column one of 'Quiz \(71\)', 'Doubling \(72\)'"):
        read(tmp_path, listing, "mine")


@pytest.mark.parametrize(
    ("lines", "reason"),
    [
        ([["name", "mark"], ["Ana", ""]], "neither Moodle's"),
        (worksheet({7: "Ana"}, maximum="Fail\nPass"), "not on a scale"),
        (gradebook({7: "Ana"}, maximum="0.00"), "out of 0"),
        (gradebook({7: "Ana", "07": "Bo"}), "two rows"),
        (gradebook({"1.2E+15": "Ana"}), "not an id"),
    ],
)
def test_a_roster_that_cannot_take_marks_is_refused(tmp_path, lines, reason):
    with pytest.raises(ValueError, match=reason):
        read(tmp_path, lines)
