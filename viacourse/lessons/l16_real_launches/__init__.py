"""Lesson 16: real launches."""

from viacourse.models.modal.field import modal_voltage
from viacourse.solvers.plane_pair.impedance import PlanePair, plane_pair_impedance

__all__ = ["PlanePair", "modal_voltage", "plane_pair_impedance"]
