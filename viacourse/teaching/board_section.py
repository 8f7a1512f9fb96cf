"""The cross-section of a design, to scale. Its axes hold the distance along the cut and the depth."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.font_manager import FontProperties, findfont, get_font

from viacourse.board.barrels import Span, barrel, layer_depths, trace_depth
from viacourse.board.design import Design
from viacourse.board.layers import Dielectric, Plane
from viacourse.board.vias import GroundVia, PowerVia, SignalVia, Via
from viacourse.teaching.board_cut import Cut, best_cut, reach
from viacourse.teaching.style import GREY, GROUND, INK, LAMINATE, POWER, SIGNAL, literal
from viacourse.units import mil, mm

UNITS = {"mm": mm, "mil": mil}
STUB = "#EBB78C"
FONT = 8.0  # points
PORT: dict[str, Any] = {
    "fontsize": FONT - 0.5,
    "fontweight": "bold",
    "color": INK,
    "bbox": {"boxstyle": "circle,pad=0.18", "facecolor": "white", "edgecolor": SIGNAL, "linewidth": 1},
}
_MOST_PORTS = 8  # labelled in one section
_LOOKS: dict[str, dict[str, Any]] = {
    "beside": {"facecolor": "none", "edgecolor": GREY, "linewidth": 0.8, "linestyle": ":"},
    "drilled": {"facecolor": "white", "edgecolor": INK, "linewidth": 0.7, "linestyle": "--"},
}


def unit_size(unit: str) -> float:
    """The metres in a drawing's unit."""
    if unit not in UNITS:
        raise ValueError(f"unit must be 'mm' or 'mil', not {unit!r}")
    return UNITS[unit]


def via_colour(via: Via) -> str:
    """The colour of a via's net."""
    return GROUND if isinstance(via, GroundVia) else POWER if isinstance(via, PowerVia) else SIGNAL


def short_name(name: str, most: int = 14) -> str:
    """A user's name for something, short enough for a label and safe to print."""
    font = get_font(findfont(FontProperties()))
    text = literal(name if len(name) <= most else name[: most - 1] + "…")
    return "".join(char if font.get_char_index(ord(char)) else "?" for char in text)


def axes_points(ax: Axes) -> tuple[float, float]:
    """About the width and height that the axes will fill, in points.

    It is judged from their cell of the grid, so that a drawing is the same before and after the layout.
    """
    figure: Any = ax.figure
    cell: Any = ax.get_subplotspec()
    # The constrained layout reclaims most of a plain grid's margins.
    share: Any = cell.get_position(figure).size * (1.24, 1.1) if cell else ax.get_position(original=True).size
    width, height = share * figure.bbox.size * 72 / figure.dpi
    return float(width), float(height)


def draw_section(
    ax: Axes, design: Design, *, unit: str = "mm", labels: bool = True, focus: int | None = None
) -> None:
    """Draw a cut through ``design.vias[focus]`` (by default the first signal via) and its neighbours.

    Vias beside the cut are dotted. The model gives a trace no direction, so each leaves where there is room.
    ``labels=False`` leaves out the column that describes the layers, for a narrow panel. In the axes, x is
    the distance from that via and y the depth, both in ``unit``.
    """
    section = _Section(ax, design, best_cut(design, focus), unit)
    section.draw_layers()
    for index, place in section.cut.through:
        section.draw_via(design.vias[index], place)
    for index, place in section.cut.beside:
        metal = barrel(design, design.vias[index])
        section.add("beside", _around(place, metal.radius), (metal.top, metal.bottom))
    section.finish(labels)


def _around(middle: float, half: float) -> Span:
    return middle - half, middle + half


