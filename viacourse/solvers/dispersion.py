"""How the mode of an open line draws into its dielectric as the frequency rises, in the spectral domain.

The metal is thin here. Galerkin's method takes the currents on the strips, or with a pour the fields in the slots,
as Chebyshev polynomials with the right behaviour at the edges. The result is how far the effective permittivity
has gone from its static value towards that of the densest dielectric, which hardly depends on the thickness.

A pour is stitched to its plane by a wall, so the laminate beneath it takes a Fourier series in place of the integral.
The path of integration passes above the poles of surface waves, and the real part is kept: no line leaks.
"""

import math
from collections.abc import Callable
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray
from scipy.constants import c
from scipy.interpolate import CubicSpline
from scipy.special import expit, jv

from viacourse._checks import Floats
from viacourse.board.materials import Complexes
from viacourse.errors import ConvergenceError
from viacourse.solvers.microstrip import OpenSection

PHASES = 0.025 * 2.0 ** np.arange(8)  # k0·height·√(ε − 1), at which the mode is solved
STATIC = 2e-4  # the same, for no dispersion
ORDERS = 6  # of the polynomials on each strip or slot
STITCH = 0.5  # heights: from the edge of a pour to its stitching
WIDEST_SLOT, WIDEST_GAP = 10.0, 40.0  # heights: metal that is further away is brought in to here


def densest(section: OpenSection) -> float:
    """The permittivity that the mode tends to."""
    return max(section.eps_r, section.mask_eps_r if section.mask else 1.0)


def drawn_in(section: OpenSection, frequencies: Floats) -> tuple[Floats, Floats]:
    """(ε_eff(f) − ε_eff(0))/(ε_densest − ε_eff(0)), and its derivative with respect to ln f."""
    contrast = densest(section) - 1
    if contrast < 1e-3:
        return np.zeros_like(frequencies), np.zeros_like(frequencies)
    phase = 2 * np.pi * frequencies / c * section.height * math.sqrt(contrast)
    curve, at = _curve(section), np.log(np.maximum(phase, 1e-100))
    within = np.clip(at, curve.x[0], curve.x[-1])
    slope = np.maximum(curve(within, 1), 0.5 * (at != within))
    drawn = expit(curve(within) + slope * (at - within))
    return drawn, drawn * (1 - drawn) * slope


@lru_cache(maxsize=256)
def _curve(section: OpenSection) -> CubicSpline:
    """The logit of ``drawn_in`` against the logarithm of the phase: nearly a straight line."""
    top, residual = densest(section), _galerkin(section)
    static = _root(residual, STATIC, (1 + top) / 2, top)
    logits: list[float] = []
    for phase in PHASES:
        guess = -12.0 if not logits else logits[-1] + (logits[-1] - logits[-2] if logits[1:] else 1.2)
        drawn = (_root(residual, phase, static + (top - static) * expit(guess), top) - static) / (
            top - static
        )
        if not (expit(logits[-1]) if logits else 0) < drawn < 1:
            break  # The mode is lost among the laminate's own waves.
        logits.append(math.log(drawn / (1 - drawn)))
    if len(logits) < 2:
        raise ConvergenceError(
            f"the dispersion of a trace {section.width:g} m wide on a laminate {section.height:g} m thick was not "
            "found: check the units of its width, gap, clearance and mask"
        )
    return CubicSpline(np.log(PHASES[: len(logits)]), logits)


def _root(residual: Callable[[float, float], float], phase: float, guess: float, top: float) -> float:
    """By the secant method, or NaN."""
    a, b = guess, guess + 1e-4 * (top - guess)
    at_a = residual(phase, a)
    for _ in range(20):
        at_b = residual(phase, b)
        step = at_b * (b - a) / (at_a - at_b)
        if abs(step) < 1e-5 * (top - 1) * min(phase, 1):
            return b + step
        a, at_a, b = b, at_b, min(max(b + step, (1 + b) / 2), (top + b) / 2)
        if a == b:
            break
    return math.nan


