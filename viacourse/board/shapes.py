"""Outlines on the plan. A point is a complex number, x + jy, in metres."""

import cmath
import math
from dataclasses import dataclass

import numpy as np

from viacourse._checks import Floats
from viacourse.board.materials import Complexes

SAME = 1e-6  # of a shape's size: outlines that are nearer than this coincide


@dataclass(frozen=True)
class Shape:
    """A rectangle of ``size`` with corners of radius ``corner``, turned by ``angle`` radians about its
    ``centre``. Circles and ovals are such rectangles."""

    centre: complex
    size: tuple[float, float]
    corner: float
    angle: float = 0.0

    @classmethod
    def circle(cls, centre: complex, radius: float) -> "Shape":
        return cls(centre, (2 * radius, 2 * radius), radius)

    @property
    def reach(self) -> float:
        """The radius of the circle that encloses it."""
        return math.hypot(*(side / 2 - self.corner for side in self.size)) + self.corner

    @property
    def hubs(self) -> Complexes:
        """The centres of its four corners' arcs."""
        x, y = (side / 2 - self.corner for side in self.size)
        return self.centre + np.array([x + 1j * y, -x + 1j * y, -x - 1j * y, x - 1j * y]) * cmath.exp(
            1j * self.angle
        )

    def holds(self, other: "Shape") -> bool:
        """Whether ``other`` lies wholly within it."""
        return bool(self.depth(other.hubs).min() > other.corner - SAME * min(self.size))

    def overlaps(self, other: "Shape") -> bool:
        """Whether the two have more than a point in common."""
        for one, two in ((self, other), (other, self)):
            hubs = two.hubs
            sides = np.linspace(
                hubs, np.roll(hubs, 1), 2 + min(math.ceil(2 * max(two.size) / min(one.size)), 1000)
            )
            if one.depth(sides).max() + two.corner > SAME * min(one.size):
                return True
        return False

    def depth(self, points: Complexes) -> Floats:
        """The distance of each point from the outline: positive inside, and negative outside."""
        local = (np.asarray(points) - self.centre) * cmath.exp(-1j * self.angle)
        x, y = (
            abs(part) - side / 2 + self.corner
            for part, side in zip((local.real, local.imag), self.size, strict=True)
        )
        return self.corner - np.hypot(np.maximum(x, 0), np.maximum(y, 0)) - np.minimum(np.maximum(x, y), 0)

    def outline(self, spacing: float, inset: float = 0.0) -> Complexes:
        """Points at most ``spacing`` apart, anticlockwise, each then moved ``inset`` inwards."""
        radius = max(self.corner - inset, 0.0)
        x, y = (max(side / 2 - inset - radius, 0.0) for side in self.size)
        hubs = [complex(x, y), complex(-x, y), complex(-x, -y), complex(x, -y)]
        arcs, points = math.ceil(np.pi / 2 * self.corner / spacing - 1e-9), []
        for quarter, hub in enumerate(hubs):
            points.append(hub + radius * 1j ** (quarter + np.linspace(0, 1, arcs, endpoint=False)))
            count = math.ceil((self.size[quarter % 2] - 2 * self.corner) / spacing - 1e-9)
            along = np.linspace(0, 1, count, endpoint=False) * (hubs[quarter - 3] - hub)
            points.append(hub + radius * 1j ** (quarter + 1) + along)
        return self.centre + np.concatenate(points) * cmath.exp(1j * self.angle)
