"""Rendering a figure again, without working out again what has not changed.

Most of Matplotlib's time goes on ticks and text, which a slider seldom alters. So an axis that is as it was plays
back the strokes that it made last time, and text that falls on the same pixels as before is pasted. Everything is
still drawn in its usual order, and the picture is that of a full redraw to the last bit.
"""

import copy
import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.backend_bases import GraphicsContextBase
from matplotlib.backends.backend_agg import RendererAgg
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.markers import MarkerStyle
from matplotlib.transforms import Transform
from PIL import Image

_STROKES = ("draw_path", "draw_markers", "draw_text")
_BOOKKEEPING = {"_stale", "_invalidx", "_invalidy", "_renderer", "draw", "get_tightbbox"}
_MOST_TEXTS = 500  # whose sizes are remembered
_PLAIN = {str, bool, int, float, np.float64, type(None)}


class Replayer(RendererAgg):
    """A renderer for one figure, which remembers its last picture."""

    def __init__(self, figure: Figure) -> None:
        super().__init__(*figure.canvas.get_width_height(), figure.dpi)
        self._figure = figure
        self._tapes: dict[Artist, tuple[list[Any], list[Callable[[], None]]]] = {}
        self._stamps: dict[tuple, tuple[tuple[slice, slice], bytes, np.ndarray]] = {}
        self._old_stamps = self._stamps
        self._extents: dict[tuple, tuple[float, float, float]] = {}

    def picture(self) -> Image.Image:
        """Draw the figure."""
        self._old_stamps, self._stamps = self._stamps, {}
        self.clear()
        shortcuts: list[tuple[object, str, Callable]] = []
        for ax in self._figure.axes:
            if ax.name == "rectilinear":
                shortcuts += [(axis, "draw", self._draw_axis) for axis in (ax.xaxis, ax.yaxis)]
                shortcuts.append((ax.yaxis, "get_tightbbox", _place_offset))
        with _intercepted(shortcuts):
            self._figure.draw(self)
        return Image.frombytes("RGB", (self.width, self.height), self.buffer_rgba(), "raw", "RGBX")

    def draw_text(
        self,
        gc: Any,
        x: float,
        y: float,
        s: str,
        prop: Any,
        angle: float,
        ismath: Any = False,
        mtext: Any = None,
    ) -> None:
        """Paste the text, if it was in the last picture with the same pixels beneath it."""
        clip, pixels = gc.get_clip_rectangle(), np.asarray(self.buffer_rgba())
        ink = gc.get_rgb(), gc.get_alpha(), gc.get_antialiased(), clip and clip.bounds
        key = x, y, s, hash(prop), angle, ismath, ink
        box, beneath, inked = self._old_stamps.get(key) or (
            self._box(x, y, s, prop, angle, ismath),
            None,
            None,
        )
        now = pixels[box].tobytes()
        if inked is not None and now == beneath:
            pixels[box] = inked
        else:
            super().draw_text(gc, x, y, s, prop, angle, ismath, mtext)
            inked = pixels[box].copy()
        self._stamps[key] = box, now, inked

    def _box(self, x: float, y: float, s: str, prop: Any, angle: float, ismath: Any) -> tuple[slice, slice]:
        """Rows and columns that hold all of a text's ink."""
        em = self.points_to_pixels(prop.get_size_in_points())
        if (key := (s, hash(prop), ismath)) not in self._extents:
            if len(self._extents) > _MOST_TEXTS:
                self._extents.clear()
            self._extents[key] = self.get_text_width_height_descent(s, prop, ismath)
        width, height, descent = self._extents[key]
        cos, sin, spare = math.cos(math.radians(angle)), math.sin(math.radians(angle)), 2 + em / 4
        corners = [(u, v) for u in (-spare, width + spare) for v in (-descent - spare, height + spare)]
        rows = [y - u * sin - v * cos for u, v in corners]
        columns = [x + u * cos - v * sin for u, v in corners]
        down, across = (slice(max(int(min(z)), 0), max(int(max(z)) + 1, 0)) for z in (rows, columns))
        return down, across

    def _draw_axis(self, axis: Any, draw: Callable, renderer: RendererAgg) -> None:
        state, tape = self._tapes.get(axis, (None, []))
        ticks = _ticks(axis)
        if state == [ticks, _looks(axis)] and not _is_aligned(axis):
            for stroke in tape:
                stroke()
            return

        def record(_: object, stroke: Callable, *arguments: Any, **options: Any) -> None:
            tape.append(partial(stroke, *map(_frozen, arguments), **options))
            stroke(*arguments, **options)

        tape = []
        with _intercepted([(self, name, record) for name in _STROKES]):
            draw(renderer)
        self._tapes[axis] = [ticks, _looks(axis)], tape


