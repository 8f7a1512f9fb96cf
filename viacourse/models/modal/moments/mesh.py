"""A hole of any shape in a plane, and a mesh of triangles over it that crowds towards the metal."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from itertools import combinations

import numpy as np
from scipy.sparse import coo_array, csc_array, diags_array
from scipy.spatial import Delaunay, KDTree

from viacourse._checks import Floats
from viacourse.board.materials import Complexes
from viacourse.board.shapes import Shape

ROWS = (0.0, 0.05, 0.2, 0.5, 1.0)  # from an edge, in mesh spacings
LONGEST = 1.45  # of a side, in mesh spacings
COVER = 1.45  # every point of a hole is within this many half-widths of a centre of its waves


def tidy(point: complex) -> complex:
    """A point without the last-bit noise that would tell equal geometries apart."""
    return complex(round(point.real, 13) + 0.0, round(point.imag, 13) + 0.0)


@dataclass(frozen=True)
class Island:
    """The metal of one via within a hole. It is ``sharp`` if it is a pad or a barrel's end."""

    centre: complex
    radius: float
    sharp: bool


@dataclass(frozen=True)
class Hole:
    """The union of ``shapes``, less the ``islands``. Their places, and all its methods' points, are measured from
    its ``origin``, so that a hole has the very same mesh and functions wherever it is moved. One that a trace
    may cross is ``rich``, and gets more functions."""

    shapes: tuple[Shape, ...]
    islands: tuple[Island, ...]
    origin: complex = 0j
    rich: bool = False

    @classmethod
    def of(cls, shapes: Sequence[Shape], islands: Sequence[Island], rich: bool = False) -> "Hole":
        """The hole of shapes and islands that are placed on the board."""
        origin = shapes[0].centre
        return cls(
            tuple(replace(shape, centre=tidy(shape.centre - origin)) for shape in shapes),
            tuple(replace(island, centre=tidy(island.centre - origin)) for island in islands),
            origin,
            rich,
        )

    def moved(self, shift: complex) -> "Hole":
        return replace(self, origin=tidy(self.origin + shift))

    @property
    def gap(self) -> float:
        """The narrowest gap between an island and the rim, or another island."""
        gaps = [float(self.from_rim(np.array(island.centre))) - island.radius for island in self.islands]
        gaps += [abs(a.centre - b.centre) - a.radius - b.radius for a, b in combinations(self.islands, 2)]
        return min(gaps, default=math.inf)

    @property
    def half_width(self) -> float:
        return max(min(shape.size) for shape in self.shapes) / 2

    def from_rim(self, points: Complexes) -> Floats:
        """How far inside the hole each point lies."""
        return np.max([shape.depth(points) for shape in self.shapes], axis=0)

    def from_islands(self, points: Complexes) -> Floats:
        """How far each point lies from the nearest island."""
        gaps = [abs(points - island.centre) - island.radius for island in self.islands]
        return np.min([np.full(points.shape, np.inf), *gaps], axis=0)

    def rim(self, spacing: float, inset: float = 0.0) -> Complexes:
        """Points along the outline, moved inwards by ``inset``. Where two shapes meet there is one at the cusp."""
        cusps, points = [], []
        for shape in self.shapes:
            row = shape.outline(spacing, inset)
            kept = abs(self.from_rim(row) - inset) < 1e-6 * spacing
            ahead = np.roll(row, -1)
            flips = kept != np.roll(kept, -1)
            good, bad = np.where(kept, row, ahead)[flips], np.where(kept, ahead, row)[flips]
            for _ in range(12):
                middle = (good + bad) / 2
                own = self.from_rim(middle) < shape.depth(middle) + 1e-6 * spacing
                good, bad = np.where(own, middle, good), np.where(own, bad, middle)
            cusps.append(good)
            points.append(row[kept])
        return _thinned(np.concatenate(cusps + points), 0.3 * spacing)


