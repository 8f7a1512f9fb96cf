import csv
from dataclasses import replace

import numpy as np
import pytest
import skrf
from scipy.constants import c, mu_0
from skrf.network import a2s, s2a

import viacourse as vc
from viacourse.data import REFERENCE
from viacourse.models.circuit import pi_circuit
from viacourse.models.traces import trace_section
from viacourse.solvers.plane_pair.impedance import PlanePair, plane_pair_impedance
from viacourse.solvers.stripline import stripline_wave
from viacourse.units import GHz, mm, um

F = np.array([0.1, 1, 5, 10, 20]) * GHz
CORE, COPPER = vc.Dielectric(0.25 * mm, 3.8, 0.02), vc.Plane(30 * um)
VIA = vc.SignalVia((0, 0), 0.2 * mm, 0.7 * mm)
CAGE = [vc.GroundVia((x * mm, y * mm), 0.2 * mm, 0.5 * mm) for x, y in [(1, 0), (0, 1), (-1, 0), (0, -1)]]


def stack(cavities, core=CORE):
    return [COPPER, core] * cavities + [COPPER]


def s_of(layers, vias, f=F, **options):
    return vc.simulate(vc.Design(layers, vias, **options), f, "pi").s


@pytest.mark.parametrize(
    ("name", "limit"),
    [
        ("lone_via.s2p", 0.02),
        ("four_ground_vias.s2p", 0.021),
        ("differential_pair.s4p", 0.01),
        ("lone_via_pads.s2p", 0.01),
        ("large_pads.s2p", 0.04),
        ("mixed_dielectrics.s2p", 0.02),
        ("thick_planes.s2p", 0.02),
        ("copper_loss.s2p", 0.01),
        ("round_board.s2p", 0.01),
        ("scattered_grounds.s2p", 0.02),
        ("caged_pair.s4p", 0.02),
        ("stripline_centred.s2p", 0.04),
        ("blind_via.s2p", 0.04),
        ("power_plane.s2p", 0.04),
    ],
)
@pytest.mark.filterwarnings("ignore:the model .* is outside its range")
def test_agrees_with_field_solutions_to_10_ghz(name, limit):
    reference = vc.load_touchstone(REFERENCE / name)
    low = reference.f <= 10 * GHz
    network = vc.simulate(vc.load_design((REFERENCE / name).with_suffix(".toml")), reference.f[low], "pi")
    assert abs(network.s - reference.s[low]).max() < limit


def test_agrees_with_palace_to_10_ghz():
    with (REFERENCE / "palace.csv").open(encoding="utf-8") as file:
        rows = [row for row in csv.DictReader(file) if float(row["f_GHz"]) <= 10]
    assert len(rows) == 6
    for row in rows:
        s = vc.simulate(
            vc.load_design(REFERENCE / f"{row['design']}.toml"), float(row["f_GHz"]) * GHz, "pi"
        ).s
        expected = 10 ** (np.array([float(row["s11_dB"]), float(row["s21_dB"])]) / 20)
        assert abs(s[0, :, 0]) == pytest.approx(expected, abs=0.04)


def test_one_cavity_is_the_textbook_cascade():
    a, b, index = 0.1 * mm, 0.35 * mm, np.sqrt(3.8 * (1 - 0.02j))
    medium = skrf.media.DefinedGammaZ0(
        skrf.Frequency.from_f(F, unit="Hz"),
        z0_port=50,
        z0=mu_0 * c / index * np.log(b / a) / (2 * np.pi),
        gamma=2j * np.pi * F * index / c,
    )
    coax = medium.line(COPPER.thickness, "m").a
    y = 2j * np.pi * F * vc.barrel_plate_capacitance(a, b, CORE.thickness, 3.8, 0) * (1 - 0.02j)
    z = plane_pair_impedance(PlanePair(CORE), F, (0, 0), a)[:, 0, 0]
    pi = np.moveaxis([[1 + z * y, z], [y * (2 + z * y), 1 + z * y]], -1, 0)
    assert s_of(stack(1), [VIA], conductivity=np.inf) == pytest.approx(a2s(coax @ pi @ coax), abs=1e-4)


