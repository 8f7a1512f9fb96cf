"""Drawings of any design, to scale: its cross-section, its top view, and the two side by side."""

from typing import Any

import matplotlib as mpl
import numpy as np
from IPython.lib.pretty import pretty
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Circle, Patch, Rectangle
from matplotlib.patheffects import withStroke
from matplotlib.ticker import MaxNLocator

from viacourse._checks import Floats
from viacourse.board.barrels import ROUNDING
from viacourse.board.cutouts import cutout_shape, cuts
from viacourse.board.design import Design
from viacourse.board.fit import deepest_backdrill
from viacourse.board.outline import RectangularBoard
from viacourse.board.traces import Coplanar, Microstrip
from viacourse.files.versions import oldest_version
from viacourse.teaching.board_cut import best_cut, reach
from viacourse.teaching.board_plan import BENEATH, HIDDEN, MOST_LABELS, draw_parts
from viacourse.teaching.board_section import FONT, MASK, POUR, STUB, draw_section, short_name, unit_size
from viacourse.teaching.board_traces import mask_thickness, pour
from viacourse.teaching.board_words import features
from viacourse.teaching.output import figure_bundle
from viacourse.teaching.style import GROUND, INK, LAMINATE, POWER, SIGNAL, figure

__all__ = ["design_alt", "design_bundle", "design_figure", "draw_section", "draw_top"]

_PLANE = "#CBD1D6"  # ground copper, pale enough for the vias to stand out
_SMALLEST_VIA = 1 / 40  # of the view; below this the view closes in on the vias
_SMALLEST_LAUNCH = 1 / 4  # the same for a design with traces or shaped holes, which have finer detail
_EDGES = {"open": ("-", 0.8), "shorted": ("-", 3.0), "absorbing": ("--", 1.6)}


def draw_top(
    ax: Axes,
    design: Design,
    *,
    unit: str = "mm",
    labels: bool = True,
    whole: bool | None = None,
    cut: bool = False,
    step: float = 0.0,
) -> None:
    """Draw the board from above, with every via, buried or not. The axes are x and y in ``unit``.

    ``whole`` chooses between the whole board and the vias' neighbourhood; by default it is the whole board
    unless the vias would be specks. ``cut`` marks the line of :func:`draw_section`. ``labels`` puts names,
    or else the numbers of their two ports, above the signal vias. What lies under the top copper is dashed. A
    stroke across a trace marks its port. The view ends on multiples of any ``step``, in metres, and so holds still
    through small changes.
    """
    size = unit_size(unit)
    low, high = _view(design, whole)
    if step:
        low, high = np.floor(low / step) * step, np.ceil(high / step) * step
    low, high = low / size, high / size
    look: dict[str, Any] = {"facecolor": _PLANE, "edgecolor": INK, "linewidth": 0}
    if design.board is None:
        board: Patch = Rectangle(low, *(high - low), **look)
    else:
        look["linestyle"], look["linewidth"] = _EDGES[design.board.edges]
        if isinstance(design.board, RectangularBoard):
            sides = np.array(design.board.size) / size
            board = Rectangle(tuple(-sides / 2), *sides, **look)
        else:
            board = Circle((0, 0), design.board.radius / size, **look)
    ax.add_patch(board)
    draw_parts(ax, design, size, board, float(np.hypot(*(high - low))) * size, labels)
    if cut:
        line = best_cut(design)
        ends = (line.origin + np.outer(line.span, line.direction)) / size
        ax.plot(*ends.T, color=INK, linewidth=0.7, linestyle=(0, (7, 2, 1, 2)), scalex=False, scaley=False)
    signals = design.signal_vias
    if labels and len(signals) <= MOST_LABELS:
        for port, via in enumerate(signals, 1):
            text = short_name(via.name, 8) or f"{port}→{port + len(signals)}"
            rim = (via.position[0] / size, (via.position[1] + reach(via)) / size)
            label = ax.annotate(
                text, rim, (0, 1), textcoords="offset points", ha="center", va="bottom", size=FONT
            )
            label.set_in_layout(False)
            if isinstance(via.entry, Microstrip | Coplanar):  # which may run under the label
                label.set_path_effects([withStroke(linewidth=2, foreground="white")])
    ax.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]), xlabel=f"x ({unit})", ylabel=f"y ({unit})")
    ax.set_aspect("equal")
    ax.grid(False)
    for axis in (ax.xaxis, ax.yaxis):
        axis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10]))


