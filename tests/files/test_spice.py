"""Fitted models against known circuits, and their subcircuits in the real ngspice."""

import re
import shutil
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
import skrf
from skrf.vectorFitting import VectorFitting

from benchmarks.ngspice import s_parameters, step_output
from viacourse import ConvergenceError, ValidityWarning, load_design, mixed_mode, save_spice, simulate
from viacourse.data import REFERENCE
from viacourse.files.spice import format_spice, identifier
from viacourse.fitting.passivity import largest_gain, peak_gain
from viacourse.fitting.vector_fit import fit_network, fit_order
from viacourse.waveforms.step import step_response

F = np.linspace(0, 20e9, 101)
# Here the circuit only supplies something to fit.
pytestmark = pytest.mark.filterwarnings("ignore:the model .* is outside its range")
needs_ngspice = pytest.mark.skipif(not shutil.which("ngspice"), reason="ngspice is not installed")


def via(name="four_ground_vias", z0=None):
    network = simulate(load_design(REFERENCE / f"{name}.toml"), F, model="pi")
    if z0 is not None:
        network.renormalize(z0)
    return network


def network(s, f=F):
    return skrf.Network(f=f, f_unit="Hz", s=s, z0=50)


def one_way():
    return network(via().s * [[0.5, 0.1], [0.8, 0.4]])


NETWORKS = {
    "two-port": via,
    "lossless": lambda: via("palace_p2g0"),
    "four-port": lambda: via("differential_pair"),
    "75 and 30 ohms": lambda: via(z0=np.tile([75, 30], (len(F), 1))),
    "mixed mode": lambda: mixed_mode(via("differential_pair")),
    "one-port": lambda: via().s11,
    "not reciprocal": one_way,
}


@needs_ngspice
@pytest.mark.parametrize("case", NETWORKS)
def test_ngspice_gives_the_network_back(case, tmp_path):
    data = NETWORKS[case]()
    model = save_spice(data, tmp_path / "model.cir")
    s = s_parameters(tmp_path / "model.cir", "model", model.z0, F)
    assert np.abs(s - model.network(F).s).max() < 1e-7
    assert np.abs(s - data.s).max() == pytest.approx(model.error, abs=1e-7)
    assert model.error < 0.005


@needs_ngspice
def test_a_transient_in_ngspice_is_the_step_response(tmp_path):
    data = via()
    save_spice(data, tmp_path / "model.cir")
    time, voltage = step_output(tmp_path / "model.cir", "model", 60e-12, 1e-9)
    assert voltage == pytest.approx(np.interp(time, *step_response(F, data.s[:, 1, 0], 60e-12)), abs=2e-3)


@needs_ngspice
@pytest.mark.parametrize(
    "name", ["a\n.end\r\n.control", "# quit \\\\", "Ü {x} $5; 'µ'", "GND", "params", "", "3v3"]
)
def test_any_name_leaves_the_circuit_the_same(name, tmp_path):
    data = via("lone_via")
    data.name = name
    model = fit_network(data)
    text = format_spice(model)
    assert text.isascii()
    assert re.fullmatch(r"[A-Za-z]\w*", identifier(name))
    assert [line.split()[0] for line in text.splitlines() if line[0] == "."] == [".subckt", ".ends"]
    (tmp_path / "m.cir").write_text(text)
    assert np.abs(s_parameters(tmp_path / "m.cir", identifier(name), model.z0, F) - data.s).max() < 0.005


def test_the_poles_of_a_known_circuit_are_found():
    s = 2j * np.pi * F
    z = 5 + s * 1e-9 + 1 / (s * 0.3e-12 + 1e-4)
    model = fit_network(network((z - 50) / (z + 50)))
    exact = np.roots(np.polyadd(np.polymul([1e-9, 55], [0.3e-12, 1e-4]), [1]))
    assert model.order == 2
    assert model.poles[0] == pytest.approx(exact[exact.imag.argmax()], rel=1e-6)
    assert model.error < 1e-4


@pytest.mark.parametrize("value", [0, 1, -1, 0.2])
def test_a_constant_is_fitted(value):
    assert fit_network(network(np.full(len(F), value, complex))).error < 1e-4


@pytest.mark.parametrize("order", [3, 6, 9, 14])
@pytest.mark.parametrize("name", ["four_ground_vias", "differential_pair"])
@pytest.mark.filterwarnings("ignore:.*in hertz")  # so high a frequency is meant
def test_models_are_passive_and_reciprocal_at_every_frequency(name, order):
    model = fit_order(via(name), order)
    s = model.network(np.append(np.linspace(0, 100e9, 4001), np.geomspace(101e9, 1e15, 300))).s
    assert largest_gain(s).max() <= model.peak_gain + 1e-7 <= 1
    np.testing.assert_allclose(s, s.transpose(0, 2, 1), atol=1e-7)
    assert (model.poles.real < 0).all()


