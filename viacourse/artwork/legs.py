"""The copper by which a signal reaches its via, on each layer."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely

from viacourse.artwork.copper import PlatedVia, Track
from viacourse.artwork.index import Index, xy
from viacourse.board.materials import Complexes


@dataclass(frozen=True, eq=False)
class Leg:
    """A ``path`` from a via's axis along its track, to the next pad or via. A leg without a ``width`` has no track:
    the via stands in a part's pad, or in a pour. ``forks`` says that other tracks leave the via on this layer."""

    layer: int
    path: Complexes
    width: float | None
    forks: bool = False

    @cached_property
    def _run(self) -> np.ndarray:
        return np.append(0.0, np.cumsum(abs(np.diff(self.path))))

    @property
    def length(self) -> float:
        return float(self._run[-1])

    def at(self, distance: np.ndarray | float) -> Complexes:
        """The points so far along the path, or its end."""
        return np.asarray(np.interp(distance, self._run, self.path))

    def heading(self, radius: float) -> complex:
        """The way from the via's axis to where the path leaves a circle of this radius."""
        offsets = self.at(np.linspace(0, min(self.length, 4 * radius), 41)) - self.path[0]
        beyond = offsets[abs(offsets) >= radius]
        offset = beyond[0] if len(beyond) else offsets[-1]
        return complex(offset / abs(offset)) if offset else 1.0


def legs(index: Index, via: PlatedVia) -> list[Leg]:
    """One leg for each layer on which copper joins the via, from the top."""
    found, spot = [], shapely.Point(xy(via.centre))
    for layer in sorted(set(range(via.top, via.bottom + 1)) - via.backdrilled):
        radius, tracks = max(via.pads[layer], via.drill) / 2, index.tracks.get((via.net, layer), [])
        ways = _ways_out(tracks, via.centre, radius)
        if ways:
            path, width = max(ways, key=lambda way: abs(np.diff(way[0])).sum())
            found.append(Leg(layer, path, width, len({complex(way[0][-1]) for way in ways}) > 1))
            continue
        pads = [p for p in index.pads[via.net] if layer in p.layers and p.shape.distance(spot) < 1.5 * radius]
        pours = [p for p in index.pours[layer] if p.net == via.net and p.to_copper(via.centre) < radius]
        if pads or pours:
            found.append(Leg(layer, np.array([via.centre, pads[0].centre if pads else via.centre]), None))
    return found


def _ways_out(tracks: list[Track], centre: complex, radius: float) -> list[tuple[Complexes, float]]:
    """The path and the width of each track that touches a pad, followed to its end."""
    if not tracks:
        return []
    ends = np.array([(track.points[0], track.points[-1]) for track in tracks])
    widths, spot, ways = np.array([track.width for track in tracks]), shapely.Point(xy(centre)), []
    spans = abs(ends[:, 1] - ends[:, 0])
    for first in np.flatnonzero(abs(ends - centre).min(axis=1) < spans + radius + widths).tolist():
        points = np.array(tracks[first].points)
        foot = complex(*shapely.shortest_line(shapely.LineString(xy(points)), spot).coords[0])
        if abs(foot - centre) > radius + widths[first] / 2:
            continue
        nearest = abs((points[:-1] + points[1:]) / 2 - centre).argmin()  # the segment that passes the via
        for outwards in (points[nearest + 1 :], points[nearest::-1]):
            if abs(outwards[-1] - centre) > radius:
                path = _followed(tracks, ends, widths, first, [centre, foot, *outwards])
                ways.append((path, tracks[first].width))
    return ways


def _followed(
    tracks: list[Track], ends: Complexes, widths: np.ndarray, first: int, path: list[complex]
) -> Complexes:
    unused = np.arange(len(tracks)) != first
    while True:
        gaps = np.where(unused[:, None], abs(ends - path[-1]), np.inf)
        track, end = np.unravel_index(gaps.argmin(), gaps.shape)
        if gaps[track, end] > widths[track] / 2:
            return np.array(path)
        unused[track] = False
        path += tracks[track].points[:: -1 if end else 1][1:]
