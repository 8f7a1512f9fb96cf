"""The explorers of lesson 06."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize
from matplotlib.figure import Figure

from viacourse import via_plate_field
from viacourse.lessons.l06_mode_matching.figures import draw_metal
from viacourse.solvers.mode_matching import ViaPlateField
from viacourse.teaching.controls import Count, Length, LengthUnit, Menu
from viacourse.teaching.explorer import Explorer
from viacourse.teaching.style import GREEN, INK, PURPLE
from viacourse.units import fF, mm

_A, _B, _H, _T, _EPS_R = 0.1016 * mm, 0.3556 * mm, 0.2286 * mm, 0.0254 * mm, 3.84
_CHARGE_PER_LINE = 3 * fF
_MOST_LINES = 60
_FRAME = 0.32  # height over width, held fixed so that the picture's layout never changes
_LEVELS = np.linspace(0, 1, 21)
_SHADES = "Blues"
_DARKEST = 1.2  # volts: beyond the range, so that black lines show on every shade


def _crowded(edges: Sequence[float], count: int) -> np.ndarray:
    """``count`` points in each interval, closest together at its ends."""
    shares = np.sin(np.linspace(0, np.pi / 2, count)) ** 2
    return np.interp(np.unique(np.arange(len(edges) - 1)[:, None] + shares), np.arange(len(edges)), edges)


def _field_axes(fig: Figure) -> Axes:
    ax = fig.subplots()
    fig.colorbar(
        ScalarMappable(Normalize(0, _DARKEST), _SHADES),
        ax=ax,
        boundaries=_LEVELS,
        ticks=_LEVELS[::4],
        label="potential (V)",
        pad=0.02,
    )
    return ax


def _draw_field(ax: Axes, unit: LengthUnit, ring: float, b: float, t: float, h_upper: float) -> str:
    pad, bottom, top = _A + ring, -_H / 2, t + h_upper / 2
    reach = max(0.85 * mm, (top - bottom) / _FRAME)
    if pad >= b:
        raise ValueError(f"the pad touches the plane unless the antipad's radius is over {unit.text(pad)}")
    field = via_plate_field(_A, b, h_upper, _H, t, _EPS_R, pad)
    r = _crowded(sorted({_A, pad, b, reach}), 20)
    z = _crowded(sorted({bottom, 0, t, top}), 18)[:, None]
    x, y = r / unit.size, z[:, 0] / unit.size
    ax.contourf(x, y, field.potential(r, z).clip(0, 1), _LEVELS, cmap=_SHADES, vmin=0, vmax=_DARKEST)
    charge = _CHARGE_PER_LINE * np.ceil(field.capacitance / (_MOST_LINES * _CHARGE_PER_LINE))
    lines = np.arange(charge / 2, field.capacitance, charge)
    ax.contour(x, y, field.flux(r, z), lines, colors=INK, linewidths=0.7, linestyles="-")
    draw_metal(ax, x[0], pad / unit.size, b / unit.size, t / unit.size, (y[0], y[-1]), x[-1])
    ax.set(
        aspect="equal",
        xlim=(0, x[-1]),
        ylim=(y[0] + y[-1] + _FRAME * x[-1] * np.array([-1, 1])) / 2,
        xlabel=f"r ({unit.name})",
        ylabel=f"z ({unit.name})",
    )
    ax.set_title(f"Each field line carries {charge / fF:.0f} fC: count them, and you have the capacitance")
    ax.grid(False)
    below, above = field.flux(b, [0.0, t]) / field.capacitance
    return (
        f"C = {field.capacitance / fF:.1f} fF. Of the flux, {100 * (1 - above):.0f} % lands on the plane's upper "
        f"face, {100 * (above - below):.0f} % on its rim and {100 * below:.0f} % on its lower face."
    )


def field_lines() -> Explorer:
    """The potential and the field lines, as the pad, the antipad and the plane change."""
    return Explorer(
        _draw_field,
        [
            Length("ring", "pad's ring, p − a", 0, 0, 0.3 * mm, 0.01 * mm),
            Length("b", "antipad radius b", _B, 0.15 * mm, 0.75 * mm, 0.01 * mm),
            Length("t", "plane thickness t", _T, 0.005 * mm, 0.15 * mm, 0.005 * mm),
            Length("h_upper", "upper dielectric h", _H, 0.08 * mm, 0.6 * mm, 0.01 * mm),
        ],
        panels=_field_axes,
        height=3.3,
        alt="Potential in shades of blue, and field lines that run from the via and crowd onto the plane's corners.",
    )


_HEIGHTS = _T / 2 + (np.arange(200) + 0.5) / 200 * (_H + _T) / 2
_COUNTS = np.array([2, 4, 6, 10, 14, 20, 30, 40, 60, 100, 160])


@dataclass(frozen=True)
class _Interface:
    """The upper half of one interface of the lesson's via."""

    pad: float
    radius: float

    def solve(self, modes: int | None) -> ViaPlateField:
        return via_plate_field(_A, _B, _H, _H, _T, _EPS_R, self.pad, modes=modes)

    @property
    def sides(self) -> np.ndarray:
        """A radius just inside the gap, and one just outside it."""
        return self.radius * (1 + (-1e-9 if self.radius == _B else 1e-9) * np.array([[1], [-1]]))


