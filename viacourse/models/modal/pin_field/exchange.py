"""The waves between the vias of a cavity, without forming their matrix."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from viacourse.board.materials import Complexes
from viacourse.board.outline import Outline
from viacourse.models.modal.scattering import echo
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


class Translation:
    """G at one frequency of a batch. Waves have the shape (vias, harmonics, columns).

    ``plain`` is its part from m = 0 to m = 0.
    """

    def __init__(self, mode: Mode, at: int) -> None:
        kappa, leak = mode.kappa[at : at + 1], mode.leak[at : at + 1]
        table = mode.paths.table(kappa)[0]
        shape = table.shape[1], len(mode.paths.mixing), -1
        self._echo = [
            (back.reshape(shape), there.reshape(shape))
            for _, back, there in echo(mode.board, leak, kappa, mode.paths)
        ]
        self.plain = table[0] + sum(back[:, 0] @ there[:, 0].T for back, there in self._echo)
        self._higher = table[1 : shape[1]].copy()
        steep = mode.paths.steepest(kappa)[0] > STEEP
        self._direct = (_by_harmonics if steep else _by_directions)(table, mode.paths)

    def arriving(self, s: Complexes) -> Complexes:
        """G·s."""
        a = self._direct(s)
        for back, there in self._echo:
            a += np.tensordot(back, np.tensordot(s, there, ((0, 1), (0, 1))), (2, 1))
        return a

    def from_higher(self, s: Complexes) -> Complexes:
        """The waves of m = 0 that arrive from those of m ≥ 1, shape (vias, columns)."""
        a: Complexes = (self._higher @ s[:, 1:].swapaxes(0, 1).copy()).sum(axis=0)
        for back, there in self._echo:
            higher = s * (np.arange(s.shape[1]) > 0)[:, None]
            a += back[:, 0] @ np.tensordot(higher, there, ((0, 1), (0, 1))).T
        return a


def _by_harmonics(table: Complexes, paths: Paths) -> Operator:
    mixing = paths.mixing.swapaxes(0, 1)[:, None]
    return lambda s: (table @ (mixing @ s).reshape(len(table), len(s), -1)).sum(axis=0).reshape(s.shape)


def _by_directions(table: Complexes, paths: Paths) -> Operator:
    """A plane wave keeps its direction from via to via, so 9 products do the work of 45 if m goes up to 2."""
    directions, width = plane_waves(paths.highest), len(paths.mixing)
    along, sent = np.tensordot(directions, table.view(float), 1).view(complex), directions[:, :width]
    received = (sent * (-1.0) ** harmonics(width // 2)[0]).T / len(directions)
    return lambda s: np.tensordot(received, along @ np.tensordot(sent, s, (1, 1)), 1).swapaxes(0, 1)
