"""The poured copper of a KiCad board, and its keep-out areas."""

from collections import defaultdict
from typing import NamedTuple

import shapely
from shapely.geometry.base import BaseGeometry

from viacourse.artwork.copper import Zone
from viacourse.files import kicad_shapes as shapes
from viacourse.files.kicad_layers import listing
from viacourse.files.kicad_names import Names
from viacourse.files.kicad_shapes import length
from viacourse.files.sexpr import Node, children, fields, value

_PLAIN_FILLS = 20250210  # from this version of the format, a fill has no stroke unless it says so
_CLEARANCE = 0.2e-3  # m, KiCad's usual one
_MOST_OVERLAPS = 20_000  # between unfilled zones and others


class _Piece(NamedTuple):
    """A fill, or the outline of a zone that has none. Of two that overlap, the higher ``rank`` has the copper."""

    net: str
    shape: BaseGeometry
    clearance: float
    rank: tuple[float, float] = (float("inf"), 0)


class Pours:
    """Gathers zones and drawn copper. If ``rough``, the shapes are good only for their areas, and come quickly."""

    def __init__(self, names: Names, *, rough: bool = False) -> None:
        self.keepouts: list[BaseGeometry] = []
        self._names, self._rough, self._any_fill = names, rough, False
        self._fills: dict[int, list[_Piece]] = defaultdict(list)
        self._voids: dict[int, list[_Piece]] = defaultdict(list)
        self._bare: list[tuple[int, _Piece, bool]] = []

    def add_zone(self, node: Node) -> None:
        """Read a zone, which may be a rule area or a teardrop."""
        names, found = self._names, fields(node)
        layers, net = names.layers(found), names.net(found)
        if "keepout" in found:
            if layers and value(found["keepout"], "vias") == "not_allowed":
                self.keepouts.append(_outline(node))
            for layer in layers if value(found["keepout"], "copperpour") == "not_allowed" else ():
                self._voids[layer].append(_Piece("/no copper/", _outline(node), 0))
            return
        if net and (name := value(node, "layer") or "").endswith(".Cu"):
            names.layer(name)
        if _is_teardrop(node) or not layers:
            return
        clearance = length(fields(found.get("connect_pads", [])), "clearance", _CLEARANCE)
        stroked = value(node, "filled_areas_thickness") or ("yes" if names.version < _PLAIN_FILLS else "no")
        stroke = length(found, "min_thickness", 0) if stroked == "yes" else 0
        fills = children(node, "filled_polygon")
        for fill in map(fields, fills):
            shape, self._any_fill = self._fill(shapes.points(fill.get("pts", [])), stroke), True
            for layer in names.layers(fill) if "layer" in fill else [min(layers)]:
                self._fills[layer].append(_Piece(net, shape, clearance))
        if not fills:
            priority = shapes.number("priority", value(node, "priority") or "0", 0, 2**32)
            outline, claims_fill = _outline(node), "yes" in found.get("fill", [])
            piece = _Piece(net, outline, clearance, (priority, -outline.area))
            self._bare += [(layer, piece, claims_fill) for layer in layers]

    def add_drawn(self, net: str, layer: int, shape: BaseGeometry) -> None:
        """Add a solid shape that was drawn on a copper layer."""
        self._fills[layer].append(_Piece(net, shape, _CLEARANCE))

    def extents(self) -> list[BaseGeometry]:
        """Every fill, and the outline of every zone that has none."""
        pieces = [piece for fills in self._fills.values() for piece in fills]
        return [piece.shape for piece in pieces + [piece for _, piece, _ in self._bare]]

    def zones(self, outline: BaseGeometry) -> tuple[Zone, ...]:
        """One zone for each net and layer."""
        # On a board that was filled, a zone that says it was has lost all its copper as islands.
        bare: dict[int, list[_Piece]] = defaultdict(list)
        for layer, piece, claims_fill in self._bare:
            bare[layer] += [] if claims_fill and self._any_fill else [piece]
        groups: dict[tuple[str, int], list[_Piece]] = defaultdict(list)
        unfilled = set()
        for layer in {*self._fills, *bare}:
            poured = _poured(bare[layer], self._fills[layer] + self._voids[layer], outline)
            unfilled |= {(piece.net, layer) for piece in poured}
            for piece in self._fills[layer] + poured:
                groups[piece.net, layer].append(piece)
        zones = []
        for key, pieces in sorted(groups.items()):
            parts = [piece.shape for piece in pieces]
            rough = self._rough and key not in unfilled
            shape = shapely.GeometryCollection(parts) if rough else shapes.merged(parts)
            largest = max(pieces, key=lambda piece: piece.shape.area)
            zones += [Zone(*key, shape, key not in unfilled, largest.clearance)] if shape.area else []
        return tuple(zones)

    def _fill(self, corners: shapes.Points, stroke: float) -> BaseGeometry:
        if self._rough and not stroke and len(corners) > 3:
            return shapely.Polygon(shapes.coordinates(corners))
        shape = shapes.polygon(corners)
        return shape.buffer(stroke / 2, quad_segs=4) if stroke else shape


def _poured(bare: list[_Piece], solid: list[_Piece], outline: BaseGeometry) -> list[_Piece]:
    """The copper of a layer's unfilled zones: within the board, and clear of other nets' zones of higher rank."""
    pieces, result, overlaps = solid + bare, [], 0
    tree = shapely.STRtree([piece.shape for piece in pieces] if bare else [])
    for piece in bare:
        near = [pieces[index] for index in tree.query(piece.shape)]
        if (overlaps := overlaps + len(near) - 1) > _MOST_OVERLAPS:
            raise ValueError("too many unfilled zones overlap; fill them in KiCad (Edit → Fill All Zones)")
        others = [
            other.shape.buffer(other.clearance and max(other.clearance, piece.clearance), quad_segs=2)
            for other in near
            if other.net != piece.net and (other.rank, other.net) > (piece.rank, piece.net)
        ]
        shape = shapes.merged([piece.shape.intersection(outline)]).difference(shapes.merged(others))
        result += [piece._replace(shape=shape)] if shape.area else []
    return result


def _is_teardrop(node: Node) -> bool:
    named = (value(node, "name") or "").startswith("$teardrop")
    return named or any(children(attributes, "teardrop") for attributes in children(node, "attr"))


def unfilled_note(zones: tuple[Zone, ...], layers: list[str]) -> list[str]:
    """The sentence about zones that have no fill, if there are any."""
    names = [f"{zone.net or 'no net'} on {layers[zone.layer]}" for zone in zones if not zone.filled]
    if not names:
        return []
    return [
        f"The zones of {listing(names)} are not filled, so copper is assumed all over their outlines, with each "
        "zone's clearance round other nets. Fill them in KiCad (Edit → Fill All Zones) and save the board."
    ]


def _outline(node: Node) -> BaseGeometry:
    """A zone's first polygon, less the holes that its others are."""
    rings = [shapes.polygon(shapes.points(fields(ring).get("pts", []))) for ring in children(node, "polygon")]
    return shapes.merged([shapes.merged(rings[:1]).symmetric_difference(shapes.merged(rings[1:]))])
