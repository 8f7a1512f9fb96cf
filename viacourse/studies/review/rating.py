"""The highest rate that a design supports."""

import math
import re
import warnings

import numpy as np
import skrf
from numpy.typing import ArrayLike

from viacourse._checks import Floats
from viacourse.board.design import Design, causal
from viacourse.board.materials import Complexes
from viacourse.models.modal.orders import ModalOrders
from viacourse.models.traces import line_impedance
from viacourse.networks.simulation import simulate
from viacourse.studies.review.results import Rating
from viacourse.units import GHz

RETURN_LOSS, INSERTION_LOSS, CONVERSION = 15.0, 1.0, 25.0  # dB
SWEEP = np.concatenate([[0.0], np.geomspace(0.05, 2, 10), np.arange(2.5, 8, 0.5), np.arange(8, 28.5)]) * GHz
# The same for every design, so that equal padstacks share one solution.
ORDERS = ModalOrders(aperture_functions=3, aperture_harmonics=2, harmonics=2, coupled_modes=1, degree=8)
UNLIKE = 1.2  # the ratio of the impedances of two traces from which their own reflection matters
CRITERION = (
    f"A transition supports an NRZ rate if, at every frequency up to half that rate, its return loss is at least "
    f"{RETURN_LOSS:g} dB against the mean impedance of its traces, "
    f"its insertion loss at most {INSERTION_LOSS:g} dB, and a pair's "
    f"conversion to the common mode at most −{CONVERSION:g} dB."
)


def rate(design: Design, orders: ModalOrders = ORDERS) -> Rating:
    """Simulate a design of one signal via or one pair, and find where it first fails the `CRITERION`."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        network = simulate(design, SWEEP, orders=orders, progress=False)
    judged, converted = as_judged(design, network)
    excess = {
        "reflection": abs(judged.s[:, [0, 1], [0, 1]]).max(axis=1) / 10 ** (-RETURN_LOSS / 20) - 1,
        "loss": (1 - abs(judged.s[:, 1, 0])) / (1 - 10 ** (-INSERTION_LOSS / 20)) - 1,
        "conversion": converted / 10 ** (-CONVERSION / 20) - 1,
    }
    edge, limit = min((_first_crossing(values), name) for name, values in excess.items())
    said = {str(warning.message): _valid_to(str(warning.message)) for warning in caught}
    known = min([SWEEP[-1], *(top for top in said.values() if top)])
    bearing = tuple(message for message, top in said.items() if top <= edge)
    if max(lines := _lines(design)) > UNLIKE * min(lines):
        bearing += (
            "its two traces differ in impedance by over a fifth, and the step between them is left out",
        )
    if edge > known:
        limit = "the end of the sweep" if known == SWEEP[-1] else "the model's range"
    return Rating(design, network, judged, 2 * min(edge, known), limit, edge > known, bearing)


def _valid_to(message: str) -> float:
    """The frequency that a warning names, or 0 if it holds at all of them."""
    found = re.search(r"unreliable above ([\d.e+-]+) GHz", message)
    return float(found[1]) * GHz if found else 0.0


def _first_crossing(excess: Floats) -> float:
    failing = np.flatnonzero(excess[1:] > 0) + 1
    if not len(failing):
        return math.inf
    span = slice(failing[0] - 1, failing[0] + 1)
    return float(np.interp(0, excess[span], SWEEP[span])) if excess[span][0] <= 0 else 0.0


def as_judged(design: Design, network: skrf.Network) -> tuple[skrf.Network, Floats]:
    """The two-port against its traces' mean impedance, differential for a pair, and the most that turns common."""
    count, line = len(design.signal_vias), math.sqrt(math.prod(_lines(design)))
    own = network.copy()
    own.renormalize(line)

    def mode(weights: list[int]) -> Complexes:
        return np.kron(np.eye(2), weights) / np.sqrt(count) + 0j

    wanted = mode([1, -1][:count])
    converted = abs(mode([1, 1]) @ own.s @ wanted.T).max(axis=(1, 2)) if count > 1 else 0 * own.f
    s = wanted @ own.s @ wanted.T
    return skrf.Network(frequency=network.frequency, s=s, z0=line * count, name=network.name), converted


def _lines(design: Design) -> list[float]:
    """The impedance of one line of the entry, and of the exit."""
    ends = design.signal_vias[0].entry, design.signal_vias[0].exit
    return [line_impedance(design, end, -bool(getattr(end, "gap", None))) if end else 50.0 for end in ends]


def sweep_again(rating: Rating, frequencies: ArrayLike) -> skrf.Network:
    """The judged two-port at other frequencies, with causal laminates, as a waveform needs."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        design = causal(rating.design)
        return as_judged(design, simulate(design, frequencies, orders=ORDERS, progress=False))[0]
