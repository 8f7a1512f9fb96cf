"""The wavevectors at which functions on the plan are transformed: circles of wavenumber κ = |k|."""

import math
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import pairwise

import numpy as np
from scipy.special import roots_legendre

from viacourse._checks import Floats
from viacourse.board.materials import Complexes


@lru_cache(maxsize=256)
def _unit_gauss(count: int) -> tuple[Floats, Floats]:
    x, weights = roots_legendre(count)
    return (x + 1) / 2, weights / 2


def gauss(start: float, stop: float, count: float) -> tuple[Floats, Floats]:
    """The points and weights of Gauss's rule."""
    x, weights = _unit_gauss(math.ceil(count))
    return start + (stop - start) * x, (stop - start) * weights


def window(x: Floats) -> Floats:
    """What the spectrum is weighted by, at the fraction ``x`` of its cutoff.

    At a sharp edge the energy beyond κ falls only as 1/κ. The window rises before it falls, by just enough to
    make up that tail.
    """

    def falling(x: Floats) -> Floats:
        return np.cos(np.pi / 2 * np.clip(x / 0.4 - 1.5, 0, 1)) ** 2

    def bump(x: Floats) -> Floats:
        return np.sin(np.pi * np.clip((x - 0.3) / 0.7, 0, 1)) ** 2

    t, weights = gauss(0.3, 1, 64)
    return falling(x) + bump(x) * (1 + weights @ ((1 - falling(t)) / t**2)) / (weights @ (bump(t) / t**2))


@dataclass(frozen=True, eq=False)
class Spectrum:
    """Circles of radius ``kappa``, each with ``counts`` directions over half a turn: a real function's transform
    on the other half is the conjugate."""

    kappa: Floats
    counts: np.ndarray

    @cached_property
    def circle(self) -> np.ndarray:
        """The circle of each sample."""
        return np.repeat(np.arange(len(self.kappa)), self.counts)

    @cached_property
    def spans(self) -> list[slice]:
        """The samples of each circle."""
        return [slice(*ends) for ends in pairwise([0, *np.cumsum(self.counts).tolist()])]

    @cached_property
    def angles(self) -> Floats:
        """The direction of each sample."""
        place = np.arange(len(self.circle)) - (np.cumsum(self.counts) - self.counts)[self.circle]
        return (place + 0.5) * np.pi / self.counts[self.circle]

    @cached_property
    def k(self) -> Complexes:
        """The wavevector of each sample."""
        return self.kappa[self.circle] * np.exp(1j * self.angles)

    def up_to(self, limit: float) -> "Spectrum":
        """The circles below a wavenumber, which rise."""
        kept = self.kappa < limit
        return self if kept.all() else Spectrum(self.kappa[kept], self.counts[kept])

    def along(self, vector: complex) -> Floats:
        """k·``vector`` at each sample."""
        return self.k.real * vector.real + self.k.imag * vector.imag

    def gram(self, patterns: Complexes) -> Floats:
        """The mean of f·g* round each circle, shape (f, g, circles), in the precision of the ``patterns``."""
        parts = patterns.view(patterns.real.dtype)
        sums = np.empty((len(self.kappa), len(parts), len(parts)), dtype=parts.dtype)
        for total, span in zip(sums, self.spans, strict=True):
            own = parts[:, 2 * span.start : 2 * span.stop]
            np.matmul(own, own.T, out=total)
        means, shares = (
            np.empty((*sums.shape[1:], len(sums)), parts.dtype),
            (1 / self.counts).astype(parts.dtype),
        )
        for row, mean in enumerate(means):  # a row at a time stays within the processor's cache
            np.multiply(sums[:, row].T, shares, out=mean)
        return means


@dataclass(frozen=True, eq=False)
class Quadrature(Spectrum):
    """A spectrum with ``weights`` for ∫κ·dκ/2π. The first ``low`` circles, up to ``knee``, hold every pole."""

    weights: Floats
    low: int
    knee: float
    cutoff: float

    @classmethod
    @lru_cache(maxsize=8)
    def for_size(
        cls, size: float, knee: float, cutoff: float, long: float = 0.0, below: float = 0.0
    ) -> "Quadrature":
        """Enough samples for functions that lie within ``size`` of each other, and within ``long`` for those
        that are smooth, with no wavenumber that is not ``below`` the one given."""
        edges = sorted({0.0, knee, min(max(below, knee), cutoff), cutoff})
        if below:  # an open layer has a branch point at each frequency's own wavenumber, however small
            edges[1:1] = knee / 2.0 ** np.arange(4, 0, -1)
        sizes = [max(size, long) if start < below else size for start in edges[:-1]]
        # What lies furthest apart is faint, and needs fewer circles for its span.
        panels = [
            gauss(
                start,
                stop,
                (0.6 if start < knee else 0.15 if start < below else 0.25) * (stop - start) * span + 8,
            )
            for (start, stop), span in zip(pairwise(edges), sizes, strict=True)
        ]
        kappa, weights = np.concatenate(panels, axis=1)
        counts = np.ceil(kappa * np.repeat(sizes, [len(x) for x, _ in panels]) / 2 + 6).astype(int)
        return cls(
            kappa,
            counts,
            weights * kappa * window(kappa / cutoff) / (2 * np.pi),
            len(panels[0][0]),
            knee,
            cutoff,
        )

    def past_pole(self, k: Complexes) -> Complexes:
        """1/(κ² − k²), corrected so that the weights integrate it through the pole, but for the term −jπ/2 of
        its logarithm. That term is the outgoing wave, which the caller adds. Shape (F, circles)."""
        plain, nodes = 1 / (self.kappa**2 - k[:, None] ** 2), self.kappa[: self.low]
        apart = (nodes[:, None] - nodes) / self.knee + np.eye(self.low)
        lagrange = 1 / apart.prod(axis=1) / (k[:, None] - nodes)
        lagrange /= lagrange.sum(axis=1, keepdims=True)
        weights = self.weights[: self.low]
        missed = (np.log(self.knee**2 - k**2) / 2 - np.log(k)) / (2 * np.pi) - plain[:, : self.low] @ weights
        plain[:, : self.low] += lagrange * missed[:, None] / weights
        return plain


def fading(x: Floats) -> Floats:
    """From 1 at the start to 0 at x = 1, smoothly."""
    return np.cos(np.pi / 2 * np.sin(np.pi / 2 * np.clip((x - 0.15) / 0.85, 0, 1)) ** 2) ** 2
