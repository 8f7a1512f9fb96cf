"""TDR, pulses and eyes against lines and filters whose waveforms are known in closed form."""

import numpy as np
import pytest
import skrf
from scipy.special import ndtr, ndtri

from viacourse import ValidityWarning, eye_diagram, mixed_mode, pulse_response, tdr
from viacourse.units import GHz, MHz, ps
from viacourse.waveforms.eye import _de_bruijn

SWEEPS = {
    "from 0 Hz": np.linspace(0, 60 * GHz, 601),
    "from one step": np.linspace(0.1 * GHz, 60 * GHz, 600),
    "analyser": np.linspace(10 * MHz, 60 * GHz, 801),
    "late start": np.linspace(0.33 * GHz, 60 * GHz, 801),
    "logarithmic": np.geomspace(10 * MHz, 60 * GHz, 1500),
    "two segments": np.append(np.linspace(1 * MHz, 1 * GHz, 50), np.linspace(1.2 * GHz, 60 * GHz, 400)),
}
EVEN = SWEEPS["from 0 Hz"]


def two_port(f, s21, s11=0, z0=50):
    s = np.zeros((len(f), 2, 2), complex)
    s[:, 0, 0] = s[:, 1, 1] = s11
    s[:, 0, 1] = s[:, 1, 0] = s21
    return skrf.Network(f=f, f_unit="Hz", s=s, z0=z0)


def line(f, impedance, delay, z0=50):
    gamma, trip = (impedance - z0) / (impedance + z0), np.exp(-2j * np.pi * f * delay)
    loop = 1 - (gamma * trip) ** 2
    return two_port(f, (1 - gamma**2) * trip / loop, gamma * (1 - trip**2) / loop, z0)


def edge(time, rise):
    return ndtr(time * 2 * ndtri(0.9) / rise)


@pytest.mark.parametrize("sweep", SWEEPS)
def test_tdr_of_a_line_is_its_bounce_diagram(sweep):
    trace = tdr(line(SWEEPS[sweep], 75, 100 * ps), 30 * ps, duration=900 * ps)
    bounces = [0.2, *(-0.96 * 0.2 ** (2 * n - 1) for n in range(1, 6))]
    exact = sum(size * edge(trace.time - n * 200 * ps, 30 * ps) for n, size in enumerate(bounces))
    assert trace.reflection == pytest.approx(exact, abs=1e-5 if sweep.startswith("from") else 2e-4)
    assert np.interp(100 * ps, trace.time, trace.impedance) == pytest.approx(75, abs=0.02)
    assert trace.time[-1] == 900 * ps


def test_tdr_honours_the_reference_and_ends_when_settled():
    trace = tdr(line(EVEN, 40, 100 * ps, z0=75), 25 * ps, port=2)
    assert trace.impedance[[0, -1]] == pytest.approx(75, abs=0.3)
    assert trace.impedance.min() == pytest.approx(40, abs=0.01)
    assert trace.time[-1] < 800 * ps


def test_tdr_of_a_complex_reference_is_that_of_the_same_device():
    network = line(EVEN[1:], 75, 100 * ps)
    network.renormalize(50 - 5j)
    assert tdr(network, 30 * ps).impedance.max() == pytest.approx(75, abs=0.01)


@pytest.mark.parametrize(("gamma", "low", "high"), [(1, 1e4, np.inf), (-1, 0, 0.01), (0, 49.999, 50.001)])
def test_tdr_of_an_open_a_short_and_a_match(gamma, low, high):
    assert low <= tdr(two_port(EVEN, 0, gamma), 30 * ps).impedance[-1] < high


def test_a_sweep_that_ends_too_low_is_reported():
    network = line(EVEN, 75, 100 * ps)
    with pytest.warns(ValidityWarning, match="sweep to 125 GHz"):
        tdr(network, 8 * ps)
    with pytest.raises(ValueError, match="too low for a rise time of 2 ps"):
        tdr(network, 2 * ps)


