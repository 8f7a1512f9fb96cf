"""The modal model of a whole board. docs/modal_model.md describes the method."""

from collections import Counter
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from viacourse import _checks
from viacourse.board.design import Design
from viacourse.board.materials import Complexes
from viacourse.board.outline import CircularBoard
from viacourse.networks.modal_layers import LayerMatrices, coupled_modes
from viacourse.networks.modal_layout import Cavity, Face, Layer, lay_out
from viacourse.solvers.modal.apertures import unknown_count
from viacourse.solvers.modal.cascade import PORT_IMPEDANCE, loaded_impedance
from viacourse.solvers.modal.orders import ModalOrders

LOWEST = 1e4
BAND = 60e9
BATCH_BYTES = 120e6


def modal_s(
    design: Design, frequencies: ArrayLike, *, orders: ModalOrders | None = None, progress: bool | None = None
) -> Complexes:
    f = np.array(_checks.at_least("frequencies", frequencies, 0), ndmin=1)
    orders, layers = working_orders(design, orders), lay_out(design)
    ports, top = 2 * len(design.signal_vias), max(f.max(), BAND)
    s = np.empty((len(f), ports, ports), dtype=complex)
    step = max(1, int(BATCH_BYTES / _bytes_per_frequency(layers, orders, top, ports)))
    for start in range(0, len(f), step):
        batch = np.maximum(f[start : start + step], LOWEST)
        z = loaded_impedance(LayerMatrices(design, batch, orders, top, ports).matrices(layers), ports)
        s[start : start + step] = 2 * z / PORT_IMPEDANCE - np.eye(ports)
    s.imag *= np.minimum(f / LOWEST, 1)[:, None, None]
    return s


def working_orders(design: Design, orders: ModalOrders | None) -> ModalOrders:
    """The orders asked for, without the harmonics that nothing can excite."""
    if orders is None:
        orders = ModalOrders()
    if not isinstance(orders, ModalOrders):
        raise ValueError(f"orders must be a ModalOrders, not {orders!r:.60}")
    centred = isinstance(design.board, CircularBoard) and not any(design.vias[0].position)
    highest = 0 if len(design.vias) == 1 and (design.board is None or centred) else orders.harmonics
    return replace(orders, harmonics=highest, aperture_harmonics=min(orders.aperture_harmonics, highest))


def _bytes_per_frequency(layers: list[Layer], orders: ModalOrders, top: float, ports: int) -> float:
    """An upper estimate of the memory that one frequency of a batch needs."""
    kept, working, width = 0, 0, len(orders.azimuthal)
    for layer, uses in Counter(layers).items():
        if isinstance(layer, Face):
            continue
        size = ports + sum(
            unknown_count(hole, orders) for site in layer.sites for hole in (site.cell.top, site.cell.bottom)
        )
        kept += size**2 * (uses > 1)
        needed = 4 * size**2 + 2000
        if isinstance(layer, Cavity):
            count, own = coupled_modes(layer, orders, top), width * len(layer.sites)
            every = own + width * len(layer.barrels)
            kept += count * own * every
            needed += 5 * every**2 + 4 * count * own * (count * own + size)
        working = max(working, needed)
    return 16 * (kept + working)
