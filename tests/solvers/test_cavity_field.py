"""The cavity's field against Maxwell's equations, and its capacitances against electrostatics."""

import numpy as np
import pytest
from scipy.constants import epsilon_0, mu_0

from benchmarks.cavity import LONG, in_metres
from viacourse import (
    ValidityWarning,
    cavity_capacitance,
    cavity_field,
    coaxial_capacitance,
    via_plate_capacitance,
)
from viacourse.units import fF, mm

FIXTURE = in_metres(LONG)
STOUT = in_metres(dict(a=0.4, b=1.2, h=1, t=0.2, eps_r=4, board_radius=4, enclosure_radius=5, length=4))
CASES = [
    {"wall": "pmc", "resonance": 1},
    {"wall": "pec", "resonance": 3},
    {"wall": "pec", "resonance": 2, "fence_radius": 3 * mm},
    {"wall": "pmc", "resonance": 4, "enclosure_radius": 4 * mm},
]


def gauss_legendre(breaks):
    x, w = np.polynomial.legendre.leggauss(30)
    start, width = np.array(breaks[:-1])[:, None] * mm, np.diff(breaks)[:, None] * mm
    return (start + width * (x + 1) / 2).ravel(), (width * w / 2).ravel()


@pytest.mark.parametrize("case", CASES)
def test_each_field_stores_one_joule(case):
    (r, dr), (z, dz) = gauss_legendre([0.4, 1.2, 3, 4, 5]), gauss_legendre([0, 0.5, 0.7, 1.5, 4.7])
    field = cavity_field(**STOUT | case, r=r, z=z[:, None])
    eps = epsilon_0 * np.where((r < 4 * mm) & (z[:, None] < 0.7 * mm), 4, 1)
    volume = 2 * 2 * np.pi * r * dr * dz[:, None]
    assert np.sum(mu_0 / 2 * field.h_phi**2 * volume) == pytest.approx(1, rel=2e-4)
    assert np.sum(eps / 2 * (field.e_r**2 + field.e_z**2) * volume) == pytest.approx(1, rel=1e-2)


@pytest.mark.parametrize("case", CASES)
def test_faradays_law_holds_in_every_region_and_both_halves(case):
    points = np.array([(0.8, 0.3), (0.8, 2), (2, 0.2), (2.5, 3), (4.5, 1), (0.7, -0.2), (2, -2)]) * mm
    step = 1e-7
    r, z = points.T[:, :, None] + step * np.array([[0, 1, -1, 0, 0], [0, 0, 0, 1, -1]])[:, None]
    field = cavity_field(**STOUT | case, r=r, z=z)
    curl = (field.e_r[:, 3] - field.e_r[:, 4] - field.e_z[:, 1] + field.e_z[:, 2]) / (2 * step)
    wanted = -2 * np.pi * field.frequency * mu_0 * field.h_phi[:, 0]
    assert curl == pytest.approx(wanted, abs=1e-5 * np.max(np.abs(wanted)))


@pytest.mark.parametrize("case", CASES[:2])
def test_the_field_is_continuous_across_the_openings(case):
    r = np.array([1.2, 4])[:, None, None] * mm + np.array([-1e-10, 1e-10])[:, None]
    field = cavity_field(**STOUT | case, r=r, z=np.array([0.1, 0.3, 1, 2, 4.5]) * mm)
    for part, tolerance in (field.h_phi, 1e-3), (field.e_z, 1e-2):
        assert part[:, 0] == pytest.approx(part[:, 1], abs=tolerance * np.max(np.abs(part)))


def test_metal_holds_no_field_and_meets_it_squarely():
    r, z = np.array([(0, 1), (2, 0.6), (6, 1), (2, 5), (0.4, 2), (5, 2), (2, 4.7), (2, 0.7)]).T * mm
    field = cavity_field(**STOUT, r=r, z=z)
    assert not np.any([field.h_phi[:4], field.e_r[:4], field.e_z[:4]])
    assert np.max(np.abs([*field.e_z[4:6], *field.e_r[6:]])) < 1e-8 * abs(field.e_r[4])
    assert field.h_phi[6] > 0


def test_points_may_be_single_scattered_or_none():
    r, z = np.random.default_rng(0).uniform(0.4, 4.7, (2, 200)) * mm
    scattered = cavity_field(**STOUT, r=r, z=z)
    assert cavity_field(**STOUT, r=r[7], z=z[7]).e_r == pytest.approx(scattered.e_r[7], rel=1e-5)
    assert cavity_field(**STOUT, r=[], z=0).h_phi.shape == (0,)


