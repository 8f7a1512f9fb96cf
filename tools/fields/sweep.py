"""A whole frequency sweep from one factorisation, by projection on a Krylov space."""

from collections.abc import Callable
from importlib.metadata import distributions

import ngsolve as ng
import numpy as np
from scipy.sparse import csr_matrix

TOLERANCE = 2e-5  # on the change of a reflection coefficient between two looks
MOST_VECTORS = 600


def responses(
    stiffness: csr_matrix, mass: csr_matrix, loads: np.ndarray, wavenumbers: np.ndarray
) -> np.ndarray:
    """loadsᵀ (stiffness − k² mass)⁻¹ loads for each k. ``loads`` has a real row for each port."""
    real_mass, lossy_mass = mass.real.copy(), mass.imag.copy()
    solve = _factorise(stiffness - (0.71 * wavenumbers.max()) ** 2 * real_mass)
    basis = np.empty((MOST_VECTORS, loads.shape[1]))
    small = np.zeros((2, MOST_VECTORS, MOST_VECTORS), dtype=complex)
    waiting, previous = list(loads), np.zeros(())
    for n in range(MOST_VECTORS):
        vector = solve(waiting.pop(0))
        for _ in range(2):
            vector -= (basis[:n] @ (real_mass @ vector)) @ basis[:n]
        weighted = real_mass @ vector
        norm = np.sqrt(vector @ weighted)
        basis[n] = vector / norm
        waiting.append(weighted / norm)
        for matrix, product in zip(small, (stiffness @ basis[n], lossy_mass @ basis[n]), strict=True):
            matrix[n, : n + 1] = matrix[: n + 1, n] = basis[: n + 1] @ product
        if (n + 1) % (3 * len(loads)) == 0:
            ports, eye = basis[: n + 1] @ loads.T, np.eye(n + 1)
            curls, losses = small[:, : n + 1, : n + 1]
            result = np.array(
                [ports.T @ np.linalg.solve(curls - k**2 * (eye + 1j * losses), ports) for k in wavenumbers]
            )
            reflections = np.linalg.inv(np.eye(len(loads)) + 1j * wavenumbers[:, None, None] * result)
            if np.abs(reflections - previous).max() < TOLERANCE:
                return result
            previous = reflections
    raise RuntimeError(f"the sweep has not settled with {MOST_VECTORS} vectors: narrow the band")


def _factorise(matrix: csr_matrix) -> Callable[[np.ndarray], np.ndarray]:
    entries = matrix.tocoo()
    own = ng.la.SparseMatrixd.CreateFromCOO(entries.row, entries.col, entries.data, *matrix.shape)
    if any(distributions(name="mkl")):
        inverse = own.Inverse(
            inverse="pardiso", flags={"symmetric": True, "ordering": "metis", "refinement": 0}
        )
    else:
        inverse = own.Inverse(inverse="sparsecholesky")
    right, left = own.CreateColVector(), own.CreateColVector()

    def solve(load: np.ndarray) -> np.ndarray:
        right.FV().NumPy()[:] = load
        left.data = inverse * right
        return left.FV().NumPy().copy()

    return solve
