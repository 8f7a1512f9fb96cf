"""Boards made of rectangles, joined by segmentation (Chadha and Gupta, as quoted by Pan, Fan and Drewniak).

Each rectangle is solved alone, with open edges and a row of extra ports along every edge that it shares.
Joining a pair of those ports makes their voltages equal and their currents opposite.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np
from numpy.typing import ArrayLike, NDArray

from viacourse import _checks
from viacourse._checks import Floats
from viacourse.board.materials import Complexes
from viacourse.board.outline import RectangularBoard
from viacourse.solvers.plane_pair.impedance import (
    PlanePair,
    plane_pair_impedance,
    port_currents,
    short_ports,
    transfer_impedance,
)

Rectangle = tuple[float, float, float, float]  # left, bottom, right, top

MOST_JOINTS = 1000
TOUCHING = 1e-12  # metres


@dataclass(frozen=True)
class _Piece:
    """One rectangle, and the vias and joints on it. Coordinates are those of the whole board."""

    pair: PlanePair
    corners: Floats
    vias: NDArray[np.intp]
    joints: NDArray[np.intp]
    signs: Floats

    @property
    def centre(self) -> Floats:
        return self.corners.mean(axis=0)


class SegmentedBoard:
    """The material of ``pair`` cut to the union of ``rectangles``, with open edges, and ports on it.

    Shared edges get a joint at least every ``pitch`` metres. It should be below a tenth of the wavelength,
    and below the distance from any port to a cut.
    """

    def __init__(
        self,
        pair: PlanePair,
        rectangles: Sequence[Rectangle],
        positions: ArrayLike,
        radii: ArrayLike,
        pitch: float,
    ) -> None:
        if pair.board is not None:
            raise ValueError("pair must have no board of its own: the rectangles are its outline")
        boxes = _checks.finite("rectangles", rectangles).reshape(-1, 2, 2)
        _checks.positive("the width and height of rectangles", boxes[:, 1] - boxes[:, 0])
        self.positions = _checks.finite("positions", positions).reshape(-1, 2)
        self.radii = np.broadcast_to(_checks.positive("radii", radii), len(self.positions))
        pitch = _checks.scalar("pitch", _checks.positive("pitch", pitch))
        self.joints, self._steps, sides = _joints(boxes, pitch)
        holds = np.array([_within(box, self.positions, self.radii) for box in boxes])
        if not holds.any(axis=0).all():
            raise ValueError(f"positions[{holds.any(axis=0).argmin()}] does not lie wholly in one rectangle")
        self._pieces = []
        for number, box in enumerate(boxes):
            joints, side = np.nonzero(sides == number)
            outline = RectangularBoard(tuple((box[1] - box[0]).tolist()))
            vias = np.flatnonzero(holds[number])
            signs = np.where(side, -1.0, 1.0)
            self._pieces.append(_Piece(replace(pair, board=outline), box, vias, joints, signs))

    def impedance(self, frequencies: ArrayLike) -> Complexes:
        """Z_pp of the ports in Ω, shape (F, N, N)."""
        matrix = self._unjoined(frequencies)
        return short_ports(matrix, range(len(self.positions), matrix.shape[-1]))

    def voltage_map(self, frequency: float, x: ArrayLike, y: ArrayLike) -> np.ma.MaskedArray:
        """The complex voltage on the grid ``x`` by ``y`` for 1 A in the first port, masked off the board.

        Within a pitch of a cut it shows the grain of the joints.
        """
        matrix, count = self._unjoined(frequency)[0], len(self.positions)
        currents = port_currents(matrix, range(count, len(matrix)))[:, 0]
        grid = np.stack(np.meshgrid(_checks.finite("x", x), _checks.finite("y", y)), axis=-1)
        voltage = np.ma.masked_all(grid.shape[:2], dtype=complex)
        for piece in self._pieces:
            inside = _within(piece.corners, grid, 0.0)
            sources = np.vstack([self.positions[piece.vias], self.joints[piece.joints]]) - piece.centre
            radii = np.append(self.radii[piece.vias], np.zeros(len(piece.joints)))
            drive = np.append(currents[piece.vias], piece.signs * currents[count + piece.joints])
            points = grid[inside][:, None] - piece.centre
            voltage[inside] = transfer_impedance(piece.pair, frequency, points, sources, radii)[0] @ drive
        return voltage

    def _unjoined(self, frequencies: ArrayLike) -> Complexes:
        """The matrix of the ports and then the joints, whose voltage is the step across the cut."""
        f, count = _checks.positive("frequencies", frequencies).ravel(), len(self.positions)
        matrix = np.zeros((len(f), count + len(self.joints), count + len(self.joints)), dtype=complex)
        for piece in self._pieces:
            vias, radii = self.positions[piece.vias] - piece.centre, self.radii[piece.vias]
            joints, v, j = self.joints[piece.joints] - piece.centre, piece.vias, count + piece.joints
            if len(v):
                matrix[:, v[:, None], v] = plane_pair_impedance(piece.pair, f, vias, radii)
            if len(v) and len(j):
                block = piece.signs[:, None] * transfer_impedance(piece.pair, f, joints[:, None], vias, radii)
                matrix[:, j[:, None], v], matrix[:, v[:, None], j] = block, block.mT
            if len(j):
                # A row of wires acts as a smooth sheet of current when their radius is the pitch over 2π.
                shift = np.eye(len(j))[..., None] * self._steps[piece.joints] / (4 * np.pi)
                block = transfer_impedance(piece.pair, f, joints[:, None] + shift, joints - shift)
                matrix[:, j[:, None], j] += np.outer(piece.signs, piece.signs) * block
        return matrix


def _within(box: Floats, points: Floats, margin: Floats | float) -> NDArray[np.bool_]:
    return np.minimum(points - box[0], box[1] - points).min(axis=-1) >= margin - TOUCHING


def _joints(boxes: Floats, pitch: float) -> tuple[Floats, Floats, NDArray[np.intp]]:
    """Each joint's place, the vector to its neighbour, and the numbers of the two rectangles that it joins."""
    places: list[Floats] = []
    steps, sides = [], []
    for i, j in combinations(range(len(boxes)), 2):
        start = np.maximum(boxes[i, 0], boxes[j, 0])
        shared = np.minimum(boxes[i, 1], boxes[j, 1]) - start
        if shared.min() > TOUCHING:
            raise ValueError(f"rectangles[{i}] and rectangles[{j}] overlap")
        if shared.min() >= -TOUCHING and shared.max() > TOUCHING:
            count = max(1, int(np.ceil(shared.max() / pitch - 1e-9)))
            if len(places) + count > MOST_JOINTS:
                raise ValueError(f"pitch ({pitch:g}) needs more than {MOST_JOINTS} joints")
            places.extend(start + (np.arange(count)[:, None] + 0.5) * shared / count)
            steps += [shared / count] * count
            sides += [(i, j)] * count
    return np.reshape(places, (-1, 2)), np.reshape(steps, (-1, 2)), np.array(sides, np.intp).reshape(-1, 2)
