"""The copper of a real board, whatever program drew it.

Lengths are in metres. A point is x + jy with y upwards, so it is (x, −y) of a KiCad file. Layers count from 0 at
the top, as in the stackup's ``copper``. A net is its name, and "" is no net.
"""

from dataclasses import dataclass

from shapely.geometry.base import BaseGeometry


@dataclass(frozen=True)
class Track:
    """A straight segment, or an arc as several. ``points`` run along its middle."""

    net: str
    layer: int
    width: float
    points: tuple[complex, ...]


@dataclass(frozen=True)
class PlatedVia:
    """A via drilled from layer ``top`` to ``bottom``. ``pads`` has its pad's diameter on every layer of the board,
    and 0 beyond its ends. With ``bare`` a pad exists only where copper joins it, or on the layers in ``kept``.
    ``backdrilled`` are the layers from which a second drill has taken the barrel."""

    net: str
    centre: complex
    drill: float
    top: int
    bottom: int
    pads: tuple[float, ...]
    bare: bool = False
    kept: frozenset[int] = frozenset()
    backdrilled: frozenset[int] = frozenset()


@dataclass(frozen=True)
class Pad:
    """A pad of the part ``part``, with copper of this ``shape`` on some ``layers``. ``drill`` is 0 on the surface.
    A hole that is not plated has no net, and its own outline on every layer."""

    net: str
    part: str
    centre: complex
    shape: BaseGeometry
    layers: frozenset[int]
    drill: float = 0.0


@dataclass(frozen=True)
class Zone:
    """All the poured copper of one net on one layer. If it is not ``filled``, ``shape`` is only its outline.
    ``clearance`` is the gap that the file asks for round it."""

    net: str
    layer: int
    shape: BaseGeometry
    filled: bool
    clearance: float


@dataclass(frozen=True)
class Capacitor:
    """A part with two pads. Its ``capacitance`` is None if its value cannot be read."""

    name: str
    capacitance: float | None
    layer: int
    pads: tuple[Pad, Pad]


@dataclass(frozen=True, eq=False)
class Artwork:
    """A whole board. ``keepouts`` are the areas in which no via may stand."""

    outline: BaseGeometry
    tracks: tuple[Track, ...]
    vias: tuple[PlatedVia, ...]
    pads: tuple[Pad, ...]
    zones: tuple[Zone, ...]
    capacitors: tuple[Capacitor, ...]
    keepouts: tuple[BaseGeometry, ...] = ()
