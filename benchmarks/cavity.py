"""The cavity's mode matching against finite elements: accuracy on seeded geometries, and speed."""

from functools import partial
from typing import Any

import numpy as np

from benchmarks.timing import seconds
from tools.fields import axisymmetric
from viacourse import cavity_capacitance, cavity_field, cavity_resonances
from viacourse.units import GHz, mm

LENGTHS = ("a", "b", "h", "t", "board_radius", "enclosure_radius", "length", "fence_radius")
LONG: dict[str, Any] = dict(
    a=0.1016, b=0.3556, h=0.2286, t=0.0254, eps_r=3.84, board_radius=5, enclosure_radius=6, length=150
)


def random_cavity(seed: int) -> dict[str, Any]:
    """Arguments in millimetres. Two in five have a fence, and in one in ten the planes touch the enclosure."""
    random = np.random.default_rng(seed)

    def between(low: float, high: float) -> float:
        return round(float(np.exp(random.uniform(np.log(low), np.log(high)))), 4)

    a, board = between(0.05, 0.4), between(2.5, 15)
    b = a + between(0.04, 1.2)
    return dict(
        a=a,
        b=b,
        h=between(0.05, 2),
        t=between(0.009, 0.15),
        eps_r=between(1, 12),
        board_radius=board,
        enclosure_radius=board + (between(0.05, 6) if random.random() < 0.9 else 0),
        length=between(0.5, 300),
        wall=("pmc", "pec")[seed % 2],
        fence_radius=b + (board - b) * between(0.1, 0.95) if random.random() < 0.4 else None,
    )


def in_metres(cavity: dict[str, Any]) -> dict[str, Any]:
    return {name: value * mm if name in LENGTHS and value else value for name, value in cavity.items()}


def difference(cavity: dict[str, Any], count: int, level: int = 7) -> float:
    """Largest relative difference between the two methods' lowest resonances, taken in order."""
    reference = axisymmetric.cavity_resonances(**cavity, count=count, level=level) * GHz
    return float(np.max(np.abs(cavity_resonances(**in_metres(cavity), count=count) / reference - 1)))


def main() -> None:
    errors = [difference(random_cavity(seed), count=8) for seed in range(40)]
    print(f"8 resonances of 40 seeded cavities: median {np.median(errors):.1e}, worst {max(errors):.1e}")

    short = LONG | dict(a=0.2032, b=0.8, h=0.254, length=17.4)
    for name, cavity in ("150 mm", LONG | {"wall": "pmc"}), ("17.4 mm", short | {"wall": "pec"}):
        ours = seconds(partial(cavity_resonances, **in_metres(cavity)))
        elements = seconds(partial(axisymmetric.cavity_resonances, **cavity), 1)
        print(f"4 resonances, {name}: {elements / ours:.0f} times as fast as finite elements at level 7")

    cavity, r, z = in_metres(short), np.linspace(0, 6, 150) * mm, np.linspace(0, 17.5, 150)[:, None] * mm
    unit = seconds(lambda: cavity_resonances(**cavity))
    for name, work in {
        "capacitance": lambda: cavity_capacitance(**cavity),
        "field on 150 × 150 points": lambda: cavity_field(**cavity, r=r, z=z),
        "50 resonances": lambda: cavity_resonances(**cavity, count=50),
    }.items():
        print(f"{name}: {seconds(work, 2) / unit:.1f} times the time of 4 resonances")


if __name__ == "__main__":
    main()
