"""The method of moments' short cuts, each against the long way round."""

import numpy as np
import pytest
from scipy.special import jv

import viacourse as vc
from benchmarks.ringing_boards import ringing_board
from viacourse.data import REFERENCE
from viacourse.models.modal.moments import interpolation
from viacourse.models.modal.moments.fourier import FEW, fourier_sums
from viacourse.models.modal.moments.plans import Harmonics
from viacourse.models.modal.moments.spectrum import Spectrum
from viacourse.units import GHz, mm, um

UNSTITCHED = vc.Design(
    [vc.Plane(35 * um), vc.Dielectric(0.5 * mm, 4, 0.02), vc.Plane(35 * um)],
    [vc.SignalVia((0, 0), 0.25 * mm, 0.7 * mm, exit=vc.Stripline(1, 2 * mm, 0.15 * mm))],
    vc.RectangularBoard((9 * mm, 8 * mm)),
)


def reference(name, f):
    return vc.load_design(REFERENCE / f"{name}.toml"), f


@pytest.mark.filterwarnings("ignore::viacourse.ValidityWarning")
@pytest.mark.parametrize(
    ("design", "f"),
    [
        (ringing_board(25)[0], ringing_board(25)[1][::4]),
        (ringing_board(33)[0], ringing_board(33)[1][::10]),
        reference("dual_stripline", np.linspace(0, 40 * GHz, 161)),
        reference("thin_launch", np.geomspace(1e4, 40 * GHz, 100)),
        (UNSTITCHED, np.geomspace(1e4, 20 * GHz, 100)),
    ],
    ids=[
        "two striplines",
        "one stripline",
        "a via that reaches no plane",
        "microstrip",
        "planes that nothing joins",
    ],
)
def test_interpolated_clusters_agree_with_solved_ones_down_to_low_frequencies(design, f):
    """A sweep of a dozen points is solved at each of them."""
    some = np.unique([1, 2, 5, *np.linspace(9, len(f) - 2, 9).astype(int)])
    assert len(some) <= interpolation.FIRST + 2 * interpolation.MORE
    swept = vc.simulate(design, f, adaptive=False).s[some]
    assert abs(swept - vc.simulate(design, f[some]).s).max() < 5e-5


def test_a_function_that_is_not_smooth_is_solved_everywhere(monkeypatch):
    monkeypatch.setattr(interpolation, "MOST", 16)
    rough = np.random.default_rng(0).normal(size=(40, 2, 2)) + 0j
    mix, values = interpolation.interpolated(rough.__getitem__, np.linspace(1, 40, 40), 1e-4)
    assert (np.tensordot(mix, values, 1) == rough).all()


@pytest.mark.parametrize("count", [FEW, 3 * FEW])
@pytest.mark.parametrize("reach", [1e-3, 1e3, 1e5])
def test_fourier_sums(count, reach):
    rng = np.random.default_rng(1)
    points = (rng.uniform(0, 2e-3, count) + 1j * rng.uniform(-3e-4, 1e-4, count)).astype(complex)
    values, k = rng.normal(size=(3, count)), reach * rng.random(300) * np.exp(1j * np.pi * rng.random(300))
    exact = values @ np.exp(-1j * np.outer(points.conj(), k).real)
    assert abs(fourier_sums(points, values, k) - exact).max() < 5e-6 * abs(values).sum(axis=1).max()


def test_the_transform_of_a_ring_is_a_bessel_function():
    m, spectrum = np.arange(9), Spectrum(np.geomspace(1e-3, 60, 50), np.full(50, 3))
    found = Harmonics(np.ones(1), m, 0.0 * m, np.ones((9, 1))).transform(spectrum).whole(spectrum)[0]
    m = m[:, None]
    exact = 2 * np.pi * (-1j) ** m * jv(m, abs(spectrum.k)) * np.cos(m * spectrum.angles)
    assert found == pytest.approx(exact, abs=1e-5)
