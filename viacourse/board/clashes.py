"""Whether a design's cut-outs and traces can be built: what they would run into on the plan."""

from itertools import combinations, pairwise

import numpy as np

from viacourse.board._fields import entry
from viacourse.board.barrels import ROUNDING, barrel, cavity_of, pad_diameter, surface_pad, trace_depth
from viacourse.board.cutouts import Cutout, cutout_shape, cuts
from viacourse.board.layers import Stack
from viacourse.board.outline import CircularBoard, Outline
from viacourse.board.routes import ENDS, Route, routes
from viacourse.board.shapes import Shape
from viacourse.board.traces import Coplanar, Strip, on_surface
from viacourse.board.vias import SignalVia, Via


def check_cutouts(stack: Stack, vias: tuple[Via, ...], cutouts: tuple[Cutout, ...], board: Outline) -> None:
    """Raise a ValueError that names the first cut-out that does not fit, and says why."""
    centres, radii = _circles(vias)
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
        for index in np.flatnonzero(shape.depth(centres) + radii > ROUNDING):
            for plane, crossing in enumerate(barrel(stack, vias[index]).crossings):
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
    centres = _circles(vias)[0]
    sizes = [max(via.antipad_diameter or via.diameter, *(d or 0 for d in _pads(via))) / 2 for via in vias]
    laid: dict[tuple[int, int], tuple[Route, list[Shape]]] = {}
    for (index, side), route in routes(stack, vias, cutouts).items():
        if route.trace.direction is None and route.partner is None:
            continue
        laid[index, side] = route, (pieces := _pieces(route))
        gaps = -np.max([piece.depth(centres) for piece in pieces], axis=0)
        for other in np.flatnonzero(gaps < sizes):
            if other != index and gaps[other] < _radius_met(stack, vias[other], route) - ROUNDING:
                raise ValueError(
                    f"{entry('via', index + 1, vias[index].name)}: {ENDS[side]} runs into "
                    f"{entry('via', other + 1, vias[other].name)}. Turn its direction, or shorten it"
                )
    levels: dict[float, list[tuple[int, int]]] = {}
    for key, (route, _) in laid.items():
        level = trace_depth(stack, route.trace) if isinstance(route.trace, Strip) else -route.trace.plane
        levels.setdefault(round(level, 6), []).append(key)
    for keys in levels.values():
        for one, two in combinations(keys, 2):
            pairs = (
                (a, b)
                for a in laid[one][1]
                for b in laid[two][1]
                if abs(a.centre - b.centre) < a.reach + b.reach
            )
            if any(a.overlaps(b) for a, b in pairs):
                first, second = (
                    f"the {ENDS[side]} of {entry('via', i + 1, vias[i].name)}" for i, side in (one, two)
                )
                raise ValueError(f"{second} runs into {first}. Turn its direction, or shorten it")


def _circles(vias: tuple[Via, ...]) -> tuple[np.ndarray, np.ndarray]:
    return np.array([complex(*via.position) for via in vias], dtype=complex), np.array(
        [via.diameter / 2 for via in vias]
    )


def _pads(via: Via) -> list[float | None]:
    if not isinstance(via, SignalVia):
        return [None]
    return [via.outer_pad_diameter, *(pad_diameter(via, trace) for trace in (via.entry, via.exit) if trace)]


def _pieces(route: Route) -> list[Shape]:
    """The straight stretches of a trace. One of no stated width counts as its middle line."""
    width = route.trace.width or 1e-6
    return [
        Shape((start + stop) / 2, (abs(stop - start), width), 0.0, float(np.angle(stop - start)))
        for start, stop in pairwise(route.path)
        if abs(stop - start) > ROUNDING
    ]


def _radius_met(stack: Stack, via: Via, route: Route) -> float:
    """The radius of a via's metal on the layer of another via's trace, or −∞ if it has none there."""
    metal, trace = barrel(stack, via), route.trace
    if isinstance(trace, Coplanar):
        return metal.crossings[trace.plane - 1].metal_radius or -np.inf
    if on_surface(trace):
        side = int(cavity_of(stack, trace) >= 0)
        return (
            max(surface_pad(stack, via, metal, side) or 0, via.diameter) / 2 if metal.outer[side] else -np.inf
        )
    depth = trace_depth(stack, trace)
    if not metal.top - trace.thickness / 2 < depth < metal.bottom + trace.thickness / 2:
        return -np.inf
    ends = (via.entry, via.exit) if isinstance(via, SignalVia) else ()
    level = [
        end
        for end in ends
        if isinstance(end, Strip) and abs(trace_depth(stack, end) - depth) < trace.thickness
    ]
    return max([via.diameter, *(end.pad_diameter or 0 for end in level)]) / 2