@lru_cache(maxsize=256)
def cover(hole: Hole) -> list[tuple[complex, float]]:
    """Circles, (centre, radius), that cover the hole. There is one at each island."""
    half = hole.half_width
    rim = hole.rim(half / 4)
    spine = np.concatenate([shape.outline(half / 4, min(shape.size) / 2.001) for shape in hole.shapes])
    centres = [island.centre for island in hole.islands] or [hole.shapes[0].centre]
    while (gaps := abs(rim[:, None] - centres)).min(axis=1).max() > COVER * half:
        centres.append(tidy(spine[abs(spine - rim[gaps.min(axis=1).argmax()]).argmin()]))
    nearest = gaps.argmin(axis=1)
    return [(centre, gaps[nearest == i, i].max(initial=half)) for i, centre in enumerate(centres)]


@dataclass(frozen=True)
class Mesh:
    """``triangles`` of ``points``. ``metal`` is 0 for a point on the rim, i + 1 on island i, and −1 inside."""

    points: Complexes
    triangles: np.ndarray
    metal: np.ndarray
    spacing: float

    @cached_property
    def area(self) -> Floats:
        """Of each triangle. It is negative where the corners run clockwise."""
        a, b, c = self.points[self.triangles.T]
        return ((b - a).conj() * (c - a)).imag / 2

    def by_corner(self, values: np.ndarray, columns: np.ndarray) -> csc_array:
        """A row for each triangle, with a value for each of its corners in the given column."""
        rows = np.repeat(np.arange(len(self.triangles)), 3)
        return coo_array((values.ravel(), (rows, columns.ravel()))).tocsc()

    @cached_property
    def slope(self) -> csc_array:
        """From values at the points to the gradient in each triangle."""
        corners = self.points[self.triangles]
        opposite = np.roll(corners, -2, axis=1) - np.roll(corners, -1, axis=1)
        return self.by_corner(0.5j * opposite / self.area[:, None], self.triangles)

    @cached_property
    def thirds(self) -> csc_array:
        """From values at the points to the integral over each triangle."""
        return self.by_corner(np.repeat(abs(self.area) / 3, 3), self.triangles)

    @cached_property
    def stiffness(self) -> csc_array:
        return csc_array((self.slope.conj().T @ diags_array(abs(self.area)) @ self.slope).real)

    @cached_property
    def mass(self) -> csc_array:
        averaged = self.thirds.T @ diags_array(1 / abs(self.area)) @ self.thirds
        return csc_array(diags_array(self.thirds.sum(axis=0) / 4) + 0.75 * averaged)


def inwards(grid: Mesh, hole: Hole, radii: Sequence[float]) -> Mesh:
    """The mesh continued over the islands, down to smaller ``radii``. The old triangles come first."""
    points, triangles, metal = list(grid.points), [grid.triangles], list(grid.metal)
    for number, (island, radius) in enumerate(zip(hole.islands, radii, strict=True), 1):
        if radius >= island.radius:
            continue
        edge = np.flatnonzero(grid.metal == number)
        edge = ring = edge[np.argsort(np.angle(grid.points[edge] - island.centre))]
        span = math.log(radius / island.radius)
        for share in np.linspace(0, 1, 6 + math.ceil(-span * len(edge) / np.pi))[1:] ** 2:
            inner = len(points) + np.arange(len(edge))
            points += list(island.centre + (grid.points[edge] - island.centre) * math.exp(span * share))
            metal += [number] * len(edge)
            for point in ring:
                metal[point] = -1
            triangles.append(np.transpose([ring, np.roll(ring, 1), inner]))
            triangles.append(np.transpose([np.roll(ring, 1), np.roll(inner, 1), inner]))
            ring = inner
    return Mesh(np.array(points), np.vstack(triangles), np.array(metal), grid.spacing)


