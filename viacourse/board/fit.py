"""Whether a design's vias fit: in the stackup, on the board, and beside each other."""

import numpy as np
from scipy.spatial import KDTree

from viacourse._checks import Floats
from viacourse.board._fields import entry, in_mm
from viacourse.board.barrels import (
    ROUNDING,
    Barrel,
    barrel,
    cavity_of,
    net_of,
    surface_pad,
    trace_depth,
    trace_offset,
)
from viacourse.board.layers import Stack
from viacourse.board.outline import Outline, RectangularBoard
from viacourse.board.traces import Coplanar, Microstrip, Strip, on_surface
from viacourse.board.vias import SignalVia, StitchingCapacitor, Via


def check_vias(stack: Stack, vias: tuple[Via, ...], board: Outline) -> None:
    """Raise a ValueError that names the first via that does not fit, and says why."""
    if not vias:
        return
    shapes: dict[tuple[object, ...], Floats] = {}
    footprints = []
    for index, via in enumerate(vias):
        shape = (type(via), *(value for key, value in vars(via).items() if key not in ("position", "name")))
        if shape not in shapes:
            try:
                shapes[shape] = _footprint(stack, via, _checked_barrel(stack, via))
            except ValueError as error:
                raise ValueError(f"{_name(vias, index)}: {error}") from None
        footprints.append(shapes[shape])
    radii = np.array(footprints)
    positions = np.array([via.position for via in vias])
    _check_outline(board, vias, positions, radii.max(axis=(1, 2)))
    _check_spacing(vias, positions, radii)


def deepest_backdrill(stack: Stack, via: SignalVia) -> tuple[float, float]:
    """How far a drill from the top face, and one from the bottom face, may go before it cuts the trace."""
    top = bottom = 0.0
    if isinstance(via.entry, Strip) and not on_surface(via.entry):
        top = trace_depth(stack, via.entry) - via.entry.thickness / 2
    if isinstance(via.exit, Strip) and not on_surface(via.exit):
        bottom = stack.thickness - trace_depth(stack, via.exit) - via.exit.thickness / 2
    return top, bottom


def lonely_vias(vias: tuple[Via, ...]) -> set[int]:
    """The vias, counted from 0, that have no other within a thousand of their own radii."""
    if len(vias) < 2:
        return set()
    positions = np.array([via.position for via in vias])
    nearest = KDTree(positions).query(positions, k=2)[0][:, 1]
    radii = np.array([via.antipad_diameter or via.diameter for via in vias]) / 2
    return set(np.flatnonzero(nearest > np.maximum(1000 * radii, 0.1)).tolist())


def _name(vias: tuple[Via, ...], index: int) -> str:
    return entry("via", index + 1, vias[index].name)


def _checked_barrel(stack: Stack, via: Via) -> Barrel:
    if isinstance(via, SignalVia):
        _check_traces(stack, via)
        return barrel(stack, via)
    if isinstance(via, StitchingCapacitor):
        if len({plane.net for plane in stack.planes}) == 1:
            raise ValueError(
                f"this capacitor has nothing to stitch: every plane has net {stack.planes[0].net!r}"
            )
        return barrel(stack, via)
    if via.planes and via.planes[1] > len(stack.planes):
        raise ValueError(
            f"planes ends at plane {via.planes[1]}, but the board has {len(stack.planes)} planes"
        )
    first, last = via.planes or (1, len(stack.planes))
    net = net_of(stack, via)
    if all(plane.net != net for plane in stack.planes[first - 1 : last]):
        raise ValueError(f"this {net} via touches nothing: none of planes {first} to {last} has net {net!r}")
    return barrel(stack, via)


