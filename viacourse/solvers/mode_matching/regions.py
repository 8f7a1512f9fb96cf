"""Summing one region's modes at given points."""

from dataclasses import dataclass

import numpy as np

from viacourse._checks import Floats
from viacourse.solvers.mode_matching.radial import Bessel, between, beyond
from viacourse.solvers.mode_matching.sums import product_weights
from viacourse.solvers.mode_matching.system import Series

_TABLE_SIDE = 256
"""The most distinct radii, or heights, that are summed at once. It bounds the memory."""


@dataclass(frozen=True)
class RadialSeries:
    """The modes that take given values on the radius ``one`` and vanish at ``zero`` (None for infinity)."""

    series: Series
    radius: int
    """Which open radius ``one`` is: 0 for the rim and 1 for the pad."""
    zero: float | None
    one: float
    sines: bool
    """Whether the modes go as sin(ky), up from a face, or as cos(ky), up from a wall."""

    def __call__(self, r: Floats, y: Floats) -> Floats:
        """V, ∂V/∂r, ∂V/∂y, and the integral of r·∂V/∂r along y from a wall, at each point: shape (4, points)."""
        radii, column = np.unique(r, return_inverse=True)
        heights, row = np.unique(y, return_inverse=True)
        if max(len(radii), len(heights)) <= _TABLE_SIDE:
            return self._table(radii, heights)[:, column, row]
        low = column < len(radii) // 2 if len(radii) >= len(heights) else row < len(heights) // 2
        values = np.empty((4, len(r)))
        values[:, low], values[:, ~low] = self(r[low], y[low]), self(r[~low], y[~low])
        return values

    def _table(self, radii: Floats, heights: Floats) -> Floats:
        """The same for every radius with every height, where separation of variables makes it a matrix product."""
        modes, k = self.series.modes, self.series.modes.k
        at, one = Bessel(k, radii[:, None]), Bessel(k, self.one)
        value, slope = beyond(at, one) if self.zero is None else between(at, Bessel(k, self.zero), one)
        weights = np.array([product_weights(modes, origin, heights) for origin in self.series.origins])
        cos, sin = np.einsum("oan,oabyn->bny", self.series.amplitudes[self.radius], weights)
        shape, derivative = (sin, cos) if self.sines else (cos, -sin)
        products = (
            value @ shape,
            slope / radii[:, None] @ shape,
            value * k @ derivative,
            -slope / k @ derivative,
        )
        return np.real(products)
