"""A smooth matrix function of frequency, from a few of its values."""

from collections.abc import Callable

import numpy as np

from viacourse._checks import Floats
from viacourse.board.materials import Complexes

FIRST, MORE = 8, 2  # samples at the start, and at each later step
SPARE = 2  # samples that the interpolant does not pass through, and that fix its denominator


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
        # Only lengths matter, so each sample is replaced by a short vector.
        short = np.asarray(np.linalg.qr((values / scale).reshape(len(known), -1).T, mode="r")).T
        mix, same = _rational(t, known, short, tolerance / 10), t[:, None] == t[known]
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


def _rational(t: Floats, known: np.ndarray, samples: Complexes, tolerance: float) -> Complexes:
    """The AAA algorithm of Nakatsukasa, Sète and Trefethen, for vectors: each sample's share at each t."""
    nodes, mix = list[int](), np.zeros((len(t), len(known)), dtype=complex)
    errors = np.linalg.norm(samples, axis=1) + 1
    while errors.max() > tolerance and len(nodes) < len(known) - SPARE:
        nodes.append(int(errors.argmax()))
        rest, apart = np.delete(np.arange(len(known)), nodes), t[:, None] - t[known[nodes]]
        cauchy = 1 / np.where(apart == 0, 1e-100, apart)
        loewner = (samples[rest, :, None] - samples[nodes].T) * cauchy[known[rest], None]
        terms = cauchy * np.linalg.svd(loewner.reshape(-1, len(nodes)), full_matrices=False)[2][-1].conj()
        mix[:, nodes] = terms / terms.sum(axis=1, keepdims=True)
        errors = np.linalg.norm(mix[known] @ samples - samples, axis=1)
        errors[nodes] = 0
    return mix
