"""Lumped values band by band, as a field solver's SPICE export gives them in Rayas Sánchez's lecture.

The circuit is G and C in parallel with R and L in series. Its four values can match a complex admittance
exactly at the two ends of a band. Nothing keeps them positive.
"""

from dataclasses import dataclass

import numpy as np
import skrf
from numpy.typing import ArrayLike

from viacourse import _checks
from viacourse.board.materials import Complexes
from viacourse.networks.ports import checked


@dataclass(frozen=True)
class BandCircuit:
    """The circuit of the band from ``low`` to ``high`` hertz, in ohms, henries, siemens and farads."""

    low: float
    high: float
    resistance: float
    inductance: float
    conductance: float
    capacitance: float

    def admittance(self, frequencies: ArrayLike) -> Complexes:
        """In siemens, inside the band or outside it."""
        s = 2j * np.pi * np.asarray(frequencies)
        return self.conductance + s * self.capacitance + 1 / (self.resistance + s * self.inductance)

    def natural_frequencies(self, source_resistance: float) -> Complexes:
        """The values of s, in 1/s, at which it rings on its own when driven through a resistance."""
        total = 1 + source_resistance * self.conductance
        rc = source_resistance * self.capacitance
        series = np.array([self.inductance, self.resistance])
        return np.roots(np.polyadd(np.polymul([rc, total], series), [source_resistance])).astype(complex)


def match_band(frequencies: ArrayLike, admittances: ArrayLike) -> BandCircuit:
    """The circuit with two given admittances at two frequencies above zero."""
    f, y = _checks.positive("frequencies", frequencies), np.asarray(admittances, complex)
    if f.shape != (2,) or y.shape != (2,) or f[0] >= f[1]:
        raise ValueError("frequencies and admittances must be two each, with the lower frequency first")
    # Y·(s + p) = A + B·s + C·s², with p = R/L, is linear in all four unknowns. Here s is in units of 2π·f[1].
    s, unit = 1j * f / f[1], 2 * np.pi * f[1]
    columns = np.column_stack([-y, s**0, s, s**2])
    equations = np.vstack([columns.real, columns.imag])
    sizes = np.linalg.norm(equations, axis=0)
    if not (np.isfinite(sizes).all() and sizes.all()) or np.linalg.cond(equations / sizes) > 1e12:
        raise ValueError(
            f"the admittance from {f[0]:g} to {f[1]:g} Hz does not fix all four values of the circuit"
        )
    p, a, b, c = np.linalg.solve(equations, np.append((y * s).real, (y * s).imag))
    conductance = b - c * p
    reactance = 1 / (a - conductance * p)
    return BandCircuit(*map(float, (*f, p * reactance, reactance / unit, conductance, c / unit)))


def extract_bands(network: skrf.Network, *, port: int = 1) -> list[BandCircuit]:
    """One circuit for each two neighbouring frequencies above zero, seen from ``port`` with the rest shorted."""
    index = _checks.whole("port", port, 1, checked(network).nports) - 1
    above = checked(network[network.f > 0], 2)
    y = above.y[:, index, index]
    return [match_band(above.f[band : band + 2], y[band : band + 2]) for band in range(len(y) - 1)]
