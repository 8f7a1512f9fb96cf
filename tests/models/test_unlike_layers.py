"""Stacks in which every layer differs, so that a value taken from the wrong layer shows.

The expected values come from closed forms and from symmetry, and never from the look-up that is being tested.
"""

import math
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
    barrel_plate_capacitance,
    equivalent_line,
    simulate,
    via_plate_capacitance,
)
from viacourse.board.patterns import ring
from viacourse.models.modal.field import modal_voltage
from viacourse.models.traces import trace_section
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
