"""The modal model's accuracy, and its speed against 3-D solvers. They need the extra ``fields``."""

import csv
import importlib.util
import time
from functools import partial
from typing import Any

import numpy as np

import viacourse as vc
from benchmarks.timing import clear_caches, seconds
from viacourse.data import REFERENCE
from viacourse.units import GHz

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


def from_cold(design: vc.Design, frequencies: np.ndarray, **options: Any) -> np.ndarray:
    """Sweep a design as if the model had never seen its vias."""
    clear_caches()
    return np.asarray(vc.simulate(design, frequencies, progress=False, **options).s)


def against_three_d() -> None:
    """Time per frequency against the 3-D solvers', which solve every frequency that they give."""
    if importlib.util.find_spec("ngsolve") is None:
        print("\nNGSolve is not installed, so there is no comparison with the 3-D solver")
        return
    from tools.fields.layered import solve_layered
    from tools.fields.three_d import quarter_board

    def three_d(gigahertz: list[float]) -> float:
        start = time.process_time()
        quarter_board(
            0.125, 0.4, [0.2, 0.3, 0.2], 0.035, 3.8, 0.02, (8, 8), 0, [(1, 0), (0, 1)], gigahertz, order=2
        )
        return time.process_time() - start

    print(
        f"\n{'Times as fast as a 3-D solver, per frequency':46}{'points':>8}{'adaptive':>12}{'every point':>13}"
    )
    for name in ("four_ground_vias", "microstrip_four_layer", "oval_pair"):
        design = vc.load_design(REFERENCE / f"{name}.toml")
        if name == "four_ground_vias":  # a quarter of the board, without its meshing
            each = (three_d([10, 20, 30, 40]) - three_d([20])) / 3
        else:
            each = seconds(partial(solve_layered, design, np.array([20 * GHz]), order=2, levels=1), repeats=1)
        for points in (401, 4001):
            f = np.linspace(0.1, 40, points) * GHz
            some, every = (
                each * points / seconds(partial(from_cold, design, f, adaptive=adaptive), repeats=3)
                for adaptive in (True, False)
            )
            print(f"  {name:44}{points:8}{some:12,.0f}{every:13,.0f}", flush=True)


def main() -> None:
    accuracy()
    against_three_d()
