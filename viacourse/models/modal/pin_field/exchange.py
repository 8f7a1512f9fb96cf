"""The waves between the vias of a cavity, as a product that need not form their matrix."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from viacourse.board.materials import Complexes
from viacourse.board.outline import Outline
from viacourse.models.modal.scattering import arriving_waves
from viacourse.models.modal.waves import Paths, harmonics, plane_waves

STEEP = 1e7  # the largest Km that may be added to K0, which it robs of as many digits
Operator = Callable[[Complexes], Complexes]


@dataclass(frozen=True)
class Mode:
    """One plate mode of some equal cavities, for a batch of frequencies.

    ``entries`` has a column for each cavity, with the places of its waves in the long vector. ``board`` is None unless
    the edge sends this mode back. ``barrels`` is the diagonal of R for the plain barrels, which come last.
    """

    entries: np.ndarray
    travels: bool
    paths: Paths
    board: Outline
    leak: Complexes
    kappa: Complexes
    nu: Complexes
    scale: Complexes
    barrels: Complexes


def translation(mode: Mode, at: int) -> tuple[Operator, Complexes]:
    """G at one frequency of the batch, as a product and a matrix. If the mode ``travels`` the matrix is its part from
    m = 0 to m = 0, and the product leaves that out: between open edges it grows without bound towards 0 Hz."""
    kappa, width = mode.kappa[at : at + 1], len(mode.paths.mixing)
    if mode.board is not None:
        g = arriving_waves(mode.board, mode.leak[at : at + 1], kappa, mode.paths)[0]
        plain = g[::width, ::width].copy()
        g[::width, ::width] *= not mode.travels
        return g.__matmul__, plain
    table = mode.paths.table(kappa)[0]
    plain = table[0].copy()
    whole = (_by_harmonics if mode.paths.steepest(kappa)[0] > STEEP else _by_directions)(table, mode.paths)

    def product(s: Complexes) -> Complexes:
        arriving = whole(s.reshape(len(plain), width, -1))
        if mode.travels:
            arriving[:, 0] -= plain @ s[::width]
        return arriving.reshape(s.shape)

    return product, plain


def _by_harmonics(table: Complexes, paths: Paths) -> Operator:
    mixing = paths.mixing.swapaxes(0, 1)[:, None]
    return lambda s: (table @ (mixing @ s).reshape(len(table), len(s), -1)).sum(axis=0).reshape(s.shape)


def _by_directions(table: Complexes, paths: Paths) -> Operator:
    """A plane wave keeps its direction from via to via, so 9 products do the work of 45 if m goes up to 2."""
    directions, width = plane_waves(paths.highest), len(paths.mixing)
    along, sent = np.tensordot(directions, table.view(float), 1).view(complex), directions[:, :width]
    received = (sent * (-1.0) ** harmonics(width // 2)[0]).T / len(directions)
    return lambda s: np.tensordot(received, along @ np.tensordot(sent, s, (1, 1)), 1).swapaxes(0, 1)
