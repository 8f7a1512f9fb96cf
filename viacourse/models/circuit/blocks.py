"""Pieces of a circuit as scattering matrices with labelled ports, and the joining of them.

Unlike Y or Z, S stays of order one from 1 Hz to 1 THz, so a cascade of them loses no digits.
"""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass

import numpy as np

from viacourse.board.materials import Complexes
from viacourse.models.sweep import REFERENCE_IMPEDANCE


@dataclass(frozen=True)
class Block:
    """A matrix ``s`` of shape (F, n, n), referred to 50 Ω, and the n labels of its ports."""

    s: Complexes
    ports: tuple[Hashable, ...]

    def part(self, rows: Sequence[Hashable], columns: Sequence[Hashable]) -> Complexes:
        """The rows and columns of ``s`` that have these labels."""
        place = {port: index for index, port in enumerate(self.ports)}
        i, j = (np.array([place[port] for port in ports], dtype=int) for ports in (rows, columns))
        return self.s[:, i[:, None], j]

    def join(self, other: "Block") -> "Block":
        """Connect the ports that have the same label in both blocks."""
        shared = [port for port in self.ports if port in other.ports]
        mine, theirs = ([port for port in block.ports if port not in shared] for block in (self, other))
        echo, other_echo = self.part(shared, shared), other.part(shared, shared)
        sent, other_sent = self.part(shared, mine), other.part(shared, theirs)
        # The waves that cross the joint in each direction, for a unit wave into each remaining port.
        forward = np.linalg.solve(
            np.eye(len(shared)) - echo @ other_echo, np.concatenate([sent, echo @ other_sent], axis=2)
        )
        backward = other_echo @ forward
        backward[:, :, len(mine) :] += other_sent
        s = np.concatenate([self.part(mine, shared) @ backward, other.part(theirs, shared) @ forward], axis=1)
        s[:, : len(mine), : len(mine)] += self.part(mine, mine)
        s[:, len(mine) :, len(mine) :] += other.part(theirs, theirs)
        return Block(s, (*mine, *theirs))

    def leave_open(self, ports: Sequence[Hashable]) -> "Block":
        """Connect nothing to ``ports``."""
        opens = np.broadcast_to(np.eye(len(ports), dtype=complex), (len(self.s), len(ports), len(ports)))
        return self.join(Block(opens, tuple(ports))) if ports else self


def line_s(series: Complexes, shunt: Complexes) -> Complexes:
    """S, shape (..., 2, 2), of uniform lines whose whole length has this impedance and this admittance."""
    z, y = series / REFERENCE_IMPEDANCE, shunt * REFERENCE_IMPEDANCE
    angle = np.sqrt(z * y)
    # cosh θ and sinh θ/θ, each times exp(−θ), so that neither a short line nor a long one is a special case.
    decay = np.exp(-angle)
    sinhc = np.divide(-np.expm1(-2 * angle), 2 * angle, out=np.ones_like(angle), where=angle != 0)
    denominator = 1 + decay**2 + (z + y) * sinhc
    reflected, passed = (z - y) * sinhc / denominator, 2 * decay / denominator
    return np.stack([reflected, passed, passed, reflected], axis=-1).reshape(*angle.shape, 2, 2)


def lines(series: Complexes, shunt: Complexes, near: Sequence[Hashable], far: Sequence[Hashable]) -> Block:
    """Uncoupled lines, one for each column of ``series`` and ``shunt`` (F, n), from ``near`` to ``far``."""
    count = len(near)
    s = np.einsum("fnij,nm->finjm", line_s(series, shunt), np.eye(count))
    return Block(s.reshape(len(series), 2 * count, 2 * count), (*near, *far))
