"""The static capacitance, against finite elements, closed forms and its own invariants."""

import mpmath as mp
import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.constants import epsilon_0
from scipy.special import ellipk

from benchmarks.mode_matching import FAMILIES, finite_elements, geometries, mode_matching, table_rows
from viacourse import ConvergenceError, ValidityWarning, via_plate_capacitance, via_plate_field
from viacourse.solvers.mode_matching import MAX_MODES, corner
from viacourse.solvers.mode_matching.radial import Bessel
from viacourse.solvers.mode_matching.sums import AllModes, contour
from viacourse.units import mm

VIA = {
    "a": 0.125 * mm,
    "b": 0.4 * mm,
    "h_upper": 0.1 * mm,
    "h_lower": 0.4 * mm,
    "t": 0.035 * mm,
    "eps_r": 4.2,
}
TWO_PI_EPS = 2 * np.pi * epsilon_0 * VIA["eps_r"]


def capacitance(**changes):
    return via_plate_capacitance(**VIA | changes)


@pytest.mark.parametrize(("geometry", "expected"), table_rows())
def test_reference_table(geometry, expected):
    assert_allclose(mode_matching(geometry), expected, rtol=3e-5)


@pytest.mark.parametrize("family", FAMILIES)
def test_finite_elements_come_down_to_it_from_above(family):
    geometry = geometries(family, 2)[list(FAMILIES).index(family) % 2]
    assert 0 < finite_elements(geometry, 10) / mode_matching(geometry) - 1 < 1e-4, geometry


@pytest.mark.parametrize("family", FAMILIES)
@pytest.mark.filterwarnings("ignore:.*which is too")  # no real via is like this
def test_a_finer_ladder_changes_less_than_the_estimated_error(family, monkeypatch):
    cases = geometries(family, 20)
    fields = [via_plate_field(*geometry) for geometry in cases]
    monkeypatch.setattr(corner, "_RUNG", 1.7)
    monkeypatch.setattr(corner, "_FINEST", 1e-7)
    for geometry, field in zip(cases, fields, strict=True):
        change = abs(field.capacitance / via_plate_capacitance(*geometry) - 1)
        assert change < min(field.relative_error, 1e-6), geometry


@pytest.mark.filterwarnings("ignore:.*which is too")  # no real via is like this
def test_a_knife_edge_in_a_large_hole_has_the_fringe_of_the_conformal_map():
    # A sheet midway between two walls H apart, a distance g from a flat barrel: C/ε = 2·K(m)/K(1 − m) per length.
    gap, h = 1.0, 1.7
    radius = 1e6 * gap
    m = 1 / np.cosh(np.pi * gap / h) ** 2
    expected = 2 * np.pi * radius * epsilon_0 * 2 * ellipk(m) / ellipk(1 - m)
    assert_allclose(via_plate_capacitance(radius, radius + gap, h, h, 0, 1), expected, rtol=2e-6)


def test_extra_thickness_of_a_thick_plane_adds_a_coaxial_line():
    added = capacitance(t=3 * mm) - capacitance(t=2 * mm)
    assert_allclose(added, TWO_PI_EPS * mm / np.log(VIA["b"] / VIA["a"]), rtol=1e-7)


@pytest.mark.filterwarnings("ignore:.*which is too")  # no real via is like this
def test_a_very_thin_dielectric_makes_a_solid_wall():
    h = 1e-5 * mm
    assert_allclose(capacitance(h_upper=h, h_lower=h, t=0), TWO_PI_EPS * h / np.log(0.4 / 0.125), rtol=1e-4)


@pytest.mark.filterwarnings("ignore:.*which is too")  # no real via is like this
def test_limits_are_continuous():
    assert capacitance(pad_radius=VIA["a"]) == capacitance()
    for step in 1e-15, 1e-12, 2e-12, 1e-10, 1e-8:
        assert_allclose(capacitance(pad_radius=VIA["a"] * (1 + step)), capacitance(), rtol=1e-7)
    for t in 1e-300, 1e-13:
        assert_allclose(capacitance(t=t), capacitance(t=0), rtol=1e-7)


@pytest.mark.parametrize("family", FAMILIES)
@pytest.mark.filterwarnings("ignore:.*which is too")  # no real via is like this
def test_mirroring_scaling_and_adding_metal(family):
    a, b, up, low, t, eps_r, pad = np.transpose(geometries(family, 8))
    value = via_plate_capacitance(a, b, up, low, t, eps_r, pad)
    assert_allclose(via_plate_capacitance(a, b, low, up, t, eps_r, pad), value, rtol=1e-8)
    small = via_plate_capacitance(*1e-6 * np.array([a, b, up, low, t]), 2 * eps_r, 1e-6 * pad)
    assert_allclose(small, 2e-6 * value, rtol=1e-8)
    assert (via_plate_capacitance(a, b, up, low, t, eps_r, (pad + b) / 2) > value).all()
    per_length = 2 * np.pi * epsilon_0 * eps_r / np.log(b / pad)
    assert (per_length * t < value).all()
    assert (value < per_length * (t + (up + low) / 2)).all()


