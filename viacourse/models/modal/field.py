"""A map of the voltage between two planes, from the modal model."""

import numpy as np
from numpy.typing import ArrayLike

from viacourse import _checks
from viacourse.board.design import Design
from viacourse.board.outline import CircularBoard, RectangularBoard
from viacourse.models.modal.limits import warn_outside_range
from viacourse.models.modal.model import BAND, LOWEST
from viacourse.models.modal.orders import ModalOrders
from viacourse.models.modal.parts import Cavity
from viacourse.models.modal.pin_field.iteration import PinField
from viacourse.models.modal.scattering import arriving_waves
from viacourse.models.modal.solver import Solver
from viacourse.models.modal.waves import Paths
from viacourse.models.sweep import REFERENCE_IMPEDANCE, checked_sweep

BATCH = 20_000  # pairs of a point and a via


def modal_voltage(
    design: Design,
    frequency: float,
    x: ArrayLike,
    y: ArrayLike,
    *,
    dielectric: int | None = None,
    port: int = 1,
    orders: ModalOrders | None = None,
) -> np.ma.MaskedArray:
    """The complex voltage of the upper plane over the lower one, on the grid ``x`` by ``y`` (metres).

    A wave of one volt enters ``port``, and every port is loaded with 50 Ω. Ports and dielectrics count from 1,
    and the default is the first dielectric that lies between planes. The shape is (len(y), len(x)). Points off the
    board, in a barrel or within a hole are masked.
    """
    f = checked_sweep(design, _checks.scalar("frequency", _checks.at_least("frequency", frequency, LOWEST)))
    ports = 2 * len(design.signal_vias)
    dielectric = 1 + (design.outer[0] is not None) if dielectric is None else dielectric
    index = _checks.whole("dielectric", dielectric, 1, len(design.dielectrics)) - (
        design.outer[0] is not None
    )
    if not 1 <= index <= len(design.cavities):
        raise ValueError(
            f"dielectric {dielectric} lies outside the planes, and the map is of the voltage between two"
        )
    driven = _checks.whole("port", port, 1, ports) - 1
    axes = [np.atleast_1d(_checks.finite(name, values)) for name, values in (("x", x), ("y", y))]
    if any(axis.ndim > 1 for axis in axes):
        raise ValueError("x and y must each be a list of coordinates: the grid is made from them")
    solver = Solver(design, max(f[0], BAND), orders, [driven])
    layers, chosen = solver.layers, solver.orders
    warn_outside_range(design, layers, chosen, f[0])
    cavity = layers[index]
    assert isinstance(cavity, Cavity)

    points = np.stack(np.meshgrid(*axes), axis=-1)
    hidden = _off_board(design, points)
    discs = [((centre.real, centre.imag), radius) for centre, radius in (*cavity.discs, *cavity.barrels)]
    for centre, radius in discs:
        hidden |= np.linalg.norm(points - centre, axis=-1) < radius
    voltage = np.zeros(hidden.shape, dtype=complex)
    if cavity.sites and not hidden.all():
        builder = solver.builder(f)
        sent = 2 / REFERENCE_IMPEDANCE * PinField(builder, layers).sent(driven, index)
        centres, medium = np.array([centre for centre, _ in discs]), builder.cavity_medium(cavity)
        wave = design.board, medium.leak, medium.decay(0.0)
        shown, step = points[~hidden], max(1, BATCH // len(centres))
        parts = [
            arriving_waves(*wave, Paths(shown[start : start + step], 0, centres, chosen.harmonics)) @ sent
            for start in range(0, len(shown), step)
        ]
        voltage[~hidden] = np.concatenate(parts, axis=1).ravel()
    return np.ma.MaskedArray(voltage, hidden)


def _off_board(design: Design, points: np.ndarray) -> np.ndarray:
    slack = 1 + 1e-12  # a grid that ends on the edge stays on the board
    if isinstance(design.board, RectangularBoard):
        return (abs(points) > slack * np.array(design.board.size) / 2).any(axis=-1)
    radius = design.board.radius if isinstance(design.board, CircularBoard) else np.inf
    return np.linalg.norm(points, axis=-1) > slack * radius
