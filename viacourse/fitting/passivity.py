"""Passivity: whether S can return more power than it is given, and the nearest model that cannot.

A model is passive if no singular value of S exceeds 1 at any frequency. For fixed poles S is linear in the
coefficients, so the passive models form a convex set, and the best fit among them is unique. It is found by
cutting planes: wherever a singular value is too large, with vectors u and v, demand Re(u*·S·v) ≤ 1, and fit
again.
"""

import numpy as np
from scipy.linalg import solve_triangular
from scipy.optimize import nnls

from viacourse._checks import Floats
from viacourse.board.materials import Complexes
from viacourse.fitting.rational import basis, response, state_equations

_MARGIN = 1e-6  # by which a model's gain stays below 1, so that rounding cannot make it active
_MOST_ROUNDS = 60
_MOST_CUTS = 120  # added in one round
_LARGEST_HAMILTONIAN = 1600  # rows


def largest_gain(s: Complexes) -> Floats:
    """The largest singular value of each matrix: the most that the amplitude of any excitation can grow."""
    return np.linalg.svd(s, compute_uv=False)[..., 0].astype(float)


def peak_gain(poles: Complexes, coefficients: Floats) -> float:
    """The largest gain of a model at any frequency."""
    omega = _telling_frequencies(poles)
    gain = _peaks(poles, coefficients, omega)[1].max()
    if gain > 0 and 2 * coefficients[:-1, 0].size <= _LARGEST_HAMILTONIAN:
        # Any higher peak between the samples must cross this level twice.
        crossings = _crossings(poles, coefficients / (gain * (1 + _MARGIN / 2)))
        between = (crossings[1:] + crossings[:-1]) / 2
        gain = _peaks(poles, coefficients, np.union1d(omega, between))[1].max()
    return float(gain)


def scaled_to_passive(poles: Complexes, coefficients: Floats) -> tuple[Floats, float]:
    """The coefficients, shrunk just enough to be passive, and their peak gain."""
    gain = peak_gain(poles, coefficients)
    scale = (1 - _MARGIN) / max(gain, 1 - _MARGIN)
    return coefficients * scale, gain * scale


def nearest_passive(poles: Complexes, coefficients: Floats, triangle: Floats, slack: float) -> Floats:
    """The coefficients that differ least from those given, and whose gain is within ``slack`` of passive.

    A change x costs ‖triangle·x‖², so ``triangle`` is the R factor of the least-squares fit.
    """
    omega, start = _telling_frequencies(poles), coefficients
    symmetric = np.allclose(start, start.transpose(0, 2, 1), rtol=0, atol=1e-9 * np.abs(start).max())
    inverse = solve_triangular(triangle, np.eye(len(triangle)))
    rows, excess = np.empty((0, start.size)), np.empty(0)
    for _ in range(_MOST_ROUNDS):
        places, gains = _peaks(poles, coefficients, omega)
        if gains.max() <= 1 + slack:
            break
        cuts = _cuts(poles, coefficients, places[gains > 1], symmetric)
        whitened = np.einsum("cbij,ba->caij", cuts, inverse, optimize=True).reshape(len(cuts), -1)
        norms = np.linalg.norm(whitened, axis=1)
        rows = np.vstack([rows, whitened / norms[:, None]])
        excess = np.append(excess, (np.tensordot(cuts, start, axes=3) - 1) / norms)
        change, weights = _shortest(rows, excess)
        coefficients = start + np.tensordot(inverse, change.reshape(start.shape), axes=1)
        # Cuts that hold nothing back are dropped, the newest apart.
        kept = (weights > 0) | (np.arange(len(rows)) >= len(rows) - _MOST_CUTS)
        rows, excess = rows[kept], excess[kept]
    return coefficients


def _cuts(poles: Complexes, coefficients: Floats, omega: Floats, symmetric: bool) -> Floats:
    """For the largest singular values above 1, the gradient of Re(u*·S·v) in the coefficients."""
    left, values, right = np.linalg.svd(response(poles, coefficients, omega))
    worst = np.argsort(-values, axis=None)[: min(np.count_nonzero(values > 1), _MOST_CUTS) or 1]
    place, which = np.unravel_index(worst, values.shape)
    outer = (left[place, :, which][:, :, None] * right[place, which][:, None, :]).conj()
    if symmetric:
        outer = (outer + outer.transpose(0, 2, 1)) / 2
    return (basis(poles, omega[place])[:, :, None, None] * outer[:, None]).real


def _shortest(rows: Floats, excess: Floats) -> tuple[Floats, Floats]:
    """The shortest y with rows·y ≤ −excess, through its dual, which is non-negative least squares."""
    scale = np.abs(excess).max()
    target = np.append(np.zeros(rows.shape[1]), 1.0)
    system = np.column_stack([np.vstack([rows.T, excess / scale]), target])
    reduced = np.asarray(np.linalg.qr(system, mode="r"))
    weights = nnls(reduced[:, :-1], reduced[:, -1], maxiter=50 * len(rows))[0]
    return -scale * (weights @ rows) / (1 - weights @ excess / scale), weights


def _telling_frequencies(poles: Complexes) -> Floats:
    """Angular frequencies that resolve every pole's resonance, and reach far past them all."""
    across = np.tan(np.linspace(-1.4, 1.4, 11))
    near = np.abs(poles.imag[:, None] + poles.real[:, None] * across)
    sizes = np.abs(poles)
    spread = np.geomspace(sizes.min() / 100, sizes.max() * 100, 120)
    return np.unique([0, *near.ravel(), *spread, 1e9 * sizes.max()])


def _peaks(poles: Complexes, coefficients: Floats, omega: Floats) -> tuple[Floats, Floats]:
    """Where the gain has a local maximum, and its height, after closing in on each."""
    gains = np.pad(largest_gain(response(poles, coefficients, omega)), 1)
    tops = np.flatnonzero((gains[1:-1] >= gains[:-2]) & (gains[1:-1] >= gains[2:]))
    low, best, high = (omega[(tops + shift).clip(0, len(omega) - 1)] for shift in (-1, 0, 1))
    each = np.arange(len(tops))
    for _ in range(4):
        trial = np.hstack([np.linspace(low, best, 3, endpoint=False).T, np.linspace(best, high, 4).T])
        heights = largest_gain(response(poles, coefficients, trial.ravel())).reshape(trial.shape)
        top = heights.argmax(axis=1)
        low, best, high = (trial[each, (top + shift).clip(0, 6)] for shift in (-1, 0, 1))
    return best, heights.max(axis=1)


def _crossings(poles: Complexes, coefficients: Floats) -> Floats:
    """Frequencies among which are all those where a singular value is 1: from the Hamiltonian's eigenvalues."""
    unit, d = np.abs(poles).mean(), coefficients[-1]
    one = np.eye(len(d))
    state, drive = state_equations(poles / unit)
    a, b = np.kron(one, state), np.kron(one, drive[:, None])
    c = coefficients[:-1].transpose(1, 2, 0).reshape(len(d), -1)
    r, q = np.linalg.pinv(d.T @ d - one), np.linalg.pinv(d @ d.T - one)
    corner = a - b @ r @ d.T @ c
    hamiltonian = np.block([[corner, -b @ r @ b.T], [c.T @ q @ c, -corner.T]])
    return unit * np.unique(np.abs(np.linalg.eigvals(hamiltonian).imag))
