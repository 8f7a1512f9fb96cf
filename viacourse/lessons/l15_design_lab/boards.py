"""The boards that the lab works on: presets, design files and KiCad stackups."""

from dataclasses import dataclass, replace
from pathlib import PurePath

from viacourse import Design, Dielectric, Stripline
from viacourse.board._fields import MAX_NAME
from viacourse.board.stackup import CopperLayer, Stackup
from viacourse.files.design_file import parse_design
from viacourse.files.kicad import parse_kicad_stackup
from viacourse.lessons.l15_design_lab.layout import BOTTOM, Exits, Layout, apply, measure
from viacourse.lessons.l15_design_lab.specification import causal
from viacourse.units import mm, um

MOST_SIGNAL_VIAS, MOST_VIAS = 8, 40  # beyond these a move of a slider would take many seconds


@dataclass(frozen=True)
class Board:
    """A stackup, with any vias that came with it in ``base``, and the layers on which a signal can leave.

    ``stackup`` is there if the copper layers are known, so that the planes can be chosen among them.
    """

    name: str
    base: Design
    exits: Exits
    stackup: Stackup | None = None

    @property
    def own_layout(self) -> Layout | None:
        """The layout of the vias that came with the board, if a signal via did."""
        return measure(self.base, self.exits) if self.base.signal_vias else None

    def build(self, layout: Layout) -> Design:
        """The design that has ``layout`` on this board."""
        return apply(layout, self.base, self.exits)


def from_stackup(name: str, stackup: Stackup) -> Board:
    """A bare board with Debye dielectrics. Its exits are the signal layers that lie between planes."""
    planes = [number for number, layer in enumerate(stackup.copper, 1) if layer.use != "signal"]
    inner = (number for number in range(planes[0], planes[-1]) if number not in planes)
    exits = {f"L{number}": stackup.stripline(number) for number in inner}
    base = causal(Design(stackup.layers, name=name[:MAX_NAME]))
    return Board(name, base, {**exits, BOTTOM: None}, stackup)


def from_design(name: str, design: Design) -> Board:
    """A board that keeps all of ``design``. Its exits are the middles of its dielectrics, and its own."""
    if len(design.signal_vias) > MOST_SIGNAL_VIAS or len(design.vias) > MOST_VIAS:
        raise ValueError(
            f"the design has {len(design.vias)} vias, {len(design.signal_vias)} of them signal vias, and the "
            f"lab takes {MOST_VIAS} and {MOST_SIGNAL_VIAS}. Leave out the distant ones, or use simulate in a cell"
        )
    traces = [Stripline(number) for number in range(1, len(design.dielectrics) + 1)]
    traces += [via.exit for via in design.signal_vias[:1] if via.exit]
    exits = {f"dielectric {trace.dielectric}": trace for trace in traces}
    return Board(name, design, {**exits, BOTTOM: None})


def read_board(filename: str, content: bytes) -> Board:
    """The board in an uploaded design file or KiCad file."""
    name = "".join(char if char.isprintable() else " " for char in filename)
    suffix = PurePath(name).suffix.lower()
    if suffix.startswith(".kicad") or b"(kicad_pcb" in content[:40]:
        return from_stackup(name, parse_kicad_stackup(content, name))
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
    outer = CopperLayer("", "", 35 * um, "ground")
    inner = {"G": replace(outer, thickness=18 * um), "S": replace(outer, thickness=18 * um, use="signal")}
    layers = [outer, *(inner[use] for use in uses[1:-1]), outer]
    copper = (replace(layer, name=f"L{n}", label=f"L{n}") for n, layer in enumerate(layers, 1))
    laminates = ((Dielectric(gap * mm, eps_r, loss_tangent),) for gap in gaps)
    return from_stackup(name, Stackup(tuple(copper), tuple(laminates)))


# Typical of their kinds, and no maker's product. The outer layers are flooded with ground.
PRESETS = {
    board.name: board
    for board in (
        _preset("4-layer FR-4", "GGGG", [0.2, 1.094, 0.2], 4.3, 0.02),
        _preset("8-layer FR-4", "GGSGGSGG", [0.12, 0.2, 0.2, 0.382, 0.2, 0.2, 0.12], 4.2, 0.018),
        _preset("12-layer card", "GGSGSGGSGSGG", [0.15, *[0.16] * 4, 0.17, *[0.16] * 4, 0.15], 3.6, 0.005),
        _preset("20-layer backplane", "G" + "GS" * 4 + "GG" + "SG" * 4 + "G", [0.137] * 19, 3.4, 0.003),
    )
}
