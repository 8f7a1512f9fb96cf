"""Full-wave 3-D reference: edge elements on a quarter of a rectangular board (NGSolve).

Lengths in mm, frequencies in GHz. Conductors are perfect; the board's edges are magnetic walls.
"""

from collections.abc import Iterable, Sequence

import ngsolve as ng
import numpy as np
from netgen.occ import Box, Cylinder, OCCGeometry, Z
from scipy.constants import c

from tools.fields.axisymmetric import ETA, to_50_ohm


def quarter_board(
    a: float,
    b: float,
    heights: Sequence[float],
    t: float,
    eps_r: float,
    loss_tangent: float,
    size: tuple[float, float],
    signal_x: float,
    grounds: Iterable[tuple[float, float]],
    frequencies: Iterable[float],
    odd: bool = False,
    order: int = 3,
) -> np.ndarray:
    """Two-port of the signal via at (signal_x, 0), mirrored in x = 0 and y = 0.

    `grounds` lists the ground vias of the quarter. With signal_x > 0 the result is the
    even mode of a pair, or its odd mode where `odd` is set.
    """
    faces = np.cumsum([0, t] + [d for h in heights for d in (h, t)])
    end, feed, (x_edge, y_edge) = faces[-1], 2 * (b - a), np.array(size) / 2
    shape = Cylinder((signal_x, 0, -feed), Z, b, end + 2 * feed)
    for low, high in zip(faces[1::2], faces[2::2], strict=False):
        shape += Box((0, 0, low), (x_edge, y_edge, high))
    shape *= Box((0, 0, -9), (x_edge, y_edge, 9))
    for x, y in [(signal_x, 0), *grounds]:
        shape -= Cylinder((x, y, -8), Z, a, 16)
    walls = [
        (2, -feed, "top"),
        (2, end + feed, "bottom"),
        (0, 0, "pec" if odd else "pmc"),
        (1, 0, "pmc"),
        (0, x_edge, "pmc"),
        (1, y_edge, "pmc"),
    ]
    for face in shape.faces:
        corners = face.bounding_box
        face.name = next(
            (name for axis, at, name in walls if all(abs(p[axis] - at) < 1e-4 for p in corners)), "pec"
        )
    for edge in shape.edges:
        ends = edge.start, edge.end
        level = abs(ends[0][2] - ends[1][2]) < 1e-9 and -1e-6 < ends[0][2] < end + 1e-6
        if level and all(abs(np.hypot(p[0] - signal_x, p[1]) - b) < 1e-6 for p in ends):
            edge.maxh, edge.hpref = 0.1, 1  # the field is singular on an antipad's rim
    mesh = ng.Mesh(OCCGeometry(shape).GenerateMesh(maxh=0.8, grading=0.7, curvaturesafety=1.5))
    mesh.RefineHP(2, factor=0.2)
    mesh.Curve(3)

    space = ng.HCurl(mesh, order=order, complex=True, dirichlet="pec")
    u, v = space.TnT()
    r2 = (ng.x - signal_x) ** 2 + ng.y**2
    tem = ng.CF(((ng.x - signal_x) / r2, ng.y / r2, 0))
    index, log = np.sqrt(eps_r * (1 - 1j * loss_tangent)), np.log(b / a)
    norm = log * (np.pi if signal_x else np.pi / 2)
    loads = [
        ng.LinearForm(tem * v.Trace() * ng.ds(port, bonus_intorder=4)).Assemble().vec
        for port in ("top", "bottom")
    ]
    forms = (
        ng.curl(u) * ng.curl(v) * ng.dx,
        u * v * ng.dx,
        1e-300 * u * v * ng.dx + u.Trace() * v.Trace() * ng.ds("top|bottom"),
    )  # one sparsity pattern
    matrices = [ng.BilinearForm(form, symmetric=True).Assemble().mat for form in forms]
    stiffness, mass, ports = (m.AsVector().FV().NumPy() for m in matrices)
    system, field, result = matrices[0].CreateMatrix(), loads[0].CreateVector(), []
    for f in frequencies:
        k = complex(2e6 * np.pi * f / c * index)
        system.AsVector().FV().NumPy()[:] = stiffness - k * k * mass + 1j * k * ports
        inverse, s = system.Inverse(space.FreeDofs(), inverse="sparsecholesky"), -np.eye(2, dtype=complex)
        for j, load in enumerate(loads):
            field.data = inverse * load
            s[:, j] += [2j * k * (test.FV().NumPy() @ field.FV().NumPy()) / norm for test in loads]
        del inverse
        result.append(to_50_ohm(s * np.exp(2j * k * feed), ETA / index * log / (2 * np.pi)))
    return np.array(result)
