"""Cylindrical waves between two planes, and how one via's wave arrives at another.

A plate mode that decays as exp(−κr) has κ = √((nπ/h)² − k²). The wave that travels is the case κ = jk, so
one notation serves for all: outgoing waves are Km(κr), which for κ = jk is a multiple of Hm⁽²⁾(kr), and
regular waves are Im(κr). Their angular factors are 1, √2·cos φ, √2·sin φ, √2·cos 2φ, and so on.
"""

import math
from collections.abc import Iterator, Sequence
from functools import cache

import numpy as np
from numpy.polynomial.chebyshev import chebpts1, chebvander
from scipy.special import kve

from viacourse._checks import Floats
from viacourse.board.materials import Complexes

Echo = Iterator[tuple[np.ndarray, Complexes, Complexes]]
"""What an edge adds to G, for some of the frequencies at a time: their indices, and the A and B of A·Bᵀ."""
DIGITS = 14  # of an interpolated Bessel function
FADED = 300.0  # nepers: beyond this a wave is nothing, rather than a number too small to multiply quickly


@cache
def harmonics(highest: int) -> tuple[np.ndarray, Floats, Floats]:
    """Order m, phase and weight of each angular factor, weight·cos(mφ − phase)."""
    index = np.arange(2 * highest + 1)
    return (index + 1) // 2, np.pi / 2 * ((index > 0) & (index % 2 == 0)), np.where(index, np.sqrt(2), 1.0)


def scaled_k(highest: int, x: Complexes, first: Sequence[Complexes] | None = None) -> Complexes:
    """Km(x)·exp(x) for m from 0 to ``highest``, along a new last axis. The ``first`` two may be known."""
    table = list(first or (kve(0, x), kve(1, x)))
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


class Paths:
    """The straight ways from ``sources`` to ``receivers`` on endless planes, for waves of orders up to ``sent`` and
    ``received``. A via receives nothing directly from itself, nor a point from another of the same ``owners``.

    By Graf's theorem G[(i, m), (j, n)] = Σ ``mixing``[m, d, n]·`table`[d, i, j], where the table holds the value at
    receiver i of the outgoing wave d of source j. It has fewer entries than G.
    """

    def __init__(
        self, receivers: Floats, received: int, sources: Floats, sent: int, owners: Sequence[int] = ()
    ) -> None:
        offsets = (receivers[:, None] - sources) @ np.array([1, 1j])
        apart = np.not_equal.outer(owners, owners) if owners else abs(offsets) > 0
        self.ends = receivers, received, sources, sent
        self.highest, self.mixing = received + sent, _mixing(received, sent)
        self._angular = np.moveaxis(_angular(self.highest, np.angle(offsets)), 2, 0).copy() * apart
        # Vias on a grid share few distances, and Bessel functions are the dear part.
        distances = np.where(apart, abs(offsets), abs(offsets).max() or 1.0).ravel()
        _, first, which = np.unique(np.round(np.log(distances), 13), return_index=True, return_inverse=True)
        self._distances, self._which = distances[first], which.reshape(offsets.shape)
        # Off a grid they are interpolated: Km(κr)·exp(κr) is analytic where |Im ln r| < π/2.
        logs = np.log(self._distances)
        half = np.ptp(logs) / 2 + 1e-3
        count = 4 + math.ceil(DIGITS * math.log(10) / math.asinh(np.pi / 2 / half))
        self._nodes, self._shares = self._distances, None
        if len(logs) > 2 * count:
            nodes, places = chebpts1(count), (logs - logs[0]) / half - 1
            self._nodes = np.exp(logs[0] + half * (nodes + 1))
            self._shares = chebvander(places, count - 1) @ np.linalg.inv(chebvander(nodes, count - 1))

    def table(self, kappa: Complexes) -> Complexes:
        """Shape (F, harmonics up to the sum of both orders, receivers, sources)."""
        x, first = np.outer(kappa, self._distances), None
        if self._shares is not None:
            at = np.outer(kappa, self._nodes)
            smooth = (scaled_k(1, at) * np.stack([np.ones_like(at), at], axis=-1)).view(float)
            k0, k1 = np.moveaxis((self._shares @ smooth).view(complex), -1, 0)
            first = k0, k1 / x
        radial = scaled_k(self.highest, x, first) * (np.exp(-x) * (x.real < FADED))[..., None]
        table = np.take(radial.swapaxes(1, 2)[:, harmonics(self.highest)[0]], self._which, axis=2)
        table *= self._angular
        return table

    def steepest(self, kappa: Complexes) -> Floats:
        """By how much the table's highest order outweighs its lowest, between the nearest vias."""
        k = scaled_k(self.highest, kappa * self._distances[0])
        return np.abs(k[:, -1] / k[:, 0])

    def waves(self, kappa: Complexes) -> Complexes:
        """G: the regular waves at each receiver for each outgoing wave of each source. The shape is
        (F, receivers × harmonics, sources × harmonics)."""
        waves = np.moveaxis(self.table(kappa), 1, 3)[:, :, None] @ self.mixing
        return waves.reshape(len(kappa), waves.shape[1] * waves.shape[2], -1)


def _angular(highest: int, angles: Floats) -> Floats:
    m, phase, weight = harmonics(highest)
    return weight * np.cos(m * angles[..., None] - phase)


def plane_waves(highest: int) -> Floats:
    """The harmonics (columns) in as many directions (rows), evenly spaced."""
    return _angular(highest, 2 * np.pi * np.arange(2 * highest + 1) / (2 * highest + 1))


@cache
def _mixing(received: int, sent: int) -> Complexes:
    """(−1)^m times the mean, over all directions, of the product of the angular factors m, d and n."""
    every = plane_waves(received + sent)
    local = every[:, : 2 * received + 1] * (-1.0) ** harmonics(received)[0]
    mixing = np.einsum("qm,qd,qn->mdn", local, every, every[:, : 2 * sent + 1]) / len(every)
    return np.where(abs(mixing) > 0.1, mixing, 0j)  # the others are 0 but for rounding
