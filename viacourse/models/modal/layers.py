"""The admittance matrix of each layer of a design, for one batch of frequencies."""

import math
from collections import Counter
from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import replace

import numpy as np
from scipy.constants import c, epsilon_0, mu_0

from viacourse._checks import Floats
from viacourse.board.design import Design
from viacourse.board.layers import Dielectric
from viacourse.board.materials import Complexes, permittivity, plane_pair_medium
from viacourse.models.modal.apertures import unknown_count
from viacourse.models.modal.cascade import block_diagonal, carry_through
from viacourse.models.modal.cells import Cell, Medium
from viacourse.models.modal.choice import coupled_modes, modes_at_edge
from viacourse.models.modal.faces import air_admittance, feed_admittance
from viacourse.models.modal.junction import junction
from viacourse.models.modal.layout import Cavity, Face, Layer, Lead, Opening
from viacourse.models.modal.orders import Orders
from viacourse.models.modal.resonances import cell_admittance
from viacourse.models.modal.scatterers import cell_scatterer, wave_admittance
from viacourse.models.modal.scattering import Surroundings, arriving_waves, interact, surroundings
from viacourse.models.sweep import REFERENCE_IMPEDANCE
from viacourse.models.traces import trace_per_length, trace_section
from viacourse.solvers.stripline import ETA_0, stripline_impedance

