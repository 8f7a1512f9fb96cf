"""Axisymmetric finite-element references: Q2 elements on edge-graded grids (scikit-fem).

Lengths in mm, frequencies in GHz, capacitances in fF. Conductors are perfect.
"""

from collections.abc import Iterable, Sequence
from itertools import pairwise

import numpy as np
from scipy.constants import c, epsilon_0, mu_0
from scipy.sparse.linalg import eigsh, splu
from scipy.special import hankel2
from skfem import Basis, BilinearForm, ElementQuad2, FacetBasis, LinearForm, MeshQuad, condense, solve
from skfem.helpers import dot, grad

ETA = mu_0 * c


def graded_axis(
    breaks: Iterable[float], level: int, largest: float = np.inf, smallest: float | None = None
) -> np.ndarray:
    """Grid lines that crowd towards every break point."""
    breaks = sorted(set(np.round(list(breaks), 12)))
    smallest = smallest or min(np.diff(breaks)) * 2.0**-level
    lines = [breaks[0]]
    for start, stop in pairwise(breaks):
        half, offsets, step = (stop - start) / 2, [0.0], smallest
        while offsets[-1] < half:
            offsets.append(offsets[-1] + step)
            step = min(step * (1.7 if level < 9 else 1.4), largest)
        scaled = np.array(offsets) * half / offsets[-1]
        lines += list(start + scaled[1:]) + list(stop - scaled[-2::-1])
    return np.array(lines)


def to_50_ohm(s: np.ndarray, z0: complex) -> np.ndarray:
    """Refer to 50 Ω a scattering matrix whose ports all have the impedance ``z0``."""
    reflection, eye = (50 - z0) / (50 + z0), np.eye(len(s))
    return (s - reflection * eye) @ np.linalg.inv(eye - reflection * s)


def static_capacitance(
    a: float,
    b: float,
    h_upper: float,
    h_lower: float,
    t: float,
    eps_r: float,
    pad: float | None = None,
    level: int = 10,
) -> float:
    """One plane between magnetic walls halfway through the dielectric on either side."""
    pad = pad or a
    mesh = MeshQuad.init_tensor(
        graded_axis([a, pad, b, b + 6 * max(h_upper, h_lower)], level),
        graded_axis([-h_lower / 2, 0, t, t + h_upper / 2], level),
    )
    basis = Basis(mesh, ElementQuad2())
    stiffness = BilinearForm(lambda u, v, w: w.x[0] * dot(grad(u), grad(v))).assemble(basis)
    (r, z), tol = basis.doflocs, 1e-11
    in_plane = (z > -tol) & (z < t + tol)
    via, plane = (r < a + tol) | (in_plane & (r < pad + tol)), in_plane & (r > b - tol)
    u = solve(*condense(stiffness, x=via * 1.0, D=np.flatnonzero(via | plane)))
    return 2 * np.pi * eps_r * epsilon_0 * (u @ stiffness @ u) * 1e12


def cavity_resonances(
    a: float,
    b: float,
    h: float,
    t: float,
    eps_r: float,
    board_radius: float,
    enclosure_radius: float,
    length: float,
    wall: str,
    count: int = 4,
    fence_radius: float | None = None,
    level: int = 7,
) -> np.ndarray:
    """Lowest resonances of half the shorted coaxial cavity. The unknown is r * H_phi."""
    top, fence = h / 2 + t, fence_radius or board_radius
    mesh = MeshQuad.init_tensor(
        graded_axis(
            [a, b, fence, board_radius, enclosure_radius], level, enclosure_radius / 25, t * 2.0**-level
        ),
        graded_axis([0, h / 2, top, top + length], level, length / 40),
    )
    mesh = mesh.remove_elements(
        mesh.elements_satisfying(
            lambda x: (x[0] > b) & (x[0] < board_radius) & (x[1] < top) & ((x[1] > h / 2) | (x[0] > fence))
        )
    )
    basis = Basis(mesh, ElementQuad2(), intorder=8)

    def eps(x: np.ndarray) -> np.ndarray:
        return np.where((x[0] < board_radius) & (x[1] < top), eps_r, 1.0)

    stiffness = BilinearForm(lambda u, v, w: dot(grad(u), grad(v)) / w.x[0] / eps(w.x)).assemble(basis)
    mass = BilinearForm(lambda u, v, w: u * v / w.x[0]).assemble(basis)
    free = np.flatnonzero(basis.doflocs[1] > 1e-12) if wall == "pmc" else np.arange(basis.N)
    static = int(wall == "pec")  # a steady current round the loop
    k2 = eigsh(
        stiffness[free][:, free].tocsc(),
        count + static,
        mass[free][:, free].tocsc(),
        sigma=-1e-5,
        return_eigenvectors=False,
    )
    return np.sqrt(np.sort(k2)[static:]) * c / (2e6 * np.pi)


def through_via(
    a: float,
    b: float,
    heights: Sequence[float],
    t: float,
    eps_r: float,
    loss_tangent: float,
    frequencies: Iterable[float],
    pad: float | None = None,
    level: int = 5,
) -> np.ndarray:
    """S-parameters of one via through infinite planes. Pads, if any, on the inner planes."""
    faces = np.cumsum([0, t] + [d for h in heights for d in (h, t)])
    feed, outer, end = 3 * (b - a), b + 4 * max(heights), faces[-1]
    mesh = MeshQuad.init_tensor(
        graded_axis([a, pad or a, b, outer], level, 0.06),
        graded_axis([-feed, *faces, end + feed], level, 0.06),
    )

    def metal(x: np.ndarray) -> np.ndarray:
        layer = np.searchsorted(faces, x[1])
        plane, outside = layer % 2 == 1, (layer == 0) | (layer == len(faces))
        inner_plane = plane & (layer > 1) & (layer < len(faces) - 1)
        return ((x[0] > b) & (plane | outside)) | (inner_plane & (x[0] < (pad or a)))

    mesh, element = mesh.remove_elements(mesh.elements_satisfying(metal)), ElementQuad2()
    basis = Basis(mesh, element, intorder=6)

    def boundary(axis: int, at: float) -> FacetBasis:
        return FacetBasis(
            mesh, element, facets=mesh.facets_satisfying(lambda x: abs(x[axis] - at) < 1e-9), intorder=6
        )

    weighted = BilinearForm(lambda u, v, w: u * v / w.x[0])
    stiffness = BilinearForm(lambda u, v, w: dot(grad(u), grad(v)) / w.x[0]).assemble(basis)
    ports = [boundary(1, -feed), boundary(1, end + feed)]
    mass, rim = weighted.assemble(basis), weighted.assemble(boundary(0, outer))
    port_mass = sum(weighted.assemble(port) for port in ports)
    tem = np.array([LinearForm(lambda v, w: v / w.x[0]).assemble(port) for port in ports]).T
    index, log, result = np.sqrt(eps_r * (1 - 1j * loss_tangent)), np.log(b / a), []
    for f in frequencies:
        k = 2e6 * np.pi * f / c * index
        outgoing = k * hankel2(0, k * outer) / hankel2(1, k * outer)
        system = stiffness - k * k * mass + 1j * k * port_mass - outgoing * rim
        u = splu(system.tocsc()).solve(2j * k * tem)
        s = (tem.T @ u / log - np.eye(2)) * np.array([[-1, 1], [1, -1]]) * np.exp(2j * k * feed)
        result.append(to_50_ohm(s, ETA / index * log / (2 * np.pi)))
    return np.array(result)
