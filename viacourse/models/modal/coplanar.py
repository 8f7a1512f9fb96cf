"""A trace in a slot of an outer plane, joined to its via's cell by a lumped junction.

The line's current returns partly in the plane beside it and partly in the plane beneath. So its mode is driven by
the via's voltage across the antipad, plus that share of the voltage between the planes.
"""

import numpy as np
from scipy.constants import epsilon_0, mu_0

from viacourse._checks import Floats
from viacourse.board.design import Design
from viacourse.board.traces import Coplanar
from viacourse.models.modal.leads import attach
from viacourse.models.modal.parts import Lead
from viacourse.models.modal.scatterers import Tap
from viacourse.models.traces import line_statics


def coplanar_tap(design: Design, lead: Lead, frequencies: Floats) -> Tap:
    """The junction and the line, as the cell needs them."""
    assert isinstance(lead.trace, Coplanar)
    line, jw = line_statics(design, lead.trace), 2j * np.pi * frequencies
    junction = np.zeros((len(frequencies), 2, 2), dtype=complex)
    junction[:, 0, 1] = junction[:, 1, 0] = 1
    junction[:, 0, 0] = jw * epsilon_0 * 0
    junction[:, 1, 1] = -jw * mu_0 / line.empty * lead.crossing
    return int(lead.trace.plane > 1), line.share, attach(junction, 1, [lead], design, frequencies)
