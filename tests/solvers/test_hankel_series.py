"""The original series with both of its faults, and the refusals that it shares with the closed form."""

from functools import partial

import mpmath
import numpy as np
import pytest
from scipy.constants import c, epsilon_0

from viacourse import barrel_plate_capacitance, barrel_plate_series, truncation_number
from viacourse.solvers import hankel_series
from viacourse.units import GHz, fF, mil, mm

CASE_D = 8 * mil, 10 * mil, 40 * mil, 3.84, 1 * GHz
GOOD = {"a": 0.1 * mm, "b": 0.3 * mm, "h": 0.2 * mm, "eps_r": 4, "frequency": 1 * GHz}
every_solver = pytest.mark.parametrize(
    "solver", [partial(barrel_plate_series, terms=5), barrel_plate_capacitance, truncation_number]
)


@pytest.mark.parametrize("frequency", [0, 40 * GHz])
def test_is_the_published_sum_over_the_first_odd_modes(frequency):
    a, b, h, eps_r, _ = CASE_D
    with mpmath.workdps(30):
        k = 2 * mpmath.pi * frequency * mpmath.sqrt(eps_r) / c
        modes = [-mpmath.sqrt(k**2 - (n * mpmath.pi / h) ** 2) for n in (1, 3, 5)]
        total = sum((mpmath.hankel2(0, k_n * b) / mpmath.hankel2(0, k_n * a) - 1) / k_n**2 for k_n in modes)
    expected = 8 * np.pi * epsilon_0 * eps_r / (h * np.log(b / a)) * complex(total)
    value = barrel_plate_series(a, b, h, eps_r, frequency, 3)
    assert isinstance(value, float)
    assert abs(value / expected - 1) < 1e-13


def test_cut_early_it_is_low_by_the_published_amount():
    assert round(100 * (1 - barrel_plate_series(*CASE_D, 30) / (143.336536 * fF)), 1) == 2.3


def test_the_error_falls_only_as_one_over_the_number_of_terms():
    terms = np.array([100, 200, 400])
    error = barrel_plate_capacitance(*CASE_D) - barrel_plate_series(*CASE_D, terms)
    np.testing.assert_allclose(error[:-1] / error[1:], 2, rtol=1e-3)


@pytest.mark.parametrize(("a", "b", "h", "first"), [(4, 14, 9, 251), (8, 14, 9, 126), (8, 10, 40, 556)])
def test_cut_late_it_is_nan(a, b, h, first):
    before, after = barrel_plate_series(a * mil, b * mil, h * mil, 3.84, 1 * GHz, [first - 1, first])
    assert np.isfinite(before)
    assert np.isnan(after)


def test_broadcasts_and_does_not_depend_on_the_block_size(monkeypatch):
    radii, counts = [0.1 * mm, 0.2 * mm], [1, 7, 40]
    expected = [[barrel_plate_series(**GOOD | {"a": a}, terms=n) for a in radii] for n in counts]
    monkeypatch.setattr(hankel_series, "BLOCK", 20)
    together = barrel_plate_series(**GOOD | {"a": radii}, terms=np.c_[counts])
    np.testing.assert_allclose(together, expected, rtol=1e-13)
    assert barrel_plate_series(**GOOD | {"a": []}, terms=3).shape == (0,)


@pytest.mark.parametrize("terms", [0, -3, 2.5, np.nan, 10**12, True, "40", None, [3, 0]])
def test_bad_terms_are_refused(terms):
    with pytest.raises(ValueError, match=r"^terms must"):
        barrel_plate_series(**GOOD, terms=terms)


@every_solver
@pytest.mark.parametrize("name", GOOD)
@pytest.mark.parametrize("value", [-1, np.nan, np.inf, 4 - 0.1j, "4 mil", None])
def test_a_bad_number_is_refused_by_name(solver, name, value):
    for given in (value, [GOOD[name], value]):
        with pytest.raises(ValueError, match=rf"^{name} must"):
            solver(**GOOD | {name: given})


@every_solver
@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"a": 0}, "a must be positive"),
        ({"h": 0}, "h must be positive"),
        ({"eps_r": 0.5}, "eps_r must be at least 1"),
        ({"b": 0.1 * mm}, "b .* larger than a .* touch"),
        ({"b": [0.3 * mm, 0.05 * mm]}, "b .* larger than a"),
        ({"h": 9}, "h .* half a wavelength"),
        ({"a": np.c_[[1e-5, 1e-4]], "frequency": [0, 400 * GHz]}, r"cutoff at 3\.74741e\+11 Hz"),
        ({"a": [1e-5, 1e-4], "frequency": [1, 2, 3]}, r"a \(2,\), frequency \(3,\)"),
    ],
)
def test_an_impossible_via_is_refused_with_the_cause(solver, change, message):
    with pytest.raises(ValueError, match=message):
        solver(**GOOD | change)


@every_solver
def test_exactly_half_a_wavelength_is_refused_however_it_rounds(solver):
    for eps_r, frequency in np.random.default_rng(0).uniform([1, 1 * GHz], [12, 100 * GHz], (50, 2)):
        with pytest.raises(ValueError, match="half a wavelength"):
            solver(0.1 * mm, 0.3 * mm, c / frequency / np.sqrt(eps_r) / 2, eps_r, frequency)
