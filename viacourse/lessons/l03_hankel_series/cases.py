"""The vias of Gao and colleagues' paper, which lessons 03 to 05 share."""

from typing import NamedTuple

import numpy as np
from scipy.constants import c, epsilon_0

from viacourse.units import GHz, mil


class Case(NamedTuple):
    """A via in one cavity, in SI and in the order of the solvers' arguments, so that ``f(*case)`` works."""

    a: float
    b: float
    h: float
    eps_r: float
    frequency: float

    @property
    def k(self) -> float:
        """The wavenumber in the dielectric."""
        return 2 * np.pi * self.frequency * np.sqrt(self.eps_r) / c

    @property
    def cutoff(self) -> float:
        """The frequency at which mode 1 begins to propagate."""
        return c / (2 * self.h * np.sqrt(self.eps_r))

    @property
    def prefactor(self) -> float:
        """P = 8πε/(h ln(b/a)), which turns a term of the series into farads."""
        return 8 * np.pi * epsilon_0 * self.eps_r / (self.h * np.log(self.b / self.a))

    @property
    def in_mil(self) -> tuple[float, float, float]:
        """The lengths a, b and h, for drawings and tables."""
        return self.a / mil, self.b / mil, self.h / mil


TABLE_I = {
    "A": Case(4 * mil, 14 * mil, 9 * mil, 3.84, 1 * GHz),
    "B": Case(8 * mil, 14 * mil, 9 * mil, 3.84, 1 * GHz),
    "C": Case(8 * mil, 10 * mil, 9 * mil, 3.84, 1 * GHz),
    "D": Case(8 * mil, 10 * mil, 40 * mil, 3.84, 1 * GHz),
    "E": Case(8 * mil, 10 * mil, 40 * mil, 6.5, 1 * GHz),
    "F": Case(8 * mil, 10 * mil, 40 * mil, 6.5, 40 * GHz),
}
THICKNESS = 1 * mil  # of the planes, in the paper's Table III and in our drawings
