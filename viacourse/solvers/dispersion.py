"""How the mode of an open line draws into its dielectric as the frequency rises, in the spectral domain.

The metal is thin here. Galerkin's method takes the currents on the strips, or with a pour the fields in the slots,
as Chebyshev polynomials with the right behaviour at the edges. The result is how far the effective permittivity
has gone from its static value towards that of the densest dielectric, which hardly depends on the thickness.

The path of integration passes above the poles of the laminate's own waves, and the real part is kept: the line
neither leaks into them nor gets them back.
"""

import math
from collections.abc import Callable
from functools import lru_cache

import numpy as np
from scipy.constants import c
from scipy.interpolate import CubicSpline
from scipy.special import expit, jv

from viacourse._checks import Floats
from viacourse.board.materials import Complexes
from viacourse.solvers.microstrip import OpenSection

PHASES = 0.025 * 2.0 ** np.arange(8)  # k0·height·√(ε − 1), at which the mode is solved
STATIC = 2e-4  # the same, for no dispersion
ORDERS = 6  # of the polynomials on each strip or slot
REACH = 10.0  # heights: a pour or a partner that is further away is brought in to here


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
    return CubicSpline(np.log(PHASES[: len(logits)]), logits)


def _root(residual: Callable[[float, float], float], phase: float, guess: float, top: float) -> float:
    """By the secant method, or NaN."""
    a, b = guess, guess + 1e-4 * (top - guess)
    at_a = residual(phase, a)
    for _ in range(20):
        at_b = residual(phase, b)
        step = at_b * (b - a) / (at_a - at_b)
        if abs(step) < 1e-7 * (top - 1) * min(phase, 1):
            return b + step
        a, at_a, b = b, at_b, min(max(b + step, (1 + b) / 2), (top + b) / 2)
        if a == b:
            break
    return math.nan


def _galerkin(section: OpenSection) -> Callable[[float, float], float]:
    """A function of the phase and the effective permittivity that is zero for the mode. Lengths are in heights."""
    alpha, weights, singular, regular = _transforms(section)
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
        # Admittances of the TM and the TE wave, over jωε0 and 1/jωμ0: upwards, and then downwards too.
        tm, te = 1 / air, air
        if cover:
            decay = below if section.cover else np.sqrt(across - k2 * cover_eps)
            tanh = np.tanh(decay * cover)
            tm, te = (
                (y + own * tanh) / (1 + y / own * tanh) for y, own in ((tm, cover_eps / decay), (te, decay))
            )
        coth = 1 / np.tanh(below * lift)
        tm, te = tm + section.eps_r / below * coth, -(te + below * coth) / k2
        first, second = (te, tm) if section.clearance else (1 / tm, 1 / te)
        first, second = first * weights / across, second * weights / across
        mixed = (singular * (first - second) * (alpha * math.sqrt(beta2))) @ regular.T
        matrix = np.block(
            [
                [(singular * (beta2 * first + alpha2 * second)) @ singular.T, mixed],
                [mixed.T, (regular * (alpha2 * first + beta2 * second)) @ regular.T],
            ]
        ).real
        return float(1 / np.linalg.inv(matrix)[0, 0])

    return residual


def _transforms(section: OpenSection) -> tuple[Complexes, Complexes, Complexes, Complexes]:
    """Wavenumbers across the line and their weights; then the transforms of the functions that are singular at
    the edges, of which the first alone carries the mode's current or voltage, and of those that vanish there."""
    width = section.width / section.height
    gap, slot = (
        REACH * math.tanh(size / section.height / REACH) for size in (section.gap, section.clearance)
    )
    outer = gap / 2 + width if gap else width / 2
    if slot:
        pieces, even = [(outer + slot / 2, slot / 2)] + [(0.0, gap / 2)] * bool(gap), section.mode < 0
    else:
        pieces, even = [(outer - width / 2, width / 2)], section.mode > 0
    extent = outer + slot
    last = min(25 / min(half for _, half in pieces) + 8 * section.height / section.lift, 1000 / extent + 8)
    # Steps grow geometrically from the origin, and then stay short enough for the fastest oscillation.
    unit = 2 / (extent + 0.2)
    u = np.arange(math.log(1e-3 * STATIC / unit), min(last / unit, 1000), 0.4)
    s, rise = unit * np.logaddexp(0, u), 1 / (1 + 1.2 * np.logaddexp(0, u))
    alpha = s * (1 + 0.7j * rise)
    taper = np.cos(np.pi / 2 * np.clip(2 * s / min(last, 1000 * unit) - 1, 0, 1)) ** 2
    weights = expit(u) * (1 + 0.7j * rise**2) * taper
    carriers, others = [], []
    for centre, half in pieces:
        for order in range(ORDERS) if centre else range(not even, ORDERS + 1, 2):
            shape = jv(order, alpha * half) * (np.cos if even else np.sin)(alpha * centre + order * np.pi / 2)
            (others if order else carriers).append(shape)
    # In the odd mode the two pours are both grounded, so the voltages across the slots add up to nothing.
    carrier = carriers[0] - sum(carriers[1:])
    return alpha, weights, np.array([carrier, *others]), np.array(others) / alpha
