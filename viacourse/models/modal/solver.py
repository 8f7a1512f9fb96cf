"""One design made ready to be solved at any frequencies."""

from collections.abc import Callable, Sequence

import numpy as np

from viacourse._checks import Floats
from viacourse.board.design import Design
from viacourse.board.materials import Complexes
from viacourse.models.modal.cascade import loaded_impedance
from viacourse.models.modal.choice import choose_orders
from viacourse.models.modal.costs import costs
from viacourse.models.modal.layers import LayerMatrices
from viacourse.models.modal.layout import lay_out
from viacourse.models.modal.orders import ModalOrders
from viacourse.models.modal.pin_field.iteration import PinField
from viacourse.models.sweep import REFERENCE_IMPEDANCE

BATCH_BYTES = 64e6
ROOMY = 4e8  # bytes: beyond this the leaner method is taken, even if it is the slower
MOST_BYTES = 4e9  # for one frequency


class Solver:
    """A design's layers and orders, good up to ``top_frequency``, and the cheaper way to its ``kept`` ports."""

    def __init__(
        self, design: Design, top_frequency: float, orders: ModalOrders | None, kept: Sequence[int]
    ) -> None:
        self.design, self.top_frequency, self.kept = design, top_frequency, kept
        self.layers = lay_out(design)
        self.orders = choose_orders(design, self.layers, orders)
        direct, iterated = costs(design, self.layers, self.orders, top_frequency, len(kept))
        self.iterates = iterated.work < direct.work or direct.memory > max(iterated.memory, ROOMY)
        self.cost = iterated if self.iterates else direct
        if self.cost.memory > MOST_BYTES:
            raise ValueError(
                "design has too many vias for the modal model: one frequency would need "
                f"{self.cost.memory / 1e9:.0f} GB. Ask for fewer of them with vias=, leave out the distant ones, "
                'lower the orders, or use model="pi"'
            )

    def builder(self, sweep: Floats) -> LayerMatrices:
        return LayerMatrices(self.design, sweep, self.orders, self.top_frequency)

    def over(
        self, sweep: Floats, most: int, advance: Callable[[int], object]
    ) -> Callable[[np.ndarray], Complexes]:
        """A function from indices into ``sweep`` to the 50 Ω scattering matrices.

        It solves at ``most`` so many frequencies at once, and tells ``advance`` the size of each batch.
        """
        builder, kept = self.builder(sweep), self.kept
        step = max(1, min(int(BATCH_BYTES / self.cost.batched), most))
        field = PinField(builder, self.layers) if self.iterates else None

        def impedance() -> Complexes:
            if field:
                return field.impedance(kept)
            return loaded_impedance(builder.matrices(self.layers), builder.ports)[:, kept][:, :, kept]

        def solve(which: np.ndarray) -> Complexes:
            s = np.empty((len(which), len(kept), len(kept)), dtype=complex)
            for start in range(0, len(which), step):
                builder.select(which[start : start + step])
                s[start : start + step] = 2 * impedance() / REFERENCE_IMPEDANCE
                advance(len(builder.frequencies))
            s -= np.eye(len(kept))
            return s

        return solve
