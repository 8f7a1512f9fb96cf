"""The field drawn in lessons 03 to 05 solves the problem that lesson 03 states."""

import numpy as np
import pytest
from scipy.constants import epsilon_0
from scipy.linalg import solve_banded

from viacourse import barrel_plate_series
from viacourse.lessons.l03_hankel_series.cases import TABLE_I
from viacourse.lessons.l03_hankel_series.fields import decay_rate, mode_profiles, mode_shares, odd_modes

every_case = pytest.mark.parametrize("case", TABLE_I.values(), ids=TABLE_I)


@every_case
@pytest.mark.parametrize("n", [1, 5])
def test_a_mode_agrees_with_finite_volumes(case, n):
    kappa, step = decay_rate(case, n), (case.b - case.a) / 1600
    faces = np.arange(case.a, case.b + 12 / kappa, step)
    r = faces[:-1] + step / 2
    link = 1 / (faces[1:-1] * step**2)
    lower, upper = np.append(link, 0), np.insert(link, 0, 0)
    source = np.where(r < case.b, case.prefactor, 0)
    solved = solve_banded((1, 1), [-upper, lower + upper + kappa**2 / r, -lower], source / r)
    np.testing.assert_allclose(mode_profiles(case, n, r)[0], solved, atol=1e-4 * solved.max())


@every_case
def test_the_modes_on_the_barrel_add_up_to_the_series(case):
    n = odd_modes(50)
    on_barrel = mode_profiles(case, n, [case.a])[:, 0]
    np.testing.assert_allclose(on_barrel, mode_shares(case, n), rtol=1e-12)
    np.testing.assert_allclose(on_barrel.cumsum(), barrel_plate_series(*case, np.arange(1, 51)), rtol=1e-12)


@every_case
def test_the_field_is_coaxial_in_the_antipad_and_normal_to_the_plane(case):
    n, z = odd_modes(40_000), (case.b - case.a) / 400
    profiles = mode_profiles(case, n, [(case.a + case.b) / 2, 2 * case.b - case.a])
    slope = (np.cos(n * np.pi * z / case.h) - np.cos(2 * n * np.pi * z / case.h)) @ profiles / z
    coaxial = 2 * np.pi * epsilon_0 * case.eps_r / np.log(case.b / case.a)
    np.testing.assert_allclose(slope / coaxial, [1, 0], atol=0.01)
