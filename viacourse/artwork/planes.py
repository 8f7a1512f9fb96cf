"""Which copper layers are planes, judged by the copper on them."""

from collections import defaultdict
from dataclasses import dataclass, replace
from itertools import pairwise

from viacourse.artwork.copper import Artwork
from viacourse.artwork.nets import Kind, net_kinds

_SOLID = 0.85  # of the poured area: a plane, unless it carries nearly the most tracks
_PARTIAL = 0.2  # of the poured area: a plane, if it carries few tracks
_FLOODED = 0.5  # of the board: a plane for want of a better, if no flooded face carries fewer tracks
_FEW_TRACKS = 0.3  # of the signal track on the busiest layer


@dataclass(frozen=True)
class Coverage:
    """One layer: the shares of the board that ``ground`` and ``power`` cover, the ``net`` that has most of the
    greater one, and the metres of signal ``track``."""

    ground: float
    power: float
    net: str
    track: float

    @property
    def poured(self) -> float:
        """The share of the board under ground or a supply."""
        return self.ground + self.power

    @property
    def use(self) -> Kind:
        """What the layer is, if it is a plane."""
        return "power" if self.power > self.ground else "ground"


def coverage(artwork: Artwork, count: int) -> list[Coverage]:
    """What lies on each of ``count`` layers. Only zones and tracks count, so a reader may leave out the rest."""
    kinds = net_kinds(replace(artwork, vias=(), pads=(), capacitors=()))
    areas: list[dict[str, float]] = [defaultdict(float) for _ in range(count)]
    for zone in artwork.zones:
        areas[zone.layer][zone.net] += zone.shape.area / artwork.outline.area
    tracks = [0.0] * count
    for track in artwork.tracks:
        if track.net and kinds[track.net] == "signal":
            tracks[track.layer] += sum(abs(end - start) for start, end in pairwise(track.points))
    result = []
    for shares, length in zip(areas, tracks, strict=True):
        ground, power = (
            sum(shares[net] for net in shares if kinds[net] == use) for use in ("ground", "power")
        )
        nets = [net for net in shares if kinds[net] == ("power" if power > ground else "ground")]
        result.append(Coverage(ground, power, max(nets, key=shares.__getitem__, default=""), length))
    return result


def inner_planes(layers: list[Coverage]) -> list[int]:
    """The inner layers that are planes: nearly solid, or partly poured and with few tracks."""
    # A board may reach far beyond its circuit, so a pour is measured against the largest, within reason.
    whole = min(max(0.25, *(layer.poured for layer in layers)), 1)
    busiest = max(layer.track for layer in layers)
    planes = [
        index
        for index, layer in enumerate(layers[1:-1], 1)
        if (layer.poured >= _PARTIAL * whole and layer.track <= _FEW_TRACKS * busiest)
        or (layer.poured >= _SOLID * whole and layer.track <= 2 * _FEW_TRACKS * busiest)
    ]
    quietest = min(
        (face.track for face in (layers[0], layers[-1]) if face.poured >= _PARTIAL), default=busiest
    )
    mixed = [
        index
        for index, layer in enumerate(layers[1:-1], 1)
        if index not in planes and layer.poured >= _FLOODED and layer.track <= quietest
    ]
    mixed.sort(key=lambda index: layers[index].track)
    return sorted(planes + mixed[: max(2 - len(planes), 0)])


def with_outer_planes(layers: list[Coverage], inner: list[int]) -> list[int]:
    """``inner``, and if they are fewer than two, the flooded outer layers that make up two, the fuller first."""
    flooded = [index for index in (len(layers) - 1, 0) if layers[index].poured >= _PARTIAL]
    flooded.sort(key=lambda index: -layers[index].poured)
    return sorted(inner + flooded[: max(2 - len(inner), 0)])
