"""A rectangular trace over one plane, with air beyond its laminate, by boundary elements.

The plane and the line of symmetry are images. The unknowns are the free charge on the metal and the potential on
the faces between dielectrics. Green's identity for each dielectric, weighted by its permittivity and summed, gives
one equation at the middle of each panel. Two meshes are extrapolated to a fine one. Copper loss follows from
Wheeler's rule, as for a stripline.
"""

import math
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import pairwise

import numpy as np
from scipy.optimize import brentq

from viacourse._checks import Floats
from viacourse.solvers.panels import between_corners, graded, integrals
from viacourse.solvers.stripline import ETA_0

PANELS = 4  # at least, from a corner to the middle of a side, in the coarser mesh
FAR = 1000.0  # sizes of the cross-section: where the laminate and the pour are cut off
TRACE, POUR, AIR, LAMINATE, MASK = range(5)

Side = tuple[complex, complex, int, int]  # from, to, and what lies on the left and on the right


@dataclass(frozen=True)
class OpenSection:
    """A trace of ``width`` and ``thickness`` on a laminate of ``height`` and ``eps_r``, in metres.

    An embedded trace has ``cover`` of that laminate over it. One on the surface may have a grounded pour of its own
    thickness at ``clearance``, and a ``mask`` that coats every face to the same thickness. A ``gap`` gives it a
    partner, at the same potential (``mode`` 1) or the opposite (−1). A length of 0 means that there is no such thing.
    """

    width: float
    thickness: float
    height: float
    eps_r: float
    cover: float = 0.0
    clearance: float = 0.0
    mask: float = 0.0
    mask_eps_r: float = 1.0
    gap: float = 0.0
    mode: int = 1

    @property
    def lift(self) -> float:
        """From the plane to the trace's underside."""
        return self.height - self.cover - self.thickness if self.cover else self.height

    @property
    def edges(self) -> tuple[float, float]:
        """From the line of symmetry to the trace's two edges. A lone trace begins on that line."""
        return (self.gap / 2, self.gap / 2 + self.width) if self.gap else (0.0, self.width / 2)


@lru_cache(maxsize=1024)
def in_air(section: OpenSection) -> tuple[float, float]:
    """Capacitance per length over ε0 without the dielectrics, and the share of the return current that is not in
    the pour."""
    trace, pour = _charges(section, _metal(section), [1.0])[0]
    return float(trace), float(1 + pour / trace)


@lru_cache(maxsize=1024)
def in_laminate(section: OpenSection) -> tuple[float, float]:
    """Capacitance per length over ε0, and its derivative with respect to the laminate's ``eps_r``."""
    step = 1e-4 * section.eps_r
    sides = _metal(section) + _interfaces(section)
    nominal, raised = _charges(section, sides, [section.eps_r, section.eps_r + step])[:, 0]
    return float(nominal), float((raised - nominal) / step)


def microstrip_impedance(section: OpenSection) -> float:
    """The static characteristic impedance without loss, in Ω."""
    return ETA_0 / math.sqrt(in_air(section)[0] * in_laminate(section)[0])


@lru_cache(maxsize=256)
def microstrip_width(section: OpenSection, impedance: float = 50.0) -> float:
    """The width in metres that gives ``impedance`` ohms, in place of the section's own."""

    def excess(log_width: float) -> float:
        trial = replace(section, width=section.lift * math.exp(log_width))
        return math.log(microstrip_impedance(trial) / impedance)

    for narrowest, widest in (-1.0, 1.5), (math.log(1e-3), math.log(1e3)):
        if excess(narrowest) > 0 > excess(widest):
            return section.lift * math.exp(brentq(excess, narrowest, widest, xtol=1e-7))
    raise ValueError(
        f"no width gives {impedance:g} Ω for a trace {section.thickness:g} m thick, {section.lift:g} m from its "
        f"plane with eps_r {section.eps_r:g}: state the width, or give the trace more room"
    )


@lru_cache(maxsize=256)
def open_crowding(section: OpenSection) -> tuple[float, float]:
    """Resistance per length over surface resistance (1/m), of the trace and of the plane with the pour."""
    step = 1e-3 * min(section.thickness, _scale(section))
    trace, ground = (
        (1 / _charges(section, _metal(section, *receded), [1.0])[0, 0] - 1 / in_air(section)[0]) / step
        for receded in ((step, 0.0), (0.0, step))
    )
    return float(trace), float(ground)


def _scale(section: OpenSection) -> float:
    """The distance from a corner within which the field knows of nothing else."""
    return 1 / sum(1 / size for size in (section.width, section.lift, section.gap, section.clearance) if size)


