"""Lesson 10: the via as a transmission line."""

from viacourse.models.circuit.limits import on_purpose
from viacourse.solvers.plane_pair.impedance import PlanePair, plane_pair_impedance

__all__ = ["PlanePair", "on_purpose", "plane_pair_impedance"]
