"""The board seen from above: a curved 2-D mesh that follows every outline, and its matrices (NGSolve)."""

import cmath
from collections import Counter
from functools import reduce
from operator import add
from typing import Any

import ngsolve as ng
import numpy as np
from netgen.occ import ArcOfCircle, Face, Glue, OCCGeometry, Pnt, Segment, Wire, WorkPlane
from scipy.sparse import csr_matrix

from tools.fields.bodies import Polygon
from tools.fields.solid import Solid
from viacourse.board.shapes import Shape

LARGEST_CELL = 0.7  # mm
FINENESS = 1.5, 2.0, 2.6, 3.4, 4.5, 6.0  # cells to a radius of a curve: the first that leaves no cell folded
GRADING = 0.22  # the ratio of one layer of cells to the next, towards a sharp edge


class Plan:
    """The mesh of the board, or of its part with x ≥ 0 or y ≥ 0 where ``mirrors`` (x, y) says so.

    Field ``0`` is the horizontal electric field, in edge elements of ``order``. Field ``1`` is the vertical
    one, in nodal elements one degree higher, whose gradients are then edge elements.
    """

    def __init__(self, solid: Solid, mirrors: tuple[bool, bool], order: int, levels: int) -> None:
        geometry, self.straights = _outlines(solid, mirrors)
        for per_radius in FINENESS:
            self.mesh = ng.Mesh(
                geometry.GenerateMesh(maxh=LARGEST_CELL, grading=0.6, curvaturesafety=per_radius)
            )
            self.mesh.RefineHP(levels, factor=GRADING)
            self.mesh.Curve(4)
            if not _is_folded(self.mesh):
                break
        else:
            raise RuntimeError("two curved outlines are so close that the cells between them fold over")
        self.spaces = ng.HCurl(self.mesh, order=order), ng.H1(self.mesh, order=order + 1)
        cells = list(self.mesh.Elements())
        inside = self.mesh.MapToAllElements(ng.IntegrationRule([(1 / 3, 1 / 3)], [1.0]), ng.VOL)
        self.centres = ng.CF((ng.x, ng.y))(inside) @ [1, 1j]
        self.vertices = np.array([vertex.point for vertex in self.mesh.vertices])
        self.corners = _incidence([[v.nr for v in cell.vertices] for cell in cells], len(self.vertices))
        self.supports = [_incidence([s.GetDofNrs(cell) for cell in cells], s.ndof) for s in self.spaces]
        sides = _incidence([[edge.nr for edge in cell.edges] for cell in cells], self.mesh.nedge)
        drawn = [edge.nr for piece in self.mesh.Elements(ng.BND) for edge in piece.edges]
        if not np.isin(np.flatnonzero(sides.getnnz(axis=1) == 1), drawn).all():
            raise RuntimeError("refinement has torn the mesh")

    def along(self, start: complex, stop: complex) -> list[str]:
        """The names of the mesh's pieces of a wall."""
        return [name for name, point in self.straights.items() if _lies_on(point, start, stop)]

    def matrices(self, where: Polygon | list[str]) -> dict[str, csr_matrix]:
        """Integrals over an area, or along the pieces of a wall, of products of edge (e) and nodal (n) functions."""
        (e, e_test), (n, n_test) = (space.TnT() for space in self.spaces)
        grad, grad_test, forms = ng.grad(n), ng.grad(n_test), {}
        if isinstance(where, Polygon):
            cells = ng.BitArray(where.covers(self.centres).tolist())
            measure = ng.dx(bonus_intorder=2, definedonelements=cells)
            forms["curl curl"] = 0, 0, ng.curl(e) * ng.curl(e_test)
        else:
            measure = ng.ds("|".join(where))
            e, e_test, grad, grad_test = (field.Trace() for field in (e, e_test, grad, grad_test))
        forms |= {
            "e e": (0, 0, e * e_test),
            "e grad": (0, 1, e_test * grad),
            "grad grad": (1, 1, grad * grad_test),
            "n n": (1, 1, n * n_test),
        }
        result = {}
        for name, (test, trial, integrand) in forms.items():
            form = ng.BilinearForm(
                trialspace=self.spaces[trial], testspace=self.spaces[test], check_unused=False
            )
            form += integrand * measure
            matrix = form.Assemble().mat
            result[name] = csr_matrix(tuple(np.array(part) for part in matrix.CSR()), shape=matrix.shape)
            result[name].eliminate_zeros()
        return result

    def on_walls(self, field: int, walls: list[str]) -> np.ndarray:
        """Which functions of ``field`` are tangential on one of the ``walls``."""
        if not walls:
            return np.zeros(self.spaces[field].ndof, dtype=bool)
        return np.array(list(self.spaces[field].GetDofs(self.mesh.Boundaries("|".join(walls)))))

    def coaxial_field(self, centre: complex, radius: float) -> np.ndarray:
        """The edge functions tested with a radial field 1/ρ, within ``radius`` of ``centre``."""
        dx, dy = ng.x - centre.real, ng.y - centre.imag
        field = ng.IfPos(radius**2 - dx**2 - dy**2, ng.CF((dx, dy)) / (dx**2 + dy**2), ng.CF((0, 0)))
        form = ng.LinearForm(field * self.spaces[0].TestFunction() * ng.dx(bonus_intorder=6)).Assemble()
        return form.vec.FV().NumPy().copy()