def _far(section: OpenSection) -> float:
    return FAR * (section.edges[1] + section.clearance + section.height + section.thickness + section.mask)


def _path(corners: list[complex], left: int, right: int) -> list[Side]:
    return [(start, end, left, right) for start, end in pairwise(corners)]


def _metal(section: OpenSection, trace: float = 0.0, ground: float = 0.0) -> list[Side]:
    """The metal's outline for x > 0, with the metal on the right. The plane is at y = 0. The faces of the trace
    and of the grounds have receded by ``trace`` and ``ground``."""
    inner, outer = section.edges
    under, over = 1j * (section.lift + ground), 1j * (section.lift + ground + section.thickness)
    coat = LAMINATE if section.cover else MASK if section.mask else AIR
    a, b, low, high = inner and inner + trace, outer - trace, under + 1j * trace, over - 1j * trace
    sides = _path([b + low, a + low], LAMINATE, TRACE)
    sides += _path([a + low] * bool(inner) + [a + high, b + high, b + low], coat, TRACE)
    if section.clearance:
        a, b = outer + section.clearance + ground, _far(section)
        low, high = under + 1j * ground, over - 1j * ground
        sides += _path([b + low, a + low], LAMINATE, POUR) + _path([a + low, a + high, b + high], coat, POUR)
    return sides


def _interfaces(section: OpenSection) -> list[Side]:
    """The faces between dielectrics, for x > 0."""
    (inner, outer), far, mask = section.edges, _far(section), section.mask
    face, rim = 1j * section.height, outer + section.clearance if section.clearance else far
    if section.cover:
        return _path([x + face for x in sorted({0.0, inner, outer, far})], AIR, LAMINATE)
    bare = [(0.0, inner)] * bool(inner) + [(outer, rim)]
    sides = [(a + face, b + face, MASK if mask else AIR, LAMINATE) for a, b in bare]
    if mask:
        low, high = face + 1j * mask, face + 1j * (mask + section.thickness)
        # The mask dips between two conductors, unless they are so close that it fills the gap.
        outline = [high] + [inner / 2 + high] * bool(inner)
        if inner > 1.001 * mask:
            outline = [low, inner - mask + low, inner - mask + high]
        if not section.clearance:
            outline += [outer + mask + high, outer + mask + low, far + low]
        elif section.clearance > 2.002 * mask:
            outline += [
                outer + mask + high,
                outer + mask + low,
                rim - mask + low,
                rim - mask + high,
                far + high,
            ]
        else:
            outline += [(outer + rim) / 2 + high, far + high]
        sides += _path(outline, AIR, MASK)
    return sides


def _charges(section: OpenSection, sides: list[Side], laminates: list[float]) -> Floats:
    """Charge over ε0 on one trace at 1 V and on its pour, for each permittivity in ``laminates``."""
    coarse, fine = (_on_mesh(section, sides, laminates, split) for split in (1, 2))
    return (fine + (fine - coarse) / 3) * (1 if section.gap else 2)


def _on_mesh(section: OpenSection, sides: list[Side], laminates: list[float], split: int) -> Floats:
    count = PANELS - bool(section.mask and section.clearance)  # Those have many more sides.
    scale, far, nodes = _scale(section), _far(section), []
    for a, b, _, _ in sides:
        if b.real == far or (b.real == 0 and a.real):
            nodes.append(graded(a, b, scale, count, split))
        elif a.real in (0, far):
            nodes.append(graded(b, a, scale, count, split)[::-1])
        else:
            nodes.append(between_corners(a, b, scale, count, split))
    start, end = (np.concatenate([row[part] for row in nodes]) / scale for part in (np.s_[:-1], np.s_[1:]))
    left, right = np.repeat([side[2:] for side in sides], [len(row) - 1 for row in nodes], axis=0).T
    middle = (start + end) / 2
    single, double = integrals(middle, start, end)
    single *= -1
    np.fill_diagonal(double, 0)
    for image, sign in (middle.conj(), -1), (-middle.conj(), section.mode), (-middle, -section.mode):
        logarithm, angle = integrals(image, start, end)
        single -= sign * logarithm
        double += sign * angle
    trace, pour, charges = right == TRACE, right == POUR, []
    empty = np.all(trace | pour)
    for eps_r in laminates:
        eps = np.array([0, 0, 1, eps_r, 1 if empty else section.mask_eps_r])
        potential = np.diag(np.pi * (eps[left] + eps[right])) - double * (eps[left] - eps[right])
        charge = np.linalg.solve(np.where(trace | pour, single, -potential), potential @ trace) * abs(
            end - start
        )
        charges.append([charge @ trace, charge @ pour])
    return np.array(charges)
