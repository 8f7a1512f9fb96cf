"""A design, cut up for the modal model.

A via in round holes of its own is a body of revolution in every layer where it meets no trace, and gets a cell of
coaxial modes there. Everything else is gathered into clusters, for the method of moments.
"""

import cmath
import math
from collections import defaultdict
from dataclasses import replace

from viacourse.board.barrels import barrel, cavity_of, pad_diameter, surface_pad, trace_offset
from viacourse.board.design import Design
from viacourse.board.holes import Opening, connected, near_pairs, openings
from viacourse.board.routes import routes
from viacourse.board.shapes import Shape
from viacourse.board.traces import Coplanar
from viacourse.board.vias import SignalVia, StitchingCapacitor
from viacourse.models.modal.moments.cluster import Cluster, Disc, Post, Ring, Strip
from viacourse.models.modal.moments.mesh import Hole, Island, tidy
from viacourse.models.modal.outlines import THINNEST, check_clearances, via_cells
from viacourse.models.modal.parts import Cavity, Face, Feed, Launch, Layer, Lead, Mouth, OpenEnd, Site
from viacourse.models.modal.thin_strips import equivalent_width
from viacourse.models.traces import line_statics

NEIGHBOURS = 3.0  # heights of the outer dielectric: launches whose pads are nearer are solved together
WALL = math.log(2) / (
    2 * math.pi
)  # of its thickness: a solid edge acts as two sheets that reach this much further
MOST_TOGETHER = 4  # launches that are merely near each other


def lay_out(design: Design) -> list[Layer]:
    """The top face, every cavity, and the bottom face. Cavities that are alike are one and the same object."""
    board = _Board(design)
    alike: dict[tuple, Cavity] = {}
    cavities = [
        alike.setdefault(tuple(vars(c).values()), c) for c in map(board.cavity, range(len(design.cavities)))
    ]
    return [board.face(0), *cavities, board.face(1)]


