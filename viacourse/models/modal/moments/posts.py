"""The current on a barrel and on its discs.

Each unknown either carries no charge at all, or brings one charge function of its own. Current that runs through
the inside of the metal does no harm: the solution cancels its field with currents on the surface.
"""

import math
from functools import lru_cache
from itertools import pairwise

import numpy as np
from numpy.polynomial.legendre import legder
from scipy.special import eval_jacobi

from viacourse._checks import Floats
from viacourse.models.modal.moments.basis import Basis
from viacourse.models.modal.moments.cluster import Disc, Post
from viacourse.models.modal.moments.kernels import Profile
from viacourse.models.modal.moments.plans import Harmonics
from viacourse.models.modal.moments.spectrum import gauss
from viacourse.models.modal.waves import harmonics


def add_post(
    basis: Basis, post: Post, degree: int, cutoff: float
) -> tuple[dict[float, int], dict[float, list[tuple[int, float]]]]:
    """Add a post's unknowns. Their number grows with ``degree``.

    Returns, by depth, the multiplier that holds Kirchhoff's law at each disc, and (unknown, share) for the
    current that flows down the barrel at each end without a disc.
    """
    a, at = post.radius, post.centre
    rings, hoops, lids = _barrel_plans(a, degree, cutoff)
    m = rings.m
    nodes = {disc.depth: basis.unknown() for disc in post.discs}
    ends: dict[float, list[tuple[int, float]]] = {}
    beside: dict[float, list[tuple[int, float]]] = {depth: [] for depth in nodes}
    lid_atoms = basis.atoms(lids, at, [("level", disc.sheet) for disc in post.discs])

    for top, bottom in pairwise(sorted({post.top, post.bottom, *nodes})):
        length = bottom - top
        count = math.ceil(degree / 8 + degree / 8 * math.sqrt(length / a))
        profiles = [Profile(top, bottom, n) for n in range(count + 1)]
        upright = basis.atoms(rings, at, [("upright", profile) for profile in profiles])
        charge = basis.atoms(rings, at, [("charge", profile) for profile in profiles[:-1]])
        level = basis.atoms(hoops, at, [("level", profile) for profile in profiles[:-1]])
        slopes = legder(np.eye(count + 1)).T * 2 / length
        for n, slope in enumerate(slopes):
            rising = np.flatnonzero(slope)
            down = basis.unknown([(upright[0, n], 1), *zip(charge[0, rising], slope[rising], strict=True)])
            basis.resistances.append((down, a, length / (2 * n + 1)))
            leaving = {top: (-1.0) ** n, bottom: -1.0}
            for depth, share in leaving.items():
                if depth in nodes:
                    basis.links.append((nodes[depth], down, share))
                    beside[depth].append((down, share if depth == top else -share))
                else:
                    ends.setdefault(depth, []).append((down, share))
            for h in range(1, len(m)):
                if n <= _kept(count, m[h]):
                    loop = [
                        (upright[h, n], 1),
                        *zip(level[h, rising], -a / m[h] * slope[rising], strict=True),
                    ]
                    loop += [(lid_atoms[h - 1, i], leaving[z]) for i, z in enumerate(nodes) if z in leaving]
                    basis.resistances.append((basis.unknown(loop), a, length / (4 * n + 2)))
        for n in range(count):
            if n < 2:
                basis.unknown([(level[0, n], a / length)])
            for h in range(1, len(m)):
                if n < _kept(count, m[h]):
                    basis.unknown([(charge[h, n], 1 / length), (level[h, n], a / m[h] / length)])

    for disc in post.discs:
        if disc.radius > a or disc.depth in (post.top, post.bottom):
            _add_disc(basis, post, disc, nodes[disc.depth], degree, cutoff)
        # No flux passes between a pad's faces, where the mean of the currents above and below it would drive some.
        flux = -disc.thickness * math.log(disc.radius / a) / (8 * np.pi)
        basis.inductances += [
            (i, j, flux * one * other) for i, one in beside[disc.depth] for j, other in beside[disc.depth]
        ]
    return nodes, ends


