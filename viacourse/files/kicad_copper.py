"""The copper of a KiCad board: its tracks and vias, and with them its pads, zones and outline."""

from collections.abc import Iterable

import numpy as np
import shapely

from viacourse.artwork.copper import Artwork, Capacitor, Pad, PlatedVia, Track
from viacourse.board.stackup import Stackup
from viacourse.files import kicad_shapes as shapes
from viacourse.files.kicad_names import Names
from viacourse.files.kicad_outline import board_outline
from viacourse.files.kicad_parts import placement, read_part, stack_layers, text_of
from viacourse.files.kicad_shapes import Points, length, point, words
from viacourse.files.kicad_zones import Pours, unfilled_note
from viacourse.files.sexpr import Document, Node, atoms, children, fields, flag, kind, value

DRAWINGS = tuple(f"gr_{shape}" for shape in shapes.SHAPES)


def read_artwork(text: str | Document, stackup: Stackup) -> tuple[Artwork, list[str]]:
    """A board's copper on the layers of ``stackup``, and sentences on what was assumed."""
    document = text if isinstance(text, Document) else Document(text)
    reader = Reader(Names(document, stackup))
    reader.read(document.items("net_class"))
    reader.read(document.items("segment", "arc", "via", "zone", "footprint", "module", *DRAWINGS))
    return reader.finish([layer.name for layer in stackup.copper])


