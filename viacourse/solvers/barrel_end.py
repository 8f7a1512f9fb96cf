"""Capacitances of a barrel that ends between two planes, or carries a pad there.

The Hankel series needs a plain barrel right across the cavity. For these shapes Laplace's equation is solved
with bilinear finite elements on a graded grid in r and z, to about 1 %.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise

import numpy as np
from scipy import sparse
from scipy.constants import epsilon_0
from scipy.sparse.linalg import spsolve

from viacourse._checks import Floats

CELLS = 14  # between neighbouring edges of the metal
NEAR = 1e-9  # of the cavity's height


@dataclass(frozen=True)
class Ring:
    """Metal out to ``radius``, from depth ``top`` to depth ``bottom`` below the upper plane, in metres."""

    radius: float
    top: float
    bottom: float


@lru_cache(maxsize=1024)
def end_capacitances(
    barrel: Ring, pads: tuple[Ring, ...], h: float, holes: tuple[float, float], depths: tuple[float, float]
) -> tuple[float, float]:
    """Farads, in vacuum, from the metal in a cavity of height ``h`` to its upper and to its lower plane.

    The planes have ``holes`` of these radii (0: none), which are followed for ``depths`` into them. A barrel
    that reaches a plane goes on into the hole, and the plain coaxial capacitance there is left out.
    """
    enters = barrel.top == 0, barrel.bottom == h
    top, bottom = -depths[0], h + depths[1]
    metal = [
        Ring(barrel.radius, top if enters[0] else barrel.top, bottom if enters[1] else barrel.bottom),
        *pads,
    ]
    radii = [0, *holes, *(ring.radius for ring in metal)]
    r = _graded([*radii, max(radii) + 2 * h], h)
    z = _graded([top, 0, h, bottom, *(face for ring in metal for face in (ring.top, ring.bottom))], h)
    (stiff_r, mass_r), (stiff_z, mass_z) = (
        _line_matrices(r, 2 * np.pi * r),
        _line_matrices(z, np.ones_like(z)),
    )
    stiffness = (sparse.kron(stiff_r, mass_z) + sparse.kron(mass_r, stiff_z)).tocsr()

    r, z = (grid.ravel() for grid in np.meshgrid(r, z, indexing="ij"))
    near = 2 * NEAR * h
    via = np.any([(r < m.radius + near) & (z > m.top - near) & (z < m.bottom + near) for m in metal], axis=0)
    planes = (z < near) & (r > holes[0] - near), (z > h - near) & (r > holes[1] - near)
    free, potential = ~(via | planes[0] | planes[1]), via.astype(float)
    potential[free] = spsolve(stiffness[free][:, free], -(stiffness @ potential)[free])
    charge = -(stiffness @ potential)
    upper, lower = (
        charge[plane].sum() - (2 * np.pi * depth / np.log(hole / barrel.radius) if inside else 0)
        for plane, hole, depth, inside in zip(planes, holes, depths, enters, strict=True)
    )
    return epsilon_0 * max(float(upper), 0), epsilon_0 * max(float(lower), 0)


def _graded(edges: Sequence[float], h: float) -> Floats:
    """Grid lines that crowd towards every edge."""
    ordered = np.sort(edges)
    ordered = ordered[np.diff(ordered, prepend=-np.inf) > NEAR * h]
    s = np.arange(1, CELLS + 1) / CELLS
    s = s**2.5 / (s**2.5 + (1 - s) ** 2.5)
    return np.concatenate([ordered[:1], *(low + (high - low) * s for low, high in pairwise(ordered))])


def _line_matrices(x: Floats, weight: Floats) -> tuple[sparse.sparray, sparse.sparray]:
    """Stiffness and mass of linear elements along one axis, with a weight that is linear too."""
    step, left, right = np.diff(x), weight[:-1], weight[1:]

    def assemble(first: Floats, second: Floats, between: Floats) -> sparse.sparray:
        diagonal = np.append(first, 0) + np.append(0, second)
        return sparse.diags_array([between, diagonal, between], offsets=[-1, 0, 1])

    slope, twelfth = (left + right) / (2 * step), step / 12
    mass = assemble((3 * left + right) * twelfth, (left + 3 * right) * twelfth, (left + right) * twelfth)
    return assemble(slope, slope, -slope), mass
