"""The waves that the edges of a rectangular board send back.

Neither the board's resonant modes nor a via's images converge usefully when the loss is small, so the echo
is built in two steps that both converge exponentially:

1. Keep only the edges at ±y. Write the via's wave as an integral over plane waves, and reflect each of them
   to and fro between those edges.
2. Add the edges at ±x. Each guided mode of the strip of step 1 is reflected to and fro between them.

Every term is a standing wave, cosh or sinh of px·x times cosh or sinh of py·y with px² + py² = κ², once at the
source and once at the receiver. So the echo between all the vias is one matrix product.
"""

import math
from dataclasses import dataclass

import numpy as np

from viacourse._checks import Floats
from viacourse.board.materials import Complexes
from viacourse.board.outline import Edges, RectangularBoard
from viacourse.models.modal.waves import Echo

STEP = 0.16  # of the trapezoidal rule, whose error is about exp(−π²/(2·STEP))
FADED = 17.0  # nepers: a wave that has lost this much on its way to an edge and back is dropped
BATCH = 200_000  # numbers in the largest table


@dataclass(frozen=True)
class _Terms:
    """Standing waves, shape (F, Q), along the two axes, and ``weights[i][j]`` for their parities (1: sinh).

    Along axis ``i`` a coordinate is measured from ``centre[i]``, and the wave is scaled by exp(−p·``half[i]``).
    """

    p: tuple[Complexes, Complexes]
    centre: tuple[float, float]
    half: tuple[float, float]
    weights: dict[tuple[int, int], tuple[slice, Complexes]]


def rectangular_echo(
    board: RectangularBoard,
    leak: Complexes,
    kappa: Complexes,
    receivers: Floats,
    received: int,
    sources: Floats,
    sent: int,
) -> Echo:
    """What the edges add to `Paths.waves`. At an absorbing edge ∂V/∂n = −``leak``·V."""
    size = np.array(board.size)
    round_trip = size - abs(receivers).max(axis=0) - abs(sources).max(axis=0)
    reach = np.hypot(abs(kappa)[:, None], (FADED + 2 * (received + sent)) / round_trip)
    x = np.concatenate([receivers[:, 0], sources[:, 0]])
    lift = 4 / max(np.ptp(x), round_trip[1] / 2)

    # The integrand's singularities nearest to the origin set how finely it must be sampled there.
    modes = _strip_modes(board.edges, size[1], leak, math.ceil(abs(kappa).max() * size[1] / np.pi) + 2)[0]
    finest = np.minimum(
        abs(np.sqrt(modes**2 + kappa[:, None] ** 2)).min(axis=1), np.minimum(abs(kappa), lift)
    )
    ends = reach[:, 1] / lift + np.log(2 * lift / finest)
    counts = 8 * np.ceil(np.column_stack([ends / STEP, reach[:, 0] * size[1] / np.pi + 1]) / 8).astype(int)

    rows, columns = len(receivers) * (2 * received + 1), len(sources) * (2 * sent + 1)
    same = receivers is sources and received == sent
    for nodes, guided in np.unique(counts, axis=0):
        alike = np.flatnonzero((counts == (nodes, guided)).all(axis=1))
        batches = math.ceil(len(alike) * (4 * nodes + 2 * guided) * max(rows, columns) / BATCH)
        for batch in np.array_split(alike, min(batches, len(alike))):
            k, wall = kappa[batch, None], leak[batch, None]
            terms = (
                _between_y_edges(board, wall, k, finest[batch, None], lift, nodes, (x.min() + x.max()) / 2),
                _between_x_edges(board, wall, k, guided),
            )
            there = _regular_waves(terms, k, sources, sent)
            back = there if same else _regular_waves(terms, k, receivers, received)
            yield batch, back, there


def _between_y_edges(
    board: RectangularBoard,
    leak: Complexes,
    kappa: Complexes,
    finest: Floats,
    lift: float,
    nodes: int,
    centre: float,
) -> _Terms:
    """Step 1. The path of kx leaves the origin at 45°, and levels off above the poles on the real axis."""
    u = STEP * (np.arange(nodes) + 0.5)
    slope = np.exp(0.25j * np.pi) * finest / lift
    near = slope * np.sinh(np.minimum(u, 300.0))
    kx = lift * (np.arcsinh(near) + np.maximum(u - 300.0, 0.0))
    dkx = STEP * lift / np.tanh(u) / np.sqrt(1 + (1 / near) ** 2)
    gamma = np.sqrt(kx**2 + kappa**2)
    bounces = _bounces(board.edges, board.size[1], leak, gamma)
    weights = {(i, j): (slice(None), (-1) ** i * 2 * dkx * bounces[j]) for i in (0, 1) for j in (0, 1)}
    return _Terms((1j * kx, gamma), (centre, 0.0), (0.0, board.size[1] / 2), weights)


