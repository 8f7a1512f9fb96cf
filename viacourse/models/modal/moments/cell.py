"""A cluster's admittance, over the shared functions of its holes, its traces' currents and its waves."""

import math
from collections.abc import Callable
from functools import lru_cache

import numpy as np
from scipy.linalg import eigh

from viacourse.board.materials import Complexes, barrel_impedance
from viacourse.models.modal.cascade import eliminated
from viacourse.models.modal.cells import Medium
from viacourse.models.modal.moments.basis import Basis, Reactions
from viacourse.models.modal.moments.cluster import Cluster, Ring
from viacourse.models.modal.moments.feeds import Bundle, Waves
from viacourse.models.modal.moments.holes import Fields, fields
from viacourse.models.modal.moments.interpolation import interpolated
from viacourse.models.modal.moments.kernels import Layer
from viacourse.models.modal.moments.multipoles import Multipoles
from viacourse.models.modal.moments.posts import add_post
from viacourse.models.modal.moments.radiation import radiation
from viacourse.models.modal.moments.spectrum import Quadrature
from viacourse.models.modal.moments.strips import Grid, add_strip, ahead, straight_from
from viacourse.models.modal.orders import Orders

RIDGE = 1e-5  # of an atom's own reaction: overlapping functions may be all but equal
BATCH = 800_000  # entries of the matrices that are held at once
TOLERANCE = 1e-5  # of the interpolation in frequency, before its last samples
SLOWED = 1e-6  # of μ, which makes the fields static


def is_resolved(cluster: Cluster, degree: int) -> bool:
    """Whether the spectrum reaches far enough for the cluster's finest feature."""
    return resolution(cluster, degree) * _finest(cluster) > 6


def resolution(cluster: Cluster, degree: int) -> float:
    """The wavenumber at which the spectrum is cut off: ``degree`` over the finest feature, within reason."""
    return degree / max(_finest(cluster), max(radius for _, radius in cluster.discs) / 8)


def _finest(cluster: Cluster) -> float:
    sizes = [1.3 * post.radius for post in cluster.posts] + [strip.width for strip in cluster.strips]
    sizes += [
        2 * (depth if cluster.open else min(depth, cluster.height - depth))
        for post in cluster.posts
        for depth in (disc.depth for disc in post.discs)
    ]
    for hole in cluster.holes[0] + cluster.holes[1]:
        if isinstance(hole, Ring):
            sizes.append(1.5 * (hole.aperture.outer - hole.aperture.inner))
        else:
            sizes.append(hole.half_width / 2)
            sizes += [1.5 * float(hole.from_rim(np.array(i.centre)) - i.radius) for i in hole.islands]
    return min(sizes)


