"""A smooth matrix function of frequency, from a few of its values."""

from collections.abc import Callable

import numpy as np

from viacourse._checks import Floats
from viacourse.board.materials import Complexes

FIRST, MORE = 7, 2  # samples at the start, and at each later step


def interpolated(
    solve: Callable[[np.ndarray], Complexes], x: Floats, tolerance: float
) -> tuple[Complexes, Complexes]:
    """``solve(i)`` for as few indices i of the rising ``x`` as will do, after the matrix that mixes all from those.

    All entries share one rational denominator: the one whose residues cancel best (minimal rational
    interpolation). So a linear relation between entries holds everywhere. Each new sample first tests the
    interpolant that has not seen it. ``tolerance`` is relative to the largest entries in its row and its column.
    """
    if len(x) <= FIRST + 2 * MORE:
        return np.eye(len(x), dtype=complex), solve(np.arange(len(x)))
    t = (x - x[0]) / (x[-1] - x[0] or 1.0)
    # Chebyshev's points, and a few towards 0 Hz, where the logarithm of the plate wave and the skin effect bend.
    wanted = np.append((1 - np.cos(np.linspace(0, np.pi, FIRST))) / 2, 0.02 / 6.0 ** np.arange(8))
    known = np.unique(np.searchsorted(t, t[-1] * wanted[(wanted == 0) | (wanted > x[0] / x[-1] / 2)]))
    values = solve(known)
    size = np.sqrt(abs(values).max(axis=0).diagonal()) + 1e-100
    scale = np.maximum(np.outer(size, size), abs(values).max(axis=0))
    settled = False
    while True:
        samples = (values / scale).reshape(len(known), -1)
        weights = np.linalg.svd(np.linalg.qr(samples.T, mode="r"))[2][-1].conj()
        rest = np.flatnonzero(~np.isin(t, t[known]))
        terms = weights / (t[rest, None] - t[known])
        denominator = terms.sum(axis=1)
        shares = terms / denominator[:, None]
        if settled or not rest.size:
            break
        # The error is largest where the denominator is smallest.
        doubt, new = 1 / abs(denominator), []
        for _ in range(min(MORE, len(rest))):
            new.append(doubt.argmax())
            doubt = doubt * abs(t[rest] - t[rest[new[-1]]])
        fresh = solve(rest[new])
        settled = abs(np.tensordot(shares[new], values, 1) / scale - fresh / scale).max() < tolerance
        known, values = np.append(known, rest[new]), np.concatenate([values, fresh])
    mix = (t[:, None] == t[known]) / np.sum(t[known, None] == t[known], axis=0) + 0j
    mix[rest] = shares
    return mix, values
