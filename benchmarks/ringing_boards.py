"""Seeded boards that ring: little loss, long traces, and every kind of edge."""

import math
from typing import Any

import numpy as np

import viacourse as vc
from viacourse.units import GHz, mm, um

OUTLINES: list[Any] = [None] + [
    (shape, edges) for shape in ("rectangle", "circle") for edges in ("open", "shorted", "absorbing")
]


def ringing_board(seed: int) -> tuple[vc.Design, np.ndarray]:
    """A design and its sweep. Successive seeds step through the outlines and the losses."""
    rng = np.random.default_rng([13, seed])
    u, loss = rng.uniform, (0, 2e-4, 2e-3, 0.02)[seed % 4]
    layers: list[vc.Plane | vc.Dielectric] = [vc.Plane(35 * um)]
    for _ in range(count := rng.integers(2, 5)):
        layers += [
            vc.Dielectric(u(0.2, 0.6) * mm, u(3, 4.5), loss, rng.choice(["constant", "debye"])),
            vc.Plane(35 * um),
        ]
    ends: dict[str, Any] = {}
    if u() < 0.6:
        ends["exit"] = vc.Stripline(
            int(count), math.exp(u(math.log(2), math.log(100))) * mm, u(0.08, 0.2) * mm
        )
        if u() < 0.5:
            ends["entry"] = vc.Stripline(1, u(2, 40) * mm, u(0.08, 0.2) * mm)
    centre = u(-0.4, 0.4, 2) * mm
    vias: list[vc.SignalVia | vc.GroundVia] = [vc.SignalVia(tuple(centre), 0.25 * mm, 0.7 * mm, **ends)]
    for index in rng.permutation(8)[: rng.integers(8)]:
        turn, radius = index * math.pi / 4, u(1.1, 1.6) * mm
        place = tuple(centre + radius * np.array([math.cos(turn), math.sin(turn)]))
        vias.append(vc.SignalVia(place, 0.25 * mm, 0.7 * mm) if u() < 0.2 else vc.GroundVia(place, 0.25 * mm))
    board = None
    if outline := OUTLINES[seed % len(OUTLINES)]:
        size = math.exp(u(math.log(6), math.log(30))) * mm
        board = (
            vc.RectangularBoard((size * u(1, 1.4), size), outline[1])
            if outline[0] == "rectangle"
            else vc.CircularBoard(size / 2, outline[1])
        )
    design = vc.Design(tuple(layers), tuple(vias), board, math.inf if u() < 0.3 else 5.8e7)
    top, points = rng.choice([5, 10, 20, 40]) * GHz, rng.choice([201, 401, 1001])
    return design, np.geomspace(1e6, top, points) if u() < 0.2 else np.linspace(0, top, points)
