"""The closed form and the truncation number, against sums that share no code with them."""

import itertools
import math

import mpmath
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.constants import c, epsilon_0
from scipy.special import kve

from viacourse import barrel_plate_capacitance, barrel_plate_series, truncation_number
from viacourse.solvers.barrel_plate import BLOCK, NARROW_GAP
from viacourse.units import GHz, fF, mil, mm

ACCURACY = 2e-7
seeded = settings(derandomize=True, deadline=None, database=None)


def exact(a, b, h, eps_r, frequency, *, all_digits=False):
    """Sum every term until AF < exp(-32), and the bare 1/κ² that remain by the digamma function.

    The arithmetic has 30 digits, and so have the Bessel functions if ``all_digits``. Otherwise they and
    the terms have 16, which lets the sum run to the 50,000 terms of the narrowest gap.
    """
    with mpmath.workdps(30):
        u = 2 * mpmath.mpf(frequency) * h * mpmath.sqrt(eps_r) / c
        count = math.ceil(16 * h / (math.pi * (b - a))) + 1
        if all_digits:
            rates = [mpmath.sqrt(n * n - u * u) * mpmath.pi / h for n in range(1, 2 * count, 2)]
            head = mpmath.fsum(
                (1 - mpmath.besselk(0, r * b) / mpmath.besselk(0, r * a)) / r**2 for r in rates
            )
        else:
            n = np.arange(0, 2 * count, 2.0) + float(1 - u)
            r = np.sqrt(n * (n + float(2 * u))) * np.pi / h
            head = math.fsum((1 - kve(0, r * b) / kve(0, r * a) * np.exp(-r * (b - a))) / r**2)
        u = max(u, mpmath.mpf("1e-10"))
        rest = (mpmath.digamma(count + (1 + u) / 2) - mpmath.digamma(count + (1 - u) / 2)) / (4 * u)
        total = head + rest * (h / mpmath.pi) ** 2
        return float(8 * mpmath.pi * epsilon_0 * eps_r / (h * mpmath.log(mpmath.mpf(b) / a)) * total)


def via(a, ratio, h, eps_r, fraction_of_cutoff):
    return a, a * ratio, h, eps_r, fraction_of_cutoff * c / (2 * h * math.sqrt(eps_r))


def close(expected, rel=ACCURACY):
    # The default absolute tolerance, 1e-12, would pass any capacitance below a picofarad.
    return pytest.approx(expected, rel=rel, abs=0)


def decades(low, high):
    return st.floats(low, high).map(lambda exponent: 10**exponent)


vias = st.builds(
    via,
    a=decades(-5, -3),
    ratio=decades(-2, 1).map(lambda x: 1 + x),
    h=decades(-5, -3),
    eps_r=st.floats(1, 13),
    fraction_of_cutoff=st.one_of(st.floats(0, 0.99), decades(-6, 0).map(lambda x: 1 - x)),
)
CORNERS = [
    via(a, ratio, h, 3.84, fraction)
    for a, ratio, h, fraction in itertools.product([1e-5, 1e-3], [1.01, 11], [1e-5, 1e-3], [0, 0.5, 0.999999])
]


@settings(seeded, max_examples=400)
@given(vias)
@pytest.mark.filterwarnings("ignore:.*which is too")  # no real via is like this
def test_agrees_with_the_converged_sum(case):
    assert barrel_plate_capacitance(*case) == close(exact(*case))


@settings(seeded, max_examples=12)
@given(vias.filter(lambda case: case[2] < 3 * (case[1] - case[0])))
@pytest.mark.filterwarnings("ignore:.*which is too")  # no real via is like this
def test_agrees_with_a_30_digit_sum_and_so_does_the_quicker_reference(case):
    truth = exact(*case, all_digits=True)
    assert barrel_plate_capacitance(*case) == close(truth)
    assert exact(*case) == close(truth, 1e-11)


@pytest.mark.parametrize("case", CORNERS)
def test_corners_of_the_range(case):
    assert barrel_plate_capacitance(*case) == close(exact(*case))


@pytest.mark.parametrize("side", [1 - 1e-9, 1 + 1e-9])
@pytest.mark.parametrize("fraction", [0, 0.9])
@pytest.mark.parametrize("a", [0.01 * mm, 1 * mm])
def test_both_methods_hold_where_they_meet(a, fraction, side):
    case = via(a, 1 + NARROW_GAP * side * mm / (np.pi * a), 1 * mm, 4, fraction)
    assert barrel_plate_capacitance(*case) == close(exact(*case))


@pytest.mark.parametrize(
    ("a", "b", "h", "eps_r", "frequency", "count", "femtofarads"),
    [
        (4, 14, 9, 3.84, 1, 2, 19.221636),
        (8, 14, 9, 3.84, 1, 3, 40.284508),
        (8, 10, 9, 3.84, 1, 8, 68.481240),
        (8, 10, 40, 3.84, 1, 30, 143.336536),
        (8, 10, 40, 6.5, 1, 30, 242.640004),
        (8, 10, 40, 6.5, 40, 30, 330.740972),
    ],
)
def test_gao_table_1(a, b, h, eps_r, frequency, count, femtofarads):
    case = a * mil, b * mil, h * mil, eps_r, frequency * GHz
    assert truncation_number(*case) == count
    assert barrel_plate_capacitance(*case) / fF == close(femtofarads)


