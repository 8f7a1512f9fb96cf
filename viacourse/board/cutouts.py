"""Holes in the planes, beyond the vias' round antipads."""

import math
import numbers
import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar, Literal

from viacourse import _checks
from viacourse.board import _fields, slips
from viacourse.board._caller import warn
from viacourse.board.shapes import Shape


@dataclass(frozen=True)
class Cutout:
    """A hole in some or all of the planes, joined to any antipad that it overlaps. Lengths are in metres.

    Parameters
    ----------
    shape : {"oval", "rectangle", "circle"}
        An oval is a rectangle with half-round ends.
    position : (float, float)
        Its centre (x, y).
    size : (float, float) or float
        Its whole extent along x and y, before it is turned. One number serves for both.
    planes : sequence of int or str, optional
        Each plane that has the hole, counted from 1 at the top. By default all have. As text, ``"1-3"`` is three
        planes and ``"1, 3"`` is two. The bare pair ``(1, 3)`` is two as well, and warns, since for a via it is a range.
    angle : float
        How far it is turned, in degrees anticlockwise.
    name : str
        A label for drawings and messages.
    """

    shape: Literal["oval", "rectangle", "circle"]
    position: tuple[float, float]
    size: tuple[float, float]
    planes: tuple[int, ...] | None = None
    angle: float = 0.0
    name: str = ""

    QUANTITIES: ClassVar = {"position": slips.POSITION, "size": slips.CUTOUT}

    @slips.explained
    def __post_init__(self) -> None:
        size = (self.size,) * 2 if isinstance(self.size, numbers.Real) else self.size
        _fields.store(
            self,
            shape=_fields.word("shape", self.shape, ("oval", "rectangle", "circle")),
            position=_fields.position(self.position),
            size=tuple(
                _fields.feature("size", side) for side in _fields.pair("size", size, "two lengths (x, y)")
            ),
            angle=_fields.angle("angle", self.angle),
            name=_fields.label(self.name),
        )
        if self.shape == "circle" and self.size[0] != self.size[1]:
            raise ValueError('size must be the same along x and y for a circle: is the shape an "oval"?')
        if self.planes is not None:
            _fields.store(self, planes=_chosen(self.planes))


class _Listed(tuple[int, ...]):
    """Plane numbers that have been read already, so that a variant of a cut-out does not warn again."""


def _chosen(planes: object) -> tuple[int, ...]:
    what = 'a list of plane numbers, or text such as "1-3" or "1, 4"'
    listed: list[object] = []
    if isinstance(planes, str):
        for part in planes.split(","):
            if not (run := re.fullmatch(r"(\d{1,3})(?:\s*[-–]\s*(\d{1,3}))?", part.strip())):
                raise ValueError(f"planes must be {what}, not {planes!r:.60}")
            first, last = sorted(map(int, run.groups(run[1])))
            listed += range(first, last + 1)
    else:
        listed += [planes] if isinstance(planes, numbers.Integral) else _fields.items("planes", planes, what)
    if not listed:
        raise ValueError("planes is empty: name each plane that has the hole, or leave it out for all")
    chosen = _Listed(sorted({_checks.whole("planes", plane, 1, _fields.MAX_PLANES) for plane in listed}))
    if len(listed) == 2 and chosen[-1] - chosen[0] > 1 and not isinstance(planes, str | _Listed):
        first, last = chosen
        warn(
            f"a cut-out's planes are listed one by one, unlike a via's, so this one is in planes {first} and {last} "
            f'only. Write "{first}, {last}" to confirm that, or "{first}-{last}" for those between as well'
        )
    return chosen


def plane_list(planes: Sequence[int]) -> str:
    """Rising plane numbers as text, such as "1-3, 6"."""
    firsts = [plane for plane in planes if plane - 1 not in planes]
    lasts = [plane for plane in planes if plane + 1 not in planes]
    return ", ".join(f"{a}-{b}" if b > a else f"{a}" for a, b in zip(firsts, lasts, strict=True))


def cutout_shape(cutout: Cutout) -> Shape:
    """A cut-out's outline on the plan."""
    corner = 0.0 if cutout.shape == "rectangle" else min(cutout.size) / 2
    return Shape(complex(*cutout.position), cutout.size, corner, math.radians(cutout.angle))


def cuts(cutout: Cutout, plane: int) -> bool:
    """Whether a plane, counted from 0, has this hole."""
    return cutout.planes is None or plane + 1 in cutout.planes
