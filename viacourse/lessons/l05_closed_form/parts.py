"""The series split into its slow and fast parts, for the figures, the explorer and the exercises."""

import numpy as np

from viacourse._checks import Floats
from viacourse.lessons.l03_hankel_series.cases import Case
from viacourse.lessons.l03_hankel_series.fields import decay_rate, odd_modes
from viacourse.solvers.barrel_plate import attenuation_factor, slow_sum


def slow_and_fast(case: Case, count: int) -> tuple[Floats, Floats]:
    """The first terms P·S_n and P·F_n, in farads."""
    kappa = decay_rate(case, odd_modes(count))
    slow = case.prefactor / kappa**2
    return slow, slow * attenuation_factor(kappa, case.a, case.b - case.a)


def solid_wall(case: Case) -> float:
    """The whole slow part, in farads."""
    return float(case.prefactor * (case.h / np.pi) ** 2 * slow_sum(np.asarray(case.frequency / case.cutoff)))


def partial_sums(case: Case, count: int) -> tuple[Floats, Floats]:
    """C_b after 1, 2, ..., ``count`` terms: of the original series, and of the closed form."""
    slow, fast = slow_and_fast(case, count)
    return np.cumsum(slow - fast), solid_wall(case) - np.cumsum(fast)
