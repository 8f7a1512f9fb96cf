"""Where each via's metal is. Depths are metres below the top face, and indices count from 0."""

from dataclasses import dataclass
from itertools import accumulate, pairwise
from typing import Literal

from viacourse.board._fields import in_mm
from viacourse.board.layers import Stack
from viacourse.board.traces import Coplanar, Strip, Trace, on_surface
from viacourse.board.vias import GroundVia, PowerVia, SignalVia, StitchingCapacitor, Via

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

    ``crossings`` has one entry for each plane. ``spans`` has one for each cavity: where the barrel starts
    and ends in it, measured from that dielectric's top, or None. A barrel that crosses a whole dielectric has
    exactly ``(0.0, thickness)``. ``outer`` is the same for the dielectrics outside the first and the last plane.
    """

    radius: float
    top: float
    bottom: float
    crossings: tuple[Crossing, ...]
    spans: tuple[Span | None, ...]
    outer: tuple[Span | None, Span | None] = (None, None)


def layer_depths(stack: Stack) -> tuple[tuple[Span, ...], tuple[Span, ...]]:
    """The (top, bottom) depths of the planes, and those of the dielectrics."""
    faces = list(accumulate((layer.thickness for layer in stack.layers), initial=0.0))
    spans = tuple(pairwise(faces))
    first = stack.outer[0] is not None
    return spans[first::2], spans[not first :: 2]


def cavity_of(stack: Stack, trace: Strip | Coplanar) -> int:
    """The cavity that holds a trace, or lies beside a coplanar one. It is −1 above the first plane, and one more
    than the last cavity below the last."""
    if isinstance(trace, Coplanar):
        return max(trace.plane - 2, 0)
    return trace.dielectric - 1 - (stack.outer[0] is not None)


def planes_beside(stack: Stack, trace: Trace) -> list[int]:
    """The planes that carry a trace's return current."""
    cavity = cavity_of(stack, trace)
    return [plane for plane in (cavity, cavity + 1) if 0 <= plane < len(stack.planes)]


def trace_offset(stack: Stack, trace: Strip) -> float:
    """From the top of a trace's dielectric to the middle of the trace, which is outside it for one on the surface."""
    height = stack.dielectrics[trace.dielectric - 1].thickness
    if on_surface(trace):
        return -trace.thickness / 2 if trace.dielectric == 1 else height + trace.thickness / 2
    return height / 2 if trace.depth is None else trace.depth


def trace_depth(stack: Stack, trace: Strip) -> float:
    """From the top face of the board to the middle of a trace."""
    return layer_depths(stack)[1][trace.dielectric - 1][0] + trace_offset(stack, trace)


def trace_span(stack: Stack, trace: Trace) -> Span:
    """The depths of a trace's top and bottom."""
    if isinstance(trace, Coplanar):
        return layer_depths(stack)[0][trace.plane - 1]
    middle = trace_depth(stack, trace)
    return middle - trace.thickness / 2, middle + trace.thickness / 2


def pad_diameter(via: SignalVia, trace: Trace) -> float | None:
    """The pad that a trace leaves, if there is one."""
    own = trace.pad_diameter if isinstance(trace, Strip) else None
    return own or (via.outer_pad_diameter if on_surface(trace) else None)


def surface_pad(stack: Stack, via: Via, metal: Barrel, side: int) -> float | None:
    """The diameter of a via's pad on the dielectric outside the first plane (side 0) or the last, if it has one."""
    span, layer = metal.outer[side], stack.outer[side]
    if not (span and layer and isinstance(via, SignalVia)) or span[side] != side * layer.thickness:
        return None
    trace = (via.entry, via.exit)[side]
    return pad_diameter(via, trace) if trace and on_surface(trace) else via.outer_pad_diameter


def net_of(stack: Stack, via: GroundVia | PowerVia | StitchingCapacitor) -> str:
    """The net of the planes that a via touches."""
    if isinstance(via, StitchingCapacitor):
        return "power" if stack.planes[-(via.side == "bottom")].net == "ground" else "ground"
    return "ground" if isinstance(via, GroundVia) else "power"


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
    spans = [
        _overlap((top, bottom), depths[0], dielectric.thickness)
        for dielectric, depths in zip(stack.dielectrics, dielectrics, strict=True)
    ]
    above, below = (spans.pop(-side) if layer else None for side, layer in enumerate(stack.outer))
    return Barrel(via.diameter / 2, top, bottom, tuple(crossings), tuple(spans), (above, below))


def _drilled_span(stack: Stack, via: Via, planes: tuple[Span, ...]) -> Span:
    """A via without a trace of its own in an outer dielectric, or a stub in it, ends at the planes."""
    ends = [planes[0][0], planes[-1][1]]
    if isinstance(via, SignalVia):
        for side, trace in enumerate((via.entry, via.exit)):
            if isinstance(trace, Strip) and (via.kind == "through" or on_surface(trace)):
                ends[side] = side * stack.thickness
            elif isinstance(trace, Strip):
                ends[side] = trace_depth(stack, trace) + (side - 0.5) * trace.thickness
    elif not isinstance(via, StitchingCapacitor) and via.planes is not None:
        ends = [planes[via.planes[0] - 1][0], planes[via.planes[1] - 1][1]]
    return ends[0], ends[1]


def _overlap(metal: Span, top: float, thickness: float) -> Span | None:
    start, end = metal[0] - top, metal[1] - top
    start, end = (0.0 if start < ROUNDING else start), (thickness if end > thickness - ROUNDING else end)
    return (start, end) if end - start > ROUNDING else None


def _crossing(stack: Stack, via: Via, index: int, length: float) -> Crossing:
    planes, radius = stack.planes, via.diameter / 2
    if isinstance(via, SignalVia):
        outermost = [
            end for end, layer in zip((0, len(planes) - 1), stack.outer, strict=True) if layer is None
        ]
        pad = via.outer_pad_diameter if index in outermost else via.inner_pad_diameter
        # A drill that bites into a plane takes the pad there with it.
        if pad is not None and length == planes[index].thickness:
            radius = pad / 2
    elif planes[index].net == net_of(stack, via):
        return Crossing("touches", length, radius)
    if via.antipad_diameter is None:
        raise ValueError(
            f"antipad_diameter is missing: the via passes plane {index + 1}, a {planes[index].net} plane"
        )
    if 2 * radius >= via.antipad_diameter:
        raise ValueError(
            f"outer_pad_diameter ({in_mm(2 * radius)}) must be smaller than antipad_diameter "
            f"({in_mm(via.antipad_diameter)}): the pad would touch the plane, as it lies in plane {index + 1}"
        )
    return Crossing("passes", length, radius, via.antipad_diameter / 2)
