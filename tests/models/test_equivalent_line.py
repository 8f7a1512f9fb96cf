from dataclasses import replace

import numpy as np
import pytest
from scipy.constants import c, mu_0
from skrf.network import a2s

import viacourse as vc
from viacourse.data import REFERENCE
from viacourse.solvers.plane_pair.impedance import PlanePair, plane_pair_impedance
from viacourse.units import GHz, mm, um

CAGED = vc.load_design(REFERENCE / "four_ground_vias.toml")
SIGNAL, *CAGE = CAGED.vias
A, B = 0.125 * mm, 0.4 * mm


@pytest.mark.parametrize("frequency", [1, 1e3, 1e7])
@pytest.mark.filterwarnings("ignore:.*in hertz")  # so low a frequency is meant
def test_low_frequency_values_are_the_static_ones(frequency):
    design = replace(CAGED, board=vc.RectangularBoard((40 * mm, 40 * mm)))
    line, h, t = vc.equivalent_line(design, frequency).cavities[1], 0.3 * mm, 35 * um
    loop = h * (np.log(1 * mm / A) + np.log(1 * mm / (4 * A)) / 4) + t * np.log(B / A)
    capacitance = 2 * vc.barrel_plate_capacitance(A, B, h, 3.8, 0) + vc.coaxial_capacitance(A, B, t, 3.8)
    assert line.length == pytest.approx(h + t)
    assert line.inductance * line.length / (mu_0 / (2 * np.pi) * loop) == pytest.approx(1, rel=1e-4)
    assert line.capacitance * line.length / capacitance == pytest.approx(1)
    assert line.conductance / (2 * np.pi * frequency * line.capacitance) == pytest.approx(0.02)


@pytest.mark.filterwarnings("ignore:the model .* is outside its range")
def test_series_impedance_is_one_over_y_pp():
    core, f = CAGED.dielectrics[0], np.array([1, 10, 30]) * GHz
    design = replace(CAGED, layers=[vc.Plane(0.1 * um), core, vc.Plane(0.1 * um)], vias=[*CAGE, SIGNAL])
    z = plane_pair_impedance(PlanePair(core, design.board), f, [via.position for via in design.vias], A)
    line = vc.equivalent_line(design, f).merged
    assert line.z0 * line.gamma * line.length == pytest.approx(1 / np.linalg.inv(z)[:, -1, -1], rel=1e-3)


def test_merged_line_is_slow_and_spans_the_board():
    result = vc.equivalent_line(CAGED, [1 * GHz, 5 * GHz])
    merged = result.merged
    assert merged.length == pytest.approx(CAGED.thickness)
    assert (merged.gamma.imag > 2 * np.pi * merged.frequencies * np.sqrt(3.8) / c).all()
    assert (merged.gamma.real > 0).all()
    assert merged.s == pytest.approx(vc.simulate(CAGED, merged.frequencies, "pi").s, abs=2e-3)


@pytest.mark.filterwarnings("ignore:the model .* is outside its range")
def test_line_model_is_the_cascade_of_the_cavities_lines():
    f = np.array([1, 10, 40]) * GHz
    chain = np.eye(2)
    for line in vc.equivalent_line(CAGED, f).cavities:
        cosh, sinh = np.cosh(line.gamma * line.length), np.sinh(line.gamma * line.length)
        chain = chain @ np.moveaxis([[cosh, line.z0 * sinh], [sinh / line.z0, cosh]], -1, 0)
    assert vc.simulate(CAGED, f, "line").s == pytest.approx(a2s(chain))


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.filterwarnings("ignore:the model .* is outside its range")
def test_line_is_passive_reciprocal_and_close_to_the_circuit_to_5_ghz(seed):
    random = np.random.default_rng(seed)
    layers = [vc.Plane(35 * um)]
    for _ in range(random.integers(1, 16)):
        layers += [
            vc.Dielectric(random.uniform(0.1, 0.5) * mm, random.uniform(3, 4.5), 0.02),
            vc.Plane(18 * um),
        ]
    signal = replace(SIGNAL, inner_pad_diameter=0.5 * mm if seed % 2 else None)
    design = vc.Design(layers, [signal, *CAGE[: random.integers(2, 5)]], CAGED.board if seed % 3 else None)
    f = np.linspace(0, 40, 81) * GHz
    line, circuit = (vc.simulate(design, f, model).s for model in ("line", "pi"))
    assert abs(line - circuit)[f <= 5 * GHz].max() < 0.01
    assert line == pytest.approx(line.mT)
    assert np.linalg.svd(line, compute_uv=False).max() < 1 + 1e-9


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"vias": [SIGNAL, replace(SIGNAL, position=(2 * mm, 0))]}, "crosstalk"),
        ({"vias": [replace(SIGNAL, exit=vc.Stripline(2))]}, "stripline"),
        (
            {
                "layers": [replace(CAGED.layers[0], net="power"), *CAGED.layers[1:]],
                "vias": [SIGNAL, replace(CAGE[0], antipad_diameter=0.6 * mm)],
            },
            "passes a plane",
        ),
    ],
)
def test_what_one_line_cannot_represent_is_refused(change, message):
    design = replace(CAGED, **change)
    with pytest.raises(ValueError, match=message):
        vc.equivalent_line(design, 1e9)
    with pytest.raises(ValueError, match=message):
        vc.simulate(design, 1e9, "line")


def test_a_line_has_no_parameters_at_dc():
    with pytest.raises(ValueError, match="above 0 Hz"):
        vc.equivalent_line(CAGED, [0, 1e9])
