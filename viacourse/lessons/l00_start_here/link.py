"""The link that opens the course: one via in a thick board, and a short stripline."""

from dataclasses import replace
from functools import lru_cache

import numpy as np
import skrf

from viacourse import Design, Dielectric, GroundVia, Plane, SignalVia, Stripline, simulate
from viacourse.board.fit import deepest_backdrill
from viacourse.units import GHz, mm, um

BIT_RATE = 32e9
FREQUENCIES = np.linspace(0, 50 * GHz, 201)

_PLANE = Plane(35 * um)
_LAMINATE = Dielectric(0.25 * mm, eps_r=3.8, loss_tangent=0.01, dispersion="debye")
_VIA = SignalVia((0, 0), 0.25 * mm, antipad_diameter=0.8 * mm, exit=Stripline(2, length=20 * mm))
_CAGE = [GroundVia((x * mm, y * mm), 0.25 * mm) for x, y in [(0.8, 0), (0, 0.8), (-0.8, 0), (0, -0.8)]]
_AS_DRILLED = Design((*(_PLANE, _LAMINATE) * 11, _PLANE), (_VIA, *_CAGE))

FULL_STUB = deepest_backdrill(_AS_DRILLED, _VIA)[1]


def design(stub: float) -> Design:
    """The board, backdrilled until ``stub`` metres of unused barrel are left."""
    return replace(_AS_DRILLED, vias=(replace(_VIA, backdrill_bottom=FULL_STUB - stub), *_CAGE))


@lru_cache(maxsize=64)
def network(stub: float) -> skrf.Network:
    """The link's S-parameters."""
    return simulate(design(stub), FREQUENCIES, progress=False)
