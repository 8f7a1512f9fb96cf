"""The matching equations, whatever functions describe the potential on the interfaces.

An interface runs from a face of the plane (or of the pad) to that face's wall. The unknown on it is
the potential less that of the conductor at its foot, with the via at 1 V. Each region's modes
take that potential as their boundary value, which matches the potentials. Asking that the flux
also match, when weighted with each function, gives a symmetric system. It is the same as asking for
the least stored energy.
"""

from dataclasses import dataclass

import numpy as np

from viacourse._checks import Floats
from viacourse.solvers.mode_matching.cell import Cell
from viacourse.solvers.mode_matching.radial import Numbers
from viacourse.solvers.mode_matching.sums import AllModes, FirstModes

DROP = np.array([1.0, -1.0])
"""How a rise in potential at the rim, and at the pad, lowers the voltage across the gap."""


@dataclass(frozen=True)
class Series:
    """The amplitudes of one region's modes: Σ over ``origins`` y of c(k)·cos(ky) + s(k)·sin(ky).

    The oscillating factors stand apart so that `AllModes` can sum them.
    """

    modes: FirstModes | AllModes
    origins: tuple[float, ...]
    amplitudes: Numbers
    """Shape (radii, origins, 2, nodes): c and s, for the potential on each open radius."""

    @classmethod
    def smooth(cls, modes: FirstModes | AllModes, amplitudes: Numbers) -> "Series":
        """A series whose ``amplitudes``, of shape (radii, nodes), have no factor set apart."""
        return cls(modes, (0.0,), np.stack([amplitudes, np.zeros_like(amplitudes)], axis=1)[:, None])


@dataclass(frozen=True)
class Solution:
    """A solved cell, in its own units."""

    cell: Cell
    capacitance: float
    means: Floats
    """The mean of the unknown over the gap's height, at each open radius."""
    gap: Series
    sides: tuple[Series, Series]
    """The regions beside the gap, at the lower and the upper face."""


def match(cell: Cell, stiffness: Floats, areas: Floats) -> tuple[float, Floats, Floats]:
    """Add the gap's coaxial mode to the other modes' ``stiffness``, and solve.

    Parameters
    ----------
    stiffness
        Shape (radii, functions, radii, functions).
    areas
        The integral of each function along its interface.

    Returns
    -------
    The capacitance, the functions' coefficients (radii, functions), and `Solution.means`.
    """
    radii = len(stiffness)
    coaxial = cell.height / cell.log_ratio
    drop = np.outer(DROP[:radii], areas).ravel() / cell.height
    matrix = stiffness.reshape(drop.size, drop.size) + coaxial * np.outer(drop, drop)
    scale = 1 / np.sqrt(np.abs(matrix.diagonal()))
    solved = scale * np.linalg.solve(matrix * np.outer(scale, scale), coaxial * drop * scale)
    coefficients = solved.reshape(radii, -1)
    # Only the coaxial mode carries net flux across the gap, so Gauss's law needs no other.
    return float(coaxial * (1 - drop @ solved)), coefficients, coefficients @ areas / cell.height
