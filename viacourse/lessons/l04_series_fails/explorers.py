"""The explorer of lesson 04."""

import numpy as np
from matplotlib.axes import Axes

from viacourse import barrel_plate_capacitance, barrel_plate_series
from viacourse.lessons.l03_hankel_series.cases import TABLE_I
from viacourse.lessons.l03_hankel_series.explorers import resized, via_controls
from viacourse.lessons.l03_hankel_series.fields import mode_shares, odd_modes
from viacourse.lessons.l04_series_fails.limits import last_finite
from viacourse.teaching.controls import LengthUnit, Slider, Switch
from viacourse.teaching.explorer import Explorer
from viacourse.teaching.style import BLUE, GREEN, INK, VERMILION
from viacourse.units import fF

MOST = 10_000


def _draw(ax: Axes, a: float, b: float, h: float, terms: float, scaled: bool, unit: LengthUnit) -> str:
    case, count = resized(TABLE_I["D"], a, b, h), round(terms)
    limit = barrel_plate_capacitance(*case)
    partial = np.cumsum(mode_shares(case, odd_modes(MOST)))
    error = 100 * (1 - partial / limit)
    last = MOST if scaled else last_finite(case, MOST)
    enough = int(np.count_nonzero(error > 1)) + 1
    shown = np.unique(np.geomspace(1, last, 120).round().astype(int))
    ax.loglog(shown, error[shown - 1], color=BLUE, label="partial sums")
    if enough <= last:
        ax.axvspan(enough, last, color=GREEN, alpha=0.13, linewidth=0, label="within 1 %")
    if last < MOST:
        ax.axvspan(last, MOST, facecolor="none", edgecolor=VERMILION, hatch="//", linewidth=0, label="NaN")
    ax.axvline(count, color=INK, linewidth=1, linestyle="--", label=f"N = {count}")
    ax.set(xlabel="terms N", ylabel="shortfall (%)", xlim=(0.9, MOST), ylim=(1e-3, 100))
    for axis in (ax.xaxis, ax.yaxis):
        axis.set_major_formatter("{x:g}")
    ax.minorticks_off()
    ax.legend(loc="lower left")
    if enough > last:
        ax.set_title("No N gives 1 %: the sum dies first")
    else:
        ax.set_title(f"1 % takes N = {enough} or more" + (f", and at most {last}" if last < MOST else ""))
    value = partial[count - 1] if scaled else barrel_plate_series(*case, count)
    result = "NaN" if np.isnan(value) else f"{value / fF:.2f} fF, which is {error[count - 1]:.2g} % low"
    return f"N = {count} gives {result}. The limit is {limit / fF:.2f} fF, with a gap of {unit.text(b - a)}."


def window() -> Explorer:
    """The range of N between a sum that is too low and one that is NaN."""
    controls = [
        *via_controls(TABLE_I["D"]),
        Slider("terms", "terms N", 30, 1, MOST, 0.02, log=True, log_format=".0f"),
        Switch("scaled", "scaled functions"),
    ]
    alt = "The shortfall of the series against the number of terms, with the usable range and the NaN marked."
    return Explorer(_draw, controls, alt=alt, unit="mil")
