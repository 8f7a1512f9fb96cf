"""The planes round a transition, and whether they stay beneath its traces."""

from collections.abc import Iterator

import numpy as np
import shapely

from viacourse.artwork.index import Index, Pour, xy
from viacourse.artwork.legs import Leg
from viacourse.units import mm

AROUND = np.outer([0.8, 1.3, 1.9, 2.6], np.exp(2j * np.pi * (np.arange(24) + 0.5) / 24)).ravel() * mm
LEAST_COVER = 0.2  # of the points around a via: with less copper than this a layer is no plane there
DETOUR = 2.5 * mm  # a gap is a hole, and no split, if the return current can go round it within this
STEP = 0.05 * mm  # along a trace
MARGIN = 0.5 * mm  # a gap in a plane this near a via's or a part's pad is its antipad, and no split


def local_planes(index: Index, centre: complex, layers: list[int]) -> dict[int, Pour]:
    """For each of the ``layers`` that has one there, the pour that surrounds a point."""
    found = {}
    points = centre + AROUND
    points = points[shapely.contains_xy(index.artwork.outline, points.real, points.imag)]
    for layer in layers:
        covers = {pour: pour.covers(points).sum() for pour in index.supplies(layer)}
        if covers and max(covers.values()) > LEAST_COVER * len(points):
            found[layer] = max(covers, key=lambda pour: covers[pour])
    return found


def returns_in(index: Index, layer: int, planes: list[int]) -> list[int]:
    """The planes that carry the return current of a trace on ``layer``: the nearest, and one almost as near."""
    heights = np.cumsum(
        [0, *(sum(sheet.thickness for sheet in sheets) for sheets in index.stackup.laminates)]
    )
    beside = [
        max((p for p in planes if p < layer), default=None),
        min((p for p in planes if p > layer), default=None),
    ]
    distances = {plane: abs(heights[plane] - heights[layer]) for plane in beside if plane is not None}
    return [plane for plane, distance in distances.items() if distance < 1.5 * min(distances.values())]


def gaps_beneath(index: Index, net: str, leg: Leg, plane: int, own: Pour) -> Iterator[tuple[float, str]]:
    """How far along a leg each gap in its plane lies, and what it does to the return current. That is nothing, "",
    where the current need only step round a hole."""
    run = np.arange(0, leg.length, max(STEP, leg.length / 20_000))
    points = leg.at(run)
    pads = shapely.GeometryCollection([pad.shape for pad in index.pads[net] if leg.layer in pad.layers])
    trace, name = (index.stackup.copper[layer].name for layer in (leg.layer, plane))
    for first, last in np.flatnonzero(np.diff(~own.covers(points), prepend=False, append=False)).reshape(
        -1, 2
    ):
        gap, width = points[first:last], run[last - 1] - run[first] + STEP
        entered = [
            (on.argmax(), p.net) for p in index.supplies(plane) if (on := p.covers(gap)).sum() * STEP > MARGIN
        ]
        bare = (
            place
            for place in range(first, last, 2)
            if not index.beside_a_hole(points[place], MARGIN)
            and not shapely.dwithin(pads, shapely.Point(xy(points[place])), MARGIN)
        )
        start = first + min(entered)[0] if entered else next(bare, None)
        if start is None:
            continue
        where = f"{run[start] / mm:.1f} mm from the via, at {place_of(points[start])}"
        if entered:
            fault = f"crosses a split in {name}, from {own.net} to {min(entered)[1]}, {where}"
        elif first == 0 or last == len(run):
            fault = (
                ""
                if width < DETOUR
                else f"has no plane beneath it in {name} for {width / mm:.1f} mm, {where}"
            )
        elif width < DETOUR and _joined(own, points[first - 1], points[last]):
            fault = ""
        else:
            fault = f"crosses a split in {name}, {width / mm:.1f} mm wide, {where}"
        yield run[start], fault and f"its trace on {trace} {fault}"


def _joined(pour: Pour, one: complex, other: complex) -> bool:
    """Whether copper leads from one point to the other, within a short detour."""
    ends = xy(np.array([one, other]))
    near = shapely.clip_by_rect(pour.zone.shape, *(ends.min(axis=0) - DETOUR), *(ends.max(axis=0) + DETOUR))
    return any(shapely.intersects_xy(part, *ends.T).all() for part in shapely.get_parts(near))


def place_of(point: complex) -> str:
    """A point as the file has it."""
    return f"({point.real / mm:.2f}, {0.0 - point.imag / mm:.2f}) mm"
