"""The waves that the edge of a round board sends back.

About the board's centre the edge reflects each harmonic on its own. Graf's theorem carries a via's wave to
the centre, and the reflection back to a via.
"""

import math

import numpy as np
from scipy.special import ive

from viacourse._checks import Floats
from viacourse.board.materials import Complexes
from viacourse.board.outline import CircularBoard
from viacourse.models.modal.waves import Echo, addition_weights, harmonics, scaled_k

MOST_ORDERS = 2000
BATCH = 500_000  # numbers in the largest table


def circular_echo(
    board: CircularBoard,
    leak: Complexes,
    kappa: Complexes,
    receivers: Floats,
    received: int,
    sources: Floats,
    sent: int,
) -> Echo:
    """What the edge adds to `Paths.waves`. At an absorbing edge ∂V/∂n = −``leak``·V."""
    # Offsets of a billionth of the radius keep the logarithms finite.
    near, far = (np.maximum(np.hypot(*points.T), 1e-9 * board.radius) for points in (receivers, sources))
    reach = abs(kappa).max() * far.max()
    tail = (20 + 2 * (received + sent)) / -math.log(min(near.max() * far.max() / board.radius**2, 0.999))
    highest = min(math.ceil(reach + 4 * reach ** (1 / 3) + tail) + sent + 1, MOST_ORDERS)
    order = harmonics(highest)[0]

    def regular(points: Floats, radii: Floats, local: int, k: Complexes, scale: Complexes) -> Complexes:
        logs = _log_i(highest + local, np.outer(k, radii))
        m = harmonics(local)[0][:, None]
        weights = addition_weights(np.arctan2(points[:, 1], points[:, 0]), local, highest)
        each, ms = np.arange(highest + 1), np.arange(local + 1)[:, None]
        total = sum(
            weight * np.exp(logs[..., index] - scale[:, None, None, :])[..., m, order]
            for weight, index in zip(weights, (abs(each - ms), each + ms), strict=True)
        )
        return np.reshape(total, (len(k), -1, len(order)))

    size = len(order) * (len(receivers) * (2 * received + 1) + len(sources) * (2 * sent + 1))
    for batch in np.array_split(np.arange(len(kappa)), min(len(kappa), math.ceil(len(kappa) * size / BATCH))):
        k = kappa[batch]
        scale, reflection = _reflection(board, leak[batch], k, highest)
        there = regular(sources, far, sent, k, scale)
        same = receivers is sources and received == sent
        back = there if same else regular(receivers, near, received, k, scale)
        yield batch, back * reflection[:, None, order], there


def _reflection(
    board: CircularBoard, leak: Complexes, kappa: Complexes, highest: int
) -> tuple[Complexes, Complexes]:
    """ln Il(κR), and the regular wave for a unit outgoing wave times Il(κR)², for each order l."""
    x, order = kappa * board.radius, np.arange(highest + 1)
    logs, k = _log_i(highest + 1, x), scaled_k(1, x)
    ratios = [k[:, 1] / k[:, 0]]
    for n in range(1, highest + 1):
        ratios.append(1 / ratios[-1] + 2 * n / x)
    # The logarithmic derivatives of I and K. By the Wronskian their difference is 1/(x·I·K).
    slope_i = order / x[:, None] + np.exp(np.diff(logs))
    slope_k = order / x[:, None] - np.column_stack(ratios)
    reflection = -1 / (x[:, None] * (slope_i - slope_k))
    if board.edges != "shorted":
        wall = (board.edges == "absorbing") * (leak / kappa)[:, None]
        reflection *= (slope_k + wall) / (slope_i + wall)
    return logs[:, :-1], reflection


def _log_i(highest: int, x: Complexes) -> Complexes:
    """ln Il(x) for l from 0 to ``highest``, by Miller's recurrence, since high orders would underflow."""
    size = abs(x).max()
    ratio, steps = np.zeros_like(x), np.empty((*x.shape, highest + 1), dtype=complex)
    for n in range(math.ceil(max(highest, size) + 6 * size ** (1 / 3)) + 10, 0, -1):
        ratio = x / (2 * n + x * ratio)
        if n <= highest:
            steps[..., n] = ratio
    steps[..., 0] = ive(0, x)
    return np.cumsum(np.log(steps), axis=-1) + x.real[..., None]
