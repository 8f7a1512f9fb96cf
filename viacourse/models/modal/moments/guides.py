"""A hole of any shape as a guide: short where it passes a plane, and endless where it feeds a face's ports."""

from dataclasses import replace
from functools import lru_cache

import numpy as np
from scipy.linalg import eigh
from scipy.sparse import csc_array
from scipy.sparse.linalg import splu

from viacourse._checks import Floats
from viacourse.board.materials import Complexes, barrel_impedance
from viacourse.models.modal.cells import Medium
from viacourse.models.modal.moments.holes import Guide, guide, orthonormal
from viacourse.models.modal.moments.mesh import Hole, inwards
from viacourse.models.modal.orders import Orders

# Wavenumbers, over the hole's half-width, near which a feed's modes are sought.
SHIFTS = 0.0, 0.0, 0.0, 5.0, 20.0


@lru_cache(maxsize=32)
def feed_guide(hole: Hole, barrels: tuple[float, ...], orders: Orders) -> tuple[Guide, Floats]:
    """The guide that continues a hole and the ``barrels``, but not their pads, and the voltage of its TEM mode on
    each barrel (rows) that each of the hole's shared functions brings."""
    plain = guide(hole, orders)
    if barrels == tuple(island.radius for island in hole.islands):
        return plain, np.eye(len(barrels), plain.overlaps.shape[1])
    grid = inwards(plain.grid, hole, barrels)
    fields = np.pad(plain.fields, ((0, len(grid.area) - len(plain.fields)), (0, 0)))
    loads = grid.slope.conj().T @ (abs(grid.area)[:, None] * fields)
    free, scale = grid.metal < 0, hole.half_width
    stiffness, mass = (csc_array(matrix[free][:, free]) for matrix in (grid.stiffness, grid.mass))
    tem = (grid.metal[:, None] == np.arange(1, len(barrels) + 1)).astype(float)
    tem[free] = splu(stiffness).solve(-(grid.stiffness @ tem)[free])
    capacitance = tem.T @ (grid.stiffness @ tem)

    tm = _modes(stiffness, mass, -loads.real[free], scale)
    te = _modes(csc_array(grid.stiffness + 1e-6 / scale**2 * grid.mass), grid.mass, loads.imag, scale)
    kept = te[0] > 1e-3 / scale**2  # a constant is no mode
    squares, overlaps = (np.concatenate([one, other[kept]]) for one, other in zip(tm, te, strict=True))
    stepped = Guide(capacitance, squares, np.arange(len(squares)) >= len(tm[0]), overlaps, grid, fields)
    return stepped, np.linalg.solve(capacitance, -tem.T @ loads.real)


def _modes(stiffness: csc_array, mass: csc_array, loads: Floats, scale: float) -> tuple[Floats, Floats]:
    """Squared cutoffs, and overlaps with the ``loads``, of the modes within a rational Krylov space of those."""
    sizes = np.linalg.norm(loads, axis=0)
    block, basis = loads[:, sizes > 1e-9 * sizes.max()], loads[:, :0]
    for shift in SHIFTS:
        block = splu(csc_array(stiffness + (shift / scale) ** 2 * mass)).solve(block)
        block = orthonormal(block, stiffness, basis, 1e-8)
        basis, block = np.hstack([basis, block]), mass @ block
    inverses, modes = eigh(basis.T @ (mass @ basis), basis.T @ (stiffness @ basis))
    return 1 / inverses, (basis @ modes).T @ loads


def feed_admittance(
    hole: Hole, barrels: tuple[float, ...], orders: Orders, medium: Medium
) -> tuple[Complexes, Floats]:
    """Y of the higher modes of that guide, if it is endless, and the voltages of its TEM modes, which are the ports."""
    modes, volts = feed_guide(replace(hole, origin=0j), barrels, orders)
    return _summed(modes, _wave_admittances(modes, medium)[1]), volts


def passage_admittance(hole: Hole, thickness: float, orders: Orders, medium: Medium) -> Complexes:
    """Y of the hole through a plane, over the functions on its top face and then those on its bottom face."""
    modes, count = guide(hole, orders), len(hole.islands)
    gamma, admittance = _wave_admittances(modes, medium)
    half = np.tanh(gamma * thickness / 2)
    even, odd = _summed(modes, admittance * half), _summed(modes, admittance / half)
    if count:
        copper = [barrel_impedance(medium.conductivity, medium.frequencies, i.radius) for i in hole.islands]
        series = medium.series[:, None, None] * np.linalg.inv(modes.capacitance)
        series += np.transpose(copper)[:, :, None] * np.eye(count)
        gamma = medium.decay(0.0)[:, None, None]
        length = np.tanh(gamma * thickness / 2) / gamma
        even[:, :count, :count] += medium.shunt[:, None, None] * length * modes.capacitance
        odd[:, :count, :count] += np.linalg.inv(series * length)
    return np.block([[even + odd, even - odd], [even - odd, even + odd]]) / 2


def _wave_admittances(modes: Guide, medium: Medium) -> tuple[Complexes, Complexes]:
    gamma = medium.decay(np.sqrt(modes.squares))
    return gamma, np.where(modes.is_te, gamma / medium.series[:, None], medium.shunt[:, None] / gamma)


def _summed(modes: Guide, weights: Complexes) -> Complexes:
    scaled = np.multiply(weights[:, :, None], modes.overlaps, order="C")
    return np.asarray(modes.overlaps.T @ scaled.view(float)).view(complex)
