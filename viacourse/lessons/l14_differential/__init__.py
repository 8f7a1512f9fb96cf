"""Lesson 14: differential vias and crosstalk."""