@pytest.mark.parametrize("pad", [None, 0.3 * mm])
def test_plain_sums_approach_the_converged_value(pad):
    converged = capacitance(pad_radius=pad)
    errors = [
        abs(via_plate_field(**VIA, pad_radius=pad, modes=n).capacitance / converged - 1) for n in (4, 40)
    ]
    assert errors[1] < errors[0] / 10
    assert_allclose(capacitance(pad_radius=pad, modes=400), converged, rtol=1e-5)


@pytest.mark.filterwarnings("ignore:.*which is too")  # no real via is like this
def test_plain_sums_survive_equal_wavenumbers():
    # With these heights the first side mode and the second gap mode have the same wavenumber.
    assert_allclose(
        via_plate_capacitance(1, 3, 1, 1, 1, 1, modes=400), via_plate_capacitance(1, 3, 1, 1, 1, 1), rtol=1e-5
    )


@pytest.mark.parametrize("x", [0.0, 1e-3, 0.7, 2.0, -3.1, 4.0])
def test_the_contour_sums_known_fourier_series(x):
    path, length = contour(2.0, 1e14), 2.0
    k, u = path[0], abs(x)
    cos, sin = AllModes(path, length, quarter_wave=False).weights(x)
    assert_allclose((cos @ k**-2).real, length**2 / 6 - length * u / 2 + u**2 / 4, atol=1e-10)
    assert_allclose((sin @ k**-3).real, x * (length**2 / 6 - length * u / 4 + u**2 / 12), atol=1e-10)
    cos, _ = AllModes(path, length, quarter_wave=True).weights(x)
    assert_allclose((cos @ k**-2).real, length * (length - u) / 2, atol=1e-10)


def test_bessel_functions_on_both_sides_of_the_switch_to_hankels_expansion():
    x = np.outer([1e-6, 1, 29.9, 30.1, 1e3, 1e12], [1, np.exp(0.25j * np.pi)]).ravel()
    ours = Bessel(x, 1.0)
    for order, growing, decaying in (0, ours.i0, ours.k0), (1, ours.i1, ours.k1):
        assert_allclose(growing, [complex(mp.besseli(order, z) * mp.exp(-z)) for z in x], rtol=1e-13)
        assert_allclose(decaying, [complex(mp.besselk(order, z) * mp.exp(z)) for z in x], rtol=1e-13)


def test_arrays_broadcast():
    b, pad = np.array([0.4, 0.5, 0.6]) * mm, [[0.125 * mm], [0.3 * mm]]
    values = capacitance(b=b, pad_radius=pad)
    assert values.shape == (2, 3)
    assert values[1, 2] == capacitance(b=b[2], pad_radius=0.3 * mm)
    assert values[0, 0] == capacitance()
    assert isinstance(capacitance(), float)
    assert capacitance(b=[]).shape == (0,)


@pytest.mark.parametrize("solver", [via_plate_capacitance, via_plate_field])
@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"pad_radius": 0.5 * mm}, "pad_radius.*touch the plane"),
        ({"pad_radius": 0.4 * mm}, "pad_radius.*touch the plane"),
        ({"pad_radius": 0.1 * mm}, "pad_radius must be at least the barrel's radius"),
        ({"pad_radius": 0}, "pad_radius must be positive"),
        ({"pad_radius": np.nan}, "pad_radius must be finite"),
        ({"b": 0.125 * mm}, "barrel would touch"),
        ({"a": 0}, "a must be positive"),
        ({"h_upper": -1}, "h_upper must be positive"),
        ({"h_lower": np.inf}, "h_lower must be finite"),
        ({"t": -1e-6}, "t must be at least 0"),
        ({"eps_r": 0.5}, "eps_r must be at least 1"),
        ({"eps_r": 4 - 0.1j}, "eps_r must be a real number"),
        ({"b": "0.4"}, "b must be a real number"),
        ({"t": [0, 0], "eps_r": [1, 2, 3]}, "do not broadcast"),
        ({"modes": 0}, "modes must be from 1 to 1000"),
        ({"modes": MAX_MODES + 1}, "modes must be from 1 to 1000"),
        ({"modes": 10**12}, "modes must be from 1 to 1000"),
        ({"modes": 2.5}, "modes must be a whole number"),
        ({"modes": True}, "modes must be a whole number"),
    ],
)
def test_bad_input_is_refused_with_its_cause(solver, changes, message):
    with pytest.raises(ValueError, match=message):
        solver(**VIA | changes)


def test_too_few_modes_are_reported():
    with pytest.warns(ValidityWarning, match="not converged with modes=3") as caught:
        values = capacitance(b=[0.4 * mm, 0.5 * mm], modes=3)
    assert [warning.filename for warning in caught] == [__file__]
    field = via_plate_field(**VIA, modes=3)
    assert field.capacitance == values[0]
    assert not field.converged
    assert "not converged" in repr(field)
    assert_allclose(field.relative_error, abs(values[0] / capacitance() - 1))


def test_a_ladder_that_is_too_short_is_reported(monkeypatch):
    monkeypatch.setattr(corner, "_FINEST", 0.1)
    with pytest.raises(ConvergenceError, match="did not converge"):
        capacitance()


@pytest.mark.parametrize(
    "changes", [{"pad_radius": 0.4 * mm * (1 - 1e-12)}, {"h_upper": 1e300}, {"a": 1e-300}]
)
def test_proportions_beyond_double_precision_are_reported(changes):
    with pytest.raises(ConvergenceError, match="cannot converge"):
        capacitance(**changes)
