"""Eye diagrams, built by adding up shifted pulse responses."""

from dataclasses import dataclass
from functools import cache
from typing import Literal

import numpy as np
import skrf
from numpy.typing import NDArray
from scipy.fft import irfft, rfft

from viacourse._checks import Floats
from viacourse.board import slips
from viacourse.board._fields import word
from viacourse.waveforms.responses import SAMPLES_PER_SYMBOL, frozen, positive_number, pulse_response

# The bits in a symbol, and the length of the runs of symbols that the pattern holds every one of.
_MODULATIONS = {"nrz": (1, 10), "pam4": (2, 6)}


@dataclass(frozen=True, eq=False)
class Eye:
    """The result of :func:`eye_diagram`, which describes the fields."""

    time: Floats
    traces: Floats
    height: float
    width: float
    worst_case_height: float
    unit_interval: float
    rise_time: float


@slips.watch(network=slips.SWEEP, bit_rate=slips.SIGNALLING, rise_time=slips.EDGE)
def eye_diagram(
    network: skrf.Network,
    bit_rate: float,
    *,
    modulation: Literal["nrz", "pam4"] = "nrz",
    rise_time: float | None = None,
    ports: tuple[int, int] | None = None,
) -> Eye:
    """The eye at a network's output, with all ports matched, and no noise, jitter or equaliser.

    The pattern repeats, and holds every run of 10 NRZ symbols or 6 PAM4 symbols once (a de Bruijn sequence).

    Parameters
    ----------
    network : skrf.Network
        As for :func:`tdr`, whose warnings and errors apply here too.
    bit_rate : float
        In bits per second. A PAM4 symbol carries two bits.
    modulation : {"nrz", "pam4"}
        Two levels or four, evenly spaced over an incident swing of 1 V, from −0.5 V to 0.5 V.
    rise_time, ports : optional
        As for :func:`pulse_response`. The default edge by itself leaves an NRZ eye 0.98 V high.

    Returns
    -------
    Eye
        - ``height``: the vertical opening at the best sampling time, in volts; 0 if the eye is closed.
        - ``width``: the horizontal opening at the decision threshold, in seconds. For PAM4, this and the
          height are each the smallest of the three eyes'.
        - ``worst_case_height``: the height for the worst of all patterns, however long (peak distortion).
          It is negative if that pattern closes the eye, so it still guides an optimiser there.
        - ``time``: an array in seconds, over two unit intervals, with the middle of the eye at 0.
        - ``traces``: the output in volts at those times, one row for each symbol of the pattern.
        - ``unit_interval`` and ``rise_time``: those used, in seconds.
    """
    bits, run = _MODULATIONS[word("modulation", modulation, tuple(_MODULATIONS))]
    pulse = pulse_response(
        network, positive_number("bit_rate", bit_rate) / bits, rise_time=rise_time, ports=ports
    )
    levels, pattern, per = np.linspace(-0.5, 0.5, 2**bits), _de_bruijn(2**bits, run), SAMPLES_PER_SYMBOL
    peak = int(np.abs(pulse.voltage).argmax())
    polarity = np.sign(pulse.voltage[peak]) or 1.0

    # The pattern repeats, so a response longer than it folds round. Sample 0 is now the pulse's peak.
    period = len(pattern) * per
    folded = np.bincount((np.arange(len(pulse.voltage)) - peak) % period, polarity * pulse.voltage, period)
    spectrum = rfft(folded.reshape(-1, per), axis=0) * rfft(levels[pattern])[:, None]
    wave = irfft(spectrum, len(pattern), axis=0).ravel()

    offsets = np.arange(-per, per + 1)
    around = _windows(wave, 0)
    groups = [around[pattern == level] for level in range(len(levels))]
    ceilings = np.array([group.min(axis=0) for group in groups[1:]])
    floors = np.array([group.max(axis=0) for group in groups[:-1]])
    opening = (ceilings - floors).min(axis=0)
    best = int(opening.argmax())
    thresholds = (ceilings[:, [best]] + floors[:, [best]]) / 2
    spans = np.array(
        [_open_span(row, best) for row in np.minimum(ceilings - thresholds, thresholds - floors)]
    )
    is_open = opening[best] > 0
    middle = round(spans.mean()) - per if is_open else 0

    main = folded[offsets]
    interference = np.abs(pulse.voltage).reshape(-1, per).sum(axis=0)[(peak + offsets) % per] - np.abs(main)
    tick = pulse.unit_interval / per
    return Eye(
        time=frozen(offsets.astype(float) * tick),
        traces=frozen(polarity * _windows(wave, middle)),
        height=max(float(opening[best]), 0.0),
        width=float(np.ptp(spans, axis=1).min() * tick) if is_open else 0.0,
        worst_case_height=float((main / (len(levels) - 1) - interference).max()),
        unit_interval=pulse.unit_interval,
        rise_time=pulse.rise_time,
    )


def _windows(wave: Floats, middle: int) -> Floats:
    """Two unit intervals of the repeating ``wave`` around sample ``middle`` of each symbol."""
    per = SAMPLES_PER_SYMBOL
    looped = np.pad(np.roll(wave, -middle), (per, 1), mode="wrap")
    return np.lib.stride_tricks.sliding_window_view(looped, 2 * per + 1)[::per]


def _open_span(margin: Floats, inside: int) -> tuple[float, float]:
    """Where ``margin`` falls through zero on each side of sample ``inside``, in samples."""
    ends = []
    for side in (-1, 1):
        outward = margin[inside::side]
        shut = int((outward <= 0).argmax())
        if shut:
            reach = shut + outward[shut] / (outward[shut - 1] - outward[shut])
        else:
            reach = len(outward) - 1 if outward[0] > 0 else 0
        ends.append(inside + side * reach)
    return ends[0], ends[1]


@cache
def _de_bruijn(symbols: int, run: int) -> NDArray[np.int_]:
    """A cyclic sequence that holds every run once: always append the largest symbol that makes a new run."""
    count = symbols**run
    seen, state, sequence = {0}, 0, [0]
    while len(sequence) < count:
        shifted = state * symbols % count
        state = next(shifted + last for last in reversed(range(symbols)) if shifted + last not in seen)
        seen.add(state)
        sequence.append(state % symbols)
    return np.array(sequence)
