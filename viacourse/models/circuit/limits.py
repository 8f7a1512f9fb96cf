"""Where the circuits stop being true.

What the π circuit leaves out is small, and its size is known roughly. So the circuit is solved again, at a few
frequencies, with those things put in. The change in S is the estimate of the error. It grows wherever the board
magnifies a small fault, as a stub, a cage or a pair of planes does at its resonance.
"""

import math
import warnings
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np
from scipy.constants import c, epsilon_0, mu_0

from viacourse._checks import Floats
from viacourse.board._caller import warn
from viacourse.board.barrels import Crossing
from viacourse.board.design import Design
from viacourse.board.materials import Complexes
from viacourse.board.outline import RectangularBoard
from viacourse.board.vias import Stripline
from viacourse.models.circuit.elements import Elements
from viacourse.models.circuit.pi_circuit import circuit_s
from viacourse.models.traces import trace_per_length

TOLERATED = 0.05  # in any S-parameter
SAMPLES = 24  # frequencies at which the error is estimated, at most
LOWEST = 1e6  # Hz: below this, what is left out cannot matter
SERIES_EXCESS = 0.09  # of C_b: the Hankel series is 4 to 11 % above the static solution
TRACE_CHARGE = 0.25  # of a plain stripline's, that a trace holds over the antipad


def warn_outside_range(design: Design, model: str, frequencies: Floats, s: Complexes) -> None:
    """Warn once if ``s``, which a circuit gave at ``frequencies``, is likely to be off by over ``TOLERATED``."""
    f, errors = likely_errors(design, frequencies, s)
    reasons = []
    if (errors > TOLERATED).any():
        first, worst = f[np.argmax(errors > TOLERATED)], errors.argmax()
        peak = f", and to reach {errors[worst]:.2f} at {f[worst] / 1e9:.3g} GHz" if f[worst] > first else ""
        reasons.append(f"its error in S is likely to pass {TOLERATED} by {first / 1e9:.3g} GHz{peak}")
    cutoffs = [c / (2 * layer.thickness * math.sqrt(layer.eps_r)) for layer in design.cavities]
    if frequencies[-1] >= min(cutoffs):
        reasons.append(
            f"dielectric {np.argmin(cutoffs) + 1} is over half a wavelength thick above "
            f"{min(cutoffs) / 1e9:.3g} GHz, and there a circuit model of the via means nothing"
        )
    if reasons:
        warn(f'the model "{model}" is outside its range: {"; ".join(reasons)}. Use model="modal" there')


@contextmanager
def on_purpose() -> Iterator[None]:
    """Silence that warning, and no other, where a lesson means to take a circuit beyond its range."""
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "the model .* is outside its range")
        yield


def likely_errors(design: Design, frequencies: Floats, s: Complexes) -> tuple[Floats, Floats]:
    """Some of the ``frequencies``, and the likely error of the worst entry of ``s`` at each."""
    chosen = np.flatnonzero(frequencies >= LOWEST)
    if len(chosen) > SAMPLES:
        # Evenly along the path that S traces, so that they gather at the resonances.
        f, moves = frequencies[chosen], np.abs(np.diff(s[chosen], axis=0)).max(axis=(1, 2))
        path = np.append(0, np.cumsum(moves * f[1:]))
        progress = path / (path[-1] or 1) + f / f[-1] / 2
        marks = np.linspace(progress[0], progress[-1], SAMPLES)
        chosen = chosen[np.unique(np.searchsorted(progress, marks))]
    f = frequencies[chosen]
    return f, np.abs(circuit_s(_Amended(design), f) - s[chosen]).max(axis=(1, 2), initial=0)


