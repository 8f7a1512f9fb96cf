"""The impedance matrix Z_pp of a plane pair, and the voltage between the planes.

A port is a thin tube of uniform vertical current on a barrel's surface, and its voltage is the mean round
that tube. So defined, Z_pp is exactly reciprocal and passive. It describes a real barrel while the barrel is
thin against the wavelength (|k|·a below about 0.3) and only one wave travels between the planes (h < λ/2).
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.constants import c, mu_0
from scipy.special import hankel2, jv

from viacourse import _checks
from viacourse._checks import Floats
from viacourse.board.layers import Dielectric
from viacourse.board.materials import Complexes, permittivity, plane_pair_medium
from viacourse.board.outline import CircularBoard, RectangularBoard
from viacourse.solvers.plane_pair import circle, rectangle

# A finite board keeps this much loss, so that a sweep may land on a resonance and still hold seven digits.
LEAST_LOSS = 1e-9
# Below this value of (k·size)² the voltage is uniform but for a part that no longer depends on frequency.
QUASI_STATIC = 1e-7


@dataclass(frozen=True)
class PlanePair:
    """Two planes with a ``dielectric`` between them, inside the outline ``board`` (None: infinite)."""

    dielectric: Dielectric
    board: RectangularBoard | CircularBoard | None = None
    conductivity: float = math.inf
    plane_thicknesses: tuple[float, float] = (math.inf, math.inf)


def plane_pair_impedance(
    pair: PlanePair, frequencies: ArrayLike, positions: ArrayLike, radii: ArrayLike
) -> Complexes:
    """Z_pp in Ω, shape (F, N, N), of N ports at ``positions`` (N, 2) with ``radii``, all in metres.

    ``frequencies`` are in Hz and above zero: at 0 Hz an open board's impedance is infinite.
    """
    local, uniform = split_impedance(pair, frequencies, positions, radii)
    return local if uniform is None else local + 1 / uniform[:, None, None]


def split_impedance(
    pair: PlanePair, frequencies: ArrayLike, positions: ArrayLike, radii: ArrayLike
) -> tuple[Complexes, Complexes | None]:
    """Z_pp as ``local + 1/uniform``, where ``uniform`` (F,) is the admittance of the planes as one capacitor.

    At low frequencies 1/uniform is so large that adding it would erase the inductances in ``local``. It is
    None for infinite planes and for shorted edges, which have no such term.
    """
    centres, a = _ports(pair, positions, radii)
    k, series, wall = _medium(pair, frequencies)
    uniform, pole = None, np.zeros(len(k), dtype=complex)
    if pair.board is not None and pair.board.edges != "shorted":
        area, perimeter = _extent(pair.board)
        admittance = wall * perimeter - k**2 * area
        boost = np.maximum(1, QUASI_STATIC / abs(admittance))
        k, wall = k * np.sqrt(boost), wall * boost
        uniform, pole = admittance / series, 1 / (admittance * boost)
    i, j = np.triu_indices(len(a))
    local = np.empty((len(k), len(a), len(a)), dtype=complex)
    green = _green(pair, k, wall, centres[i], a[i], centres[j], a[j])
    local[:, i, j] = local[:, j, i] = series[:, None] * (green - pole[:, None])
    return local, uniform


def transfer_impedance(
    pair: PlanePair, frequencies: ArrayLike, points: Floats, sources: Floats, radii: ArrayLike = 0.0
) -> Complexes:
    """Volts at ``points`` (..., 2) for each ampere in ports at ``sources`` (..., 2). The two broadcast
    against each other and ``radii``, and the result has frequency as a new first axis."""
    k, series, wall = _medium(pair, frequencies)
    points, sources = np.broadcast_arrays(points, sources)
    a = np.broadcast_to(radii, points.shape[:-1]).ravel()
    green = _green(pair, k, wall, points.reshape(-1, 2), 0 * a, sources.reshape(-1, 2), a)
    return (series[:, None] * green).reshape(len(k), *points.shape[:-1])


def short_ports(impedance: Complexes, shorted: Sequence[int]) -> Complexes:
    """The impedance matrix (..., N, N) of the other ports, once the ports numbered ``shorted`` are shorted."""
    kept = np.setdiff1d(np.arange(impedance.shape[-1]), shorted)
    return impedance[..., kept, :] @ port_currents(impedance, shorted)


def port_currents(impedance: Complexes, shorted: Sequence[int]) -> Complexes:
    """The currents in all N ports (rows) for one ampere in each port that is not shorted (columns)."""
    ports = np.arange(impedance.shape[-1])
    ground = np.unique(ports[list(shorted)])
    kept = np.setdiff1d(ports, ground)
    currents = np.zeros((*impedance.shape[:-1], len(kept)), dtype=complex)
    currents[..., kept, :] = np.eye(len(kept))
    rows = impedance[..., ground, :]
    currents[..., ground, :] = -np.linalg.solve(rows[..., ground], rows[..., kept])
    return currents


def voltage_map(
    pair: PlanePair,
    frequency: float,
    x: ArrayLike,
    y: ArrayLike,
    positions: ArrayLike,
    radii: ArrayLike,
    shorted: Sequence[int] = (),
) -> np.ma.MaskedArray:
    """The complex voltage on the grid ``x`` by ``y``, shape (len(y), len(x)), masked off the board.

    One ampere flows in the first port that is not ``shorted``, and any others are open.
    """
    f = _checks.scalar("frequency", _checks.positive("frequency", frequency))
    centres, a = _ports(pair, positions, radii)
    currents = port_currents(plane_pair_impedance(pair, f, centres, a)[0], shorted)[:, 0]
    grid = np.stack(np.meshgrid(_checks.finite("x", x), _checks.finite("y", y)), axis=-1)
    inside = _on_board(pair, grid, 0.0)
    voltage = np.zeros(inside.shape, dtype=complex)
    if inside.any():
        voltage[inside] = transfer_impedance(pair, f, grid[inside][:, None], centres, a)[0] @ currents
    return np.ma.masked_array(voltage, ~inside)


def _green(
    pair: PlanePair,
    k: Complexes,
    wall: Complexes,
    points: Floats,
    point_radii: Floats,
    sources: Floats,
    source_radii: Floats,
) -> Complexes:
    """The Green's function between pairs of tubes. The mean of a wave round a circle is J0(ka) times its
    value at the centre."""

    def bessel(lengths: Floats, outgoing: bool = False) -> Complexes:
        distinct, which = np.unique(lengths, return_inverse=True)
        return (hankel2 if outgoing else jv)(0, k[:, None] * distinct)[:, which]

    distance = np.hypot(*(points - sources).T)
    inner, outer = np.minimum(distance, source_radii), np.maximum(distance, source_radii)
    green = -0.25j * bessel(inner) * bessel(outer, outgoing=True)
    if isinstance(pair.board, RectangularBoard):
        green += bessel(source_radii) * rectangle.reflection(pair.board, k, wall, points, sources)
    elif isinstance(pair.board, CircularBoard):
        green += bessel(source_radii) * circle.reflection(pair.board, k, wall, points, sources)
    return bessel(point_radii) * green


def _medium(pair: PlanePair, frequencies: ArrayLike) -> tuple[Complexes, Complexes, Complexes]:
    """The wavenumber, the series impedance per square, and β in the edge's condition ∂V/∂n = −βV."""
    f = _checks.positive("frequencies", frequencies).ravel()
    k, series = plane_pair_medium(pair.dielectric, f, pair.conductivity, pair.plane_thicknesses)
    wall = np.zeros_like(k)
    if pair.board is not None:
        k = k.real + 1j * np.minimum(k.imag, -LEAST_LOSS * k.real)
        if pair.board.edges == "absorbing":
            wall = series * np.sqrt(permittivity(pair.dielectric, f)) / (mu_0 * c * pair.dielectric.thickness)
    return k, series, wall


