"""Boundary elements in a cross-section: straight panels between points x + jy, and integrals along them."""

import math

import numpy as np

from viacourse._checks import Floats
from viacourse.board.materials import Complexes


def graded(corner: complex, end: complex, scale: float, count: int) -> Complexes:
    """The nodes of ``count`` panels. They crowd towards ``corner``, where the charge is singular, and grow
    geometrically beyond ``scale`` from it. They move smoothly with the dimensions."""
    stretch = math.asinh((abs(end - corner) / scale) ** (1 / 3))
    along = (np.sinh(np.linspace(0, stretch, count + 1)) / math.sinh(stretch)) ** 3
    return np.asarray(corner + (end - corner) * along)


def between_corners(start: complex, end: complex, scale: float, count: int) -> Complexes:
    """The nodes of a side that has ``count`` graded panels at each end."""
    middle = (start + end) / 2
    return np.concatenate([graded(start, middle, scale, count), graded(end, middle, scale, count)[-2::-1]])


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
