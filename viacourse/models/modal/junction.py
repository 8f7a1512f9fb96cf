"""Where a stripline meets its via: the piece of trace that crosses the antipad.

That piece is not a plain line. The planes above and below it have holes, which raises its inductance, and it
lies in the via's own field, so it holds little charge. It is short, so static fields describe it. They give
its inductance, its capacitance, and how much of the one lies before the other, which fix its chain matrix to
second order in frequency. The largest term of third order is added: the inductance rises with frequency, as the
antipads near their first resonance.

The via is a body of revolution, so each harmonic of the trace's charge and current is solved on its own. The
high harmonics vary too fast to see the via at all, and are those of a plain stripline. Here ε = μ = 1.
"""

import math
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np
from scipy.optimize import brentq
from scipy.special import j0, roots_legendre

from viacourse._checks import Floats
from viacourse.models.modal.cells import radial_knots
from viacourse.models.modal.guide_modes import piecewise_polynomials
from viacourse.models.modal.statics import RadialGrid, Slab, Stack
from viacourse.solvers.stripline import ETA_0, CrossSection, stripline_impedance

REACH = 2.5  # plane spacings beyond the antipad, by which the trace has long been a plain line


@dataclass(frozen=True)
class Junction:
    """From the via outwards: a shunt admittance jωε·``capacitance``, a series impedance
    jωμ0·(``inductance`` + k²·``rise``), and then the plain line, from the radius ``start``."""

    capacitance: float
    inductance: float
    rise: float
    start: float


@lru_cache(maxsize=128)
def junction(
    above: tuple[Slab, ...], below: tuple[Slab, ...], section: CrossSection, degree: int
) -> Junction:
    """The junction of a trace that lies between the slabs ``above`` and ``below``, both listed downwards."""
    trace = _Trace(above, below, section, degree)
    electric = [Stack(trace.grid, trace.slabs, m, electric=True) for m in range(trace.highest + 1)]
    charge, capacitance, potentials = _charge(trace, electric)
    inductance, moment, rise = _flux(trace, charge, electric, potentials)

    # The ladder that has the same three numbers. A line of this length has the moment L·length/e − length²/2.
    e = trace.elastance
    series = math.sqrt(max(inductance**2 - 2 * moment * e**2, 0.0))
    length = (inductance - series) / e
    bow = trace.width**2 / (16 * trace.far)  # the arc r = far lies this much short of far along the trace
    return Junction(capacitance - length / e, series, rise, trace.far - bow - length)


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
        self.highest = int(degree * np.clip(corners[-1] / (np.pi * min(d, h - d)), 1.5, 5))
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
        loads[stack.rows(trace.cut)] = trace.smooth[:, 1:].T @ (trace.share(m)[:, None] * weighted)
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


def _flux(trace: _Trace, charge: Floats, electric: list[Stack], potentials: list[Floats]) -> Floats:
    """The inductance of a steady current along the trace; its mutual inductance with the current that brings the
    ``charge``, displacement current included; and the first one's rise with k²."""
    grid, h, d, w = trace.grid, trace.section.height, trace.section.depth, trace.weights
    currents = np.array([np.ones_like(w), np.cumsum((w * charge)[::-1])[::-1] - w * charge / 2])
    # The harmonic m = 0 is a radial sheet of current, whose vector potential is a tent from plane to plane.
    tent = d * (h - d) / h
    totals = np.append(currents @ (w * (trace.local + tent / (2 * np.pi * trace.r))), 0.0)
    totals[1] -= tent**2 * h / (6 * np.pi * trace.far * trace.elastance)  # its displacement current

    fractions, dz = piecewise_polynomials((0.0, 1.0), 3)[:2]
    for m in range(1, trace.highest + 1):
        # Across the trace's current the magnetic potential ψ takes a step.
        jumps = np.zeros((2, grid.size))
        jumps[:, trace.first :] = (w * trace.r * currents * trace.share(m) / m) @ trace.smooth
        stack = Stack(grid, trace.slabs, m, electric=False, steps={(trace.cut, 0): jumps[0]})
        solution = stack.solution()
        linked = -jumps @ stack.inside(trace.cut, solution, np.zeros(1))[1][:, 0]
        for index, slab in enumerate(trace.slabs):
            if slab.outer:
                # But for a gradient, the displacement current −∇Φ has the field (r/m)·(∂Φ/∂z, 0, −∂Φ/∂r).
                psi, psi_dz, _ = stack.inside(index, solution, fractions)
                phi, phi_dz, _ = electric[m].inside(index, potentials[m], fractions)
                mixed = grid.integrals(slab)[3]
                crossed = (psi_dz * (mixed @ phi) - phi_dz * (mixed @ psi)).sum(axis=0)
                linked[1] += slab.permittivity * slab.length * (crossed @ dz) / m
        totals += np.append(linked, _induced_energy(trace, m, stack, solution)) / (2 * np.pi)
    return totals


def _induced_energy(trace: _Trace, m: int, magnetic: Stack, solution: Floats) -> float:
    """∫ε·A² for the vector potential of one harmonic of the steady current, less what a plain line has.

    In each slab A is a sum of TE modes, plus the gradient that makes it continuous from slab to slab.
    """
    fractions, dz = piecewise_polynomials((0.0, 1.0), 3)[:2]
    energy, steps = 0.0, {}
    for index, slab in enumerate(trace.slabs):
        if slab.outer:
            mass, _, _, mixed = trace.grid.integrals(slab)
            _, psi_dz, stream = magnetic.inside(index, solution, np.append(fractions, [0, 1]))
            energy += slab.permittivity * slab.length * (psi_dz * (mass @ stream)).sum(axis=0)[:-2] @ dz
            steps[index, 0], steps[index, 1] = (mixed @ stream[:, -2:] / m).T
    walled = [replace(slab, outer=min(slab.outer, trace.far)) for slab in trace.slabs]
    gradient = Stack(trace.grid, walled, m, electric=True, steps=steps)
    energy += gradient.matrix[-1] @ gradient.solution()

    k, h, d, step = m / trace.r, trace.section.height, trace.section.depth, 1e-4
    plain = (_green(k * (1 - step), h, d) - _green(k * (1 + step), h, d)) / (4 * step * k**2)
    return float(energy - trace.weights @ (trace.share(m) ** 2 * plain / trace.r))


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
