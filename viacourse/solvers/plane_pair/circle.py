"""What the rim of a circular board sends back, as a sum of standing waves J_n(kρ)·cos(nφ).

At high orders J_n underflows and H_n overflows while their product stays modest, so only ratios of
neighbouring orders are ever formed.
"""

import numpy as np
from scipy.special import hankel2e

from viacourse._checks import Floats
from viacourse.board.materials import Complexes
from viacourse.board.outline import CircularBoard

BATCH = 1_000_000  # numbers held at once, for each intermediate array


def reflection(
    board: CircularBoard, k: Complexes, wall: Complexes, points: Floats, sources: Floats
) -> Complexes:
    """The Green's function less that of infinite planes, (F, P), for P pairs of a point and a source.

    An absorbing edge obeys ∂V/∂n = −wall·V. The sum is good to about 1e-9.
    """
    z = np.array([points @ [1, 1j], sources @ [1, 1j]]) / board.radius
    radii, which = np.unique(np.maximum(abs(z), 1e-12), return_inverse=True)
    at, at0 = which.reshape(z.shape)
    # Beyond n = kR the terms fall as (ρρ'/R²)^n.
    count = _turning_order(abs(k).max() * board.radius) + int(-20 / np.log((radii[at] * radii[at0]).max()))
    n = np.arange(count)
    angular = np.where(n == 0, 1, 2)[:, None] * np.cos(n[:, None] * (np.angle(z[0]) - np.angle(z[1])))

    green = np.empty((len(k), len(at)), dtype=complex)
    for chunk in np.array_split(np.arange(len(k)), min(len(k), 1 + len(k) * angular.size // BATCH)):
        x = k[chunk, None] * board.radius * np.append(radii, 1)
        rim = x[:, -1]
        j_ratio, h_ratio = _bessel_ratios(x, count), _hankel_ratios(rim, count)
        # J_0 comes from the Wronskian, so that it agrees with the ratios even at its own zeros.
        j0 = 1 / (x * (hankel2e(0, x) * j_ratio[0] - hankel2e(1, x)))
        growth = np.concatenate([[j0], j_ratio[:-1]])
        shape = np.cumprod(growth[..., :-1] / growth[..., -1:], axis=0) * np.exp(1j * (x[:, :-1] - x[:, -1:]))
        # x·J_n'/J_n and x·H_n'/H_n at the rim. Their difference is 2j/(π·J_n·H_n).
        j_slope, h_slope = n[:, None] - rim * j_ratio[..., -1], n[:, None] - rim * h_ratio
        weight = 1 / (2 * np.pi * (h_slope - j_slope))
        if board.edges != "shorted":
            load = wall[chunk] * board.radius
            weight = weight * (h_slope + load) / (j_slope + load)
        green[chunk] = np.einsum("nf,nfp->fp", weight, shape[..., at] * shape[..., at0] * angular[:, None])
    return green


def _turning_order(x: float) -> int:
    """An order past which J_n(x) is negligible."""
    return int(x + 8 * x ** (1 / 3)) + 10


def _bessel_ratios(x: Complexes, count: int) -> Complexes:
    """J_(n+1)(x)/J_n(x) for n below ``count``, by the recurrence in its stable, downward direction."""
    ratios, ratio = np.empty((count, *x.shape), dtype=complex), np.zeros_like(x)
    for n in range(count + 10, -1, -1):
        ratio = x / (2 * (n + 1) - x * ratio)
        if n < count:
            ratios[n] = ratio
    return ratios


def _hankel_ratios(x: Complexes, count: int) -> Complexes:
    """H_(n+1)(x)/H_n(x), upwards."""
    ratios = np.empty((count, *x.shape), dtype=complex)
    ratios[0] = hankel2e(1, x) / hankel2e(0, x)
    for n in range(1, count):
        ratios[n] = 2 * n / x - 1 / ratios[n - 1]
    return ratios
