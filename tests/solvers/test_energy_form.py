"""The energy form, against its series summed term by term and as a bound on the true capacitance."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.constants import epsilon_0
from scipy.special import i0e, k0e

from benchmarks.mode_matching import FAMILIES, geometries
from viacourse import via_plate_capacitance
from viacourse.solvers.energy_form import energy_form_capacitance
from viacourse.units import fF, mm


def test_the_papers_cases():
    a, b = np.array([0.1016, 0.1016, 0.2032]) * mm, np.array([0.3556, 0.508, 0.3556]) * mm
    values = energy_form_capacitance(a, b, 0.2286 * mm, 0.2286 * mm, 0.0254 * mm, 3.84)
    assert_allclose(values / fF, [40.59, 32.56, 83.49], atol=0.005)


def test_the_series_summed_term_by_term():
    a, b, heights, t = 0.1, 0.35, np.array([0.1, 0.7]), 0.03
    log, k = np.log(b / a), np.arange(1, 100_000, 2)[:, None] * np.pi / heights
    terms = k0e(k * b) * (i0e(k * b) - i0e(k * a) * k0e(k * b) / k0e(k * a) * np.exp(-2 * k * (b - a))) / k**2
    expected = (
        2 * np.pi * epsilon_0 / log * (t + np.sum(heights / 2 - 4 / (heights * log) * terms.sum(axis=0)))
    )
    assert_allclose(energy_form_capacitance(a, b, *heights, t, 1), expected, rtol=1e-9)


@pytest.mark.parametrize("family", FAMILIES)
@pytest.mark.filterwarnings("ignore:.*which is too")  # no real via is like this
def test_it_lies_between_the_truth_and_the_solid_wall(family):
    a, b, up, low, t, eps_r, pad = np.transpose(geometries(family, 10))
    bound = energy_form_capacitance(a, b, up, low, t, eps_r, pad)
    assert (via_plate_capacitance(a, b, up, low, t, eps_r, pad) < bound).all()
    assert (bound < 2 * np.pi * epsilon_0 * eps_r * (t + (up + low) / 2) / np.log(b / pad)).all()


def test_a_vanishing_pad_changes_nothing():
    with_pad = energy_form_capacitance(1, 3, 1, 2, 0.1, 4, 1 + 1e-8)
    assert_allclose(with_pad, energy_form_capacitance(1, 3, 1, 2, 0.1, 4), rtol=1e-7)
