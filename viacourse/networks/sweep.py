"""A sweep's frequencies, and the checks that every model of a board makes on its arguments."""

import numpy as np
import skrf
from numpy.typing import ArrayLike

from viacourse import _checks
from viacourse._checks import Floats
from viacourse.board.design import Design

MOST_FREQUENCIES = 200_000
HIGHEST_FREQUENCY = 1e12  # Hz
MOST_VIAS = 1000
MOST_ENTRIES = 30_000_000  # of the S-parameters of a sweep: 480 MB


def checked_sweep(design: Design, frequencies: ArrayLike | skrf.Frequency) -> Floats:
    """Return the checked frequencies, if ``design`` can be simulated at so many."""
    if not isinstance(design, Design):
        raise ValueError(f"design must be a Design, not {design!r:.60}: load_design reads one from a file")
    if not design.signal_vias:
        raise ValueError("design has no signal via, and so no ports")
    if len(design.vias) > MOST_VIAS:
        raise ValueError(f"design has {len(design.vias)} vias, and at most {MOST_VIAS} can be simulated")
    f = checked_frequencies(frequencies)
    _checks.require(f <= HIGHEST_FREQUENCY, "frequencies", f, f"at most {HIGHEST_FREQUENCY:g} Hz")
    ports = 2 * len(design.signal_vias)
    if len(f) * ports**2 > MOST_ENTRIES:
        raise ValueError(
            f"frequencies has {len(f)} points, and with {ports} ports at most {MOST_ENTRIES // ports**2} fit "
            "in one sweep: split it"
        )
    return f


def checked_frequencies(frequencies: ArrayLike | skrf.Frequency) -> Floats:
    """Return the frequencies as a new, rising 1-D array, or raise a ValueError that says what is wrong."""
    given = frequencies.f if isinstance(frequencies, skrf.Frequency) else frequencies
    if isinstance(given, range | list | tuple):
        _check_count(len(given))
    f = np.array(_checks.at_least("frequencies", given, 0), ndmin=1)
    if f.ndim > 1:
        raise ValueError(f"frequencies must be one number or a list of them, not an array of shape {f.shape}")
    _check_count(len(f))
    for place in np.flatnonzero(np.diff(f) <= 0):
        raise ValueError(
            f"frequencies must rise, but {f[place + 1]:g} Hz follows {f[place]:g} Hz at index {place + 1}: "
            "numpy.unique(frequencies) sorts them and drops the repeats"
        )
    return f


def frequency_axis(f: Floats) -> skrf.Frequency:
    """Frequencies in hertz as a network holds them. It prints and plots them in GHz."""
    axis = skrf.Frequency.from_f(f, unit="Hz")
    axis.unit = "GHz"
    return axis


def _check_count(count: int) -> None:
    if not 1 <= count <= MOST_FREQUENCIES:
        raise ValueError(f"frequencies must have from 1 to {MOST_FREQUENCIES} points, not {count}")