@cache
def _converged(interface: _Interface) -> tuple[float, np.ndarray, np.ndarray]:
    """The capacitance, and the potential and radial field along the interface."""
    field, r = interface.solve(None), interface.radius
    return field.capacitance, field.potential(r, _HEIGHTS), field.electric_field(r, _HEIGHTS)[0]


@cache
def _errors(interface: _Interface, modes: int) -> tuple[float, float]:
    """The r.m.s. difference between the two potentials, and the capacitance's relative error."""
    field = interface.solve(modes)
    inside, outside = field.potential(interface.sides, _HEIGHTS)
    return float(np.sqrt(np.mean((inside - outside) ** 2))), field.relative_error


def _draw_mismatch(axes: Sequence[Axes], modes: int, interface: _Interface) -> str:
    field, (capacitance, true_volts, true_radial) = interface.solve(modes), _converged(interface)
    volts = field.potential(interface.sides, _HEIGHTS)
    radial = field.electric_field(interface.sides, _HEIGHTS)[0] * mm
    z, in_open = _HEIGHTS / mm, _HEIGHTS > _T
    for ax, pair, truth in [(axes[0], volts, true_volts), (axes[1], radial, true_radial * mm)]:
        ax.axvspan(z[0], _T / mm, color="#DDDDDD", label="metal")
        ax.plot(z, pair[0], label="region 2")
        ax.plot(z[in_open], pair[1, in_open], label="region 3" if interface.radius == _B else "region 1")
        ax.plot(z, truth, "-", color=INK, linewidth=0.8, label="converged")
        ax.set(xlabel="z (mm)", xticks=[0.05, 0.1])
    axes[0].set(ylabel="potential (V)", title="The potentials close up")
    axes[0].legend(loc="lower right" if interface.radius == _B else "upper right")
    axes[1].set(
        ylabel="radial field (V/mm)", title="The fields ring", ylim=(0, 7 * np.median(true_radial) * mm)
    )

    history, now = np.log10([_errors(interface, int(count)) for count in _COUNTS]), _errors(interface, modes)
    for column, (name, colour) in enumerate([("mismatch (V)", GREEN), ("relative error of C", PURPLE)]):
        axes[2].plot(np.log10(_COUNTS), history[:, column], color=colour, label=name)
        axes[2].plot(np.log10(modes), np.log10(now[column]), "o", color=colour)
    axes[2].set(xlabel="modes", title="C converges fastest", ylim=(-6.5, -0.5))
    axes[2].set_xticks(np.log10([3, 10, 30, 100]), ["3", "10", "30", "100"])
    axes[2].set_yticks([-6, -4, -2], ["10⁻⁶", "10⁻⁴", "10⁻²"])
    axes[2].legend(loc="lower left")
    return (
        f"The two potentials differ by {1000 * now[0]:.2f} mV r.m.s. C = {field.capacitance / fF:.3f} fF, "
        f"which is {100 * (field.capacitance / capacitance - 1):+.2g} % from the converged value."
    )


def mismatch() -> Explorer:
    """The two sides of an interface, as modes are added."""
    interfaces = {
        "r = b, no pad": _Interface(_A, _B),
        "r = b, with a pad": _Interface(0.25 * mm, _B),
        "r = p, with a pad": _Interface(0.25 * mm, 0.25 * mm),
    }
    return Explorer(
        _draw_mismatch,
        [
            Count("modes", "modes in the whole cell", 10, 2, 160, 2),
            Menu("interface", "interface", _Interface(_A, _B), interfaces),
        ],
        panels=3,
        height=3.3,
        alt="Potential and radial field on an interface from the two regions' series, and their error against modes.",
    )
