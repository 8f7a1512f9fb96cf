"""What a board maker will build."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations

from viacourse import Design, GroundVia, SignalVia
from viacourse.board.barrels import barrel
from viacourse.board.fit import deepest_backdrill
from viacourse.teaching.controls import LENGTH_UNITS, LengthUnit
from viacourse.units import mm


@dataclass(frozen=True, kw_only=True)
class Rules:
    """Drill and clearance rules, in metres. The defaults are typical; ask your own maker for theirs.

    ``aspect`` is the most that a hole's depth may be over its diameter. ``ring`` is the copper round a hole,
    be it a pad or, for a ground via, the plane. ``clearance`` is from a pad to the plane, ``web`` the plane
    between two antipads, and ``hole_gap`` the laminate between two holes. The last two are the designer's
    own: a wide antipad takes room from traces, and every signal via needs a ground via near it.
    """

    smallest_drill: float = 0.2 * mm
    aspect: float = 12.0
    ring: float = 0.1 * mm
    clearance: float = 0.1 * mm
    web: float = 0.1 * mm
    hole_gap: float = 0.3 * mm
    shortest_stub: float = 0.15 * mm
    largest_antipad: float = 1.2 * mm
    farthest_ground: float = 1.2 * mm

    def faults(self, design: Design, unit: LengthUnit = LENGTH_UNITS["mm"]) -> list[str]:
        """The worst breach of each rule that ``design`` breaks, in words."""
        worst: dict[str, tuple[float, float]] = {}
        for what, size, least in self._sizes(design):
            if size < least - 1e-9:
                worst[what] = min(worst.get(what, (size, least)), (size, least))
        found = [f"{what} {unit.text(size)} < {unit.text(least)}" for what, (size, least) in worst.items()]
        antipad = max((via.antipad_diameter for via in design.signal_vias), default=0)
        if antipad > self.largest_antipad + 1e-9:
            found.append(f"antipad {unit.text(antipad)} > {unit.text(self.largest_antipad)}")
        grounds = [via.position for via in design.vias if isinstance(via, GroundVia)]
        reaches = [[math.dist(via.position, ground) for ground in grounds] for via in design.signal_vias]
        if any(min(reach, default=math.inf) > self.farthest_ground + 1e-9 for reach in reaches):
            found.append(f"no ground via within {unit.text(self.farthest_ground)}")
        return found

    def _sizes(self, design: Design) -> Iterator[tuple[str, float, float]]:
        """Each size that has a lower limit: its name, its value and the limit."""
        for via in design.vias:
            metal = barrel(design, via)
            depth = metal.bottom - metal.top
            if isinstance(via, SignalVia):
                depth += via.backdrill_top + via.backdrill_bottom  # it was plated before it was drilled out
                yield from self._signal_sizes(design, via)
            yield "drill", via.diameter, self.smallest_drill
            yield "drill for this depth", via.diameter, depth / self.aspect
        for one, other in combinations(design.vias, 2):
            apart = math.dist(one.position, other.position)
            yield "gap between holes", apart - (one.diameter + other.diameter) / 2, self.hole_gap
            antipads = [via.antipad_diameter for via in (one, other) if isinstance(via, SignalVia)]
            if len(antipads) == 2:
                yield "web between antipads", apart - sum(antipads) / 2, self.web
            elif antipads:
                hole = other.diameter if isinstance(one, SignalVia) else one.diameter
                yield "plane round a ground via", apart - (antipads[0] + hole) / 2, self.ring

    def _signal_sizes(self, design: Design, via: SignalVia) -> Iterator[tuple[str, float, float]]:
        ends = (trace.pad_diameter if trace else via.outer_pad_diameter for trace in (via.entry, via.exit))
        for pad in (*ends, *filter(None, [via.inner_pad_diameter])):
            yield "annular ring", ((pad or via.diameter) - via.diameter) / 2, self.ring
            yield "clearance", (via.antipad_diameter - (pad or via.diameter)) / 2, self.clearance
        depths = (via.backdrill_top, via.backdrill_bottom)
        for depth, deepest in zip(depths, deepest_backdrill(design, via), strict=True):
            if depth:
                yield "stub", deepest - depth, self.shortest_stub
