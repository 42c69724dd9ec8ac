"""Write the results: `grades.csv`, the pages, `upload.csv` and `feedback.zip`."""

import json
from collections.abc import Iterable
from itertools import count
from pathlib import Path

from mclab.engine.files import digest, write_whole
from mclab.teaching import earlier, feedback, tables
from mclab.teaching.marks import Marks, key_of
from mclab.teaching.papers import Paper, page_name
from mclab.teaching.records import Records, zipped
from mclab.teaching.roster import Roster

GRADES = ["student", "score", "max_score", "status", "written_score", "written_max", "total"]


def require_writable(out: Path) -> None:
    for name in ("written.csv", "grades.csv", "upload.csv", "feedback.zip"):
        tables.require_writable(out / name)


def write_all(marks: Marks) -> list[str]:
    """Write every result, and return what the instructor should know."""
    return [*write_tables(marks), *write_pages(marks)]


def write_tables(marks: Marks) -> list[str]:
    """Write `grades.csv`, and `upload.csv` if there is a roster."""
    rows = [GRADES]
    for paper in marks.papers:
        written = None if paper.score is None else marks.score(paper)
        checks = (paper.student, paper.score, paper.edition.max_score, paper.status)
        values = (*checks, written, paper.edition.written_max, marks.total(paper))
        rows.append([tables.cell(value) for value in values])
    said = _replace(marks.records, "grades", tables.write(rows))
    if roster := marks.records.roster():
        content, remarks = _upload(roster, marks)
        said += [*_replace(marks.records, "upload", content), *remarks]
    return said


def write_pages(marks: Marks) -> list[str]:
    """Write `feedback/STUDENT.html`, and `feedback.zip` if there is a roster."""
    out, roster = marks.records.out, marks.records.roster()
    taken: set[str] = set()
    sent, by_hand = {}, []
    for paper in marks.papers:
        page = feedback.page(paper, marks)
        write_whole(out / "feedback" / page_name(paper.student, taken), page)
        if roster and paper.entry.key in roster.students:
            if address := _address(paper, roster):
                sent[address] = feedback.as_notebook(page) if address.endswith(".ipynb") else page
            else:
                by_hand.append(paper.student)
    for paper in marks.papers:  # a page under a former name would keep its old marks
        for name in (page_name(alias, taken) for alias in paper.entry.aliases):
            (out / "feedback" / name).unlink(missing_ok=True)
    if roster is None:
        return [f"{out / 'feedback'} holds {counted(len(marks.papers), 'page')}."]
    write_whole(out / "feedback.zip", zipped(sent))
    said = [f"{out / 'feedback.zip'} holds {counted(len(sent), 'page')}."]
    return said + listed("Canvas has no notebook of theirs, so send their pages by hand", by_hand)


def counted(number: int, noun: str) -> str:
    return f"{number} {noun}{'s' * (number != 1)}"


def listed(what: str, names: Iterable[str]) -> list[str]:
    """Return a line that lists some students, or no line if there are none."""
    names = list(names)
    return [f"{what} ({len(names)}): {'; '.join(names)}"] if names else []


def _address(paper: Paper, roster: Roster) -> str:
    if paper.entry.address or roster.platform == "Canvas":
        return paper.entry.address
    return f"Participant_{paper.entry.key}_assignsubmission_file_/feedback.html"


def _upload(roster: Roster, marks: Marks) -> tuple[bytes, list[str]]:
    papers = {paper.entry.key: paper for paper in marks.papers}
    sent, maxima, incomplete, excused = {}, set(), [], []
    for id in filter(papers.__contains__, roster.students):
        paper = papers[id]
        total, most = marks.total(paper), paper.edition.max_score + paper.edition.written_max
        maxima.add(most)
        if roster.mark_of(id).upper() == "EX":
            excused.append(paper.student)
        elif total is None or any(marks.has_changed(key_of(paper, a)) for a in paper.answers):
            incomplete.append(id)
        else:
            sent[id] = total * (roster.maximum or most) / (most or 1)

    path = marks.records.out / "upload.csv"
    said = [
        f"{path} holds {counted(len(sent), 'mark')} for {roster.platform}, in {roster.column!r}; "
        f"{len(incomplete)} incomplete, left empty."
    ]
    if roster.maximum is None:
        said.append("The roster has no row `Points Possible`, so the marks are not scaled.")
    elif ours := " or ".join(f"{most:g}" for most in sorted(maxima - {roster.maximum})):
        said.append(f"The marks are scaled from {ours} to {roster.platform}'s {roster.maximum:g}.")
    absent = (f"{name} ({id})".strip() for id, name in roster.names.items() if id not in papers)
    strangers = (paper.student for id, paper in papers.items() if id not in roster.students)
    standing = (papers[id].student for id in incomplete if roster.mark_of(id))
    return roster.filled(sent), [
        *said,
        *listed("Handed in nothing", absent),
        *listed("Match no id in the roster", strangers),
        *listed("Excused, and left so", excused),
        *listed("Incomplete, but the roster has a mark, which stays", standing),
    ]


def _replace(records: Records, table: str, content: bytes) -> list[str]:
    """Write one of our tables. If someone had edited it, keep their copy."""
    out, stamp, said = records.out, earlier.stamp(records.out), []
    path = out / f"{table}.csv"
    present = path.read_bytes() if path.exists() else None
    if present != content:
        tables.require_writable(path)
        if present is not None and digest(present) != stamp.get(table):
            kept = next(p for n in count(1) if not (p := out / f"{table}-edited-{n}.csv").exists())
            path.rename(kept)
            said.append(f"{path.name} had been edited: your version is kept as {kept.name}.")
        write_whole(path, content)
    stamp |= {"homework": records.homework.name, table: digest(content)}
    write_whole(out / earlier.STAMP, json.dumps(stamp).encode())
    return said
