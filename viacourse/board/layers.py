"""The layers of a stackup."""

from dataclasses import dataclass
from typing import Literal

from viacourse.board import _fields


@dataclass(frozen=True)
class Plane:
    """A copper plane.

    Parameters
    ----------
    thickness : float
        In metres, from 1 nm to 0.1 m. One ounce of copper is 35 µm.
    net : {"ground", "power"}
        Only vias of this net touch the plane. All others pass it through an antipad.
    name : str
        A label for drawings and messages.
    """

    thickness: float
    net: Literal["ground", "power"] = "ground"
    name: str = ""

    def __post_init__(self) -> None:
        _fields.store(
            self,
            thickness=_fields.feature("thickness", self.thickness),
            net=_fields.word("net", self.net, ("ground", "power")),
            name=_fields.label(self.name),
        )


@dataclass(frozen=True)
class Dielectric:
    """All the laminate between two planes.

    Parameters
    ----------
    thickness : float
        From one plane's face to the next, in metres, from 1 nm to 0.1 m.
    eps_r : float
        Relative permittivity, from 1 to 10,000.
    loss_tangent : float
        From 0 to 1.
    dispersion : {"constant", "debye"}
        With ``"constant"`` the permittivity is ``eps_r * (1 - 1j * loss_tangent)`` at every frequency, which
        is not causal. With ``"debye"`` it has that value at ``reference_frequency`` and follows the wideband
        Debye law (Djordjevic–Sarkar) elsewhere. Use that for waveforms.
    reference_frequency : float
        Where ``eps_r`` and ``loss_tangent`` were measured, in hertz, from 1 Hz to 10 THz.
    name : str
        A label for drawings and messages.
    """

    thickness: float
    eps_r: float
    loss_tangent: float = 0.0
    dispersion: Literal["constant", "debye"] = "constant"
    reference_frequency: float = 1e9
    name: str = ""

    def __post_init__(self) -> None:
        _fields.store(
            self,
            thickness=_fields.feature("thickness", self.thickness),
            eps_r=_fields.number("eps_r", self.eps_r, 1, 1e4),
            loss_tangent=_fields.number("loss_tangent", self.loss_tangent, 0, 1),
            dispersion=_fields.word("dispersion", self.dispersion, ("constant", "debye")),
            reference_frequency=_fields.number(
                "reference_frequency", self.reference_frequency, 1, 1e13, " Hz"
            ),
            name=_fields.label(self.name),
        )
