"""The admittance matrix of each layer of a design, for one batch of frequencies."""

import math
from collections import Counter
from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import replace
from typing import Any, TypeVar

import numpy as np
from scipy.constants import c, epsilon_0, mu_0

from viacourse._checks import Floats
from viacourse.board.design import Design
from viacourse.board.layers import Dielectric
from viacourse.board.materials import Complexes, permittivity, plane_pair_medium
from viacourse.networks.modal_layout import Cavity, Face, Holes, Layer, Lead, Site
from viacourse.networks.modal_orders import coupled_modes, modes_at_edge
from viacourse.networks.traces import trace_per_length, trace_section
from viacourse.solvers.modal.apertures import unknown_count
from viacourse.solvers.modal.cascade import PORT_IMPEDANCE, block_diagonal
from viacourse.solvers.modal.cells import Medium
from viacourse.solvers.modal.faces import air_admittance, feed_admittance
from viacourse.solvers.modal.junction import junction
from viacourse.solvers.modal.orders import Orders
from viacourse.solvers.modal.scatterers import cell_scatterer, passage_admittance, wave_admittance
from viacourse.solvers.modal.scattering import Surroundings, arriving_waves, interact, surroundings
from viacourse.solvers.stripline import ETA_0, stripline_impedance

# A trace of loss keeps a lossless resonance from dividing by zero, and picks the outgoing root of κ².
LEAST_LOSS = 1e-12

T = TypeVar("T")


