"""A design as metal and dielectric in space. Lengths are in mm, and z is the depth below the top face."""

import cmath
from dataclasses import dataclass, replace

import numpy as np

from tools.fields.bodies import Body, Polygon, disc, mirrored
from viacourse.board.barrels import barrel, cavity_of, layer_depths, pad_diameter, surface_pad, trace_depth
from viacourse.board.design import Design
from viacourse.board.holes import openings
from viacourse.board.materials import antipad_permittivity, permittivity
from viacourse.board.outline import RectangularBoard
from viacourse.board.routes import Route, routes
from viacourse.board.shapes import Shape
from viacourse.board.traces import Coplanar, Microstrip
from viacourse.board.vias import SignalVia, StitchingCapacitor
from viacourse.units import mm

AIR_RADIUS = 3.0  # of the metal can that closes the air beyond an open hole, in radii of that hole
AIR_STEPS = np.array([0.15, 0.5, 1.0])  # where the air over an open face is cut, as shares of its height
STITCH = 2.0  # a pour is joined to its plane this many heights of the laminate behind its edge


@dataclass(frozen=True)
class Zone:
    """The space in which there are fields, from ``top`` to ``bottom``: a rectangle on the plan."""

    outline: Polygon
    top: float
    bottom: float

    def spans(self, z: np.ndarray) -> np.ndarray:
        return (z > self.top) & (z < self.bottom)


@dataclass(frozen=True)
class Feed:
    """A trace's metal, which runs on for ``surplus`` beyond its port to the ``wall`` of its zone."""

    route: Route
    body: Body
    wall: tuple[complex, complex]
    surplus: float


