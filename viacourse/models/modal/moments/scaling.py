"""A cluster's matrix without its known powers of frequency. What is left is smooth, and of one size down to 0 Hz."""

from collections.abc import Sequence

import numpy as np

from viacourse.board.materials import Complexes
from viacourse.models.modal.cells import Medium

Pairs = Sequence[Sequence[int]]


class Scaling:
    """The first rows are ``voltages``, and the rest currents. At low frequencies the ``electric`` ones see a
    capacitance, and the others an inductance.

    Two rows that are ``joined`` by one barrel see the same large term, which hides a small one of the other kind.
    So the first is made to stand for what is hidden: both voltages together, or a current in by one trace and out by
    the other. A voltage and a trace that are ``tied`` by metal have an entry that tends to 1.
    """

    def __init__(self, voltages: int, electric: np.ndarray, joined: Pairs, tied: Pairs) -> None:
        self._joined = [(first, second, 1 if first < voltages else -1) for first, second in joined]
        is_voltage = np.arange(len(electric)) < voltages
        self._of_series = is_voltage[:, None].astype(int) + is_voltage - 1
        either, both = electric[:, None] | electric, electric[:, None] & electric
        slight = np.outer(is_voltage & electric, ~is_voltage & ~electric)
        # Between an electric voltage and an inductive current what changes is of order k². One k is left in, since
        # an error matters there only as much as it does elsewhere.
        self._of_k = np.choose(self._of_series + 1, [2 * both, -1 * (slight | slight.T), -2 * either])
        self._ties = np.zeros(slight.shape)
        for one, other in tied:
            self._ties[one, other] = self._ties[other, one] = 1

    def smooth(self, matrix: Complexes, medium: Medium, sizes: Complexes) -> Complexes:
        """``matrix``, which this uses up, without its powers and without the ``sizes`` of its rows."""
        self._join(matrix, 1)
        return (matrix - self._ties) * self._factors(medium, 1 / sizes, 1)

    def restored(self, smooth: Complexes, medium: Medium, sizes: Complexes) -> Complexes:
        """The inverse of `smooth`."""
        matrix = smooth * self._factors(medium, sizes, -1) + self._ties
        self._join(matrix, -1)
        return matrix

    def _join(self, matrix: Complexes, way: int) -> None:
        for first, second, sign in self._joined:
            matrix[:, first] += way * sign * matrix[:, second]
            matrix[:, :, first] += way * sign * matrix[:, :, second]

    def _factors(self, medium: Medium, sizes: Complexes, way: int) -> Complexes:
        series = medium.series[:, None] ** (way * np.arange(-1, 2))
        k = np.sqrt(medium.k2 / medium.ceiling)[:, None] ** (way * np.arange(-2, 3))
        table = (series[:, :, None] * k[:, None]).reshape(len(sizes), -1)
        return table.take(5 * self._of_series + self._of_k + 7, axis=1) * sizes[:, :, None] * sizes[:, None]
