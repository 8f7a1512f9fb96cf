"""S-parameters of a design that is a body of revolution: Q2 elements for r·Hφ (scikit-fem)."""

import math
from functools import partial

import numpy as np
from scipy.constants import c, mu_0
from scipy.sparse import csr_matrix
from scipy.sparse.linalg import splu
from scipy.special import hankel2e
from skfem import Basis, BilinearForm, ElementQuad2, FacetBasis, LinearForm, MeshQuad
from skfem.helpers import dot, grad

from tools.fields.axisymmetric import ETA, graded_axis
from tools.fields.ports import at_reference_planes
from tools.fields.solid import Solid
from viacourse.board.design import Design
from viacourse.board.outline import CircularBoard
from viacourse.board.shapes import Shape
from viacourse.units import mm

OUTGOING_MODES = 4  # plate modes that leave exactly through the rim; the higher ones have died out by then
LARGEST_CELL = 0.08  # mm


def is_axisymmetric(design: Design) -> bool:
    """Whether the design is one via in round holes, from face to face, on infinite planes or amid a circular board."""
    if len(design.vias) != 1 or not design.signal_vias:
        return False
    via = design.signal_vias[0]
    centred = isinstance(design.board, CircularBoard) and not any(via.position)
    plain = via.entry is None and via.exit is None and not design.cutouts and not any(design.outer)
    return plain and (design.board is None or centred)


def solve_revolved(design: Design, frequencies: np.ndarray, level: int = 5) -> np.ndarray:
    """The 50 Ω scattering matrices at ``frequencies`` (Hz). Each ``level`` halves the cells at the corners.

    Metal of finite conductivity σ has the surface impedance (1 + j)/(σδ) everywhere between the board's
    faces, so it must be several skin depths δ thick.
    """
    if not is_axisymmetric(design):
        raise ValueError("design is not axisymmetric")
    solid, via = Solid(design), design.signal_vias[0]
    a, b = via.diameter / 2 / mm, via.antipad_diameter / 2 / mm
    board = design.board if isinstance(design.board, CircularBoard) else None
    outer = board.radius / mm if board else b + 2 * np.diff(solid.dielectrics).max()
    radii = [part.corner for body in solid.conductors for part in body.parts if isinstance(part, Shape)]
    smallest = min(np.diff(solid.depths).min(), b - max(radii)) * 2.0**-level
    mesh = MeshQuad.init_tensor(
        graded_axis([*radii, b, outer], level, LARGEST_CELL, smallest),
        graded_axis(solid.depths, level, LARGEST_CELL, smallest),
    )
    centres = mesh.p[:, mesh.t].mean(axis=1)
    (rings, ring), (slices, own) = (np.unique(row.round(12), return_inverse=True) for row in centres)
    mesh = mesh.remove_elements(np.flatnonzero(solid.is_metal(solid.centres[0] + rings, slices)[ring, own]))

    element, facets = ElementQuad2(), mesh.boundary_facets()
    r, z = mesh.p[:, mesh.facets[:, facets]].mean(axis=1)
    on_rim = r > outer - 1e-9

    mapping = (
        mesh.mapping()
    )  # rounding keeps Newton's method from its default tolerance in the thinnest cells
    mapping.invF = partial(mapping.invF, newton_tol=1e-8)

    def boundary(chosen: np.ndarray) -> FacetBasis:
        return FacetBasis(mesh, element, mapping, facets=facets[chosen], intorder=6)

    def between(top: float, bottom: float) -> Basis:
        cells = mesh.elements_satisfying(lambda p: (p[1] > top) & (p[1] < bottom))
        return Basis(mesh, element, elements=cells, intorder=6)

    weighted = BilinearForm(lambda u, v, w: u * v / w.x[0])
    curl_curl = BilinearForm(lambda u, v, w: dot(grad(u), grad(v)) / w.x[0])
    basis, depths = Basis(mesh, element, intorder=6), solid.depths
    middles = (depths[:-1] + depths[1:]) / 2
    slabs = [curl_curl.assemble(between(*depths[i : i + 2])) for i in range(len(middles))]
    ends = [boundary(abs(z - depth) < 1e-9) for depth in depths[[0, -1]]]
    rims = [boundary(on_rim & (z > top) & (z < bottom)) for top, bottom in solid.dielectrics]
    edges = board.edges if board else None
    on_board = (z > -1e-9) & (z < solid.face(1) + 1e-9)
    mass = weighted.assemble(basis)
    walls = weighted.assemble(boundary(on_board & (~on_rim | (edges == "shorted"))))
    end_mass, rim_mass = ([weighted.assemble(part) for part in parts] for parts in (ends, rims))
    tem = np.array([LinearForm(lambda v, w: v / w.x[0]).assemble(end) for end in ends]).T
    modes = [_mode_projectors(rim, span, outer) for rim, span in zip(rims, solid.dielectrics, strict=True)]
    free = np.flatnonzero((basis.doflocs[0] < outer - 1e-9) | (edges != "open"))

    log, result = math.log(b / a), []
    for f in frequencies:
        k0 = 2 * np.pi * f / c * mm
        skin = (1 + 1j) * math.sqrt(np.pi * f * mu_0 / design.conductivity) / ETA
        laminates = solid.permittivity(solid.dielectrics.mean(axis=1), f)
        index = np.sqrt(laminates[[0, -1]])
        system = sum(slab / eps for slab, eps in zip(slabs, solid.permittivity(middles, f), strict=True))
        system += -(k0**2) * mass + 1j * k0 * (skin * walls + end_mass[0] / index[0] + end_mass[1] / index[1])
        for i, (eps, h) in enumerate(zip(laminates, np.diff(solid.dielectrics).ravel(), strict=True)):
            if edges == "absorbing":
                system += 1j * k0 / np.sqrt(eps) * rim_mass[i]
            elif edges is None:
                for n, projector in enumerate(modes[i]):
                    copper = -1j * k0 * eps * skin * (4 if n else 2) / h
                    k = -1j * np.sqrt((n * np.pi / h) ** 2 - k0**2 * eps - copper + 0j)
                    system -= k * hankel2e(0, k * outer) / hankel2e(1, k * outer) / eps * projector
        loads = tem[free] / np.sqrt(index * log)
        factors = splu(system[free][:, free].tocsc(), "MMD_AT_PLUS_A", 0.01, options={"SymmetricMode": True})
        s = (2j * k0 * loads.T @ factors.solve(loads) - np.eye(2)) * np.array([[-1, 1], [1, -1]])
        result.append(at_reference_planes(s, ETA / index * log / (2 * np.pi), k0 * index * solid.guide))
    return np.array(result)


def _mode_projectors(rim: FacetBasis, span: np.ndarray, radius: float) -> list[csr_matrix]:
    """The rim's matrix of u·v/r, split by the plate modes cos(nπz/h) of one dielectric."""
    top, h, projectors = span[0], span[1] - span[0], []
    overlap = LinearForm(lambda v, w: v * np.cos(w.n_pi * (w.x[1] - top) / h))
    for n in range(OUTGOING_MODES):
        row = csr_matrix(overlap.assemble(rim, n_pi=n * np.pi))
        projectors.append(row.T @ row * (2 if n else 1) / (h * radius))
    return projectors
