"""The modal model of a whole board. docs/modal_model.md describes the method and its limits."""

from collections import Counter

import numpy as np
from numpy.typing import ArrayLike
from tqdm import tqdm

from viacourse._checks import Floats
from viacourse.board.design import Design
from viacourse.board.materials import Complexes
from viacourse.models.modal.cascade import loaded_impedance
from viacourse.models.modal.choice import choose_orders, coupled_modes
from viacourse.models.modal.layers import LayerMatrices
from viacourse.models.modal.layout import lay_out
from viacourse.models.modal.limits import warn_outside_range
from viacourse.models.modal.moments.holes import shared_count
from viacourse.models.modal.orders import ModalOrders, Orders
from viacourse.models.modal.parts import Face, Layer
from viacourse.models.sweep import REFERENCE_IMPEDANCE, checked_sweep, down_to_dc

LOWEST = 1e3  # Hz: below this S is continued in a straight line to a real matrix at 0 Hz
BAND = 60e9  # Hz: the expansions always serve this much, so that S does not depend on the rest of its sweep
BATCH_BYTES = 64e6
MOST_BYTES = 4e9  # for one frequency
LONG_SWEEP = 5e10  # multiplications, roughly: several seconds' worth


def modal_s(
    design: Design, frequencies: ArrayLike, *, orders: ModalOrders | None = None, progress: bool | None = None
) -> Complexes:
    """The 50 Ω scattering matrices, shape (F, 2N, 2N), at rising ``frequencies`` in Hz.

    The N signal vias' entries come first, and then their exits. A long sweep shows a progress bar unless
    ``progress`` is False.
    """
    f = checked_sweep(design, frequencies)
    ports, top, layers = 2 * len(design.signal_vias), max(f[-1], BAND), lay_out(design)
    chosen = choose_orders(design, layers, orders)
    memory, work = cost_per_frequency(design, layers, chosen, top)
    warn_outside_range(design, layers, chosen, f[-1])
    if progress is None:
        progress = len(f) * work > LONG_SWEEP
    step = max(1, min(int(BATCH_BYTES / memory), -(-len(f) // 10) if progress else len(f)))

    def solve(sweep: Floats) -> Complexes:
        builder, starts = LayerMatrices(design, sweep, chosen, top, ports), range(0, len(sweep), step)
        s = np.empty((len(sweep), ports, ports), dtype=complex)
        for start in tqdm(starts, "modal model", leave=False) if progress else starts:
            part = slice(start, start + step)
            s[part] = 2 * loaded_impedance(
                builder.matrices(layers, part), ports
            ) / REFERENCE_IMPEDANCE - np.eye(ports)
        return s

    return down_to_dc(solve, f, LOWEST)


def cost_per_frequency(
    design: Design, layers: list[Layer], orders: Orders, top_frequency: float
) -> tuple[float, float]:
    """Estimates of the bytes and the multiplications. Refuses a design that one frequency cannot hold."""
    kept, working, work, width = 3000, 0, 0, len(orders.azimuthal)
    for layer, uses in Counter(layers).items():
        if isinstance(layer, Face):
            continue
        holes = [mouth.far for site in layer.sites for face in site.mouths for mouth in face]
        size = 2 * len(design.signal_vias) + sum(shared_count(hole, orders) for hole in holes)
        kept += size**2 * (uses > 1)
        count, own = coupled_modes(layer, design.board, orders, top_frequency), width * len(layer.discs)
        every = own + width * len(layer.barrels)
        kept += count * own * every
        working = max(working, 3 * size**2 + 4 * every**2 + 4 * count * own * (count * own + size))
        work += uses * (size + 20) ** 3 + 4 * count * (every + 20) ** 3
    memory = 16.0 * (kept + working)
    if memory > MOST_BYTES:
        raise ValueError(
            f"design has too many vias for the modal model: one frequency would need {memory / 1e9:.0f} GB. "
            'Leave out the distant vias, lower the orders, or use model="pi"'
        )
    return memory, work
