"""The static field. Laplace's equation and the boundary conditions determine it, so they are the test."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.constants import epsilon_0
from scipy.integrate import simpson

from viacourse import via_plate_field
from viacourse.units import mm

A, B, PAD, UP, LOW, T, EPS_R = 0.125 * mm, 0.4 * mm, 0.3 * mm, 0.1 * mm, 0.4 * mm, 0.035 * mm, 4.2
BOTTOM, TOP = -LOW / 2, T + UP / 2
# Two or more points in each of the five regions.
R, Z = np.meshgrid(np.array([0.16, 0.27, 0.35, 0.43, 0.6]) * mm, np.array([-0.15, -0.03, 0.06]) * mm)


@pytest.fixture(params=[None, PAD], ids=["no pad", "pad"], scope="module")
def pad(request):
    return request.param


@pytest.fixture(scope="module")
def field(pad):
    return via_plate_field(A, B, UP, LOW, T, EPS_R, pad)


def test_the_potential_is_harmonic_and_the_field_is_its_gradient(field):
    step = 1e-4 * mm
    out, back, up, down = (
        field.potential(R + step * i, Z + step * j) for i, j in [(1, 0), (-1, 0), (0, 1), (0, -1)]
    )
    radial, axial = field.electric_field(R, Z)
    assert_allclose([radial, axial], np.array([back - out, down - up]) / (2 * step), atol=1e-4 / mm)
    laplacian = (out + back + up + down - 4 * field.potential(R, Z)) / step**2 - radial / R
    assert_allclose(laplacian, 0, atol=1e-2 / mm**2)


def test_boundary_conditions(field, pad):
    assert_allclose(field.potential(A, np.linspace(BOTTOM, TOP, 9)), 1, atol=1e-9)
    assert_allclose(field.potential(pad or A, np.linspace(0, T, 5)), 1, atol=1e-7)
    assert_allclose(field.potential(B, np.linspace(0, T, 5)), 0, atol=1e-7)
    assert_allclose(field.potential([[1.01 * B], [3 * B]], [0, T]), 0, atol=1e-9)
    assert_allclose(field.electric_field(R[0, :, None], [BOTTOM, TOP])[1], 0, atol=1e-8 / mm)
    assert field.potential(1e3, BOTTOM) == 0


@pytest.mark.parametrize("radius", [B, PAD])
def test_the_regions_join_smoothly(field, radius):
    r, z = radius * np.array([[1 - 1e-9], [1 + 1e-9]]), np.array([-0.2, -0.1, -0.01, 0.045, 0.08]) * mm
    assert_allclose(*field.potential(r, z), atol=1e-7)
    assert_allclose(*field.flux(r, z), rtol=1e-4, atol=1e-6 * field.capacitance)
    for component in field.electric_field(r, z):
        assert_allclose(*component, atol=5e-3 / mm)


def test_gauss_on_the_barrel_gives_the_capacitance():
    field = via_plate_field(A, B, UP, LOW, T, EPS_R)
    z = np.linspace(BOTTOM, TOP, 601)
    charge = 2 * np.pi * A * epsilon_0 * EPS_R * simpson(field.electric_field(A, z)[0], x=z)
    assert_allclose(charge, field.capacitance, rtol=1e-8)


def test_flux_counts_the_field_lines(field):
    step = 1e-4 * mm
    rise = (field.flux(R, Z + step) - field.flux(R, Z - step)) / (2 * step)
    assert_allclose(rise, 2 * np.pi * R * epsilon_0 * EPS_R * field.electric_field(R, Z)[0], rtol=1e-4)
    assert_allclose(field.flux(R[0, :, None], [BOTTOM, TOP]) / field.capacitance, [[0, 1]] * 5, atol=1e-9)


@pytest.mark.parametrize(("t", "power"), [(T, 2 / 3), (0, 1 / 2)])
def test_the_corner_has_its_exponent(t, power):
    near, far = via_plate_field(A, B, UP, LOW, t, EPS_R).potential(B, t + np.array([2e-5, 2e-4]) * mm)
    assert_allclose(np.log10(far / near), power, atol=0.01)


def test_many_plain_modes_give_the_same_field(field, pad):
    plain = via_plate_field(A, B, UP, LOW, T, EPS_R, pad, modes=400)
    assert_allclose(plain.potential(R, Z), field.potential(R, Z), atol=2e-5)
    assert_allclose(plain.electric_field(R, Z), field.electric_field(R, Z), atol=1e-3 / mm)
    assert_allclose(plain.flux(R, Z), field.flux(R, Z), atol=2e-5 * field.capacitance)


def test_one_mode_is_a_coaxial_field():
    radial, axial = via_plate_field(A, B, UP, LOW, T, EPS_R, modes=1).electric_field(R[:, :3], Z[:, :3])
    assert_allclose(radial * R[:, :3], radial[0, 0] * R[0, 0])
    assert not axial.any()


def test_metal(field, pad):
    r = [0, 0.99 * (pad or A), 1.01 * B]
    assert field.potential(r, T / 2).tolist() == [1, 1, 0]
    assert not np.any(field.electric_field(r, T / 2))
    assert np.isnan(field.flux(r, T / 2)).all()


def test_scattered_points_agree_with_single_ones(field):
    random = np.random.default_rng(0)
    r, z = random.uniform(PAD, 1.1 * B, 700), random.uniform(BOTTOM, TOP, 700)
    values = field.potential(r, z)
    assert_allclose(
        values[:5], [field.potential(*point) for point in zip(r[:5], z[:5], strict=True)], atol=1e-12
    )
    assert field.potential([], []).shape == (0,)


@pytest.mark.parametrize(
    ("r", "z", "message"),
    [
        (-A, 0, "r must be at least 0"),
        (A, 1.01 * TOP, "z must be between the cell's magnetic walls"),
        (A, np.nan, "z must be finite"),
        ([A, B], [0, 0, 0], "do not broadcast"),
    ],
)
def test_bad_points_are_refused(field, r, z, message):
    with pytest.raises(ValueError, match=message):
        field.potential(r, z)


def test_a_field_has_one_geometry():
    with pytest.raises(ValueError, match="b must be a single number"):
        via_plate_field(A, [B, 2 * B], UP, LOW, T, EPS_R)
