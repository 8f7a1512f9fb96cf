"""The share of boards that pass, by the Monte Carlo method."""

import warnings
from collections.abc import Callable, Mapping, Sequence
from dataclasses import astuple, dataclass
from functools import cache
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
from viacourse.studies.tolerances import Tolerances, as_built, kept_apart

MOST_BOARDS = 100_000
MOST_VALUES = 30_000_000  # of the goal, over a whole batch: 480 MB
SPOT_CHECKS = 3


@dataclass(frozen=True, eq=False)
class Yield:
    """The goal's ``magnitudes``, with a row for each board, and their ``limit``.

    A board that could not be built has infinite magnitudes. ``exact`` says whether every other was simulated.
    """

    magnitudes: Floats
    limit: float
    exact: bool

    @property
    def worst(self) -> Floats:
        """Each board's largest magnitude."""
        return self.magnitudes.reshape(len(self.magnitudes), -1).max(axis=1)

    @property
    def passed(self) -> int:
        """How many boards keep within the limit."""
        return int((self.worst <= self.limit).sum())

    @property
    def fraction(self) -> float:
        """The share of the batch that passes."""
        return self.passed / len(self.magnitudes)

    @property
    def interval(self) -> tuple[float, float]:
        """The 95 % confidence interval of the yield."""
        return yield_interval(self.passed, len(self.magnitudes))

    def __repr__(self) -> str:
        (low, high), broken = self.interval, np.isinf(self.worst).sum()
        text = (
            f"{self.passed} of {len(self.magnitudes)} boards pass: "
            f"a yield of {100 * low:.1f} to {100 * high:.1f} %, with 95 % confidence."
        )
        return f"{text} Of the failures, {broken} could not be built." if broken else text


def yield_interval(passed: int, count: int) -> tuple[float, float]:
    """The exact (Clopper–Pearson) 95 % interval for the share of all boards that would pass."""
    from scipy.stats import binomtest  # slow to import

    low, high = binomtest(passed, count).proportion_ci()
    return float(low), float(high)


def estimate_yield(
    design: Design | Callable[..., Design],
    tolerances: Tolerances | Mapping[str, Sequence[float]],
    frequencies: ArrayLike | skrf.Frequency,
    *,
    limit: float,
    goal: Goal | None = None,
    count: int = 500,
    exact: bool = False,
    fallback: int | None = None,
    model: Literal["modal", "pi", "line"] = "modal",
    seed: int = 0,
    progress: bool | None = None,
) -> Yield:
    """Build a batch of boards with random errors, and count those that keep within a limit.

    Parameters
    ----------
    design : Design or callable
        The board as drawn, or a function from named parameters to a `Design`, as for `optimise`. A board whose
        errors make it raise ``ValueError`` counts as a failure.
    tolerances : Tolerances or dict
        For a design, the factory's `Tolerances`. For a function, each parameter's ``(mean, standard
        deviation)`` by name. The errors are normal and independent.
    frequencies : float, array_like or skrf.Frequency
        In Hz, as for `simulate`. Nothing between them is judged.
    limit : float
        The largest magnitude that passes, above 0 and at most 1: 0.1 for a return loss of 20 dB. For several
        limits, let the goal divide each quantity by its own, and give 1.
    goal : callable, optional
        Takes the simulated network and returns the numbers to judge, as for `optimise`. The default is the
        reflection at every port.
    count : int
        How many boards to build, up to 100,000.
    exact : bool
        Whether to simulate every board. By default they are predicted, as the notes say.
    fallback : int, optional
        If the prediction fails its checks, cut the batch to this many boards. By default all are simulated.
    model : {"modal", "pi", "line"}
        As for `simulate`.
    seed : int
        One seed gives the same errors to every design, so that designs can be compared.
    progress : bool, optional
        Whether to show a count of the boards simulated. By default it appears after three seconds.

    Returns
    -------
    Yield
        It prints as a sentence. ``passed`` counts the good boards, ``fraction`` is their share, and
        ``interval`` is its 95 % (Clopper–Pearson) interval. ``magnitudes`` has the goal's for each board, and
        ``worst`` each board's largest; they are infinite for one that could not be built. ``exact`` says
        whether the boards were simulated.

    Raises
    ------
    ValueError
        If an argument is bad, or the design as drawn cannot be built.
    TypeError
        If a function does not take the names in ``tolerances``, or does not return a design.

    Warns
    -----
    ValidityWarning
        If the design as drawn is outside the model's range, or if spot checks show that the prediction's
        error may move the yield out of its interval.

    Notes
    -----
    The goal is taken as a parabola in each of n errors, from 2n + 1 simulations. The three worst boards are
    then simulated in full. If they show the parabolas to be out by more than a tenth, of the limit or of the
    goal if that is larger, every board is simulated. Up to six more boards decide whether to warn. The
    interval covers the chance of the draw alone, so confirm a yield that matters with ``exact=True``.

    Examples
    --------
    >>> from viacourse import Tolerances, load_design
    >>> from viacourse.data import REFERENCE
    >>> design = load_design(REFERENCE / "four_ground_vias.toml")
    >>> estimate_yield(design, Tolerances(), [5e9, 10e9], limit=0.05)
    500 of 500 boards pass: a yield of 99.3 to 100.0 %, with 95 % confidence.
    """
    factory, errors = _factory(design, tolerances)

    def make(draw: Floats) -> Design:
        return within_model(factory(draw), model)

    limit = _checks.scalar("limit", _checks.finite("limit", limit))
    if not 0 < limit <= 1:
        raise ValueError(f"limit must be a magnitude above 0 and at most 1, not {limit:g}: 20 dB is 0.1")
    if not isinstance(exact, bool | np.bool_):
        raise ValueError(f"exact must be True or False, not {exact!r:.60}")
    count = _checks.whole("count", count, 1, MOST_BOARDS)
    fallback = count if fallback is None else _checks.whole("fallback", fallback, 1, MOST_BOARDS)
    draws = np.random.default_rng(_checks.whole("seed", seed, 0, 2**128)).standard_normal((count, errors))
    judge = Judge(goal)

    def simulated(draw: Floats) -> Complexes:
        bar.update()
        return judge(simulate(make(draw), frequencies, model, progress=False))

    centre = judge(simulate(make(np.zeros(errors)), frequencies, model, progress=False))
    if count * centre.size > MOST_VALUES:
        most = MOST_VALUES // centre.size
        raise ValueError(f"goal gives {centre.size} numbers for each board, so count can be at most {most}")
    magnitudes = np.full((count, *centre.shape), np.inf)
    with progress_bar("yield", progress) as bar, quiet():
        sound = np.flatnonzero([can_be_built(make, draw) for draw in draws])
        probes = (side * axis for side in (-2, 2) for axis in np.eye(errors))
        quick = not exact and sound.size and all(can_be_built(make, probe) for probe in probes)
        prediction = _predict(simulated, centre, draws[sound], limit) if quick else None
        if prediction is None:
            kept = count if exact else fallback
            bar.total = bar.n + int((sound < kept).sum())
            for n in sound[sound < kept]:
                magnitudes[n] = abs(simulated(draws[n]))
            return Yield(magnitudes[:kept], limit, exact=True)
    magnitudes[sound], doubtful = prediction
    result = Yield(magnitudes, limit, exact=False)
    if doubtful >= count * np.ptp(result.interval):
        message = (
            f"the prediction is too rough to be sure of {doubtful} of the {count} boards: use exact=True"
        )
        warnings.warn(message, ValidityWarning, stacklevel=2)
    return result


