"""Warnings that point at the caller's line, however deep in the library they arise."""

import sys
import warnings
from types import FrameType

from viacourse.errors import ValidityWarning


def in_library(frame: FrameType) -> bool:
    """Whether ``frame`` is the library's own, or one that stands between its parts. A lesson is a caller."""
    package, _, rest = str(frame.f_globals.get("__name__")).partition(".")
    if package == "viacourse":
        return not rest.startswith("lessons")
    return package in ("dataclasses", "contextlib", "copy")


def warn(message: str) -> None:
    """Give a ValidityWarning at the line that called the library."""
    frame, level = sys._getframe(), 1
    while in_library(frame) and frame.f_back:
        frame, level = frame.f_back, level + 1
    warnings.warn(message, ValidityWarning, stacklevel=level)
