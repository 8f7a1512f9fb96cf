"""A hole of any shape as a guide: short where it passes a plane, and endless where it feeds a face's ports."""

from dataclasses import replace
from functools import lru_cache

import numpy as np
from scipy.linalg import eigh
from scipy.sparse import csc_array
from scipy.sparse.linalg import splu

from viacourse.board.materials import Complexes, barrel_impedance
from viacourse.models.modal.cells import Medium
from viacourse.models.modal.moments.holes import Guide, guide, orthonormal
from viacourse.models.modal.moments.mesh import Hole, inwards
from viacourse.models.modal.orders import Orders

SHIFTS = (
    0.0,
    0.0,
    5.0,
    20.0,
)  # wavenumbers, over the hole's half-width, near which a feed's modes are sought


@lru_cache(maxsize=32)
def feed_guide(hole: Hole, barrels: tuple[float, ...], orders: Orders) -> Guide:
    """The guide that continues a hole and the ``barrels``, but not their pads.

    The step from a pad to its barrel stores electric energy in the TM modes, which are found anew in a rational
    Krylov space of the hole's own potentials. The TE modes feel the step little, and are kept.
    """
    plain = guide(hole, orders)
    if barrels == tuple(island.radius for island in hole.islands):
        return plain
    grid, origins = inwards(plain.grid, hole, barrels)
    free, potentials = grid.metal < 0, plain.potentials[origins]
    stiffness, mass = (csc_array(matrix[free][:, free]) for matrix in (grid.stiffness, grid.mass))
    charges = (grid.stiffness @ potentials)[free]
    basis = block = orthonormal(splu(stiffness).solve(charges), stiffness, charges[:, :0], 1e-8)
    for shift in SHIFTS:
        block = splu(stiffness + (shift / hole.half_width) ** 2 * mass).solve(mass @ block)
        block = orthonormal(block, stiffness, basis, 1e-8)
        basis = np.hstack([basis, block])
    inverses, modes = eigh(basis.T @ (mass @ basis), basis.T @ (stiffness @ basis))
    overlaps = np.pad((basis @ modes).T @ charges, ((0, 0), (0, plain.overlaps.shape[1] - charges.shape[1])))
    return replace(
        plain,
        squares=np.append(1 / inverses, plain.squares[plain.is_te]),
        is_te=np.repeat([False, True], [len(inverses), plain.is_te.sum()]),
        overlaps=np.vstack([overlaps, plain.overlaps[plain.is_te]]),
    )


def feed_admittance(hole: Hole, barrels: tuple[float, ...], orders: Orders, medium: Medium) -> Complexes:
    """Y of the higher modes of that guide, if it is endless. Its TEM modes are the ports."""
    modes = feed_guide(replace(hole, origin=0j), barrels, orders)
    return _summed(modes, _wave_admittances(modes, medium)[1])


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
    terms = modes.overlaps[:, :, None] * modes.overlaps[:, None]
    return np.tensordot(weights.real, terms, 1) + 1j * np.tensordot(weights.imag, terms, 1)
