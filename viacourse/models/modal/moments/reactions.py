"""The reactions between atoms: an integral over the plan on each circle, found once, times the layer's kernel."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from itertools import combinations_with_replacement

import numpy as np

from viacourse._checks import Floats
from viacourse.board.materials import Complexes
from viacourse.models.modal.moments.basis import Basis, Block, transforms
from viacourse.models.modal.moments.fourier import Singles, turning
from viacourse.models.modal.moments.kernels import Layer, Source
from viacourse.models.modal.moments.plans import Harmonics, Transform
from viacourse.models.modal.moments.spectrum import Quadrature

ORTHOGONAL = 3e-6  # patterns that overlap less than this do so only by rounding
CHUNK = 30_000  # products that are formed at once


@dataclass(frozen=True)
class _Group:
    """All functions that go with the same ``sources``: their patterns' numbers, their sizes on the circles
    that they reach, and their atoms."""

    sources: tuple[Source, ...]
    kind: np.ndarray
    sizes: Floats
    atoms: np.ndarray
    is_far: bool


class Reactions:
    """The integrals over the plan between atoms, circle by circle, ready for any kernel.

    Most pairs of atoms do not react: they are of different harmonics, or one is even about a mirror line and the
    other odd. Only the rest are kept, each once. ``index`` has every pair's row among the `values`.
    """

    def __init__(self, basis: Basis, spectrum: Quadrature) -> None:
        self.weights, self.count = spectrum.weights, 1
        self.index = np.zeros((basis.atom_count,) * 2, dtype=np.int32)
        self._tables: list[tuple[tuple[Source, ...], tuple[Source, ...], int, Floats]] = []
        every = dict(zip(basis.blocks, transforms(basis.blocks, spectrum), strict=True))
        for scalar in (True, False):
            if own := {block: t for block, t in every.items() if block.is_scalar == scalar}:
                patterns, kinds = _patterns(own, spectrum)
                grams = [spectrum.gram(part) for part in patterns]
                meet = np.any([_overlap(gram) for gram in grams], axis=0)
                for one, other in combinations_with_replacement(_groups(own, kinds), 2):
                    if not (one.is_far and other.is_far):
                        self._add(one, other, grams, meet)

    def _add(self, one: _Group, other: _Group, grams: Sequence[Floats], meet: np.ndarray) -> None:
        wanted = meet[one.kind[:, None], other.kind]
        i, j = np.nonzero(np.triu(wanted) if one is other else wanted)
        circles = min(one.sizes.shape[2], other.sizes.shape[2])
        table, step = np.empty((len(i), circles)), 1 + CHUNK // circles
        left, right = (np.ascontiguousarray(group.sizes[..., :circles]) for group in (one, other))
        for start in range(0, len(i), step):
            rows, columns, total = (
                i[start : start + step],
                j[start : start + step],
                table[start : start + step],
            )
            for part, gram in enumerate(grams):
                term = left[part].take(rows, axis=0)
                term *= right[part].take(columns, axis=0)
                np.multiply(
                    term, gram[one.kind[rows], other.kind[columns], :circles], out=term if part else total
                )
                if part:
                    total += term
        here, there = one.atoms[i][:, :, None], other.atoms[j][:, None]
        numbers = np.arange(here.size * len(other.sources)).reshape(*here.shape[:2], len(other.sources))
        self.index[here, there] = self.index[there, here] = self.count + numbers
        self._tables.append((one.sources, other.sources, self.count, table))
        self.count += numbers.size

    def weighted(self, atoms: np.ndarray, kernel: Floats) -> Floats:
        """The reactions among ``atoms`` that have one source, for a kernel of κ alone."""
        index = self.index[atoms[:, None], atoms]
        start, table = next(entry[2:] for entry in reversed(self._tables) if entry[2] <= index.max())
        return np.where(
            index, (table @ (kernel * self.weights)[: table.shape[1]])[np.maximum(index - start, 0)], 0.0
        )

    def values(self, layer: Layer, kernels: tuple[Complexes, Complexes]) -> Complexes:
        """The reactions, shape (count, F), for a layer's two kernels. The first is 0."""
        result = np.empty((self.count, kernels[0].shape[2]), dtype=complex)
        result[0] = 0
        for one, other, start, table in self._tables:
            kernel = (layer.between(kernels, one, other) * self.weights)[..., : table.shape[1]]
            kernel = (
                np.ascontiguousarray(kernel.transpose(3, 0, 1, 2)).view(float).reshape(table.shape[1], -1)
            )
            own = result[start : start + len(table) * len(one) * len(other)]
            np.matmul(table, kernel, out=own.view(float).reshape(len(table), kernel.shape[1]))
        return result


def _patterns(
    blocks: dict[Block, Transform], spectrum: Quadrature
) -> tuple[Singles, dict[Block, np.ndarray]]:
    """The distinct patterns, each moved to its place, and which of them each block's functions have."""
    families: dict[Hashable, list[Block]] = {}
    for block in blocks:
        family = Harmonics if isinstance(block.plan, Harmonics) else block.plan
        families.setdefault((family, block.at), []).append(block)
    used = [np.unique(np.concatenate([blocks[block].kind for block in own])) for own in families.values()]
    parts, start, kinds = len(next(iter(blocks.values())).sizes), 0, dict[Block, np.ndarray]()
    patterns = np.empty((parts, sum(map(len, used)), len(spectrum.circle)), dtype=np.complex64)
    for members, rows in zip(families.values(), used, strict=True):
        table = max((blocks[block].patterns for block in members), key=lambda table: table.shape[1])
        moved = turning(spectrum.along(members[0].at))
        own = table if len(rows) == table.shape[1] else table[:, rows]
        np.multiply(own, moved, out=patterns[:, start : start + len(rows)])
        kinds |= {block: start + np.searchsorted(rows, blocks[block].kind) for block in members}
        start += len(rows)
    return patterns, kinds


def _groups(blocks: dict[Block, Transform], kinds: dict[Block, np.ndarray]) -> list[_Group]:
    groups = []
    for sources, is_far in dict.fromkeys((block.sources, block.is_far) for block in blocks):
        own = [block for block in blocks if (block.sources, block.is_far) == (sources, is_far)]
        sizes = np.concatenate([blocks[block].sizes for block in own], axis=1)
        reach = 1 + np.flatnonzero(sizes.any(axis=(0, 1))).max(initial=0)
        kind, atoms = np.concatenate([kinds[b] for b in own]), np.concatenate([b.atoms for b in own])
        groups.append(_Group(sources, kind, sizes[..., :reach], atoms, is_far))
    return groups


def _overlap(gram: Floats) -> np.ndarray:
    """Which pairs of patterns are not orthogonal on every circle."""
    sizes = np.sqrt(gram.diagonal().max(axis=0))
    return np.maximum(gram.max(axis=2), -gram.min(axis=2)) > ORTHOGONAL * np.outer(sizes, sizes)
