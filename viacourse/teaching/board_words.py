"""A design in words, for a reader who cannot see its drawing."""

from viacourse.board.design import Design
from viacourse.board.holes import openings
from viacourse.board.spacing import padstacks
from viacourse.board.traces import Coplanar, Microstrip, Strip, Trace, on_surface
from viacourse.board.vias import StitchingCapacitor
from viacourse.files.versions import oldest_version

_MOST = 6  # phrases of one kind


def features(design: Design) -> list[str]:
    """What a design has beyond planes, lone vias and plain striplines."""
    if oldest_version(design) == 1:
        return []
    faces = [face for face, layer in zip(("top", "bottom"), design.outer, strict=True) if layer]
    ends, cutouts, others = [], [], [f"an outer dielectric on the {' and the '.join(faces)}"] * bool(faces)
    for via in design.signal_vias:
        for verb, trace in (("entry", via.entry), ("exit", via.exit)):
            ends += [f"{verb} by {_trace(trace)}"] if trace else []
        if via.kind != "through":
            others.append(f"a {via.kind} via")
    for cutout in design.cutouts:
        size = " by ".join(f"{side * 1e3:.3g}" for side in dict.fromkeys(cutout.size))
        planes = " and ".join(f"plane {plane}" for plane in cutout.planes or ()) or "every plane"
        cutouts.append(
            f"{'an' if cutout.shape == 'oval' else 'a'} {cutout.shape} of {size} mm cut out of {planes}"
        )
    barrels = [padstack.metal for padstack in padstacks(design, design.vias)]
    kinds = {tuple(b.crossings[n].hole_radius for b in barrels): n for n in range(len(design.planes))}
    if any(len(hole.members) > 1 for n in kinds.values() for hole in openings(design.vias, barrels, (), n)):
        others.append("merged antipads")
    for capacitor in design.vias:
        if isinstance(capacitor, StitchingCapacitor):
            others.append(f"a stitching capacitor of {farads(capacitor.capacitance)} on the {capacitor.side}")
    return [phrase for kind in (others, ends, cutouts) for phrase in list(dict.fromkeys(kind))[:_MOST]]


def farads(capacitance: float) -> str:
    """A capacitance as it is printed on a schematic."""
    size, unit = (
        (1e-6, "µF") if capacitance >= 1e-6 else (1e-9, "nF") if capacitance >= 1e-9 else (1e-12, "pF")
    )
    return f"{capacitance / size:.4g} {unit}"


def _trace(trace: Trace) -> str:
    if isinstance(trace, Coplanar):
        words = f"coplanar trace in a slot of plane {trace.plane}"
    elif on_surface(trace):
        assert isinstance(trace, Microstrip)
        words = "microstrip" + " in a ground pour" * bool(trace.clearance)
        words += " under solder mask" * bool(trace.mask_thickness)
    else:
        kind = "embedded microstrip" if isinstance(trace, Microstrip) else "stripline"
        words = f"{kind} in dielectric {trace.dielectric}"
    if isinstance(trace, Strip) and trace.gap:
        words = f"coupled {words}"
    return words if trace.direction is None else f"{words} towards {trace.direction:g}°"
