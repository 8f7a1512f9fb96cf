"""The traces of a transition's design, from the legs of its vias."""

import cmath
import math
from dataclasses import replace

import numpy as np
import shapely

from viacourse.artwork.antipads import GRID, USUAL_CLEARANCE, rounded
from viacourse.artwork.index import Index, xy
from viacourse.artwork.legs import Leg
from viacourse.board.layers import Stack
from viacourse.board.stackup import Stackup
from viacourse.board.traces import Coplanar, Microstrip, Strip, Stripline, Trace
from viacourse.units import mm

COUPLED = 3.0  # widths: a pair's traces with a wider gap leave each on its own
ALONG = np.array([1.0, 1.5, 2.0, 2.5]) * mm  # where a pour's clearance is measured


def plain_trace(index: Index, stack: Stackup, leg: Leg, layer: int, width: float | None, pad: float) -> Trace:
    """A leg's trace, without its direction. ``layer`` is its place in ``stack``, counted from 0."""
    width, planes = (
        width and rounded(width, GRID / 2),
        [n for n, c in enumerate(stack.copper) if c.use != "signal"],
    )
    if planes[0] < layer < planes[-1]:
        return stack.stripline(layer + 1, width=width, pad_diameter=pad)
    clearance = _to_pour(index, leg, width)
    if layer in planes and 0 < leg.layer < len(index.stackup.copper) - 1:
        return _beside_its_plane(stack, layer, planes, width, pad, clearance or USUAL_CLEARANCE)
    if layer in planes:
        return Coplanar(planes.index(layer) + 1, clearance or 1 * mm, width=width)
    trace = stack.microstrip(layer + 1, width=width, pad_diameter=pad)
    height = Stack(stack.layers).dielectrics[trace.dielectric - 1].thickness
    return (
        replace(trace, clearance=clearance) if trace.depth is None and 0 < clearance < 1.5 * height else trace
    )


def _beside_its_plane(
    stack: Stackup, layer: int, planes: list[int], width: float | None, pad: float, clearance: float
) -> Stripline:
    """A trace in a slot of an inner plane, moved out of the slot to where that plane is as near as before."""
    below = layer < planes[-1]
    number = planes.index(layer) + (planes[0] > 0) + below
    height = Stack(stack.layers).dielectrics[number - 1].thickness
    away = rounded(min(clearance, height / 3))
    return Stripline(
        number, 0.0, width, away if below else height - away, min(stack.copper[layer].thickness, away), pad
    )


def _to_pour(index: Index, leg: Leg, width: float | None) -> float:
    """The gap from a trace to the pour on both its sides, or 0 if there is none within a millimetre."""
    if not width or not leg.length:
        return 0.0
    places = np.minimum(ALONG, leg.length * ALONG / ALONG[-1] / 2 + leg.length / 4)
    ways = leg.at(places + GRID) - leg.at(places)
    steps = width / 2 + np.arange(1, 101) * GRID
    points = leg.at(places)[:, None, None] + (1j * ways / (abs(ways) + 1e-15))[:, None, None] * np.outer(
        [1, -1], steps
    )
    copper = np.zeros(points.shape, dtype=bool)
    for pour in index.supplies(leg.layer):
        copper |= pour.zone.filled & pour.covers(points)
    gaps = np.where(copper.any(axis=2), steps[copper.argmax(axis=2)] - width / 2, np.inf).max(axis=1)
    gap = float(np.sort(gaps)[1])
    if not math.isfinite(gap):  # an unfilled zone will keep its own clearance
        around = [p for p in index.supplies(leg.layer) if not p.zone.filled and p.covers(points).all()]
        return (around[0].zone.clearance or 0.2 * mm) if around else 0.0
    return max(rounded(gap, 5 * GRID), 5 * GRID)


def directed(trace: Trace, legs: list[Leg], axis: complex, rim: float, square: bool) -> list[Trace]:
    """The trace of each leg, with its direction from ``axis``. A pair that stays together is coupled. With
    ``square`` a pair leaves at right angles to its line, whatever its tracks do."""
    headings = [leg.heading(rim) / axis for leg in legs]
    if len(legs) == 1:
        return [replace(trace, direction=_degrees(headings[0], 15))]
    trace = replace(trace, clearance=None) if isinstance(trace, Microstrip) else trace
    ahead = np.mean([leg.at(ALONG[1]) - leg.path[0] for leg in legs]) / axis
    side = 90.0 if (ahead.imag or sum(headings).imag) >= 0 else -90.0
    if isinstance(trace, Strip) and trace.width and (square or abs(ahead.imag) > 0.4 * abs(ahead)):
        beside = shapely.LineString(xy(legs[1].path))
        along = shapely.points(xy(legs[0].at(np.linspace(0, legs[0].length, 201))))
        gap = rounded(float(np.percentile(shapely.distance(beside, along), 5)) - trace.width)
        coupled = 0 < gap < min(COUPLED * trace.width, abs(legs[1].path[0] - legs[0].path[0]) - trace.width)
        return [
            replace(trace, direction=side, gap=max(rounded(gap, 2 * GRID), 2 * GRID) if coupled else None)
        ] * 2
    return [replace(trace, direction=side if square else _degrees(heading, 45)) for heading in headings]


def _degrees(way: complex, step: int) -> float:
    return float(step * round(math.degrees(cmath.phase(way)) / step) % 360)
