"""The striplines of a design, as the stripline solver sees them."""

from viacourse._checks import Floats
from viacourse.board.barrels import trace_offset
from viacourse.board.design import Design
from viacourse.board.materials import Complexes, permittivity
from viacourse.board.vias import Stripline
from viacourse.solvers.stripline import CrossSection, stripline_per_length, stripline_width


def trace_section(design: Design, trace: Stripline) -> CrossSection:
    """A trace's cross-section, with its defaults filled in: centred, and as wide as gives 50 Ω."""
    dielectric, depth = design.dielectrics[trace.dielectric - 1], trace_offset(design, trace)
    width = trace.width or stripline_width(trace.thickness, dielectric.thickness, depth, dielectric.eps_r)
    return CrossSection(width, trace.thickness, dielectric.thickness, depth)


from collections import namedtuple
from functools import lru_cache

import numpy as np
from scipy.constants import epsilon_0, mu_0

from viacourse.board.traces import Microstrip
from viacourse.solvers.stripline import _charges

St = namedtuple("St", "width capacitance empty share")


@lru_cache
def _ms(w, t, h, e):
    from skfem import Basis, BilinearForm, ElementQuad2, MeshQuad, condense, solve
    from skfem.helpers import dot, grad

    g = np.geomspace(1e-3 * t, 1, 14)

    def ax(pts, far):
        o = [*pts, *(pts[-1] + np.geomspace(t / 300, far, 24))]
        for a, b in zip(pts, pts[1:]):
            d = np.geomspace(t / 300, (b - a) / 2.5, 9)
            o += [*(a + d), *(b - d)]
        return np.unique(o)

    m = MeshQuad.init_tensor(ax([0, w / 2], 200 * h), ax([0, h, h + t], 200 * h))
    b = Basis(m, ElementQuad2())
    x, y = b.doflocs
    on = (x < w / 2 * (1 + 1e-9)) & (y > h * (1 - 1e-9)) & (y < (h + t) * (1 + 1e-9))
    r = []
    for ee in e, 1:
        A = BilinearForm(lambda u, v, p: np.where(p.x[1] < h, ee, 1) * dot(grad(u), grad(v))).assemble(b)
        u = solve(*condense(A, x=on * 1.0, D=np.flatnonzero(on | (y == 0))))
        r.append(2 * u @ A @ u)
    return r


def line_statics(design, trace, mode=0):
    d = design.dielectrics[trace.dielectric - 1]
    if isinstance(trace, Microstrip):
        return St(trace.width, *_ms(trace.width, trace.thickness, d.thickness, d.eps_r), 1)
    s = trace_section(design, trace)
    c = _charges(s)[0]
    return St(s.width, c * d.eps_r, c, 0)


def copper_per_length(design, trace, f):
    return 0 * f


def trace_per_length(design, trace, f, mode=0):
    if isinstance(trace, Microstrip):
        s = line_statics(design, trace)
        return 2j * np.pi * f * mu_0 / s.empty, 2j * np.pi * f * epsilon_0 * s.capacitance
    return _tpl(design, trace, f)


def _tpl(design: Design, trace: Stripline, frequencies: Floats) -> tuple[Complexes, Complexes]:
    """A trace's series impedance (Ω/m) and shunt admittance (S/m)."""
    eps_r = permittivity(design.dielectrics[trace.dielectric - 1], frequencies)
    return stripline_per_length(trace_section(design, trace), frequencies, eps_r, design.conductivity)
