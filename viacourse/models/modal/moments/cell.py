"""A cluster's admittance, over the shared functions of its holes, its traces' currents and its waves."""

from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache

import numpy as np

from viacourse.board.materials import Complexes, barrel_impedance
from viacourse.models.modal.cascade import eliminated
from viacourse.models.modal.cells import Medium
from viacourse.models.modal.moments import sampling
from viacourse.models.modal.moments.basis import Basis
from viacourse.models.modal.moments.cluster import SAME_PLACE, Cluster
from viacourse.models.modal.moments.feeds import Bundle, Waves, bordered
from viacourse.models.modal.moments.holes import fields
from viacourse.models.modal.moments.interpolation import interpolated
from viacourse.models.modal.moments.kernels import Layer
from viacourse.models.modal.moments.multipoles import Multipoles
from viacourse.models.modal.moments.posts import add_post
from viacourse.models.modal.moments.radiation import radiation
from viacourse.models.modal.moments.reactions import Reactions
from viacourse.models.modal.moments.scaling import Contacts, Scaling
from viacourse.models.modal.moments.strips import add_strip, ahead
from viacourse.models.modal.moments.windows import Window
from viacourse.models.modal.orders import Orders

RIDGE = 1e-5  # of an unknown's own reaction: overlapping functions may be all but equal
BATCH = 3_000_000  # entries of the matrices that are held at once
MOST_TERMS = 6e7  # atoms times wavevectors: about 2 GB
TOLERANCE = 1e-4  # of the interpolation in frequency: S is several times closer
SLOWED = 1e-6  # of μ, which makes the fields static


