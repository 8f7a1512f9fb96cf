"""The iteration for fields of many vias, against the cascade, which solves the same equations outright."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.constants import mu_0
from scipy.special import kv

import viacourse as vc
from viacourse.data import REFERENCE
from viacourse.models.modal import solver
from viacourse.models.modal.costs import Cost
from viacourse.models.modal.waves import Paths
from viacourse.units import GHz, mm, um

BOUND = 1e-6  # on the difference in S, as docs/modal_model.md states it
F = np.array([1e3, 1e6, 3e8, 4e9, 17e9, 29e9, 38e9])
EDGES = [
    None,
    *(vc.RectangularBoard((9 * mm, 8 * mm), edges) for edges in ("open", "shorted", "absorbing")),
    *(vc.CircularBoard(6 * mm, edges) for edges in ("open", "shorted")),
]


@pytest.fixture
def by(monkeypatch):
    def simulate(method, *arguments, **options):
        cheap, dear = Cost(1, 1e6, 1e6), Cost(2, 1e6, 1e6)
        monkeypatch.setattr(
            solver, "costs", lambda *_: (cheap, dear) if method == "cascade" else (dear, cheap)
        )
        return vc.simulate(*arguments, **options).s

    return simulate


def scattered_field(seed):
    """Twenty vias off their grid, of several kinds, on unlike layers. Every other board has no loss at all."""
    rng, lossy = np.random.default_rng(seed), seed % 2
    layers = [vc.Plane(35 * um)]
    for height in rng.choice([0.1, 0.2, 0.5], 4):
        layers += [vc.Dielectric(height * mm, 3.6, 0.004 * lossy), vc.Plane(35 * um)]
    vias = []
    for index in range(20):
        place = tuple((1.2 * (np.array(divmod(index, 5)) - (1.5, 2)) + rng.uniform(-0.1, 0.1, 2)) * mm)
        kind = rng.random() * (index > 1)
        if kind < 0.3:
            vias.append(vc.SignalVia(place, 0.25 * mm, 0.7 * mm, 0.45 * mm if kind > 0.15 else None))
        elif kind < 0.45:
            vias.append(vc.GroundVia(place, 0.2 * mm, 0.6 * mm, planes=(2, 4)))
        elif seed % 5:
            vias.append(vc.GroundVia(place, rng.choice([0.2, 0.3]) * mm))
    board = EDGES[seed // 2 % len(EDGES)]
    return vc.Design(tuple(layers), tuple(vias), board, conductivity=5.8e7 if lossy else np.inf)


@pytest.mark.parametrize("seed", range(12))
def test_scattered_fields_are_as_the_cascade_has_them_and_passive(by, seed):
    design = scattered_field(seed)
    iterated = by("iteration", design, F, vias=[2, 1])
    assert abs(iterated - by("cascade", design, F, vias=[2, 1])).max() < BOUND
    assert (iterated == iterated.swapaxes(1, 2)).all()
    assert np.linalg.norm(iterated, 2, axis=(1, 2)).max() < 1 + BOUND


@pytest.mark.filterwarnings("ignore:the modal model is unreliable above")
@pytest.mark.parametrize(
    "name",
    [
        "backdrilled",
        "buried_via",
        "coplanar_thin",
        "cutout_under_pad",
        "dual_stripline",
        "lone_via",
        "merged_pair",
        "microstrip_to_stripline",
        "microvia",
        "power_plane",
        "stitching_capacitor",
    ],
)
def test_every_kind_of_via_makes_a_column(by, name):
    design = vc.load_design(REFERENCE / f"{name}.toml")
    assert abs(by("iteration", design, F) - by("cascade", design, F)).max() < BOUND


def test_ports_may_be_taken_a_few_at_a_time(by, monkeypatch):
    monkeypatch.setattr("viacourse.models.modal.pin_field.iteration.MOST_NUMBERS", 2000)
    design = scattered_field(1)
    assert abs(by("iteration", design, 20 * GHz) - by("cascade", design, 20 * GHz)).max() < BOUND


def test_waves_that_have_not_converged_are_announced(by, monkeypatch):
    for name in ("STEPS", "RESTARTS"):
        monkeypatch.setattr(f"viacourse.models.modal.pin_field.iteration.{name}", 1)
    with pytest.warns(vc.ValidityWarning, match="at 30 GHz: the waves between the vias did not converge"):
        by("iteration", scattered_field(1), 30 * GHz)


def test_two_hundred_thin_vias_have_the_inductances_of_wires():
    radius, height = 0.02 * mm, 1 * mm
    places = [complex(*divmod(index, 15)) * mm for index in range(210)]
    places.sort(key=lambda place: round((place.real + 2 * place.imag) / mm) % 3 == 0)
    vias = [vc.SignalVia((p.real, p.imag), 2 * radius, 0.1 * mm) for p in places[:140]]
    vias += [vc.GroundVia((p.real, p.imag), 2 * radius) for p in places[140:]]
    plane = vc.Plane(1 * um)
    design = vc.Design((plane, vc.Dielectric(height, 4.0), plane), tuple(vias), conductivity=np.inf)
    assert solver.Solver(design, 60 * GHz, None, range(4)).iterates
    s = vc.simulate(design, 1e6, vias=[70, 71]).s[0]

    apart = abs(np.subtract.outer(places, places)) + radius * np.eye(len(places))
    wires = mu_0 * height / (2 * np.pi) * kv(0, 2j * np.pi * 1e6 * 2 / 3e8 * apart).real
    loops = np.linalg.inv(np.linalg.inv(wires)[:140, :140])
    assert (s[:2, :2] - s[2:, :2]).imag * 50 / (2e6 * np.pi) == pytest.approx(loops[69:71, 69:71], rel=0.01)


def test_bessel_functions_are_interpolated_between_many_distances():
    points = np.random.default_rng(0).uniform(0, 0.03, (40, 2))
    kappa = np.array([1e-5j, 0.3 + 40j, 2000j, 3000 + 0j])
    apart = np.linalg.norm(points[:, None] - points, axis=2)[np.triu_indices(40, 1)]
    table = Paths(points, 2, points, 2).table(kappa)[:, :, *np.triu_indices(40, 1)]
    assert table[:, 0] == pytest.approx(kv(0, np.outer(kappa, apart)), rel=1e-11, abs=0)
    fourth = (table[:, 7] ** 2 + table[:, 8] ** 2) / 2
    assert fourth == pytest.approx(kv(4, np.outer(kappa, apart)) ** 2, rel=1e-11, abs=0)


def test_a_few_vias_go_through_the_cascade():
    design = replace(scattered_field(1), vias=scattered_field(1).vias[:6])
    assert not solver.Solver(design, 60 * GHz, None, range(2)).iterates
