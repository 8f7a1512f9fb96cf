"""Lesson 12: beyond the circuit."""