class _Board:
    """Vias, planes and cavities count from 0. Cavity −1, and the one after the last, are the outer dielectrics."""

    def __init__(self, design: Design) -> None:
        self.design, self.vias = design, design.vias
        self.centres = [complex(*via.position) for via in self.vias]
        self.barrels = [barrel(design, via) for via in self.vias]
        for number, (via, metal) in enumerate(zip(self.vias, self.barrels, strict=True), 1):
            check_clearances(design, via, metal, number)
        self.cells = [
            via_cells(design, via, metal) for via, metal in zip(self.vias, self.barrels, strict=True)
        ]
        self.routes = routes(design, self.vias, design.cutouts)
        signals = [index for index, via in enumerate(self.vias) if isinstance(via, SignalVia)]
        self.ports = {
            (via, side): side * len(signals) + n for n, via in enumerate(signals) for side in (0, 1)
        }
        self.traces = defaultdict(list)
        for (via, side), route in self.routes.items():
            self.traces[cavity_of(design, route.trace), via].append(side)
        known: dict[tuple, list[Opening]] = {}
        self.holes = []
        for plane in range(len(design.planes)):
            key = (
                *(metal.crossings[plane].hole_radius for metal in self.barrels),
                *(cutout.planes is None or plane + 1 in cutout.planes for cutout in design.cutouts),
            )
            if key not in known:
                known[key] = openings(self.vias, self.barrels, design.cutouts, plane)
            self.holes.append(known[key])

    def cavity(self, n: int) -> Cavity:
        design, sites, barrels = self.design, [], []
        dielectrics = [replace(layer, name="") for layer in design.cavities[n : n + 2]]
        for members, holes in self._groups(n, (n, n + 1)):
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
                body = self._cluster(n, members, top, bottom)
                sites.append(Site(body, tuple(body.discs), (top, bottom), leads))
        fill = tuple(
            dict.fromkeys(replace(layer, thickness=dielectrics[0].thickness) for layer in dielectrics)
        )
        thicknesses = design.planes[n].thickness, design.planes[n + 1].thickness
        return Cavity(tuple(sites), tuple(barrels), dielectrics[0], thicknesses, fill)

    def face(self, side: int) -> Face:
        design, ends = self.design, list[Feed | OpenEnd | Launch]()
        plane, n = (len(design.planes) - 1,) * 2 if side else (0, -1)
        for members, (holes,) in self._groups(n, (plane,)):
            if not holes:
                continue
            mouths = tuple(self._mouth(hole, plane, bool(side)) for hole in holes)
            vias = [index for index in members if index < len(self.vias)]
            fed = [
                index for index in vias if (index, side) in self.ports and (index, side) not in self.routes
            ]
            leads, plain = self._leads(n, members), len(members) == 1 and isinstance(mouths[0].hole, Ring)
            loads = [
                via
                for i in vias
                if isinstance(via := self.vias[i], StitchingCapacitor) and side == (via.side == "bottom")
            ]
            if (fed and leads) or (loads and not plain):
                what = "a capacitor's via" if loads else "a coaxial port and a microstrip"
                raise ValueError(
                    f"via {vias[0] + 1} shares a hole in plane {plane + 1}, and the modal model cannot have {what} there"
                )
            if fed:
                inside = [index for index in vias if self._has_island(index, plane)]
                ports = tuple(self.ports[index, side] if index in fed else None for index in inside)
                ends.append(Feed((mouths[0],), ports, self.barrels[fed[0]].radius))
            elif plain and not self.barrels[members[0]].outer[side]:
                ends.append(OpenEnd((mouths[0],), next(((c.capacitance, c.esr, c.esl) for c in loads), None)))
            else:
                ends.append(Launch(mouths, self._cluster(n, members, mouths, ()), leads))
        outer = design.outer[side]
        return Face(tuple(ends), replace(design.cavities[-side], name=""), outer and replace(outer, name=""))

    def _groups(self, n: int, planes: tuple[int, ...]) -> list[tuple[tuple[int, ...], list[list[Opening]]]]:
        """The vias and cut-outs that must be solved together in a layer, with their holes in each of its planes."""
        holes = [hole for plane in planes for hole in self.holes[plane]]
        links = [hole.members for hole in holes if len(hole.members) > 1]
        for (via, _), route in self.routes.items():
            if route.partner is not None and cavity_of(self.design, route.trace) == n:
                links.append((via, route.partner))
        members = sorted({*range(len(self.vias)), *(member for hole in holes for member in hole.members)})
        if len(planes) == 2 and self.holes[planes[0]] is not self.holes[planes[1]]:
            owners, shapes = (
                zip(*((h.members[0], s) for h in holes for s in h.shapes), strict=True) if holes else ((), ())
            )
            pairs = near_pairs(dict(enumerate(shapes)))
            links += [
                (owners[i], owners[j])
                for i, j in pairs
                if owners[i] != owners[j] and shapes[i].overlaps(shapes[j])
            ]
        if len(planes) == 1:
            near = self._near_launches(n)
            small = {
                m for group in connected(members, links + near) if len(group) <= MOST_TOGETHER for m in group
            }
            links += [pair for pair in near if pair[0] in small]
        groups = connected(members, links)
        first = {member: group[0] for group in groups for member in group}
        owned: dict[int, list[list[Opening]]] = {group[0]: [[] for _ in planes] for group in groups}
        for face, plane in enumerate(planes):
            for hole in self.holes[plane]:
                owned[first[hole.members[0]]][face].append(hole)
        return [(group, owned[group[0]]) for group in groups]

    def _near_launches(self, n: int) -> list[tuple[int, ...]]:
        outer = self.design.outer[n >= 0]
        reaches = {
            index: Shape.circle(
                self.centres[index], (via.antipad_diameter + NEIGHBOURS * outer.thickness) / 2
            )
            for index, via in enumerate(self.vias)
            if outer and isinstance(via, SignalVia) and self.traces[n, index]
            if self.barrels[index].crossings[-(n >= 0)].hole_radius
        }
        return list(near_pairs(reaches))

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
        return Mouth(
            first, Hole(hole.shapes, tuple(islands)), None if below else self.design.planes[plane].thickness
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
        """Above the first plane, depth is measured upwards from that plane."""
        design, is_open, side = self.design, not 0 <= n < len(self.design.cavities), int(n >= 0)
        layer = design.outer[side] if is_open else design.cavities[n]
        holes = tuple(mouth.hole for mouth in top), tuple(mouth.hole for mouth in bottom)
        if layer is None:
            return Cluster(max(h.half_width for h in holes[0] if isinstance(h, Hole)), True, holes, (), ())
        height, posts, strips = layer.thickness, list[Post](), []

        def level(depth: float) -> float:
            depth = height - depth if n < 0 else depth
            return (
                0.0
                if depth < THINNEST * height
                else height
                if depth > (1 - THINNEST) * height
                else round(depth, 12)
            )

        for index in (member for member in members if member < len(self.vias)):
            via, metal = self.vias[index], self.barrels[index]
            span = metal.outer[side] if is_open else metal.spans[n]
            if span is None:
                continue
            ends, discs = [level(depth) for depth in span], dict[float, Disc]()
            for end in self.traces[n, index]:
                route = self.routes[index, end]
                trace = route.trace
                assert isinstance(via, SignalVia)
                assert not isinstance(trace, Coplanar)
                depth, line = level(trace_offset(design, trace)), line_statics(design, trace)
                thickness = 0.0 if depth == height else trace.thickness
                wide = charged = equivalent_width(line.empty, depth, thickness, height, 1.0, is_open)
                if is_open:
                    charged = equivalent_width(
                        line.capacitance, depth, thickness, height, layer.eps_r, is_open
                    )
                if trace.gap:
                    wide, charged = (min(width, line.width + 0.7 * trace.gap) for width in (wide, charged))
                pad = pad_diameter(via, trace)
                pad = pad + (2 * WALL * thickness or charged - line.width) if pad else 0.0
                discs[depth] = Disc(depth, max(pad, 1.02 * wide, 1.02 * charged, via.diameter) / 2, thickness)
                # A barrel that ends within the thickness of its trace ends on the strip.
                ends = [depth if 0 < z < height and abs(z - depth) < trace.thickness else z for z in ends]
                port = self._plane_of_ports(n, members, (index, end))
                strips.append(
                    Strip(len(posts), discs[depth], wide, charged, route.angle, route.sideways, port)
                )
            for depth in ends:
                if depth and (is_open or depth < height):
                    pad = is_open and depth == height and surface_pad(design, via, metal, side)
                    discs.setdefault(depth, Disc(depth, (pad or via.diameter) / 2))
            if ends[0] != ends[1]:
                posts.append(
                    Post(
                        tidy(self.centres[index]),
                        metal.radius,
                        min(ends),
                        max(ends),
                        tuple(sorted(discs.values())),
                    )
                )
        return Cluster(height, is_open, holes, tuple(posts), tuple(strips))
