"""Lesson 08: the plane pair."""

from viacourse.solvers.plane_pair.impedance import PlanePair, plane_pair_impedance, transfer_impedance
from viacourse.solvers.plane_pair.segmentation import SegmentedBoard

__all__ = ["PlanePair", "SegmentedBoard", "plane_pair_impedance", "transfer_impedance"]
