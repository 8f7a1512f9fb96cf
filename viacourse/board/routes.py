"""Where each trace runs on the plan, from its via to its port."""

import cmath
import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from viacourse.board._fields import entry, in_mm
from viacourse.board.barrels import ROUNDING, planes_beside
from viacourse.board.cutouts import Cutout, cutout_shape, cuts
from viacourse.board.layers import Stack
from viacourse.board.materials import Complexes
from viacourse.board.traces import Strip, Trace
from viacourse.board.vias import SignalVia, Via

ENDS = ("entry", "exit")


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


def routes(stack: Stack, vias: Sequence[Via], cutouts: Sequence[Cutout]) -> dict[tuple[int, int], Route]:
    """The route of each trace, by (via, 0 for its entry or 1 for its exit). Vias are counted from 0."""
    signals = {
        index: via for index, via in enumerate(vias) if isinstance(via, SignalVia) and (via.entry or via.exit)
    }
    if not signals:
        return {}
    keys, centres = np.array(list(signals)), np.array([complex(*via.position) for via in signals.values()])
    radii = np.array([via.antipad_diameter / 2 for via in signals.values()])
    shapes = [cutout_shape(cutout) for cutout in cutouts]
    inside = np.array([shape.depth(centres) > 0 for shape in shapes], dtype=bool).reshape(
        len(shapes), len(centres)
    )
    result = {}
    for place, (index, via) in enumerate(signals.items()):
        offsets = centres - centres[place]
        sharing = (abs(offsets) < radii + radii[place] - ROUNDING) | inside[inside[:, place]].any(axis=0)
        for side, trace in enumerate((via.entry, via.exit)):
            if trace is None:
                continue
            coupled = isinstance(trace, Strip) and trace.gap
            mates = (
                np.array([getattr(v, ENDS[side]) == trace for v in signals.values()]) if coupled else sharing
            )
            others = np.flatnonzero(mates & (keys != index))
            if coupled and not others.size:
                raise ValueError(
                    f"{entry('via', index + 1, via.name)}: {ENDS[side]} has a gap, but no other via's "
                    f"{ENDS[side]} is an equal trace for it to be coupled to"
                )
            nearest = others[abs(offsets[others]).argmin()] if others.size else None
            if trace.direction is not None:
                angle = math.radians(trace.direction)
            else:
                angle = (
                    0.0
                    if nearest is None
                    else (cmath.phase(offsets[nearest]) + np.pi / 2 + 1e-9) % np.pi - 1e-9
                )
                ends = via.entry, via.exit
                shared = (
                    all(isinstance(end, Strip) for end in ends)
                    and len({e.dielectric for e in ends if isinstance(e, Strip)}) == 1
                )
                angle += np.pi * (shared and side == 0)
            route = Route(trace, centres[place], round(angle % (2 * np.pi), 9), radii[place])
            if isinstance(trace, Strip) and trace.gap and trace.width:
                across = (offsets[nearest] * cmath.exp(-1j * angle)).imag
                step = (abs(across) - trace.width - trace.gap) / 2 * np.sign(across)
                if abs(across) < trace.width:
                    raise ValueError(
                        f"{entry('via', index + 1, via.name)}: {ENDS[side]} and its partner leave along the line of "
                        f"their vias, which are only {in_mm(abs(across))} apart across it: turn their direction"
                    )
                route = replace(route, sideways=round(step, 12), partner=int(keys[nearest]))
                route = replace(route, rim=max(route.rim, abs(step) + trace.width / 4))
            beside = planes_beside(stack, trace)
            under = [
                s for s, c in zip(shapes, cutouts, strict=True) if any(cuts(c, plane) for plane in beside)
            ]
            for _ in under:  # each turn clears at least one more
                while (
                    depth := max(float(shape.depth(route.point(route.rim))) for shape in under)
                ) > ROUNDING:
                    route = replace(route, rim=route.rim + max(depth, 1e-8))
            result[index, side] = route

    for (index, side), route in list(result.items()):
        if route.partner is not None:
            other = result[route.partner, side]
            if other.partner != index:
                raise ValueError(
                    f"{entry('via', index + 1, vias[index].name)}: {ENDS[side]} has a gap, but the nearest equal "
                    f"trace, of via {route.partner + 1}, is nearer to a third. Give each pair its own length"
                )
            lead = ((other.start - route.start) * cmath.exp(-1j * route.angle)).real
            result[index, side] = replace(route, rim=round(max(route.rim, other.rim + lead), 12))
    return result
