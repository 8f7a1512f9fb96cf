"""The mode-matching matrix Y(k), and the count of resonances that it gives.

Given E_z on the openings, each region's modes give its H_φ. Y·x is the jump in r·H_φ across the
openings, tested with the functions that make up E_z, so a resonance is a k at which Y is singular.
"""

from typing import NamedTuple

import numpy as np

from viacourse._checks import Floats
from viacourse.errors import ConvergenceError
from viacourse.solvers.cavity.axial import Column
from viacourse.solvers.cavity.geometry import Cavity
from viacourse.solvers.cavity.openings import Opening
from viacourse.solvers.cavity.radial import closed_resonances, from_wall
from viacourse.solvers.cavity.regions import Region, TallRegion


class Probe(NamedTuple):
    """What Y says at one wavenumber."""

    below: int
    """The number of resonances at lower frequencies."""
    log_size: float
    """log |det Y| with its poles divided out: a smooth function that is −∞ only at a resonance."""
    smallest_singular_value: float


class Matching:
    """Y(k) of one cavity for free-space wavenumbers up to ``k_max``. ``level`` refines every truncation."""

    def __init__(self, cavity: Cavity, k_max: float, level: int = 0) -> None:
        self.cavity, self.k_max, self.level = cavity, k_max, level
        k_slab, fine = k_max * np.sqrt(cavity.eps_r), 2**level
        sharpest = 3e3 * fine**2 / min(cavity.h / 2, cavity.length, cavity.a, *cavity.gaps.values())

        def opening(height: float, wall_phase: float, k: float) -> Opening:
            free = int(1.3 * k * height / np.pi) + 3 + level
            return Opening(height, wall_phase, cavity.b, free, sharpest, ratio=1 + 2 / (1 + level / 3))

        self.upper = opening(cavity.length, 0.0, k_max)
        self.lower = opening(cavity.h / 2, cavity.wall_phase, k_slab)
        self.regions = self._cut()
        self.size = max(s.stop for r in self.regions for s in (r.inner_unknowns, r.outer_unknowns) if s)

        # Modes are resolved until their waves are short beside the plane's thickness, within a budget.
        budget = min(600, 6000 / cavity.eps_r) / cavity.top
        shortest = max(min(16 / min(cavity.t, cavity.length), budget), 6 * self.lower.highest)
        self.cutoff = fine * max(shortest, min(6 * self.upper.highest, 20 * budget), 12 * k_slab)

        # The low modes are found afresh at each k. The others vary so slowly that a cubic in k² holds them.
        self._low = [
            np.arange(int(max(4 * k_slab, 2 * r.openings[0].highest) * r.column.height / np.pi) + 4.0 * fine)
            for r in self.regions
        ]
        nodes = (1 + np.cos((np.arange(4) + 0.5) * np.pi / 4)) / 2
        high = np.zeros((len(nodes), self.size, self.size))
        remainder = np.zeros((self.size, self.size))
        for region, low in zip(self.regions, self._low, strict=True):
            _add(remainder, region, *region.remainder(self.cutoff))
            n, weight = region.samples(len(low), self.cutoff)
            for matrix, node in zip(high, nodes, strict=True):
                self._add_modes(matrix, region, k_max * np.sqrt(node), n, weight)
        self._cubic = np.tensordot(np.linalg.inv(np.vander(nodes)), high + remainder, 1)

    def _cut(self) -> list[Region]:
        """Regions A, B, E and D. The unknowns run: upper and lower at the rim, then at the board's edge."""
        c, upper, lower = self.cavity, self.upper, self.lower
        rim = upper.size + lower.size
        edge = rim + upper.size
        leaks = c.fence_radius is None and not c.grounded
        regions = [
            TallRegion(
                c.a, c.b, Column(c.top, c.length, c.eps_r, c.wall_phase), (upper, lower), None, slice(0, rim)
            ),
            Region(
                c.b,
                c.board_radius,
                Column(c.length, 0.0, 1.0, 0.0),
                (upper,),
                slice(0, upper.size),
                None if c.grounded else slice(rim, edge),
                origin=c.lid,
                direction=-1,
            ),
            Region(
                c.b,
                c.fence_radius or c.board_radius,
                Column(c.h / 2, 0.0, c.eps_r, c.wall_phase),
                (lower,),
                slice(upper.size, rim),
                slice(edge, 2 * rim) if leaks else None,
            ),
        ]
        if not c.grounded:
            column = Column(c.top, c.length, 1.0, c.wall_phase)
            openings, stop = ((upper, lower), 2 * rim) if leaks else ((upper,), edge)
            regions.append(
                TallRegion(c.board_radius, c.enclosure_radius, column, openings, slice(rim, stop), None)
            )
        return regions

    def _add_modes(
        self, matrix: Floats, region: Region, k: float, n: Floats, weight: Floats | float = 1.0
    ) -> tuple[Floats, float]:
        modes = region.column.modes(k, n)
        # Exactly on a pole, step off it by a rounding error.
        kappa2 = np.where(modes.kappa2 == 0, 1e-16 * k * k, modes.kappa2)
        coupling = region.coupling(modes) * np.sqrt(weight * region.share(modes, self.cutoff))[:, None]
        return kappa2, _add(matrix, region, kappa2, coupling)

    def assemble(self, k: float) -> tuple[Floats, int, float]:
        """Y, the number of its poles below ``k``, and the log of the product of its denominators."""
        matrix = np.tensordot((k / self.k_max) ** np.array([6, 4, 2, 0]), self._cubic, 1)
        poles, log_denominators = 0, 0.0
        for region, n in zip(self.regions, self._low, strict=True):
            kappa2, log_denominator = self._add_modes(matrix, region, k, n)
            poles += closed_resonances(kappa2, region.inner, region.outer)
            log_denominators += log_denominator
        return matrix, poles, log_denominators

    def probe(self, k: float) -> Probe:
        """Count the resonances below ``k`` in the manner of Wittrick and Williams.

        Y's eigenvalues only rise with k (Foster's theorem). One turns negative at each pole, a
        resonance of a region with its openings shorted, and one turns positive at each resonance
        of the whole. An electric wall also allows a steady current, which is not counted.
        """
        matrix, poles, log_denominators = self.assemble(k)
        eigenvalues = np.linalg.eigvalsh(matrix)
        sizes = np.maximum(np.abs(eigenvalues), np.finfo(float).tiny)
        below = poles - int(np.sum(eigenvalues < 0)) - (self.cavity.wall == "pec")
        return Probe(below, float(np.log(sizes).sum()) + log_denominators, float(sizes.min()))

    def null_vector(self, k: float) -> Floats:
        """E_z on the openings at the resonance ``k``: the singular vector of the smallest singular value.

        It is scaled so that ∬ H_φ² r dr dz, which is the slope of x·Y·x against k², is one.
        """
        eigenvalues, vectors = np.linalg.eigh(self.assemble(k)[0])
        x = vectors[:, np.argmin(np.abs(eigenvalues))]
        for step in 10.0 ** -np.arange(6, 14):
            if self.assemble(k * (1 - 300 * step))[1] == self.assemble(k * (1 + 300 * step))[1]:
                rise = self.assemble(k * (1 + step))[0] - self.assemble(k * (1 - step))[0]
                return x / np.sqrt(x @ rise @ x / (4 * step * k * k))
        raise ConvergenceError(
            "this resonance lies within rounding of one region's own, so its field is lost"
        )


def _add(matrix: Floats, region: Region, kappa2: Floats, coupling: Floats) -> float:
    """Add these modes' terms to Y, and return the log of the product of their denominators."""
    inner, outer = region.inner_unknowns, region.outer_unknowns
    for unknowns, wall, r in (inner, region.outer, region.inner), (outer, region.inner, region.outer):
        if unknowns:
            across = from_wall(kappa2, wall, r)
            denominator = kappa2 * across.value * np.sign(wall - r)
            matrix[unknowns, unknowns] += (coupling.T * (across.slope / denominator)) @ coupling
    if inner and outer:
        through = (coupling.T * (np.exp(-across.growth) / denominator)) @ coupling
        matrix[inner, outer] -= through
        matrix[outer, inner] -= through
    return float(np.sum(np.log(np.abs(denominator)) + across.growth))
