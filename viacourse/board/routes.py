"""Where each trace runs on the plan, from its via to its port."""

import cmath
import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.spatial import KDTree

from viacourse.board._fields import entry, in_mm
from viacourse.board.barrels import ROUNDING, planes_beside
from viacourse.board.cutouts import Cutout, cutout_shape, cuts
from viacourse.board.layers import Stack
from viacourse.board.materials import Complexes
from viacourse.board.shapes import Shape
from viacourse.board.traces import Strip, Trace
from viacourse.board.vias import SignalVia, Via

ENDS = ("entry", "exit")
End = tuple[int, int]


@dataclass(frozen=True)
class Route:
    """A ``trace`` that leaves the axis at ``start`` towards ``angle`` (radians), after a step ``sideways``, to its
    left, at 45°. It clears the antipad, and any cut-out, ``rim`` ahead of the axis, and its ``length`` counts from
    there. ``partner`` is the via, counted from 0, whose trace it is coupled to."""

    trace: Trace
    start: complex
    angle: float
    rim: float
    sideways: float = 0.0
    partner: int | None = None

    def point(self, ahead: np.ndarray | float) -> Complexes:
        """The middle of the trace, so far ahead of the axis."""
        aside = np.sign(self.sideways) * np.minimum(ahead, abs(self.sideways))
        return self.start + (ahead + 1j * aside) * cmath.exp(1j * self.angle)

    @property
    def path(self) -> Complexes:
        """The middle of the trace at the axis, at its bend and at its port."""
        return self.point(np.array([0.0, abs(self.sideways), self.rim + self.trace.length]))


def routes(stack: Stack, vias: Sequence[Via], cutouts: Sequence[Cutout]) -> dict[End, Route]:
    """The route of each trace, by (via, 0 for its entry or 1 for its exit). Vias are counted from 0."""
    signals = {
        index: via for index, via in enumerate(vias) if isinstance(via, SignalVia) and (via.entry or via.exit)
    }
    traces = {
        (index, side): trace
        for index, via in signals.items()
        for side, trace in enumerate((via.entry, via.exit))
        if trace
    }
    if not traces:
        return {}
    holes, partners = _Cutouts(cutouts), _partners(vias, traces)
    free = {index for (index, side), trace in traces.items() if trace.direction is None}
    neighbours, result = _neighbours(signals, holes.shapes, free), {}
    for end, trace in traces.items():
        via, other = signals[end[0]], partners.get(end, neighbours.get(end[0]))
        offset = None if other is None else _centre(vias[other]) - _centre(via)
        angle = (
            _default_angle(via, end[1], offset) if trace.direction is None else math.radians(trace.direction)
        )
        route = Route(trace, _centre(via), round(angle % (2 * np.pi), 9), via.antipad_diameter / 2)
        if isinstance(trace, Strip) and trace.gap and trace.width and offset is not None:
            across = (offset * cmath.exp(-1j * angle)).imag
            if abs(across) < trace.width:
                raise ValueError(
                    f"{end_name(vias, end)} and its partner leave along the line of their vias, which are only "
                    f"{in_mm(round(abs(across), 12))} apart across it: turn their direction"
                )
            step = (abs(across) - trace.width - trace.gap) / 2 * math.copysign(1, across)
            rim = max(route.rim, abs(step) + trace.width / 4)
            route = replace(route, rim=rim, sideways=round(step, 12), partner=other)
        result[end] = holes.cleared(route, planes_beside(stack, trace)) if cutouts else route
    for (index, side), partner in partners.items():  # the ports of a pair lie abreast
        route, mate = result[index, side], result[partner, side]
        lead = ((mate.start - route.start) * cmath.exp(-1j * route.angle)).real
        result[index, side] = replace(route, rim=round(max(route.rim, mate.rim + lead), 12))
    return result


def end_name(vias: Sequence[Via], end: End) -> str:
    """Say which trace a message is about: "via 3: exit"."""
    return f"{entry('via', end[0] + 1, vias[end[0]].name)}: {ENDS[end[1]]}"


