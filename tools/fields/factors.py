"""Factorise a large symmetric matrix: by PARDISO if the package ``mkl`` is installed, and else by NGSolve."""

import ctypes
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from importlib.metadata import distributions

import ngsolve as ng
import numpy as np
from scipy.sparse import csr_matrix, kron, triu

Solver = Callable[[np.ndarray], np.ndarray]


def factorised(matrix: csr_matrix) -> AbstractContextManager[Solver]:
    """A context that gives a function, which solves for each column of its argument."""
    files = [file for package in distributions(name="mkl") for file in package.files or ()]
    if libraries := [file for file in files if "mkl_rt" in file.name]:
        return _pardiso(ctypes.CDLL(str(libraries[0].locate())), triu(matrix, format="csr"))
    return _cholesky(matrix)


@contextmanager
def _pardiso(library: ctypes.CDLL, upper: csr_matrix) -> Iterator[Solver]:
    """Called directly, since it then takes one triangle, and several columns in nearly the time of one."""
    upper.sort_indices()
    handle, options = np.zeros(64, dtype=np.int64), np.zeros(64, dtype=np.int32)
    options[[0, 1, 9, 34]] = 1, 2, 13, 1  # no defaults; METIS; tiny pivots are below 1e-13; count from 0
    kind = 6 if np.iscomplexobj(upper) else -2
    structure = upper.indptr.astype(np.int32, copy=False), upper.indices.astype(np.int32, copy=False)

    def run(phase: int, right: np.ndarray) -> np.ndarray:
        right = np.asfortranarray(right)
        left, error = np.zeros_like(right), np.zeros(1, dtype=np.int32)
        one, symmetric, step, size, columns, zero = np.array(
            [[1], [kind], [phase], [upper.shape[0]], [right.shape[1]], [0]], dtype=np.int32
        )
        arguments = [handle, one, one, symmetric, step, size, upper.data, *structure, zero, columns, options]
        library.pardiso(*(ctypes.c_void_p(a.ctypes.data) for a in [*arguments, zero, right, left, error]))
        if error[0]:
            raise RuntimeError(f"PARDISO has failed with error {error[0]} (−2 is a lack of memory)")
        return left

    try:
        run(12, np.zeros((upper.shape[0], 1)))
        yield lambda right: np.ascontiguousarray(run(33, right))
    finally:
        run(-1, np.zeros((1, 1)))


@contextmanager
def _cholesky(matrix: csr_matrix) -> Iterator[Solver]:
    if np.iscomplexobj(matrix):
        # NGSolve takes only real entries from Python. Each complex one becomes a symmetric 2 × 2 block.
        with _cholesky(kron(matrix.real, [[1, 0], [0, -1]]) - kron(matrix.imag, [[0, 1], [1, 0]])) as real:

            def solve_complex(block: np.ndarray) -> np.ndarray:
                parts = real(np.stack([block.real, -block.imag], axis=1).reshape(-1, block.shape[1]))
                return parts[::2] + 1j * parts[1::2]

            yield solve_complex
        return
    entries = matrix.tocoo()
    own = ng.la.SparseMatrixd.CreateFromCOO(entries.row, entries.col, entries.data, *matrix.shape)
    inverse, right, left = own.Inverse(inverse="sparsecholesky"), own.CreateColVector(), own.CreateColVector()

    def solve(column: np.ndarray) -> np.ndarray:
        right.FV().NumPy()[:] = column
        left.data = inverse * right
        return left.FV().NumPy().copy()

    yield lambda block: np.column_stack([solve(column) for column in block.T])
