"""Upright bodies, in mm. A point on the plan is x + jy, and z is the depth below the top face."""

from dataclasses import dataclass

import numpy as np
from matplotlib.path import Path

from viacourse.board.shapes import Shape


@dataclass(frozen=True)
class Polygon:
    corners: tuple[complex, ...]

    @classmethod
    def along(cls, path: np.ndarray, width: float) -> "Polygon":
        """A band with square ends and mitred bends, anticlockwise."""
        ways = np.diff(path) / abs(np.diff(path))
        before, after = np.append(ways[0], ways), np.append(ways, ways[-1])
        left = 0.5j * width * (before + after) / (1 + (before * after.conj()).real)
        return cls((*(path - left), *(path + left)[::-1]))

    @property
    def sides(self) -> list[tuple[complex, complex]]:
        return list(zip(self.corners, (*self.corners[1:], self.corners[0]), strict=True))

    def covers(self, points: np.ndarray) -> np.ndarray:
        outline = Path([(corner.real, corner.imag) for corner in self.corners])
        flat = np.ravel(points)
        return outline.contains_points(np.column_stack([flat.real, flat.imag])).reshape(np.shape(points))


@dataclass(frozen=True)
class Body:
    """The union of ``parts`` from ``top`` to ``bottom`` or, if ``inverted``, all that lies round it."""

    parts: tuple[Shape | Polygon, ...]
    top: float
    bottom: float
    inverted: bool = False

    def holds(self, points: np.ndarray, z: np.ndarray) -> np.ndarray:
        """A table with a row for each point, and a column for each depth."""
        inside = [p.depth(points) > 0 if isinstance(p, Shape) else p.covers(points) for p in self.parts]
        return np.outer(np.any(inside, axis=0) != self.inverted, (z > self.top) & (z < self.bottom))

    def signature(self, mirror: int | None = None) -> tuple:
        """What equal bodies have in common, after a change of sign of x (``mirror`` 0) or of y (1)."""
        marks = set()
        for part in self.parts:
            points, radius = (part.hubs, part.corner) if isinstance(part, Shape) else (part.corners, 0.0)
            marks.add((frozenset(mirrored(point, mirror) for point in points), round(radius, 7)))
        return frozenset(marks), round(self.top, 7), round(self.bottom, 7), self.inverted


def mirrored(point: complex, axis: int | None) -> complex:
    """A point's image, rounded so that it can be compared."""
    return complex(round(point.real, 7) * (-1) ** (axis == 0), round(point.imag, 7) * (-1) ** (axis == 1))


def disc(centre: complex, radius: float, top: float, bottom: float) -> Body:
    return Body((Shape.circle(centre, radius),), top, bottom)
