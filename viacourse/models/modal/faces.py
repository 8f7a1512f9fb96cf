"""What an aperture in an outer face of the board looks into: a coaxial port, or air."""

from functools import lru_cache

import numpy as np

from viacourse._checks import Floats
from viacourse.board.materials import Complexes
from viacourse.models.modal.apertures import Aperture, overlaps
from viacourse.models.modal.cells import Medium, radial_knots
from viacourse.models.modal.guide_modes import cross_modes
from viacourse.models.modal.orders import Orders

AIR_RADIUS = 12.0  # antipad radii: a metal wall this far out changes the fringing field by about 0.1 %


def feed_admittance(aperture: Aperture, barrel: float, m: int, orders: Orders, medium: Medium) -> Complexes:
    """Y of the higher modes of an endless coaxial line that continues the barrel and the antipad.

    The TEM mode is left out: it is the port, and its voltage is the aperture's first coefficient.
    """
    cutoffs, is_te, terms = _guide(aperture, barrel, aperture.outer, m, orders)
    gamma = medium.decay(cutoffs)
    weights: Complexes = np.where(is_te, gamma / medium.series[:, None], medium.shunt[:, None] / gamma)
    return np.tensordot(weights, terms, 1)


def first_cutoff(aperture: Aperture, barrel: float, m: int, orders: Orders) -> float:
    """The wavenumber above which that line carries a higher mode of order ``m``."""
    return float(_guide(aperture, barrel, aperture.outer, m, orders)[0].min())


def air_admittance(aperture: Aperture, m: int, orders: Orders, medium: Medium) -> Complexes:
    """Y of the fringing field in the half-space beyond an open end. The little that it radiates is left out."""
    cutoffs, is_te, terms = _guide(aperture, 0.0, AIR_RADIUS * aperture.outer, m, orders)
    return np.asarray(
        np.tensordot(
            np.where(is_te, cutoffs / medium.series[:, None], medium.shunt[:, None] / cutoffs), terms, 1
        )
    )


@lru_cache(maxsize=128)
def _guide(
    aperture: Aperture, inner: float, outer: float, m: int, orders: Orders
) -> tuple[Floats, np.ndarray, Floats]:
    corners = sorted({inner, aperture.inner, aperture.outer, min(2 * aperture.outer, outer), outer})
    modes = cross_modes(radial_knots(corners, inner), m, orders.degree)
    higher = modes.eigenvalues > 0
    c = overlaps(aperture, modes, orders)[higher]
    is_te = np.flatnonzero(higher) >= modes.tm_count
    return np.sqrt(modes.eigenvalues[higher]), is_te, 2 * np.pi * c[:, :, None] * c[:, None, :]
