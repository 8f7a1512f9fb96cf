"""Stacks in which every layer differs, so that a value taken from the wrong layer shows.

The expected values come from closed forms and from symmetry, and never from the look-up that is being tested.
"""

import math
import re
from dataclasses import replace

import numpy as np
import pytest
from scipy.constants import c, epsilon_0, mu_0
from scipy.special import ellipk
from skrf.network import s2a

from viacourse import (
    CircularBoard,
    Design,
    Dielectric,
    GroundVia,
    Plane,
    SignalVia,
    Stripline,
    ValidityWarning,
    barrel_plate_capacitance,
    equivalent_line,
    simulate,
    via_plate_capacitance,
)
from viacourse.board.patterns import ring
from viacourse.models.circuit.elements import Elements
from viacourse.models.modal.field import modal_voltage
from viacourse.models.traces import trace_section
from viacourse.solvers.stripline import lower_plane_share
from viacourse.units import GHz, MHz, mm, um

pytestmark = pytest.mark.filterwarnings("ignore:the model .* is outside its range")

COPPER = np.array([12, 70, 25, 50, 35]) * um
HEIGHTS, EPS_R, LOSS = np.array([0.2, 0.45, 0.3, 0.13]) * mm, (2.2, 6.5, 3.4, 4.6), (0.002, 0.03, 0.01, 0.02)
A, B = 0.1 * mm, 0.4 * mm
VIA = SignalVia((0, 0), 2 * A, 2 * B)
CAGE = [GroundVia(tuple(place), 0.25 * mm) for place in ring(3, 1.1 * mm)]
CAVITIES = range(len(HEIGHTS))
BOTH = pytest.mark.parametrize("model", ["modal", "pi"])


def board(*vias, outline=None, conductivity=math.inf):
    layers = [Plane(COPPER[0])]
    for n in CAVITIES:
        layers += [Dielectric(HEIGHTS[n], EPS_R[n], LOSS[n]), Plane(COPPER[n + 1])]
    return Design(layers, vias, outline, conductivity)


@pytest.mark.parametrize("n", CAVITIES)
def test_the_default_width_is_that_of_50_ohms_in_the_traces_own_dielectric(n):
    section = trace_section(board(VIA), Stripline(n + 1, thickness=0.2 * um))
    # Cohn's exact impedance of a thin, centred strip.
    m = np.tanh(np.pi * section.width / (2 * HEIGHTS[n])) ** 2
    assert mu_0 * c / 4 / np.sqrt(EPS_R[n]) * ellipk(1 - m) / ellipk(m) == pytest.approx(50, rel=0.01)


@BOTH
@pytest.mark.parametrize("end", ["entry", "exit"])
@pytest.mark.parametrize("n", CAVITIES)
def test_more_trace_is_a_matched_line_with_its_own_dielectrics_delay_and_loss(n, end, model):
    f, extra = np.array([1, 4]) * GHz, 11 * mm
    short, long = (
        simulate(board(replace(VIA, **{end: Stripline(n + 1, length)}), *CAGE), f, model).s
        for length in (1 * mm, 1 * mm + extra)
    )
    factors = np.ones((len(f), 2), complex)
    factors[:, int(end == "exit")] = np.exp(
        -2j * np.pi * f * extra / c * np.sqrt(EPS_R[n] * (1 - 1j * LOSS[n]))
    )
    # Loss alone mismatches the line, by a quarter of its tangent at each end.
    assert long == pytest.approx(short * factors[:, :, None] * factors[:, None], abs=0.002 + LOSS[n] / 2)
    assert abs(long[:, 1, 0] / short[:, 1, 0]) == pytest.approx(abs(factors.prod(axis=1)), abs=0.002)


@BOTH
@pytest.mark.parametrize(
    "keys",
    [
        {"inner_pad_diameter": 0.4 * mm, "outer_pad_diameter": 0.6 * mm},
        {"exit": Stripline(2, 1 * mm, depth=0.15 * mm), "backdrill_bottom": 0.3 * mm},
        {"exit": Stripline(3, pad_diameter=0.5 * mm), "kind": "blind", "inner_pad_diameter": 0.5 * mm},
        {"entry": Stripline(1, depth=0.07 * mm), "exit": Stripline(3, 2 * mm), "kind": "buried"},
    ],
)
def test_turning_the_board_over_only_swaps_its_ports(keys, model):
    def mirrored(trace):
        depth = trace and trace.depth and HEIGHTS[trace.dielectric - 1] - trace.depth
        return trace and replace(trace, dielectric=len(HEIGHTS) + 1 - trace.dielectric, depth=depth)

    via, f = replace(VIA, **keys), np.array([0, 1 * MHz, 8 * GHz, 20 * GHz])
    design = board(via, *CAGE, conductivity=1e6)
    turned = replace(
        via,
        entry=mirrored(via.exit),
        exit=mirrored(via.entry),
        backdrill_top=via.backdrill_bottom,
        backdrill_bottom=0,
    )
    over = replace(design, layers=design.layers[::-1], vias=(turned, *CAGE))
    assert simulate(over, f, model).s[:, ::-1, ::-1] == pytest.approx(simulate(design, f, model).s, abs=2e-6)


