"""A cluster's matrix without its known powers of frequency. What is left is smooth, and of one size down to 0 Hz.

At low frequencies an *electric* row sees a capacitance, and any other an inductance. The two differ by k², so an
error that is nothing to the one would swamp the other. Some combinations of rows are of the other kind than their
parts, and each of those is given a row to itself:

- the same voltage at both ends of a barrel;
- a current in by one trace and out by another, on a via that reaches no plane;
- a uniform voltage between the planes, with the barrels' voltages such that it drives no current.
"""

from collections.abc import Mapping, Sequence

import numpy as np

from viacourse.board.materials import Complexes
from viacourse.models.modal.cells import Medium
from viacourse.models.modal.moments.cluster import Cluster

# For each depth at which a post reaches a plane: the row of the voltage across its hole, or None if it is joined.
Contacts = Mapping[float, int | None]


class Scaling:
    """For the sweep of one ``medium``. The rows are the holes' functions, some with ``curls``, then the traces, and
    then the waves, whose known ``sizes`` are given by (F, plate mode, centre, harmonic)."""

    def __init__(
        self,
        cluster: Cluster,
        contacts: Sequence[Contacts],
        curls: np.ndarray,
        medium: Medium,
        sizes: Complexes,
    ) -> None:
        first_trace, first_wave = len(curls), len(curls) + len(cluster.strips)
        _, modes, centres, harmonics = sizes.shape
        higher = np.repeat(np.arange(modes) > 0, centres * harmonics)
        electric = np.concatenate([~curls, np.zeros(len(cluster.strips), dtype=bool), higher])
        voltage, root = np.arange(len(electric)) < first_trace, np.sqrt(medium.series)[:, None]
        self._rows = np.where(voltage, root, 1 / root)
        self._rows[:, first_wave:] /= sizes.reshape(len(root), -1)
        self._k = np.sqrt(medium.k2 / medium.ceiling)[:, None] ** np.arange(-2, 3)

        self._joins: list[tuple[int, int, float]] = []  # a row, and so much of another that is added to it
        uniform = [(first_wave, first_wave + n * harmonics, 1.0) for n in range(1, centres)]
        for number, contact in enumerate(contacts):
            volts = [(row, depth) for depth, row in contact.items() if row is not None]
            traces = [first_trace + n for n, strip in enumerate(cluster.strips) if strip.post == number]
            if len(contact) == 2 and volts:
                row, depth = volts[-1]
                electric[row] = False
                self._joins += [(other, row, 1.0) for other, _ in volts[:-1]]
                uniform.append((first_wave, row, (-1 if depth else 1) * cluster.height / (2 * np.pi)))
            elif traces and not contact:
                electric[traces[-1]] = True
                self._joins += [(other, traces[-1], -1.0) for other in traces[:-1]]
        if modes and not any(list(contact.values()) == [None, None] for contact in contacts):
            self._joins += uniform
            voltage[first_wave] = electric[first_wave] = True

        # Between an electric voltage and an inductive current, what changes is of order k². One k is left in, since
        # an error matters there only as much as it does elsewhere.
        slight = np.outer(voltage & electric, ~voltage & ~electric)
        either, both = electric[:, None] | electric, electric[:, None] & electric
        kinds = voltage[:, None].astype(int) + voltage
        self._powers = np.choose(kinds, [2 * both, -1 * (slight | slight.T), -2 * either])
        slight[:, first_wave:] = False
        self._tied, self._steady = slight | slight.T, np.zeros(0, dtype=complex)

    def smooth(self, matrix: Complexes, which: np.ndarray) -> Complexes:
        """The smooth form of the ``matrix`` at the frequencies ``which``. The first call must begin with the lowest.

        A trace's port takes a steady share of each electric voltage, and that is taken out as it is found there.
        """
        matrix = matrix * self._rows[which, :, None] * self._rows[which, None]
        self._join(matrix, self._joins)
        if not self._steady.size:
            self._steady = matrix[0] * self._tied
        return (matrix - self._steady) * self._k[which].take(2 + self._powers, axis=1)

    def restored(self, smooth: Complexes, which: slice | np.ndarray) -> Complexes:
        """The inverse of `smooth`."""
        matrix, rows = (
            smooth * self._k[which].take(2 - self._powers, axis=1) + self._steady,
            1 / self._rows[which],
        )
        self._join(matrix, [(row, other, -share) for row, other, share in reversed(self._joins)])
        return matrix * rows[:, :, None] * rows[:, None]

    @staticmethod
    def _join(matrix: Complexes, joins: Sequence[tuple[int, int, float]]) -> None:
        for row, other, share in joins:
            matrix[:, row] += share * matrix[:, other]
            matrix[:, :, row] += share * matrix[:, :, other]
