"""The boards that a factory would really make from one design."""

from collections.abc import Callable, Sequence
from dataclasses import astuple, dataclass, replace
from typing import Any

import numpy as np

from viacourse import Design, Dielectric, SignalVia, _checks
from viacourse._checks import Floats
from viacourse.board.fit import deepest_backdrill
from viacourse.board.materials import Complexes
from viacourse.board.vias import Via
from viacourse.lessons.l15_design_lab.specification import Specification, band, echoes, loss
from viacourse.units import um

DIRECT = 40  # boards simulated one by one, where the quick model will not do
SPOT_CHECKS = 3


@dataclass(frozen=True, kw_only=True)
class Tolerances:
    """Standard deviations of independent, normal errors, each shared by the whole of one board.

    ``drill`` is of a hole's diameter, ``etch`` of each copper edge, and ``stub`` of a backdrill's depth, in
    metres. ``thickness`` and ``eps_r`` are fractions, of every dielectric.
    """

    drill: float = 8 * um
    etch: float = 6 * um
    stub: float = 40 * um
    thickness: float = 0.03
    eps_r: float = 0.02


@dataclass(frozen=True, eq=False)
class Batch:
    """Each board's reflection at the frequencies ``f``. A board that could not be built has a row of ones."""

    f: Floats
    reflections: Floats
    limit: float

    @property
    def return_losses(self) -> Floats:
        """The worst of each board, in dB."""
        return loss(self.reflections.max(axis=1))

    @property
    def passed(self) -> int:
        """How many boards meet the limit on return loss."""
        return int((self.return_losses >= self.limit).sum())

    def __str__(self) -> str:
        count, broken = len(self.reflections), (self.reflections == 1).all(axis=1)
        low, high = yield_interval(self.passed, count)
        text = (
            f"{self.passed} of {count} boards have {self.limit:g} dB of return loss: "
            f"a yield of {100 * low:.0f} to {100 * high:.0f} %, with 95 % confidence."
        )
        if broken.any():
            text += f" Of the failures, {broken.sum()} had a trace cut by the backdrill or features that met."
        return text


def yield_interval(passed: int, count: int) -> tuple[float, float]:
    """The exact (Clopper–Pearson) 95 % interval for the share of all boards that would pass."""
    from scipy.stats import binomtest  # slow to import

    low, high = binomtest(passed, count).proportion_ci()
    return float(low), float(high)


def as_built(design: Design, errors: Sequence[float] | Floats) -> Design:
    """The design with one error for each field of ``Tolerances``, in their order.

    A positive ``etch`` takes copper away, so pads shrink and antipads grow. A positive ``stub`` lengthens it.
    """
    drill, etch, stub, thickness, eps_r = map(float, errors)
    layers = (
        replace(layer, thickness=layer.thickness * (1 + thickness), eps_r=max(layer.eps_r * (1 + eps_r), 1))
        if isinstance(layer, Dielectric)
        else layer
        for layer in design.layers
    )
    bare = replace(design, layers=tuple(layers), vias=())

    def built(via: Via) -> Via:
        diameter = via.diameter + drill
        keys: dict[str, Any] = {"diameter": diameter}
        keys["antipad_diameter"] = via.antipad_diameter and via.antipad_diameter + 2 * etch
        if not isinstance(via, SignalVia):
            return replace(via, **keys)

        def etched(pad: float | None) -> float | None:
            return pad and max(pad - 2 * etch, diameter)

        keys |= {key: etched(getattr(via, key)) for key in ("inner_pad_diameter", "outer_pad_diameter")}
        for end in ("entry", "exit"):
            if trace := getattr(via, end):
                depth = trace.depth and trace.depth * (1 + thickness)
                keys[end] = replace(trace, depth=depth, pad_diameter=etched(trace.pad_diameter))
        made = replace(via, **keys)
        # The drill is set from the finished board's own layers, so only its own error reaches the stub.
        shifts = np.subtract(deepest_backdrill(bare, made), deepest_backdrill(design, via)) - stub
        drills = zip((via.backdrill_top, via.backdrill_bottom), shifts, strict=True)
        top, bottom = (depth and max(depth + shift, 0) for depth, shift in drills)
        return replace(made, backdrill_top=top, backdrill_bottom=bottom)

    return replace(bare, vias=tuple(map(built, design.vias)))


def monte_carlo(
    design: Design,
    specification: Specification,
    tolerances: Tolerances,
    *,
    pair: bool,
    count: int = 500,
    seed: int = 0,
) -> Batch:
    """Build and test ``count`` boards. One ``seed`` gives the same errors to every design.

    The complex reflection is taken as a parabola in each error, from eleven simulations. The worst boards are
    then simulated in full. If they show the parabolas to be out by more than a tenth, of the limit or of the
    reflection if that is larger, the batch is cut to ``DIRECT`` boards and every one is simulated.
    """
    sigmas, f = np.array(astuple(tolerances)), band(design, specification)
    draws = np.random.default_rng(seed).standard_normal(
        (_checks.whole("count", count, 1, 100_000), len(sigmas))
    )

    def simulated(draw: Floats) -> Complexes:
        return echoes(as_built(design, draw * sigmas), specification, pair, f)

    sound = np.flatnonzero([_can_be_built(design, draw * sigmas) for draw in draws])
    reflections = np.ones((count, len(f)))
    if all(_can_be_built(design, side * error) for side in (-2, 2) for error in np.diag(sigmas)):
        model = _parabolas(simulated, draws[sound])
        reflections[sound] = abs(model).max(axis=2)
        limit = 10 ** (-specification.return_loss / 20)
        if all(
            abs(simulated(draws[sound[n]]) - model[n]).max() <= 0.1 * max(limit, abs(model[n]).max())
            for n in abs(model).max(axis=(1, 2)).argsort()[-SPOT_CHECKS:]
        ):
            return Batch(f, reflections, specification.return_loss)
    for n in sound[sound < DIRECT]:
        reflections[n] = abs(simulated(draws[n])).max(axis=1)
    return Batch(f, reflections[:DIRECT], specification.return_loss)


def _can_be_built(design: Design, errors: Floats) -> bool:
    try:
        as_built(design, errors)
    except ValueError:
        return False
    return True


def _parabolas(function: Callable[[Floats], Complexes], points: Floats) -> Complexes:
    """``function`` at ``points``, as a sum of parabolas through its values at −2, 0 and 2 along each axis."""
    axes = np.eye(points.shape[1])
    centre = function(0 * axes[0])
    up, down = (np.array([function(side * axis) for axis in axes]) for side in (2, -2))
    slopes, bends = (up - down) / 4, (up + down - 2 * centre) / 8
    return centre + np.tensordot(points, slopes, 1) + np.tensordot(points**2, bends, 1)
