"""Vias, and the traces that reach them. Planes and dielectrics are each counted from 1 at the top."""

from dataclasses import dataclass
from typing import ClassVar, Literal

from viacourse import _checks
from viacourse.board import _fields, slips
from viacourse.board._fields import in_mm

# How many striplines a via of each kind may have, and how a message says so.
_KINDS = {
    "through": ((0, 1, 2), ""),
    "blind": ((1,), "a blind via joins one face to one stripline: give either entry or exit"),
    "buried": ((2,), "a buried via joins two striplines: give both entry and exit"),
}
_BARREL = {"position": slips.POSITION, "diameter": slips.DRILL, "antipad_diameter": slips.PAD}


@dataclass(frozen=True)
class Stripline:
    """A trace between two planes that joins a via to its port. Lengths are in metres.

    Parameters
    ----------
    dielectric : int
        The dielectric that holds the trace, counted from 1 at the top.
    length : float
        How far beyond the antipad's rim the port lies.
    width : float, optional
        By default, the width that gives 50 Ω.
    depth : float, optional
        From the top of that dielectric to the middle of the trace. By default the trace is centred.
    thickness : float
        Of the trace's copper. The default is half an ounce.
    pad_diameter : float, optional
        The via's pad on the trace's layer. By default there is none.
    """

    dielectric: int
    length: float = 0.0
    width: float | None = None
    depth: float | None = None
    thickness: float = 17.5e-6
    pad_diameter: float | None = None

    QUANTITIES: ClassVar = {
        "length": slips.TRACE,
        "width": slips.WIDTH,
        "depth": slips.DEPTH,
        "thickness": slips.COPPER,
        "pad_diameter": slips.PAD,
    }

    @slips.explained
    def __post_init__(self) -> None:
        _fields.store(
            self,
            dielectric=_checks.whole("dielectric", self.dielectric, 1, _fields.MAX_PLANES - 1),
            length=_fields.extent("length", self.length, 0),
            width=_fields.optional_feature("width", self.width),
            depth=_fields.optional_feature("depth", self.depth),
            thickness=_fields.feature("thickness", self.thickness),
            pad_diameter=_fields.optional_feature("pad_diameter", self.pad_diameter),
        )


@dataclass(frozen=True)
class SignalVia:
    """A via with two ports. Lengths are in metres.

    Parameters
    ----------
    position : (float, float)
        The axis (x, y). The board's centre is the origin.
    diameter : float
        The barrel's outer diameter, which is the drill's.
    antipad_diameter : float
        The hole in every plane that the via passes.
    inner_pad_diameter, outer_pad_diameter : float, optional
        Pads, each as thick as the plane in whose antipad it lies: outer ones in the first and last plane,
        inner ones in the rest. By default there are none.
    entry, exit : Stripline, optional
        Where the signal comes in and where it leaves, ``entry`` in a higher dielectric than ``exit``. By
        default they are the top and the bottom face of the board.
    kind : {"through", "blind", "buried"}
        A through via is drilled through the whole board, so barrel beyond a stripline is an open stub. A
        blind via (one face, one stripline) or buried via (two striplines) runs from its entry to its exit
        only, and the planes beyond it have no holes.
    backdrill_top, backdrill_bottom : float
        How much of a through via's stub is drilled away, measured from that face. The antipads stay.
    name : str
        A label for drawings, ports and messages.
    """

    position: tuple[float, float]
    diameter: float
    antipad_diameter: float
    inner_pad_diameter: float | None = None
    outer_pad_diameter: float | None = None
    entry: Stripline | None = None
    exit: Stripline | None = None
    kind: Literal["through", "blind", "buried"] = "through"
    backdrill_top: float = 0.0
    backdrill_bottom: float = 0.0
    name: str = ""

    QUANTITIES: ClassVar = _BARREL | {
        "inner_pad_diameter": slips.PAD,
        "outer_pad_diameter": slips.PAD,
        "backdrill_top": slips.DEPTH,
        "backdrill_bottom": slips.DEPTH,
    }

    @slips.explained
    def __post_init__(self) -> None:
        _check_barrel(self, _fields.feature("antipad_diameter", self.antipad_diameter))
        _fields.store(self, kind=_fields.word("kind", self.kind, tuple(_KINDS)))
        for field in ("inner_pad_diameter", "outer_pad_diameter"):
            pad = _fields.optional_feature(field, getattr(self, field))
            _fields.store(self, **{field: pad})
            self._check_pad(field, pad)
            if pad is not None and pad >= self.antipad_diameter:
                raise ValueError(
                    f"{field} ({in_mm(pad)}) must be smaller than antipad_diameter "
                    f"({in_mm(self.antipad_diameter)}): the pad would touch the plane"
                )
        self._check_end("entry", "top")
        self._check_end("exit", "bottom")
        allowed, rule = _KINDS[self.kind]
        if (self.entry is not None) + (self.exit is not None) not in allowed:
            raise ValueError(f"kind is {self.kind!r}, but {rule}")
        if self.entry and self.exit and self.entry.dielectric >= self.exit.dielectric:
            raise ValueError(
                f"entry (dielectric {self.entry.dielectric}) must lie in a higher dielectric than exit "
                f"(dielectric {self.exit.dielectric}); they are counted from the top"
            )

    def _check_pad(self, field: str, pad: float | None) -> None:
        if pad is not None and pad < self.diameter:
            raise ValueError(
                f"{field} ({in_mm(pad)}) must be at least the via's diameter ({in_mm(self.diameter)}); "
                "leave it out for no pad"
            )

    def _check_end(self, end: str, face: str) -> None:
        trace, drill = getattr(self, end), f"backdrill_{face}"
        if not isinstance(trace, Stripline | None):
            raise ValueError(f"{end} must be a Stripline, or None for the {face} face, not {trace!r:.60}")
        if trace:
            self._check_pad(f"{end}'s pad_diameter", trace.pad_diameter)
        depth = _fields.extent(drill, getattr(self, drill), 0)
        _fields.store(self, **{drill: depth})
        if depth and self.kind != "through":
            raise ValueError(f"{drill} needs a through via: a {self.kind} via has no stub to drill away")
        if depth and not trace:
            raise ValueError(
                f"{drill} would cut the via off from its port on the {face} face: make {end} a stripline"
            )


