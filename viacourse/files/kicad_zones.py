"""The poured copper of a KiCad board, and its keep-out areas."""

from collections import defaultdict

from shapely.geometry.base import BaseGeometry

from viacourse.artwork.copper import Zone
from viacourse.files import kicad_shapes as shapes
from viacourse.files.kicad_layers import listing
from viacourse.files.kicad_names import Names
from viacourse.files.kicad_shapes import length
from viacourse.files.sexpr import Node, children, fields, value

_PLAIN_FILLS = 20250210  # from this version of the format, a fill has no stroke unless it says so
_CLEARANCE = 0.2e-3  # m, KiCad's usual one


class Pours:
    """Gathers zones and drawn copper, and joins those of each net and layer."""

    def __init__(self, names: Names) -> None:
        self.keepouts: list[BaseGeometry] = []
        self._names = names
        self._fills: dict[tuple[str, int], list[tuple[BaseGeometry, float]]] = defaultdict(list)
        self._unfilled: list[tuple[float, str, int, BaseGeometry, float]] = []
        self._poured: set[tuple[str, int]] = set()
        self._voids: dict[int, list[BaseGeometry]] = defaultdict(list)

    def add_zone(self, node: Node) -> None:
        """Read a zone, which may be a rule area or a teardrop."""
        names, found = self._names, fields(node)
        layers, net = names.layers(found), names.net(found)
        if "keepout" in found:
            if layers and value(found["keepout"], "vias") == "not_allowed":
                self.keepouts.append(_outline(node))
            for layer in layers if value(found["keepout"], "copperpour") == "not_allowed" else ():
                self._voids[layer].append(_outline(node))
            return
        teardrop = children(found.get("attr", []), "teardrop") or (value(node, "name") or "").startswith(
            "$teardrop"
        )
        if teardrop or not layers:
            return
        clearance = length(fields(found.get("connect_pads", [])), "clearance", _CLEARANCE)
        stroked = value(node, "filled_areas_thickness") or ("yes" if names.version < _PLAIN_FILLS else "no")
        stroke = length(found, "min_thickness", 0) if stroked == "yes" else 0
        fills = children(node, "filled_polygon")
        for fill in map(fields, fills):
            for layer in names.layers(fill) if "layer" in fill else [min(layers)]:
                shape = shapes.polygon(shapes.points(fill.get("pts", [])))
                self._fills[net, layer].append(
                    (shape.buffer(stroke / 2, quad_segs=4) if stroke else shape, clearance)
                )
                self._poured.add((net, layer))
        if not fills:
            priority, outline = (
                shapes.number("priority", value(node, "priority") or "0", 0, 2**32),
                _outline(node),
            )
            self._unfilled += [(priority, net, layer, outline, clearance) for layer in sorted(layers)]

    def add_drawn(self, net: str, layer: int, shape: BaseGeometry) -> None:
        """Add a solid shape that was drawn on a copper layer."""
        self._fills[net, layer].append((shape, _CLEARANCE))

    def zones(self, outline: BaseGeometry | None = None) -> tuple[Zone, ...]:
        """One zone for each net and layer. An unfilled one keeps within ``outline`` and yields to its betters."""
        pieces = {key: list(fills) for key, fills in self._fills.items()}
        unfilled = set()
        ranked = sorted(self._unfilled, key=lambda zone: (-zone[0], zone[3].area))
        for _, net, layer, shape, clearance in ranked:
            # Beside filled zones of its net, an empty one is most likely an island that KiCad removed.
            if (net, layer) in self._poured and shape.area <= sum(
                fill.area for fill, _ in self._fills[net, layer]
            ):
                continue
            others = [
                other.buffer(clearance, quad_segs=2)
                for (owner, level), fills in pieces.items()
                if level == layer and owner != net
                for other, _ in fills
                if other.intersects(shape)
            ]
            shape = shape.difference(shapes.merged(others + self._voids[layer]))
            shape = shapes.merged([shape if outline is None else shape.intersection(outline)])
            if not shape.is_empty:
                pieces.setdefault((net, layer), []).append((shape, clearance))
                unfilled.add((net, layer))
        zones = (
            Zone(
                net,
                layer,
                shapes.merged(shape for shape, _ in fills),
                (net, layer) not in unfilled,
                max(fills, key=lambda fill: fill[0].area)[1],
            )
            for (net, layer), fills in sorted(pieces.items())
        )
        return tuple(zone for zone in zones if not zone.shape.is_empty)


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
