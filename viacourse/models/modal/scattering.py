"""Multiple scattering: all the vias between one pair of planes, together.

Every via sends out s = B·v + T·a, and receives a = G·s from all the others and from the board's edge. The
plain barrels have no unknowns v, so they are eliminated first, one plate mode at a time.
"""

from collections.abc import Sequence

import numpy as np

from viacourse.board.materials import Complexes
from viacourse.board.outline import CircularBoard, Outline, RectangularBoard
from viacourse.models.modal.cascade import block_diagonal, transposed
from viacourse.models.modal.cells import Medium
from viacourse.models.modal.circular_edge import circular_echo
from viacourse.models.modal.rectangular_edge import rectangular_echo
from viacourse.models.modal.scatterers import Scatterer, barrel_reflection
from viacourse.models.modal.waves import Echo, Paths, harmonics, outgoing

HUGE = 100.0


def arriving_waves(board: Outline, leak: Complexes, kappa: Complexes, paths: Paths) -> Complexes:
    """G: the waves along the ``paths``, plus the echo of the ``board``'s edge. ``leak`` is `Medium.leak`."""
    waves = paths.waves(kappa)
    for batch, back, there in echo(board, leak, kappa, paths):
        waves[batch] += back @ transposed(there)
    return waves


def echo(board: Outline, leak: Complexes, kappa: Complexes, paths: Paths) -> Echo:
    """What the ``board``'s edge adds, if it has one."""
    if isinstance(board, RectangularBoard):
        yield from rectangular_echo(board, leak, kappa, *paths.ends)
    elif isinstance(board, CircularBoard):
        yield from circular_echo(board, leak, kappa, *paths.ends)


def amplitude_scale(kappa: Complexes, radii: Sequence[float], highest: int) -> Complexes:
    """What turns amplitudes that are referred to the ``radii`` into multiples of Km(κr): (F, radii × harmonics)."""
    distinct, which = np.unique(radii, return_inverse=True)
    scale = 1 / outgoing(highest, np.outer(kappa, distinct))
    return scale[:, which[:, None], harmonics(highest)[0]].reshape(len(kappa), -1)


def barrel_reflections(kappa: Complexes, radii: Sequence[float], medium: Medium, highest: int) -> Complexes:
    """The diagonal of T for plain barrels: (F, radii × harmonics)."""
    m = harmonics(highest)[0]
    by_radius = {radius: barrel_reflection(radius, kappa, medium, highest)[:, m] for radius in set(radii)}
    return np.hstack([np.zeros((len(kappa), 0)), *(by_radius[radius] for radius in radii)])


def surroundings(
    arriving: Complexes,
    kappa: Complexes,
    walls: Sequence[float],
    barrels: Sequence[float],
    medium: Medium,
    highest: int,
) -> Complexes:
    """What the cells with ``walls`` see of each other: G, with the plain ``barrels`` (their radii) eliminated."""
    scale = amplitude_scale(kappa, [*walls, *barrels], highest)
    g, n = arriving * scale[:, :, None], len(walls) * (2 * highest + 1)
    g *= scale[:, None, :]
    if not barrels:
        return g
    back = barrel_reflections(kappa, barrels, medium, highest)[:, :, None] * g[:, n:]
    scattered: np.ndarray = np.linalg.solve(np.eye(back.shape[1]) - back[:, :, n:], back[:, :, :n])
    return g[:, :n, :n] + g[:, :n, n:] @ scattered


def interact(
    vias: Sequence[Scatterer],
    around: Sequence[Complexes],
    nu: Complexes,
    places: Sequence[np.ndarray],
    size: int,
) -> Complexes:
    """The cavity's admittance matrix.

    ``around``, the `surroundings`, and the columns of ``nu`` belong to the plate modes. Each via's unknowns go to its
    ``places`` among the ``size`` rows of the result.
    """
    g = block_diagonal(around)
    widths = [via.reflection.shape[1] // len(around) for via in vias]
    waves = np.split(np.arange(g.shape[1]).reshape(len(around), -1), np.cumsum(widths)[:-1], axis=1)
    emission, reflection = np.zeros((len(g), g.shape[1], size), dtype=complex), np.zeros_like(g)
    for via, place, numbers in zip(vias, places, waves, strict=True):
        own = numbers.reshape(-1, 1)
        emission[:, own, place], reflection[:, own, own.T] = via.emission, via.reflection
    arriving = all_bounces(g, reflection)
    mutual = np.repeat(nu, sum(widths), axis=1)[:, :, None] * arriving
    # The cascade relies on reciprocity, so rounding must not be allowed to break it.
    admittance = transposed(emission) @ ((mutual + transposed(mutual)) / 2 @ emission)
    for via, place in zip(vias, places, strict=True):
        admittance[:, place[:, None], place] += via.admittance
    return admittance


def all_bounces(g: Complexes, t: Complexes) -> np.ndarray:
    """G + G·T·G + G·T·G·T·G + ... = (1 − G·T)⁻¹·G.

    Near a resonance of the board, and 0 Hz is one if its edges are open, G is a huge matrix of rank one plus
    an ordinary one. The huge part is taken out, and put back by the Sherman–Morrison formula, so that it
    does not swamp the rest.
    """
    each, pivot = np.arange(len(g)), abs(np.diagonal(g, axis1=1, axis2=2)).argmax(axis=1)
    peak = g[each, pivot, pivot]
    huge = abs(peak) > HUGE
    if not huge.any():
        return np.linalg.solve(np.eye(g.shape[1]) - g @ t, g)
    peak = np.where(huge, peak, 1.0)[:, None, None]
    column, row = g[each, :, pivot][:, :, None] / peak, (huge[:, None] * g[each, pivot])[:, None, :] / peak
    rest = g - peak * column * row
    solved = np.linalg.solve(np.eye(g.shape[1]) - rest @ t, np.concatenate([rest, column], axis=2))
    bounced = row @ t @ solved
    return solved[..., :-1] + solved[..., -1:] * (row + bounced[..., :-1]) / (1 / peak - bounced[..., -1:])
