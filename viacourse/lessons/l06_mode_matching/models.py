"""The estimates that lesson 06 compares with the true capacitance."""

from numpy.typing import ArrayLike

from viacourse import barrel_plate_capacitance, coaxial_capacitance, johnson_capacitance
from viacourse._checks import Floats
from viacourse.solvers.energy_form import energy_form_capacitance


def estimates(a: Floats, b: Floats, h: float, t: Floats, eps_r: float) -> dict[str, ArrayLike]:
    """One plane's share of a via without pads, in farads, by each of four formulas."""
    coaxial = coaxial_capacitance(a, b, t, eps_r)
    return {
        "coaxial formula": coaxial,
        "Johnson": johnson_capacitance(2 * a, 2 * b, h + t, eps_r),
        "series": coaxial + 2 * barrel_plate_capacitance(a, b, h, eps_r, 0),
        "energy form": energy_form_capacitance(a, b, h, h, t, eps_r),
    }