def mesh(hole: Hole, fineness: float) -> Mesh:
    """About ``fineness`` triangles span the hole's half-width, and more if an island comes close to the rim."""
    centres = np.array([island.centre for island in hole.islands])
    spacing = min(hole.half_width / fineness, max(hole.gap / 1.5, hole.half_width / (1.4 * fineness)))
    parts = []
    for row in ROWS:
        points = hole.rim(spacing, row * spacing)
        parts.append((points[hole.from_islands(points) > 1.2 * row * spacing], -1 if row else 0))
    reaches = []
    for number, island in enumerate(hole.islands, 1):
        count = 4 * math.ceil(max(np.pi * island.radius / spacing / 2, 1.2 * fineness))
        step = 2 * np.pi / count
        radii = [island.radius * (1 + step * row) for row in (ROWS if island.sharp else (0.0, 0.6))]
        while radii[-1] * step < 0.9 * spacing:
            radii.append(radii[-1] * (1 + 0.8 * step))
        reaches.append(radii[-1])
        for radius in radii:
            points, away = (
                island.centre + radius * np.exp(1j * step * np.arange(count)),
                radius - island.radius,
            )
            if away:
                own = hole.from_islands(points) > 0.999 * away
                points = points[own & (hole.from_rim(points) > min(1.3 * spacing, 1.2 * away))]
            parts.append((points, -1 if away else number))

    rim, middle = parts[0][0], hole.shapes[0].centre
    count = math.ceil(abs(rim - middle).max() / spacing * 1.2)
    i, j = np.mgrid[-count : count + 1, -count : count + 1].reshape(2, -1)
    grid = middle + spacing * (i + j % 2 / 2 + 1j * j * math.sqrt(3) / 2)
    clear = (abs(grid[:, None] - centres) > np.add(reaches, 0.6 * spacing)).all(axis=1)
    parts.append((grid[clear & (hole.from_rim(grid) > 1.6 * spacing)], -1))

    points, metal = (
        np.concatenate([p for p, _ in parts]),
        np.concatenate([np.full(len(p), k) for p, k in parts]),
    )
    triangles = _triangles(hole, points, metal, spacing)
    # Where the rows, the rings and the grid meet, long sides are halved: the transform samples at their middles.
    ends = _sides(triangles)[0]
    middles = points[ends].mean(axis=0)[abs(np.subtract(*points[ends])) > LONGEST * spacing]
    middles = _thinned(
        middles[np.minimum(hole.from_rim(middles), hole.from_islands(middles)) > spacing / 4], spacing / 3
    )
    points, metal = np.append(points, middles), np.append(metal, np.full(len(middles), -1))
    triangles = _triangles(hole, points, metal, spacing)
    # On a tight curve a point of the first row may lie beyond the chord. No field may leak out there.
    ends, uses = _sides(triangles)
    border = np.unique(ends[:, uses == 1])
    for point in border[metal[border] < 0]:
        metal[point] = metal[np.where(metal < 0, np.inf, abs(points - points[point])).argmin()]
    used, triangles = np.unique(triangles, return_inverse=True)
    return Mesh(points[used], triangles.reshape(-1, 3), metal[used], spacing)


def _sides(triangles: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The two ends of each side, and how many triangles have it."""
    ends = np.sort([triangles, np.roll(triangles, 1, axis=1)], axis=0).reshape(2, -1)
    size = int(triangles.max()) + 1
    sides, uses = np.unique(ends[0].astype(np.int64) * size + ends[1], return_counts=True)
    return np.array(np.divmod(sides, size)), uses


def _triangles(hole: Hole, points: Complexes, metal: np.ndarray, spacing: float) -> np.ndarray:
    triangles = Delaunay(np.column_stack([points.real, points.imag]) / spacing).simplices
    (a, b, c), corners = points[triangles.T], metal[triangles]
    middles, area = (a + b + c) / 3, abs(((b - a).conj() * (c - a)).imag)
    # An island is told by the corners: the middle of a thin triangle beside it lies between the chord and the arc.
    on_island = (corners[:, 0] > 0) & (np.ptp(corners, axis=1) == 0)
    return triangles[(hole.from_rim(middles) > 0) & ~on_island & (area > 1e-5 * spacing**2)]


def _thinned(points: Complexes, distance: float) -> Complexes:
    """Drop each point that lies within ``distance`` of an earlier one that stays."""
    kept = np.ones(len(points), dtype=bool)
    for first, second in sorted(KDTree(np.column_stack([points.real, points.imag])).query_pairs(distance)):
        kept[second] &= not kept[first]
    return points[kept]
