"""The design of one transition."""

import math
from dataclasses import replace
from itertools import takewhile
from typing import Any

import numpy as np

from viacourse.artwork.antipads import GRID, rounded, void
from viacourse.artwork.copper import PlatedVia
from viacourse.artwork.index import Index
from viacourse.artwork.legs import Leg
from viacourse.artwork.returns import Frame, Neighbourhood, capacitors, plane_vias
from viacourse.artwork.traces import directed, plain_trace
from viacourse.board.cutouts import Cutout, cutout_shape
from viacourse.board.design import Design
from viacourse.board.layers import Stack
from viacourse.board.stackup import Stackup
from viacourse.board.traces import Coplanar, Trace
from viacourse.board.vias import GroundVia, PowerVia, SignalVia, StitchingCapacitor

Return = GroundVia | PowerVia | StitchingCapacitor


class Builder:
    """Makes the design of ``vias``, one or a pair, between their upper and their lower ``ends``, which hold a leg
    for each via. ``notes`` gathers what is assumed on the way."""

    def __init__(self, index: Index, frame: Frame, vias: list[PlatedVia], ends: list[list[Leg]]) -> None:
        self.index, self.frame, self.vias, self.ends = index, frame, vias, ends
        self.notes: list[str] = []
        self.stack, self.places = self._stackup()
        via, count = vias[0], len(index.stackup.copper)
        self.through = (via.top, via.bottom) == (0, count - 1)
        first, last = (via.top, via.bottom) if self.through else (ends[0][0].layer, ends[1][0].layer)
        self.voids = {
            n: void(pour, vias, frame.axis) for n, pour in frame.planes.items() if first <= n <= last
        }
        if not self.through and (first, last) != (via.top, via.bottom):
            self.notes.append("a blind or buried via is taken to end at its traces, without its stub")

    def design(self, near: Neighbourhood) -> Design:
        """Raises a ValueError if the transition cannot be a design."""
        if not all(hole.measured for hole in self.voids.values()):
            self.notes.append(
                "the fill shows no antipad, so it is the pad with the zone's clearance, or 0.2 mm"
            )
        if max((hole.opening for hole in self.voids.values()), default=0) > 0.1:
            self.notes.append("an antipad runs into other holes in its plane, and is closed off from them")
        try:
            core = self._core(square=False)
        except ValueError:
            if len(self.vias) == 1:
                raise
            core = self._core(square=True)
            self.notes.append("the pair's traces bend at once, and are taken to leave square to it")
        parts = list(capacitors(self.index, self.frame, near))
        fewer = replace(near, vias=near.vias - len(parts))
        mounted = {part.position for part in parts}  # a capacitor's via joins the planes as a plain one would
        others = [
            *(via for via in plane_vias(self.index, self.frame, fewer) if via.position not in mounted),
            *parts,
        ]
        if parts:
            self.notes.append(
                "a capacitor has 0.03 Ω, 0.4 nH and its mounting, and 100 nF if its value is unreadable"
            )
        design = with_returns(core, others)
        if len(design.vias) < len(core.vias) + len(others):
            self.notes.append("a via that stands in another's antipad, or in a trace's way, is left out")
        return design

    def _stackup(self) -> tuple[Stackup, list[int]]:
        """The stackup with the planes that are really here, and each copper layer's place in it."""
        whole, frame = self.index.stackup, self.frame
        uses: dict[int, Any] = {
            n: "ground" if pour.net == frame.ground else "power" for n, pour in frame.planes.items()
        }
        copper = [replace(layer, use=uses.get(n, "signal")) for n, layer in enumerate(whole.copper)]
        laminates, places = list(whole.laminates), list(range(len(copper)))
        if len({pour.net for pour in frame.planes.values()}) > 2:
            self.notes.append("planes of different supplies are all drawn as power planes")
        if len(uses) == 1:
            (n,) = uses
            foil = replace(copper[n], thickness=copper[n].thickness * 0.45)
            film = replace(laminates[min(n, len(laminates) - 1)][0], thickness=copper[n].thickness * 0.1)
            copper[n : n + 1], laminates[n:n] = [foil, foil], [(film,)]
            places = [place + (place > n) for place in places]
            self.notes.append("its only plane is drawn as two foils, a tenth of its thickness apart")
        return Stackup(tuple(copper), tuple(laminates), outer=True), places

    def _core(self, square: bool) -> Design:
        """The signal vias in their holes."""
        via, layers = self.vias[0], self.stack.layers
        pad = max(via.pads[leg.layer] for leg, *_ in self.ends) or via.drill
        antipad = min((hole.diameter for hole in self.voids.values()), default=rounded(2 * pad))
        entries, exits = (self._traces(legs, antipad, square) for legs in self.ends)
        coplanar = any(isinstance(trace, Coplanar) for trace in entries + exits)
        if coplanar:
            antipad = max(antipad, pad + 10 * GRID)
        unused = [
            via.pads[n] for n in self.voids if 0 < n < len(via.pads) - 1 and (not via.bare or n in via.kept)
        ]
        inner = min(unused) if unused and via.drill < min(unused) < antipad - 4 * GRID else None
        faces = [
            via.pads[n]
            for n in (0, -1)
            if via.pads[n] > via.drill and (not via.bare or n % len(via.pads) in via.kept)
        ]
        outer = pad if coplanar else min(faces, default=None)
        if outer and outer >= antipad and not all(Stack(layers).outer):
            outer = None
        surface = sum(legs[0].layer in (0, len(via.pads) - 1) for legs in self.ends)
        kind: Any = "through" if self.through or surface == 2 else ("buried", "blind")[surface]
        pitch = rounded(abs(self.vias[-1].centre - via.centre), 2 * GRID)
        signals = [
            SignalVia(
                (x + 0.0, 0.0), via.drill, antipad, inner, outer, entry, leaves, kind, *self._backdrills()
            )
            for x, entry, leaves in zip((-pitch / 2, pitch / 2), entries, exits, strict=False)
        ]
        return Design(layers, tuple(signals), cutouts=() if coplanar else tuple(self._cutouts(signals)))

    def _traces(self, legs: list[Leg], antipad: float, square: bool) -> list[Trace]:
        via, layer = self.vias[0], legs[0].layer
        widths = [leg.width for leg in (*legs, *self.ends[0], *self.ends[1]) if leg.width]
        pad = max(via.pads[layer], via.drill)
        trace = plain_trace(
            self.index, self.stack, legs[0], self.places[layer], widths[0] if widths else via.drill, pad
        )
        return directed(trace, legs, self.frame.axis, antipad / 2, square)

    def _backdrills(self) -> tuple[float, float]:
        """From each face to just beyond the last layer that a second drill has cleared."""
        gone, copper, sheets = (
            self.vias[0].backdrilled,
            self.index.stackup.copper,
            self.index.stackup.laminates,
        )
        depths = []
        for order in (range(len(copper)), range(len(copper) - 1, -1, -1)):
            cleared = list(takewhile(gone.__contains__, order))
            between = sheets[min(cleared, default=0) : max(cleared, default=0)]
            inner = sum(copper[n].thickness for n in cleared if 0 < n < len(copper) - 1)
            depths.append(inner + sum(sheet.thickness for laminate in between for sheet in laminate))
        return (depths[0], depths[1]) if self.through else (0.0, 0.0)

    def _cutouts(self, signals: list[SignalVia]) -> list[Cutout]:
        """What each plane's hole has beyond the vias' own antipads."""
        numbers: dict[tuple, list[int]] = {}
        planes = [n for n, layer in enumerate(self.stack.copper) if layer.use != "signal"]
        for layer, hole in self.voids.items():
            own = [1, 2] if len(self.frame.planes) == 1 else [planes.index(layer) + 1]
            if hole.diameter > signals[0].antipad_diameter + 4 * GRID and not (
                hole.shape and hole.size[1] >= hole.diameter
            ):
                for via in signals:
                    numbers.setdefault(("circle", via.position, (hole.diameter,) * 2), []).extend(own)
            if hole.shape:
                numbers.setdefault((hole.shape, (0.0, 0.0), hole.size), []).extend(own)
        listed: dict[tuple, Any] = {key: ", ".join(map(str, own)) for key, own in numbers.items()}
        return [Cutout(shape, at, size, own) for (shape, at, size), own in listed.items()]


