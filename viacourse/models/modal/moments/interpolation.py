"""A smooth matrix function of frequency, from a few of its values."""

from collections.abc import Callable

import numpy as np

from viacourse._checks import Floats
from viacourse.board.materials import Complexes
from viacourse.models.modal.rational import fit_rational, shortened

FIRST, MORE = 8, 2  # samples at the start, and at each later step
MOST = 48  # samples: a function that needs more is not smooth, and is solved everywhere
CLOSER = 150  # than the tolerance: how closely a fit meets its own samples
PATIENCE = 4  # with every so many later samples, the tolerance is granted once more
SLACK = 100  # the most by which the tolerance grows towards 0 Hz
ROUNDING = 1e-5  # of the top frequency: below it the terms in k² begin to drown in the rounding of the others


def interpolated(
    solve: Callable[[np.ndarray], Complexes], f: Floats, tolerance: float
) -> tuple[Complexes, Complexes]:
    """The matrix that mixes ``solve(i)`` for every index i of the rising ``f`` from a few of them, and those few.

    All entries share one denominator, a polynomial in √f, which suits the skin effect. Samples are added until the
    new ones were foreseen, and the interpolant has moved nowhere, within ``tolerance``. That is relative to the
    usual size of each row and column. The entries stand for inductances and capacitances, whose errors matter in
    proportion to the frequency, so less is asked of them towards 0 Hz.
    """
    if len(f) <= FIRST + 2 * MORE:
        return np.eye(len(f), dtype=complex), solve(np.arange(len(f)))
    x = f / f[-1]
    t, allowed = np.sqrt(x), tolerance * (np.clip(0.5 / x, 1, SLACK) + (ROUNDING / x) ** 2)
    # Chebyshev's points, and a few towards 0 Hz, where the logarithm of the plate wave and the skin effect bend.
    wanted = 1 - (1 - x[0]) * np.cos(np.linspace(0, np.pi / 2, FIRST)) ** 2
    wanted = np.append(wanted, 0.02 / 6.0 ** np.arange(8))
    known = np.union1d([0], np.searchsorted(x, wanted))
    values, first = solve(known), len(known)
    scale = _usual_sizes(values[x[known] > 0.1])

    def mixed(rows: np.ndarray) -> Complexes:
        fit = fit_rational(t[known[rows]], short[rows], allowed[known[rows]] / CLOSER)
        mix = np.zeros((len(t), len(known)), dtype=complex)
        mix[:, rows[fit.nodes]] = fit.shares(t)
        mix[known[rows]] = np.eye(len(known))[rows]
        return mix

    short = shortened(values / scale)
    # The first fit is tested on two of the first samples, if it can spare them.
    previous = (
        mixed(np.delete(np.arange(len(known)), [-3, -6])) if len(known) >= FIRST else np.zeros((len(t), 0))
    )
    while len(known) < min(len(t), MOST):
        mix = mixed(np.arange(len(known)))
        moved = mix - np.pad(previous, ((0, 0), (0, len(known) - previous.shape[1])))
        change = np.linalg.norm(moved @ short, axis=1) / allowed
        # Fits that still differ after many samples mostly differ over the ripple of the quadrature.
        if change.max() < 1 + (len(known) - first) / PATIENCE:
            return mix, values
        new, doubt = list[int](), (change + 1e-100) * np.sqrt(abs(t[:, None] - t[known]).min(axis=1))
        while len(new) < MORE and doubt.any():
            new.append(int(doubt.argmax()))
            doubt = doubt * abs(t - t[new[-1]])
        if not new:  # the rest repeat frequencies that are known
            return mix, values
        previous, known = mix, np.append(known, new)
        values = np.concatenate([values, solve(np.array(new))])
        short = shortened(values / scale)
    rest = np.delete(np.arange(len(t)), known)
    values = np.concatenate([values, solve(rest)]) if len(rest) else values
    return np.eye(len(t), dtype=complex)[:, np.append(known, rest)], values


def _usual_sizes(values: Complexes) -> Floats:
    """What each entry's error is measured against. A row with nothing on the diagonal takes its size from the rest."""
    peaks = np.median(abs(values), axis=0)
    size = np.sqrt(peaks.diagonal())
    size = np.where(size, size, (peaks[:, size > 0] / size[size > 0]).max(axis=1)) + 1e-100
    return np.maximum(np.outer(size, size), peaks) * np.sqrt(len(size))
