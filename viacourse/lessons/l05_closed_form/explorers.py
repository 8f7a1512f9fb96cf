"""The explorer of lesson 05."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes

from viacourse import barrel_plate_capacitance, truncation_number
from viacourse.lessons.l03_hankel_series.cases import TABLE_I
from viacourse.lessons.l03_hankel_series.explorers import resized, via_controls
from viacourse.lessons.l03_hankel_series.fields import half_section
from viacourse.lessons.l05_closed_form.parts import partial_sums
from viacourse.teaching.controls import LengthUnit, Slider
from viacourse.teaching.explorer import Explorer
from viacourse.teaching.style import BLUE, GREY, INK, VERMILION
from viacourse.units import GHz, fF


def _draw(
    axes: Sequence[Axes], a: float, b: float, h: float, frequency: float, attenuation: float, unit: LengthUnit
) -> str:
    picture, ax = axes
    case = resized(TABLE_I["D"], a, b, h)._replace(frequency=frequency)
    limit, count = float(barrel_plate_capacitance(*case)), int(truncation_number(*case, attenuation))
    half_section(picture, case, b + max(h / 2, b / 2), unit.size)
    picture.set_title(f"h/(b − a) = {h / (b - a):.3g}")
    most = max(10, 2 * count)
    old, new = partial_sums(case, most)
    terms, dots = np.arange(1, most + 1), "o" if most <= 40 else ""
    ax.plot(terms, old / fF, color=BLUE, linestyle="-", marker=dots, markersize=3, label="original")
    ax.plot(terms, new / fF, color=VERMILION, linestyle="--", marker=dots, markersize=3, label="closed form")
    ax.axhline(limit / fF, color=GREY, linestyle=":", linewidth=1, label="limit")
    ax.axvline(count, color=INK, linewidth=0.8, linestyle="-")
    ax.set(xlabel="terms N", ylabel="$C_b$ (fF)", xlim=(0, most), ylim=(0.75 * limit / fF, 1.25 * limit / fF))
    ax.set_title(f"The formula stops at N = {count}")
    ax.legend(loc="upper right")
    excess = 100 * (new[count - 1] / limit - 1)
    verdict = f"{excess:.2g} % high" if excess >= 1e-3 else "within 0.001 %"
    return (
        f"The limit is {limit / fF:.2f} fF (εr = {case.eps_r}, cutoff at {case.cutoff / GHz:.0f} GHz).\n"
        f"At N = {count} the closed form is {verdict}; "
        f"the original is {100 * (1 - old[count - 1] / limit):.1f} % low."
    )


def race() -> Explorer:
    """The original series against the closed form, term by term."""
    controls = [
        *via_controls(TABLE_I["D"]),
        Slider("frequency", "frequency", 1 * GHz, 0, 100 * GHz, 1 * GHz, "GHz", GHz),
        Slider("attenuation", "target for AF", 1e-4, 1e-8, 0.1, 0.5, log=True, log_format=".1e"),
    ]
    alt = "A via to scale, beside the partial sums of the original series and of the closed form."
    return Explorer(
        _draw, controls, alt=alt, panels=lambda fig: fig.subplots(1, 2, width_ratios=[1, 2]), unit="mil"
    )
