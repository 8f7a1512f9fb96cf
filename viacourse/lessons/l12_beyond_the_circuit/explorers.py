"""The explorer of lesson 12."""

from collections.abc import Sequence
from functools import lru_cache
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure

from viacourse import Design, simulate
from viacourse.lessons.l12_beyond_the_circuit.figures import mark_vias
from viacourse.lessons.l12_beyond_the_circuit.models import ANTIPAD_RADIUS, RADIUS, cage, missing_power, ring
from viacourse.models.circuit.limits import on_purpose
from viacourse.models.modal.field import modal_voltage
from viacourse.teaching.controls import Count, Length, LengthUnit, Slider
from viacourse.teaching.explorer import Explorer
from viacourse.teaching.style import BLUE, GREY, SEQUENTIAL, VERMILION
from viacourse.units import GHz, mm

SWEEP = np.arange(1, 60.25, 0.5) * GHz
GRID = np.linspace(-4, 4, 64) * mm
SCALE = LogNorm(0.003, 1)  # volts for each incident volt


@lru_cache(maxsize=8)
@on_purpose()
def _sweep(design: Design, model: Any = "modal") -> np.ndarray:
    return simulate(design, SWEEP, model).s


def _panels(fig: Figure) -> Any:
    axes = fig.subplots(1, 2)
    bar = fig.colorbar(
        ScalarMappable(SCALE, SEQUENTIAL), ax=axes[0], label="|V| for 1 V incident", shrink=0.85
    )
    bar.set_ticks([0.01, 0.1, 1], labels=["0.01", "0.1", "1"])
    bar.minorticks_off()
    return axes


def _draw_cage(
    axes: Sequence[Axes], unit: LengthUnit, frequency: float, count: int, s: float, arc: float
) -> str:
    if count > 1 and s * np.sin(arc / (2 * count)) < 1.2 * RADIUS:
        raise ValueError("the ground vias are too crowded; use fewer, a wider arc or a greater distance")
    top, curves = axes
    grounds = ring(count, s, arc)
    design = cage(grounds)
    voltage = np.ma.maximum(abs(modal_voltage(design, frequency, GRID, GRID, dielectric=2)), 1e-9)
    voltage[np.hypot(GRID, GRID[:, None]) <= ANTIPAD_RADIUS] = (
        voltage.max()
    )  # no dark fringe round the antipad
    top.pcolormesh(GRID / unit.size, GRID / unit.size, voltage.filled(1e-9), norm=SCALE, cmap=SEQUENTIAL)
    mark_vias(top, grounds, unit.size)
    top.set(xlabel=f"x ({unit.name})", ylabel=f"y ({unit.name})", title="Voltage in the middle cavity")

    modal, circuit, lone = _sweep(design), _sweep(design, "pi"), _sweep(cage([]))
    f, now = SWEEP / GHz, np.argmin(abs(SWEEP - frequency))
    curves.plot(f, abs(modal[:, 1, 0]), "-", color=BLUE, label="|S21|", zorder=3)
    curves.plot(f, abs(circuit[:, 1, 0]), ":", color=BLUE, linewidth=1.3, label="|S21|, π circuit")
    curves.plot(f, abs(modal[:, 0, 0]), "--", color=VERMILION, label="|S11|")
    curves.plot(f, abs(lone[:, 1, 0]), "-.", color=GREY, linewidth=1.1, label="|S21|, no cage")
    curves.plot([f[now]] * 2, abs(modal[now, :, 0]), "ko", markersize=4, zorder=4)
    curves.set(xlabel="frequency (GHz)", ylabel="magnitude", xlim=(0, 60), ylim=(0, 1.25))
    curves.set(yticks=np.linspace(0, 1, 6), title="What passes, and what comes back")
    curves.legend(loc="upper center", ncols=2, borderaxespad=0)

    leak, alone = 100 * missing_power(modal), 100 * missing_power(lone)
    text = f"At {f[now]:g} GHz, {leak[now]:.1f} % of the power leaks into the planes."
    if not count:
        return text
    failed = f[leak > alone]
    verdict = f"stops shielding at {failed[0]:g} GHz" if len(failed) else "shields up to 60 GHz"
    return f"{text} With no cage it would be {alone[now]:.1f} %.\nThis cage {verdict}."


def moving_cage() -> Explorer:
    """The field and the S-parameters as the ground vias move."""
    return Explorer(
        _draw_cage,
        [
            Count("count", "ground vias M", 4, 0, 8),
            Length("s", "their distance s", 1.5 * mm, 0.7 * mm, 3 * mm, 0.05 * mm),
            Slider(
                "arc", "spread over an arc of", 2 * np.pi, np.pi / 2, 2 * np.pi, np.pi / 18, "°", np.pi / 180
            ),
            Slider("frequency", "frequency", 20 * GHz, 1 * GHz, 60 * GHz, 0.5 * GHz, "GHz", GHz),
        ],
        panels=_panels,
        alt="A map of the voltage round a caged via, and its S-parameters against frequency.",
    )
