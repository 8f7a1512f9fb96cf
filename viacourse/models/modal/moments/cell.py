"""A cluster's admittance, over the shared functions of its holes, its traces' currents and its waves."""

from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache

import numpy as np

from viacourse.board.materials import Complexes, barrel_impedance
from viacourse.models.modal.cascade import eliminated
from viacourse.models.modal.cells import Medium
from viacourse.models.modal.moments import sampling
from viacourse.models.modal.moments.basis import Basis, Reactions
from viacourse.models.modal.moments.cluster import SAME_PLACE, Cluster
from viacourse.models.modal.moments.feeds import Bundle, Waves, bordered
from viacourse.models.modal.moments.holes import fields
from viacourse.models.modal.moments.interpolation import interpolated
from viacourse.models.modal.moments.kernels import Layer
from viacourse.models.modal.moments.multipoles import Multipoles
from viacourse.models.modal.moments.posts import add_post
from viacourse.models.modal.moments.radiation import radiation
from viacourse.models.modal.moments.strips import add_strip, ahead
from viacourse.models.modal.moments.windows import Window
from viacourse.models.modal.orders import Orders

RIDGE = 1e-5  # of an unknown's own reaction: overlapping functions may be all but equal
BATCH = 3_000_000  # entries of the matrices that are held at once
MOST_TERMS = 6e7  # atoms times wavevectors: about 2 GB
TOLERANCE = 1e-4  # of the interpolation in frequency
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
            Window(basis, face, fields(hole, orders, cutoff, bool(cluster.strips)))
            for face in (0, 1)
            for hole in cluster.holes[face]
        ]
        self.curls = np.array(
            [not g for w in windows for g in w.fields.gradient[: len(w.shared)]], dtype=bool
        )
        nodes = []
        for post in cluster.posts:
            at_discs, ends = add_post(basis, post, degree, cutoff)
            nodes.append(at_discs)
            for window in windows:
                for volts, centre in zip(window.shared, window.fields.islands, strict=False):
                    if abs(centre - post.centre) < SAME_PLACE:
                        basis.links += [(volts, *flow) for flow in ends.get(window.face * cluster.height, [])]
        self.bundles = []
        for angle, strips in parallel.items():
            atoms = [
                add_strip(basis, cluster.posts[s.post], s, nodes[s.post][s.disc.depth], grids[angle], cutoff)
                for s in strips
            ]
            plane = ahead(cluster.posts[strips[0].post], strips[0]) + strips[0].port
            numbers = tuple(map(cluster.strips.index, strips))
            self.bundles.append(Bundle(numbers, tuple(atoms), grids[angle], angle, plane))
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
        on_strips = {int(atom) for b in self.bundles for s in b.strips for atom in (*s.currents, *s.charges)}
        self.line_blocks = [block for block in basis.blocks if block.atoms.flat[0] in on_strips]
        sources = list(dict.fromkeys(source for block in self.line_blocks for source in block.sources))
        self.line_layer = Layer(cluster.height, sources, cutoff)
        if not cluster.open:
            potentials = {window.fields.plan: window.fields.potentials for window in windows}
            self.multipoles = Multipoles(
                basis, self.layer, cluster.discs, on_strips, potentials, orders.harmonics, coupled, ceiling
            )

    def sweep(self, medium: Medium) -> Callable[[slice | np.ndarray], Complexes]:
        """`matrix` at any part of the frequencies, from a few of them. Without its known factors it is smooth."""
        step, root = 1 + BATCH // self.basis.atom_count**2, np.sqrt(medium.series[:, None])
        strips = len(self.cluster.strips)
        factors = [np.repeat(root, len(self.curls), axis=1), np.repeat(1 / root, strips, axis=1)]
        if not self.cluster.open:
            factors.append(1 / (root * self.multipoles.scale(medium).reshape(len(root), -1)))
        sizes = np.hstack(factors)
        # A voltage in an open layer sees a capacitance, and so does a current on a via that reaches no plane.
        afloat = not any(
            post.top == 0 or (post.bottom == self.cluster.height and not self.cluster.open)
            for post in self.cluster.posts
        )
        powers = np.zeros((sizes.shape[1],) * 2)
        if self.cluster.open:
            powers[np.ix_(*[np.flatnonzero(~self.curls)] * 2)] = -1
        powers[np.ix_(*[len(self.curls) + np.arange(strips)] * 2)] = afloat

        def scale(which: np.ndarray | slice) -> Complexes:
            k2 = (medium.k2 / medium.ceiling)[which, None, None]
            factor = np.where(powers > 0, k2, np.where(powers < 0, 1 / k2, 1)) if powers.any() else 1
            return sizes[which, :, None] * sizes[which, None] * factor

        def solve(which: np.ndarray) -> Complexes:
            parts = np.split(which, range(step, len(which), step))
            return np.concatenate([self.matrix(medium.at(part)) * scale(part) for part in parts])

        mix, values = interpolated(solve, medium.frequencies, TOLERANCE)
        return lambda part: np.tensordot(mix[part], values, 1) / scale(part)

    def matrix(self, medium: Medium) -> Complexes:
        """Over the shared functions, the current that leaves on each strip, and ν times the arriving waves.

        The rows are the currents that the functions draw, the voltages at the strips' ports, and the outgoing waves.
        """
        fixed, (n, size), shared = self.fixed, self.fixed.shape, len(self.curls)
        atoms = self.reactions.matrices(
            self.layer, self.layer.kernels(self.spectrum, medium, self.cluster.open)
        )
        half = (fixed @ atoms.reshape(size, -1)).reshape(n, size, -1).swapaxes(0, 1)
        matrix = np.moveaxis((fixed @ half.reshape(size, -1)).reshape(n, n, -1), -1, 0).copy()
        matrix[:, range(shared, n), range(shared, n)] *= 1 + RIDGE
        self._add_exact_terms(matrix, medium)
        waves = self._waves(atoms, medium)
        matrix, currents = bordered(matrix, fixed, atoms, waves)
        own = matrix.shape[1]
        if self.cluster.open:
            matrix += radiation(self.basis, fixed, waves, self.layer, medium)
        else:
            emission, reaction = self.multipoles(medium)
            matrix[:, :n, :n] += reaction
            matrix = np.pad(matrix, [(0, 0), (0, emission.shape[1]), (0, emission.shape[1])])
            matrix[:, own:, :n], matrix[:, :n, own:] = emission, emission.swapaxes(1, 2)
        return eliminated(matrix, np.r_[:shared, currents, own : matrix.shape[1]])

    def _waves(self, atoms: Complexes, medium: Medium) -> list[Waves]:
        if not self.bundles:
            return []
        still = replace(medium, series=medium.series * SLOWED)
        scalar, vector = self.line_layer.kernels(self.spectrum, still, self.cluster.open)
        static = self.reactions.matrices(self.line_layer, (scalar, vector / SLOWED), self.line_blocks)
        return [Waves(bundle, bundle.rows(atoms), bundle.rows(static), len(atoms)) for bundle in self.bundles]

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
