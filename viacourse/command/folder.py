"""A learner's folder of lessons: fill it, and bring it up to date without losing anything."""

import json
import os
import re
from collections.abc import Mapping
from dataclasses import asdict
from itertools import count
from pathlib import Path

import viacourse
from viacourse.command.notebooks import Edition, edition, merge, nearest
from viacourse.data import REFERENCE
from viacourse.files.atomic import write_bytes

VERSION: str = vars(viacourse)["__version__"]
PACKAGE = Path(__file__).resolve().parents[1]
# A wheel carries the notebooks inside the package. A checkout has them beside it.
LESSONS = PACKAGE / "notebooks" if (PACKAGE / "notebooks").is_dir() else PACKAGE.parent / "notebooks"
RECORD, REPLACED = ".viacourse/record.json", ".viacourse/replaced"
FORMAT = 1
# Version 1.0.0 left no record in the folders that it made. This is the one that it would have left.
FIRST_RECORD = Path(__file__).with_name("record_1.0.0.json")


def is_lesson(name: str) -> bool:
    """Whether a path within ``notebooks/`` is that of a lesson or its solutions."""
    return bool(re.fullmatch(r"([^./][^/]*/)*\d[^/]*\.ipynb", name))


def files_in(folder: Path) -> dict[str, Path]:
    """Every file and link below ``folder``, outside hidden folders and caches, by its relative path."""
    found = []
    for parent, folders, files in os.walk(folder):
        folders[:] = [name for name in folders if not name.startswith(".") and name != "__pycache__"]
        found += [Path(parent, name) for name in files]
        found += [Path(parent, name) for name in folders if Path(parent, name).is_symlink()]
    return {path.relative_to(folder).as_posix(): path for path in sorted(found)}


def lessons_in(folder: Path) -> dict[str, bytes]:
    """The lessons and solutions below ``folder``."""
    return {
        name: path.read_bytes()
        for name, path in files_in(folder).items()
        if is_lesson(name) and path.is_file()
    }


def _write(path: Path, content: bytes) -> None:
    """Whole or not at all: half a lesson would be kept for ever, as if it were the learner's work."""
    path.parent.mkdir(parents=True, exist_ok=True)
    write_bytes(path, content)


def _numbers(version: str) -> list[int]:
    return [int(number) for number in re.findall(r"\d+", version)]


def _editions(record: dict) -> dict[str, Edition]:
    return {
        name: Edition(entry["whole"], None if entry["cells"] is None else tuple(entry["cells"]))
        for name, entry in record["files"].items()
    }


