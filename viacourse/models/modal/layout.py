"""A design, cut up for the modal model: one cell for each via in each layer."""

import math
from dataclasses import dataclass, replace
from itertools import pairwise

from viacourse.board.barrels import Barrel, barrel, layer_depths, trace_offset
from viacourse.board.design import Design
from viacourse.board.layers import Dielectric, Plane
from viacourse.board.vias import SignalVia, Stripline
from viacourse.models.modal.apertures import Aperture
from viacourse.models.modal.cells import SAME_RADIUS, Cell
from viacourse.models.modal.statics import Slab

THINNEST = 1e-4  # of a layer: a thinner section joins its neighbour
FINEST = 2 * SAME_RADIUS

Point = tuple[float, float]
Profile = list[tuple[float, float]]  # from the top, the depth at which each section ends and its radius


@dataclass(frozen=True)
class Lead:
    """A ``trace`` whose ``port`` lies at the radius ``end``, and what lies ``above`` and ``below`` it nearby."""

    port: int
    trace: Stripline
    end: float
    above: tuple[Slab, ...]
    below: tuple[Slab, ...]


@dataclass(frozen=True)
class Site:
    """A via's ``cell`` between two planes, and its ``passage`` through the lower one if it has a hole there."""

    position: Point
    cell: Cell
    passage: Cell | None
    leads: tuple[Lead, ...]

    @property
    def apertures(self) -> tuple[Aperture | None, Aperture | None]:
        """Those at the top of the cell and at the bottom of the passage."""
        return self.cell.top, self.passage.bottom if self.passage else None


@dataclass(frozen=True, eq=False)
class Cavity:
    """A dielectric and the plane below it, whose holes hold the mean of the materials in ``fill``.

    ``barrels`` are the (position, radius) of the vias that touch the planes on both sides of the dielectric.
    """

    sites: tuple[Site, ...]
    barrels: tuple[tuple[Point, float], ...]
    dielectric: Dielectric
    plane_thicknesses: tuple[float, float]
    fill: tuple[Dielectric, ...]


@dataclass(frozen=True)
class Opening:
    """An ``aperture`` in an outer face. It looks into a coaxial line round the ``barrel``, or into air (None).
    On the top face, it comes with its ``passage`` through the first plane."""

    aperture: Aperture
    barrel: float | None
    passage: Cell | None


@dataclass(frozen=True, eq=False)
class Face:
    """An outer face: its ``openings``, the port of each (None: air), and the nearest dielectric."""

    openings: tuple[Opening, ...]
    ports: tuple[int | None, ...]
    dielectric: Dielectric


Layer = Face | Cavity


def lay_out(design: Design) -> list[Layer]:
    """The top face, every dielectric, and the bottom face. Cavities that are alike are one and the same object."""
    count, planes = len(design.signal_vias), design.planes
    dielectrics = [replace(layer, name="") for layer in design.dielectrics]
    sites: list[list[Site]] = [[] for _ in dielectrics]
    barrels: list[list[tuple[Point, float]]] = [[] for _ in dielectrics]
    faces: tuple[list[tuple[Opening, int | None]], ...] = ([], [])
    signals = iter(range(count))
    for index, via in enumerate(design.vias):
        metal = barrel(design, via)
        ends: list[tuple[int, Stripline | None]] = []
        if isinstance(via, SignalVia):
            number = next(signals)
            ends = [(number, via.entry), (number + count, via.exit)]
        fed = [bool(ends) and ends[side][1] is None for side in (0, 1)]
        traces = [(port, trace) for port, trace in ends if trace is not None]
        _check_clearances(design, metal, [trace for _, trace in traces], number=index + 1)
        profiles = _profiles(design, metal, [trace for _, trace in traces])
        apertures = _apertures(metal, profiles, fed)
        cells = [
            Cell(_lengths(profile), tuple(radius for _, radius in profile), *holes, in_cavity=n % 2 == 1)
            for n, (profile, holes) in enumerate(zip(profiles, pairwise(apertures), strict=True))
        ]
        for side in (0, 1):
            if aperture := apertures[-side]:
                opening = Opening(aperture, metal.radius if fed[side] else None, None if side else cells[0])
                faces[side].append((opening, ends[side][0] if fed[side] else None))
        for n, (cell, passage) in enumerate(zip(cells[1::2], cells[2::2], strict=True)):
            if cell.top or cell.bottom or len(cell.radii) > 1:
                here = [(port, trace) for port, trace in traces if trace.dielectric == n + 1]
                depths = [depth for depth, _ in profiles[2 * n + 1]]
                taps = tuple(depths.index(trace_offset(design, trace)) for _, trace in here)
                leads = tuple(
                    _lead(design, metal, profiles, fed, *end, tap)
                    for end, tap in zip(here, taps, strict=True)
                )
                sites[n].append(
                    Site(via.position, replace(cell, taps=taps), passage if cell.bottom else None, leads)
                )
            elif cell.radii[0]:
                barrels[n].append((via.position, metal.radius))

    alike: dict[tuple, Cavity] = {}
    cavities = []
    for n, dielectric in enumerate(dielectrics):
        fill = tuple(
            dict.fromkeys(replace(layer, thickness=dielectric.thickness) for layer in dielectrics[n : n + 2])
        )
        fields = (
            tuple(sites[n]),
            tuple(barrels[n]),
            dielectric,
            (planes[n].thickness, planes[n + 1].thickness),
            fill,
        )
        cavities.append(alike.setdefault(fields, Cavity(*fields)))
    top, bottom = (
        Face(tuple(opening for opening, _ in face), tuple(port for _, port in face), dielectrics[-side])
        for side, face in enumerate(faces)
    )
    return [top, *cavities, bottom]


