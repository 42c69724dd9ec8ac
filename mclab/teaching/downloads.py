"""Sort a folder or a zip into each student's files, as Moodle, Canvas or a mailbox names them.

| from | name |
|---|---|
| Moodle | `Full Name_ID_assignsubmission_file/…`, with `_` before the slash or in its place |
| Canvas | `lastfirst[_LATE]_USERID_FILEID_name.ipynb` |
| elsewhere | `student.ipynb`, or `student/…` |
"""

import contextlib
import io
import re
import zipfile
import zlib
from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path, PurePosixPath
from typing import NamedTuple

from mclab.teaching.cells import clean
from mclab.teaching.source import homeworks

MOST_BYTES = 200_000_000  # read for one student

_MOODLE = re.compile(
    r"(?P<name>.*?)_(?P<id>\d+)_assignsubmission_(?P<plugin>[a-z0-9]+)_?(?P<rest>.*)"
)
_CANVAS = re.compile(
    r"(?P<name>\w*?)(?P<late>_LATE|_late)?_(?P<id>[1-9]\d*)_"
    r"(?:(?P<file>[1-9]\d*)_(?P<rest>.+)|(?:text|link)(?:\.html)?)"
)
# Handed in by mistake, these earn a row that says so. Other files are the instructor's own.
_NOT_NOTEBOOKS = {".pdf", ".html", ".htm", ".py", ".zip", ".rar", ".7z", ".doc", ".docx", ".odt"}
_UNREADABLE = (OSError, EOFError, RuntimeError, zipfile.BadZipFile, zlib.error)


class Origin(NamedTuple):
    """What a platform's name for a file tells."""

    id: str
    name: str
    address: str
    """The name under which the platform takes feedback for this student."""
    rest: str
    """The file's own name."""
    order: int = 0
    """Higher for a later file."""
    late: bool = False


class _File(NamedTuple):
    size: int
    read: Callable[[], bytes]


@dataclass
class Submission:
    key: str
    """The platform's id, or else the student's name."""
    student: str
    files: dict[str, _File] = field(default_factory=dict)
    origins: dict[str, Origin] = field(default_factory=dict)

    def contents(self) -> tuple[dict[str, bytes], list[str]]:
        """Return the files, with those of any zip among them, and remarks on what is left out."""
        contents, remarks, room = {}, [], MOST_BYTES
        waiting = sorted(self.files.items(), key=lambda item: not is_notebook(item[0]))
        for name, file in waiting:
            if file.size > room:
                remarks.append(f"{name} was left out, being too large")
                continue
            room -= file.size
            try:
                content = file.read()
                if name.lower().endswith(".zip") and name in self.files:
                    members = _members(zipfile.ZipFile(io.BytesIO(content)))
                    waiting += [(f"{name}/{inner}", member) for inner, member in members.items()]
                contents[name] = content
            except _UNREADABLE as error:
                remarks.append(f"{name} cannot be read ({getattr(error, 'strerror', 0) or error})")
        return contents, remarks


@contextlib.contextmanager
def collect(path: Path, out: Path) -> Iterator[tuple[list[Submission], list[str]]]:
    """Yield the submissions in a folder, a zip or one file, and the names that are passed over."""
    with contextlib.ExitStack() as stack:
        if path.is_dir():
            files = _walk(path, out)
        elif is_notebook(path.name):
            files = {clean(path.name): _File(path.stat().st_size, path.read_bytes)}
        else:
            try:
                files = _members(stack.enter_context(zipfile.ZipFile(path)))
            except zipfile.BadZipFile:
                raise ValueError(f"{path} is not a folder, a notebook or a whole zip") from None
        files = _unwrapped(_unzipped(files), is_zip=path.is_file())
        own = _moodle(path.stem) or (path.suffix == ".zip" and _canvas(path.name))
        yield _by_student(
            {f"{clean(path.name)}/{n}": f for n, f in files.items()} if own else files
        )


def origins(names: Collection[str]) -> dict[str, Origin]:
    """Return what is known of those names of files or folders that a platform made."""
    found = {name: origin for name in names if (origin := _moodle(name))}
    canvas = {name: origin for name in names if name not in found and (origin := _canvas(name))}
    # `ana_2024_1_hw` and `bob_2024_1_hw` only look like Canvas's names, where no id is shared.
    owners = defaultdict(set)
    for origin in canvas.values():
        owners[origin.id].add(origin.name)
    uses = Counter((origin.id, origin.order) for origin in canvas.values())
    return found | {
        name: origin
        for name, origin in canvas.items()
        if (len(owners[origin.id]) == 1 or len(owners) > 2) and uses[origin.id, origin.order] == 1
    }


def label(name: str, id: str) -> str:
    """Return how the tables name a platform's student: two may have the same name."""
    return f"{name} ({id})" if name else id


def identity(student: str) -> str:
    """Return what is left of a name once a spreadsheet has saved it: 007 comes back as 7."""
    name = clean(student).strip().lstrip("'").strip()
    return name.lstrip("0") if name.isdigit() else name


def is_notebook(name: str) -> bool:
    """A browser or a mail program may have added a suffix: `ana.ipynb.json`."""
    name = PurePosixPath(name).name.lower()
    return (".ipynb" in name and not name.endswith(".zip")) or name.endswith(".json")


