"""Slips of unit: which values no real board has, and what was probably meant.

To watch a new field or argument, give it a `Quantity` here. A part of a design names it in its ``QUANTITIES``,
and a public function in its ``@watch``. A slip warns. Where the value is refused anyway, the error names the slip.
"""

import functools
import inspect
import math
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Any, ParamSpec, TypeVar

import numpy as np

from viacourse.board._caller import in_library, warn
from viacourse.errors import ConvergenceError
from viacourse.units import GHz, MHz, mil, mm, ns, ps, um

P = ParamSpec("P")
T = TypeVar("T")


@dataclass(frozen=True)
class Measure:
    """An SI unit, the ``others`` that people think in, and the sentence that says which we take."""

    unit: str
    others: Mapping[str, float]
    rule: str


LENGTH = Measure("m", {"mm": mm, "mil": mil, "um": um}, "A bare length is in metres")
FREQUENCY = Measure("Hz", {"GHz": GHz, "MHz": MHz}, "A bare frequency is in hertz")
TIME = Measure("s", {"ps": ps, "ns": ns}, "A bare time is in seconds")
RATE = Measure("per second", {"Gb/s": 1e9, "Mb/s": 1e6}, "A rate is in bits or symbols per second")
CAPACITANCE = Measure("F", {"nF": 1e-9, "uF": 1e-6, "pF": 1e-12}, "A bare capacitance is in farads")
INDUCTANCE = Measure("H", {"nH": 1e-9, "pH": 1e-12}, "A bare inductance is in henries")
CONDUCTANCE = Measure("S/m", {"MS/m": 1e6}, "A conductivity is in siemens per metre")


@dataclass(frozen=True)
class Quantity:
    """A kind of value. Outside ``real`` it is taken for a slip, and a guess at what was meant lies in ``usual``.

    Zero is never a slip. Of a ``swept`` quantity only the largest value counts.
    """

    what: str
    measure: Measure
    real: tuple[float, float]
    usual: tuple[float, float]
    swept: bool = False

    def is_usual(self, value: float) -> bool:
        """Whether many boards have such a value."""
        return self.usual[0] * (1 - 1e-9) <= abs(value) <= self.usual[1] * (1 + 1e-9)

    def units_of(self, number: float) -> list[str]:
        """The units in which a bare number would be usual, the likeliest first."""
        return [unit for unit, size in self.measure.others.items() if self.is_usual(number * size)]


# The real ranges reach from a package's redistribution layers to a backplane with a metal core.
COPPER = Quantity("a layer of copper", LENGTH, (0.1 * um, 5 * mm), (5 * um, 0.22 * mm))
LAMINATE = Quantity("a dielectric", LENGTH, (2 * um, 7 * mm), (25 * um, 3.2 * mm))
DRILL = Quantity("a barrel", LENGTH, (1 * um, 7 * mm), (40 * um, 1.5 * mm))
PAD = Quantity("a pad or an antipad", LENGTH, (3 * um, 15 * mm), (0.1 * mm, 3 * mm))
WIDTH = Quantity("a trace", LENGTH, (0.8 * um, 7 * mm), (25 * um, 1 * mm))
GAP = replace(WIDTH, what="a gap beside a trace", real=(0.8 * um, 20 * mm))
MASK = Quantity("a solder mask", LENGTH, (0.1 * um, 1 * mm), (5 * um, 80 * um))
CUTOUT = Quantity("a cut-out", LENGTH, (3 * um, 30 * mm), (0.1 * mm, 5 * mm))
CAPACITOR = Quantity("a capacitor", CAPACITANCE, (1e-14, 0.02), (1e-12, 1e-4))
MOUNTING = Quantity("a capacitor's inductance", INDUCTANCE, (1e-13, 1e-6), (5e-11, 5e-9))
DEPTH = Quantity("a depth in a board", LENGTH, (2 * um, 20 * mm), (25 * um, 6 * mm))
TRACE = Quantity("a trace", LENGTH, (10 * um, 1.4), (0.2 * mm, 0.5))
OUTLINE = Quantity("a board", LENGTH, (0.2 * mm, 1.4), (1 * mm, 0.6))
ENCLOSURE = replace(TRACE, what="an enclosure")
POSITION = Quantity("a place on a board", LENGTH, (0, 1.4), (0.1 * mm, 0.3))
LONELY = replace(POSITION, what="a via with no other near it", real=(0, 0.1))
CROWDED = replace(POSITION, real=(20 * um, 1.4), swept=True)  # for a design that is refused
SWEEP = Quantity("a via's highest frequency", FREQUENCY, (1e5, 1e13), (0.1 * GHz, 200 * GHz), swept=True)
DATASHEET = Quantity("a laminate's data", FREQUENCY, (1e3, 1e12), (0.1 * GHz, 100 * GHz))
EDGE = Quantity("a signal's edge", TIME, (0.05 * ps, 1000 * ns), (1 * ps, 2 * ns))
WINDOW = Quantity("a via's echoes", TIME, (1 * ps, 1e5 * ns), (50 * ps, 50 * ns))
SIGNALLING = Quantity("a link", RATE, (3e5, 2e12), (1e8, 5e11))
METAL = Quantity("a metal", CONDUCTANCE, (1e3, math.inf), (1e6, 1e8))

