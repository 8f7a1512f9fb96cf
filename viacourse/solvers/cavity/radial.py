"""How one axial mode varies with radius: Bessel functions of its radial wavenumber κ.

A mode's E_z has an amplitude v(r) that obeys Bessel's equation of order zero, and its H_φ has the
amplitude −v′/κ². Where κ² < 0 the functions J and Y give way to I and K.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import i0e, i1e, j0, j1, k0e, k1e, y0, y1

from viacourse._checks import Floats


class Solution(NamedTuple):
    """v and r·v′, both divided by exp(growth) so that neither overflows."""

    value: Floats
    slope: Floats
    growth: Floats


def from_wall(kappa2: Floats, wall: float, r: ArrayLike) -> Solution:
    """The solution with v = 0 and r·v′ = 1 at radius ``wall``. Modes run along the first axis."""
    kappa = np.sqrt(np.abs(kappa2))
    start, x = np.multiply.outer(kappa, np.full((1,) * np.ndim(r), wall)), np.multiply.outer(kappa, r)
    value, slope, growth = np.empty_like(x), np.empty_like(x), np.zeros_like(x)

    waves = kappa2 > 0
    if waves.any():
        j, y, at = j0(start[waves]) * (np.pi / 2), y0(start[waves]) * (np.pi / 2), x[waves]
        value[waves] = j * y0(at) - y * j0(at)
        slope[waves] = at * (y * j1(at) - j * y1(at))

    start, at = start[~waves], x[~waves]
    growth[~waves] = distance = np.abs(at - start)
    k, i = k0e(start) * np.exp(at - start - distance), i0e(start) * np.exp(start - at - distance)
    value[~waves] = k * i0e(at) - i * k0e(at)
    slope[~waves] = at * (k * i1e(at) + i * k1e(at))
    return Solution(value, slope, growth)


def profile(
    kappa2: Floats, inner: float, outer: float, v_inner: Floats, v_outer: Floats, r: Floats
) -> tuple[Floats, Floats]:
    """Amplitudes of E_z and of H_φ, modes by radii, given those of E_z on the region's two cylinders."""
    v, h = np.zeros((2, len(kappa2), len(r)))
    for wall, opening, amplitude in (inner, outer, v_outer), (outer, inner, v_inner):
        if amplitude.any():
            here, there = from_wall(kappa2, wall, r), from_wall(kappa2, wall, [opening])
            scale = amplitude[:, None] * np.exp(here.growth - there.growth) / there.value
            v += scale * here.value
            h -= scale * here.slope / np.outer(kappa2, r)
    return v, h


def closed_resonances(kappa2: Floats, inner: float, outer: float) -> int:
    """How many resonances these modes have already passed in a ring with metal on both cylinders.

    Each mode has one at κ = 0, the coaxial one, and another whenever the phase of J0 + jY0 gains a
    further π between the cylinders. That phase stays within π/4 of κr − π/4, which fixes its branch.
    """
    x = np.outer(np.sqrt(kappa2[kappa2 > 0]), [inner, outer])
    phase = x + np.angle((j0(x) + 1j * y0(x)) * np.exp(-1j * x))
    return int(np.sum(1 + (phase[:, 1] - phase[:, 0]) // np.pi))
