"""A design, cut up for the modal model.

A via in round holes of its own is a body of revolution in every layer where it meets no trace, and gets a cell of
coaxial modes there. Everything else is gathered into clusters, for the method of moments.
"""

import cmath
from collections import defaultdict
from dataclasses import replace
from functools import cache, partial

from viacourse.board.barrels import Barrel, barrel, cavity_of, planes_beside
from viacourse.board.cutouts import Cutout, cuts
from viacourse.board.design import Design
from viacourse.board.holes import Opening, openings
from viacourse.board.routes import routes
from viacourse.board.shapes import Shape
from viacourse.board.traces import Coplanar
from viacourse.board.vias import SignalVia, StitchingCapacitor
from viacourse.models.modal.bodies import body
from viacourse.models.modal.groups import groups
from viacourse.models.modal.moments.cluster import Cluster, Post, Ring, Strip
from viacourse.models.modal.moments.mesh import Hole, Island
from viacourse.models.modal.outlines import check_clearances, via_cells
from viacourse.models.modal.parts import Cavity, End, Face, Feed, Launch, Layer, Lead, Mouth, OpenEnd, Site


def lay_out(design: Design) -> list[Layer]:
    """The top face, every cavity, and the bottom face. Cavities that are alike are one and the same object."""
    board = _Board(design)
    alike: dict[tuple, Cavity] = {}
    cavities = [
        alike.setdefault(tuple(vars(c).values()), c) for c in map(board.cavity, range(len(design.cavities)))
    ]
    return [board.face(0), *cavities, board.face(1)]


def _widened(design: Design) -> tuple[list[Barrel], list[Cutout]]:
    """The barrels, with each round cut-out on a via's axis taken as its antipad there, and the other cut-outs."""
    barrels, others = [barrel(design, via) for via in design.vias], []
    axes = {via.position: index for index, via in enumerate(design.vias)}
    for cutout in design.cutouts:
        index = axes.get(cutout.position) if cutout.shape == "circle" else None
        crossings = () if index is None else barrels[index].crossings
        if index is None or not all(hole.hole_radius for n, hole in enumerate(crossings) if cuts(cutout, n)):
            others.append(cutout)
            continue
        wider = (
            replace(hole, hole_radius=max(hole.hole_radius, cuts(cutout, n) * cutout.size[0] / 2))
            for n, hole in enumerate(crossings)
        )
        barrels[index] = replace(barrels[index], crossings=tuple(wider))
    return barrels, others


