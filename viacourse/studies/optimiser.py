"""The best values of a design's parameters, between bounds."""

import numbers
import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Literal

import numpy as np
import skrf
from numpy.typing import ArrayLike

from viacourse import _checks
from viacourse._checks import Floats
from viacourse.board.design import Design
from viacourse.board.materials import Complexes
from viacourse.errors import ValidityWarning
from viacourse.networks.simulation import simulate
from viacourse.studies.goal import Goal, Judge, built, can_be_built, named, progress_bar, quiet, within_model
from viacourse.studies.search import Search

MOST_PARAMETERS = 12
STEPS = 1000  # between the bounds of a parameter that has no step of its own
_REACH = 729  # thousandths of each range, at first
_RIVALS = 2000
_REFINEMENTS = 8
_MOST_DESCENTS = 10


@dataclass(frozen=True, eq=False)
class Optimum:
    """The best ``parameters`` found, with their ``design``, its ``network``, and the goal's ``worst`` magnitude."""

    parameters: dict[str, float]
    design: Design
    network: skrf.Network
    worst: float

    def __repr__(self) -> str:
        return f"Optimum(parameters={self.parameters}, worst={self.worst:.4g})"


def optimise(
    build: Callable[..., Design],
    bounds: Mapping[str, Sequence[float]],
    frequencies: ArrayLike | skrf.Frequency,
    *,
    goal: Goal | None = None,
    start: Mapping[str, float] | None = None,
    model: Literal["modal", "pi", "line"] = "modal",
    seed: int = 0,
    progress: bool | None = None,
) -> Optimum:
    """Find the parameters of a design that make its worst reflection, or another goal, least.

    Parameters
    ----------
    build : callable
        Takes the parameters by name and returns a `Design`. To forbid some values, raise ``ValueError``, as
        `Design` itself does for vias that overlap. It is called thousands of times, so it should not simulate.
    bounds : dict
        For each of up to 12 names, ``(low, high)`` or ``(low, high, step)``. Values are ``low`` plus a whole
        number of steps, and the default step is a thousandth of the range. If all three are integers, so are
        the values.
    frequencies : float, array_like or skrf.Frequency
        In Hz, as for `simulate`. Nothing between them is judged.
    goal : callable, optional
        Takes the simulated network and returns numbers whose largest magnitude is to be least. The default
        is the reflection at every port. Return complex S-parameters where you can, and never decibels.
    start : dict, optional
        Where to begin, for any of the parameters, to the nearest step. The rest begin mid-range, or somewhere
        else if ``build`` refuses that.
    model : {"modal", "pi", "line"}
        As for `simulate`.
    seed : int
        Of the random choice of candidates. The same call gives the same result.
    progress : bool, optional
        Whether to show a count of the boards simulated. By default it appears after three seconds.

    Returns
    -------
    Optimum
        With ``parameters``, a dict; their ``design``; its ``network``; and ``worst``, the goal's largest
        magnitude. All are simulated, not predicted.

    Raises
    ------
    ValueError
        If an argument is bad, or no starting point can be built.
    TypeError
        If ``build`` does not take the names in ``bounds``, or does not return a design.

    Warns
    -----
    ValidityWarning
        If the final design is outside the model's range, or the search was cut short while still gaining.

    Notes
    -----
    The search is local, and stops when it sees no gain of 0.01 dB. If the goal may have several valleys, try
    several starts. If you interrupt it, the error gives the best parameters so far, to go on from.
    ``docs/studies.md`` gives the method.

    Examples
    --------
    >>> from viacourse import Design, Dielectric, GroundVia, Plane, SignalVia
    >>> from viacourse.units import GHz, mm
    >>> layers = [Plane(0.035 * mm), Dielectric(0.5 * mm, 3.8), Plane(0.035 * mm)]
    >>> def build(antipad):
    ...     grounds = [GroundVia((x * mm, 0), 0.25 * mm) for x in (-0.8, 0.8)]
    ...     return Design(layers, [SignalVia((0, 0), 0.25 * mm, antipad), *grounds])
    >>> best = optimise(build, {"antipad": (0.3 * mm, 1.2 * mm, 0.05 * mm)}, [5 * GHz, 10 * GHz])
    >>> print(f"{best.parameters['antipad'] / mm:.2f} mm reflects {best.worst:.3f}")
    0.70 mm reflects 0.008
    """
    if not callable(build):
        raise ValueError(f"build must be a function that returns a Design, not {build!r:.60}")
    ranges = {name: _range(name, value) for name, value in named("bounds", bounds, "(low, high)").items()}
    if len(ranges) > MOST_PARAMETERS:
        raise ValueError(f"bounds has {len(ranges)} parameters, and the limit is {MOST_PARAMETERS}")
    judge, random = Judge(goal), np.random.default_rng(_checks.whole("seed", seed, 0, 2**128))

    def solve(design: Design) -> skrf.Network:
        network = simulate(design, frequencies, model, progress=False)
        bar.update()
        return network

    def checked(**parameters: float) -> Design:
        return within_model(built(build, parameters), model)

    box = _Box(checked, ranges, lambda design: judge(solve(design)), random)
    with progress_bar("optimise", progress) as bar, quiet(), box.reporting_its_best():
        point = box.first({} if start is None or start == {} else named("start", start, "its value"))
        for _ in range(
            _MOST_DESCENTS
        ):  # each looks far afield again, where coarse steps come back into reach
            before, point = point, box.descend(point, _REACH)
            if settled := (point == before).all():
                break
    if not settled:
        message = "the search was cut short while still gaining: give its parameters as start to go on"
        warnings.warn(message, ValidityWarning, stacklevel=2)
    design = box.design(point)
    network = solve(design)
    return Optimum(box.parameters(point), design, network, float(abs(judge(network)).max()))


