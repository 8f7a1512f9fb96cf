"""Band-by-band extraction against circuits whose values are known."""

from dataclasses import astuple

import numpy as np
import pytest
import skrf

from viacourse.fitting.extraction import BandCircuit, extract_bands, match_band


@pytest.mark.parametrize("resistance", [0.3, 0, -2])
def test_a_known_circuit_comes_back_in_every_band(resistance):
    values, f = (resistance, 0.8e-9, 1e-3, 0.12e-12), np.linspace(0, 10e9, 11)
    y = BandCircuit(0, 0, *values).admittance(np.maximum(f, 1))
    bands = extract_bands(skrf.Network(f=f, f_unit="Hz", s=(1 - 75 * y) / (1 + 75 * y), z0=75))
    assert [band.low for band in bands] == list(f[1:-1])
    for band in bands:
        assert band.resistance == pytest.approx(resistance, abs=1e-6)
        np.testing.assert_allclose(astuple(band)[3:], values[1:], rtol=1e-5)


def test_resistance_is_negative_exactly_when_conductance_rises():
    for real in np.random.default_rng(1).uniform(1e-4, 2e-3, (50, 2)):
        y = real - 1j * np.array([0.03, 0.02])
        band = match_band([5e9, 6e9], y)
        np.testing.assert_allclose(band.admittance([5e9, 6e9]), y)
        assert (band.resistance < 0) == (real[1] > real[0])


def test_a_stiff_source_uncovers_a_negative_resistance():
    band = BandCircuit(0, 0, -0.5, 1e-9, 0, 0.1e-12)
    assert band.natural_frequencies(0.1).real.max() == pytest.approx(0.4e9, rel=1e-4)
    assert band.natural_frequencies(50).real.max() < 0


def test_a_plain_resistor_does_not_fix_four_values():
    with pytest.raises(ValueError, match="does not fix"):
        match_band([1e9, 2e9], [0.02, 0.02])
