"""The explorer of lesson 00."""

from collections.abc import Sequence

from matplotlib.axes import Axes

from viacourse.lessons.l00_start_here import link
from viacourse.lessons.l00_start_here.figures import WIDTHS, draw_link
from viacourse.teaching.controls import Length, LengthUnit, Slider
from viacourse.teaching.explorer import Explorer
from viacourse.units import mm, ps


def _draw(axes: Sequence[Axes], unit: LengthUnit, stub: float, bit_rate: float) -> str:
    eye = draw_link(axes, stub, bit_rate, unit=unit.name)
    for ax, title in zip(axes, ("The via", "What gets through", "The eye"), strict=True):
        ax.set_title(title)
    if not eye.height:
        return "The eye is shut."
    return f"Of the 1 V sent, the eye is {eye.height:.2f} V high. It is {eye.width / ps:.0f} ps wide."


def backdrill() -> Explorer:
    """The opening link, with the length of its stub and its bit rate on sliders."""
    return Explorer(
        _draw,
        [
            Length("stub", "stub left", 2 * mm, 0.1 * mm, 2.7 * mm, 0.05 * mm),
            Slider("bit_rate", "bit rate", link.BIT_RATE, 4e9, 32e9, 1e9, "Gb/s", 1e9),
        ],
        panels=lambda fig: fig.subplots(1, 3, width_ratios=WIDTHS),
        height=3.0,
        alt="A partly backdrilled via in section, its transmission against frequency, and its eye diagram.",
    )
