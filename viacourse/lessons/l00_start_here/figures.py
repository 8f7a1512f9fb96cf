"""The picture that opens the course."""

from collections.abc import Sequence

from matplotlib.axes import Axes

from viacourse import eye_diagram
from viacourse.lessons.l00_start_here import link
from viacourse.teaching import figure, show
from viacourse.teaching.board_drawing import draw_section
from viacourse.teaching.board_section import unit_size
from viacourse.teaching.eye_drawing import draw_eye
from viacourse.teaching.style import BLUE, GREY, INK, VERMILION
from viacourse.units import GHz, mm
from viacourse.waveforms.eye import Eye

WIDTHS = (1.1, 1, 1)


def draw_link(
    axes: Sequence[Axes], stub: float, bit_rate: float, colour: str = BLUE, unit: str = "mm"
) -> Eye:
    """The section, the transmission and the eye, on three axes. It returns the eye."""
    section, spectrum, scope = axes
    network = link.network(stub)
    draw_section(section, link.design(stub), unit=unit, labels=False)
    scale = mm / unit_size(unit)
    section.set(xlim=(-2.2 * scale, 1.8 * scale), ylim=(4 * scale, -0.55 * scale))
    spectrum.plot(network.f / GHz, network.s_db[:, 1, 0], color=colour)
    spectrum.axvspan(0, bit_rate / 2 / GHz, color=GREY, alpha=0.15, linewidth=0)
    spectrum.text(0.8, -38.5, "the bits'\nband", color=INK, size=9)
    spectrum.set(xlim=(0, 40), ylim=(-40, 2), xlabel="frequency (GHz)", ylabel="$|S_{21}|$ (dB)")
    eye = eye_diagram(network, bit_rate)
    draw_eye(scope, eye, colour=colour)
    scope.set(xlabel="time (ps)", ylabel="voltage (V)", yticks=[-0.5, 0, 0.5])
    scope.grid(False)
    return eye


def why_a_via_matters() -> None:
    """One link with its whole stub, and backdrilled."""
    fig, rows = figure(3, 2, height=5.7, width_ratios=WIDTHS)
    cases = [
        (
            link.FULL_STUB,
            VERMILION,
            ("As drilled: a {:.1f} mm stub", "notches the band", "and shuts the eye"),
        ),
        (0.2 * mm, BLUE, ("Backdrilled: a {:.1f} mm stub", "leaves the band flat", "and the eye open")),
    ]
    for axes, (stub, colour, titles) in zip(rows, cases, strict=True):
        draw_link(axes, stub, link.BIT_RATE, colour)
        for ax, title in zip(axes, titles, strict=True):
            ax.set_title(title.format(stub / mm), color=colour)
    show(
        fig,
        "One via twice. With a long stub its transmission has a deep notch and the eye is shut. "
        "Backdrilled, the notch is gone and the eye is wide open.",
    )
