"""What must hold for the modal model on any board, its limits, and its messages."""

import math
from dataclasses import replace

import numpy as np
import pytest
from scipy.constants import epsilon_0

from viacourse import (
    CircularBoard,
    Design,
    Dielectric,
    GroundVia,
    ModalOrders,
    Plane,
    PowerVia,
    RectangularBoard,
    SignalVia,
    Stripline,
    ValidityWarning,
    simulate,
)
from viacourse.board.spacing import crowded_pairs, padstacks
from viacourse.models.modal import model as modal
from viacourse.models.modal.field import modal_voltage
from viacourse.models.traces import trace_section
from viacourse.solvers.stripline import stripline_wave
from viacourse.units import GHz, mm, um

SWEEP = np.array([0, 1e4, 1e6, 1e8, 3 * GHz, 11 * GHz, 19 * GHz, 27 * GHz, 40 * GHz])
VIA = SignalVia((0, 0), 0.25 * mm, 0.8 * mm)
GROUND = GroundVia((1 * mm, 0.3 * mm), 0.25 * mm, 0.6 * mm)


def stack(*heights, loss=0.01):
    layers = [Plane(35 * um)]
    for height in heights:
        layers += [Dielectric(height * mm, 3.8, loss), Plane(35 * um)]
    return tuple(layers)


def random_design(seed, lossless, crowded=False):
    """Any kind of via on any kind of board. A lossless one has edges that keep the energy in, and in a crowded one
    some antipads merge or overlap."""
    rng = np.random.default_rng(seed)
    u = rng.uniform

    def trace(number):
        depth = u(0.3, 0.7) * layers[2 * number - 1].thickness
        return Stripline(number, u(0.05, 2) * mm, depth=depth, pad_diameter=rng.choice([None, 0.45 * mm]))

    while True:
        count, layers = int(rng.integers(2, 5)), [Plane(u(15, 70) * um)]
        for index in range(count):
            loss, law = u(0, 0.025) * (not lossless), str(rng.choice(["constant", "debye"]))
            net = "power" if index < count - 1 and u() < 0.25 else "ground"
            layers += [Dielectric(u(0.08, 0.55) * mm, u(3, 4.5), loss, law), Plane(u(15, 70) * um, net)]
        n = int(rng.integers(1, count))
        ends = [
            {},
            {"exit": trace(n)},
            {"exit": trace(n), "backdrill_bottom": u() * sum(layer.thickness for layer in layers[2 * n :])},
            {"entry": trace(n), "kind": "blind"},
            {"entry": trace(n), "exit": trace(count), "kind": "buried"},
        ]
        vias = [
            SignalVia(tuple(u(-1, 1, 2) * mm), u(0.15, 0.3) * mm, u(0.6, 0.9) * mm, pad, pad, **options)
            for pad, options in [(0.45 * mm, ends[seed % 5]), (None, {})][: rng.integers(1, 3)]
        ]
        for _ in range(rng.integers(0, 4)):
            kind, planes = PowerVia if u() < 0.2 else GroundVia, (1, count) if u() < 0.3 else None
            vias.append(kind(tuple(u(-1.5, 1.5, 2) * mm), u(0.15, 0.3) * mm, 0.6 * mm, planes))
        edges = ["open", "shorted", "absorbing"][rng.integers(3 - lossless)]
        boards = [RectangularBoard(tuple(u(4, 9, 2) * mm), edges), CircularBoard(u(2.6, 5) * mm, edges), None]
        try:
            design = Design(
                tuple(layers), tuple(vias), boards[seed % (3 - lossless)], math.inf if lossless else 5.8e7
            )
        except ValueError:  # the vias collide, or one has no plane to touch
            continue
        if any(crowded_pairs(vias, padstacks(design, vias))) == crowded:
            return design


@pytest.mark.parametrize("seed", range(15))
def test_reciprocal_and_passive(seed):
    s = simulate(random_design(seed, lossless=False), SWEEP).s
    assert abs(s - s.swapaxes(1, 2)).max() < 1e-7
    assert np.linalg.svd(s, compute_uv=False).max() < 1 + 1e-7


@pytest.mark.filterwarnings("ignore:.*(lies partly under|carries a second mode)")
@pytest.mark.parametrize("seed", range(5))
def test_crowded_vias_are_reciprocal_and_passive(seed):
    s = simulate(random_design(seed, lossless=False, crowded=True), SWEEP).s
    assert abs(s - s.swapaxes(1, 2)).max() < 1e-7
    assert np.linalg.svd(s, compute_uv=False).max() < 1 + 1e-7


@pytest.mark.parametrize("seed", range(100, 115))
def test_a_lossless_board_conserves_energy(seed):
    s = simulate(random_design(seed, lossless=True), SWEEP).s
    assert abs(np.linalg.svd(s, compute_uv=False) - 1).max() < 1e-6