class MomentCell:
    """All that depends on a cluster's geometry alone. ``ceiling`` bounds |k²|, and ``coupled`` plate modes leave."""

    def __init__(self, cluster: Cluster, orders: Orders, ceiling: float, coupled: int) -> None:
        self.cluster, degree = cluster, orders.degree
        self.basis = basis = Basis()
        parallel: dict[float, list] = {}
        for strip in cluster.strips:
            parallel.setdefault(strip.angle, []).append(strip)
        grids = {angle: sampling.grid(cluster, strips, degree, ceiling) for angle, strips in parallel.items()}
        cutoff = sampling.cutoff(cluster, degree, ceiling)
        self.spectrum = spectrum = sampling.quadrature(cluster, grids, degree, ceiling)

        windows = [
            Window(basis, face, *fields(hole, orders, cutoff, bool(cluster.strips)))
            for face in (0, 1)
            for hole in cluster.holes[face]
        ]
        self.curls = np.array(
            [not g for w in windows for g in w.fields.gradient[: len(w.shared)]], dtype=bool
        )
        nodes, self.contacts = [], list[Contacts]()
        for post in cluster.posts:
            at_discs, ends = add_post(basis, post, degree, cutoff)
            nodes.append(at_discs)
            contact: dict[float, int | None] = dict.fromkeys(ends)
            for window in windows:
                for volts, centre in zip(window.shared, window.islands, strict=False):
                    if abs(centre - post.centre) < SAME_PLACE and (z := window.face * cluster.height) in ends:
                        basis.links += [(volts, *flow) for flow in ends[z]]
                        contact[z] = volts
            self.contacts.append(contact)
        self.bundles, on_strips = [], basis.atom_count
        for angle, strips in parallel.items():
            atoms = [
                add_strip(basis, cluster.posts[s.post], s, nodes[s.post][s.disc.depth], grids[angle], cutoff)
                for s in strips
            ]
            plane = ahead(cluster.posts[strips[0].post], strips[0]) + strips[0].port
            numbers = tuple(map(cluster.strips.index, strips))
            self.bundles.append(Bundle(numbers, atoms, grids[angle], angle, plane, spectrum))
        if sum(len(block.rows) for block in basis.blocks) * spectrum.counts.sum() > MOST_TERMS:
            raise ValueError(
                f"design has {len(cluster.posts)} vias that share their holes or their traces, over too wide an "
                "area for the modal model: part some of the holes, or lower orders.degree"
            )

        self.layer, self.reactions = Layer(cluster.height, basis.sources, cutoff), Reactions(basis, spectrum)
        self.detail = [
            [unknown for w in windows for unknown in w.add_detail(self.reactions, spectrum.kappa, gradient)]
            for gradient in (True, False)
        ]
        self.fixed = basis.matrix()
        # Scalar atoms and vector ones do not react, and the far ones belong to no fixed unknown.
        self.parts = []
        for scalar in (True, False):
            own = [b.atoms.ravel() for b in basis.blocks if b.is_scalar == scalar]
            if own:
                used = np.intersect1d(np.concatenate(own), self.fixed.indices)
                self.parts.append((self.fixed[:, used], self.reactions.index[used[:, None], used]))
        sources = list(dict.fromkeys(source for b in self.bundles for own in b.sources for source in own))
        self.line_layer = Layer(cluster.height, sources, cutoff)
        if not cluster.open:
            potentials = {window.fields.plan: window.fields.potentials for window in windows}
            self.multipoles = Multipoles(
                basis, self.layer, cluster.discs, on_strips, potentials, orders.harmonics, coupled, ceiling
            )

    def sweep(self, medium: Medium) -> Callable[[slice | np.ndarray], Complexes]:
        """`matrix` at any part of the frequencies, from a few of them."""
        step, no_waves = (
            1 + BATCH // self.basis.atom_count**2,
            np.ones((len(medium.series), 0, 0, 0), complex),
        )
        sizes = no_waves if self.cluster.open else self.multipoles.sizes(medium)
        scaling = Scaling(self.cluster, self.contacts, self.curls, medium, sizes)

        def solve(which: np.ndarray) -> Complexes:
            parts = np.split(which, range(step, len(which), step))
            return np.concatenate([scaling.smooth(self.matrix(medium.at(part)), part) for part in parts])

        mix, values = interpolated(solve, medium.frequencies, TOLERANCE)
        return lambda part: scaling.restored(np.tensordot(mix[part], values, 1), part)

    def matrix(self, medium: Medium) -> Complexes:
        """Over the shared functions, the current that leaves on each strip, and ν times the arriving waves.

        The rows are the currents that the functions draw, the voltages at the strips' ports, and the outgoing waves.
        """
        fixed, n, shared = self.fixed, self.fixed.shape[0], len(self.curls)
        kernels = self.layer.kernels(self.spectrum, medium, self.cluster.open)
        values = self.reactions.values(self.layer, kernels)
        matrix = np.zeros((values.shape[1], n, n), dtype=complex)
        for total, column in zip(matrix, np.ascontiguousarray(values.T), strict=True):
            for mix, index in self.parts:
                half = (mix @ column.take(index).view(float)).view(complex)
                total += (mix @ np.ascontiguousarray(half.T).view(float)).view(complex)
        matrix[:, range(shared, n), range(shared, n)] *= 1 + RIDGE
        self._add_exact_terms(matrix, medium)
        waves = self._waves(kernels, medium)
        matrix, currents = bordered(matrix, fixed, values, self.reactions.index, waves)
        own = matrix.shape[1]
        if self.cluster.open:
            matrix += radiation(self.basis, fixed, waves, self.layer, medium)
        else:
            emission, reaction = self.multipoles(medium)
            matrix[:, :n, :n] += reaction
            matrix = np.pad(matrix, [(0, 0), (0, emission.shape[1]), (0, emission.shape[1])])
            matrix[:, own:, :n], matrix[:, :n, own:] = emission, emission.swapaxes(1, 2)
        return eliminated(matrix, np.r_[:shared, currents, own : matrix.shape[1]])

    def _waves(self, kernels: tuple[Complexes, Complexes], medium: Medium) -> list[Waves]:
        if not self.bundles:
            return []
        still = replace(medium, series=medium.series * SLOWED)
        scalar, vector = self.line_layer.kernels(self.spectrum, still, self.cluster.open)
        static, size = (scalar, vector / SLOWED), self.basis.atom_count
        return [
            Waves(bundle, bundle.rows(self.layer, kernels), bundle.rows(self.line_layer, static), size)
            for bundle in self.bundles
        ]

    def _add_exact_terms(self, matrix: Complexes, medium: Medium) -> None:
        for one, other, value in self.basis.links:
            matrix[:, one, other] += value
            matrix[:, other, one] += value
        for one, other, value in self.basis.inductances:
            matrix[:, one, other] -= medium.series * value
        radii = {post.radius for post in self.cluster.posts}
        copper = {
            radius: barrel_impedance(medium.conductivity, medium.frequencies, radius) for radius in radii
        }
        for unknown, radius, length in self.basis.resistances:
            matrix[:, unknown, unknown] -= copper[radius] * length
        for unknowns, beyond in zip(self.detail, (medium.shunt, 1 / medium.series), strict=True):
            matrix[:, unknowns, unknowns] += beyond[:, None]


@lru_cache(maxsize=3)
def moment_cell(cluster: Cluster, orders: Orders, ceiling: float, coupled: int) -> MomentCell:
    """The cell of a cluster in its standard place."""
    return MomentCell(cluster, orders, ceiling, coupled)
