"""Seeded geometry, against a check that knows only points: a board is unsound where two things share one."""

import cmath
import random

import numpy as np
import pytest
from matplotlib.path import Path
from scipy.spatial import ConvexHull

from viacourse import Design, Dielectric, GroundVia, Microstrip, Plane, PowerVia, SignalVia, Stripline
from viacourse.board.shapes import Shape
from viacourse.units import um

# Lengths are in µm. The planes lie at depths 100 to 120, 420 to 440 and 740 to 760, and the board is 860 thick.
SKIN, CORE, PLANE = Dielectric(100 * um, 4), Dielectric(300 * um, 4), Plane(20 * um)
LAYERS = [SKIN, PLANE, CORE, Plane(20 * um, "power"), CORE, PLANE, SKIN]
PLANES = [(100, "ground"), (420, "power"), (740, "ground")]
LEVELS = [(-10, 1, None), (50, 1, 50), (200, 2, 80), (340, 2, 220), (590, 3, 150), (870, 4, None)]
DEPTHS = np.arange(-19.5, 880)
PLAN = np.add.outer(np.arange(-1200, 1200, 8), 1j * np.arange(-1200, 1200, 8)).ravel()


def between(top, bottom):
    return abs(DEPTHS - (top + bottom) / 2) < (bottom - top) / 2


def random_via(draw, place, directed):
    """A via; at each depth the radius that it fills, that of its hole, and whether it is joined; and its traces."""
    radius, hole, position = (
        draw.choice([60, 100]),
        draw.choice([200, 300]),
        (place.real * um, place.imag * um),
    )
    holes, joined, strips = np.zeros(len(DEPTHS)), np.zeros(len(DEPTHS), bool), []
    if draw.random() < 0.3:
        kind, net = draw.choice([(GroundVia, "ground"), (PowerVia, "power")])
        first, last = draw.choice([(1, 2), (2, 3), (1, 3)])
        for top, plane in PLANES[first - 1 : last]:
            joined |= between(top, top + 20) & (plane == net)
            holes += hole * between(top, top + 20) * (plane != net)
        filled = radius * between(PLANES[first - 1][0], PLANES[last - 1][0] + 20)
        return kind(position, 2 * radius * um, 2 * hole * um, (first, last)), filled, holes, joined, strips
    levels, through = sorted(draw.sample(LEVELS, 2)), draw.random() < 0.4
    inner = sum(depth is not None for *_, depth in levels)
    top, bottom = (0, 860) if through else (max(levels[0][0] - 10, 0), min(levels[1][0] + 10, 860))
    filled, traces = radius * between(top, bottom), []
    for middle, layer, depth in levels:
        pad, way, length = draw.choice([120, 180, 320]), draw.uniform(-180, 180), draw.uniform(10, 600)
        filled = np.maximum(filled, pad * between(middle - 10, middle + 10))
        traces.append(
            (Microstrip if layer in (1, 4) else Stripline)(
                *(layer, length * um, 100 * um, depth and depth * um, 20 * um, 2 * pad * um),
                direction=way if directed else None,
            )
        )
        seen = (PLAN - place) * cmath.exp(-1j * np.radians(way)) if directed else PLAN[:0]
        strips.append(
            (middle, np.maximum(abs(seen.imag) - 50, np.maximum(-seen.real, seen.real - hole - length)))
        )
    for plane, _ in PLANES:
        holes += hole * between(plane, plane + 20) * (top < plane < bottom)
    kind = "through" if through else ["through", "blind", "buried"][inner]
    drill = draw.choice([0, levels[0][0] - 30]) * um if through and levels[0][2] else 0
    if drill:  # it comes from outside, through whatever lies on the surface
        filled = np.maximum(filled, radius * between(-20, 0))
    via = SignalVia(position, 2 * radius * um, 2 * hole * um, None, None, *traces, kind, drill)
    return via, filled, holes, joined, strips


@pytest.mark.parametrize("directed", [False, True], ids=["vias", "traces"])
def test_a_board_is_refused_just_where_two_things_share_a_point(directed):
    verdicts = []
    for seed in range(150 if directed else 600):
        draw = random.Random(seed)
        places = (
            0j,
            cmath.rect(draw.uniform(350, 800) if directed else draw.uniform(10, 550), draw.uniform(0, 7)),
        )
        parts = [random_via(draw, place, directed) for place in places]
        distance, room = abs(places[1]), [np.inf]
        for (one, other), there in ((parts, places[1]), (parts[::-1], places[0])):
            (_, filled, holes, joined, strips), (_, metal, _, touches, others) = one, other
            room += [*distance - (filled + metal)[(filled * metal > 0) & ~(joined & touches)]]
            room += [*distance - (holes + metal)[(holes > 0) & touches]]
            for middle, outside in strips if directed else ():
                if radius := metal[between(middle - 11, middle + 11)].max():
                    room.append(np.maximum(outside, abs(PLAN - there) - radius).min())
                room += [np.maximum(outside, beyond).min() for level, beyond in others if level == middle]
        if abs(min(room)) > (8 if directed else 1e-3):  # else it is too close for the points to tell
            try:
                fault = not Design(LAYERS, [part[0] for part in parts])
            except ValueError as error:
                fault = str(error)
            assert bool(fault) == (min(room) < 0), (seed, fault, min(room))
            verdicts.append(bool(fault))
    assert min(verdicts.count(True), verdicts.count(False)) > 25


def random_shape(draw):
    """A shape, and its outline as the hull of four circles."""
    size = draw.choice([0.05, 0.5, 2]), draw.uniform(0.3, 2)
    corner, turn = draw.choice([0, min(size) / 2]), draw.uniform(-3, 3)
    centre = complex(draw.uniform(-0.8, 0.8), draw.uniform(-0.8, 0.8))
    hubs = [complex(x * (size[0] / 2 - corner), y * (size[1] / 2 - corner)) for x in (-1, 1) for y in (-1, 1)]
    points = centre + np.add.outer(hubs, corner * 1j ** np.arange(0, 4, 0.02)).ravel() * cmath.exp(1j * turn)
    points = points[ConvexHull(np.column_stack([points.real, points.imag])).vertices]
    return Shape(centre, size, corner, turn), Path(
        np.column_stack([points.real, points.imag])[[*range(len(points)), 0]]
    )


def test_shapes_overlap_hold_and_are_cut_as_their_polygons_are():
    draw, steps, found = random.Random(0), np.linspace(-4, 4, 2001), []
    for _ in range(200):
        (one, first), (other, second) = random_shape(draw), random_shape(draw)
        found.append(first.intersects_path(second))
        assert one.overlaps(other) == other.overlaps(one) == found[-1]
        assert one.holds(other) == first.contains_points(second.vertices).all()
        line = other.centre + steps * (way := cmath.exp(1j * other.angle))
        inside = steps[first.contains_points(np.column_stack([line.real, line.imag]))]
        expected = pytest.approx((inside[0], inside[-1]), abs=0.01) if inside.size else None
        assert one.chord(other.centre, way) == expected
    assert 40 < sum(found) < 160
