"""The dozen choices that describe a via transition, and how they are made to a design.

A choice is applied only where it differs from what the design already has. So a design from a file keeps
every via and every key that its owner has not asked to change.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from viacourse import Design, GroundVia, SignalVia, Stripline
from viacourse.board.fit import deepest_backdrill
from viacourse.board.patterns import ring, ring_round_pair
from viacourse.board.vias import Via
from viacourse.units import mm

Exits = Mapping[str, Stripline | None]
BOTTOM = "bottom"
NEAR = 1.3  # a ground via belongs to the transition within this many times the nearest one's distance
POWER_CLEARANCE = 0.2 * mm  # from a new ground via's barrel to a power plane


@dataclass(frozen=True, kw_only=True)
class Layout:
    """One signal via or a pair, entered from the top face. Sizes are diameters, in metres.

    ``pitch`` is from centre to centre of a pair, and ``distance`` from each of the ``grounds`` to its nearest
    signal via. ``exit`` names the layer on which the signal leaves, and ``stub`` is what a ``backdrill``
    leaves below it. A ``pad`` no larger than the ``drill`` is no pad.
    """

    pair: bool = True
    exit: str = BOTTOM
    drill: float = 0.25 * mm
    pad: float = 0.5 * mm
    antipad: float = 0.75 * mm
    unused_pads: bool = False
    pitch: float = 1.0 * mm
    grounds: int = 2
    distance: float = 1.0 * mm
    backdrill: bool = False
    stub: float = 0.25 * mm


def measure(design: Design, exits: Exits) -> Layout:
    """The layout of a design's first signal via. It is half of a pair if the second is its twin."""
    first, *others = design.signal_vias
    pair = bool(others) and replace(others[0], position=first.position, name=first.name) == first
    near = near_grounds(design.vias, design.signal_vias[: 1 + pair])
    pads = [first.outer_pad_diameter, *(trace.pad_diameter for trace in (first.exit, first.entry) if trace)]
    stub = deepest_backdrill(design, first)[1] - first.backdrill_bottom
    return Layout(
        pair=pair,
        exit=next(name for name, trace in exits.items() if _place(trace) == _place(first.exit)),
        drill=first.diameter,
        pad=next(filter(None, [*pads, first.inner_pad_diameter]), first.diameter),
        antipad=first.antipad_diameter,
        unused_pads=first.inner_pad_diameter is not None,
        pitch=abs(_point(others[0]) - _point(first)) if others else Layout.pitch,
        grounds=len(near),
        distance=min(near.values(), default=Layout.distance),
        backdrill=first.backdrill_bottom > 0,
        stub=max(stub, 0) if first.backdrill_bottom else Layout.stub,
    )


def near_grounds(vias: Sequence[Via], signals: Sequence[SignalVia]) -> dict[GroundVia, float]:
    """The ground vias that serve ``signals``, each with its distance from the nearer of them."""
    distances = {
        via: min(abs(_point(via) - _point(signal)) for signal in signals)
        for via in vias
        if isinstance(via, GroundVia)
    }
    return {via: s for via, s in distances.items() if s <= NEAR * min(distances.values())}


