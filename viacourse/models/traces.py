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


def trace_per_length(design: Design, trace: Stripline, frequencies: Floats) -> tuple[Complexes, Complexes]:
    """A trace's series impedance (Ω/m) and shunt admittance (S/m)."""
    eps_r = permittivity(design.dielectrics[trace.dielectric - 1], frequencies)
    return stripline_per_length(trace_section(design, trace), frequencies, eps_r, design.conductivity)
