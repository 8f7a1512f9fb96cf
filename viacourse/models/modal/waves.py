"""Cylindrical waves between two planes, and how one via's wave arrives at another.

A plate mode that decays as exp(−κr) has κ = √((nπ/h)² − k²). The wave that travels is the case κ = jk, so
one notation serves for all: outgoing waves are Km(κr), which for κ = jk is a multiple of Hm⁽²⁾(kr), and
regular waves are Im(κr). Their angular factors are 1, √2·cos φ, √2·sin φ, √2·cos 2φ, and so on.
"""

from collections.abc import Sequence

import numpy as np
from scipy.special import kve

from viacourse._checks import Floats
from viacourse.board.materials import Complexes


def harmonics(highest: int) -> tuple[np.ndarray, Floats, Floats]:
    """Order m, phase and weight of each angular factor, weight·cos(mφ − phase)."""
    index = np.arange(2 * highest + 1)
    return (index + 1) // 2, np.pi / 2 * ((index > 0) & (index % 2 == 0)), np.where(index, np.sqrt(2), 1.0)


def scaled_k(highest: int, x: Complexes) -> Complexes:
    """Km(x)·exp(x) for m from 0 to ``highest``, along a new last axis."""
    table = [kve(0, x), kve(1, x)]
    for m in range(1, highest):
        table.append(table[-2] + 2 * m / x * table[-1])
    return np.stack(table[: highest + 1], axis=-1)


def outgoing(highest: int, x: Complexes) -> Complexes:
    """Km(x) for m from 0 to ``highest``, along a new last axis."""
    return scaled_k(highest, x) * np.exp(-x)[..., None]


def addition_weights(angles: Floats, local: int, distant: int) -> tuple[Floats, Floats]:
    """The angular part of Graf's addition theorem.

    A wave of order n about a distant centre holds the regular wave of order m about a local one twice: through
    the Bessel function of order |n − m| of the distance, and through that of order n + m. These are the two
    weights, shape (..., local harmonics, distant harmonics). ``angles`` point from the distant centre.
    """
    m, local_phase, local_weight = (values[:, None] for values in harmonics(local))
    n, phase, weight = harmonics(distant)
    theta, size = angles[..., None, None], local_weight * weight / 2
    return size * np.cos((n - m) * theta - phase + local_phase), size * np.cos(
        (n + m) * theta - phase - local_phase
    )


def direct_waves(
    kappa: Complexes, receivers: Floats, received: int, sources: Floats, sent: int, owners: Sequence[int] = ()
) -> Complexes:
    """The regular waves at each receiver for each outgoing wave of each source, on endless planes.

    Receivers keep orders up to ``received``, and sources up to ``sent``. The shape is (F, receivers × harmonics,
    sources × harmonics). A via receives nothing directly from itself, nor a point from another of the same
    ``owners``.
    """
    offsets = (receivers[:, None] - sources) @ np.array([1, 1j])
    apart = np.not_equal.outer(owners, owners) if owners else abs(offsets) > 0
    m, n = harmonics(received)[0][:, None], harmonics(sent)[0]
    result = np.zeros((len(kappa), len(receivers) * len(m), len(sources) * len(n)), dtype=complex)
    if not apart.any():
        return result
    # Vias on a grid share few distances, and Bessel functions are the dear part.
    distances = np.where(apart, abs(offsets), abs(offsets).max()).ravel()
    _, first, which = np.unique(np.round(np.log(distances), 13), return_index=True, return_inverse=True)
    table = outgoing(received + sent, np.outer(kappa, distances[first])).reshape(len(kappa), -1)
    start = (received + sent + 1) * which.reshape(*offsets.shape, 1, 1)
    for order, weight in zip(
        (abs(n - m), n + m), addition_weights(np.angle(offsets), received, sent), strict=True
    ):
        index, weight = (
            values.swapaxes(1, 2).reshape(result.shape[1:])
            for values in (start + order, weight * (-1.0) ** m * apart[..., None, None])
        )
        term = np.take(table, index, axis=1)
        term *= weight
        result += term
    return result
