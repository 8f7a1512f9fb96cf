"""The barrel-plate capacitance as first published: a sum of Hankel functions (lessons 03 and 04)."""

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.constants import c, epsilon_0
from scipy.special import hankel2

from viacourse import _checks
from viacourse._checks import Floats
from viacourse.board import slips

MOST_TERMS = 10_000_000
BLOCK = 100_000  # terms held in memory at once

watch_via = slips.watch(a=slips.DRILL, b=slips.PAD, h=slips.LAMINATE, frequency=slips.SWEEP)


@watch_via
def barrel_plate_series(
    a: ArrayLike, b: ArrayLike, h: ArrayLike, eps_r: ArrayLike, frequency: ArrayLike, terms: ArrayLike
) -> Floats:
    """Capacitance from a via's barrel to one plane of a cavity, by the original series, faults included.

    The sum is here to be studied. Cut early, it is too low. Cut late, it is NaN, because both Hankel
    functions underflow once ``|k_n| a`` nears 700. For a number to use, call `barrel_plate_capacitance`.

    Parameters
    ----------
    a, b : array_like
        Radii of the barrel and of the antipad, in metres, with ``b > a``.
    h : array_like
        Height of the dielectric between the planes, in metres; less than half a wavelength.
    eps_r : array_like
        Relative permittivity of the dielectric, at least 1.
    frequency : array_like
        In hertz; zero is allowed.
    terms : array_like of int
        The number N of terms, for the modes n = 1, 3, ..., 2N - 1. It broadcasts like the rest.

    Returns
    -------
    float or ndarray
        C_b in farads, or NaN. Below cutoff every term is real.

    Raises
    ------
    ValueError
        If an argument is outside the range given above.

    References
    ----------
    Gao, de Paulis, Liu, Orlandi and Lee, "Fast-Convergent Expression for the Barrel-Plate Capacitance
    in the Physics-Based Via Circuit Model", 2018, equation (1), which quotes Zhang, Fan, Selli,
    Cocchini and de Paulis, 2008.
    """
    a, b, h, eps_r, frequency = checked_via(a, b, h, eps_r, frequency)
    a, b, h, eps_r, frequency, count = _checks.broadcast(
        a=a, b=b, h=h, eps_r=eps_r, frequency=frequency, terms=_checked_terms(terms)
    )
    u = cutoff_fraction(h, eps_r, frequency)[..., None]
    total = np.zeros(a.shape)
    most, step = int(count.max(initial=0)), max(1, BLOCK // max(1, a.size))
    for start in range(0, most, step):
        index = np.arange(start, min(start + step, most))
        n = 2.0 * index + 1
        # Of the two square roots, this is the one whose field decays away from the via.
        k_n = -1j * np.pi / h[..., None] * np.sqrt((n - u) * (n + u))
        with np.errstate(invalid="ignore", divide="ignore"):
            term = (hankel2(0, k_n * b[..., None]) / hankel2(0, k_n * a[..., None]) - 1) / k_n**2
        total += term.real.sum(axis=-1, where=index < count[..., None])
    return 8 * np.pi * epsilon_0 * eps_r / (h * np.log(b / a)) * total


def cutoff_fraction(h: Floats, eps_r: Floats, frequency: Floats) -> Floats:
    """The frequency as a fraction of the first mode's cutoff: u = kh/π = h/(λ/2)."""
    return 2 / c * frequency * h * np.sqrt(eps_r)


def checked_via(
    a: ArrayLike, b: ArrayLike, h: ArrayLike, eps_r: ArrayLike, frequency: ArrayLike
) -> tuple[Floats, Floats, Floats, Floats, Floats]:
    """Return the arguments, each in its own shape, if they describe a via below its first cutoff."""
    a, b, h = _checks.positive("a", a), _checks.positive("b", b), _checks.positive("h", h)
    eps_r, frequency = _checks.at_least("eps_r", eps_r, 1), _checks.at_least("frequency", frequency, 0)
    *_, every_h, every_frequency = _checks.broadcast(a=a, b=b, eps_r=eps_r, h=h, frequency=frequency)
    _checks.larger("b", b, "a", a, "the barrel would touch the plane")
    u = np.broadcast_to(cutoff_fraction(h, eps_r, frequency), every_h.shape)
    # The margin catches h = λ/2 however its last digit was rounded.
    if (bad := u >= 1 - 1e-14).any():
        height, too_high, fraction = every_h[bad][0], every_frequency[bad][0], u[bad][0]
        raise ValueError(
            f"h ({height:g} m) must be less than half a wavelength ({height / fraction:g} m) at this "
            f"frequency ({too_high:g} Hz): from the cutoff at {too_high / fraction:g} Hz the first mode "
            "propagates, and is no longer a capacitance"
        )
    return a, b, h, eps_r, frequency


def _checked_terms(terms: ArrayLike) -> NDArray[np.int64]:
    count = _checks.at_least("terms", terms, 1)
    _checks.require(count == np.floor(count), "terms", count, "a whole number")
    _checks.require(count <= MOST_TERMS, "terms", count, f"at most {MOST_TERMS:,}")
    return count.astype(np.int64)
