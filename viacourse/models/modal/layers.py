"""The admittance matrix of each layer of a design, for a batch of frequencies at a time."""

import math
from collections import Counter
from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import replace

import numpy as np
from scipy.constants import c, epsilon_0, mu_0

from viacourse._checks import Floats
from viacourse.board.design import Design
from viacourse.board.layers import Dielectric
from viacourse.board.materials import Complexes, capacitor_admittance, permittivity, plane_pair_medium
from viacourse.models.modal.apertures import function_count
from viacourse.models.modal.cascade import block_diagonal, carry_through
from viacourse.models.modal.cells import Cell, Medium
from viacourse.models.modal.choice import coupled_modes, modes_at_edge
from viacourse.models.modal.clusters import Clusters
from viacourse.models.modal.coplanar import coplanar_tap
from viacourse.models.modal.faces import air_admittance, feed_admittance
from viacourse.models.modal.leads import attach
from viacourse.models.modal.moments import guides, holes
from viacourse.models.modal.moments.cluster import Ring
from viacourse.models.modal.orders import Orders
from viacourse.models.modal.parts import Cavity, Face, Feed, Launch, Layer, Mouth, OpenEnd, Site
from viacourse.models.modal.resonances import cell_admittance
from viacourse.models.modal.scatterers import Scatterer, cell_scatterer, wave_admittance
from viacourse.models.modal.scattering import Surroundings, arriving_waves, interact, surroundings
from viacourse.models.sweep import REFERENCE_IMPEDANCE

# A trace of loss keeps a lossless resonance from dividing by zero, and picks the outgoing root of κ².
LEAST_LOSS = 1e-11
AIR = Dielectric(1e-3, 1.0)


