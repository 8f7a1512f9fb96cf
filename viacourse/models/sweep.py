"""A sweep's frequencies, and what every model of a board does with them."""

from collections.abc import Callable

import numpy as np
import skrf
from numpy.typing import ArrayLike

from viacourse import _checks
from viacourse._checks import Floats
from viacourse.board.design import Design
from viacourse.board.materials import Complexes

REFERENCE_IMPEDANCE = 50.0  # Ω, of every port of every model
LOWEST = 1.0  # Hz: no model is solved below this
MOST_FREQUENCIES = 200_000
HIGHEST_FREQUENCY = 1e12  # Hz
MOST_VIAS = 1000
MOST_ENTRIES = 30_000_000  # of the S-parameters of a sweep: 480 MB


def check_design(design: Design) -> None:
    """Raise a ValueError unless ``design`` has ports, and few enough vias."""
    if not isinstance(design, Design):
        raise ValueError(f"design must be a Design, not {design!r:.60}: load_design reads one from a file")
    if not design.signal_vias:
        raise ValueError("design has no signal via, and so no ports")
    if len(design.vias) > MOST_VIAS:
        raise ValueError(f"design has {len(design.vias)} vias, and at most {MOST_VIAS} can be simulated")


def checked_sweep(
    design: Design, frequencies: ArrayLike | skrf.Frequency, ports: int | None = None
) -> Floats:
    """Return the checked frequencies, if ``design`` can be simulated at so many, with all or some ``ports``."""
    check_design(design)
    f = checked_frequencies(frequencies)
    _checks.require(f <= HIGHEST_FREQUENCY, "frequencies", f, f"at most {HIGHEST_FREQUENCY:g} Hz")
    ports = ports or 2 * len(design.signal_vias)
    if len(f) * ports**2 > MOST_ENTRIES:
        raise ValueError(
            f"frequencies has {len(f)} points, and with {ports} ports at most {MOST_ENTRIES // ports**2} fit "
            "in one sweep: split it, or ask for fewer vias"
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


def down_to_dc(
    solve: Callable[[Floats], Complexes], frequencies: Floats, lowest: float = LOWEST
) -> Complexes:
    """``solve(frequencies)``, with S continued from ``lowest`` (Hz) to a real matrix at 0 Hz.

    At 0 Hz itself the equations are singular: nothing fixes the potential of a floating plane, or the current
    round a loop of perfect conductors. The limit of S exists all the same.
    """
    s = solve(np.maximum(frequencies, lowest))
    s.imag *= np.minimum(frequencies / lowest, 1)[:, None, None]
    return s


def _check_count(count: int) -> None:
    if not 1 <= count <= MOST_FREQUENCIES:
        raise ValueError(f"frequencies must have from 1 to {MOST_FREQUENCIES} points, not {count}")
