"""A rectangular trace, or a pair of them, anywhere between two planes, by boundary elements.

The planes are built into the Green's function, so only the trace's outline is divided into panels. The
impedance is within 0.05 % of Cohn's exact result for a thin centred strip, and of finite elements for thick
and offset ones. Copper loss follows from Wheeler's rule: the inductance gained when every metal surface
recedes a little. The metal is smooth.
"""

import math
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike
from scipy.constants import epsilon_0, mu_0
from scipy.optimize import brentq

from viacourse import _checks
from viacourse._checks import Floats
from viacourse.board.materials import Complexes, surface_impedance
from viacourse.solvers.panels import between_corners, integrals

ETA_0 = math.sqrt(mu_0 / epsilon_0)
PANELS = 24  # on each half face and on the side
PAIR_PANELS = 14  # on each half of a side
WIDEST = 5.0  # plane spacings: the edges of a wider trace do not feel each other


@dataclass(frozen=True)
class CrossSection:
    """A trace of ``width`` and ``thickness`` whose middle is ``depth`` below the upper of two planes that are
    ``height`` apart, in metres. A ``gap`` above 0 gives it a partner, at the same potential (``mode`` 1) or the
    opposite (−1). Results are then per conductor."""

    width: float
    thickness: float
    height: float
    depth: float
    gap: float = 0.0
    mode: int = 1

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


def stripline_capacitance(section: CrossSection) -> float:
    """Capacitance per length over the dielectric's permittivity."""
    return _charges(section)[0]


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
    series = 2j * np.pi * f * mu_0 / capacitance + stripline_copper(section, f, conductivity)
    return series, 2j * np.pi * f * epsilon_0 * np.asarray(eps_r) * capacitance


def stripline_copper(section: CrossSection, frequencies: Floats, conductivity: float) -> Complexes:
    """The metal's part of the series impedance, in Ω/m."""
    if math.isinf(conductivity):
        return np.zeros(np.shape(frequencies), dtype=complex)
    if section.thickness == 0:
        raise ValueError("thickness must be positive for a trace of finite conductivity")
    return copper_impedance(*_crowding(section), section.width * section.thickness, frequencies, conductivity)


def copper_impedance(
    trace: float, ground: float, area: float, frequencies: Floats, conductivity: float
) -> Complexes:
    """In Ω/m, from the squares per metre of a ``trace`` and its ``ground`` under the skin effect. At 0 Hz it is the
    resistance of the trace's ``area``."""
    own = trace * surface_impedance(conductivity, frequencies, trace * area)
    return own + ground * surface_impedance(conductivity, frequencies)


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
    step = 1e-4 * min(w, t, d - t / 2, h - d - t / 2, section.gap or w)
    receded = (
        replace(
            section, width=w - 2 * step, thickness=t - 2 * step, gap=section.gap and section.gap + 2 * step
        ),
        replace(section, height=h + 2 * step, depth=d + step),
    )
    trace, planes = ((1 / _charges(other)[0] - 1 / _charges(section)[0]) / step for other in receded)
    return trace, planes


@lru_cache(maxsize=1024)
def _charges(section: CrossSection) -> tuple[float, float]:
    """Capacitance per length over ε, and the mean depth of the trace's charge over the height."""
    w, t, d = (length / section.height for length in (section.width, section.thickness, section.depth))
    top, bottom, half = d - t / 2, d + t / 2, min(w, WIDEST) / 2
    # Points are x + j·depth. Panels crowd towards the corners, where the charge is singular.
    if section.gap:
        inner = min(section.gap / section.height, 2 * WIDEST) / 2
        a, b, scale = inner, inner + 2 * half, 1 / (1 / half + 1 / inner + 1 / top + 1 / (1 - bottom))
        corners = [a + 1j * top, b + 1j * top] + [b + 1j * bottom, a + 1j * bottom, a + 1j * top] * (t > 0)
        sides = [between_corners(*ends, 4 * scale, PAIR_PANELS)[1:] for ends in pairwise(corners)]
        nodes: Complexes = np.concatenate([corners[:1], *sides])
    else:
        s = np.linspace(0, 1, PANELS + 1)
        face = half * (1 - (1 - s) ** 3)
        nodes = np.asarray(face + 1j * top)
        if t > 0:
            side = top + t * s**3 / (s**3 + (1 - s) ** 3)
            nodes = np.concatenate([nodes, half + 1j * side[1:], face[-2::-1] + 1j * bottom])
    start, end = nodes[:-1], nodes[1:]
    middle: Complexes = np.asarray((start + end) / 2)
    potentials = _potential(middle, start, end) + section.mode * _potential(-middle.conj(), start, end)
    charge = (1 if section.gap else 2) * np.linalg.solve(potentials, np.ones(len(middle))) * abs(end - start)
    above, below = (w - 2 * half) / top, (w - 2 * half) / (1 - bottom)
    total = charge.sum() + above + below
    return float(total), float((charge @ middle.imag + above * top + below * bottom) / total)


def _potential(points: Complexes, start: Complexes, end: Complexes) -> Floats:
    """Potential at ``points`` of unit charge density on each panel, between grounded planes at 0 and j."""
    direct, above, below = (integrals(z, start, end)[0] for z in (points, points.conj(), points.conj() + 2j))
    # What is left of the Green's function, once the charge and its first two images are taken out, is smooth.
    rest = np.zeros_like(direct)
    for node in -(3**-0.5), 3**-0.5:
        source = (start + end) / 2 + (end - start) / 2 * node
        x, y = (np.pi / 2 * part[:, None] for part in (points.real, points.imag))
        x, minus, plus = x - np.pi / 2 * source.real, y - np.pi / 2 * source.imag, y + np.pi / 2 * source.imag
        x2, sinh2 = x * x, np.sinh(x) ** 2
        whole = (sinh2 + np.sin(plus) ** 2) / (sinh2 + np.sin(minus) ** 2)
        taken = (x2 + plus**2) * (x2 + (np.pi - plus) ** 2) / (x2 + minus**2) * (2 / np.pi) ** 2
        rest += np.log(whole / taken) / 4
    return (above + below - direct + rest * abs(end - start)) / (2 * np.pi)
