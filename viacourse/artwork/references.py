"""The planes round a transition, and whether they stay beneath its traces."""

from itertools import groupby

import numpy as np
import shapely

from viacourse.artwork.index import Index, Pour, xy
from viacourse.artwork.legs import Leg
from viacourse.units import mm

AROUND = np.outer([0.8, 1.3, 1.9, 2.6], np.exp(2j * np.pi * (np.arange(24) + 0.5) / 24)).ravel() * mm
LEAST_COVER = 0.2  # of the points around a via: with less copper than this a layer is no plane there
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


def break_beneath(index: Index, net: str, leg: Leg, plane: int, own: Pour) -> tuple[float, str] | None:
    """How far along a leg its return current is first cut, and a sentence on that."""
    run = np.arange(0, leg.length, max(STEP, leg.length / 20_000))
    points = leg.at(run)
    lacking = np.flatnonzero(~own.covers(points))
    pads = shapely.GeometryCollection([pad.shape for pad in index.pads[net] if leg.layer in pad.layers])
    # The two ends of a run of missing copper, and some points between, say whether holes account for it.
    for _, group in groupby(enumerate(lacking.tolist()), lambda pair: pair[1] - pair[0]):
        gap = [place for _, place in group]
        bare = [
            place
            for place in gap[::2]
            if not index.beside_a_hole(points[place], MARGIN)
            and not shapely.dwithin(pads, shapely.Point(xy(points[place])), MARGIN)
        ]
        if not bare:
            continue
        other = next(
            (p.net for p in index.supplies(plane) if p is not own and p.covers(points[gap]).any()), None
        )
        trace, name = (index.stackup.copper[layer].name for layer in (leg.layer, plane))
        where = f"{run[bare[0]] / mm:.1f} mm from the via, at {place_of(points[bare[0]])}"
        if other is not None:
            return run[
                bare[0]
            ], f"its trace on {trace} crosses a split in {name}, from {own.net} to {other}, {where}"
        if gap[-1] < len(run) - 1:
            width = len(gap) * run[1] / mm
            return run[
                bare[0]
            ], f"its trace on {trace} crosses a split in {name}, {width:.1f} mm wide, {where}"
        return run[bare[0]], f"its trace on {trace} has no plane beneath it in {name} from {where}"
    return None


def place_of(point: complex) -> str:
    """A point as the file has it."""
    return f"({point.real / mm:.2f}, {0.0 - point.imag / mm:.2f}) mm"