# A trace of loss keeps a lossless resonance from dividing by zero, and picks the outgoing root of κ².
LEAST_LOSS = 1e-11
MOST_NEPERS = 200.0  # nothing passes such a line, and cosh of more might overflow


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
        self._around: dict[Hashable, Surroundings] = {}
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
        return self._face(layer) if isinstance(layer, Face) else self.cavity(layer)[0]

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

    def _passage(self, cell: Cell | None, medium: Medium) -> list[Complexes]:
        """The admittance of a hole through a plane, for each order m."""
        orders = self.orders
        return [
            cell_admittance(cell, m, orders, medium) for m in range(orders.aperture_harmonics + 1) if cell
        ]

    def _face(self, face: Face) -> Complexes:
        medium = self._medium([face.dielectric])
        blocks = {opening: self._opening(opening, medium) for opening in set(face.openings)}
        size = sum(blocks[opening].shape[1] - 1 for opening in face.openings)
        matrix, row = (
            np.zeros((len(self.frequencies), size + self.ports, size + self.ports), dtype=complex),
            0,
        )
        for opening, port in zip(face.openings, face.ports, strict=True):
            count = blocks[opening].shape[1] - 1
            place = np.append(size + (port or 0), row + np.arange(count))
            matrix[:, place[:, None], place] += blocks[opening]
            row += count
        return matrix

    def _opening(self, opening: Opening, medium: Medium) -> Complexes:
        """The matrix over an opening's port (a row of zeros if it has none) and then its aperture's unknowns."""
        orders, by_order, passage = self.orders, [], self._passage(opening.passage, medium)
        for m in range(orders.aperture_harmonics + 1):
            if opening.barrel is None:
                y = air_admittance(opening.aperture, m, orders, self.frequencies)
            else:
                y = feed_admittance(opening.aperture, opening.barrel, m, orders, medium)
            if m == 0:
                y = np.pad(y, [(0, 0), (1, 0), (1, 0)])
                y[:, :2, :2] += np.array([[0, -1], [-1, 1 / REFERENCE_IMPEDANCE]]) * (
                    opening.barrel is not None
                )
            by_order.append(carry_through(y, slice(int(m == 0), y.shape[1]), passage[m]) if passage else y)
        return block_diagonal([by_order[m] for m in orders.azimuthal if m < len(by_order)])

    def cavity(self, cavity: Cavity) -> tuple[Complexes, Callable[[Complexes], Complexes]]:
        """A cavity's matrix, and a function from its unknowns to the multiples of Km(jkr) that its vias send
        out: first the sites, then the plain barrels."""
        sites, orders = cavity.sites, self.orders
        counts = [unknown_count(site.apertures[side], orders) for side in (0, 1) for site in sites]
        size = sum(counts) + self.ports
        if not sites:
            return np.zeros((len(self.frequencies), size, size), dtype=complex), np.zeros_like
        rows = np.split(np.arange(size), np.cumsum(counts))
        places = [
            np.concatenate([rows[i], rows[len(sites) + i], rows[-1][[lead.port for lead in site.leads]]])
            for i, site in enumerate(sites)
        ]

        medium, fill = self.cavity_medium(cavity), self._medium(cavity.fill)
        count = coupled_modes(cavity, self.design.board, orders, self.top_frequency)
        keys = [
            (site.cell, site.passage, tuple(replace(lead, port=0) for lead in site.leads)) for site in sites
        ]
        vias = {
            (cell, passage, leads): cell_scatterer(
                cell,
                self._passage(passage, fill),
                [self._trace(lead) for lead in leads],
                orders,
                medium,
                count,
            )
            for cell, passage, leads in set(keys)
        }
        around = [self._surroundings(cavity, medium, n) for n in range(count)]
        nu = wave_admittance(medium, cavity.dielectric.thickness, count)
        matrix, waves = interact([vias[key] for key in keys], around, nu, places, size)

        def sent(unknowns: Complexes) -> Complexes:
            own = waves(unknowns)[:, : around[0].returned.shape[1]]
            return around[0].scale[:, :, None] * np.concatenate([own, around[0].scattered @ own], axis=1)

        return matrix, sent

    def _surroundings(self, cavity: Cavity, medium: Medium, n: int) -> Surroundings:
        kappa, highest = medium.decay(n * np.pi / cavity.dielectric.thickness), self.orders.harmonics
        points = (*(site.position for site in cavity.sites), *(position for position, _ in cavity.barrels))
        walls, barrels = tuple(site.cell.wall for site in cavity.sites), tuple(r for _, r in cavity.barrels)
        board = (
            self.design.board if n < modes_at_edge(cavity, self.design.board, self.top_frequency) else None
        )
        plane = kappa.tobytes(), points, board
        key = plane, walls, barrels, cavity.dielectric
        if key not in self._around:
            arriving, positions = self._last_waves.get(plane), np.array(points)
            if arriving is None:
                arriving = arriving_waves(board, medium.leak, kappa, positions, highest, positions, highest)
            if n == 0:  # between perfect conductors, cavities of one material share this wave
                self._last_waves = {plane: arriving}
            self._around[key] = surroundings(arriving, kappa, walls, barrels, medium, highest)
        return self._around[key]

    def _trace(self, lead: Lead) -> Complexes:
        """The chain matrix from the via's metal to the port: the junction, the plain line, and the load."""
        section, f = trace_section(self.design, lead.trace), self.frequencies
        joint = junction(lead.above, lead.below, section, math.ceil(self.orders.degree / 2))
        series, shunt = trace_per_length(self.design, lead.trace, f)
        length = lead.end - joint.start
        gamma = np.sqrt(series * shunt)
        angle = np.minimum(gamma.real * length, MOST_NEPERS) + 1j * gamma.imag * length
        cosh, sinhc = np.cosh(angle), np.sinh(angle) / gamma
        # Up to where the plain line starts, the trace still has its copper loss.
        medium = self._medium([self.design.dielectrics[lead.trace.dielectric - 1]])
        copper = series - medium.series * stripline_impedance(section, 1.0) / ETA_0
        z = medium.series * (joint.inductance + medium.k2 * joint.rise)
        z += copper * (joint.start - lead.above[-1].inner)
        y = medium.shunt * joint.capacitance
        a, b = cosh + z * shunt * sinhc, series * sinhc + z * cosh
        chain = np.moveaxis(np.array([[a, b], [shunt * sinhc + y * a, cosh + y * b]]), -1, 0)
        return chain @ np.array([[1, 0], [1 / REFERENCE_IMPEDANCE, 1]])
