"""A whole board: its stackup, its outline and its vias."""

from dataclasses import dataclass

from viacourse.board.layers import Dielectric, Plane
from viacourse.board.outline import CircularBoard, RectangularBoard
from viacourse.board.vias import SignalVia, Via

COPPER = 5.8e7  # S/m


@dataclass(frozen=True)
class Design:
    """A board. ``layers`` alternate from top to bottom, and begin and end with a plane.

    ``board`` is the outline (None: infinite planes), and ``conductivity`` that of all the metal in S/m
    (``math.inf``: perfect conductors).
    """

    layers: tuple[Plane | Dielectric, ...]
    vias: tuple[Via, ...] = ()
    board: RectangularBoard | CircularBoard | None = None
    conductivity: float = COPPER
    name: str = ""

    @property
    def planes(self) -> tuple[Plane, ...]:
        """The planes, from the top."""
        return tuple(layer for layer in self.layers if isinstance(layer, Plane))

    @property
    def dielectrics(self) -> tuple[Dielectric, ...]:
        """The dielectrics, from the top."""
        return tuple(layer for layer in self.layers if isinstance(layer, Dielectric))

    @property
    def signal_vias(self) -> tuple[SignalVia, ...]:
        """The vias that have ports, in the ports' order."""
        return tuple(via for via in self.vias if isinstance(via, SignalVia))

    @property
    def thickness(self) -> float:
        """From the top face to the bottom face, in metres."""
        return sum(layer.thickness for layer in self.layers)