@pytest.mark.parametrize("f", [np.linspace(0, 60 * GHz, 57), np.geomspace(10 * MHz, 60 * GHz, 60)])
def test_a_sweep_that_is_too_coarse_is_reported(f):
    with pytest.warns(ValidityWarning, match="more frequencies"):
        tdr(line(f, 150, 430 * ps), 30 * ps)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda n: tdr(n[300:]), "starts at 30 GHz"),
        (lambda n: tdr(n[:3]), "at least 8"),
        (lambda n: tdr(n, 30), "in seconds"),
        (lambda n: tdr(n, -1), "rise_time must be positive"),
        (lambda n: tdr(n, port=0), "port must be from 1 to 2"),
        (lambda n: tdr(n.s), "scikit-rf Network"),
        (lambda n: tdr(two_port(EVEN, np.nan)), "not finite"),
        (lambda n: eye_diagram(n, 32), "per second"),
        (lambda n: eye_diagram(n, 1e9, modulation="pam3"), "modulation"),
        (lambda n: eye_diagram(n.s11, 1e9), "one port"),
        (lambda n: pulse_response(n, 1e9, ports=(1, 3)), "ports must be from 1 to 2"),
    ],
)
def test_bad_arguments(call, message):
    with pytest.raises(ValueError, match=message):
        call(line(EVEN, 60, 50 * ps))


@pytest.mark.parametrize("sweep", ["from 0 Hz", "analyser", "late start", "logarithmic"])
@pytest.mark.parametrize("rate", [0.1e9, 10e9])
def test_a_long_matched_line_only_delays_the_pulse(sweep, rate):
    if sweep == "late start" and rate < 1e9:
        with pytest.raises(ValueError, match="starts at"):
            pulse_response(line(SWEEPS[sweep], 50, 2e-9), rate)
        return
    pulse = pulse_response(line(SWEEPS[sweep], 50, 2e-9), rate)
    exact = edge(pulse.time - 2e-9, 0.5 / rate) - edge(pulse.time - 2e-9 - 1 / rate, 0.5 / rate)
    assert pulse.voltage == pytest.approx(exact, abs=1e-5)


@pytest.mark.parametrize(("modulation", "bits"), [("nrz", 1), ("pam4", 2)])
def test_eye_of_an_rc_filter(modulation, bits):
    interval, tau = 100 * ps, 50 * ps
    f = np.linspace(0, 4000 * GHz, 8001)
    network = two_port(f, 1 / (1 + 2j * np.pi * f * tau))
    eye = eye_diagram(network, bits / interval, modulation=modulation, rise_time=0.2 * ps)
    left = np.exp(-interval / tau)
    height = (1 - left) / (2**bits - 1) - left
    assert eye.height == pytest.approx(height, abs=2e-3)
    assert eye.worst_case_height == pytest.approx(height, abs=2e-3)
    if modulation == "nrz":
        assert eye.width == pytest.approx(interval + tau * np.log(1 - left), rel=1e-3)