class Solid:
    """Metal fills space, but for the dielectrics, ``holes`` and ``air``; ``conductors`` are then put back.

    A face with a dielectric or a coplanar trace on it is open: ``outside`` has its zone, whose walls absorb and
    stand about ``room`` from the holes. On any other face a port is fed by a guide ``guide`` long, filled with
    the nearest dielectric, and a hole without a port has a can of air beyond it.
    """

    def __init__(self, design: Design, room: float = 2.5) -> None:
        self.design, self.room = design, room
        self.planes, self.dielectrics = (np.array(spans) / mm for spans in layer_depths(design))
        self.centres = [complex(*via.position) / mm for via in design.vias]
        self.barrels = [barrel(design, via) for via in design.vias]
        self.routes = routes(design, design.vias, design.cutouts)
        self.signals = [index for index, via in enumerate(design.vias) if isinstance(via, SignalVia)]
        self.holes: list[Body] = []
        self.air: list[Body] = []
        self.conductors: list[Body] = []
        self.guide = max(via.diameter + via.antipad_diameter for via in design.signal_vias) / mm
        self.openings = [
            [
                (hole.members, tuple(_in_mm(shape) for shape in hole.shapes))
                for hole in openings(design.vias, self.barrels, design.cutouts, plane)
            ]
            for plane in range(len(self.planes))
        ]
        for span, holes in zip(self.planes, self.openings, strict=True):
            self.holes += [Body(shapes, *span) for _, shapes in holes]
            self.guide = max([self.guide, *(2 * _circle_round(shapes)[1] for _, shapes in holes)])
        for index in range(len(design.vias)):
            self._add_via(index)
        self.slotted = [
            any(isinstance(r.trace, Coplanar) and end == side for (_, end), r in self.routes.items())
            for side in (0, 1)
        ]
        self.outside = {side: zone for side in (0, 1) if (zone := self._add_face(side))}
        self.feeds = {key: self._add_trace(*key) for key in self.routes}
        for side in self.outside:
            self._add_pour(side)

    @property
    def half(self) -> np.ndarray:
        """Half the board's size. Only zones and traces need a rectangular board."""
        assert isinstance(self.design.board, RectangularBoard)
        return np.array(self.design.board.size) / 2 / mm

    @property
    def core(self) -> Zone:
        """The board, with the guides and cans on the faces that are not open."""
        top, bottom = (self.face(side) if side in self.outside else (side - 0.5) * np.inf for side in (0, 1))
        return Zone(_rectangle(-self.half, self.half), top, bottom)

    @property
    def zones(self) -> list[Zone]:
        return [self.core, *self.outside.values()]

    def face(self, side: int) -> float:
        """The depth of the outer face of the first plane (side 0) or of the last."""
        return float(self.planes[-side, side])

    def _add_via(self, index: int) -> None:
        via, centre, metal = self.design.vias[index], self.centres[index], self.barrels[index]
        self.conductors.append(disc(centre, metal.radius / mm, metal.top / mm, metal.bottom / mm))
        for crossing, span in zip(metal.crossings, self.planes, strict=True):
            if crossing.metal_radius > metal.radius:
                self.conductors.append(disc(centre, crossing.metal_radius / mm, *span))
        for side in (0, 1):
            pad, route = surface_pad(self.design, via, metal, side), self.routes.get((index, side))
            if pad and route and not (isinstance(route.trace, Microstrip) and route.trace.depth is None):
                span = _beyond(self.dielectrics[-side, side], side, Microstrip.thickness / mm)
                self.conductors.append(disc(centre, pad / 2 / mm, *span))

    def _add_face(self, side: int) -> Zone | None:
        """Add what lies beyond an outer plane, and return its zone if the face is open."""
        ported = {index for index in self.signals if (index, side) not in self.routes}
        holes, span = self.openings[-side], _beyond(self.face(side), side, self.guide)
        if ported:
            if not all(ported & set(members) for members, _ in holes) or self.slotted[side]:
                raise ValueError(
                    "design has a port and an open hole on the same face, which cannot be solved"
                )
            if self.design.outer[side]:
                raise ValueError(
                    "design has a coaxial port under an outer dielectric, which cannot be solved"
                )
            self.holes += [Body(shapes, *span) for _, shapes in holes]
            self.conductors += [disc(self.centres[i], self.barrels[i].radius / mm, *span) for i in ported]
            return None
        if not (self.design.outer[side] or self.slotted[side]):
            circles = (_circle_round(shapes) for _, shapes in holes)
            self.air += [disc(centre, AIR_RADIUS * radius, *span) for centre, radius in circles]
            return None
        if not holes:
            return None
        surface = side * self.design.thickness / mm
        top, bottom = sorted((self.face(side), surface + (2 * side - 1) * self.room))
        if self.slotted[side]:
            return Zone(_rectangle(-self.half, self.half), top, bottom)
        own = [r for (_, end), r in self.routes.items() if end == side and isinstance(r.trace, Microstrip)]
        turn = cmath.exp(1j * ((own[0].angle + 1e-6) % (np.pi / 2) - 1e-6)) if own else 1
        points = np.concatenate([shape.outline(0.05) for _, shapes in holes for shape in shapes]) / turn
        table = np.column_stack([points.real, points.imag])
        bounds = np.round([table.min(axis=0) - self.room, table.max(axis=0) + self.room], 2)
        if abs(turn - 1) < 1e-6:  # a wall that is near the board's edge moves to it, which saves cells
            edges, turn = np.array([-self.half, self.half]), 1
            bounds = np.where(abs(bounds - edges) < 0.25 * self.room, edges, bounds)
        return Zone(_rectangle(bounds[0], bounds[1], turn), top, bottom)

    def _add_trace(self, index: int, side: int) -> Feed:
        route, via = self.routes[index, side], self.design.vias[index]
        trace, start, way = route.trace, self.centres[index], cmath.exp(1j * route.angle)
        assert isinstance(via, SignalVia)
        if trace.width is None:
            raise ValueError("width is missing: a field solution needs the width of every trace")
        zone = self.outside[side] if isinstance(trace, Microstrip) else self.core
        walls = [(a, b) for a, b in zone.outline.sides if abs((b - a) / abs(b - a) - 1j * way) < 1e-6]
        if not walls:
            raise ValueError(
                "direction must be along x or y for the 3-D solver, or for microstrips square to each other"
            )
        ahead = ((walls[0][0] - start) / way).real
        if isinstance(trace, Coplanar):
            top, bottom = self.planes[trace.plane - 1]
        else:
            top, bottom = (trace_depth(self.design, trace) + np.array([-0.5, 0.5]) * trace.thickness) / mm
        step = route.sideways / mm
        path = start + way * np.array([0, *([abs(step) + 1j * step] if step else []), ahead + 1j * step])
        pad = Shape.circle(start, (pad_diameter(via, trace) or via.diameter) / 2 / mm)
        body = Body((Polygon.along(path, trace.width / mm), pad), top, bottom)
        self._check_path(index, body)
        self.conductors.append(body)
        if isinstance(trace, Coplanar):
            width = trace.width + 2 * trace.clearance
            path[0] -= way * trace.clearance / mm * (width > via.antipad_diameter)
            antipad = Shape.circle(start, via.antipad_diameter / 2 / mm)
            self.holes.append(Body((Polygon.along(path, width / mm), antipad), top, bottom))
        return Feed(route, body, walls[0], ahead - (route.rim + trace.length) / mm)

    def _check_path(self, index: int, body: Body) -> None:
        middle = (body.top + body.bottom) / 2
        for other, (centre, metal) in enumerate(zip(self.centres, self.barrels, strict=True)):
            if other != index and metal.top / mm < middle < metal.bottom / mm:
                rim = Shape.circle(centre, metal.radius / mm).outline(0.01)
                if body.holds(rim, np.array([middle])).any():
                    raise ValueError("vias must keep clear of a trace's path, which runs on beyond its port")

    def _add_pour(self, side: int) -> None:
        """Flood an open face round its microstrips, and join the pour to the plane by a solid wall."""
        feeds = [
            (feed, trace)
            for (_, end), feed in self.feeds.items()
            if end == side and isinstance(trace := feed.route.trace, Microstrip)
        ]
        if not any(trace.clearance for _, trace in feeds):
            return
        if len({(trace.clearance, trace.thickness) for _, trace in feeds}) > 1:
            raise ValueError("clearance and thickness must be the same for all the microstrips of one pour")
        (first, trace), laminate = feeds[0], self.dielectrics[-side]
        clearance, setback = (trace.clearance or 0) / mm, STITCH * np.ptp(laminate)

        def kept_out(gap: float) -> tuple[Shape | Polygon, ...]:
            parts: list[Shape | Polygon] = []
            for feed, own in feeds:
                band, pad = feed.body.parts
                assert isinstance(band, Polygon)
                assert isinstance(pad, Shape)
                assert own.width
                corners = np.array(band.corners)
                path = ((corners + corners[::-1]) / 2)[: len(corners) // 2]
                parts += [Polygon.along(path, own.width / mm + 2 * gap)]
                parts += [Shape.circle(pad.centre, max(pad.corner, own.width / 2 / mm) + gap)]
            return tuple(parts)

        under = kept_out(clearance + setback)
        wall = Body(under, laminate[0], laminate[1], inverted=True)
        rims = [shape.outline(0.02) for _, shapes in self.openings[-side] for shape in shapes]
        if wall.holds(np.concatenate(rims), laminate.mean(keepdims=True)).any():
            raise ValueError("design has a hole under a pour, which cannot be solved")
        self.conductors += [wall, Body(kept_out(clearance), first.body.top, first.body.bottom, inverted=True)]

    @property
    def bodies(self) -> list[Body]:
        return [*self.holes, *self.air, *self.conductors]

    @property
    def levels(self) -> np.ndarray:
        """The depths at which the whole plan is cut: the faces of the layers, and steps through the air."""
        air = [
            side * self.design.thickness / mm + (2 * side - 1) * self.room * AIR_STEPS
            for side in self.outside
        ]
        faces = np.concatenate([self.planes.ravel(), self.dielectrics.ravel(), *air])
        return np.unique(np.round(faces, 9))

    @property
    def depths(self) -> np.ndarray:
        """Those, and every other depth at which the cross-section changes."""
        return np.union1d(self.levels, np.round([(body.top, body.bottom) for body in self.bodies], 9))

    def is_metal(self, points: np.ndarray, z: np.ndarray) -> np.ndarray:
        """A table with a row for each point on the plan, and a column for each depth."""
        spans = [(z > top) & (z < bottom) for top, bottom in self.dielectrics]
        for side in (0, 1):  # a laminate over a plane without holes has no field
            if self.design.outer[side] and side not in self.outside:
                spans[-side] = np.zeros(len(z), dtype=bool)
        clear = np.any(spans + [zone.spans(z) for zone in self.outside.values()], axis=0)
        for body in self.holes + self.air:
            clear = clear | body.holds(points, z)
        return ~clear | np.any([body.holds(points, z) for body in self.conductors], axis=0)

    def permittivity(self, z: np.ndarray, frequency: float = 1.0) -> np.ndarray:
        """The relative permittivity of whatever is not metal at the depths ``z``, at ``frequency`` in Hz."""
        result = np.ones(len(z), dtype=complex)
        for index, (top, bottom) in enumerate(self.planes):
            result[(z > top) & (z < bottom)] = antipad_permittivity(self.design.cavities, index, frequency)
        for layer, (top, bottom) in zip(self.design.dielectrics, self.dielectrics, strict=True):
            result[(z > top) & (z < bottom)] = permittivity(layer, frequency)
        for side in (0, 1):
            outwards = (2 * side - 1) * (z - self.face(side))
            if self.slotted[side]:
                result[outwards > -np.ptp(self.planes[-side])] = 1
            elif any((index, side) not in self.routes for index in self.signals):
                result[outwards > 0] = permittivity(self.design.cavities[-side], frequency)
        return result

    def cavity(self, feed: Feed) -> int:
        """As ``cavity_of``."""
        return cavity_of(self.design, feed.route.trace)

    def is_mirrored(self, axis: int) -> bool:
        """Whether the metal, the ports and the capacitors are the same after a change of sign of x (0) or y."""

        def marks(mirror: int | None) -> set:
            zones = [Body((zone.outline,), zone.top, zone.bottom) for zone in self.zones]
            found: set = {body.signature(mirror) for body in self.bodies + zones}
            found |= {(f.body.signature(mirror), round(f.surplus, 6)) for f in self.feeds.values()}
            for via, centre in zip(self.design.vias, self.centres, strict=True):
                load = replace(via, position=(0, 0), name="") if isinstance(via, StitchingCapacitor) else None
                found.add((mirrored(centre, mirror), type(via), load))
            return found

        return marks(None) == marks(axis)


def _in_mm(shape: Shape) -> Shape:
    return Shape(shape.centre / mm, (shape.size[0] / mm, shape.size[1] / mm), shape.corner / mm, shape.angle)


def _circle_round(shapes: tuple[Shape, ...]) -> tuple[complex, float]:
    centre = sum(shape.centre for shape in shapes) / len(shapes)
    return centre, max(abs(shape.centre - centre) + shape.reach for shape in shapes)


def _beyond(depth: float, side: int, length: float) -> tuple[float, float]:
    return (depth, depth + length) if side else (depth - length, depth)


def _rectangle(low: np.ndarray, high: np.ndarray, turn: complex = 1) -> Polygon:
    corners = (low[0], low[1]), (high[0], low[1]), (high[0], high[1]), (low[0], high[1])
    return Polygon(tuple(turn * complex(*corner) for corner in corners))
