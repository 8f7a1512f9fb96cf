"""The lab's controls. Each is named after the field that it sets."""

from dataclasses import fields, replace
from typing import Any

from viacourse.lessons.l15_design_lab.boards import Board
from viacourse.lessons.l15_design_lab.layout import BOTTOM, Layout
from viacourse.lessons.l15_design_lab.optimiser import LARGEST
from viacourse.lessons.l15_design_lab.rules import Rules
from viacourse.lessons.l15_design_lab.specification import Specification
from viacourse.lessons.l15_design_lab.tolerance import Tolerances
from viacourse.teaching.controls import Control, Count, Length, Menu, Slider, Switch
from viacourse.units import mm, um


def gathered(kind: Any, values: dict[str, Any]) -> Any:
    """The dataclass ``kind``, with its fields taken from ``values``."""
    return kind(**{field.name: values[field.name] for field in fields(kind)})


def via_controls(board: Board, layout: Layout) -> list[Control]:
    """The controls of a layout, with ranges wide enough for this one and for this board."""

    def length(name: str, label: str, low: float, high: float | None = None) -> Length:
        value = getattr(layout, name)
        return Length(name, label, value, min(low, value), max(high or LARGEST[name], value), 0.01 * mm)

    return [
        Menu("pair", "signal", layout.pair, {"differential pair": True, "single-ended": False}),
        Menu("exit", "exit layer", layout.exit, {_exit_words(board, name): name for name in board.exits}),
        Count("grounds", "ground vias", layout.grounds, 0, max(8, layout.grounds)),
        length("drill", "drill", 0.1 * mm),
        length("pad", "pad", 0.1 * mm),
        length("antipad", "antipad", 0.3 * mm),
        length("pitch", "pitch", 0.4 * mm),
        length("distance", "to ground", 0.3 * mm),
        length("stub", "stub left", 0, 1 * mm),
        Switch("unused_pads", "keep unused pads", layout.unused_pads),
        Switch("backdrill", "backdrill", layout.backdrill),
        Switch("oval", "oval antipad", layout.oval),
    ]


def _exit_words(board: Board, name: str) -> str:
    """An exit's name, with the designer's own name for that copper layer."""
    if name == BOTTOM:
        return "bottom face" if board.exits[name] is None else "bottom trace"
    label = board.stackup.copper[int(name[1:]) - 1].label if board.stackup else name
    return name if label == name else f"{name}: {label[:40]}"


def fitted(layout: Layout, board: Board) -> Layout:
    """A layout carried to another board: if that lacks its exit layer, it leaves at the bottom."""
    return layout if layout.exit in board.exits else replace(layout, exit=Layout.exit)


SPECIFICATION: list[Control] = [
    Slider("bit_rate", "bit rate", Specification.bit_rate, 2e9, 112e9, 1e9, "Gb/s", 1e9),
    Menu("modulation", "modulation", Specification.modulation, {"NRZ": "nrz", "PAM4": "pam4"}),
    Menu(
        "impedance", "lines", Specification.impedance, {"50 Ω, pair 100 Ω": 50.0, "42.5 Ω, pair 85 Ω": 42.5}
    ),
    Slider("return_loss", "return loss", Specification.return_loss, 5, 35, 1, "dB"),
    Slider("window", "TDR within", Specification.window, 0.02, 0.3, 0.01, "%", 0.01),
    Slider("eye", "eye open", Specification.eye, 0.3, 1, 0.01, "%", 0.01),
]

RULES: list[Control] = [
    Length("smallest_drill", "drill ≥", Rules.smallest_drill, 0.1 * mm, 0.4 * mm, 0.05 * mm),
    Slider("aspect", "depth / drill ≤", Rules.aspect, 6, 24, 1),
    Length("ring", "ring ≥", Rules.ring, 0.05 * mm, 0.2 * mm, 0.005 * mm),
    Length("clearance", "clearance ≥", Rules.clearance, 0.05 * mm, 0.3 * mm, 0.005 * mm),
    Length("web", "web ≥", Rules.web, 0, 0.4 * mm, 0.01 * mm),
    Length("hole_gap", "hole gap ≥", Rules.hole_gap, 0.1 * mm, 0.8 * mm, 0.01 * mm),
    Length("shortest_stub", "stub ≥", Rules.shortest_stub, 0, 0.4 * mm, 0.01 * mm),
    Length("largest_antipad", "antipad ≤", Rules.largest_antipad, 0.5 * mm, LARGEST["antipad"], 0.01 * mm),
    Length("farthest_ground", "to ground ≤", Rules.farthest_ground, 0.5 * mm, LARGEST["distance"], 0.01 * mm),
]

TOLERANCES: list[Control] = [
    Slider("drill", "σ drill", Tolerances.drill, 0, 30 * um, 1 * um, "µm", um),
    Slider("etch", "σ etch", Tolerances.etch, 0, 25 * um, 1 * um, "µm", um),
    Slider("stub", "σ backdrill", Tolerances.stub, 0, 100 * um, 5 * um, "µm", um),
    Slider("thickness", "σ thickness", Tolerances.thickness, 0, 0.08, 0.005, "%", 0.01),
    Slider("eps_r", "σ εr", Tolerances.eps_r, 0, 0.08, 0.005, "%", 0.01),
    Count("seed", "seed", 0, 0, 99),
]
