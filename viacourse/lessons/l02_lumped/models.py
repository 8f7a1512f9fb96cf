"""The small models that lesson 02 derives, for its explorers and exercises."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.constants import mu_0
from scipy.special import ndtr

from viacourse._checks import Floats
from viacourse.waveforms.gaussian_edge import SIGMAS_IN_RISE

Z0 = 50.0


def caged_inductance(length: float, a: float, s: ArrayLike, count: int) -> Floats:
    """Loop inductance between planes of a thin barrel with ``count`` like it on a circle of radius ``s``."""
    log = np.log(np.asarray(s) / a)
    return mu_0 * length / (2 * np.pi) * (log + (log - np.log(count)) / count)


def edge_response(
    inductance: float, capacitance: float, rise: float, share: float = 0.5
) -> tuple[Floats, Floats, Floats, Floats]:
    """Time, and the incident, reflected and transmitted edge, for a via in a 50 Ω line.

    ``share`` of the capacitance comes before the inductor: 1/2 makes the π circuit, and 0 the L circuit.
    """
    sigma = rise / SIGMAS_IN_RISE
    step = sigma / 20
    span = 16 * sigma + 25 * (inductance / Z0 + capacitance * Z0)
    time = np.arange(2 ** int(np.ceil(np.log2(span / step)))) * step - 6 * sigma
    jw = 2j * np.pi * np.fft.rfftfreq(len(time), step)
    z, y1, y2 = jw * inductance / Z0, jw * share * capacitance * Z0, jw * (1 - share) * capacitance * Z0
    a, b, c, d = 1 + z * y2, z, y1 + y2 + z * y1 * y2, 1 + z * y1
    incident = ndtr(time / sigma)
    spectrum = np.fft.rfft(np.diff(incident, prepend=0))
    reflected, transmitted = (
        np.cumsum(np.fft.irfft(spectrum * top / (a + b + c + d))) for top in (a + b - c - d, 2)
    )
    return time, incident, reflected, transmitted