@pytest.mark.filterwarnings("ignore:the model .* is outside its range")
@pytest.mark.filterwarnings("ignore:.*which is too")  # no real via is like this
def test_an_open_stub_is_the_rest_of_the_via_left_open():
    """A trace just under a plane joins the barrel at that plane, whatever else the model does."""
    thin = vc.Plane(0.1 * um)
    above, below = [COPPER, CORE, thin], [thin, CORE, COPPER, CORE, COPPER]
    upper, stub = (s_of(layers, [VIA, *CAGE], conductivity=np.inf) for layers in (above, below))
    echo = stub[:, 0, 0] + stub[:, 0, 1] ** 2 / (1 - stub[:, 1, 1])
    y = (1 - echo) / (1 + echo) / 50
    trace = vc.Stripline(2, depth=0.1 * um, thickness=0.1 * um, width=0.1 * um)
    design = vc.Design(above + below[1:], [replace(VIA, exit=trace), *CAGE], conductivity=np.inf)
    z0, gamma = stripline_wave(trace_section(design, trace), F, 3.8 * (1 - 0.02j))
    z = z0 * gamma * 0.25 * mm  # the trace across the antipad
    tail = np.moveaxis([[1 + 0 * z, z], [y, 1 + y * z]], -1, 0)
    assert vc.simulate(design, F, "pi").s == pytest.approx(a2s(s2a(upper) @ tail), abs=2e-3)


@pytest.mark.filterwarnings("ignore:the model .* is outside its range")
def test_a_longer_trace_adds_its_own_delay_and_loss():
    core = replace(CORE, loss_tangent=1e-3)
    short, long = (
        s_of(stack(2, core), [replace(VIA, exit=vc.Stripline(2, length)), *CAGE], conductivity=np.inf)
        for length in (0, 50 * mm)
    )
    gamma = 2j * np.pi * F * np.sqrt(3.8 * (1 - 1e-3j)) / c
    assert long[:, 1, 0] / short[:, 1, 0] == pytest.approx(np.exp(-gamma * 50 * mm), abs=1e-3)


@pytest.mark.filterwarnings("ignore:the model .* is outside its range")
def test_backdrilling_raises_the_notch_and_a_blind_via_has_none():
    f = np.linspace(1, 60, 237) * GHz
    ends = [{}, {"backdrill_bottom": 0.9 * mm}, {"kind": "blind"}]
    loss = [
        abs(s_of(stack(10), [replace(VIA, exit=vc.Stripline(1), **end), *CAGE], f)[:, 1, 0]) for end in ends
    ]
    notches = [f[curve[f < 25 * GHz].argmin()] for curve in loss[:2]]
    assert notches[0] < c / (4 * 2.68 * mm * np.sqrt(3.8)) < notches[1]
    assert loss[2][f < 25 * GHz].min() > 0.95


@pytest.mark.parametrize("kind", ["through", "blind"])
def test_a_board_turned_over_swaps_its_ports(kind):
    layers = [
        COPPER,
        CORE,
        vc.Plane(18 * um, "power"),
        vc.Dielectric(0.4 * mm, 4.4, 0.01),
        COPPER,
        CORE,
        COPPER,
    ]
    via, drill = replace(VIA, inner_pad_diameter=0.4 * mm), 0.35 * mm * (kind == "through")
    trace = vc.Stripline(2, 3 * mm, depth=0.1 * mm, pad_diameter=0.45 * mm)
    down = s_of(layers, [replace(via, exit=trace, backdrill_bottom=drill, kind=kind), *CAGE])
    up = s_of(
        layers[::-1],
        [replace(via, entry=replace(trace, depth=0.3 * mm), backdrill_top=drill, kind=kind), *CAGE],
    )
    assert up[:, ::-1, ::-1] == pytest.approx(down, abs=1e-6)


