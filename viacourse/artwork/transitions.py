"""Every place on a board where a signal changes layer."""

import cmath
import math
import warnings
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np

from viacourse.artwork.board import Transition
from viacourse.artwork.copper import Artwork, PlatedVia, Zone
from viacourse.artwork.designs import Builder
from viacourse.artwork.index import Index, Pour
from viacourse.artwork.legs import Leg, legs
from viacourse.artwork.nets import partners
from viacourse.artwork.references import gaps_beneath, local_planes, returns_in
from viacourse.artwork.returns import Frame, Neighbourhood
from viacourse.board import _fields
from viacourse.board.stackup import Stackup
from viacourse.units import mm

WIDEST_PAIR = 2.6 * mm  # the two vias of a pair that are further apart are two transitions
# A break in a trace's plane within this of the via leaves the transition without a design. One supply ends and the
# next begins all over a usual board, with a ground plane behind both, so there only a break at the via itself does.
NEAR = {"ground": 8 * mm, "power": 1 * mm}

Joined = tuple[PlatedVia, list[Leg]]


def find_transitions(
    artwork: Artwork, stackup: Stackup, kinds: Mapping[str, str], near: Neighbourhood | None = None
) -> tuple[Transition, ...]:
    """The transitions of a board whose nets are of these ``kinds``, in the order of their nets' names."""
    index = Index(artwork, stackup, kinds)
    found = (_transition(index, group, near or Neighbourhood()) for group in _groups(index))
    return tuple(sorted(found, key=lambda transition: (transition.nets, transition.position)))


def _groups(index: Index) -> Iterator[list[Joined]]:
    """Each via that joins two layers, with its partner if it has one."""
    by_net: dict[str, list[Joined]] = defaultdict(list)
    for via in dict.fromkeys(index.artwork.vias):
        if via.net and index.kinds.get(via.net, "signal") == "signal" and len(own := legs(index, via)) > 1:
            by_net[via.net].append((via, own))
    for positive, negative in partners(list(by_net)).items():
        couples = [
            (one, other) for one in by_net[positive] for other in by_net[negative] if _alike(one, other)
        ]
        for one, other in sorted(couples, key=lambda couple: abs(couple[0][0].centre - couple[1][0].centre)):
            if one in by_net[positive] and other in by_net[negative]:
                by_net[positive].remove(one)
                by_net[negative].remove(other)
                yield [one, other]
    yield from ([joined] for vias in by_net.values() for joined in vias)


def _alike(one: Joined, other: Joined) -> bool:
    kinds = {(via.drill, via.top, via.bottom, own[0].layer, own[-1].layer) for via, own in (one, other)}
    return len(kinds) == 1 and abs(one[0].centre - other[0].centre) < WIDEST_PAIR


def _transition(index: Index, group: list[Joined], near: Neighbourhood) -> Transition:
    vias, ends = [via for via, _ in group], [[own[end] for _, own in group] for end in (0, -1)]
    centre, offset = complex(np.mean([via.centre for via in vias])), vias[-1].centre - vias[0].centre
    axis = offset / abs(offset) if offset else 1.0 + 0j
    upper, lower = (index.stackup.copper[own[0].layer].name for own in ends)
    transition = Transition(
        tuple(via.net for via in vias),
        (centre.real, 0.0 - centre.imag),
        (upper, lower),
        angle=round(math.degrees(cmath.phase(axis)), 6),
    )
    try:
        return _designed(index, group, transition, axis, near)
    except Exception as error:  # one transition must not stop the rest
        return replace(transition, reason=f"it cannot be drawn as a design: {error}")


def _designed(
    index: Index, group: list[Joined], transition: Transition, axis: complex, near: Neighbourhood
) -> Transition:
    vias, ends = [via for via, _ in group], [[own[end] for _, own in group] for end in (0, -1)]
    centre, notes = complex(*transition.position).conjugate(), list(_simplified(group))
    planes = _planes(index, centre, {own[0].layer for own in ends}, notes)
    gaps = sorted(_breaks(index, group, planes))
    breaks = [gap for gap in gaps if gap[2]]
    if len(breaks) < len(gaps):
        notes.append(
            "a trace passes a short gap in its plane, which the return current can go round: it is left out"
        )
    finding = breaks[0][2] if breaks else ""
    if breaks and not breaks[0][0]:
        return replace(transition, reason=finding, finding=finding)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        builder = Builder(index, Frame(*_with_ground(index, planes, notes), centre, axis), vias, ends)
        design = replace(builder.design(near), name=_name(transition))
    notes += [*builder.notes, *(str(warning.message) for warning in caught)]
    return replace(transition, design=design, finding=finding, assumptions=tuple(dict.fromkeys(notes)))