def apply(layout: Layout, design: Design, exits: Exits) -> Design:
    """``design`` with ``layout`` made to its first signal via or pair, or added at the origin if it has none."""
    if layout.exit not in exits:
        raise ValueError(f"exit must be one of {', '.join(exits)}, not {layout.exit!r:.60}")
    was = measure(design, exits) if design.signal_vias else None
    changed = {name for name, value in vars(layout).items() if was is None or value != getattr(was, name)}
    old = design.signal_vias[: 2 if layout.pair or (was and was.pair) else 1]
    seeds = list(old) or [SignalVia((0, 0), layout.drill, layout.antipad)]
    signals = [_edit_signal(via, layout, changed, design, exits) for via in seeds]
    middle, axis = sum(map(_point, seeds)) / len(seeds), 1 + 0j
    if len(seeds) == 2:
        axis = np.exp(1j * np.angle(_point(seeds[1]) - _point(seeds[0])))
    if layout.pair and len(seeds) == 1:
        signals.append(replace(signals[0], name=""))
    if len(signals) == 2 and (len(seeds) == 1 or "pitch" in changed):
        ends = (middle - axis * layout.pitch / 2, middle + axis * layout.pitch / 2)
        signals = [_moved(via, end) for via, end in zip(signals, ends, strict=True)]

    near = list(near_grounds(design.vias, old[: 1 + was.pair])) if was else []
    grounds = [
        replace(via, diameter=layout.drill) if was and via.diameter == was.drill else via for via in near
    ]
    if was and len(signals) == len(old) and "grounds" not in changed:
        grounds = [_follow(via, old, signals, layout.distance / was.distance) for via in grounds]
    else:
        has_power = any(plane.net == "power" for plane in design.planes)
        hole = layout.drill + 2 * POWER_CLEARANCE if has_power else None
        model = replace(grounds[0], name="") if grounds else GroundVia((0, 0), layout.drill, hole)
        count, s = layout.grounds, layout.distance
        places = ring_round_pair(count, s, layout.pitch) if len(signals) == 2 else ring(count, s)
        grounds = [_moved(model, middle + axis * complex(*place)) for place in places]

    # Each via keeps its place in the list, and so its port numbers.
    edited: dict[Via, Via | None] = dict.fromkeys(near)
    edited.update([*zip(old, signals, strict=False), *zip(near, grounds, strict=False)])
    kept = filter(None, (edited.get(via, via) for via in design.vias))
    return replace(design, vias=(*kept, *signals[len(old) :], *grounds[len(near) :]))


def _edit_signal(
    via: SignalVia, layout: Layout, changed: set[str], design: Design, exits: Exits
) -> SignalVia:
    keys: dict[str, Any] = {"entry": via.entry, "exit": via.exit}
    pad = layout.pad if layout.pad > layout.drill else None
    if "drill" in changed:
        keys["diameter"] = layout.drill
    if "antipad" in changed:
        keys["antipad_diameter"] = layout.antipad
    if "exit" in changed:
        trace = exits[layout.exit]
        if trace and via.exit:
            keys["exit"] = replace(via.exit, dielectric=trace.dielectric, depth=trace.depth)
        else:
            keys["exit"] = trace and replace(trace, pad_diameter=pad)
    if "pad" in changed:
        keys["outer_pad_diameter"] = pad
        keys |= {end: replace(keys[end], pad_diameter=pad) for end in ("entry", "exit") if keys[end]}
    if changed & {"pad", "unused_pads"}:
        keys["inner_pad_diameter"] = pad if layout.unused_pads else None
    if not changed & {"exit", "backdrill", "stub"}:
        return replace(via, **keys)
    via = replace(via, backdrill_bottom=0, **keys)
    depth = deepest_backdrill(design, via)[1] - layout.stub
    return replace(via, backdrill_bottom=max(depth, 0) if layout.backdrill else 0)


def _follow(via: GroundVia, old: Sequence[SignalVia], new: Sequence[SignalVia], scale: float) -> GroundVia:
    """A ground via that has moved with its nearest signal via, and is ``scale`` times as far from it."""
    before, after = (np.array([_point(signal) for signal in signals]) for signals in (old, new))
    if scale == 1 and (before == after).all():
        return via
    distances = abs(before - _point(via))
    nearest = np.isclose(distances, distances.min(), atol=1e-9)
    return _moved(via, after[nearest].mean() + scale * (_point(via) - before[nearest].mean()))


def _place(trace: Stripline | None) -> tuple[int, float | None] | None:
    return (trace.dielectric, trace.depth) if trace else None


def _point(via: Via) -> complex:
    return complex(*via.position)


def _moved(via: Any, point: complex) -> Any:
    return replace(via, position=(round(point.real, 12) + 0.0, round(point.imag, 12) + 0.0))
