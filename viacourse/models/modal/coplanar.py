"""A trace in a slot of an outer plane, joined to its via's cell by a lumped junction.

The line's current returns partly in the plane beside it and partly in the plane beneath. So its mode is driven by
the via's voltage across the antipad, plus that share of the voltage between the planes.
"""

import math
from dataclasses import replace

import numpy as np
from scipy.constants import epsilon_0

from viacourse._checks import Floats
from viacourse.board.design import Design
from viacourse.board.traces import Coplanar
from viacourse.models.modal.cells import Cell
from viacourse.models.modal.leads import attach
from viacourse.models.modal.parts import Lead
from viacourse.models.modal.scatterers import Tap
from viacourse.models.traces import line_statics


def coplanar_tap(design: Design, lead: Lead, cell: Cell, frequencies: Floats) -> Tap:
    """The junction and the line, as the via's ``cell`` beside that plane needs them.

    The cell has a whole ring of gap round its pad, filled with laminate. In truth the ring holds air, and lacks the
    arc through which the trace leaves. The line begins where its slots meet the ring.
    """
    trace, jw = lead.trace, 2j * np.pi * frequencies
    assert isinstance(trace, Coplanar)
    side, line = int(trace.plane > 1), line_statics(design, trace)
    ring = cell.bottom if side else cell.top
    assert ring
    edges = np.array([ring.inner, ring.outer])
    angles = np.arcsin(np.minimum((line.width / 2 + np.array([0, trace.clearance])) / edges, 1))
    start = max(float(np.mean(edges * np.cos(angles))), ring.outer - lead.crossing)

    # A strip as wide as the pad's radius has as much area to each length of edge as the pad has.
    like_ring = line_statics(design, replace(trace, width=ring.inner, clearance=ring.outer - ring.inner))
    missing = like_ring.capacitance * float(np.mean(edges * angles))
    filling = (design.cavities[-side].eps_r - 1) * design.planes[-side].thickness
    surplus = epsilon_0 * (missing + 2 * np.pi * filling / math.log(ring.outer / ring.inner))

    gained = ring.outer - start
    longer = replace(lead, length=lead.length + gained, crossing=lead.crossing - gained)
    junction = np.zeros((len(frequencies), 2, 2), dtype=complex)
    junction[:, 0, 0], junction[:, 0, 1], junction[:, 1, 0] = -jw * surplus, 1, 1
    return side, line.share, attach(junction, 1, [longer], design, frequencies)
