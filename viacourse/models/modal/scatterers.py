"""How one via between two planes answers the waves that reach it, and the fields in its apertures.

Amplitudes are referred to a radius R. An outgoing wave s·Km(κr)/Km(κR) has the amplitude s, and a regular wave
a·Im(κr)·Km(κR) has the amplitude a. Both then stay of order one, whatever m and κ are.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import ive

from viacourse.board.materials import Complexes, barrel_impedance
from viacourse.models.modal.apertures import function_count
from viacourse.models.modal.cascade import block_diagonal, carry_through
from viacourse.models.modal.cells import Cell, Medium
from viacourse.models.modal.orders import Orders
from viacourse.models.modal.resonances import cell_admittance, wall_modes
from viacourse.models.modal.waves import scaled_k

Tap = tuple[int, float, Complexes]
"""A coplanar trace: its plane (0 or 1), the share of its return current that flows in the other plane, and its
matrix over the voltage that drives it and its port. That voltage is the via's across the antipad, plus that share
of the voltage between the planes."""


@dataclass(frozen=True)
class Scatterer:
    """A via's answer. With v its unknowns (top aperture, bottom aperture, the ports of its traces), it sends out

        s = ``emission``·v + ``reflection``·a, and draws the currents ``admittance``·v + ``emission``ᵀ·ν·a,

    where ν is `wave_admittance`. Waves are ordered by plate mode, by centre, and by harmonic.
    """

    admittance: Complexes
    emission: Complexes
    reflection: Complexes


def wave_admittance(medium: Medium, height: float, count: int) -> Complexes:
    """ν, shape (F, count): the current that a unit regular wave of each plate mode drives into a shorted wall."""
    return (
        -2 * np.pi * medium.shunt[:, None] / (height * medium.decay(np.arange(count) * np.pi / height) ** 2)
    )


def barrel_reflection(radius: float, kappa: Complexes, medium: Medium, highest: int) -> Complexes:
    """s/a for a plain barrel that joins both planes, shape (F, highest + 1), referred to its surface."""
    x, m = kappa[:, None] * radius, np.arange(highest + 1)
    i, k = ive(np.arange(highest + 2), x), scaled_k(highest + 1, x[:, 0])
    # On lossy metal Ez = Zs·Hφ, which ties the field to its slope.
    surface = 2 * np.pi * radius * barrel_impedance(medium.conductivity, medium.frequencies, radius)
    tie = (surface * medium.shunt / kappa)[:, None]
    regular = i[:, :-1] - tie * (m / x * i[:, :-1] + i[:, 1:])
    return -regular * k[:, :-1] * np.exp(-1j * x.imag) / (1 - tie * (m / x - k[:, 1:] / k[:, :-1]))


def cell_scatterer(
    cell: Cell,
    passage: Sequence[Complexes],
    taps: Sequence[Tap],
    orders: Orders,
    medium: Medium,
    coupled: int,
) -> Scatterer:
    """Open the cell's wall to outgoing waves, and eliminate the field on it.

    ``passage`` has, for each order m, the admittance of the hole through the plane below, if there is one. The
    bottom unknowns are then those on that plane's lower face, which halves the work of the cascade.
    The first ``coupled`` plate
    modes are kept as waves, and the others die out unseen.
    """
    count, height = wall_modes(cell, orders), cell.height
    beta = np.arange(count) * np.pi / height
    kappa = medium.decay(beta)
    x = kappa * cell.wall
    k = scaled_k(orders.harmonics + 1, x)
    products = ive(np.arange(orders.harmonics + 1), x[:, :coupled, None]) * k[:, :coupled, :-1]
    products *= np.exp(-1j * x.imag[:, :coupled, None])
    nu = wave_admittance(medium, height, coupled)

    by_order: list[tuple[np.ndarray, ...]] = []
    sizes = []
    for m in range(orders.harmonics + 1):
        y = cell_admittance(cell, m, orders, medium)
        top, bottom = (function_count(hole, m, orders) for hole in (cell.top, cell.bottom))
        if bottom:
            y, bottom = carry_through(y, slice(top, top + bottom), passage[m]), passage[m].shape[1] - bottom
        own = top + bottom
        sizes.append((top, bottom, len(taps) * (m == 0)))
        slope = m / cell.wall - kappa * k[..., m + 1] / k[..., m]
        y[:, own:, own:] += _outside(cell, m, beta, kappa, slope, medium)
        if m == 0 and taps:
            y, own = _attach(taps, y, own, top), own + len(taps)
        drives = np.broadcast_to(np.eye(y.shape[1] - own, coupled), (len(y), y.shape[1] - own, coupled))
        wall = np.linalg.solve(y[:, own:, own:], np.concatenate([y[:, own:, :own], drives], axis=2))
        reflection = -wall[:, :coupled, own:] * nu[:, None, :] - products[..., m, None] * np.eye(coupled)
        by_order.append(
            (y[:, :own, :own] - y[:, :own, own:] @ wall[..., :own], -wall[:, :coupled, :own], reflection)
        )

    admittance, emission, reflection = (
        block_diagonal([by_order[m][part] for m in orders.azimuthal]) for part in range(3)
    )
    # So far the unknowns and the waves are sorted by harmonic first.
    kinds = np.concatenate([np.repeat([0, 1, 2], sizes[m]) for m in orders.azimuthal])
    unknowns = np.argsort(kinds, kind="stable")
    waves = np.arange(reflection.shape[1]).reshape(-1, coupled).T.ravel()
    return Scatterer(
        admittance[:, unknowns[:, None], unknowns],
        emission[:, waves[:, None], unknowns],
        reflection[:, waves[:, None], waves],
    )


def _outside(
    cell: Cell, m: int, beta: np.ndarray, kappa: Complexes, slope: Complexes, medium: Medium
) -> Complexes:
    """The admittance of the outgoing TM and TE waves to the field on the wall; ``slope`` is Km′/Km there."""
    count, r = len(beta), cell.wall
    z, y, n = medium.series[:, None], medium.shunt[:, None], np.arange(count)
    size = 2 * count - 1 if m else count
    admittance = np.zeros((len(z), size, size), dtype=complex)
    twist = (
        m / r * medium.k2[:, None] * np.append(0.0, 1 / beta[1:])
    )  # how far Ez's own Eφ is from a TM wave's
    admittance[:, n, n] = -(y * slope + twist**2 / (z * slope)) / kappa**2
    if m:
        ez, ephi = n[1:], n[1:] + count - 1
        admittance[:, ez, ephi] = admittance[:, ephi, ez] = (-twist / (z * slope))[:, 1:]
        admittance[:, ephi, ephi] = (-(kappa**2) / (z * slope))[:, 1:]
    admittance *= 2 * np.pi * r / cell.height
    return admittance


def _attach(taps: Sequence[Tap], y: Complexes, own: int, top: int) -> Complexes:
    """Load each tap with its trace and its port. The ports go after the ``own`` unknowns of the apertures, of which
    ``top`` are the top one's."""
    count = len(taps)
    place = np.concatenate([np.arange(own), np.arange(own, y.shape[1]) + count])
    loaded = np.zeros((len(y), len(place) + count, len(place) + count), dtype=complex)
    loaded[:, place[:, None], place] = y
    for index, (side, share, line) in enumerate(taps):
        voltage = np.zeros(loaded.shape[1])
        voltage[top * side], voltage[own + count] = 1, share * (1 - 2 * side)
        ends = np.array([voltage, np.arange(len(voltage)) == own + index])
        loaded += ends.T @ line @ ends
    return loaded
