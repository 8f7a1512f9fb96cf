"""Lesson 11: from S-parameters to SPICE."""
