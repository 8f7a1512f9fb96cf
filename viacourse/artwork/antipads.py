"""The holes that a plane's fill leaves round a via or a pair, as a circle and at most one cut-out."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np

from viacourse.artwork.copper import PlatedVia
from viacourse.artwork.index import Pour
from viacourse.board.materials import Complexes
from viacourse.units import mm, um

GRID = 10 * um  # sizes are rounded to this, so that equal padstacks stay equal
USUAL_CLEARANCE = 0.2 * mm
RAY = np.arange(1, 251) * GRID


def rounded(length: float, grid: float = GRID) -> float:
    return round(round(length / grid) * grid, 9)


@dataclass(frozen=True)
class Void:
    """A round antipad of ``diameter`` for each via, and a ``shape`` of ``size`` round them all if there is more.
    The ``opening`` is the share of that outline beyond which there is no copper either. It was ``measured`` unless
    the fill has no hole there."""

    diameter: float
    shape: Literal["oval", "rectangle"] | None = None
    size: tuple[float, float] = (0.0, 0.0)
    opening: float = 0.0
    measured: bool = True


def round_antipad(pour: Pour, via: PlatedVia) -> tuple[float, bool]:
    """The diameter of the largest circle round a via that is clear of a pour, and whether the fill showed it."""
    clear = 2 * pour.to_copper(via.centre)
    if pour.zone.filled and clear > via.drill + 4 * GRID:
        return rounded(clear, 2 * GRID), True
    return rounded(max(via.pads) + 2 * (pour.zone.clearance or USUAL_CLEARANCE)), False


def void(pour: Pour, vias: list[PlatedVia], axis: complex) -> Void:
    """What a ``pour`` leaves round one via, or two that lie along ``axis``."""
    diameters, measured = zip(*(round_antipad(pour, via) for via in vias), strict=True)
    radius, centres = min(diameters) / 2, np.array([via.centre for via in vias])
    if not all(measured):
        return Void(2 * radius, measured=False)

    def rays(starts: Complexes, ways: Complexes) -> np.ndarray:
        copper = pour.covers(starts[:, None] + axis * ways[:, None] * RAY)
        return np.asarray(np.where(copper.any(axis=1), RAY[copper.argmax(axis=1)], RAY[-1]))

    ways = np.exp(2j * np.pi * np.arange(24) / 24)
    reach = rays(np.where(ways.real < 0, centres[0], centres[-1]), ways)
    pitch, along, across = abs(centres[-1] - centres[0]), reach[::12].min(), reach[6::12].min()
    waist = pour.to_copper(centres.mean()) if pitch else across
    merged = math.sqrt(max(radius**2 - pitch**2 / 4, 0))
    corners = axis * (np.array([1, 1, -1, -1]) * (pitch / 2 + along) + np.array([1j, -1j, 1j, -1j]) * across)
    cornered = (
        not pour.covers(centres.mean() + 0.9 * corners).any()
        and pour.covers(centres.mean() + 1.1 * corners).all()
    )
    shape: Literal["oval", "rectangle"] | None = None
    if cornered and waist > 0.9 * across:
        shape = "rectangle"
    elif not pitch:
        # A long hole round one via is its own only if it is even about the via.
        even = max(np.ptp(reach[::12]), np.ptp(reach[6::12])) < 3 * GRID
        shape = "oval" if even and 1.2 * radius < max(along, across) < 1.8 * radius else None
    elif waist > 0.8 * radius:
        shape, along, across = "oval", radius, radius
    elif waist > merged + 0.3 * radius:  # the web between the two is too thin to be poured
        shape, along, across = "oval", 0.0, waist
    size = rounded(pitch + 2 * along, 2 * GRID), rounded(2 * across, 2 * GRID)
    rim = max(radius, along, across) if shape else radius
    return Void(2 * radius, shape, size if shape else (0.0, 0.0), float(np.mean(reach > 1.6 * rim)))
