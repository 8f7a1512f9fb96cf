"""Text that any terminal can show, in columns that line up."""

import sys
import textwrap
import unicodedata

from viacourse.studies.review.digest import plain

COLUMNS = 110
_SPELT = {"≥": ">=", "≤": "<=", "–": "-", "−": "-", "×": "x", "Ω": "ohm", "µ": "u", "μ": "u", "…": "..."}
_SPELT |= {"ε": "eps", "δ": "delta", "°": " deg", "’": "'", "“": '"', "”": '"', "→": "->"}


def showable(text: str) -> str:
    """One line with no control characters, and none that the standard output cannot encode."""
    encoding = getattr(sys.stdout, "encoding", None) or "utf-8"
    return "".join(
        char if char.encode(encoding, "ignore") else _SPELT.get(char, ascii(char)[1:-1])
        for char in plain(text)
    )


def width(text: str) -> int:
    """The columns that ``text`` takes."""
    return sum(
        0 if unicodedata.combining(char) else 1 + (unicodedata.east_asian_width(char) in "WF")
        for char in text
    )


def shortened(text: str, room: int) -> str:
    """``text`` within ``room`` columns. It loses its start, since nets' names differ most at their ends."""
    if width(text) <= room:
        return text
    dots, text = showable("…"), text[-room:]
    while text and width(dots + text) > room:
        text = text[1:]
    return dots + text


def wrapped(text: str, first: str = "", later: str = "") -> list[str]:
    """A paragraph as lines, with these indents."""
    text = showable(text)
    room = max(COLUMNS - max(width(text) - len(text), 0), COLUMNS // 2)
    return textwrap.wrap(text, room, initial_indent=first, subsequent_indent=later, break_on_hyphens=False)