@pytest.mark.parametrize("board", [None, CircularBoard(4 * mm)])
def test_turning_the_board_changes_nothing(board):
    def turned(angle):
        places = np.array([0.4 + 0.2j, -0.6 + 0.5j, 1.1 - 0.4j]) * np.exp(1j * angle) * mm
        vias = [
            replace(via, position=(z.real, z.imag)) for via, z in zip((VIA, VIA, GROUND), places, strict=True)
        ]
        return simulate(Design(stack(0.6, 0.2), tuple(vias), board), SWEEP[4:]).s

    assert abs(turned(1.0) - turned(0.0)).max() < 1e-8


def test_turning_the_board_over_swaps_the_ports():
    down = replace(VIA, exit=Stripline(2, depth=0.1 * mm, pad_diameter=0.5 * mm), backdrill_bottom=0.15 * mm)
    up = replace(VIA, entry=Stripline(2, depth=0.2 * mm, pad_diameter=0.5 * mm), backdrill_top=0.15 * mm)
    one = simulate(Design(stack(0.15, 0.3, 0.2), (down, GROUND)), SWEEP).s
    other = simulate(Design(stack(0.2, 0.3, 0.15), (up, GROUND)), SWEEP).s
    assert abs(one - other[:, ::-1, ::-1]).max() < 1e-4


def test_a_longer_trace_adds_a_plain_line():
    f, short = SWEEP[3:], Stripline(2, 1 * mm, width=0.2 * mm)
    designs = [
        Design(stack(0.2, 0.3), (replace(VIA, exit=replace(short, length=length)), GROUND))
        for length in (1 * mm, 21 * mm)
    ]
    z0, gamma = stripline_wave(trace_section(designs[0], short), f, 3.8 * (1 - 0.01j), 5.8e7)
    cosh, sinh = np.cosh(gamma * 20 * mm), np.sinh(gamma * 20 * mm)
    line = np.moveaxis(np.array([[cosh, z0 * sinh], [sinh / z0, cosh]]), -1, 0)
    near, far = (simulate(design, f).a for design in designs)
    assert near @ line == pytest.approx(far, rel=1e-6)


def test_backdrilling_is_smooth_as_the_drill_passes_a_plane():
    via, depths = (
        replace(VIA, exit=Stripline(1)),
        np.array([230, 234.9, 235, 235.1, 250, 269.9, 270, 270.1, 275]),
    )
    s11 = [
        simulate(
            Design(stack(0.3, 0.2, 0.2), (replace(via, backdrill_bottom=depth * um), GROUND)), 20 * GHz
        ).s[0, 0, 0]
        for depth in depths
    ]
    assert (abs(np.diff(s11)) < 5e-4 + 1e-3 * np.diff(depths)).all()


def test_direct_current():
    board = RectangularBoard((8 * mm, 6 * mm))
    assert simulate(Design(stack(0.2, 0.3), (VIA, GROUND), board, math.inf), 0).s[0] == pytest.approx(
        1 - np.eye(2), abs=1e-7
    )
    # With no ground via, the return current has only the planes' capacitance to cross.
    s = simulate(Design(stack(0.2, loss=0), (VIA,), board, math.inf), [0, 1e5]).s
    assert s[0] == pytest.approx(np.eye(2), abs=1e-7)
    plates = 3.8 * epsilon_0 * 48 * mm**2 / (0.2 * mm)
    assert s[1, 1, 0] == pytest.approx(100j * 2 * np.pi * 1e5 * plates, rel=0.02)


@pytest.mark.parametrize(
    ("board", "perimeter"),
    [
        (CircularBoard(3 * mm, "absorbing"), 6 * np.pi * mm),
        (RectangularBoard((8 * mm, 6 * mm), "absorbing"), 28 * mm),
    ],
)
def test_an_absorbing_edge_is_a_resistor_at_low_frequencies(board, perimeter):
    resistance = 376.730 / math.sqrt(3.8) * 0.3 * mm / perimeter
    s21 = simulate(Design(stack(0.3, loss=0), (VIA,), board), [0, 1e4, 1e6]).s[:, 1, 0]
    assert s21 == pytest.approx(100 / (100 + resistance), abs=1e-4)


def test_a_lossless_resonance_is_no_singularity():
    size, layers = 8 * mm, stack(0.3, loss=0)
    design = Design(layers, (replace(VIA, position=(1 * mm, 0)),), RectangularBoard((size, size)), math.inf)
    resonance = 299792458 / (2 * size * math.sqrt(3.8))
    s = simulate(design, resonance * np.array([1 - 1e-7, 1, 1 + 1e-7])).s
    assert abs(s[1] - (s[0] + s[2]) / 2).max() < 1e-4


