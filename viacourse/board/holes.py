"""The holes of a plane: antipads and cut-outs, joined where they overlap."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree

from viacourse.board.barrels import ROUNDING, Barrel
from viacourse.board.cutouts import Cutout, cutout_shape, cuts
from viacourse.board.shapes import Shape
from viacourse.board.vias import Via


@dataclass(frozen=True)
class Opening:
    """One hole: the union of ``shapes``. Its ``members`` are the vias, counted from 0, whose antipads belong to
    it, and then its cut-outs, counted on from the last via."""

    members: tuple[int, ...]
    shapes: tuple[Shape, ...]


def openings(
    vias: Sequence[Via], barrels: Sequence[Barrel], cutouts: Sequence[Cutout], plane: int
) -> list[Opening]:
    """The holes of a plane (counted from 0), in the order of their first members. A shape that lies within
    another is left out, so a hole that is no more than one via's antipad has just that."""
    shapes = {
        index: Shape.circle(complex(*via.position), radius)
        for index, (via, metal) in enumerate(zip(vias, barrels, strict=True))
        if (radius := metal.crossings[plane].hole_radius)
    }
    shapes |= {
        index: cutout_shape(cutout) for index, cutout in enumerate(cutouts, len(vias)) if cuts(cutout, plane)
    }
    pairs = [(one, other) for one, other in near_pairs(shapes) if shapes[one].overlaps(shapes[other])]
    hidden: set[int] = set()
    for pair in pairs:
        for outer, inner in (pair, pair[::-1]):
            if outer not in hidden and shapes[outer].holds(shapes[inner]):
                hidden.add(inner)
    return [
        Opening(group, tuple(shapes[index] for index in group if index not in hidden))
        for group in connected(shapes, pairs)
    ]


def near_pairs(shapes: dict[int, Shape]) -> list[tuple[int, int]]:
    """The pairs of shapes whose enclosing circles overlap."""
    if len(shapes) < 2:
        return []
    keys, centres = list(shapes), np.array([shape.centre for shape in shapes.values()])
    reach = np.array([shape.reach for shape in shapes.values()])
    points = np.column_stack([centres.real, centres.imag])
    # The larger of two shapes finds the smaller, so one large cut-out does not widen every search.
    found = KDTree(points).query_ball_point(points, 2 * reach)
    first, second = np.repeat(np.arange(len(keys)), list(map(len, found))), np.concatenate(found)
    close = (first != second) & (
        abs(centres[first] - centres[second]) < reach[first] + reach[second] - ROUNDING
    )
    pairs = zip(np.minimum(first, second)[close], np.maximum(first, second)[close], strict=True)
    return sorted({(keys[i], keys[j]) for i, j in pairs})


def connected(members: Iterable[int], links: Iterable[Sequence[int]]) -> list[tuple[int, ...]]:
    """The groups that ``links`` join the ``members`` into, each sorted, in the order of their first members."""
    groups = {member: [member] for member in members}
    for link in links:
        for member in link[1:]:
            smaller, larger = sorted((groups[link[0]], groups[member]), key=len)
            if smaller is not larger:
                larger += smaller
                groups |= dict.fromkeys(smaller, larger)
    return sorted(tuple(sorted(group)) for member, group in groups.items() if member == group[0])
