"""Vias, and the traces that reach them. Planes and dielectrics are each counted from 1 at the top."""

from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class Stripline:
    """A trace inside dielectric number ``dielectric`` that joins a via to its port.

    The port lies ``length`` beyond the antipad's rim. ``depth`` runs from the top of that dielectric to the
    middle of the trace, which is centred when it is None. A ``width`` of None is the width that gives 50 Ω.
    ``pad_diameter`` is the via's pad on the trace's layer. Lengths are in metres.
    """

    dielectric: int
    length: float = 0.0
    width: float | None = None
    depth: float | None = None
    thickness: float = 17.5e-6
    pad_diameter: float | None = None


@dataclass(frozen=True)
class SignalVia:
    """A via with two ports, ``entry`` above ``exit``. None is the top or the bottom face of the board.

    A ``"through"`` via is drilled through the whole board, so barrel beyond a stripline is an open stub.
    ``backdrill_top`` and ``backdrill_bottom`` remove that much of it, measured from the face, and leave the
    antipads. A ``"blind"`` via (one face, one stripline) or ``"buried"`` via (two striplines) runs from its
    entry to its exit only, and the planes beyond it have no holes. Pads are as thick as the plane in whose
    antipad they lie: outer ones in the first and last plane, inner ones in the rest. Lengths are in metres.
    """

    position: tuple[float, float]
    diameter: float
    antipad_diameter: float
    inner_pad_diameter: float | None = None
    outer_pad_diameter: float | None = None
    entry: Stripline | None = None
    exit: Stripline | None = None
    kind: Literal["through", "blind", "buried"] = "through"
    backdrill_top: float = 0.0
    backdrill_bottom: float = 0.0
    name: str = ""


@dataclass(frozen=True)
class GroundVia:
    """A via that touches every ground plane from ``planes[0]`` to ``planes[1]`` (None: the whole board).

    It passes power planes through holes of ``antipad_diameter``. Lengths are in metres.
    """

    position: tuple[float, float]
    diameter: float
    antipad_diameter: float | None = None
    planes: tuple[int, int] | None = None
    name: str = ""


@dataclass(frozen=True)
class PowerVia:
    """Like a :class:`GroundVia`, but it touches the power planes and passes the ground planes."""

    position: tuple[float, float]
    diameter: float
    antipad_diameter: float | None = None
    planes: tuple[int, int] | None = None
    name: str = ""


Via = SignalVia | GroundVia | PowerVia
