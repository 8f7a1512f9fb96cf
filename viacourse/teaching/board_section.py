"""The cross-section of a design, to scale. Its axes hold the distance along the cut and the depth."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.font_manager import FontProperties, findfont, get_font

from viacourse.board.barrels import Span, barrel, layer_depths, net_of, pad_diameter, trace_span
from viacourse.board.cutouts import cutout_shape, cuts
from viacourse.board.design import Design
from viacourse.board.layers import Dielectric, Plane
from viacourse.board.spacing import Padstack
from viacourse.board.traces import on_surface
from viacourse.board.vias import SignalVia, StitchingCapacitor, Via
from viacourse.teaching.board_cut import Cut, best_cut, reach
from viacourse.teaching.board_traces import Track, mask_thickness, pour
from viacourse.teaching.style import GREY, GROUND, INK, LAMINATE, POWER, SIGNAL, literal
from viacourse.units import mil, mm

UNITS = {"mm": mm, "mil": mil}
STUB = "#EBB78C"
MASK = "#2E8B62"
POUR = "#A3ADB6"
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


def via_colour(design: Design, via: Via) -> str:
    """The colour of a via's net."""
    return SIGNAL if isinstance(via, SignalVia) else GROUND if net_of(design, via) == "ground" else POWER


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

    Vias beside the cut are dotted. A trace is seen from the side, so one that leaves square to the cut shows its
    width. Where no direction matters, each leaves where there is room. A capacitor is a symbol, and not to scale.
    ``labels=False`` leaves out the column that describes the layers, for a narrow panel. In the axes, x is
    the distance from that via and y the depth, both in ``unit``.
    """
    section = _Section(ax, design, best_cut(design, focus), unit)
    section.draw_layers()
    for index, place in section.cut.through:
        section.draw_via(index, place)
    for index, place in section.cut.beside:
        metal = barrel(design, design.vias[index])
        section.add("beside", _around(place, metal.radius), (metal.top, metal.bottom))
    section.coat()
    section.finish(labels)


def _around(middle: float, half: float) -> Span:
    return middle - half, middle + half


def _without(span: Span, gaps: list[Span]) -> list[Span]:
    """What is left of ``span``."""
    pieces, start = [], span[0]
    for low, high in [*sorted(gaps), (span[1], span[1])]:
        if min(low, span[1]) > start:
            pieces.append((start, min(low, span[1])))
        start = max(start, high)
    return pieces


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
        design, cut = self.design, self.cut
        self.add(LAMINATE, cut.span, (0, design.thickness))
        stacks = [(index, place, Padstack(design, design.vias[index])) for index, place in cut.through]
        chords = [
            cutout_shape(c).chord(complex(*cut.origin), complex(*cut.direction)) for c in design.cutouts
        ]
        slots: tuple[list[Span], list[Span]] = [], []
        for side in (0, 1):
            poured, face = pour(design, side), side * design.thickness
            for index, place, padstack in stacks:
                track, clearance = cut.tracks.get((index, side)), poured.clearance or 0 if poured else 0
                if track and track.face == side and track.clearance:
                    clearance, (low, high) = track.clearance, self._seen(track, place)
                    slots[side].append((low - clearance, high + clearance))
                parts = [part for part in padstack.cylinders if poured and part.meets((face, face))]
                slots[side].extend(_around(place, part.radius + clearance) for part in parts)
            if poured:
                for piece in _without(cut.span, slots[side]):
                    self.add(POUR, piece, trace_span(design, poured))
        for number, (plane, depths) in enumerate(zip(design.planes, self.planes, strict=True)):
            radii = [(place, padstack.metal.crossings[number].hole_radius) for _, place, padstack in stacks]
            gaps = [_around(place, radius) for place, radius in radii if radius]
            gaps += [
                chord for chord, c in zip(chords, design.cutouts, strict=True) if chord and cuts(c, number)
            ]
            for side, outermost in enumerate((0, len(self.planes) - 1)):
                gaps += slots[side] if number == outermost and not design.outer[side] else []
            for piece in _without(cut.span, gaps):
                self.add(GROUND if plane.net == "ground" else POWER, piece, depths)

    def draw_via(self, index: int, place: float) -> None:
        via = self.design.vias[index]
        padstack = Padstack(self.design, via)
        metal = padstack.metal
        x, live = _around(place, metal.radius), (metal.top, metal.bottom)
        if isinstance(via, SignalVia):
            self.add(STUB, x, live)
            for pad in padstack.surface_pads:
                self.add(STUB, _around(place, pad.radius), pad.depths)
            live = self._draw_end(index, place, metal.top, 0), self._draw_end(index, place, metal.bottom, 1)
        self.add(via_colour(self.design, via), x, live)
        for crossing, depths in zip(metal.crossings, self.planes, strict=True):
            if crossing.metal_radius > metal.radius:
                colour = SIGNAL if live[0] < np.mean(depths) < live[1] else STUB
                self.add(colour, _around(place, crossing.metal_radius), depths)
        if via.name and len(self.cut.through) <= _MOST_PORTS:
            topped = (
                on_surface(via.entry) if isinstance(via, SignalVia) else getattr(via, "side", "") == "top"
            )
            self.text(short_name(via.name, 8), place, 0, (0, 22 if topped else 8))

    def coat(self) -> None:
        """Lay the solder mask on each face, and over the copper there."""
        for side, face in enumerate((0.0, self.design.thickness)):
            if mask := mask_thickness(self.design, side):
                outward, (low, high) = 2 * side - 1, self.cut.span
                raised = [(x, z[side]) for _, x, z in self.blocks if outward * (z[side] - face) > 1e-9]
                self.blocks[:0] = [
                    (MASK, (max(x[0] - mask, low), min(x[1] + mask, high)), (face, top + outward * mask))
                    for x, top in [(self.cut.span, face), *raised]
                ]

    def _draw_end(self, index: int, place: float, tip: float, side: int) -> float:
        """Draw a port with its trace and backdrill, and return the depth at which the stub begins."""
        via, signals = self.design.vias[index], self.design.signal_vias
        assert isinstance(via, SignalVia)
        port = signals.index(via) + 1 + side * len(signals)
        trace, face, outward = (via.entry, via.exit)[side], side * self.design.thickness, 2 * side - 1
        if trace is None:
            self._port(port, place, tip, (0, -9 * outward))
            return tip
        depths, track = trace_span(self.design, trace), self.cut.tracks.get((index, side))
        middle, pad = float(np.mean(depths)), (pad_diameter(via, trace) or via.diameter) / 2
        if track is None:
            room = {way: min(self._room(place, way), 1.6 * reach(via)) for way in (outward, -outward)}
            way = max(room, key=room.__getitem__)
            self.add(SIGNAL, (place, place + way * room[way]), depths)
            self._port(port, place + way * room[way], middle, (0, 0))
        else:
            low, high = self._seen(track, place)
            self.add(SIGNAL, (low, high), depths)
            turn = complex(*self.cut.direction).conjugate()
            ahead, aside = (((point - track.route.start) * turn).real for point in track.route.path[[2, 1]])
            x = float(np.clip(place + ahead, low, high))
            if track.face is not None:
                self._port(
                    port, x if abs(ahead) > pad + abs(aside) else place, depths[side], (0, -9 * outward)
                )
            elif abs(ahead) > pad + abs(aside):
                self._port(port, x, middle, (0, 0))
            else:  # seen end on, so the number stands beside the pad, away from any partner
                way = -1 if aside > 0 else 1
                self._port(port, place + way * max(pad, track.width / 2), middle, (8 * way, 0))
        self.add(SIGNAL, _around(place, pad), depths)
        if on_surface(trace):
            return tip
        if (via.backdrill_top, via.backdrill_bottom)[side]:
            self.add("drilled", _around(place, via.diameter / 2), (tip, face))
            self._note("backdrill", place, (tip, face))
        self._note("stub", place, (depths[side], tip))
        return depths[side]

    def _seen(self, track: Track, place: float) -> Span:
        """A trace's extent along the cut, as far as the next via on it."""
        along = ((track.outline() - track.route.start) * complex(*self.cut.direction).conjugate()).real
        ends = []
        for way in (-1, 1):
            length, start = (way * along).max(), abs(track.route.sideways) + track.width
            ends.append(place + way * (length if length < start else min(length, self._room(place, way))))
        return ends[0], ends[1]

    def _capacitors(self, point: float) -> list[Any]:
        """The strokes of each capacitor's symbol, from its via to the plane beside it."""
        strokes: list[Any] = []
        for index, place in (*self.cut.through, *self.cut.beside):
            if isinstance(via := self.design.vias[index], StitchingCapacitor):
                side, way = int(via.side == "bottom"), 1 if place >= 0 else -1
                foot, top = (
                    self.planes[-side][side],
                    side * self.design.thickness + (2 * side - 1) * 9 * point,
                )
                if poured := pour(self.design, side):
                    top += (2 * side - 1) * (poured.thickness + mask_thickness(self.design, side))
                far = place + way * max(via.antipad_diameter / 2 + 3 * point, 10 * point)
                for leg, plate in ((place, -way), (far, way)):
                    x = (place + far) / 2 + 1.5 * point * plate
                    strokes += [[(leg, foot), (leg, top)], [(leg, top), (x, top)]]
                    strokes.append([(x, top - 5 * point), (x, top + 5 * point)])
        return strokes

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
        for segments, colour, weight in ((lines, GREY, 0.7), (self._capacitors(point), INK, 1.2)):
            if segments:
                strokes = LineCollection(
                    list(np.array(segments) / self.size), colors=colour, linewidths=weight, clip_on=False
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
        chosen, shift = list(range(len(texts))), int(self.design.outer[0] is not None)
        if len(chosen) > rows:
            chosen = chosen[1 - shift :: 2 * -(-len(self.dielectrics) // rows)]
        middles = np.array(
            [np.mean((self.planes, self.dielectrics)[(index + shift) % 2][index // 2]) for index in chosen]
        )
        # Push crowded labels apart, as far up as down.
        steps = pitch * np.arange(len(chosen))
        down = np.maximum.accumulate(middles - steps)
        up = np.minimum.accumulate((middles - steps)[::-1])[::-1]
        places = (down + up) / 2 + steps
        for index, place in zip(chosen, places, strict=True):
            self.text(
                texts[index], high, place, (13, 0), ha="left", color=INK if (index + shift) % 2 else GROUND
            )
        return [
            [(high + point, z), (high + 11 * point, place)] for z, place in zip(middles, places, strict=True)
        ]
