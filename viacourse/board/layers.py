"""The layers of a stackup."""

from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class Plane:
    """A copper plane, ``thickness`` metres thick. Only vias of its ``net`` touch it."""

    thickness: float
    net: Literal["ground", "power"] = "ground"
    name: str = ""


@dataclass(frozen=True)
class Dielectric:
    """All the laminate between two planes, ``thickness`` metres of it.

    With ``dispersion="constant"`` its permittivity is ``eps_r * (1 - 1j * loss_tangent)`` at every frequency.
    With ``"debye"`` it has that value at ``reference_frequency`` (Hz) and follows the causal wideband Debye
    law elsewhere.
    """

    thickness: float
    eps_r: float
    loss_tangent: float = 0.0
    dispersion: Literal["constant", "debye"] = "constant"
    reference_frequency: float = 1e9
    name: str = ""
