"""A via in three dimensions, with the laminate dissolved and the front half of each plane cut away."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.colors import to_rgb
from numpy.typing import ArrayLike

from viacourse._checks import Floats
from viacourse.lessons.l01_kinds_of_via.board import FOIL, NETS, PLATING, TRACE_WIDTH, Hole, Stackup
from viacourse.lessons.l01_kinds_of_via.views import METAL, SHEET
from viacourse.teaching.board_section import STUB
from viacourse.teaching.drawing import to_scale
from viacourse.teaching.style import SIGNAL

# How far right and how far up a point moves on the page for each step away from the reader.
_RIGHT, _UP = 0.42, 0.3

Face = tuple[Floats, Floats]


def project(x: ArrayLike, y: ArrayLike, depth: ArrayLike) -> Floats:
    """Page coordinates. The plane y = 0 keeps its true shape and size."""
    x, y, depth = np.broadcast_arrays(x, y, depth)
    return np.stack([x + _RIGHT * y, _UP * y - depth], axis=-1)


def _lit(colour: str, light: float) -> Floats:
    """Darker for ``light`` below 0, and paler above."""
    rgb = np.array(to_rgb(colour))
    return rgb + light * (1 - rgb if light > 0 else rgb)


def _wall(radius: float, top: float, bottom: float, colour: str, *, far: bool = False) -> list[Face]:
    """The near half of a cylinder, or the far half seen from inside."""
    angles = np.linspace(0, np.pi, 41) + (0 if far else np.pi + np.arctan(_RIGHT))
    x, y = radius * np.cos(angles), radius * np.sin(angles)
    light = 0.55 * np.cos(np.linspace(-1.2, 1.9, 40)) ** 2 - 0.28
    corners = np.array([0, 1, 1, 0])
    return [
        (project(x[n + corners], y[n + corners], [top, top, bottom, bottom]), _lit(colour, light[n]))
        for n in range(40)
    ]


def _disc(radius: float, depth: float, colour: Floats) -> Face:
    angles = np.linspace(0, 2 * np.pi, 80)
    return project(radius * np.cos(angles), radius * np.sin(angles), depth), colour


def _edge(x: tuple[float, float], y: tuple[float, float], top: float, colour: Floats) -> Face:
    return project([*x, *x[::-1]], [*y, *y[::-1]], [top, top, top + FOIL, top + FOIL]), colour


def _plane(net: str, top: float, b: float, reach: float, back: float) -> list[Face]:
    angles = np.linspace(np.pi, 0, 60)
    x = [-reach, *(b * np.cos(angles)), reach, reach, -reach]
    y = [0, *(b * np.sin(angles)), 0, back, back]
    return [
        *_wall(b, top, top + FOIL, METAL[net], far=True),
        (project(x, y, top), _lit(SHEET[net], 0.3)),
        _edge((-reach, -b), (0, 0), top, _lit(METAL[net], 0)),
        _edge((b, reach), (0, 0), top, _lit(METAL[net], 0)),
        _edge((reach, reach), (0, back), top, _lit(METAL[net], -0.25)),
    ]


def _trace(start: float, end: float, top: float) -> list[Face]:
    half = TRACE_WIDTH / 2
    return [
        (project([start, end, end, start], [-half, -half, half, half], top), _lit(SIGNAL, 0.25)),
        _edge((start, end), (-half, -half), top, _lit(SIGNAL, -0.1)),
    ]


def cutaway(ax: Axes, stackup: Stackup, hole: Hole, reach: float) -> None:
    """Draw a through via and its planes out to x = ±``reach``, painting from the bottom up."""
    a, p, b = hole.drill / 2, hole.pad / 2, hole.antipad / 2
    planes: list[Face] = []
    via: list[Face] = []
    for layer in reversed(NETS):
        top = stackup.top(layer)
        colour = STUB if layer > max(hole.traces) else SIGNAL
        if NETS[layer] != "signal":
            planes += _plane(NETS[layer], top, b, reach, 1.5 * b)
        if hole.has_pad(layer):
            via += _wall(p, top, top + FOIL, colour)
        if layer in hole.traces:
            side = -1 if layer == hole.traces[0] else 1
            via += _trace(side * 0.95 * p, side * 1.12 * reach, top)
        if hole.has_pad(layer):
            via.append(_disc(p, top, _lit(colour, 0.25)))
        if layer > 1:
            via += _wall(a, stackup.top(layer - 1), top, colour)
    via.append(_disc(a - PLATING, 0, _lit(SIGNAL, -0.6)))
    outlines, colours = zip(*planes, *via, strict=True)
    ax.add_collection(PolyCollection(outlines, facecolors=colours, edgecolors=colours, linewidths=0.4))
    to_scale(ax)