class Folder:
    """The folder at ``path``, which is to hold ``lessons`` and the reference data.

    Its record says which edition of each file it was given, so that the learner's changes can be told from ours.
    The record is saved last. Each step can be done again, so an interruption does no harm.
    """

    def __init__(self, path: Path, lessons: Mapping[str, bytes]) -> None:
        self.path = path
        data = {f"data/{name}": file.read_bytes() for name, file in files_in(REFERENCE).items()}
        self.course = {**lessons, **data}
        self.current = {name: edition(content) for name, content in self.course.items()}
        for name in lessons:
            if self.current[name].cells is None:
                print(f"{name}: the course's own copy is damaged, and is left out. Install the course again.")
                del self.course[name], self.current[name]
        self.first = _editions(json.loads(FIRST_RECORD.read_bytes()))
        self.given: dict[str, Edition] = {}
        self.carried: set[str] = set()  # what has been brought over from a checkout's notebooks/
        self.newer = False  # whether a later version of the course has had the folder
        try:
            record = json.loads((path / RECORD).read_bytes())
            self.newer = record["format"] > FORMAT or _numbers(record["course"]) > _numbers(VERSION)
            if not self.newer:
                self.given, self.carried = _editions(record), set(record["carried"])
        except (FileNotFoundError, NotADirectoryError):
            pass
        except (ValueError, KeyError, TypeError, AttributeError):
            print(f"{path / RECORD} is damaged. Whatever cannot be recognised will be kept as your work.")
        self._saved = self._record()

    def _record(self) -> bytes:
        files = {name: asdict(given) for name, given in sorted(self.given.items())}
        record = {"format": FORMAT, "course": VERSION, "files": files, "carried": sorted(self.carried)}
        return json.dumps(record).encode()

    def save(self) -> None:
        """Store the record, if it has changed."""
        if not self.newer and self._record() != self._saved:
            _write(self.path / RECORD, self._record())
            self._saved = self._record()

    def editions(self, name: str) -> list[Edition]:
        """The editions of a file that this folder may have been given, the likeliest first."""
        return [known[name] for known in (self.given, self.first) if name in known]

    def keep(self, name: str, content: bytes, label: str = "") -> str:
        """Store ``content`` under a free name like ``name``, unless it is there already. Return that name."""
        path = self.path / name
        for number in count(1):
            ending = "-".join(filter(None, [label, str(number) if number > 1 else ""]))
            free = path.with_stem(f"{path.stem}-{ending}") if ending else path
            if not os.path.lexists(free):
                _write(free, content)
            if free.is_file() and free.read_bytes() == content:
                break
        return free.relative_to(self.path).as_posix()

    def archive(self, name: str, content: bytes) -> None:
        """Store a file out of sight, in case it holds something that we took for ours."""
        self.keep(f"{REPLACED}/{name}.bak", content)

    def replace(self, name: str, content: bytes) -> None:
        """Overwrite a file, after archiving it."""
        self.archive(name, (self.path / name).read_bytes())
        _write(self.path / name, content)

    def is_writable(self, name: str) -> bool:
        """Whether ``name`` is a plain file that we may replace. What a link leads to may be in use elsewhere."""
        path = self.path / name
        return path.is_file() and not path.is_symlink() and os.access(path, os.W_OK)

    def has_solutions(self) -> bool:
        """False for a folder that was handed out without the solutions."""
        return any(name.startswith("solutions/") and (self.path / name).exists() for name in self.course)

    def _held(self, name: str) -> Edition:
        path = self.path / name
        return edition(path.read_bytes()) if path.is_file() and os.access(path, os.R_OK) else Edition("")

    def _base(self, name: str) -> Edition | None:
        """The edition from which the learner's file came, or None if it is none of ours."""
        mine, current, known = self._held(name), self.current[name], self.editions(name)
        if mine == current:
            return current
        held = set(mine.cells or ())
        if known:
            base = nearest(mine, known)
        elif shared := tuple(cell for cell in current.cells or () if cell in held):
            base = Edition("", shared)
        else:
            return None
        # A lesson that has every new cell is up to date, though an interruption kept that out of the record.
        news = set(current.cells or ()) - set(base.cells or ())
        return current if (news and news <= held) or (not known and not news) else base

    def fill(self, solutions: bool) -> list[str]:
        """Copy the files that are missing, and return their names."""
        copied = []
        for name, content in self.course.items():
            if not os.path.lexists(self.path / name):
                if name.startswith("solutions/") and not solutions:
                    continue
                _write(self.path / name, content)
                copied.append(name)
            if self._base(name) == self.current[name]:
                self.given[name] = self.current[name]
        return copied

    def waiting(self) -> list[str]:
        """The files of which the course has a newer edition."""
        present = [name for name in self.course if os.path.lexists(self.path / name)]
        return [] if self.newer else [name for name in present if self._base(name) != self.current[name]]

    def update(self, name: str) -> str:
        """Bring one waiting file up to date, and say what was done."""
        new, current, base, mine = self.course[name], self.current[name], self._base(name), self._held(name)
        if self.is_writable(name) and base and mine.reads_as(base):
            self.replace(name, new)
            done = "updated"
        elif not self.is_writable(name) or current.cells is None:
            done = f"left as it is; the new version is {self.keep(name, new, VERSION)}"
        else:
            old = (self.path / name).read_bytes()
            if base and base.cells == current.cells and mine.cells is not None:
                done = "left as it is, since only its stored outputs have changed; run it to see the new ones"
            elif base and mine.cells is not None:
                copy = self.keep(name, old, f"before-{VERSION}")
                _write(self.path / name, merge(base, old, new))
                done = f"updated, with your cells in it; your file as it was is {copy}"
            else:
                copy = self.keep(name, old, f"before-{VERSION}")
                _write(self.path / name, new)
                done = f"replaced, since yours could not be read as this lesson; yours is now {copy}"
        self.given[name] = current
        return done
