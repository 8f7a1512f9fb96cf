"""What an open layer radiates, into the air and into its surface wave. It is a sum of squares, and so passive."""

from collections.abc import Sequence

import numpy as np
from scipy.sparse import csr_array

from viacourse.board.materials import Complexes
from viacourse.models.modal.cells import Medium
from viacourse.models.modal.moments.basis import Basis, transforms
from viacourse.models.modal.moments.feeds import Waves
from viacourse.models.modal.moments.kernels import Layer, air
from viacourse.models.modal.moments.spectrum import Spectrum, gauss

ELEVATIONS, DIRECTIONS = 4, 5


def radiation(
    basis: Basis, fixed: csr_array, waves: Sequence[Waves], layer: Layer, medium: Medium
) -> Complexes:
    """Its part of the matrix, over the ``fixed`` unknowns and then the ``waves``."""
    z, y, y0 = medium.series[:, None], medium.shunt[:, None], air(medium)[:, None]
    k0, eps_r = np.sqrt(-z * y0).real, (y / y0).real
    psi, dpsi = gauss(0, np.pi / 2, ELEVATIONS)
    decay = 0 * k0
    for _ in range(6):  # of the surface wave, in the air
        across = np.sqrt(np.maximum(k0**2 * (eps_r - 1) - decay**2, 0))
        decay = (
            decay + 3 * np.minimum(across * np.tan(np.minimum(across * layer.height, 1.4)) / eps_r, across)
        ) / 4
    kappa = np.hstack([k0 * np.sin(psi), np.hypot(k0, decay) * (1 + 1e-9)])
    tm, te = (part[..., -1] for part in layer.closed(kappa + 0j, medium.series, medium.shunt))
    rising, weights = 1j * k0 * np.cos(psi), k0**2 * np.sin(psi) * np.cos(psi) * dpsi / (2 * np.pi)
    # The laminate's own loss is in the lossless part's permittivity already.
    on_tm = weights * (1 / (1j * tm[:, :-1, -1].imag + y0 * kappa[:, :-1] ** 2 / rising)).real
    on_te = weights * (1 / (1j * te[:, :-1, -1].imag + rising / z)).real
    strengths = (
        np.hstack([on_tm, decay**3 / (2 * y0.imag * kappa[:, -1:] ** 2)]),
        np.pad(on_te, ((0, 0), (0, 1))),
    )

    spectrum = Spectrum(kappa.ravel(), np.full(kappa.size, DIRECTIONS))
    shape = (*kappa.shape, DIRECTIONS)
    k = spectrum.k.reshape(len(kappa), -1)
    plans = np.zeros((basis.atom_count, *shape), dtype=complex)
    depths = np.zeros((basis.atom_count, *kappa.shape, 1), dtype=complex)
    is_scalar = np.zeros(basis.atom_count, dtype=bool)
    near = [block for block in basis.blocks if not block.is_far]
    for block, transform in zip(near, transforms(near, spectrum), strict=True):
        drives, known = (tm, layer.scalars) if block.is_scalar else (te, layer.vectors)
        plans[block.atoms] = (transform.whole(spectrum)[-1] * np.exp(-1j * spectrum.along(block.at))).reshape(
            -1, 1, *shape
        )
        depths[block.atoms, ..., 0] = np.moveaxis(drives[..., list(map(known.index, block.sources))], -1, 0)
        is_scalar[block.atoms] = block.is_scalar

    def amplitudes(plans: Complexes, k: Complexes) -> Complexes:
        """Of each unknown: shape (F, TM samples and then TE samples, unknowns)."""
        parts = []
        for kind, own in ((1, is_scalar), (0, ~is_scalar)):
            atoms = (plans * depths * own[:, None, None, None]).reshape(len(plans), *k.shape)
            columns = [(fixed @ atoms.reshape(len(atoms), -1)).T.reshape(*k.shape, -1)]
            atoms = np.moveaxis(atoms, 0, -1)
            for wave in waves:
                last, rest = wave.beyond(k)
                columns.append(
                    atoms @ wave.coefficients + (atoms[..., last[kind], None] * rest[kind]).sum(axis=2)
                )
            parts.append(np.concatenate(columns, axis=2))
        return np.concatenate(parts, axis=1)

    strength = np.repeat(np.hstack(strengths), DIRECTIONS, axis=1)[:, :, None] / DIRECTIONS
    total = amplitudes(plans, k).swapaxes(1, 2) @ (strength * amplitudes(plans.conj(), -k))
    return -(total + total.swapaxes(1, 2)) / 2
