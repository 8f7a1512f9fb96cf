"""Sums over a region's modes, of the forms Σ g(k)·cos(kx) and Σ g(k)·sin(kx).

Both kinds of sum offer nodes ``k`` and, for any x, weights such that the sum is the real part of
Σ weight·g(node). `FirstModes` stops after a number of modes. `AllModes` does not stop.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from viacourse._checks import Floats
from viacourse.solvers.mode_matching.radial import Numbers


@dataclass(frozen=True)
class FirstModes:
    """A sum over the wavenumbers ``k`` and no others."""

    k: Floats

    def weights(self, x: ArrayLike) -> tuple[Numbers, Numbers]:
        """The weights of the cosine sum and of the sine sum, each of shape (*x.shape, nodes)."""
        phase = np.multiply.outer(x, self.k)
        return np.cos(phase), np.sin(phase)


def contour(height: float, largest: float, error: float = 1e-14) -> tuple[Numbers, Numbers]:
    """Nodes and steps, out to |k| = ``largest``, on a path round the modes of any region up to ``height``.

    The path is the upper half of a hyperbola. It keeps midway between the modes, on the real axis,
    and the singularities of the summands, on the imaginary axis. Its nodes spread out
    geometrically, so each decade of wavenumbers costs the same few. The trapezoidal rule's error
    falls exponentially with their density, which is chosen to make it about ``error``.
    """
    lowest, step = np.pi / (2 * height), -(np.pi**2) / (2 * np.log(error))
    angle = np.arange(step / 2, np.log(2 * largest / lowest), step) + 0.25j * np.pi
    return lowest * np.cosh(angle), lowest * np.sinh(angle) * step


class AllModes:
    """An infinite sum, as an integral along `contour` of a function whose residues are its terms.

    The wavenumbers are mπ/length for m = 1, 2, … between two magnetic walls, and (m − ½)π/length
    between metal and a wall (``quarter_wave``). The summand g must be real on the real axis, have no
    singularity to the right of the imaginary axis, and have died away by the contour's end.
    """

    def __init__(self, path: tuple[Numbers, Numbers], length: float, *, quarter_wave: bool) -> None:
        self.k, steps = path
        self._length, self._sign = length, -1 if quarter_wave else 1
        self._scale = steps * length / np.pi / (1 - self._sign * np.exp(2j * self.k * length))

    def weights(self, x: ArrayLike) -> tuple[Numbers, Numbers]:
        """As `FirstModes.weights`, for |x| up to twice the length."""
        x = np.asarray(x)[..., None]
        direct = np.exp(1j * self.k * np.abs(x))
        image = self._sign * np.exp(1j * self.k * np.maximum(2 * self._length - np.abs(x), 0))
        return self._scale * (direct + image), -1j * np.sign(x) * self._scale * (direct - image)


def product_weights(modes: FirstModes | AllModes, x: ArrayLike, y: ArrayLike) -> Numbers:
    """Weights of the sums with [cos kx, sin kx] times [cos ky, sin ky], of shape (2, 2, ..., nodes)."""
    cos_sum, sin_sum = modes.weights(np.add(x, y))
    cos_difference, sin_difference = modes.weights(np.subtract(x, y))
    return 0.5 * np.array(
        [
            [cos_difference + cos_sum, sin_sum - sin_difference],
            [sin_sum + sin_difference, cos_difference - cos_sum],
        ]
    )