def _with_ground(index: Index, planes: dict[int, Pour], notes: list[str]) -> tuple[dict[int, Pour], str]:
    """The planes as the user's choice of supplies has them, and the net that is the design's ground."""
    uses = {
        n: index.overruled.get(n, index.kinds.get(pour.net, index.stackup.copper[n].use))
        for n, pour in planes.items()
    }
    ground = planes[min(planes, key=lambda n: (uses[n] != "ground", n in index.overruled))].net
    if "ground" not in uses.values():
        notes.append("none of its planes is ground, so the uppermost is drawn as ground")
        return planes, ground
    for n in index.overruled.keys() & planes.keys():
        own = planes[n].net
        planes = planes | {
            n: planes[n].named(ground if uses[n] == "ground" else own + " supply" * (own == ground))
        }
    return planes, ground


def _name(transition: Transition) -> str:
    return "".join(char if char.isprintable() else " " for char in " ".join(transition.nets))[
        : _fields.MAX_NAME
    ]


def _simplified(group: list[Joined]) -> Iterator[str]:
    for _, own in group:
        if len(own) > 2 or own[0].forks or own[-1].forks:
            yield "the net branches at the via, and only the longest track on its highest and lowest layer is kept"
        if not (own[0].width and own[-1].width):
            yield "the via stands in a part's pad or a pour, which is taken as a track like its other one"


def _planes(index: Index, centre: complex, routed: set[int], notes: list[str]) -> dict[int, Pour]:
    """The planes here. A face that carries one of the traces counts only on a board without inner planes."""
    count = len(index.stackup.copper)
    chosen = [n for n, layer in enumerate(index.stackup.copper) if layer.use != "signal"]
    planes = local_planes(index, centre, [n for n in chosen if n not in routed & {0, count - 1}])
    if routed & planes.keys() and len(planes) < 2:
        planes = {n: pour for n, pour in planes.items() if n not in routed}
    if routed & planes.keys():
        notes.append("a trace in a slot of an inner plane is drawn as a stripline close beside that plane")
    for layer in (n for n in chosen if n not in routed and not index.supplies(n)):
        net = "the ground" if index.stackup.copper[layer].use == "ground" else "the supply"
        same = [pour.net for pour in planes.values() if index.kinds.get(pour.net) == "ground"]
        same = same or [name for name, kind in index.kinds.items() if kind == "ground"]
        name = same[0] if same and net == "the ground" else net
        planes[layer] = Pour(Zone(name, layer, index.artwork.outline, False, 0.0))
        notes.append(
            f"{index.stackup.copper[layer].name} has no zone, and is taken as a whole plane of {net}"
        )
    if not any(0 < layer < count - 1 for layer in planes):
        planes |= local_planes(
            index, centre, [n for n in range(count) if n in (0, count - 1) or n not in routed]
        )
    return dict(sorted(planes.items()))


def _breaks(index: Index, group: list[Joined], planes: dict[int, Pour]) -> Iterator[tuple[bool, float, str]]:
    """Whether each gap beneath the traces is far from the via, how far it is, and its fault."""
    for via, own in group:
        for leg in (own[0], own[-1]):
            if leg.layer in planes and 0 < leg.layer < len(index.stackup.copper) - 1:
                continue
            if not (beneath := returns_in(index, leg.layer, list(planes))):
                yield (
                    False,
                    0.0,
                    f"its trace on {index.stackup.copper[leg.layer].name} has no plane beneath it",
                )
            for plane in beneath:
                near = NEAR.get(index.kinds.get(planes[plane].net, ""), NEAR["ground"])
                for distance, fault in gaps_beneath(index, via.net, leg, plane, planes[plane]):
                    yield distance > near, distance, fault