def test_a_ground_via_that_passes_a_power_plane_still_carries_the_return_current():
    layers = [COPPER, CORE, replace(COPPER, net="power"), CORE, COPPER]
    z = s2a(s_of(layers, [VIA, CAGE[0]], 1e6, board=vc.CircularBoard(50 * mm), conductivity=np.inf))[0, 0, 1]
    two_wires = 2 * 2 * CORE.thickness * np.log(1 / 0.1)
    holes = COPPER.thickness * (3 * np.log(3.5) + np.log(2.5))
    assert z == pytest.approx(1e6j * mu_0 * (two_wires + holes), rel=1e-3)


@pytest.mark.filterwarnings("ignore:.*in hertz")  # so low a frequency is meant
def test_dc_resistance_is_that_of_the_barrels_and_the_planes():
    design = vc.Design(stack(1), [VIA, CAGE[0]], vc.CircularBoard(100 * mm))
    s = vc.simulate(design, [0, 1e-9, 1], "pi").s
    barrels = (design.thickness + CORE.thickness) / (design.conductivity * np.pi * (0.1 * mm) ** 2)
    planes = 2 * np.log(1 / 0.1) / (np.pi * design.conductivity * COPPER.thickness)
    assert (s[0].imag == 0).all()
    assert 100 * (1 / s[:, 1, 0] - 1) == pytest.approx(barrels + planes, rel=1e-3)


@pytest.mark.parametrize("model", ["pi", "line"])
@pytest.mark.parametrize("conductivity", [np.inf, 5.8e7])
def test_only_a_return_path_passes_dc(model, conductivity):
    def through(vias, edges):
        design = vc.Design(stack(3), vias, vc.RectangularBoard((20 * mm, 30 * mm), edges), conductivity)
        return vc.simulate(design, 0, model).s[0, 1, 0]

    assert through([VIA], "open") == pytest.approx(0, abs=1e-8)
    assert through([VIA, *CAGE], "open") == pytest.approx(1, abs=1e-4)
    assert through([VIA], "shorted") == pytest.approx(1, abs=1e-4)
    wall = mu_0 * c / np.sqrt(3.8) * CORE.thickness / (100 * mm)
    assert through([VIA], "absorbing") == pytest.approx(100 / (100 + 3 * wall), abs=1e-4)


@pytest.mark.parametrize("grounds", [[], CAGE])
@pytest.mark.filterwarnings("ignore:the model .* is outside its range")
def test_landing_on_a_lossless_resonance(grounds):
    f = c / (2 * 20 * mm) * np.array([1 - 1e-7, 1, 1 + 1e-7])
    board = vc.RectangularBoard((20 * mm, 15 * mm))
    s = s_of(stack(2, vc.Dielectric(0.25 * mm, 4)), [VIA, *grounds], f, board=board, conductivity=np.inf)
    assert s[1] == pytest.approx((s[0] + s[2]) / 2, abs=1e-4)
    assert abs(s[1, 1, 0]) == pytest.approx(1.0 if grounds else 0.0, abs=0.01)


