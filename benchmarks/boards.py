"""Checking a whole board: against its transitions one by one, and against ten times its size."""

import resource
import time
import warnings
from functools import partial

import numpy as np

import viacourse as vc
from benchmarks.timing import clear_caches, seconds
from tools.kicad_writer import BoardWriter
from viacourse.files.kicad_board import parse_kicad_board
from viacourse.studies.review.rating import rate


def four_layers(count: int) -> str:
    """A board with so many transitions, a fifth of them pairs. They have two padstacks and three widths of trace,
    leave in any of eight directions, and each has ground vias of its own, at random."""
    rng, columns = np.random.default_rng(0), int(count**0.5) + 1
    board = BoardWriter(8 * columns + 8, 8 * columns + 8, [0.12, 1.2, 0.12])
    for layer in ("In1.Cu", "In2.Cu"):
        board.zone("GND", layer)
    for n in range(count):
        x, y = 8 + 8 * (n % columns), 8 + 8 * (n // columns)
        for dx, dy in rng.uniform((1.1, -2), (3.5, 2), (2, 2)) * [[1, 1], [-1, 1]]:
            board.via("GND", (x + dx, y + dy))
        if n % 5:
            board.via(f"S{n}", (x, y), *((0.5, 0.25), (0.45, 0.2))[n % 2])
            for layer in ("F.Cu", "B.Cu"):
                way = np.exp(0.25j * np.pi * rng.integers(8))
                board.track(
                    f"S{n}",
                    layer,
                    rng.choice([0.15, 0.18, 0.2]),
                    (x, y),
                    (x + 0.6 * way.real, y + 0.6 * way.imag),
                )
            continue
        for layer, ahead in zip(("F.Cu", "B.Cu"), rng.choice([-1, 1], 2), strict=True):
            for net, side in ((f"D{n}_P", -1), (f"D{n}_N", 1)):
                bend = x + 0.175 * side
                board.track(
                    net, layer, 0.15, (x + 0.35 * side, y), (bend, y + 0.175 * ahead), (bend, y + 3 * ahead)
                )
        board.via(f"D{n}_P", (x - 0.35, y))
        board.via(f"D{n}_N", (x + 0.35, y))
    return board.text()


def whole(text: str) -> None:
    clear_caches()
    vc.check_board(parse_kicad_board(text), cures=0, progress=False)


def main() -> None:
    warnings.simplefilter("ignore", vc.ValidityWarning)
    small, large = four_layers(60), four_layers(600)
    together, start = seconds(partial(whole, small), repeats=1), time.process_time()
    for transition in parse_kicad_board(small).transitions:
        clear_caches()
        assert transition.design
        rate(transition.design)
    print(f"60 transitions: {(time.process_time() - start) / together:.1f} times as fast as one by one")
    reading = [seconds(partial(parse_kicad_board, text), repeats=1) for text in (small, large)]
    print(f"Ten times as many: {reading[1] / reading[0]:.1f} times the time to read")
    print(f"and {seconds(partial(whole, large), repeats=1) / together:.1f} times the time to read and check")
    print(f"Peak memory: {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e3:.0f} MB")
