import numpy as np
import pytest
from scipy.constants import epsilon_0

from viacourse import coaxial_capacitance, via_plate_capacitance
from viacourse.solvers.barrel_end import Ring, end_capacitances
from viacourse.units import fF, mm, um

A, B, H, T = 0.1 * mm, 0.35 * mm, 0.3 * mm, 30 * um


def test_a_whole_barrel_agrees_with_mode_matching():
    exact = (via_plate_capacitance(A, B, H, H, T, 1) - coaxial_capacitance(A, B, T, 1)) / 2
    both = end_capacitances(Ring(A, 0, H), (), H, (B, B), (T / 2, T / 2))
    assert np.array(both) / exact == pytest.approx(1, rel=0.01)


def test_a_wide_thin_pad_is_a_disc_between_plates():
    radius, depth = 30 * H, H / 4
    pad = Ring(radius, depth, depth + 1e-4 * H)
    upper, lower = end_capacitances(Ring(A, pad.top, pad.bottom), (pad,), H, (0, 0), (T, T))
    # The fringe of a half plane between two plates widens it by this much.
    fringe = -H / np.pi * (0.25 * np.log(0.25) + 0.75 * np.log(0.75))
    exact = epsilon_0 * np.pi * (radius + fringe) ** 2 * (1 / depth + 1 / (H - depth))
    assert (upper + lower) / exact == pytest.approx(1, rel=0.005)
    assert upper / lower == pytest.approx(3, rel=0.001)


def test_a_longer_stub_holds_more_charge_and_either_way_up_is_the_same():
    down = np.array([end_capacitances(Ring(A, 0, x * H), (), H, (B, 0), (T, T)) for x in (0.1, 0.5, 0.9)])
    up = np.array([end_capacitances(Ring(A, H - x * H, H), (), H, (0, B), (T, T)) for x in (0.1, 0.5, 0.9)])
    assert (np.diff(down.sum(axis=1)) > 0).all()
    assert up[:, ::-1] / fF == pytest.approx(down / fF)