class _Section:
    """Gathers rectangles by their look, so that each look is drawn in one go."""

    def __init__(self, ax: Axes, design: Design, cut: Cut, unit: str) -> None:
        self.ax, self.design, self.cut, self.unit, self.size = ax, design, cut, unit, unit_size(unit)
        self.planes, self.dielectrics = layer_depths(design)
        self.blocks: list[tuple[str, Span, Span]] = []
        self.noted: set[str] = set()

    def add(self, look: str, x: Span, depth: Span) -> None:
        self.blocks.append((look, x, depth))

    def text(self, text: str, x: float, depth: float, offset: Span = (0, 0), **options: Any) -> None:
        look: dict[str, Any] = {"fontsize": FONT, "color": INK, "ha": "center", "va": "center"} | options
        point = (x / self.size, depth / self.size)
        label = self.ax.annotate(
            text, point, offset, textcoords="offset points", annotation_clip=False, **look
        )
        label.set_in_layout(False)

    def draw_layers(self) -> None:
        self.add(LAMINATE, self.cut.span, (0, self.design.thickness))
        barrels = [(place, barrel(self.design, self.design.vias[index])) for index, place in self.cut.through]
        for number, (plane, depths) in enumerate(zip(self.design.planes, self.planes, strict=True)):
            radii = [(place, metal.crossings[number].hole_radius) for place, metal in barrels]
            rims = sorted(rim for place, radius in radii if radius for rim in _around(place, radius))
            ends = [self.cut.span[0], *rims, self.cut.span[1]]
            for piece in zip(ends[0::2], ends[1::2], strict=True):
                self.add(GROUND if plane.net == "ground" else POWER, piece, depths)

    def draw_via(self, via: Via, place: float) -> None:
        metal = barrel(self.design, via)
        x, live = _around(place, metal.radius), (metal.top, metal.bottom)
        if isinstance(via, SignalVia):
            self.add(STUB, x, live)
            live = (
                self._draw_end(via, place, metal.top, upper=True),
                self._draw_end(via, place, metal.bottom, upper=False),
            )
        self.add(via_colour(via), x, live)
        for crossing, depths in zip(metal.crossings, self.planes, strict=True):
            if crossing.metal_radius > metal.radius:
                colour = SIGNAL if live[0] < np.mean(depths) < live[1] else STUB
                self.add(colour, _around(place, crossing.metal_radius), depths)
        if via.name and len(self.cut.through) <= _MOST_PORTS:
            has_port = isinstance(via, SignalVia) and via.entry is None
            self.text(short_name(via.name, 8), place, 0, (0, 22 if has_port else 8))

    def _draw_end(self, via: SignalVia, place: float, tip: float, *, upper: bool) -> float:
        """Draw a port with its trace and backdrill, and return the depth at which the stub begins."""
        signals = self.design.signal_vias
        port = signals.index(via) + 1 + (0 if upper else len(signals))
        trace, face, outward = (via.entry, 0.0, -1) if upper else (via.exit, self.design.thickness, 1)
        if trace is None:
            self._port(port, place, face, (0, -9 * outward))
            return face
        middle = trace_depth(self.design, trace)
        depths = _around(middle, trace.thickness / 2)
        wanted = 1.6 * reach(via)
        room = {side: min(self._room(place, side), wanted) for side in (outward, -outward)}
        side = max(room, key=room.__getitem__)
        self.add(SIGNAL, (place, place + side * room[side]), depths)
        self.add(SIGNAL, _around(place, (trace.pad_diameter or via.diameter) / 2), depths)
        self._port(port, place + side * room[side], middle, (0, 0))
        root, x = depths[0 if upper else 1], _around(place, via.diameter / 2)
        if via.backdrill_top if upper else via.backdrill_bottom:
            self.add("drilled", x, (tip, face))
            self._note("backdrill", place, (tip, face))
        self._note("stub", place, (root, tip))
        return root

    def _room(self, place: float, side: int) -> float:
        """How far a trace can run before it meets another via or the end of the drawing."""
        gaps = [side * (other - place) - reach(self.design.vias[index]) for index, other in self.cut.through]
        return min([side * (self.cut.span[side > 0] - place), *(gap for gap in gaps if gap > 0)])

    def _port(self, port: int, x: float, depth: float, offset: Span) -> None:
        if len(self.cut.through) <= _MOST_PORTS:
            self.text(str(port), x, depth, offset, **PORT)

    def _note(self, word: str, place: float, depths: Span) -> None:
        """Write ``word`` along a barrel, once, if it fits."""
        width, height = axes_points(self.ax)
        scale = min((height - 60) / self.design.thickness, 0.6 * width / np.ptp(self.cut.span))
        if word not in self.noted and np.ptp(depths) * scale > 0.55 * FONT * len(word):
            self.noted.add(word)
            self.text(word, place, float(np.mean(depths)), rotation=90, fontsize=FONT - 0.5)

    def finish(self, labels: bool) -> None:
        fills = [block for block in self.blocks if block[0] not in _LOOKS]
        colours = [block[0] for block in fills]
        # The hairline keeps copper visible where it is thinner than a pixel.
        self._collect(fills, {"facecolor": colours, "edgecolor": colours, "linewidth": 0.3, "snap": False})
        for look, options in _LOOKS.items():
            self._collect([block for block in self.blocks if block[0] == look], options)

        (low, high), thickness = self.cut.span, self.design.thickness
        width, height = axes_points(self.ax)
        texts = [self._describe(index) for index in range(len(self.design.layers))] if labels else []
        column = min(0.55 * FONT * max(map(len, texts), default=0) + 14 * labels, 0.5 * width)
        left, above, below = 20, 28, 32
        point = max(  # metres in a point
            (high - low) / max(width - column - left, width / 4),
            thickness / max(height - above - below, height / 4),
        )
        self.ax.set_xlim((low - left * point) / self.size, (high + column * point) / self.size)
        self.ax.set_ylim((thickness + below * point) / self.size, -above * point / self.size)
        self.ax.set_aspect("equal")
        self.ax.set_axis_off()
        lines = self._rulers(point) + (self._label_layers(texts, point) if labels else [])
        strokes = LineCollection(
            list(np.array(lines) / self.size), colors=GREY, linewidths=0.7, clip_on=False
        )
        strokes.set_in_layout(False)
        self.ax.add_collection(strokes, autolim=False)

    def _collect(self, blocks: list[tuple[str, Span, Span]], options: dict[str, Any]) -> None:
        if blocks:
            corners = [[(x[0], z[0]), (x[1], z[0]), (x[1], z[1]), (x[0], z[1])] for _, x, z in blocks]
            self.ax.add_collection(
                PolyCollection(list(np.array(corners) / self.size), **options), autolim=False
            )

    def _length(self, metres: float) -> str:
        return f"{float(f'{metres / self.size:.3g}'):g} {self.unit}"

    def _rulers(self, point: float) -> list[Any]:
        """The board's thickness at the left, and a scale bar below."""
        (low, high), thickness, tick = self.cut.span, self.design.thickness, 2.5 * point
        x, z = low - 6 * point, thickness + 24 * point
        self.text(self._length(thickness), x, thickness / 2, (-7, 0), rotation=90)
        decade = 10 ** np.floor(np.log10((high - low) / 3 / self.size)) * self.size
        bar = max(step * decade for step in (1, 2, 5) if step * decade <= 1.001 * (high - low) / 3)
        self.text(self._length(bar), low + bar, z, (5, 0), ha="left")
        return [
            [(x, 0), (x, thickness)],
            *([(x - tick, end), (x + tick, end)] for end in (0, thickness)),
            [(low, z), (low + bar, z)],
            *([(end, z - tick), (end, z + tick)] for end in (low, low + bar)),
        ]

    def _describe(self, index: int) -> str:
        layer, number = self.design.layers[index], index // 2 + 1
        name = f" {short_name(layer.name, 10)}" if layer.name else ""
        if isinstance(layer, Plane):
            return f"P{number}{name} {layer.net}, {self._length(layer.thickness)}"
        assert isinstance(layer, Dielectric)
        return f"D{number}{name} {self._length(layer.thickness)}, εr {layer.eps_r:.3g}"

    def _label_layers(self, texts: list[str], point: float) -> list[Any]:
        """Label every layer if there is room, else the dielectrics, or every so many of them."""
        thickness, high, pitch = self.design.thickness, self.cut.span[1], (FONT + 2) * point
        rows = int(thickness / pitch) + 4
        chosen = list(range(len(texts)))
        if len(chosen) > rows:
            chosen = chosen[1 :: 2 * -(-len(self.dielectrics) // rows)]
        middles = np.array(
            [np.mean((self.planes, self.dielectrics)[index % 2][index // 2]) for index in chosen]
        )
        # Push crowded labels apart, as far up as down.
        steps = pitch * np.arange(len(chosen))
        down = np.maximum.accumulate(middles - steps)
        up = np.minimum.accumulate((middles - steps)[::-1])[::-1]
        places = (down + up) / 2 + steps
        for index, place in zip(chosen, places, strict=True):
            self.text(texts[index], high, place, (13, 0), ha="left", color=INK if index % 2 else GROUND)
        return [
            [(high + point, z), (high + 11 * point, place)] for z, place in zip(middles, places, strict=True)
        ]