Suspect = tuple[str, object, Quantity]
"""A value as it was given, with its name for a message and its kind."""


def describe(name: str, value: object, quantity: Quantity) -> str | None:
    """The slip in ``value``, in words, or None. What is not a number is left for others to refuse."""
    number = _outlier(value, quantity)
    if number is None:
        return None
    measure = quantity.measure
    verb = "is" if np.isscalar(value) else "reaches" if quantity.swept else "holds"
    size = "small" if abs(number) < quantity.real[0] else "large"
    found = f"{name} {verb} {number:g} {measure.unit}, which is too {size} for {quantity.what}"
    return f"{found}: {_guess(number, quantity)} {measure.rule}"


def of_part(part: Any, prefix: str = "") -> Iterator[Suspect]:
    """The fields that a part of a design lists in its ``QUANTITIES``, and those of the parts within it."""
    for field, value in vars(part).items():
        if field in part.QUANTITIES:
            yield prefix + field, value, part.QUANTITIES[field]
        elif hasattr(value, "QUANTITIES"):
            yield from of_part(value, f"{prefix}{field}'s ")


def report(suspects: Iterable[Suspect]) -> None:
    """Give one warning for all the slips among ``suspects``."""
    if words := _summary(suspects):
        warn(words)


@contextmanager
def explaining(suspects: Iterable[Suspect]) -> Iterator[None]:
    """Add any slip among ``suspects`` to the message of a refusal. They are looked at only then."""
    try:
        yield
    except (ValueError, ConvergenceError) as error:
        if words := _summary(suspects):
            error.args = (f"{error}. Likely a slip of unit: {words}",)
        raise


def explained(check: Callable[[Any], None]) -> Callable[[Any], None]:
    """Decorate a part's ``__post_init__``, so that its refusals name a slip. The design gives the warnings."""

    @functools.wraps(check)
    def checked(part: Any) -> None:
        with explaining(of_part(part)):
            check(part)

    return checked


def watch(**quantities: Quantity) -> Callable[[Callable[P, T]], Callable[P, T]]:
    """Decorate a public function, to watch these arguments. The library's own calls to it are not watched."""

    def decorate(function: Callable[P, T]) -> Callable[P, T]:
        names = list(inspect.signature(function).parameters)

        @functools.wraps(function)
        def watched(*args: P.args, **kwargs: P.kwargs) -> T:
            if in_library(sys._getframe(1)):
                return function(*args, **kwargs)
            given = dict(zip(names, args, strict=False)) | kwargs
            suspects = [(name, given[name], quantities[name]) for name in given if name in quantities]
            with explaining(suspects):
                result = function(*args, **kwargs)
            report(suspects)
            return result

        return watched

    return decorate


def _summary(suspects: Iterable[Suspect]) -> str:
    slips = [(suspect[0], words) for suspect in suspects if (words := describe(*suspect))]
    if len(slips) < 2:
        return slips[0][1] if slips else ""
    others = "; ".join(name for name, _ in slips[1:4]) + (f"; and {len(slips) - 4} more" * (len(slips) > 4))
    return f"{slips[0][1]}. Check these too: {others}"


def _outlier(value: Any, quantity: Quantity) -> float | None:
    """The member of ``value`` that is outside the real range, if there is one."""
    low, high = quantity.real
    if value is None or (isinstance(value, float) and low <= abs(value) <= high):
        return None
    if isinstance(value, range):  # which may be too long to hold
        value = [*value[:1], *value[-1:]]
    try:
        numbers = np.ravel(getattr(value, "f", value))  # a network or a skrf.Frequency has its sweep there
    except ValueError:
        return None
    if numbers.dtype.kind not in "iuf":
        return None
    # What rounding leaves of a zero, as in a ring's cos 90°, is no slip either.
    numbers = numbers[np.isfinite(numbers) & (np.abs(numbers) > low * 1e-11)]
    if not numbers.size:
        return None
    largest, smallest = (float(numbers[pick(np.abs(numbers))]) for pick in (np.argmax, np.argmin))
    if abs(largest) > high:
        return largest
    least = largest if quantity.swept else smallest
    return least if abs(least) < low else None


def _guess(number: float, quantity: Quantity) -> str:
    """The likeliest slip: a unit left out, one unit typed for another, or a unit applied twice."""
    others = quantity.measure.others
    if units := quantity.units_of(number):
        return f"was {' or '.join(f'{number:g} {unit}' for unit in units[:2])} meant?"
    twice = [
        f"{number / first / second:.6g} {unit}"
        for first in others.values()
        for unit, second in others.items()
        if quantity.is_usual(number / first)
    ]
    if twice:
        return f"was a unit applied twice, to {min(twice, key=len)}?"
    for typed, size in others.items():
        if units := quantity.units_of(number / size):
            return f"was {typed} typed for {units[0]}, in {number / size:g} {units[0]}?"
    return "is it in the wrong unit?"
