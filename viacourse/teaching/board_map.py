"""A map of a real board, with its transitions marked by verdict."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.patches import PathPatch
from matplotlib.path import Path
from matplotlib.patheffects import withStroke
from shapely import Polygon, get_parts
from shapely.geometry.base import BaseGeometry
from shapely.geometry.polygon import orient

from viacourse._checks import Floats
from viacourse.artwork.board import RealBoard, Transition
from viacourse.studies.review.results import Finding
from viacourse.teaching.style import BLUE, GREEN, GREY, GROUND, INK, ORANGE, PURPLE, SIGNAL, VERMILION
from viacourse.units import mm

# The colour, shape and size of each verdict. The first are drawn on top.
MARKS = {
    "return path": (PURPLE, "D", 6.0),
    "fail": (VERMILION, "X", 8.0),
    "poor": (VERMILION, "X", 8.0),
    "fair": (ORANGE, "^", 6.5),
    "not modelled": (GREY, "s", 5.0),
    "pass": (GREEN, "o", 5.0),
    "good": (GREEN, "o", 5.0),
    "with a design": (BLUE, "o", 5.0),
}
_DETAIL = 0.02 * mm  # finer than this, a pour's edge cannot be seen
_LABEL_ROOM = 0.035  # of the map's longer side


def draw_board_map(
    ax: Axes, board: RealBoard, findings: Sequence[Finding] | None = None, chosen: Transition | None = None
) -> None:
    """Draw the board from above, in its file's own millimetres, with y downwards, and a key on the right.

    The transitions of ``findings`` are marked by verdict. Without them, all the board's are marked by whether they
    have a design. ``chosen`` is ringed. The title is the caller's: pass a name through ``style.literal``.
    """
    _draw_copper(ax, board)
    if findings is None:
        marked = [(t, "not modelled" if t.design is None else "with a design") for t in board.transitions]
    else:
        marked = [(finding.transition, finding.verdict) for finding in findings]
    key = []
    for order, (verdict, (colour, shape, size)) in enumerate(MARKS.items()):
        if places := [transition.position for transition, its in marked if its == verdict]:
            look: dict[str, Any] = {"color": colour, "marker": shape, "ms": size, "mec": "white", "mew": 0.5}
            label = f"{verdict} ({len(places)})"
            key += ax.plot(*np.transpose(places) / mm, ls="none", label=label, zorder=4 - order / 10, **look)
    if chosen is not None:
        ring: dict[str, Any] = {"marker": "o", "ms": 14, "mfc": "none", "mec": INK, "mew": 1.6}
        key += ax.plot(*np.divide(chosen.position, mm), ls="none", label="chosen", zorder=5, **ring)
    if key:
        ax.legend(handles=key, loc="upper left", bbox_to_anchor=(1, 1), handlelength=1, labelspacing=0.8)
    ax.margins(0.03)
    ax.autoscale_view()
    ax.yaxis.set_inverted(True)
    ax.set(xlabel="x (mm)", ylabel="y (mm)", aspect="equal")
    ax.grid(False)


def number_on_map(ax: Axes, numbered: Iterable[tuple[int, Transition]]) -> None:
    """Put each number beside its transition on a finished map, clear of the other numbers."""
    room = _LABEL_ROOM * max(np.ptp(ax.get_xlim()), np.ptp(ax.get_ylim()))
    places = {number: complex(*transition.position) / mm for number, transition in numbered}
    taken = list(places.values())
    around = room * np.outer([1, 1.8, 2.6], np.exp(1j * np.pi * (np.arange(8) - 1) / 4)).ravel()
    for number, place in places.items():
        gaps = np.abs(np.subtract.outer(place + around, taken)).min(axis=1)
        spot = place + around[np.minimum(gaps, 0.9 * room).argmax()]
        taken.append(spot)
        ax.annotate(
            str(number),
            (place.real, place.imag),
            (spot.real, spot.imag),
            ha="center",
            va="center",
            weight="bold",
            zorder=6,
            path_effects=[withStroke(linewidth=3, foreground="white")],
            arrowprops={"arrowstyle": "-", "color": INK, "linewidth": 0.7, "shrinkA": 0, "shrinkB": 2},
        )


def _draw_copper(ax: Axes, board: RealBoard) -> None:
    artwork = board.artwork
    _fill(ax, [artwork.outline], facecolor="#FAFCF7", edgecolor=INK, linewidth=1.0)
    for layer in sorted({zone.layer for zone in artwork.zones}):
        shapes = (zone.shape for zone in artwork.zones if zone.layer == layer)
        pours = [shape.simplify(_DETAIL, preserve_topology=False) for shape in shapes]
        _fill(ax, pours, facecolor=GROUND, alpha=0.035, linewidth=0)
    _fill(ax, [pad.shape for pad in artwork.pads], facecolor=GROUND, alpha=0.25, linewidth=0)
    for on_top, colour in ((False, BLUE), (True, SIGNAL)):
        points = [np.array(track.points) for track in artwork.tracks if (track.layer == 0) == on_top]
        lines = [np.column_stack([z.real, -z.imag]) / mm for z in points]
        # What is parked beside the board does not widen the view.
        ax.add_collection(
            LineCollection(lines, colors=colour, linewidths=0.5, alpha=0.4), autolim=artwork.outline.is_empty
        )
    if not artwork.outline.is_empty:
        left, bottom, right, top = np.divide(artwork.outline.bounds, mm)
        ax.update_datalim([(left, -top), (right, -bottom)])


def _fill(ax: Axes, shapes: Iterable[BaseGeometry], **look: Any) -> None:
    if rings := [Path(ring, closed=True) for shape in shapes for ring in _rings(shape)]:
        # Unlike add_patch, this does not walk every segment to find the limits.
        ax.add_artist(PathPatch(Path.make_compound_path(*rings), **look)).set_in_layout(False)


def _rings(shape: BaseGeometry) -> Iterator[Floats]:
    """The edges of a shape in the map's axes, those of its holes running the other way round."""
    if not isinstance(shape, Polygon):
        for part in get_parts(shape) if hasattr(shape, "geoms") else ():
            yield from _rings(part)
    elif not shape.is_empty:
        polygon = orient(shape)
        for ring in (polygon.exterior, *polygon.interiors):
            yield np.array(ring.coords)[:, :2] * (1 / mm, -1 / mm)
