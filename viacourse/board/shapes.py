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
        """Whether the two have some area in common."""
        slack = SAME * min(*self.size, *other.size)
        if abs(other.centre - self.centre) > self.reach + other.reach:
            return False
        # Either the rectangles between their hubs cross, or the nearest they come is at a hub.
        (one, two), turns = (self.hubs, other.hubs), np.exp(-1j * np.array([self.angle, other.angle]))
        a, b = (np.outer(hubs, [*turns, *(1j * turns)]).real for hubs in (one, two))
        if np.minimum(a.max(axis=0) - b.min(axis=0), b.max(axis=0) - a.min(axis=0)).min() > slack:
            return True
        return bool(max(self.depth(two).max() + other.corner, other.depth(one).max() + self.corner) > slack)

    def chord(self, origin: complex, direction: complex) -> tuple[float, float] | None:
        """The range of s in which ``origin + s * direction`` is inside, if any. ``direction`` has unit length."""
        ends: list[float] = []
        seen = (self.hubs - origin) / direction
        for hub in seen[abs(seen.imag) < self.corner]:
            half = math.sqrt(self.corner**2 - hub.imag**2)
            ends += [hub.real - half, hub.real + half]
        for quarter in range(4):
            outward = self.corner * 1j ** (quarter + 1) * cmath.exp(1j * self.angle) / direction
            start, stop = seen[quarter] + outward, seen[quarter - 3] + outward
            if start.imag * stop.imag <= 0 and start.imag != stop.imag:
                ends.append(start.real + (stop.real - start.real) * start.imag / (start.imag - stop.imag))
        return (float(min(ends)), float(max(ends))) if ends else None

    def depth(self, points: Complexes | complex) -> Floats:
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
