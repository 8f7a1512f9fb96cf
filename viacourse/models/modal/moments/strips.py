"""The current on a trace, from its pad to where it has become a plain line.

Along the trace the current is linear from node to node. Across it, it has the singularity of a knife edge, times a
Chebyshev polynomial: the constant all the way, and the next two as far as the holes reach.
"""

import cmath
import math
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

import numpy as np

from viacourse._checks import Floats
from viacourse.board.materials import Complexes
from viacourse.models.modal.moments.basis import Basis
from viacourse.models.modal.moments.cluster import Post, Strip
from viacourse.models.modal.moments.kernels import Profile
from viacourse.models.modal.moments.plans import Cloud, Repeats
from viacourse.models.modal.moments.spectrum import fading, gauss

MITRE = math.tan(np.pi / 8)
SPREAD = 12  # harmonics of the current that crosses the pad


@dataclass(frozen=True)
class Grid:
    """Equal cells along parallel traces: ``count`` of them, each ``step`` long, from ``start`` ahead of the origin.
    The first ``free`` nodes have unknowns of their own, and the rest carry only waves. ``further`` cells follow,
    which feel only the wavenumbers ``below`` the one given. No wave is shorter than ``fastest`` radians in
    a cell.

    Place j has cell j and node j + 1.
    """

    start: float
    step: float
    free: int
    count: int
    further: int = 0
    below: float = 0.0
    fastest: float = 0.0

    @cached_property
    def taper(self) -> Floats:
        """What each place counts for. Cut off gently, a wave leaves next to no field behind."""
        return np.append(np.ones(self.count - 1), fading(np.arange(self.further) / max(self.further, 1)))

    @property
    def blends(self) -> Floats:
        """Orthonormal rows over the places. A few of them make up any tapered wave in the further cells."""
        return np.pad(_blends(self.further, self.fastest), ((0, 0), (self.count - 1, 0)))

    @property
    def anywhere(self) -> "Grid":
        """The same cells, without what depends on the padstack."""
        return replace(self, start=0.0, free=0)

    def near(self, charges: bool) -> int:
        """How many places have an atom of their own, for their current or for their charge."""
        return self.count - 1 + (charges and self.further > 0)


@lru_cache(maxsize=8)
def _blends(count: int, fastest: float) -> Floats:
    if not count:
        return np.zeros((0, 0))
    places = np.arange(count)
    phase = np.outer(fastest * np.cos(gauss(0, np.pi / 2, 8 + fastest * count / 2)[0]), places)
    waves = np.vstack([np.cos(phase), np.sin(phase)]) * fading(places / count)
    _, sizes, rows = np.linalg.svd(waves, full_matrices=False)
    return rows[sizes > 1e-4 * sizes[0]]


@dataclass(frozen=True)
class Atoms:
    """A strip's atoms. The ``lead`` currents come before the grid. On it, the ``uniform`` currents and charges are
    first those of the near places and then the grid's blends. They are copies of the two ``originals``, which are
    set down ``at`` the grid's start, on the ``sheet``. ``node`` holds Kirchhoff's law at the pad."""

    lead: np.ndarray
    uniform: tuple[np.ndarray, np.ndarray]
    originals: tuple[Cloud, ...]
    at: complex
    sheet: Profile
    node: int


def ahead(post: Post, strip: Strip) -> float:
    """How far a via's axis lies ahead of the origin, along its trace."""
    return (post.centre * cmath.exp(-1j * strip.angle)).real


def straight_from(post: Post, strip: Strip) -> float:
    """How far ahead of the origin a trace has left its pad and its bend behind."""
    bend = abs(strip.sideways) + strip.width / 2 * MITRE
    return ahead(post, strip) + max(strip.disc.radius, bend)


def add_strip(basis: Basis, post: Post, strip: Strip, node: int, grid: Grid, cutoff: float) -> Atoms:
    """Add a strip's atoms, and every unknown but its waves."""
    start = grid.start - round(ahead(post, strip), 10)
    filaments, parts = math.ceil(cutoff * strip.width / 4 + 2), math.ceil(cutoff * grid.step / 3)
    first, near, *leads = _lead_in(replace(strip, post=0), post.radius, start, grid, filaments, parts, cutoff)
    sheet = strip.disc.sheet
    at = post.centre + (start + 1j * strip.sideways) * cmath.exp(1j * strip.angle)
    atoms, originals = [], []
    for kind, lead, width in zip(("level", "charge"), leads, (strip.width, strip.charged_width), strict=True):
        plans = _on_grid(kind == "charge", width, strip.angle, grid.anywhere, filaments, parts)
        atoms.append(basis.atoms(lead, post.centre, [(kind, sheet)])[:, 0])
        atoms.append(np.concatenate([basis.atoms(plan, at, [(kind, sheet)])[:, 0] for plan in plans]))
        originals.append(plans[0].original)
    level, charge, uniform = atoms[0], atoms[2], (atoms[1], atoms[3])
    nodes, cells = np.append(level[: first + 1], uniform[0]), np.append(charge[:first], uniform[1])
    basis.links.append((node, basis.unknown([(nodes[0], 1), (cells[0], -1)]), 1))
    for j in range(1, first + grid.free):
        basis.unknown([(nodes[j], 1), (cells[j - 1], 1), (cells[j], -1)])
    for (loops, stars), own in zip(
        level[first + 1 :].reshape(2, 2, near), charge[first:].reshape(2, near), strict=True
    ):
        for loop, star, q in zip(loops, stars, own, strict=True):
            basis.unknown([(loop, 1)])
            basis.unknown([(star, 1), (q, 1)])
    return Atoms(level[: first + 1], uniform, tuple(originals), at, sheet, node)


