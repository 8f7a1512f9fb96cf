"""The lab's picture: the design beside its S-parameters, TDR trace and eye."""

from collections.abc import Sequence

import numpy as np
import skrf
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from viacourse import Design
from viacourse.lessons.l15_design_lab.overlay import SPARSE, overlay_trace
from viacourse.lessons.l15_design_lab.specification import Analysis, loss
from viacourse.lessons.l15_design_lab.tolerance import Batch
from viacourse.teaching.board_drawing import draw_top
from viacourse.teaching.board_section import draw_section
from viacourse.teaching.eye_drawing import draw_eye
from viacourse.teaching.style import BLUE, GREEN, GREY, INK, SKY, VERMILION
from viacourse.units import GHz, mm, ps

HEIGHT = 3.3  # inches: with the controls and the readout, a laptop's screen
_FLOOR = -50  # dB


def make_panels(fig: Figure) -> list[Axes]:
    """Axes for the section, the top view, the S-parameters, the TDR trace and the eye."""
    columns = fig.add_gridspec(1, 3, width_ratios=[1, 1.2, 1.05])
    left, right = columns[0].subgridspec(2, 1, height_ratios=[3, 2]), columns[2].subgridspec(2, 1)
    axes = [fig.add_subplot(place) for place in (left[0], left[1], columns[1], right[0], right[1])]
    for ax in axes:
        ax.tick_params(labelsize=8.5, pad=2)
        for axis in (ax.xaxis, ax.yaxis):
            axis.label.set_fontsize(9)
            axis.labelpad = 1
            axis.set_major_locator(MaxNLocator(5 if ax is axes[2] else 4, steps=[1, 2, 5, 10]))
    axes[0].set_axis_off()
    return axes


def draw_all(
    axes: Sequence[Axes],
    design: Design,
    result: Analysis,
    unit: str = "mm",
    overlay: skrf.Network | None = None,
    batch: Batch | None = None,
) -> None:
    """Fill the axes of ``make_panels``. ``overlay`` is a file's path, and ``batch`` the boards as built."""
    section, top, spectrum, trace, eye = axes
    draw_section(section, design, unit=unit, labels=False)
    draw_top(top, design, unit=unit, labels=False, step=0.25 * mm)
    _draw_spectrum(spectrum, result, overlay, batch)
    _draw_trace(trace, result, overlay)
    _draw_eye(eye, result)
    names = ("Return loss", "TDR", "Eye")
    for ax, name, met in zip((spectrum, trace, eye), names, result.verdicts.values(), strict=True):
        ax.set_title(
            f"{name} {'passes' if met else 'fails'}", color=INK if met else VERMILION, size=9.5, pad=3
        )


def _draw_spectrum(ax: Axes, result: Analysis, overlay: skrf.Network | None, batch: Batch | None) -> None:
    limits, f, decibels = result.specification, result.path.f / GHz, -loss(abs(result.path.s))
    mode = "dd" if result.line > 1.5 * limits.impedance else ""
    ax.fill_between(
        [0, limits.nyquist / GHz], -limits.return_loss, 0, color=VERMILION, alpha=0.13, linewidth=0
    )
    ax.plot(f, decibels[:, 0, 0], "-", color=BLUE, label=f"$S_{{{mode}11}}$")
    ax.plot(f, decibels[:, 1, 1], "--", color=VERMILION, linewidth=1.3, label=f"$S_{{{mode}22}}$")
    ax.plot(f, decibels[:, 1, 0], "-.", color=GREEN, label=f"$S_{{{mode}21}}$")
    if batch is not None:
        low, high = np.percentile(-loss(batch.reflections), [5, 95], axis=0)
        ax.fill_between(batch.f / GHz, low, high, color=SKY, alpha=0.45, linewidth=0, label="90 % of boards")
    if overlay is not None:
        look = {
            "color": INK,
            "linestyle": ":",
            "linewidth": 1.4,
            "marker": "." if len(overlay.f) < SPARSE else "",
        }
        ax.plot(overlay.f / GHz, -loss(abs(overlay.s[:, :, 0])), **look)[0].set_label("the file")  # type: ignore[arg-type]
    ax.set(xlim=(0, f[-1]), ylim=(_FLOOR, 2), xlabel="frequency (GHz)", ylabel="magnitude (dB)")
    ax.legend(loc="lower right", labelspacing=0.2, handlelength=2)


def _draw_trace(ax: Axes, result: Analysis, overlay: skrf.Network | None) -> None:
    time, z, slack = result.trace.time / ps, result.trace.impedance, result.line * result.specification.window
    ax.fill_between(
        time[[0, -1]], result.line - slack, result.line + slack, color=GREEN, alpha=0.13, linewidth=0
    )
    ax.plot(time, z, "-", color=BLUE)
    if overlay is not None and (other := overlay_trace(overlay, result.specification)):
        ax.plot(other.time / ps, other.impedance, ":", color=INK, linewidth=1.4)
    # The scale changes in steps, so that the trace is seen to move and not the axis.
    reach, step = max(1.6 * slack, 1.1 * abs(z - result.line).max()), result.line / 20
    reach = min(np.ceil(reach / step) * step, result.line)
    ax.set(xlim=time[[0, -1]], ylim=(result.line - reach, result.line + reach))
    ax.set(xlabel="round trip (ps)", ylabel="impedance (Ω)")


def _draw_eye(ax: Axes, result: Analysis) -> None:
    draw_eye(ax, result.eye)
    ax.axvline(0, color=GREY, linewidth=0.6)
    ax.set(xlabel="time (ps)", ylabel="voltage (V)")
