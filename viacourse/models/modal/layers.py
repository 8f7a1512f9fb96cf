"""The admittance matrix of each layer of a design, for a batch of frequencies at a time."""

import math
from collections import Counter
from collections.abc import Hashable, Iterator, Sequence
from typing import NamedTuple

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
from viacourse.models.modal.parts import Cavity, End, Face, Feed, Launch, Layer, Mouth, OpenEnd, Site
from viacourse.models.modal.resonances import cell_admittance
from viacourse.models.modal.scatterers import Scatterer, cell_scatterer, wave_admittance
from viacourse.models.modal.scattering import arriving_waves, interact, surroundings
from viacourse.models.modal.waves import Paths
from viacourse.models.sweep import REFERENCE_IMPEDANCE

# A trace of loss keeps a lossless resonance from dividing by zero, and picks the outgoing root of κ².
LEAST_LOSS = 1e-11
AIR = Dielectric(1e-3, 1.0)


class CavityWaves(NamedTuple):
    """The ``paths`` between a cavity's vias, how many plate modes take them, and how many come back from the edge."""

    paths: Paths
    coupled: int
    echoed: int


class LayerMatrices:
    """Builds the matrices that `loaded_impedance` joins, and shares what equal layers and equal vias share.

    ``top_frequency`` is the highest frequency that the expansions must serve.
    """

    def __init__(self, design: Design, frequencies: Floats, orders: Orders, top_frequency: float) -> None:
        self.design, self.sweep, self.orders = design, frequencies, orders
        self.frequencies = frequencies
        self._part: slice | np.ndarray = slice(None)
        self.top_frequency, self.ports = top_frequency, 2 * len(design.signal_vias)
        self._clusters = Clusters(orders)
        self._around: dict[Hashable, Complexes] = {}
        self._last_waves: dict[Hashable, Complexes] = {}
        self._media: dict[Hashable, Medium] = {}
        self._paths: dict[Hashable, Paths] = {}
        self._waves: dict[Cavity, CavityWaves] = {}

    def select(self, part: np.ndarray) -> None:
        """Work at a ``part`` of the sweep's frequencies from now on."""
        self.frequencies, self._part = self.sweep[part], part
        self._around.clear()

    def matrices(self, layers: Sequence[Layer]) -> Iterator[Complexes]:
        """One matrix for each layer. A repeated one is kept until its last use."""
        waiting = Counter(layers)
        kept: dict[Layer, Complexes] = {}
        for layer in layers:
            matrix = kept.pop(layer) if layer in kept else self._matrix(layer)
            waiting[layer] -= 1
            if waiting[layer]:
                kept[layer] = matrix
            yield matrix

    def _matrix(self, layer: Layer) -> Complexes:
        return self._face(layer) if isinstance(layer, Face) else self._cavity(layer)

    def _medium(self, fill: tuple[Dielectric, ...], planes: tuple[float, float] | None = None) -> Medium:
        """The mean of the dielectrics over the whole sweep, with the loss of two ``planes`` of those thicknesses."""
        if (fill, planes) not in self._media:
            f, conductivity = np.append(self.sweep, self.top_frequency), self.design.conductivity
            eps_r = np.mean([permittivity(layer, f) for layer in fill], axis=0) * (1 - 1j * LEAST_LOSS)
            ceiling = 2.0 ** math.ceil(math.log2(abs(eps_r[-1]) * (2 * np.pi * f[-1] / c) ** 2))
            jw = 2j * np.pi * self.sweep
            series = jw * mu_0
            if planes and not math.isinf(conductivity):
                series = plane_pair_medium(fill[0], self.sweep, conductivity, planes)[1] / fill[0].thickness
            self._media[fill, planes] = Medium(
                self.sweep, series, jw * epsilon_0 * eps_r[:-1], ceiling, conductivity
            )
        return self._media[fill, planes]

    def cavity_medium(self, cavity: Cavity) -> Medium:
        """The dielectric of a cavity, with the loss of its planes."""
        return self._medium((cavity.dielectric,), cavity.plane_thicknesses)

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

    def _face(self, face: Face) -> Complexes:
        rows, size = face_rows([end.mouths for end in face.ends], 0, self.orders)
        matrix = np.zeros((len(self.frequencies), size + self.ports, size + self.ports), dtype=complex)
        for end, own, block in zip(face.ends, rows, self.ends(face), strict=True):
            place = np.append(own, size + np.array(end.ports, dtype=int))
            matrix[:, place[:, None], place] += block
        return matrix

    def ends(self, face: Face) -> list[Complexes]:
        """The matrix of each end, over the functions in its mouths and then its ports."""
        inside, outside = self._medium((face.dielectric,)).at(self._part), self._medium((face.outer or AIR,))

        def matrix(end: End) -> Complexes:
            if isinstance(end, Launch):
                y = self._clusters.matrix(end.body, outside, self._part)
                y = attach(y, y.shape[1] - len(end.leads), end.leads, self.design, self.frequencies)
            else:
                y = self._end(end, inside, outside.at(self._part))
            return self._carried(y, 0, end.mouths, inside)

        made = {first: matrix(face.ends[first]) for first in set(face.kinds)}
        return [made[first] for first in face.kinds]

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
        fed, size = volts[list(end.fed)], y.shape[1]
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

    def wave_medium(self, cavity: Cavity) -> tuple[Medium, Complexes]:
        """A cavity's medium, and ν for the plate modes that pass between its vias."""
        medium = self.cavity_medium(cavity).at(self._part)
        return medium, wave_admittance(medium, cavity.dielectric.thickness, self.waves(cavity).coupled)

    def scatterers(self, cavity: Cavity) -> list[Scatterer]:
        """The answer of each site."""
        media = self.cavity_medium(cavity), self._medium(cavity.fill).at(self._part)
        nu = self.wave_medium(cavity)[1]
        made = {first: self._scatterer(cavity.sites[first], *media, nu) for first in set(cavity.kinds)}
        return [made[first] for first in cavity.kinds]

    def _cavity(self, cavity: Cavity) -> Complexes:
        sites = cavity.sites
        above, middle = face_rows([site.mouths[0] for site in sites], 0, self.orders)
        below, end = face_rows([site.mouths[1] for site in sites], middle, self.orders)
        size = end + self.ports
        if not sites:
            return np.zeros((len(self.frequencies), size, size), dtype=complex)
        ports = [end + np.array(site.ports, dtype=int) for site in sites]
        places = [np.concatenate(rows) for rows in zip(above, below, ports, strict=True)]

        medium, nu = self.wave_medium(cavity)
        around = [self._surroundings(cavity, medium, n) for n in range(nu.shape[1])]
        return interact(self.scatterers(cavity), around, nu, places, size)

    def _surroundings(self, cavity: Cavity, medium: Medium, n: int) -> Complexes:
        kappa, waves = medium.decay(n * np.pi / cavity.dielectric.thickness), self.waves(cavity)
        board = self.design.board if n < waves.echoed else None
        plane = kappa.tobytes(), waves.paths, board
        barrels = tuple(radius for _, radius in cavity.barrels)
        key = plane, cavity.walls, barrels, cavity.dielectric
        if key not in self._around:
            arriving = self._last_waves.get(plane)
            if arriving is None:
                arriving = arriving_waves(board, medium.leak, kappa, waves.paths)
            if n == 0:  # between perfect conductors, cavities of one material share this wave
                self._last_waves = {plane: arriving}
            self._around[key] = surroundings(
                arriving, kappa, cavity.walls, barrels, medium, self.orders.harmonics
            )
        return self._around[key]

    def waves(self, cavity: Cavity) -> CavityWaves:
        """What does not depend on frequency in the waves of a cavity."""
        if cavity not in self._waves:
            board, highest = self.design.board, self.orders.harmonics
            points = tuple((centre.real, centre.imag) for centre, _ in (*cavity.discs, *cavity.barrels))
            if (key := (points, tuple(cavity.owners))) not in self._paths:
                positions = np.array(points)
                self._paths[key] = Paths(positions, highest, positions, highest, cavity.owners)
            self._waves[cavity] = CavityWaves(
                self._paths[key],
                coupled_modes(cavity, board, self.orders, self.top_frequency),
                modes_at_edge(cavity, board, self.top_frequency),
            )
        return self._waves[cavity]


def face_rows(mouths: Sequence[Sequence[Mouth]], start: int, orders: Orders) -> tuple[list[np.ndarray], int]:
    """The rows of each group of mouths in one face, and where that face's rows end."""
    rows = {}
    for mouth in sorted((mouth for group in mouths for mouth in group), key=lambda mouth: mouth.rank):
        rows[mouth.rank] = range(start, start := start + holes.shared_count(mouth.far, orders))
    return [
        np.array([row for mouth in group for row in rows[mouth.rank]], dtype=int) for group in mouths
    ], start
