"""The unknown E_z on an opening between two regions, and its coupling to their modes.

An opening runs from a wall at x = 0 to a corner of the plane at x = height. Its first functions
are the lowest modes of the region behind it. The higher modes serve only to build the corner's
singularity, so they move in bundles: each bundle sums to cosh(sx), or sinh(sx) on a magnetic wall,
and the decay rates s form a geometric series. That fits any exponent, and the exponent here
depends on the dielectric.
"""

import numpy as np

from viacourse._checks import Floats
from viacourse.solvers.cavity.axial import square_integral
from viacourse.solvers.cavity.sampling import after, sample


class Opening:
    """``free`` modes, then bundles whose decay rates rise by ``ratio`` up to ``sharpest``.

    ``radius`` only sets the scale, so that the matching matrix has no unit.
    """

    def __init__(
        self, height: float, wall_phase: float, radius: float, free: int, sharpest: float, ratio: float
    ) -> None:
        self.height = height
        wavenumbers = (np.arange(free) * np.pi + wall_phase) / height
        self.highest = float(wavenumbers[-1])
        rates = self.highest * ratio ** np.arange(max(np.log(sharpest / self.highest) / np.log(ratio), 3))
        self.sharpest = float(rates[-1])
        self.size = free + len(rates)

        # Every function is 1 at the corner and obeys g″ = −q²g.
        self._q2 = np.concatenate([wavenumbers**2, -(rates**2)])
        bend = np.tanh(rates * height) ** (-1 if wall_phase else 1)
        self._slope = np.concatenate([np.zeros(free), rates * bend])
        self._norm = square_integral(self._q2, np.ones(self.size), self._slope, height)

        # Mix the functions so that they are orthonormal in electric energy: singular values then compare.
        n, weight = after(2 * free, sample(2 * free, 30 * self.sharpest * height / np.pi))
        beta2 = ((n * np.pi + wall_phase) / height) ** 2
        energy = np.sqrt(radius * weight / height / np.sqrt(beta2 + height**-2))
        self._mix = np.linalg.inv(np.linalg.qr(self._integrals(beta2, energy, 0 * energy), mode="r"))

    def coupling(self, beta2: Floats, value: Floats, slope: Floats) -> Floats:
        """∫ φ·g dx, modes by functions, for modes with φ″ = −β²φ and this φ and φ′ at the corner."""
        return self._integrals(beta2, value, slope) @ self._mix

    def mean(self) -> Floats:
        """∫ g dx for each function of an opening that starts on metal."""
        return self.coupling(np.zeros(1), np.ones(1), np.zeros(1))[0]

    def _integrals(self, beta2: Floats, value: Floats, slope: Floats) -> Floats:
        """Green's identity leaves only the corner's term, (φg′ − φ′g)/(β² − q²), or its limit."""
        gap = beta2[:, None] - self._q2
        same = np.abs(gap) < 1e-8 * (np.sqrt(np.abs(self._q2)) + 1 / self.height) / self.height
        gap[same] = 1.0
        integrals = (np.outer(value, self._slope) - slope[:, None]) / gap
        modes, functions = np.nonzero(same)
        integrals[modes, functions] = value[modes] * self._norm[functions]
        return integrals
