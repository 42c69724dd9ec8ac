"""Grade a download into an output folder, and run only the code that has not run yet."""

import json
import sys
import threading
from collections import defaultdict
from concurrent import futures
from pathlib import Path

import numpy as np
import scipy

import mclab
from mclab.engine.files import digest
from mclab.teaching import downloads, kernel, results, source
from mclab.teaching.cells import NotGraded
from mclab.teaching.downloads import Submission
from mclab.teaching.kernel import Limits, Run
from mclab.teaching.marks import Marks
from mclab.teaching.papers import Entry, Paper
from mclab.teaching.records import Records, digest_of_files
from mclab.teaching.rehearsal import rehearse
from mclab.teaching.results import counted, listed
from mclab.teaching.submissions import Notebook


def grade_class(
    path: Path,
    homework: str,
    out: Path,
    *,
    roster: Path | None = None,
    column: str = "",
    workers: int,
    limits: Limits,
) -> None:
    """Add the submissions in `path` to those that `out` holds, and write the results there."""
    # Whatever can stop us does so here, before anything runs or is written.
    records = Records(out, source.find(homework))
    results.require_writable(out)
    listing = records.roster(roster, column)
    Marks(records, records.papers())
    with downloads.collect(path, out) as (found, passed_over):
        if not found:
            raise ValueError(f"{path} holds no notebook")
        keys = {*records.entries, *(submission.key for submission in found)}
        if roster and listing and keys.isdisjoint(listing.students):
            raise ValueError(
                f"no file in {path} has the id of a student in {roster}: are both from the same "
                "assignment, with their names unchanged?"
            )
        try:
            _try_new_checks(records)
        except ValueError as error:
            raise ValueError(f"{homework}: {error}\nNo mark was changed.") from None
        for name in passed_over:
            print(f"Passed over {name}: not a notebook.")
        for submission in found:
            _take(records, submission, digest(bytes(path.resolve()))[:12])
    if listing:
        records.store_roster(listing)
    _run(records, workers, limits)
    print(*_write(records), sep="\n")


def refresh(out: Path, homework: str | None = None) -> list[str]:
    """Write the results again from the marks as they stand, and run nothing.

    `homework` may bring model answers and rubrics, but no other checks.
    """
    records = Records(out, source.find(homework) if homework else None)
    before = (records.previous or records.homework).editions[0]
    if not any(source.sets_the_same(before, edition) for edition in records.homework.editions):
        raise ValueError(
            f"{homework} has other checks, questions or points than {out} was graded with: give it "
            "to `mclab grade`"
        )
    results.require_writable(out)
    return _write(records)


def _try_new_checks(records: Records) -> None:
    """Try the instructor's own checks on their solutions, unless this folder has seen both."""

    def code(homework: source.Homework | None) -> object:
        return homework and [cell.source for cell in homework.cells if cell.kind == "code"]

    homework = records.homework
    if kernel.declarations(homework.editions[0]) and code(homework) != code(records.previous):
        for doubt in rehearse(homework, only_checks=True):
            print(doubt)


def _write(records: Records) -> list[str]:
    """Write every result, and return what the instructor should know."""
    with records.lock:
        records.save()
        marks = Marks(records, records.papers())  # marking may have gone on meanwhile
        marks.save()
        return [*_summary(marks), *results.write_all(marks)]


def _take(records: Records, submission: Submission, download: str) -> None:
    """Make a submission its student's, unless a later one has already taken its place."""
    files, remarks = submission.contents()
    entry = records.entries.setdefault(submission.key, Entry(submission.key, submission.student))
    name, order = records.store(files), {n: o.order for n, o in submission.origins.items()}
    is_older = 0 < max(order.values(), default=0) < max(entry.order.values(), default=0)
    # What the platform still holds must not undo a file that was mended, or came by mail.
    ways = [download, "platform"] if submission.origins else [download]
    if name != entry.files and (is_older or name in map(entry.seen.get, ways)):
        print(f"{entry.student}: the later submission, graded before, is kept.")
        return
    if entry.files not in ("", name):
        print(f"{entry.student}: this submission takes the place of the earlier one.")
    if entry.earlier and submission.origins:
        entry.rename(submission.student)
    entry.files, entry.remarks, entry.earlier = name, remarks, {}
    entry.seen |= dict.fromkeys(ways, name)
    if submission.origins:
        latest = max(submission.origins.values(), key=lambda o: (bool(o.address), o.order))
        entry.order, entry.address, entry.late = order, latest.address, latest.late


