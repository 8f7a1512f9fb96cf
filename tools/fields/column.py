"""Piecewise polynomials of depth: the vertical factor of a prism's shape functions."""

import numpy as np
from numpy.polynomial import Legendre
from numpy.polynomial.legendre import leggauss


class Column:
    """Functions on the cells between ``nodes``, tabulated at the Gauss points of the finer grid ``fine``.

    Field ``0`` is continuous and of ``degree``: a hat for each node, then the bubbles of each cell. Field
    ``1`` is discontinuous and one degree lower, so it holds the ``slopes`` of field 0.
    """

    def __init__(self, nodes: np.ndarray, fine: np.ndarray, degree: int) -> None:
        points, weights = leggauss(degree + 1)
        half = np.diff(fine)[:, None] / 2
        self.z = (fine[:-1, None] + half * (points + 1)).ravel()
        self.weights = (half * weights).ravel()
        cell = np.searchsorted(nodes, self.z) - 1
        width = np.diff(nodes)[cell]
        t = 2 * (self.z - nodes[cell]) / width - 1

        count, rows = len(nodes) - 1, np.arange(len(t))
        shapes = [(cell, Legendre([0.5, -0.5])), (cell + 1, Legendre([0.5, 0.5]))]
        shapes += [(1 + n * count + cell, Legendre.basis(n).integ(lbnd=-1)) for n in range(1, degree)]
        smooth, self.slopes = np.zeros((2, len(t), degree * count + 1))
        for number, shape in shapes:
            smooth[rows, number], self.slopes[rows, number] = shape(t), shape.deriv()(t) * 2 / width
        broken = np.zeros((len(t), degree * count))
        for n in range(degree):
            broken[rows, n * count + cell] = Legendre.basis(n)(t)
        self.values = smooth, broken
        self.nodes, self.cells = nodes, np.repeat(np.arange(len(fine) - 1), degree + 1)

    def clear_of(self, field: int, metal: np.ndarray) -> np.ndarray:
        """Which functions of ``field`` vanish in all the fine cells that are ``metal``."""
        return ~np.any(self.values[field][metal[self.cells]] != 0, axis=0)

    def sheet(self, depth: float) -> np.ndarray:
        """A table whose integral with any continuous function is that function's value on the node at ``depth``."""
        node = int(abs(self.nodes - depth).argmin())
        cell = self.cells == min(node, self.cells[-1])
        table = self.values[0][cell]
        used = np.flatnonzero(table.any(axis=0))
        result = np.zeros(len(self.z))
        result[cell] = np.linalg.solve(table[:, used].T, used == node) / self.weights[cell]
        return result

    def integrate(self, left: np.ndarray, right: np.ndarray, weight: np.ndarray | float = 1.0) -> np.ndarray:
        """The integrals of all products of two tables, with the rounding errors of the zeros removed."""
        weights = (self.weights * weight)[:, None]
        products = left.T @ (weights * right)
        return np.where(abs(products) > 1e-12 * abs(left).T @ abs(weights * right), products, 0.0)
