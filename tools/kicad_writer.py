"""Writes small KiCad 8 boards, for the sample and for tests. Lengths are in mm, and y runs downwards."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import pairwise

import shapely
from shapely.geometry.base import BaseGeometry

Point = tuple[float, float]

_SIDES = 6  # of a quarter of a circle
_WANDER = 0.1  # how much further than from a pad the zones keep from a bare drill


@dataclass(frozen=True)
class _Copper:
    """What the zones of other nets must keep clear of: all within ``radius`` of ``core``, on these layers."""

    net: str
    layers: Sequence[str]
    core: BaseGeometry
    radius: float


@dataclass
class BoardWriter:
    """A rectangular board. Add its copper in any order; ``text()`` fills the zones and gives the file.

    ``gaps`` are the laminates' thicknesses from the top, so there is one more copper layer than gaps.
    """

    width: float
    height: float
    gaps: Sequence[float]
    eps_r: float = 4.1
    loss_tangent: float = 0.015
    _nets: dict[str, int] = field(default_factory=lambda: {"": 0}, init=False)
    _items: list[str] = field(default_factory=list, init=False)
    _copper: list[_Copper] = field(default_factory=list, init=False)
    _zones: list[tuple[str, str, shapely.Polygon, float]] = field(default_factory=list, init=False)

    @property
    def layers(self) -> list[str]:
        """The copper layers' names, from the top."""
        return ["F.Cu", *(f"In{number}.Cu" for number in range(1, len(self.gaps))), "B.Cu"]

    def track(self, net: str, layer: str, width: float, *points: Point) -> None:
        """Straight segments through the points."""
        self._copper.append(_Copper(net, [layer], shapely.LineString(points), width / 2))
        self._items += [
            f'(segment (start {_mm(*start)}) (end {_mm(*end)}) (width {_mm(width)}) (layer "{layer}") '
            f"(net {self._number(net)}))"
            for start, end in pairwise(points)
        ]

    def via(self, net: str, at: Point, pad: float = 0.5, drill: float = 0.25, *, bare: bool = False) -> None:
        """A through via. A ``bare`` one has no unused inner pads, so inner zones keep clear of its drill alone."""
        self._copper.append(
            _Copper(net, ["F.Cu", "B.Cu"] if bare else self.layers, shapely.Point(at), pad / 2)
        )
        self._copper.append(_Copper(net, self.layers, shapely.Point(at), drill / 2 + _WANDER))
        removed = " (remove_unused_layers yes) (keep_end_layers yes)" * bare
        self._items.append(
            f'(via (at {_mm(*at)}) (size {_mm(pad)}) (drill {_mm(drill)}) (layers "F.Cu" "B.Cu"){removed} '
            f"(net {self._number(net)}))"
        )

    def part(
        self,
        name: str,
        value: str,
        layer: str,
        pads: Sequence[tuple[str, Point]],
        size: float = 0.3,
        drill: float = 0.0,
        footprint: str = "Sample:Part",
    ) -> None:
        """A footprint with round pads, each a net and a place on the board. With a ``drill`` they go through."""
        (x, y), side = pads[0][1], layer[0]
        kind, where = ("thru_hole", "*") if drill else ("smd", side)
        lines = [f'(footprint {_quoted(footprint)} (layer "{layer}") (at {_mm(x, y)})']
        for key, words in (("Reference", name), ("Value", value)):
            lines.append(f'(property "{key}" {_quoted(words)} (at 0 0 0) (layer "{side}.Fab"))')
        for number, (net, at) in enumerate(pads, 1):
            self._copper.append(_Copper(net, self.layers if drill else [layer], shapely.Point(at), size / 2))
            hole = f" (drill {_mm(drill)})" * bool(drill)
            lines.append(
                f'(pad "{number}" {kind} circle (at {_mm(at[0] - x, at[1] - y)}) (size {_mm(size, size)}){hole} '
                f'(layers "{where}.Cu" "{where}.Mask") (net {self._number(net)} {_quoted(net)}))'
            )
        self._items.append("\n    ".join(lines) + ")")

    def capacitor(
        self, name: str, value: str, layer: str, at: Point, supply: str, ground: str = "GND"
    ) -> None:
        """An 0402 capacitor along x, with a via beyond each pad: the supply's on the left."""
        x, y = at
        pads = [(supply, (x - 0.48, y)), (ground, (x + 0.48, y))]
        self.part(name, value, layer, pads, 0.56, footprint="Capacitor_SMD:C_0402_1005Metric")
        for (net, pad), via in zip(pads, (x - 1.1, x + 1.1), strict=True):
            self.track(net, layer, 0.3, pad, (via, y))
            self.via(net, (via, y), bare=True)

    def zone(
        self, net: str, layer: str, outline: shapely.Polygon | None = None, clearance: float = 0.15
    ) -> None:
        """Poured copper, by default over the whole board. Zones on one layer must not overlap."""
        self._number(net)
        whole = shapely.box(0.5, 0.5, self.width - 0.5, self.height - 0.5)
        self._zones.append((net, layer, whole if outline is None else outline, clearance))

    def text(self) -> str:
        """The ``.kicad_pcb`` file."""
        outline = (
            f"(gr_rect (start 0 0) (end {_mm(self.width, self.height)}) (stroke (width 0.05) (type default)) "
            '(fill none) (layer "Edge.Cuts"))'
        )
        nets = [f"(net {number} {_quoted(net)})" for net, number in self._nets.items()]
        zones = [self._filled(*zone) for zone in self._zones]
        items = "\n  ".join([*self._header(), *nets, outline, *self._items, *zones])
        return f'(kicad_pcb (version 20240108) (generator "viacourse")\n  {items}\n)\n'

    def _number(self, net: str) -> int:
        return self._nets.setdefault(net, len(self._nets))

    def _header(self) -> Iterator[str]:
        copper = [0.035, *[0.018] * (len(self.gaps) - 1), 0.035]
        yield f"(general (thickness {_mm(sum(copper) + sum(self.gaps))}))"
        yield '(paper "A4")'
        rows = [f'({31 if name == "B.Cu" else n} "{name}" signal)' for n, name in enumerate(self.layers)]
        others = {38: "B.Mask", 39: "F.Mask", 44: "Edge.Cuts", 48: "B.Fab", 49: "F.Fab"}
        yield "\n    ".join(["(layers", *rows, *(f'({n} "{name}" user)' for n, name in others.items())]) + ")"
        rows = []
        for n, (name, thickness) in enumerate(zip(self.layers, copper, strict=True)):
            if n:
                rows.append(
                    f'(layer "dielectric {n}" (type "{"prepreg" if n % 2 else "core"}") '
                    f'(thickness {_mm(self.gaps[n - 1])}) (material "FR4") (epsilon_r {self.eps_r}) '
                    f"(loss_tangent {self.loss_tangent}))"
                )
            rows.append(f'(layer "{name}" (type "copper") (thickness {thickness}))')
        yield "\n    ".join(["(setup (stackup", *rows]) + "))"

    def _filled(self, net: str, layer: str, outline: shapely.Polygon, clearance: float) -> str:
        holes = [
            copper.core.buffer(copper.radius + clearance, quad_segs=_SIDES)
            for copper in self._copper
            if copper.net != net and layer in copper.layers
        ]
        fill = shapely.set_precision(outline.difference(shapely.union_all(holes)), 1e-4).normalize()
        lines = [
            f'(zone (net {self._number(net)}) (net_name {_quoted(net)}) (layer "{layer}") (hatch edge 0.5)',
            f"(connect_pads yes (clearance {_mm(clearance)})) (min_thickness 0.1) (filled_areas_thickness no)",
            "(fill yes (thermal_gap 0.3) (thermal_bridge_width 0.3))",
            f"(polygon {_points(_ring(outline.normalize().exterior))})",
            *(
                f'(filled_polygon (layer "{layer}") {_points(_fractured(island))})'
                for island in shapely.get_parts(fill)
            ),
        ]
        return "\n    ".join(lines) + ")"


