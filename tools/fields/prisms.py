"""Edge elements on prisms: each unknown is a function on the plan times a function of depth.

The permittivity depends on depth alone, so every matrix is a sum of Kronecker products. Each function on
the plan has a vertical grid of its own, which is fine only near the sharp edges of the metal. It takes the
nodes that all its cells have, so the space still holds the gradients of its own potentials.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from itertools import pairwise

import numpy as np
from scipy.sparse import csr_matrix, kron, vstack
from scipy.spatial.distance import cdist

from tools.fields.column import Column
from tools.fields.plan import GRADING, Plan
from tools.fields.solid import Solid
from viacourse.units import mm

FIRST_LAYER = 0.17  # mm from a sharp edge to the farthest of the nodes that crowd towards it
TALLEST_CELL = 0.45  # mm
REACH = 2.0  # a node at some height above an edge is used out to this many times that height


@dataclass(frozen=True)
class Group:
    """The functions ``members`` of one field on the plan, and the vertical functions that they share."""

    field: int
    members: np.ndarray
    values: np.ndarray
    slopes: np.ndarray


Term = tuple[int, int, csr_matrix, Callable[[Group, Group], np.ndarray]]
"""Two fields, their integrals on the plan, and what gives those over depth."""


class Prisms:
    """The electric fields in the solid's zones that vanish in the metal and along the ``shorted`` walls."""

    def __init__(self, solid: Solid, plan: Plan, shorted: list[str], degree: int, levels: int) -> None:
        self.solid, self.plan, self.shorted = solid, plan, shorted
        nodes, wanted = _vertical_nodes(solid, plan, levels)
        self.fine, self.middles = Column(nodes, nodes, degree), (nodes[:-1] + nodes[1:]) / 2
        self.metal = solid.is_metal(plan.centres, self.middles)
        self.permittivity = solid.permittivity(self.fine.z)
        zones = [
            np.outer(zone.outline.covers(plan.centres), zone.spans(self.middles)) for zone in solid.zones
        ]
        live = np.any(zones, axis=0)
        self.flat = {zone.outline: plan.matrices(zone.outline) for zone in solid.zones}
        self.groups = []
        for field, support in enumerate(plan.supports):
            keys = np.hstack([support @ ~wanted == 0, support @ self.metal > 0, support @ live > 0])
            kinds, kind_of = np.unique(keys, axis=0, return_inverse=True)
            free = ~plan.on_walls(field, shorted) & (support.getnnz(axis=1) > 0)
            for number, kind in enumerate(kinds):
                own, metal, alive = np.split(kind, [len(nodes), 2 * len(nodes) - 1])
                column = Column(nodes[own], nodes, degree)
                clear = column.clear_of(field, metal) & ~column.clear_of(field, alive)
                members = np.flatnonzero(free & (kind_of == number))
                if clear.any() and len(members):
                    values = column.values[field][:, clear]
                    slopes = column.slopes[:, clear] if field == 0 else values
                    self.groups.append(Group(field, members, values, slopes))

    def stiffness(self) -> csr_matrix:
        """The integrals of curl·curl, which is |∇×Eh|² + |∂Eh/∂z − ∇Ez|²."""
        terms: list[Term] = []
        for flat, spans in self._zones():
            cross, slopes = -flat["e grad"], self._over("slopes", spans)
            terms += [(0, 0, flat["e e"], slopes), (0, 0, flat["curl curl"], self._over("values", spans))]
            terms += [
                (0, 1, cross, slopes),
                (1, 0, cross.T.tocsr(), slopes),
                (1, 1, flat["grad grad"], slopes),
            ]
        return self._assemble(terms)

    def mass(self, weight: np.ndarray) -> csr_matrix:
        """The integrals of weight·E·E, with ``weight`` given at the depths ``fine.z``."""
        return self._assemble(
            [t for flat, spans in self._zones() for t in self._squares(flat, weight * spans)]
        )

    def absorber(self) -> csr_matrix:
        """The integrals of √εr·E·E along the walls and the lids of the open faces."""
        terms: list[Term] = []
        for side, zone in self.solid.outside.items():
            walls = self.plan.matrices(
                [name for wall in zone.outline.sides for name in self.plan.along(*wall)]
            )
            terms += self._squares(walls, np.sqrt(self.permittivity.real) * zone.spans(self.fine.z))
            lid = self.fine.sheet((zone.top, zone.bottom)[side]) * self.fine.weights
            terms.append((0, 0, self.flat[zone.outline]["e e"], partial(_on_sheet, lid)))
        return self._assemble(terms)

    def tests(self, field: int, flat: csr_matrix, tables: np.ndarray) -> csr_matrix:
        """Test currents along one field: each column of ``flat``, which is already tested on the plan, times each
        column of ``tables``, which has the depths ``fine.z``."""
        blocks = [
            kron(flat[group.members], csr_matrix(self.fine.integrate(group.values, tables)), "csr")
            if group.field == field
            else csr_matrix((len(group.members) * group.values.shape[1], flat.shape[1] * tables.shape[1]))
            for group in self.groups
        ]
        return csr_matrix(vstack(blocks))

    def _zones(self) -> list[tuple[dict[str, csr_matrix], np.ndarray]]:
        zones, z = self.solid.zones, self.fine.z
        return [
            (flat, np.any([zone.spans(z) for zone in zones if zone.outline == outline], axis=0))
            for outline, flat in self.flat.items()
        ]

    def _over(self, table: str, weight: np.ndarray) -> Callable[[Group, Group], np.ndarray]:
        return lambda left, right: self.fine.integrate(getattr(left, table), getattr(right, table), weight)

    def _squares(self, flat: dict[str, csr_matrix], weight: np.ndarray) -> list[Term]:
        return [
            (0, 0, flat["e e"], self._over("values", weight)),
            (1, 1, flat["n n"], self._over("values", weight)),
        ]

    def _assemble(self, terms: list[Term]) -> csr_matrix:
        owners = [np.full(space.ndof, -1) for space in self.plan.spaces]
        starts = [np.zeros(space.ndof, dtype=np.int32) for space in self.plan.spaces]
        size = 0
        for number, group in enumerate(self.groups):
            owners[group.field][group.members] = number
            starts[group.field][group.members] = size + np.arange(len(group.members)) * group.values.shape[1]
            size += len(group.members) * group.values.shape[1]
        blocks = []
        for left in self.groups:
            height = left.values.shape[1]
            entries = [(np.zeros(0), np.zeros(0, dtype=int), np.zeros(0, dtype=int))]
            for field, matrix, vertical in (term[1:] for term in terms if term[0] == left.field):
                flat = matrix[left.members].tocoo()
                owner = owners[field][flat.col]
                for number in np.unique(owner[owner >= 0]):
                    table, own = vertical(left, self.groups[number]), owner == number
                    i, j = np.nonzero(table)
                    rows, columns = flat.row[own, None] * height + i, starts[field][flat.col[own], None] + j
                    entries.append(
                        (np.outer(flat.data[own], table[i, j]).ravel(), rows.ravel(), columns.ravel())
                    )
            data, rows, columns = map(np.concatenate, zip(*entries, strict=True))
            blocks.append(csr_matrix((data, (rows, columns)), shape=(len(left.members) * height, size)))
        return csr_matrix(vstack(blocks))