def _angles(filaments: int) -> Floats:
    """Filaments lie across a strip as the cosines of these, which gives each the same share of its current."""
    return (np.arange(filaments) + 0.5) * np.pi / filaments


@lru_cache(maxsize=16)
def _on_grid(
    charges: bool, width: float, angle: float, grid: Grid, filaments: int, parts: int
) -> tuple[Repeats, Repeats]:
    """The currents or the ``charges`` of the near places, and of the blends. Each cell has so many ``parts``."""
    s, way = (np.arange((1 if charges else 2) * parts) + 0.5) / parts, cmath.exp(1j * angle)
    points = np.add.outer(s * grid.step, 0.5j * width * np.cos(_angles(filaments))) * way
    along = np.ones(parts) if charges else (1 - abs(s - 1)) * grid.step * way
    original = Cloud(points.ravel(), np.repeat(along, filaments)[None] / (parts * filaments))
    step, near = grid.step * way, grid.near(charges)
    further = grid.blends * (np.arange(len(grid.taper)) >= near)
    return Repeats(original, step, np.eye(near)), Repeats(original, step, further, grid.below)


@lru_cache(maxsize=8)
def _lead_in(
    strip: Strip, radius: float, start: float, grid: Grid, count: int, parts: int, cutoff: float
) -> tuple[int, int, Cloud, Cloud]:
    """How many cells come before the grid, which is ``start`` ahead of the via, and how many have all three
    polynomials. Then the currents and the charges of those cells, each on ``count`` filaments."""
    pad, angles = strip.disc.radius, _angles(count)
    lead_in = (
        start + abs(strip.sideways) * (math.sqrt(2) - 1) - math.sqrt(max(pad**2 - strip.width**2 / 8, 0))
    )
    first = math.ceil(lead_in / grid.step) + 1
    near = int(np.clip(first + (strip.port - start) / grid.step + 1, 1, first + grid.free - 1))
    cells = max(first + 1, near)

    def place(s: Floats, width: float, shift: float = 0.0) -> Complexes:
        """Where each filament is at ``s``, which counts cells."""
        y, side = width / 2 * (np.cos(angles) + shift), strip.sideways
        slant = cmath.exp(0.25j * np.pi * np.sign(side))
        bend = abs(side) * math.sqrt(2) + np.sign(side) * y * MITRE
        corner = (bend + 1j * y) * slant
        leaves = np.sqrt(np.maximum(pad**2 - y**2, 0))
        leaves = np.where(
            leaves < bend, leaves, bend + np.sqrt(np.maximum(pad**2 - corner.imag**2, 0)) - corner.real
        )
        joins, s = bend + start - corner.real, s[:, None]
        way = np.where(s < first, leaves + (joins - leaves) * s / first, joins + (s - first) * grid.step)
        local = np.where(way < bend, (way + 1j * y) * slant, corner + way - bend)
        return local * cmath.exp(1j * strip.angle)

    s = (np.arange(cells * parts) + 0.5) / parts
    along = place(s + 0.5 / parts, strip.width) - place(s - 0.5 / parts, strip.width)
    across = (place(s, strip.width, 1e-4) - place(s, strip.width, -1e-4)) / 2e-4
    hats = np.maximum(1 - abs(s - np.arange(cells)[:, None]), 0)[:, :, None]
    pulses = (s.astype(int) == np.arange(cells)[:, None])[:, :, None] / parts

    currents, charges = [hats[: first + 1] * along / count], [pulses[:first] * np.ones(count) / count]
    for n in (1, 2):
        sideways = -pulses[:near] * across * np.sin(n * angles) * np.sin(angles) / (n * count)
        loops = hats[:near] * along * np.cos(n * angles) / count + sideways
        loops[1:] -= sideways[:-1]
        currents += [loops, sideways]
        charges.append(pulses[:near] * np.cos(n * angles) / count)

    def cloud(rows: np.ndarray, width: float) -> Cloud:
        values = rows.reshape(-1, along.size)
        used = values.any(axis=0)
        return Cloud(place(s, width).ravel()[used], values[:, used])

    flow = cloud(np.concatenate(currents), strip.width)
    on_pad, feeds = _across_pad(radius, pad, place(np.zeros(1), strip.width)[0], angles, cutoff)
    rows = np.pad(flow.values, ((0, 0), (0, len(on_pad))))
    rows[[0, first + 1, first + 1 + 2 * near], len(flow.points) :] = feeds
    flow = Cloud(np.append(flow.points, on_pad), rows)
    return first, near, flow, cloud(np.concatenate(charges), strip.charged_width)


def _across_pad(
    radius: float, pad: float, mouth: Complexes, angles: Floats, cutoff: float
) -> tuple[Complexes, Complexes]:
    """Points on the pad, and the smoothest currents there that feed each polynomial at the points of ``mouth``.
    The barrel has that ``radius``."""
    pieces = [(0.0, radius), (radius, pad)][: 1 + (pad > radius)]
    r, dr = np.concatenate([gauss(*piece, cutoff * np.ptp(piece) / 3 + 3) for piece in pieces], axis=1)
    count = math.ceil(cutoff * pad + SPREAD + 4)
    z = np.outer(r / pad, np.exp(2j * np.pi * np.arange(count) / count)).ravel()
    m, exits = np.arange(1, SPREAD + 1)[:, None], np.exp(1j * np.angle(mouth))
    weights = np.cos(np.outer(angles, range(3))) / len(angles)
    currents = (exits**m @ weights).T @ z.conj() ** (m - 1) / (np.pi * pad)
    currents[0] += (abs(z) * pad > radius) / (2 * np.pi * pad * z.conj())
    return pad * z, currents * np.repeat(r * dr, count) * 2 * np.pi / count