@contextmanager
def _intercepted(methods: list[tuple[Any, str, Callable]]) -> Iterator[None]:
    """For a while, have each (owner, name, stand-in) call ``stand_in(owner, method, *arguments)``."""
    own = [vars(owner).get(name) for owner, name, _ in methods]
    try:
        for owner, name, stand_in in methods:
            setattr(owner, name, partial(stand_in, owner, getattr(owner, name)))
        yield
    finally:
        for (owner, name, _), method in zip(methods, own, strict=True):
            vars(owner).pop(name, None)
            if method:
                setattr(owner, name, method)


def _frozen(argument: Any) -> Any:
    if isinstance(argument, Transform):
        return argument.frozen()
    return copy.copy(argument) if isinstance(argument, GraphicsContextBase) else argument


def _place_offset(axis: Any, measure: Callable, *arguments: Any, **options: Any) -> Any:
    """A title has the whole y axis measured, only to keep clear of a multiplier such as 1e6 at its top."""
    formatter = axis.get_major_formatter()
    formatter.set_locs(axis.get_majorticklocs())
    return measure(*arguments, **options) if formatter.get_offset() or axis.offsetText.get_text() else None


def _is_aligned(axis: Any) -> bool:
    """Whether its label lines up with those of other axes, and so moves with them."""
    groups = getattr(axis.axes.figure, "_align_label_groups", {})
    return axis.axis_name in groups and len(groups[axis.axis_name].get_siblings(axis.axes)) > 1


def _ticks(axis: Any) -> list[Any]:
    """Where an axis lies, where its ticks fall on the page, and what they say."""
    state = [axis.axes.bbox.bounds]
    for side, spine in axis.axes.spines.items():
        if side in ("left", "right", "top", "bottom"):
            across = (
                axis.axes.viewLim.bounds if "data" in (at := spine.get_position()) or at == "zero" else None
            )
            state.append((at, across))
    for ticker, places in (axis.major, axis.get_majorticklocs()), (axis.minor, axis.get_minorticklocs()):
        scaled = axis.get_transform().transform(np.append(places, axis.get_view_interval()))
        state += [scaled.tobytes(), ticker.formatter.format_ticks(places), ticker.formatter.get_offset()]
    return state


def _looks(axis: Any) -> list[Any]:
    """Every setting of an axis, of its labels and of its ticks."""
    parts = [axis, axis.label, axis.offsetText]
    for tick in (*axis.majorTicks, *axis.minorTicks):
        parts += [tick, *(part for part in tick.get_children() if part.get_visible())]
    return [
        [v if type(v) in _PLAIN else _value(v) for name, v in vars(part).items() if name not in _BOOKKEEPING]
        for part in parts
    ]


def _value(setting: Any) -> Any:
    """A setting in a form that can be compared later. What cannot be read stands for itself."""
    kind = type(setting)
    if kind is tuple or kind is list:
        return [v if type(v) in _PLAIN else _value(v) for v in setting]
    if isinstance(setting, np.ndarray):
        return setting.tobytes()
    if kind is FontProperties:
        return hash(setting)
    if kind is MarkerStyle:
        return _value(setting.get_marker())
    if isinstance(setting, Transform) and setting.is_affine:
        return setting.get_matrix().tobytes()
    return setting