def test_batches_and_the_rest_of_the_sweep_change_nothing(monkeypatch, capsys):
    design = Design(stack(0.2, 0.5), (VIA, GROUND), RectangularBoard((8 * mm, 6 * mm)))
    whole = simulate(design, SWEEP).s
    assert capsys.readouterr().err == ""
    assert abs(simulate(design, SWEEP[5]).s - whole[5]).max() < 1e-10
    monkeypatch.setattr("viacourse.models.modal.solver.BATCH_BYTES", 1)
    monkeypatch.setattr(modal, "LONG_SWEEP", 1)
    assert abs(simulate(design, SWEEP).s - whole).max() < 1e-7
    assert "modal model" in capsys.readouterr().err


def test_the_voltage_map_carries_the_power_that_the_ports_lose():
    design = Design(stack(0.3, loss=0), (VIA, GROUND), None, math.inf)
    f, radius = 30 * GHz, 0.3
    angles = np.arange(16) * np.pi / 8
    far = [modal_voltage(design, f, radius * np.cos(angle), radius * np.sin(angle))[0, 0] for angle in angles]
    radiated = np.mean(np.abs(far) ** 2) * 2 * np.pi * radius / (376.730 / math.sqrt(3.8) * 0.3 * mm)
    assert 50 * radiated == pytest.approx(1 - (abs(simulate(design, f).s[0, :, 0]) ** 2).sum(), rel=1e-3)


def test_the_voltage_map_meets_its_boundary_conditions():
    via = replace(VIA, entry=Stripline(2), position=(-0.5 * mm, 0))
    design = Design(stack(0.2, 0.3), (via, GROUND), RectangularBoard((8 * mm, 6 * mm), "shorted"), math.inf)
    x, y = np.array([-4, -0.5, 1, 1.1251, 2, 5]) * mm, np.array([0.3, 3]) * mm
    v = modal_voltage(design, 20 * GHz, x, y, dielectric=2, orders=ModalOrders(harmonics=5))
    assert v.mask.tolist() == [[False, True, True, False, False, True], [False] * 5 + [True]]
    assert max(abs(v[1]).max(), abs(v[0, 0]), abs(v[0, 3])) < 2e-3 * abs(v[0, 4])


def test_the_voltage_map_has_the_sign_of_the_upper_plane():
    # The via is at 2 V behind an open circuit, so the current that charges the planes lifts the lower one to it.
    design = Design(stack(0.2), (VIA,), CircularBoard(4 * mm), math.inf)
    assert modal_voltage(design, 1e6, 2 * mm, 0)[0, 0] == pytest.approx(-2, abs=0.02)
    assert modal_voltage(design, 1e6, 2 * mm, 0, port=2)[0, 0] == pytest.approx(2, abs=0.02)


@pytest.mark.parametrize(
    ("design", "frequency", "reason"),
    [
        (
            Design(stack(1.6), (VIA, GROUND)),
            45,
            "above 43.3 GHz: dielectric 1 is about half a wavelength thick",
        ),
        (
            Design(stack(0.2), (replace(VIA, antipad_diameter=1.6 * mm), GROUND)),
            58,
            "port 1 carries a second mode",
        ),
        (
            Design(stack(0.3), (replace(VIA, exit=Stripline(1, width=1 * mm)),)),
            60,
            "stripline .* second mode",
        ),
        (Design(stack(0.3), (VIA,), conductivity=1e3), 50, "conducts too poorly"),
    ],
)
def test_it_warns_outside_its_range(design, frequency, reason):
    with pytest.warns(ValidityWarning, match=reason):
        simulate(design, frequency * GHz)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda design: simulate(design, GHz, orders=3), "orders must be a ModalOrders"),
        (lambda design: ModalOrders(harmonics=-1), "harmonics must be from 0 to 8"),
        (lambda design: ModalOrders(degree=None), "degree must be a whole number"),
        (lambda design: modal_voltage(design, GHz, 0, 0, dielectric=2), "dielectric must be from 1 to 1"),
        (lambda design: modal_voltage(design, GHz, 0, 0, port=3), "port must be from 1 to 2"),
        (lambda design: modal_voltage(design, [GHz], 0, 0), "frequency must be a single number"),
        (lambda design: modal_voltage(design, GHz, [[0]], 0), "list of coordinates"),
        (
            lambda design: simulate(replace(design, vias=(replace(VIA, diameter=0.7999 * mm),)), GHz),
            "via 1 all but touches a plane",
        ),
        (
            lambda design: simulate(
                replace(design, vias=tuple(replace(VIA, position=(n * mm, 0)) for n in range(900))),
                GHz,
                orders=ModalOrders(harmonics=8, coupled_modes=4),
            ),
            "too many vias",
        ),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(ValueError, match=message):
        call(Design(stack(0.3), (VIA,)))
