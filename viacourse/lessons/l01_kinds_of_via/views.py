"""The section and the top view of lesson 01's board, to scale. The axes are in metres, and y is minus depth."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.patches import Circle

from viacourse.lessons.l01_kinds_of_via.board import (
    BACKDRILL_OVERSIZE,
    NETS,
    PLATING,
    TRACE_WIDTH,
    Hole,
    Stackup,
)
from viacourse.teaching.board_section import STUB
from viacourse.teaching.controls import LENGTH_UNITS, LengthUnit
from viacourse.teaching.drawing import Point, block, to_scale
from viacourse.teaching.style import GROUND, INK, LAMINATE, POWER, SIGNAL
from viacourse.units import mm

METAL = {"signal": SIGNAL, "ground": GROUND, "power": POWER}
SHEET = {"ground": "#A9B2BA", "power": "#C3A8CE"}  # a plane from above, paler so that a via on it shows
SOLDER, LEAD = "#D5D8DC", "#9A9FA5"
_FAR_WALL = {SIGNAL: "#E09A60", STUB: "#F8E0CB", GROUND: "#A9B2BA", POWER: "#C3A8CE"}  # of a hollow barrel

Shape = tuple[list[Point], str]


def _box(x: Point, depth: Point, colour: str) -> Shape:
    return [(x[0], -depth[0]), (x[1], -depth[0]), (x[1], -depth[1]), (x[0], -depth[1])], colour


def _across(hole: Hole, diameter: float) -> Point:
    return hole.x - diameter / 2, hole.x + diameter / 2


def _via_shapes(stackup: Stackup, hole: Hole, trace_length: float) -> list[Shape]:
    colour, top, tip = METAL[hole.net], stackup.top(hole.first), hole.tip(stackup)
    root = tip - hole.stub(stackup)
    shapes = []
    for layer in range(hole.first, hole.last + 1):
        foil = (stackup.top(layer), stackup.bottom(layer))
        if NETS[layer] != "signal" and not hole.joins(layer):
            shapes.append(_box(_across(hole, hole.antipad), foil, LAMINATE))
        elif hole.joins(layer) and hole.spoke:
            shapes.append(_box(_across(hole, hole.antipad), foil, SHEET[hole.net]))
        if hole.has_pad(layer):
            shapes.append(_box(_across(hole, hole.pad), foil, STUB if foil[0] > root else colour))
        if hole.laser and layer < hole.last:
            mouth, floor = _across(hole, hole.drill), _across(hole, 0.7 * hole.drill)
            upper, lower = -foil[1], -stackup.top(layer + 1)
            shapes.append(
                ([(mouth[0], upper), (mouth[1], upper), (floor[1], lower), (floor[0], lower)], colour)
            )
    for layer, side in zip(hole.traces, (-1, 1), strict=False):
        run = (hole.x, hole.x + side * trace_length)
        shapes.append(_box(run, (stackup.top(layer), stackup.bottom(layer)), colour))
    if not hole.laser:
        barrel, bore = _across(hole, hole.drill), _across(hole, hole.drill - 2 * PLATING)
        shapes += [_box(barrel, (root, tip), STUB), _box(barrel, (top, root), colour)]
        shapes += [_box(bore, (root, tip), _FAR_WALL[STUB]), _box(bore, (top, root), _FAR_WALL[colour])]
    if hole.backdrilled:
        shapes.append(_box(_across(hole, hole.drill + BACKDRILL_OVERSIZE), (tip, stackup.thickness), "white"))
    return shapes + (_soldered_lead(stackup, hole) if hole.lead else [])


def _soldered_lead(stackup: Stackup, hole: Hole) -> list[Shape]:
    wire, rise, floor = 0.65 * hole.drill, 0.22 * mm, -stackup.thickness
    slope = np.linspace(0, 1, 12)
    widths, heights = wire / 2 + (hole.pad - wire) / 2 * (1 - slope) ** 2, rise * slope
    flank = list(zip(widths, heights, strict=True))
    fillet = [(hole.x - w, z) for w, z in flank] + [(hole.x + w, z) for w, z in flank[::-1]]
    return [
        _box(_across(hole, hole.drill - 2 * PLATING), (0, stackup.thickness), SOLDER),
        (fillet, SOLDER),
        ([(x, floor - z) for x, z in fillet], SOLDER),
        _box(_across(hole, wire), (-1.4 * rise, stackup.thickness + 1.2 * rise), LEAD),
    ]


def section(ax: Axes, stackup: Stackup, holes: Sequence[Hole], span: Point, trace_length: float) -> None:
    """Cut the board through ``holes``, from x = ``span[0]`` to ``span[1]``."""
    shapes = [_box(span, (stackup.bottom(1), stackup.top(8)), LAMINATE)]
    for layer, net in NETS.items():
        if net != "signal":
            shapes.append(_box(span, (stackup.top(layer), stackup.bottom(layer)), METAL[net]))
    for hole in holes:
        shapes += _via_shapes(stackup, hole, trace_length)
    outlines, colours = zip(*shapes, strict=True)
    ax.add_collection(PolyCollection(outlines, facecolors=colours, linewidths=0))
    to_scale(ax)


def name_layers(ax: Axes, stackup: Stackup, x: float, *, nets: bool = True, size: float = 8.5) -> None:
    """Write each layer's name to the left of ``x``."""
    for layer, net in NETS.items():
        text = f"{net} L{layer} " if nets else f"L{layer} "
        middle = -(stackup.top(layer) + stackup.bottom(layer)) / 2
        ax.text(x, middle, text, color=METAL[net], ha="right", va="center_baseline", size=size)


