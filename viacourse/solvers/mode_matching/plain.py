"""Plain mode matching: every series is cut short, and the side regions' own modes describe the interfaces."""

import numpy as np

from viacourse.solvers.mode_matching.cell import Cell
from viacourse.solvers.mode_matching.radial import admittances
from viacourse.solvers.mode_matching.sums import FirstModes
from viacourse.solvers.mode_matching.system import Series, Solution, match


def solve_plain(cell: Cell, modes: int) -> Solution:
    """Solve with ``modes`` modes in the gap, the coaxial one included.

    Each side region gets modes in proportion to its height, so that all resolve the same detail.
    """
    k = np.arange(1, modes) * np.pi / cell.height
    counts = [max(1, round(modes * depth / cell.height)) for depth in cell.depths]
    depth, face = np.repeat(cell.depths, counts), np.repeat([0, 1], counts)
    order = np.concatenate([np.arange(count) for count in counts])
    q = (order + 0.5) * np.pi / depth

    # The coupling integrals of sin(qs) with the gap's cosines. The sinc absorbs the 0/0 at k = q.
    coupling = (q * depth)[:, None] * np.sinc((q[:, None] - k) * depth[:, None] / np.pi) / (q[:, None] + k)
    coupling *= (-1.0) ** (order[:, None] + face[:, None] * np.arange(1, modes))

    gap, sides = admittances(cell, k).gap, admittances(cell, q).sides
    stiffness = np.array([[2 / cell.height * (coupling * y) @ coupling.T for y in row] for row in gap])
    for radius, y in enumerate(sides):
        stiffness[radius, radius] += np.diag(y * depth / 2)
    capacitance, coefficients, means = match(cell, stiffness.swapaxes(1, 2), 1 / q)

    lower, upper = (Series.smooth(FirstModes(q[face == f]), coefficients[:, face == f]) for f in (0, 1))
    in_gap = Series.smooth(FirstModes(k), 2 / cell.height * coefficients @ coupling)
    return Solution(cell, capacitance, means, in_gap, (lower, upper))
