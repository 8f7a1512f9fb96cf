"""The traces of a design, as the solvers of cross-sections see them.

``mode`` 0 is a trace alone, whatever its gap. 1 and −1 are the even and the odd mode of a pair, per conductor.
"""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.constants import epsilon_0, mu_0

from viacourse import _checks
from viacourse._checks import Floats
from viacourse.board.barrels import cavity_of, trace_offset
from viacourse.board.design import Design
from viacourse.board.layers import Dielectric
from viacourse.board.materials import Complexes, permittivity
from viacourse.board.traces import Coplanar, Microstrip, Stripline, Trace
from viacourse.solvers.dispersion import densest, drawn_in
from viacourse.solvers.microstrip import OpenSection, in_air, in_laminate, microstrip_width, open_crowding
from viacourse.solvers.stripline import (
    ETA_0,
    CrossSection,
    copper_impedance,
    stripline_capacitance,
    stripline_copper,
    stripline_per_length,
    stripline_width,
)


class LineStatics(NamedTuple):
    """A line without loss or dispersion."""

    width: float  # the stated one, or that which gives the trace alone 50 Ω
    capacitance: float  # per length, over ε0
    empty: float  # the same with air for every dielectric: the inductance is μ0/empty
    share: float  # of the return current, that is not in a pour


def trace_section(design: Design, trace: Stripline, mode: int = 0) -> CrossSection:
    """A stripline's cross-section, with its defaults filled in: centred, and as wide as gives 50 Ω."""
    dielectric, depth = _laminate(design, trace), trace_offset(design, trace)
    width = trace.width or stripline_width(trace.thickness, dielectric.thickness, depth, dielectric.eps_r)
    return CrossSection(width, trace.thickness, dielectric.thickness, depth, _gap(trace, mode), mode or 1)


def line_statics(design: Design, trace: Trace, mode: int = 0) -> LineStatics:
    """A trace's width and capacitances, with the stated real permittivities."""
    if isinstance(trace, Stripline):
        closed = trace_section(design, trace, mode)
        empty = stripline_capacitance(closed)
        return LineStatics(closed.width, empty * _laminate(design, trace).eps_r, empty, 1.0)
    section = _open_section(design, trace, mode)
    return LineStatics(section.width, in_laminate(section)[0], *in_air(section))


def line_impedance(design: Design, trace: Trace, mode: int = 0) -> float:
    """A trace's static impedance without loss, in Ω."""
    line = line_statics(design, trace, mode)
    return ETA_0 / math.sqrt(line.capacitance * line.empty)


def copper_per_length(design: Design, trace: Trace, frequencies: Floats, mode: int = 0) -> Complexes:
    """The metal's part of a trace's series impedance, in Ω/m."""
    f = _checks.at_least("frequencies", frequencies, 0)
    if math.isinf(design.conductivity):
        return np.zeros(f.shape, dtype=complex)
    if isinstance(trace, Stripline):
        return stripline_copper(trace_section(design, trace, mode), f, design.conductivity)
    section = _open_section(design, trace, mode)
    return copper_impedance(
        *open_crowding(section), section.width * section.thickness, f, design.conductivity
    )


def trace_per_length(
    design: Design, trace: Trace, frequencies: Floats, mode: int = 0
) -> tuple[Complexes, Complexes]:
    """A trace's series impedance (Ω/m) and shunt admittance (S/m).

    The dispersion of an open line slows both alike, so that their ratio keeps the static impedance.
    """
    f = _checks.at_least("frequencies", frequencies, 0)
    eps_r = permittivity(_laminate(design, trace), f)
    if isinstance(trace, Stripline):
        return stripline_per_length(trace_section(design, trace, mode), f, eps_r, design.conductivity)
    section = _open_section(design, trace, mode)
    empty = in_air(section)[0]
    static, filling = (value / empty for value in in_laminate(section))
    top, (drawn, growth), change = densest(section), drawn_in(section, f), eps_r - section.eps_r
    # A denser laminate also draws the mode in sooner, for that goes with f·√(ε − 1).
    sooner = growth * max(top - static, 0) / (2 * max(top - 1, 1e-3))
    filled = filling * (1 - drawn) + (drawn + sooner if top == section.eps_r else filling * drawn)
    effective = static + drawn * (top - static) + filled * change
    slower = np.sqrt(effective.real / (static + filling * change.real))
    jw = 2j * np.pi * f
    series = jw * mu_0 / empty * slower + copper_per_length(design, trace, f, mode)
    return series, jw * epsilon_0 * empty * effective / slower


def _laminate(design: Design, trace: Trace) -> Dielectric:
    if isinstance(trace, Coplanar):
        return design.cavities[cavity_of(design, trace)]
    return design.dielectrics[trace.dielectric - 1]


def _gap(trace: Trace, mode: int) -> float:
    if mode not in (0, 1, -1):
        raise ValueError(f"mode must be 0 (the trace alone), 1 (even) or -1 (odd), not {mode!r}")
    if not mode:
        return 0.0
    if isinstance(trace, Coplanar) or not trace.gap:
        raise ValueError("gap is missing: only a trace with a gap to its partner has an even and an odd mode")
    return trace.gap


def _open_section(design: Design, trace: Microstrip | Coplanar, mode: int) -> OpenSection:
    layer = _laminate(design, trace)
    height, gap = layer.thickness, _gap(trace, mode)
    thickness = (design.planes[trace.plane - 1] if isinstance(trace, Coplanar) else trace).thickness
    section = OpenSection(
        trace.width or height,
        thickness,
        height,
        layer.eps_r,
        clearance=trace.clearance or 0.0,
        gap=gap,
        mode=mode or 1,
    )
    if isinstance(trace, Microstrip) and trace.depth:
        below_surface = trace.depth if trace.dielectric == 1 else height - trace.depth
        section = replace(section, cover=below_surface - thickness / 2)
    elif isinstance(trace, Microstrip) and trace.mask_thickness:
        section = replace(section, mask=trace.mask_thickness, mask_eps_r=trace.mask_eps_r)
    return section if trace.width else replace(section, width=microstrip_width(section))
