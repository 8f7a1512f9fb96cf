"""Edge elements on prisms: each unknown is a function on the plan times a function of depth.

The permittivity depends on depth alone, so every matrix is a sum of Kronecker products. Each function on
the plan has a vertical grid of its own, which is fine only near the sharp edges of the metal. It takes the
nodes that all its cells have, so the space still holds the gradients of its own potentials.
"""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy.sparse import block_array, csr_matrix, kron
from scipy.spatial.distance import cdist

from tools.fields.column import Column
from tools.fields.plan import GRADING, Plan
from tools.fields.solid import Solid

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


class Prisms:
    """The electric fields that vanish in the metal and along the ``shorted`` walls of the plan."""

    def __init__(self, solid: Solid, plan: Plan, shorted: list[str], degree: int, levels: int) -> None:
        nodes, wanted = _vertical_nodes(solid, plan, levels)
        self.fine = Column(nodes, nodes, degree)
        self.metal = solid.is_metal(plan.centres[:, :1], plan.centres[:, 1:], (nodes[:-1] + nodes[1:]) / 2)
        self.groups = []
        for field, support in enumerate(plan.supports):
            keys = np.hstack([support @ ~wanted == 0, support @ self.metal > 0])
            kinds, kind_of = np.unique(keys, axis=0, return_inverse=True)
            free = ~plan.on_walls(field, shorted) & (support.getnnz(axis=1) > 0)
            for number, kind in enumerate(kinds):
                column = Column(nodes[kind[: len(nodes)]], nodes, degree)
                clear = column.clear_of(field, kind[len(nodes) :])
                members = np.flatnonzero(free & (kind_of == number))
                if clear.any() and len(members):
                    values = column.values[field][:, clear]
                    slopes = column.slopes[:, clear] if field == 0 else values
                    self.groups.append(Group(field, members, values, slopes))

    def stiffness(self, flat: dict[str, csr_matrix]) -> csr_matrix:
        """The integrals of curl·curl, which is |∇×Eh|² + |∂Eh/∂z − ∇Ez|², from the plan's matrices."""
        cross = -flat["e grad"]
        terms = {(0, 0): flat["e e"], (0, 1): cross, (1, 0): cross.T.tocsr(), (1, 1): flat["grad grad"]}
        return self._assemble(terms, "slopes") + self._assemble({(0, 0): flat["curl curl"]}, "values")

    def mass(self, flat: dict[str, csr_matrix], permittivity: np.ndarray) -> csr_matrix:
        """The integrals of εr·E·E, with ``permittivity`` given at the depths ``fine.z``."""
        return self._assemble({(0, 0): flat["e e"], (1, 1): flat["n n"]}, "values", permittivity)

    def load(self, sources: dict[int, np.ndarray]) -> np.ndarray:
        """Test a current. For each field, ``sources`` has a row for each function on the plan.

        A row is the current, already tested with that function, at the depths ``fine.z``.
        """
        weights = self.fine.weights
        return np.concatenate(
            [(sources[g.field][g.members] * weights @ g.values).ravel() for g in self.groups]
        )

    def _assemble(
        self, terms: dict[tuple[int, int], csr_matrix], table: str, weight: np.ndarray | float = 1.0
    ) -> csr_matrix:
        sizes = [len(group.members) * group.values.shape[1] for group in self.groups]
        blocks = np.full((len(sizes), len(sizes)), None)
        for i, left in enumerate(self.groups):
            blocks[i, i] = csr_matrix((sizes[i], sizes[i]))
            rows = {
                field: matrix[left.members] for (own, field), matrix in terms.items() if own == left.field
            }
            for j, right in enumerate(self.groups):
                if right.field in rows and np.isin(rows[right.field].indices, right.members).any():
                    vertical = self.fine.integrate(getattr(left, table), getattr(right, table), weight)
                    blocks[i, j] = kron(rows[right.field][:, right.members], csr_matrix(vertical), "coo")
        return csr_matrix(block_array(blocks, format="csr"))


def _vertical_nodes(solid: Solid, plan: Plan, levels: int) -> tuple[np.ndarray, np.ndarray]:
    """All the depths of the grid, and a table of which cell of the plan wants which."""
    depths = solid.depths
    metal = solid.is_metal(plan.centres[:, :1], plan.centres[:, 1:], (depths[:-1] + depths[1:]) / 2)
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
        want(z, everywhere if np.any(abs(solid.planes - z) < 1e-8) else near(changes, 0) | near(sharp, 0.5))
        for neighbour in (*depths[max(i - 1, 0) : i], *depths[i + 1 : i + 2]):
            for offset in FIRST_LAYER * GRADING ** np.arange(levels + 1):
                # Two edges may face each other across the gap, and their nodes must not meet.
                if offset < 0.4 * abs(neighbour - z):
                    want(z + np.copysign(offset, neighbour - z), near(sharp, REACH * offset))
    nodes = sorted(z for z, cells in wanted.items() if cells.any())
    for top, bottom in pairwise(depths):
        inner = [z for z in nodes if top <= z <= bottom]
        for start, stop in pairwise(inner):
            pieces = max(np.ceil((stop - start) / TALLEST_CELL), 2 if bottom - top > TALLEST_CELL else 1)
            if stop - start > FIRST_LAYER:
                for z in np.linspace(start, stop, int(pieces) + 1)[1:-1]:
                    want(z, everywhere)
    nodes = sorted(z for z, cells in wanted.items() if cells.any())
    return np.array(nodes), np.array([wanted[z] for z in nodes]).T
