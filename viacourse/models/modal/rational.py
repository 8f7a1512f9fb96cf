"""Rational interpolation of a vector function, by the AAA algorithm of Nakatsukasa, Sète and Trefethen.

SciPy's AAA takes one scalar, and would give each entry of a matrix poles of its own. Here all entries share a
denominator, so every value is a mixture of the samples, and a symmetry that holds in those holds everywhere.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from viacourse._checks import Floats
from viacourse.board.materials import Complexes

SPARE = 2  # samples that the interpolant does not pass through, and that fix its denominator


@dataclass(frozen=True)
class Rational:
    """The barycentric form. It passes through the samples numbered ``nodes``, which lie at ``places``."""

    nodes: list[int]
    places: Floats
    weights: Complexes

    def shares(self, x: Floats) -> Complexes:
        """What each node's sample counts for at each ``x``: shape (x, nodes)."""
        terms = _cauchy(x, self.places) * self.weights
        return terms / terms.sum(axis=1, keepdims=True)


def shortened(samples: Complexes) -> Complexes:
    """A short vector for each sample, such that every mixture of them keeps its length."""
    rows = samples.reshape(len(samples), -1)
    return rows if rows.shape[1] <= len(rows) else np.asarray(np.linalg.qr(rows.T, mode="r")).T


def fit_rational(
    x: Floats, samples: Complexes, tolerance: Floats | float, start: Sequence[int] = ()
) -> Rational:
    """Add nodes to those at the ``start`` until each row of ``samples`` is met within its ``tolerance``."""
    nodes, free = list(start) or [len(x) // 2], np.ones(len(x), dtype=bool)
    tolerance = np.broadcast_to(tolerance, len(x))
    while True:
        free[nodes] = False
        cauchy, values, rest = _cauchy(x[free], x[nodes]), samples[nodes], samples[free]
        loewner = (rest[:, :, None] - values.T) * (cauchy / tolerance[free, None])[:, None]
        triangle = np.linalg.qr(loewner.reshape(-1, len(nodes)), mode="r")
        weights = np.linalg.svd(triangle)[2][-1].conj()
        terms = cauchy * weights
        errors = np.linalg.norm(terms @ values / terms.sum(axis=1, keepdims=True) - rest, axis=1)
        errors /= tolerance[free]
        # With no more equations than weights the spare samples would be met whatever they were.
        if errors.max() <= 1 or len(rest) <= SPARE or (len(rest) - 1) * samples.shape[1] <= len(nodes):
            return Rational(nodes, x[nodes], weights)
        nodes.append(int(np.flatnonzero(free)[errors.argmax()]))


def _cauchy(x: Floats, places: Floats) -> Floats:
    apart = x[:, None] - places
    return 1 / np.where(apart == 0, 1e-100, apart)
