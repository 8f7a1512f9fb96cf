"""Sums over very many modes, from a few of them.

A cavity 150 mm long needs some 100,000 modes to see a plane 25 µm thick, but neighbouring terms
of the sum hardly differ. Gauss's rule for sums replaces each block of terms by eight samples.
"""

from functools import lru_cache

import numpy as np
from scipy.linalg import eigh_tridiagonal

from viacourse._checks import Floats
from viacourse.errors import ConvergenceError

POINTS = 8
MOST_SAMPLES = 200_000


@lru_cache(maxsize=256)
def gauss_rule(width: int) -> tuple[Floats, Floats]:
    """Nodes and weights that sum any polynomial of degree 15 over 0, 1, …, width − 1."""
    j = np.arange(1.0, POINTS)
    nodes, vectors = eigh_tridiagonal(np.zeros(POINTS), j / 2 * np.sqrt((width**2 - j**2) / (4 * j**2 - 1)))
    return nodes + (width - 1) / 2, width * vectors[0] ** 2


def sample(start: int, stop: float, widest: float = np.inf) -> tuple[Floats, Floats]:
    """Mode numbers and weights for a sum from ``start`` to ``stop`` or a little beyond.

    Blocks double in length until they hold ``widest`` modes. Short blocks are summed in full.
    """
    if (stop - start) * min(POINTS / widest, 1) > MOST_SAMPLES:
        raise ConvergenceError(
            f"the sum over the cavity's modes needs more than {MOST_SAMPLES} terms: "
            "its smallest gap is too small beside the board's height"
        )
    if widest <= POINTS + 1:
        numbers = np.arange(start, max(stop, start + 1), dtype=float)
        return numbers, np.ones_like(numbers)
    blocks: list[tuple[Floats, Floats]] = []
    while start < stop or not blocks:
        width = int(min(max(start, POINTS), widest))
        repeats = max(int(np.ceil((stop - start) / width)), 1) if start >= widest else 1
        nodes, weights = gauss_rule(width) if width > POINTS else (np.arange(float(width)), np.ones(width))
        blocks.append((np.add.outer(start + width * np.arange(repeats), nodes), np.tile(weights, repeats)))
        start += width * repeats
    return np.concatenate([n.ravel() for n, _ in blocks], dtype=float), np.concatenate([w for _, w in blocks])


def after(first: int, samples: tuple[Floats, Floats]) -> tuple[Floats, Floats]:
    """Put the modes 0, 1, …, first − 1, each with a weight of one, before these samples."""
    return np.concatenate([np.arange(first), samples[0]]), np.concatenate([np.ones(first), samples[1]])


def fade(x: Floats) -> Floats:
    """One up to x = 1/3, zero from x = 1, and smooth between: a sum that ends this way does not ring."""
    u = np.clip(1.5 * (1 - x), 0, 1)
    return u**3 * (10 - 15 * u + 6 * u * u)
