"""The command ``viacourse start [folder]``: copy the lessons to a folder and open them."""

import argparse
import os
import sys
from collections.abc import Sequence
from pathlib import Path

from viacourse.data import REFERENCE
from viacourse.files.atomic import write_text

PACKAGE = Path(__file__).resolve().parent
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


def has_display() -> bool:
    """Whether a browser could open on this machine's screen."""
    if sys.platform in ("win32", "darwin"):
        return "SSH_CONNECTION" not in os.environ
    return bool(os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY"))


def lab_arguments(root: Path, first: str, browser: bool, port: int | None) -> list[str]:
    """JupyterLab's command line. The token stays as Jupyter makes it."""
    lab = PACKAGE / "data" / "lab"
    return [
        "--ServerApp.ip=127.0.0.1",
        "--ServerApp.allow_root=True",
        f"--ServerApp.root_dir={root}",
        f"--LabApp.default_url=/lab/tree/{first}",
        f"--LabApp.app_settings_dir={lab / 'settings'}",
        f"--LabApp.extra_labextensions_path={lab / 'extensions'}",
        *([] if browser else ["--no-browser"]),
        *([] if port is None else [f"--ServerApp.port={port}"]),
    ]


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

    from jupyterlab.labapp import LabApp

    browser = has_display() and not options.no_browser
    if not browser:
        print("Open the address that begins http://127.0.0.1, below, in a browser. Ctrl-C stops.", flush=True)
    LabApp.launch_instance(lab_arguments(folder, first, browser, options.port))


if __name__ == "__main__":
    main()