def test_scikit_rf_agrees_that_a_model_is_passive():
    model = fit_network(via())
    residues, row = [], 0
    for pole in model.poles:
        first, second = model.coefficients[row : row + 2].reshape(2, -1)
        residues.append(abs(pole) * ((first - 1j * second) / 2 if pole.imag else first))
        row += 2 if pole.imag else 1
    other = VectorFitting(via())
    other.poles, other.residues = model.poles, np.transpose(residues)
    other.constant_coeff, other.proportional_coeff = model.coefficients[-1].ravel(), np.zeros(4)
    np.testing.assert_allclose(other.get_model_response(1, 0, F), model.network(F).s[:, 1, 0], atol=1e-9)
    assert other.is_passive()


def test_a_very_narrow_peak_is_found():
    pole = -1e3 + 1e11j
    coefficients = np.array([1.5e3 / abs(pole), 0, 0.3]).reshape(3, 1, 1)
    assert peak_gain(np.array([pole]), coefficients) == pytest.approx(1.05, rel=1e-6)


def test_a_poor_fit_warns_and_a_hopeless_one_leaves_the_old_file(tmp_path):
    path = tmp_path / "model.cir"
    noise = np.random.default_rng(0).normal(size=(21, 2, 2))
    with pytest.warns(ValidityWarning, match="misses the S-parameters by"):
        assert save_spice(network(0.8 * via().s[::5] + 0.02 * noise, F[::5]), path).error > 0.01
    before = path.read_bytes()
    with pytest.raises(ConvergenceError, match="not causal"):
        save_spice(network(np.exp(2j * np.pi * F[::5] * 1e-10), F[::5]), path)
    with pytest.raises(ValueError, match="not passive: its gain is 3"):
        save_spice(network(3 * via().s), path)
    assert path.read_bytes() == before
    assert list(tmp_path.iterdir()) == [path]


@pytest.mark.parametrize(
    ("data", "message"), [(network(np.zeros((101, 17, 17))), "limit"), (network([0, 0], F[:2]), "at least 3")]
)
def test_limits(data, message):
    with pytest.raises(ValueError, match=message):
        fit_network(data)


def test_a_sweep_that_starts_late_still_settles_at_the_right_level():
    late = simulate(
        load_design(REFERENCE / "four_ground_vias.toml"), np.linspace(0.5e9, 20e9, 40), model="pi"
    )
    # At 0 Hz a perfectly conducting via between ground vias is a wire.
    np.testing.assert_allclose(fit_network(late).network(0).s[0], [[0, 1], [1, 0]], atol=1.5e-3)


@pytest.mark.parametrize("farads", [10e-12, 100e-12, 1e-9])
def test_a_series_capacitor_is_not_taken_for_a_wire_at_0_hz(farads):
    f = np.linspace(0.5e9, 20e9, 40)
    passed = (100 / (100 + 1 / (2j * np.pi * f * farads)))[:, None, None]
    model = fit_network(network(np.eye(2) + passed * [[-1, 1], [1, -1]], f))
    np.testing.assert_allclose(model.network(0).s[0], np.eye(2), atol=0.01)


def test_a_tolerance_out_of_reach_does_not_give_a_worse_model():
    data = simulate(load_design(REFERENCE / "differential_pair.toml"), np.linspace(0, 40e9, 101), model="pi")
    with pytest.warns(ValidityWarning, match="misses"):
        strict = fit_network(data, tolerance=1e-4)
    assert strict.error < 1.25 * fit_network(data).error


def test_a_model_takes_frequencies_as_simulate_does():
    data = via()
    model = fit_network(data)
    assert np.abs(model.network(data.frequency).s - data.s).max() == pytest.approx(model.error)
    with pytest.raises(ValueError, match="frequencies must rise"):
        model.network([2e9, 1e9])


def test_resonant_planes_are_named_as_the_cause_and_the_advice_works(tmp_path):
    design = load_design(Path(__file__).parent / "fixtures" / "resonant_board.toml")
    with pytest.raises(ConvergenceError, match="planes' resonances") as refusal:
        save_spice(simulate(design, np.linspace(0, 40e9, 101)), tmp_path / "model.cir")
    assert not list(tmp_path.iterdir())
    top = float(re.search(r"to about ([\d.]+) GHz", str(refusal.value))[1]) * 1e9
    assert fit_network(simulate(design, np.linspace(0, top, 201))).error < 0.01
    assert fit_network(simulate(replace(design, board=None), np.linspace(0, 40e9, 101))).error < 0.01
