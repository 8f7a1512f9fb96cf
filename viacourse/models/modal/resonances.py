"""The admittance of a cell between its openings, as a sum over the modes of the closed cell.

Tangential electric fields on the openings drive each mode of the magnetic field through a coupling c, the
integral of E × H. Then

    Y = Σ c·cᵀ/(jωμ) over the static modes + jωε·Σ c·cᵀ/(λ − k²) over the resonances,

where λ is a resonance's k². Only k depends on the frequency and the material, so λ and c are found once.
"""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy.constants import mu_0
from scipy.linalg import cho_factor, cho_solve, eigh, orth

from viacourse._checks import Floats
from viacourse.board.materials import Complexes, barrel_impedance
from viacourse.models.modal.apertures import overlaps
from viacourse.models.modal.cells import Cell, Medium, radial_knots
from viacourse.models.modal.guide_modes import CrossModes, cross_modes, standing_waves
from viacourse.models.modal.orders import Orders

FAR = 20.0  # resonances this many times above the highest k² are summed once, as a power series in k²
POWERS = 5
KRYLOV_STEPS = 3


@dataclass(frozen=True)
class _Section:
    """The modes of one closed section: each is a transverse mode times a standing wave.

    ``transverse`` says which. ``top`` and ``bottom`` are the standing wave's values at the two ends, signed
    by the inward normal, and ``wall`` has the couplings to Ez and then to Eφ on the outer wall.
    """

    cross: CrossModes
    eigenvalues: Floats
    transverse: np.ndarray
    top: Floats
    bottom: Floats
    wall: Floats


def wall_modes(cell: Cell, orders: Orders) -> int:
    """How many plate modes pass through the cell's wall."""
    plain = len(cell.lengths) == 1 and orders.plate_modes is not None
    return min(cell.wall_modes, orders.plate_modes or 0) if plain else cell.wall_modes


def cell_admittance(cell: Cell, m: int, orders: Orders, medium: Medium) -> Complexes:
    """Y in siemens, shape (F, n, n), for azimuthal order ``m``.

    The openings are, in order: the top aperture's functions, the bottom aperture's, Ez on the wall for each
    plate mode from n = 0, and then, unless m = 0, Eφ on the wall from n = 1.
    """
    poles, terms = _expansion(cell, m, orders, medium.ceiling)
    series, k2 = medium.series, medium.k2[:, None]
    if m == 0:
        radius = min((r for r in cell.radii if r), default=cell.wall)
        surface = 2 * np.pi * radius * barrel_impedance(medium.conductivity, medium.frequencies, radius)
        series = 2j * np.pi * medium.frequencies * mu_0 + cell.loss_factor * surface
    dynamic = np.hstack([1 / (poles - k2), (k2 / medium.ceiling) ** np.arange(POWERS)])
    weights = 2 * np.pi * np.column_stack([1 / series, medium.shunt[:, None] * dynamic])
    return np.tensordot(weights, terms, 1)


@lru_cache(maxsize=256)
def _expansion(cell: Cell, m: int, orders: Orders, ceiling: float) -> tuple[Floats, Floats]:
    """The near resonances, and the matrices: static, one for each of those, and the far ones' power series."""
    sections = [_section(cell, index, m, orders) for index in range(len(cell.lengths))]
    eigenvalues = np.concatenate([section.eigenvalues for section in sections])
    couplings, mismatches = _couplings(cell, sections, orders)
    static = eigenvalues == 0
    if len(sections) == 1:
        steady, eigenvalues, couplings = couplings[static], eigenvalues[~static], couplings[~static]
    else:
        steady, eigenvalues, couplings = _match_sections(eigenvalues, couplings, mismatches, ceiling)
    near = eigenvalues < FAR * ceiling
    c, far = couplings[~near], eigenvalues[~near, None]
    powers = [c.T @ (c / far * (ceiling / far) ** power) for power in range(POWERS)]
    return eigenvalues[near], np.array(
        [steady.T @ steady, *(np.outer(c, c) for c in couplings[near]), *powers]
    )


