"""The functions in which the field across a hole is expanded, and the guide that the hole makes.

Each function is either the gradient of a potential that is constant on every conductor, or has a curl. The
shared ones are the unknowns of the cascade. The rest are fine detail under a trace, and stay within one cell.
"""

from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np
from scipy.linalg import block_diag, eigh
from scipy.sparse import csc_array
from scipy.sparse.linalg import splu

from viacourse._checks import Floats
from viacourse.board.materials import Complexes
from viacourse.models.modal.apertures import Aperture, radial_functions, unknown_count
from viacourse.models.modal.moments.cluster import Ring
from viacourse.models.modal.moments.mesh import Hole, Mesh, cover, mesh
from viacourse.models.modal.moments.plans import Cloud, Harmonics, Plan
from viacourse.models.modal.moments.spectrum import gauss
from viacourse.models.modal.orders import Orders
from viacourse.models.modal.waves import harmonics

REACH = (
    3.5  # the highest wavenumber times the mesh's spacing: beyond it the spectrum is that of the triangles
)


@dataclass(frozen=True, eq=False)
class Fields:
    """The ``plan`` of a hole's functions, which of them are a ``gradient``, and how many are ``shared``. The first
    are those with one volt on each of the ``islands``. ``potentials`` has the gradients' own, islands included."""

    plan: Plan
    gradient: np.ndarray
    shared: int
    islands: tuple[complex, ...]
    potentials: Cloud


@dataclass(frozen=True, eq=False)
class Guide:
    """The modes of a guide with the hole's cross-section, and their ``overlaps`` with the shared functions.
    ``capacitance`` is that of its TEM modes per length, over ε. ``fields`` are the shared functions on the
    triangles of ``grid``."""

    capacitance: Floats
    squares: Floats
    is_te: np.ndarray
    overlaps: Floats
    grid: Mesh
    fields: Complexes


def fields(hole: Ring | Hole, orders: Orders, cutoff: float, detail: bool) -> tuple[complex, Fields]:
    """Where a hole is, and its functions about that point, with or without the fine ``detail``. They are tabulated
    for wavenumbers up to ``cutoff``. Equal holes have one and the same."""
    if isinstance(hole, Ring):
        return hole.centre, _round_fields(hole.aperture, orders, cutoff, detail)
    return hole.origin, _shaped_fields(replace(hole, origin=0j), orders, detail)


@lru_cache(maxsize=8)
def _shaped_fields(hole: Hole, orders: Orders, detail: bool) -> Fields:
    own = _solved(hole, orders.aperture_functions, orders.degree)[0]
    assert isinstance(own.plan, Cloud)
    kept = slice(None if detail else own.shared)
    return Fields(
        replace(own.plan, values=own.plan.values[kept]),
        own.gradient[kept],
        own.shared,
        tuple(island.centre for island in hole.islands),
        replace(own.potentials, values=own.potentials.values[: own.gradient[kept].sum()]),
    )


def shared_count(hole: Ring | Hole, orders: Orders) -> int:
    """How many unknowns a hole gives the cascade."""
    return (
        unknown_count(hole.aperture, orders)
        if isinstance(hole, Ring)
        else guide(hole, orders).overlaps.shape[1]
    )


def guide(hole: Hole, orders: Orders) -> Guide:
    """The guide that continues a hole and its islands."""
    return _solved(replace(hole, origin=0j), orders.aperture_functions, orders.degree)[1]


