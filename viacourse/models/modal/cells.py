"""The space around one via within one layer, and the material that fills it."""

import math
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate, pairwise

import numpy as np
from scipy.constants import mu_0

from viacourse._checks import Floats
from viacourse.board.materials import Complexes
from viacourse.models.modal.apertures import Aperture

SAME_RADIUS = 1e-3  # radii that differ by less than this fraction are one
WIDEST_PIECE = 5.0  # ratio of radii that one polynomial spans
WALL_ECHO = 1e-4  # the most that may come back of a plate mode for which the cell's wall stays shut


@dataclass(frozen=True)
class Cell:
    """A stack of coaxial sections, from the top, with the given ``lengths`` and inner ``radii`` (0: no barrel).

    It has a ``top`` and a ``bottom`` aperture, or solid metal (None). In a plane its outer wall is the
    antipad's. Between two planes (``in_cavity``) that wall is an imagined one, a little further out, through
    which the parallel-plate waves pass.
    """

    lengths: tuple[float, ...]
    radii: tuple[float, ...]
    top: Aperture | None
    bottom: Aperture | None
    in_cavity: bool

    @cached_property
    def height(self) -> float:
        return sum(self.lengths)

    @property
    def depths(self) -> list[float]:
        """Where each section ends."""
        return list(accumulate(self.lengths))

    @cached_property
    def corners(self) -> list[float]:
        """Every radius at which metal begins or ends."""
        rims = [r for hole in (self.top, self.bottom) if hole for r in (hole.inner, hole.outer)]
        return sorted({*self.radii, *rims})

    @property
    def extent(self) -> float:
        """The radius beyond which the planes are whole and nothing lies between them."""
        return self.corners[-1]

    @cached_property
    def wall(self) -> float:
        """The radius of the outer wall."""
        return self.extent + self.in_cavity * min(self.height / 3, self.extent / 2)

    @cached_property
    def wall_modes(self) -> int:
        """How many plate modes pass through the wall. The higher ones have died out before they reach it."""
        if not self.in_cavity:
            return 0
        needed = -math.log(WALL_ECHO) * self.height / (2 * math.pi * (self.wall - self.extent))
        return min(math.ceil(needed), 24)

    @cached_property
    def loss_factor(self) -> float:
        """What the surface impedance is multiplied by, and added to jωμ, for a steady current on the barrel.

        It is ∮dl/r over the metal, divided by ∬dr·dz/r over the dielectric.
        """
        wall, path, flux = self.wall, 0.0, 0.0
        for length, radius in zip(self.lengths, self.radii, strict=True):
            if radius:
                path += length / radius + (not self.in_cavity) * length / wall
                flux += length * math.log(wall / radius)
        path += sum(abs(math.log(one / other)) for one, other in pairwise(self.radii) if one and other)
        for radius, hole in ((self.radii[0], self.top), (self.radii[-1], self.bottom)):
            if radius:
                path += math.log(wall / radius) - (math.log(hole.outer / hole.inner) if hole else 0.0)
        return path / flux if flux else 0.0


def radial_knots(corners: list[float], inner: float) -> tuple[float, ...]:
    """Where the polynomials join, in a guide that reaches from ``inner`` to the last of the rising ``corners``."""
    knots = [corners[0]]
    for radius in corners[1:]:
        start = knots[-1]
        if start == 0:
            knots.append(radius)
        elif radius > start * (1 + SAME_RADIUS):
            pieces = math.ceil(math.log(radius / start, WIDEST_PIECE))
            knots += [start * (radius / start) ** (i / pieces) for i in range(1, pieces)] + [radius]
    return tuple(knots[int(np.argmin(abs(np.array(knots[:-1]) - inner))) :])


@dataclass(frozen=True)
class Medium:
    """What fills a layer, at each of the ``frequencies``.

    ``series`` is jωμ and ``shunt`` is jωε. Between two planes ``series`` also holds their surface impedances,
    divided by the spacing, which gives the wave between them its copper loss. ``ceiling`` (1/m²) is an upper
    bound on |k²|, and ``conductivity`` is that of the metal.
    """

    frequencies: Floats
    series: Complexes
    shunt: Complexes
    ceiling: float
    conductivity: float

    @property
    def k2(self) -> Complexes:
        """The square of the wavenumber."""
        return -self.series * self.shunt

    @property
    def leak(self) -> Complexes:
        """−(∂V/∂n)/V at a wall that has the dielectric's own wave impedance. It is jk without copper loss."""
        return self.series * np.sqrt(self.shunt / (2j * np.pi * self.frequencies * mu_0))

    def at(self, which: slice | np.ndarray) -> "Medium":
        """The same medium at some of its frequencies."""
        return Medium(
            self.frequencies[which], self.series[which], self.shunt[which], self.ceiling, self.conductivity
        )

    def decay(self, cutoff: Floats | float) -> Complexes:
        """κ = √(cutoff² − k²), with one more axis if there are several cutoffs. It is jk for a cutoff of 0."""
        return np.sqrt(np.add.outer(self.series * self.shunt, np.square(cutoff)))
