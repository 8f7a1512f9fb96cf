"""Holes in the planes, beyond the vias' round antipads."""

import math
import numbers
from dataclasses import dataclass
from typing import ClassVar, Literal

from viacourse import _checks
from viacourse.board import _fields, slips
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
    planes : sequence of int, optional
        Each plane that has the hole, counted from 1 at the top. By default all have.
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
            chosen = _fields.items("planes", self.planes, "a list of plane numbers")
            if not chosen:
                raise ValueError(
                    "planes is empty: name each plane that has the hole, or leave it out for all"
                )
            unique = {_checks.whole("planes", plane, 1, _fields.MAX_PLANES) for plane in chosen}
            _fields.store(self, planes=tuple(sorted(unique)))


def cutout_shape(cutout: Cutout) -> Shape:
    """A cut-out's outline on the plan."""
    corner = 0.0 if cutout.shape == "rectangle" else min(cutout.size) / 2
    return Shape(complex(*cutout.position), cutout.size, corner, math.radians(cutout.angle))


def cuts(cutout: Cutout, plane: int) -> bool:
    """Whether a plane, counted from 0, has this hole."""
    return cutout.planes is None or plane + 1 in cutout.planes
