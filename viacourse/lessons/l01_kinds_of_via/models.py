"""The small models that lesson 01 derives, for its explorers and exercises."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.constants import c
from scipy.special import ndtr

from viacourse._checks import Floats
from viacourse.waveforms.gaussian_edge import SIGMAS_IN_RISE

Z0 = 50.0


def delay(length: float, eps_r: float) -> float:
    """The time that a wave takes to cross ``length`` of laminate."""
    return float(length * np.sqrt(eps_r) / c)


def edge(time: ArrayLike, rise: float) -> Floats:
    """A Gaussian edge from 0 to 1, halfway up at time zero."""
    return ndtr(SIGMAS_IN_RISE * np.asarray(time) / rise)


def line_echo(time: Floats, rise: float, t_d: float, impedance: float) -> Floats:
    """What a short line of ``impedance`` in a 50 Ω line reflects of an edge, bounce by bounce."""
    gamma = (impedance - Z0) / (impedance + Z0)
    trips = np.arange(1, 21)[:, None]
    later = gamma ** (2 * trips - 1) * edge(time - 2 * trips * t_d, rise)
    return gamma * edge(time, rise) - (1 - gamma**2) * later.sum(axis=0)


def lumped_echo(time: Floats, rise: float, t_d: float, impedance: float) -> Floats:
    """The same for a line shrunk to a point at its middle: a copy of the edge's slope."""
    slope = (
        SIGMAS_IN_RISE
        / rise
        / np.sqrt(2 * np.pi)
        * np.exp(-0.5 * (SIGMAS_IN_RISE * (time - t_d) / rise) ** 2)
    )
    return t_d / 2 * (impedance / Z0 - Z0 / impedance) * slope


def relief_squares(pad: float, antipad: float, spoke: float | None) -> float:
    """The squares of foil between a pad and the plane beyond: four spokes, or an unbroken ring."""
    if spoke is None:
        return float(np.log(antipad / pad) / (2 * np.pi))
    return (antipad - pad) / 2 / (4 * spoke)
