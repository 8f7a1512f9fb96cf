"""A hole's functions as unknowns of a cluster."""

import numpy as np
from scipy.linalg import eigh

from viacourse._checks import Floats
from viacourse.models.modal.moments.basis import Basis
from viacourse.models.modal.moments.holes import Fields
from viacourse.models.modal.moments.reactions import Reactions


class Window:
    """The ``fields`` of a hole ``at`` a point in one ``face`` of the layer. Making it adds the ``shared`` unknowns
    to ``basis``."""

    def __init__(self, basis: Basis, face: int, at: complex, fields: Fields) -> None:
        self.basis, self.face, self.fields = basis, face, fields
        self.islands = [at + island for island in fields.islands]
        smooth, curly = (np.flatnonzero(fields.gradient == wanted) for wanted in (True, False))
        self._atoms = np.full(
            (len(fields.plan), 2), -1
        )  # each function's scalar atom, and its vector one if any
        self._atoms[smooth, :1] = basis.atoms(fields.plan, at, [("potential", face)], smooth)
        self._atoms[curly, :1] = basis.atoms(fields.plan, at, [("divergence", face)], curly)
        self._atoms[curly, 1:] = basis.atoms(fields.plan, at, [("field", face)], curly)
        self.shared = [self._unknown(np.array([row]), np.ones(1)) for row in range(fields.shared)]

    def add_detail(self, reactions: Reactions, kappa: Floats, gradient: bool) -> list[int]:
        """Add the finer functions of one kind: the gradients, or those with a curl.

        Beyond the plane they are taken to meet a half-space. They are made orthonormal in its energy, and
        orthogonal to the shared ones, so that there each has an admittance of its own and no more.
        """
        rows = np.flatnonzero(self.fields.gradient == gradient)
        n = int(np.sum(rows < self.fields.shared))
        if n == len(rows):
            return []
        scalar, vector = self._atoms[rows].T
        if gradient:
            energy = reactions.weighted(scalar, kappa)
        else:
            energy = reactions.weighted(vector, kappa) - reactions.weighted(scalar, kappa**3)
        mix = np.vstack([-np.linalg.solve(energy[:n, :n], energy[:n, n:]), np.eye(len(rows) - n)])
        mix /= np.sqrt(np.diag(energy)[n:])
        sizes, directions = eigh(mix.T @ energy @ mix)
        kept = sizes > 1e-3
        return [
            self._unknown(rows, column) for column in (mix @ (directions[:, kept] / np.sqrt(sizes[kept]))).T
        ]

    def _unknown(self, rows: np.ndarray, shares: Floats) -> int:
        terms = zip(self._atoms[rows].ravel(), np.repeat(shares, 2), strict=True)
        return self.basis.unknown((atom, share) for atom, share in terms if atom >= 0 and share)
