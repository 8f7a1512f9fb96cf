"""The boards that the lab works on: presets, design files and KiCad stackups."""

from dataclasses import dataclass, replace
from pathlib import PurePath

from viacourse import Design, Dielectric, Microstrip, Stripline
from viacourse.board._fields import MAX_NAME
from viacourse.board.stackup import CopperLayer, Stackup
from viacourse.board.traces import Strip, Trace, on_surface
from viacourse.files.design_file import parse_design
from viacourse.files.kicad import parse_kicad_stackup
from viacourse.lessons.l15_design_lab.layout import BOTTOM, Exits, Layout, apply, measure
from viacourse.lessons.l15_design_lab.specification import causal
from viacourse.units import mm, um

MOST_SIGNAL_VIAS, MOST_VIAS = 8, 40  # beyond these a move of a slider would take many seconds


@dataclass(frozen=True)
class Board:
    """A stackup, with any vias that came with it in ``base``, and the layers on which a signal can leave.

    ``stackup`` is there if the copper layers are known, so that the planes can be chosen among them. ``entry`` is
    how the signal reaches the lab's own vias: by a microstrip, or by a coaxial line if it is None.
    """

    name: str
    base: Design
    exits: Exits
    stackup: Stackup | None = None
    entry: Trace | None = None

    @property
    def own_layout(self) -> Layout | None:
        """The layout of the vias that came with the board, if a signal via did."""
        return measure(self.base, self.exits) if self.base.signal_vias else None

    def build(self, layout: Layout) -> Design:
        """The design that has ``layout`` on this board."""
        return apply(layout, self.base, self.exits, self.entry)


def from_stackup(name: str, stackup: Stackup) -> Board:
    """A bare board with Debye dielectrics. An outer signal layer carries microstrips, and a flooded one a port."""
    count = len(stackup.copper)
    signals = [number for number, layer in enumerate(stackup.copper, 1) if layer.use == "signal"]
    planes = [number for number in range(1, count + 1) if number not in signals]
    stackup = replace(stackup, outer=1 in signals or count in signals)
    traces = {
        n: stackup.stripline(n) if planes[0] < n < planes[-1] else stackup.microstrip(n) for n in signals
    }
    entry, bottom = traces.pop(1, None), traces.pop(count, None)
    exits = {f"L{number}": trace for number, trace in traces.items()}
    base = causal(Design(stackup.layers, name=name[:MAX_NAME]))
    return Board(name, base, {**exits, BOTTOM: bottom}, stackup, entry)


def _launched(stackup: Stackup) -> Stackup:
    """The stackup with traces on its outer layers, if those within have two planes, one of them ground."""
    inner = list(enumerate(stackup.copper, 1))[1:-1]
    ground, power = ([n for n, layer in inner if layer.use == net] for net in ("ground", "power"))
    return stackup.with_planes(ground, power=power) if ground and len(ground + power) > 1 else stackup


def from_design(name: str, design: Design) -> Board:
    """A board that keeps all of ``design``. Its exits are the middles of its cavities, the bottom, and its own."""
    if len(design.signal_vias) > MOST_SIGNAL_VIAS or len(design.vias) > MOST_VIAS:
        raise ValueError(
            f"the design has {len(design.vias)} vias, {len(design.signal_vias)} of them signal vias, and the "
            f"lab takes {MOST_VIAS} and {MOST_SIGNAL_VIAS}. Leave out the distant ones, or use simulate in a cell"
        )
    above, below = design.outer
    traces: list[Trace | None] = [Stripline(n + 1 + bool(above)) for n in range(len(design.cavities))]
    traces += [Microstrip(len(design.dielectrics)) if below else None]
    traces += [via.exit for via in design.signal_vias[:1]]
    exits = {_exit_name(trace): trace for trace in traces}
    return Board(name, design, exits, entry=Microstrip(1) if above else None)


def _exit_name(trace: Trace | None) -> str:
    return f"dielectric {trace.dielectric}" if isinstance(trace, Strip) and not on_surface(trace) else BOTTOM


def printable(name: str) -> str:
    """A name from a file, without its control characters."""
    return "".join(char if char.isprintable() else " " for char in name)


def is_kicad(filename: str, content: bytes) -> bool:
    """Whether an upload is meant as a KiCad board."""
    return PurePath(printable(filename)).suffix.lower().startswith(".kicad") or b"(kicad_pcb" in content[:40]


def read_board(filename: str, content: bytes) -> Board:
    """The board in an uploaded design file or KiCad file."""
    name = printable(filename)
    if is_kicad(name, content):
        return from_stackup(name, _launched(parse_kicad_stackup(content, name)))
    return from_design(name, parse_design(content, name))


def with_uses(board: Board, uses: list[str]) -> Board:
    """The same copper layers, each now used as "ground", "power" or "signal"."""
    if board.stackup is None:
        raise ValueError("a design file has already said which layers are planes")
    if "ground" not in uses:
        raise ValueError("at least one copper layer must be a ground plane")
    ground, power = ([n for n, use in enumerate(uses, 1) if use == net] for net in ("ground", "power"))
    return from_stackup(board.name, board.stackup.with_planes(ground, power=power))


def _preset(name: str, uses: str, gaps: list[float], eps_r: float, loss_tangent: float) -> Board:
    """``uses`` has G or S for each copper layer, and ``gaps`` the millimetres of laminate between them."""
    copper = (
        CopperLayer(
            f"L{n}", f"L{n}", (35 if n in (1, len(uses)) else 18) * um, "ground" if use == "G" else "signal"
        )
        for n, use in enumerate(uses, 1)
    )
    laminates = ((Dielectric(gap * mm, eps_r, loss_tangent),) for gap in gaps)
    return from_stackup(name, Stackup(tuple(copper), tuple(laminates)))


# Typical of their kinds, and no maker's product.
_STACKUPS = {
    "4-layer FR-4": ("GGGG", [0.2, 1.094, 0.2], 4.3, 0.02),
    "8-layer FR-4": ("GGSGGSGG", [0.12, 0.2, 0.2, 0.382, 0.2, 0.2, 0.12], 4.2, 0.018),
    "12-layer card": ("GGSGSGGSGSGG", [0.15, *[0.16] * 4, 0.17, *[0.16] * 4, 0.15], 3.6, 0.005),
    "20-layer backplane": ("G" + "GS" * 4 + "GG" + "SG" * 4 + "G", [0.137] * 19, 3.4, 0.003),
}
# Each comes with microstrips on its outer layers, and with those layers flooded and a coaxial launch.
PRESETS = {
    board.name: board
    for board in (
        *(
            _preset(f"{name}, microstrip", f"S{uses[1:-1]}S", gaps, eps_r, loss_tangent)
            for name, (uses, gaps, eps_r, loss_tangent) in _STACKUPS.items()
        ),
        *(_preset(name, *stackup) for name, stackup in _STACKUPS.items()),
    )
}
