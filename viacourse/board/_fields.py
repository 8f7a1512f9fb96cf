"""Checks that the board's frozen objects run on their own fields, and the limits they enforce."""

import math
import numbers
from collections.abc import Iterable, Mapping, Set
from typing import Any

MAX_PLANES = 128
MAX_VIAS = 5000
MAX_CUTOUTS = 1000
MAX_NAME = 1000  # characters
SMALLEST = 1e-9  # m, any thickness, diameter or width
LARGEST_FEATURE = 0.1  # m, any thickness, diameter or width
LARGEST_EXTENT = 100.0  # m, a board, a trace's length, a coordinate


def store(owner: object, **values: object) -> None:
    """Replace fields of a frozen object by their checked values."""
    for field, value in values.items():
        object.__setattr__(owner, field, value)


def number(name: str, value: object, low: float, high: float, unit: str = "") -> float:
    """Return ``value`` as a float from ``low`` to ``high``, kept to 14 significant digits.

    The rounding removes the last-bit noise of products like ``8 * mil``, so that a board built in Python
    equals the same board read from a file, and is saved as "8 mil".
    """
    if getattr(value, "shape", None) == ():
        value = value.item()  # type: ignore[attr-defined]
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise ValueError(f"{name} must be a number{' in' + unit if unit else ''}, not {value!r:.60}")
    try:
        result = float(f"{float(value):.14g}") + 0.0
    except OverflowError:
        result = math.nan
    if not low <= result <= high:
        if result <= 0 < low < 1:
            raise ValueError(f"{name} must be positive, not {result:g}{unit}")
        span = f"at least {low:g}" if high == math.inf else f"from {low:g} to {high:g}"
        raise ValueError(f"{name} must be {span}{unit}, not {result:g}{unit}")
    return result


def feature(name: str, value: object) -> float:
    """Return a thickness, diameter or width in metres."""
    return number(name, value, SMALLEST, LARGEST_FEATURE, " m")


def optional_feature(name: str, value: object) -> float | None:
    """Return a thickness, diameter or width in metres, or None."""
    return None if value is None else feature(name, value)


def extent(name: str, value: object, low: float) -> float:
    """Return a length along the board in metres."""
    return number(name, value, low, LARGEST_EXTENT, " m")


def position(value: object) -> tuple[float, ...]:
    """Return a place (x, y) on the board in metres."""
    return tuple(
        extent("position", part, -LARGEST_EXTENT) for part in pair("position", value, "two lengths (x, y)")
    )


def angle(name: str, value: object) -> float:
    """Return an angle in degrees."""
    return number(name, value, -360, 360, " degrees")


def items(name: str, value: object, what: str) -> tuple[Any, ...]:
    """Return an ordered collection as a tuple."""
    ordered = isinstance(value, Iterable) and not isinstance(value, str | bytes | Mapping | Set)
    if not ordered or getattr(value, "shape", None) == ():
        raise ValueError(f"{name} must be {what}, not {value!r:.60}")
    return tuple(value)  # type: ignore[arg-type]


def count(name: str, members: int) -> None:
    """Refuse more ``"layers"``, ``"vias"`` or ``"cutouts"`` than a design may have."""
    limit = {"layers": 2 * MAX_PLANES + 1, "vias": MAX_VIAS, "cutouts": MAX_CUTOUTS}[name]
    if members > limit:
        raise ValueError(f"there are {members} {name}, and the limit is {limit}")


def pair(name: str, value: object, what: str) -> tuple[Any, ...]:
    """Return the two members of ``value``."""
    members = items(name, value, what)
    if len(members) != 2:
        raise ValueError(f"{name} must be {what}, not {len(members)} values")
    return members


def word(name: str, value: object, choices: tuple[str, ...]) -> str:
    """Return which of ``choices`` is meant, in any letter case."""
    if isinstance(value, str) and value.strip().lower() in choices:
        return value.strip().lower()
    listed = ", ".join(map(repr, choices[:-1]))
    raise ValueError(f"{name} must be {listed} or {choices[-1]!r}, not {value!r:.60}")


def label(value: object) -> str:
    """Return a name: any text that a file can hold."""
    if not isinstance(value, str):
        raise ValueError(f"name must be text, not {value!r:.60}")
    if len(value) > MAX_NAME:
        raise ValueError(f"name has {len(value)} characters, and the limit is {MAX_NAME}")
    try:
        value.encode()
    except UnicodeEncodeError:
        raise ValueError(f"name {value!r:.60} is not valid Unicode") from None
    return str(value)


def entry(noun: str, place: int, name: object = "") -> str:
    """Say which layer or via a message is about: "via 3", or "via 3 ('CLK')"."""
    return f"{noun} {place} ({name!r:.40})" if name else f"{noun} {place}"


def in_mm(length: float) -> str:
    """Write a length for a message."""
    return f"{length * 1e3:.6g} mm"