@dataclass(frozen=True)
class GroundVia:
    """A via that touches the ground planes and passes the power planes. Lengths are in metres.

    Parameters
    ----------
    position : (float, float)
        The axis (x, y). The board's centre is the origin.
    diameter : float
        The barrel's outer diameter.
    antipad_diameter : float, optional
        The hole in the power planes. It is needed only if the via passes one.
    planes : (int, int), optional
        The first and last plane that the via reaches, counted from 1 at the top. By default, all of them.
    name : str
        A label for drawings and messages.
    """

    position: tuple[float, float]
    diameter: float
    antipad_diameter: float | None = None
    planes: tuple[int, int] | None = None
    name: str = ""

    QUANTITIES: ClassVar = _BARREL

    @slips.explained
    def __post_init__(self) -> None:
        _check_plane_via(self)


@dataclass(frozen=True)
class PowerVia:
    """A via that touches the power planes and passes the ground planes. Lengths are in metres.

    Parameters
    ----------
    position, diameter, planes, name
        As for :class:`GroundVia`.
    antipad_diameter : float, optional
        The hole in the ground planes. It is needed only if the via passes one.
    """

    position: tuple[float, float]
    diameter: float
    antipad_diameter: float | None = None
    planes: tuple[int, int] | None = None
    name: str = ""

    QUANTITIES: ClassVar = _BARREL

    @slips.explained
    def __post_init__(self) -> None:
        _check_plane_via(self)


Via = SignalVia | GroundVia | PowerVia


def _check_barrel(via: Via, antipad: float | None) -> None:
    """Check the fields that all vias share."""
    position = _fields.pair("position", via.position, "two lengths (x, y)")
    _fields.store(
        via,
        position=tuple(_fields.extent("position", value, -_fields.LARGEST_EXTENT) for value in position),
        diameter=_fields.feature("diameter", via.diameter),
        antipad_diameter=antipad,
        name=_fields.label(via.name),
    )
    if antipad is not None and antipad <= via.diameter:
        raise ValueError(
            f"antipad_diameter ({in_mm(antipad)}) must be larger than diameter ({in_mm(via.diameter)}): "
            "the barrel would touch the plane"
        )


def _check_plane_via(via: GroundVia | PowerVia) -> None:
    _check_barrel(via, _fields.optional_feature("antipad_diameter", via.antipad_diameter))
    if via.planes is not None:
        ends = _fields.pair("planes", via.planes, "two plane numbers (first, last)")
        first, last = (_checks.whole("planes", end, 1, _fields.MAX_PLANES) for end in ends)
        if first >= last:
            raise ValueError(
                f"planes must run from a higher plane to a lower one, not from {first} to {last}"
            )
        _fields.store(via, planes=(first, last))
