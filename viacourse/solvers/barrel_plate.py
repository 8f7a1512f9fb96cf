"""The barrel-plate capacitance as a closed form less a fast remainder (lesson 05).

With lengths in units of h/π and u = kh/π, mode n decays radially at the rate κ = √(n² − u²), and

    C_b = 8εh / (π ln(b/a)) · Σ (1 − AF)/κ²   over n = 1, 3, 5, ...,      AF = K0(κb)/K0(κa).

The slow part, Σ 1/κ², is a tangent. The fast part, Σ AF/κ², needs two or three terms on a usual board.
Only where the gap b − a is much narrower than h is it slow too, and there an integral sums the tail.
"""

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.constants import epsilon_0
from scipy.special import k0e

from viacourse import _checks
from viacourse._checks import Floats
from viacourse.solvers.hankel_series import checked_via, cutoff_fraction, watch_via

TOLERANCE = 1e-7  # the largest share of C_b that the neglected terms may hold
NARROW_GAP = 0.15  # below this π(b − a)/h, the integral is cheaper than the fast part's terms
HEAD = 20  # terms summed one by one before the integral takes over
NODES, WEIGHTS = np.polynomial.legendre.leggauss(24)
BLOCK = 4096  # vias worked on at once, which bounds the memory


@watch_via
def barrel_plate_capacitance(
    a: ArrayLike, b: ArrayLike, h: ArrayLike, eps_r: ArrayLike, frequency: ArrayLike
) -> Floats:
    """Capacitance from a via's barrel to one plane of a cavity: the limit of the Hankel series.

    A plane of thickness t between two equal cavities has ``coaxial_capacitance + 2 * C_b`` in all.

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

    Returns
    -------
    float or ndarray
        C_b in farads, in the shape to which the arguments broadcast.

    Raises
    ------
    ValueError
        If an argument is outside the range given above.

    Notes
    -----
    The result is within 2e-7 of the converged series for a and h from 0.01 to 1 mm, b/a from 1.01 to
    11, and frequencies from zero to 0.999999 of the first cutoff. Work and memory per via are bounded.

    The series itself is a model: it knows no pad, and assumes a coaxial field in the antipad. On the
    published cases that makes the via's capacitance 4 to 11 % too high. `via_plate_capacitance` solves
    the static problem without either assumption.

    References
    ----------
    Gao, de Paulis, Liu, Orlandi and Lee, "Fast-Convergent Expression for the Barrel-Plate Capacitance
    in the Physics-Based Via Circuit Model", 2018, equation (9). The stopping rule and the integral for
    narrow gaps are not the paper's.

    Examples
    --------
    >>> from viacourse.units import GHz, fF, mil
    >>> print(f"{barrel_plate_capacitance(8 * mil, 10 * mil, 40 * mil, 3.84, 1 * GHz) / fF:.2f} fF")
    143.34 fF
    """
    a, b, h, eps_r, frequency = checked_via(a, b, h, eps_r, frequency)
    scaled = np.broadcast_arrays(np.pi * a / h, np.pi * (b - a) / h, cutoff_fraction(h, eps_r, frequency))
    radius, gap, u = (array.ravel() for array in scaled)
    total = np.empty(u.size)
    for method, chosen in ((_closed_form, gap >= NARROW_GAP), (_head_and_tail, gap < NARROW_GAP)):
        indices = np.flatnonzero(chosen)
        for start in range(0, indices.size, BLOCK):
            block = indices[start : start + BLOCK]
            total[block] = method(radius[block], gap[block], u[block])
    return 8 / np.pi * epsilon_0 * eps_r * h / np.log1p((b - a) / a) * total.reshape(scaled[0].shape)


