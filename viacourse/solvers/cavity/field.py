"""The field of one resonance, and the charge and voltage that it puts on the via."""

import numpy as np
from scipy.constants import c, epsilon_0, mu_0

from viacourse._checks import Floats
from viacourse.solvers.cavity.axial import Modes
from viacourse.solvers.cavity.geometry import Cavity
from viacourse.solvers.cavity.radial import profile
from viacourse.solvers.cavity.regions import Region
from viacourse.solvers.cavity.sampling import after, fade
from viacourse.solvers.cavity.search import solve

MOST_FIELD_MODES = 40_000
CHUNK = 200_000


class Resonance:
    """The resonance with this number, from 1. It stores 1 J in the whole cavity."""

    def __init__(self, cavity: Cavity, number: int) -> None:
        self.cavity = cavity
        self.matching, (self.k,) = solve(cavity, [number])
        self.frequency = self.k * c / (2 * np.pi)
        self._unknowns = self.matching.null_vector(self.k) / np.sqrt(2 * np.pi * mu_0)
        # The sign is free. Choose it so that the via's current flows upwards at the upper short.
        region = self.matching.regions[0]
        modes = region.column.modes(self.k, np.arange(4.0 * number + 16))
        v_inner, v_outer = self._amplitudes(region, modes, np.ones_like(modes.kappa2))
        _, h = profile(modes.kappa2, cavity.a, cavity.b, v_inner, v_outer, np.array([cavity.a]))
        self._unknowns *= np.copysign(1, modes.at(np.array([cavity.lid]))[0][0] @ h[:, 0])

    def field(self, r: Floats, z: Floats) -> Floats:
        """H_φ, E_r and E_z at the points (r, z), along a new first axis. They are zero in metal."""
        result, height = np.zeros((3, *r.shape)), np.abs(z)
        pending = np.ones(r.shape, dtype=bool)
        for region in self.matching.regions:
            x = region.origin + region.direction * height
            inside = pending & (r >= region.inner) & (r <= region.outer)
            inside &= (x >= -1e-14 * self.cavity.lid) & (x <= region.column.height + 1e-14 * self.cavity.lid)
            if inside.any():
                result[:, inside] = self._sum(region, r[inside], np.clip(x[inside], 0, region.column.height))
                pending &= ~inside
        mirror = np.array([-1, 1, -1]) * (1 if self.cavity.wall == "pmc" else -1)
        result[:, z < 0] *= mirror[:, None]
        return result

    def _amplitudes(self, region: Region, modes: Modes, weight: Floats) -> list[Floats]:
        """Each mode's share of E_z on the region's inner and outer cylinders."""
        coupling = region.coupling(modes)
        sides = region.inner_unknowns, region.outer_unknowns
        return [weight * (coupling @ self._unknowns[side]) if side else 0 * weight for side in sides]

    def _sum(self, region: Region, r: Floats, x: Floats) -> Floats:
        """Sum one region's modes. On a grid the sum is a product of a radial and an axial table."""
        cavity = self.cavity
        (radii, row), (heights, column) = (np.unique(u, return_inverse=True) for u in (r, x))
        on_grid = len(radii) * len(heights) <= 20 * len(r)
        walls = (region.inner, region.inner_unknowns), (region.outer, region.outer_unknowns)
        distance = np.min([np.abs(radii - wall) for wall, unknowns in walls if unknowns], axis=0)
        finest = 60 / min(cavity.h / 2, cavity.length, *cavity.gaps.values()) + 10 * self.k * cavity.eps_r
        count = int(np.clip(finest * region.column.height / np.pi, 200, MOST_FIELD_MODES))
        step = max(CHUNK // (max(len(radii), len(heights), 100) if on_grid else len(r)), 1)

        total = np.zeros((3, len(radii), len(heights)) if on_grid else (3, len(r)))
        for start in range(0, count, step):
            n = np.arange(start, min(start + step, count), dtype=float)
            modes = region.column.modes(self.k, n)
            near = np.sqrt(max(-modes.kappa2[0], 0)) * distance < 16  # elsewhere these modes have died away
            if not near.any():
                break
            v, h = np.zeros((2, len(n), len(radii)))
            v_inner, v_outer = self._amplitudes(region, modes, fade(n / count))
            v[:, near], h[:, near] = profile(
                modes.kappa2, region.inner, region.outer, v_inner, v_outer, radii[near]
            )
            for part, radial, axial in zip(total, (h, h, v), modes.at(heights), strict=True):
                part += (
                    (axial @ radial).T if on_grid else np.einsum("np,pn->p", radial[:, row], axial[column])
                )
        impedance = 1 / (self.k * c * epsilon_0)
        scale = np.array([[1], [region.direction * impedance], [-impedance]])
        return scale * (total[:, row, column] if on_grid else total)

    def gauss_capacitances(self) -> tuple[float, float]:
        """Charge over voltage for the barrel from the mid-plane to the plane, and for that within the plane.

        By Ampère's law the charge on a stretch of barrel is the change in its current over ω. By
        Faraday's law the voltage across the antipad is that along the opening above it, less the
        magnetic flux between them, a sum that converges much faster than the one for E_r.
        """
        cavity, region, upper = self.cavity, self.matching.regions[0], self.matching.upper
        cutoff = max(self.matching.cutoff, 20 / (cavity.b - cavity.a))
        first = int(4 * upper.highest * cavity.lid / np.pi) + 16
        n, weight = after(first, region.samples(first, cutoff))
        modes = region.column.modes(self.k, n)
        v_inner, v_outer = self._amplitudes(region, modes, weight)

        _, h = profile(modes.kappa2, cavity.a, cavity.b, v_inner, v_outer, np.array([cavity.a]))
        shapes, _ = modes.in_slab(np.array([0, cavity.h / 2, cavity.top]))
        charges = np.diff(2 * np.pi * cavity.a * shapes @ h[:, 0])
        areas = modes.in_slab(cavity.top)[1] / cavity.eps_r / np.where(modes.air_beta2, modes.air_beta2, 1)
        voltage = upper.mean() @ self._unknowns[: upper.size] - self.k**2 * (v_outer / modes.kappa2) @ areas
        barrel, coaxial = epsilon_0 * charges / voltage
        return float(barrel), float(coaxial)
