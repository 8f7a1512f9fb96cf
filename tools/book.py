"""Build the static site from the stored notebooks and ``docs/``: ``python start.py book``."""

import shutil
import sys
from pathlib import Path

import nbformat
from sphinx.cmd.build import build_main

import viacourse

ROOT = Path(__file__).parents[1]
SOURCE, SITE = ROOT / "_build/source", ROOT / "_build/html"


def api_page() -> str:
    """One entry for each public name, under a heading for each layer of the package."""
    headings = {
        "board": "Describing a board",
        "solvers": "Solvers",
        "networks": "Networks and waveforms",
        "files": "Files",
        "errors": "Errors and warnings",
    }
    page = (ROOT / "docs/book/api.md").read_text(encoding="utf-8")
    things = {name: getattr(viacourse, name) for name in dir(viacourse)}
    for layer, heading in headings.items():
        page += f"\n## {heading}\n\n```{{eval-rst}}\n"
        for name, thing in things.items():
            if thing.__module__.split(".")[1] == layer:
                entry = (
                    ".. autoclass:: {}\n   :members:\n"
                    if isinstance(thing, type)
                    else ".. autofunction:: {}\n"
                )
                page += entry.format(f"viacourse.{name}") + "\n"
        page += "```\n"
    return page


def carry_alt_text(path: Path) -> None:
    """Copy each picture's alt text to the cell's metadata, where MyST-NB looks for it."""
    notebook = nbformat.read(path, as_version=4)
    for cell in notebook.cells:
        pictures = [
            output.data for output in cell.get("outputs", []) if "image/png" in output.get("data", {})
        ]
        if pictures:
            cell.metadata["mystnb"] = {"image": {"alt": " ".join(data["text/plain"] for data in pictures)}}
    nbformat.write(notebook, path)


def main() -> int:
    """Gather the pages in one folder, keeping their relative links, and run Sphinx with warnings as errors."""
    for folder in (SOURCE, SITE):
        shutil.rmtree(folder, ignore_errors=True)
    for name in ("notebooks", "docs"):
        shutil.copytree(ROOT / name, SOURCE / name, ignore=shutil.ignore_patterns(".*", "book"))
    for path in SOURCE.rglob("*.ipynb"):
        carry_alt_text(path)
    for name in ("CONTRIBUTING.md", "CHANGELOG.md"):
        shutil.copy(ROOT / name, SOURCE)
    shutil.copy(ROOT / "docs/book/index.md", SOURCE)
    (SOURCE / "api.md").write_text(api_page(), encoding="utf-8")
    status = build_main(["-W", "--keep-going", "-q", "-c", str(ROOT / "docs/book"), str(SOURCE), str(SITE)])
    if not status:
        print(f"Open {SITE / 'index.html'}")
    return status


if __name__ == "__main__":
    sys.exit(main())
