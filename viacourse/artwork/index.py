"""Quick answers about what lies where on a board, each in a time that hardly grows with the board."""

from collections import defaultdict
from collections.abc import Mapping
from copy import copy
from functools import cached_property

import numpy as np
import shapely
from scipy.spatial import KDTree

from viacourse._checks import Floats
from viacourse.artwork.copper import Artwork, Pad, PlatedVia, Track, Zone
from viacourse.board.materials import Complexes
from viacourse.board.stackup import Stackup


def xy(points: Complexes | complex) -> Floats:
    """Points as rows of x and y."""
    return np.stack([np.asarray(points).real, np.asarray(points).imag], axis=-1)


class Pour:
    """A ``zone``, prepared for many questions."""

    def __init__(self, zone: Zone) -> None:
        self.zone, self.net = zone, zone.net
        shapely.prepare(zone.shape)

    def named(self, net: str) -> "Pour":
        """The same copper, taken to be of another net."""
        other = copy(self)
        other.net, other._edges = net, self._edges
        return other

    def covers(self, points: Complexes) -> np.ndarray:
        return np.asarray(shapely.contains_xy(self.zone.shape, np.real(points), np.imag(points)))

    @cached_property
    def _edges(self) -> shapely.STRtree:
        rings = shapely.get_rings(shapely.get_parts(self.zone.shape))
        corners, ring = shapely.get_coordinates(rings, return_index=True)
        sides = np.stack([corners[:-1], corners[1:]], axis=1)[ring[:-1] == ring[1:]]
        return shapely.STRtree(shapely.linestrings(sides))

    def to_edge(self, point: complex) -> float:
        """The distance to the nearest edge of the copper, from within or without."""
        distances = self._edges.query_nearest(shapely.Point(xy(point)), return_distance=True)[1]
        return float(distances.min(initial=np.inf))

    def to_copper(self, point: complex) -> float:
        return 0.0 if self.covers(np.array(point)) else self.to_edge(point)


class Index:
    """An ``artwork`` with its ``stackup``, and the ``kinds`` of its nets: ground, power or signal."""

    def __init__(self, artwork: Artwork, stackup: Stackup, kinds: Mapping[str, str]) -> None:
        self.artwork, self.stackup, self.kinds = artwork, stackup, kinds
        self.pours: list[list[Pour]] = [[] for _ in stackup.copper]
        for zone in artwork.zones:
            self.pours[zone.layer].append(Pour(zone))
        self.tracks: dict[tuple[str, int], list[Track]] = defaultdict(list)
        for track in artwork.tracks:
            self.tracks[track.net, track.layer].append(track)
        self.pads: dict[str, list[Pad]] = defaultdict(list)
        for pad in artwork.pads:
            self.pads[pad.net].append(pad)
        count = len(stackup.copper)
        pins = [
            PlatedVia(pad.net, pad.centre, pad.drill, 0, count - 1, (max(_across(pad), pad.drill),) * count)
            for pad in artwork.pads
            if pad.drill
        ]
        self.holes = [*artwork.vias, *pins]
        self._holes = KDTree(xy(np.array([hole.centre for hole in self.holes], dtype=complex)))
        self._widest = max((max(hole.pads) for hole in self.holes), default=0.0)
        centres = [np.mean([pad.centre for pad in part.pads]) for part in artwork.capacitors]
        self.capacitors = KDTree(xy(np.array(centres, dtype=complex)))

    def supplies(self, layer: int) -> list[Pour]:
        """The pours of a layer that can carry a return current."""
        return [pour for pour in self.pours[layer] if self.kinds.get(pour.net, "signal") != "signal"]

    @cached_property
    def overruled(self) -> dict[int, str]:
        """The use of each plane layer that the stackup calls ground where its copper is a supply's, or the reverse."""
        found: dict[int, str] = {}
        for n, layer in enumerate(self.stackup.copper):
            lead = sum(
                p.zone.shape.area * (1 if self.kinds[p.net] == layer.use else -1) for p in self.supplies(n)
            )
            if layer.use != "signal" and lead < 0:
                found[n] = layer.use
        return found

    def holes_near(self, point: complex, reach: float) -> list[PlatedVia]:
        """The vias and the pins within ``reach``, nearest first."""
        found = [self.holes[n] for n in self._holes.query_ball_point(xy(point), reach, return_sorted=True)]
        return sorted(found, key=lambda hole: round(abs(hole.centre - point), 7))

    def beside_a_hole(self, point: complex, margin: float) -> bool:
        """Whether a point is within ``margin`` of the pad of some via or pin."""
        near = self.holes_near(point, self._widest / 2 + margin)
        return any(abs(hole.centre - point) < max(hole.pads) / 2 + margin for hole in near)

    @cached_property
    def _obstacles(self) -> tuple[shapely.STRtree, list[str], Floats]:
        """Every track, pad, via and keep-out, with its net and how far its copper reaches beyond its shape."""
        art = self.artwork
        rows = [(shapely.LineString(xy(np.array(t.points))), t.net, t.width / 2) for t in art.tracks]
        rows += [(shapely.Point(xy(via.centre)), "", max(via.pads) / 2) for via in art.vias]
        rows += [(pad.shape, "", 0.0) for pad in art.pads] + [(area, "", 0.0) for area in art.keepouts]
        return (
            shapely.STRtree([row[0] for row in rows]),
            [row[1] for row in rows],
            np.array([row[2] for row in rows]),
        )

    def is_free(self, point: complex, radius: float, net: str) -> bool:
        """Whether a disc on the board meets no pad, via or keep-out, and no track or signal's pour but of ``net``.
        Other pours do not count, since they are filled again round a new via."""
        spot, (tree, nets, reach) = shapely.Point(xy(point)), self._obstacles
        near = tree.query(spot, "dwithin", radius + reach.max(initial=0))
        touched = near[shapely.distance(spot, tree.geometries[near]) < radius + reach[near]]
        signals = (pour for layer in self.pours for pour in layer if self.kinds.get(pour.net) == "signal")
        return (
            all(nets[n] == net for n in touched)
            and self.artwork.outline.contains(spot.buffer(radius))
            and all(pour.to_copper(point) > radius for pour in signals)
        )

    def crossed(self, point: complex, radius: float, layers: set[int], nets: tuple[str, ...]) -> bool:
        """Whether a track of another net on one of the ``layers`` passes over a disc."""
        spot, (tree, _, reach), tracks = shapely.Point(xy(point)), self._obstacles, self.artwork.tracks
        near = tree.query(spot, "dwithin", radius + reach.max(initial=0))
        return any(
            tracks[n].layer in layers
            and tracks[n].net not in nets
            and spot.distance(tree.geometries[n]) < radius + reach[n]
            for n in near[near < len(tracks)]
        )


def _across(pad: Pad) -> float:
    left, low, right, high = pad.shape.bounds
    return float(min(right - left, high - low))
