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
    """All the laminate between two planes, or outside the first or the last.

    Parameters
    ----------
    thickness : float
        From one plane's face to the next, or to the board's surface, in metres, from 1 nm to 0.1 m.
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
        for place, layer in enumerate(self.layers, 1):
            if not isinstance(layer, Plane | Dielectric):
                raise ValueError(f"layer {place} must be a Plane or a Dielectric, not {layer!r:.60}")
            if place > 1 and type(layer) is type(self.layers[place - 2]):
                expected = "dielectric" if isinstance(layer, Plane) else "plane"
                raise ValueError(
                    f"{_fields.entry('layer', place, layer.name)} must be a {expected}: layers alternate"
                )
        if len(self.planes) < 2:
            raise ValueError("layers must hold at least two planes with a dielectric between them")
        if len(self.planes) > _fields.MAX_PLANES:
            raise ValueError(f"there are {len(self.planes)} planes, and the limit is {_fields.MAX_PLANES}")

    @property
    def planes(self) -> tuple[Plane, ...]:
        """The planes, from the top."""
        return tuple(layer for layer in self.layers if isinstance(layer, Plane))

    @property
    def dielectrics(self) -> tuple[Dielectric, ...]:
        """The dielectrics, from the top, with any that lie outside the planes."""
        return tuple(layer for layer in self.layers if isinstance(layer, Dielectric))

    @property
    def cavities(self) -> tuple[Dielectric, ...]:
        """The dielectrics that lie between two planes, from the top."""
        return tuple(layer for layer in self.layers[1:-1] if isinstance(layer, Dielectric))

    @property
    def outer(self) -> tuple[Dielectric | None, Dielectric | None]:
        """The dielectric above the first plane and the one below the last, each if there is one."""
        top, bottom = (
            layer if isinstance(layer, Dielectric) else None for layer in (self.layers[0], self.layers[-1])
        )
        return top, bottom

    @property
    def thickness(self) -> float:
        """From the top face to the bottom face, in metres."""
        return sum(layer.thickness for layer in self.layers)
