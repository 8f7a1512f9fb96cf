"""Whether a design's vias fit: in the stackup, on the board, and beside each other."""

import numpy as np
from scipy.spatial import KDTree

from viacourse._checks import Floats
from viacourse.board._fields import entry, in_mm
from viacourse.board.barrels import ROUNDING, Barrel, barrel, trace_depth, trace_offset
from viacourse.board.layers import Stack
from viacourse.board.outline import Outline, RectangularBoard
from viacourse.board.vias import GroundVia, SignalVia, Via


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
    _check_outline(board, vias, positions, radii.max(axis=1))
    _check_spacing(stack, vias, positions, radii)


def deepest_backdrill(stack: Stack, via: SignalVia) -> tuple[float, float]:
    """How far a drill from the top face, and one from the bottom face, may go before it cuts the trace."""
    top = bottom = 0.0
    if via.entry:
        top = trace_depth(stack, via.entry) - via.entry.thickness / 2
    if via.exit:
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
    if via.planes and via.planes[1] > len(stack.planes):
        raise ValueError(
            f"planes ends at plane {via.planes[1]}, but the board has {len(stack.planes)} planes"
        )
    first, last = via.planes or (1, len(stack.planes))
    net = "ground" if isinstance(via, GroundVia) else "power"
    if all(plane.net != net for plane in stack.planes[first - 1 : last]):
        raise ValueError(f"this {net} via touches nothing: none of planes {first} to {last} has net {net!r}")
    return barrel(stack, via)


def _check_traces(stack: Stack, via: SignalVia) -> None:
    for end, trace in (("entry", via.entry), ("exit", via.exit)):
        if trace is None:
            continue
        if trace.dielectric > len(stack.dielectrics):
            raise ValueError(
                f"{end} is in dielectric {trace.dielectric}, but the board has only {len(stack.dielectrics)}"
            )
        height, offset = stack.dielectrics[trace.dielectric - 1].thickness, trace_offset(stack, trace)
        if min(offset, height - offset) <= trace.thickness / 2 + ROUNDING:
            raise ValueError(
                f"{end} would touch a plane: a trace {in_mm(trace.thickness)} thick at depth {in_mm(offset)} "
                f"does not fit in dielectric {trace.dielectric}, which is {in_mm(height)} thick"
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
    """The radius that a via claims in each layer, or 0 where it claims nothing."""
    radii = np.zeros(len(stack.layers))
    radii[0::2] = [max(crossing.metal_radius, crossing.hole_radius) for crossing in metal.crossings]
    # An antipad's field fills the dielectric beside it, so the barrel claims as much there.
    beside = np.maximum(radii[0:-1:2], radii[2::2])
    radii[1::2] = np.where([span is not None for span in metal.spans], beside, 0)
    if isinstance(via, SignalVia):
        for trace in filter(None, (via.entry, via.exit)):
            layer = 2 * trace.dielectric - 1
            radii[layer] = max(radii[layer], (trace.pad_diameter or 0) / 2)
    return radii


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


def _check_spacing(stack: Stack, vias: tuple[Via, ...], positions: Floats, radii: Floats) -> None:
    reach = radii.max(axis=1)
    for second in range(1, len(positions)):
        distances = np.hypot(*(positions[:second] - positions[second]).T)
        for first in np.flatnonzero(distances < reach[:second] + reach[second] - ROUNDING):
            shared = (radii[first] > 0) & (radii[second] > 0)
            needed = (radii[first] + radii[second])[shared].max(initial=0)
            if distances[first] < needed - ROUNDING and not _stacked(stack, vias, int(first), second, shared):
                raise ValueError(_overlap(stack, vias, int(first), second, distances[first], needed))


def _stacked(stack: Stack, vias: tuple[Via, ...], first: int, second: int, shared: np.ndarray) -> bool:
    """Whether two vias meet only in one plane, which both touch."""
    layers = np.flatnonzero(shared)
    if len(layers) > 1 or layers[0] % 2:
        return False
    crossings = (barrel(stack, vias[index]).crossings[layers[0] // 2] for index in (first, second))
    return all(crossing.state == "touches" for crossing in crossings)


def _overlap(
    stack: Stack, vias: tuple[Via, ...], first: int, second: int, distance: float, needed: float
) -> str:
    one, other = vias[first], vias[second]
    holes = [max(crossing.hole_radius for crossing in barrel(stack, via).crossings) for via in (one, other)]
    if distance < (one.diameter + other.diameter) / 2:
        cause = "their barrels collide"
    elif distance < max(holes[0] + other.diameter / 2, holes[1] + one.diameter / 2):
        cause = "the barrel of one stands in the antipad of the other"
    elif distance < sum(holes):
        cause = "their antipads merge, and every model here needs a round hole for each via"
    else:
        cause = "a pad of one reaches the other"
    return (
        f"{_name(vias, second)} overlaps {_name(vias, first)}: {cause}. Their centres are "
        f"{in_mm(distance)} apart, and must be at least {in_mm(needed)} apart"
    )
