"""What a study judges: numbers taken from a design's network, whose largest magnitude should be small."""

import warnings
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import numpy as np
import skrf
from numpy.typing import ArrayLike
from tqdm import tqdm

from viacourse import _checks
from viacourse._checks import Floats
from viacourse.board.design import Design
from viacourse.board.materials import Complexes
from viacourse.errors import ValidityWarning
from viacourse.models.circuit.scope import refuse_what_circuits_lack

Goal = Callable[[skrf.Network], ArrayLike]
PATIENCE = 3.0  # seconds


def loss(magnitude: Floats | float) -> Floats:
    """A magnitude as a loss in dB, of at most 200."""
    return -20 * np.log10(np.maximum(magnitude, 1e-10))


def reflections(network: skrf.Network) -> Complexes:
    """The reflection coefficient at every port, with shape (frequencies, ports)."""
    return np.diagonal(network.s, axis1=1, axis2=2)


class Judge:
    """A user's goal, with its every answer checked."""

    def __init__(self, goal: Goal | None) -> None:
        if goal is not None and not callable(goal):
            raise ValueError(f"goal must be a function of a network, not {goal!r:.60}")
        self._goal: Goal = goal or reflections
        self._shape: tuple[int, ...] | None = None

    def __call__(self, network: skrf.Network) -> Complexes:
        answer = self._goal(network)
        values = np.atleast_1d(answer)
        if values.dtype.kind not in "iufc" or not values.size or not np.isfinite(values).all():
            raise ValueError(f"goal must return finite numbers, such as S-parameters, not {answer!r:.60}")
        if values.dtype.kind != "c" and values.min() < -1e-6:  # a loss of zero may round to less
            raise ValueError(
                f"goal returned {values.min():g}, but only magnitudes are judged: return S-parameters, not "
                "decibels. If it is an error that may have either sign, add 0j to it"
            )
        self._shape = self._shape or values.shape
        if values.shape != self._shape:
            raise ValueError(f"goal must keep one shape, but returned {self._shape} and then {values.shape}")
        return values.astype(complex)


def named(name: str, value: object, what: str) -> Mapping[str, Any]:
    """Return ``value`` if it has something for each of one or more parameters, by name."""
    if not isinstance(value, Mapping) or not value or not all(isinstance(key, str) for key in value):
        raise ValueError(f"{name} must be a dict from each parameter's name to {what}, not {value!r:.60}")
    return value


def built(build: Callable[..., Design], parameters: Mapping[str, float]) -> Design:
    """What a user's function makes of ``parameters``. A ValueError means that it refuses them."""
    design = build(**parameters)
    if not isinstance(design, Design):
        raise TypeError(f"the function of the parameters must return a Design, not {design!r:.60}")
    return design


def within_model(design: Design, model: str) -> Design:
    """Return ``design``, or raise a ValueError if it has strayed beyond what the model can represent."""
    if model in ("pi", "line"):
        refuse_what_circuits_lack(design)
    return design


def can_be_built(make: Callable[[Floats], Design], point: Floats) -> bool:
    """Whether ``make`` accepts ``point``."""
    try:
        make(point)
    except ValueError:
        return False
    return True


def progress_bar(name: str, progress: bool | None) -> tqdm:
    """A count of simulations. Unless ``progress`` says otherwise, it appears once the work has proved long."""
    _checks.optional_flag("progress", progress)
    delay = PATIENCE if progress is None else 0
    return tqdm(desc=name, unit=" boards", leave=False, delay=delay, disable=not (delay or progress))


@contextmanager
def quiet() -> Iterator[None]:
    """Hold back validity warnings, where they are given once for the design that matters."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ValidityWarning)
        yield
