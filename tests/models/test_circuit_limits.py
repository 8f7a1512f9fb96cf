"""The circuits' warning, against the modal model and the field solutions."""

import re

import numpy as np
import pytest

import viacourse as vc
from benchmarks.circuit_range import KINDS, seeded_board, verdicts
from viacourse.data import REFERENCE
from viacourse.models.circuit import limits
from viacourse.units import GHz, mm, um

CAGED = vc.load_design(REFERENCE / "four_ground_vias.toml")


@pytest.mark.parametrize("seed", range(2000, 2000 + 2 * len(KINDS)))
def test_twice_the_tolerance_always_warns_and_half_of_it_never(seed):
    for model, error, warned in verdicts(seeded_board(seed)):
        assert warned or error < 0.1, model
        assert not warned or error > 0.025, model


@pytest.mark.parametrize("name", ["four_ground_vias", "lone_via", "thick_layers", "open_stub", "buried_via"])
def test_the_frequency_named_is_where_the_circuit_leaves_the_field_solution(name):
    design, fields = vc.load_design(REFERENCE / f"{name}.toml"), vc.load_touchstone(REFERENCE / f"{name}.s2p")
    with pytest.warns(vc.ValidityWarning, match='"pi" is outside its range') as heard:
        error = abs(vc.simulate(design, fields.f, "pi").s - fields.s).max(axis=(1, 2))
    named = float(re.search(r"by ([\d.]+) GHz", str(heard[0].message))[1]) * GHz
    assert 1 / 1.6 < named / fields.f[np.argmax(error > 0.05)] < 1.6


@pytest.mark.parametrize(
    "solve", [lambda f: vc.simulate(CAGED, f, "line"), lambda f: vc.equivalent_line(CAGED, f)]
)
def test_the_line_warns_once_at_the_callers_line(solve):
    solve(np.linspace(1, 10, 50) * GHz)
    with pytest.warns(vc.ValidityWarning, match='"line" is outside its range') as heard:
        solve(np.linspace(1, 40, 50) * GHz)
    assert [warning.filename for warning in heard] == [__file__]


def test_half_a_wavelength_is_named_in_the_same_warning():
    layers = [vc.Dielectric(0.2 * mm, 9), vc.Plane(35 * um), vc.Dielectric(1.5 * mm, 4)]
    design = vc.Design([vc.Plane(35 * um), *layers, vc.Plane(35 * um)], CAGED.vias)
    with pytest.warns(
        vc.ValidityWarning, match="dielectric 2 is over half a wavelength thick above 50 GHz"
    ) as heard:
        vc.simulate(design, 51 * GHz, "pi")
    assert len(heard) == 1


def test_a_long_sweep_is_judged_at_a_few_frequencies_that_find_its_resonance():
    design, f = vc.load_design(REFERENCE / "close_grounds.toml"), np.linspace(0, 10, 2001) * GHz
    with limits.on_purpose():
        s = vc.simulate(design, f, "pi").s
    judged, errors = limits.likely_errors(design, f, s)
    assert len(judged) <= limits.SAMPLES
    assert errors.max() > limits.TOLERATED  # the field solution is 0.095 away at its sharp resonance
