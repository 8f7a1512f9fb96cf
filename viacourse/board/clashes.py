"""Whether a design's cut-outs and traces can be built: what they would run into on the plan."""

import cmath
from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from viacourse._checks import Floats
from viacourse.board._fields import entry
from viacourse.board.barrels import ROUNDING, Span, trace_span
from viacourse.board.cutouts import Cutout, cutout_shape, cuts
from viacourse.board.layers import Stack
from viacourse.board.outline import CircularBoard, Outline
from viacourse.board.routes import ENDS, End, Route, end_name, routes
from viacourse.board.shapes import Shape
from viacourse.board.spacing import Padstack, padstacks
from viacourse.board.traces import Coplanar, Trace
from viacourse.board.vias import SignalVia, Via

_ADVICE = "Turn its direction, or shorten it"
_HAIR = 1e-6  # m: the width of a trace that states none


def check_cutouts(stack: Stack, vias: tuple[Via, ...], cutouts: tuple[Cutout, ...], board: Outline) -> None:
    """Raise a ValueError that names the first cut-out that does not fit, and says why."""
    if not cutouts:
        return
    centres, stacks = (
        np.array([complex(*via.position) for via in vias], dtype=complex),
        padstacks(stack, vias),
    )
    radii = np.array([via.diameter / 2 for via in vias])
    for place, cutout in enumerate(cutouts, 1):
        name, shape = entry("cutout", place, cutout.name), cutout_shape(cutout)
        if cutout.planes and cutout.planes[-1] > len(stack.planes):
            raise ValueError(
                f"{name} is in plane {cutout.planes[-1]}, but the board has {len(stack.planes)} planes"
            )
        if board:
            whole = (
                Shape.circle(0j, board.radius)
                if isinstance(board, CircularBoard)
                else Shape(0j, board.size, 0.0)
            )
            if not whole.holds(shape):
                raise ValueError(f"{name} reaches outside the board, which is centred on the origin")
        for index in np.flatnonzero(shape.depth(centres) + radii > ROUNDING).tolist():
            for plane, crossing in enumerate(stacks[index].metal.crossings):
                if crossing.state == "touches" and cuts(cutout, plane):
                    raise ValueError(
                        f"{name} takes plane {plane + 1} from round {entry('via', index + 1, vias[index].name)}, "
                        "which should touch that plane"
                    )


def check_routes(stack: Stack, vias: tuple[Via, ...], cutouts: tuple[Cutout, ...]) -> None:
    """Refuse a trace that runs into a via, a pad or another trace before it reaches its port.

    A lone trace without a direction is not checked: it is taken to find its way.
    """
    traces = [trace for via in vias if isinstance(via, SignalVia) for trace in (via.entry, via.exit) if trace]
    if not any(trace.direction is not None or getattr(trace, "gap", None) for trace in traces):
        return
    laid = routes(stack, vias, cutouts)
    pieces = [
        (end, shape)
        for end, route in laid.items()
        if route.trace.direction is not None or route.partner is not None
        for shape in _pieces(route)
    ]
    spans = {trace: trace_span(stack, trace) for trace in set(traces)}
    stacks = padstacks(stack, vias)
    centres = np.array([complex(*via.position) for via in vias])
    reach = np.array([padstack.reach for padstack in stacks])
    x, y = centres.real.copy(), centres.imag.copy()
    boxes = np.array([_box(shape, spans[laid[end].trace]) for end, shape in pieces]).T.copy()
    for (end, shape), (left, low, _, right, high, _) in zip(pieces, boxes.T, strict=True):
        trace = laid[end].trace
        room = reach.max() + (trace.clearance if isinstance(trace, Coplanar) else 0)
        near = np.flatnonzero((x > left - room) & (x < right + room) & (y > low - room) & (y < high + room))
        gaps = -shape.depth(centres[near])
        for other, gap in zip(near[gaps < room], gaps[gaps < room], strict=True):
            if other != end[0] and (cause := _clash(stacks[other], trace, spans[trace], gap)):
                raise ValueError(
                    f"{end_name(vias, end)} {cause} {entry('via', other + 1, vias[other].name)}. {_ADVICE}"
                )
    for (index, side), second in _crossings(pieces, boxes):
        first = f"the {ENDS[side]} of {entry('via', index + 1, vias[index].name)}"
        raise ValueError(f"{end_name(vias, second)} runs into {first}. {_ADVICE}")


def _pieces(route: Route) -> list[Shape]:
    """The straight stretches of a trace."""
    width = route.trace.width or _HAIR
    return [
        Shape((start + stop) / 2, (abs(stop - start), width), 0.0, cmath.phase(stop - start))
        for start, stop in pairwise(route.path.tolist())
        if abs(stop - start) > ROUNDING
    ]


def _box(shape: Shape, depths: Span) -> list[float]:
    """The least x, y and depth of a stretch of trace, and then the greatest."""
    corners = shape.hubs.tolist()
    x, y = [corner.real for corner in corners], [corner.imag for corner in corners]
    return [min(x), min(y), depths[0], max(x), max(y), depths[1]]


def _clash(padstack: Padstack, trace: Trace, depths: Span, gap: float) -> str | None:
    """What is wrong, if a trace's edge is ``gap`` from another via's axis."""
    if any(gap < part.radius + ROUNDING and part.meets(depths) for part in padstack.cylinders):
        return "runs into"
    if isinstance(trace, Coplanar):
        crossing = padstack.metal.crossings[trace.plane - 1]
        if crossing.state == "touches" and gap < crossing.metal_radius + trace.clearance - ROUNDING:
            return f"has a slot that takes plane {trace.plane} from round"
    return None


def _crossings(pieces: list[tuple[End, Shape]], boxes: Floats) -> Iterator[tuple[End, End]]:
    """The traces that have copper in the same place."""
    centres = np.array([shape.centre for _, shape in pieces])
    ways = np.exp(1j * np.array([shape.angle for _, shape in pieces]))
    lengths, widths = np.array([shape.size for _, shape in pieces]).T
    for n, (end, shape) in enumerate(pieces):
        near = np.flatnonzero(
            ((boxes[:3, :n] <= boxes[3:, n, None]) & (boxes[3:, :n] >= boxes[:3, n, None])).all(axis=0)
        )
        # The boxes of slanting traces are large, so first drop those that lie to one side of this one.
        aside, turned = ((centres[near] - centres[n]) / ways[n]).imag, ways[near] / ways[n]
        spread = lengths[near] * abs(turned.imag) + widths[near] * abs(turned.real)
        for other, piece in (pieces[m] for m in near[2 * abs(aside) < spread + widths[n]]):
            if other != end and shape.overlaps(piece):
                yield other, end
