"""The outline of the planes. A design without one has infinite planes."""

from dataclasses import dataclass
from typing import Literal

Edges = Literal["open", "shorted", "absorbing"]


@dataclass(frozen=True)
class RectangularBoard:
    """A board of ``size`` (x, y) in metres, centred on the origin."""

    size: tuple[float, float]
    edges: Edges = "open"


@dataclass(frozen=True)
class CircularBoard:
    """A board of ``radius`` metres, centred on the origin."""

    radius: float
    edges: Edges = "open"
