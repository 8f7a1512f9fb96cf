"""The orders that a design needs: the closer its vias, the more."""

import math

import numpy as np
from scipy.constants import c

from viacourse._checks import Floats
from viacourse.board.design import Design
from viacourse.board.layers import Dielectric
from viacourse.board.outline import CircularBoard, Outline, RectangularBoard
from viacourse.models.modal.cells import Cell
from viacourse.models.modal.orders import ModalOrders, Orders
from viacourse.models.modal.parts import Cavity, Face, Launch, Layer
from viacourse.models.modal.resonances import wall_modes

WEAK = 0.02  # a harmonic that a neighbour excites and feels less than this is left out
MOST_HARMONICS = 5
FEW = 4  # antipads in a plane: so few that m = 2, which only sharp resonances feel, costs next to nothing
FAINT = 0.01  # a plate mode that falls below this on its way to a neighbour is not passed on
MOST_COUPLED = 5


def choose_orders(design: Design, layers: list[Layer], asked: ModalOrders | None) -> Orders:
    """Fill in the harmonics that were left open, and drop those that nothing can excite.

    A line current at the distance s excites the harmonic m round a radius r as (r/s)^m, and feels the answer
    as weakly again.
    """
    if asked is None:
        asked = ModalOrders()
    if not isinstance(asked, ModalOrders):
        raise ValueError(f"orders must be a ModalOrders, not {asked!r:.60}")
    of_sites = of_all = 1e-3
    for cavity in {layer for layer in layers if isinstance(layer, Cavity) and layer.sites}:
        positions, radii = _discs(cavity)
        distances = np.linalg.norm(positions[:, None] - positions, axis=2)
        distances[np.equal.outer(cavity.owners, cavity.owners)] = np.inf
        np.fill_diagonal(distances, 2 * _to_edge(design.board, positions))  # a via's own image
        ratios = np.minimum(radii / distances.min(axis=1), 0.99)
        of_sites, of_all = max(of_sites, ratios[: len(cavity.discs)].max()), max(of_all, ratios.max())
    on_sites, on_all = (min(int(math.log(WEAK, ratio) / 2), MOST_HARMONICS) for ratio in (of_sites, of_all))

    least = 2 if max(len(layer.sites) for layer in layers if isinstance(layer, Cavity)) <= FEW else 1
    in_antipads = max(on_sites, least) if asked.aperture_harmonics is None else asked.aperture_harmonics
    highest = max(on_all, in_antipads, 2) if asked.harmonics is None else asked.harmonics
    centred = isinstance(design.board, CircularBoard) and not any(design.vias[0].position)
    revolved = not any(
        any(isinstance(end, Launch) for end in layer.ends)
        if isinstance(layer, Face)
        else any(not isinstance(site.body, Cell) for site in layer.sites)
        for layer in layers
    )
    if revolved and len(design.vias) == 1 and (design.board is None or centred):
        highest = 0
    return Orders(**vars(asked) | {"harmonics": highest, "aperture_harmonics": min(in_antipads, highest)})


def coupled_modes(cavity: Cavity, board: Outline, orders: Orders, top_frequency: float) -> int:
    """How many plate modes the vias of a cavity exchange, with each other or with the edge."""
    if not cavity.sites:
        return 1
    # A mode that falls by 100 nepers within a cell's own radius would underflow, and a cluster's sums stop at 20.
    h = cavity.dielectric.thickness
    most = min(
        min(wall_modes(site.body, orders), 1 + int(100 * h / (np.pi * site.body.wall)))
        if isinstance(site.body, Cell)
        else 1 + int(20 * h / (np.pi * max(radius for _, radius in site.discs)))
        for site in cavity.sites
    )
    if orders.coupled_modes is not None:
        return min(orders.coupled_modes, most)
    gaps = clearances(cavity)
    gaps[:, len(cavity.discs) :] *= 2  # to a plain barrel and back
    reaching = max(_reaching(cavity, gaps.min(), top_frequency), modes_at_edge(cavity, board, top_frequency))
    return min(reaching, MOST_COUPLED, most)


def modes_at_edge(cavity: Cavity, board: Outline, top_frequency: float) -> int:
    """How many plate modes come back from the edge. An absorbing one is taken to swallow the higher ones."""
    if board is None or board.edges == "absorbing":
        return 1
    count = len(cavity.discs)
    positions, radii = _discs(cavity)
    return _reaching(cavity, 2 * (_to_edge(board, positions) - radii)[:count].min(), top_frequency)


def _reaching(cavity: Cavity, distance: float, frequency: float) -> int:
    if math.isinf(distance):
        return 1
    cutoff = math.hypot(wavenumber(cavity.dielectric, frequency), math.log(FAINT) / max(distance, 1e-9))
    return 1 + int(cutoff * cavity.dielectric.thickness / np.pi)


def clearances(cavity: Cavity) -> Floats:
    """The clear distance from each disc of a site (rows) to those of the other sites, and then to each plain barrel."""
    count, (positions, radii) = len(cavity.discs), _discs(cavity)
    gaps = np.linalg.norm(positions[:count, None] - positions, axis=2) - radii[:count, None] - radii
    gaps[np.equal.outer(cavity.owners[:count], cavity.owners)] = np.inf
    return gaps


def wavenumber(dielectric: Dielectric, frequency: float) -> float:
    """k in the dielectric, without its loss."""
    return 2 * np.pi * frequency / c * math.sqrt(dielectric.eps_r)


def _discs(cavity: Cavity) -> tuple[Floats, Floats]:
    """The centres and the radii of the sites, and then of the plain barrels."""
    centres, radii = (np.array(column) for column in zip(*cavity.discs, *cavity.barrels, strict=True))
    return np.column_stack([centres.real, centres.imag]), radii


def _to_edge(board: Outline, positions: Floats) -> Floats:
    if isinstance(board, RectangularBoard):
        return (np.array(board.size) / 2 - abs(positions)).min(axis=1)
    return (math.inf if board is None else board.radius) - np.hypot(*positions.T)
