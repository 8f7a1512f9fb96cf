"""The cavity's resonances: against finite elements and closed forms, and with bad input."""

import csv

import numpy as np
import pytest
from scipy.constants import c
from scipy.optimize import brentq
from scipy.special import j0, y0

from benchmarks.cavity import LONG, difference, in_metres, random_cavity
from tools.fields import axisymmetric
from viacourse import ConvergenceError, cavity_resonances
from viacourse.data import REFERENCE
from viacourse.solvers.cavity import search
from viacourse.solvers.cavity.axial import Column
from viacourse.solvers.cavity.geometry import Cavity
from viacourse.solvers.cavity.sampling import sample
from viacourse.units import GHz, mm

FIXTURE = in_metres(LONG)
ROWS = list(csv.DictReader((REFERENCE / "cavity_resonances.csv").read_text(encoding="utf-8").splitlines()))


@pytest.mark.parametrize("row", ROWS)
def test_reference_table(row):
    lengths = {name[:-3]: float(text) * mm for name, text in row.items() if name.endswith("_mm") and text}
    found = cavity_resonances(**lengths, eps_r=float(row["eps_r"]), wall=row["wall"])
    assert found / GHz == pytest.approx([float(row[f"f{n}_GHz"]) for n in (1, 2, 3, 4)], rel=2e-5)


@pytest.mark.parametrize("seed", range(6))
def test_seeded_cavities_against_finite_elements(seed):
    assert difference(random_cavity(seed), count=6, level=5) < 4e-4


@pytest.mark.parametrize("wall", ["pmc", "pec"])
def test_planes_that_touch_the_enclosure(wall):
    assert difference(LONG | dict(board_radius=6, length=10, wall=wall), count=5, level=5) < 2e-4


def test_a_close_pair_is_found_whole():
    """At this length a coaxial resonance crosses the enclosure's first TM resonance."""
    cavity = LONG | dict(h=0.05, t=0.01, eps_r=1, length=19.731, wall="pec")
    found = cavity_resonances(**in_metres(cavity), count=6) / GHz
    reference = axisymmetric.cavity_resonances(**cavity, count=6, level=6)
    assert np.min(np.diff(found) / found[1:]) < 1e-4
    assert found == pytest.approx(reference, rel=1e-5)


@pytest.mark.filterwarnings("ignore:.*which is too")  # no real via is like this
def test_a_vanishing_board_leaves_the_empty_cavity():
    a, radius, length = 1 * mm, 6 * mm, 20 * mm
    cutoff = brentq(lambda k: j0(k * a) * y0(k * radius) - y0(k * a) * j0(k * radius), 400, 800)
    axial = np.arange(8) * np.pi / length
    exact = np.sort([*axial[1:], *np.hypot(axial, cutoff)])[:8] * c / (2 * np.pi)
    found = cavity_resonances(a, 2 * mm, 2e-7, 1e-7, 1, 3 * mm, radius, length, "pec", 8)
    assert found == pytest.approx(exact, rel=1e-4)


def test_a_fenced_board_rings_as_a_radial_line():
    """A hairline antipad in a thick plane is so large a capacitor that it shorts the barrel to the plane."""
    a, fence = 0.3 * mm, 4 * mm
    k = brentq(lambda k: j0(k * a) * y0(k * fence) - y0(k * a) * j0(k * fence), 500, 1000)
    found = cavity_resonances(a, a + 1e-7, 0.5 * mm, 1 * mm, 9, 5 * mm, 6 * mm, 1 * mm, "pec", 3, fence)
    assert np.min(np.abs(found * 2 * np.pi * 3 / (c * k) - 1)) < 1e-3


@pytest.mark.parametrize("seed", range(100, 110))
def test_the_two_walls_interlace(seed):
    """A magnetic wall only constrains H, so its nth resonance lies above the electric wall's (n − 1)th."""
    cavity = in_metres(random_cavity(seed))
    magnetic, electric = (cavity_resonances(**cavity | {"wall": wall}, count=6) for wall in ("pmc", "pec"))
    assert np.all(np.diff(magnetic) > 0)
    assert np.all(magnetic[1:] > electric[:-1] * (1 - 1e-5))


