"""A rectangular trace anywhere between two planes, by boundary elements.

The planes are built into the Green's function, so only the trace's outline is divided into panels. The
impedance is within 0.05 % of Cohn's exact result for a thin centred strip, and of finite elements for thick
and offset ones. Copper loss follows from Wheeler's rule: the inductance gained when every metal surface
recedes a little. The metal is smooth.
"""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike
from scipy.constants import epsilon_0, mu_0
from scipy.optimize import brentq

from viacourse import _checks
from viacourse._checks import Floats
from viacourse.board.materials import Complexes, surface_impedance

ETA_0 = math.sqrt(mu_0 / epsilon_0)
PANELS = 24  # on each half face and on the side
WIDEST = 5.0  # plane spacings: the edges of a wider trace do not feel each other


@dataclass(frozen=True)
class CrossSection:
    """A trace of ``width`` and ``thickness`` whose middle is ``depth`` below the upper of two planes that are
    ``height`` apart, in metres."""

    width: float
    thickness: float
    height: float
    depth: float

    def __post_init__(self) -> None:
        for name in ("width", "height", "depth"):
            _checks.scalar(name, _checks.positive(name, getattr(self, name)))
        _checks.scalar("thickness", _checks.at_least("thickness", self.thickness, 0))
        if not self.thickness / 2 < self.depth < self.height - self.thickness / 2:
            raise ValueError(
                f"depth ({self.depth:g}) puts a trace {self.thickness:g} thick against or beyond a plane: "
                f"the planes are {self.height:g} apart"
            )


def stripline_impedance(section: CrossSection, eps_r: float) -> float:
    """The characteristic impedance without loss, in Ω."""
    return ETA_0 / math.sqrt(eps_r) / _charges(section)[0]


def lower_plane_share(section: CrossSection) -> float:
    """The modal-decomposition factor κ: the share of the return current that flows in the lower plane.

    The pure stripline mode has the voltage V_trace − (1 − κ)·V_upper − κ·V_lower, and exchanges no power
    with the wave between the planes. For a thin trace κ = depth/height.
    """
    return _charges(section)[1]


def stripline_per_length(
    section: CrossSection, frequencies: ArrayLike, eps_r: ArrayLike, conductivity: float = math.inf
) -> tuple[Complexes, Complexes]:
    """Series impedance R + jωL (Ω/m) and shunt admittance G + jωC (S/m); ``eps_r`` may be complex, and one
    value for each frequency. At 0 Hz, R is the trace's plain resistance."""
    f = _checks.at_least("frequencies", frequencies, 0)
    capacitance = _charges(section)[0]
    series = 2j * np.pi * f * mu_0 / capacitance
    if not math.isinf(conductivity):
        if section.thickness == 0:
            raise ValueError("thickness must be positive for a trace of finite conductivity")
        trace, planes = _crowding(section)
        skin_limit = trace * section.width * section.thickness
        series = series + trace * surface_impedance(conductivity, f, skin_limit)
        series = series + planes * surface_impedance(conductivity, f)
    return series, 2j * np.pi * f * epsilon_0 * np.asarray(eps_r) * capacitance


def stripline_wave(
    section: CrossSection, frequencies: ArrayLike, eps_r: ArrayLike, conductivity: float = math.inf
) -> tuple[Complexes, Complexes]:
    """Z0 (Ω) and γ (1/m) with dielectric and copper loss, at ``frequencies`` above 0 Hz."""
    f = _checks.positive("frequencies", frequencies)
    series, shunt = stripline_per_length(section, f, eps_r, conductivity)
    impedance = np.sqrt(series / shunt)
    return impedance, impedance * shunt


