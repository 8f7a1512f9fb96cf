"""A board's outline, from the lines on KiCad's Edge.Cuts layer."""

import itertools

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from viacourse.files.kicad_shapes import Points, coordinates, merged

_GAP = 50e-6  # m: ends that lie this close are joined
_MARGIN = 0.5e-3  # m, round the copper of a board that has no outline


def board_outline(edges: list[Points], copper: Points, places: Points) -> tuple[BaseGeometry, list[str]]:
    """The area that ``edges`` enclose, if it holds most of ``places``; or else a box round all the ``copper``."""
    lines = [shapely.LineString(coordinates(line)) for line in _joined(edges)]
    outline = merged([shapely.build_area(shapely.union_all(lines))]) if lines else shapely.Polygon()
    if not outline.is_empty:
        shapely.prepare(outline)
        inside = shapely.intersects_xy(outline, places.real, places.imag)
        if 2 * inside.sum() >= len(places):
            return outline, []
    every = np.concatenate([copper, *edges])
    every = every if len(every) else np.zeros(1, complex)
    low, high = coordinates(every).min(axis=0) - _MARGIN, coordinates(every).max(axis=0) + _MARGIN
    return shapely.box(low[0], low[1], high[0], high[1]), [
        "Edge.Cuts has no closed outline round the copper, so the board is assumed to be the rectangle that holds it."
    ]


def _joined(edges: list[Points]) -> list[Points]:
    """The lines, each with its ends moved onto those of its neighbours."""
    ends: dict[tuple[int, int], complex] = {}

    def snapped(end: complex) -> complex:
        column, row = round(end.real / _GAP), round(end.imag / _GAP)
        cells = itertools.product(range(column - 1, column + 2), range(row - 1, row + 2))
        near = [ends[cell] for cell in cells if cell in ends and abs(ends[cell] - end) <= _GAP]
        return min(near, key=lambda other: abs(other - end)) if near else ends.setdefault((column, row), end)

    return [np.array([snapped(line[0]), *line[1:-1], snapped(line[-1])]) for line in edges if len(line) > 1]