class _Amended(Elements):
    """The circuit's elements, each with a rough value of what it leaves out."""

    def capacitances(self, via: int, cavity: int) -> tuple[float, float]:
        """Less the excess of the Hankel series, and more where a pad faces no pad across the cavity."""
        farads = list(super().capacitances(via, cavity))
        if any(trace.pad_diameter for trace in self.traces(via, cavity).values()):
            return farads[0], farads[1]
        metal = self.barrels[via]
        if metal.spans[cavity] == (0, self.design.cavities[cavity].thickness):
            farads = [(1 - SERIES_EXCESS) * value for value in farads]
        upper, lower = faces = metal.crossings[cavity : cavity + 2]
        if max(upper.metal_radius, lower.metal_radius) > metal.radius:
            r = self._radii(via, cavity)
            padded = np.subtract(*(_potential(face, face.metal_radius, r) for face in faces))
            plain = np.subtract(*(_potential(face, metal.radius, r) for face in faces))
            farads[lower.metal_radius > upper.metal_radius] += self._plates(cavity, r, padded**2 - plain**2)
        return farads[0], farads[1]

    def cavity_impedance(self, cavity: int, f: Floats) -> tuple[Complexes, None]:
        """With a capacitor across each via's port, and with resonances moved by the area that the barrels take."""
        board, present, taken = self.design.board, self.present(cavity), 0.0
        if board is not None:
            area = math.prod(board.size) if isinstance(board, RectangularBoard) else np.pi * board.radius**2
            taken = sum(np.pi * self.barrels[via].radius ** 2 for via in present) / area
        z, uniform = super().cavity_impedance(cavity, f * (1 - taken))
        if uniform is not None:
            z = z + 1 / uniform[:, None, None]
        y = np.outer(self.per_farad(cavity, f), [self._bridge(via, cavity) for via in present])
        return np.asarray(np.linalg.solve(np.eye(len(present)) + z * y[:, None], z)), None

    def crossing(self, via: int, trace: Stripline, f: Floats) -> tuple[Complexes, Complexes]:
        """With the flux that escapes through the holes above and below the trace, and with some charge."""
        length, height = (
            self.crossing_length(via, trace),
            self.design.cavities[trace.dielectric - 1].thickness,
        )
        series, shunt = trace_per_length(self.design, trace, f)
        escaping = mu_0 / (2 * np.pi) * math.log1p((self.design.vias[via].antipad_diameter or 0) / height)
        return (series + 2j * np.pi * f * escaping) * length, TRACE_CHARGE * shunt * length

    def _bridge(self, via: int, cavity: int) -> float:
        """The capacitance that the π lacks between its two ends. It is negative.

        Opposite voltages at the ends excite the even plate modes, not the odd ones of C_b. And Z_pp counts the
        planes' capacitance right up to the barrel, though within the antipad it sees only part of the voltage.
        """
        metal, dielectric = self.barrels[via], self.design.cavities[cavity]
        holes = [face for face in metal.crossings[cavity : cavity + 2] if face.state == "passes"]
        if not holes:
            return 0.0
        r = self._radii(via, cavity)
        outside = 1 - np.mean([_potential(face, face.metal_radius, r) for face in holes], axis=0)
        # The even modes of a cavity are the odd modes of its half, of its quarter, and so on.
        odd, *even = (
            self._barrel_plate(metal.radius, float(r[-1]), dielectric.thickness / 2**n, dielectric.eps_r)
            / 2**n
            for n in range(3)
        )
        return (sum(even) - odd) / 2 - self._plates(cavity, r, 1 - outside**2)

    def _radii(self, via: int, cavity: int) -> Floats:
        metal = self.barrels[via]
        return np.linspace(
            metal.radius, max(face.hole_radius for face in metal.crossings[cavity : cavity + 2]), 33
        )

    def _plates(self, cavity: int, r: Floats, weight: Floats) -> float:
        """The parallel-plate capacitance of a ring, each radius counted by ``weight``."""
        dielectric = self.design.cavities[cavity]
        return (
            epsilon_0
            * dielectric.eps_r
            / dielectric.thickness
            * float(np.trapezoid(2 * np.pi * r * weight, r))
        )


def _potential(face: Crossing, metal_radius: float, r: Floats) -> Floats:
    """The coaxial potential across a plane's hole, for one volt on metal of this radius."""
    if face.state != "passes":
        return np.zeros_like(r)
    return np.minimum(np.log(face.hole_radius / r) / math.log(face.hole_radius / metal_radius), 1).clip(0)
