"""Σ value·exp(−jk·r) over points r, at wavevectors k, where neither lie on a grid. All is in single precision."""

import math

import numpy as np
from scipy.sparse import csr_array

from viacourse._checks import Floats
from viacourse.board.materials import Complexes

Singles = np.ndarray  # real or complex, in single precision
FEW = 200  # points, which are quicker to sum as they are
CHUNK = 40_000  # pairs of a point and a wavevector: few enough for the processor's cache
WIDTH = 6  # nodes over which a point is spread, which leaves an error of 1e-5 at most
SHAPE = 2.3 * WIDTH


def turning(phase: np.ndarray) -> Singles:
    """exp(−j·phase)."""
    phase, result = np.negative(phase, dtype=np.float32), np.empty(phase.shape, dtype=np.complex64)
    result.real, result.imag = np.cos(phase), np.sin(phase)
    return result


def fourier_sums(points: Complexes, values: Floats, k: Complexes) -> Singles:
    """The sums for each row of real ``values``, shape (rows, wavevectors)."""
    values = values.astype(np.float32)
    if len(points) > FEW:
        return _by_grids(points, values, k)
    where, wave = (np.array([z.real, z.imag], dtype=np.float32) for z in (points, -k))
    result, step = np.empty((len(values), len(k)), dtype=np.complex64), CHUNK // len(points)
    for start in range(0, len(k), step):
        phase = where.T @ wave[:, start : start + step]
        result.real[:, start : start + step] = values @ np.cos(phase)
        result.imag[:, start : start + step] = values @ np.sin(phase)
    return result


def _by_grids(points: Complexes, values: Floats, k: Complexes) -> Singles:
    """Spread the points on a grid, transform that along each axis, and interpolate the result: the standard
    non-uniform Fourier transform of type 3, with the bell known as the "exponential of a semicircle"."""
    (x, kx, along, x_gain), (y, ky, across, y_gain) = _axis(points.real, k.real), _axis(points.imag, k.imag)
    grid = _spreading(y, x, across.shape[1], along.shape[1]).T @ np.ascontiguousarray(values.T)
    grid = grid.reshape(across.shape[1], -1)
    grid = along @ (across.real @ grid + 1j * (across.imag @ grid)).reshape(len(across), -1, len(values))
    sums = _spreading(ky, kx, len(across), len(along)) @ grid.reshape(-1, len(values)).view(np.float32)
    return np.multiply(sums.view(np.complex64).T, x_gain * y_gain, order="C")


def _axis(x: Floats, k: Floats) -> tuple[Floats, Floats, Singles, Singles]:
    """The places of ``x`` and of ``k`` on their grids, the transform from one grid to the other, and the factor
    that undoes the spreading at each k."""
    middle, step = (x.min() + x.max()) / 2, np.pi / 2 / max(abs(k).max(), 1 / (np.ptp(x) or 1.0))
    half = math.ceil(np.ptp(x) / 2 / step + WIDTH / 2)
    nodes, turn = np.arange(-half, half + 1), np.pi / 2 / half
    at = k * step / turn
    waves = np.arange(math.floor(at.min() - WIDTH / 2), math.ceil(at.max() + WIDTH / 2) + 1)
    matrix = np.exp(-1j * turn * np.outer(waves, nodes)) / _gain(turn * nodes)
    return (
        (x - middle) / step + half,
        at - waves[0],
        matrix.astype(np.complex64),
        turning(k * middle) / _gain(k * step),
    )


def _bell(x: Singles) -> Singles:
    return np.exp(SHAPE * (np.sqrt(np.maximum(1 - (2 / WIDTH * x) ** 2, 0)) - 1))


def _gain(turn: np.ndarray) -> Singles:
    """The bell's own transform, at so many radians from node to node."""
    x = np.arange(0.25, WIDTH / 2, 0.5, dtype=np.float32)
    return _bell(x) @ np.cos(np.outer(x, turn.astype(np.float32)))


def _spreading(rows: Floats, columns: Floats, height: int, width: int) -> csr_array:
    """For each place on a grid, the bell's value at every node."""
    offsets = np.arange(WIDTH, dtype=np.int32)
    top, left = (np.ceil(place - WIDTH / 2).astype(np.int32) for place in (rows, columns))
    down, over = (
        _bell((first - place).astype(np.float32)[:, None] + offsets.astype(np.float32))
        for first, place in ((top, rows), (left, columns))
    )
    nodes = (top * width + left)[:, None] + (offsets[:, None] * width + offsets).ravel()
    weights = np.repeat(down, WIDTH, axis=1) * np.tile(over, WIDTH)
    starts = np.arange(len(rows) + 1, dtype=np.int32) * WIDTH**2
    return csr_array((weights.ravel(), nodes.ravel(), starts), shape=(len(rows), height * width))
