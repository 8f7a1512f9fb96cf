"""Converged mode matching: interface functions that resolve the corner, and every mode of every region.

At a distance s from a corner the potential goes as s^(2/3), or s^(1/2) once s exceeds the plane's
thickness, and changes its law again at the width of the gap. No single power fits every board. A
ladder of functions that rise over lengths ℓ, ℓ/2, ℓ/4, … fits them all:

    f(s) = 1 − cosh((d − s)/ℓ) / cosh(d/ℓ),    0 <= s <= d.

Each is 0 on the metal and flat at the wall, and its coupling integrals are elementary.
"""

from itertools import combinations_with_replacement

import numpy as np

from viacourse._checks import Floats
from viacourse.errors import ConvergenceError
from viacourse.solvers.mode_matching.cell import Cell
from viacourse.solvers.mode_matching.radial import Numbers, admittances
from viacourse.solvers.mode_matching.sums import AllModes, contour, product_weights
from viacourse.solvers.mode_matching.system import Series, Solution, match

TOLERANCE = 1e-4
"""The relative error in capacitance up to which a solution counts as converged."""

_RUNG = 2.0
"""The ratio of one function's length to the next one's."""
_FINEST = 1e-5
"""The shortest length, as a share of the smallest feature."""
_REACH = 1e3
"""How far the contour runs beyond the wavenumber of the shortest length."""
_SUM_ERROR = 1e-10
"""The error allowed in the sums over modes."""


def _ladder(cell: Cell, depth: float) -> Floats:
    """The lengths ℓ on one face's interfaces, longest first."""
    feature = min(depth, 1 - cell.pad, cell.pad if cell.has_pad else 1)
    rungs = np.arange(np.ceil(np.log(depth / (_FINEST * feature)) / np.log(_RUNG)))
    # Functions much longer than the interface would all be the same parabola.
    return 2 * depth / np.pi / np.sqrt(_RUNG ** (2 * rungs + 1) - 1)


def _coupling(lengths: Floats, depth: float, face: int, k: Numbers) -> Numbers:
    """The factors of cos(ky) and sin(ky) in each function's integral with a gap mode, y being the corner.

    The second is also, but for its sign, the integral with a side region's mode.
    """
    lengths = lengths[:, None]
    rolloff = np.reciprocal(1 + k**2 * lengths**2)
    return np.array([-lengths * np.tanh(depth / lengths) * rolloff, (-1) ** face / k * rolloff])


def _real_products(rows: Numbers, columns: Numbers) -> Floats:
    """The real part of ``rows`` times the transpose of ``columns``, at half the cost of the whole product."""
    return rows.view(float) @ columns.conj().view(float).swapaxes(-1, -2)


def solve_converged(cell: Cell) -> tuple[Solution, float]:
    """Solve the cell, and estimate the relative error of its capacitance.

    The estimate is the change when the two shortest functions and every third one are left out, which
    overstates the error.
    """
    ladders = [_ladder(cell, depth) for depth in cell.depths]
    # A narrow gap keeps a small share of the coaxial mode's capacitance, so its sums need more digits.
    kept_share = min(1, (1 - cell.pad) / cell.height)
    path = contour(cell.height, _REACH / min(lengths[-1] for lengths in ladders), _SUM_ERROR * kept_share)
    gap_modes = AllModes(path, cell.height, quarter_wave=False)
    side_modes = [AllModes(path, depth, quarter_wave=True) for depth in cell.depths]
    couplings = [_coupling(ladders[face], cell.depths[face], face, gap_modes.k) for face in (0, 1)]
    gap, sides = admittances(cell, gap_modes.k)

    radii, size = len(sides), sum(map(len, ladders))
    spans = slice(0, len(ladders[0])), slice(len(ladders[0]), size)
    stiffness = np.empty((radii, size, radii, size))
    for one, other in (0, 0), (0, 1), (1, 1):
        weights = 2 / cell.height * product_weights(gap_modes, cell.corners[one], cell.corners[other])
        weighted = couplings[one][0] * weights[0, :, None] + couplings[one][1] * weights[1, :, None]
        for i, j in combinations_with_replacement(range(radii), 2):
            block = _real_products(weighted * gap[i, j], couplings[other]).sum(axis=0)
            stiffness[i, spans[one], j, spans[other]] = stiffness[j, spans[one], i, spans[other]] = block
            stiffness[i, spans[other], j, spans[one]] = stiffness[j, spans[other], i, spans[one]] = block.T
    for span, depth, modes, (_, sine) in zip(spans, cell.depths, side_modes, couplings, strict=True):
        weighted = 2 / depth * modes.weights(0.0)[0] * sine
        for i in range(radii):
            stiffness[i, span, i, span] += _real_products(weighted * sides[i], sine)

    lengths, depths = np.concatenate(ladders), np.repeat(cell.depths, list(map(len, ladders)))
    areas = depths - lengths * np.tanh(depths / lengths)
    capacitance, coefficients, means = match(cell, stiffness, areas)
    kept = [n for span in spans for n in range(span.start, span.stop - 2) if (n - span.start) % 3 < 2]
    error = abs(match(cell, stiffness[:, kept][..., kept], areas[kept])[0] / capacitance - 1)
    if not error <= TOLERANCE:
        raise ConvergenceError(
            f"mode matching did not converge: its error may be {error:.1e}, and {TOLERANCE:g} is allowed"
        )

    amplitudes = np.array([coefficients[:, spans[face]] @ couplings[face] for face in (0, 1)])
    in_gap = Series(gap_modes, cell.corners, 2 / cell.height * amplitudes.transpose(2, 0, 1, 3))
    lower, upper = (
        Series.smooth(side_modes[face], (-1) ** face * 2 / cell.depths[face] * amplitudes[face, 1])
        for face in (0, 1)
    )
    return Solution(cell, capacitance, means, in_gap, (lower, upper)), error