def test_eye_of_a_gaussian_filter():
    sigma, interval = 25 * ps, 100 * ps
    eye = eye_diagram(
        two_port(EVEN, np.exp(-2 * (np.pi * sigma * EVEN) ** 2 - 2j * np.pi * EVEN * 1e-9)), 10e9
    )
    main = 2 * ndtr(interval / 2 / np.hypot(sigma, 50 * ps / (2 * ndtri(0.9)))) - 1
    assert eye.height == pytest.approx(2 * main - 1, abs=1e-6)
    assert np.abs(eye.traces[:, len(eye.time) // 2]).min() == pytest.approx(eye.height / 2)


@pytest.mark.parametrize("gain", [1, -0.5])
def test_a_perfect_channel_has_a_full_eye_of_either_polarity(gain):
    eye = eye_diagram(two_port(EVEN, gain), 10e9, rise_time=30 * ps)
    assert (eye.height, eye.width / ps) == pytest.approx((abs(gain), 100), rel=1e-4)


def test_echoes_close_the_eye_and_a_dead_channel_has_none():
    echo = np.exp(-2j * np.pi * EVEN * 100 * ps)
    for gain in (0.4 + 0.3 * echo + 0.3 * echo**2, 0):
        eye = eye_diagram(two_port(EVEN, gain), 10e9, rise_time=30 * ps)
        assert (eye.height, eye.width) == (0, 0)
        assert eye.worst_case_height <= 0


@pytest.mark.parametrize(("symbols", "run"), [(2, 10), (4, 6)])
def test_the_pattern_holds_every_run(symbols, run):
    pattern = _de_bruijn(symbols, run)
    assert len({tuple(np.roll(pattern, -start)[:run]) for start in range(len(pattern))}) == symbols**run


def coupled_pair(f):
    """Ports 1 and 2 at one end, 3 and 4 at the other: odd mode 42.5 Ω, even mode 70 Ω."""
    odd, even = line(f, 42.5, 100 * ps).s, line(f, 70, 110 * ps).s
    s = np.kron(even, np.ones((2, 2))) / 2 + np.kron(odd, [[1, -1], [-1, 1]]) / 2
    return skrf.Network(f=f, f_unit="Hz", s=s, z0=50), odd, even


def test_mixed_mode_separates_the_odd_and_even_modes():
    network, odd, even = coupled_pair(EVEN)
    before = network.s.copy()
    mixed = mixed_mode(network)
    np.testing.assert_allclose(mixed.s[:, :2, :2], odd, atol=1e-9)
    np.testing.assert_allclose(mixed.s[:, 2:, 2:], even, atol=1e-9)
    np.testing.assert_allclose(mixed.s[:, 2:, :2], 0, atol=1e-9)
    assert list(mixed.z0[0]) == [100, 100, 25, 25]
    assert (network.s == before).all()
    assert tdr(mixed, 30 * ps).impedance.min() == pytest.approx(85, abs=0.01)
    assert eye_diagram(mixed, 10e9).height == pytest.approx(
        eye_diagram(line(EVEN, 42.5, 100 * ps), 10e9).height
    )


def test_mixed_mode_with_other_pairs():
    network, odd, _ = coupled_pair(EVEN)
    measured = network.renumbered([1, 2], [2, 1])
    np.testing.assert_allclose(mixed_mode(measured, [(1, 3), (2, 4)]).s[:, :2, :2], odd, atol=1e-9)
    crossed = mixed_mode(network, [(1, 2), (4, 3)])
    np.testing.assert_allclose(crossed.s[:, 1, 0], -odd[:, 1, 0], atol=1e-9)
    assert mixed_mode(network, [(3, 4)]).port_names == ["D3,4", "C3,4", "S1", "S2"]


@pytest.mark.parametrize("pairs", [[(1, 1)], [(1, 2), (2, 3)], [(0, 1)], [], (1, 2), "12"])
def test_mixed_mode_refuses_bad_pairs(pairs):
    with pytest.raises(ValueError, match="pairs"):
        mixed_mode(coupled_pair(EVEN[:3])[0], pairs)


def test_mixed_mode_is_not_applied_twice():
    with pytest.raises(ValueError, match="already"):
        mixed_mode(mixed_mode(coupled_pair(EVEN[:3])[0]))


def test_a_delay_that_folds_back_to_before_the_edge_is_reported():
    delayed = two_port(EVEN, np.exp(-2j * np.pi * EVEN * 9700 * ps))
    with pytest.warns(ValidityWarning, match="comes before the edge"):
        pulse_response(delayed, 10e9)


def test_an_analysers_port_order_is_not_paired_silently():
    s = np.kron(np.eye(2), line(EVEN, 45, 100 * ps).s)
    lines = skrf.Network(f=EVEN, f_unit="Hz", s=s, z0=50)
    with pytest.warns(ValidityWarning, match=r"\[\(1, 3\), \(2, 4\)\]"):
        mixed_mode(lines)
    assert mixed_mode(lines, [(1, 3), (2, 4)]).s[:, 1, 0] == pytest.approx(s[:, 1, 0], abs=1e-6)
