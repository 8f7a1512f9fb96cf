"""The strokes from which the lessons' labelled drawings and schematics are made."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import schemdraw
from matplotlib.axes import Axes
from matplotlib.patches import Rectangle

from viacourse.teaching.style import GROUND, INK, LAMINATE, SIGNAL

Point = tuple[float, float]
_BACKING = {"boxstyle": "round,pad=0.12", "facecolor": "white", "edgecolor": "none", "alpha": 0.85}


def to_scale(ax: Axes) -> None:
    """Make axes fit for a drawing: equal scales, and no frame."""
    ax.set_aspect("equal")
    ax.set_axis_off()


def block(ax: Axes, x: Point, y: Point, colour: str, **options: Any) -> None:
    """Fill the rectangle that spans ``x`` and ``y``."""
    look: dict[str, Any] = {"facecolor": colour, "linewidth": 0} | options
    ax.add_patch(Rectangle((x[0], y[0]), x[1] - x[0], y[1] - y[0], **look))
    ax.autoscale_view()


def dimension(ax: Axes, start: Point, end: Point, text: str, offset: Point = (0, 0)) -> None:
    """A two-headed arrow, with its text ``offset`` points from the middle."""
    heads = {"arrowstyle": "<->", "color": INK, "linewidth": 1, "shrinkA": 0, "shrinkB": 0}
    ax.annotate("", start, end, arrowprops=heads, annotation_clip=False)
    middle = ((start[0] + end[0]) / 2, (start[1] + end[1]) / 2)
    place: dict[str, Any] = {"textcoords": "offset points", "ha": "center", "va": "center"}
    ax.annotate(text, middle, offset, bbox=_BACKING, annotation_clip=False, **place)


def arrow(ax: Axes, start: Point, end: Point, colour: str, linewidth: float = 1.3) -> None:
    """An arrow from ``start`` to ``end``, for a field or a current."""
    look = {"arrowstyle": "-|>", "color": colour, "linewidth": linewidth, "shrinkA": 0, "shrinkB": 0}
    ax.annotate("", end, start, arrowprops=look)


def callout(ax: Axes, text: str, target: Point, at: Point, **options: Any) -> None:
    """Text at ``at``, with a thin line to ``target``."""
    line = {"arrowstyle": "-", "color": INK, "linewidth": 0.8, "shrinkA": 2, "shrinkB": 0}
    look: dict[str, Any] = {"ha": "center", "va": "center", "bbox": _BACKING} | options
    ax.annotate(text, target, at, arrowprops=line, annotation_clip=False, **look)


def plane_pair_section(ax: Axes, a: float, b: float, h: float, t: float, reach: float) -> None:
    """A barrel through two planes, out to radius ``reach``, in the axes' own unit. The dielectric spans 0 to h."""
    block(ax, (-reach, reach), (-t, h + t), LAMINATE)
    for side in (-1, 1):
        for faces in ((-t, 0), (h, h + t)):
            block(ax, (side * b, side * reach), faces, GROUND)
    block(ax, (-a, a), (-t - 0.15 * h, 1.15 * h + t), SIGNAL)
    to_scale(ax)


@contextmanager
def schematic(ax: Axes, unit: float = 2.4) -> Iterator[schemdraw.Drawing]:
    """A schemdraw drawing on ``ax``, to add elements to with ``+=``. ``unit`` is the length of one element."""
    drawing = schemdraw.Drawing(canvas=ax, show=False, unit=unit, fontsize=11, lw=1.4, color=INK)
    yield drawing
    drawing.draw(show=False)
    to_scale(ax)
