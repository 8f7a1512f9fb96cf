"""The cavity model of a rectangular board, summed so that it converges quickly.

The textbook's double sum over modes (m, n) is summed over n in closed form: each m is a transmission line
along the longer side. The terms of the single sum that remains soon forget the frequency, so its tail is the
electrostatic one, a logarithm, plus a correction in k² (Kummer's method). The error of the Green's function
is about 1e-5 with open or shorted edges, and 1e-4 with absorbing ones.
"""

import numpy as np
from numpy.typing import NDArray
from scipy.special import hankel2

from viacourse._checks import Floats
from viacourse.board.materials import Complexes
from viacourse.board.outline import RectangularBoard
from viacourse.errors import ConvergenceError

BATCH = 1_000_000  # numbers held at once, for each intermediate array


def reflection(
    board: RectangularBoard, k: Complexes, wall: Complexes, points: Floats, sources: Floats
) -> Complexes:
    """The Green's function less that of infinite planes, (F, P), for P pairs of a point and a source.

    An absorbing edge obeys ∂V/∂n = −wall·V.
    """
    axes = np.argsort(board.size, kind="stable")
    a, b = np.array(board.size)[axes]
    (x, y), (x0, y0) = ((p[:, axes] + [a / 2, b / 2]).T for p in (points, sources))
    # The source and its images in the two end walls. No distance is quite zero, so that logarithms cancel.
    gaps = np.maximum([abs(y - y0), y + y0, 2 * b - y - y0], 1e-10 * a)
    sign = -1 if board.edges == "shorted" else 1

    green = np.empty((len(k), len(x)), dtype=complex)
    counts = term_count(board, k)
    for count in np.unique(counts):
        static, second = _tail(count, a, x, x0, gaps, sign)
        rows = np.flatnonzero(counts == count)
        for chunk in np.array_split(rows, min(len(rows), 1 + len(rows) * count * len(x) // BATCH)):
            alpha, phase, norm = _modes(board, count, a, wall[chunk])
            gamma = np.sqrt(alpha**2 - k[chunk, None] ** 2)
            edge = wall[chunk, None]
            bounce = (gamma - edge) / (gamma + edge) if board.edges == "absorbing" else np.array(sign)
            head = _head(alpha, phase, norm, gamma, bounce, b, x, x0, gaps)
            green[chunk] = head + static + k[chunk, None] ** 2 * second
    distances, which = np.unique(np.hypot(x - x0, gaps[0]), return_inverse=True)
    return green + 0.25j * hankel2(0, k[:, None] * distances)[:, which]


def term_count(board: RectangularBoard, k: Complexes) -> NDArray[np.int64]:
    """Terms summed one by one, for each wavenumber: a power of two, so that frequencies share their tails."""
    propagating = abs(k) * min(board.size) / np.pi
    needed = 12 * propagating + 100 if board.edges == "absorbing" else 5 * propagating + 10
    return 2 ** np.ceil(np.log2(needed)).astype(np.int64)


def _modes(board: RectangularBoard, count: int, a: float, wall: Complexes) -> tuple[NDArray, ...]:
    """The modes cos(αx − phase) across the width, and the integrals of their squares; each (F or 1, M)."""
    m = np.arange(board.edges == "shorted", count)[None, :]
    if board.edges != "absorbing":
        phase = np.full(m.shape, np.pi / 2 if board.edges == "shorted" else 0.0)
        return m * np.pi / a, phase, np.where(m == 0, a, a / 2)
    beta = wall[:, None]
    alpha = (m * np.pi + 2 * np.arctan(beta * a / ((m + 0.5) * np.pi + 1j))) / a
    alpha[:, :1] = 1 / np.sqrt(a / (2 * beta) + (a / np.pi) ** 2)
    for _ in range(50):
        phase, norm = np.arctan(beta / alpha), a / 2 + beta / (alpha**2 + beta**2)
        step = (alpha * a - m * np.pi - 2 * phase) / (2 * norm)
        if (abs(step) <= 1e-14 * abs(alpha)).all():
            return alpha, phase, norm
        alpha = alpha - step
    raise ConvergenceError("the modes between the absorbing edges were not found")


def _head(
    alpha: NDArray,
    phase: NDArray,
    norm: NDArray,
    gamma: Complexes,
    bounce: NDArray,
    b: float,
    x: Floats,
    x0: Floats,
    gaps: Floats,
) -> Complexes:
    """The first terms of the sum. Vias in rows and points on a grid share most of the exponentials."""
    xs, (at, at0) = _distinct(np.array([x, x0]))
    shapes = np.cos(alpha[..., None] * xs - phase[..., None])
    _, first, which = np.unique(gaps[0] + 1j * gaps[1], return_index=True, return_inverse=True)
    lengths, paths = _distinct(np.vstack([gaps[:, first], 2 * b - gaps[0, first]]))
    waves = np.exp(-gamma[..., None] * lengths)
    direct, near, far, twice = (waves[..., path] for path in paths)
    r = bounce[..., None]
    lines = direct + r * (near + far + r * twice)
    lines /= (2 * gamma * norm * (1 - bounce**2 * np.exp(-2 * gamma * b)))[..., None]
    return np.einsum("...mp,...mp->...p", lines[..., which], shapes[..., at] * shapes[..., at0])


def _distinct(lengths: Floats) -> tuple[Floats, NDArray[np.intp]]:
    values, which = np.unique(lengths, return_inverse=True)
    return values, which.reshape(lengths.shape)


def _tail(count: int, a: float, x: Floats, x0: Floats, gaps: Floats, sign: int) -> tuple[Floats, Floats]:
    """The terms from m = count on, as static + k²·second. Each image adds a power series in q = exp(−z)."""
    z = (np.pi / a * (gaps[:, None] + 1j * np.array([x - x0, x + x0]))).reshape(6, -1)
    signs = np.outer([1, sign, sign], [1, sign]).ravel() / (2 * np.pi)
    felt = count * z.real < 25
    z = z[felt]
    q = np.exp(-z)
    static, second = np.zeros(felt.shape), np.zeros(felt.shape)
    first_terms = np.polynomial.polynomial.polyval(q, np.append(0, 1 / np.arange(1, count)))
    static[felt] = -np.log(abs(np.expm1(-z))) - first_terms.real
    # Σ (1 + m·Re z)·q^m/m³, written as a Laplace integral.
    nodes, weights = np.polynomial.laguerre.laggauss(12)
    integral = sum(
        w * u * (u / 2 + count * z.real) / (1 - q * np.exp(-u / count))
        for u, w in zip(nodes, weights, strict=True)
    )
    second[felt] = (np.exp(-count * z) * integral).real * (a / np.pi) ** 2 / (2 * float(count) ** 3)
    return signs @ static, signs @ second
