"""Functions on the plan, and their Fourier transforms ∫f·exp(−jk·r).

A scalar function's transform has one part. A vector's has two: those of its divergence and of its curl, each
divided by κ. The first couples to TM waves and the second to TE waves.

What varies round a circle is held in single precision, which is several times quicker. Its rounding is far below
that of the quadrature, and is the same at every frequency.
"""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy.special import gammaln, j0, j1

from viacourse._checks import Floats
from viacourse.board.materials import Complexes
from viacourse.models.modal.moments.fourier import Singles, fourier_sums, turning
from viacourse.models.modal.moments.spectrum import Quadrature, Spectrum, fading, window


@dataclass(frozen=True, eq=False)
class Transform:
    """Each function's transform is one of the ``patterns`` (part, pattern, sample), which its ``kind`` names, times
    its real ``sizes`` (part, function, circle). Many functions may share a pattern."""

    patterns: Singles
    kind: np.ndarray
    sizes: Floats

    @classmethod
    def of(cls, patterns: Singles, spectrum: Spectrum, sizes: Floats | float = 1.0) -> "Transform":
        """Functions that each have a pattern of their own. It is nothing on any circles that it does not reach."""
        parts, count, samples = patterns.shape
        if missing := len(spectrum.circle) - samples:
            patterns = np.pad(patterns, ((0, 0), (0, 0), (0, missing)))
        return cls(patterns, np.arange(count), np.broadcast_to(sizes, (parts, count, len(spectrum.kappa))))

    def whole(self, spectrum: Spectrum) -> Complexes:
        """Shape (part, function, sample)."""
        return self.patterns[:, self.kind] * np.repeat(self.sizes, spectrum.counts, axis=2)


@dataclass(frozen=True, eq=False)
class Cloud:
    """Functions given by their ``values`` at ``points``, a row each, times the area that a point stands for.
    Complex values are vectors. The points are close enough for wavenumbers up to ``limit``."""

    points: np.ndarray
    values: np.ndarray
    limit: float = math.inf

    def __len__(self) -> int:
        return len(self.values)

    def transform(self, spectrum: Spectrum) -> Transform:
        if isinstance(spectrum, Quadrature) and self.limit < spectrum.cutoff:
            # The spectrum of these functions ends sooner, in a window of its own.
            low, sizes = spectrum.up_to(self.limit), np.zeros(len(spectrum.kappa))
            sizes[: len(low.kappa)] = window(low.kappa / self.limit) / window(low.kappa / spectrum.cutoff)
            return Transform.of(self.sums(low), spectrum, np.sqrt(sizes))
        return Transform.of(self.sums(spectrum), spectrum)

    def sums(self, spectrum: Spectrum) -> Singles:
        """The transforms, shape (part, function, sample)."""
        if not np.iscomplexobj(self.values):
            return fourier_sums(self.points, self.values, spectrum.k)[None]
        both = fourier_sums(self.points, np.vstack([self.values.real, self.values.imag]), spectrum.k)
        (x, y), unit = both.reshape(2, len(self), -1), turning(-spectrum.angles)
        cos, sin = 1j * unit.real, 1j * unit.imag
        return np.array([x * cos + y * sin, y * cos - x * sin])


@dataclass(frozen=True, eq=False)
class Harmonics:
    """Functions ``outward``·cos(mφ − phase), a row each, tabulated at the radii ``r`` and multiplied by r·dr. A phase
    is 0 or π/2. With ``round_about`` they are vectors, whose φ component is that times sin(mφ − phase)."""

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
        return Cloud(np.outer(self.r, turn).ravel(), values.reshape(len(self), -1) * np.pi / 9)

    def transform(self, spectrum: Spectrum) -> Transform:
        """By Hankel's transform. All such functions have the same patterns, as far as their orders go."""
        m, highest = self.m, int(self.m.max())
        table = _bessels(highest + 1, np.outer(self.r, spectrum.kappa))

        def hankel(values: Floats, orders: np.ndarray) -> Floats:
            return 2 * np.pi * (values @ table)[orders, np.arange(len(m))]

        if self.round_about is None:
            sizes = hankel(self.outward, m)[None]
        else:
            below = hankel(self.outward - self.round_about, abs(m - 1)) * np.where(m, 0.5, -0.5)[:, None]
            above = hankel(self.outward + self.round_about, m + 1) / 2
            sizes = np.array([above - below, above + below])
        return Transform(_round_patterns(spectrum, highest)[: len(sizes)], 2 * m + (self.phase > 0), sizes)


@dataclass(frozen=True, eq=False)
class Repeats:
    """Sums of copies of one function, each copy a ``step`` beyond the last, with a row of ``weights`` for each sum.
    Of copies that are far from all else, only the wavenumbers ``below`` the one given are kept."""

    original: Cloud
    step: complex
    weights: Floats
    below: float = math.inf

    def __len__(self) -> int:
        return len(self.weights)

    @property
    def is_far(self) -> bool:
        return self.below < math.inf

    def transform(self, spectrum: Spectrum) -> Transform:
        low = spectrum.up_to(self.below)
        copies = _shifts(spectrum, self.step, self.weights.shape[1], self.below).view(np.float32)
        sums = (self.weights.astype(np.float32) @ copies).view(np.complex64)
        sizes = fading(spectrum.kappa / self.below) * (spectrum.kappa < self.below)
        return Transform.of(self.original.sums(low) * sums, spectrum, sizes)


Plan = Cloud | Harmonics | Repeats


@lru_cache(maxsize=3)
def _shifts(spectrum: Spectrum, step: complex, count: int, below: float) -> Singles:
    phase = spectrum.up_to(below).along(step).astype(np.float32)
    return turning(np.outer(np.arange(count, dtype=np.float32), phase))


@lru_cache(maxsize=4)
def _round_patterns(spectrum: Spectrum, highest: int) -> Singles:
    """(−j)^m times cos(mφ − phase), and then sin(mφ − phase), for each m and both phases."""
    m = np.arange(highest + 1)[:, None]
    turn = turning(-m * spectrum.angles)
    factor = np.array([1, -1j, -1, 1j], dtype=np.complex64)[m % 4]
    cos, sin = factor * turn.real, factor * turn.imag
    return np.array([[cos, sin], [sin, -cos]]).swapaxes(1, 2).reshape(2, 2 * len(m), -1)


def _bessels(highest: int, x: Floats) -> Floats:
    """Jm(x) for m from 0 to ``highest``. The recurrence upwards is stable for x > m, and a series serves below."""
    table, small = np.empty((highest + 1, *x.shape)), x < highest - 1
    table[0], table[1], twice = j0(x), j1(x), 2 / np.maximum(x, highest - 1)
    for m in range(1, highest):
        table[m + 1] = m * twice * table[m] - table[m - 1]
    if small.any():
        orders, j, half = np.arange(2, highest + 1)[:, None], np.arange(8 + 3 * highest // 2), x[small] / 2
        series = np.exp(-gammaln(j + 1) - gammaln(orders + j + 1)) @ _powers(-(half**2), len(j))
        table[2:, small] = series * _powers(half, highest + 1)[2:]
    return table


def _powers(x: Floats, count: int) -> Floats:
    table = np.ones((count, len(x)))
    for n in range(1, count):
        np.multiply(table[n - 1], x, out=table[n])
    return table