def _section(cell: Cell, index: int, m: int, orders: Orders) -> _Section:
    length, height, count = cell.lengths[index], cell.height, wall_modes(cell, orders)
    degree = orders.degree if m == 0 else math.ceil(2 * orders.degree / 3)
    corners = sorted({*cell.corners, cell.wall})
    cross = cross_modes(radial_knots(corners, cell.radii[index]), m, degree)
    along = standing_waves(degree + math.ceil((degree / 2 + 2 * count) * length / height))
    kept = orders.plate_modes if cell.in_cavity and len(cell.lengths) == 1 else None

    j, n = np.indices((len(cross.eigenvalues), len(along.wavenumbers[:kept]))).reshape(2, -1)
    cutoff, beta = np.sqrt(cross.eigenvalues[j]), along.wavenumbers[n] / length
    eigenvalues, te = cutoff**2 + beta**2, j >= cross.tm_count
    # A TE shape and a standing wave make two modes: a magnetostatic gradient, and for n > 0 a resonance.
    twin = te & (n > 0)
    tilt = np.arctan2(beta, cutoff) * te
    across = np.concatenate([np.cos(tilt), np.sin(tilt[twin])])
    axial = np.concatenate([-np.sin(tilt), np.cos(tilt[twin])])
    eigenvalues = np.concatenate([np.where(te, 0.0, eigenvalues), eigenvalues[twin]])
    j, n, cutoff = (np.concatenate([values, values[twin]]) for values in (j, n, cutoff))

    # The plate modes on the wall are normalised so that the amplitude of n = 0 is the voltage between the planes.
    angles = np.outer(cell.depths[index] + length * (along.z - 1), np.arange(count)) * np.pi / height
    weights = along.weights[:, None] * np.sqrt(length * np.where(np.arange(count), 2, 1)) / height
    wall = (across * cross.rim[j])[:, None] * (along.cosines.T @ (weights * np.cos(angles)))[n]
    if m:
        rim_hz = axial * cross.rim[j] * cutoff / m
        ephi = -cell.wall * rim_hz[:, None] * (along.sines.T @ (weights * np.sin(angles)))[n, 1:]
        # Each Ez comes with the Eφ that makes it a gradient, so that it draws no current at 0 Hz.
        wall[:, 1:] -= ephi * m * height / (np.pi * np.arange(1, count) * cell.wall)
        wall = np.hstack([wall, ephi])
    top, bottom = across * along.ends[:, n] / np.sqrt(length)
    return _Section(cross, eigenvalues, j, top, -bottom, wall)


def _couplings(cell: Cell, sections: list[_Section], orders: Orders) -> tuple[Floats, Floats]:
    """Each mode's couplings to the openings, and its share of the jumps in H where two sections meet."""
    starts = np.cumsum([0, *(len(section.eigenvalues) for section in sections)])

    def on_face(index: int, at_top: bool, table: Floats) -> Floats:
        section, columns = sections[index], np.zeros((starts[-1], table.shape[1]))
        end = section.top if at_top else section.bottom
        columns[starts[index] : starts[index + 1]] = end[:, None] * table[section.transverse]
        return columns

    openings = [
        on_face(0, True, overlaps(cell.top, sections[0].cross, orders)),
        on_face(len(sections) - 1, False, overlaps(cell.bottom, sections[-1].cross, orders)),
        np.vstack([section.wall for section in sections]),
    ]
    mismatches = [np.zeros((starts[-1], 0))]
    for index in range(len(sections) - 1):
        for above, below in zip(
            sections[index].cross.coefficients, sections[index + 1].cross.coefficients, strict=True
        ):
            shared = min(len(above), len(below))
            jump = on_face(index, False, above[-shared:].T) + on_face(index + 1, True, below[-shared:].T)
            mismatches.append(jump)
    return np.hstack(openings), np.hstack(mismatches)


def _match_sections(
    eigenvalues: Floats, couplings: Floats, mismatches: Floats, ceiling: float
) -> tuple[Floats, Floats, Floats]:
    """The modes of the whole cell: the combinations of the sections' modes in which H does not jump.

    Returns the couplings of the static modes, then the eigenvalues and couplings of the resonances. Only the
    combinations that the openings excite are needed, and a few steps of block inverse iteration find them.
    """
    static = eigenvalues == 0
    scale = np.linalg.norm(mismatches, axis=0)
    blocked = orth(mismatches[static] / scale, rcond=1e-11) if static.any() else np.zeros((0, 0))
    blocked = blocked[:, np.linalg.norm((mismatches[static] / scale).T @ blocked, axis=0) > 1e-11]
    steady = couplings[static] - blocked @ (blocked.T @ couplings[static])
    couplings = couplings.copy()
    couplings[static] -= steady

    inverse = 1 / (eigenvalues + ceiling)[:, None]
    joints = cho_factor(mismatches.T @ (inverse * mismatches))
    basis, block = np.zeros((len(eigenvalues), 0)), couplings
    for _ in range(KRYLOV_STEPS):
        block = inverse * block
        block -= inverse * (mismatches @ cho_solve(joints, mismatches.T @ block))
        block = block / np.maximum(np.linalg.norm(block, axis=0), 1e-300)
        for _ in range(2):
            block -= basis @ (basis.T @ block)
            sizes, directions = eigh(block.T @ block)
            block = block @ (directions[:, sizes > 1e-12] / np.sqrt(sizes[sizes > 1e-12]))
        basis = np.hstack([basis, block])
        if not block.size:
            break
    joined, shapes = eigh(basis.T @ (eigenvalues[:, None] * basis))
    return steady, joined, shapes.T @ (basis.T @ couplings)