@lru_cache(maxsize=256)
def stripline_width(
    thickness: float, height: float, depth: float, eps_r: float, impedance: float = 50.0
) -> float:
    """The width in metres that gives a lossless trace ``impedance`` ohms."""

    def excess(log_width: float) -> float:
        section = CrossSection(height * math.exp(log_width), thickness, height, depth)
        return math.log(stripline_impedance(section, eps_r) / impedance)

    narrowest, widest = math.log(1e-3), math.log(1e3)
    if not excess(narrowest) > 0 > excess(widest):
        raise ValueError(
            f"no width gives {impedance:g} Ω for a trace {thickness:g} m thick, {depth:g} m deep between "
            f"planes {height:g} m apart with eps_r {eps_r:g}: state the width, or give the trace more room"
        )
    return height * math.exp(brentq(excess, narrowest, widest, xtol=1e-7))


@lru_cache(maxsize=256)
def _crowding(section: CrossSection) -> tuple[float, float]:
    """Resistance per length over surface resistance (1/m), of the trace and of the planes."""
    w, t, h, d = section.width, section.thickness, section.height, section.depth
    step = 1e-4 * min(w, t, d - t / 2, h - d - t / 2)
    receded = CrossSection(w - 2 * step, t - 2 * step, h, d), CrossSection(w, t, h + 2 * step, d + step)
    trace, planes = ((1 / _charges(other)[0] - 1 / _charges(section)[0]) / step for other in receded)
    return trace, planes


@lru_cache(maxsize=1024)
def _charges(section: CrossSection) -> tuple[float, float]:
    """Capacitance per length over ε, and the mean depth of the trace's charge over the height."""
    w, t, d = (length / section.height for length in (section.width, section.thickness, section.depth))
    top, bottom, half = d - t / 2, d + t / 2, min(w, WIDEST) / 2
    # Points are x + j·depth. Panels crowd towards the corners, where the charge is singular.
    s = np.linspace(0, 1, PANELS + 1)
    face = half * (1 - (1 - s) ** 3)
    nodes: Complexes = np.asarray(face + 1j * top)
    if t > 0:
        side = top + t * s**3 / (s**3 + (1 - s) ** 3)
        nodes = np.concatenate([nodes, half + 1j * side[1:], face[-2::-1] + 1j * bottom])
    start, end = nodes[:-1], nodes[1:]
    middle: Complexes = np.asarray((start + end) / 2)
    potentials = _potential(middle, start, end) + _potential(-middle.conj(), start, end)
    charge = 2 * np.linalg.solve(potentials, np.ones(len(middle))) * abs(end - start)
    above, below = (w - 2 * half) / top, (w - 2 * half) / (1 - bottom)
    total = charge.sum() + above + below
    return float(total), float((charge @ middle.imag + above * top + below * bottom) / total)


def _potential(points: Complexes, start: Complexes, end: Complexes) -> Floats:
    """Potential at ``points`` of unit charge density on each panel, between grounded planes at 0 and j."""
    z = points[:, None]
    nearest = (
        _log_integral(z.conj(), start, end)
        + _log_integral(z.conj() + 2j, start, end)
        - _log_integral(z, start, end)
    )
    # What is left of the Green's function, once the charge and its first two images are taken out, is smooth.
    nodes, weights = np.polynomial.legendre.leggauss(2)
    source = (start + end)[:, None] / 2 + (end - start)[:, None] / 2 * nodes
    direct, image = z[..., None] - source, z[..., None].conj() - source
    rest = np.log(abs(np.sinc(0.5j * image) / np.sinc(0.5j * direct) / (image + 2j)))
    return (nearest + rest @ weights * abs(end - start) / 2) / (2 * np.pi)


def _log_integral(z: Complexes, start: Complexes, end: Complexes) -> Floats:
    """The integral of ln|z − s| along each straight panel."""
    length = abs(end - start)
    local = (z - start) * length / (end - start)
    y = abs(local.imag)

    def primitive(x: Floats) -> Floats:
        return x * np.log(np.hypot(x, y)) - x + y * np.arctan2(x, y)

    return primitive(local.real) - primitive(local.real - length)
