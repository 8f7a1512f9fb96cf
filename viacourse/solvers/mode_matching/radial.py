"""Radial factors R(r) of the modes: the combinations of I0(kr) and K0(kr) that fit each region.

The wavenumber may be complex, with a positive real part. Every exponential is taken out of the
Bessel functions and recombined into one that decays, so nothing overflows.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.special import ive, kve

from viacourse.solvers.mode_matching.cell import Cell

Numbers = NDArray[Any]
"""An array that is real for a truncated sum of modes and complex for a complete one."""

_ORDERS = np.array([[0], [1]])
_LARGE_ARGUMENT = 30
_POWERS = np.arange(1, 16)
_DECAYING = np.cumprod((4 * _ORDERS**2 - (2 * _POWERS - 1) ** 2) / (8 * _POWERS), axis=1)
_HANKEL_SERIES = np.vstack([_DECAYING * (-1) ** _POWERS, _DECAYING])
"""The coefficients of 1/x, 1/x², … in Hankel's expansions of I0, I1, K0 and K1."""


class Bessel:
    """I0, I1 (divided by exp(kr)) and K0, K1 (multiplied by it) at the radius ``r``."""

    def __init__(self, k: Numbers, r: ArrayLike) -> None:
        self.k, self.r = k, np.asarray(r)
        self.x = k * self.r
        x = self.x.ravel()
        growing, decaying = np.empty((2, 2, x.size), dtype=x.dtype)
        # At large arguments Hankel's expansion is exact to round-off, and SciPy is slow or gives up.
        large = np.abs(x) > _LARGE_ARGUMENT
        near, far = x[~large], x[large]
        growing[:, ~large] = ive(_ORDERS, near) * np.exp(near.real - near)
        decaying[:, ~large] = kve(_ORDERS, near)
        powers = np.vander(1 / far, len(_POWERS) + 1, increasing=True).T[1:]
        series = (1 + _HANKEL_SERIES @ powers) / np.sqrt(2 * np.pi * far)
        growing[:, large], decaying[:, large] = series[:2], np.pi * series[2:]
        self.i0, self.i1 = growing.reshape(2, *self.x.shape)
        self.k0, self.k1 = decaying.reshape(2, *self.x.shape)


def between(at: Bessel, zero: Bessel, one: Bessel) -> tuple[Numbers, Numbers]:
    """R and r·dR/dr at ``at``, for the R that is 0 at the radius ``zero`` and 1 at the radius ``one``."""

    def unscaled(point: Bessel) -> tuple[Numbers, Numbers]:
        echo = np.exp(-2 * point.k * np.abs(point.r - zero.r))
        grows, decays = (zero.k0, zero.i0 * echo) if one.r > zero.r else (zero.k0 * echo, zero.i0)
        return point.i0 * grows - point.k0 * decays, point.x * (point.i1 * grows + point.k1 * decays)

    value, slope = unscaled(at)
    scale = 1 / value if at is one else np.exp(-at.k * np.abs(at.r - one.r)) / unscaled(one)[0]
    return value * scale, slope * scale


def beyond(at: Bessel, one: Bessel) -> tuple[Numbers, Numbers]:
    """R and r·dR/dr at ``at``, for the R that is 1 at the radius ``one`` and dies away outside it."""
    scale = np.exp(-at.k * (at.r - one.r)) / one.k0
    return at.k0 * scale, -at.x * at.k1 * scale


class Admittances(NamedTuple):
    """The flux that each mode draws into a region, per unit of its potential on the region's boundary.

    The open radii are the antipad's and then, if there is a pad, the pad's.
    """

    gap: Numbers
    """Shape (radii, radii, modes): the gap joins the two."""
    sides: Numbers
    """Shape (radii, modes): the region over the plane, and the region over the pad."""


def admittances(cell: Cell, k: Numbers) -> Admittances:
    """The admittances of the cell's regions at the wavenumbers ``k``."""
    rim, pad = Bessel(k, 1.0), Bessel(k, cell.pad)
    at_rim, over_plane = between(rim, pad, rim)[1], -beyond(rim, rim)[1]
    if not cell.has_pad:
        return Admittances(np.array([[at_rim]]), np.array([over_plane]))
    across, at_pad = -between(pad, pad, rim)[1], -between(pad, rim, pad)[1]
    over_pad = between(pad, Bessel(k, cell.a), pad)[1]
    return Admittances(np.array([[at_rim, across], [across, at_pad]]), np.array([over_plane, over_pad]))
