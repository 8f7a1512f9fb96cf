"""S-parameters as a rational function of frequency, which is what a circuit of fixed elements has."""

from dataclasses import dataclass

import numpy as np
import skrf
from numpy.typing import ArrayLike

from viacourse._checks import Floats
from viacourse.board import slips
from viacourse.board.materials import Complexes
from viacourse.models.sweep import checked_frequencies
from viacourse.networks.ports import frequency_axis


@dataclass(frozen=True, eq=False)
class RationalModel:
    """A broadband model, S(s) = D + Σ R/(s − p).

    Attributes
    ----------
    poles : ndarray
        In rad/s, all in the left half-plane. A complex pole stands for itself and its conjugate.
    coefficients : ndarray
        A real matrix for each function of :func:`basis`. The last is D.
    z0 : ndarray
        Each port's reference resistance in ohms.
    band : (float, float)
        The lowest and highest frequency of the data, in hertz. Outside them the model is not accurate.
    error : float
        The largest complex difference from the data, over all entries and frequencies.
    peak_gain : float
        The largest singular value of S at any frequency, from 0 to infinity. A passive model's is at most 1.
    name : str
        The name of the network that was fitted.
    """

    poles: Complexes
    coefficients: Floats
    z0: Floats
    band: tuple[float, float]
    error: float
    peak_gain: float
    name: str = ""

    @property
    def order(self) -> int:
        """The number of poles, conjugates included."""
        return len(self.coefficients) - 1

    @slips.watch(frequencies=slips.SWEEP)
    def network(self, frequencies: ArrayLike | skrf.Frequency) -> skrf.Network:
        """The model's S-parameters at rising ``frequencies`` in hertz."""
        f = checked_frequencies(frequencies)
        s = response(self.poles, self.coefficients, 2 * np.pi * f)
        z0 = np.broadcast_to(self.z0, s.shape[:2])
        return skrf.Network(frequency=frequency_axis(f), s=s, z0=z0, name=self.name)

    def __repr__(self) -> str:
        return (
            f"<{'Passive' if self.peak_gain <= 1 else 'Active'} {len(self.z0)}-port model with {self.order} poles, "
            f"within {self.error:.2g} of its data from {self.band[0] / 1e9:g} to {self.band[1] / 1e9:g} GHz>"
        )


def basis(poles: Complexes, omega: Floats) -> Complexes:
    """The functions that real coefficients multiply, one to a column.

    A real pole gives |p|/(s − p). A complex one gives the parts of that function whose impulse responses are
    its real and its imaginary part. The last column is 1.
    """
    s = 1j * omega[:, None]
    direct, mirror = np.abs(poles) / (s - poles), np.abs(poles) / (s - poles.conj())
    parts = np.stack([(direct + mirror) / 2, (direct - mirror) / 2j], axis=2)
    kept = np.stack([np.ones(len(poles), bool), poles.imag != 0], axis=1)
    return np.column_stack([parts[:, kept], np.ones(len(omega))])


def response(poles: Complexes, coefficients: Floats, omega: Floats) -> Complexes:
    """S at each angular frequency."""
    return np.tensordot(basis(poles, omega), coefficients, axes=1)


def state_equations(poles: Complexes) -> tuple[Floats, Floats]:
    """A and b in dx/dt = A·x + b·u, whose states are the functions of :func:`basis` applied to u."""
    order = len(poles) + np.count_nonzero(poles.imag)
    a, b, row = np.zeros((order, order)), np.zeros(order), 0
    for pole in poles:
        size = 2 if pole.imag else 1
        block = np.array([[pole.real, -pole.imag], [pole.imag, pole.real]])
        a[row : row + size, row : row + size], b[row] = block[:size, :size], abs(pole)
        row += size
    return a, b
