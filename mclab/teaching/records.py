"""What an output folder keeps in `records/`, so that nothing is run or marked twice.

| file | holds |
|---|---|
| `class.json` | the students, and the roster's column |
| `source.ipynb`, `roster.csv` | copies of the homework and of the platform's list |
| `handed-in/DIGEST.zip` | a student's files; those that they replaced stay too |
| `runs/DIGEST.json` | what some code did, under the digest of all that it depends on |
| `marks.json` | the rubrics, the comments and the marks |
"""

import contextlib
import io
import json
import zipfile
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

from filelock import FileLock

from mclab.engine.files import digest, write_whole
from mclab.teaching import downloads, earlier, papers, source, submissions
from mclab.teaching.cells import NotGraded
from mclab.teaching.kernel import Run
from mclab.teaching.papers import Entry, Paper
from mclab.teaching.roster import Roster
from mclab.teaching.source import Homework
from mclab.teaching.submissions import Notebook


class Records:
    """An output folder. `homework`, if given, takes the place of the one that it remembers."""

    def __init__(self, out: Path, homework: Homework | None = None) -> None:
        self.out, self.folder = out, out / "records"
        self.lock = FileLock(self.folder / "lock", timeout=120)
        """Held while the marks or the tables change, since grading and marking may overlap."""
        index = self.read("class.json")
        name = index.get("homework") or earlier.stamp(out).get("homework")
        self.previous: Homework | None = None
        if index:
            self.previous = source.load((self.folder / "source.ipynb").read_bytes(), str(name))
        elif name:
            self.previous = source.find(name)
        self.homework = _in_force(homework, self.previous, out)
        self.column: str = index.get("column", "")
        self.entries = {fields["key"]: Entry(**fields) for fields in index.get("students", [])}
        if name and not index:
            self.entries = {entry.key: entry for entry in earlier.entries(out)}

    def save(self) -> None:
        """Store the students, with any that another command has added meanwhile."""
        for fields in self.read("class.json").get("students", []):
            self.entries.setdefault(fields["key"], Entry(**fields))
        students = [asdict(entry) for entry in self.entries.values()]
        index = {"homework": self.homework.name, "column": self.column, "students": students}
        write_whole(self.folder / "source.ipynb", self.homework.content)
        self.write("class.json", index)

    def read(self, name: str) -> dict[str, Any]:
        try:
            return dict(json.loads((self.folder / name).read_bytes()))
        except FileNotFoundError:
            return {}
        except (ValueError, TypeError):
            raise ValueError(f"{self.folder / name} is damaged: put back a copy of it") from None

    def write(self, name: str, data: dict[str, Any]) -> None:
        write_whole(self.folder / name, json.dumps(data).encode())

    def roster(self, path: Path | None = None, column: str = "") -> Roster | None:
        """Return the roster at `path`, or else the one that the folder was last graded with."""
        stored = self.folder / "roster.csv"
        if path is None and not stored.exists():
            if column:
                raise ValueError("--column names a column of the roster: give --roster too")
            return None
        path = path or stored
        if not column:
            with contextlib.suppress(ValueError):  # it may be another file than last time
                return Roster(path, self.homework.name, self.column)
        return Roster(path, self.homework.name, column)

    def store_roster(self, roster: Roster) -> None:
        """Keep a roster and its column, and call the students by the names that it gives them."""
        self.column = roster.column
        write_whole(self.folder / "roster.csv", roster.content)
        for id, name in roster.names.items():
            if name and id in self.entries:
                self.entries[id].rename(downloads.label(name, id))

    def store(self, files: dict[str, bytes]) -> str:
        """Keep a student's files, and return their digest."""
        name = digest_of_files(files)
        if not (path := self.folder / "handed-in" / f"{name}.zip").exists():
            write_whole(path, zipped(files))
        return name

    def notebook(self, entry: Entry) -> Notebook:
        """Return the notebook that a student handed in, or raise `NotGraded`."""
        with zipfile.ZipFile(self.folder / "handed-in" / f"{entry.files}.zip") as archive:
            files = {name: archive.read(name) for name in archive.namelist()}
        try:
            return submissions.choose(files, entry.order, self.homework)
        except NotGraded as fault:
            raise NotGraded("; ".join([str(fault), *entry.remarks])) from None
        except Exception as error:  # one odd file must not cost the class its marks
            raise NotGraded(f"reading failed with {type(error).__name__}: {error}"[:200]) from None

    def run(self, name: str, conditions: str | None = None) -> Run | None:
        """Return a stored run, unless it went wrong under other `conditions` than these."""
        try:
            fields = self.read(f"runs/{name}.json")
        except ValueError:  # it can be made again
            return None
        if not fields:
            return None
        went_wrong = fields["mishaps"] or fields["fault"]
        if went_wrong and conditions not in (None, fields["conditions"]):
            return None
        outputs, mishaps = (
            {int(n): v for n, v in fields[k].items()} for k in ("outputs", "mishaps")
        )
        return Run(fields["verdicts"], outputs, mishaps, fields["fault"])

    def store_run(self, name: str, run: Run, conditions: str) -> None:
        self.write(f"runs/{name}.json", asdict(run) | {"conditions": conditions})

    def papers(self) -> list[Paper]:
        """Return every student's paper, from what is stored. Nothing is run."""
        entries = sorted(self.entries.values(), key=lambda entry: entry.student.casefold())
        return [self.paper(entry) for entry in entries]

    def paper(self, entry: Entry) -> Paper:
        if not entry.files:
            return earlier.paper(entry, self.homework)
        try:
            notebook = self.notebook(entry)
        except NotGraded as fault:
            return Paper(entry, self.homework.editions[0], f"not graded: {fault}")
        run = self.run(entry.run) or Run(fault="it has not run yet: grade again")
        return papers.graded(entry, self.homework, notebook, run)


def digest_of_files(files: dict[str, bytes]) -> str:
    listing = sorted((name, digest(content)) for name, content in files.items())
    return digest(json.dumps(listing).encode())[:24]


def zipped(files: dict[str, bytes]) -> bytes:
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def _in_force(given: Homework | None, previous: Homework | None, out: Path) -> Homework:
    """Refuse to mix the marks of two homeworks in one folder."""
    if given is None or previous is None:
        if homework := given or previous:
            return homework
        raise ValueError(f"{out} is not an output folder of `mclab grade`")
    before, now = previous.editions[0].outline, given.editions[0].outline
    if given.name != previous.name and dict(before).keys() != dict(now).keys():
        raise ValueError(f"{out} holds the marks of {previous.name}: choose another --out")
    _require_same_names(previous, given, out)
    # Naming the homework again must not take away the model answers that a source brought.
    is_same = source.sets_the_same(previous.editions[0], given.editions[0])
    if is_same and previous.has_models and not given.has_models:
        return replace(previous, files=given.files)
    return given


def _require_same_names(previous: Homework, given: Homework, out: Path) -> None:
    """Marks are kept under a question's name, which must not pass to another question."""
    before, now = ([c for c in h.cells if c.role == "written"] for h in (previous, given))
    for old in before:
        # A source that a script writes has new ids each time, but the same model answers.
        same = [new.name for new in now if old.id and new.id == old.id]
        same = same or [new.name for new in now if new.source == old.source]
        if len(same) != 1 or same[0] == old.name:
            continue
        if any(new.name == old.name for new in now) or any(c.name == same[0] for c in before):
            raise ValueError(
                f"{out} keeps marks for {old.name!r}, a question that is now named {same[0]!r}, "
                "since your questions are named in order: put them back as they were, with any "
                f"new one last, or give that question the `grade_id` {old.name!r}"
            )
