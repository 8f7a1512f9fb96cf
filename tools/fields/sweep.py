"""A whole frequency sweep from a factorisation or two, by projection on a space that its residuals widen."""

import logging

import numpy as np
from scipy.sparse import csr_matrix

from tools.fields.factors import factorised

TOLERANCE = 5e-5  # on the change of a scattering parameter over three steps
MOST_VECTORS = 600
WIDEST_BAND = 7.0  # the ratio of the frequencies that one factorisation serves, where walls absorb


def responses(
    matrices: list[csr_matrix], k: np.ndarray, sheets: list[csr_matrix], loads: np.ndarray, drives: np.ndarray
) -> np.ndarray:
    """2jk·(U·D)ᵀ A⁻¹ U·D at each rising wavenumber, where A = K − k²·(M + jL) + jk·(B + U·Y·Uᵀ).

    K, M, L and B are the real ``matrices``. Each wavenumber has its own ``sheets`` U, ``loads`` Y and ``drives`` D.
    """
    first = int(np.searchsorted(k, k[-1] / WIDEST_BAND)) if matrices[3].count_nonzero() else 0
    band = _band(matrices, k[first:], sheets[first:], loads[first:], drives[first:])
    if not first:
        return band
    return np.concatenate(
        [responses(matrices, k[:first], sheets[:first], loads[:first], drives[:first]), band]
    )


def _band(
    matrices: list[csr_matrix], k: np.ndarray, sheets: list[csr_matrix], loads: np.ndarray, drives: np.ndarray
) -> np.ndarray:
    factors = np.column_stack([np.ones(len(k)), -(k**2), -1j * k**2, 1j * k])
    centre, scale = 0.71 * k[-1], matrices[1].diagonal()[:, None]
    shifted = matrices[0] - centre**2 * matrices[1]
    if matrices[3].count_nonzero():  # a real wall would carry surface waves, on which the iteration stalls
        shifted = shifted + 1j * centre * matrices[3]
    rows = np.unique(np.concatenate([sheet.nonzero()[0] for sheet in sheets]))
    u = np.array([sheet[rows].toarray() for sheet in sheets], dtype=complex)
    loads, random = 1j * k[:, None, None] * loads, np.random.default_rng(0)
    basis, small = np.empty((MOST_VECTORS, len(scale))), np.zeros((4, MOST_VECTORS, MOST_VECTORS))
    seen = np.zeros((len(k), MOST_VECTORS, u.shape[2]), dtype=complex)
    residual = np.zeros((len(scale), u.shape[2]), dtype=complex)
    residual[rows] = u.mean(axis=0)
    n, history = 0, [np.full((), 9.0)] * 3
    with factorised(shifted) as solve:
        while n + 2 * residual.shape[1] <= MOST_VECTORS:
            block = solve(residual.view(shifted.dtype)).view(float)
            for _ in range(2):
                block -= basis[:n].T @ (basis[:n] @ (scale * block))
                sizes, turns = np.linalg.eigh(block.T @ (scale * block))
                kept = sizes > 1e-12 * sizes[-1]
                block = block @ (turns[:, kept] / np.sqrt(sizes[kept]))
            new, n = slice(n, n + block.shape[1]), n + block.shape[1]
            basis[new], seen[:, new] = block.T, block[rows].T @ u
            products = basis[:n] @ np.hstack([matrix @ block for matrix in matrices])
            for own, product in zip(small, np.hsplit(products, 4), strict=True):
                own[:n, new], own[new, :n] = product, product.T
            ports = seen[:, :n]
            fields = np.array(
                [
                    np.linalg.solve(np.tensordot(f, small[:, :n, :n], 1) + p @ y @ p.T, p @ d)
                    for f, p, y, d in zip(factors, ports, loads, drives, strict=True)
                ]
            )
            voltages = ports.transpose(0, 2, 1) @ fields
            result = 2j * k[:, None, None] * drives.transpose(0, 2, 1) @ voltages
            change = np.max([abs(result - old).max(axis=(1, 2)) for old in history[-3:]], axis=0)
            logging.getLogger(__name__).info("%d vectors: S moves by %.1e", n, change.max())
            if change.max() < TOLERANCE:
                return result
            history.append(result)
            # One mixture of all the frequencies' residuals costs no more than one of them.
            weights = np.sqrt(change + TOLERANCE) * np.exp(2j * np.pi * random.random(len(k)))
            mixed = np.einsum("f,fm,fnp->nmp", weights, factors, fields).reshape(n, -1)
            whole = np.hsplit(basis[:n].T @ np.ascontiguousarray(mixed).view(float), 4)
            residual = -np.sum([m @ part for m, part in zip(matrices, whole, strict=True)], axis=0).view(
                complex
            )
            residual[rows] += np.tensordot(weights, u @ (drives - loads @ voltages), 1)
    raise RuntimeError(f"the sweep has not settled with {MOST_VECTORS} vectors: narrow the band")