def top_view(ax: Axes, holes: Sequence[Hole], layer: int, span: Point, half_height: float) -> None:
    """The copper of one layer, from above."""
    background = SHEET.get(NETS[layer], LAMINATE)
    block(ax, span, (-half_height, half_height), background)
    for hole in holes:
        if hole.reaches(layer):
            _via_from_above(ax, hole, layer, span)
    ax.set(xlim=span, ylim=(-half_height, half_height))
    to_scale(ax)


def _via_from_above(ax: Axes, hole: Hole, layer: int, span: Point) -> None:
    def disc(diameter: float, colour: str) -> None:
        ax.add_patch(Circle((hole.x, 0), diameter / 2, facecolor=colour, linewidth=0))

    colour = STUB if hole.traces and layer > max(hole.traces) else METAL[hole.net]
    if NETS[layer] != "signal" and (hole.spoke or not hole.joins(layer)):
        disc(hole.antipad, LAMINATE)
    if hole.joins(layer) and hole.spoke:
        for along, across in ((1.02 * hole.antipad, hole.spoke), (hole.spoke, 1.02 * hole.antipad)):
            block(ax, _across(hole, along), (-across / 2, across / 2), SHEET[hole.net])
    for trace, end in zip(hole.traces, span, strict=False):
        if trace == layer:
            block(ax, (hole.x, end), (-TRACE_WIDTH / 2, TRACE_WIDTH / 2), colour)
    if hole.drilled_away(layer):
        disc(hole.drill + BACKDRILL_OVERSIZE, "white")
        return
    if hole.has_pad(layer):
        disc(hole.pad, SHEET[hole.net] if hole.joins(layer) else colour)
    disc(hole.drill, colour)
    if not hole.laser:
        disc(hole.drill - 2 * PLATING, SOLDER if hole.lead else "white" if hole.first == 1 else LAMINATE)
    if hole.lead:
        disc(0.65 * hole.drill, LEAD)


def scale_bar(ax: Axes, x: float, y: float, unit: LengthUnit = LENGTH_UNITS["mm"]) -> None:
    """A bar of 0.5 mm or 20 mil that starts at (x, y)."""
    length = (0.5 if unit.name == "mm" else 20) * unit.size
    ax.plot([x, x + length], [y, y], "-", color=INK, linewidth=2.5, solid_capstyle="butt", clip_on=False)
    ax.text(x + length, y, f"  {unit.text(length)}", va="center_baseline", size=9)
