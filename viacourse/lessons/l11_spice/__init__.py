"""Lesson 11: from S-parameters to SPICE."""

from viacourse.fitting.extraction import extract_bands
from viacourse.fitting.vector_fit import fit_order
from viacourse.models.circuit.limits import on_purpose

__all__ = ["extract_bands", "fit_order", "on_purpose"]
