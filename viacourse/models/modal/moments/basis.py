"""The unknowns of a cluster. Each is a sum of atoms, and an atom is a function on the plan times a source."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import combinations_with_replacement

import numpy as np
from scipy.sparse import csr_array

from viacourse._checks import Floats
from viacourse.board.materials import Complexes
from viacourse.models.modal.moments.kernels import SCALARS, Layer, Source
from viacourse.models.modal.moments.spectrum import Cloud, Plan, Quadrature, Repeats, Spectrum

Terms = Iterable[tuple[int, float]]


@dataclass(frozen=True, eq=False)
class Block:
    """The atoms made of the ``rows`` of one plan and of ``sources``. ``atoms`` has their numbers."""

    plan: Plan
    rows: np.ndarray
    sources: tuple[Source, ...]
    atoms: np.ndarray

    @property
    def is_scalar(self) -> bool:
        return self.sources[0][0] in SCALARS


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

    def atoms(self, plan: Plan, sources: Sequence[Source], rows: np.ndarray | None = None) -> np.ndarray:
        """Add atoms, and return their numbers by (row of the plan, source)."""
        rows = np.arange(len(plan)) if rows is None else rows
        numbers = self.atom_count + np.arange(len(rows) * len(sources)).reshape(len(rows), len(sources))
        if numbers.size:
            self.blocks.append(Block(plan, rows, tuple(sources), numbers))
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

    def transforms(self, spectrum: Spectrum) -> list[Complexes]:
        """Each block's functions on the plan. A vector that serves as a scalar gives its potential."""
        whole = {plan: _transform(plan, spectrum) for plan in {block.plan for block in self.blocks}}
        kappa = spectrum.kappa[spectrum.circle]
        return [
            whole[block.plan][block.rows, :, 0] / kappa
            if block.is_scalar and whole[block.plan].ndim == 3
            else whole[block.plan][block.rows]
            for block in self.blocks
        ]


@lru_cache(maxsize=2)
def _kept_transform(plan: Plan, spectrum: Spectrum) -> Complexes:
    return plan.transform(spectrum)


def _transform(plan: Plan, spectrum: Spectrum) -> Complexes:
    """Cavities of different heights share the dear transform of a hole."""
    dear = (
        isinstance(plan, Cloud)
        and isinstance(spectrum, Quadrature)
        and len(plan) * len(spectrum.angles) < 400_000
    )
    return _kept_transform(plan, spectrum) if dear else plan.transform(spectrum)


class Reactions:
    """The integrals over the plan between all atoms, circle by circle, ready for any kernel."""

    def __init__(self, basis: Basis, spectrum: Quadrature) -> None:
        self.size, transforms = basis.atom_count, basis.transforms(spectrum)
        self.pairs: dict[tuple[Block, Block], Floats] = {}
        for scalar in (True, False):
            own = {b: t for b, t in zip(basis.blocks, transforms, strict=True) if b.is_scalar == scalar}
            if not own:
                continue
            # Blocks that differ only in their sources share their rows.
            near = {(b.plan, b.rows.tobytes()): t for b, t in own.items() if not isinstance(b.plan, Repeats)}
            ends = np.cumsum([0, *map(len, near.values())])
            spans = dict(zip(near, map(slice, ends, ends[1:]), strict=True))
            rows = {
                block: spans[key] for block in own if (key := (block.plan, block.rows.tobytes())) in spans
            }
            stacked = np.concatenate(list(near.values()))
            gram = spectrum.gram(stacked, stacked) * spectrum.weights
            for one, other in combinations_with_replacement(rows, 2):
                self.pairs[one, other] = np.ascontiguousarray(gram[rows[one], rows[other]])
            for far in (block for block in own if block not in rows):
                gram = spectrum.gram(stacked, own[far])
                gram *= spectrum.weights[: gram.shape[2]]
                self.pairs |= {(block, far): gram[span] for block, span in rows.items()}

    def weighted(self, atom: int, kernel: Floats) -> Floats:
        """The reactions within the block that begins with ``atom``, for a kernel of κ alone."""
        return (
            next(
                gram for (one, other), gram in self.pairs.items() if one is other and one.atoms[0, 0] == atom
            )
            @ kernel
        )

    def matrices(
        self, layer: Layer, kernels: tuple[Complexes, Complexes], only: Sequence[Block] | None = None
    ) -> Complexes:
        """The reactions, shape (atoms, atoms, F), for a layer's two kernels."""
        count = len(kernels[0])
        result = np.zeros((self.size, self.size, count), dtype=complex)
        for (one, other), gram in self.pairs.items():
            if only is not None and not (one in only and other in only):
                continue
            known, kernel = (layer.scalars, kernels[0]) if one.is_scalar else (layer.vectors, kernels[1])
            rows, columns = (np.array([known.index(source) for source in b.sources]) for b in (one, other))
            kernel = np.ascontiguousarray(
                np.moveaxis(kernel[:, : gram.shape[2], rows[:, None], columns], 0, -1)
            )
            block = (gram.reshape(-1, len(kernel)) @ kernel.view(float).reshape(len(kernel), -1)).view(
                complex
            )
            block = block.reshape(*gram.shape[:2], len(rows), len(columns), count).swapaxes(1, 2)
            here, there = (slice(b.atoms.flat[0], b.atoms.flat[-1] + 1) for b in (one, other))
            result[here, there] = block.reshape(one.atoms.size, other.atoms.size, count)
            result[there, here] = result[here, there].swapaxes(0, 1)
        return result
