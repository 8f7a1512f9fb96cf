"""The command ``viacourse``: copy the lessons to a folder, open them, and keep them up to date; check a board."""

import argparse
import shlex
import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path

from viacourse.command import check, checkout
from viacourse.command.folder import LESSONS, VERSION, Folder, lessons_in
from viacourse.command.lab import open_lab

FIRST = "00_start_here.ipynb"
OWN_COPY = "viacourse-lessons"


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="viacourse", description="Lessons on modelling vias.")
    parser.add_argument("--version", action="version", version=f"viacourse {VERSION}")
    commands = parser.add_subparsers(dest="command", required=True)
    start = commands.add_parser(
        "start",
        help="copy the lessons to a folder and open them",
        description="Copy the lessons that a folder lacks, and open it. Say if an update is waiting.",
    )
    update = commands.add_parser(
        "update",
        help="bring a folder of lessons up to date, keeping your work",
        description="Bring a folder's lessons and data up to date. Your answers and your own files are kept.",
    )
    for command in (start, update):
        command.add_argument("folder", nargs="?", default=OWN_COPY, type=Path, help="default: %(default)s")
    start.add_argument("--no-solutions", action="store_true", help="leave out the worked solutions")
    start.add_argument("--copy-only", action="store_true", help="do not open JupyterLab")
    start.add_argument("--no-browser", action="store_true", help="print the address and open no browser")
    start.add_argument("--port", type=int, help="default: the first free one from 8888")
    start.add_argument("--originals", action="store_true", help="in a checkout, open notebooks/ itself")
    check.add_to(commands)
    return parser


def _is_checkout(path: Path) -> bool:
    return (path / "start.py").is_file() and (path / "viacourse").is_dir() and (path / "notebooks").is_dir()


def _locate(path: Path) -> tuple[Folder, Path | None]:
    """The learner's folder that ``path`` stands for, and the checkout whose own copy it is, if any."""
    root = path.parent if path.name == OWN_COPY else path
    if _is_checkout(root):
        return Folder(root / OWN_COPY, checkout.originals(root)), root
    return Folder(path, lessons_in(LESSONS)), None


def _carry_over(root: Path | None, folder: Folder) -> None:
    if root and not folder.newer:
        checkout.carry_over(root, folder)
        if checkout.blocks_a_pull(root):
            print(
                f"Lessons in {root / 'notebooks'} have been changed, which can stop `git pull`. Your work on them "
                f"is in {OWN_COPY}/ too,\nso you may put them back with: git checkout HEAD -- notebooks"
            )


def _start(path: Path, solutions: bool) -> Path:
    folder, root = _locate(path)
    copied = folder.fill(solutions)
    print(f"{folder.path}: copied {len(copied)} files that were missing.")
    _carry_over(root, folder)
    folder.save()
    if waiting := folder.waiting():
        quoted = subprocess.list2cmdline([str(path)]) if sys.platform == "win32" else shlex.quote(str(path))
        line = "python start.py update" if root else f"viacourse update {quoted}"
        print(
            f"An update is waiting for {len(waiting)} of the files. It keeps your work. To get it, run: {line}"
        )
    return folder.path


def _update(path: Path) -> None:
    folder, root = _locate(path)
    if folder.newer:
        sys.exit(
            f"viacourse: {folder.path} is from a later version than this, {VERSION}. Upgrade the package."
        )
    if not root and not any((path / name).exists() for name in folder.course):
        sys.exit(
            f"viacourse: there are no lessons in {path}. Name their folder, or make one with `viacourse start`."
        )
    for name in folder.fill(folder.has_solutions() or not folder.path.exists()):
        print(f"{name}: added.")
    for name in folder.waiting():
        print(f"{name}: {folder.update(name)}.")
    _carry_over(root, folder)
    folder.save()
    print(f"{folder.path} is up to date with viacourse {VERSION}.")


def main(arguments: Sequence[str] | None = None) -> None:
    """Run the command line."""
    options = _parser().parse_args(arguments)
    if options.command == "check":
        sys.exit(check.run(options))
    path, first = options.folder.expanduser().resolve(), FIRST
    sources = path == LESSONS or (path.name == "notebooks" and _is_checkout(path.parent))
    holds_lessons = (path / "notebooks" / FIRST).is_file()
    try:
        if options.command == "update":
            if sources:
                sys.exit(
                    f"viacourse: {path} holds the originals. Update your own copy: python start.py update"
                )
            return _update(path / "notebooks" if holds_lessons and not _is_checkout(path) else path)
        if options.originals and not _is_checkout(path):
            sys.exit(f"viacourse: --originals needs a checkout of the course, and {path} is not one.")
        if options.originals:
            first = f"notebooks/{FIRST}"
        elif holds_lessons and not _is_checkout(path):
            _start(path / "notebooks", (path / "notebooks/solutions").is_dir() and not options.no_solutions)
            first = f"notebooks/{FIRST}"
        elif not sources:
            path = _start(path, not options.no_solutions)
    except OSError as error:
        sys.exit(
            f"viacourse: cannot copy the lessons to {path}: {error}. Nothing is lost; mend that and try again."
        )
    if not options.copy_only:
        sys.stdout.flush()
        open_lab(path, first, not options.no_browser, options.port)
