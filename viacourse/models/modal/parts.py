"""The parts into which the modal model cuts a design: a face on each side, and a cavity for each dielectric."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from viacourse.board.layers import Dielectric
from viacourse.board.traces import Trace
from viacourse.models.modal.cells import Cell
from viacourse.models.modal.moments.cluster import Cluster, Ring
from viacourse.models.modal.moments.mesh import Hole

Disc = tuple[complex, float]


@dataclass(frozen=True)
class Mouth:
    """A ``hole`` in one face of a plane. The unknowns of a face are in the order of its holes' ``rank``.

    ``passage`` leads through the plane, where the mouth is on its top face: a cell, or else the plane's thickness.
    """

    rank: int
    hole: Ring | Hole
    passage: Cell | float | None = None

    @cached_property
    def far(self) -> Ring | Hole:
        """The hole at the end of the passage."""
        if isinstance(self.passage, Cell) and isinstance(self.hole, Ring) and self.passage.bottom:
            return Ring(self.hole.centre, self.passage.bottom)
        return self.hole

    @property
    def shape(self) -> Hashable:
        """What the mouth is, wherever it is."""
        return self.hole.aperture if isinstance(self.hole, Ring) else replace(
            self.hole, origin=0j
        ), self.passage


@dataclass(frozen=True)
class Lead:
    """A ``trace`` that runs on for ``length`` to its ``port``, beside the trace of port ``partner`` if there is one.
    Before that it has crossed the antipad, for the distance ``crossing``."""

    port: int
    trace: Trace
    length: float
    crossing: float
    partner: int | None = None


def _renumbered(leads: tuple[Lead, ...]) -> list[Lead]:
    ports = [lead.port for lead in leads]
    return [
        replace(lead, port=0, partner=None if lead.partner is None else ports.index(lead.partner))
        for lead in leads
    ]


@dataclass(frozen=True)
class Site:
    """One via, or a few together, between two planes: the ``body``, its mouths in both, and its traces."""

    body: Cell | Cluster
    discs: tuple[Disc, ...]
    mouths: tuple[tuple[Mouth, ...], tuple[Mouth, ...]]
    leads: tuple[Lead, ...]

    @property
    def ports(self) -> list[int]:
        return [lead.port for lead in self.leads]

    @property
    def kind(self) -> Hashable:
        """Sites of one kind scatter alike."""
        body = self.body if isinstance(self.body, Cell) else self.body.standard()
        return body, *(mouth.shape for mouth in self.mouths[1]), *_renumbered(self.leads)


@dataclass(frozen=True, eq=False)
class Cavity:
    """A dielectric and the plane below it, whose holes hold the mean of the materials in ``fill``.

    ``barrels`` are the vias that touch the planes on both sides of the dielectric.
    """

    sites: tuple[Site, ...]
    barrels: tuple[Disc, ...]
    dielectric: Dielectric
    plane_thicknesses: tuple[float, float]
    fill: tuple[Dielectric, ...]

    @cached_property
    def kinds(self) -> list[int]:
        """For each site, the first of its kind."""
        return _first_of_kind(self.sites)

    @property
    def discs(self) -> list[Disc]:
        """The circles from which the sites send their waves."""
        return [disc for site in self.sites for disc in site.discs]

    @property
    def owners(self) -> list[int]:
        """The site of each of those circles, and then a number of its own for each plain barrel."""
        own = [index for index, site in enumerate(self.sites) for _ in site.discs]
        return own + list(range(len(own), len(own) + len(self.barrels)))

    @property
    def walls(self) -> tuple[float, ...]:
        """The radius to which the waves of each of those circles are referred."""
        return tuple(
            site.body.wall if isinstance(site.body, Cell) else radius
            for site in self.sites
            for _, radius in site.discs
        )


@dataclass(frozen=True)
class Feed:
    """A hole that looks into an endless guide. Of its vias, whose radii in the guide are ``barrels``, those that are
    ``fed`` have ``ports``, and the others are left open."""

    mouths: tuple[Mouth, ...]
    fed: tuple[bool, ...]
    ports: tuple[int, ...]
    barrels: tuple[float, ...]

    @property
    def kind(self) -> Hashable:
        return self.mouths[0].shape, self.fed, self.barrels


@dataclass(frozen=True)
class OpenEnd:
    """A round hole that looks into a half-space, with a capacitor's (C, ESR, ESL) across it if there is a ``load``."""

    mouths: tuple[Mouth, ...]
    load: tuple[float, float, float] | None
    ports: tuple[()] = ()

    @property
    def kind(self) -> Hashable:
        return self.mouths[0].shape, self.load


@dataclass(frozen=True)
class Launch:
    """Holes that look into an open ``body``: an outer dielectric, with its pads and traces."""

    mouths: tuple[Mouth, ...]
    body: Cluster
    leads: tuple[Lead, ...]

    @property
    def ports(self) -> list[int]:
        return [lead.port for lead in self.leads]

    @property
    def kind(self) -> Hashable:
        return self.body.standard(), *(mouth.shape for mouth in self.mouths), *_renumbered(self.leads)


End = Feed | OpenEnd | Launch


@dataclass(frozen=True, eq=False)
class Face:
    """All that lies beyond the first or the last plane. The top face includes the passages through the first.
    ``dielectric`` is the nearest cavity's, and ``outer`` the one beyond the plane."""

    ends: tuple[End, ...]
    dielectric: Dielectric
    outer: Dielectric | None

    @cached_property
    def kinds(self) -> list[int]:
        """For each end, the first of its kind."""
        return _first_of_kind(self.ends)


def _first_of_kind(parts: Sequence[Site | End]) -> list[int]:
    first: dict[Hashable, int] = {}
    return [first.setdefault(part.kind, index) for index, part in enumerate(parts)]


Layer = Face | Cavity
