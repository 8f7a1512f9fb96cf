"""The plain lines from the vias to the ports, and the ports' loads."""

from collections.abc import Sequence

import numpy as np

from viacourse._checks import Floats
from viacourse.board.design import Design
from viacourse.board.materials import Complexes
from viacourse.models.modal.cascade import eliminated
from viacourse.models.modal.parts import Lead
from viacourse.models.sweep import REFERENCE_IMPEDANCE
from viacourse.models.traces import copper_per_length, trace_per_length

MOST_NEPERS = 200.0  # nothing passes such a line, and cosh of more might overflow


def attach(
    matrix: Complexes, first: int, leads: Sequence[Lead], design: Design, frequencies: Floats
) -> Complexes:
    """Replace the unknowns from ``first`` on, which are the currents that leave on the ``leads``, by their ports.

    The rows of those currents are the voltages where the lines begin.
    """
    count, size = len(leads), matrix.shape[1]
    if not count:
        return matrix
    joined = np.pad(matrix, [(0, 0), (0, count), (0, count)])
    places = {lead.port: index for index, lead in enumerate(leads)}
    for index, lead in enumerate(leads):
        own = np.array([first + index, size + index])
        joined[:, own[0], own[0]] -= copper_per_length(design, lead.trace, frequencies) * lead.crossing
        if lead.partner is None:
            joined[:, own[:, None], own] -= _loaded(design, lead, frequencies, 0)
        else:
            even, odd = (_loaded(design, lead, frequencies, mode) for mode in (1, -1))
            joined[:, own[:, None], own] -= (even + odd) / 2
            joined[:, own[:, None], own - index + places[lead.partner]] -= (even - odd) / 2
    return eliminated(joined, np.r_[:first, size : size + count, first + count : size])


def _loaded(design: Design, lead: Lead, frequencies: Floats, mode: int) -> Complexes:
    """The impedance matrix of one mode of a line, with the port's load across its far end."""
    series, shunt = trace_per_length(design, lead.trace, frequencies, mode)
    gamma = np.sqrt(series * shunt)
    angle = np.minimum(gamma.real * lead.length, MOST_NEPERS) + 1j * gamma.imag * lead.length
    cosh, sinhc = np.cosh(angle), np.sinh(angle) / gamma
    near, one = cosh + series * sinhc / REFERENCE_IMPEDANCE, np.ones_like(cosh)
    return np.moveaxis(
        np.array([[near, one], [one, cosh]]) / (shunt * sinhc + cosh / REFERENCE_IMPEDANCE), -1, 0
    )
