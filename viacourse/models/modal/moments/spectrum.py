"""Functions on the plan, and their Fourier transforms ∫f·exp(−jk·r) on circles of wavenumber κ = |k|.

A vector function has two transforms: those of its divergence and of its curl, each divided by κ. The first
couples to TM waves and the second to TE waves.
"""

import math
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import pairwise

import numpy as np
from scipy.special import j0, j1, roots_legendre

from viacourse._checks import Floats
from viacourse.board.materials import Complexes

CHUNK = 250_000  # pairs of a point and a wavevector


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
    def angles(self) -> Floats:
        """The direction of each sample."""
        return np.concatenate([(np.arange(count) + 0.5) * np.pi / count for count in self.counts])

    def gram(self, one: Complexes, other: Complexes) -> Floats:
        """The mean of f·g* round each circle, shape (f, g, circles), as far as the shorter transforms go."""
        parts = 2 * (one.ndim - 1)
        left, right = (
            np.ascontiguousarray(values).reshape(len(values), -1).view(float) for values in (one, other)
        )
        ends = parts * np.cumsum([0, *self.counts])
        ends = ends[ends <= min(left.shape[1], right.shape[1])]
        return np.stack(
            [left[:, a:b] @ right[:, a:b].T * (parts / (b - a)) for a, b in pairwise(ends)], axis=-1
        )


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
        panels = [
            gauss(start, stop, (0.25 if start >= knee else 0.6) * (stop - start) * span + 8)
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


@dataclass(frozen=True, eq=False)
class Cloud:
    """Functions given by their ``values`` at ``points``, a row each, times the area that a point stands for.
    Complex values are vectors. The points are close enough for wavenumbers up to ``limit``."""

    points: np.ndarray
    values: np.ndarray
    limit: float = math.inf

    def __len__(self) -> int:
        return len(self.values)

    def cloud(self) -> "Cloud":
        return self

    def transform(self, spectrum: Spectrum) -> Complexes:
        """Shape (functions, samples) for scalars, and (functions, samples, 2) for vectors."""
        if isinstance(spectrum, Quadrature) and self.limit < spectrum.cutoff:
            # The spectrum of these functions ends sooner, in a window of its own.
            kept = spectrum.kappa < self.limit
            kappa = spectrum.kappa[kept]
            weights = np.sqrt(window(kappa / self.limit) / window(kappa / spectrum.cutoff))
            low = self.transform(Spectrum(kappa, spectrum.counts[kept])).swapaxes(1, -1)
            whole = np.zeros((*low.shape[:-1], spectrum.counts.sum()), dtype=complex)
            whole[..., : low.shape[-1]] = low * np.repeat(weights, spectrum.counts[kept])
            return whole.swapaxes(1, -1)
        unit, vector = np.exp(1j * spectrum.angles), np.iscomplexobj(self.values)
        k = unit * spectrum.kappa[spectrum.circle]
        # Single precision is several times quicker, and its rounding is far below that of the quadrature.
        where, wave = (np.array([z.real, z.imag], dtype=np.float32) for z in (self.points, k))
        rows = (np.vstack([self.values.real, self.values.imag]) if vector else self.values).astype(np.float32)
        result, step = np.empty((len(rows), len(k)), dtype=complex), 1 + CHUNK // len(self.points)
        for start in range(0, len(k), step):
            phase = where.T @ wave[:, start : start + step]
            result.real[:, start : start + step] = rows @ np.cos(phase)
            result.imag[:, start : start + step] = -(rows @ np.sin(phase))
        if not vector:
            return result
        x, y = np.split(result, 2)
        cos, sin = 1j * unit.real, 1j * unit.imag
        return np.stack([x * cos + y * sin, y * cos - x * sin], axis=-1)


@dataclass(frozen=True, eq=False)
class Harmonics:
    """Functions ``outward``·cos(mφ − phase) round a ``centre``, a row each, tabulated at the radii ``r`` and
    multiplied by r·dr. With ``round_about`` they are vectors, whose φ component is that times sin(mφ − phase)."""

    centre: complex
    r: Floats
    m: np.ndarray
    phase: Floats
    outward: Floats
    round_about: Floats | None = None

    def __len__(self) -> int:
        return len(self.m)

    def cloud(self) -> Cloud:
        """The same functions, at enough points for their multipole moments."""
        turn = np.exp(2j * np.pi * np.arange(18) / 18)
        angle = (np.outer(self.m, np.angle(turn)) - self.phase[:, None])[:, None]
        values = self.outward[..., None] * np.cos(angle)
        if self.round_about is not None:
            values = (values + 1j * self.round_about[..., None] * np.sin(angle)) * turn
        return Cloud(self.centre + np.outer(self.r, turn).ravel(), values.reshape(len(self), -1) * np.pi / 9)

    def transform(self, spectrum: Spectrum) -> Complexes:
        """As `Cloud.transform`, by Hankel's transform."""
        m, table = self.m, _bessels(self.m.max() + 1, np.outer(self.r, spectrum.kappa))
        kinds, kind = np.unique(m + 1j * self.phase, return_inverse=True)
        angle = np.outer(kinds.real, spectrum.angles) - kinds.imag[:, None]
        k = spectrum.kappa[spectrum.circle] * np.exp(1j * spectrum.angles)
        factor = 2 * np.pi * (-1j) ** kinds.real[:, None] * np.exp(-1j * (k * np.conj(self.centre)).real)

        def hankel(values: Floats, orders: np.ndarray) -> Floats:
            return (values[:, None] @ table[orders])[:, 0]

        cos = (factor * np.cos(angle))[kind]
        if self.round_about is None:
            return hankel(self.outward, m)[:, spectrum.circle] * cos
        below = hankel(self.outward - self.round_about, abs(m - 1)) * np.where(m, 0.5, -0.5)[:, None]
        above = hankel(self.outward + self.round_about, m + 1) / 2
        sin = (factor * np.sin(angle))[kind]
        return np.stack(
            [(above - below)[:, spectrum.circle] * cos, (above + below)[:, spectrum.circle] * sin], -1
        )


@dataclass(frozen=True, eq=False)
class Repeats:
    """``count`` copies of one function, each a ``step`` beyond the last. They are far from all else, and so
    only their wavenumbers ``below`` the one given are kept."""

    original: Cloud
    step: complex
    count: int
    below: float

    def __len__(self) -> int:
        return self.count

    def cloud(self) -> Cloud:
        return self.original

    def transform(self, spectrum: Spectrum) -> Complexes:
        """As `Cloud.transform`, for the first circles only."""
        kept = spectrum.kappa < self.below
        low = Spectrum(spectrum.kappa[kept], spectrum.counts[kept])
        kappa = low.kappa[low.circle]
        shift = np.exp(-1j * kappa * (np.exp(1j * low.angles) * self.step.conjugate()).real)
        copies = np.cumprod(np.broadcast_to(shift, (self.count, len(shift))), axis=0) * fading(
            kappa / self.below
        )
        own = self.original.transform(low)
        return own * copies[..., None] if own.ndim == 3 else own * copies


Plan = Cloud | Harmonics | Repeats


def fading(x: Floats) -> Floats:
    """From 1 at the start to 0 at x = 1, smoothly."""
    return np.cos(np.pi / 2 * np.sin(np.pi / 2 * np.clip((x - 0.15) / 0.85, 0, 1)) ** 2) ** 2


def _bessels(highest: int, x: Floats) -> Floats:
    """Jm(x) for m from 0 to ``highest``. The recurrence upwards is stable for x > m, and a series serves below."""
    table = [j0(x), j1(x)]
    for m in range(1, highest):
        table.append(2 * m / x * table[-1] - table[-2])
        small = x < m
        half, total = x[small] / 2, np.ones(small.sum())
        for j in range(12 + m, 0, -1):
            total = 1 - half**2 / (j * (j + m + 1)) * total
        table[-1][small] = total * half ** (m + 1) / math.factorial(m + 1)
    return np.array(table)
