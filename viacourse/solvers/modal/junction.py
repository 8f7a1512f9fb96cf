"""Where a stripline meets its via: the piece of trace that crosses the antipad.

That piece is not a plain line. The planes above and below it have holes, which raises its inductance, and it
lies in the via's own field, so it holds little charge. It is short, so static fields describe it. They give
its inductance, its capacitance, and how much of the one lies before the other; and those three numbers fix its
chain matrix to second order in frequency.

The via is a body of revolution, so each harmonic of the trace's charge and current is solved on its own. The
high harmonics vary too fast to see the via at all, and are those of a plain stripline. Here ε = μ = 1.
"""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy.optimize import brentq
from scipy.special import j0, roots_legendre

from viacourse._checks import Floats
from viacourse.solvers.modal.cells import radial_knots
from viacourse.solvers.modal.guide_modes import piecewise_polynomials
from viacourse.solvers.modal.statics import RadialGrid, Slab, Stack
from viacourse.solvers.stripline import ETA_0, CrossSection, stripline_impedance

REACH = 2.5  # plane spacings beyond the antipad, by which the trace has long been a plain line


@dataclass(frozen=True)
class Junction:
    """From the via outwards: a shunt ``capacitance`` (over ε), a series ``inductance`` (over μ0), and then the
    plain line, from the radius ``start``. All three are in metres."""

    capacitance: float
    inductance: float
    start: float


@lru_cache(maxsize=128)
def junction(
    above: tuple[Slab, ...], below: tuple[Slab, ...], section: CrossSection, degree: int
) -> Junction:
    """The junction of a trace that lies between the slabs ``above`` and ``below``, both listed downwards."""
    trace = _Trace(above, below, section, degree)
    electric = [Stack(trace.grid, above + below, len(above), m) for m in range(trace.highest + 1)]
    charge, capacitance, potentials = _charge(trace, electric)
    inductance, moment = _flux(trace, charge, electric, potentials)

    # The ladder that has the same three numbers. A line of this length has the moment L·length/e − length²/2.
    e = trace.elastance
    series = math.sqrt(max(inductance**2 - 2 * moment * e**2, 0.0))
    length = (inductance - series) / e
    end = trace.far - trace.width**2 / (
        16 * trace.far
    )  # the mean distance along the trace of the arc r = far
    return Junction(capacitance - length / e, series, end - length)


class _Trace:
    """The trace from the via's metal out to the radius ``far``, sampled at radii ``r``.

    A plain line has L = 1/C = ``elastance`` per length. ``local`` is what the harmonics above ``highest``
    contribute to it at each radius.
    """

    def __init__(
        self, above: tuple[Slab, ...], below: tuple[Slab, ...], section: CrossSection, degree: int
    ) -> None:
        self.slabs, self.cut, self.section = above + below, len(above), section
        h, d = section.height, section.depth
        corners = sorted({r for slab in self.slabs for r in (slab.inner, slab.outer) if 0 < r < math.inf})
        axis = [0.0] * any(slab.inner == 0 < slab.outer for slab in self.slabs)
        self.far = corners[-1] + REACH * h
        self.grid = grid = RadialGrid(radial_knots([*axis, *corners, self.far], 0.0), degree)
        self.first, points = grid.node(above[-1].inner), grid.between(above[-1].inner, self.far)
        self.r, self.weights = grid.r[points], grid.weights[points]
        self.smooth, self.broken = grid.values[points, self.first :], grid.broken[points, self.first :]

        self.elastance = stripline_impedance(section, 1.0) / ETA_0
        self.width = _flat_width(self.elastance, h, d)
        self.highest = math.ceil(degree * np.clip(corners[-1] / (4 * min(d, h - d)), 1, 4))
        self.local = self.elastance - _long_waves((self.highest + 0.5) / self.r, self.width, h, d)

    def share(self, m: int) -> Floats:
        """Harmonic ``m`` of a unit of charge or current that is spread over the trace's width."""
        return j0(m * self.width / (2 * self.r)) * (math.sqrt(2) if m else 1.0)


