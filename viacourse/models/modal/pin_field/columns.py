"""A design cut the other way: into columns, each a via from top to bottom, or a few that share holes.

One long vector holds the ports, and then the waves of each cavity: by plate mode, by via, and by harmonic. With the
fields in its holes eliminated, a column is a symmetric matrix over its own entries of that vector. It takes the
currents into its ports and ν·a for the waves a that arrive, and gives minus the voltages and the waves s that leave.
"""

from collections import defaultdict
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from viacourse.board.holes import connected
from viacourse.board.materials import Complexes
from viacourse.models.modal.cascade import carry_through
from viacourse.models.modal.layers import face_rows
from viacourse.models.modal.orders import Orders
from viacourse.models.modal.parts import Cavity, Face, Layer, Mouth

Part = tuple[int, int]  # a layer, and one of its sites or ends


@dataclass(frozen=True)
class _Step:
    """A column's ``parts`` in one ``layer``. Their ``places`` are among its ``size`` rows: those of the face below,
    of which there are ``below``, then those of the face above, and then the ports and waves."""

    layer: int
    parts: list[int]
    places: list[np.ndarray]
    below: int
    size: int


@dataclass(frozen=True)
class Columns:
    """Columns that are alike. Each row of ``entries`` has one column's places in the long vector."""

    entries: np.ndarray
    steps: list[_Step]

    def matrix(self, blocks: Sequence[Sequence[Complexes]]) -> Complexes:
        """From the matrix of each part in each layer, over its top and bottom faces, its ports and its waves."""
        count = len(blocks[self.steps[0].layer][self.steps[0].parts[0]])
        joined: Complexes = np.zeros((count, 0, 0), dtype=complex)
        for step in reversed(self.steps):
            layer = np.zeros((count, step.size, step.size), dtype=complex)
            for part, place in zip(step.parts, step.places, strict=True):
                layer[:, place[:, None], place] = blocks[step.layer][part]
            joined = carry_through(joined, slice(0, step.below), layer)
        return (joined + joined.swapaxes(1, 2)) / 2


def find_columns(layers: Sequence[Layer], waves: Mapping[int, np.ndarray], orders: Orders) -> list[Columns]:
    """``waves`` has the places of each cavity's waves in the long vector, shape (plate modes, vias, harmonics)."""
    mouths: dict[Part, tuple[tuple[Mouth, ...], tuple[Mouth, ...]]] = {}
    entries: dict[Part, np.ndarray] = {}
    for n, layer in enumerate(layers):
        if isinstance(layer, Face):
            for index, end in enumerate(layer.ends):
                mouths[n, index] = (end.mouths, ()) if n else ((), end.mouths)
                entries[n, index] = np.array(end.ports, dtype=int)
        elif isinstance(layer, Cavity):
            start = 0
            for index, site in enumerate(layer.sites):
                own = waves[n][:, start : (start := start + len(site.discs))]
                mouths[n, index], entries[n, index] = (
                    site.mouths,
                    np.append(np.array(site.ports, dtype=int), own),
                )

    parts, holes = list(mouths), defaultdict(list)
    for number, part in enumerate(parts):
        for side, face in enumerate(mouths[part]):
            for mouth in face:
                holes[part[0] + side, mouth.rank].append(number)

    alike: dict[Hashable, list[list[Part]]] = defaultdict(list)
    for numbers in connected(range(len(parts)), holes.values()):
        column = [parts[number] for number in numbers]
        ranks = sorted({mouth.rank for part in column for face in mouths[part] for mouth in face})
        kind = tuple(
            (
                n,
                layers[n].kinds[index],
                *(tuple(ranks.index(m.rank) for m in face) for face in mouths[n, index]),
            )
            for n, index in column
        )
        alike[kind].append(column)

    def step(n: int, own: list[Part]) -> _Step:
        lower, below = face_rows([mouths[part][1] for part in own], 0, orders)
        upper, size = face_rows([mouths[part][0] for part in own], below, orders)
        rest = [np.arange(size, size := size + len(entries[part])) for part in own]
        places = [np.concatenate(rows) for rows in zip(upper, lower, rest, strict=True)]
        return _Step(n, [index for _, index in own], places, below, size)

    return [
        Columns(
            np.array([np.concatenate([entries[part] for part in column]) for column in members]),
            [step(n, [part for part in members[0] if part[0] == n]) for n in sorted(dict(members[0]))],
        )
        for members in alike.values()
    ]
