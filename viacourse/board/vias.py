"""Vias. Planes and dielectrics are each counted from 1 at the top."""

from dataclasses import dataclass
from typing import ClassVar, Literal

from viacourse import _checks
from viacourse.board import _fields, slips
from viacourse.board._fields import in_mm
from viacourse.board.traces import Coplanar, Microstrip, Strip, Trace, on_surface
from viacourse.board.traces import Stripline as Stripline

# How many inner ends a via of each kind may have, and how a message says so.
_KINDS = {
    "through": ((0, 1, 2), ""),
    "blind": ((1,), "a blind via joins one face to one inner trace: make either entry or exit a stripline"),
    "buried": ((2,), "a buried via joins two striplines: give both entry and exit"),
}
_BARREL = {"position": slips.POSITION, "diameter": slips.DRILL, "antipad_diameter": slips.PAD}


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
        The hole in every plane that the via passes. It may merge with other antipads and with cut-outs.
    inner_pad_diameter, outer_pad_diameter : float, optional
        Outer pads lie on the board's two faces: in the first and last plane, or on a dielectric outside it.
        Inner ones lie in every other plane, and are as thick as it. By default there are none.
    entry, exit : Stripline, Microstrip or Coplanar, optional
        Where the signal comes in and where it leaves, ``entry`` higher than ``exit``. By default they are
        coaxial lines on the outer faces of the first and the last plane.
    kind : {"through", "blind", "buried"}
        A through via is drilled through the whole board, so barrel beyond a stripline is an open stub. A
        blind via (one end on a face, as a microvia has) or buried via (neither) runs from its entry to its
        exit only, and the planes beyond it have no holes.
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
    entry: Trace | None = None
    exit: Trace | None = None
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
            # With a trace, an outer pad may lie on an outer dielectric. Only the design can tell.
            launched = isinstance(self.entry, Strip) or isinstance(self.exit, Strip)
            if (
                pad is not None
                and pad >= self.antipad_diameter
                and not (launched and field.startswith("outer"))
            ):
                raise ValueError(
                    f"{field} ({in_mm(pad)}) must be smaller than antipad_diameter "
                    f"({in_mm(self.antipad_diameter)}): the pad would touch the plane"
                )
        self._check_end("entry", "top")
        self._check_end("exit", "bottom")
        allowed, rule = _KINDS[self.kind]
        if 2 - on_surface(self.entry) - on_surface(self.exit) not in allowed:
            raise ValueError(f"kind is {self.kind!r}, but {rule}")
        if isinstance(self.entry, Strip) and isinstance(self.exit, Strip):
            level = (self.entry.dielectric, self.entry.depth) == (self.exit.dielectric, self.exit.depth)
            if level or self.entry.dielectric > self.exit.dielectric:
                raise ValueError(
                    f"entry (dielectric {self.entry.dielectric}) must lie in a higher dielectric than exit "
                    f"(dielectric {self.exit.dielectric}), or higher in the same one; they are counted from the top"
                )

    def _check_pad(self, field: str, pad: float | None) -> None:
        if pad is not None and pad < self.diameter:
            raise ValueError(
                f"{field} ({in_mm(pad)}) must be at least the via's diameter ({in_mm(self.diameter)}); "
                "leave it out for no pad"
            )

    def _check_end(self, end: str, face: str) -> None:
        trace, drill = getattr(self, end), f"backdrill_{face}"
        if not isinstance(trace, Stripline | Microstrip | Coplanar | None):
            raise ValueError(
                f"{end} must be a Stripline, a Microstrip, a Coplanar, or None for the {face} face, not {trace!r:.60}"
            )
        if isinstance(trace, Strip):
            self._check_pad(f"{end}'s pad_diameter", trace.pad_diameter)
        depth = _fields.extent(drill, getattr(self, drill), 0)
        _fields.store(self, **{drill: depth})
        if depth and self.kind != "through":
            raise ValueError(f"{drill} needs a through via: a {self.kind} via has no stub to drill away")
        if depth and on_surface(trace):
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


@dataclass(frozen=True)
class StitchingCapacitor:
    """A capacitor on one face of the board, and the via that takes it to the planes of the other net.

    One of its ends is on the outermost plane of that face. The other is on the via, which passes the planes of that
    plane's net and touches the rest. Lengths are in metres.

    Parameters
    ----------
    position, diameter, name
        Of the via, as for :class:`GroundVia`.
    antipad_diameter : float
        The via's hole in the planes that it passes.
    capacitance : float
        In farads.
    esr, esl : float
        Its series resistance in ohms, and its series inductance in henries. The inductance is that of the whole
        loop above the plane: the part, its pads and their stubs. The model adds that of the via between the planes.
    side : {"top", "bottom"}
        The face on which it is mounted.
    """

    position: tuple[float, float]
    diameter: float
    antipad_diameter: float
    capacitance: float
    esr: float
    esl: float
    side: Literal["top", "bottom"] = "top"
    name: str = ""

    QUANTITIES: ClassVar = _BARREL | {"capacitance": slips.CAPACITOR, "esl": slips.MOUNTING}

    @slips.explained
    def __post_init__(self) -> None:
        _check_barrel(self, _fields.feature("antipad_diameter", self.antipad_diameter))
        _fields.store(
            self,
            capacitance=_fields.number("capacitance", self.capacitance, 1e-18, 1e4, " F"),
            esr=_fields.number("esr", self.esr, 0, 1e9, " Ω"),
            esl=_fields.number("esl", self.esl, 0, 1e4, " H"),
            side=_fields.word("side", self.side, ("top", "bottom")),
        )


Via = SignalVia | GroundVia | PowerVia | StitchingCapacitor


def _check_barrel(via: Via, antipad: float | None) -> None:
    """Check the fields that all vias share."""
    _fields.store(
        via,
        position=_fields.position(via.position),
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