def _charge(trace: _Trace, stacks: list[Stack]) -> tuple[Floats, float, list[Floats]]:
    """With one volt on the via and the trace: the trace's charge per length at each radius, the capacitance that
    it adds, and 2π times each harmonic of that charge's potential while the via is grounded."""
    weighted = trace.weights[:, None] * trace.broken
    elastances = trace.broken.T @ (trace.local[:, None] * weighted)
    fields = []
    for m, stack in enumerate(stacks):
        loads = np.zeros((len(stack.matrix) - 1, weighted.shape[1]))
        loads[stack.rows] = trace.smooth[:, 1:].T @ (trace.share(m)[:, None] * weighted)
        fields.append(np.linalg.solve(stack.matrix[:-1, :-1], loads))
        elastances += loads.T @ fields[-1] / (2 * np.pi)
    # The trace's charge has only to make up the difference between the via's own potential and one volt.
    wanting = (1 - trace.smooth[:, 0]) @ weighted + stacks[0].matrix[-1, :-1] @ fields[0]
    charge = np.linalg.solve(elastances, wanting)
    return (
        trace.broken @ charge,
        float(wanting @ charge),
        [np.append(field @ charge, 0.0) for field in fields],
    )


def _flux(
    trace: _Trace, charge: Floats, electric: list[Stack], potentials: list[Floats]
) -> tuple[float, float]:
    """The inductance of a steady current along the trace, and its mutual inductance with the current that
    brings the ``charge``, displacement current included."""
    grid, h, d, w = trace.grid, trace.section.height, trace.section.depth, trace.weights
    currents = np.array([np.ones_like(w), np.cumsum((w * charge)[::-1])[::-1] - w * charge / 2])
    # The harmonic m = 0 is a radial sheet of current, whose vector potential is a tent from plane to plane.
    tent = d * (h - d) / h
    inductance, moment = currents @ (w * (trace.local + tent / (2 * np.pi * trace.r)))
    moment -= tent**2 * h / (6 * np.pi * trace.far * trace.elastance)  # its displacement current

    fractions, steps = piecewise_polynomials((0.0, 1.0), 3)[:2]
    projection = np.linalg.solve(trace.smooth.T @ (w[:, None] * trace.smooth), trace.smooth.T * w)
    for m in range(1, trace.highest + 1):
        jumps = np.zeros((2, grid.size))
        jumps[:, trace.first :] = (currents * trace.share(m) / m) @ projection.T
        stack = Stack(grid, trace.slabs, trace.cut, m, jumps[0])
        psi = np.append(-np.linalg.solve(stack.matrix[:-1, :-1], stack.matrix[:-1, -1]), 1.0)
        through = stack.inside(trace.cut, psi, np.zeros(1))[1][:, 0]
        linked = -jumps @ grid.integrals(trace.slabs[trace.cut])[0] @ through
        for index, slab in enumerate(trace.slabs):
            if slab.outer:
                # The displacement current −∇Φ has the magnetic field (r/m)·(∂Φ/∂z, 0, −∂Φ/∂r), but for a gradient.
                magnetic, magnetic_dz = stack.inside(index, psi, fractions)
                phi, phi_dz = electric[m].inside(index, potentials[m], fractions)
                mixed = grid.integrals(slab)[3]
                crossed = (magnetic_dz * (mixed @ phi) - phi_dz * (mixed @ magnetic)).sum(axis=0)
                linked[1] += slab.permittivity * slab.length * (crossed @ steps) / m
        inductance, moment = (inductance, moment) + linked / (2 * np.pi)
    return float(inductance), float(moment)


def _flat_width(elastance: float, height: float, depth: float) -> float:
    """The width of a thin strip, charged as 1/√(1 − x²), that has the real trace's ε/C."""
    x = np.cos(np.pi * (np.arange(48) + 0.5) / 48)
    apart = np.maximum(abs(x[:, None] - x), 1e-9) / 2

    def excess(log_width: float) -> float:
        y = math.exp(log_width) * apart
        spread = np.sin(np.pi * depth / height) / np.sinh(np.minimum(np.pi * y / 2, 300))
        smooth = np.log((1 + spread**2) * y**2).mean()
        return float(smooth / (4 * np.pi) - (log_width - math.log(4)) / (2 * np.pi) - elastance)

    widest = math.log(20.0)
    return height * math.exp(brentq(excess, -30.0, widest) if excess(widest) < 0 else widest)


def _long_waves(limit: Floats, width: float, height: float, depth: float) -> Floats:
    """The part of that strip's 1/C that is due to wavenumbers across it below each ``limit``."""
    x, weights = roots_legendre(96)
    k = limit[:, None] * (x + 1) / 2
    return (j0(k * width / 2) ** 2 * _green(k, height, depth)) @ weights * limit / (2 * np.pi)


def _green(k: Floats, height: float, depth: float) -> Floats:
    """The potential of a sheet of charge cos ky between two grounded planes, on that sheet."""
    return (
        -np.expm1(-2 * k * depth) * np.expm1(-2 * k * (height - depth)) / (2 * k * np.expm1(-2 * k * height))
    )