class Reader:
    """Gathers the items of a file. ``rough`` is for :class:`Pours`."""

    def __init__(self, names: Names, *, rough: bool = False) -> None:
        self.names, self.pours = names, Pours(names, rough=rough)
        self.tracks: list[Track] = []
        self.vias: list[PlatedVia] = []
        self.pads: list[Pad] = []
        self.capacitors: list[Capacitor] = []
        self.edges: list[Points] = []
        self._drills: dict[tuple[str, str], float] = {}
        self._machined = False

    def read(self, items: Iterable[tuple[int, Node]]) -> None:
        """Add items, each after its offset in the file."""
        for offset, node in items:
            with self.names.naming(offset, node):
                self._add(node)

    def _add(self, node: Node) -> None:
        item = kind(node)
        if item in ("segment", "arc"):
            self._track(node)
        elif item == "via":
            self._via(node)
        elif item == "net_class":
            self._net_class(node)
        elif item == "zone":
            self.pours.add_zone(node)
        elif item in DRAWINGS:
            self._drawing(node)
        else:
            self._footprint(node)

    def finish(self, layers: list[str]) -> tuple[Artwork, list[str]]:
        """The artwork on ``layers``, and sentences on what was assumed."""
        places = [item.centre for item in self.vias] + [track.points[0] for track in self.tracks]
        boxes = shapely.bounds([*self.pours.extents(), *(pad.shape for pad in self.pads)])
        corners = np.ascontiguousarray(boxes).reshape(-1, 2).view(complex).ravel()
        ends = [end for track in self.tracks for end in track.points]
        copper = np.concatenate([corners[np.isfinite(corners)], np.array(places + ends, complex)])
        try:
            outline, notes = board_outline(self.edges, copper, np.array(places, complex))
            zones = self.pours.zones(outline)
        except shapely.errors.ShapelyError as error:
            raise ValueError(f"the zones or the outline are damaged: {error}") from None
        if self._machined:
            notes.append("Some vias are counterbored or countersunk, and are taken as if they were not.")
        parts = (tuple(self.tracks), tuple(self.vias), tuple(self.pads), zones, tuple(self.capacitors))
        keepouts = tuple(area for area in self.pours.keepouts if not area.is_empty)
        return Artwork(outline, *parts, keepouts), notes + unfilled_note(zones, layers)

    def _track(self, node: Node) -> None:
        found = fields(node)
        # A track that is bare of solder mask lists its mask layer after its copper.
        layer = self.names.layer(words(found, "layers" if "layers" in found else "layer")[0])
        line = (
            shapes.arc(found).tolist()
            if kind(node) == "arc"
            else [point(found, "start"), point(found, "end")]
        )
        self.tracks.append(Track(self.names.net(found), layer, length(found, "width"), tuple(line)))

    def _via(self, node: Node) -> None:
        names, found = self.names, fields(node)
        net, (top, bottom) = names.net(found), self._span(found)
        sizes = [length(found, "size")] * names.count
        for entry in children(found.get("padstack", []), "layer"):
            for layer in stack_layers(entry, names):
                sizes[layer] = length(fields(entry), "size", sizes[layer])
        ends_only = flag(node, "start_end_only")
        has_pad = (top, bottom) if ends_only else range(top, bottom + 1)
        pads = tuple(size if layer in has_pad else 0.0 for layer, size in enumerate(sizes))
        bare = ends_only or flag(node, "remove_unused_layers")
        kept = set(names.layers({"layers": found.get("zone_layer_connections", [])}))
        kept |= {top, bottom} if ends_only or flag(node, "keep_end_layers") else set()
        drilled: set[int] = set()
        for second in map(fields, children(node, "backdrill") + children(node, "tertiary_drill")):
            if length(second, "size", 0):
                first, last = self._span(second)
                drilled.update(range(first, last + 1))
        self._machined |= "front_post_machining" in found or "back_post_machining" in found
        key = "uvia_drill" if "micro" in atoms(node) else "via_drill"
        drill = length(found, "drill", self._drills.get((key, net), self._drills.get((key, ""))))
        via = (net, point(found, "at"), drill, top, bottom, pads, bare)
        self.vias.append(PlatedVia(*via, frozenset(kept if bare else ()), frozenset(drilled)))

    def _span(self, found: shapes.Fields) -> list[int]:
        return sorted(map(self.names.layer, words(found, "layers", 2)[:2]))

    def _drawing(self, node: Node) -> None:
        found = fields(node)
        if value(node, "layer") == "Edge.Cuts":
            self.edges.append(shapes.path(node))
        for layer in self.names.layers(found):
            net = self.names.net(found)
            if net and shapes.is_filled(node):
                self.pours.add_drawn(net, layer, shapes.drawn(node))
            elif shapes.is_filled(node):
                self._loose(shapes.drawn(node), "", layer)
            elif len(line := shapes.path(node)) > 1:
                self.tracks.append(Track(net, layer, shapes.pen(node), tuple(line.tolist())))

    def _footprint(self, node: Node) -> None:
        pads, capacitor = read_part(node, self.names)
        self.pads += pads
        self.capacitors += [capacitor] if capacitor else []
        (origin, rotation), reference = placement(fields(node)), text_of(node, "reference")
        for child in node:
            if isinstance(child, list) and kind(child) == "zone":
                self.pours.add_zone(child)  # in the board's own coordinates
            elif isinstance(child, list) and kind(child)[3:] in shapes.SHAPES:
                name = value(child, "layer") or ""
                if name == "Edge.Cuts":
                    self.edges.append(origin + rotation * shapes.path(child))
                elif (layer := self.names.copper(name)) is not None:
                    self._loose(
                        shapes.placed(shapes.drawn(child), origin, rotation),
                        reference,
                        layer,
                    )

    def _loose(self, shape: shapely.geometry.base.BaseGeometry, part: str, layer: int) -> None:
        """Copper of no net, such as a logo, is in the way as a pad would be."""
        if not shape.is_empty:
            self.pads.append(Pad("", part, complex(*shape.centroid.coords[0]), shape, frozenset([layer])))

    def _net_class(self, node: Node) -> None:
        """An old file's vias may leave their drill to their net's class. The net "" has the default class's."""
        nets = [net for entry in children(node, "add_net") for net in atoms(entry)[1:2]]
        nets += [""] if atoms(node)[1:2] == ["Default"] else []
        for key in fields(node).keys() & {"via_drill", "uvia_drill"}:
            self._drills |= dict.fromkeys(((key, net) for net in nets), length(fields(node), key))
