"""The electric field across an antipad, in the face of a plane: the unknown of the modal model.

For m = 0 the first function is the coaxial field of one volt. Every other function of that order has no
voltage, so the first coefficient is the voltage from the barrel to the plane.
"""

from dataclasses import dataclass

import numpy as np
from numpy.polynomial.legendre import legvander

from viacourse._checks import Floats
from viacourse.models.modal.guide_modes import CrossModes
from viacourse.models.modal.orders import Orders

CORNER = 2 / 3  # beside a right-angled corner of metal the potential goes as distance to this power


@dataclass(frozen=True)
class Aperture:
    """The ring from radius ``inner`` to ``outer``.

    The outer rim is always a corner, and the inner one is if ``sharp``: the edge of a pad, or the end of a
    barrel. A ``hollow`` aperture has had its barrel drilled out, and its field fills the centre as well. One
    that a trace crosses is ``rich``: its field varies round it, and needs more functions for that.
    """

    inner: float
    outer: float
    sharp: bool = False
    hollow: bool = False
    rich: bool = False


def function_count(aperture: Aperture | None, m: int, orders: Orders) -> int:
    """How many functions of azimuthal order ``m`` the aperture has. Solid metal (None) has none."""
    return 0 if aperture is None else sum(_counts(aperture, m, orders))


def unknown_count(aperture: Aperture | None, orders: Orders) -> int:
    """How many functions the aperture has in all."""
    return sum(function_count(aperture, m, orders) for m in orders.azimuthal)


def _counts(aperture: Aperture, m: int, orders: Orders) -> tuple[int, int, int, int]:
    """The numbers of radial fields and of gradients on the ring, and then on the whole disc."""
    count = orders.aperture_functions
    if m > orders.aperture_harmonics:
        return 0, 0, 0, 0
    # Off the axis the magnetic field matters most, and in the highest harmonic the least is at stake.
    radial = max(count // 2 - (m == orders.aperture_harmonics), 1) if m else 1
    gradients = max((count - 2 - m) // 2, 0) if m else count - 1
    gradients += aperture.rich and m > 0 and count > 1
    if not aperture.hollow:
        return radial, gradients, 0, 0
    return radial, gradients, radial if m else 0, gradients if m else max(gradients, 1)


def overlaps(aperture: Aperture | None, modes: CrossModes, orders: Orders) -> Floats:
    """The integral of E × H over the aperture, for each mode (rows) and each function (columns).

    A function is either a purely radial field, or the gradient of a potential that vanishes on the metal.
    Between them they span every tangential field. A gradient is integrated by parts, so that it stays
    exactly free of curl: that is what keeps the model accurate at low frequencies.
    """
    if aperture is None or not function_count(aperture, modes.m, orders):
        return np.zeros((len(modes.eigenvalues), 0))
    radial, potentials = (
        modes.weights[:, None] * f for f in radial_functions(aperture, modes.m, modes.r, orders)
    )
    if modes.m == 0:  # one volt, to the last digit
        radial /= radial.sum()
    return np.hstack([modes.current.T @ radial, modes.curl.T @ potentials])


def radial_functions(
    aperture: Aperture, m: int, r: Floats, orders: Orders, counts: tuple[int, ...] | None = None
) -> tuple[Floats, Floats]:
    """The radial fields and the potentials of order ``m`` at the radii ``r``, a column each. ``counts`` replaces
    the numbers of them that ``orders`` asks for."""
    ring_radial, ring_gradients, disc_radial, disc_gradients = counts or _counts(aperture, m, orders)

    log = np.log(aperture.outer / aperture.inner)
    x = 2 * np.log(r / aperture.inner) / log - 1
    on_ring = abs(x) < 1
    x = np.where(on_ring, x, 0.0)
    envelope = on_ring * (1 - x) ** CORNER * (1 + x) ** (CORNER if aperture.sharp else 1)
    if m == 0:
        radial = [(on_ring / r / log)[:, None][:, :ring_radial]]
    else:
        # The flux that leaks through is this field's curl. Like a TE mode's, it keeps to the rim as m rises.
        radial = [_family(envelope / (1 - x**2) * (r / aperture.outer) ** m / aperture.outer, x, ring_radial)]
    potentials = [_family(envelope, x, ring_gradients)]

    if aperture.hollow:
        on_disc = r < aperture.outer
        x = np.where(on_disc, 2 * (r / aperture.outer) ** 2 - 1, 0.0)
        envelope = on_disc * (1 - x) ** CORNER * (r / aperture.outer) ** m
        radial.append(_family(envelope / (1 - x) * r / aperture.outer**2, x, disc_radial))
        potentials.append(_family(envelope, x, disc_gradients))

    return np.hstack(radial), np.hstack(potentials)


def _family(envelope: Floats, x: Floats, count: int) -> Floats:
    return envelope[:, None] * legvander(x, count)[:, :count]
