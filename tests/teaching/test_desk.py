"""What the marking view stores, and how that lives beside `written.csv`."""

import pytest

from mclab.cli import main
from mclab.teaching import classroom
from mclab.teaching.view.desk import Desk
from tests.teaching.classes import MODEL, SETUP, answered, column, fill, hand_in, retype, source


@pytest.fixture
def desk(grade, tmp_path, out):
    for name, why in {"ana": "Linear.", "bo": " Linear.\n", "cy": "Magic."}.items():
        hand_in(answered(why=why), tmp_path / "class" / f"{name}.ipynb")
    grade()
    return Desk(out)


def give(desk, students, *texts, extra=None):
    shown = desk.questions()
    items = [id for id, item in shown["items"].items() if item["text"].startswith(texts)]
    answers = [a for a in shown["questions"][0]["answers"] if a["student"] in students]
    marks = {a["key"]: {"items": items, "extra": extra, "digest": a["digest"]} for a in answers}
    return desk.change({"marks": marks})


def edit(desk, start, **fields):
    items = desk.questions()["items"].items()
    desk.change(
        {"items": {id: item | fields for id, item in items if item["text"].startswith(start)}}
    )


def totals(out):
    return list(column(out / "grades.csv", "total").values())


def test_like_answers_are_twins_and_a_late_one_takes_their_mark(desk, grade, tmp_path, out):
    ana, bo, cy = (answer["twins"] for answer in desk.questions()["questions"][0]["answers"])
    assert ana == bo != cy
    give(desk, ["ana", "bo"], "Names")
    hand_in(answered(why="Linear."), tmp_path / "class" / "di.ipynb")
    grade()
    assert totals(out) == ["1.5", "1.5", "", "1.5"]
    assert len(desk.questions()["questions"][0]["answers"]) == 4


def test_an_item_that_changes_changes_every_paper_that_has_it(desk, out, runs):
    give(desk, ["ana"], "Names", "Gives")
    give(desk, ["bo"], "Names")
    give(desk, ["cy"], "Gives")
    edit(desk, "Names", points=1, text="Names the rule.")
    assert totals(out) == ["1.5", "1", "0.5"]
    edit(desk, "Names", deleted=True)
    assert totals(out) == ["0.5", "", "0.5"]
    assert len(runs) == 1


def test_a_rubric_follows_its_source_and_loses_no_mark(desk, grade, tmp_path, out):
    give(desk, ["ana"], "Names")
    give(desk, ["cy"], "Gives")
    model = MODEL.replace("(1.5)", "(1)").replace("Gives", "Writes")
    hand_in(fill(source(), "why", model), tmp_path / "doubling.ipynb")
    grade()
    assert totals(out) == ["1", "1", "0.5"]


def test_the_page_tells_what_was_earned_and_missed(desk, out):
    comment = {"rubric": "why", "text": "See $x$.", "points": None, "deleted": False}
    desk.change({"items": {"mine": comment}})
    give(desk, ["cy"], "Gives", "See")
    desk.change({"publish": True})
    page = (out / "feedback" / "cy.html").read_text("utf-8")
    assert "not earned</td><td><p>Names linearity." in page
    assert "Your instructor:</strong> See <math" in page


def test_the_sheet_and_the_view_keep_each_others_marks(desk, grade, out):
    left_open = (out / "written.csv").read_bytes()
    give(desk, ["ana", "bo"], "Names")
    (out / "written.csv").write_bytes(left_open)
    typed = {("bo", "why"): {"mark": "2"}, ("cy", "why"): {"mark": "0.25"}}
    retype(out / "written.csv", lambda row: typed.get((row["student"], row["question"]), {}))
    grade()
    assert totals(out) == ["1.5", "2", "0.25"]


def test_a_mark_is_stored_even_while_the_sheet_is_open(desk, grade, out):
    (lock := out / ".~lock.written.csv#").touch()
    assert "Your marks are stored" in give(desk, ["cy"], "Gives")["warning"]
    lock.unlink()
    grade()
    assert totals(out) == ["", "", "0.5"]


def test_model_answers_can_come_later_and_then_stay(grade, tmp_path, out, runs, capsys):
    hand_in(answered(why="Linear."), tmp_path / "class" / "ana.ipynb")
    template = hand_in(answered(), tmp_path / "template" / "doubling.ipynb")
    grade(homework=template)
    assert "without model answers" in capsys.readouterr().out
    give(Desk(out), ["ana"], "Right and complete")
    classroom.refresh(out, str(tmp_path / "doubling.ipynb"))
    grade(homework=template)
    assert "By linearity" in Desk(out).questions()["questions"][0]["model"]
    assert (totals(out), len(runs)) == (["2"], 1)


def test_a_template_that_follows_its_source_still_brings_its_files(grade, tmp_path, runs):
    hand_in(answered(), tmp_path / "class" / "ana.ipynb")
    hand_in(b"1,2", tmp_path / "depths.csv")
    for name, notebook in [("solved", source()), ("blank", answered())]:
        reading = fill(notebook, "setup", f"{SETUP}\nopen('depths.csv')")
        grade(homework=hand_in(reading, tmp_path / f"{name}.ipynb"))
    assert runs == [{"depths.csv": b"1,2"}]


def test_marking_refuses_another_folder_or_other_checks(desk, tmp_path, out, capsys, monkeypatch):
    monkeypatch.delattr("mclab.cli.jupyter.launch")
    assert main(["mark", str(tmp_path / "class")]) == 2
    assert "not an output folder" in capsys.readouterr().err
    other = hand_in(fill(source(), "setup", "pass"), tmp_path / "doubling.ipynb")
    assert main(["mark", str(out), "--homework", str(other)]) == 2
    assert "give it to `mclab grade`" in capsys.readouterr().err


def test_marking_passes_on_only_the_options_of_jupyterlab(desk, tmp_path, out, monkeypatch):
    given = []
    monkeypatch.setattr("mclab.cli.jupyter.launch", lambda root, page, words: given.extend(words))
    monkeypatch.chdir(tmp_path)
    out.rename("-marks")
    assert main(["mark", "--port", "8899", "--homework", "doubling.ipynb", "./-marks"]) == 0
    assert given[-2:] == ["--port", "8899"]
    assert "--homework" not in given
