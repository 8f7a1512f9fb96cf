"""Lesson 10: the via as a transmission line."""

from viacourse.solvers.plane_pair.impedance import PlanePair, plane_pair_impedance

__all__ = ["PlanePair", "plane_pair_impedance"]
