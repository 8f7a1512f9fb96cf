"""Lesson 12: beyond the circuit."""

from viacourse.models.circuit.limits import on_purpose

__all__ = ["on_purpose"]
