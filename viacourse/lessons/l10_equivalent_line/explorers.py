"""The explorer of lesson 10."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from scipy.constants import c

from viacourse import equivalent_line
from viacourse.lessons.l10_equivalent_line.models import caged_via
from viacourse.teaching.controls import Count, Length, LengthUnit
from viacourse.teaching.explorer import Explorer
from viacourse.teaching.style import GREY
from viacourse.units import GHz, mil, ps

SWEEP = np.arange(1, 201) * 0.05 * GHz
QUOTED = 99  # the place of 5 GHz in the sweep


def _draw_tuning(
    axes: Sequence[Axes], unit: LengthUnit, antipad: float, drill: float, count: int, s: float
) -> str:
    design = caged_via(count, s, antipad, drill)
    line = equivalent_line(design, SWEEP).merged
    impedance, scattering = axes
    impedance.axhline(50, color=GREY, linewidth=0.8)
    impedance.plot(SWEEP / GHz, line.z0.real, label="real")
    impedance.plot(SWEEP / GHz, line.z0.imag, label="imaginary")
    impedance.set(xlabel="frequency (GHz)", ylabel="$Z_0$ (Ω)", xlim=(0, 10), ylim=(-40, 100))
    impedance.set_title("The aim is 50 + j0 Ω")
    impedance.legend(loc="lower center", bbox_to_anchor=(0.38, 0))  # between the first two resonances
    decibels = 20 * np.log10(abs(line.s[:, :, 0]))
    scattering.plot(SWEEP / GHz, decibels[:, 0], label="$S_{11}$")
    scattering.plot(SWEEP / GHz, decibels[:, 1], label="$S_{21}$")
    scattering.set(xlabel="frequency (GHz)", ylabel="magnitude (dB)", xlim=(0, 10), ylim=(-60, 3))
    scattering.set_title("The merged line between 50 Ω ports")
    scattering.legend(loc="lower right", ncols=2)
    z0, slowness = line.z0[QUOTED], line.gamma[QUOTED].imag / (2 * np.pi * SWEEP[QUOTED])
    slower = slowness * c / np.sqrt(design.dielectrics[0].eps_r)
    return (
        f"At 5 GHz, Z0 = {z0.real:.1f} {'−+'[int(z0.imag >= 0)]} j{abs(z0.imag):.1f} Ω. The delay is "
        f"{slowness * line.length / ps:.1f} ps, {slower:.2f} times that of {unit.text(line.length)} of laminate.\n"
        f"The worst reflection up to 10 GHz is {decibels[:, 0].max():.1f} dB."
    )


def tuning() -> Explorer:
    """The merged line's impedance and reflection, as the antipad, the drill and the ground vias change."""
    return Explorer(
        _draw_tuning,
        [
            Length("antipad", "antipad diameter 2b", 24 * mil, 14 * mil, 60 * mil, 0.5 * mil),
            Length("drill", "barrel diameter d", 10 * mil, 6 * mil, 13 * mil, 0.5 * mil),
            Count("count", "ground vias M", 4, 1, 8),
            Length("s", "their distance s", 40 * mil, 25 * mil, 120 * mil, 1 * mil),
        ],
        panels=2,
        height=3.3,
        unit="mil",
        alt="A via's characteristic impedance and its S-parameters against frequency.",
    )
