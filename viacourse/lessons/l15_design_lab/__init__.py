"""Lesson 15: the design lab."""
