"""Where each via's metal is. Depths are metres below the top face, and indices count from 0."""

from dataclasses import dataclass
from itertools import accumulate, pairwise
from typing import Literal

from viacourse.board.layers import Stack
from viacourse.board.vias import GroundVia, SignalVia, Stripline, Via

Span = tuple[float, float]

ROUNDING = 1e-12  # metres: a barrel that ends this close to a face ends on it


@dataclass(frozen=True)
class Crossing:
    """What a via does at one plane.

    ``state`` is ``"touches"`` (joined to the plane), ``"passes"`` (barrel in a hole), ``"drilled"`` (a hole
    that backdrilling has emptied) or ``"absent"`` (the plane is solid and the via never reaches it).
    ``length`` is how much of the plane's thickness the barrel runs through. ``metal_radius`` is the radius of
    the pad, or of the barrel where there is none, and ``hole_radius`` that of the antipad; each is 0 where
    there is no such thing.
    """

    state: Literal["touches", "passes", "drilled", "absent"]
    length: float = 0.0
    metal_radius: float = 0.0
    hole_radius: float = 0.0


@dataclass(frozen=True)
class Barrel:
    """A via's metal, from depth ``top`` to depth ``bottom``.

    ``crossings`` has one entry for each plane. ``spans`` has one for each dielectric: where the barrel starts
    and ends in it, measured from that dielectric's top, or None. A barrel that crosses a whole dielectric has
    exactly ``(0.0, thickness)``.
    """

    radius: float
    top: float
    bottom: float
    crossings: tuple[Crossing, ...]
    spans: tuple[Span | None, ...]


def layer_depths(stack: Stack) -> tuple[tuple[Span, ...], tuple[Span, ...]]:
    """The (top, bottom) depths of the planes, and those of the dielectrics."""
    faces = list(accumulate((layer.thickness for layer in stack.layers), initial=0.0))
    spans = tuple(pairwise(faces))
    return spans[0::2], spans[1::2]


def trace_offset(stack: Stack, trace: Stripline) -> float:
    """From the top of a stripline's dielectric to the middle of the trace."""
    return stack.dielectrics[trace.dielectric - 1].thickness / 2 if trace.depth is None else trace.depth


def trace_depth(stack: Stack, trace: Stripline) -> float:
    """From the top face of the board to the middle of a stripline."""
    return layer_depths(stack)[1][trace.dielectric - 1][0] + trace_offset(stack, trace)


def barrel(stack: Stack, via: Via) -> Barrel:
    """Lay ``via`` against ``stack``."""
    planes, dielectrics = layer_depths(stack)
    drilled = _drilled_span(stack, via, planes)
    top, bottom = drilled
    if isinstance(via, SignalVia) and via.kind == "through":
        top, bottom = top + via.backdrill_top, bottom - via.backdrill_bottom

    crossings = []
    for index, (plane, depths) in enumerate(zip(stack.planes, planes, strict=True)):
        span = _overlap((top, bottom), depths[0], plane.thickness)
        if span is not None:
            crossings.append(_crossing(stack, via, index, span[1] - span[0]))
        elif _overlap(drilled, depths[0], plane.thickness) and via.antipad_diameter:
            crossings.append(Crossing("drilled", hole_radius=via.antipad_diameter / 2))
        else:
            crossings.append(Crossing("absent"))
    spans = tuple(
        _overlap((top, bottom), depths[0], dielectric.thickness)
        for dielectric, depths in zip(stack.dielectrics, dielectrics, strict=True)
    )
    return Barrel(via.diameter / 2, top, bottom, tuple(crossings), spans)


def _drilled_span(stack: Stack, via: Via, planes: tuple[Span, ...]) -> Span:
    top, bottom = planes[0][0], planes[-1][1]
    if not isinstance(via, SignalVia):
        if via.planes is not None:
            top, bottom = planes[via.planes[0] - 1][0], planes[via.planes[1] - 1][1]
    elif via.kind != "through":
        if via.entry is not None:
            top = trace_depth(stack, via.entry) - via.entry.thickness / 2
        if via.exit is not None:
            bottom = trace_depth(stack, via.exit) + via.exit.thickness / 2
    return top, bottom


def _overlap(metal: Span, top: float, thickness: float) -> Span | None:
    start, end = metal[0] - top, metal[1] - top
    start, end = (0.0 if start < ROUNDING else start), (thickness if end > thickness - ROUNDING else end)
    return (start, end) if end - start > ROUNDING else None


def _crossing(stack: Stack, via: Via, index: int, length: float) -> Crossing:
    planes, radius = stack.planes, via.diameter / 2
    if isinstance(via, SignalVia):
        pad = via.outer_pad_diameter if index in (0, len(planes) - 1) else via.inner_pad_diameter
        # A drill that bites into a plane takes the pad there with it.
        if pad is not None and length == planes[index].thickness:
            radius = pad / 2
    elif planes[index].net == ("ground" if isinstance(via, GroundVia) else "power"):
        return Crossing("touches", length, radius)
    if via.antipad_diameter is None:
        raise ValueError(
            f"antipad_diameter is missing: the via passes plane {index + 1}, a {planes[index].net} plane"
        )
    return Crossing("passes", length, radius, via.antipad_diameter / 2)
