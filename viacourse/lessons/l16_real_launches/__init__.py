"""Lesson 16: real launches."""

from viacourse.data import REFERENCE
from viacourse.models.modal.field import modal_voltage
from viacourse.solvers.plane_pair.impedance import PlanePair, plane_pair_impedance

SAMPLE = REFERENCE.parent / "sample.kicad_pcb"

__all__ = ["SAMPLE", "PlanePair", "modal_voltage", "plane_pair_impedance"]