def design_figure(design: Design, *, unit: str = "mm") -> Figure:
    """The cross-section and the top view side by side, with a key."""
    aspect = design.thickness / np.ptp(best_cut(design).span)
    key = _key(design)
    height = float(np.clip(1.5 + 3.7 * aspect, 3.3 if oldest_version(design) == 1 else 3.9, 6))
    fig, (section, top) = figure(2, height=height, width_ratios=[2.1, 1])
    draw_top(top, design, unit=unit, cut=True)
    outline = f"{design.board.edges} edges" if design.board else "infinite planes"
    top.set_title(f"From above: {outline}")
    section.set_title(f"{short_name(design.name, 40)}: cross-section" if design.name else "Cross-section")
    columns = 7 if len(key) <= 7 else -(-len(key) // 2)
    fig.legend(handles=key, loc="outside lower center", ncols=columns, handlelength=1.2, fontsize=FONT + 0.5)
    draw_section(section, design, unit=unit)
    for ax in (section, top):
        ax.set_anchor("N")
    return fig


def design_alt(design: Design) -> str:
    """The alt text of :func:`design_figure`."""
    words = "; ".join(features(design))
    return f"{pretty(design)} in cross-section and from above" + f". It has {words}." * bool(words)


def design_bundle(design: Design) -> tuple[dict[str, Any], dict[str, Any]]:
    """The picture that a design shows of itself. It leaves the user's Matplotlib settings alone."""
    with mpl.rc_context():
        return figure_bundle(design_figure(design), design_alt(design))


def _view(design: Design, whole: bool | None) -> Floats:
    """The lower left and the upper right corner of the top view, in metres."""
    centres = np.array([via.position for via in design.vias] or [(0.0, 0.0)])
    radius = max((reach(via) for via in design.vias), default=design.thickness)
    plain = oldest_version(design) == 1
    if design.board is not None:
        smallest = _SMALLEST_VIA if plain else _SMALLEST_LAUNCH
        board = design.board
        half = np.array(board.size) / 2 if isinstance(board, RectangularBoard) else np.full(2, board.radius)
        if whole or (whole is None and (not design.vias or radius > smallest * half.max())):
            return np.array([-1, 1])[:, None] * (half + 0.04 * half.max())
    for shape in map(cutout_shape, design.cutouts):
        corners = shape.outline(shape.reach / 4, inset=min(radius, min(shape.size) / 2))
        centres = np.vstack([centres, np.column_stack([corners.real, corners.imag])])
    half = np.ptp(centres, axis=0) / 2 + 2.2 * radius
    half = np.maximum(half, 0.6 * half.max() if plain else np.array([1, 0.75]) * half.max())
    middle = (centres.min(axis=0) + centres.max(axis=0)) / 2
    return np.array([middle - half, middle + half])


def _has_power(design: Design) -> bool:
    return any(plane.net == "power" for plane in design.planes)


def _key(design: Design) -> list[Patch]:
    drills = [
        (depth, limit)
        for via in design.signal_vias
        if via.kind == "through"
        for depth, limit in zip(
            (via.backdrill_top, via.backdrill_bottom), deepest_backdrill(design, via), strict=True
        )
    ]
    outline = {"facecolor": "white", "edgecolor": INK, "linewidth": 0.8}
    cut = best_cut(design)
    poured, hidden = pour(design, 0), any(not cuts(cutout, 0) for cutout in design.cutouts)
    hidden |= any(track.clearance and track.face == 1 for track in cut.tracks.values())
    entries: list[tuple[str, object, dict[str, Any]]] = [
        ("signal", design.signal_vias, {"color": SIGNAL}),
        ("stub", any(depth < limit - ROUNDING for depth, limit in drills), {"color": STUB}),
        ("backdrill", any(depth for depth, _ in drills), outline | {"linestyle": "--"}),
        ("ground", True, {"color": GROUND}),
        ("power", _has_power(design), {"color": POWER}),
        ("dielectric", True, {"color": LAMINATE}),
        ("pour", poured or pour(design, 1), {"color": POUR}),
        ("solder mask", mask_thickness(design, 0) or mask_thickness(design, 1), {"color": MASK}),
        ("trace beneath", any(track.face != 0 for track in cut.tracks.values()), BENEATH),
        ("hole beneath", poured or hidden, HIDDEN),
        ("via beside the cut", cut.beside, outline | {"linestyle": ":"}),
    ]
    return [Patch(label=label, **look) for label, present, look in entries if present]
