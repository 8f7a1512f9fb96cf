"""The unknowns of a cluster. Each is a sum of atoms, and an atom is a function on the plan times a source."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy.sparse import csr_array

from viacourse.models.modal.moments.kernels import SCALARS, Source
from viacourse.models.modal.moments.plans import Cloud, Plan, Repeats, Transform
from viacourse.models.modal.moments.spectrum import Quadrature, Spectrum

Terms = Iterable[tuple[int, float]]


@dataclass(frozen=True, eq=False)
class Block:
    """The atoms made of the ``rows`` of one plan, set down ``at`` a point, and of ``sources``. ``atoms`` has their
    numbers."""

    plan: Plan
    at: complex
    rows: np.ndarray
    sources: tuple[Source, ...]
    atoms: np.ndarray

    @property
    def is_scalar(self) -> bool:
        return self.sources[0][0] in SCALARS

    @property
    def is_far(self) -> bool:
        return isinstance(self.plan, Repeats) and self.plan.is_far


class Basis:
    """Collects atoms and unknowns, and the terms of the matrix that are exact: ``links`` between two unknowns,
    ``inductances`` over μ, and ``resistances``, which the metal's surface impedance multiplies."""

    def __init__(self) -> None:
        self.blocks: list[Block] = []
        self.atom_count = 0
        self.columns: list[list[tuple[int, float]]] = []
        self.links: list[tuple[int, int, float]] = []
        self.inductances: list[tuple[int, int, float]] = []
        self.resistances: list[tuple[int, float, float]] = []  # unknown, barrel's radius, length

    def atoms(
        self, plan: Plan, at: complex, sources: Sequence[Source], rows: np.ndarray | None = None
    ) -> np.ndarray:
        """Add atoms, and return their numbers by (row of the plan, source)."""
        rows = np.arange(len(plan)) if rows is None else rows
        numbers = self.atom_count + np.arange(len(rows) * len(sources)).reshape(len(rows), len(sources))
        if numbers.size:
            self.blocks.append(Block(plan, at, rows, tuple(sources), numbers))
        self.atom_count += numbers.size
        return numbers

    def unknown(self, terms: Terms = ()) -> int:
        """Add a sum of (atom, coefficient), and return its number. With no terms it is a Lagrange multiplier."""
        self.columns.append(list(terms))
        return len(self.columns) - 1

    @property
    def sources(self) -> list[Source]:
        return list(dict.fromkeys(source for block in self.blocks for source in block.sources))

    def matrix(self) -> csr_array:
        """The coefficient of each atom (columns) in each unknown (rows)."""
        rows, atoms, values = zip(
            *((row, atom, value) for row, terms in enumerate(self.columns) for atom, value in terms),
            strict=True,
        )
        return csr_array((values, (rows, atoms)), shape=(len(self.columns), self.atom_count))


def transforms(blocks: Sequence[Block], spectrum: Spectrum) -> list[Transform]:
    """Each block's functions, as if they were at the origin. A vector that serves as a scalar gives its potential."""
    whole, result = {plan: _transform(plan, spectrum) for plan in dict.fromkeys(b.plan for b in blocks)}, []
    for block in blocks:
        own = whole[block.plan]
        patterns, sizes = own.patterns, own.sizes[:, block.rows]
        if block.is_scalar and len(sizes) == 2:
            patterns, sizes = patterns[:1], sizes[:1] / spectrum.kappa
        result.append(Transform(patterns, own.kind[block.rows], sizes))
    return result


def _afresh(plan: Plan, spectrum: Spectrum) -> Transform:
    return plan.transform(spectrum)


_of_hole, _of_line = lru_cache(maxsize=2)(_afresh), lru_cache(maxsize=6)(_afresh)


def _transform(plan: Plan, spectrum: Spectrum) -> Transform:
    """The dear transforms are kept. Cavities of different heights share a hole's, and padstacks a plain line's."""
    if isinstance(spectrum, Quadrature) and len(plan) * len(spectrum.angles) < 800_000:
        if isinstance(plan, Repeats):
            return _of_line(plan, spectrum)
        if isinstance(plan, Cloud) and plan.limit < math.inf:
            return _of_hole(plan, spectrum)
    return _afresh(plan, spectrum)
