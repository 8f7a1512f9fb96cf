"""A smooth matrix function of frequency, from a few of its values."""

from collections.abc import Callable

import numpy as np

from viacourse._checks import Floats
from viacourse.board.materials import Complexes
from viacourse.models.modal.rational import fit_rational, shortened

FIRST, MORE = 8, 2  # samples at the start, and at each later step


def interpolated(
    solve: Callable[[np.ndarray], Complexes], x: Floats, tolerance: float
) -> tuple[Complexes, Complexes]:
    """The matrix that mixes ``solve(i)`` for every index i of the rising ``x`` from a few of them, and those few.

    All entries share one rational denominator, so a linear relation between them holds everywhere. Samples are
    added until the new ones were foreseen, and the interpolant has moved nowhere, within ``tolerance``. That is
    relative to the usual size of each row and column. At worst every index is solved.
    """
    if len(x) <= FIRST + 2 * MORE:
        return np.eye(len(x), dtype=complex), solve(np.arange(len(x)))
    t = (x - x[0]) / (x[-1] - x[0] or 1.0)
    # Chebyshev's points, and a few towards 0 Hz, where the logarithm of the plate wave and the skin effect bend.
    wanted = np.append((1 - np.cos(np.linspace(0, np.pi, FIRST))) / 2, 0.01 / 6.0 ** np.arange(8))
    known = np.unique(np.searchsorted(t, t[-1] * wanted[(wanted == 0) | (wanted > x[0] / x[-1] / 2)]))
    values = solve(known)
    peaks = np.median(abs(values[t[known] > 0.1 * t[-1]]), axis=0) if t[-1] else abs(values[0])
    size = np.sqrt(peaks.diagonal()) + 1e-100
    scale = np.maximum(np.outer(size, size), peaks) * np.sqrt(len(size))
    previous: Complexes = np.zeros((len(x), 0), dtype=complex)
    while True:
        short, same = shortened(values / scale), t[:, None] == t[known]
        fit, mix = fit_rational(t[known], short, tolerance / 10), np.zeros(same.shape, dtype=complex)
        mix[:, fit.nodes] = fit.shares(t)
        solved = same.any(axis=1)
        mix[solved] = same[solved]
        change = np.linalg.norm(
            (mix - np.pad(previous, ((0, 0), (0, len(known) - previous.shape[1])))) @ short, axis=1
        )
        if change.max() < tolerance or solved.all():
            return mix, values
        new, doubt = list[int](), (change + 1e-100) * np.sqrt(abs(t[:, None] - t[known]).min(axis=1))
        while len(new) < MORE and doubt.any():
            new.append(int(doubt.argmax()))
            doubt = doubt * abs(t - t[new[-1]])
        previous, known = mix, np.append(known, new)
        values = np.concatenate([values, solve(np.array(new))])
