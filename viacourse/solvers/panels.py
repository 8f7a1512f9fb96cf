"""Boundary elements in a cross-section: straight panels between points x + jy, and integrals along them."""

import math

import numpy as np

from viacourse._checks import Floats
from viacourse.board.materials import Complexes

STRETCH = 1.1  # that of a side about 2.4 scales long: a longer one gets more panels


def graded(corner: complex, end: complex, scale: float, count: int, split: int = 1) -> Complexes:
    """The nodes of at least ``count`` panels, each then ``split`` into so many.

    They crowd towards ``corner``, where the charge is singular, and grow geometrically beyond ``scale`` from it.
    A further panel enters with no length, so that results do not jump as the dimensions change.
    """
    stretch = math.asinh((abs(end - corner) / scale) ** (1 / 3))
    step = min(stretch, STRETCH) / count
    knots = np.append(np.arange(0, stretch - 1e-5, step), stretch)
    knots = np.interp(np.arange((len(knots) - 1) * split + 1) / split, np.arange(len(knots)), knots)
    return np.asarray(corner + (end - corner) * (np.sinh(knots) / math.sinh(stretch)) ** 3)


def between_corners(start: complex, end: complex, scale: float, count: int, split: int = 1) -> Complexes:
    """The nodes of a side that is graded towards both ends."""
    first, second = (graded(corner, (start + end) / 2, scale, count, split) for corner in (start, end))
    return np.concatenate([first, second[-2::-1]])


def integrals(points: Complexes, start: Complexes, end: Complexes) -> tuple[Floats, Floats]:
    """For each point (row) and panel (column): the integral of ln|point − s| along the panel, and the angle
    that the panel subtends, which is positive for a point on its left."""
    length = abs(end - start)
    local = (points[:, None] - start) * (length / (end - start))
    x, y = local.real.copy(), local.imag.copy()
    beyond, y2 = x - length, y * y
    angle = np.arctan2(y * length, x * beyond + y2)
    logarithm = (x * np.log(x * x + y2) - beyond * np.log(beyond * beyond + y2)) / 2 - length + y * angle
    return logarithm, angle
