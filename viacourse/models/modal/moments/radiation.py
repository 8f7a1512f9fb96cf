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
    tm, te = (part[-1] for part in layer.closed(kappa + 0j, medium.series, medium.shunt))
    rising, weights = 1j * k0 * np.cos(psi), k0**2 * np.sin(psi) * np.cos(psi) * dpsi / (2 * np.pi)
    # The laminate's own loss is in the lossless part's permittivity already.
    on_tm = weights * (1 / (1j * tm[-1, :, :-1].imag + y0 * kappa[:, :-1] ** 2 / rising)).real
    on_te = weights * (1 / (1j * te[-1, :, :-1].imag + rising / z)).real
    strengths = (
        np.hstack([on_tm, decay**3 / (2 * y0.imag * kappa[:, -1:] ** 2)]),
        np.pad(on_te, ((0, 0), (0, 1))),
    )

    spectrum = Spectrum(kappa.ravel(), np.full(kappa.size, DIRECTIONS))
    k = spectrum.k.reshape(len(kappa), -1)
    near = [block for block in basis.blocks if not block.is_far]
    every, total = list(zip(near, transforms(near, spectrum), strict=True)), []
    # The TM waves come from the charges, which are scalars, and the TE waves from the currents.
    for kind, drives, known, strength in zip(
        (1, 0), (tm, te), (layer.scalars, layer.vectors), strengths, strict=True
    ):
        atoms = np.zeros((basis.atom_count, 2, *k.shape), dtype=complex)  # at k and at −k
        for block, transform in every:
            if block.is_scalar == kind:
                plan = transform.whole(spectrum)[-1] * np.exp(-1j * spectrum.along(block.at))
                depths = np.repeat(drives[list(map(known.index, block.sources))], DIRECTIONS, axis=2)
                both = np.stack([plan, plan.conj()], axis=1).reshape(-1, 1, 2, *k.shape)
                atoms[block.atoms] = both * depths[:, None]
        columns = [
            (fixed @ atoms.reshape(len(atoms), -1).view(float)).view(complex).T.reshape(2, *k.shape, -1)
        ]
        for wave in waves:
            (last, ahead), (_, behind) = wave.beyond(k), wave.beyond(-k)
            used = np.flatnonzero(wave.coefficients.any(axis=(0, 2)))
            ends = np.moveaxis(atoms[last[kind]], 0, -1)[..., None] * np.array([ahead[kind], behind[kind]])
            columns.append(np.moveaxis(atoms[used], 0, -1) @ wave.coefficients[:, used] + ends.sum(axis=3))
        amplitudes = np.concatenate(columns, axis=3)
        amplitudes[1] *= np.repeat(-strength / (2 * DIRECTIONS), DIRECTIONS, axis=1)[:, :, None]
        total.append(amplitudes)
    out, back = np.concatenate(total, axis=2)
    half = out.swapaxes(1, 2) @ back
    return half + half.swapaxes(1, 2)
