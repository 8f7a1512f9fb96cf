"""The layers of a stackup."""

from dataclasses import dataclass
from typing import ClassVar, Literal

from viacourse.board import _fields, slips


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

    QUANTITIES: ClassVar = {"thickness": slips.COPPER}

    @slips.explained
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

    QUANTITIES: ClassVar = {"thickness": slips.LAMINATE, "reference_frequency": slips.DATASHEET}

    @slips.explained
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


@dataclass(frozen=True)
class Stack:
    """The ``layers`` of a board, from the top: the part of a design that a via is laid against."""

    layers: tuple[Plane | Dielectric, ...]

    def _check_layers(self) -> None:
        rule = "layers alternate, and begin and end with a plane"
        for place, layer in enumerate(self.layers, 1):
            if not isinstance(layer, Plane | Dielectric):
                raise ValueError(f"layer {place} must be a Plane or a Dielectric, not {layer!r:.60}")
            if isinstance(layer, Plane) != (place % 2 == 1):
                expected = "plane" if place % 2 else "dielectric"
                raise ValueError(f"{_fields.entry('layer', place, layer.name)} must be a {expected}: {rule}")
        if len(self.layers) < 3:
            raise ValueError("layers must hold at least two planes with a dielectric between them")
        if len(self.layers) % 2 == 0:
            raise ValueError(f"layer {len(self.layers)}, the last, is a dielectric: {rule}")

    @property
    def planes(self) -> tuple[Plane, ...]:
        """The planes, from the top."""
        return self.layers[0::2]  # type: ignore[return-value]

    @property
    def dielectrics(self) -> tuple[Dielectric, ...]:
        """The dielectrics, from the top."""
        return self.layers[1::2]  # type: ignore[return-value]

    @property
    def thickness(self) -> float:
        """From the top face to the bottom face, in metres."""
        return sum(layer.thickness for layer in self.layers)
