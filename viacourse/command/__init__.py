"""The command ``viacourse start [folder]``: copy the lessons to a folder and open them."""

import argparse
import os
import sys
from collections.abc import Sequence
from pathlib import Path

from viacourse.command.lab import open_lab
from viacourse.data import REFERENCE
from viacourse.files.atomic import write_text

PACKAGE = Path(__file__).resolve().parents[1]
# A wheel carries the notebooks inside the package. A checkout has them beside it.
LESSONS = PACKAGE / "notebooks" if (PACKAGE / "notebooks").is_dir() else PACKAGE.parent / "notebooks"
FIRST = "00_start_here.ipynb"


def copy_lessons(folder: Path, solutions: bool = True) -> tuple[int, int]:
    """Copy the lessons and their data where they are missing. Return how many were copied and how many kept."""
    patterns = ["[0-9]*.ipynb", "solutions/[0-9]*.ipynb"] if solutions else ["[0-9]*.ipynb"]
    targets = {
        path: folder / path.relative_to(LESSONS) for pattern in patterns for path in LESSONS.glob(pattern)
    }
    targets |= {path: folder / "data" / path.name for path in REFERENCE.iterdir() if path.is_file()}
    missing = {source: target for source, target in targets.items() if not os.path.lexists(target)}
    for source, target in missing.items():
        target.parent.mkdir(parents=True, exist_ok=True)
        # Whole or not at all: half a lesson would be kept for ever, as if it were the learner's work.
        write_text(target, source.read_text(encoding="utf-8"))
    return len(missing), len(targets) - len(missing)


def main(arguments: Sequence[str] | None = None) -> None:
    """Run the command line."""
    parser = argparse.ArgumentParser(prog="viacourse", description="Lessons on modelling vias.")
    start = parser.add_subparsers(dest="command", required=True).add_parser(
        "start",
        help="copy the lessons to a folder and open them",
        description="Copy the lessons to a folder and open them. A file that is already there is never changed.",
    )
    start.add_argument(
        "folder", nargs="?", default="viacourse-lessons", type=Path, help="default: %(default)s"
    )
    start.add_argument("--no-solutions", action="store_true", help="leave out the worked solutions")
    start.add_argument("--copy-only", action="store_true", help="do not open JupyterLab")
    start.add_argument("--no-browser", action="store_true", help="print the address and open no browser")
    start.add_argument("--port", type=int, help="default: the first free one from 8888")
    options = parser.parse_args(arguments)

    folder, first = options.folder.expanduser().resolve(), FIRST
    if (folder / "notebooks" / FIRST).is_file():  # a checkout
        first = f"notebooks/{FIRST}"
    else:
        try:
            copied, kept = copy_lessons(folder, not options.no_solutions)
        except (OSError, ValueError) as error:
            sys.exit(f"viacourse: cannot copy the lessons to {folder}: {error}")
        print(f"{folder}: copied {copied} files, and left {kept} that were already there as they are.")
    if options.copy_only:
        return
    open_lab(folder, first, not options.no_browser, options.port)
