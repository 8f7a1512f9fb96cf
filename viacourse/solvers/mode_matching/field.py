"""The potential, electric field and field lines of a solved cell."""

import numpy as np
from numpy.typing import ArrayLike

from viacourse import _checks
from viacourse._checks import Floats
from viacourse.solvers.mode_matching.corner import TOLERANCE
from viacourse.solvers.mode_matching.regions import RadialSeries
from viacourse.solvers.mode_matching.system import DROP, Solution

_ROUND_OFF = 1e-12
"""A point this near a surface, relative to the cell's size, is on it."""


class ViaPlateField:
    """The electrostatic field of a via at 1 V in a plane at 0 V, as `via_plate_field` returns it.

    The methods take a radius ``r`` and a height ``z`` in metres, which broadcast. The plane and the
    pad fill 0 <= z <= t, and the cell runs from z = −h_lower/2 to z = t + h_upper/2 and out to any
    radius. A point on a metal surface counts as just outside the metal. A grid of points is much
    quicker than as many scattered ones.
    """

    def __init__(self, solution: Solution, modes: int | None, relative_error: float) -> None:
        self._solution, self._modes, self._relative_error = solution, modes, relative_error

    def __repr__(self) -> str:
        state = "converged" if self.converged else f"not converged: off by {self.relative_error:.1e}"
        return f"<ViaPlateField of {self.capacitance:.5g} F, {self.modes or 'all'} modes, {state}>"

    @property
    def capacitance(self) -> float:
        """The via's charge per volt, in farads."""
        return self._solution.capacitance * self._solution.cell.farads

    @property
    def modes(self) -> int | None:
        """The number of modes in the gap, or None if all were summed."""
        return self._modes

    @property
    def relative_error(self) -> float:
        """The size of the capacitance's error: against the converged value, or an estimate for that value."""
        return self._relative_error

    @property
    def converged(self) -> bool:
        """Whether `relative_error` is within 1e-4."""
        return self.relative_error <= TOLERANCE

    def potential(self, r: ArrayLike, z: ArrayLike) -> Floats:
        """The potential in volts: 1 in the barrel and the pad, and 0 in the plane."""
        return self._evaluate(r, z)[0]

    def electric_field(self, r: ArrayLike, z: ArrayLike) -> tuple[Floats, Floats]:
        """E_r and E_z in volts per metre: 0 in metal, and meaningless exactly at a corner, where E is infinite."""
        _, radial, axial, _ = self._evaluate(r, z) / -self._solution.cell.metres
        return radial, axial

    def flux(self, r: ArrayLike, z: ArrayLike) -> Floats:
        """The electric flux, in coulombs, that passes between the lower wall and the point. NaN in metal.

        It runs from 0 on the lower wall to the via's whole charge on the upper one. Its contours
        are the field lines, and equal steps in it enclose equal charge.
        """
        return self._evaluate(r, z)[3] * self._solution.cell.farads

    def _evaluate(self, r: ArrayLike, z: ArrayLike) -> Floats:
        """V, ∂V/∂r, ∂V/∂z and the flux, in the cell's units."""
        cell = self._solution.cell
        r, z = _checks.broadcast(r=_checks.at_least("r", r, 0), z=_checks.finite("z", z))
        y, slack = z / cell.metres + cell.depths[0], _ROUND_OFF * cell.height
        bottom, top = -cell.depths[0] * cell.metres, (cell.t + cell.depths[1]) * cell.metres
        inside = (y >= -slack) & (y <= cell.height + slack)
        _checks.require(inside, "z", z, f"between the cell's magnetic walls at {bottom:g} and {top:g} m")
        y, r = np.clip(y, 0, cell.height), r / cell.metres

        values = np.zeros((4, *r.shape))
        values[0], values[3] = r < 1, np.nan
        in_gap = (r >= cell.pad * (1 - _ROUND_OFF)) & (r <= 1 + _ROUND_OFF)
        values[:, in_gap] = self._in_gap(np.clip(r[in_gap], cell.pad, 1), y[in_gap])
        over_plane = ~in_gap & (r > 1)
        over_pad = ~in_gap & (r < 1) & (r >= cell.a * (1 - _ROUND_OFF)) & cell.has_pad
        for face, s in enumerate([cell.corners[0] - y, y - cell.corners[1]]):
            for radius, over in enumerate([over_plane, over_pad][: len(self._solution.means)]):
                here = over & (s >= -slack)
                values[:, here] = self._beside(face, radius, np.maximum(r[here], cell.a), s[here].clip(0))
        return values

    def _in_gap(self, r: Floats, y: Floats) -> Floats:
        cell, means = self._solution.cell, self._solution.means
        gradient = (1 - DROP[: len(means)] @ means) / cell.log_ratio
        values = np.array([means[0] - gradient * np.log(r), -gradient / r, np.zeros_like(r), -gradient * y])
        for radius, (zero, one) in enumerate([(cell.pad, 1.0), (1.0, cell.pad)][: len(means)]):
            values += RadialSeries(self._solution.gap, radius, zero, one, sines=False)(r, y)
        values[3] *= -1
        return values

    def _beside(self, face: int, radius: int, r: Floats, s: Floats) -> Floats:
        """The field at a distance ``s`` from one face of the plane (``radius`` 0) or of the pad (1)."""
        cell = self._solution.cell
        zero, one, metal = (cell.a, cell.pad, 1.0) if radius else (None, 1.0, 0.0)
        value, radial, normal, integral = RadialSeries(
            self._solution.sides[face], radius, zero, one, sines=True
        )(r, s)
        if face == 0:
            return np.array([metal + value, radial, -normal, integral])
        return np.array([metal + value, radial, normal, self._solution.capacitance - integral])
