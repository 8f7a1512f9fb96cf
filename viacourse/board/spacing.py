"""How near two vias may stand."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from itertools import product
from typing import NamedTuple

import numpy as np

from viacourse._checks import Floats
from viacourse.board._fields import entry, in_mm
from viacourse.board.barrels import (
    ROUNDING,
    Barrel,
    Span,
    barrel,
    cavity_of,
    layer_depths,
    surface_pad,
    trace_span,
)
from viacourse.board.layers import Stack
from viacourse.board.traces import Microstrip, Strip, Stripline, on_surface
from viacourse.board.vias import SignalVia, Via


class Cylinder(NamedTuple):
    """A part of a via: its ``"barrel"``, a ``"pad"``, or the void of a ``"backdrill"``."""

    part: str
    depths: Span
    radius: float

    def meets(self, depths: Span) -> bool:
        """Whether it reaches any of these depths."""
        return min(self.depths[1], depths[1]) - max(self.depths[0], depths[0]) > -ROUNDING


@dataclass(frozen=True, eq=False)
class Padstack:
    """The room that a via takes, wherever it stands."""

    stack: Stack
    via: Via

    @cached_property
    def metal(self) -> Barrel:
        return barrel(self.stack, self.via)

    @cached_property
    def surface_pads(self) -> list[Cylinder]:
        """Its pads on the outer dielectrics. One without a trace is as thick as a microstrip is by default."""
        pads = []
        for side, face in enumerate((0.0, self.stack.thickness)):
            if diameter := surface_pad(self.stack, self.via, self.metal, side):
                assert isinstance(self.via, SignalVia)
                trace = (self.via.entry, self.via.exit)[side]
                height = (
                    trace.thickness
                    if isinstance(trace, Strip) and on_surface(trace)
                    else Microstrip.thickness
                )
                pads.append(Cylinder("pad", (face - height * (1 - side), face + height * side), diameter / 2))
        return pads

    @cached_property
    def cylinders(self) -> list[Cylinder]:
        stack, via, metal = self.stack, self.via, self.metal
        parts = [Cylinder("barrel", (metal.top, metal.bottom), metal.radius), *self.surface_pads]
        for crossing, depths in zip(metal.crossings, layer_depths(stack)[0], strict=True):
            if crossing.metal_radius > metal.radius:
                parts.append(Cylinder("pad", depths, crossing.metal_radius))
        if isinstance(via, SignalVia):
            for trace in (via.entry, via.exit):
                if isinstance(trace, Strip) and trace.pad_diameter:
                    parts.append(Cylinder("pad", trace_span(stack, trace), trace.pad_diameter / 2))
            if via.backdrill_top:
                parts.append(Cylinder("backdrill", (0.0, metal.top), metal.radius))
            if via.backdrill_bottom:
                parts.append(Cylinder("backdrill", (metal.bottom, stack.thickness), metal.radius))
        return parts

    @cached_property
    def claims(self) -> Floats:
        """The radius that the via needs to itself, to stand alone, or 0: in each plane and cavity from the top,
        and then in the two outer dielectrics."""
        metal, via = self.metal, self.via
        planes = np.array([max(crossing.metal_radius, crossing.hole_radius) for crossing in metal.crossings])
        radii = np.zeros(2 * len(planes) + 1)
        radii[:-2:2] = planes
        # An antipad's field fills the dielectric beside it, so the barrel claims as much there.
        beside = np.maximum(planes[:-1], planes[1:])
        spanned = [span is not None for span in metal.spans]
        radii[1:-2:2] = np.where(spanned, np.where(beside, beside, metal.radius + ROUNDING), 0)
        for trace in (via.entry, via.exit) if isinstance(via, SignalVia) else ():
            if isinstance(trace, Stripline):
                layer = 2 * cavity_of(self.stack, trace) + 1
                radii[layer] = max(radii[layer], (trace.pad_diameter or 0) / 2)
        if any(metal.outer):
            widest = max(cylinder.radius for cylinder in self.cylinders) + ROUNDING
            radii[-2:] = [widest * (span is not None) for span in metal.outer]
        return radii

    @property
    def within_a_layer(self) -> bool:
        """Whether both its traces lie in one dielectric."""
        ends = (self.via.entry, self.via.exit) if isinstance(self.via, SignalVia) else ()
        layers = [trace.dielectric for trace in ends if isinstance(trace, Strip)]
        return len(set(layers)) < len(layers)

    @cached_property
    def reach(self) -> float:
        """The radius of all that belongs to it."""
        return float(self.claims.max())


def padstacks(stack: Stack, vias: Sequence[Via]) -> list[Padstack]:
    """One for each via. Vias that differ only in place and name share one."""
    known: dict[tuple[object, ...], Padstack] = {}
    kinds = (
        (type(via), *(v for key, v in vars(via).items() if key not in ("position", "name"))) for via in vias
    )
    return [known.setdefault(kind, Padstack(stack, via)) for kind, via in zip(kinds, vias, strict=True)]


def crowded_pairs(vias: Sequence[Via], stacks: Sequence[Padstack]) -> Iterator[tuple[int, int, float]]:
    """The vias, counted from 0, that do not stand alone, as when their antipads merge; and their distance."""
    centres = np.array([complex(*via.position) for via in vias])
    reach, alone = np.array([padstack.reach for padstack in stacks]), cache(_alone)
    for second in range(1, len(vias)):
        distances = abs(centres[:second] - centres[second])
        for first in np.flatnonzero(distances < reach[:second] + reach[second]).tolist():
            if distances[first] < alone(stacks[first], stacks[second]) - ROUNDING:
                yield first, second, float(distances[first])


def check_spacing(vias: Sequence[Via], stacks: Sequence[Padstack]) -> None:
    """Antipads may merge. Metal may not meet, and a via that touches a plane needs that plane all round it."""
    limits = cache(_limits)
    for first, second, distance in crowded_pairs(vias, stacks):
        needs = limits(stacks[first], stacks[second])
        for cause, least in needs.items():
            if distance < least:
                one, other = (entry("via", index + 1, vias[index].name) for index in (first, second))
                raise ValueError(
                    f"{other} overlaps {one}: {cause}. Their centres are {in_mm(distance)} apart, and must be "
                    f"more than {in_mm(max(needs.values()))} apart"
                )


def _alone(one: Padstack, other: Padstack) -> float:
    """The distance from which each of two vias stands alone."""
    if _stacked(one, other):
        return 0.0
    shared = (one.claims > 0) & (other.claims > 0)
    distance = float((one.claims + other.claims)[shared].max(initial=0))
    # The void of a backdrill claims only its planes, and these may have metal that is far from any plane.
    if any(one.stack.outer) or one.within_a_layer or other.within_a_layer:
        distance = max(distance, *(least + ROUNDING for least in _limits(one, other).values()))
    return distance


def _stacked(one: Padstack, other: Padstack) -> bool:
    """Whether two vias meet only in one plane, which both touch."""
    layers = np.flatnonzero(one.claims[:-2] * other.claims[:-2])
    if len(layers) != 1 or layers[0] % 2:
        return False
    return all(padstack.metal.crossings[layers[0] // 2].state == "touches" for padstack in (one, other))


def _limits(one: Padstack, other: Padstack) -> dict[str, float]:
    """What goes wrong as two vias close in, the gravest first, and the distance within which it does."""
    barrels, drill, undercut, pad = causes = (
        "their barrels collide",
        "the backdrill of one cuts the other",
        "the barrel of one stands in the antipad of the other, in a plane that it should touch",
        "a pad of one reaches the other",
    )
    least = dict.fromkeys(causes, 0.0)
    for a, b in product(one.cylinders, other.cylinders):
        if a.meets(b.depths):
            parts = {a.part, b.part}
            cause = drill if "backdrill" in parts else pad if "pad" in parts else barrels
            least[cause] = max(least[cause], a.radius + b.radius + ROUNDING)
    for crossings in zip(one.metal.crossings, other.metal.crossings, strict=True):
        for hole, joined in (crossings, crossings[::-1]):
            if hole.hole_radius and joined.state == "touches":
                least[undercut] = max(least[undercut], hole.hole_radius + joined.metal_radius - ROUNDING)
    return least
