"""The modal model against field solutions."""

import csv
import math
from dataclasses import replace

import numpy as np
import pytest

from tools.fields.revolved import solve_revolved
from viacourse import (
    CircularBoard,
    Design,
    Dielectric,
    ModalOrders,
    Plane,
    SignalVia,
    load_design,
    load_touchstone,
    simulate,
)
from viacourse.data import REFERENCE
from viacourse.units import GHz, mm, um

AXISYMMETRIC = (
    "lone_via lone_via_pads thick_layers thick_planes large_pads mixed_dielectrics copper_loss round_board"
)
THREE_D = (
    "four_ground_vias differential_pair scattered_grounds caged_pair close_grounds lopsided_pair power_plane"
)
STRIPLINES = "stripline_centred stripline_offset open_stub backdrilled blind_via buried_via"


def reference(name):
    return load_design(REFERENCE / f"{name}.toml"), load_touchstone(next(REFERENCE.glob(f"{name}.s?p")))


def error(name, **orders):
    design, fields = reference(name)
    return abs(simulate(design, fields.f, orders=ModalOrders(**orders)).s - fields.s).max()


@pytest.mark.parametrize("name", AXISYMMETRIC.split())
def test_one_via_to_60_ghz(name):
    assert error(name) < 0.0015


@pytest.mark.parametrize("name", THREE_D.split())
def test_several_vias_to_40_ghz(name):
    assert error(name) < 0.004


@pytest.mark.parametrize("name", ["palace_p2g0", "palace_p2g1", "palace_p2g4"])
def test_magnitudes_agree_with_palace_to_50_ghz(name):
    with (REFERENCE / "palace.csv").open(encoding="utf-8") as file:
        rows = [row for row in csv.DictReader(file) if row["design"] == name]
    f, *decibels = (np.array([float(row[key]) for row in rows]) for key in ("f_GHz", "s11_dB", "s21_dB"))
    s = simulate(load_design(REFERENCE / f"{name}.toml"), f * GHz).s
    assert abs(abs(s[:, :, 0].T) - 10 ** (np.array(decibels) / 20)).max() < 0.012


@pytest.mark.parametrize("name", STRIPLINES.split())
def test_stripline_transitions(name):
    design, fields = reference(name)
    errors = abs(simulate(design, fields.f).s - fields.s)
    assert errors[fields.f <= 20 * GHz].max() < 0.01
    assert errors.max() < 0.02


def test_the_notch_of_an_open_stub():
    design, fields = reference("open_stub")
    ours, theirs = (fields.f[abs(s[:, 1, 0]).argmin()] for s in (simulate(design, fields.f).s, fields.s))
    assert ours == pytest.approx(theirs, rel=0.01)


@pytest.mark.parametrize("seed", range(3))
def test_random_vias_against_fresh_finite_elements(seed):
    u = np.random.default_rng(seed).uniform
    layers = [Plane(u(15, 100) * um)]
    for _ in range(2):
        layers += [Dielectric(u(0.08, 0.9) * mm, u(2.5, 5), u(0, 0.03), "debye"), Plane(u(15, 100) * um)]
    d, antipad = u(0.15, 0.35) * mm, u(0.6, 1.2) * mm
    via = SignalVia((0, 0), d, antipad, u(d, 0.85 * antipad), u(d, 0.85 * antipad))
    board = [None, CircularBoard(2 * mm, "shorted"), CircularBoard(2 * mm, "absorbing")][seed]
    design, f = Design(tuple(layers), (via,), board), np.array([3, 25, 60]) * GHz
    assert abs(simulate(design, f).s - solve_revolved(design, f, level=4)).max() < 0.003


def test_a_lone_via_is_right_beyond_the_first_cutoff():
    layers = Plane(35 * um), Dielectric(1.6 * mm, 4.4, 0.01), Plane(35 * um)
    via = SignalVia((0, 0), 0.3 * mm, 0.8 * mm)
    f = np.array([40, 44, 46, 60]) * GHz  # the cutoff is at 44.7 GHz
    for board in (None, CircularBoard(2 * mm)):
        design = Design(layers, (via,), board, math.inf)
        assert abs(simulate(design, f).s - solve_revolved(design, f, level=4)).max() < 0.003


def test_copper_loss_is_that_of_the_field_solution():
    design, fields = reference("copper_loss")
    f = fields.f[[1, 11, 23]]
    perfect = replace(design, conductivity=math.inf)
    ours = simulate(design, f).s - simulate(perfect, f).s
    theirs = solve_revolved(design, f, level=3) - solve_revolved(perfect, f, level=3)
    assert abs(ours - theirs).max() < 0.05 * abs(theirs).max()


def test_each_piece_of_physics_lowers_the_error():
    orders = {"plate_modes": 1, "aperture_functions": 1, "aperture_harmonics": 0, "harmonics": 0}
    errors = [error("four_ground_vias", **orders)]
    for piece in ("plate_modes", "harmonics", "aperture_functions"):
        del orders[piece]
        errors.append(error("four_ground_vias", **orders))
    assert (np.array(errors[:-1]) > 1.5 * np.array(errors[1:])).all()
    assert error("differential_pair", aperture_harmonics=0) > 10 * error("differential_pair")


def test_close_vias_in_thick_layers_need_the_higher_plate_modes():
    assert error("close_grounds", coupled_modes=1) > 10 * error("close_grounds")


def test_it_converges_as_its_orders_rise():
    design, fields = reference("caged_pair")
    f = fields.f[15::16]
    results = [
        simulate(
            design, f, orders=ModalOrders(aperture_functions=2 * n, aperture_harmonics=n, degree=6 + 3 * n)
        ).s
        for n in range(1, 6)
    ]
    distances = [abs(s - results[-1]).max() for s in results[:-1]]
    assert distances == sorted(distances, reverse=True)
    assert distances[-1] < 3e-4
