"""Half the cavity as a shorted air line with a capacitor across its open end."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.constants import c, mu_0

from viacourse._checks import Floats
from viacourse.solvers.cavity.geometry import Cavity


def line_impedance(cavity: Cavity) -> float:
    """Characteristic impedance of the empty cavity, in ohms."""
    return mu_0 * c / (2 * np.pi) * np.log(cavity.enclosure_radius / cavity.a)


def loading_capacitance(cavity: Cavity, frequency: ArrayLike) -> Floats:
    """The capacitor at the mid-plane that makes the line resonate at ``frequency``: ωC·Z0 = cot(kℓ)."""
    omega = 2 * np.pi * np.asarray(frequency, dtype=float)
    return 1 / (omega * line_impedance(cavity) * np.tan(omega / c * cavity.lid))
