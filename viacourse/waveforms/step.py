"""The response to a Gaussian edge, from a frequency response sampled at any frequencies.

A Fourier series needs samples at 0, Δf, 2Δf and so on. Other sweeps are interpolated onto such a grid, after
their mean delay has been taken out. What each shortcoming of a sweep costs is estimated, as a fraction of the
step, and a large cost is reported.
"""

import numpy as np
from scipy.fft import irfft, next_fast_len
from scipy.interpolate import CubicSpline
from scipy.special import exp1

from viacourse._checks import Floats
from viacourse.board._caller import warn
from viacourse.board.materials import Complexes
from viacourse.waveforms.gaussian_edge import SIGMAS_IN_RISE

LEAST_FREQUENCIES = 8
_TOLERATED = 0.03  # of the step: warn above this
_MEANINGLESS = 0.15  # refuse above this
_EDGE_BAND = 2.5  # above this over the rise time, the edge's spectrum is below 1e-8
_SAMPLES_IN_RISE = 24
_MOST_HARMONICS = 20_000
_MOST_SAMPLES = 1 << 21


def step_response(f: Floats, response: Complexes, rise_time: float) -> tuple[Floats, Floats]:
    """Return times, evenly spaced from before zero, and the output for a unit edge that is half-way at zero."""
    if not 1e-4 < rise_time * f[-1] < 1e6:
        raise ValueError(
            f"a rise time of {rise_time:g} s is out of all proportion to a sweep to {f[-1]:g} Hz; times are in "
            "seconds, and rates in bits or symbols per second"
        )
    sigma, top = rise_time / SIGMAS_IN_RISE, min(f[-1], _EDGE_BAND / rise_time)
    if f[0] > top / 5:
        raise ValueError(
            f"the sweep starts at {f[0] / 1e9:.4g} GHz, and a step needs the response down to 0 Hz: "
            f"start below {top / 5e9:.3g} GHz, and best at 0"
        )
    _check_bandwidth(f, response, rise_time)
    spacing = min(max(float(np.median(np.diff(f))), top / _MOST_HARMONICS), 1 / (20 * rise_time))
    grid = spacing * np.arange(int(top / spacing + 1e-6) + 1, dtype=float)
    spectrum, doubt = _resample(f, response, grid)
    edge = np.exp(-2 * (np.pi * sigma * grid) ** 2)
    spectrum = spectrum * edge

    # Each harmonic is integrated exactly, and the constant term gives a ramp.
    wanted = min(_SAMPLES_IN_RISE / (rise_time * spacing), _MOST_SAMPLES)
    count = next_fast_len(int(max(wanted, 4 * len(grid))), real=True)
    integral = np.append(0, spectrum[1:] / (2j * np.pi * np.arange(1, len(grid))))
    lead = int(count * max(0.05, 2.5 * rise_time * spacing)) + 1
    output = np.roll(irfft(integral, count, norm="forward"), lead)
    output = np.append(output - output[0], 0) + spectrum[0].real * np.arange(count + 1) / count

    unsettled = np.ptp(output[-count // 8 :])
    interpolated = doubt[0] + np.sum((doubt * edge)[1:] / np.arange(1, len(grid))) / np.pi
    time = (np.arange(count + 1) - lead) / (count * spacing)
    # What arrives in the last moments of the period shows up ahead of the edge.
    early = np.abs(output[time < -2 * rise_time]).max(initial=0)
    window = f"the {1e9 / spacing:.3g} ns that the sweep's spacing allows"
    cost, cause = max(
        (unsettled, f"the response has not settled in {window}"),
        (
            interpolated,
            "the response changes too much between the sweep's frequencies, or below the first of them",
        ),
    )
    if cost <= _TOLERATED < early:
        cost, cause = early, f"the response comes before the edge, as a delay of nearly {window} makes it"
    if cost > _TOLERATED:
        warn(f"{cause}, so the waveform is unreliable: use more frequencies, evenly spaced from 0 Hz")
    return time, output


def extended_to_dc(f: Floats, response: Complexes) -> tuple[float, float]:
    """The value at 0 Hz of a response that is known from ``f[0]`` up, and an estimate of that value's error."""
    values, doubt = _resample(f, response, np.array([0, f[0]]))
    return float(values[0].real), float(doubt[0])


def _check_bandwidth(f: Floats, response: Complexes, rise_time: float) -> None:
    """Bound what lies above the sweep, supposing that the response is no larger there than near its end."""
    size = np.abs(response)
    level = size[f >= 0.8 * f[-1]].max() / max(size.max(), 1e-9)
    lost = level * exp1(2 * (np.pi * f[-1] * rise_time / SIGMAS_IN_RISE) ** 2) / (2 * np.pi)
    if lost > _TOLERATED:
        message = (
            f"the sweep ends at {f[-1] / 1e9:.4g} GHz, too low for a rise time of {rise_time * 1e12:.3g} ps: "
            f"sweep to {1e-9 / rise_time:.3g} GHz, or use a rise_time of {1e12 / f[-1]:.3g} ps"
        )
        if lost > _MEANINGLESS:
            raise ValueError(message)
        warn(f"{message}. The waveform may ring by {lost:.0%} of its size")


def _resample(f: Floats, response: Complexes, grid: Floats) -> tuple[Complexes, Floats]:
    """The response on ``grid``, and an estimate of the error that interpolation has left in it."""
    delay = _mean_delay(f, response)
    slow = response * np.exp(2j * np.pi * f * delay)
    values = _mirrored_spline(f, slow)(grid)
    # Half the samples give a cubic spline 16 times the error. Samples that are known have none.
    coarse = np.unique([*np.arange(int(f[0] > 0), len(f), 2), len(f) - 1])
    doubt = np.abs(_mirrored_spline(f[coarse], slow[coarse])(grid) - values) / 4
    if f[0] > 0:
        far = f >= 2 * f[0]
        gap = grid < f[0]
        doubt[gap] = np.abs(_mirrored_spline(f[far], slow[far])(grid[gap]) - values[gap]) / 4
    nearest = f[np.searchsorted(f, grid - 1e-3 * grid[1]).clip(max=len(f) - 1)]
    doubt[np.abs(nearest - grid) < 1e-3 * grid[1]] = 0
    return values * np.exp(-2j * np.pi * grid * delay), doubt


def _mirrored_spline(f: Floats, response: Complexes) -> CubicSpline:
    """A real waveform has H(−f) = H(f)*, which turns extrapolation to 0 Hz into interpolation."""
    above = f > 0
    mirror = response[above][::-1].conj()
    return CubicSpline(
        np.append(-f[above][::-1], f), np.append(mirror, np.where(above, response, response.real))
    )


def _mean_delay(f: Floats, response: Complexes) -> float:
    """The group delay, weighted by power. The closest samples set it first, as their phase cannot wrap."""
    steps, turns = np.diff(f), response[1:] * response[:-1].conj()
    delay = 0.0
    for widest in np.quantile(steps, [0.1, 0.5, 1]) * (1 + 1e-6):
        step, turn = steps[steps <= widest], turns[steps <= widest]
        left, weight = np.angle(turn * np.exp(2j * np.pi * step * delay)), np.abs(turn) * step
        if weight.any():
            delay -= float(weight @ left / (2 * np.pi * weight @ step))
    return delay