def _is_folded(mesh: Any) -> bool:
    """Whether a side of some cell bulges beyond the opposite one, as between pads of nearly one size."""
    points = mesh.MapToAllElements(ng.IntegrationRule(ng.TRIG, 6), ng.VOL)
    areas = ng.Det(ng.specialcf.JacobianMatrix(2))(points).reshape(mesh.ne, -1)
    return bool(np.any(areas.min(axis=1) * areas.max(axis=1) < 0))


def _incidence(members: list[Any], count: int) -> csr_matrix:
    """A matrix with a row for each of ``count`` members, and a 1 for each cell that has that member."""
    rows, columns = np.array([(i, cell) for cell, own in enumerate(members) for i in own if i >= 0]).T
    return csr_matrix((np.ones(len(rows)), (rows, columns)), shape=(count, len(members)))


def _lies_on(point: complex, start: complex, stop: complex) -> bool:
    share = (point - start) / (stop - start)
    return abs(share.imag) < 1e-7 and 0 < share.real < 1


def _face(part: Shape | Polygon) -> Any:
    def at(point: complex) -> Any:
        return Pnt(point.real, point.imag, 0)

    if isinstance(part, Polygon):
        return Face(Wire([Segment(at(start), at(stop)) for start, stop in part.sides]))
    if max(part.size) - 2 * part.corner < 1e-9:
        return WorkPlane().Circle(part.centre.real, part.centre.imag, part.corner).Face()
    edges, hubs = [], part.hubs
    for quarter, hub in enumerate(hubs):
        spokes = part.corner * cmath.exp(1j * part.angle) * 1j ** (quarter + np.array([0, 0.5, 1]))
        if part.corner:
            edges.append(ArcOfCircle(*(at(hub + spoke) for spoke in spokes)))
        if abs(hubs[quarter - 3] - hub) > 1e-9:
            edges.append(Segment(at(hub + spokes[2]), at(hubs[quarter - 3] + spokes[2])))
    return Face(Wire(edges))


def _outlines(solid: Solid, mirrors: tuple[bool, bool]) -> tuple[OCCGeometry, dict[str, complex]]:
    """The geometry, and a point on each named piece of a zone's wall. The mirrors are named too."""
    low = np.where(mirrors, 0.0, -1e3)
    kept = WorkPlane().MoveTo(*low).Rectangle(2e3, 2e3).Face()
    zones = [_face(outline) * kept for outline in dict.fromkeys(zone.outline for zone in solid.zones)]
    whole = reduce(add, zones)
    distinct = {body.signature()[0]: body.parts for body in solid.bodies}
    parts = [reduce(add, map(_face, parts)) * whole for parts in distinct.values()]
    shape = Glue([*zones, *(part for part in parts if part.faces)])

    walls = [side for zone in solid.zones for side in zone.outline.sides]
    depths = solid.depths
    middles = (depths[:-1] + depths[1:]) / 2
    sharp_ends: Counter[tuple[float, float]] = Counter()
    straights: dict[str, complex] = {}
    for edge in dict.fromkeys(shape.edges):
        parameter = np.dot(edge.parameter_interval, [0.55, 0.45])
        place, tangent = edge.Value(parameter), edge.Tangent(parameter)
        point, way = complex(place.x, place.y), complex(tangent.x, tangent.y)
        if mirror := [axis for axis in (0, 1) if mirrors[axis] and abs(place[axis]) < 1e-7]:
            edge.name = f"mirror{mirror[0]}"
        elif any(_lies_on(point, *wall) for wall in walls):
            edge.name = f"wall{len(straights)}"
            straights[edge.name] = point
        else:
            edge.name = "inner"
            metal = solid.is_metal(point + np.array([-1e-5j, 1e-5j]) * way / abs(way), middles)
            # A sharp edge is where just one of the four quadrants around it is metal.
            if np.any((metal[:, :-1].sum(axis=0) + metal[:, 1:].sum(axis=0)) == 1):
                edge.hpref = 1
                sharp_ends.update({(round(end.p.x, 6), round(end.p.y, 6)) for end in edge.vertices})
    # Refinement tears the mesh at an unmarked junction of sharp edges, and where one ends amid the plan,
    # as a trace does on a wall that has another zone beyond it.
    for vertex in shape.vertices:
        count = sharp_ends[round(vertex.p.x, 6), round(vertex.p.y, 6)]
        around = complex(vertex.p.x, vertex.p.y) + 1e-5 * np.exp(1j * (0.1 + np.arange(8) * np.pi / 4))
        meshed = np.any([zone.outline.covers(around) for zone in solid.zones], axis=0)
        amid = np.all(meshed & (around.real > low[0]) & (around.imag > low[1]))
        if count > 1 or (count and amid):
            vertex.hpref = 1
    return OCCGeometry(shape, dim=2), straights