def random_design(random, lossy):
    count = int(random.integers(2, 6))
    layers = [COPPER]
    for index in range(count):
        dispersion = str(random.choice(["constant", "debye"]))
        layers.append(
            vc.Dielectric(random.uniform(0.15, 0.5) * mm, random.uniform(3, 4.5), 0.02 * lossy, dispersion)
        )
        layers.append(
            vc.Plane(
                random.uniform(15, 40) * um, "power" if index == 0 and random.random() < 0.5 else "ground"
            )
        )
    places = [(x * mm + random.uniform(0, 0.2) * mm, y * mm) for x in (-1.5, 0, 1.5) for y in (-1, 0.6)]
    entry, exit = vc.Stripline(1, 2 * mm, depth=0.06 * mm), vc.Stripline(count, pad_diameter=0.4 * mm)
    kinds = [
        {"inner_pad_diameter": 0.4 * mm, "outer_pad_diameter": 0.5 * mm},
        {"exit": entry, "backdrill_bottom": 0.2 * mm},
        {"exit": entry, "kind": "blind"},
        {"entry": entry, "exit": exit, "kind": "buried"},
        {"entry": entry, "exit": exit},
    ]
    vias = [replace(VIA, position=place, **kinds[random.integers(5)]) for place in places[:3]]
    spans = [None, (1, 2), (2, count + 1)]
    vias += [
        vc.GroundVia(p, 0.25 * mm, 0.6 * mm, spans[random.integers(3)])
        for p in places[3 : random.integers(3, 6)]
    ]
    if layers[2].net == "power":
        vias.append(vc.PowerVia(places[5], 0.2 * mm, 0.6 * mm))
    edges = str(random.choice(["open", "shorted", "absorbing"][: 2 + lossy]))
    boards = [vc.RectangularBoard((9 * mm, 6 * mm), edges), vc.CircularBoard(4 * mm, edges), None]
    return vc.Design(layers, vias, boards[random.integers(2 + lossy)], 5.8e7 if lossy else np.inf)


@pytest.mark.parametrize("lossy", [False, True])
@pytest.mark.parametrize("seed", range(15))
@pytest.mark.filterwarnings("ignore:the model .* is outside its range")
def test_reciprocal_and_passive_and_lossless_boards_keep_their_energy(seed, lossy):
    random = np.random.default_rng(seed)
    f = np.unique([0, 1, 1e3, 1e6, *random.uniform(0, 60 * GHz, 30)])
    s = vc.simulate(random_design(random, lossy), f, "pi").s
    gains = np.linalg.svd(s, compute_uv=False)
    assert s == pytest.approx(s.mT, abs=1e-9)
    assert gains.max() < 1 + 1e-9
    if not lossy:
        assert gains.min() > 1 - 1e-5


def test_chunks_do_not_change_the_answer(monkeypatch):
    design = vc.Design(stack(2), [VIA, *CAGE], vc.RectangularBoard((30 * mm, 20 * mm)))
    whole = vc.simulate(design, F, "pi").s
    monkeypatch.setattr(pi_circuit, "BATCH", 1)
    assert vc.simulate(design, F, "pi").s == pytest.approx(whole, abs=1e-12)


def test_another_barrel_plate_capacitance_can_be_tried():
    design, extra = vc.Design(stack(3), [VIA, *CAGE]), 1e-14
    y = [
        s2a(pi_circuit.pi_s(design, np.array([1e7]), barrel_plate=lambda *_, c_b=c_b: c_b))[0, 1, 0]
        for c_b in (0, extra)
    ]
    assert (y[1] - y[0]).imag / (2 * np.pi * 1e7 * extra) == pytest.approx(6, rel=1e-4)


@pytest.mark.parametrize(
    "keys",
    [
        {"outer_pad_diameter": 0.45 * mm},
        {"exit": vc.Stripline(2)},
        {"exit": vc.Stripline(2), "backdrill_bottom": 1 * mm},
        {"exit": vc.Stripline(2, 5 * mm, depth=0.08 * mm, pad_diameter=0.45 * mm), "kind": "blind"},
        {"entry": vc.Stripline(2), "exit": vc.Stripline(5), "kind": "buried"},
    ],
)
def test_every_kind_of_via_agrees_with_the_modal_model_to_5_ghz(keys):
    layers = stack(6)
    layers[4] = replace(COPPER, net="power")
    design = vc.Design(layers, [replace(VIA, **keys), *CAGE])
    assert vc.simulate(design, F[:3], "pi").s == pytest.approx(vc.simulate(design, F[:3]).s, abs=0.04)
