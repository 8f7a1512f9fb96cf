"""Accuracy, speed, scaling and memory of the modal model. The 3-D solver needs the extra ``fields``."""

import csv
import importlib.util
import math
import time
import tracemalloc
from dataclasses import replace
from functools import partial

import numpy as np

import viacourse as vc
from benchmarks.timing import clear_caches, seconds
from viacourse.data import REFERENCE
from viacourse.units import GHz, mm, um

FINER = vc.ModalOrders(aperture_functions=6, aperture_harmonics=4, harmonics=4, degree=16)


def accuracy() -> None:
    """The largest difference in S from each reference."""
    print(f"{'Against':20}{'to GHz':>8}{'complex':>10}{'to 20 GHz':>11}{'magnitude':>11}{'finer orders':>14}")
    for path in sorted(REFERENCE.glob("*.s*p")):
        design, fields = vc.load_design(path.with_suffix(".toml")), vc.load_touchstone(path)
        s, finer = (
            vc.simulate(design, fields.f, orders=orders, progress=False).s for orders in (None, FINER)
        )
        error = abs(s - fields.s)
        print(
            f"{path.stem:20}{fields.f[-1] / GHz:8.0f}{error.max():10.4f}{error[fields.f <= 20 * GHz].max():11.4f}"
            f"{abs(abs(s) - fields.s_mag).max():11.4f}{abs(finer - fields.s).max():14.4f}"
        )
        if path.stem == "open_stub":
            notches = [fields.f[abs(matrices[:, 1, 0]).argmin()] / GHz for matrices in (s, fields.s)]
    with (REFERENCE / "palace.csv").open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    for name in sorted({row["design"] for row in rows}):
        table = np.array(
            [
                [float(row[key]) for key in ("f_GHz", "s11_dB", "s21_dB")]
                for row in rows
                if row["design"] == name
            ]
        )
        s = vc.simulate(vc.load_design(REFERENCE / f"{name}.toml"), table[:, 0] * GHz).s
        print(f"{name:20}{table[-1, 0]:8.0f}{abs(abs(s[:, :, 0]) - 10 ** (table[:, 1:] / 20)).max():32.4f}")
    print("The notch of open_stub: {:.1f} GHz, and {:.1f} GHz in the field solution".format(*notches))


def from_cold(design: vc.Design, frequencies: np.ndarray) -> None:
    """Sweep a design as if the model had never seen its vias."""
    clear_caches()
    vc.simulate(design, frequencies, progress=False)


def against_three_d() -> float:
    """Time per frequency against the 3-D solver's. Returns the time of the 401-point sweep."""
    design, f = vc.load_design(REFERENCE / "four_ground_vias.toml"), np.linspace(0.1, 40, 401) * GHz
    sweep = seconds(partial(from_cold, design, f))
    if importlib.util.find_spec("ngsolve") is None:
        print("\nNGSolve is not installed, so there is no comparison with the 3-D solver")
        return sweep
    from tools.fields.three_d import quarter_board

    def three_d(gigahertz: list[float]) -> float:
        start = time.process_time()
        quarter_board(
            0.125, 0.4, [0.2, 0.3, 0.2], 0.035, 3.8, 0.02, (8, 8), 0, [(1, 0), (0, 1)], gigahertz, order=2
        )
        return time.process_time() - start

    each = (three_d([10, 20, 30, 40]) - three_d([20])) / 3
    print(
        f"\nfour_ground_vias, per frequency: {each / (sweep / len(f)):,.0f} times as fast as the 3-D solver"
    )
    print("(401 points with all the set-up, against order 2 on a quarter of the board without its meshing)")
    return sweep


def launches_against_three_d() -> None:
    """The same for a launch and a shared antipad, against one frequency of the solver on prisms."""
    if importlib.util.find_spec("ngsolve") is None:
        return
    from tools.fields.layered import solve_layered

    f = np.linspace(0.1, 40, 401) * GHz
    for name in ("microstrip_four_layer", "oval_pair"):
        design = vc.load_design(REFERENCE / f"{name}.toml")
        each = seconds(partial(solve_layered, design, np.array([20 * GHz]), order=2, levels=1), repeats=1)
        print(f"{name}: {each * len(f) / seconds(partial(from_cold, design, f)):,.0f} times as fast")


def field_of_vias(planes: int, signals: int, heights: tuple[float, ...] = (0.2,)) -> vc.Design:
    """Padded signal vias on a 1 mm grid, with two ground vias for each, through infinite copper planes."""
    layers: list[vc.Plane | vc.Dielectric] = [vc.Plane(35 * um)]
    for index in range(planes - 1):
        layers += [vc.Dielectric(heights[index % len(heights)] * mm, 3.8, 0.02), vc.Plane(35 * um)]
    columns = math.ceil(math.sqrt(3 * signals))
    vias: list[vc.SignalVia | vc.GroundVia] = []
    for index in range(3 * signals):
        row, column = divmod(index, columns)
        position = (column - columns // 2) * mm, (row - columns // 2) * mm
        vias.append(
            vc.GroundVia(position, 0.25 * mm)
            if index % 3
            else vc.SignalVia(position, 0.25 * mm, 0.7 * mm, 0.45 * mm)
        )
    return vc.Design(tuple(layers), tuple(vias))


def cost(design: vc.Design, points: int) -> tuple[float, float]:
    """Processor seconds of a sweep, and the megabytes at its peak."""
    work = partial(from_cold, design, np.linspace(0.1, 40, points) * GHz)
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return seconds(work, repeats=1), peak / 1e6


def scaling(unit: float) -> None:
    """Large boards, in ``unit``s of time, and what ten times each size costs."""
    large = field_of_vias(16, 8)
    mixed = replace(field_of_vias(16, 8, (0.1, 0.2, 0.3)), board=vc.RectangularBoard((20 * mm, 15 * mm)))
    print(
        f"\n{'16 planes, 8 signal and 16 ground vias, 401 points':56}{'four_ground_vias sweeps':>24}{'MB':>6}"
    )
    for name, design in (
        ("equal layers, infinite planes", large),
        ("three thicknesses, rectangular board", mixed),
    ):
        taken, peak = cost(design, 401)
        print(f"  {name:54}{taken / unit:24.0f}{peak:6.0f}")

    def all_different(planes: int, signals: int) -> vc.Design:
        return field_of_vias(planes, signals, tuple(np.linspace(0.1, 0.15, planes - 1)))

    base = cost(all_different(5, 5), 41)[0]
    print(f"\n{'From 4 dielectrics that all differ, 15 vias, 41 points':56}{'times the time':>24}{'MB':>6}")
    for name, planes, signals, points in (
        ("layers", 41, 5, 41),
        ("frequencies", 5, 5, 410),
        ("vias", 5, 50, 41),
    ):
        taken, peak = cost(all_different(planes, signals), points)
        print(f"  {'ten times the ' + name:54}{taken / base:24.1f}{peak:6.0f}")


def main() -> None:
    accuracy()
    unit = against_three_d()
    launches_against_three_d()
    scaling(unit)