class _Board:
    """Vias, planes and cavities count from 0. Cavity −1, and the one after the last, are the outer dielectrics."""

    def __init__(self, design: Design) -> None:
        self.design, self.vias = design, design.vias
        self.centres = [complex(*via.position) for via in self.vias]
        self.barrels, cutouts = _widened(design)
        for number, (via, metal) in enumerate(zip(self.vias, self.barrels, strict=True), 1):
            check_clearances(design, via, metal, number)
        ends = [(via.entry, via.exit) if isinstance(via, SignalVia) else (False, False) for via in self.vias]
        self.cells = list(map(cache(partial(via_cells, design)), ends, self.barrels))
        self.routes = routes(design, self.vias, design.cutouts)
        signals = [index for index, via in enumerate(self.vias) if isinstance(via, SignalVia)]
        self.ports = {
            (via, side): side * len(signals) + n for n, via in enumerate(signals) for side in (0, 1)
        }
        self.traces: dict[tuple[int, int], list[int]] = defaultdict(list)
        for (index, side), route in self.routes.items():
            self.traces[cavity_of(design, route.trace), index].append(side)
        known: dict[tuple, list[Opening]] = {}
        self.holes = []
        for plane in range(len(design.planes)):
            key = (
                *(metal.crossings[plane].hole_radius for metal in self.barrels),
                *(cuts(cutout, plane) for cutout in cutouts),
            )
            if key not in known:
                known[key] = openings(self.vias, self.barrels, cutouts, plane)
            self.holes.append(known[key])

    def cavity(self, n: int) -> Cavity:
        design, sites, barrels = self.design, [], []
        dielectrics = [replace(layer, name="") for layer in design.cavities[n : n + 2]]
        for members, holes in groups(design, self.routes, n, self.holes[n : n + 2]):
            top, bottom = (
                tuple(self._mouth(hole, n + face, not face) for hole in holes[face]) for face in (0, 1)
            )
            leads = self._leads(n, members)
            round_only = len(members) == 1 and all(isinstance(mouth.hole, Ring) for mouth in top + bottom)
            if round_only and all(isinstance(lead.trace, Coplanar) for lead in leads):
                cell, centre = self.cells[members[0]][2 * n + 1], self.centres[members[0]]
                if top or bottom or len(cell.radii) > 1:
                    sites.append(Site(cell, ((centre, cell.extent),), (top, bottom), leads))
                elif cell.radii[0]:
                    barrels.append((centre, cell.radii[0]))
            else:
                self._refuse_coplanar(leads)
                cluster = self._cluster(n, members, top, bottom)
                sites.append(Site(cluster, tuple(cluster.discs), (top, bottom), leads))
        fill = tuple(
            dict.fromkeys(replace(layer, thickness=dielectrics[0].thickness) for layer in dielectrics)
        )
        thicknesses = design.planes[n].thickness, design.planes[n + 1].thickness
        return Cavity(tuple(sites), tuple(barrels), dielectrics[0], thicknesses, fill)

    def face(self, side: int) -> Face:
        design, ends = self.design, list[End]()
        plane, n = (len(design.planes) - 1,) * 2 if side else (0, -1)
        for members, (holes,) in groups(design, self.routes, n, [self.holes[plane]]):
            if not holes and not self._ends(n, members):
                continue
            mouths = tuple(self._mouth(hole, plane, bool(side)) for hole in holes)
            vias = [index for index in members if index < len(self.vias)]
            fed = [
                index for index in vias if (index, side) in self.ports and (index, side) not in self.routes
            ]
            leads, plain = (
                self._leads(n, members),
                len(members) == len(mouths) == 1 and isinstance(mouths[0].hole, Ring),
            )
            loads = [
                via
                for i in vias
                if isinstance(via := self.vias[i], StitchingCapacitor) and side == (via.side == "bottom")
            ]
            if (fed and leads) or (loads and not plain):
                what = "a capacitor's via" if loads else "a coaxial port and a microstrip"
                raise ValueError(
                    f"via {vias[0] + 1} shares a hole in plane {plane + 1}: the modal model cannot have {what} there"
                )
            if fed:
                inside = [index for index in vias if self._has_island(index, plane)]
                ports = tuple(self.ports[index, side] for index in inside if index in fed)
                radii = tuple(self.barrels[index].radius for index in inside)
                ends.append(Feed(mouths[:1], tuple(index in fed for index in inside), ports, radii))
            elif plain and not self.barrels[members[0]].outer[side]:
                ends.append(OpenEnd(mouths, next(((c.capacitance, c.esr, c.esl) for c in loads), None)))
            else:
                ends.append(Launch(mouths, self._cluster(n, members, mouths, ()), leads))
        outer = design.outer[side]
        return Face(tuple(ends), replace(design.cavities[-side], name=""), outer and replace(outer, name=""))

    def _has_island(self, via: int, plane: int) -> bool:
        return self.barrels[via].crossings[plane].state == "passes"

    def _mouth(self, hole: Opening, plane: int, below: bool) -> Mouth:
        """A hole in a plane's top face, or in the face ``below``."""
        first = hole.members[0]
        vias = [member for member in hole.members if member < len(self.vias)]
        if vias == [first] and hole.shapes == (
            Shape.circle(self.centres[first], self.barrels[first].crossings[plane].hole_radius),
        ):
            cell = self.cells[first][2 * plane]
            aperture = cell.bottom if below else cell.top
            assert aperture
            return Mouth(first, Ring(self.centres[first], aperture), None if below else cell)
        islands = []
        for via in vias:
            if self._has_island(via, plane):
                cell = self.cells[via][2 * plane]
                assert cell.top
                assert cell.bottom
                radius = self.barrels[via].crossings[plane].metal_radius
                islands.append(Island(self.centres[via], radius, cell.top.sharp or cell.bottom.sharp))
        traces = (route.trace for (via, _), route in self.routes.items() if via in vias)
        rich = any(plane in planes_beside(self.design, trace) for trace in traces)
        return Mouth(
            first, Hole.of(hole.shapes, islands, rich), None if below else self.design.planes[plane].thickness
        )

    def _ends(self, n: int, members: tuple[int, ...]) -> list[tuple[int, int]]:
        return [(via, side) for via in members for side in self.traces[n, via]]

    def _plane_of_ports(self, n: int, members: tuple[int, ...], end: tuple[int, int]) -> float:
        """How far ahead of its via a trace is handed over to its plain line. Parallel traces share one plane."""
        route = self.routes[end]
        others = [
            self.routes[other] for other in self._ends(n, members) if self.routes[other].angle == route.angle
        ]
        turn = cmath.exp(-1j * route.angle)
        return round(max(other.rim + ((other.start - route.start) * turn).real for other in others), 12)

    def _leads(self, n: int, members: tuple[int, ...]) -> tuple[Lead, ...]:
        leads = []
        for via, side in self._ends(n, members):
            route, plane = self.routes[via, side], self._plane_of_ports(n, members, (via, side))
            partner = None if route.partner is None else self.ports[route.partner, side]
            length = route.rim + route.trace.length - plane
            leads.append(
                Lead(self.ports[via, side], route.trace, length, plane - self.barrels[via].radius, partner)
            )
        return tuple(leads)

    def _refuse_coplanar(self, leads: tuple[Lead, ...]) -> None:
        for lead in leads:
            if isinstance(lead.trace, Coplanar):
                raise ValueError(
                    f"port {lead.port + 1} is a coplanar trace, and the modal model needs its via to have round "
                    "antipads of its own, and no stripline, in the cavity beside it"
                )

    def _cluster(
        self, n: int, members: tuple[int, ...], top: tuple[Mouth, ...], bottom: tuple[Mouth, ...]
    ) -> Cluster:
        holes = tuple(mouth.hole for mouth in top), tuple(mouth.hole for mouth in bottom)
        posts, strips = list[Post](), list[Strip]()
        for via in (member for member in members if member < len(self.vias)):
            own = [
                (self.routes[via, end], self._plane_of_ports(n, members, (via, end)))
                for end in self.traces[n, via]
            ]
            if found := body(self.design, n, self.vias[via], self.barrels[via], own, len(posts)):
                posts.append(found[0])
                strips += found[1]
        is_open = not 0 <= n < len(self.design.cavities)
        layer = self.design.outer[n >= 0] if is_open else self.design.cavities[n]
        # Bare air is a layer too, of any height.
        height = (
            layer.thickness if layer else max(hole.half_width for hole in holes[0] if isinstance(hole, Hole))
        )
        return Cluster(height, is_open, holes, tuple(posts), tuple(strips))
