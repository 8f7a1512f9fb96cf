"""The parallel-plate waves that a cluster's unknowns send out, as multipoles about its centres."""

import math

import numpy as np
from scipy.sparse import csr_array
from scipy.special import gammaln

from viacourse._checks import Floats
from viacourse.board.materials import Complexes
from viacourse.models.modal.cells import Medium
from viacourse.models.modal.moments.basis import Basis, Block
from viacourse.models.modal.moments.kernels import SCALARS, Layer
from viacourse.models.modal.moments.plans import Cloud, Harmonics, Plan
from viacourse.models.modal.waves import harmonics, outgoing

DIRECTIONS = 32


class Multipoles:
    """The source of the TM wave n is k²·Jz + (nπ/h)·∇·J + jωε·∇·E, each taken with that mode's depth function.

    Its moments with the regular waves Im(κr) are power series in κ², whose coefficients are found once. Each point
    belongs to the nearest of the ``discs``. The atoms from ``skipped`` on are the traces', whose own mode sends
    nothing. A gradient enters by its ``potentials``, so that however it is shared out, it sends nothing at 0 Hz.
    """

    def __init__(
        self,
        basis: Basis,
        layer: Layer,
        discs: list[tuple[complex, float]],
        skipped: int,
        potentials: dict[Plan, Cloud],
        highest: int,
        coupled: int,
        ceiling: float,
    ) -> None:
        self.centres, self.radii = (np.array(column) for column in zip(*discs, strict=True))
        self.highest, self.height, self.beta = (
            highest,
            layer.height,
            np.arange(coupled) * np.pi / layer.height,
        )
        self.terms = math.ceil(max(self.beta[-1], math.sqrt(ceiling)) * self.radii.max()) + 8
        shape = (basis.atom_count, len(discs), 2 * highest + 1, self.terms)
        plans, depths = np.zeros(shape), np.zeros((4, basis.atom_count, coupled))
        known: dict[tuple, Floats] = {}  # a hole is often the same in both planes
        for block in basis.blocks:
            if block.is_scalar and block.atoms.flat[0] < skipped:
                if (key := (block.plan, block.at, block.rows.tobytes())) not in known:
                    known[key] = self._moments(_cloud(block, potentials))
                plans[block.atoms] = known[key][:, None]
                for atoms, source in zip(block.atoms.T, block.sources, strict=True):
                    row = layer.scalars.index(source)
                    if source[0] == "charge":
                        depths[0, atoms, 1:] = self.beta[1:] * layer.on_sines[row, : coupled - 1]
                    else:
                        depths[SCALARS.index(source[0]), atoms] = layer.on_cosines[row, :coupled]
        products = depths.swapaxes(0, 1)[..., None, None, None] * plans[:, None, None]
        fixed: csr_array = basis.matrix()
        table = (fixed @ products.reshape(basis.atom_count, -1)).reshape(-1, *products.shape[1:])
        self._table = (
            table.transpose(2, 3, 4, 1, 5, 0).copy().reshape(coupled, *shape[1:3], 4 * self.terms, -1)
        )

    def _moments(self, cloud: Cloud) -> Floats:
        """∫f·(r/R)^(m + 2j)·Θ for a scalar, and the same of the divergence for a vector."""
        values, nearest = cloud.values, abs(cloud.points[:, None] - self.centres).argmin(axis=1)
        m, phase, weight = (column[:, None] for column in harmonics(self.highest))
        j, result = np.arange(self.terms), []
        for index, (centre, radius) in enumerate(zip(self.centres, self.radii, strict=True)):
            z = ((cloud.points[nearest == index] - centre) / radius + 1e-12)[:, None, None]
            wave, radial = weight * z**m * np.exp(-1j * phase), abs(z) ** (2 * j)
            own = values[:, nearest == index]
            if np.iscomplexobj(values):
                slope = (m * wave + 2 * j * wave.real) * (-radial / (z * radius))  # the gradient's conjugate
                parts = np.stack([slope.real, -slope.imag], axis=1).reshape(2 * len(z), *slope.shape[1:])
                result.append(np.tensordot(np.ascontiguousarray(own).view(float), parts, 1))
            else:
                result.append(np.tensordot(own, wave.real * radial, 1))
        return np.stack(result, axis=1)

    def scale(self, medium: Medium) -> Complexes:
        """Km(κR), by (F, plate mode, centre, harmonic): the waves' amplitudes are referred to each disc's rim."""
        return outgoing(self.highest, medium.decay(self.beta)[:, :, None] * self.radii)[
            ..., harmonics(self.highest)[0]
        ]

    def sizes(self, medium: Medium) -> Complexes:
        """Km(κR)·(κR)^m, as `scale`. Without that factor the emission is a power series in k²."""
        x = medium.decay(self.beta)[:, :, None, None] * self.radii[:, None]
        return self.scale(medium) * x ** harmonics(self.highest)[0]

    def __call__(self, medium: Medium) -> tuple[Complexes, Complexes]:
        """The emission, shape (F, waves, unknowns), and the reaction of the wave that travels on its own sources.
        Waves are ordered by plate mode, by centre, and by harmonic."""
        m, j = harmonics(self.highest)[0][:, None], np.arange(self.terms)
        kappa, k2, y = medium.decay(self.beta), medium.k2, medium.shunt
        x = kappa[:, :, None] * self.radii
        series = np.exp((m + 2 * j) * np.log(x / 2)[..., None, None] - gammaln(j + 1) - gammaln(m + j + 1))
        kinds = np.stack(np.broadcast_arrays(1.0, k2[:, None], -y[:, None] * kappa**2, y[:, None]), axis=-1)
        kinds = kinds[:, :, None, None, :, None]
        weights = np.moveaxis((kinds * series[..., None, :]).reshape(*series.shape[:-1], -1), 0, -2)
        real, imaginary = np.array([weights.real, weights.imag]) @ self._table
        moments = np.moveaxis(real + 1j * imaginary, -2, 0)
        scale = self.scale(medium) * math.sqrt(self.height) / (2 * np.pi * y[:, None, None, None])
        emission = (moments * scale[..., None]).reshape(len(y), -1, moments.shape[-1])

        angles = 2 * np.pi * np.arange(DIRECTIONS) / DIRECTIONS
        order, phase, weight = harmonics(self.highest)
        towards = np.exp(kappa[:, :1, None] * (np.exp(-1j * angles)[:, None] * self.centres).real)
        patterns = towards[..., None] * (weight * np.cos(np.outer(angles, order) - phase))[:, None]
        patterns = patterns.reshape(len(y), DIRECTIONS, -1)
        regular = patterns.swapaxes(1, 2) @ np.roll(patterns, DIRECTIONS // 2, axis=1) / DIRECTIONS
        travelling = moments[:, 0].reshape(len(y), -1, moments.shape[-1])
        return emission, travelling.swapaxes(1, 2) @ (
            (-0.25j / (y * k2))[:, None, None] * regular @ travelling
        )


def _cloud(block: Block, potentials: dict[Plan, Cloud]) -> Cloud:
    """A block's functions, in their place."""
    if block.sources[0][0] == "potential":
        return Cloud(potentials[block.plan].points + block.at, potentials[block.plan].values)
    assert isinstance(block.plan, Cloud | Harmonics)
    cloud = block.plan if isinstance(block.plan, Cloud) else block.plan.cloud()
    return Cloud(cloud.points + block.at, cloud.values[block.rows])