def _galerkin(section: OpenSection) -> Callable[[float, float], float]:
    """A function of the phase and the effective permittivity that is zero for the mode. Lengths are in heights."""
    alpha, weights, beneath, singular, regular = _transforms(section)
    lift = section.lift / section.height
    cover, cover_eps = (
        (1 - lift, section.eps_r) if section.cover else (section.mask / section.height, section.mask_eps_r)
    )
    alpha2, contrast = alpha**2, densest(section) - 1

    def residual(phase: float, effective: float) -> float:
        k2 = phase**2 / contrast
        beta2 = k2 * effective
        across = alpha2 + beta2
        air, below = np.sqrt(across - k2), np.sqrt(across - k2 * section.eps_r)
        # Admittances of the TM and the TE wave, over jωε0 and 1/jωμ0: upwards, and then downwards.
        tm, te = 1 / air, air
        if cover:
            decay = below if section.cover else np.sqrt(across - k2 * cover_eps)
            tanh = np.tanh(decay * cover)
            tm, te = (
                (y + own * tanh) / (1 + y / own * tanh) for y, own in ((tm, cover_eps / decay), (te, decay))
            )
        coth = 1 / np.tanh(below * lift)
        tm_down, te_down = section.eps_r / below * coth, below * coth
        if section.clearance:
            first, second = -np.where(beneath, te_down, te) / k2, np.where(beneath, tm_down, tm)
        else:
            first, second = 1 / (tm + tm_down), -k2 / (te + te_down)
        first, second = np.array([first, second]) * weights / across
        mixed = (singular * (first - second) * (alpha * math.sqrt(beta2))) @ regular.T
        matrix = np.block(
            [
                [(singular * (beta2 * first + alpha2 * second)) @ singular.T, mixed],
                [mixed.T, (regular * (alpha2 * first + beta2 * second)) @ regular.T],
            ]
        ).real
        return float(1 / np.linalg.inv(matrix)[0, 0])

    return residual


def _transforms(section: OpenSection) -> tuple[Complexes, Complexes, NDArray[np.bool_], Complexes, Complexes]:
    """Wavenumbers across the line, their weights, and which belong to the series beneath a pour. Then the
    transforms of the functions that are singular at the edges, of which the first alone carries the mode's current
    or voltage, and of those that vanish there."""
    width = section.width / section.height
    reach = WIDEST_SLOT if section.clearance else WIDEST_GAP
    gap, slot = (
        reach * math.tanh(size / section.height / reach) for size in (section.gap, section.clearance)
    )
    outer = gap / 2 + width if gap else width / 2
    if slot:
        pieces, even = [(outer + slot / 2, slot / 2)] + [(0.0, gap / 2)] * bool(gap), section.mode < 0
    else:
        pieces, even = [(outer - width / 2, width / 2)], section.mode > 0
    extent = outer + slot
    # Steps grow geometrically from the origin, and then stay short enough for the fastest oscillation.
    unit = 2 / (extent + 0.2)
    last = min(20 / min(half for _, half in pieces) + 8 * section.height / section.lift, 300 * unit)
    u = np.arange(math.log(1e-2 * STATIC / unit), last / unit, 0.5)
    rise = 1 / (1 + 1.2 * np.logaddexp(0, u))
    path = unit * np.logaddexp(0, u) * (1 + 0.7j * rise)
    spacing = np.pi / (extent + STITCH)
    series = np.arange(1 if even else 0.5, last / spacing if slot else 0) * spacing
    alpha = np.concatenate([path, series])
    weights = np.concatenate([0.5 * unit * expit(u) * (1 + 0.7j * rise**2), np.full_like(series, spacing)])
    weights *= np.cos(np.pi / 2 * np.clip(2 * alpha.real / last - 1, 0, 1)) ** 2
    carriers: list[Complexes] = []
    others: list[Complexes] = []
    for centre, half in pieces:
        for order in range(ORDERS) if centre else range(not even, ORDERS + 1, 2):
            shape = jv(order, alpha * half) * (np.cos if even else np.sin)(alpha * centre + order * np.pi / 2)
            (others if order else carriers).append(shape)
    # In the odd mode the two pours are both grounded, so the voltages across the slots add up to nothing.
    carrier = carriers[0] - sum(carriers[1:])
    return (
        alpha,
        weights,
        np.arange(len(alpha)) >= len(u),
        np.array([carrier, *others]),
        np.array(others) / alpha,
    )