@watch_via
def truncation_number(
    a: ArrayLike,
    b: ArrayLike,
    h: ArrayLike,
    eps_r: ArrayLike,
    frequency: ArrayLike,
    attenuation: ArrayLike = 1e-4,
) -> int | NDArray[np.int64]:
    """Number N of terms after which the fast part's attenuation factor has fallen to ``attenuation``.

    Parameters
    ----------
    a, b, h, eps_r, frequency : array_like
        As for `barrel_plate_capacitance`: metres and hertz, below the first cutoff.
    attenuation : array_like
        Between 0 and 1: the value that the factor's asymptote, ``sqrt(a/b) exp(-|k_n| (b - a))``, must
        reach at the last mode kept, n = 2N - 1. It limits that one term, and is not the error of C_b.

    Returns
    -------
    int or ndarray of int
        N, at least 1.

    Raises
    ------
    ValueError
        If an argument is outside the range given above.

    References
    ----------
    Gao, de Paulis, Liu, Orlandi and Lee, "Fast-Convergent Expression for the Barrel-Plate Capacitance
    in the Physics-Based Via Circuit Model", 2018, equation (8).
    """
    a, b, h, eps_r, frequency = checked_via(a, b, h, eps_r, frequency)
    attenuation = _checks.positive("attenuation", attenuation)
    _checks.require(attenuation < 1, "attenuation", attenuation, "less than 1")
    _checks.broadcast(a=a, b=b, h=h, eps_r=eps_r, frequency=frequency, attenuation=attenuation)
    # An asymptote that starts below the target needs no decay; squaring a negative one would ask for some.
    decay = np.maximum(np.log(a / b) / 2 - np.log(attenuation), 0)
    last_mode = np.hypot(decay * h / (np.pi * (b - a)), cutoff_fraction(h, eps_r, frequency))
    if (last_mode > 2.0**62).any():
        raise ValueError("b is so close to a that the terms cannot be counted")
    count = np.ceil((last_mode + 1) / 2).astype(np.int64)
    return count if count.ndim else int(count)


def attenuation_factor(kappa: ArrayLike, a: ArrayLike, gap: ArrayLike) -> Floats:
    """K0(κb)/K0(κa) with b = a + gap, from scaled Bessel functions, which never underflow."""
    inner, across = np.multiply(kappa, a), np.multiply(kappa, gap)
    return k0e(inner + across) / k0e(inner) * np.exp(-across)


def slow_sum(u: Floats) -> Floats:
    """Σ 1/(n² − u²) over odd n, which is π tan(πu/2)/(4u), with no digits lost at u = 0 or near u = 1."""
    return np.pi**2 / 8 * np.sinc(u / 2) / np.sin(np.pi / 2 * (1 - u))


def _closed_form(a: Floats, gap: Floats, u: Floats) -> Floats:
    """The slow sum less the fast terms, of which each via takes only as many as it needs."""
    total = slow_sum(u)
    # From one mode to the next AF shrinks by exp(-2 gap) or more, so a geometric series bounds the rest.
    shrink = np.exp(-2 * gap)
    all_later = shrink / (1 - shrink)
    active, n = np.arange(u.size), 1
    while active.size:
        kappa_squared = (n - u) * (n + u)
        factor = attenuation_factor(np.sqrt(kappa_squared), a, gap)
        total[active] = so_far = total[active] - factor / kappa_squared
        n += 2
        more = np.flatnonzero(factor * all_later > TOLERANCE * so_far * (n * n - 1))
        active, a, gap, u, all_later = active[more], a[more], gap[more], u[more], all_later[more]
    return total


def _head_and_tail(a: Floats, gap: Floats, u: Floats) -> Floats:
    """The first terms one by one, and the others as an integral over n (Euler–Maclaurin's midpoint rule)."""

    def term(n: Floats) -> Floats:
        kappa_squared = (n - u[:, None]) * (n + u[:, None])
        return (1 - attenuation_factor(np.sqrt(kappa_squared), a[:, None], gap[:, None])) / kappa_squared

    head = term(np.arange(1.0, 2 * HEAD + 2, 2))  # with one term more, for the slope at the joint
    joint, far = 2 * HEAD, 20 / gap  # beyond n = far, AF < exp(-20) and the term is 1/κ²
    half_span = np.log(far / joint) / 2
    n = joint * np.exp(half_span[:, None] * (1 + NODES))  # the terms are smooth in ln n
    integral = half_span * (WEIGHTS * n * term(n)).sum(axis=1) + (1 + (u / far) ** 2 / 3) / far
    return head[:, :-1].sum(axis=1) + integral / 2 + (head[:, -1] - head[:, -2]) / 24
