"""Writes lesson 16's sample board, with its planted faults: ``python -m tools.sample_board``.

It has eight layers and is 2.4 mm thick. In1, In3 and In6 are ground and In4 is +3V3, which also takes one corner of
In6. Each transition has one fault or none, and they are far enough apart not to share a ground via.
"""

from pathlib import Path

import shapely

from tools.kicad_writer import BoardWriter, Point

PATH = Path(__file__).parents[1] / "viacourse" / "data" / "sample.kicad_pcb"

_WIDTH, _PAIR_WIDTH, _PAIR_GAP = 0.18, 0.14, 0.16  # about 50 Ω, and 100 Ω for a pair
_RUN = 5.0  # from a via to the part that its trace ends on


def sample_board() -> BoardWriter:
    """The board, ready to be written."""
    board = BoardWriter(66, 48, [0.1, 0.15, 0.15, 1.42, 0.15, 0.15, 0.1])
    _pour(board)

    # Sound.
    _single(board, "SYS_CLK", (11, 9), "U1", "U2")
    _cage(board, (11, 9))
    _pair(board, "PCIE_TX0", (31, 9), 0.9, "U3", "U4")
    _cage(board, (31, 9), 1.1, 0.5)

    # A pair with a ground via on one side only.
    _pair(board, "PCIE_RX0", (53, 9), 1.3, "U5", "U6")
    board.via("GND", (54.35, 9))

    # A long stub, below In2.
    board.via("DDR_DQ3", (11, 22))
    _lead(board, "DDR_DQ3", "F.Cu", (11, 22), -_RUN, "U7")
    board.track("DDR_DQ3", "In2.Cu", 0.12, (11, 22), (19, 22))
    board.part("J1", "", "F.Cu", [("DDR_DQ3", (19, 22))], size=1.0, drill=0.6)
    _cage(board, (11, 22))

    # No ground via near: once on a fast net, and once on a slow one.
    _single(board, "DDR_DQ5", (31, 22), "U8", "U9")
    _single(board, "LED_STATUS", (11, 39), "U10", "D1")

    # Huge pads on every layer.
    _single(board, "HDMI_CLK", (53, 22), "U11", "U12", pad=1.1, bare=False)
    _cage(board, (53, 22), 0.8, 0.8)

    # The lower trace crosses from ground to the supply's corner.
    _single(board, "RGMII_TXD0", (38, 39), "U13", "U14")
    _cage(board, (38, 39))

    # The lower trace lies over the supply, and the nearest capacitor is far off.
    _single(board, "DDR_DQ7", (53, 39), "U15", "U16")
    _cage(board, (53, 39))
    board.capacitor("C1", "100n", "B.Cu", (54.1, 44), "+3V3")

    board.capacitor("C2", "100n", "F.Cu", (22, 32), "+3V3")
    board.capacitor("C3", "1u", "F.Cu", (42, 15), "+3V3")
    return board


def _pour(board: BoardWriter) -> None:
    whole, corner = shapely.box(0.5, 0.5, 65.5, 47.5), shapely.box(41, 30, 65.5, 47.5)
    board.zone("GND", "In1.Cu")
    board.zone("GND", "In3.Cu")
    board.zone("+3V3", "In4.Cu")
    board.zone("GND", "In6.Cu", whole.difference(corner.buffer(0.5, join_style="mitre")))
    board.zone("+3V3", "In6.Cu", corner)


def _cage(board: BoardWriter, at: Point, across: float = 0.6, along: float = 0.6) -> None:
    """Four ground vias at the corners of a rectangle."""
    for dx in (-across, across):
        for dy in (-along, along):
            board.via("GND", (at[0] + dx, at[1] + dy))


def _lead(board: BoardWriter, net: str, layer: str, at: Point, run: float, part: str) -> None:
    """A trace along x, and the part on which it ends."""
    end = (at[0] + run, at[1])
    board.track(net, layer, _WIDTH, at, end)
    board.part(part, "", layer, [(net, end)])


def _single(
    board: BoardWriter, net: str, at: Point, source: str, load: str, pad: float = 0.5, bare: bool = True
) -> None:
    """From the top layer on the left to the bottom layer on the right."""
    board.via(net, at, pad, bare=bare)
    _lead(board, net, "F.Cu", at, -_RUN, source)
    _lead(board, net, "B.Cu", at, _RUN, load)


def _pair(board: BoardWriter, name: str, at: Point, pitch: float, source: str, load: str) -> None:
    """Two vias along x. Their traces close in at 45°, northwards on the top layer and southwards on the bottom."""
    (x, y), half = at, (_PAIR_WIDTH + _PAIR_GAP) / 2
    sides = {f"{name}_P": -1, f"{name}_N": 1}
    for net, side in sides.items():
        board.via(net, (x + side * pitch / 2, y), bare=True)
    for layer, way, part in (("F.Cu", -1, source), ("B.Cu", 1, load)):
        ends = [(net, (x + side * half, y + way * _RUN)) for net, side in sides.items()]
        for (net, end), side in zip(ends, sides.values(), strict=True):
            bend = (end[0], y + way * (pitch / 2 - half))
            board.track(net, layer, _PAIR_WIDTH, (x + side * pitch / 2, y), bend, end)
        board.part(part, "", layer, ends, size=_PAIR_WIDTH)


if __name__ == "__main__":
    PATH.write_text(sample_board().text(), encoding="utf-8", newline="\n")