class LayerMatrices:
    """Builds the matrices that `loaded_impedance` joins, and shares what equal layers and equal vias share.

    ``top_frequency`` is the highest frequency that the expansions must serve, and ``ports`` the number of
    rows kept for ports.
    """

    def __init__(
        self, design: Design, frequencies: Floats, orders: Orders, top_frequency: float, ports: int
    ) -> None:
        self.design, self.frequencies, self.orders = design, frequencies, orders
        self.top_frequency, self.ports = top_frequency, ports
        self._shared: dict[Hashable, Any] = {}
        self._last_waves: dict[Hashable, Complexes] = {}

    def matrices(self, layers: Sequence[Layer]) -> Iterator[Complexes]:
        """One matrix for each layer. That of a repeated layer is kept until its last use."""
        waiting = Counter(layers)
        kept: dict[Layer, Complexes] = {}
        for layer in layers:
            matrix = kept.pop(layer) if layer in kept else self._matrix(layer)
            waiting[layer] -= 1
            if waiting[layer]:
                kept[layer] = matrix
            yield matrix

    def _matrix(self, layer: Layer) -> Complexes:
        if isinstance(layer, Face):
            return self._face(layer)
        return self._holes(layer) if isinstance(layer, Holes) else self.cavity(layer)[0]

    def _once(self, key: Hashable, work: Callable[[], T]) -> T:
        if key not in self._shared:
            self._shared[key] = work()
        return self._shared[key]

    def _medium(self, fill: Sequence[Dielectric]) -> Medium:
        """The mean of the dielectrics, between perfect conductors."""
        f = np.append(self.frequencies, self.top_frequency)
        eps_r = np.mean([permittivity(dielectric, f) for dielectric in fill], axis=0) * (1 - 1j * LEAST_LOSS)
        ceiling = 2.0 ** math.ceil(math.log2(abs(eps_r[-1]) * (2 * np.pi * f[-1] / c) ** 2))
        jw = 2j * np.pi * self.frequencies
        return Medium(
            self.frequencies, jw * mu_0, jw * epsilon_0 * eps_r[:-1], ceiling, self.design.conductivity
        )

    def cavity_medium(self, cavity: Cavity) -> Medium:
        """The dielectric of a cavity, with the loss of its planes."""
        layer, conductivity = cavity.dielectric, self.design.conductivity
        series = plane_pair_medium(layer, self.frequencies, conductivity, cavity.plane_thicknesses)[1]
        medium = self._medium([layer])
        return medium if math.isinf(conductivity) else replace(medium, series=series / layer.thickness)

    def _places(self, sites: Sequence[Site]) -> tuple[list[np.ndarray], int]:
        """Where each site's unknowns lie in its layer's matrix, and the size of that matrix."""
        counts = [unknown_count(site.cell.top, self.orders) for site in sites]
        counts += [unknown_count(site.cell.bottom, self.orders) for site in sites]
        total = sum(counts)
        rows = np.split(np.arange(total), np.cumsum(counts)[:-1])
        ports = [np.array([total + lead.port for lead in site.leads], dtype=int) for site in sites]
        places = [np.concatenate([rows[i], rows[len(sites) + i], ports[i]]) for i in range(len(sites))]
        return places, total + self.ports

    def _face(self, face: Face) -> Complexes:
        orders, medium = self.orders, self._medium([face.dielectric])

        def beyond(aperture: Any, barrel: float, is_port: bool) -> Complexes:
            by_order = [
                feed_admittance(aperture, barrel, m, orders, medium)
                if is_port
                else air_admittance(aperture, m, orders, self.frequencies)
                for m in range(orders.aperture_harmonics + 1)
            ]
            return block_diagonal([by_order[m] for m in orders.azimuthal if m < len(by_order)])

        keys = [(aperture, barrel, port is not None) for aperture, barrel, port in face.openings]
        blocks = {key: beyond(*key) for key in set(keys)}
        matrix = block_diagonal(
            [
                *(blocks[key] for key in keys),
                np.zeros((len(self.frequencies), self.ports, self.ports), dtype=complex),
            ]
        )
        row = 0
        for key, (_, _, port) in zip(keys, face.openings, strict=True):
            if port is not None:
                matrix[:, row, row] += 1 / PORT_IMPEDANCE
                matrix[:, row, port - self.ports] = matrix[:, port - self.ports, row] = -1
            row += blocks[key].shape[1]
        return matrix

    def _holes(self, holes: Holes) -> Complexes:
        places, size = self._places(holes.sites)
        medium = self._medium(holes.fill)
        blocks = {
            cell: passage_admittance(cell, self.orders, medium)
            for cell in {site.cell for site in holes.sites}
        }
        matrix = np.zeros((len(self.frequencies), size, size), dtype=complex)
        for site, place in zip(holes.sites, places, strict=True):
            matrix[:, place[:, None], place] = blocks[site.cell]
        return matrix

    def cavity(self, cavity: Cavity) -> tuple[Complexes, Callable[[Complexes], Complexes]]:
        """A cavity's matrix, and a function from its unknowns to the multiples of Km(jkr) that its vias send
        out: first the sites, then the plain barrels."""
        places, size = self._places(cavity.sites)
        if not cavity.sites:
            nothing = np.zeros(
                (len(self.frequencies), len(cavity.barrels) * len(self.orders.azimuthal), 1), dtype=complex
            )
            return np.zeros((len(self.frequencies), size, size), dtype=complex), lambda _: nothing
        medium, h = self.cavity_medium(cavity), cavity.dielectric.thickness
        count = coupled_modes(cavity, self.design.board, self.orders, self.top_frequency)
        keys = [(site.cell, tuple(replace(lead, port=0) for lead in site.leads)) for site in cavity.sites]
        vias = {
            (cell, leads): cell_scatterer(
                cell, [self._trace(lead) for lead in leads], self.orders, medium, count
            )
            for cell, leads in set(keys)
        }
        around = [self._surroundings(cavity, medium, n) for n in range(count)]
        matrix, waves = interact(
            [vias[key] for key in keys], around, wave_admittance(medium, h, count), places, size
        )

        def sent(unknowns: Complexes) -> Complexes:
            own = waves(unknowns)[:, : around[0].returned.shape[1]]
            return around[0].scale[:, :, None] * np.concatenate([own, around[0].scattered @ own], axis=1)

        return matrix, sent

    def _surroundings(self, cavity: Cavity, medium: Medium, n: int) -> Surroundings:
        kappa, highest = medium.decay(n * np.pi / cavity.dielectric.thickness), self.orders.harmonics
        points = (*(site.position for site in cavity.sites), *(position for position, _ in cavity.barrels))
        walls, barrels = tuple(site.cell.wall for site in cavity.sites), tuple(r for _, r in cavity.barrels)
        key = kappa.tobytes(), points

        def work() -> Surroundings:
            positions = np.array(points)
            board = (
                self.design.board
                if n < modes_at_edge(cavity, self.design.board, self.top_frequency)
                else None
            )
            if key in self._last_waves:
                arriving = self._last_waves[key]
            else:
                arriving = arriving_waves(board, kappa, positions, highest, positions, highest)
            if n == 0:  # cavities of one material share this wave, whatever their heights
                self._last_waves = {key: arriving}
            return surroundings(arriving, kappa, walls, barrels, medium, highest)

        return self._once((key, walls, barrels, medium.shunt.tobytes()), work)

    def _trace(self, lead: Lead) -> Complexes:
        """The chain matrix from the via's metal to the port: the junction, and then the plain line."""
        section, f = trace_section(self.design, lead.trace), self.frequencies
        joint = junction(lead.above, lead.below, section, math.ceil(2 * self.orders.degree / 3))
        series, shunt = trace_per_length(self.design, lead.trace, f)
        length = lead.end - joint.start
        angle = np.sqrt(series * shunt) * length
        cosh, sinhc = np.cosh(angle), length * np.sinc(1j * angle / np.pi)
        # Up to where the plain line starts, the trace still has its copper loss.
        copper = series - 2j * np.pi * f * mu_0 * stripline_impedance(section, 1.0) / ETA_0
        z = 2j * np.pi * f * mu_0 * joint.inductance + copper * (joint.start - lead.above[-1].inner)
        y = self._medium([self.design.dielectrics[lead.trace.dielectric - 1]]).shunt * joint.capacitance
        a, b = cosh + z * shunt * sinhc, series * sinhc + z * cosh
        return np.moveaxis(np.array([[a, b], [shunt * sinhc + y * a, cosh + y * b]]), -1, 0)