@lru_cache(maxsize=8)
def _barrel_plans(a: float, degree: int, cutoff: float) -> tuple[Harmonics, Harmonics, Harmonics]:
    """Rings on a barrel of radius ``a``, hoops of current round it, and the currents across a lid."""
    m, phase, _ = harmonics(max(degree // 6, 2))
    unit = np.full((len(m), 1), 1 / (2 * np.pi))
    r, dr = gauss(0, a, cutoff * a / 3 + 4)
    across = (r / a) ** (m[1:, None] - 1) * r * dr / (2 * np.pi * a)
    return (
        Harmonics(np.array([a]), m, phase, unit),
        Harmonics(np.array([a]), m, np.where(m, phase, np.pi / 2), 0 * unit, unit),
        Harmonics(r, m[1:], phase[1:], across, -across),
    )


def _kept(count: int, m: int) -> int:
    """The highest degree along the barrel. The higher the harmonic, the less is at stake."""
    return max(count - 2 * (m - 1), 2)


def _add_disc(basis: Basis, post: Post, disc: Disc, node: int, degree: int, cutoff: float) -> None:
    charges, currents = _disc_plans(post.radius, disc.radius, degree, cutoff)
    charge = basis.atoms(charges, post.centre, [("charge", disc.sheet)])[:, 0]
    level = basis.atoms(currents, post.centre, [("level", disc.sheet)])[:, 0]
    stars = [basis.unknown([(q, 1), (current, 1)]) for q, current in zip(charge, level, strict=False)]
    basis.links.append((node, stars[0], -1))
    for loop in level[len(charge) :]:
        basis.unknown([(loop, 1)])


@lru_cache(maxsize=8)
def _disc_plans(a: float, p: float, degree: int, cutoff: float) -> tuple[Harmonics, Harmonics]:
    """On a disc of radius ``p`` round a barrel of radius ``a``: charges with the singularity of a knife edge; and
    the currents that bring them, followed by loops that keep within the rim."""
    # More functions than the spectrum can tell apart would find a capacitance that is not there.
    count = round(degree / 4 + min(p / a / 4, 2) - 0.4)
    knee = math.asin(min(a / p, 1.0))
    pieces = [(0.0, knee), (knee, np.pi / 2)][: 1 + (p > a)]
    theta, step = np.concatenate(
        [gauss(*piece, cutoff * p * np.ptp(piece) / 3 + 6) for piece in pieces], axis=1
    )
    x, root = np.sin(theta), np.cos(theta)
    area = x * root * step * p**2

    def polynomial(m: int, n: int, x: Floats) -> Floats:
        return x**m * eval_jacobi(n, -0.5, m, 2 * x**2 - 1)

    charges, currents, loops = [], [], []
    for m, phase in zip(*harmonics(max(degree // 4, 2))[:2], strict=True):
        for n in range(max(count - (m + 1) // 2 + (m == 0), 1)):
            density = polynomial(m, n, x) / (2 * np.pi * p**2 * root)
            charges.append((m, phase, density * area))
            if m:
                currents.append((m, phase, 0 * x, p * x * density / m * area))
            else:  # the charge within each radius, less the whole of it, which the barrel takes
                t, dt = gauss(0, 1, 12)
                inner = np.sin(np.outer(theta, t))
                within = theta * ((polynomial(0, n, inner) * inner) @ dt) - (n == 0) * (theta > knee)
                currents.append((0, 0.0, within / (2 * np.pi * p * x) * area, 0 * x))
            if n < count - 1:
                slope = (polynomial(m, n, x + 1e-6) - polynomial(m, n, x - 1e-6)) / 2e-6
                stream, falling = polynomial(m, n, x) * root, polynomial(m, n, x) * x / root - slope * root
                loops.append((m, phase if m else np.pi / 2, m * stream / x * area / p, falling * area / p))

    def plan(rows: list) -> Harmonics:
        return Harmonics(p * x, *(np.array(column) for column in zip(*rows, strict=True)))

    return plan(charges), plan(currents + loops)