def _between_x_edges(board: RectangularBoard, leak: Complexes, kappa: Complexes, count: int) -> _Terms:
    """Step 2. The strip's modes are in turn even and odd in y."""
    q, norm = _strip_modes(board.edges, board.size[1], leak[:, 0], count)
    gamma = np.sqrt(q**2 + kappa**2)
    bounces = _bounces(board.edges, board.size[0], leak, gamma)
    weights = {
        (i, j): (slice(j, None, 2), (-1) ** j * 2 * np.pi * (bounces[i] / norm)[:, j::2])
        for i in (0, 1)
        for j in (0, 1)
    }
    return _Terms((gamma, 1j * q), (0.0, 0.0), (board.size[0] / 2, 0.0), weights)


def _bounces(edges: Edges, width: float, leak: Complexes, gamma: Complexes) -> tuple[Complexes, Complexes]:
    """All the reflections between two facing edges, summed, for the even and for the odd standing wave."""
    reflection = {"open": 1.0, "shorted": -1.0}.get(edges) or (gamma - leak) / (gamma + leak)
    lost = reflection * np.expm1(-gamma * width)
    return reflection / (gamma * (1 - reflection - lost)), reflection / (gamma * (1 + reflection + lost))


def _strip_modes(edges: Edges, width: float, leak: Complexes, count: int) -> tuple[Complexes, Complexes]:
    """The wavenumbers q of the modes cos qy, sin qy, cos qy, ... of a strip, and the integrals of their squares."""
    n, k = np.arange(count), leak[:, None]
    if edges != "absorbing":
        q = (n + (edges == "shorted")) * np.pi / width + 0 * k
        return q, np.where(q == 0, width, width / 2).astype(complex)
    # Newton's method on q·width = nπ + 2·arctan(leak/q), whose n-th root has a real part between nπ and (n + 1)π.
    q = ((n + 0.5) * np.pi + 1j) / width + 0 * k
    q[:, 0] = np.where(abs(leak) * width < 1, np.sqrt(2 * leak / width), q[:, 0])
    for _ in range(60):
        excess = q * width - n * np.pi - 2 * np.arctan(k / q)
        step = excess / (width + 2 * k / (q**2 + k**2))
        # Keep Re(q/leak) positive, or the step would cross the arctangent's branch cut.
        q = q - step / np.maximum(1, 2 * (step / k).real / (q / k).real)
        if (abs(step) <= 1e-13 * abs(q)).all():
            break
    return q, width / 2 + k / (q**2 + k**2)


def _regular_waves(
    all_terms: tuple[_Terms, ...], kappa: Complexes, points: Floats, highest: int
) -> Complexes:
    """The regular waves about ``points`` in each standing wave, times the root of that wave's weight. The shape
    is (F, points × harmonics, standing waves).

    A plane wave holds cos mφ and sin mφ in the proportions cos mα and sin mα, where cos α = px/κ.
    """
    count = sum(weight.shape[1] for terms in all_terms for _, weight in terms.weights.values())
    table, start = np.empty((len(kappa), len(points), 2 * highest + 1, count), dtype=complex), 0
    for terms in all_terms:
        along_x, along_y = (_standing(terms, axis, points[:, axis]) for axis in (0, 1))
        products = {(i, j): along_x[i] * along_y[j] for i in (0, 1) for j in (0, 1)}
        cos, sin = (p / kappa for p in terms.p)
        factors, cos_m, sin_m = [(np.ones_like(cos), 0, 0)], np.full_like(cos, np.sqrt(2)), np.zeros_like(cos)
        for m in range(1, highest + 1):
            cos_m, sin_m = cos_m * cos - sin_m * sin, sin_m * cos + cos_m * sin
            factors += [(cos_m, m % 2, 0), (sin_m, 1 - m % 2, 1)]  # an odd power of p turns cosh into sinh
        for (i, j), (kept, weight) in terms.weights.items():
            root, columns = np.sqrt(weight), slice(start, start + weight.shape[1])
            for index, (factor, flip_x, flip_y) in enumerate(factors):
                product = products[i ^ flip_x, j ^ flip_y][..., kept]
                np.multiply((root * factor[:, kept])[:, None], product, out=table[:, :, index, columns])
            start = columns.stop
    return table.reshape(len(kappa), -1, count)


def _standing(terms: _Terms, axis: int, coordinates: Floats) -> tuple[np.ndarray, np.ndarray]:
    """The scaled cosh and sinh along one axis, shape (F, points, Q)."""
    values, which = np.unique(coordinates - terms.centre[axis], return_inverse=True)
    up, down = (
        np.exp(terms.p[axis][:, None, :] * (sign * values[:, None] - terms.half[axis])) / 2
        for sign in (1, -1)
    )
    return (up + down)[:, which], (up - down)[:, which]
