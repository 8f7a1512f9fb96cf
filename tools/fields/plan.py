"""The board seen from above: a curved 2-D mesh that follows every outline, and its matrices (NGSolve)."""

from collections import Counter
from typing import Any

import ngsolve as ng
import numpy as np
from netgen.occ import Glue, OCCGeometry, WorkPlane
from scipy.sparse import csr_matrix

from tools.fields.solid import Disc, Solid, Strip
from viacourse.board.outline import RectangularBoard
from viacourse.units import mm

LARGEST_CELL = 0.7  # mm
GRADING = 0.22  # the ratio of one layer of cells to the next, towards a sharp edge


class Plan:
    """The mesh of the board, or of its part with x ≥ 0 or y ≥ 0 where ``mirrors`` (x, y) says so.

    Field ``0`` is the horizontal electric field, in edge elements of ``order``. Field ``1`` is the vertical
    one, in nodal elements one degree higher, whose gradients are then edge elements.
    """

    def __init__(self, solid: Solid, mirrors: tuple[bool, bool], order: int, levels: int) -> None:
        self.mesh = ng.Mesh(
            _outlines(solid, mirrors).GenerateMesh(maxh=LARGEST_CELL, grading=0.6, curvaturesafety=1.5)
        )
        self.mesh.RefineHP(levels, factor=GRADING)
        self.mesh.Curve(4)
        self.spaces = ng.HCurl(self.mesh, order=order), ng.H1(self.mesh, order=order + 1)
        cells = list(self.mesh.Elements())
        inside = self.mesh.MapToAllElements(ng.IntegrationRule([(1 / 3, 1 / 3)], [1.0]), ng.VOL)
        self.centres = ng.CF((ng.x, ng.y))(inside)
        self.vertices = np.array([vertex.point for vertex in self.mesh.vertices])
        self.corners = _incidence([[v.nr for v in cell.vertices] for cell in cells], len(self.vertices))
        self.supports = [_incidence([s.GetDofNrs(cell) for cell in cells], s.ndof) for s in self.spaces]
        sides = _incidence([[edge.nr for edge in cell.edges] for cell in cells], self.mesh.nedge)
        if np.sum(sides.getnnz(axis=1) == 1) != sum(
            cell.mat != "inner" for cell in self.mesh.Elements(ng.BND)
        ):
            raise RuntimeError("refinement has torn the mesh")

    def matrices(self, wall: str | None = None) -> dict[str, csr_matrix]:
        """Integrals over the board, or along ``wall``, of products of edge (e) and nodal (n) functions."""
        (e, e_test), (n, n_test) = (space.TnT() for space in self.spaces)
        measure, grad, grad_test = ng.dx(bonus_intorder=2), ng.grad(n), ng.grad(n_test)
        forms = {} if wall else {"curl curl": (0, 0, ng.curl(e) * ng.curl(e_test))}
        if wall:
            measure = ng.ds(wall)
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
        return result

    def on_walls(self, field: int, walls: list[str]) -> np.ndarray:
        """Which functions of ``field`` are tangential on one of the ``walls``."""
        if not walls:
            return np.zeros(self.spaces[field].ndof, dtype=bool)
        return np.array(list(self.spaces[field].GetDofs(self.mesh.Boundaries("|".join(walls)))))

    def coaxial_field(self, x: float, y: float, radius: float) -> np.ndarray:
        """The edge functions tested with a radial field 1/ρ, within ``radius`` of (x, y)."""
        dx, dy = ng.x - x, ng.y - y
        field = ng.IfPos(radius**2 - dx**2 - dy**2, ng.CF((dx, dy)) / (dx**2 + dy**2), ng.CF((0, 0)))
        form = ng.LinearForm(field * self.spaces[0].TestFunction() * ng.dx(bonus_intorder=6)).Assemble()
        return form.vec.FV().NumPy().copy()


def _incidence(members: list[Any], count: int) -> csr_matrix:
    """A matrix with a row for each of ``count`` members, and a 1 for each cell that has that member."""
    rows, columns = np.array([(i, cell) for cell, own in enumerate(members) for i in own if i >= 0]).T
    return csr_matrix((np.ones(len(rows)), (rows, columns)), shape=(count, len(members)))


def _outlines(solid: Solid, mirrors: tuple[bool, bool]) -> OCCGeometry:
    assert isinstance(solid.design.board, RectangularBoard)
    high = np.array(solid.design.board.size) / 2 / mm
    low = np.where(mirrors, 0.0, -high)
    board = WorkPlane().MoveTo(*low).Rectangle(*(high - low)).Face()
    discs = [body for body in (*solid.holes, *solid.conductors) if isinstance(body, Disc)]
    circles = sorted({(disc.x, disc.y, disc.radius) for disc in discs})
    strips = sorted({(s.x, s.y, s.width) for s in solid.conductors if isinstance(s, Strip)})
    parts = [WorkPlane().Circle(*circle).Face() for circle in circles]
    for x, y, width in strips:
        strip = WorkPlane().MoveTo(x, y - width / 2).Rectangle(high[0] - x, width).Face()
        barrel = min(radius for *centre, radius in circles if centre == [x, y])
        parts.append(strip - WorkPlane().Circle(x, y, barrel).Face())
    shape = Glue([board, *(part * board for part in parts if (part * board).faces)])

    walls = [("far", 0, high[0]), ("side", 1, high[1])]
    walls += [(f"mirror{axis}" if mirrors[axis] else "side", axis, low[axis]) for axis in (0, 1)]
    depths = solid.depths
    middles = (depths[:-1] + depths[1:]) / 2
    sharp_ends: Counter[tuple[float, float]] = Counter()
    for edge in set(shape.edges):
        parameter = np.dot(edge.parameter_interval, [0.55, 0.45])
        point, tangent = edge.Value(parameter), edge.Tangent(parameter)
        edge.name = next((name for name, axis, at in walls if abs(point[axis] - at) < 1e-7), "inner")
        if edge.name == "inner":
            step = np.array([[-1e-5], [1e-5]]) / np.hypot(tangent.x, tangent.y)
            metal = solid.is_metal(point.x - step * tangent.y, point.y + step * tangent.x, middles)
            # A sharp edge is where just one of the four quadrants around it is metal.
            if np.any((metal[:, :-1].sum(axis=0) + metal[:, 1:].sum(axis=0)) == 1):
                edge.hpref = 1
                sharp_ends.update({(round(end.p.x, 6), round(end.p.y, 6)) for end in edge.vertices})
    for vertex in shape.vertices:
        if sharp_ends[round(vertex.p.x, 6), round(vertex.p.y, 6)] > 1:  # an unmarked junction tears
            vertex.hpref = 1
    return OCCGeometry(shape, dim=2)
