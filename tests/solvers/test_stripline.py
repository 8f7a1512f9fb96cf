import numpy as np
import pytest
from scipy.constants import c, mu_0
from scipy.special import ellipkm1
from skfem import Basis, ElementQuad2, MeshQuad, condense, solve
from skfem.models import laplace

from viacourse.solvers.stripline import (
    ETA_0,
    CrossSection,
    lower_plane_share,
    stripline_impedance,
    stripline_per_length,
    stripline_wave,
    stripline_width,
)


@pytest.mark.parametrize("width", [0.01, 0.1, 0.5, 1.4, 4.0, 20.0])
def test_thin_centred_strip_has_cohns_impedance(width):
    x = np.pi * width / 2
    exact = ETA_0 / 4 / 2 * ellipkm1(np.tanh(x) ** 2) / ellipkm1(np.cosh(x) ** -2)
    assert stripline_impedance(CrossSection(width, 0, 1, 0.5), 4) == pytest.approx(exact, rel=5e-4)


def finite_elements(w, t, d):
    """Capacitance over ε and the lower plane's share of the charge, for planes 1 apart."""
    s = np.linspace(0, 1, 17)
    s = s**3 / (s**3 + (1 - s) ** 3)

    def axis(*breaks):
        return np.unique(np.round([a + (b - a) * s for a, b in zip(breaks, breaks[1:], strict=False)], 12))  # noqa: RUF007

    basis = Basis(
        MeshQuad.init_tensor(axis(0, w / 2, w / 2 + 0.5, w / 2 + 4), axis(0, d - t / 2, d + t / 2, 1)),
        ElementQuad2(),
    )
    x, y = basis.doflocs
    trace, lower = (x < w / 2 + 1e-9) & (abs(y - d) < t / 2 + 1e-9), y > 1 - 1e-9
    stiffness = laplace.assemble(basis)
    u = solve(*condense(stiffness, x=trace * 1.0, D=np.flatnonzero(trace | lower | (y < 1e-9))))
    charge = 2 * stiffness @ u
    return charge[trace].sum(), -charge[lower].sum() / charge[trace].sum()


@pytest.mark.parametrize(
    ("w", "t", "d"), [(0.4, 0.06, 0.5), (0.3, 0.1, 0.25), (0.1, 0.2, 0.85), (7, 0.1, 0.2)]
)
def test_thick_offset_strip_agrees_with_finite_elements(w, t, d):
    capacitance, share = finite_elements(w, t, d)
    section = CrossSection(w * 3e-4, t * 3e-4, 3e-4, d * 3e-4)
    assert stripline_impedance(section, 1) == pytest.approx(ETA_0 / capacitance, rel=5e-4)
    assert lower_plane_share(section) == pytest.approx(share, abs=2e-4)


def test_thin_trace_splits_its_return_current_by_the_lever_rule():
    assert lower_plane_share(CrossSection(0.3, 0, 1, 0.2)) == pytest.approx(0.2)


def test_width_for_an_impedance():
    width = stripline_width(17e-6, 3e-4, 1e-4, 3.7, 42.5)
    assert stripline_impedance(CrossSection(width, 17e-6, 3e-4, 1e-4), 3.7) == pytest.approx(42.5, rel=1e-6)
    with pytest.raises(ValueError, match="no width gives 50"):
        stripline_width(35e-6, 40e-6, 20e-6, 4.0)


def test_dielectric_loss_is_that_of_a_plane_wave():
    eps = 4 * (1 - 0.02j)
    _, gamma = stripline_wave(CrossSection(1e-4, 2e-5, 3e-4, 1e-4), 1e10, eps)
    assert gamma == pytest.approx(2j * np.pi * 1e10 / c * np.sqrt(eps))


def test_resistance_at_dc_and_of_a_very_wide_trace():
    w, t, sigma = 0.3, 3e-5, 5.8e7
    series, _ = stripline_per_length(CrossSection(w, t, 3e-4, 1.5e-4), [0, 1e10], 4, sigma)
    assert series[0] == pytest.approx(1 / (sigma * w * t))
    # Half the current on each face and half in each plane: 4 × (1/2)² = 1 square's worth.
    assert series[1].real == pytest.approx(np.sqrt(np.pi * 1e10 * mu_0 / sigma) / w, rel=5e-3)


def test_a_trace_that_touches_a_plane_is_refused():
    with pytest.raises(ValueError, match="depth"):
        CrossSection(1e-4, 2e-5, 3e-4, 1e-5)