def _moodle(name: str) -> Origin | None:
    if not (match := _MOODLE.fullmatch(name)):
        return None
    # Moodle takes the id from between the first two underscores.
    person = match["name"].replace("_", " ")
    address = f"{person}_{match['id']}_assignsubmission_file_/feedback.html"
    return Origin(match["id"], person, address, match["rest"])


def _canvas(name: str) -> Origin | None:
    if not (match := _CANVAS.fullmatch(name)):
        return None
    if f"{match['file']}_{match['rest']}".startswith(tuple(homeworks())):
        return None  # `ana_2026_10_real_seabed.ipynb`
    # Canvas gives feedback the name of the file that it answers, and ours is a notebook.
    fits = match["file"] and PurePosixPath(name).suffix.lower() in (".ipynb", "")
    address = f"{name[: match.start('rest')]}feedback.ipynb" if fits else ""
    order, late = int(match["file"] or 0), bool(match["late"])
    return Origin(match["id"], match["name"], address, match["rest"] or name, order, late)


def _by_student(files: dict[str, _File]) -> tuple[list[Submission], list[str]]:
    entries: dict[str, dict[str, _File]] = defaultdict(dict)
    for name, file in sorted(files.items()):
        entries[name.partition("/")[0]][name] = file
    known = origins(entries)
    found: dict[str, Submission] = {}
    for entry, origin in sorted(known.items(), key=lambda item: item[1].order):
        student = found.setdefault(origin.id, Submission(origin.id, label(origin.name, origin.id)))
        for name, file in entries[entry].items():
            own = f"{origin.rest}{name.removeprefix(entry)}".lstrip("/")
            if own in student.files:  # the later file takes the name
                older = f"earlier {student.origins[own].order} {own}"
                student.files[older] = student.files[own]
                student.origins[older] = student.origins[own]
            student.files[own], student.origins[own] = file, origin

    others = {e: _stem(e) if e in files else e for e in entries if e not in known}
    served = {name for entry, name in others.items() if entry not in files or is_notebook(entry)}
    kept = {
        entry: name
        for entry, name in others.items()
        if entry not in files
        or is_notebook(entry)
        or (name not in served and PurePosixPath(entry).suffix.lower() in _NOT_NOTEBOOKS)
    }
    counts = Counter([*map(identity, kept.values()), *found])
    for entry, name in kept.items():
        name = name if counts[identity(name)] == 1 else entry
        while identity(name) in found:
            name += " (again)"
        own_files = {n.removeprefix(f"{entry}/"): file for n, file in entries[entry].items()}
        found[identity(name)] = Submission(identity(name), name, own_files)
    return list(found.values()), [entry for entry in others if entry not in kept]


def _stem(name: str) -> str:
    return re.sub(r"(?i)(\.ipynb)*(\.\w+)$", "", name)


def _is_visible(name: str) -> bool:
    """This also leaves out `..`, by which a zip could reach outside its folder."""
    parts = name.split("/")
    return not any(p.startswith((".", "__", "~$")) and p != "__init__.py" for p in parts)


def _add(files: dict[str, _File], name: str, file: _File) -> None:
    name = clean(name)
    while name in files:  # two spellings of one accent
        name = re.sub(r"(\.\w+)?$", r" (again)\1", name, count=1)
    files[name] = file


def _walk(folder: Path, out: Path) -> dict[str, _File]:
    folder, out = folder.resolve(), out.resolve()
    ours = [out / name for name in ("feedback", "feedback.zip", "records")]
    ours += [out] if folder in out.parents else []
    files: dict[str, _File] = {}
    # From each entry in turn, since a student's folder may be a link.
    for path in sorted(p for top in folder.iterdir() for p in [top, *top.rglob("*")]):
        name = path.relative_to(folder).as_posix()
        if _is_visible(name) and path.is_file() and not any(map(path.is_relative_to, ours)):
            _add(files, name, _File(path.stat().st_size, path.read_bytes))
    return files


def _members(archive: zipfile.ZipFile) -> dict[str, _File]:
    files: dict[str, _File] = {}
    for member in archive.infolist():
        name = member.filename
        if not member.flag_bits & 0x800:  # many programs write UTF-8 and do not say so
            with contextlib.suppress(UnicodeError):
                name = name.encode("cp437").decode("utf-8")
        name = re.sub(r"^(\.?/)+", "", name.replace("\\", "/")).replace(":", "_")
        if name and not name.endswith("/") and _is_visible(name):
            _add(files, name, _File(member.file_size, partial(archive.read, member)))
    return files


def _unzipped(files: dict[str, _File]) -> dict[str, _File]:
    """Open a platform's download that lies, still zipped, among the other files."""
    opened: dict[str, _File] = {}
    for name, file in files.items():
        members = {}
        if "/" not in name and name.lower().endswith(".zip") and not origins([name]):
            with contextlib.suppress(*_UNREADABLE):
                members = _members(zipfile.ZipFile(io.BytesIO(file.read())))
        opened |= members if origins({m.partition("/")[0] for m in members}) else {name: file}
    return opened


def _unwrapped(files: dict[str, _File], *, is_zip: bool) -> dict[str, _File]:
    """Step into a folder that holds the whole class, as unzipping or zipping it again makes."""
    tops = {name.partition("/")[0] for name in files}
    if len(tops) != 1 or tops <= files.keys() or origins(tops):
        return files
    inside = {name.partition("/")[2]: file for name, file in files.items()}
    is_class = is_zip and sum(name.endswith(".ipynb") for name in inside) > 1
    return inside if is_class or origins({name.partition("/")[0] for name in inside}) else files
