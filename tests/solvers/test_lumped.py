import numpy as np
import pytest
from scipy.constants import epsilon_0, mu_0
from scipy.integrate import dblquad

from viacourse import coaxial_capacitance, goldfarb_inductance, johnson_capacitance, johnson_inductance
from viacourse.units import mil, mm, nH, pF


def test_the_lectures_square_via():
    assert johnson_inductance(100 * mil, 50 * mil) / nH == pytest.approx(1.5644, abs=5e-5)
    assert goldfarb_inductance(100 * mil, 25 * mil) / nH == pytest.approx(0.6675, abs=5e-5)


def test_kicads_calculator():
    assert johnson_inductance(1.6 * mm, 0.4 * mm) / nH == pytest.approx(1.2072, abs=5e-5)
    assert johnson_capacitance(0.6 * mm, 1 * mm, 1.6 * mm, 4.5) / pF == pytest.approx(0.5995, abs=5e-5)


@pytest.mark.parametrize("radius", [0.02, 0.5, 1e7])
@pytest.mark.filterwarnings("ignore:.*which is too")  # no real via is like this
def test_goldfarb_is_neumanns_integral(radius):
    integral, _ = dblquad(lambda z, w: 1 / np.hypot(radius, z - w), 0, 1, 0, 1)
    assert goldfarb_inductance(1, radius) / (mu_0 / (4 * np.pi) * integral) == pytest.approx(1, rel=1e-7)


@pytest.mark.filterwarnings("ignore:.*which is too")  # no real via is like this
def test_a_narrow_coaxial_gap_is_a_parallel_plate():
    plates = epsilon_0 * 4 * 2 * np.pi * 1.0005 * 3 / 0.001
    assert coaxial_capacitance(1, 1.001, 3, 4) / plates == pytest.approx(1, rel=1e-6)


@pytest.mark.filterwarnings("ignore:.*which is too")  # no real via is like this
def test_arrays_broadcast_and_scalars_are_floats():
    assert coaxial_capacitance([1, 2], [[3], [4], [5]], 1, 4).shape == (3, 2)
    assert isinstance(johnson_inductance(1, 0.1), float)


@pytest.mark.parametrize(
    ("function", "arguments", "message"),
    [
        (johnson_inductance, (-1, 1), "length must be positive"),
        (johnson_inductance, (0.05, 1), "length must be over"),
        (johnson_inductance, ([1, 2], [1, 2, 3]), r"length \(2,\), diameter \(3,\)"),
        (goldfarb_inductance, (1, np.nan), "radius must be finite"),
        (goldfarb_inductance, ("1 mm", 1), "length must be a real number"),
        (johnson_capacitance, (2, 2, 1, 4), "antipad_diameter .* pad would touch"),
        (coaxial_capacitance, (1, [2, 0.5], 1, 4), r"b \(0.5\) must be larger than a"),
        (coaxial_capacitance, (1, 2, 1, 0.5), "eps_r must be at least 1"),
    ],
)
def test_bad_input_names_the_argument(function, arguments, message):
    with pytest.raises(ValueError, match=message):
        function(*arguments)
