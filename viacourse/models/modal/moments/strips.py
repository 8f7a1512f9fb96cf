"""The current on a trace, from its pad to where it has become a plain line.

Along the trace the current is linear from node to node. Across it, it has the singularity of a knife edge, times a
Chebyshev polynomial: the constant all the way, and the next two as far as the holes reach.
"""

import cmath
import math
from dataclasses import dataclass

import numpy as np

from viacourse._checks import Floats
from viacourse.board.materials import Complexes
from viacourse.models.modal.moments.basis import Basis
from viacourse.models.modal.moments.cluster import Post, Strip
from viacourse.models.modal.moments.spectrum import Cloud, Repeats, gauss

MITRE = math.tan(np.pi / 8)
SPREAD = 12  # harmonics of the current that crosses the pad


@dataclass(frozen=True)
class Grid:
    """Equal cells along parallel traces: ``count`` of them, each ``step`` long, from ``start`` ahead of the origin.
    The first ``free`` nodes have unknowns of their own, and the rest carry only waves. ``further`` cells follow,
    which feel only the wavenumbers ``below`` the one given."""

    start: float
    step: float
    free: int
    count: int
    further: int = 0
    below: float = 0.0


@dataclass(frozen=True)
class Atoms:
    """A strip's atoms: the ``currents`` at its nodes and the ``charges`` of its cells. The ``first`` cell and
    all after it are on the grid. ``node`` holds Kirchhoff's law at its pad."""

    currents: np.ndarray
    charges: np.ndarray
    first: int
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
    pad, start = strip.disc.radius, grid.start - ahead(post, strip)
    angles = (np.arange(count := math.ceil(cutoff * strip.width / 4 + 2)) + 0.5) * np.pi / count
    lead_in = (
        start + abs(strip.sideways) * (math.sqrt(2) - 1) - math.sqrt(max(pad**2 - strip.width**2 / 8, 0))
    )
    first, parts = math.ceil(lead_in / grid.step) + 1, math.ceil(cutoff * grid.step / 3)
    cells = first + grid.count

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
        return post.centre + local * cmath.exp(1j * strip.angle)

    s = (np.arange(cells * parts) + 0.5) / parts
    along = place(s + 0.5 / parts, strip.width) - place(s - 0.5 / parts, strip.width)
    across = (place(s, strip.width, 1e-4) - place(s, strip.width, -1e-4)) / 2e-4
    hats = np.maximum(1 - abs(s - np.arange(cells)[:, None]), 0)[:, :, None]
    pulses = (s.astype(int) == np.arange(cells)[:, None])[:, :, None] / parts
    near = int(np.clip(first + (strip.port - start) / grid.step + 1, 1, first + grid.free - 1))

    currents, charges = [hats * along / count], [pulses * np.ones(count) / count]
    for n in (1, 2):
        sideways = -pulses[:near] * across * np.sin(n * angles) * np.sin(angles) / (n * count)
        loops = hats[:near] * along * np.cos(n * angles) / count + sideways
        loops[1:] -= sideways[:-1]
        currents += [loops, sideways]
        charges.append(pulses[:near] * np.cos(n * angles) / count)
    rows = np.concatenate(currents).reshape(-1, along.size)
    on_pad, feeds = _across_pad(post, pad, place(np.zeros(1), strip.width)[0], angles, cutoff)
    rows = np.pad(rows, ((0, 0), (0, len(on_pad))))
    rows[[0, cells, cells + 2 * near], along.size :] = feeds
    sheet = strip.disc.sheet
    flow = Cloud(np.append(place(s, strip.width), on_pad), rows)
    level = basis.atoms(flow, [("level", sheet)])[:, 0]
    cloud = Cloud(place(s, strip.charged_width).ravel(), np.concatenate(charges).reshape(-1, along.size))
    charge = basis.atoms(cloud, [("charge", sheet)])[:, 0]

    basis.links.append((node, basis.unknown([(level[0], 1), (charge[0], -1)]), 1))
    for j in range(1, first + grid.free):
        basis.unknown([(level[j], 1), (charge[j - 1], 1), (charge[j], -1)])
    for (loops, stars), own in zip(
        level[cells:].reshape(2, 2, -1), charge[cells:].reshape(2, -1), strict=True
    ):
        for loop, star, q in zip(loops, stars, own, strict=True):
            basis.unknown([(loop, 1)])
            basis.unknown([(star, 1), (q, 1)])
    whole = []
    for near_atoms, plan, kind in ((level, flow, "level"), (charge, cloud, "charge")):
        used = plan.values[cells - 1] != 0
        last = Cloud(plan.points[used], plan.values[cells - 1 : cells, used])
        further = Repeats(last, grid.step * cmath.exp(1j * strip.angle), grid.further, grid.below)
        whole.append(np.append(near_atoms[:cells], basis.atoms(further, [(kind, sheet)])))
    return Atoms(whole[0], whole[1], first, node)


def _across_pad(
    post: Post, pad: float, mouth: Complexes, angles: Floats, cutoff: float
) -> tuple[Complexes, Complexes]:
    """Points on the pad, and the smoothest currents there that feed each polynomial at the points of ``mouth``."""
    pieces = [(0.0, post.radius), (post.radius, pad)][: 1 + (pad > post.radius)]
    r, dr = np.concatenate([gauss(*piece, cutoff * np.ptp(piece) / 3 + 3) for piece in pieces], axis=1)
    count = math.ceil(cutoff * pad + SPREAD + 4)
    z = np.outer(r / pad, np.exp(2j * np.pi * np.arange(count) / count)).ravel()
    m, exits = np.arange(1, SPREAD + 1)[:, None], np.exp(1j * np.angle(mouth - post.centre))
    weights = np.cos(np.outer(angles, range(3))) / len(angles)
    currents = (exits**m @ weights).T @ z.conj() ** (m - 1) / (np.pi * pad)
    currents[0] += (abs(z) * pad > post.radius) / (2 * np.pi * pad * z.conj())
    return post.centre + pad * z, currents * np.repeat(r * dr, count) * 2 * np.pi / count
