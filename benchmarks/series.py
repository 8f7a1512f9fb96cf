"""The closed form of the barrel-plate capacitance against a plain 40-term Hankel sum."""

import tracemalloc
from functools import partial

import numpy as np
from scipy.constants import c, epsilon_0
from scipy.special import hankel2

from benchmarks.timing import seconds
from viacourse import barrel_plate_capacitance
from viacourse._checks import Floats
from viacourse.units import GHz, mm

VIAS = 10_000
EPS_R, FREQUENCY = 3.84, 1 * GHz


def plain_sum(a: Floats, b: Floats, h: Floats) -> Floats:
    """The yardstick: 40 terms in one vectorised expression, with no checks to slow it."""
    k = 2 * np.pi * FREQUENCY * np.sqrt(EPS_R) / c
    k_n = -1j * np.sqrt((np.arange(1, 80, 2)[:, None] * np.pi / h) ** 2 - k**2)
    terms = (hankel2(0, k_n * b) / hankel2(0, k_n * a) - 1) / k_n**2
    return 8 * np.pi * epsilon_0 * EPS_R / (h * np.log(b / a)) * terms.sum(axis=0).real


def main() -> None:
    rng = np.random.default_rng(0)
    a, gap, h = rng.uniform([0.1, 0.15, 0.1], [0.2, 0.4, 0.3], (VIAS, 3)).T * mm
    usual = np.array([a, a + gap, h])
    narrowest = np.tile(np.c_[[0.01, 0.0101, 1]] * mm, VIAS)
    a, widening, h = 10 ** rng.uniform([-5, -2, -5], [-3, 1, -3], (VIAS, 3)).T
    boards = {
        "usual vias": usual,
        "1 % with h/(b - a) = 10,000": np.where(np.arange(VIAS) % 100, usual, narrowest),
        "all with h/(b - a) = 10,000": narrowest,
        "the whole range": np.array([a, a * (1 + widening), h]),
    }
    closed_form = partial(barrel_plate_capacitance, eps_r=EPS_R, frequency=FREQUENCY)
    yardstick = seconds(partial(plain_sum, *usual))
    print(f"Barrel-plate capacitance of {VIAS:,} vias, against a 40-term sum on the usual ones")
    for name, board in boards.items():
        ratio = yardstick / seconds(partial(closed_form, *board))
        tracemalloc.start()
        closed_form(*board)
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        print(f"  {name:30} {ratio:5.1f} times as fast, {peak / 1e6:4.1f} MB at most")
    shortfall = 1 - plain_sum(*usual) / closed_form(*usual)
    print(f"  The 40-term sum is {shortfall.min():.2%} to {shortfall.max():.2%} low on the usual vias.")


if __name__ == "__main__":
    main()