def _run(records: Records, workers: int, limits: Limits) -> None:
    """Run each distinct notebook that has no stored run, several at a time."""
    checks, conditions = _checks(), _conditions(limits)
    waiting: dict[str, list[Entry]] = defaultdict(list)
    for entry in filter(lambda entry: entry.files, records.entries.values()):
        try:
            entry.run = _name_of_run(records.notebook(entry), checks)
        except NotGraded:
            continue
        if records.run(entry.run, conditions) is None:
            waiting[entry.run].append(entry)
    total, done = sum(map(len, waiting.values())), 0
    students = counted(len(records.entries), "student")
    print(f"{students}; {counted(len(waiting), 'notebook')} to run.")

    stop = threading.Event()

    def execute(entry: Entry) -> None:
        notebook = records.notebook(entry)
        try:
            run = kernel.run(notebook.cells, notebook.edition, notebook.files, limits, stop)
            ran_under = conditions
        except kernel.BrokenChecks:
            raise
        except Exception as error:  # the machine's fault, maybe: it is tried again next time
            run, ran_under = Run(fault=f"grading failed with {error!r}"[:200]), ""
        if not stop.is_set():
            records.store_run(entry.run, run, ran_under)

    # Threads suffice, since each only waits for a kernel, which is a process of its own.
    with futures.ThreadPoolExecutor(workers) as pool:
        try:
            jobs = {pool.submit(execute, entries[0]): entries for entries in waiting.values()}
            while jobs:  # on Windows, Ctrl+C cannot end a wait that has no time limit
                for job in futures.wait(jobs, 0.2, futures.FIRST_COMPLETED).done:
                    job.result()
                    for entry in jobs.pop(job):
                        done += 1
                        print(f"[{done}/{total}] {_line(records.paper(entry))}")
        finally:  # leave no kernel behind
            stop.set()
            pool.shutdown(cancel_futures=True)


def _name_of_run(notebook: Notebook, checks: str) -> str:
    """Return a digest of all that a run depends on: neither the points nor the words are in it."""
    code = [cell.exercise or cell.source for cell in notebook.cells if cell.kind == "code"]
    given = kernel.declarations(notebook.edition)
    return digest(json.dumps([code, given, digest_of_files(notebook.files), checks]).encode())[:24]


def _checks() -> str:
    """Return a digest of the package's code, which holds the course's checks."""
    package = Path(mclab.__file__).parent
    code = b"".join(path.read_bytes() for path in sorted(package.rglob("*.py")))
    return digest(code + f"{np.__version__} {scipy.__version__}".encode())


def _conditions(limits: Limits) -> str:
    """Return a digest of what may cure a run that went wrong: the limits, and the libraries."""
    installed = sorted(path.name for folder in sys.path for path in Path(folder).glob("*-info"))
    return digest(json.dumps([limits, installed]).encode())[:24]


def _line(paper: Paper) -> str:
    if paper.score is None:
        return f"{paper.student}: {paper.status}"
    remark = paper.status.removeprefix("graded")
    return f"{paper.student}: {paper.score:g}/{paper.edition.max_score:g}{remark}"


def _summary(marks: Marks) -> list[str]:
    papers, records = marks.papers, marks.records
    graded, out = sum(paper.score is not None for paper in papers), records.out
    said = [f"{graded} graded, {len(papers) - graded} not graded: see {out / 'grades.csv'}"]
    said += [f"  {_line(paper)}" for paper in papers if paper.status != "graded"]
    said += listed("Late, with no penalty from us", (p.student for p in papers if p.entry.late))
    if earlier := sum(bool(paper.edition.release) for paper in papers):
        said.append(f"{earlier} on an earlier release's template, with its questions and points.")
    if waiting := sum(marks.value(key) is None for key in marks.answers):
        said.append(f"{counted(waiting, 'written answer')} to mark: run `mclab mark {out}`.")
        if not records.homework.has_models:
            name = records.homework.name
            solved = (
                f"`--homework notebooks/solutions/{name}.ipynb`, from the course's repository,"
                if name in source.homeworks()
                else "`--homework` with your source, in place of its template,"
            )
            said.append(
                "This homework came without model answers and rubrics. To have them, add "
                f"{solved} to either command."
            )
    if changed := sum(map(marks.has_changed, marks.answers)):
        said.append(
            f"Changed since you marked them: {counted(changed, 'answer')}. Look again, with "
            f"`mclab mark {out}` or under `note` in written.csv."
        )
    orphans = sorted({row["student"] for row in marks.orphans if row["question"].strip()})
    return said + listed("Marks that match no answer are kept at the end of written.csv", orphans)