@dataclass(frozen=True)
class _Range:
    low: float
    high: float
    step: float
    whole: bool

    @property
    def steps(self) -> int:
        return int((self.high - self.low) / self.step + 1e-9)

    def value(self, steps: float) -> float:
        value = float(f"{self.low + steps * self.step:.14g}")
        return round(value) if self.whole else min(max(value, self.low), self.high)


def _range(name: str, given: Sequence[float]) -> _Range:
    label = f"bounds[{name!r}]"
    values = _checks.finite(label, given)
    if values.shape not in ((2,), (3,)):
        raise ValueError(f"{label} must be (low, high) or (low, high, step), not {given!r:.60}")
    low, high, *rest = values.tolist()
    if high <= low:
        raise ValueError(f"{label} must rise from low to high, not go from {low:g} to {high:g}")
    step = rest[0] if rest else (high - low) / STEPS
    if not 1e-9 <= step / (high - low) <= 1 + 1e-9:
        raise ValueError(f"{label} needs a step from a billionth of its range to the whole, not {step:g}")
    return _Range(low, high, step, bool(rest) and all(isinstance(x, numbers.Integral) for x in given))


class _Box(Search):
    """A point is each parameter's number of steps from its lower bound."""

    worthwhile = 0.01
    most_rounds = 30

    def __init__(
        self,
        build: Callable[..., Design],
        ranges: dict[str, _Range],
        judged: Callable[[Design], Complexes],
        random: np.random.Generator,
    ) -> None:
        self.build, self.ranges, self.judged, self.random = build, ranges, judged, random
        self.top = np.array([span.steps for span in ranges.values()], float)
        self._responses: dict[tuple[float, ...], Complexes] = {}
        self._legal: dict[tuple[float, ...], bool] = {}

    def parameters(self, point: Floats) -> dict[str, float]:
        return {name: span.value(n) for (name, span), n in zip(self.ranges.items(), point, strict=True)}

    def design(self, point: Floats) -> Design:
        return self.build(**self.parameters(point))

    @contextmanager
    def reporting_its_best(self) -> Iterator[None]:
        try:
            yield
        except KeyboardInterrupt as interruption:
            if self._responses:
                best = min(self._responses, key=lambda point: abs(self._responses[point]).max())
                interruption.add_note(
                    f"To go on from the best so far, give start={self.parameters(np.array(best))}"
                )
            raise

    def first(self, start: Mapping[str, float]) -> Floats:
        """The legal point nearest the middle among some random ones, with the values in ``start``."""
        middle = self.top // 2
        points = np.vstack([middle, self.random.integers(self.top + 1, size=(_RIVALS, len(middle)))])
        for name, given in start.items():
            if name not in self.ranges:
                raise ValueError(f"start has {name!r}, but bounds has only {', '.join(self.ranges)}")
            label, span = f"start[{name!r}]", self.ranges[name]
            value = _checks.scalar(label, _checks.finite(label, given))
            if not span.low - 1e-6 * span.step <= value <= span.high + 1e-6 * span.step:
                raise ValueError(f"{label} must be from {span.low:g} to {span.high:g}, not {value:g}")
            points[:, list(self.ranges).index(name)] = min(round((value - span.low) / span.step), span.steps)
        order = np.linalg.norm((points - middle) / self.top, axis=1).argsort(kind="stable")
        point: Floats = next(filter(self.is_legal, points[order]), points[0])
        try:
            self.design(point)
        except ValueError as error:
            raise ValueError(f"no start could be built. With {self.parameters(point)}: {error}") from error
        return point

    def is_legal(self, point: Floats) -> bool:
        if (key := tuple(point)) not in self._legal:
            self._legal[key] = can_be_built(self.design, point)
        return self._legal[key]

    def response(self, point: Floats) -> Complexes:
        if (key := tuple(point)) not in self._responses:
            self._responses[key] = self.judged(self.design(point)).ravel()
        return self._responses[key]

    def slopes(self, point: Floats) -> Complexes:
        here = self.response(point)
        slopes = np.zeros((len(point), here.size), complex)
        for row, axis, top in zip(slopes, np.eye(len(point)), self.top, strict=True):
            for nudge in np.ceil(top / 500) * np.array([1, -1]):
                there = point + nudge * axis
                if 0 <= there @ axis <= top and self.is_legal(there):
                    row[:] = (self.response(there) - here) / nudge
                    break
        return slopes

    def propose(self, point: Floats, slopes: Complexes, reach: int) -> Floats | None:
        """Scatter rivals over the whole reach, and then ever more closely round the most promising."""
        spread = np.round(self.top * reach / 1000)
        low, high = np.maximum(point - spread, 0), np.minimum(point + spread, self.top)
        best = None
        for scale in 0.5 ** np.arange(_REFINEMENTS):
            centre = point if best is None else best
            moves = self.random.uniform(-1, 1, (_RIVALS, len(point))) * np.maximum(scale * spread, 1.5)
            moves *= self.random.random(moves.shape) < 0.7  # some stay put, and so can rest against a rule
            rivals = np.unique(np.clip(np.vstack([centre, centre + moves.round()]), low, high), axis=0)
            best = self.most_promising(point, slopes, rivals, rivals - point, len(rivals))
        return best