def _fractured(polygon: shapely.Polygon) -> list[Point]:
    """One ring, as KiCad stores a fill: a slit of no width joins each hole to the nearest edge on its left."""
    ring = _ring(polygon.exterior)
    for hole in sorted(map(_ring, polygon.interiors), key=min):
        start = hole.index(min(hole))
        x, y = hole[start]
        crossings = [
            (x0 + (x1 - x0) * (y - y0) / (y1 - y0), index)
            for index, ((x0, y0), (x1, y1)) in enumerate(pairwise([*ring, ring[0]]), 1)
            if y0 <= y <= y1 and y0 < y1  # in a normalised polygon, these edges have copper on their right
        ]
        foot, index = max(crossing for crossing in crossings if crossing[0] <= x)
        ring[index:index] = [(foot, y), *hole[start:], *hole[: start + 1], (foot, y)]
    return [point for point, following in pairwise([*ring, ring[0]]) if point != following]


def _ring(ring: shapely.LinearRing) -> list[Point]:
    return [(x, y) for x, y in ring.coords[:-1]]


def _points(points: Sequence[Point]) -> str:
    words = [f"(xy {_mm(*point)})" for point in points]
    return "(pts " + "\n".join(" ".join(words[n : n + 8]) for n in range(0, len(words), 8)) + ")"


def _mm(*lengths: float) -> str:
    return " ".join(f"{round(length, 4) + 0.0:.4f}".rstrip("0").rstrip(".") for length in lengths)


def _quoted(words: str) -> str:
    return '"' + words.replace("\\", "\\\\").replace('"', '\\"') + '"'
