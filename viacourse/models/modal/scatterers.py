"""How one via between two planes answers the waves that reach it, and the fields in its apertures.

Amplitudes are referred to a radius R. An outgoing wave s·Km(κr)/Km(κR) has the amplitude s, and a regular wave
a·Im(κr)·Km(κR) has the amplitude a. Both then stay of order one, whatever m and κ are.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.constants import mu_0
from scipy.special import ive

from viacourse.board.materials import Complexes, barrel_impedance
from viacourse.models.modal.apertures import function_count
from viacourse.models.modal.cascade import block_diagonal, carry_through
from viacourse.models.modal.cells import Cell, Medium
from viacourse.models.modal.orders import Orders
from viacourse.models.modal.resonances import cell_admittance, wall_modes
from viacourse.models.modal.waves import scaled_k


@dataclass(frozen=True)
class Scatterer:
    """A via's answer. With v its unknowns (top aperture, bottom aperture, the ports of its traces), it sends out

        s = ``emission``·v + ``reflection``·a, and draws the currents ``admittance``·v + ``emission``ᵀ·ν·a,

    where ν is `wave_admittance`. Waves are ordered by plate mode, then by harmonic.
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
    traces: Sequence[Complexes],
    orders: Orders,
    medium: Medium,
    coupled: int,
) -> Scatterer:
    """Open the cell's wall to outgoing waves, and eliminate the field on it.

    ``passage`` has, for each order m, the admittance of the hole through the plane below, if there is one. The
    bottom unknowns are then those on that plane's lower face, which halves the work of the cascade.
    ``traces`` are the chain matrices, shape (F, 2, 2), from each tap to its loaded port. The first ``coupled`` plate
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
        sizes.append((top, bottom, len(traces) * (m == 0)))
        slope = m / cell.wall - kappa * k[..., m + 1] / k[..., m]
        y[:, own:, own:] += _outside(cell, m, beta, kappa, slope, medium)
        if m == 0 and cell.taps:
            y, own = _attach(cell, traces, y, own, beta, kappa, medium), own + len(traces)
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
    size = 2 * count - 1 if m else count + len(cell.taps)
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


def _attach(
    cell: Cell,
    traces: Sequence[Complexes],
    y: Complexes,
    own: int,
    beta: np.ndarray,
    kappa: Complexes,
    medium: Medium,
) -> Complexes:
    """Load each tap with its trace and its port. The ports go after the ``own`` unknowns of the apertures.

    The cell sees the trace's current spread evenly round the via, flowing outwards at the trace's depth. The
    voltage that it works against is the integral of Er along its path: up to the wall, and then on through
    the plate modes outside. That is the stripline's own mode, and the wave between the planes has no part in
    it. The sheet of current has an inductance, which is taken out again, because the line has it already.
    """
    count, h, k = len(beta), cell.height, np.sqrt(medium.k2)
    place = np.concatenate([np.arange(own), np.arange(own, y.shape[1]) + len(traces)])
    loaded = np.zeros((len(y), len(place) + len(traces), len(place) + len(traces)), dtype=complex)
    loaded[:, place[:, None], place] = y
    wall = own + len(traces)
    for index, (tap, trace) in enumerate(zip(cell.taps, traces, strict=True)):
        depth = cell.depths[tap]
        voltage = np.zeros(loaded.shape[:2], dtype=complex)
        voltage[:, wall + 1 : wall + count] = (
            -np.sqrt(2) * np.sin(beta[1:] * depth) / (h * beta[1:]) * (k[:, None] / kappa[:, 1:]) ** 2
        )
        voltage[:, wall + count + index] = 1
        sheet = 1j * medium.frequencies * mu_0 * np.log(cell.wall / cell.radii[tap])
        sheet = sheet * np.sin(k * depth) * np.sin(k * (h - depth)) / (k * np.sin(k * h))
        (a, b), (c, d) = np.moveaxis(trace, 0, -1)
        a, b = a - sheet * c, b - sheet * d
        passed = 1 / a
        loaded += (c * passed)[:, None, None] * voltage[:, :, None] * voltage[:, None, :]
        loaded[:, own + index, :] = loaded[:, :, own + index] = -passed[:, None] * voltage
        loaded[:, own + index, own + index] = -b * passed
    return loaded