@pytest.mark.parametrize("model", ["modal", "pi", "line"])
def test_inductance_is_that_of_a_coaxial_line_through_each_layer(model):
    wall, f = 2 * mm, 20 * MHz
    design = board(VIA, outline=CircularBoard(wall, "shorted"))
    henries = mu_0 / (2 * np.pi) * (HEIGHTS.sum() * np.log(wall / A) + COPPER.sum() * np.log(B / A))
    assert s2a(simulate(design, f, model).s)[0, 0, 1].imag == pytest.approx(2 * np.pi * f * henries, rel=1e-3)


@pytest.mark.parametrize("model", ["modal", "pi", "line"])
def test_resistance_at_0_hz_is_that_of_the_barrel_and_of_each_planes_own_sheet(model):
    wall, sigma = 2 * mm, 1e5
    design = board(VIA, outline=CircularBoard(wall, "shorted"), conductivity=sigma)
    # Each cavity's current runs out along one of its planes and back along the other. The circuits take
    # the planes to begin at the barrel.
    rim = B if model == "modal" else A
    sheets = (1 / COPPER[:-1] + 1 / COPPER[1:]).sum() * np.log(wall / rim) / (2 * np.pi * sigma)
    barrel = design.thickness / (sigma * np.pi * A**2)
    assert s2a(simulate(design, 0, model).s)[0, 0, 1].real == pytest.approx(sheets + barrel, rel=0.02)


@pytest.mark.parametrize("pad", [None, 0.3 * mm])
def test_each_cavitys_line_has_its_own_length_capacitance_and_loss(pad):
    f = 10 * MHz
    via = replace(VIA, inner_pad_diameter=pad and 2 * pad, outer_pad_diameter=pad and 2 * pad)
    lines = equivalent_line(board(via, *CAGE), f).cavities
    eps = np.multiply(EPS_R, 1 - 1j * np.array(LOSS))
    for n, line in enumerate(lines):
        length, farads = HEIGHTS[n], 2 * eps[n] * barrel_plate_capacitance(A, B, HEIGHTS[n], 1, 0)
        for plane in (n, n + 1):
            beside, t = [m for m in (plane - 1, plane) if m in CAVITIES], COPPER[plane]
            cell = A, B, HEIGHTS[beside[0]], HEIGHTS[beside[-1]], t, 1
            vacuum = 2 * np.pi * epsilon_0 * t / np.log(B / A)
            vacuum += via_plate_capacitance(*cell, pad) - via_plate_capacitance(*cell)
            length, farads = length + t / len(beside), farads + eps[beside].mean() * vacuum / len(beside)
        assert line.length == pytest.approx(length)
        admittance = (line.conductance[0] / (2j * np.pi * f) + line.capacitance[0]) * length
        assert admittance / farads == pytest.approx(1, abs=1e-6)


@BOTH
def test_open_planes_are_capacitors_in_series_each_of_its_own_dielectric(model):
    radius, f = 12 * mm, 1 * MHz
    eps = np.multiply(EPS_R, 1 - 1j * np.array(LOSS))
    ohms = (HEIGHTS / (2j * np.pi * f * epsilon_0 * eps * np.pi * radius**2)).sum()
    found = s2a(simulate(board(VIA, outline=CircularBoard(radius)), f, model).s)[0, 0, 1]
    assert found / ohms == pytest.approx(1, abs=0.01)
    assert np.angle(found / ohms) == pytest.approx(0, abs=3e-4)


def test_the_voltage_map_is_that_of_the_dielectric_asked_for():
    design = board(VIA, outline=CircularBoard(12 * mm))
    volts = np.array(
        [abs(modal_voltage(design, 1 * MHz, 6 * mm, 0, dielectric=n + 1)[0, 0]) for n in CAVITIES]
    )
    assert volts / volts.sum() == pytest.approx(HEIGHTS / EPS_R / (HEIGHTS / EPS_R).sum(), rel=0.01)


@pytest.mark.parametrize(
    "keys",
    [
        {"exit": Stripline(2)},
        {"exit": Stripline(3, depth=0.1 * mm, pad_diameter=0.5 * mm), "kind": "blind"},
        {"entry": Stripline(1), "exit": Stripline(4), "kind": "buried"},
    ],
)
def test_the_circuit_and_the_modal_model_agree_at_1_ghz(keys):
    design = board(replace(VIA, **keys), *CAGE)
    assert simulate(design, 1 * GHz, "pi").s == pytest.approx(simulate(design, 1 * GHz).s, abs=0.012)


