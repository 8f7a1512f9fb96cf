"""A design, cut up for the modal model: one cell for each via in each layer."""

from dataclasses import dataclass, replace
from itertools import pairwise

from viacourse.board.barrels import Barrel, barrel, layer_depths, trace_offset
from viacourse.board.design import Design
from viacourse.board.layers import Dielectric, Plane
from viacourse.board.vias import SignalVia, Stripline, Via
from viacourse.solvers.modal.apertures import Aperture
from viacourse.solvers.modal.cells import Cell

THINNEST = 1e-3  # of a layer: a thinner section joins its neighbour

Profile = list[tuple[float, float]]  # from the top, the depth at which each section ends and its radius


@dataclass(frozen=True)
class Lead:
    """A ``trace`` that leads to ``port``, and how much of it lies ``within`` the antipad's rim."""

    port: int
    trace: Stripline
    within: float


@dataclass(frozen=True)
class Site:
    """A via's cell in one layer."""

    position: tuple[float, float]
    cell: Cell
    leads: tuple[Lead, ...] = ()


@dataclass(frozen=True)
class Holes:
    """The holes through one plane. ``fill`` is the dielectrics on its two sides."""

    sites: tuple[Site, ...]
    fill: tuple[Dielectric, ...]


@dataclass(frozen=True)
class Cavity:
    """The space between two planes. ``barrels`` are the (position, radius) of the vias that touch both."""

    sites: tuple[Site, ...]
    barrels: tuple[tuple[tuple[float, float], float], ...]
    dielectric: Dielectric
    plane_thicknesses: tuple[float, float]


@dataclass(frozen=True)
class Face:
    """An outer face. Each opening is (aperture, barrel radius, port), with no port where it looks into air."""

    openings: tuple[tuple[Aperture, float, int | None], ...]
    dielectric: Dielectric


Layer = Face | Holes | Cavity


def lay_out(design: Design) -> list[Layer]:
    """The top face, every plane and dielectric, and the bottom face. Layers that are alike compare equal."""
    count, planes = len(design.signal_vias), design.planes
    dielectrics = [replace(layer, name="") for layer in design.dielectrics]
    sites: list[list[Site]] = [[] for _ in design.layers]
    barrels: list[list[tuple[tuple[float, float], float]]] = [[] for _ in design.layers]
    openings: tuple[list[tuple[Aperture, float, int | None]], ...] = ([], [])
    signals = iter(range(count))
    for via in design.vias:
        metal = barrel(design, via)
        ends: list[tuple[int, Stripline | None]] = []
        if isinstance(via, SignalVia):
            number = next(signals)
            ends = [(number, via.entry), (number + count, via.exit)]
        fed = [bool(ends) and ends[side][1] is None for side in (0, 1)]
        traces = [(port, trace) for port, trace in ends if trace is not None]
        profiles = _profiles(design, metal, [trace for _, trace in traces])
        apertures = _apertures(metal, profiles, fed)
        for side in (0, 1):
            if aperture := apertures[-side]:
                openings[side].append((aperture, metal.radius, ends[side][0] if fed[side] else None))
        for index, profile in enumerate(profiles):
            top, bottom = apertures[index : index + 2]
            if top or bottom or (index % 2 and len(profile) > 1):
                here = [(port, trace) for port, trace in traces if 2 * trace.dielectric - 1 == index]
                sites[index].append(_site(design, via, index, profile, (top, bottom), here))
            elif profile[0][1]:
                barrels[index].append((via.position, metal.radius))

    layers: list[Layer] = [Face(tuple(openings[0]), dielectrics[0])]
    for index in range(len(design.layers)):
        n = index // 2
        if index % 2 == 0:
            layers.append(Holes(tuple(sites[index]), tuple(dielectrics[max(n - 1, 0) : n + 1])))
        else:
            thicknesses = planes[n].thickness, planes[n + 1].thickness
            layers.append(Cavity(tuple(sites[index]), tuple(barrels[index]), dielectrics[n], thicknesses))
    return [*layers, Face(tuple(openings[1]), dielectrics[-1])]


def _profiles(design: Design, metal: Barrel, traces: list[Stripline]) -> list[Profile]:
    """The radius of the via's metal through each layer."""
    profiles = []
    for index, layer in enumerate(design.layers):
        n = index // 2
        cuts: list[float] = []
        if isinstance(layer, Plane):
            crossing = metal.crossings[n]
            start = (
                max(metal.top - layer_depths(design)[0][n][0], 0.0)
                if crossing.length < layer.thickness
                else 0.0
            )
            bodies = [(start, start + crossing.length, crossing.metal_radius)] if crossing.length else []
        else:
            span = metal.spans[n]
            bodies = [(*span, metal.radius)] if span else []
            for trace in traces:
                if trace.dielectric == n + 1:
                    depth, half = trace_offset(design, trace), trace.thickness / 2
                    cuts.append(depth)
                    if (trace.pad_diameter or 0.0) > 2 * metal.radius:
                        bodies.append((depth - half, depth + half, (trace.pad_diameter or 0.0) / 2))
        profiles.append(_profile(layer.thickness, bodies, cuts))
    return profiles


def _profile(thickness: float, bodies: list[tuple[float, float, float]], cuts: list[float]) -> Profile:
    """Sections for the union of cylinders (top, bottom, radius), divided at ``cuts`` as well."""
    thinnest, depths = THINNEST * thickness, [0.0, *cuts, thickness]
    for depth in (end for body in bodies for end in body[:2]):
        gap = min(abs(depth - other) for other in depths)
        if gap > thinnest:
            depths.append(depth)
        elif gap > 0 and cuts:
            # Metal that ends beside a trace's middle, or just short of a plane, must still do so.
            nearest = min(depths, key=lambda other: abs(depth - other))
            if nearest in (0.0, thickness, *cuts) and gap > 1e-3 * thinnest:
                depths.append(depth)
    return [
        (
            stop,
            max((radius for top, bottom, radius in bodies if top < (start + stop) / 2 < bottom), default=0.0),
        )
        for start, stop in pairwise(sorted(depths))
    ]


def _apertures(metal: Barrel, profiles: list[Profile], fed: list[bool]) -> list[Aperture | None]:
    """The via's aperture in each face of each plane, from the top."""
    above = [metal.radius * fed[0], *(profile[-1][1] for profile in profiles)]
    below = [*(profile[0][1] for profile in profiles), metal.radius * fed[1]]
    apertures: list[Aperture | None] = []
    for index, radii in enumerate(zip(above, below, strict=True)):
        hole, inner = metal.crossings[index // 2].hole_radius, max(radii)
        aperture = Aperture(
            inner or metal.radius, hole, sharp=radii != (inner, inner) or not inner, hollow=not inner
        )
        apertures.append(aperture if hole else None)
    return apertures


def _site(
    design: Design,
    via: Via,
    index: int,
    profile: Profile,
    apertures: tuple[Aperture | None, Aperture | None],
    traces: list[tuple[int, Stripline]],
) -> Site:
    depths, radii = zip(*profile, strict=True)
    lengths = tuple(stop - start for start, stop in pairwise((0.0, *depths)))
    taps = tuple(depths.index(trace_offset(design, trace)) for _, trace in traces)
    rim = (via.antipad_diameter or 0.0) / 2
    leads = tuple(
        Lead(port, trace, rim - radii[tap]) for (port, trace), tap in zip(traces, taps, strict=True)
    )
    return Site(via.position, Cell(lengths, radii, *apertures, in_cavity=index % 2 == 1, taps=taps), leads)
