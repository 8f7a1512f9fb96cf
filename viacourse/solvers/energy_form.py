"""The energy form: the Hankel series' assumed field, tested against itself (lesson 06)."""

import numpy as np
from numpy.typing import ArrayLike

from viacourse._checks import Floats
from viacourse.solvers.mode_matching.cell import Cell, checked_dimensions, over_cells
from viacourse.solvers.mode_matching.radial import admittances
from viacourse.solvers.mode_matching.sums import AllModes, contour
from viacourse.solvers.mode_matching.system import DROP

_REACH = 1e6
"""The terms fall as 1/k³, so a contour this far past the smallest feature leaves out 1e-12."""


def energy_form_capacitance(
    a: ArrayLike,
    b: ArrayLike,
    h_upper: ArrayLike,
    h_lower: ArrayLike,
    t: ArrayLike,
    eps_r: ArrayLike,
    pad_radius: ArrayLike | None = None,
) -> float | Floats:
    """An upper bound on `via_plate_capacitance`, in farads, with the same arguments.

    The field inside the antipad is taken to be coaxial, the field on either side follows from it
    exactly, and the capacitance is twice the stored energy at 1 V. With no pad and L = ln(b/a), a
    dielectric of height h adds this to the 2π·ε·t/L inside the antipad::

        (2π·ε/L)·[h/2 − (4/(h·L))·Σ K0(kb)·(I0(kb) − I0(ka)·K0(kb)/K0(ka))/k²],  k = π/h, 3π/h, …

    The true field has the least energy, so the error is positive, and of second order in the
    assumed field's.
    """
    return over_cells(_capacitance, checked_dimensions(a, b, h_upper, h_lower, t, eps_r, pad_radius))


def _capacitance(cell: Cell) -> float:
    path = contour(cell.height, _REACH / min(*cell.depths, 1 - cell.pad, cell.pad))
    k = path[0]
    gap, sides = admittances(cell, k)
    # The coaxial potential has a kink at each open radius: a ring of charge that the modes cancel.
    rings = DROP[: len(sides)]
    total = np.moveaxis(gap + np.eye(len(sides))[..., None] * sides, -1, 0)
    terms = np.linalg.solve(total, rings) @ rings / (k * cell.log_ratio) ** 2
    relief = sum(
        2 / depth * (AllModes(path, depth, quarter_wave=True).weights(0.0)[0] @ terms).real
        for depth in cell.depths
    )
    return float(cell.height / cell.log_ratio - relief) * cell.farads
