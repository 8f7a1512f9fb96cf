"""Static mode matching against finite elements: accuracy on the table and on hard geometries, and speed."""

import csv
from functools import partial

import numpy as np

from benchmarks.timing import seconds
from tools.fields.axisymmetric import static_capacitance
from viacourse import via_plate_capacitance
from viacourse.data import REFERENCE
from viacourse.units import fF, mm

Geometry = tuple[float, float, float, float, float, float, float]
"""a, b, h_upper, h_lower, t, eps_r and the pad's radius, with lengths in mm."""

# Each family draws some of an ordinary via's dimensions from a hard range. "filled" is the pad's share of b − a.
ORDINARY = {
    "a": (0.05, 0.3),
    "clearance": (0.1, 0.5),
    "h_upper": (0.08, 0.6),
    "h_lower": (0.08, 0.6),
    "t": (0.012, 0.07),
    "filled": (0.2, 0.7),
}
FAMILIES: dict[str, dict[str, tuple[float, float]]] = {
    "ordinary": {},
    "zero thickness": {"t": (0, 0)},
    "thin plane": {"t": (1e-4, 3e-3)},
    "thick plane": {"t": (0.3, 3)},
    "narrow gap": {"clearance": (0.002, 0.03)},
    "wide antipad": {"clearance": (1, 6)},
    "unequal heights": {"h_upper": (1.5, 6), "h_lower": (0.01, 0.05)},
    "pad barely wider than the barrel": {"filled": (1e-3, 2e-2)},
    "pad nearly touching the plane": {"filled": (0.97, 0.999)},
}


def table_rows() -> list[tuple[Geometry, float]]:
    """The reference table's geometries, each with its capacitance in fF."""
    with (REFERENCE / "static_capacitance.csv").open(encoding="utf-8", newline="") as file:
        rows = [[float(cell or row[0]) for cell in row] for row in list(csv.reader(file))[1:]]
    return [((a, b, up, low, t, eps_r, pad), value) for a, b, up, low, t, eps_r, pad, value in rows]


def geometries(family: str, count: int) -> list[Geometry]:
    """Seeded geometries of one family. Every other one has no pad, unless the pad is the point."""
    random, result = np.random.default_rng(list(FAMILIES).index(family)), []
    for index in range(count):
        ranges = (ORDINARY | FAMILIES[family]).values()
        a, clearance, up, low, t, filled = (lo and lo * (hi / lo) ** random.random() for lo, hi in ranges)
        padded = index % 2 or "filled" in FAMILIES[family]
        result.append((a, a + clearance, up, low, t, random.uniform(2, 10), a + padded * filled * clearance))
    return result


def mode_matching(geometry: Geometry) -> float:
    """The capacitance in fF."""
    a, b, up, low, t, eps_r, pad = geometry
    return float(via_plate_capacitance(a * mm, b * mm, up * mm, low * mm, t * mm, eps_r, pad * mm)) / fF


def finite_elements(geometry: Geometry, level: int) -> float:
    """The capacitance in fF. A knife edge is more singular than a corner, and gets four more levels."""
    return static_capacitance(*geometry, level=level if geometry[4] else level + 4)


def speed_ratio(geometry: Geometry) -> float:
    """How many times quicker mode matching is than finite elements at level 7."""
    slow = seconds(partial(static_capacitance, *geometry, level=7), repeats=3)
    return slow / seconds(partial(mode_matching, geometry), repeats=10, shortest=0.02)


def main() -> None:
    print("Static mode matching: largest relative difference, and speed against finite elements at level 7")
    rows = table_rows()
    error = max(abs(mode_matching(geometry) / value - 1) for geometry, value in rows)
    ratios = [speed_ratio(geometry) for geometry, _ in rows]
    print(
        f"  {len(rows)} rows of the table: {error:.1e}; {min(ratios):.0f} to {max(ratios):.0f} times faster"
    )
    for family in FAMILIES:
        cases = geometries(family, 6)
        excess = [finite_elements(geometry, 12) / mode_matching(geometry) - 1 for geometry in cases]
        print(
            f"  {family}: level 12 is higher by {min(excess):.1e} to {max(excess):.1e}; "
            f"at least {min(map(speed_ratio, cases)):.0f} times faster"
        )


if __name__ == "__main__":
    main()