class MomentCell:
    """All that depends on a cluster's geometry alone. ``ceiling`` bounds |k²|, and ``coupled`` plate modes leave."""

    def __init__(self, cluster: Cluster, orders: Orders, ceiling: float, coupled: int) -> None:
        self.cluster = cluster
        self.basis = basis = Basis()
        knee = 1.3 * math.sqrt(ceiling)
        cutoff = max((1.3 if cluster.strips else 1) * resolution(cluster, orders.degree), 4 * knee)
        holes = [
            (face, fields(hole, orders, cutoff, bool(cluster.strips)))
            for face in (0, 1)
            for hole in cluster.holes[face]
        ]
        atoms, volts = [], {}
        for face, own in holes:
            atoms.append(self._hole_atoms(face, own))
            unknowns = [
                basis.unknown((atom, 1) for atom in row if atom >= 0) for row in atoms[-1][: own.shared]
            ]
            volts |= {(face * cluster.height, centre): unknowns[i] for i, centre in enumerate(own.islands)}
        self.shared = len(basis.columns)
        self.curls = np.array(
            [not gradient for _, own in holes for gradient in own.gradient[: own.shared]], dtype=bool
        )

        nodes = []
        for post in cluster.posts:
            fine = max(orders.degree // 4 - (len(cluster.posts) == 1), 2)
            at_discs, ends = add_post(basis, post, (max(orders.degree // 6, 2)), fine, orders.degree, cutoff)
            nodes.append(at_discs)
            for depth, currents in ends.items():
                if (depth, post.centre) in volts:
                    basis.links += [(volts[depth, post.centre], *current) for current in currents]
        self.bundles = []
        points = [centre + radius * 1j ** np.arange(0, 4, 0.25) for centre, radius in cluster.discs]
        for angle in dict.fromkeys(strip.angle for strip in cluster.strips):
            numbers = tuple(i for i, strip in enumerate(cluster.strips) if strip.angle == angle)
            own = [(cluster.posts[cluster.strips[i].post], cluster.strips[i]) for i in numbers]
            grid = self._grid(own, orders.degree, ceiling)
            strips = tuple(add_strip(basis, p, s, nodes[s.post][s.disc.depth], grid, cutoff) for p, s in own)
            self.bundles.append(Bundle(numbers, strips, grid, angle, ahead(*own[0]) + own[0][1].port))
        points += [
            block.plan.cloud().points[::7] for block in basis.blocks if block.sources[0][0] == "charge"
        ]
        spans = (np.concatenate(points)[:, None] * 1j ** np.arange(0, 2, 0.125)).real
        size, grids = np.ptp(spans, axis=0).max(), [bundle.grid for bundle in self.bundles]
        long = size + 0.8 * max((grid.further * grid.step for grid in grids), default=0.0)
        self.spectrum = Quadrature.for_size(
            size, knee, cutoff, long, max((grid.below for grid in grids), default=0.0)
        )
        self.layer = Layer(cluster.height, basis.sources, cutoff)
        self.reactions = Reactions(basis, self.spectrum)
        self.detail = [self._detail(own, table) for (_, own), table in zip(holes, atoms, strict=True)]
        self.fixed = basis.matrix()
        on_strips = {int(atom) for b in self.bundles for s in b.strips for atom in (*s.currents, *s.charges)}
        self.line_blocks = [block for block in basis.blocks if block.atoms.flat[0] in on_strips]
        self.line_layer = Layer(
            cluster.height, list({s: 0 for b in self.line_blocks for s in b.sources}), cutoff
        )
        if not cluster.open:
            potentials = {own.plan: own.potentials for _, own in holes}
            self.multipoles = Multipoles(
                basis, self.layer, cluster.discs, on_strips, potentials, orders.harmonics, coupled, ceiling
            )

    def _hole_atoms(self, face: int, own: Fields) -> np.ndarray:
        """For each function, its scalar atom and its vector atom, or −1."""
        table = np.full((len(own.plan), 2), -1)
        smooth, curly = (np.flatnonzero(own.gradient == wanted) for wanted in (True, False))
        table[smooth, :1] = self.basis.atoms(own.plan, [("potential", face)], smooth)
        table[curly, :1] = self.basis.atoms(own.plan, [("divergence", face)], curly)
        table[curly, 1:] = self.basis.atoms(own.plan, [("field", face)], curly)
        return table

    def _detail(self, own: Fields, table: np.ndarray) -> tuple[list[int], list[int]]:
        """Add a hole's finer functions: the gradients, and those with a curl.

        Beyond the plane they are taken to meet a half-space. They are made orthonormal in its energy, and
        orthogonal to the shared ones, so that there each has an admittance of its own and no more.
        """
        added: tuple[list[int], list[int]] = [], []
        kappa = self.spectrum.kappa
        for unknowns, gradient in zip(added, (True, False), strict=True):
            rows = np.flatnonzero(own.gradient == gradient)
            if not (rows >= own.shared).any():
                continue
            energy = self.reactions.weighted(table[rows[0], 0], kappa if gradient else -(kappa**3))
            if not gradient:
                energy += self.reactions.weighted(table[rows[0], 1], kappa)
            n = np.sum(rows < own.shared)
            mix = np.vstack([-np.linalg.solve(energy[:n, :n], energy[:n, n:]), np.eye(len(rows) - n)])
            mix /= np.sqrt(np.diag(energy)[n:])
            sizes, directions = eigh(mix.T @ energy @ mix)
            for column in (mix @ (directions[:, sizes > 1e-3] / np.sqrt(sizes[sizes > 1e-3]))).T:
                terms = [
                    (a, c) for atoms, c in zip(table[rows], column, strict=True) for a in atoms if a >= 0
                ]
                unknowns.append(self.basis.unknown(terms))
        return added

    def _grid(self, strips: list, degree: int, ceiling: float) -> Grid:
        cluster, rim = self.cluster, max(radius for _, radius in self.cluster.discs)
        near = max(
            s.disc.depth if cluster.open else min(s.disc.depth, cluster.height - s.disc.depth)
            for _, s in strips
        )
        step = min(max(0.8 * near, rim / 5), 0.4 / math.sqrt(ceiling)) * 12 / degree
        start = max(straight_from(*pair) for pair in strips) + step / 2
        clear = max(ahead(post, strip) + strip.port for post, strip in strips)
        free = max(math.ceil((clear + near - start) / step), 2)
        far = max(4 * near, rim) if cluster.open else 1.1 * cluster.height
        count = max(math.ceil((clear + far - start) / step), math.ceil(far / step) + 2, free + 3)
        if not cluster.open:
            return Grid(start, step, free, count)
        # In an open layer the field falls slowly, and the line is followed for a few wavelengths.
        return Grid(
            start, step, free, count, math.ceil(max(22 / math.sqrt(ceiling), 3 * far) / step), 12 / far
        )

    def sweep(self, medium: Medium) -> Callable[[slice], Complexes]:
        """`matrix` at any part of the frequencies, from a few of them. With the known factors out, it is smooth."""
        step, z = 1 + BATCH // self.basis.atom_count**2, medium.series[:, None]
        factors = [np.where(self.curls | (not self.cluster.open), np.sqrt(z), 1 / np.sqrt(z))]
        factors.append(np.repeat(1 / np.sqrt(z), len(self.cluster.strips), axis=1))
        if not self.cluster.open:
            factors.append(1 / (np.sqrt(z) * self.multipoles.scale(medium).reshape(len(z), -1)))
        sizes = np.hstack(factors)

        def scale(which: np.ndarray | slice) -> Complexes:
            return sizes[which, :, None] * sizes[which, None]

        def solve(which: np.ndarray) -> Complexes:
            parts = np.split(which, range(step, len(which), step))
            return np.concatenate([self.matrix(medium.at(part)) * scale(part) for part in parts])

        mix, values = interpolated(solve, medium.frequencies, TOLERANCE)
        return lambda part: np.tensordot(mix[part], values, 1) / scale(part)

    def matrix(self, medium: Medium) -> Complexes:
        """Over the shared functions, the current that leaves on each strip, and ν times the arriving waves.

        The rows are the currents that the functions draw, the voltages at the strips' ports, and the outgoing waves.
        """
        basis, is_open, fixed, count = self.basis, self.cluster.open, self.fixed, len(medium.frequencies)
        atoms = self.reactions.matrices(self.layer, self.layer.kernels(self.spectrum, medium, is_open))
        waves = []
        if self.bundles:
            still = Medium(medium.frequencies, medium.series * SLOWED, medium.shunt, medium.ceiling, math.inf)
            kernels = self.line_layer.kernels(self.spectrum, still, is_open)
            static = self.reactions.matrices(
                self.line_layer, (kernels[0], kernels[1] / SLOWED), self.line_blocks
            )
            waves = [Waves(b, b.rows(atoms), b.rows(static), len(atoms)) for b in self.bundles]
        own = fixed @ (fixed @ atoms.reshape(len(atoms), -1)).reshape(-1, len(atoms), count).swapaxes(
            0, 1
        ).reshape(len(atoms), -1)
        n = fixed.shape[0]
        ends = np.cumsum([n, *(wave.mutual.shape[1] for wave in waves)])
        matrix = np.zeros((count, ends[-1], ends[-1]), dtype=complex)
        matrix[:, :n, :n] = np.moveaxis(own.reshape(n, n, count), -1, 0)
        inner = np.arange(self.shared, n)
        matrix[:, inner, inner] *= 1 + RIDGE
        currents = np.zeros(len(self.cluster.strips), dtype=int)
        if waves:
            for bundle in self.bundles:
                for uniform in bundle.uniform:
                    atoms[uniform.reshape(-1, 1), uniform.ravel()] = 0
            shares = np.concatenate([wave.coefficients for wave in waves], axis=2)
            local = np.ascontiguousarray(np.moveaxis(atoms, -1, 0)) @ shares
            total = local + np.concatenate([wave.fields for wave in waves], axis=2)
            cross = (
                (fixed @ total.swapaxes(0, 1).reshape(len(atoms), -1)).reshape(n, count, -1).swapaxes(0, 1)
            )
            matrix[:, n:, n:] = shares.swapaxes(1, 2) @ local
            for wave, start, stop in zip(waves, ends, ends[1:], strict=False):
                matrix[:, start:stop, start:stop] += wave.mutual
                np.add.at(
                    cross,
                    np.s_[:, [strip.node for strip in wave.bundle.strips], start - n : stop - n],
                    wave.outflow,
                )
                currents[list(wave.bundle.numbers)] = start + np.arange(len(wave.bundle.numbers))
            matrix[:, :n, n:], matrix[:, n:, :n] = cross, cross.swapaxes(1, 2)
        for one, other, value in basis.links:
            matrix[:, one, other] += value
            matrix[:, other, one] += value
        for one, other, value in basis.inductances:
            matrix[:, one, other] -= medium.series * value
        copper = {
            p.radius: barrel_impedance(medium.conductivity, medium.frequencies, p.radius)
            for p in self.cluster.posts
        }
        for unknown, radius, length in basis.resistances:
            matrix[:, unknown, unknown] -= copper[radius] * length
        for gradients, curls in self.detail:
            matrix[:, gradients, gradients] += medium.shunt[:, None]
            matrix[:, curls, curls] += 1 / medium.series[:, None]
        if is_open:
            matrix += radiation(basis, fixed, waves, self.layer, medium)
        else:
            emission, reaction = self.multipoles(medium)
            matrix[:, :n, :n] += reaction
            matrix = np.pad(matrix, [(0, 0), (0, emission.shape[1]), (0, emission.shape[1])])
            matrix[:, ends[-1] :, :n], matrix[:, :n, ends[-1] :] = emission, emission.swapaxes(1, 2)
        return eliminated(matrix, np.r_[: self.shared, currents, ends[-1] : matrix.shape[1]])


@lru_cache(maxsize=24)
def moment_cell(cluster: Cluster, orders: Orders, ceiling: float, coupled: int) -> MomentCell:
    """The cell of a cluster in its standard place."""
    return MomentCell(cluster, orders, ceiling, coupled)