def _factory(design: object, tolerances: object) -> tuple[Callable[[Floats], Design], int]:
    """A function from errors, counted in standard deviations, to a board; and how many errors it takes."""
    if isinstance(design, Design):
        if not isinstance(tolerances, Tolerances):
            raise ValueError(
                f"tolerances must be Tolerances for a Design, not {tolerances!r:.60}: to vary parameters of "
                "your own, give as design a function of them"
            )
        spreads = np.array(astuple(tolerances))
        return lambda draw: as_built(design, draw * spreads), len(spreads)
    if not callable(design):
        raise ValueError(f"design must be a Design or a function that returns one, not {design!r:.60}")
    what = "(mean, standard deviation)"
    given = named("tolerances, for a function,", tolerances, what)
    for name, value in given.items():
        label = f"tolerances[{name!r}]"
        if _checks.finite(label, value).shape != (2,):
            raise ValueError(f"{label} must be {what}, not {value!r:.60}")
        _checks.at_least(f"the standard deviation in {label}", value[1], 0)
    means, sigmas = np.array(list(given.values()), float).T

    def make(draw: Floats) -> Design:
        return built(design, dict(zip(given, (means + draw * sigmas).tolist(), strict=True)))

    drawn = cache(lambda: make(np.zeros(len(given))))
    return lambda draw: kept_apart(drawn(), make(draw)), len(given)


def _predict(
    simulated: Callable[[Floats], Complexes], centre: Complexes, draws: Floats, limit: float
) -> tuple[Floats, int] | None:
    """The magnitudes at ``draws``, and how many verdicts are in doubt; or None if the spot checks fail.

    The prediction is a sum of parabolas through the values at −2, 0 and 2 along each axis.
    """
    up, down = (np.array([simulated(side * axis) for axis in np.eye(draws.shape[1])]) for side in (2, -2))
    slopes, bends = (up - down) / 4, (up + down - 2 * centre) / 8
    values = centre + np.tensordot(draws, slopes, 1) + np.tensordot(draws**2, bends, 1)
    worst = abs(values).reshape(len(draws), -1).max(axis=1)
    for n in worst.argsort()[-SPOT_CHECKS:]:
        if abs(simulated(draws[n]) - values[n]).max() > 0.1 * max(limit, worst[n]):
            return None
    gaps = abs(worst - limit)
    # The parabolas know nothing of errors that act together, so try the boards that have two large ones.
    for n in np.sort(abs(draws))[:, -2:].prod(axis=1).argsort()[-SPOT_CHECKS:]:
        if gaps[n] >= 0.1 * limit and (abs(simulated(draws[n])).max() <= limit) != (worst[n] <= limit):
            return abs(values), len(draws)
    marginal = [n for n in gaps.argsort()[:SPOT_CHECKS] if gaps[n] < 0.1 * limit]
    misses = [abs(abs(simulated(draws[n])).max() - worst[n]) for n in marginal]
    return abs(values), int((gaps < np.mean(misses or 0)).sum())