def _check_traces(stack: Stack, via: SignalVia) -> None:
    for side, (end, trace) in enumerate((("entry", via.entry), ("exit", via.exit))):
        plane, face = ((1, "top"), (len(stack.planes), "bottom"))[side]
        if isinstance(trace, Coplanar) and (trace.plane != plane or stack.outer[side]):
            raise ValueError(
                f"a coplanar {end} must lie in plane {plane}, with no dielectric beyond that plane"
            )
        if not isinstance(trace, Strip):
            continue
        if trace.dielectric > len(stack.dielectrics):
            raise ValueError(
                f"{end} is in dielectric {trace.dielectric}, but the board has only {len(stack.dielectrics)}"
            )
        cavity = cavity_of(stack, trace)
        if isinstance(trace, Microstrip) == (0 <= cavity < len(stack.cavities)):
            lies, kind = (
                ("between two", "Stripline")
                if isinstance(trace, Microstrip)
                else ("outside the", "Microstrip")
            )
            raise ValueError(
                f"{end} is in dielectric {trace.dielectric}, which lies {lies} planes: make it a {kind}"
            )
        if on_surface(trace):
            if (cavity < 0) == side:
                raise ValueError(f"{end} is a microstrip on the wrong face: it belongs on the {face}")
            continue
        height, offset = stack.dielectrics[trace.dielectric - 1].thickness, trace_offset(stack, trace)
        if min(offset, height - offset) <= trace.thickness / 2 + ROUNDING:
            raise ValueError(
                f"{end} would touch a plane: a trace {in_mm(trace.thickness)} thick at depth {in_mm(offset)} "
                f"does not fit in dielectric {trace.dielectric}, which is {in_mm(height)} thick"
            )
    if isinstance(via.entry, Strip) and isinstance(via.exit, Strip):
        between = trace_depth(stack, via.exit) - trace_depth(stack, via.entry)
        if between <= (via.entry.thickness + via.exit.thickness) / 2 + ROUNDING:
            raise ValueError(
                "entry must lie above exit, with some dielectric between them: check their depths"
            )
    for drill, limit in zip(
        ("backdrill_top", "backdrill_bottom"), deepest_backdrill(stack, via), strict=True
    ):
        if getattr(via, drill) > limit + ROUNDING:
            raise ValueError(
                f"{drill} ({in_mm(getattr(via, drill))}) would cut the trace, which begins {in_mm(limit)} "
                "from that face"
            )


def _footprint(stack: Stack, via: Via, metal: Barrel) -> Floats:
    """Three radii in each plane, and then in each cavity and outer dielectric, or 0 where there is no such thing:
    of the via's metal, of its hole, and of its metal again where that touches the plane."""
    planes = [
        (c.metal_radius, c.hole_radius, c.metal_radius * (c.state == "touches")) for c in metal.crossings
    ]
    widest = [metal.radius * (span is not None) for span in (*metal.spans, *metal.outer[::-1])]
    if isinstance(via, SignalVia):
        for trace in (via.entry, via.exit):
            if isinstance(trace, Strip):
                cavity = cavity_of(stack, trace)
                widest[cavity] = max(widest[cavity], (trace.pad_diameter or 0) / 2)
        for side in (0, 1):
            widest[-1 - side] = max(widest[-1 - side], (surface_pad(stack, via, metal, side) or 0) / 2)
    return np.array(planes + [(radius, 0, 0) for radius in widest])


def _check_outline(board: Outline, vias: tuple[Via, ...], positions: Floats, reach: Floats) -> None:
    if board is None:
        return
    if isinstance(board, RectangularBoard):
        room = (np.array(board.size) / 2 - np.abs(positions)).min(axis=1)
        outline = " × ".join(map(in_mm, board.size))
    else:
        room = board.radius - np.hypot(*positions.T)
        outline = f"{in_mm(board.radius)} in radius"
    for index in np.flatnonzero(room < reach - ROUNDING):
        how = "lies" if room[index] <= 0 else f"is {in_mm(2 * reach[index])} across, and reaches"
        raise ValueError(
            f"{_name(vias, int(index))} at ({', '.join(map(in_mm, positions[index]))}) {how} outside the "
            f"board, which is {outline} and centred on the origin"
        )


def _check_spacing(vias: tuple[Via, ...], positions: Floats, radii: Floats) -> None:
    """Antipads may merge. Metal may not meet, and a via that touches a plane needs that plane all round it."""
    reach = radii.max(axis=(1, 2))
    for second in range(1, len(positions)):
        distances = np.hypot(*(positions[:second] - positions[second]).T)
        for first in np.flatnonzero(distances < reach[:second] + reach[second] + ROUNDING):
            (metal, hole, joined), (other, other_hole, other_joined) = radii[first].T, radii[second].T
            # Two vias may be stacked on a plane that both touch.
            touching = _sum(metal * (joined * other_joined == 0), other)
            barrels = (vias[first].diameter + vias[second].diameter) / 2
            undercut = max(_sum(hole, other_joined), _sum(joined, other_hole))
            both_joined = not (hole.any() or other_hole.any())
            if distances[first] < min(barrels, touching) + ROUNDING * (1 - 2 * both_joined):
                cause = "their barrels collide"
            elif distances[first] < undercut - ROUNDING:
                cause = (
                    "the barrel of one stands in the antipad of the other, in a plane that it should touch"
                )
            elif distances[first] < touching + ROUNDING and touching > barrels:
                cause = "a pad of one reaches the other"
            else:
                continue
            raise ValueError(
                f"{_name(vias, second)} overlaps {_name(vias, int(first))}: {cause}. Their centres are "
                f"{in_mm(distances[first])} apart, and must be at least {in_mm(max(touching, undercut))} apart"
            )


def _sum(one: Floats, other: Floats) -> float:
    """The largest sum of two radii, over the layers in which there are both."""
    return float((one + other)[one * other > 0].max(initial=-1.0))
