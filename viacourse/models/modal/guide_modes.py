"""The modes of a coaxial or round metal guide: their shapes across it, and standing waves along it.

Exact modes are Bessel functions and cosines, but the sums over them converge slowly, because the field at a
corner is singular. The modes here are the eigenfunctions within a space of polynomials (Rayleigh–Ritz). The
low ones are the exact modes to many digits. The few high ones crowd towards the corners and stand in for the
whole infinite tail, so a sum over a few dozen of them is complete.

Everything is written for the magnetic field, on which a metal wall puts no constraint. In azimuthal order m,
Hφ goes as cos mφ, and Hr and Hz as sin mφ.
"""

from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise

import numpy as np
from numpy.polynomial import legendre
from scipy.linalg import block_diag, eigh

from viacourse._checks import Floats


@dataclass(frozen=True)
class CrossModes:
    """Orthonormal transverse fields H of azimuthal order ``m``, one to a column, tabulated at radii ``r``.

    ``eigenvalues`` are the squares of the cutoff wavenumbers. The first ``tm_count`` modes are TM (for a
    coaxial guide and m = 0 they begin with TEM), and the rest are TE. ``current`` is r·Hφ, ``curl`` is r times
    the z component of ∇×H, and ``rim`` is r·Hφ on the outer wall. ``coefficients`` are the polynomials'
    own, from the inside out, so two guides with the same outer knots agree where their last rows do.
    """

    m: int
    r: Floats
    weights: Floats
    eigenvalues: Floats
    tm_count: int
    current: Floats
    curl: Floats
    rim: Floats
    coefficients: tuple[Floats, ...]


@lru_cache(maxsize=64)
def cross_modes(knots: tuple[float, ...], m: int, degree: int) -> CrossModes:
    """The modes of the guide from radius ``knots[0]`` (0: a round guide) to ``knots[-1]``."""
    r, w, smooth, slope, broken = piecewise_polynomials(knots, degree)
    if knots[0] == 0:  # no current flows on the axis
        smooth, slope = smooth[:, 1:], slope[:, 1:]

    def integral(left: Floats, weight: Floats, right: Floats) -> Floats:
        return left.T @ ((w * weight)[:, None] * right)

    if m == 0:
        eigenvalues, u = eigh(integral(slope, 1 / r, slope), integral(smooth, 1 / r, smooth))
        if knots[0] > 0:  # TEM, exactly: the same current at every radius
            tem = (np.arange(len(u)) % degree == 0) / np.sqrt(w @ (1 / r))
            u -= np.outer(tem, (w / r) @ smooth @ u / np.sqrt(w @ (1 / r)))
            eigenvalues[0], u[:, 0] = 0.0, tem
        return CrossModes(0, r, w, eigenvalues, len(u), smooth @ u, slope @ u, u[-1], (u,))

    # Write r·Hφ = m·ψ and Hr = ψ′ − c/m. Then r·(∇×H)z = c, and the TE modes are those with c = 0.
    gradients = integral(slope, r, slope) + integral(smooth, m**2 / r, smooth)
    te_eigenvalues, te = eigh(gradients, integral(smooth, r, smooth))
    mixed = integral(slope, r / m, broken)
    companion = np.linalg.solve(gradients, mixed)  # the ψ that makes a given c orthogonal to all TE modes
    tm_eigenvalues, tm = eigh(
        integral(broken, 1 / r, broken), integral(broken, r / m**2, broken) - mixed.T @ companion
    )
    psi = np.hstack([companion @ tm, te / np.sqrt(te_eigenvalues)])
    c = np.hstack([tm, np.zeros((len(tm), len(te)))])
    eigenvalues = np.concatenate([tm_eigenvalues, te_eigenvalues])
    return CrossModes(m, r, w, eigenvalues, len(tm), m * smooth @ psi, broken @ c, m * psi[-1], (psi, c))


def piecewise_polynomials(knots: tuple[float, ...], degree: int) -> tuple[Floats, ...]:
    """Radii, weights, continuous functions, their slopes, and discontinuous functions of one degree less."""
    t, weights, shapes, slopes, plain = _reference_interval(degree)
    pieces, count = len(knots) - 1, len(t)
    smooth, slope = np.zeros((2, pieces * count, pieces * degree + 1))
    for piece, (start, stop) in enumerate(pairwise(knots)):
        place = np.s_[piece * count : (piece + 1) * count, piece * degree : (piece + 1) * degree + 1]
        smooth[place], slope[place] = shapes, slopes / (stop - start)
    widths = np.diff(knots)[:, None]
    r = (np.array(knots[:-1])[:, None] + widths * t).ravel()
    return r, (widths * weights).ravel(), smooth, slope, np.kron(np.eye(pieces), plain)


@lru_cache(maxsize=16)
def _reference_interval(degree: int) -> tuple[np.ndarray, ...]:
    """Tables on [0, 1]. The points crowd to both ends as cubes, which makes distance^(−1/3) smooth."""
    s, weights = legendre.leggauss(5 * degree + 8)
    s = (s + 1) / 2
    t, weights = s**3 * (10 - 15 * s + 6 * s**2), 15 * weights * s**2 * (1 - s) ** 2
    p = legendre.legvander(2 * t - 1, degree)
    bubbles = (p[:, 2:] - p[:, :-2]) / (4 * np.arange(1, degree) + 2)
    shapes = np.column_stack([1 - t, bubbles, t])
    slopes = np.column_stack([-p[:, 0], p[:, 1:-1], p[:, 0]])
    return t, weights, shapes, slopes, p[:, :-1]


@dataclass(frozen=True)
class StandingWaves:
    """Orthonormal cosines and sines on a unit length, one to a column, tabulated at ``z``.

    The low ``wavenumbers`` are nπ. ``ends`` has the values of the cosines at 0 and at 1.
    """

    z: Floats
    weights: Floats
    wavenumbers: Floats
    cosines: Floats
    sines: Floats
    ends: Floats


@lru_cache(maxsize=64)
def standing_waves(degree: int) -> StandingWaves:
    """The ``degree + 1`` standing waves between two metal plates that polynomials of that degree can hold."""
    x, weights = legendre.leggauss(2 * degree)
    weights, basis = weights / 2, np.diag(np.sqrt(2 * np.arange(degree + 1) + 1))
    slopes = 2 * legendre.legvander(x, degree - 1) @ legendre.legder(basis)
    squares, vectors = eigh((slopes.T @ (weights[:, None] * slopes))[1:, 1:])
    wavenumbers, vectors = np.sqrt(np.append(0.0, squares)), block_diag(1.0, vectors)
    sines = -slopes @ vectors / np.append(1.0, wavenumbers[1:])
    values = legendre.legvander(np.append(x, [-1, 1]), degree) @ basis @ vectors
    return StandingWaves((x + 1) / 2, weights, wavenumbers, values[:-2], sines, values[-2:])
