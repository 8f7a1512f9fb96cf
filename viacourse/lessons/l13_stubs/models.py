"""The board of lesson 13, and the small models that the lesson derives."""

from functools import lru_cache

import numpy as np
import skrf
from scipy.constants import c

from viacourse import (
    Design,
    Dielectric,
    GroundVia,
    Plane,
    SignalVia,
    Stripline,
    simulate,
    via_plate_capacitance,
)
from viacourse._checks import Floats, whole
from viacourse.board.fit import deepest_backdrill
from viacourse.lessons.l02_lumped.models import caged_inductance
from viacourse.units import GHz, mm, um

CAVITIES = 9
PLANE = Plane(35 * um)
LAMINATE = Dielectric(0.3 * mm, 3.7, 0.01, "debye")
DIAMETER, PAD = 0.25 * mm, 0.45 * mm
SWEEP = np.linspace(0, 60 * GHz, 151)


def board(
    exit_layer: int = 1,
    drill: float = 0.0,
    pads: bool = True,
    antipad: float = 0.75 * mm,
    s: float = 0.8 * mm,
) -> Design:
    """A through via from the top face to a stripline in cavity ``exit_layer``, backdrilled to depth ``drill``.

    ``pads`` keeps the non-functional pads, and four ground vias stand at the distance ``s``.
    """
    trace = Stripline(whole("exit_layer", exit_layer, 1, CAVITIES), pad_diameter=PAD)
    via = SignalVia((0, 0), DIAMETER, antipad, PAD if pads else None, exit=trace, backdrill_bottom=drill)
    side = s / np.sqrt(2)
    grounds = [GroundVia((x, y), DIAMETER) for x in (-side, side) for y in (-side, side)]
    return Design((*(PLANE, LAMINATE) * CAVITIES, PLANE), (via, *grounds))


def stub_length(design: Design) -> float:
    """From the lower face of the trace to the end of the barrel, in metres."""
    via = design.signal_vias[0]
    return deepest_backdrill(design, via)[1] - via.backdrill_bottom


def quarter_wave(length: float, eps_r: float) -> float:
    """The rule of thumb: the frequency at which ``length`` is a quarter of a wavelength in bare laminate."""
    return float(c / (4 * length * np.sqrt(eps_r)))


@lru_cache(maxsize=64)
def swept(design: Design) -> skrf.Network:
    """The modal model's S-parameters over ``SWEEP``. The result is kept and shared, so do not change it."""
    return simulate(design, SWEEP, progress=False)


def first_notch(network: skrf.Network) -> float | None:
    """The lowest dip of S21 below −10 dB, in hertz, or None if the sweep holds none.

    S21 passes close to zero along a straight line, so its squared magnitude is a parabola there. That places
    the notch between the sweep's frequencies.
    """
    power = network.s_mag[:, 1, 0] ** 2
    inner = power[1:-1]
    for index in np.flatnonzero((inner < 0.1) & (inner <= power[:-2]) & (inner < power[2:])):
        near = slice(index, index + 3)
        curvature, slope, _ = np.polyfit(network.f[near] / GHz, power[near], 2)
        return float(-slope / (2 * curvature) * GHz)
    return None


def loaded_line(pads: bool = True, antipad: float = 0.75 * mm, s: float = 0.8 * mm) -> Floats:
    """The barrel's impedance (Ω) and its delay per length (s/m), from the L and C of one cavity and one plane."""
    a, b, h, t = DIAMETER / 2, antipad / 2, LAMINATE.thickness, PLANE.thickness
    inductance = caged_inductance(h + t, a, s, 4)
    capacitance = via_plate_capacitance(a, b, h, h, t, LAMINATE.eps_r, PAD / 2 if pads else None)
    return np.array([np.sqrt(inductance / capacitance), np.sqrt(inductance * capacitance) / (h + t)])