class LayerMatrices:
    """Builds the matrices that `loaded_impedance` joins, and shares what equal layers and equal vias share.

    ``top_frequency`` is the highest frequency that the expansions must serve, and ``ports`` the number of
    rows kept for ports.
    """

    def __init__(
        self, design: Design, frequencies: Floats, orders: Orders, top_frequency: float, ports: int
    ) -> None:
        self.design, self.sweep, self.orders = design, frequencies, orders
        self.frequencies = frequencies
        self._part: slice | np.ndarray = slice(None)
        self.top_frequency, self.ports = top_frequency, ports
        self._clusters = Clusters(orders)
        self._around: dict[Hashable, Surroundings] = {}
        self._last_waves: dict[Hashable, Complexes] = {}

    def matrices(
        self, layers: Sequence[Layer], part: slice | np.ndarray = slice(None)
    ) -> Iterator[Complexes]:
        """One matrix for each layer, at a ``part`` of the frequencies. A repeated one is kept until its last use."""
        self.frequencies, self._part = self.sweep[part], part
        self._around.clear()
        waiting = Counter(layers)
        kept: dict[Layer, Complexes] = {}
        for layer in layers:
            matrix = kept.pop(layer) if layer in kept else self._matrix(layer)
            waiting[layer] -= 1
            if waiting[layer]:
                kept[layer] = matrix
            yield matrix

    def _matrix(self, layer: Layer) -> Complexes:
        return self._face(layer) if isinstance(layer, Face) else self.cavity(layer)[0]

    def _medium(self, fill: Sequence[Dielectric]) -> Medium:
        """The mean of the dielectrics, between perfect conductors, over the whole sweep."""
        f = np.append(self.sweep, self.top_frequency)
        eps_r = np.mean([permittivity(dielectric, f) for dielectric in fill], axis=0) * (1 - 1j * LEAST_LOSS)
        ceiling = 2.0 ** math.ceil(math.log2(abs(eps_r[-1]) * (2 * np.pi * f[-1] / c) ** 2))
        jw = 2j * np.pi * self.sweep
        return Medium(self.sweep, jw * mu_0, jw * epsilon_0 * eps_r[:-1], ceiling, self.design.conductivity)

    def cavity_medium(self, cavity: Cavity) -> Medium:
        """The dielectric of a cavity, with the loss of its planes."""
        layer, conductivity = cavity.dielectric, self.design.conductivity
        series = plane_pair_medium(layer, self.sweep, conductivity, cavity.plane_thicknesses)[1]
        medium = self._medium([layer])
        return medium if math.isinf(conductivity) else replace(medium, series=series / layer.thickness)

    def _by_order(self, cell: Cell, medium: Medium) -> list[Complexes]:
        """The admittance of a round hole through a plane, for each order m."""
        return [
            cell_admittance(cell, m, self.orders, medium) for m in range(self.orders.aperture_harmonics + 1)
        ]

    def _passage(self, mouth: Mouth, medium: Medium) -> Complexes:
        """The admittance of any hole through a plane, over its top face's functions and then its bottom face's."""
        orders, hole, cell = self.orders, mouth.hole, mouth.passage
        if not isinstance(hole, Ring):
            assert isinstance(cell, float)
            return guides.passage_admittance(hole, cell, orders, medium)
        assert isinstance(cell, Cell)
        by_order = self._by_order(cell, medium)
        kept = [m for m in orders.azimuthal if m < len(by_order)]
        below = np.concatenate(
            [np.arange(by_order[m].shape[1]) >= function_count(cell.top, m, orders) for m in kept]
        )
        order = np.argsort(below, kind="stable")
        return block_diagonal([by_order[m] for m in kept])[:, order[:, None], order]

    def _carried(self, matrix: Complexes, start: int, mouths: Sequence[Mouth], medium: Medium) -> Complexes:
        """Take the unknowns of ``mouths``, which begin at ``start``, through their passages."""
        for mouth in mouths:
            if mouth.passage is not None:
                face = slice(start, start + holes.shared_count(mouth.hole, self.orders))
                matrix = carry_through(matrix, face, self._passage(mouth, medium))
            start += holes.shared_count(mouth.far, self.orders)
        return matrix

    def _rows(self, mouths: Sequence[Sequence[Mouth]], start: int) -> tuple[list[np.ndarray], int]:
        """The rows of each group of mouths in one face, and where that face's rows end."""
        rows = {}
        for mouth in sorted((mouth for group in mouths for mouth in group), key=lambda mouth: mouth.rank):
            rows[mouth.rank] = range(start, start := start + holes.shared_count(mouth.far, self.orders))
        return [
            np.array([row for mouth in group for row in rows[mouth.rank]], dtype=int) for group in mouths
        ], start

    def _face(self, face: Face) -> Complexes:
        inside, outside = self._medium([face.dielectric]).at(self._part), self._medium([face.outer or AIR])
        rows, size = self._rows([end.mouths for end in face.ends], 0)
        matrix = np.zeros((len(self.frequencies), size + self.ports, size + self.ports), dtype=complex)
        blocks: dict[Hashable, Complexes] = {}
        for end, own in zip(face.ends, rows, strict=True):
            ports = [lead.port for lead in end.leads] if isinstance(end, Launch) else []
            if isinstance(end, Launch):
                block = self._clusters.matrix(end.body, outside, self._part)
                block = attach(block, block.shape[1] - len(ports), end.leads, self.design, self.frequencies)
                block = self._carried(block, 0, end.mouths, inside)
            else:
                fed = [port is not None for port in end.ports] if isinstance(end, Feed) else []
                ports = [port for port in end.ports if port is not None] if isinstance(end, Feed) else []
                mouth = end.mouths[0]
                key = _shape(mouth), *fed, end.barrels if isinstance(end, Feed) else end.load
                if key not in blocks:
                    blocks[key] = self._carried(
                        self._end(end, inside, outside.at(self._part)), 0, end.mouths, inside
                    )
                block = blocks[key]
            place = np.append(own, size + np.array(ports, dtype=int))
            matrix[:, place[:, None], place] += block
        return matrix

    def _end(self, end: Feed | OpenEnd, inside: Medium, outside: Medium) -> Complexes:
        """The matrix over a hole's functions, and then its coaxial ports."""
        orders, hole = self.orders, end.mouths[0].hole
        if isinstance(hole, Ring):
            by_order = [
                feed_admittance(hole.aperture, end.barrels[0], m, orders, inside)
                if isinstance(end, Feed)
                else air_admittance(hole.aperture, m, orders, outside)
                for m in range(orders.aperture_harmonics + 1)
            ]
            y = block_diagonal([by_order[m] for m in orders.azimuthal if m < len(by_order)])
            volts = np.eye(1, y.shape[1])
        else:
            assert isinstance(end, Feed)
            y, volts = guides.feed_admittance(hole, end.barrels, orders, inside)
        if isinstance(end, OpenEnd):
            y[:, 0, 0] += capacitor_admittance(*end.load, self.frequencies) if end.load else 0
            return y
        fed, size = volts[[port is not None for port in end.ports]], y.shape[1]
        y = np.pad(y + fed.T @ fed / REFERENCE_IMPEDANCE, [(0, 0), (0, len(fed)), (0, len(fed))])
        y[:, size:, :size], y[:, :size, size:] = -fed, -fed.T
        return y

    def _scatterer(self, site: Site, medium: Medium, fill: Medium, nu: Complexes) -> Scatterer:
        orders, bottom, count = self.orders, site.mouths[1], nu.shape[1]
        if isinstance(site.body, Cell):
            passage = [
                y
                for mouth in bottom
                if isinstance(mouth.passage, Cell)
                for y in self._by_order(mouth.passage, fill)
            ]
            taps = [coplanar_tap(self.design, lead, site.body, self.frequencies) for lead in site.leads]
            return cell_scatterer(site.body, passage, taps, orders, medium.at(self._part), count)
        above, below = (sum(holes.shared_count(mouth.hole, orders) for mouth in face) for face in site.mouths)
        matrix = self._clusters.matrix(site.body, medium, self._part, count)
        matrix = attach(matrix, above + below, site.leads, self.design, self.frequencies)
        matrix = self._carried(matrix, above, bottom, fill)
        width = len(site.discs) * len(orders.azimuthal)
        own = matrix.shape[1] - count * width
        reflection = matrix[:, own:, own:] * np.repeat(nu, width, axis=1)[:, None]
        return Scatterer(matrix[:, :own, :own], matrix[:, own:, :own], reflection)

    def cavity(self, cavity: Cavity) -> tuple[Complexes, Callable[[Complexes], Complexes]]:
        """A cavity's matrix, and a function from its unknowns to the multiples of Km(jkr) that its vias send
        out: first the sites' discs, then the plain barrels."""
        sites = cavity.sites
        above, middle = self._rows([site.mouths[0] for site in sites], 0)
        below, end = self._rows([site.mouths[1] for site in sites], middle)
        size = end + self.ports
        if not sites:
            return np.zeros((len(self.frequencies), size, size), dtype=complex), np.zeros_like
        ports = [end + np.array([lead.port for lead in site.leads], dtype=int) for site in sites]
        places = [np.concatenate(rows) for rows in zip(above, below, ports, strict=True)]

        whole, fill = self.cavity_medium(cavity), self._medium(cavity.fill).at(self._part)
        medium = whole.at(self._part)
        count = coupled_modes(cavity, self.design.board, self.orders, self.top_frequency)
        nu = wave_admittance(medium, cavity.dielectric.thickness, count)
        keys = [_kind(site) for site in sites]
        vias = {
            key: self._scatterer(site, whole, fill, nu)
            for key, site in dict(zip(keys, sites, strict=True)).items()
        }
        around = [self._surroundings(cavity, medium, n) for n in range(count)]
        matrix, waves = interact([vias[key] for key in keys], around, nu, places, size)

        def sent(unknowns: Complexes) -> Complexes:
            own = waves(unknowns)[:, : around[0].returned.shape[1]]
            return around[0].scale[:, :, None] * np.concatenate([own, around[0].scattered @ own], axis=1)

        return matrix, sent

    def _surroundings(self, cavity: Cavity, medium: Medium, n: int) -> Surroundings:
        kappa, highest = medium.decay(n * np.pi / cavity.dielectric.thickness), self.orders.harmonics
        points = tuple((centre.real, centre.imag) for centre, _ in (*cavity.discs, *cavity.barrels))
        walls = tuple(
            site.body.wall if isinstance(site.body, Cell) else r
            for site in cavity.sites
            for _, r in site.discs
        )
        barrels, owners = tuple(radius for _, radius in cavity.barrels), tuple(cavity.owners)
        board = (
            self.design.board if n < modes_at_edge(cavity, self.design.board, self.top_frequency) else None
        )
        plane = kappa.tobytes(), points, board, owners
        key = plane, walls, barrels, cavity.dielectric
        if key not in self._around:
            arriving, positions = self._last_waves.get(plane), np.array(points)
            if arriving is None:
                arriving = arriving_waves(
                    board, medium.leak, kappa, positions, highest, positions, highest, owners
                )
            if n == 0:  # between perfect conductors, cavities of one material share this wave
                self._last_waves = {plane: arriving}
            self._around[key] = surroundings(arriving, kappa, walls, barrels, medium, highest)
        return self._around[key]


def _shape(mouth: Mouth) -> Hashable:
    """What a mouth is, wherever it is."""
    hole = mouth.hole
    return hole.aperture if isinstance(hole, Ring) else replace(hole, origin=0j), mouth.passage


def _kind(site: Site) -> Hashable:
    """Sites of one kind scatter alike."""
    ports = [lead.port for lead in site.leads]
    leads = [
        replace(lead, port=0, partner=None if lead.partner is None else ports.index(lead.partner))
        for lead in site.leads
    ]
    body = site.body if isinstance(site.body, Cell) else site.body.standard()
    return body, *map(_shape, site.mouths[1]), *leads
