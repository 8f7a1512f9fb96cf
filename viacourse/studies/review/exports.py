"""Writing a check's files, and never over a board."""

from __future__ import annotations

import os
import re
from pathlib import Path
from typing import TYPE_CHECKING

from viacourse.files.atomic import write_text
from viacourse.files.design_file import format_design
from viacourse.files.text import PathLike, as_path
from viacourse.files.touchstone import format_touchstone

if TYPE_CHECKING:
    from viacourse.studies.review.check import BoardCheck

_LONGEST_NAME = 60


def refuse_a_board(path: PathLike) -> None:
    """Raise ValueError if ``path`` is a KiCad file, by its name or by what it holds, through any link."""
    target, head = Path(os.path.realpath(as_path(path))), b""
    if target.is_file():
        with target.open("rb") as file:
            head = file.read(4096).replace(b"\0", b"")  # which leaves UTF-16 as ASCII
    if target.suffix.lower().startswith(".kicad_") or re.match(rb"\W*kicad_", head):
        raise ValueError(f"{path}: a KiCad file is never written to; choose another name")


def save_text(path: PathLike, text: str) -> None:
    """Write a file whole or not at all, unless it is a board."""
    refuse_a_board(path)
    write_text(path, text)


def save_designs(check: BoardCheck, folder: PathLike) -> list[Path]:
    """Write each transition's design and Touchstone file, and those after each cure. Return their paths.

    A name is the finding's rank, then the letters and digits of its nets, as in ``007_USB_DP_USB_DN.toml``.
    """
    place, written = as_path(folder), []
    place.mkdir(parents=True, exist_ok=True)
    digits = max(3, len(str(len(check.findings))))
    for rank, finding in enumerate(check.findings, 1):
        words = "_".join(re.findall(r"[A-Za-z0-9]+", " ".join(finding.transition.nets)))
        stem = f"{rank:0{digits}}_{words[-_LONGEST_NAME:].strip('_')}".rstrip("_")
        versions = [
            (stem, finding.rating.design if finding.rating else finding.transition.design, finding.rating)
        ]
        versions += [
            (f"{stem}-cure{n}", c.after.design, c.after) for n, c in enumerate(finding.cures or (), 1)
        ]
        for name, design, rating in versions:
            texts = {} if design is None else {"toml": format_design(design)}
            if rating:
                texts[f"s{rating.network.nports}p"] = format_touchstone(rating.network)
            for suffix, text in texts.items():
                written.append(place / f"{name}.{suffix}")
                save_text(written[-1], text)
    return written