@BOTH
def test_more_trace_adds_its_coppers_resistance_at_0_hz(model):
    sigma, trace = 1e6, Stripline(2, width=0.1 * mm, thickness=20 * um)
    vias = (replace(VIA, exit=replace(trace, length=length)) for length in (0, 10 * mm))
    short, long = (
        s2a(simulate(board(via, *CAGE, conductivity=sigma), 0, model).s)[0, 0, 1].real for via in vias
    )
    assert long - short == pytest.approx(10 * mm / (sigma * trace.width * trace.thickness), rel=0.01)


@pytest.mark.parametrize("model", ["modal", "pi", "line"])
@pytest.mark.parametrize("conductivity", [math.inf, 1e6])
def test_cavities_of_one_material_share_only_what_is_the_same(model, conductivity):
    def solved(step):
        design = board(VIA, *CAGE, conductivity=conductivity)
        layers = [
            replace(layer, eps_r=4 + step * n, loss_tangent=0.01) if n % 2 else layer
            for n, layer in enumerate(design.layers)
        ]
        return simulate(replace(design, layers=layers), 25 * GHz, model).s

    assert solved(0) == pytest.approx(solved(1e-10), abs=1e-7)


@pytest.mark.parametrize("traced", [1, 2])
def test_away_from_its_trace_a_via_has_a_plain_vias_capacitance_in_each_layer(traced):
    def susceptance(via, eps_r):
        design = board(via, *CAGE)
        layers = [replace(d, eps_r=eps_r[n // 2]) if n % 2 else d for n, d in enumerate(design.layers)]
        return s2a(simulate(replace(design, layers=layers), 10 * MHz).s)[0, 1, 0].imag

    tapped = replace(VIA, exit=Stripline(traced + 1, width=0.1 * mm))
    for n in set(CAVITIES) - {traced}:
        raised = EPS_R + np.eye(len(EPS_R))[n]
        ours, plain = (susceptance(via, raised) - susceptance(via, EPS_R) for via in (tapped, VIA))
        assert ours / plain == pytest.approx(1, abs=0.02)


def test_a_pad_shortens_the_coaxial_gap_and_the_traces_crossing():
    f, pad, trace = np.array([1 * GHz]), 0.3 * mm, Stripline(2, pad_diameter=0.5 * mm)
    elements = Elements(board(replace(VIA, inner_pad_diameter=2 * pad, exit=trace)))
    assert elements.antipad(0, 1, f)[0] == pytest.approx(1j * f * mu_0 * COPPER[1] * np.log(B / pad))
    henries = 50 * np.sqrt(EPS_R[1]) / c * (B - trace.pad_diameter / 2)
    assert elements.crossing(0, trace, f)[0] == pytest.approx(2j * np.pi * f * henries, rel=1e-4)


def test_a_blind_vias_end_is_a_parallel_plate_over_the_plane_that_it_nearly_touches():
    gap, thickness = 5 * um, 10 * um
    trace = Stripline(2, depth=HEIGHTS[1] - gap - thickness / 2, thickness=thickness)
    upper, lower = Elements(board(replace(VIA, exit=trace, kind="blind"))).capacitances(0, 1)
    plate = epsilon_0 * EPS_R[1] * np.pi * A**2 / gap
    assert upper < plate < lower < 1.5 * plate  # the rest is the fringe


def test_the_modal_models_limits_are_those_of_the_layer_at_fault():
    limit = 0.9 * c / (2 * HEIGHTS[1] * np.sqrt(EPS_R[1]))
    # The TE11 mode of a coaxial line starts where its mean circumference is about one wavelength.
    cutoff = c / (np.pi * (A + B) * np.sqrt(EPS_R[-1]))
    with pytest.warns(ValidityWarning) as heard:
        simulate(board(VIA, *CAGE), 1.01 * limit)
    text = "\n".join(str(warning.message) for warning in heard)
    assert f"above {limit / GHz:.3g} GHz: dielectric 2 is about half" in text
    named = re.search(r"above ([\d.]+) GHz: the coaxial line of port 2", text)[1]
    assert float(named) * GHz == pytest.approx(cutoff, rel=0.05)


def test_a_tap_sees_only_the_barrel_above_it_at_0_hz():
    sigma, depths = 1e5, np.array([0.1, 0.25]) * mm
    traces = (Stripline(2, width=0.1 * mm, depth=depth) for depth in depths)
    designs = [
        board(replace(VIA, exit=trace), outline=CircularBoard(2 * mm, "shorted"), conductivity=sigma)
        for trace in traces
    ]
    high, low = (s2a(simulate(design, 0, "pi").s)[0, 0, 1].real for design in designs)
    shares = np.array([lower_plane_share(trace_section(design, design.vias[0].exit)) for design in designs])
    sheets = (1 / COPPER[1] + 1 / COPPER[2]) * np.log(2 * mm / A) / (2 * np.pi * sigma)
    barrel = HEIGHTS[1] / (sigma * np.pi * A**2)
    # The planes are seen through a transformer, and the barrel is a plain resistor.
    assert low - high == pytest.approx(np.diff(shares * barrel + shares**2 * sheets)[0], rel=1e-3)
