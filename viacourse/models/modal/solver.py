"""One design made ready to be solved at any frequencies."""

from collections import Counter
from collections.abc import Callable, Sequence

import numpy as np

from viacourse._checks import Floats
from viacourse.board.design import Design
from viacourse.board.materials import Complexes
from viacourse.models.modal.cascade import loaded_impedance
from viacourse.models.modal.choice import choose_orders, coupled_modes
from viacourse.models.modal.layers import LayerMatrices
from viacourse.models.modal.layout import lay_out
from viacourse.models.modal.moments.holes import shared_count
from viacourse.models.modal.orders import ModalOrders, Orders
from viacourse.models.modal.parts import Face, Layer
from viacourse.models.sweep import REFERENCE_IMPEDANCE

BATCH_BYTES = 64e6
MOST_BYTES = 4e9  # for one frequency


class Solver:
    """A design's layers and orders, good up to ``top_frequency``."""

    def __init__(self, design: Design, top_frequency: float, orders: ModalOrders | None) -> None:
        self.design, self.top_frequency = design, top_frequency
        self.layers = lay_out(design)
        self.orders = choose_orders(design, self.layers, orders)
        self.memory, self.work = _cost_per_frequency(design, self.layers, self.orders, top_frequency)

    def over(
        self, sweep: Floats, kept: Sequence[int], most: int, advance: Callable[[int], object]
    ) -> Callable[[np.ndarray], Complexes]:
        """A function from indices into ``sweep`` to the 50 Ω scattering matrices of the ``kept`` ports.

        It solves at ``most`` so many frequencies at once, and tells ``advance`` the size of each batch.
        """
        ports, step = 2 * len(self.design.signal_vias), max(1, min(int(BATCH_BYTES / self.memory), most))
        builder = LayerMatrices(self.design, sweep, self.orders, self.top_frequency, ports)

        def solve(which: np.ndarray) -> Complexes:
            s = np.empty((len(which), len(kept), len(kept)), dtype=complex)
            for start in range(0, len(which), step):
                z = loaded_impedance(builder.matrices(self.layers, which[start : start + step]), ports)
                s[start : start + step] = 2 * z[:, kept][:, :, kept] / REFERENCE_IMPEDANCE
                advance(len(z))
            s -= np.eye(len(kept))
            return s

        return solve


def _cost_per_frequency(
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
