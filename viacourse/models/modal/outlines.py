"""One via seen from the side: the radius of its metal through each plane and cavity, and the cells that it makes."""

from itertools import pairwise

from viacourse.board.barrels import Barrel, cavity_of, layer_depths, planes_beside, trace_offset
from viacourse.board.design import Design
from viacourse.board.traces import Strip, Stripline, Trace
from viacourse.board.vias import SignalVia, Via
from viacourse.models.modal.apertures import Aperture
from viacourse.models.modal.cells import SAME_RADIUS, Cell

THINNEST = 1e-4  # of a layer: a thinner section joins its neighbour
FINEST = 2 * SAME_RADIUS

Profile = list[tuple[float, float]]  # from the top, the depth at which each section ends and its radius


def via_cells(design: Design, ends: tuple[Trace | bool | None, ...], metal: Barrel) -> list[Cell]:
    """A cell for the first plane, one for the first cavity, and so on to the last plane. Traces and their pads are
    left out. The via's ``ends`` are each a trace, None for a coaxial port, or False for neither."""
    goes_on = [end is None or span is not None for end, span in zip(ends, metal.outer, strict=True)]
    tops, profiles = layer_depths(design)[0], []
    for n, (plane, crossing) in enumerate(zip(design.planes, metal.crossings, strict=True)):
        start = min(max(metal.top - tops[n][0], 0.0), plane.thickness) * (crossing.length < plane.thickness)
        profiles.append(_profile(plane.thickness, (start, start + crossing.length), crossing.metal_radius))
        if n < len(metal.spans):
            profiles.append(
                _profile(design.cavities[n].thickness, metal.spans[n] or (0.0, 0.0), metal.radius)
            )
    crossed = {plane for end in ends if isinstance(end, Strip) for plane in planes_beside(design, end)}
    apertures = _apertures(metal, profiles, goes_on, crossed)
    return [
        Cell(_lengths(profile), tuple(radius for _, radius in profile), *holes, in_cavity=n % 2 == 1)
        for n, (profile, holes) in enumerate(zip(profiles, pairwise(apertures), strict=True))
    ]


def check_clearances(design: Design, via: Via, metal: Barrel, number: int) -> None:
    """Refuse gaps so fine that the cells would take them for a short circuit."""
    gaps = [1 - hole.metal_radius / hole.hole_radius for hole in metal.crossings if hole.hole_radius]
    for trace in (via.entry, via.exit) if isinstance(via, SignalVia) else ():
        if isinstance(trace, Stripline):
            height, depth = design.cavities[cavity_of(design, trace)].thickness, trace_offset(design, trace)
            gaps.append((min(depth, height - depth) - trace.thickness / 2) / height)
    if min(gaps, default=1.0) < FINEST:
        raise ValueError(
            f"via {number} all but touches a plane: the modal model needs a clearance of {FINEST:.1%} of the "
            "antipad's radius round a pad or a barrel, and as much of the dielectric's thickness beside a trace"
        )


def _profile(thickness: float, span: tuple[float, float], radius: float) -> Profile:
    """Sections for a cylinder that fills ``span`` of a layer."""
    depths = [0.0, thickness]
    for depth in span:
        if min(abs(depth - other) for other in depths) > THINNEST * thickness:
            depths.append(depth)
    return [
        (stop, radius * (span[0] < (start + stop) / 2 < span[1])) for start, stop in pairwise(sorted(depths))
    ]


def _lengths(profile: Profile) -> tuple[float, ...]:
    return tuple(stop - start for start, stop in pairwise([0.0, *(depth for depth, _ in profile)]))


def _apertures(
    metal: Barrel, profiles: list[Profile], goes_on: list[bool], crossed: set[int]
) -> list[Aperture | None]:
    """The via's aperture in each face of each plane, from the top."""
    above = [metal.radius * goes_on[0], *(profile[-1][1] for profile in profiles)]
    below = [*(profile[0][1] for profile in profiles), metal.radius * goes_on[1]]
    apertures: list[Aperture | None] = []
    for index, radii in enumerate(zip(above, below, strict=True)):
        hole, inner = metal.crossings[index // 2].hole_radius, max(radii)
        aperture = Aperture(
            inner or metal.radius,
            hole,
            sharp=radii != (inner, inner) or not inner,
            hollow=not inner,
            rich=index // 2 in crossed,
        )
        apertures.append(aperture if hole else None)
    return apertures
