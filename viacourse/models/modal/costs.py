"""Roughly what one frequency costs, by the cascade and by iteration."""

from collections import Counter
from typing import NamedTuple

from viacourse.board.design import Design
from viacourse.models.modal.choice import coupled_modes
from viacourse.models.modal.moments.holes import shared_count
from viacourse.models.modal.orders import Orders
from viacourse.models.modal.parts import Cavity, Layer


class Cost(NamedTuple):
    """Multiplications, bytes, and those of the bytes that every frequency of a batch holds at once."""

    work: float
    memory: float
    batched: float


def costs(
    design: Design, layers: list[Layer], orders: Orders, top_frequency: float, kept: int
) -> tuple[Cost, Cost]:
    """That of the cascade, which solves for all the ports, and that of iterating for so many ``kept`` ones."""
    stored, working, direct, width = 3000, 0, 0, len(orders.azimuthal)
    iterated, waves, column, kinds, tables = 1.5e8, 0, 0, 1, {}
    for layer, uses in Counter(layer for layer in layers if isinstance(layer, Cavity)).items():
        holes = [mouth.far for site in layer.sites for face in site.mouths for mouth in face]
        size = 2 * len(design.signal_vias) + sum(shared_count(hole, orders) for hole in holes)
        count, own = coupled_modes(layer, design.board, orders, top_frequency), width * len(layer.discs)
        every = own + width * len(layer.barrels)
        stored += size**2 * (uses > 1) + count * own * every
        working = max(working, 3 * size**2 + 4 * every**2 + 4 * count * own * (count * own + size))
        direct += uses * (size + 20) ** 3 + 4 * count * (every + 20) ** 3

        iterated += uses * count * every * (kept + 3) * (2e4 + 7 * every)
        waves += uses * count * every
        column += uses * count * width * max((len(site.discs) for site in layer.sites), default=0)
        kinds += len(set(layer.kinds)) - 1
        tables[layer.dielectric, every] = count * every * (3 * every / width + 600 * bool(design.board))
    memory, batched = (
        16.0 * (stored + working),
        16.0 * (3 * min(kinds, len(design.vias)) * (column + 40) ** 2 + waves),
    )
    held = sum(tables.values()) + 2 * max(tables.values()) + waves * (50 + 6 * kept)
    return Cost(direct, memory, memory), Cost(iterated, 16.0 * held + batched, batched)