@pytest.mark.parametrize(
    ("a", "b", "original", "proposed", "count"),
    [(0.1016, 0.5080, 33.5, 33.7, 2), (0.1524, 0.4318, 51.4, 51.6, 2), (0.2032, 0.3556, 89.8, 90.3, 3)],
)
def test_gao_table_3(a, b, original, proposed, count):
    case = a * mm, b * mm, 0.2286 * mm, 3.84, 1 * GHz
    coaxial = 2 * np.pi * epsilon_0 * 3.84 * 0.0254 * mm / np.log(b / a)
    assert round((coaxial + 2 * barrel_plate_series(*case, 40)) / fF, 1) == original
    assert round((coaxial + 2 * barrel_plate_capacitance(*case)) / fF, 1) == proposed
    assert truncation_number(*case) == count


def test_a_wide_antipad_leaves_half_a_coaxial_line():
    half_coax = np.pi * epsilon_0 * 4 * 0.01 * mm / np.log(11)
    assert barrel_plate_capacitance(1 * mm, 11 * mm, 0.01 * mm, 4, 0) == close(half_coax, 1e-14)


def test_a_closing_gap_grows_as_the_logarithm_far_beyond_the_stated_range():
    wider, narrower = barrel_plate_capacitance(1 * mm, (1 + np.array([1e-6, 1e-7])) * mm, 0.01 * mm, 4, 0)
    assert narrower - wider == close(4 * epsilon_0 * 4 * mm * np.log(10), 1e-4)


@seeded
@given(vias, decades(-2, 2))
@pytest.mark.filterwarnings("ignore:.*which is too")  # no real via is like this
def test_scales_with_size(case, scale):
    a, b, h, eps_r, frequency = case
    scaled = barrel_plate_capacitance(a * scale, b * scale, h * scale, eps_r, frequency / scale)
    assert scaled == close(scale * barrel_plate_capacitance(*case))


def test_zero_frequency_is_the_limit_and_the_capacitance_rises_from_it():
    values = barrel_plate_capacitance(8 * mil, 14 * mil, 9 * mil, 3.84, [0, 1e-300, 1, 1e9, 1e11, 3.3e11])
    assert values[:3] == close(values[0], 1e-14)
    assert (np.diff(values[2:]) > 0).all()


@pytest.mark.filterwarnings("ignore:.*which is too")  # no real via is like this
def test_a_via_does_not_depend_on_its_neighbours_in_a_long_mixed_array():
    alone = np.array([barrel_plate_capacitance(*case) for case in CORNERS])
    order = np.random.default_rng(1).integers(len(CORNERS), size=5 * BLOCK)
    together = barrel_plate_capacitance(*np.array(CORNERS)[order].T)
    np.testing.assert_allclose(together, alone[order], rtol=1e-13)


@pytest.mark.parametrize(("function", "kind"), [(barrel_plate_capacitance, float), (truncation_number, int)])
def test_shapes_and_types(function, kind):
    a, frequency = np.array([[0.1], [0.299]]) * mm, [0, 1 * GHz, 200 * GHz]
    grid = function(a, 0.3 * mm, 0.2 * mm, 4, frequency)
    one = function(a[1, 0], 0.3 * mm, 0.2 * mm, 4, frequency[2])
    assert (grid.shape, grid.dtype) == ((2, 3), np.dtype(kind))
    assert isinstance(one, kind)
    assert grid[1, 2] == close(one, 1e-13)
    assert function([], 0.3 * mm, 0.2 * mm, 4, 0).shape == (0,)


@seeded
@given(vias, decades(-12, -0.01))
@pytest.mark.filterwarnings("ignore:.*which is too")  # no real via is like this
def test_truncation_number_is_the_first_that_reaches_the_attenuation(case, attenuation):
    a, b, h, eps_r, frequency = case

    def asymptote(count):
        rate = np.sqrt(((2 * count - 1) * np.pi / h) ** 2 - (2 * np.pi * frequency / c) ** 2 * eps_r)
        return np.sqrt(a / b) * np.exp(-rate * (b - a))

    count = truncation_number(*case, attenuation)
    assert asymptote(count) <= attenuation * (1 + 1e-9)
    assert count == 1 or asymptote(count - 1) > attenuation * (1 - 1e-9)


@pytest.mark.parametrize("attenuation", [0, -1e-4, 1, 80, np.nan, "small"])
def test_bad_attenuation_is_refused(attenuation):
    with pytest.raises(ValueError, match=r"^attenuation must"):
        truncation_number(0.1 * mm, 0.3 * mm, 0.2 * mm, 4, 0, attenuation)


def test_a_count_that_would_overflow_is_refused():
    with pytest.raises(ValueError, match="cannot be counted"):
        truncation_number(1e-6, np.nextafter(1e-6, 1), 1, 4, 0)