@lru_cache(maxsize=8)
def _round_fields(aperture: Aperture, orders: Orders, cutoff: float, detail: bool) -> Fields:
    """The functions of the round cells, in their order, and then more of the same families."""
    centre = _crowded(0.0, aperture.inner, cutoff) if aperture.hollow else gauss(0.0, aperture.inner, 4)
    r, dr = np.concatenate([centre, _crowded(aperture.inner, aperture.outer, cutoff)], axis=1)
    coaxial = np.minimum(np.log(aperture.outer / r) / np.log(aperture.outer / aperture.inner), 1)
    step = 1e-4 * np.min([abs(r - edge) for edge in (0.0, aperture.inner, aperture.outer)], axis=0)
    shared, rest = list[tuple](), list[tuple]()
    for m, phase, weight in zip(
        *harmonics(max((orders.degree // 4), orders.aperture_harmonics)), strict=True
    ):
        for rows, counts in [(shared, None), (rest, (orders.degree // 6, orders.degree // 6, 0, 0))][
            : 1 + (detail and m > 0)
        ]:
            both = radial_functions(aperture, m, np.concatenate([r, r + step, r - step]), orders, counts)
            radial, (potential, above, below) = both[0][: len(r)], np.split(both[1], 3)
            slope = (above - below) / (2 * step[:, None])
            rows += [(m, phase, weight * f * r * dr, 0 * r, m == 0, coaxial * r * dr) for f in radial.T]
            rows += [
                (m, phase, -weight * df * r * dr, weight * m * f * dr, True, weight * f * r * dr)
                for f, df in zip(potential.T, slope.T, strict=True)
            ]
    m, phase, *vectors, gradient, volts = (np.array(column) for column in zip(*shared, *rest, strict=True))
    potentials = Harmonics(r, m[gradient], phase[gradient], volts[gradient]).cloud()
    return Fields(Harmonics(r, m, phase, *vectors), gradient, len(shared), (0j,), potentials)


def _crowded(start: float, stop: float, cutoff: float) -> tuple[Floats, Floats]:
    """A rule whose points crowd to both ends as cubes, which makes distance^(−1/3) smooth."""
    s, weights = gauss(0, 1, cutoff * (stop - start) / 2 + 16)
    return start + (stop - start) * s**3 * (10 - 15 * s + 6 * s**2), (stop - start) * 30 * weights * (
        s - s**2
    ) ** 2


@lru_cache(maxsize=32)
def _solved(hole: Hole, level: int, degree: int) -> tuple[Fields, Guide]:
    """Each function is the answer of Poisson's equation to a simple source, by linear finite elements.

    A potential vanishes on the metal. A field with a curl is ẑ × ∇χ, where χ has no slope at the metal. Sources
    that grow towards an edge give both the edge's singularity.
    """
    grid, scale, level = mesh(hole, 0.9 * degree), hole.half_width, level + hole.rich
    corners, size, area = grid.points[grid.triangles], len(grid.points), abs(grid.area)
    slope, thirds, stiffness, mass = grid.slope, grid.thirds, grid.stiffness, grid.mass
    lumped = thirds.sum(axis=0)

    free, volts = grid.metal < 0, (grid.metal[:, None] == np.arange(1, len(hole.islands) + 1)).astype(float)
    (charges, charge_ranks), (curls, curl_ranks) = _sources(
        hole, corners.mean(axis=1), max(degree // 3, level - 1)
    )
    loads = np.hstack([-stiffness @ volts, thirds.T @ charges])
    potentials = np.pad(volts, ((0, 0), (0, len(charge_ranks))))
    potentials[free] = splu(stiffness[free][:, free]).solve(loads[free])
    tem, potentials = np.split(potentials, [len(hole.islands)], axis=1)
    loads = thirds.T @ (curls - area @ curls / area.sum())
    streams = splu(csc_array(stiffness + 1e-6 / scale**2 * mass)).solve(loads)
    streams -= lumped @ streams / lumped.sum()

    shared, rest, squares, overlaps, nodal = [], [], [], [], []
    for functions, ranks, turn in ((potentials, charge_ranks, -1), (streams, curl_ranks, 1j)):
        first = orthonormal(functions[:, ranks < level], stiffness, functions[:, :0])
        second = orthonormal(functions[:, ranks == level], stiffness, first)
        both = np.hstack([first, second])
        nodal.append(both)
        both = np.hstack([both, orthonormal(functions[:, ranks > level], stiffness, both)])
        inverses, modes = eigh(both.T @ (mass @ both))
        shared.append(turn * (slope @ first))
        rest.append(turn * (slope @ second))
        squares.append(1 / inverses)
        overlaps.append(modes[: first.shape[1]].T)

    # The field is constant in each triangle, and is gathered at the middles of the sides.
    sides = np.sort([grid.triangles, np.roll(grid.triangles, 1, axis=1)], axis=0).reshape(2, -1)
    _, once, which = np.unique(sides[0] * size + sides[1], return_index=True, return_inverse=True)
    groups = [-slope @ tem, *shared, *rest]
    values = (grid.by_corner(np.repeat(area / 3, 3), which).T @ np.hstack(groups)).T
    gradient = np.repeat([True, True, False, True, False], [group.shape[1] for group in groups])
    r, dr = gauss(0, 1, 3)
    disc, areas = np.outer(r, 1j ** np.arange(0, 4, 1 / 3)).ravel(), np.repeat(r * dr * np.pi / 6, 12)
    radii = np.array([island.radius for island in hole.islands])
    on_islands = np.kron(np.eye(len(radii) + nodal[0].shape[1], len(radii)) * radii**2, areas)
    places = np.concatenate([grid.points, *(island.centre + island.radius * disc for island in hole.islands)])
    own = Fields(
        Cloud(grid.points[sides[:, once]].mean(axis=0), values, REACH / grid.spacing),
        gradient,
        sum(group.shape[1] for group in groups[:3]),
        (),
        Cloud(places, np.hstack([np.hstack([tem, nodal[0]]).T * lumped, on_islands])),
    )
    table = np.pad(block_diag(*overlaps), ((0, 0), (len(hole.islands), 0)))
    is_te = np.repeat([False, True], [len(part) for part in squares])
    return own, Guide(
        tem.T @ (stiffness @ tem), np.concatenate(squares), is_te, table, grid, np.hstack(groups[:3])
    )


def _sources(hole: Hole, points: Complexes, highest: int) -> list[tuple[Floats, np.ndarray]]:
    """Charges, and then curls, at ``points``: harmonics round each centre, with a rank that is low for those
    that matter most."""
    scale, centres = hole.half_width, np.array([centre for centre, _ in cover(hole)])
    offsets = (points[:, None] - centres) / scale
    shares = np.exp(-2 * (abs(offsets) ** 2 - (abs(offsets) ** 2).min(axis=1, keepdims=True)))
    shares /= shares.sum(axis=1, keepdims=True)
    rim, result = hole.from_rim(points) / scale, []
    for power, ranks in ((4 / 3, (2, 3, 3)), (1 / 3, (2, 1, 3))):
        rows = []
        for index, (offset, share) in enumerate(zip(offsets.T, shares.T, strict=True)):
            for m in range(highest + 1):
                waves = [offset**m * share * rim**-power, offset**m * share]
                if index < len(hole.islands):
                    island, away = hole.islands[index], abs(offset)
                    edge = np.maximum(away - island.radius / scale, 1e-4) ** -power if island.sharp else 1.0
                    waves.append((offset / away) ** m * edge / away**2 * share)
                late = index >= len(hole.islands) > 0
                for wave, rank in zip(waves, ranks, strict=False):
                    rows += [(part, rank + m + late) for part in (wave.real, wave.imag)[: 1 + (m > 0)]]
        result.append((np.transpose([row for row, _ in rows]), np.array([rank for _, rank in rows])))
    return result


def orthonormal(functions: Floats, energy: csc_array, done: Floats, least: float = 1e-3) -> Floats:
    """Those combinations of ``functions`` that add something to the orthonormal ones in ``done``."""
    norms = np.sqrt((functions * (energy @ functions)).sum(axis=0))
    functions = functions[:, norms > 1e-9 * norms.max(initial=0)] / norms[norms > 1e-9 * norms.max(initial=0)]
    functions = functions - done @ (done.T @ (energy @ functions))
    sizes, directions = eigh(functions.T @ (energy @ functions))
    return functions @ (directions[:, sizes > least] / np.sqrt(sizes[sizes > least]))
