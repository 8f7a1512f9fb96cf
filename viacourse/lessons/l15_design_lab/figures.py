"""The drawings of lesson 15."""

from matplotlib.patches import Circle

from viacourse import Design
from viacourse.lessons.l15_design_lab.layout import Layout
from viacourse.teaching import figure, show
from viacourse.teaching.board_drawing import design_figure
from viacourse.teaching.drawing import block, dimension, to_scale
from viacourse.teaching.style import GREY, GROUND, LAMINATE, SIGNAL
from viacourse.units import mm

_PLANE = "#D3D7DB"


def draw_design(design: Design) -> None:
    """A design's section and top view."""
    show(
        design_figure(design),
        "A backdrilled pair of vias between two ground vias, in section and from above.",
    )


def draw_rules(layout: Layout) -> None:
    """A pair and one of its ground vias from above, with the sizes that we choose and the gaps that have rules."""
    a, p, b = (size / mm / 2 for size in (layout.drill, layout.pad, layout.antipad))
    pitch, ground = layout.pitch / mm, (layout.pitch + layout.distance) / mm
    fig, ax = figure(height=3.5)
    block(ax, (-b - 0.3, ground + 0.4), (-b - 0.1, b + 0.1), _PLANE)
    discs = [(x, r, colour) for x in (0, pitch) for r, colour in ((b, LAMINATE), (p, SIGNAL), (a, "white"))]
    for x, radius, colour in [*discs, (ground, a, GROUND)]:
        ax.add_patch(Circle((x, 0), radius, facecolor=colour, edgecolor=GREY, linewidth=0.7))

    def span(left: float, right: float, y: float, text: str) -> None:
        ax.vlines([left, right], 0, y, colors=GREY, linewidth=0.6, linestyles=":")
        dimension(ax, (left, y), (right, y), text, (0, 9 if y > 0 else -10))

    above, below = b + 0.17, -b - 0.17
    span(-a, a, above, "drill")
    span(pitch - p, pitch + p, above, "pad")
    span(-b, b, above + 0.2, "antipad")
    span(pitch, ground, above + 0.2, "distance, $g$")
    span(0, pitch, above + 0.4, "pitch")
    span(-b, -p, below, "clearance")
    span(a, p, below, "ring")
    span(b, pitch - b, below, "web")
    span(pitch + a, ground - a, below, "hole gap")
    for y, text in ((above + 0.2, "we choose"), (below, "rules limit")):
        ax.text(-b - 0.3, y, text, ha="right", va="center", fontstyle="italic")
    ax.set(xlim=(-b - 0.9, ground + 0.5), ylim=(below - 0.2, above + 0.6))
    ax.set_title("We choose the sizes, and the rules limit the gaps between them (to scale)")
    to_scale(ax)
    show(fig, "Two signal vias and a ground via from above, with five sizes and four ruled gaps dimensioned.")