def _on_sheet(sheet: np.ndarray, left: Group, right: Group) -> np.ndarray:
    return np.outer(*(np.round(sheet @ group.values, 9) for group in (left, right)))


def _vertical_nodes(solid: Solid, plan: Plan, levels: int) -> tuple[np.ndarray, np.ndarray]:
    """All the depths of the grid, and a table of which cell of the plan wants which."""
    depths = solid.depths
    metal = solid.is_metal(plan.centres, (depths[:-1] + depths[1:]) / 2)
    metal = np.pad(metal, ((0, 0), (1, 1)), mode="edge")
    everywhere = np.ones(len(plan.centres), dtype=bool)
    wanted = {depths[0]: everywhere, depths[-1]: everywhere}

    def want(z: float, cells: np.ndarray) -> None:
        wanted[round(z, 9)] = wanted.get(round(z, 9), False) | cells

    def near(vertices: np.ndarray, distance: float) -> np.ndarray:
        close = cdist(plan.vertices, plan.vertices[vertices]).min(axis=1, initial=np.inf) <= distance
        return plan.corners.T @ close > 0

    for i, z in enumerate(depths):
        above, below = metal[:, i], metal[:, i + 1]
        changes = plan.corners @ (above != below) > 0
        sharp = changes & (plan.corners @ ~(above | below) > 0)
        want(z, everywhere if np.any(abs(solid.levels - z) < 1e-8) else near(changes, 0) | near(sharp, 0.5))
        for neighbour in (*depths[max(i - 1, 0) : i], *depths[i + 1 : i + 2]):
            for offset in FIRST_LAYER * GRADING ** np.arange(levels + 1):
                # Two edges may face each other across the gap, and their nodes must not meet.
                if offset < 0.4 * abs(neighbour - z):
                    want(z + np.copysign(offset, neighbour - z), near(sharp, REACH * offset))
    nodes = sorted(z for z, cells in wanted.items() if cells.any())
    thickness = solid.design.thickness / mm
    for top, bottom in pairwise(depths):
        if (bottom < 1e-8 and 0 in solid.outside) or (top > thickness - 1e-8 and 1 in solid.outside):
            continue  # the air has steps of its own
        inner = [z for z in nodes if top <= z <= bottom]
        for start, stop in pairwise(inner):
            pieces = max(np.ceil((stop - start) / TALLEST_CELL), 2 if bottom - top > TALLEST_CELL else 1)
            if stop - start > FIRST_LAYER:
                for z in np.linspace(start, stop, int(pieces) + 1)[1:-1]:
                    want(z, everywhere)
    nodes = sorted(z for z, cells in wanted.items() if cells.any())
    return np.array(nodes), np.array([wanted[z] for z in nodes]).T