def _extent(board: RectangularBoard | CircularBoard) -> tuple[float, float]:
    """Area and perimeter."""
    if isinstance(board, CircularBoard):
        return np.pi * board.radius**2, 2 * np.pi * board.radius
    return math.prod(board.size), 2 * sum(board.size)


def _on_board(pair: PlanePair, centres: Floats, radii: Floats | float) -> NDArray[np.bool_]:
    if pair.board is None:
        return np.ones(centres.shape[:-1], dtype=bool)
    slack = 1 + 1e-12
    if isinstance(pair.board, CircularBoard):
        return np.linalg.norm(centres, axis=-1) + radii <= pair.board.radius * slack
    return (abs(centres) - np.array(pair.board.size) / 2 * slack).max(axis=-1) + radii <= 0


def _ports(pair: PlanePair, positions: ArrayLike, radii: ArrayLike) -> tuple[Floats, Floats]:
    centres = np.atleast_2d(_checks.finite("positions", positions))
    if centres.ndim != 2 or centres.shape[1] != 2 or not len(centres):
        raise ValueError(f"positions must be one or more (x, y) pairs, not an array of shape {centres.shape}")
    _, a = _checks.broadcast(positions=centres[:, 0], radii=_checks.positive("radii", radii))
    outside = np.flatnonzero(~_on_board(pair, centres, a))
    if len(outside):
        raise ValueError(f"positions[{outside[0]}] puts a port over the edge of the board")
    gaps = np.linalg.norm(centres[:, None] - centres, axis=-1) - (a[:, None] + a) * (1 - 1e-9)
    clashes = np.argwhere(np.triu(gaps < 0, 1))
    if len(clashes):
        raise ValueError(f"positions[{clashes[0, 0]}] and positions[{clashes[0, 1]}] make two ports overlap")
    return centres, a
