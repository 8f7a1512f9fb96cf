"""Accuracy and speed of the plane-pair solvers, the π circuit and the equivalent line."""

import tracemalloc
from functools import partial

import numpy as np
from scipy.constants import mu_0
from scipy.special import jv

import viacourse as vc
from benchmarks.timing import seconds
from viacourse.board.materials import plane_pair_medium
from viacourse.data import REFERENCE
from viacourse.models.circuit.limits import likely_errors, on_purpose
from viacourse.solvers.plane_pair.impedance import PlanePair, plane_pair_impedance
from viacourse.solvers.plane_pair.segmentation import SegmentedBoard
from viacourse.units import GHz, mm, um

CORE = vc.Dielectric(0.2 * mm, 4.0, 0.02)
WIDTH, DEPTH, RADIUS = 60 * mm, 40 * mm, 0.125 * mm
PAIR = PlanePair(CORE, vc.RectangularBoard((WIDTH, DEPTH)))
VIA = (-22 * mm, 8 * mm)


def against_fields() -> None:
    """Largest complex difference in S from each field solution, and between line and circuit."""
    print(f"{'π circuit against':24}{'5 GHz':>8}{'10 GHz':>8}{'20 GHz':>8}{'40 GHz':>8}   line − π to 5 GHz")
    for path in sorted(REFERENCE.glob("*.s*p")):
        design, fields = vc.load_design(path.with_suffix(".toml")), vc.load_touchstone(path)
        f = fields.f[fields.f <= 40 * GHz]
        try:
            error = abs(vc.simulate(design, f, "pi").s - fields.s[: len(f)]).max(axis=(1, 2))
        except ValueError:
            print(f"{path.stem:24}has what no circuit holds")
            continue
        row = "".join(f"{error[f <= top * GHz].max(initial=0):8.3f}" for top in (5, 10, 20, 40))
        low = np.linspace(0, 5, 101) * GHz
        try:
            gap = f"{abs(vc.simulate(design, low, 'line').s - vc.simulate(design, low, 'pi').s).max():.4f}"
        except ValueError:
            gap = "not one line"
        print(f"{path.stem:24}{row}   {gap}")


def double_sum(f: float, count: int) -> complex:
    """The textbook cavity model of one port, with ``count`` modes each way."""
    k, series = plane_pair_medium(CORE, f)
    kx, ky = np.arange(count)[:, None] * np.pi / WIDTH, np.arange(count) * np.pi / DEPTH
    shape = np.cos(kx * (VIA[0] + WIDTH / 2)) * np.cos(ky * (VIA[1] + DEPTH / 2))
    weight = (2 - (kx == 0)) * (2 - (ky == 0)) * (shape * jv(0, np.hypot(kx, ky) * RADIUS)) ** 2
    return complex(series / (WIDTH * DEPTH) * np.sum(weight / (kx**2 + ky**2 - k**2)))


def plane_pair() -> None:
    """The accelerated sum against the double sum, and segmentation against the whole rectangle."""
    f = np.linspace(0.1, 10, 401) * GHz
    z = plane_pair_impedance(PAIR, f, VIA, RADIUS)
    fast = seconds(partial(plane_pair_impedance, PAIR, f, VIA, RADIUS)) / len(f)
    error = abs(double_sum(f[200], 1000) - z[200, 0, 0]) / (2 * np.pi * f[200] * mu_0 * CORE.thickness)
    ratio = seconds(partial(double_sum, f[200], 1000), repeats=2) / fast
    print(
        f"\nA million terms of the double sum: {ratio:.0f} times the time, and still {error:.1e} ωμ0·h away"
    )
    halves = [(-WIDTH / 2, -DEPTH / 2, 0, DEPTH / 2), (0, -DEPTH / 2, WIDTH / 2, DEPTH / 2)]
    for pitch in (2, 1, 0.5):
        joined = SegmentedBoard(PlanePair(CORE), halves, [VIA], RADIUS, pitch * mm).impedance(f[::4])
        print(
            f"Two halves, joints every {pitch} mm: {abs(joined - z[::4]).max() / abs(z).max():.1e} of the peak"
        )


def via_field(planes: int, signals: int) -> vc.Design:
    """A grid of vias, two in three of them grounded, in a board whose cavities all differ."""
    layers: list[vc.Plane | vc.Dielectric] = [vc.Plane(35 * um)]
    for index in range(planes - 1):
        layers += [vc.Dielectric((150 + index) * um, 3.8, 0.02), vc.Plane(35 * um)]
    side = int(np.ceil(np.sqrt(3 * signals)))
    places = [((i % side - side / 2) * mm, (i // side - side / 2) * mm) for i in range(3 * signals)]
    vias = tuple(
        vc.GroundVia(place, 0.2 * mm) if i % 3 else vc.SignalVia(place, 0.2 * mm, 0.7 * mm)
        for i, place in enumerate(places)
    )
    return vc.Design(tuple(layers), vias, vc.RectangularBoard((30 * mm, 30 * mm)))


def scaling() -> None:
    """Time and memory of the π circuit as the problem grows tenfold each way."""
    print("\nπ circuit to 20 GHz: planes, vias, frequencies; time against the first; peak memory")
    first = 0.0
    for planes, signals, count in ((8, 4, 101), (80, 4, 101), (8, 40, 101), (8, 4, 1010)):
        work = partial(vc.simulate, via_field(planes, signals), np.linspace(0.1, 20, count) * GHz, "pi")
        time = seconds(work, repeats=2)
        first = first or time
        tracemalloc.start()
        work()
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        print(f"{planes:4}{3 * signals:5}{count:6}{time / first:8.1f}{peak / 1e6:7.0f} MB")


def models() -> None:
    """The cost of each model on one board."""
    design, f = vc.load_design(REFERENCE / "four_ground_vias.toml"), np.linspace(0.1, 40, 401) * GHz
    modal = seconds(partial(vc.simulate, design, f, adaptive=False), repeats=2)
    pi, line = (modal / seconds(partial(vc.simulate, design, f, model)) for model in ("pi", "line"))
    print(f"\nfour_ground_vias, 401 points: π is {pi:.0f} and line {line:.0f} times as fast as modal at each")
    judging = seconds(partial(likely_errors, design, f, vc.simulate(design, f, "pi").s))
    print(f"Judging whether to warn takes {judging * pi / modal:.0%} of the π circuit's time")


@on_purpose()
def main() -> None:
    """Print every figure."""
    against_fields()
    plane_pair()
    scaling()
    models()
