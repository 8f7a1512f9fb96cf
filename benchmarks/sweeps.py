"""Adaptive sweeps against solving every point, and how the modal model grows with the size of a board."""

import math
import time
import tracemalloc
import warnings
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

import viacourse as vc
from benchmarks.modal import from_cold
from benchmarks.ringing_boards import ringing_board
from viacourse.units import GHz, mm, um

SWEEP = np.linspace(0.1, 40, 401) * GHz
THREE = 0.1, 0.2, 0.3
SEEDS = range(100, 156)
Work = Callable[[], np.ndarray]


def field_of_vias(
    planes: int,
    vias: int,
    heights: tuple[float, ...],
    loss: float = 0.02,
    signals: int = 3,
    scatter: float = 0,
) -> vc.Design:
    """Vias on a 1 mm grid, or up to ``scatter`` off it, in infinite copper planes. One in ``signals`` is a padded
    signal via, and those come from the middle outwards."""
    layers: list[vc.Plane | vc.Dielectric] = [vc.Plane(35 * um)]
    for index in range(planes - 1):
        layers += [vc.Dielectric(heights[index % len(heights)] * mm, 3.8, loss), vc.Plane(35 * um)]
    columns = math.ceil(math.sqrt(vias))
    places = (np.column_stack(np.divmod(range(vias), columns)) - columns // 2) * mm
    places += np.random.default_rng(0).uniform(-scatter, scatter, places.shape)
    made = [
        vc.GroundVia((x, y), 0.25 * mm)
        if index % signals
        else vc.SignalVia((x, y), 0.25 * mm, 0.7 * mm, 0.45 * mm)
        for index, (y, x) in enumerate(places.tolist())
    ]
    return vc.Design(tuple(layers), tuple(sorted(made, key=lambda via: math.hypot(*via.position))))


def in_turns(first: Work, second: Work, turns: int) -> tuple[float, list[np.ndarray]]:
    """The ``second``'s best processor time over the ``first``'s, and their results."""
    best, results = [math.inf] * 2, []
    for side, work in [(0, first), (1, second)] * turns:
        start = time.process_time()
        results.append(work())
        best[side] = min(best[side], time.process_time() - start)
    return best[1] / best[0], results[:2]


def against_every_point(design: vc.Design, f: np.ndarray, turns: int) -> tuple[float, float]:
    """An adaptive sweep's share of the time, and its largest error."""
    share, (every, some) = in_turns(
        partial(from_cold, design, f, adaptive=False), partial(from_cold, design, f), turns
    )
    return share, abs(some - every).max()


def adaptive() -> None:
    print(
        f"{'401 points, 25 vias, 12 planes, three thicknesses, all ports':64}{'times as fast':>14}{'error':>8}"
    )
    small = replace(field_of_vias(12, 25, THREE, 2e-4), board=vc.RectangularBoard((20 * mm, 15 * mm)))
    for name, design in [
        ("infinite planes", field_of_vias(12, 25, THREE)),
        ("20 by 15 mm, little loss", small),
    ]:
        share, error = against_every_point(design, SWEEP, 3)
        print(f"  {name:62}{1 / share:14.2f}{error:8.0e}", flush=True)
    with warnings.catch_warnings(action="ignore", category=vc.ValidityWarning):
        shares, errors = np.transpose([against_every_point(*ringing_board(seed), 3) for seed in SEEDS])
    print(
        f"{len(SEEDS)} small boards that ring: share of the time, median {np.median(shares):.2f} and worst "
        f"{shares.max():.2f}, with {(shares > 1.2).sum()} over 1.2; worst error {errors.max():.0e}"
    )


def megabytes(work: Work) -> float:
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def scaling() -> None:
    def sweep(design: vc.Design, f: np.ndarray = SWEEP, adaptive: bool = True) -> Work:
        return partial(from_cold, design, f, vias=[1, 2], adaptive=adaptive)

    def vias(planes: int, heights: tuple[float, ...], **kind: Any) -> list[vc.Design]:
        return [field_of_vias(planes, count, heights, **kind) for count in (25, 250)]

    def unlike(planes: int) -> tuple[float, ...]:
        return tuple(np.linspace(0.1, 0.15, planes - 1))

    edged = [replace(design, board=vc.RectangularBoard((24 * mm, 20 * mm))) for design in vias(12, THREE)]
    cases = {
        "vias: 12 planes, three thicknesses": map(sweep, vias(12, THREE)),
        "vias: the same, off the grid": map(sweep, vias(12, THREE, scatter=0.1 * mm)),
        "vias: the same, every other one a signal": map(sweep, vias(12, THREE, signals=2)),
        "vias: the same, 24 by 20 mm, every one of 11 points": (sweep(d, SWEEP[::40], False) for d in edged),
        "vias: 5 planes, four thicknesses": map(sweep, vias(5, unlike(5))),
        "layers, all unlike, from 4": (sweep(field_of_vias(n, 25, unlike(n))) for n in (5, 41)),
    }
    print(
        f"\n{'Ten times the size, from 25 vias, with four ports and 401 points':64}{'times the time':>14}{'MB':>8}"
    )
    for name, (small, large) in cases.items():
        print(f"  {name:62}{in_turns(small, large, 2)[0]:14.1f}{megabytes(large):8.0f}", flush=True)


def main() -> None:
    adaptive()
    scaling()
