"""Why a transition stops where it does, in a sentence."""

import math

import numpy as np

from viacourse.artwork.returns import Neighbourhood
from viacourse.board.barrels import planes_beside, trace_offset, trace_span
from viacourse.board.design import Design
from viacourse.board.traces import Stripline, Trace
from viacourse.board.vias import GroundVia, PowerVia, SignalVia, StitchingCapacitor
from viacourse.studies.review.results import Rating
from viacourse.units import mm

LESSONS = {
    "stub": "13_stubs",
    "distant return via": "12_beyond_the_circuit",
    "change of reference": "16_real_launches",
    "pad capacitance": "16_real_launches",
    "lopsided pair": "14_differential",
    "inductance": "02_lumped",
    "split": "16_real_launches",
    "no plane": "16_real_launches",
}
CLOSE = 1.2 * mm  # a return via this near can hardly come nearer
LONG_STUB = 0.5 * mm


def cause(rating: Rating) -> tuple[str, str]:
    """The kind of cause, and a sentence. The reflection's sign tells too much capacitance from too much inductance."""
    design = rating.design
    via, pair = design.signal_vias[0], len(design.signal_vias) > 1
    if rating.limit == "conversion":
        return (
            "lopsided pair",
            "Its two vias are not alike in their surroundings or their traces, so signal turns into common mode.",
        )
    at = min(np.searchsorted(rating.judged.f, rating.rate / 2), len(rating.judged.f) - 1)
    s = rating.judged.s[at]
    capacitive = ((s[0, 0] + s[1, 1]) / s[1, 0]).imag < 0
    stub = max(stubs(design, via))
    if capacitive and stub > max(LONG_STUB, design.thickness / 3):
        return "stub", f"{stub / mm:.1f} mm of unused barrel hangs from it as an open stub."
    if capacitive and rating.limit == "reflection":
        return "pad capacitance", (
            f"Its pads of {widest_pad(via) / mm:.2f} mm, in antipads of {via.antipad_diameter / mm:.2f} mm, have "
            "too much capacitance for its traces."
        )
    entry, leaves = (reference_nets(design, trace) for trace in (via.entry, via.exit))
    if entry != leaves and not pair:
        distance = nearest(design, (StitchingCapacitor,))
        beyond = (
            f"the nearest capacitor is {distance / mm:.1f} mm away"
            if distance < math.inf
            else "no capacitor is near"
        )
        return (
            "change of reference",
            f"Its return current must pass between ground and a supply, and {beyond}.",
        )
    distance = nearest(design, (GroundVia,) if "ground" in entry else (PowerVia,))
    if not pair and distance > CLOSE and len(design.planes) > 1:
        where = (
            f"is {distance / mm:.1f} mm away"
            if distance < math.inf
            else f"is over {Neighbourhood.reach / mm:g} mm away"
        )
        return "distant return via", f"The nearest via that can carry its return current {where}."
    loop = (
        "its two barrels are thin and far apart"
        if pair
        else "its barrel is thin and long, with few return vias"
    )
    return "inductance", f"It has too much inductance for its traces: {loop}."


def stubs(design: Design, via: SignalVia) -> tuple[float, float]:
    """The unused barrel above the entry, and below the exit."""
    if via.kind != "through" or not (via.entry and via.exit):
        return 0.0, 0.0
    above = trace_span(design, via.entry)[0] - via.backdrill_top
    return max(above, 0.0), max(
        design.thickness - trace_span(design, via.exit)[1] - via.backdrill_bottom, 0.0
    )


def widest_pad(via: SignalVia) -> float:
    pads = (
        via.inner_pad_diameter,
        via.outer_pad_diameter,
        *(getattr(end, "pad_diameter", 0) for end in (via.entry, via.exit)),
    )
    return max(pad or via.diameter for pad in pads)


def reference_nets(design: Design, trace: Trace | None) -> set[str]:
    """The nets of the planes that carry most of a trace's return current."""
    planes = planes_beside(design, trace) if trace else [0]
    if isinstance(trace, Stripline):
        share = trace_offset(design, trace) / design.dielectrics[trace.dielectric - 1].thickness
        planes = planes[:1] if share < 0.3 else planes[1:] if share > 0.7 else planes
    return {design.planes[plane].net for plane in planes}


def nearest(design: Design, kinds: tuple[type, ...]) -> float:
    """The distance from the signal to the nearest via of these kinds."""
    others = [via for via in design.vias if isinstance(via, kinds)]
    return min(
        (math.dist(a.position, b.position) for a in design.signal_vias for b in others), default=math.inf
    )
