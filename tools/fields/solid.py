"""A design as metal and dielectric in space. Lengths are in mm, and z is the depth below the top face."""

from dataclasses import dataclass

import numpy as np

from viacourse.board.barrels import barrel, layer_depths, trace_depth
from viacourse.board.design import Design
from viacourse.board.materials import antipad_permittivity, permittivity
from viacourse.board.vias import SignalVia
from viacourse.units import mm

AIR_RADIUS = 3.0  # of the metal can that closes the air beyond an open hole, in radii of that hole


@dataclass(frozen=True)
class Disc:
    """An upright cylinder."""

    x: float
    y: float
    radius: float
    top: float
    bottom: float

    def covers(self, x: np.ndarray, y: np.ndarray) -> np.ndarray:
        return np.hypot(x - self.x, y - self.y) < self.radius


@dataclass(frozen=True)
class Strip:
    """A trace that runs from (x, y) towards +x as far as the board goes."""

    x: float
    y: float
    width: float
    top: float
    bottom: float

    def covers(self, x: np.ndarray, y: np.ndarray) -> np.ndarray:
        return (x > self.x) & (abs(y - self.y) < self.width / 2)


class Solid:
    """Metal fills space, but for the dielectrics, ``holes`` and ``air``; ``conductors`` are then put back.

    A port on a face is fed by a coaxial line ``feed`` long, filled with the nearest dielectric. A hole that
    opens on a face without a port has ``feed`` of air beyond it.
    """

    def __init__(self, design: Design) -> None:
        self.design = design
        self.planes, self.dielectrics = (np.array(spans) / mm for spans in layer_depths(design))
        self.thickness = float(self.planes[-1, 1])
        self.feed = max(via.diameter + via.antipad_diameter for via in design.signal_vias) / mm
        self.holes: list[Disc] = []
        self.air: list[Disc] = []
        self.conductors: list[Disc | Strip] = []
        beyond = [(-self.feed, 0.0), (self.thickness, self.thickness + self.feed)]
        for via in design.vias:
            (x, y), metal = np.array(via.position) / mm, barrel(design, via)
            self.conductors.append(Disc(x, y, metal.radius / mm, metal.top / mm, metal.bottom / mm))
            for crossing, span in zip(metal.crossings, self.planes, strict=True):
                if crossing.hole_radius:
                    self.holes.append(Disc(x, y, crossing.hole_radius / mm, *span))
                if crossing.metal_radius > metal.radius:
                    self.conductors.append(Disc(x, y, crossing.metal_radius / mm, *span))
            for side, crossing in enumerate((metal.crossings[0], metal.crossings[-1])):
                if isinstance(via, SignalVia) and (via.entry, via.exit)[side] is None:
                    self.holes.append(Disc(x, y, crossing.hole_radius / mm, *beyond[side]))
                    self.conductors.append(Disc(x, y, metal.radius / mm, *beyond[side]))
                elif crossing.hole_radius:
                    self.air.append(Disc(x, y, AIR_RADIUS * crossing.hole_radius / mm, *beyond[side]))
            if isinstance(via, SignalVia):
                self._add_traces(via)
        if {hole.top for hole in self.holes} & {can.top for can in self.air}:
            raise ValueError("design has a port and an open hole on the same face, which cannot be solved")

    def _add_traces(self, via: SignalVia) -> None:
        x, y = np.array(via.position) / mm
        for trace in filter(None, (via.entry, via.exit)):
            if trace.width is None:
                raise ValueError("width is missing: a field solution needs the width of every stripline")
            top, bottom = (trace_depth(self.design, trace) + np.array([-0.5, 0.5]) * trace.thickness) / mm
            self.conductors.append(Strip(x, y, trace.width / mm, top, bottom))
            if trace.pad_diameter:
                self.conductors.append(Disc(x, y, trace.pad_diameter / 2 / mm, top, bottom))

    @property
    def depths(self) -> np.ndarray:
        """Every depth at which the cross-section changes."""
        ends = [(body.top, body.bottom) for body in (*self.holes, *self.air, *self.conductors)]
        return np.unique(np.round(np.concatenate([self.planes, ends]), 9))

    def is_metal(self, x: np.ndarray, y: np.ndarray, z: np.ndarray) -> np.ndarray:
        """Whether each point lies in metal. The arguments are broadcast."""

        def inside(bodies: list) -> np.ndarray:
            return np.any([body.covers(x, y) & (z > body.top) & (z < body.bottom) for body in bodies], axis=0)

        laminate = np.any([(z > top) & (z < bottom) for top, bottom in self.dielectrics], axis=0)
        return ~(laminate | inside(self.holes + self.air)) | inside(self.conductors)

    def permittivity(self, z: np.ndarray, frequency: float) -> np.ndarray:
        """The relative permittivity of whatever is not metal at the depths ``z``, at ``frequency`` in Hz."""
        laminates = self.design.dielectrics
        values = []
        for index in range(len(self.planes)):
            values.append(antipad_permittivity(laminates, index, frequency))
            values += [permittivity(laminate, frequency) for laminate in laminates[index : index + 1]]
        result = np.array(values)[np.searchsorted(self.dielectrics.ravel(), z)]
        for can in self.air:
            result = np.where((z > can.top) & (z < can.bottom), 1.0, result)
        return result