def with_returns(design: Design, others: list[Return]) -> Design:
    """The design with those of the ``others`` that fit. An antipad shrinks where it would merge with a neighbour's,
    since the signal feels that hardly at all, and the model would have to solve the two together."""
    taken = [(complex(*via.position), (via.antipad_diameter or via.diameter) / 2) for via in design.vias]
    kept: list[Return] = []
    for n, via in enumerate(others):
        centre = complex(*via.position)
        room = min(abs(centre - place) - radius for place, radius in taken)
        room = min(
            [room, *(-float(cutout_shape(cutout).depth(np.array(centre))) for cutout in design.cutouts)]
        )
        if via.antipad_diameter:
            room = min(
                [
                    room,
                    *(
                        math.dist(via.position, later.position) / 2
                        for later in others[n + 1 :]
                        if later.position != via.position
                    ),
                ]
            )
            fitting = min(via.antipad_diameter, math.floor(2 * room / (5 * GRID) - 0.2) * 5 * GRID)
            if fitting < via.diameter + 4 * GRID:
                continue
            via = replace(via, antipad_diameter=rounded(fitting))
        elif room < via.diameter / 2 + GRID / 10:
            continue
        kept.append(via)
        taken.append((centre, (via.antipad_diameter or via.diameter) / 2))
    try:
        return replace(design, vias=(*design.vias, *kept))
    except ValueError:
        for via in kept:
            try:
                design = replace(design, vias=(*design.vias, via))
            except ValueError:
                continue
        return design
