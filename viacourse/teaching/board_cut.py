"""Where to cut a board so that its cross-section shows the most."""

from dataclasses import dataclass, field

import numpy as np

from viacourse._checks import Floats
from viacourse.board.cutouts import cutout_shape
from viacourse.board.design import Design
from viacourse.board.outline import RectangularBoard
from viacourse.board.traces import Strip
from viacourse.board.vias import SignalVia, StitchingCapacitor, Via
from viacourse.teaching.board_traces import Track, tracks

_ON_THE_LINE = 0.1  # of a barrel's diameter
_WIDEST = 4.0  # a section reaches this many board thicknesses, or antipads, to each side


@dataclass(frozen=True)
class Cut:
    """The line ``origin + s * direction`` for s within ``span``, in metres.

    ``through`` pairs the index of each via on the line with its s. ``beside`` does the same for vias near
    the line that those do not hide. ``tracks`` has the traces that have a place on the plan.
    """

    origin: Floats
    direction: Floats
    span: tuple[float, float]
    through: tuple[tuple[int, float], ...]
    beside: tuple[tuple[int, float], ...]
    tracks: dict[tuple[int, int], Track] = field(default_factory=dict)


def reach(via: Via) -> float:
    """The radius of all that belongs to a via."""
    traces = (via.entry, via.exit) if isinstance(via, SignalVia) else ()
    pads = [trace.pad_diameter or 0 for trace in traces if isinstance(trace, Strip)]
    pads += [via.outer_pad_diameter or 0] if isinstance(via, SignalVia) else []
    return max(via.antipad_diameter or 0, via.diameter, *pads) / 2


def best_cut(design: Design, focus: int | None = None) -> Cut:
    """Cut through via number ``focus`` (from 0; by default the first signal via) and most of its neighbours.

    Signal vias count for most, then the lines of its traces, and then capacitors.
    """
    vias = design.vias
    if not vias:
        origin, direction = np.zeros(2), np.array([1.0, 0.0])
        span = _on_the_board(design, origin, direction, -1.5 * design.thickness, 1.5 * design.thickness)
        return Cut(origin, direction, span, (), ())
    signal = np.array([isinstance(via, SignalVia) for via in vias])
    focus = int(signal.argmax()) if focus is None else focus
    origin = np.array(vias[focus].position)
    offsets = np.array([via.position for via in vias]) - origin
    distances, radii = np.hypot(*offsets.T), np.array([reach(via) for via in vias])
    slack = _ON_THE_LINE * np.array([via.diameter for via in vias])
    near = distances <= _WIDEST * max(design.thickness, 2 * radii[focus]) * np.where(signal, 2, 1)

    def on_line(direction: Floats) -> np.ndarray:
        return near & (np.abs(offsets @ [-direction[1], direction[0]]) <= slack)

    nearest = [index for index in np.lexsort((distances, ~signal)) if near[index] and distances[index]][:24]
    candidates = [np.array([1.0, 0.0]), *(offsets[index] / distances[index] for index in nearest)]
    laid = tracks(design, 100 * _WIDEST * max(design.thickness, radii.max()))
    angles = np.array([laid[focus, side].route.angle for side in (0, 1) if (focus, side) in laid])
    ways = np.column_stack([np.cos(angles), np.sin(angles)]).round(8)
    worth = np.where(signal, 100, [3 if isinstance(via, StitchingCapacitor) else 1 for via in vias])
    direction = max(
        [*candidates, *ways],
        key=lambda line: worth[on_line(line)].sum() + 10 * (abs(ways @ line) > 0.999).sum(),
    )
    direction = direction if tuple(direction) > (0, 0) else -direction
    along = offsets @ direction
    through = list(np.flatnonzero(on_line(direction)))
    shown = list(through)
    for index in np.argsort(distances):
        if near[index] and (np.abs(along[shown] - along[index]) >= radii[shown] + radii[index]).all():
            shown.append(index)
    margin = max(1.1 * radii[focus], 0.25 * design.thickness)
    low, high = (along - radii)[shown].min() - margin, (along + radii)[shown].max() + margin
    for cutout in design.cutouts:
        chord = cutout_shape(cutout).chord(complex(*origin), complex(*direction))
        if chord and chord[0] < high and chord[1] > low:
            low, high = min(low, chord[0] - margin), max(high, chord[1] + margin)
    places = tuple((int(index), float(along[index])) for index in shown)
    span = _on_the_board(design, origin, direction, low, high)
    return Cut(origin, direction, span, places[: len(through)], places[len(through) :], laid)


def _on_the_board(
    design: Design, origin: Floats, direction: Floats, low: float, high: float
) -> tuple[float, float]:
    if isinstance(design.board, RectangularBoard):
        for side, start, step in zip(design.board.size, origin, direction, strict=True):
            if step:
                ends = np.sort((np.array([-side, side]) / 2 - start) / step)
                low, high = max(low, float(ends[0])), min(high, float(ends[1]))
    elif design.board:
        middle = -origin @ direction
        half = np.sqrt(design.board.radius**2 - origin @ origin + middle**2)
        low, high = max(low, float(middle - half)), min(high, float(middle + half))
    return float(low), float(high)
