"""Laminate and copper over frequency. Time goes as exp(+jωt), so loss is a negative imaginary part."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.constants import epsilon_0, mu_0

from viacourse.board.layers import Dielectric

Complexes = NDArray[np.complex128]

DEBYE_BAND = (1e3, 1e12)  # Hz: the slowest and the fastest relaxation of the wideband Debye law


def permittivity(dielectric: Dielectric, frequencies: ArrayLike) -> Complexes:
    """The complex relative permittivity at ``frequencies`` (Hz, from 0 up), in their shape.

    The wideband Debye law of Djordjevic, Sarkar and their co-authors spreads relaxations evenly in log
    frequency over ``DEBYE_BAND``. Its two constants are set so that it passes exactly through the stated
    ``eps_r`` and ``loss_tangent`` at the dielectric's ``reference_frequency``.
    """
    f = np.asarray(frequencies, dtype=float)
    stated = dielectric.eps_r * (1 - 1j * dielectric.loss_tangent)
    if dielectric.dispersion == "constant" or dielectric.loss_tangent == 0:
        return np.full(f.shape, stated, dtype=complex)
    at_reference = _relaxations(dielectric.reference_frequency)
    strength = stated.imag / at_reference.imag
    optical = stated.real - strength * at_reference.real
    if optical <= 0:
        raise ValueError(
            f"loss_tangent ({dielectric.loss_tangent:g}) is too large for the wideband Debye law at "
            f"{dielectric.reference_frequency:g} Hz: the permittivity would turn negative at high frequencies"
        )
    return np.asarray(optical + strength * _relaxations(f))


def _relaxations(frequencies: ArrayLike) -> Complexes:
    slowest, fastest = DEBYE_BAND
    jf = 1j * np.asarray(frequencies)
    return np.log((fastest + jf) / (slowest + jf))


def antipad_permittivity(cavities: Sequence[Dielectric], index: int, frequencies: ArrayLike) -> Complexes:
    """The relative permittivity in the holes of the plane ``design.planes[index]`` (counted from 0).

    Resin flows in from both sides, so an inner plane gets the mean of its two neighbours, and an outer
    plane the value of the one cavity beside it.
    """
    above, below = cavities[max(index - 1, 0)], cavities[min(index, len(cavities) - 1)]
    return (permittivity(above, frequencies) + permittivity(below, frequencies)) / 2


def surface_impedance(conductivity: float, frequencies: ArrayLike, thickness: float = math.inf) -> Complexes:
    """Ohms per square of one smooth face of metal, ``thickness`` metres thick, of ``conductivity`` S/m.

    It is (1 + j)/(σδ) once the metal is a few skin depths δ thick, 1/(σ·thickness) at 0 Hz, and zero for
    an infinite conductivity.
    """
    f = np.asarray(frequencies, dtype=float)
    if math.isinf(conductivity):
        return np.zeros(f.shape, dtype=complex)
    decay = (1 + 1j) * np.sqrt(np.pi * f * mu_0 * conductivity)
    if math.isinf(thickness):
        return np.asarray(decay / conductivity)
    x = decay * thickness
    x_coth_x = np.divide(x, np.tanh(x), out=np.ones(f.shape, dtype=complex), where=f > 0)
    return np.asarray(x_coth_x / (conductivity * thickness))


def barrel_impedance(conductivity: float, frequencies: ArrayLike, radius: float) -> Complexes:
    """Internal impedance of a solid barrel in Ω/m: 1/(σπa²) at 0 Hz, and the skin effect's above."""
    return surface_impedance(conductivity, frequencies, radius / 2) / (2 * np.pi * radius)


def capacitor_admittance(capacitance: float, esr: float, esl: float, frequencies: ArrayLike) -> Complexes:
    """Of a capacitor in series with its resistance and its inductance."""
    jw = 2j * np.pi * np.asarray(frequencies, dtype=float)
    return np.asarray(jw * capacitance / (1 + jw * capacitance * (esr + 1e-9 + jw * esl)))


def plane_pair_medium(
    dielectric: Dielectric,
    frequencies: ArrayLike,
    conductivity: float = math.inf,
    plane_thicknesses: tuple[float, float] = (math.inf, math.inf),
) -> tuple[Complexes, Complexes]:
    """The wavenumber k (1/m) and the series impedance per square (Ω) of the wave between two planes.

    The pair is a two-dimensional transmission line. Its series impedance per square is jωμ0·h plus the
    surface impedance of both planes, its shunt admittance per area is jωε/h, and k² is minus their product.
    The root has Re k ≥ 0 and Im k ≤ 0, so H0⁽²⁾(kρ) travels outwards and decays.
    """
    f = np.asarray(frequencies, dtype=float)
    jw, h = 2j * np.pi * f, dielectric.thickness
    series = jw * mu_0 * h + sum(surface_impedance(conductivity, f, t) for t in plane_thicknesses)
    shunt = jw * epsilon_0 * permittivity(dielectric, f) / h
    return np.asarray(np.sqrt(-series * shunt)), np.asarray(series)