def _check_clearances(design: Design, metal: Barrel, traces: list[Stripline], number: int) -> None:
    """Refuse gaps so fine that the cells would take them for a short circuit."""
    gaps = [1 - hole.metal_radius / hole.hole_radius for hole in metal.crossings if hole.hole_radius]
    for trace in traces:
        height, depth = design.dielectrics[trace.dielectric - 1].thickness, trace_offset(design, trace)
        gaps.append((min(depth, height - depth) - trace.thickness / 2) / height)
    if min(gaps, default=1.0) < FINEST:
        raise ValueError(
            f"via {number} all but touches a plane: the modal model needs a clearance of {FINEST:.1%} of the "
            "antipad's radius round a pad or a barrel, and as much of the dielectric's thickness beside a trace"
        )


def _profiles(design: Design, metal: Barrel, traces: list[Stripline]) -> list[Profile]:
    """The radius of the via's metal through each layer."""
    profiles = []
    for index, layer in enumerate(design.layers):
        n = index // 2
        cuts: list[float] = []
        if isinstance(layer, Plane):
            crossing = metal.crossings[n]
            start = max(metal.top - layer_depths(design)[0][n][0], 0.0) * (crossing.length < layer.thickness)
            bodies = [(start, start + crossing.length, crossing.metal_radius)]
        else:
            span = metal.spans[n]
            bodies = [(*span, metal.radius)] if span else []
            for trace in traces:
                if trace.dielectric == n + 1:
                    depth, half = (
                        trace_offset(design, trace),
                        max(trace.thickness / 2, 2 * THINNEST * layer.thickness),
                    )
                    cuts.append(depth)
                    bodies.append(
                        (depth - half, depth + half, max((trace.pad_diameter or 0.0) / 2, metal.radius))
                    )
        profiles.append(_profile(layer.thickness, bodies, cuts))
    return profiles


def _profile(thickness: float, bodies: list[tuple[float, float, float]], cuts: list[float]) -> Profile:
    """Sections for the union of cylinders (top, bottom, radius), divided at ``cuts`` as well."""
    depths = [0.0, *cuts, thickness]
    for depth in (end for body in bodies for end in body[:2] if 0 < end < thickness):
        if min(abs(depth - other) for other in depths) > THINNEST * thickness:
            depths.append(depth)
    profile: Profile = []
    for start, stop in pairwise(sorted(depths)):
        radius = max((r for top, bottom, r in bodies if top < (start + stop) / 2 < bottom), default=0.0)
        if profile and profile[-1][1] == radius and start not in cuts:
            profile.pop()
        profile.append((stop, radius))
    return profile


def _lengths(profile: Profile) -> tuple[float, ...]:
    return tuple(stop - start for start, stop in pairwise([0.0, *(depth for depth, _ in profile)]))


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


def _lead(
    design: Design,
    metal: Barrel,
    profiles: list[Profile],
    fed: list[bool],
    port: int,
    trace: Stripline,
    tap: int,
) -> Lead:
    """The trace's surroundings are its own dielectric, and three more layers on each side."""
    own, rim = 2 * trace.dielectric - 1, max(crossing.hole_radius for crossing in metal.crossings)
    eps_r = [layer.eps_r / design.dielectrics[trace.dielectric - 1].eps_r for layer in design.dielectrics]

    def slabs(index: int) -> list[Slab]:
        n = index // 2
        if not 0 <= index < len(profiles):
            if fed[index > 0]:
                return [Slab(2 * rim, metal.radius, rim)]
            return [Slab(2 * rim, 0.0, math.inf, 1 / design.dielectrics[trace.dielectric - 1].eps_r)]
        fill = eps_r[n : n + 1] if index % 2 else eps_r[max(n - 1, 0) : n + 1]
        outer = math.inf if index % 2 else metal.crossings[n].hole_radius
        sections = zip(_lengths(profiles[index]), profiles[index], strict=True)
        return [Slab(length, radius, outer, sum(fill) / len(fill)) for length, (_, radius) in sections]

    def beyond(step: int) -> list[Slab]:
        layers: list[list[Slab]] = []
        for index in range(own + step, own + 4 * step, step):
            layers.append(slabs(index))
            if not 0 <= index < len(profiles) or not layers[-1][0].outer:
                break
        return [slab for layer in layers[::step] for slab in layer]

    inside = slabs(own)
    end = max(rim + trace.length, inside[tap].inner)
    return Lead(port, trace, end, (*beyond(-1), *inside[: tap + 1]), (*inside[tap + 1 :], *beyond(1)))
