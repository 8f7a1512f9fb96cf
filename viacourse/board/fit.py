"""Whether a design's vias fit: in the stackup, on the board, and beside each other."""

import numpy as np
from scipy.spatial import KDTree

from viacourse._checks import Floats
from viacourse.board._fields import entry, in_mm
from viacourse.board.barrels import (
    ROUNDING,
    cavity_of,
    layer_depths,
    net_of,
    trace_depth,
    trace_offset,
    trace_span,
)
from viacourse.board.layers import Stack
from viacourse.board.outline import Outline, RectangularBoard
from viacourse.board.spacing import check_spacing, padstacks
from viacourse.board.traces import Coplanar, Microstrip, Strip, on_surface
from viacourse.board.vias import SignalVia, StitchingCapacitor, Via


def check_vias(stack: Stack, vias: tuple[Via, ...], board: Outline) -> None:
    """Raise a ValueError that names the first via that does not fit, and says why."""
    if not vias:
        return
    stacks, checked = padstacks(stack, vias), set()
    for index, padstack in enumerate(stacks):
        if padstack not in checked:
            try:
                _check_in_stack(stack, padstack.via)
                padstack.metal  # noqa: B018 (laying the barrel refuses a missing antipad)
            except ValueError as error:
                raise ValueError(f"{_name(vias, index)}: {error}") from None
            checked.add(padstack)
    positions = np.array([via.position for via in vias])
    _check_outline(board, vias, positions, np.array([padstack.reach for padstack in stacks]))
    check_spacing(vias, stacks)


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


def _check_in_stack(stack: Stack, via: Via) -> None:
    if isinstance(via, SignalVia):
        _check_ends(stack, via)
    elif isinstance(via, StitchingCapacitor):
        if len({plane.net for plane in stack.planes}) == 1:
            raise ValueError(
                f"this capacitor has nothing to stitch: every plane has net {stack.planes[0].net!r}"
            )
    else:
        first, last = via.planes or (1, len(stack.planes))
        if last > len(stack.planes):
            raise ValueError(f"planes ends at plane {last}, but the board has {len(stack.planes)} planes")
        net = net_of(stack, via)
        if all(plane.net != net for plane in stack.planes[first - 1 : last]):
            raise ValueError(
                f"this {net} via touches nothing: none of planes {first} to {last} has net {net!r}"
            )


def _check_ends(stack: Stack, via: SignalVia) -> None:
    planes, levels = layer_depths(stack)[0], []
    for side, (end, trace) in enumerate((("entry", via.entry), ("exit", via.exit))):
        plane = len(planes) if side else 1
        if isinstance(trace, Coplanar) and (trace.plane != plane or stack.outer[side]):
            raise ValueError(
                f"a coplanar {end} must lie in plane {plane}, with no dielectric beyond that plane"
            )
        if isinstance(trace, Strip):
            _check_strip(stack, trace, end)
        levels.append(trace_span(stack, trace) if trace else planes[plane - 1])
    if levels[1][0] - levels[0][1] <= ROUNDING:
        if via.entry and via.exit:
            raise ValueError(
                "entry must lie above exit, with some dielectric between them: check their depths"
            )
        raise ValueError(
            "entry must lie above exit, but one is a port on a plane and the other lies outside that plane: "
            "make both of them microstrips"
        )
    for drill, limit in zip(
        ("backdrill_top", "backdrill_bottom"), deepest_backdrill(stack, via), strict=True
    ):
        if getattr(via, drill) > limit + ROUNDING:
            raise ValueError(
                f"{drill} ({in_mm(getattr(via, drill))}) would cut the trace, which begins {in_mm(limit)} "
                "from that face"
            )


def _check_strip(stack: Stack, trace: Strip, end: str) -> None:
    place = f"{end} is in dielectric {trace.dielectric}"
    if trace.dielectric > len(stack.dielectrics):
        raise ValueError(f"{place}, but the board has only {len(stack.dielectrics)}")
    cavity = cavity_of(stack, trace)
    inner = 0 <= cavity < len(stack.cavities)
    if inner and isinstance(trace, Microstrip):
        raise ValueError(f"{place}, which lies between two planes: make it a Stripline")
    if not inner and not isinstance(trace, Microstrip):
        raise ValueError(f"{place}, which lies outside the planes: make it a Microstrip")
    if on_surface(trace):
        face = "top" if end == "entry" else "bottom"
        if (cavity < 0) != (face == "top"):
            raise ValueError(f"{end} is a microstrip on the wrong face: it belongs on the {face}")
        return
    height, offset = stack.dielectrics[trace.dielectric - 1].thickness, trace_offset(stack, trace)
    if min(offset, height - offset) <= trace.thickness / 2 + ROUNDING:
        airy = not inner and (offset < height / 2) == (cavity < 0)
        raise ValueError(
            f"{end} would {'break the surface' if airy else 'touch a plane'}: a trace {in_mm(trace.thickness)} "
            f"thick at depth {in_mm(offset)} does not fit in dielectric {trace.dielectric}, which is "
            f"{in_mm(height)} thick"
        )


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