@pytest.mark.parametrize(
    ("a", "b", "elements"), [(0.1016, 0.3556, 39.4), (0.1524, 0.4318, 47.1), (0.2032, 0.508, 53.4)]
)
def test_gauss_law_against_finite_elements_and_laplace(a, b, elements):
    found = cavity_capacitance(**FIXTURE | {"a": a * mm, "b": b * mm}, resonance=2)
    assert found.via / fF == pytest.approx(elements, rel=3e-3)
    static = via_plate_capacitance(a * mm, b * mm, FIXTURE["h"], FIXTURE["h"], FIXTURE["t"], 3.84)
    assert found.via == pytest.approx(static, rel=0.035, abs=0)


def test_gauss_law_against_the_field_itself():
    (r, dr), (z, dz) = gauss_legendre([0.4, 1.1, 1.2]), gauss_legendre([0, 0.5])
    cavity = STOUT | {"length": 40 * mm}
    voltage = cavity_field(**cavity, r=r, z=0.6 * mm).e_r @ dr
    charge = 2 * np.pi * 0.4 * mm * 4 * epsilon_0 * cavity_field(**cavity, r=0.4 * mm, z=z).e_r @ dz
    assert cavity_capacitance(**cavity).barrel / fF == pytest.approx(charge / voltage / fF, rel=1e-3)


def test_a_thick_plane_is_a_coaxial_line():
    cavity = FIXTURE | {"b": 0.12 * mm, "t": 1 * mm, "length": 600 * mm}
    coaxial = coaxial_capacitance(cavity["a"], cavity["b"], cavity["t"], 3.84)
    assert cavity_capacitance(**cavity).coaxial / coaxial == pytest.approx(1, rel=5e-3)


def test_the_shift_between_two_boards_is_the_static_difference():
    """Doubling h leaves the field in the air alone, so the fixture cancels but for the line displaced."""
    cavity = FIXTURE | {"board_radius": 6 * mm}
    a, b, h, t = (cavity[name] for name in "abht")
    shifts = [cavity_capacitance(**cavity | {"h": height}).shift for height in (h, 2 * h)]
    static = [via_plate_capacitance(a, b, height, height, t, 3.84) for height in (h, 2 * h)]
    displaced = coaxial_capacitance(a, 6 * mm, h / 2, 1)
    assert (np.diff(shifts) + displaced) / fF == pytest.approx(np.diff(static) / 2 / fF, rel=5e-3)


def test_a_resonance_of_the_enclosure_is_flagged():
    with pytest.warns(ValidityWarning, match="no longer a simple coaxial line"):
        cavity_capacitance(**FIXTURE | {"length": 17.4 * mm}, resonance=5)


def test_a_resonance_that_never_reaches_the_via_has_a_finite_field():
    cavity = in_metres(LONG | dict(b=3, h=0.05, t=0.01, eps_r=1, length=0.07))
    field = cavity_field(**cavity, r=[0.2 * mm, 4 * mm], z=0.07 * mm)
    assert abs(field.h_phi[0]) < 1e-9 * abs(field.h_phi[1]) < np.inf


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"r": -1e-3}, "r must be at least 0"),
        ({"z": np.inf}, "z must be finite"),
        ({"r": [1e-3, 2e-3], "z": [0, 0, 0]}, "do not broadcast"),
        ({"resonance": 0}, "resonance must be from 1 to 50"),
        ({"resonance": 51}, "resonance must be from 1 to 50"),
    ],
)
def test_bad_input_names_its_cause(change, cause):
    with pytest.raises(ValueError, match=cause):
        cavity_field(**STOUT | {"r": 1e-3, "z": 0} | change)


def test_an_even_resonance_beside_its_poles_keeps_its_scale():
    """The long cavity is almost empty, so 1 J fixes the current at the short: L·I²/2 over half the length."""
    field = cavity_field(**FIXTURE, wall="pec", r=3 * mm, z=150 * mm)
    inductance = mu_0 / (2 * np.pi) * np.log(6 / 0.1016) * 150.14 * mm
    assert 2 * np.pi * 3 * mm * field.h_phi == pytest.approx(np.sqrt(2 / inductance), rel=1e-3)
