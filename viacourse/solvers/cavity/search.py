"""Finding resonances by their number, so that none can be missed and none invented."""

from collections.abc import Sequence

import numpy as np
from scipy.optimize import brentq

from viacourse.errors import ConvergenceError
from viacourse.solvers.cavity.geometry import Cavity
from viacourse.solvers.cavity.matching import Matching, Probe

TOLERANCE = 1e-4
LEVELS = 3


def solve(cavity: Cavity, numbers: Sequence[int]) -> tuple[Matching, list[float]]:
    """Wavenumbers of the resonances with these ascending numbers, from 1, and the matrix that gave them.

    They are accepted once a finer matrix counts each within ``TOLERANCE`` of where it was found.
    """
    # The odd factor keeps bisection away from the poles, which lie at simple fractions of π/length.
    longest = max(cavity.length + cavity.top * np.sqrt(cavity.eps_r), cavity.enclosure_radius - cavity.a)
    k_max = 1.0371 * (numbers[-1] + 0.5) * np.pi / longest
    matching = Matching(cavity, k_max)
    while matching.probe(k_max / 1.01).below < numbers[-1]:
        k_max *= 1.5
        matching = Matching(cavity, k_max)
    for level in range(1, LEVELS + 1):
        probes = {k_max: matching.probe(k_max)}
        roots = [_locate(matching, probes, number) for number in numbers]
        finer = Matching(cavity, k_max, level)
        if all(
            finer.probe(k * (1 - TOLERANCE)).below < number <= finer.probe(k * (1 + TOLERANCE)).below
            for number, k in zip(numbers, roots, strict=True)
        ):
            return matching, roots
        matching = finer
    raise ConvergenceError(
        f"the cavity's resonances still moved by more than {TOLERANCE:g} after {LEVELS} refinements: "
        "its proportions are too extreme for this solver"
    )


def _locate(matching: Matching, probes: dict[float, Probe], number: int) -> float:
    """Bisect on the count until one resonance is alone, then close in on the determinant's zero."""

    def probe(k: float) -> Probe:
        if k not in probes:
            probes[k] = matching.probe(k)
        return probes[k]

    high = min((k for k in probes if probes[k].below >= number), default=matching.k_max)
    low = max((k for k in probes if k < high and probes[k].below < number), default=0.0)
    for _ in range(100):
        if low and (probe(low).below, probe(high).below) == (number - 1, number):
            break
        if high - low < 1e-12 * high:
            return high  # two resonances coincide
        middle = (low + high) / 2
        low, high = (middle, high) if probe(middle).below < number else (low, middle)
    else:
        raise ConvergenceError(f"resonance {number} of the cavity could not be isolated")

    def determinant(k: float) -> float:
        """Scaled to −1 and +1 at the ends of the bracket, which removes its exponential trend."""
        trend = np.interp(k * k, [low**2, high**2], [probes[low].log_size, probes[high].log_size])
        size = np.exp(np.clip(probe(k).log_size - trend, -300, 300))
        return size if probe(k).below >= number else -size

    return brentq(determinant, low, high, xtol=1e-12 * low, maxiter=500)
