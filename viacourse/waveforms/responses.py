"""What an oscilloscope would show of a network: its TDR trace and its pulse response."""

from dataclasses import dataclass

import numpy as np
import skrf
from scipy.interpolate import CubicSpline

from viacourse import _checks
from viacourse._checks import Floats
from viacourse.board import slips
from viacourse.networks.ports import checked, through_path, with_real_references
from viacourse.waveforms.step import LEAST_FREQUENCIES, step_response

SAMPLES_PER_SYMBOL = 64
_MOST_SYMBOLS = 20_000


def frozen(array: Floats) -> Floats:
    """Return ``array``, made read-only."""
    array.setflags(write=False)
    return array


@dataclass(frozen=True, eq=False)
class TdrTrace:
    """The result of :func:`tdr`, which describes the fields."""

    time: Floats
    impedance: Floats
    reflection: Floats
    rise_time: float


@dataclass(frozen=True, eq=False)
class PulseResponse:
    """The result of :func:`pulse_response`, which describes the fields."""

    time: Floats
    voltage: Floats
    unit_interval: float
    rise_time: float


@slips.watch(network=slips.SWEEP, rise_time=slips.EDGE, duration=slips.WINDOW)
def tdr(
    network: skrf.Network, rise_time: float | None = None, *, port: int = 1, duration: float | None = None
) -> TdrTrace:
    """The impedance that a time-domain reflectometer shows, with all other ports matched.

    Parameters
    ----------
    network : skrf.Network
        Best swept evenly from 0 Hz to 1/``rise_time``, in steps well below one over the length of the
        response. Other sweeps are interpolated, and extended to 0 Hz. For a differential impedance, pass the
        result of :func:`mixed_mode`. Simulate with Debye dielectrics, since a constant loss tangent is not
        causal.
    rise_time : float, optional
        Of the Gaussian edge, from 10 % to 90 %, in seconds. By default, one over the highest frequency.
    port : int
        Counted from 1.
    duration : float, optional
        The last time in the trace, in seconds. By default the trace ends soon after its last echo.

    Returns
    -------
    TdrTrace
        - ``time``: an array of round-trip times in seconds. The incident edge is half-way at 0.
        - ``reflection``: at those times, ρ, the reflected voltage over the incident step.
        - ``impedance``: Z0·(1 + ρ)/(1 − ρ) in ohms, as an instrument shows it: earlier reflections mask
          later ones. An open circuit shows as a very large number.
        - ``rise_time``: the one used, in seconds.

    Warns
    -----
    ValidityWarning
        If the sweep is so short or so coarse that the trace may be wrong by 3 % of the step.

    Raises
    ------
    ValueError
        If the sweep has fewer than 8 frequencies, ends far too low for the rise time, or starts far too high.

    Notes
    -----
    The trace is the Fourier series of S times the edge's spectrum, integrated, with no other window. A delay
    longer than one over the sweep's spacing folds back to a shorter one, and no warning can tell.
    """
    network = with_real_references(checked(network, LEAST_FREQUENCIES))
    index = _checks.whole("port", port, 1, network.nports) - 1
    rise = 1 / float(network.f[-1]) if rise_time is None else positive_number("rise_time", rise_time)
    time, reflection = step_response(network.f, network.s[:, index, index], rise)
    if duration is None:
        moving = rise * np.abs(np.gradient(reflection, time)) > max(0.005 * np.ptp(reflection), 1e-6)
        end = time[moving].max(initial=0) + 4 * rise
    elif (end := positive_number("duration", duration)) > time[-1]:
        # The response has settled, or the caller has been warned.
        time, reflection = np.append(time, end), np.append(reflection, reflection[-1])
    shown = np.append(time[(time >= -2 * rise) & (time < end)], min(end, time[-1]))
    reflection = np.interp(shown, time, reflection)
    bounded = reflection.clip(-1, 1 - 1e-9)
    impedance = network.z0[0, index].real * (1 + bounded) / (1 - bounded)
    return TdrTrace(frozen(shown), frozen(impedance), frozen(reflection), rise)


@slips.watch(network=slips.SWEEP, symbol_rate=slips.SIGNALLING, rise_time=slips.EDGE)
def pulse_response(
    network: skrf.Network,
    symbol_rate: float,
    *,
    rise_time: float | None = None,
    ports: tuple[int, int] | None = None,
) -> PulseResponse:
    """The output for one symbol of 1 V, with all ports matched.

    Parameters
    ----------
    network : skrf.Network
        As for :func:`tdr`, whose warnings and errors apply here too.
    symbol_rate : float
        In symbols per second. The pulse lasts one unit interval, 1/``symbol_rate``.
    rise_time : float, optional
        Of the Gaussian edges, from 10 % to 90 %, in seconds. The default is half a unit interval, which
        needs a sweep to 1.2 times the symbol rate, and better twice.
    ports : (int, int), optional
        The input and the output, counted from 1. By default, port 1 and the port that receives most from it.

    Returns
    -------
    PulseResponse
        - ``time``: an array in seconds, 64 samples to a symbol. The incident pulse lasts from 0 to
          ``unit_interval``.
        - ``voltage``: at those times, in volts, at the matched output.
        - ``unit_interval`` and ``rise_time``: those used, in seconds.
    """
    network = with_real_references(checked(network, LEAST_FREQUENCIES))
    interval = 1 / positive_number("symbol_rate", symbol_rate)
    rise = interval / 2 if rise_time is None else positive_number("rise_time", rise_time)
    source, load = (port - 1 for port in through_path(network, ports))
    gain = network.s[:, load, source] * np.sqrt(network.z0[0, load].real / network.z0[0, source].real)
    time, step = step_response(network.f, gain, rise)
    first, last = int(np.floor(time[0] / interval)), int(np.ceil(time[-1] / interval)) + 1
    if last - first > _MOST_SYMBOLS:
        raise ValueError(f"rise_time ({rise:g} s) is far longer than a symbol ({interval:g} s)")
    samples = np.arange(first * SAMPLES_PER_SYMBOL, last * SAMPLES_PER_SYMBOL) * interval / SAMPLES_PER_SYMBOL
    voltage = CubicSpline(time, step)(samples.clip(time[0], time[-1]))
    voltage[SAMPLES_PER_SYMBOL:] -= voltage[:-SAMPLES_PER_SYMBOL].copy()
    return PulseResponse(frozen(samples), frozen(voltage), interval, rise)


def positive_number(name: str, value: float) -> float:
    """Return one finite number above zero."""
    return _checks.scalar(name, _checks.positive(name, value))
