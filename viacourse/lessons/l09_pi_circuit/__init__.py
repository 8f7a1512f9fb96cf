"""Lesson 09: the π circuit of a board."""

from viacourse.models.circuit.limits import on_purpose
from viacourse.models.circuit.pi_circuit import pi_s
from viacourse.solvers.plane_pair.impedance import PlanePair, plane_pair_impedance

__all__ = ["PlanePair", "on_purpose", "pi_s", "plane_pair_impedance"]