@pytest.mark.parametrize("wall", ["pmc", "pec"])
def test_the_count_is_a_staircase_through_the_resonances(wall):
    matching, roots = search.solve(Cavity(**FIXTURE | {"length": 12 * mm}, wall=wall), range(1, 11))
    sweep = np.linspace(1e-3, 0.999, 150) * roots[-1]
    assert [matching.probe(k).below for k in sweep] == list(np.searchsorted(roots, sweep))
    assert all(matching.probe(k).smallest_singular_value < 1e-6 for k in roots)


@pytest.mark.filterwarnings("ignore:.*which is too")  # no real via is like this
def test_asking_for_more_does_not_move_the_first_and_size_only_scales():
    many = cavity_resonances(**FIXTURE, count=25)
    assert many[:4] == pytest.approx(cavity_resonances(**FIXTURE), rel=1e-5)
    assert many[0] == pytest.approx(1000 * cavity_resonances(**LONG, count=1)[0], rel=1e-5)


def test_a_thick_board_of_high_permittivity_traps_modes():
    assert difference(LONG | dict(h=6, b=2, t=0.1, eps_r=40, length=4, wall="pec"), count=6, level=5) < 1e-3


@pytest.mark.parametrize("wall_phase", [0, np.pi / 2])
def test_layered_modes_are_orthonormal(wall_phase):
    modes = Column(1.0, 2.0, 10.0, wall_phase).modes(2.5, np.arange(12.0))
    assert np.sum(modes.air_beta2 < 0) >= 2
    z = (np.arange(30_000) + 0.5) / 10_000
    value, _, weighted = modes.at(z)
    assert value.T @ weighted / 10_000 == pytest.approx(np.eye(12), abs=1e-6)


def test_sampled_sums():
    n, weight = sample(10, 1e9)
    assert len(n) < 250
    assert weight @ n**-2.0 == pytest.approx(np.pi**2 / 6 - np.sum(np.arange(1.0, 10) ** -2), rel=1e-7)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"board_radius": 7 * mm}, "wider than its enclosure"),
        ({"b": 0.1 * mm}, "barrel would touch"),
        ({"b": 5 * mm}, "no plane"),
        ({"fence_radius": 0.2 * mm}, "in the antipad"),
        ({"fence_radius": 5.5 * mm}, "on the board"),
        ({"fence_radius": 0}, "fence_radius must be positive"),
        ({"t": 0}, "t must be positive"),
        ({"length": -1}, "length must be positive"),
        ({"h": np.nan}, "h must be finite"),
        ({"a": "0.1"}, "a must be a real number"),
        ({"a": [1e-4, 2e-4]}, "a must be a single number"),
        ({"eps_r": 0.5}, "eps_r must be at least 1"),
        ({"eps_r": 4 - 0.1j}, "eps_r must be a real number"),
        ({"eps_r": 1e9}, "eps_r must be at most"),
        ({"wall": "open"}, "wall must be"),
        ({"wall": None}, "wall must be"),
        ({"count": 0}, "count must be from 1 to 50"),
        ({"count": 10**9}, "count must be from 1 to 50"),
        ({"count": 2.5}, "count must be a whole number"),
        ({"length": 1e4}, "in metres"),
    ],
)
def test_bad_input_names_its_cause(change, cause):
    with pytest.raises(ValueError, match=cause):
        cavity_resonances(**FIXTURE | change)


def test_an_unconverged_answer_is_refused(monkeypatch):
    monkeypatch.setattr(search, "TOLERANCE", 1e-11)
    with pytest.raises(ConvergenceError, match="still moved"):
        cavity_resonances(**FIXTURE, count=1)


def test_an_endless_sum_is_refused():
    with pytest.raises(ConvergenceError, match="terms"):
        cavity_resonances(**FIXTURE | {"h": 1e-7, "t": 2 * mm})
