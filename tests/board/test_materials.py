import numpy as np
import pytest
from scipy.constants import c, mu_0
from scipy.integrate import quad
from scipy.special import ive

from viacourse.board.layers import Dielectric
from viacourse.board.materials import (
    antipad_permittivity,
    barrel_impedance,
    permittivity,
    plane_pair_medium,
    surface_impedance,
)

SIGMA = 5.8e7
DEBYE = Dielectric(2e-4, 4.2, 0.02, "debye", 5e9)


def test_debye_passes_through_the_data_sheet_point_and_is_real_at_dc():
    assert permittivity(DEBYE, 5e9) == pytest.approx(4.2 * (1 - 0.02j))
    assert permittivity(DEBYE, 0).imag == 0


def test_debye_obeys_the_kramers_kronig_sum_rule():
    area = quad(lambda x: -permittivity(DEBYE, np.exp(x)).imag, -10, 45, limit=200)[0]
    assert (permittivity(DEBYE, 0) - permittivity(DEBYE, 1e20)).real == pytest.approx(2 / np.pi * area)


def test_debye_refuses_a_loss_that_it_cannot_carry():
    with pytest.raises(ValueError, match="loss_tangent"):
        permittivity(Dielectric(2e-4, 4, 0.5, "debye"), 1e9)


def test_antipads_are_filled_from_both_sides():
    dielectrics = [Dielectric(1e-4, 3.0), Dielectric(1e-4, 4.0)]
    assert [antipad_permittivity(dielectrics, i, 1e9) for i in range(3)] == [3.0, 3.5, 4.0]


def test_surface_impedance_limits():
    dc, skin = surface_impedance(SIGMA, [0, 1e10], 35e-6)
    assert dc == pytest.approx(1 / (SIGMA * 35e-6))
    assert skin == pytest.approx((1 + 1j) * 0.02609, rel=1e-3)
    assert surface_impedance(np.inf, 1e9) == 0


@pytest.mark.parametrize(("f", "tolerance"), [(1.0, 1e-5), (1e6, 0.25), (1e9, 0.01)])
def test_barrel_follows_the_round_wire(f, tolerance):
    a, decay = 1.25e-4, np.sqrt(2j * np.pi * f * mu_0 * SIGMA)
    exact = decay * ive(0, decay * a) / ive(1, decay * a) / (2 * np.pi * a * SIGMA)
    assert barrel_impedance(SIGMA, f, a) == pytest.approx(exact, rel=tolerance)


def test_wavenumber_has_the_textbook_attenuation():
    f, h = 1e10, 2e-4
    k, _ = plane_pair_medium(Dielectric(h, 4.0, 0.002), f, SIGMA)
    skin_depth = 1 / np.sqrt(np.pi * f * mu_0 * SIGMA)
    assert -k.imag == pytest.approx(2 * np.pi * f * 2 / c * (0.002 + skin_depth / h) / 2, rel=2e-3)
