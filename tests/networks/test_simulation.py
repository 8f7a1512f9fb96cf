from dataclasses import replace

import numpy as np
import pytest
import skrf

import viacourse as vc
from viacourse.data import REFERENCE
from viacourse.models.modal.orders import ModalOrders
from viacourse.units import mm

PAIR = vc.load_design(REFERENCE / "differential_pair.toml")
LONE = vc.load_design(REFERENCE / "lone_via.toml")


@pytest.mark.filterwarnings("ignore:the model .* is outside its range")
def test_network_has_the_sweep_the_name_and_named_50_ohm_ports():
    first, second, *grounds = PAIR.vias
    vias = [*grounds, replace(first, name="P", exit=vc.Stripline(2)), second]
    f = np.array([0, 1 / 3, 1e9 / 3, 7e9])
    network = vc.simulate(replace(PAIR, vias=vias, name="pair"), f, "pi")
    assert (network.f == f).all()
    assert not np.shares_memory(network.f, f)
    assert (network.name, network.port_names) == ("pair", ["P top", "via 2 top", "P exit", "via 2 bottom"])
    assert (network.z0 == 50).all()
    assert abs(network.s[0]) == pytest.approx(np.roll(np.eye(4), 2, axis=0), abs=1e-6)


@pytest.mark.parametrize("given", [2e9, 2 * 10**9, [2e9], np.array(2e9), skrf.Frequency(2, 2, 1, "GHz")])
def test_one_frequency_in_any_form(given):
    assert vc.simulate(LONE, given, "pi").s == pytest.approx(vc.simulate(LONE, [1e9, 2e9], "pi").s[1:])


@pytest.mark.parametrize("model", ["modal", "pi", "line"])
@pytest.mark.parametrize(
    ("frequencies", "message"),
    [
        ([2e9, 1e9], "must rise"),
        ([1e9, 1e9], "repeats"),
        ([], "from 1 to"),
        (range(10**12), "from 1 to"),
        (np.arange(200_001), "from 1 to"),
        ([[1e9, 2e9]], "shape"),
        (-1, "at least 0"),
        (np.nan, "finite"),
        (2e12, "at most"),
        (1e9j, "real number"),
        ("1 GHz", "real number"),
    ],
)
def test_bad_frequencies_are_refused(model, frequencies, message):
    with pytest.raises(ValueError, match=f"frequencies.*{message}"):
        vc.simulate(LONE, frequencies, model)


def test_other_bad_arguments_are_refused():
    many = [replace(LONE.vias[0], position=(i * mm, 0)) for i in range(1001)]
    for design, options, message in [
        ("board.toml", {}, "load_design"),
        (replace(LONE, vias=()), {}, "no signal via"),
        (replace(LONE, vias=many), {}, "at most 1000"),
        (replace(LONE, vias=many[:500]), {}, "split it"),
        (LONE, {"model": "fem"}, "model must be"),
        (LONE, {"model": "pi", "orders": ModalOrders()}, "orders belongs"),
        (LONE, {"orders": 3}, "orders must"),
        (LONE, {"progress": "yes"}, "progress"),
    ]:
        with pytest.raises(ValueError, match=message):
            vc.simulate(design, np.arange(100) * 1e8, **options)


@pytest.mark.parametrize("model", ["pi", "line"])
def test_circuits_warn_once_a_second_wave_travels(model):
    with pytest.warns(vc.ValidityWarning, match="dielectric 2 .* 256 GHz"):
        vc.simulate(LONE, 300e9, model)


def test_the_default_is_the_modal_model_and_it_gets_its_orders():
    fields = vc.load_touchstone(REFERENCE / "lone_via.s2p")
    assert vc.simulate(LONE, fields.frequency).s == pytest.approx(fields.s, abs=0.005)
    crude = vc.simulate(LONE, fields.frequency, orders=ModalOrders(plate_modes=1))
    assert abs(crude.s - fields.s).max() > 0.05
