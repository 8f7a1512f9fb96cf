"""The strip without thickness that stands for a real trace near its via."""

import math
from functools import lru_cache

import numpy as np
from scipy.optimize import brentq
from scipy.special import j0

from viacourse._checks import Floats
from viacourse.models.modal.moments.spectrum import gauss


@lru_cache(maxsize=512)
def equivalent_width(
    capacitance: float, depth: float, thickness: float, height: float, eps_r: float, is_open: bool
) -> float:
    """The width of two sheets ``thickness`` apart, charged alike and as a knife edge is, whose capacitance per length
    is ``capacitance``·ε0.

    Their middle is ``depth`` from a plane, in a layer ``height`` thick that ends in another plane, or in air if
    ``is_open``.
    """
    echo = (eps_r - 1) / (eps_r + 1) if is_open else -1.0
    upper, lower = depth - thickness / 2, depth + thickness / 2
    # Panels that double in length serve every width, since the ripple of J0² is averaged where it is too fast.
    k, weights = np.concatenate(
        [gauss(2.0**n / depth, 2.0 ** (n + 1) / depth, 12) for n in range(-20, 24)], axis=1
    )

    def green(one: float, other: float) -> Floats:
        walls = -np.expm1(-2 * k * one) * (1 + echo * np.exp(-2 * k * (height - other)))
        return np.exp(-k * (other - one)) * walls / (2 * eps_r * k * (1 + echo * np.exp(-2 * k * height)))

    mean = weights * (green(upper, upper) + 2 * green(upper, lower) + green(lower, lower)) / (4 * np.pi)

    def excess(log_width: float) -> float:
        x = k * math.exp(log_width) / 2
        ripple = np.exp(-((x / 10) ** 4))
        return float(mean @ (ripple * j0(x) ** 2 + (1 - ripple) / (np.pi * x)) * capacitance - 1)

    low, high = math.log(depth * 1e-4), math.log(depth * 1e3)
    return math.exp(
        brentq(excess, low, high, xtol=1e-6)
        if excess(low) > 0 > excess(high)
        else low
        if excess(low) <= 0
        else high
    )
