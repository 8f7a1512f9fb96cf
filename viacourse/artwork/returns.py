"""The ground vias and the capacitors that join the planes near a transition."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

from scipy.constants import mu_0

from viacourse.artwork.antipads import round_antipad, rounded
from viacourse.artwork.copper import PlatedVia
from viacourse.artwork.index import Index, Pour, xy
from viacourse.board.vias import GroundVia, PowerVia, StitchingCapacitor
from viacourse.units import mm

PART_ESL, ESR, USUAL_CAPACITANCE = 0.4e-9, 0.03, 100e-9
PER_LENGTH = 0.3e-6  # H/m, of the short tracks from a capacitor's pads to its vias
BESIDE = 1.6 * mm  # from the signal: a via that meets only one plane counts within this
TO_ITS_VIA = 3 * mm


@dataclass(frozen=True)
class Neighbourhood:
    """How far from a transition vias are taken, nearest first, how many, and how many of them capacitors."""

    reach: float = 12 * mm
    vias: int = 38
    capacitors: int = 6


@dataclass(frozen=True)
class Frame:
    """The ``planes`` of a design by copper layer, the net that is its ``ground``, its origin and its x axis."""

    planes: dict[int, Pour]
    ground: str
    origin: complex
    axis: complex

    def place(self, point: complex) -> tuple[float, float]:
        offset = (point - self.origin) / self.axis
        return rounded(offset.real) + 0.0, rounded(offset.imag) + 0.0

    def touched(self, via: PlatedVia) -> list[int]:
        """The planes, by layer, that a via is joined to."""
        return [
            layer
            for layer, pour in self.planes.items()
            if via.top <= layer <= via.bottom
            and pour.net == via.net
            and pour.to_copper(via.centre) <= max(via.pads)
        ]

    def antipad(self, via: PlatedVia) -> float | None:
        others = [round_antipad(pour, via)[0] for pour in self.planes.values() if pour.net != via.net]
        return min(*others, rounded(max(via.pads) + 0.6 * mm)) if others else None


def plane_vias(index: Index, frame: Frame, near: Neighbourhood) -> Iterator[GroundVia | PowerVia]:
    """The vias that join two planes or more. One that meets a single plane carries no return current, and counts
    only where it is close enough to take some of the signal's field."""
    layers, nets, count = list(frame.planes), {pour.net for pour in frame.planes.values()}, 0
    for via in index.holes_near(frame.origin, near.reach):
        if via.net not in nets or (via.net != frame.ground and len(nets) > 2):
            continue
        touched = frame.touched(via)
        if len(touched) < 1 + (abs(via.centre - frame.origin) > BESIDE):
            continue
        # It runs through the planes of other nets, and stops short of one of its own that it misses.
        run = [
            n
            for n in layers
            if via.top <= n <= via.bottom and (n in touched or frame.planes[n].net != via.net)
        ]
        first, last = layers.index(run[0]) + 1, layers.index(run[-1]) + 1
        if first < last and last - first + 1 == len(run):
            kind, span = GroundVia if via.net == frame.ground else PowerVia, (first, last)
            yield kind(
                frame.place(via.centre), via.drill, frame.antipad(via), None if run == layers else span
            )
            if (count := count + 1) == near.vias:
                return


def capacitors(index: Index, frame: Frame, near: Neighbourhood) -> Iterator[StitchingCapacitor]:
    """The capacitors between the ground and a supply that is a plane here, each at the via that goes deeper."""
    supplies, used = {pour.net for pour in frame.planes.values()} - {frame.ground}, set[complex]()
    found = (
        index.capacitors.query_ball_point(xy(frame.origin), near.reach, return_sorted=True)
        if supplies
        else []
    )
    for part in sorted(
        (index.artwork.capacitors[n] for n in found), key=lambda c: abs(c.pads[0].centre - frame.origin)
    ):
        pads = {pad.net: pad for pad in part.pads}
        if frame.ground not in pads or not supplies & pads.keys():
            continue
        vias = {
            net: next(
                (v for v in index.holes_near(pad.centre, TO_ITS_VIA) if v.net == net and frame.touched(v)),
                None,
            )
            for net, pad in pads.items()
        }
        outermost = [frame.planes[pick(frame.planes)].net for pick in (min, max)]
        sides = [side for side in (int(part.layer > 0), int(part.layer == 0)) if outermost[side] in pads]
        if None in vias.values() or not sides:
            continue
        (via,) = (via for net, via in vias.items() if via and net != outermost[sides[0]])
        if via.centre in used or not (antipad := frame.antipad(via)):
            continue
        used.add(via.centre)
        tracks = sum(abs(own.centre - pads[net].centre) for net, own in vias.items() if own)
        depth = _depth(index, part.layer, (min, max)[sides[0]](frame.planes))
        esl = round(mounted_esl(tracks, depth, via.drill), 11)
        value = part.capacitance or USUAL_CAPACITANCE
        yield StitchingCapacitor(
            frame.place(via.centre),
            via.drill,
            antipad,
            value,
            ESR,
            esl,
            "bottom" if sides[0] else "top",
            part.name[:60],
        )
        if len(used) == near.capacitors:
            return


def mounted_esl(tracks: float, depth: float, drill: float) -> float:
    """A small capacitor's inductance, with its ``tracks``, and two vias that go down to a plane at ``depth``."""
    return (
        PART_ESL + PER_LENGTH * tracks + mu_0 * depth / math.pi * math.log(2 + 2 * (tracks + 1 * mm) / drill)
    )


def _depth(index: Index, one: int, other: int) -> float:
    laminates = index.stackup.laminates[min(one, other) : max(one, other)]
    return sum(sheet.thickness for sheets in laminates for sheet in sheets)
