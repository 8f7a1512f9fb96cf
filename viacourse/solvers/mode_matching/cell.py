"""The electrostatic cell of one via and one plane, and the checks of its dimensions."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.constants import epsilon_0

from viacourse import _checks
from viacourse._checks import Floats
from viacourse.errors import ConvergenceError

WIDEST_RATIO = 1e7
"""The largest ratio between the cell's radii, its gap and its heights at which round-off is still harmless."""


@dataclass(frozen=True)
class Cell:
    """A via, one plane, and the dielectric on either side of it out to the two magnetic walls.

    Lengths are in units of the antipad's radius, so the plane's rim is at r = 1. The plane fills
    0 <= z <= t. Its lower and upper face are faces 0 and 1, and each has its own wall.
    """

    a: float
    pad: float
    """The pad's radius, which is ``a`` if there is no pad."""
    t: float
    depths: tuple[float, float]
    """From each face to its wall: half the dielectric's height."""
    metres: float
    """The unit of length."""
    permittivity: float

    @classmethod
    def from_si(
        cls, a: float, b: float, h_upper: float, h_lower: float, t: float, eps_r: float, pad_radius: float
    ) -> "Cell":
        """Scale one checked geometry."""
        lengths = {"a": a, "b": b, "h_upper": h_upper, "h_lower": h_lower, "the gap": b - pad_radius}
        small = min(lengths, key=lengths.__getitem__)
        lengths["t"] = t
        large = max(lengths, key=lengths.__getitem__)
        if lengths[large] > WIDEST_RATIO * lengths[small]:
            raise ConvergenceError(
                f"mode matching cannot converge when {large} ({lengths[large]:g} m) is more than "
                f"{WIDEST_RATIO:g} times {small} ({lengths[small]:g} m); are all lengths in metres?"
            )
        return cls(a / b, pad_radius / b, t / b, (h_lower / b / 2, h_upper / b / 2), b, eps_r * epsilon_0)

    @property
    def has_pad(self) -> bool:
        """Whether there is room above and below the pad. A step within round-off of the barrel has none."""
        return self.pad > self.a * (1 + 1e-12)

    @property
    def height(self) -> float:
        """From wall to wall."""
        return sum(self.depths) + self.t

    @property
    def corners(self) -> tuple[float, float]:
        """The height of each face above the lower wall."""
        return self.depths[0], self.depths[0] + self.t

    @property
    def log_ratio(self) -> float:
        """The logarithm of the antipad's radius over the pad's."""
        return -float(np.log(self.pad))

    @property
    def farads(self) -> float:
        """The unit of capacitance: 2π·ε times the unit of length."""
        return 2 * np.pi * self.permittivity * self.metres


def checked_dimensions(
    a: ArrayLike,
    b: ArrayLike,
    h_upper: ArrayLike,
    h_lower: ArrayLike,
    t: ArrayLike,
    eps_r: ArrayLike,
    pad_radius: ArrayLike | None,
) -> dict[str, Floats]:
    """Check the arguments that describe a cell, and return them by name in the order of `Cell.from_si`."""
    values = {
        "a": _checks.positive("a", a),
        "b": _checks.positive("b", b),
        "h_upper": _checks.positive("h_upper", h_upper),
        "h_lower": _checks.positive("h_lower", h_lower),
        "t": _checks.at_least("t", t, 0),
        "eps_r": _checks.at_least("eps_r", eps_r, 1),
    }
    _checks.larger("b", values["b"], "a", values["a"], "the barrel would touch the plane")
    if pad_radius is None:
        _checks.broadcast(**values)
        return values | {"pad_radius": values["a"]}
    values["pad_radius"] = _checks.positive("pad_radius", pad_radius)
    barrel, antipad, *_, pad = _checks.broadcast(**values)
    _checks.larger("b", antipad, "pad_radius", pad, "a pad as wide as its antipad would touch the plane")
    _checks.require(pad >= barrel, "pad_radius", pad, "at least the barrel's radius a (or None for no pad)")
    return values


def over_cells(function: Callable[[Cell], float], dimensions: dict[str, Floats]) -> float | Floats:
    """Apply ``function`` to each cell of the broadcast ``dimensions``. One cell gives a plain number."""
    cells = np.broadcast(*dimensions.values())
    values = np.array([function(Cell.from_si(*map(float, row))) for row in cells], dtype=float)
    return values.reshape(cells.shape) if cells.ndim else float(values[0])