def _centre(via: Via) -> complex:
    return complex(*via.position)


def _default_angle(via: SignalVia, side: int, offset: complex | None) -> float:
    """Towards +x, or square to the ``offset`` of a neighbour. An entry turns from an exit in its dielectric."""
    angle = 0.0 if offset is None else (cmath.phase(offset) + np.pi / 2 + 1e-9) % np.pi - 1e-9
    layers = [trace.dielectric for trace in (via.entry, via.exit) if isinstance(trace, Strip)]
    return angle + np.pi * (side == 0 and len(set(layers)) < len(layers))


def _neighbours(signals: dict[int, SignalVia], cutouts: Sequence[Shape], wanted: set[int]) -> dict[int, int]:
    """For each of the ``wanted`` vias that shares an antipad or a cut-out, the nearest that it shares it with."""
    if not wanted or len(signals) < 2:
        return {}
    keys, centres = list(signals), np.array([_centre(via) for via in signals.values()])
    radii = np.array([via.antipad_diameter / 2 for via in signals.values()])
    inside = np.array([shape.depth(centres) > 0 for shape in cutouts], dtype=bool).reshape(-1, len(keys))
    nearest = {}
    for place, index in enumerate(keys):
        if index in wanted:
            distances = abs(centres - centres[place])
            sharing = (distances < radii + radii[place] - ROUNDING) | inside[inside[:, place]].any(axis=0)
            sharing[place] = False
            if sharing.any():
                nearest[index] = keys[np.where(sharing, distances, np.inf).argmin()]
    return nearest


def _partners(vias: Sequence[Via], traces: dict[End, Trace]) -> dict[End, int]:
    """For each trace with a gap, the via of the nearest equal trace. Among several as near, they pair off in order."""
    groups: dict[tuple[int, Trace], list[int]] = {}
    for (index, side), trace in traces.items():
        if isinstance(trace, Strip) and trace.gap:
            groups.setdefault((side, trace), []).append(index)
    partners: dict[End, int] = {}
    for (side, _), group in groups.items():
        if len(group) == 1:
            raise ValueError(
                f"{end_name(vias, (group[0], side))} has a gap, but no other via's {ENDS[side]} is an equal trace "
                "for it to be coupled to"
            )
        points = [vias[index].position for index in group]
        tree = KDTree(points)
        found = tree.query_ball_point(points, tree.query(points, k=2)[0][:, 1] + ROUNDING, return_sorted=True)
        for place, index in enumerate(group):
            if (index, side) in partners:
                continue
            nearest = [other for other in found[place] if other != place]
            mutual = [group[n] for n in nearest if place in found[n] and (group[n], side) not in partners]
            if not mutual:
                raise ValueError(
                    f"{end_name(vias, (index, side))} has a gap, but the nearest equal trace, of via "
                    f"{group[nearest[0]] + 1}, is coupled to a third. Give each pair its own length"
                )
            partners |= {(index, side): mutual[0], (mutual[0], side): index}
    return partners


class _Cutouts:
    def __init__(self, cutouts: Sequence[Cutout]) -> None:
        self.cutouts, self.shapes = cutouts, [cutout_shape(cutout) for cutout in cutouts]
        self.centres = np.array([shape.centre for shape in self.shapes])
        self.reach = np.array([shape.reach for shape in self.shapes])

    def cleared(self, route: Route, planes: list[int]) -> Route:
        """The route with its rim moved on, until it is over no cut-out in these planes."""
        while True:
            point, way = complex(route.point(route.rim)), cmath.exp(1j * route.angle)
            chords = [
                self.shapes[n].chord(point, way)
                for n in np.flatnonzero(abs(self.centres - point) < self.reach).tolist()
                if any(cuts(self.cutouts[n], plane) for plane in planes)
                and self.shapes[n].depth(point) > ROUNDING
            ]
            if not any(chords):
                return route
            route = replace(route, rim=route.rim + max(chord[1] for chord in chords if chord))
