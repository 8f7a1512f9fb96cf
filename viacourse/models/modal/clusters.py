"""A cluster in its place on the board."""

from collections.abc import Callable
from functools import lru_cache

import numpy as np
from scipy.linalg import block_diag

from viacourse._checks import Floats
from viacourse.board.materials import Complexes
from viacourse.models.modal.apertures import function_count
from viacourse.models.modal.cells import Medium
from viacourse.models.modal.moments.cell import moment_cell
from viacourse.models.modal.moments.cluster import Cluster, Ring
from viacourse.models.modal.orders import Orders


class Clusters:
    """The matrices of clusters over one sweep. Equal padstacks are solved once, wherever they stand and whichever
    way their traces leave."""

    def __init__(self, orders: Orders) -> None:
        self.orders = orders
        self._sweeps: dict[tuple, Callable[[slice | np.ndarray], Complexes]] = {}

    def matrix(
        self, cluster: Cluster, medium: Medium, part: slice | np.ndarray, coupled: int = 0
    ) -> Complexes:
        """As `MomentCell.matrix`, at a ``part`` of the frequencies, with the waves of ``coupled`` plate modes."""
        standard, turn = cluster.standard()
        key = standard, self.orders, coupled, _Same(medium)
        if key not in self._sweeps:
            self._sweeps[key] = _sweep(*key)
        if not turn:
            return self._sweeps[key](part)
        rotation = _rotation(standard, turn, self.orders, coupled)
        return rotation.T @ self._sweeps[key](part) @ rotation


class _Same:
    """A ``medium`` that is equal to any other with the same numbers."""

    def __init__(self, medium: Medium) -> None:
        self.medium = medium
        self._key = medium.series.tobytes(), medium.shunt.tobytes(), medium.ceiling, medium.conductivity

    def __hash__(self) -> int:
        return hash(self._key)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Same) and self._key == other._key


@lru_cache(maxsize=24)
def _sweep(
    cluster: Cluster, orders: Orders, coupled: int, same: _Same
) -> Callable[[slice | np.ndarray], Complexes]:
    """Designs that share a padstack and a sweep share its solution."""
    return moment_cell(cluster, orders, same.medium.ceiling, coupled).sweep(same.medium)


@lru_cache(maxsize=32)
def _rotation(cluster: Cluster, turn: float, orders: Orders, coupled: int) -> Floats:
    """From the rows of a lone via's matrix to those in axes that are turned."""
    harmonics = range(orders.harmonics + 1)
    holes = [hole for hole in cluster.holes[0] + cluster.holes[1] if isinstance(hole, Ring)]
    blocks = [_turned(m, turn, function_count(hole.aperture, m, orders)) for hole in holes for m in harmonics]
    return block_diag(
        *blocks, np.eye(len(cluster.strips)), *[_turned(m, turn, 1) for m in harmonics] * coupled
    )


def _turned(m: int, angle: float, count: int) -> Floats:
    """From ``count`` coefficients of cos mφ and as many of sin mφ, to those in axes that are turned by ``angle``."""
    cos, sin = np.cos(m * angle), np.sin(m * angle)
    return np.kron([[cos, sin], [-sin, cos]] if m else 1.0, np.eye(count))
