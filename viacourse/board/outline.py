"""The outline of the planes. A design without one has infinite planes."""

from dataclasses import dataclass
from typing import ClassVar, Literal, get_args

from viacourse.board import _fields, slips

Edges = Literal["open", "shorted", "absorbing"]


@dataclass(frozen=True)
class RectangularBoard:
    """A rectangular board, centred on the origin.

    Parameters
    ----------
    size : (float, float)
        Its extent along x and y in metres, each up to 100 m.
    edges : {"open", "shorted", "absorbing"}
        The wall around every plane pair: magnetic, electric (a plated edge), or one with the dielectric's
        wave impedance.
    """

    size: tuple[float, float]
    edges: Edges = "open"

    QUANTITIES: ClassVar = {"size": slips.OUTLINE}

    @slips.explained
    def __post_init__(self) -> None:
        sides = _fields.pair("size", self.size, "two lengths (x, y)")
        _fields.store(
            self,
            size=tuple(_fields.extent("size", side, _fields.SMALLEST) for side in sides),
            edges=_fields.word("edges", self.edges, get_args(Edges)),
        )


@dataclass(frozen=True)
class CircularBoard:
    """A circular board, centred on the origin.

    Parameters
    ----------
    radius : float
        In metres, up to 100 m.
    edges : {"open", "shorted", "absorbing"}
        As for :class:`RectangularBoard`.
    """

    radius: float
    edges: Edges = "open"

    QUANTITIES: ClassVar = {"radius": slips.OUTLINE}

    @slips.explained
    def __post_init__(self) -> None:
        _fields.store(
            self,
            radius=_fields.extent("radius", self.radius, _fields.SMALLEST),
            edges=_fields.word("edges", self.edges, get_args(Edges)),
        )


Outline = RectangularBoard | CircularBoard | None
