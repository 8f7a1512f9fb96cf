"""The axial modes φ(z) of H_φ in each kind of region, normalised so that ∫ φ²/ε_r dz = 1.

A mode's number n need not be whole. Between whole numbers the formulas interpolate smoothly near
the board, which lets a sum over thousands of modes be taken from a few samples (see `sampling`).
"""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq

from viacourse._checks import Floats
from viacourse.errors import ConvergenceError


def square_integral(beta2: Floats, value: Floats, slope: Floats, height: float) -> Floats:
    """∫ φ² dx for φ″ = −β²φ, from a wall at x = 0 to x = ``height``, where φ and φ′ are given."""
    flat = beta2 == 0
    rest = slope * (height * slope - value) / np.where(flat, 1.0, beta2)
    return np.where(flat, height * value**2, (height * value**2 + rest) / 2)


@dataclass(frozen=True)
class Modes:
    """Modes of a column: a slab of dielectric on the wall at z = 0, then air up to a metal lid."""

    column: "Column"
    kappa2: Floats
    slab_beta: Floats
    air_beta2: Floats
    amplitude: Floats

    def in_slab(self, z: float | Floats) -> tuple[Floats, Floats]:
        """φ and dφ/dz at heights within the slab; modes run along the last axis."""
        phase = np.multiply.outer(z, self.slab_beta) - self.column.wall_phase
        return self.amplitude * np.cos(phase), -self.amplitude * self.slab_beta * np.sin(phase)

    def at(self, z: Floats) -> tuple[Floats, Floats, Floats]:
        """φ, (dφ/dz)/ε_r and φ/ε_r, heights by modes: the shapes of H_φ, E_r and E_z."""
        column, low = self.column, z <= self.column.slab
        value, slope = np.empty((2, len(z), len(self.kappa2)))
        value[low], slope[low] = self.in_slab(z[low])
        if not low.all():
            face, face_slope = self.in_slab(column.slab)
            beta, above = np.sqrt(np.abs(self.air_beta2)), z[~low, None] - column.slab
            cos, sin = np.cos(beta * above), np.sin(beta * above)
            swing = face_slope / column.eps_r / np.where(beta > 0, beta, 1.0)
            air, air_slope = face * cos + swing * sin, beta * (swing * cos - face * sin)
            trapped = self.air_beta2 < 0
            alpha = beta[trapped]
            direct, echo = np.exp(-alpha * above), np.exp(-alpha * (2 * column.air - above))
            scale = face[trapped] / (1 + np.exp(-2 * alpha * column.air))
            air[:, trapped], air_slope[:, trapped] = scale * (direct + echo), scale * alpha * (echo - direct)
            value[~low], slope[~low] = air, air_slope
        eps_r = np.where(low, column.eps_r, 1.0)[:, None]
        return value, slope / eps_r, value / eps_r


@dataclass(frozen=True)
class Column:
    """Thicknesses of the slab and of the air above it, which may be zero, and the kind of wall below."""

    slab: float
    air: float
    eps_r: float
    wall_phase: float

    @property
    def height(self) -> float:
        return self.slab + self.air

    def modes(self, k: float, n: Floats) -> Modes:
        """The modes numbered ``n``, from zero, at the free-space wavenumber ``k``."""
        contrast = (self.eps_r - 1) * k * k
        uniform = (n * np.pi + self.wall_phase) / self.height
        if not (self.air and contrast):
            amplitude = np.sqrt(np.where(uniform > 0, 2, 1) * self.eps_r / self.height)
            return Modes(self, self.eps_r * k * k - uniform**2, uniform, uniform**2 - contrast, amplitude)

        trapped = n * np.pi + self.wall_phase <= np.sqrt(contrast) * self.slab
        air_beta2 = np.empty(len(n))
        air_beta2[trapped] = [-(self._decay(contrast, number) ** 2) for number in n[trapped]]
        air_beta2[~trapped] = self._air_wavenumbers(contrast, uniform[~trapped]) ** 2
        beta = np.sqrt(air_beta2 + contrast)
        phase = beta * self.slab - self.wall_phase
        value, slope = np.cos(phase), -beta * np.sin(phase)
        norm = square_integral(beta**2, value, slope, self.slab) / self.eps_r
        norm += square_integral(air_beta2, value, -slope / self.eps_r, self.air)
        return Modes(self, k * k - air_beta2, beta, air_beta2, norm**-0.5)

    def _decay(self, contrast: float, n: float) -> float:
        """Decay constant in the air of a mode that is trapped in the slab."""
        limit = np.sqrt(contrast)

        def mismatch(fraction: float) -> float:
            alpha, beta = limit * fraction, limit * np.sqrt(1 - fraction**2)
            bend = np.arctan2(self.eps_r * alpha * np.tanh(alpha * self.air), beta)
            return beta * self.slab - (n * np.pi + self.wall_phase) - bend

        return limit * brentq(mismatch, 0, 1, xtol=1e-16)

    def _air_wavenumbers(self, contrast: float, uniform: Floats) -> Floats:
        """Solve phase(β) = nπ by Newton's method, kept inside a bracket that holds only that root."""
        low, high, beta = np.zeros_like(uniform), uniform + np.pi / 2 / self.height, uniform
        target, last = uniform * self.height, np.full_like(uniform, np.inf)
        for _ in range(200):
            inside = np.sqrt(beta**2 + contrast)
            phase, ratio = inside * self.slab - self.wall_phase, inside / (self.eps_r * beta)
            cos, sin = np.cos(phase), np.sin(phase)
            jump = np.arctan2((ratio - 1) * sin * cos, cos**2 + ratio * sin**2)
            miss = beta * self.air + inside * self.slab + jump - target
            turning = (self.slab - sin * cos * contrast / (inside * beta**2)) / self.eps_r
            step = miss / (self.air + turning / (cos**2 + (ratio * sin) ** 2))
            done = np.minimum(np.abs(step), high - low) <= 1e-12 * beta
            if done.all():
                return np.clip(beta - step, low, high)
            low, high = np.where(miss < 0, beta, low), np.where(miss > 0, beta, high)
            newton = (beta - step > low) & (beta - step < high) & (np.abs(step) < last / 2)
            moved = np.where(done, beta, np.where(newton, beta - step, (low + high) / 2))
            beta, last = moved, np.abs(moved - beta)
        raise ConvergenceError("the axial wavenumbers above the antipad did not converge")
