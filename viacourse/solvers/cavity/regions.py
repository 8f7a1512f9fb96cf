"""The four rings into which cylinders at the antipad's rim and the board's edge cut half the cavity.

    short ┌─────┬───────────────┬─────┐
          │     │       B       │     │
          │  A  ├▀▀▀▀ plane ▀▀▀▀┤  D  │
          │     │       E       │     │
     wall └─────┴───────────────┴─────┘
          a     b             board  enclosure

The letters are those of Reeves, Tsuk and Iyer, whose region C is B's mirror image.
"""

from dataclasses import dataclass

import numpy as np

from viacourse._checks import Floats
from viacourse.solvers.cavity.axial import Column, Modes
from viacourse.solvers.cavity.openings import Opening
from viacourse.solvers.cavity.sampling import fade, sample


@dataclass(frozen=True)
class Region:
    """A ring from radius ``inner`` to ``outer``, and where its openings' unknowns lie in the whole vector.

    ``inner_unknowns`` or ``outer_unknowns`` is None where that cylinder is all metal. The column's own
    coordinate is ``origin + direction * z``: region B hangs from the short.
    """

    inner: float
    outer: float
    column: Column
    openings: tuple[Opening, ...]
    inner_unknowns: slice | None
    outer_unknowns: slice | None
    origin: float = 0.0
    direction: int = 1

    def coupling(self, modes: Modes) -> Floats:
        """∫ φ·g dz, modes by the functions of the opening, which spans this region's whole height."""
        return (
            self.openings[0].coupling(modes.slab_beta**2, modes.amplitude, 0 * modes.amplitude)
            * (self._sign(modes)[:, None])
        )

    def _sign(self, modes: Modes) -> Floats:
        """The sign of each mode at the corner. Sums of products do not feel it, but a field does."""
        return np.where(modes.in_slab(self.column.slab)[0] < 0, -1.0, 1.0)

    def samples(self, start: int, cutoff: float) -> tuple[Floats, Floats]:
        """Numbers and weights of the modes that stand for all those from ``start`` on."""
        return sample(start, 30 * self.openings[0].sharpest * self.column.height / np.pi)

    def share(self, modes: Modes, cutoff: float) -> Floats:
        """The part of each mode's term that `remainder` does not already hold."""
        return np.ones_like(modes.kappa2)

    def remainder(self, cutoff: float) -> tuple[Floats, Floats]:
        """κ² and weighted couplings that stand for the modes beyond ``cutoff``."""
        return np.empty(0), np.empty((0, self.openings[0].size))


@dataclass(frozen=True)
class TallRegion(Region):
    """Region A or D, which reaches from the wall to the short. Its first opening is the one facing B."""

    def coupling(self, modes: Modes) -> Floats:
        face, slope = modes.in_slab(self.column.slab)
        parts = [self.openings[0].coupling(modes.air_beta2, face, -slope / self.column.eps_r)]
        parts += [low.coupling(modes.slab_beta**2, *modes.in_slab(low.height)) for low in self.openings[1:]]
        return np.hstack(parts)

    def samples(self, start: int, cutoff: float) -> tuple[Floats, Floats]:
        # The terms ripple once for each half wave in the slab, with peaks that sharpen as ε_r rises.
        column = self.column
        ripple = column.height / column.slab
        return sample(start, cutoff * column.height / np.pi + 1, ripple / max(column.eps_r, 1.5))

    def share(self, modes: Modes, cutoff: float) -> Floats:
        return fade(np.sqrt(np.abs(modes.air_beta2)) / cutoff)

    def remainder(self, cutoff: float) -> tuple[Floats, Floats]:
        """So short a wave sees one corner at a time, and the ripple averages out.

        What is left is an integral over β, with the mean of φ² and of (φ′/β)² at each corner: on the
        face between dielectric and air for the upper opening, and within the dielectric for the lower.
        """
        step = cutoff / 3 / 1024
        n, weight = sample(1024, 1e3 * max(opening.sharpest for opening in self.openings) / step)
        beta, eps_r = n * step, self.column.eps_r
        density = weight * step * (1 - fade(beta / cutoff)) / np.pi
        means = (2 * eps_r / (eps_r + 1), 2 / (eps_r + 1)), (eps_r, eps_r)
        edges = np.cumsum([0, *(opening.size for opening in self.openings)])
        rows = np.zeros((len(self.openings), 2, len(beta), edges[-1]))
        for i, (opening, (even, odd)) in enumerate(zip(self.openings, means, strict=False)):
            functions = slice(edges[i], edges[i + 1])
            rows[i, 0, :, functions] = opening.coupling(beta**2, np.sqrt(even * density), 0 * beta)
            rows[i, 1, :, functions] = opening.coupling(beta**2, 0 * beta, beta * np.sqrt(odd * density))
        return np.tile(-(beta**2), 2 * len(self.openings)), rows.reshape(-1, edges[-1])
